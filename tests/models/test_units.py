"""Nothing depends on the units of a user's function, scores or terms, or of the counts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pysymmeasure as psm

BRITAIN = psm.datasets.load("mobility_britain")
PLACEBO = psm.datasets.load("insomnia_placebo")
SPARSE = np.array([[9, 4, 0, 1], [0, 7, 3, 0], [1, 0, 8, 5], [0, 2, 1, 6]])
FACTOR = st.floats(-6, 6).map(lambda power: 10**power)
FACTORS = st.lists(FACTOR, min_size=3, max_size=3).map(np.array)
TABLE = st.sampled_from([SPARSE, SPARSE + 3, PLACEBO])


def margins(p):
    return (p.sum(-1) - p.sum(-2))[..., :3]


def log_margins(p):
    return np.log(p.sum(-1) / p.sum(-2))[..., :3]


def scaled(function, factors, terms=None):
    return psm.define_model(lambda p: function(p) * factors, terms, name="m", vectorized=True)


def moments(count, scores):
    powers = scores[:, np.newaxis] ** np.arange(1, count + 1)
    return psm.define_model(lambda p: (p.sum(1) - p.sum(0)) @ powers, name=f"{count} moments")


@settings(max_examples=12)
@given(TABLE, st.sampled_from([margins, log_margins]), FACTORS)
def test_each_equation_may_have_its_own_units(table, function, factors):
    fit, plain = (
        psm.fit_model(table, x) for x in (scaled(function, factors), "marginal_homogeneity")
    )
    assert fit.g_squared == pytest.approx(plain.g_squared, abs=1e-6)
    assert (fit.df, fit.nominal_df) == (plain.df, 3)
    assert psm.compare_fits(psm.fit_model(table, "symmetry"), fit).df == 3


@settings(max_examples=settings().max_examples // 15)
@given(TABLE, st.sampled_from([margins, log_margins]), FACTORS, FACTOR)
def test_a_coefficient_and_its_interval_scale_with_their_term(table, function, factors, unit):
    def numbers(factors, unit):
        fit = psm.fit_model(table, scaled(function, factors, lambda k: {"d": factors * unit}))
        limits = fit.confidence_intervals(method="profile").loc["d"]
        of_d = fit.coefficients.d, fit.covariance.d.d**0.5, *limits
        return [fit.g_squared, fit.df, *(unit * np.array(of_d))]

    assert numbers(factors, unit) == pytest.approx(numbers(np.ones(3), 1), rel=1e-5, abs=1e-6)


@settings(max_examples=settings().max_examples // 10)
@given(TABLE, FACTOR, FACTOR)
def test_the_terms_of_a_pair_model_may_have_any_units(table, first, second):
    model = psm.pair_model("symmetry", lambda i, j: {"a": first, "b": second * (j - i)}, name="m")
    fit, plain = (psm.fit_model(table, x) for x in (model, "two_ratios_parameter_symmetry"))
    assert (fit.g_squared, fit.df) == pytest.approx((plain.g_squared, plain.df))
    limits = fit.confidence_intervals().to_numpy() * [[first], [second]]
    assert limits == pytest.approx(plain.confidence_intervals().to_numpy(), rel=1e-6)


@settings(max_examples=6)
@given(st.sampled_from([margins, log_margins]), FACTORS)
def test_a_theorem_holds_or_fails_in_any_units(function, factors):
    whole, lacking = scaled(function, factors), scaled(function, factors * [1, 1, 0])
    true, false = (
        psm.validate_decomposition("symmetry", ["quasi_symmetry", part], shapes=[4], rng=0)
        for part in (whole, lacking)
    )
    assert (true.holds, true.df_add_up, true.orthogonal, false.holds) == (True, True, True, False)


@pytest.mark.parametrize("scores", [1000 * np.arange(1.0, 6), np.arange(2001.0, 2006)])
def test_moments_of_large_scores_are_all_tested(scores):
    fit, plain = (psm.fit_model(BRITAIN, moments(3, x)) for x in (scores, np.arange(1.0, 6)))
    assert (fit.df, fit.g_squared) == (3, pytest.approx(plain.g_squared, rel=1e-5))


def test_as_many_moments_as_a_margin_has_are_marginal_homogeneity():
    table = np.random.default_rng(1).poisson(30, (8, 8))
    fit, plain = (
        psm.fit_model(table, x) for x in (moments(7, np.arange(1.0, 9)), "marginal_homogeneity")
    )
    assert (fit.df, fit.g_squared) == (7, pytest.approx(plain.g_squared, rel=1e-6))


@pytest.mark.parametrize("function", [margins, log_margins])
def test_a_value_that_is_only_rounding_error_is_no_equation(function):
    def with_nothing(p):
        return [*function(p), 1e9 * (p.sum(0).sum() - p.sum(1).sum()), p.sum() - 1]

    assert psm.fit_model(SPARSE + 1, psm.define_model(with_nothing, name="m")).df == 3


@pytest.mark.long
def test_a_limit_far_from_its_estimate_is_finite():
    def odds(p):
        i, j = np.triu_indices(len(p), 1)
        return p[j, i] / p[i, j]

    table = [[10, 1, 0], [20, 10, 1], [15, 25, 10]]
    fit = psm.fit_model(table, psm.define_model(odds, lambda k: {"d": 1}, name="odds"))
    in_logs = psm.fit_model(table, "conditional_symmetry").confidence_intervals(method="profile")
    limits = fit.confidence_intervals(method="profile").iloc[0].tolist()
    assert limits == pytest.approx(np.exp(-in_logs.iloc[0])[::-1])


@pytest.mark.parametrize("table", [BRITAIN, np.triu(BRITAIN.to_array(), -2)])
def test_powers_of_calendar_years_are_not_aliased(table):
    def cubic(origin):
        def terms(i, j):
            return {f"i{k}": (origin + i) ** k for k in (1, 2, 3)} | {"j": pd.Categorical(j)}

        return psm.fit_model(table, psm.loglinear_model(terms, name="cubic"))

    years, plain = cubic(2000.0), cubic(0)
    assert (years.df, years.g_squared) == (17, pytest.approx(plain.g_squared, rel=1e-6))
    assert years.coefficients.i3 == pytest.approx(plain.coefficients.i3, rel=1e-5)


@pytest.mark.parametrize("model", ["palindromic_symmetry", "marginal_homogeneity"])
@pytest.mark.parametrize("times", [10**3, 10**9])
def test_a_multiple_of_a_table_has_its_df(model, times):
    table = np.array(
        [[52, 18, 2, 1, 0], [30, 29, 5, 1, 0], [0, 2, 19, 2, 3], [1, 3, 9, 30, 6], [0, 0, 1, 5, 55]]
    )
    fit, plain = psm.fit_model(times * table, model), psm.fit_model(table, model)
    assert (fit.df, fit.g_squared) == (plain.df, pytest.approx(times * plain.g_squared))
