import json
import math
import re

import numpy as np
import pytest
from scipy import stats

import pysymmeasure as psm
from pysymmeasure.models import constrained, loglinear, newton, quasi_symmetry
from pysymmeasure.models.catalogue import MODELS
from pysymmeasure.models.limits import MOST_ENTRIES, check_columns
from tests.samples import CELLS, codes, subjects


@pytest.mark.parametrize("model", [name for name in MODELS if name != "unidiff"])
def test_a_fit_is_consistent_with_itself(model):
    fit = psm.fit_model(psm.datasets.load("mobility_britain"), model)
    assert fit.fitted.sum() == pytest.approx(3500)
    assert (fit.residuals**2).sum() == pytest.approx(fit.x_squared)
    assert (fit.deviance_residuals**2).sum() == pytest.approx(fit.g_squared)
    assert (fit.converged, fit.on_boundary) == (True, False)
    assert f"{fit.g_squared:.2f}" in str(fit)
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["df"] == fit.to_frame().df[0]


@pytest.mark.parametrize(
    "model",
    [
        "symmetry",
        "marginal_homogeneity",
        "conditional_symmetry",
        "diagonals_parameter_symmetry",
        "point_symmetry",
        "marginal_point_symmetry",
    ],
)
def test_a_fitted_table_has_no_departure(model):
    fitted = psm.fit_model(psm.datasets.load("mobility_britain"), model).fitted
    assert getattr(psm, model)(fitted).estimate < 1e-20


def test_an_empty_cell_can_get_a_positive_fit():
    fit = psm.fit_model([[4, 6], [0, 3]], "marginal_homogeneity")
    assert fit.fitted == pytest.approx(np.array([[4, 3], [3, 3]]))
    assert fit.g_squared == pytest.approx(12 * math.log(2))


@pytest.mark.parametrize("model", [name for name in MODELS if MODELS[name].coefficient_names])
def test_infinite_odds_are_reported_as_a_boundary(model):
    fit = psm.fit_model([[5, 3, 2], [0, 5, 4], [0, 0, 5]], model)
    assert (fit.on_boundary, fit.converged, fit.df, fit.p_value) == (True, True, 0, 1)
    assert "boundary" in codes(fit)
    assert fit.g_squared == pytest.approx(0, abs=1e-6)
    assert np.isinf(fit.parameters.estimate).all()
    assert fit.parameters.standard_error.isna().all()
    json.dumps(fit.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("module", "model"),
    [
        (quasi_symmetry, "quasi_symmetry"),
        (constrained, "marginal_homogeneity"),
        (newton, "cumulative_diagonals_parameter_symmetry"),
        (loglinear, "extended_quasi_symmetry"),
    ],
)
def test_a_fit_that_did_not_converge_says_so(module, model, monkeypatch):
    monkeypatch.setattr(module, "MOST_ITERATIONS", 1)
    fit = psm.fit_model(psm.datasets.load("mobility_britain"), model)
    assert not fit.converged
    assert not fit.reliable
    assert fit.confidence_intervals().isna().all(axis=None)
    assert "not_converged" in codes(fit)
    numbers = fit.to_frame(components=True)[["statistic", "p_value", "relative_aic", "estimate"]]
    assert numbers.isna().all(axis=None) and not re.search(r"\d\.\d", str(fit))
    with pytest.raises(psm.InputError, match="did not converge"):
        psm.compare_fits(fit, fit)


def test_orders_of_marginal_point_symmetry_are_nested():
    cells = np.random.default_rng(0).poisson(20, (3, 3, 3))
    fits = [psm.fit_model(cells, "marginal_point_symmetry", order=h) for h in (1, 2, 3)]
    assert [fit.df for fit in fits] == [3, 9, 13]
    assert fits[0].g_squared < fits[1].g_squared < fits[2].g_squared
    assert fits[2].g_squared == psm.fit_model(cells, "point_symmetry").g_squared
    assert psm.fit_model(cells, "marginal_point_symmetry", h=2.0).df == 9
    for axis in range(3):
        margin = fits[1].fitted.sum(axis=axis)
        assert margin == pytest.approx(np.flip(margin))


def test_cumulative_odds_have_the_spread_that_their_standard_errors_say():
    model = "cumulative_diagonals_parameter_symmetry"
    fit = psm.fit_model(100 * np.array(CELLS), model)
    samples = np.random.default_rng(0).poisson(fit.fitted, (400, 3, 3))
    spread = np.std([psm.fit_model(x, model).parameters.log_estimate for x in samples], axis=0)
    assert spread == pytest.approx(fit.parameters.log_standard_error, rel=0.12)


@pytest.mark.parametrize(
    ("table", "model", "options", "message"),
    [
        (CELLS, "quasi", {}, "Unknown model"),
        (CELLS, "conditional_symmetry", {"order": 1}, "has no `order`"),
        (CELLS, "symmetry", {"df": "all"}, "Unknown df"),
        (CELLS, "marginal_point_symmetry", {"order": 3}, "order must be at most 2"),
        (CELLS, "marginal_point_symmetry", {"order": 1, "h": 1}, "either"),
        ([[1, 2, 3], [4, 5, 6]], "symmetry", {}, "square table"),
        ([[3]], "symmetry", {}, "two categories"),
        (np.ones((60, 60)), "cumulative_diagonals_parameter_symmetry", {}, "The limits are"),
        (psm.Table.from_records(subjects(), ["before", "after"]), "point_symmetry", {}, "`levels`"),
    ],
)
def test_refusals(table, model, options, message):
    with pytest.raises(psm.InputError, match=message):
        psm.fit_model(table, model, **options)


