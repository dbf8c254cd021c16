"""Repeated measures, surveys, laboratory files, simulation and planning."""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

import pysymmeasure as psm
from tests.samples import laboratory

from .figure import Figure, ratio, seconds
from .memory import peak
from .speed import BRITAIN, draws


def _all_pairs(items: pd.DataFrame) -> list[float]:
    table = psm.Table.from_records(items, list(items))
    return [psm.symmetry(table.select(*two)).standard_error for two in combinations(items, 2)]


def _visits(size: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    subject = np.repeat(np.arange(size), 4)
    rows = {"id": subject, "visit": np.tile(np.arange(4), size), "site": subject % (size // 20)}
    frame = pd.DataFrame(rows | {"y": rng.integers(5, size=4 * size)})
    return frame[(frame.visit == 0) | (rng.random(4 * size) < 0.9)]


def _by_visit(frame: pd.DataFrame) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=psm.DataWarning):
        table = psm.Table.from_long(frame, id="id", occasion="visit", response="y", clusters="site")
    return psm.analyze(table, measures="net_shift", intervals="wald").differences


def subjects() -> Iterator[Figure]:
    items = pd.DataFrame(np.random.default_rng(0).binomial(4, 0.6, (10**6, 30)))
    task = "`symmetry` of all 435 pairs of 30 five-point items, for a million subjects"
    yield Figure(task, "MB beyond the input", peak(partial(_all_pairs, items)) / 1e6, 1000)

    large, usual = (partial(_by_visit, _visits(size)) for size in (200_000, 20_000))
    task = "Four visits in long form, with clusters: 200,000 subjects against 20,000"
    timings = partial(seconds, large), partial(seconds, usual)
    yield Figure(task, "times the time", ratio(*timings, 3), 12)
    yield Figure("The same", "times the memory", peak(large) / peak(usual), 12)


def _summary_of_laboratory(rows: pd.DataFrame) -> str:
    form = {"id": ["subject", "parameter"], "occasion": "visit", "response": "grade"}
    with warnings.catch_warnings(action="ignore", category=psm.DataWarning):
        table = psm.Table.from_long(rows, **form, by=["parameter", "arm"])
    analysis = psm.analyze(table, measures="net_shift", within="parameter", reference="placebo")
    return str(analysis)


def parameters() -> Iterator[Figure]:
    large, usual = (partial(_summary_of_laboratory, laboratory(count)) for count in (500, 50))
    task = "The summary of 50 laboratory parameters in three arms of 80"
    timings = partial(seconds, usual), partial(seconds, partial(draws, BRITAIN, 10**6))
    yield Figure(task, "times the cost of a million draws", ratio(*timings, 3), 0.5)
    timings = partial(seconds, large), partial(seconds, usual)
    yield Figure("500 parameters against 50", "times the time", ratio(*timings, 3), 12)
    yield Figure("The same", "times the memory", peak(large) / peak(usual), 12)


def coverage_studies() -> Iterator[Figure]:
    def kappa(p: np.ndarray) -> float:
        chance = p.sum(axis=0) @ p.sum(axis=1)
        return (p.trace() - chance) / (1 - chance)

    measure = psm.define_measure(kappa, name="kappa", bounds=(-1, 1))
    population = psm.bivariate_normal([-0.6, 0, 0.6], means=(0, 0.3), correlation=0.6)
    options = {"n": 120, "methods": "inversion", "replications": 100, "progress": False, "rng": 1}
    coverages = set()

    def study(widths: bool | None) -> None:
        coverages.add(
            psm.simulate_measure(measure, population, widths=widths, **options).coverage[0]
        )

    gain = seconds(partial(study, True)) / seconds(partial(study, None))
    assert len(coverages) == 1
    task = "The coverage of the inversion interval for a plain function, 4×4, n = 120"
    yield Figure(task, "times as fast as with its limits", gain, 5, True)


def planning() -> Iterator[Figure]:
    arms = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}
    britain = psm.datasets.load("mobility_britain")
    cases = {
        "Bowker's test on mobility_britain": ("symmetry_test", britain, britain),
        "`net_shift` between the two insomnia arms": ("net_shift", arms, arms["active"]),
    }
    for task, (procedure, populations, table) in cases.items():
        ours = partial(psm.required_sample_size, procedure, populations, rng=1, progress=False)
        timings = partial(seconds, ours), partial(seconds, partial(draws, table.to_array(), 10**6))
        unit = "times the cost of a million draws"
        yield Figure(f"A sample size for {task}", unit, ratio(*timings, 3), 1)
