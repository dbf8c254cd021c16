"""Coverage and the size of tests for surveys, and coverage of differences on the same subjects."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import pysymmeasure as psm

from .populations import FIXED

REPLICATIONS, TEST_REPLICATIONS, RESAMPLES = 400, 2000, 399
MEASURES = ("symmetry", "directional_symmetry", "net_shift", "marginal_point_symmetry")
POPULATIONS = (
    *("every model holds, 4×4", "weak departure, 5×5"),
    *("strong departure, 4×4", "insomnia_placebo"),
)
# How alike two subjects of one cluster are.
CORRELATION = 0.05


class Design(NamedTuple):
    """`size` subjects in each cluster. `variation` is the weights' coefficient of variation."""

    clusters: int
    size: int
    strata: int = 1
    variation: float = 0

    def __str__(self) -> str:
        units = (
            f"{self.clusters} clusters of {self.size}"
            if self.size > 1
            else f"{self.clusters} subjects"
        )
        return (
            units
            + f" in {self.strata} strata" * (self.strata > 1)
            + f", CV {self.variation:g}" * bool(self.variation)
        )

    def draw(self, cells: np.ndarray, rng: np.random.Generator) -> psm.Table:
        """Half of the weights' variation goes with the cell, so they cannot be ignored."""
        spread = np.sqrt(np.log1p(self.variation**2) / 2)
        by_cell = np.exp(spread * np.sqrt(2) * np.sin(np.arange(cells.size) * 2.0))
        shares = cells.ravel() / by_cell / (cells.ravel() / by_cell).sum()
        own = np.tile(shares, (self.clusters, 1))
        if self.size > 1:
            own = rng.gamma(own * (1 / CORRELATION - 1))
        counts = rng.multinomial(self.size, own / own.sum(axis=1, keepdims=True))
        cluster, cell = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), cells.size)
        rows = {"x": cell // len(cells), "y": cell % len(cells), "cluster": cluster}
        rows |= {
            "stratum": cluster % self.strata,
            "w": by_cell[cell] * rng.lognormal(0, spread, len(cell)),
        }
        return psm.Table.from_records(
            rows,
            ["x", "y"],
            levels=range(len(cells)),
            weights="w" if self.variation else None,
            strata="stratum" if self.strata > 1 else None,
            clusters="cluster" if self.size > 1 else None,
        )


DESIGNS = (
    *(Design(15, 40), Design(30, 20), Design(60, 10, 20, 0.5), Design(20, 20, 4, 1)),
    *(Design(200, 1, 1, 1), Design(600, 1, 3, 1)),
)
# The tests are flagged for these, and so only the intervals are studied.
FEW_CLUSTERS = (Design(5, 60), Design(8, 30, 2, 0.5))


def survey_cases() -> Iterator[tuple[str, str, Design]]:
    return product(MEASURES, POPULATIONS, FEW_CLUSTERS + DESIGNS)


def _rng(*case: object) -> np.random.Generator:
    return np.random.default_rng(list(repr(case).encode()))


def _covers(interval: psm.ConfidenceInterval, truth: float) -> bool:
    return interval.low - 1e-12 <= truth <= interval.high + 1e-12


def _shares(found: list[list[bool]], names: list[str]) -> dict[str, float]:
    shares = np.mean(found, axis=0)
    return dict(zip(names, shares, strict=True)) | {
        "error": np.sqrt(shares[0] * (1 - shares[0]) / len(found))
    }


def survey_coverage(
    measure: str, population: str, design: Design, count: int = REPLICATIONS
) -> dict[str, Any]:
    function, cells, rng = (
        getattr(psm, measure),
        FIXED[population],
        _rng(measure, population, design),
    )
    truth, found = function(cells).estimate, []
    for _ in range(count):
        result = function(design.draw(cells, rng))
        methods = ("recommended", "wald")
        intervals = [
            result.confidence_interval(method=m, n_resamples=RESAMPLES, rng=rng) for m in methods
        ]
        if intervals[0].reliable:
            found.append([_covers(interval, truth) for interval in intervals])
    about = {"measure": measure, "population": population, "design": str(design)}
    return about | _shares(found, list(methods)) | {"withheld": 1 - len(found) / count}


def size_cases() -> Iterator[tuple[str, str, Design]]:
    populations = ("every model holds, 4×4", "insomnia_placebo", "sparse, 8×8", "2×2")
    return product(("symmetry", "marginal_homogeneity"), populations, DESIGNS)


def size_of_test(
    hypothesis: str, population: str, design: Design, count: int = TEST_REPLICATIONS
) -> dict[str, Any]:
    """The population is made symmetric, by adding its transpose."""
    cells = np.array([[5, 1], [1, 3]]) if population == "2×2" else FIXED[population]
    test, rng = getattr(psm, f"{hypothesis}_test"), _rng(hypothesis, population, design)
    found = [[test(design.draw(cells + cells.T, rng)).p_value <= 0.05] for _ in range(count)]
    return {"measure": hypothesis, "population": population, "design": str(design)} | _shares(
        found, ["size"]
    )


# The shifts of two visits from baseline, and how closely the second follows the first.
VISITS = {
    "no change": (0, 0, 0.5),
    "one shift at both visits": (0.6, 0.6, 0.9),
    "a growing shift": (0.3, 0.8, 0.7),
    "a shift that fades": (0.9, 0.1, 0.3),
}
CUTS, DROPOUTS = (-0.9, 0.0, 0.8), (0.1, 0.25)


def paired_cases() -> Iterator[tuple[str, str, int]]:
    return product(MEASURES, VISITS, (60, 400))


def paired_coverage(
    measure: str, population: str, n: int, count: int = REPLICATIONS
) -> dict[str, Any]:
    """Baseline against each of two visits, on a cut normal scale, with dropouts at random."""
    function, (*shifts, between), rng = (
        getattr(psm, measure),
        VISITS[population],
        _rng(measure, population, n),
    )
    first, second = (
        function(psm.bivariate_normal(CUTS, means=(0, x), correlation=0.5)).estimate for x in shifts
    )
    covariance, found = [[1, 0.5, 0.5], [0.5, 1, between], [0.5, between, 1]], []
    for _ in range(count):
        grades = np.digitize(rng.multivariate_normal([0, *shifts], covariance, n), CUTS).astype(
            float
        )
        grades[:, 1:][rng.random((n, 1)) < DROPOUTS] = np.nan
        with warnings.catch_warnings(), suppress(psm.UndefinedMeasureError):
            warnings.simplefilter("ignore", psm.DataWarning)
            table = psm.Table.from_records(
                dict(zip("abc", grades.T, strict=True)), list("abc"), levels=range(4)
            )
            results = function(table.select("a", "b")), function(table.select("a", "c"))
            methods = ("recommended", "wald", "bootstrap")
            gaps = [
                psm.compare_measures(*results, method=m, n_resamples=RESAMPLES, rng=rng)
                for m in methods
            ]
            found.append([_covers(gap.interval, first - second) for gap in gaps])
    return {"measure": measure, "population": population, "n": n} | _shares(found, list(methods))
