"""Our time against that of another way to do the same job."""

import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import MEASURES
from validation.coverage.populations import heavy_tailed
from validation.pages import ROOT
from validation.r_bridge import connect

from .figure import Figure, ratio, seconds

BRITAIN = psm.datasets.load("mobility_britain").to_array()


def draws(cells: np.ndarray, count: int) -> np.ndarray:
    return np.random.default_rng(0).multinomial(cells.sum(), cells.ravel() / cells.sum(), count)


def in_r(function: str, *arguments: object) -> np.ndarray:
    code = Path(__file__).with_name("baselines.R").read_text(encoding="utf-8")
    return connect().run(f"{code}\n{function}", *arguments)


def batch() -> Iterator[Figure]:
    tables = draws(BRITAIN, 100_000).reshape(-1, 5, 5)
    ours = partial(psm.evaluate_batch, "symmetry", tables, lambda_=0.6)
    theirs = partial(in_r, "time_each_table", np.moveaxis(tables, 0, -1), 0.6)
    np.testing.assert_allclose(ours().to_frame(), theirs()[1:].reshape(-1, 2), rtol=1e-9)
    bare = partial(bare_numpy, tables, 0.6)
    np.testing.assert_allclose(ours().to_frame(), np.transpose(bare()), rtol=1e-9)
    yield Figure(
        "Estimates and standard errors of 100,000 5×5 tables at λ = 0.6",
        "times the cost of the bare formula in NumPy",
        ratio(partial(seconds, ours), partial(seconds, bare), 9),
        1.4,
    )
    against_r = ratio(lambda: theirs()[0], partial(seconds, ours))
    yield Figure("The same", "times as fast as a vectorised R function on each table", against_r)


def bare_numpy(tables: np.ndarray, lambda_: float) -> tuple[np.ndarray, np.ndarray]:
    """The printed formula, with no checks, and no care for zeros or for digits near a tie."""
    i, j = np.triu_indices(tables.shape[1], 1)
    a, b = tables[:, i, j], tables[:, j, i]
    total = a + b
    share, size = a / total, total.sum(axis=1)
    rest, scale = 1 - share, 2**lambda_ / (2**lambda_ - 1)
    up, down = share**lambda_, rest**lambda_
    score = 1 - scale * (1 - share * up - rest * down)
    estimate = (total * score).sum(axis=1) / size
    slope = scale * (lambda_ + 1) * (up - down)
    squares = total * ((score - estimate[:, np.newaxis]) ** 2 + share * rest * slope**2)
    return estimate, np.sqrt(squares.sum(axis=1)) / size


def bootstrap() -> Iterator[Figure]:
    def ours() -> psm.ConfidenceInterval:
        return psm.symmetry(BRITAIN).confidence_interval(method="bootstrap", n_resamples=10_000)

    task, timed = "A 10,000-draw bootstrap of mobility_britain", partial(seconds, ours)
    against_r = ratio(lambda: in_r("time_boot", BRITAIN, 10_000)[0], timed)
    yield Figure(task, "times as fast as `boot::boot` over subjects", against_r, 50, True)
    against_draws = ratio(timed, partial(seconds, partial(draws, BRITAIN, 10_000)), 15)
    yield Figure(task, "times the cost of drawing the samples", against_draws, 1.5)


def inversion() -> Iterator[Figure]:
    japan = psm.datasets.load("mobility_japan_a").to_array()
    small = np.random.default_rng(0).multinomial(120, japan.ravel() / japan.sum()).reshape(5, 5)
    for about, cells in (("mobility_britain", BRITAIN), ("a 5×5 table with n = 120", small)):
        costs = {}
        for name, measure in MEASURES.items():
            offered = {"lambda_": 0.6, "direction": (1, 0)}
            parameters = {key: offered[key] for key in offered if key in measure.parameter_names}
            result = getattr(psm, name)(cells, **parameters)
            # With a seed, the result does not keep the interval for the next call.
            solve = partial(result.confidence_interval, rng=1)
            costs[name] = ratio(
                partial(seconds, solve), partial(seconds, partial(draws, cells, 100_000))
            )
        slowest = max(costs, key=costs.__getitem__)
        unit = "times the cost of 100,000 draws"
        yield Figure(f"The default interval for {about}: `symmetry`", unit, costs["symmetry"], 0.15)
        yield Figure(f"The same, for the slowest measure: `{slowest}`", unit, costs[slowest], 1)


