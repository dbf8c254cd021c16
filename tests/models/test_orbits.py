"""Orbit models: F(p / p̄) is linear in the terms."""

import numpy as np
import pytest

import pysymmeasure as psm
from pysymmeasure.models.result import specification_of
from pysymmeasure.models.solving import solve_generally

ACTIVE, PLACEBO = (psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo"))
DENSE = np.random.default_rng(1).poisson(20, (3, 3, 3)) + 9 * np.arange(3)
ORDINAL = "ordinal_quasi_symmetry"


def with_link(lambda_):
    def link(share):
        return ((2 * share) ** lambda_ - (2 - 2 * share) ** lambda_) / lambda_

    return psm.pair_model("symmetry", lambda i, j: {"beta": j - i}, link=link, name="own")


def test_a_maximum_on_the_edge_has_a_finite_coefficient():
    """A maximisation in one dimension gave that G². The edge is where the corner's share is 0."""
    for fit in (psm.fit_model(ACTIVE, ORDINAL, lambda_=0.5), psm.fit_model(ACTIVE, with_link(0.5))):
        assert (fit.g_squared, fit.df) == (pytest.approx(9.577677, abs=1e-6), 5)
        assert fit.coefficients.beta == pytest.approx(-(8**0.5) / 3)


@pytest.mark.parametrize("is_link", [False, pytest.param(True, marks=pytest.mark.long)])
def test_an_interval_ends_at_that_edge(is_link):
    model = with_link(0.5) if is_link else psm.built_in_model(ORDINAL, lambda_=0.5)
    low, high = psm.fit_model(ACTIVE, model).confidence_intervals(method="profile").loc["beta"]
    assert (low, high) == pytest.approx((-(8**0.5) / 3, -0.81), abs=0.02)


@pytest.mark.parametrize("lambda_", [-1, -0.5, 0.3, 1, 2])
def test_for_two_variables_it_is_a_link(lambda_):
    ours, own = (
        psm.fit_model(PLACEBO, ORDINAL, lambda_=lambda_),
        psm.fit_model(PLACEBO, with_link(lambda_)),
    )
    assert (ours.g_squared, ours.df) == (pytest.approx(own.g_squared, abs=1e-5), own.df)
    assert ours.coefficients.beta == pytest.approx(own.coefficients.beta, rel=1e-4)
    assert ours.parameters.empty


@pytest.mark.parametrize("lambda_", [-0.5, 2])
def test_the_general_solver_agrees(lambda_):
    fit = psm.fit_model(DENSE, "gaussian_symmetry", lambda_=lambda_)
    general = solve_generally(specification_of(fit).equations(), DENSE.ravel() * 1.0)
    np.testing.assert_allclose(fit.fitted.ravel(), general.fitted, rtol=1e-6)
    np.testing.assert_allclose(fit.covariance, general.covariance, rtol=1e-4, atol=1e-9)


def test_near_0_it_is_the_log_linear_model():
    at_zero = psm.fit_model(DENSE, "quasi_symmetry")
    for lambda_ in (1e-17, 1e-6, -1e-5):
        fit = psm.fit_model(DENSE, "quasi_symmetry", lambda_=lambda_)
        np.testing.assert_allclose(fit.coefficients, at_zero.coefficients, atol=1e-4)


def test_scores_in_other_units_change_only_the_coefficients():
    plain, years = (
        psm.fit_model(DENSE, "gaussian_symmetry", lambda_=1, scores=x)
        for x in ([1, 2, 3], [2e9, 2.001e9, 2.002e9])
    )
    assert (years.g_squared, years.df) == (pytest.approx(plain.g_squared), plain.df)


def test_groups_excluded_cells_and_nesting():
    arms = {"active": ACTIVE, "placebo": PLACEBO}
    apart, shared = (psm.fit_model(arms, ORDINAL, lambda_=1, common=x) for x in (None, True))
    assert psm.compare_fits(apart, shared).df == 1
    corner = np.eye(4, k=3, dtype=bool)
    assert psm.fit_model(ACTIVE, ORDINAL, lambda_=1, exclude=corner).df == 4
    at_one = psm.fit_models(DENSE, ["symmetry", ORDINAL, "gaussian_symmetry"], lambda_=1).values()
    symmetry, ordinal, gaussian = at_one
    assert (psm.compare_fits(symmetry, ordinal).df, psm.compare_fits(ordinal, gaussian).df) == (
        2,
        4,
    )
    with pytest.raises(psm.InputError, match="Neither"):
        psm.compare_fits(ordinal, psm.fit_model(DENSE, "gaussian_symmetry", lambda_=-0.5))


def test_a_decomposition_finds_its_number_of_variables():
    own = psm.orbit_model(lambda i, j, k: {"b2": j, "b3": k}, name="own")
    check = psm.validate_decomposition("symmetry", [own, "mean_equality"], rng=1)
    assert check.holds and check.to_frame()["shape"].tolist() == ["3×3×3", "4×4×4"]
    parts = [psm.built_in_model("gaussian_symmetry", lambda_=1)]
    parts.append(psm.built_in_model("moment_equality", order=2))
    assert psm.validate_decomposition("symmetry", parts, shapes=[4], rng=1).orthogonal
    five = psm.orbit_model(lambda a, b, c, d, e: {"b": e}, name="five")
    with pytest.raises(psm.InputError, match="give `shapes`"):
        psm.validate_decomposition("symmetry", [five])


def test_a_table_of_fits_has_a_row_for_each_lambda_and_is_claimed(tmp_path):
    fits = psm.fit_models(PLACEBO, {"S": "symmetry", "OQS": ORDINAL}, lambda_=[0, 1])
    assert list(fits) == ["S", "OQS, λ = 0", "OQS, λ = 1"]
    assert fits["OQS, λ = 0"].g_squared == psm.fit_model(PLACEBO, ORDINAL).g_squared
    last = fits["OQS, λ = 1"]
    study = psm.simulate_power(
        psm.built_in_model(ORDINAL), PLACEBO, n=100, lambda_=1, replications=10, rng=1
    )
    results = [fits, last.confidence_intervals(), psm.compare_fits(fits["S"], last), study]
    psm.save_claims(results, tmp_path / "c.toml")
    assert psm.check_claims(tmp_path / "c.toml").passed


@pytest.mark.parametrize(
    ("model", "lambda_", "message"),
    [("symmetry", 1, "has no `lambda_`"), (ORDINAL, 9, "from -2 to 3"), (ORDINAL, "a", "number")],
)
def test_a_lambda_that_does_not_suit_is_refused(model, lambda_, message):
    with pytest.raises(psm.InputError, match=message):
        psm.fit_model(ACTIVE, model, lambda_=lambda_)
