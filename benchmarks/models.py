"""The time that a fit takes."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import pysymmeasure as psm
from pysymmeasure.models.assembly import equations_of
from pysymmeasure.models.catalogue import MODELS, ModelLike
from validation.family_tables import OCCUPATIONAL_STATUS as STATUS
from validation.family_tables import YAISH

from .figure import Figure, ratio, seconds
from .speed import BRITAIN, in_r

# gnm starts at random and can stop at a lower maximum, so its users fit a model many times.
GNM_FITS = 10
GLMS: list[tuple[str, ModelLike, str, str]] = [
    ("`quasi_symmetry`", "quasi_symmetry", "count ~ pair + factor(j)", "poisson"),
    (
        "`extended_quasi_symmetry`",
        "extended_quasi_symmetry",
        "count ~ pair + factor(j) + I(i < j)",
        "poisson",
    ),
    (
        "a `pair_model` with two terms",
        psm.pair_model("symmetry", lambda i, j: {"gamma": 1, "theta": j - i}, name="2RPS"),
        "cbind(count, mirror) ~ I(j - i)",
        "binomial",
    ),
    (
        "a `loglinear_model` of agreement",
        psm.loglinear_model(
            lambda i, j: {"row": pd.Categorical(i), "column": pd.Categorical(j), "agree": i == j},
            name="agreement",
        ),
        "count ~ factor(i) + factor(j) + I(i == j)",
        "poisson",
    ),
]
MARGINAL = (
    *("marginal_homogeneity", "mean_equality", "marginal_cumulative_logit"),
    *("extended_marginal_homogeneity", "generalized_marginal_homogeneity"),
)


def each_of(call: Callable[[], object], times: int = 40) -> float:
    return seconds(lambda: [call() for _ in range(times)]) / times


def against_glm() -> Iterator[Figure]:
    def seconds_in_r(formula: str, family: str) -> float:
        return in_r("time_glm", BRITAIN, formula, family)[0]

    for title, model, *glm in GLMS:
        ours = partial(psm.fit_model, BRITAIN, model)
        np.testing.assert_allclose(ours().g_squared, in_r("time_glm", BRITAIN, *glm)[1], rtol=1e-6)
        cost = ratio(partial(each_of, ours), partial(seconds_in_r, *glm))
        yield Figure(f"A fit to mobility_britain: {title}", "times the time of R's `glm`", cost, 1)


def slsqp(model: str) -> Callable[[], float]:
    """SciPy's fit in the log counts, from the data, with the model's equations made beforehand."""
    equations, counts = equations_of(MODELS[model], [range(5)] * 2), BRITAIN.ravel() * 1.0
    shares = counts / counts.sum()
    constraints = {
        "type": "eq",
        "fun": lambda logs: equations.constraints(np.exp(logs)),
        "jac": lambda logs: equations.contrasts @ equations.quantities.jacobian(np.exp(logs)),
    }

    def fit() -> float:
        logs = minimize(
            lambda logs: (np.exp(logs).sum() - shares @ logs, np.exp(logs) - shares),
            np.log(shares),
            jac=True,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-13, "maxiter": 500},
        ).x
        return 2 * counts @ (np.log(shares) - logs + np.log(np.exp(logs).sum()))

    return fit


def against_slsqp() -> Iterator[Figure]:
    for model in MARGINAL:
        ours, theirs = partial(psm.fit_model, BRITAIN, model), slsqp(model)
        np.testing.assert_allclose(ours().g_squared, theirs(), atol=1e-5)
        cost = ratio(partial(each_of, ours), partial(each_of, theirs))
        unit = "times the time of SciPy's SLSQP with exact gradients"
        yield Figure(f"A fit to mobility_britain: `{model}`", unit, cost, 0.33)


def refits() -> Iterator[Figure]:
    sparse = np.array(
        [[9, 4, 1, 0, 1], [2, 8, 5, 2, 0], [1, 2, 9, 4, 2], [0, 1, 3, 7, 3], [0, 0, 1, 1, 6]]
    )
    for title, model, *_ in (("`conditional_symmetry`", "conditional_symmetry"), *GLMS):
        fit = partial(psm.fit_model, sparse, model, n_resamples=1999)
        cost = ratio(partial(each_of, lambda fit=fit: fit().p_value, 3), partial(each_of, fit))
        task = f"A p-value from 1,999 refits of a sparse 5×5 table: {title}"
        yield Figure(task, "times the time of one fit", cost, 150)


def orbits() -> Iterator[Figure]:
    cells = np.random.default_rng(0).poisson(4, (4, 4, 4))
    at = partial(psm.fit_model, cells, "gaussian_symmetry")
    for lambda_ in (-0.5, 0.5, 1, 2):
        cost = ratio(partial(each_of, partial(at, lambda_=lambda_), 10), partial(each_of, at, 10))
        task = f"`gaussian_symmetry` of a sparse 4×4×4 table, at λ = {lambda_:g}"
        yield Figure(task, "times the time of the log-linear fit, at λ = 0", cost, 5)


def against_gnm() -> Iterator[Figure]:
    layers = np.stack(list(YAISH.values()), axis=-1)
    for title, model, table, counts, terms in (
        ("occupationalStatus", "rc_association", STATUS, STATUS, "i + j + Mult(i, j)"),
        (
            "occupationalStatus",
            "homogeneous_rc_association",
            STATUS,
            STATUS,
            "i + j + MultHomog(i, j)",
        ),
        ("yaish", "unidiff", YAISH, layers, "k * (i + j) + Mult(Exp(k), i:j)"),
    ):
        ours = partial(psm.fit_model, table, model)
        theirs = partial(in_r, "time_gnm", counts, terms, GNM_FITS)
        np.testing.assert_allclose(ours().g_squared, theirs()[1], rtol=1e-6)
        cost = ratio(partial(each_of, ours, 3), lambda theirs=theirs: theirs()[0], rounds=2)
        yield Figure(f"A fit to {title}: `{model}`", "times the time of ten fits by gnm", cost, 1)


def own_function() -> Iterator[Figure]:
    """The R package cta's mph.fit was counted at 1,161 calls for such a fit, on another table."""
    positions = np.indices((4, 4, 4)).reshape(3, -1)
    orbit = np.unique(np.sort(positions, axis=0), axis=1, return_inverse=True)[1].ravel()
    products = [s * t for s, t in combinations_with_replacement(positions, 2)]
    terms = {"orbit": pd.Categorical(orbit), "u": np.column_stack([*positions, *products])}
    calls: list[None] = []

    def ratios(p: np.ndarray) -> np.ndarray:
        calls.append(None)
        return p.ravel() * (np.bincount(orbit) / np.bincount(orbit, p.ravel()))[orbit]

    model = psm.define_model(ratios, lambda _: terms, name="own")
    for title, mean, bound in (("with no empty cell", 150, 5 * 1161), ("that is sparse", 2, None)):
        cells = np.random.default_rng(0).poisson(mean, (4, 4, 4))
        calls.clear()
        fit, built_in = (
            psm.fit_model(cells, model),
            psm.fit_model(cells, "gaussian_symmetry", lambda_=1),
        )
        np.testing.assert_allclose(fit.g_squared, built_in.g_squared, atol=1e-5)
        task = f"Gaussian symmetry at λ = 1 through `define_model`, on a 4×4×4 table {title}"
        yield Figure(task, "calls of the function", len(calls), bound)


def growth() -> Iterator[Figure]:
    """The bound is the square of the ratio of the cells."""

    def timing(shape: tuple[int, ...], model: str) -> Callable[[], float]:
        cells = np.random.default_rng(0).poisson(50, shape)
        return partial(each_of, partial(psm.fit_model, cells, model), 3)

    for model in ("ordinal_quasi_symmetry", "marginal_homogeneity", "marginal_cumulative_logit"):
        for title, shape in (("20×20", (20, 20)), ("5×5×5×5", (5,) * 4)):
            cost = ratio(timing(shape, model), timing((5, 5), model))
            bound = (np.prod(shape) / 25) ** 2
            yield Figure(f"`{model}` for {title} against 5×5", "times the time", cost, bound)
