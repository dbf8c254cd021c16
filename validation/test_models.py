"""Tests and fits against R's own, on dense and sparse tables drawn by hypothesis."""

import numpy as np
import pytest
from hypothesis import assume, event, given, settings
from hypothesis import strategies as st

import pysymmeasure as psm

CUMULATIVE = "cumulative_diagonals_parameter_symmetry"
DENSE, SPARSE = st.integers(1, 80), st.sampled_from([0, 0, 0, 1, 2, 3, 9])
# R's optimiser takes a good part of a second for each table.
fewer = settings(max_examples=settings().max_examples // 5)


@st.composite
def tables(draw, counts=(DENSE, SPARSE), shapes=((3, 3), (4, 4), (5, 5), (2, 2))):
    shape = draw(st.sampled_from(shapes))
    size = int(np.prod(shape))
    cells = draw(st.lists(draw(st.sampled_from(counts)), min_size=size, max_size=size))
    assume(any(cells))
    return np.reshape(cells, shape)


def has_movers(cells):
    return cells.sum() > np.trace(cells)


@given(cells=tables())
def test_bowker_is_mcnemar_test(r, cells):
    ours = psm.symmetry_test(cells, df="nominal")
    # R returns NaN for an empty pair. A tied pair adds the same 0 to the statistic.
    filled = np.where(cells + cells.T == 0, 1, cells)
    theirs = r.run("function(x) unlist(mcnemar.test(x, correct = FALSE)[1:3])", filled)
    assert [ours.statistic, ours.df, ours.p_value] == pytest.approx(theirs, rel=1e-10)


@given(cells=tables().filter(has_movers))
def test_pairs_are_binom_test_and_holm(r, cells):
    pairs = psm.symmetry_test(cells).pairs.query("first_total + second_total > 0")
    theirs = r.run("pair_tests", cells)
    assert [*pairs.p_value, *pairs.holm_p_value] == pytest.approx(theirs, rel=1e-10)


@given(cells=tables([SPARSE, st.integers(0, 3)], [(3, 3), (4, 4), (2, 2)]).filter(has_movers))
def test_the_exact_test_is_a_sum_over_all_tables(r, cells):
    assume(np.prod(np.triu(cells + cells.T, 1) + 1) < 100_000)
    ours = psm.symmetry_test(cells, method="exact")
    assert [ours.p_value] == pytest.approx(r.run("by_listing", cells), rel=1e-10)


@given(cells=tables().filter(has_movers))
def test_stuart_maxwell_is_coins(r, cells):
    ours = psm.marginal_homogeneity_test(cells)
    theirs = r.run("by_coin", cells)
    assert [ours.statistic, ours.df, ours.asymptotic_p_value] == pytest.approx(theirs, abs=1e-7)


@given(cells=tables())
def test_bhapkar_is_hotellings(r, cells):
    ours = psm.marginal_homogeneity_test(cells, method="bhapkar")
    assume(ours.df == len(cells) - 1 and np.isfinite(ours.statistic))
    assert [ours.statistic] == pytest.approx(r.run("by_hotelling", cells), abs=1e-9)


@pytest.mark.parametrize(
    "model",
    [
        "symmetry",
        "quasi_symmetry",
        "conditional_symmetry",
        "diagonals_parameter_symmetry",
        "linear_diagonals_parameter_symmetry",
        "point_symmetry",
    ],
)
@given(cells=tables())
def test_fits_are_glms(r, model, cells):
    fit = psm.fit_model(cells, model, df="nominal")
    statistics, fitted, odds = np.split(r.run("by_glm", cells, model), [3, 3 + cells.size])
    assert fit.converged
    assert [fit.g_squared, fit.df, fit.aic] == pytest.approx(statistics, abs=1e-6)
    assert fit.fitted.ravel("F") == pytest.approx(fitted, abs=1e-6)
    ours = fit.parameters[["log_estimate", "log_standard_error"]].to_numpy()
    theirs, finite = odds.reshape(2, -1).T, np.isfinite(ours[:, 0])
    assert ours[finite] == pytest.approx(theirs[finite], abs=1e-4)
    # Where we give no finite odds, glm gives a huge standard error, or none.
    assert not (theirs[~finite, 1] < 100).any()


@given(cells=tables())
def test_the_likelihood_ratio_test_is_the_deviance(r, cells):
    ours = psm.symmetry_test(cells, method="likelihood_ratio", df="nominal")
    theirs = r.run("by_glm", cells, "symmetry")[:2]
    assert [ours.statistic, ours.df] == pytest.approx(theirs, abs=1e-6)


@fewer
@given(cells=tables([DENSE]))
def test_quasi_symmetry_is_gnms(r, cells):
    fit = psm.fit_model(cells, "quasi_symmetry")
    assert [fit.g_squared, fit.df] == pytest.approx(r.run("by_gnm", cells), abs=1e-7)


@pytest.mark.parametrize(
    ("model", "order", "shapes"),
    [
        ("marginal_homogeneity", None, [(3, 3), (4, 4), (5, 5)]),
        (CUMULATIVE, None, [(3, 3), (4, 4), (5, 5)]),
        ("marginal_point_symmetry", 1, [(3, 4), (5, 2), (2, 3, 3)]),
        ("marginal_point_symmetry", 2, [(3, 3, 3), (2, 3, 4), (2, 2, 2, 2)]),
    ],
)
@fewer
@given(data=st.data())
def test_no_optimiser_finds_a_better_fit(r, model, order, shapes, data):
    cells = data.draw(tables(shapes=shapes))
    fit = psm.fit_model(cells, model, order=order)
    deviance, violation, nominal_df = r.run("by_slsqp", cells, model, order or 0)
    shares = np.nan_to_num(1 / (1 + np.exp(-fit.parameters.log_estimate.to_numpy())))
    unmet = r.run("model_equations", fit.fitted, model, order or 0, shares)
    assert fit.converged
    assert fit.nominal_df == nominal_df
    assert np.abs(unmet).max() < (1e-8 if cells.all() else 1e-3)
    # In a sparse table the optimiser can stall. Ours meets the model, so it may be the lower.
    if cells.all():
        assert fit.g_squared == pytest.approx(deviance, abs=1e-5)
    elif violation < 1e-9:
        event("same" if abs(fit.g_squared - deviance) < 1e-4 else "ours is better")
        assert fit.g_squared < deviance + 1e-4
    else:
        event("the optimiser failed")
