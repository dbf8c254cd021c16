"""Models with free parameters, against printed values, gnm and the independent R script."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rpy2 import robjects

import pysymmeasure as psm

from .family_tables import MENTAL_HEALTH, OCCUPATIONAL_STATUS, OCG_1973, YAISH
from .test_models import tables
from .test_models_against_r import OF_ASSOCIATION_MODELS, call, fewer

GNM = robjects.r("""
function(counts, terms, excluded, starts) {
  suppressMessages(library(gnm))
  cells <- as.data.frame(as.table(counts))
  names(cells) <- c("i", "j", "k")[seq_along(dim(counts))] |> c("count")
  cells <- cells[!(excluded & as.integer(cells$i) == as.integer(cells$j)), ]
  set.seed(1)
  fits <- replicate(starts, simplify = FALSE, suppressWarnings(
    gnm(as.formula(paste("count ~", terms)), family = poisson, data = cells, verbose = FALSE)
  ))
  deviances <- sapply(fits, function(fit) c(deviance(fit), Inf)[1])
  c(min(deviances), df.residual(fits[[which.min(deviances)]]))
}""")


@pytest.mark.parametrize(
    ("table", "model", "exclude", "printed"),
    [
        (OCCUPATIONAL_STATUS, "homogeneous_rc_association", "diagonal", (32.56098, 31.20716, 34)),
        (OCCUPATIONAL_STATUS, "rc_association", "diagonal", (29.149, None, 28)),
        (MENTAL_HEALTH, "rc_association", None, (3.570562, 3.568088, None)),
        (YAISH, "unidiff", None, (200.326, None, 116)),
    ],
)
def test_the_values_that_the_vignette_of_gnm_prints(table, model, exclude, printed):
    """There each cell of the diagonal has a term, which comes to leaving them out."""
    fit = psm.fit_model(table, model, exclude=exclude)
    for ours, theirs in zip((fit.g_squared, fit.x_squared, fit.df), printed, strict=True):
        if theirs is not None:
            assert round(ours, len(str(theirs).partition(".")[2])) == theirs


def test_the_multipliers_that_it_prints():
    """They are logs there. gnm stops about 4e-6 short of the maximum."""
    fit = psm.fit_model(YAISH, "unidiff")
    multipliers = fit.free_parameters["multiplier"]
    logs = [0, -0.2253718, -0.7434235, -1.0389384, -2.2495023]
    assert np.log(multipliers) == pytest.approx(logs, abs=1e-5)
    errors = np.sqrt(np.diag(fit.covariance))[-4:] / multipliers[1:]
    assert errors == pytest.approx([0.1611874, 0.2335083, 0.3434256, 0.9453761], abs=1e-5)


def test_uniform_association_of_the_pathologists():
    """As the vignette of the R package exactLoglinTest prints it."""
    table = [
        [22, 2, 2, 0, 0],
        [5, 7, 14, 0, 0],
        [0, 2, 36, 0, 0],
        [0, 1, 14, 7, 0],
        [0, 0, 3, 0, 3],
    ]
    fit = psm.fit_model(table, "uniform_association")
    assert (round(fit.g_squared, 5), round(fit.x_squared, 5), fit.df) == (16.21453, 14.72928, 15)
    assert round(fit.coefficients.beta, 3) == 1.863


def test_the_skew_symmetric_association_of_logmult():
    """Its test of van der Heijden and Mooijaart (1995) has the scores, which a rotation changes.

    They are centred, and printed to two digits, so a product of two is known to about 0.005.
    """

    def terms(i, j, x, y):
        pair = pd.Categorical(10 * np.minimum(i, j) + np.maximum(i, j))
        skew = x[i - 1] * y[j - 1] - y[i - 1] * x[j - 1]
        return {"row": pd.Categorical(i), "pair": pair, "skew": skew}

    def areas(x, y):
        x, y = x - np.mean(x), y - np.mean(y)
        return np.outer(x, y) - np.outer(y, x)

    starts = {"x": np.zeros(5), "y": np.zeros(5)}
    fit = psm.fit_model(OCG_1973, psm.loglinear_model(terms, free=lambda _: starts, name="skew"))
    printed = areas(
        np.array([-0.08, -0.2, -0.23, -0.11, 0.61]), np.array([0.34, 0.3, -0.13, -0.51, 0])
    )
    ours = fit.coefficients["skew"] * areas(**fit.free_parameters)
    assert min(np.abs(ours - sign * printed).max() for sign in (1, -1)) < 0.006


def associated(seed, shape):
    """Counts with an association in each layer, and no empty cell."""
    rng, (i, j) = np.random.default_rng(seed), np.indices(shape[:2])
    layers = [
        rng.uniform(0.1, 0.4) * (i - i.mean()) * (j - j.mean())
        for _ in range(np.prod(shape[2:], dtype=int))
    ]
    logs = np.stack(layers, axis=-1).reshape(shape) + rng.normal(0, 0.3, shape)
    return rng.poisson(30 * np.exp(logs)) + 1


def by_layer(counts):
    return {str(k): counts[..., k] for k in range(counts.shape[2])}


# Alone, MultHomog cannot have a negative phi.
HOMOGENEOUS = "i + j + Mult(1, MultHomog(i, j))"


@pytest.mark.parametrize(
    ("model", "terms", "shapes", "options"),
    [
        ("rc_association", "i + j + Mult(i, j)", [(4, 6), (5, 5)], {}),
        ("homogeneous_rc_association", HOMOGENEOUS, [(4, 4), (6, 6)], {}),
        ("homogeneous_rc_association", HOMOGENEOUS, [(6, 6)], {"exclude": "diagonal"}),
        ("unidiff", "k * (i + j) + Mult(k, i:j)", [(3, 4, 3), (4, 4, 2)], {}),
        ("rc_association", "k * (i + j) + Mult(k, i, j)", [(4, 4, 3)], {"proportional": True}),
        ("rc_association", "k * (i + j) + Mult(i, j)", [(4, 5, 2)], {"common": True}),
    ],
)
@fewer
@given(seed=st.integers(0, 10**6), data=st.data())
def test_against_gnm(r, model, terms, shapes, options, seed, data):
    counts = associated(seed, data.draw(st.sampled_from(shapes)))
    fit = psm.fit_model(by_layer(counts) if counts.ndim == 3 else counts, model, **options)
    ours = pytest.approx([fit.g_squared, fit.df], abs=1e-4)
    in_gnm = partial(GNM, r.to_r(counts), terms, "exclude" in options)
    # From a few starts, gnm may fail, or stop at a lower maximum.
    assert list(in_gnm(3)) == ours or list(in_gnm(40)) == ours


@pytest.mark.parametrize("model", OF_ASSOCIATION_MODELS[:-1])
@fewer
@given(seed=st.integers(0, 10**6), size=st.integers(4, 6), has_diagonal=st.booleans())
def test_against_the_r_script(r, model, seed, size, has_diagonal):
    counts = associated(seed, (size + 1,) * 2)
    marks = None if has_diagonal else np.eye(size + 1, dtype=bool)
    fit = psm.fit_model(counts, model, exclude=marks)
    (script,) = (x for x in r.scripts.values() if "fit_association_model" in x)
    exclude = robjects.NULL if has_diagonal else robjects.r(f"diag({size + 1}) == 1")
    theirs = script["fit_association_model"](r.to_r(counts), model, exclude=exclude)
    assert [fit.g_squared, fit.df] == pytest.approx([theirs.rx2(x)[0] for x in ("g_squared", "df")])
    if np.isinf(fit.coefficients).any():
        # The script stops on its way there, so its scores have not settled.
        assert np.sign(fit.coefficients.phi) * theirs.rx2("coefficients")[0] > 10
        return
    assert fit.coefficients.tolist()[:1] == pytest.approx(
        list(theirs.rx2("coefficients")), rel=1e-4
    )
    for name, scores in fit.free_parameters.items():
        assert scores == pytest.approx(
            list(theirs.rx2(name.replace("scores", "row_scores") if name == "scores" else name)),
            abs=1e-4,
        )


@fewer
@given(seed=st.integers(0, 10**6), shape=st.sampled_from([(3, 3, 2), (4, 3, 4)]))
def test_unidiff_against_the_r_script(r, seed, shape):
    counts = associated(seed, shape)
    fit, theirs = psm.fit_model(by_layer(counts), "unidiff"), call(r, "fit_unidiff", counts)
    assert [fit.g_squared, fit.df] == pytest.approx([theirs.rx2(x)[0] for x in ("g_squared", "df")])
    assert fit.free_parameters["multiplier"] == pytest.approx(
        list(theirs.rx2("multipliers")), rel=1e-3
    )


@pytest.mark.parametrize("model", OF_ASSOCIATION_MODELS[:-1])
@fewer
@given(cells=tables(shapes=[(3, 3), (4, 4)]))
def test_no_worse_than_the_r_script_on_any_table(r, model, cells):
    """A maximum at infinity is only approached, by either."""
    fit, theirs = psm.fit_model(cells, model), call(r, "fit_association_model", cells, model)
    assert fit.converged and fit.nominal_df == theirs.rx2("df")[0]
    assert fit.g_squared <= theirs.rx2("g_squared")[0] + (0.01 if fit.on_boundary else 1e-6)
