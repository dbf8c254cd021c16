"""Defining a model, and the mistakes that can be made in that."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.models.assembly import equations_of
from pysymmeasure.models.catalogue import MODELS
from pysymmeasure.models.solving import solve_generally
from tests.samples import codes

BRITAIN = psm.datasets.load("mobility_britain")
SPARSE = np.array([[9, 4, 0, 1], [0, 7, 3, 0], [1, 0, 8, 5], [0, 2, 1, 6]])


def triangles(p):
    upper = np.triu_indices(len(p), 1)
    return p[upper], p.T[upper]


def cuts(p):
    places = range(1, len(p))
    return [p[:i, i:].sum() for i in places], [p[i:, :i].sum() for i in places]


def log_ratios(tables):
    i, j = np.triu_indices(tables.shape[1], 1)
    return np.log(tables[:, i, j] / tables[:, j, i])


def constant(*positions):
    return {"delta": 1}


def symmetric_pairs(i, j):
    return pd.Categorical(np.minimum(i, j) * 100 + np.maximum(i, j))


SAME_MODELS = [
    ("conditional_symmetry", psm.pair_model("symmetry", constant, name="a")),
    ("conditional_symmetry", psm.pair_model(triangles, constant, name="b")),
    (
        "conditional_symmetry",
        psm.define_model(log_ratios, constant, name="c", vectorized=True),
    ),
    (
        "conditional_symmetry",
        psm.loglinear_model(lambda i, j: {"pair": symmetric_pairs(i, j), "delta": i < j}, name="d"),
    ),
    (
        "extended_marginal_homogeneity",
        psm.pair_model("ordinal_marginal_homogeneity", constant, name="e"),
    ),
    ("extended_marginal_homogeneity", psm.pair_model(cuts, constant, name="f")),
    (
        "extended_marginal_homogeneity",
        psm.pair_model(cuts, constant, link=lambda q: np.log(q / (1 - q)), name="g"),
    ),
]


@pytest.mark.parametrize("table", [BRITAIN, SPARSE], ids=["dense", "sparse"])
@pytest.mark.parametrize(("name", "model"), SAME_MODELS, ids=lambda x: getattr(x, "name", x))
def test_each_way_to_define_a_model_gives_the_same_fit(table, name, model):
    ours, theirs = psm.fit_model(table, name), psm.fit_model(table, model)
    assert (theirs.converged, theirs.df, theirs.nominal_df) == (True, ours.df, ours.nominal_df)
    assert theirs.g_squared == pytest.approx(ours.g_squared, abs=1e-6)
    assert theirs.coefficients["delta"] == pytest.approx(ours.coefficients.iloc[0], abs=1e-5)
    variance = theirs.covariance.loc["delta", "delta"]
    assert variance == pytest.approx(ours.covariance.iloc[0, 0], rel=1e-4)
    limits = theirs.confidence_intervals(method="profile", coefficients="delta").to_numpy()
    assert limits == pytest.approx(ours.confidence_intervals(method="profile").to_numpy(), abs=1e-4)


@pytest.mark.parametrize(
    "name", [name for name, x in MODELS.items() if not (x.estimated_scores or x.is_proportional)]
)
@settings(max_examples=settings().max_examples // 10)
@given(cells=st.lists(st.sampled_from([1, 0, 0, 2, 5, 30]), min_size=16, max_size=16).filter(any))
def test_each_faster_solver_agrees_with_the_general_one(name, cells):
    counts = np.array(cells, dtype=float)
    fit = psm.fit_model(counts.reshape(4, 4), name)
    general = solve_generally(equations_of(MODELS[name], [range(4)] * 2), counts)
    observed = counts > 0
    assert general.converged
    assert general.nominal_df == fit.nominal_df
    assert general.fitted[observed] == pytest.approx(fit.fitted.ravel()[observed], abs=1e-5)
    if fit.fitted.all() and observed.all():
        assert general.covariance == pytest.approx(fit.covariance.to_numpy(), rel=1e-5, abs=1e-8)
    if MODELS[name].solver:
        slower = psm.fit_model(counts.reshape(4, 4), replace(MODELS[name], solver=None))
        assert slower.df == fit.df == general.df
        pd.testing.assert_series_equal(slower.coefficients, fit.coefficients, atol=1e-6)
        pd.testing.assert_frame_equal(slower.covariance, fit.covariance, atol=1e-6)


def test_the_highest_of_several_maxima_is_found():
    cells = np.zeros((6, 6))
    cells[[2, 2, 3, 3, 5], [0, 3, 3, 4, 2]] = 1, 4, 1, 3, 1
    # From the data alone, Newton's method stops at 9.53.
    fit = psm.fit_model(cells, "cumulative_diagonals_parameter_symmetry")
    assert fit.g_squared == pytest.approx(7.754415, abs=1e-6)
    either = psm.define_model(lambda p: (p[0, 0] - 0.1) * (p[0, 0] - 0.62), name="either")
    fit = psm.fit_model([[34, 22], [22, 22]], either)
    assert fit.fitted[0, 0] == pytest.approx(62)
    assert "several_maxima" in codes(fit)


def test_aliased_terms_and_redundant_equations_do_no_harm():
    twice = psm.pair_model("symmetry", lambda i, j: {"a": j - i, "b": 2 * (j - i)}, name="twice")
    fit = psm.fit_model(BRITAIN, twice)
    assert (list(fit.coefficients.index), fit.df) == (["a"], 9)
    assert "terms_aliased" in codes(fit)
    independence = psm.define_model(lambda p: p - np.outer(p.sum(1), p.sum(0)), name="I")
    cells = np.array([[10, 20, 30], [20, 25, 5]])
    fit = psm.fit_model(cells, independence)
    assert fit.df == 2
    assert fit.fitted == pytest.approx(np.outer(cells.sum(1), cells.sum(0)) / cells.sum())


def test_redundant_equations_are_not_counted_where_all_their_slopes_vanish():
    """RC association says that the log odds ratios have rank 1, so that their minors are 0."""

    def minors(p):
        odds = np.diff(np.diff(np.log(p), axis=1), axis=2)
        products = np.einsum("nij,nkl->nikjl", odds, odds)
        first, second = np.triu_indices(odds.shape[1], 1)
        return (products - products.swapaxes(3, 4))[:, first, second][..., first, second]

    rank_one = psm.define_model(minors, name="rank one", vectorized=True)
    cells = [[60, 41, 22, 9], [43, 52, 38, 24], [20, 45, 55, 47], [11, 19, 44, 70]]
    ours, known = (psm.fit_model(cells, model) for model in (rank_one, "rc_association"))
    assert (ours.df, known.df) == (4, 4)
    assert ours.g_squared == pytest.approx(known.g_squared, rel=1e-6)


def test_terms_get_the_scores():
    model = psm.pair_model(
        "symmetry", lambda i, j, scores: {"beta": scores[j - 1] - scores[i - 1]}, name="scored"
    )
    for scores in (None, [0, 1, 4, 5, 9]):
        theirs = psm.fit_model(BRITAIN, model, scores=scores)
        ours = psm.fit_model(BRITAIN, "ordinal_quasi_symmetry", scores=scores)
        assert theirs.g_squared == ours.g_squared


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (psm.pair_model("symmetry", lambda i: {"a": 1}, name="mine"), "2 arrays of positions"),
        (psm.pair_model("symmetry", lambda i, j: j - i, name="mine"), "must return a mapping"),
        (psm.pair_model("symmetry", lambda i, j: {"a": [1, 2]}, name="mine"), "'a' has 2 values"),
        (psm.pair_model("symmetry", lambda i, j: {"a": "x"}, name="mine"), "must be a number"),
        (psm.loglinear_model(lambda i, j: {"a": 1 / (i - j)}, name="mine"), "missing or infinite"),
        (psm.loglinear_model(lambda i, j: {}["a"], name="mine"), "KeyError"),
        (psm.define_model(lambda p: p[9, 9], name="mine"), "IndexError"),
        (psm.define_model(lambda p: None, name="mine"), "must return numbers"),
        (psm.define_model(lambda p: np.log(-p), name="mine"), "missing or infinite"),
        (psm.define_model(lambda p: p[0, 0] + 1, name="mine"), "No table with positive cells"),
        (psm.define_model(lambda p: p.sum(), name="mine", vectorized=True), "a row for each"),
        (psm.pair_model(lambda p: (p[0], p[1, :2]), name="mine"), "pairs"),
    ],
)
def test_a_mistake_names_the_model_and_the_cause(model, cause):
    with pytest.raises(psm.InputError, match=f"'mine'.*{cause}"):
        psm.fit_model(BRITAIN, model)


def test_a_function_is_not_taken_for_the_model_of_its_name():
    def symmetry(p):
        return p[0, 1] - p[1, 0]

    for function in (symmetry, psm.define_measure(symmetry, name="mean_equality")):
        with pytest.raises(psm.InputError, match="is no model"):
            psm.fit_model(BRITAIN, function)
    assert psm.fit_model(BRITAIN, psm.define_model(symmetry, name="symmetry")).df == 1
    assert psm.fit_model(BRITAIN, psm.symmetry).df == 10


def test_a_table_past_the_limits_or_a_survey_is_refused():
    curved = psm.define_model(lambda p: p[0, 0] * p[1, 1] - p[0, 1] * p[1, 0], name="curved")
    with pytest.raises(psm.InputError, match=r"curved.*the limit"):
        psm.fit_model(np.ones((17, 17)), curved)
    rows = {"x": [1, 2, 1, 2], "y": [1, 1, 2, 2], "w": [1.5, 1, 2, 1]}
    with pytest.raises(psm.InputError, match="not valid for weighted data"):
        psm.fit_model(psm.Table.from_records(rows, ["x", "y"], weights="w"), curved)


@pytest.mark.parametrize("model", ["quasi_symmetry", "palindromic_symmetry", SAME_MODELS[1][1]])
def test_a_fit_can_be_pickled(model):
    fit = psm.fit_model(BRITAIN, model)
    again = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(
        again.confidence_intervals(method="profile"), fit.confidence_intervals(method="profile")
    )


def test_the_name_of_a_coefficient_is_no_formula_in_a_csv():
    model = psm.pair_model("symmetry", lambda i, j: {"=1+1": 1}, name="m")
    limits = psm.fit_model(SPARSE.T, model).confidence_intervals(method="profile")
    low, high = limits.iloc[0]
    assert limits.to_csv(float_format="%.1f").splitlines()[1] == f"'=1+1,{low:.1f},{high:.1f}"