@pytest.mark.parametrize(
    ("cells", "model"),
    [
        ([[0, 0], [299, 0]], "marginal_point_symmetry"),
        ([[42, 0, 207], [0, 276, 110], [289, 225, 269]], "cumulative_diagonals_parameter_symmetry"),
    ],
)
def test_a_fit_that_has_settled_is_converged(cells, model):
    assert psm.fit_model(cells, model).converged


def test_nested_fits_need_one_rule_for_their_df():
    cells = [[10, 6, 3, 0], [2, 10, 6, 0], [2, 2, 10, 7], [0, 0, 1, 9]]
    simple = psm.fit_model(cells, "symmetry", df="nominal")
    with pytest.raises(psm.InputError, match="same rule"):
        psm.compare_fits(simple, psm.fit_model(cells, "quasi_symmetry"))


def test_the_cumulative_fit_is_at_its_maximum():
    """The value solves the likelihood equations in 40-digit arithmetic."""
    placebo = psm.datasets.load("insomnia_placebo")
    fit = psm.fit_model(placebo, "cumulative_diagonals_parameter_symmetry")
    assert fit.x_squared == pytest.approx(3.797684895030756, abs=1e-9)


def test_a_filled_cell_is_named_where_the_model_is_not_loglinear():
    one_way = [[5, 4, 0], [0, 5, 4], [0, 0, 5]]
    notes = {note.code: str(note) for note in psm.fit_model(one_way, "marginal_homogeneity").notes}
    assert notes["empty_cells_filled"].endswith("empty cells: (3, 1).")
    assert "empty_cells_filled" not in {n.code for n in psm.fit_model(one_way, "symmetry").notes}


@pytest.mark.parametrize(("rule", "df"), [("adjusted", 2), ("nominal", 3)])
def test_the_p_value_is_on_the_df_that_was_asked_for(rule, df):
    one_empty_pair = [[10, 8, 0], [2, 12, 9], [0, 3, 11]]
    fit = psm.fit_model(one_empty_pair, "symmetry", df=rule)
    assert (fit.df, fit.nominal_df) == (df, 3)
    assert fit.asymptotic_p_value == pytest.approx(stats.chi2.sf(fit.g_squared, df))
    assert fit.distribution == ("asymptotic" if rule == "nominal" else "simulated")


def test_a_fit_converges_where_some_counts_are_millions_of_times_others():
    few = np.zeros((5, 5))
    few[[1, 2, 4, 2, 3], [4, 4, 0, 2, 4]] = 9, 9, 9, 2, 3
    model = "extended_marginal_homogeneity"
    fit = psm.fit_model(np.maximum(few * 10**6, 1), model)
    assert fit.converged
    assert fit.g_squared / 10**6 == pytest.approx(psm.fit_model(few, model).g_squared, abs=1e-3)


@pytest.mark.parametrize("upper", [1, 3, 300_000, 39 * 10**9])
def test_conditional_symmetry_has_the_digits_of_its_closed_form(upper):
    fit = psm.fit_model([[5, upper, 0], [0, 5, 0], [1, 0, 5]], "conditional_symmetry")
    (row,) = fit.parameters.itertuples()
    assert row.estimate == pytest.approx(upper, rel=1e-12)
    assert row.log_standard_error == pytest.approx(math.sqrt(1 / upper + 1), rel=1e-12)


def test_triangles_with_equal_totals_have_a_log_odds_of_exactly_zero():
    rng = np.random.default_rng(0)
    for _ in range(20):
        table = np.triu(rng.poisson(3, (5, 5)), 1)
        table[np.tril_indices(5, -1)] = rng.permutation(table[np.triu_indices(5, 1)])
        assert psm.fit_model(table, "conditional_symmetry").coefficients.tolist() == [0]


def test_a_fit_converges_where_the_odds_of_far_cells_are_past_any_float():
    table = np.diag(np.full(199, 10**9), 1)
    table[1, 0] = table[0, 199] = 1
    fit = psm.fit_model(table, "linear_diagonals_parameter_symmetry")
    # The far corner is fitted exactly, so the first diagonals settle the odds.
    assert fit.converged
    assert fit.parameters.estimate[0] == pytest.approx(199 * 10**9, rel=1e-9)


def test_empty_cells_that_pull_a_coefficient_both_ways_do_not_vanish():
    model = psm.loglinear_model(lambda i, j: {"beta": j - i}, name="trend")
    fit = psm.fit_model([[6, 0], [0, 2]], model)
    assert fit.fitted == pytest.approx(np.full((2, 2), 2))


def test_one_column_of_terms_is_taken_for_a_table_of_any_size():
    check_columns(1, 2 * MOST_ENTRIES)
    with pytest.raises(psm.InputError, match="The limits are"):
        check_columns(2, MOST_ENTRIES)
