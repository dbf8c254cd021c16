"""The scenarios of the study, and what is measured in each."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from pysymmeasure.formulas.statistic import Statistic
from pysymmeasure.inference.draws import draw_tables
from pysymmeasure.inference.inverted import InvertedTest, excludes, too_sparse
from pysymmeasure.inference.reliability import doubts
from pysymmeasure.inference.samples import Sample, delta_method
from pysymmeasure.inference.wald import wald_limits
from pysymmeasure.measures.catalogue import DEFAULT_MEASURES, MEASURES

from .own_measures import OWN
from .populations import FIXED, SPARSE, at_random

TAIL, RESAMPLES = 0.025, 1999
# Where many limits must be solved for. Fewer resamples only make each limit a little noisier.
FEWER_RESAMPLES = 399
SIZES = (50, 120, 500, 2500)
REPLICATIONS, SOLVED, RANDOM_PER_MEASURE = 1000, 20, 15
OWN_SIZES, SPARSE_SIZES, SPARSE_REPLICATIONS = (60, 400), (120, 1000), 300
ON_SPARSE_TABLES = ("kappa", "Cramér's V²", "Φ_S as a function", "net_shift", "cohens_g")
LARGE = 20_000
STUDIED = MEASURES | OWN
PAPERS = DEFAULT_MEASURES


@dataclass(frozen=True, eq=False)
class Scenario:
    """`setting` is λ, or for the directional measure the second variable's direction."""

    measure: str
    setting: int
    population: str
    cells: np.ndarray
    n: int

    @property
    def statistic(self) -> Statistic:
        offered = {"lambda_": float(self.setting), "d": 1.0, "direction": (1, self.setting)}
        measure = STUDIED[self.measure]
        return measure.statistic(self.cells.shape, {k: offered[k] for k in measure.parameter_names})

    @property
    def truth(self) -> float:
        return float(self.statistic.values(self.cells.reshape(-1, 1).astype(float))[0])

    @property
    def defined(self) -> bool:
        return not np.isnan(self.truth)

    @property
    def key(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("measure", "setting", "population", "n")}

    def samples(self, count: int) -> tuple[np.ndarray, np.random.Generator]:
        """The samples whose estimate is defined, and the scenario's own random stream."""
        rng = np.random.default_rng(zlib.crc32(repr(self.key).encode()))
        tables = draw_tables(self.cells.reshape(-1, 1).astype(float), self.n, count, rng)
        return tables[:, ~np.isnan(self.statistic.values(tables))], rng

    def inversions(
        self, tables: np.ndarray, rng: np.random.Generator, resamples: int
    ) -> Iterator[InvertedTest]:
        statistic = self.statistic
        for cells in tables.T:
            yield InvertedTest(
                statistic, Sample(cells, self.n), resamples, int(rng.integers(2**63))
            )


def on_the_grid(sizes: tuple[int, ...] = SIZES) -> Iterator[Scenario]:
    """The further measures have a smaller grid: λ = 0 and 1 take turns over the sample sizes."""
    for name, (population, cells), (index, n) in product(MEASURES, FIXED.items(), enumerate(sizes)):
        for setting in (0, 1) if name in PAPERS else [(index + 1) % 2]:
            yield Scenario(name, setting, population, cells, n)


def of_own_measures() -> Iterator[Scenario]:
    for name, (population, cells), n in product(OWN, FIXED.items(), OWN_SIZES):
        yield Scenario(name, 1, population, cells, n)


def on_sparse_tables() -> Iterator[Scenario]:
    for name, (population, cells), n in product(ON_SPARSE_TABLES, SPARSE.items(), SPARSE_SIZES):
        yield Scenario(name, 1, population, cells, n)


def off_the_grid() -> Iterator[Scenario]:
    """Populations drawn at random, which played no part in choosing the method's constants."""
    rng = np.random.default_rng(2016)
    for name in MEASURES:
        count = 0
        while count < RANDOM_PER_MEASURE:
            family, cells = at_random(rng)
            setting, n = int(rng.integers(2)), int(rng.choice(SIZES))
            scenario = Scenario(name, setting, f"{family}, no. {count + 1}", cells, n)
            if scenario.defined:
                count += 1
                yield scenario


def coverage(scenario: Scenario, replications: int = REPLICATIONS) -> dict[str, Any]:
    """How often each interval covers, among the samples whose estimate is defined."""
    statistic, truth, n = scenario.statistic, scenario.truth, scenario.n
    tables, rng = scenario.samples(replications)
    estimates, errors = delta_method(statistic, tables, n)
    low, high = wald_limits(estimates, errors, TAIL)
    by_wald = (low - 1e-14 <= truth) & (truth <= high + 1e-14)
    flagged = np.array(
        [
            not error > 0 or any(doubts(statistic, cells[:, np.newaxis], estimate, error))
            for cells, estimate, error in zip(tables.T, estimates, errors, strict=True)
        ]
    )
    seed = int(rng.integers(2**63))
    missed = excludes(statistic, tables, n, truth, tail=TAIL, n_resamples=RESAMPLES, seed=seed)
    doubted = too_sparse(statistic, tables)
    covered = 1 - np.any(missed, axis=0).mean()
    return scenario.key | {
        "truth": truth,
        "undefined": 1 - len(estimates) / replications,
        "inversion": covered,
        "error": np.sqrt(covered * (1 - covered) / len(estimates)),
        "doubted": doubted.mean(),
        "undoubted_miss": (np.any(missed, axis=0) & ~doubted).mean(),
        "wald": by_wald.mean(),
        "no_wald": np.isnan(errors).mean(),
        "flagged": flagged.mean(),
        "unflagged_miss": (~by_wald & ~flagged).mean(),
    }


def widths(scenario: Scenario, resamples: int) -> dict[str, Any]:
    """Median widths over the first samples, whose limits are solved for."""
    tables, rng = scenario.samples(REPLICATIONS)
    tables = tables[:, :SOLVED]
    inversions = scenario.inversions(tables, rng, resamples)
    solved = np.array([inversion.high(TAIL) - inversion.low(TAIL) for inversion in inversions])
    low, high = wald_limits(*delta_method(scenario.statistic, tables, scenario.n), TAIL)
    return scenario.key | {
        "width": np.median(solved),
        "wald_width": np.nanmedian(high - low) if np.isfinite(low).any() else np.nan,
        "no_inversion": np.mean(~(solved > 0)),
    }


def away_from_the_ends(scenario: Scenario) -> bool:
    """Whether the true value is at least three standard errors from both ends of the range."""
    statistic, cells = scenario.statistic, scenario.cells.reshape(-1, 1).astype(float)
    (truth,), (error,) = delta_method(statistic, cells, scenario.n)
    return bool(
        min(truth - statistic.range.lowest, statistic.range.highest - truth) > 3 * error > 1e-12
    )
