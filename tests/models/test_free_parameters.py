"""Free parameters, scores that come from the data, and proportional groups."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize, minimize_scalar

import pysymmeasure as psm

ACTIVE = psm.datasets.load("insomnia_active").to_array()
COUNTRIES = {x: psm.datasets.load(f"mobility_{x}").to_array() for x in ("britain", "denmark")}
BRITAIN = COUNTRIES["britain"]
SPARSE = np.array([[9, 4, 0, 1], [0, 7, 3, 0], [1, 0, 8, 5], [0, 2, 1, 6]])
ORDINAL, RC, HOMOGENEOUS = "ordinal_quasi_symmetry", "rc_association", "homogeneous_rc_association"


def codes(fit):
    return [note.code for note in fit.notes]


def margins(i, j):
    return {"row": pd.Categorical(i), "column": pd.Categorical(j)}


def own_homogeneous(start):
    return psm.loglinear_model(
        lambda i, j, u: margins(i, j) | {"phi": u[i - 1] * u[j - 1]},
        free=lambda shape: {"u": start(np.arange(shape[0]))},
        name="own",
    )


def with_power(pairs="symmetry", power=None):
    if power is not None:
        return psm.pair_model(pairs, lambda i, j: {"b": (j - i) ** power}, name="fixed")
    return psm.pair_model(
        pairs, lambda i, j, a: {"b": (j - i) ** a}, free=lambda _: {"a": 1}, name="free"
    )


@pytest.mark.parametrize("pairs", ["symmetry", "cumulative_symmetry"])
def test_a_free_parameter_has_the_estimate_and_interval_of_its_profile(pairs):
    def g_squared(power):
        return psm.fit_model(ACTIVE, with_power(pairs, power)).g_squared

    fit, best = psm.fit_model(ACTIVE, with_power(pairs)), minimize_scalar(g_squared, (0, 1))
    assert (fit.g_squared, fit.df) == (pytest.approx(best.fun), 4)
    assert fit.free_parameters == {"a": pytest.approx(best.x, abs=1e-4)}
    low, high = fit.confidence_intervals(method="profile", coefficients="a").loc["a"]
    assert [g_squared(low), g_squared(high)] == pytest.approx([best.fun + 3.841459] * 2)
    assert fit.covariance.a.a**0.5 == pytest.approx((high - low) / 3.92, rel=0.15)


@pytest.mark.parametrize(
    "start",
    [lambda u: u, lambda u: 0 * u, lambda u: 1e-6 * u, lambda u: 1e6 * u, lambda u: 2000 + u],
)
def test_what_is_not_identified_has_no_error_whatever_the_start(start):
    fit, built_in = (psm.fit_model(BRITAIN, x) for x in (own_homogeneous(start), HOMOGENEOUS))
    assert (fit.g_squared, fit.df) == (pytest.approx(built_in.g_squared), 12)
    assert np.isnan(fit.covariance.phi.phi) and "not_identified" in codes(fit)
    assert fit.confidence_intervals(coefficients="phi").isna().all(axis=None)
    u, scores = fit.free_parameters["u"], built_in.free_parameters["scores"]
    assert fit.coefficients.phi * (u[1] - u[0]) ** 2 == pytest.approx(
        built_in.coefficients.phi * (scores[1] - scores[0]) ** 2, rel=1e-4
    )


def test_a_negative_association_is_found_from_a_positive_start():
    scores = np.array([-1, 2, 0, -1, 0.5])
    fit = psm.fit_model(np.rint(1e6 * np.exp(-0.3 * np.outer(scores, scores))), HOMOGENEOUS)
    assert fit.g_squared < 1e-4 and fit.coefficients.phi < 0


def test_scores_are_standardised_and_give_the_fit():
    fit = psm.fit_model(BRITAIN[::-1, :4], RC)
    for axis, name in enumerate(["column_scores", "row_scores"]):
        scores, weights = fit.free_parameters[name], fit.observed.sum(axis) / fit.n
        assert [weights @ scores, weights @ scores**2] == pytest.approx([0, 1], abs=1e-9)
        assert scores[-1] > scores[0]
    products = fit.coefficients.phi * np.outer(*fit.free_parameters.values())
    assert np.diff(np.diff(np.log(fit.fitted) - products), axis=0) == pytest.approx(0, abs=1e-7)


def test_the_errors_of_scores_are_their_spread():
    population = psm.fit_model(BRITAIN[:3, :3], RC).fitted
    rng = np.random.default_rng(0)
    fits = [psm.fit_model(rng.poisson(20 * population), RC) for _ in range(40)]
    spreads = np.std([fit.coefficients for fit in fits], axis=0)
    assert np.sqrt(np.diag(fits[0].covariance)) == pytest.approx(spreads, rel=0.4)


def test_a_score_has_a_profile_interval_within_its_range():
    fit = psm.fit_model(10 * BRITAIN, HOMOGENEOUS)
    profile, wald = (fit.confidence_intervals(method=x).to_numpy() for x in ("profile", "wald"))
    assert profile == pytest.approx(wald, abs=0.003)
    weak = psm.fit_model([[11, 9, 10], [10, 12, 9], [9, 10, 12]], RC)
    limits = weak.confidence_intervals(method="profile", coefficients="row_scores[1]")
    assert limits.iloc[0].tolist() == pytest.approx(np.array([-1, 1]) * (92 / 30 - 1) ** 0.5)


@pytest.mark.parametrize(
    ("table", "lambda_"), [(BRITAIN, 0), (SPARSE, 0), (SPARSE, -0.5), (ACTIVE, 1)]
)
def test_ordinal_quasi_symmetry_with_estimated_scores_is_quasi_symmetry(table, lambda_):
    fit = psm.fit_model(table, ORDINAL, scores="estimated", lambda_=lambda_)
    plain = psm.fit_model(table, "quasi_symmetry", lambda_=lambda_)
    assert (fit.g_squared, fit.df) == (pytest.approx(plain.g_squared, abs=1e-5), plain.df)
    scores = fit.free_parameters["scores"]
    assert fit.coefficients.beta * (scores[1:] - scores[0]) == pytest.approx(
        plain.coefficients.to_numpy(), abs=1e-3
    )


def test_scores_whose_origin_matters_are_not_moved():
    squares = psm.pair_model(
        "symmetry", lambda i, j, scores: {"b": scores[i - 1] * scores[j - 1]}, name="products"
    )
    fit = psm.fit_model(BRITAIN, squares, scores="estimated")
    again = psm.fit_model(BRITAIN, squares, scores=fit.free_parameters["scores"])
    assert (again.g_squared, fit.df) == (pytest.approx(fit.g_squared), 5)


@pytest.mark.parametrize("model", [ORDINAL, "mean_equality", "uniform_association"])
def test_ridits_are_those_of_the_mean_margin(model):
    margin = (ACTIVE.sum(0) + ACTIVE.sum(1)) / (2 * ACTIVE.sum())
    fit, given = (
        psm.fit_model(ACTIVE, model, scores=x) for x in ("ridit", margin.cumsum() - margin / 2)
    )
    assert [fit.g_squared, *fit.coefficients] == pytest.approx(
        [given.g_squared, *given.coefficients]
    )
    assert "ridit scores" in str(fit)


def test_a_maximum_at_infinity_and_an_unused_category_are_said_so():
    fit = psm.fit_model([[9, 4, 0, 1], [0, 0, 0, 0], [1, 3, 8, 5], [2, 2, 1, 6]], RC)
    assert (
        fit.on_boundary and fit.coefficients.phi == np.inf and fit.covariance.isna().all(axis=None)
    )
    padded, plain = psm.fit_model(np.pad(BRITAIN, (0, 1)), RC), psm.fit_model(BRITAIN, RC)
    assert (padded.df, padded.g_squared) == (plain.df, pytest.approx(plain.g_squared))
    assert padded.coefficients.dropna().to_dict() == pytest.approx(
        plain.coefficients.to_dict(), abs=1e-5
    )
    assert padded.covariance.phi.phi == pytest.approx(plain.covariance.phi.phi, rel=1e-4)


def test_a_fit_at_infinity_keeps_the_margins():
    for table in np.random.default_rng(0).poisson(2, (8, 5, 5)):
        fit = psm.fit_model(table, RC)
        assert fit.g_squared < psm.fit_model(table, "uniform_association").g_squared
        for axis in (0, 1):
            assert fit.fitted.sum(axis) == pytest.approx(table.sum(axis), abs=0.05)


def test_with_no_association_there_are_no_scores():
    fit = psm.fit_model(np.outer([5, 10, 15], [2, 3, 4]), RC)
    assert fit.coefficients.dropna().to_dict() == {"phi": pytest.approx(0, abs=1e-9)}
    assert (fit.df, fit.p_value) == (1, 1) and "not_identified" in codes(fit)


@pytest.mark.parametrize("model", ["quasi_symmetry", "cumulative_diagonals_parameter_symmetry"])
def test_proportional_groups_lie_between_common_and_apart(model):
    common, proportional, apart = (
        psm.fit_model(COUNTRIES, model, **x) for x in ({"common": True}, {"proportional": True}, {})
    )
    assert [common.df, proportional.df, apart.df] == [16, 15, 12]
    assert common.g_squared > proportional.g_squared > apart.g_squared
    assert psm.compare_fits(proportional, apart, n_resamples=19).df == 3


@pytest.mark.parametrize("model", ["conditional_symmetry", "marginal_cumulative_logit"])
def test_the_multiplier_of_one_coefficient_is_a_ratio(model):
    fit, apart = psm.fit_model(COUNTRIES, model, proportional=True), psm.fit_model(COUNTRIES, model)
    (first, second), variances = apart.coefficients, np.diag(apart.covariance)
    assert fit.coefficients.tolist() == pytest.approx([first, second / first], rel=1e-4)
    by_delta_method = (second / first) ** 2 * (variances / [first**2, second**2]).sum()
    assert fit.covariance.iloc[1, 1] == pytest.approx(by_delta_method, rel=1e-3)


def test_groups_share_the_free_parameters_that_they_name_or_whose_terms_they_share():
    options = [{}, {"common": "scores"}, {"proportional": "phi"}, {"common": "phi"}]
    fits = [psm.fit_model(COUNTRIES, HOMOGENEOUS, **x) for x in options]
    assert [fit.df for fit in fits] == [24, 27, 27, 28]
    assert fits[1].g_squared == pytest.approx(fits[2].g_squared)
    assert list(fits[0].free_parameters) == ["britain: scores", "denmark: scores"]
    assert list(fits[2].free_parameters) == ["scores", "multiplier"]


def test_a_common_term_takes_nothing_from_the_groups_own():
    def cells(i, j):
        return {"cell": pd.Categorical(10 * i + j)} | margins(i, j)

    fit = psm.fit_model(COUNTRIES, psm.loglinear_model(cells, name="m"), common="cell")
    constant = psm.fit_model(COUNTRIES, "unidiff", common=True)
    assert (fit.df, fit.g_squared) == (16, pytest.approx(constant.g_squared))


def test_independence_given_scores_is_not_tested_by_chi_squared():
    """There G² follows the largest root of a Wishart matrix, whatever the counts."""
    table = np.random.default_rng(2).poisson(2000, (5, 5))
    test = psm.compare_fits(psm.fit_model(table, "independence"), psm.fit_model(table, RC))
    noise = np.random.default_rng(0).normal(size=(20000, 4, 4))
    roots = np.linalg.svd(noise, compute_uv=False)[:, 0] ** 2
    assert (test.df, test.distribution) == (7, "simulated")
    assert test.p_value == pytest.approx((roots > test.statistic).mean(), rel=0.25)


def test_rounding_never_makes_scores_look_flat_where_phi_is_0():
    means = 100 * np.outer([1, 2, 4, 9], [20, 6, 2, 1])
    for table in np.random.default_rng(0).poisson(means, (12, 4, 4)):
        fits = psm.fit_models(table, ["independence", HOMOGENEOUS]).values()
        assert psm.compare_fits(*fits, n_resamples=19).distribution == "simulated"


def test_a_nested_test_that_no_draws_can_settle_is_refused():
    fits = psm.fit_models(BRITAIN + BRITAIN.T + np.eye(5, k=1), ["symmetry", with_power()]).values()
    with pytest.raises(psm.InputError, match="say too little of the free parameters"):
        psm.compare_fits(*fits)
    assert psm.compare_fits(*fits, distribution="asymptotic").df == 2


def test_the_interval_of_phi_has_both_signs_where_both_fit():
    cells = np.array([[2, 5, 1, 1], [0, 4, 3, 4], [0, 0, 0, 3], [2, 2, 3, 5]])
    fit = psm.fit_model(cells, HOMOGENEOUS, distribution="asymptotic")
    high = fit.confidence_intervals(method="profile", coefficients="phi").loc["phi"].iloc[1]
    assert fit.coefficients["phi"] < 0 < high

    def g_squared(scores):
        weights = cells.sum(0) + cells.sum(1)
        scores = scores - np.average(scores, weights=weights)
        fitted = np.exp(high * np.outer(scores, scores) / np.average(scores**2, weights=weights))
        for _ in range(100):
            fitted *= (cells.sum(1) / fitted.sum(1))[:, np.newaxis]
            fitted *= cells.sum(0) / fitted.sum(0)
        return 2 * cells[cells > 0] @ np.log(cells[cells > 0] / fitted[cells > 0])

    least = min(minimize(g_squared, start).fun for start in np.eye(4))
    assert least - fit.g_squared == pytest.approx(3.841459, abs=1e-3)


def test_a_decomposition_takes_free_parameters():
    estimated = psm.built_in_model(ORDINAL, scores="estimated")
    true, false = (
        psm.validate_decomposition(x, [estimated], shapes=[3], rng=0)
        for x in ("quasi_symmetry", ORDINAL)
    )
    assert (true.holds, true.df_add_up, false.holds) == (True, True, False)


def test_such_fits_are_claimed_pickled_and_planned(tmp_path):
    textbook = {"distribution": "asymptotic"}
    unidiff, constant = (
        psm.fit_model(COUNTRIES, "unidiff", common=x, **textbook) for x in (None, True)
    )
    results = [
        unidiff,
        unidiff.confidence_intervals(method="profile", coefficients="multiplier[denmark]"),
        psm.compare_fits(constant, unidiff, **textbook),
        psm.fit_model(COUNTRIES, "unidiff", proportional=False, **textbook),
        psm.fit_models(ACTIVE, [ORDINAL, "uniform_association"], scores="estimated"),
        psm.fit_model(COUNTRIES, ORDINAL, scores="ridit", proportional="beta"),
        psm.simulate_power(
            psm.built_in_model("unidiff"), COUNTRIES, n=3000, replications=3, rng=0, **textbook
        ),
    ]
    psm.save_claims(results, tmp_path / "claims.toml")
    assert psm.check_claims(tmp_path / "claims.toml").passed
    assert pickle.loads(pickle.dumps(results[5])).p_value == results[5].p_value


@pytest.mark.parametrize(
    ("table", "model", "options", "message"),
    [
        (np.ones((3, 3, 3)), RC, {}, "needs two variables"),
        (BRITAIN, "unidiff", {}, "compares groups"),
        (BRITAIN, ORDINAL, {"proportional": True}, "is for groups"),
        (BRITAIN, ORDINAL, {"scores": "midranks"}, "estimated"),
        (BRITAIN, "mean_equality", {"scores": "estimated"}, "stand in a model's terms"),
        (BRITAIN, HOMOGENEOUS, {"scores": range(5)}, "has no `scores`"),
        (BRITAIN[:4], "uniform_association", {"scores": "ridit"}, "same categories"),
        (COUNTRIES, "symmetry", {"proportional": True}, "no term that could be"),
        (COUNTRIES, RC, {"proportional": "phi", "common": "phi"}, "both common and"),
        (BRITAIN, own_homogeneous(lambda u: u * np.nan), {}, "must be finite numbers"),
        (BRITAIN, own_homogeneous(lambda u: np.arange(300)), {}, "the limit is 200"),
    ],
)
def test_what_cannot_be_fitted_is_named(table, model, options, message):
    with pytest.raises(psm.InputError, match=message):
        psm.fit_model(table, model, **options)


NO_DIAGONAL = {
    "rc": "75 29 26 26 19  46 20 14 30 23  32 37 25 41 17  29 42 20 32 29  13 13 30 92 54",
    "homogeneous": "74 21 47 58 12  46 33 41 39 14  40 40 43 28 20  23 27 34 47 40  8 29 54 31 66",
    "ridge": "130 53 23 8 21  105 53 18 25 11  32 18 28 48 43  18 17 44 75 56  6 21 42 37 78",
}


def five_by_five(name):
    return np.array(NO_DIAGONAL[name].split(), dtype=int).reshape(5, 5)


@pytest.mark.parametrize(
    ("cells", "model", "exclude", "least"),
    [
        (five_by_five("rc"), RC, "diagonal", 9.362386),
        (five_by_five("homogeneous"), HOMOGENEOUS, "diagonal", 37.156399),
        ([[4, 1, 1, 1], [2, 1, 1, 1], [1, 3, 1, 1], [2, 1, 1, 4]], RC, None, 2.439323),
        ([[1, 1, 1, 1], [1, 1, 1, 2], [3, 6, 1, 1], [1, 16, 4, 6]], HOMOGENEOUS, None, 5.629277),
    ],
)
def test_a_maximum_that_few_starts_reach_is_found(cells, model, exclude, least):
    """The values are those of the R reference."""
    assert psm.fit_model(cells, model, exclude=exclude).g_squared == pytest.approx(least, abs=1e-6)


def test_phi_can_be_infinite_with_no_empty_cell():
    fit = psm.fit_model(five_by_five("ridge"), HOMOGENEOUS, exclude="diagonal")
    assert fit.coefficients.phi == -np.inf and not fit.on_boundary
    assert "These are infinite: phi." in " ".join(str(fit).split())


@pytest.mark.filterwarnings("ignore::pysymmeasure.DataWarning")
@pytest.mark.parametrize("scale", [1, 1e-13])
def test_a_strong_association_stays_finite_in_any_units(scale):
    scores = np.array([-1, 0, 1])
    cells = scale * np.rint(1e9 * np.exp(-5 * (scores[:, np.newaxis] - scores) ** 2))
    fit = psm.fit_model(cells + scale, HOMOGENEOUS)
    assert np.isfinite(fit.coefficients).all() and fit.coefficients.phi > 6
