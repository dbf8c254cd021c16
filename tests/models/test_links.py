"""A link of the user's own."""

import numpy as np
import pytest
from scipy.special import log_ndtr, ndtri
from scipy.stats import cauchy, norm

import pysymmeasure as psm
from tests.samples import codes

SPARSE = np.array([[9, 4, 0, 1], [0, 7, 3, 0], [1, 0, 8, 5], [0, 2, 1, 6]])


def constant(*positions):
    return {"delta": 1}


@pytest.mark.parametrize(
    ("link", "of_share"), [("identity", lambda q: 2 * q - 1), (norm.ppf, norm.ppf)]
)
def test_a_link_transforms_the_estimate_and_its_profile_interval(link, of_share):
    logit = psm.fit_model(SPARSE, psm.pair_model("symmetry", constant, name="logit"))
    other = psm.fit_model(SPARSE, psm.pair_model("symmetry", constant, link=link, name="other"))
    assert other.coefficients["delta"] == pytest.approx(of_share(13 / 17), abs=1e-6)
    shares = 1 / (1 + np.exp(-logit.confidence_intervals(method="profile").to_numpy()))
    assert other.confidence_intervals(method="profile").to_numpy() == pytest.approx(
        of_share(shares), abs=1e-5
    )


PROBIT = psm.pair_model("symmetry", lambda i, j: {"b": j - i}, link=ndtri, name="probit")


@pytest.mark.parametrize(
    "cells",
    [
        [[6, 3, 2, 3], [0, 7, 4, 3], [0, 1, 5, 2], [0, 0, 0, 4]],
        [[8, 4, 2, 2], [0, 3, 3, 4], [0, 1, 4, 5], [0, 0, 1, 4]],
        [[3, 4, 2], [0, 5, 3], [0, 0, 4]],
        np.diag([3, 4, 5]),
    ],
)
@pytest.mark.long
def test_the_profile_of_an_own_link_is_followed_to_extreme_shares(cells):
    i, j = np.triu_indices(len(cells), 1)
    up, down = np.array(cells)[i, j], np.array(cells)[j, i]
    grid = np.linspace(-20, 20, 400_001)[:, np.newaxis]
    likelihood = log_ndtr(grid * (j - i)) @ up + log_ndtr(-grid * (j - i)) @ down
    inside = grid[2 * (likelihood.max() - likelihood) < 3.841459, 0][[0, -1]]
    expected = np.where(np.abs(inside) == 20, inside * np.inf, inside)
    fit = psm.fit_model(cells, PROBIT)
    assert fit.converged
    assert fit.confidence_intervals(method="profile").loc["b"].tolist() == pytest.approx(
        expected, abs=2e-4
    )


@pytest.mark.parametrize(("up", "pieces"), [(41, 2), (30, 1), (60, 1)])
def test_an_interval_spans_the_values_that_fit_around_each_maximum(up, pieces):
    """A heavy tail lets the fit give up on the far pair, or on the near ones."""
    cells = np.array([[5, up, 0], [15, 5, up], [3, 15, 5]])
    i, j = np.triu_indices(3, 1)
    grid = np.linspace(-3, 3, 60_001)
    shares = cauchy.cdf(np.outer(grid, (j - i) ** 6))
    likelihood = np.log(shares) @ cells[i, j] + np.log1p(-shares) @ cells[j, i]
    is_inside = 2 * (likelihood.max() - likelihood) < 3.841459
    assert np.count_nonzero(np.diff(is_inside)) == 2 * pieces

    model = psm.pair_model("symmetry", lambda i, j: {"b": (j - i) ** 6}, link=cauchy.ppf, name="C")
    limits = psm.fit_model(cells, model).confidence_intervals(method="profile").loc["b"]
    assert limits.tolist() == pytest.approx(grid[is_inside][[0, -1]], abs=2e-4)


def test_an_own_link_that_cannot_be_computed_at_an_observed_cell_is_flagged():
    cells = np.diag([10**6] * 5, 1) + np.diag([100] * 5, -1) + np.diag([1], -5)
    assert not psm.fit_model(cells, PROBIT).reliable


def test_a_link_with_heavy_tails_gets_several_starts_on_a_large_table():
    table = np.rint(np.random.default_rng(7).lognormal(1.5, 2, (11, 11))) + 1
    model = psm.pair_model(
        "symmetry",
        lambda i, j: {"alpha": np.eye(11)[j - 1] - np.eye(11)[i - 1]},
        name="cauchit",
        link=lambda share: np.tan(np.pi * (share - 0.5)),
    )
    fit = psm.fit_model(table, model)
    # The best of 25 starts of SciPy's BFGS. From the data alone, the fit stops at 731.344.
    assert fit.g_squared == pytest.approx(731.105, abs=1e-3)
    assert "several_maxima" in codes(fit)
