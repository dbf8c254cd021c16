"""A seeded random search for cases where a number that we recommend fails and does not say so.

Everything goes through the public interface. A case is first tried on few samples. The worst are
then tried on many new ones, since the worst of many small studies is partly bad luck.
"""

import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import DEFAULT_MEASURES, MEASURES

from .samplers import (
    FAMILIES,
    Clustered,
    Sampler,
    Simple,
    Weighted,
    awkward,
    serial_visits,
    two_visits,
)

LAMBDAS = (-0.9, -0.5, -0.4, 0, 1, 1, 3, 10)
SIZES = (20, 40, 60, 100, 300, 1000, 3000)
RESAMPLES = 199
# For each kind: its cases, the samples that each is tried on, and those that confirm the worst.
EFFORT = {
    "interval": (400, 40, 500),
    "survey interval": (100, 40, 500),
    "difference": (100, 40, 500),
    "test": (300, 200, 3000),
}
CONFIRMED = 6
TESTS: dict[str, Callable[..., psm.HypothesisTest]] = {
    "Bowker's": psm.symmetry_test,
    "exact": partial(psm.symmetry_test, method="exact", n_resamples=RESAMPLES),
    "likelihood ratio": partial(psm.symmetry_test, method="likelihood_ratio"),
    "Stuart-Maxwell": psm.marginal_homogeneity_test,
    "Bhapkar's": partial(psm.marginal_homogeneity_test, method="bhapkar"),
}


@dataclass(frozen=True, eq=False)
class Case:
    """`subject` is a measure or a test. A difference has a `second` sampler, or three variables."""

    kind: str
    subject: str
    population: str
    cells: np.ndarray
    sampler: Sampler
    parameters: dict[str, Any] = field(default_factory=dict)
    second: Sampler | None = None

    @property
    def key(self) -> dict[str, str]:
        sample = f"{self.sampler} against {self.second}" if self.second else str(self.sampler)
        setting = ", ".join(f"{name.rstrip('_')} = {x}" for name, x in self.parameters.items())
        shape = "×".join(map(str, self.cells.shape))
        about = {"kind": self.kind, "measure": self.subject, "setting": setting}
        return about | {"population": f"{self.population}, {shape}", "sample": sample}

    def _results(self, table: psm.Table) -> list[psm.MeasureResult]:
        measure = partial(getattr(psm, self.subject), **self.parameters)
        if self.cells.ndim == 2:
            return [measure(table)]
        return [measure(table.select("X1", visit)) for visit in ("X3", "X2")]

    def truth(self) -> float:
        first, *others = (result.estimate for result in self._results(psm.Table(self.cells)))
        return 0 if self.second else first - sum(others)

    def outcome(self, truth: float, rng: np.random.Generator) -> tuple[bool, bool]:
        """For one new sample: whether the method errs, and whether it is marked reliable."""
        table = self.sampler.draw(self.cells, rng)
        if self.kind == "test":
            seeded = {"rng": rng} if self.subject == "exact" else {}
            test = TESTS[self.subject](table, **seeded)
            return test.p_value <= 0.05, test.reliable
        results = self._results(table)
        if self.second:
            results += self._results(self.second.draw(self.cells, rng))
        options = {"method": "recommended", "n_resamples": RESAMPLES, "rng": rng}
        if len(results) == 2:
            interval = psm.compare_measures(*results, **options).interval
        else:
            interval = results[0].confidence_interval(**options)
        misses = not interval.low - 1e-12 <= truth <= interval.high + 1e-12
        # An interval that is withheld cannot err.
        return misses and interval.reliable, interval.reliable


def tried(case: Case, replications: int) -> dict[str, Any]:
    """The shares are among the samples for which there is a result."""
    rng = np.random.default_rng([zlib.crc32(repr(case.key).encode()), replications])
    outcomes = []
    with warnings.catch_warnings(action="ignore", category=psm.DataWarning):
        truth = 0 if case.kind == "test" else case.truth()
        for _ in range(replications):
            with suppress(psm.UndefinedMeasureError):
                outcomes.append(case.outcome(truth, rng))
    errs, is_reliable = np.reshape(outcomes, (-1, 2)).astype(bool).T
    count = max(len(outcomes), 1)
    return case.key | {
        "samples": len(outcomes),
        "errs": errs.sum() / count,
        "flagged": (~is_reliable).sum() / count,
        "errs_unflagged": (errs & is_reliable).sum() / count,
    }


def _measure(rng: np.random.Generator, names: list[str]) -> tuple[str, dict[str, Any]]:
    name = str(rng.choice(names))
    offered = {"lambda_": float(rng.choice(LAMBDAS)), "direction": (1, int(rng.integers(2)))}
    return name, {key: offered[key] for key in MEASURES[name].parameter_names if key in offered}


def _survey(rng: np.random.Generator) -> Sampler:
    correlation = float(rng.choice([0.02, 0.1, 0.3]))
    match rng.integers(3):
        case 0:
            large, small = int(rng.integers(1, 4)), int(rng.choice([12, 29, 60]))
            size = int(rng.choice([100, 300, 600]))
            name = f"{large} clusters of {size} and {small} of 20"
            return Clustered(name, (size,) * large + (20,) * small, correlation)
        case 1:
            count, spread = int(rng.choice([6, 12, 20, 50])), float(rng.choice([0, 0.6, 1.2]))
            return Clustered.log_normal(count, spread, correlation)
    share, weight = [(0.03, 30), (0.1, 10), (0.3, 3), (0.01, 50)][rng.integers(4)]
    return Weighted(int(rng.choice([150, 400, 2000])), share, weight)