def sparse_tables() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    confusions = heavy_tailed(100, "all pairs")
    large = rng.multinomial(20_000, (confusions / confusions.sum()).ravel()).reshape(100, 100)
    solvers = (psm.symmetry(cells, lambda_=0.6).confidence_interval for cells in (large, BRITAIN))
    timings = (partial(seconds, partial(solve, method="inversion", rng=rng)) for solve in solvers)
    task = "An inversion interval for `symmetry` on a 100×100 confusion table, n = 20,000"
    yield Figure(task, "times that for mobility_britain", ratio(*timings), 100)

    def report(size: int) -> Callable[[], float]:
        cuts = np.linspace(-1.3, 1.3, size - 1)
        p = psm.bivariate_normal(cuts, means=(0, 0.3), correlation=0.5).to_array()
        cells = rng.multinomial(3500, p.ravel() / p.sum()).reshape(p.shape)
        return partial(seconds, lambda: str(psm.analyze(cells)))

    task = "The default analysis of a 15×15 table, n = 3,500, printed"
    yield Figure(task, "times that of a 5×5 table", ratio(report(15), report(5), 3), 3)


def analyses() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    p = psm.bivariate_normal([-0.7, 0, 0.7], means=(0, 0.3), correlation=0.5).to_array()
    groups = {name: rng.multinomial(120, p.ravel() / p.sum()).reshape(4, 4) for name in "ABCDE"}
    unit, drawing = "times the cost of 100,000 draws", partial(draws, BRITAIN, 100_000)

    def cost(form: Callable[[psm.Analysis], object]) -> float:
        timed = partial(seconds, lambda: form(psm.analyze(groups)))
        return ratio(timed, partial(seconds, drawing), 3)

    yield Figure("The default analysis of five 4×4 groups of 120, printed", unit, cost(str), 10)
    yield Figure("Its whole frame, with every interval", unit, cost(psm.Analysis.to_frame))

    def grid(size: int) -> Callable[[], float]:
        options = {"measures": "symmetry", "lambdas": list(np.linspace(0, 3, size))}
        return partial(seconds, lambda: psm.analyze(BRITAIN, **options).to_frame())

    yield Figure(
        "1,000 values of λ against 100", "times the time", ratio(grid(1000), grid(100), 3), 12
    )

    def bootstrap_of(strata: int) -> Callable[[], float]:
        cluster = np.repeat(np.arange(2 * strata), 10)
        rows = {name: rng.integers(3, size=len(cluster)) for name in "xy"}
        rows |= {"cluster": cluster, "stratum": cluster // 2}
        survey = psm.Table.from_records(rows, ["x", "y"], strata="stratum", clusters="cluster")
        interval = psm.net_shift(survey).confidence_interval
        return partial(seconds, partial(interval, method="bootstrap", rng=rng))

    task = "A bootstrap of 2,000 strata against 200"
    yield Figure(task, "times the time", ratio(bootstrap_of(2000), bootstrap_of(200), 3), 12)


def tabulating() -> Iterator[Figure]:
    codes = pd.DataFrame(np.random.default_rng(0).integers(5, size=(10**7, 2)), columns=["x", "y"])
    names = np.array(["none", "mild", "moderate", "severe", "grave"], dtype=object)
    texts = pd.DataFrame(names[codes], columns=codes.columns)
    for kind, frame in (("numbers", codes), ("text", texts)):
        theirs = partial(seconds, partial(pd.crosstab, frame.x, frame.y))
        ours = partial(seconds, partial(psm.Table.from_records, frame, ["x", "y"]))
        task = f"Tabulating 10 million rows of {kind}"
        yield Figure(task, "times as fast as `pd.crosstab`", ratio(theirs, ours, 3), 1, True)


def growth() -> Iterator[Figure]:
    small, large = (np.random.default_rng(0).poisson(50, (size, size)) for size in (500, 2000))
    timings = (partial(seconds, partial(psm.symmetry, x, lambda_=0.6)) for x in (large, small))
    task = "A 2000×2000 table against a 500×500 one"
    yield Figure(task, "times the time for each cell", ratio(*timings) / 16, 2)


def from_r() -> Iterator[Figure]:
    ratios = subprocess.check_output(["Rscript", "benchmarks/from_r.R"], cwd=ROOT).split()
    tasks = (
        "`symmetry`, where Python gets a bare array",
        "`symmetry`, where Python gets the labels too",
        *("`symmetry`, printed", "its interval", "`analyze`, printed"),
    )
    for task, value in zip(tasks, ratios, strict=True):
        unit = "times the same call in Python"
        yield Figure(f"From R, on mobility_britain: {task}", unit, float(value), 3)
