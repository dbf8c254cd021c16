import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import log_ndtr, ndtri
from scipy.stats import norm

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


def test_an_infinite_coefficient_has_one_finite_limit():
    one_way = [[5, 3, 2], [0, 5, 4], [0, 0, 5]]
    # All 9 moves go up, so the share q has 2 · 9 log(1 / q) = 3.84 at its limit.
    share = np.exp(-(norm.ppf(0.975) ** 2) / 18)
    for model in ("conditional_symmetry", "extended_marginal_homogeneity"):
        fit = psm.fit_model(one_way, model)
        assert (fit.coefficients.tolist(), fit.on_boundary) == ([np.inf], True)
        assert fit.confidence_intervals(method="profile").high.iloc[0] == np.inf
        assert "infinite" in str(fit)
    limits = psm.fit_model(one_way, "conditional_symmetry").confidence_intervals(method="profile")
    assert limits.low.iloc[0] == pytest.approx(np.log(share / (1 - share)))
    bounded = psm.fit_model(
        one_way, psm.pair_model("symmetry", constant, link="identity", name="b")
    )
    assert bounded.confidence_intervals(method="profile").iloc[0].tolist() == pytest.approx(
        [2 * share - 1, 1], 1e-4
    )


def test_a_coefficient_with_no_data_is_not_estimable():
    model = psm.pair_model("symmetry", lambda i, j: {"d": pd.Categorical(j - i)}, name="steps")
    fit = psm.fit_model([[5, 3, 0], [1, 5, 4], [0, 2, 5]], model)
    assert np.isnan(fit.coefficients["d[2]"])
    assert "not estimable: d[2]" in str(fit)
    assert fit.confidence_intervals(method="profile").loc["d[2]"].tolist() == [-np.inf, np.inf]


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


def test_an_own_link_that_cannot_be_computed_at_an_observed_cell_is_flagged():
    cells = np.diag([10**6] * 5, 1) + np.diag([100] * 5, -1) + np.diag([1], -5)
    assert not psm.fit_model(cells, PROBIT).reliable


@pytest.mark.long
def test_an_interval_ends_only_where_the_quantity_does():
    def log_odds(p):
        return np.log(np.triu(p, 1).sum() / np.tril(p, -1).sum())

    one_way, constant = [[3, 6], [0, 4]], lambda i: {"c": 1}
    endless = psm.define_model(log_odds, constant, name="odds")
    assert (
        psm.fit_model([[3, 0], [0, 4]], endless).confidence_intervals(method="profile").low.item()
        == -np.inf
    )
    bounded = psm.pair_model("symmetry", lambda i, j: {"c": 1}, link="identity", name="share")
    high = psm.fit_model(one_way, bounded).confidence_intervals(method="profile").high.item()
    assert high == pytest.approx(1, abs=1e-4)


def test_a_coefficient_at_the_end_of_its_range_has_only_a_profile_interval():
    def kappa(p):
        by_chance = p.sum(0) @ p.sum(1)
        return (np.trace(p) - by_chance) / (1 - by_chance)

    fit = psm.fit_model([[10, 0], [0, 10]], psm.define_model(kappa, constant, name="kappa"))
    assert fit.confidence_intervals(method="wald").isna().all(axis=None)
    # With equal margins, κ is 2 q - 1 for a share q that agrees, and G² is -40 log q.
    least_agreeing = np.exp(-(ndtri(0.975) ** 2) / 40)
    limits = fit.confidence_intervals(method="profile").iloc[0].tolist()
    assert limits == pytest.approx([2 * least_agreeing - 1, 1])


def test_a_branch_that_only_uneven_tables_reach_refutes_a_theorem():
    def ridit(p):
        rows, columns = p.sum(2), p.sum(1)
        return (columns * (rows.cumsum(1) - rows / 2)).sum(1) - 0.5

    parts = ["two_ratios_parameter_symmetry", "global_symmetry"]
    parts.append(psm.define_model(ridit, name="ridit", vectorized=True))
    for seed in range(4):
        table = psm.validate_decomposition("symmetry", parts, shapes=[4], rng=seed).counterexample
        assert max(psm.fit_model(table, part).g_squared for part in parts) < 1e-3
        assert psm.fit_model(table, "symmetry").g_squared > 1000


def test_the_name_of_a_coefficient_is_no_formula_in_a_csv():
    model = psm.pair_model("symmetry", lambda i, j: {"=1+1": 1}, name="m")
    limits = psm.fit_model(SPARSE.T, model).confidence_intervals(method="profile")
    low, high = limits.iloc[0]
    assert limits.to_csv(float_format="%.1f").splitlines()[1] == f"'=1+1,{low:.1f},{high:.1f}"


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