def _drawn_case(kind: str, number: int, rng: np.random.Generator) -> Case:
    family = str(rng.choice(FAMILIES))
    cells, population = awkward(family, int(rng.integers(2, 8)), rng), f"{family} no. {number}"
    simple = Simple(int(rng.choice(SIZES)))
    # The measures that a summary prints by default are drawn more often.
    usual = ["net_shift", "net_shift", "symmetry", *DEFAULT_MEASURES]
    name, parameters = _measure(rng, [*usual, *usual, *MEASURES] if kind == "interval" else usual)
    if kind == "interval":
        return Case(kind, name, population, cells, simple, parameters)
    if kind == "survey interval":
        return Case(kind, name, population, cells, _survey(rng), parameters)
    if kind == "difference" and rng.random() < 0.4:
        other = Simple(int(rng.choice(SIZES)))
        return Case(kind, name, population, cells, simple, parameters, other)
    if kind == "difference":
        share = float(rng.choice([0.01, 0.05, 0.15, 0.4]))
        population += f", then {share:.0%} move up"
        return Case(kind, name, population, two_visits(cells, share), simple, parameters)
    symmetric = (cells + cells.T) / 2
    match rng.integers(5):
        case 0:
            staying = float(rng.choice([0, 0.5, 0.8, 0.95]))
            cells = serial_visits(int(rng.integers(3, 7)), int(rng.integers(2, 4)), staying)
            test = str(rng.choice(["Stuart-Maxwell", "Bhapkar's"]))
            return Case(
                kind, test, f"serial visits no. {number}, {staying:.0%} stay", cells, simple
            )
        case 1 | 2:
            survey = _survey(rng)
            tests = [
                "Bowker's",
                "Stuart-Maxwell",
                *(["exact"] if isinstance(survey, Clustered) else []),
            ]
            return Case(kind, str(rng.choice(tests)), population, symmetric, survey)
    return Case(kind, str(rng.choice(list(TESTS))), population, symmetric, simple)


def random_cases(kind: str, seed: int = 2026) -> Iterator[Case]:
    rng, count = np.random.default_rng([seed, len(kind)]), 0
    while count < EFFORT[kind][0]:
        case = _drawn_case(kind, count + 1, rng)
        with (
            warnings.catch_warnings(action="ignore"),
            suppress(psm.InputError, psm.UndefinedMeasureError),
        ):
            if kind != "test":
                case.truth()
            count += 1
            yield case


def known_cases() -> Iterator[Case]:
    """Where Wald's interval, or a test with no note, was once the summary's choice and failed."""
    rows, columns = np.indices((6, 6))
    is_one_way = columns - rows >= 2
    is_one_way[0, 5] = False
    upper = np.triu(np.where(is_one_way, 0.995, 0.6), 1)
    one_way = upper + np.triu(1 - upper, 1).T + np.eye(6)
    for lambda_, n in ((-0.9, 1000), (-0.5, 1000), (10, 100)):
        yield _interval(
            "symmetry", "9 of 15 pairs nearly one-way", one_way, Simple(n), lambda_=lambda_
        )
    triangles = np.triu(np.ones((4, 4))) + 0.03 * np.tril(np.ones((4, 4)), -1)
    yield _interval(
        "symmetry", "lower triangle 3% of the upper", triangles, Simple(1000), lambda_=-0.4
    )
    rare = np.array([[30, 20, 20, 0.1], [3, 30, 20, 0.1], [3, 3, 30, 0.1], [0.1, 0.1, 0.1, 0.3]])
    yield _interval("partial_symmetry", "a rare tied category", rare, Simple(300), lambda_=1)
    even = 0.5 ** np.abs(rows - columns)[:4, :4]
    even /= even.sum()
    yield Case("difference", "net_shift", "15% move up", two_visits(even, 0.15), Simple(60))
    surveys = (
        Clustered("1 cluster of 600 and 29 of 20", (600,) + (20,) * 29),
        Clustered("3 clusters of 300 and 27 of 15", (300,) * 3 + (15,) * 27),
        Clustered.log_normal(20, 1.2),
        Weighted(400, 0.03, 30),
    )
    for survey in surveys:
        yield Case("survey interval", "net_shift", "symmetric", even, survey)
        yield Case("test", "Bowker's", "symmetric", even, survey)
        if isinstance(survey, Clustered):
            yield Case("test", "exact", "symmetric", even, survey)
    for test in ("Stuart-Maxwell", "Bhapkar's"):
        yield Case("test", test, "serial visits, 80% stay", serial_visits(6, 3, 0.8), Simple(1000))
    yield Case("test", "Bhapkar's", "uniform", np.full((10, 10), 0.01), Simple(100))


def _interval(
    name: str, population: str, cells: np.ndarray, sampler: Sampler, **parameters: float
) -> Case:
    return Case("interval", name, population, cells / cells.sum(), sampler, parameters)
