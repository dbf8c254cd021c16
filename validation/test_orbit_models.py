"""Orbit models and moment equality, against outside values and the independent R script."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pysymmeasure as psm

from .family_tables import PARTY
from .test_models import tables
from .test_models_against_r import call, fewer

SQUARES = psm.orbit_model(
    lambda i, j, k: {"a2": j, "a3": k, "b2": j**2, "b3": k**2}, name="means and variances"
)


def covariances(p):
    scores = np.indices(p.shape).reshape(3, -1)
    return np.cov(scores, aweights=p.ravel(), ddof=0)


def correlations(p):
    deviations = np.sqrt(covariances(p).diagonal())
    return (covariances(p) / np.outer(deviations, deviations))[np.triu_indices(3, 1)]


VARIANCES = psm.define_model(lambda p: np.diff(covariances(p).diagonal()), name="variances")
CORRELATIONS = psm.define_model(lambda p: np.diff(correlations(p)), name="correlations")
SHAPES = [(3, 3), (4, 4), (3, 3, 3)]


@pytest.mark.parametrize(
    ("model", "lambda_", "g_squared", "wald", "df"),
    [
        ("ordinal_quasi_symmetry", 0, 41.4763, 23.2583, 15),
        ("ordinal_quasi_symmetry", -0.5, 41.1895, 18.799, 15),
        (SQUARES, 0, 33.0166, 16.0149, 13),
        (SQUARES, -0.5, 32.9433, 13.1461, 13),
        ("gaussian_symmetry", 0, 15.474, 4.5898, 11),
        ("gaussian_symmetry", 1, 13.7107, 66.6659, 11),
        ("gaussian_symmetry", -0.5, 15.9559, 3.5484, 11),
        ("moment_equality", None, 3.3412, 3.3296, 2),
        (VARIANCES, None, 9.887, 9.8869, 2),
        (CORRELATIONS, None, 17.3746, 17.3483, 2),
    ],
)
def test_the_values_of_langs_mph_fit(model, lambda_, g_squared, wald, df):
    """They were computed by the R package cta, with the functions of that repository."""
    fit = psm.fit_model(PARTY, model, lambda_=lambda_)
    assert [fit.g_squared, fit.wald_statistic, fit.df] == pytest.approx(
        [g_squared, wald, df], abs=6e-5
    )


@pytest.mark.parametrize("model", ["quasi_symmetry", "ordinal_quasi_symmetry", "gaussian_symmetry"])
@fewer
@given(cells=tables(shapes=SHAPES), lambda_=st.sampled_from([0.5, 1, -0.5, 2, 0]))
def test_orbit_models(r, model, cells, lambda_):
    fit = psm.fit_model(cells, model, lambda_=lambda_)
    theirs = call(r, "fit_orbit_model", cells, model, lambda_)
    assert fit.converged and fit.nominal_df == theirs.rx2("df")[0]
    if theirs.rx2("converged")[0]:
        assert fit.g_squared <= theirs.rx2("g_squared")[0] + 1e-4
    if 0 <= lambda_ <= 1:
        assert fit.g_squared == pytest.approx(theirs.rx2("g_squared")[0], abs=1e-4)
    if fit.fitted.all():
        assert call(r, "orbit_model_violation", fit.fitted, model, lambda_)[0] < 1e-6


@fewer
@given(cells=tables(shapes=SHAPES), order=st.integers(1, 4))
def test_moment_equality(r, cells, order):
    fit = psm.fit_model(cells, "moment_equality", order=order)
    theirs = call(r, "fit_moment_equality", cells, order)
    assert fit.nominal_df == theirs.rx2("df")[0]
    assert fit.g_squared == pytest.approx(theirs.rx2("g_squared")[0], abs=1e-5)
