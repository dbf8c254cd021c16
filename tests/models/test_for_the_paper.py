"""Groups, nesting, tables of fits, decompositions, power and claims."""

import json
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import chi2, ncx2

import pysymmeasure as psm
from pysymmeasure.cli.main import main
from pysymmeasure.models import newton
from tests.samples import codes

BRITAIN = psm.datasets.load("mobility_britain")
ARMS = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}
TWO_RATIOS = psm.pair_model("symmetry", lambda i, j: {"gamma": 1, "theta": j - i}, name="2RPS")
S, QS, MH, CS = "symmetry", "quasi_symmetry", "marginal_homogeneity", "conditional_symmetry"
EMH, LDPS = "extended_marginal_homogeneity", "linear_diagonals_parameter_symmetry"


def test_groups_without_common_terms_are_fitted_apart():
    both, apart = psm.fit_model(ARMS, EMH), [psm.fit_model(x, EMH) for x in ARMS.values()]
    assert both.g_squared == pytest.approx(sum(fit.g_squared for fit in apart))
    assert list(both.coefficients.index) == ["active: delta", "placebo: delta"]
    limits = np.vstack([fit.confidence_intervals() for fit in apart])
    assert both.confidence_intervals().to_numpy() == pytest.approx(limits)


def test_a_common_odds_is_tested_as_in_the_table_of_arm_by_direction():
    test = psm.compare_fits(psm.fit_model(ARMS, CS), psm.fit_model(ARMS, CS, common=True))
    cells = [x.to_array() for x in ARMS.values()]
    moves = np.array([[np.triu(x, 1).sum(), np.tril(x, -1).sum()] for x in cells])
    expected = np.outer(moves.sum(1), moves.sum(0)) / moves.sum()
    assert test.statistic == pytest.approx(2 * (moves * np.log(moves / expected)).sum())
    assert test.df == 1


def test_some_terms_can_be_common():
    fits = [psm.fit_model(ARMS, TWO_RATIOS, common=x) for x in (True, "theta", None)]
    assert list(fits[1].coefficients.index) == ["theta", "active: gamma", "placebo: gamma"]
    assert [psm.compare_fits(*pair).df for pair in combinations(fits, 2)] == [1, 2, 1]
    with pytest.raises(psm.InputError, match="special case"):
        psm.compare_fits(fits[1], psm.fit_model(ARMS, TWO_RATIOS, common="gamma"))


@pytest.mark.parametrize(
    ("tables", "common", "message"),
    [
        (BRITAIN, True, "is for groups"),
        (ARMS, "beta", "Unknown term"),
        ({"a": BRITAIN, "b": ARMS["active"]}, True, "same categories"),
    ],
)
def test_groups_that_cannot_be_fitted(tables, common, message):
    with pytest.raises(psm.InputError, match=message):
        psm.fit_model(tables, TWO_RATIOS, common=common)


@pytest.mark.parametrize(
    ("simple", "general", "df"),
    [(CS, TWO_RATIOS, 1), (LDPS, TWO_RATIOS, 1), (CS, EMH, 6), (MH, "mean_equality", 3)],
)
def test_nesting_is_found(simple, general, df):
    fits = psm.fit_model(BRITAIN, general), psm.fit_model(BRITAIN, simple)
    test = psm.compare_fits(*fits)
    assert (test.df, test.statistic) == (df, fits[1].g_squared - fits[0].g_squared)


@pytest.mark.parametrize("models", [(CS, QS), (TWO_RATIOS, QS), (LDPS, EMH), (QS, QS)])
def test_models_that_are_not_nested_are_not_compared(models):
    with pytest.raises(psm.InputError, match="special case"):
        psm.compare_fits(*(psm.fit_model(BRITAIN, model) for model in models))


def test_the_table_of_fits():
    fits = psm.fit_models(
        BRITAIN, {"S & co": S, "mine": TWO_RATIOS, "OQS": "ordinal_quasi_symmetry"}
    )
    assert fits.to_frame().df.tolist() == [10, 8, 9]
    assert r"S \& co" in fits.to_latex()
    assert f"{fits['mine'].g_squared:.3f}" in fits.to_latex(digits=3)
    json.dumps(fits.to_dict(), allow_nan=False)
    orders = [psm.built_in_model(QS, order=order) for order in (1, 2)]
    assert psm.fit_models(psm.datasets.load("spending_1984"), orders).to_frame().df.tolist() == [
        13,
        4,
    ]


def test_an_analysis_fits_the_models_that_are_chosen(capsys):
    assert len(psm.analyze(BRITAIN, lambdas=1).fits) == 9
    analysis = psm.analyze(BRITAIN, lambdas=1, models=[TWO_RATIOS, EMH])
    assert analysis.fits.model.tolist() == ["2RPS", EMH]
    assert "7.30" in str(analysis.summary())
    three = psm.analyze(psm.datasets.load("spending_1984"), lambdas=1, models=[EMH, MH])
    assert three.fits.order.tolist() == [1, 2]
    assert "fits_left_out" in codes(three)
    arguments = ["analyze", "--dataset", "mobility_britain", "--interval", "wald", "--model", EMH]
    assert main(arguments) == 0
    assert "Extended marginal homogeneity" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("model", "parts", "verdicts"),
    [
        (S, [QS, MH], (True, True, True)),
        (S, [CS, "global_symmetry"], (True, True, True)),
        (S, [CS, "mean_equality"], (True, True, False)),
        (S, [LDPS, "mean_equality"], (True, True, True)),
        (S, [CS, MH], (True, False, False)),
        (MH, [EMH, "mean_equality"], (True, True, False)),
    ],
)
def test_known_decompositions(model, parts, verdicts):
    found = psm.validate_decomposition(model, parts, shapes=[4], rng=1)
    assert (found.holds, found.df_add_up, found.orthogonal) == verdicts
    assert found.counterexample is None
    assert "not proof" in str(found)

    truth = psm.fit_model(ARMS["placebo"].to_array() + 1, model).fitted
    gaps = []
    for sample in np.random.default_rng(1).poisson(10**6 * truth, (5, 4, 4)):
        whole, *others = psm.fit_models(sample, [model, *parts]).to_frame().g_squared
        gaps.append(abs(whole - sum(others)))
    assert (max(gaps) < 0.005) == found.orthogonal


@pytest.mark.parametrize(
    ("model", "parts", "holding"),
    [(S, [QS, "mean_equality"], [False, True, True]), (QS, [LDPS, MH], [True, False, False])],
)
def test_a_counterexample_is_one(model, parts, holding):
    found = psm.validate_decomposition(model, parts, rng=1)
    assert not found.holds
    assert not found.orthogonal
    fits = psm.fit_models(found.counterexample, [model, *parts])
    assert [fit.g_squared < 1e-3 for fit in fits.values()] == holding
    json.dumps(found.to_dict(), allow_nan=False)


def test_a_decomposition_of_three_variables():
    parts = [psm.built_in_model(name, order=2) for name in (QS, MH)]
    assert psm.validate_decomposition(S, parts, shapes=[(3, 3, 3)], rng=1).orthogonal


@pytest.mark.long
def test_power_is_that_of_the_noncentral_chi_squared():
    fit = psm.fit_model(BRITAIN, TWO_RATIOS)
    (row,) = psm.simulate_power(TWO_RATIOS, BRITAIN, n=5000, rng=1).itertuples()
    theory = ncx2.sf(chi2.isf(0.05, fit.df), fit.df, fit.g_squared * 5000 / fit.n)
    assert row.power == pytest.approx(theory, abs=4 * row.power_se)
    assert row.size == pytest.approx(0.05, abs=0.025)
    assert (row.failed, row.reliable) == (0, True)


@pytest.mark.long
def test_power_does_not_depend_on_the_workers():
    options = {"n": 100, "replications": 40, "rng": 1, "common": True}
    model = psm.pair_model("ordinal_marginal_homogeneity", lambda i: {"delta": 1}, name="EMH")
    studies = [
        psm.simulate_power(x, ARMS, workers=w, **options) for x, w in ((model, 1), (model, 2))
    ]
    assert studies[0].equals(studies[1])


def test_fits_that_fail_in_a_study_are_counted(monkeypatch):
    monkeypatch.setattr(newton, "MOST_ITERATIONS", 1)
    study = psm.simulate_power(psm.built_in_model(EMH), BRITAIN, n=3000, replications=5, rng=1)
    assert (study.failed[0], study.reliable[0]) == (1, False)


def test_claims_of_a_users_model(tmp_path, capsys):
    path, one_way = tmp_path / "claims.toml", [[5, 3, 2], [0, 5, 4], [0, 0, 5]]
    fit, common = (
        psm.fit_model(BRITAIN, TWO_RATIOS),
        psm.fit_model(ARMS, TWO_RATIOS, common="theta"),
    )
    results = [
        *(fit, fit.confidence_intervals(), fit.confidence_intervals(0.9, "wald"), common),
        psm.compare_fits(common, psm.fit_model(ARMS, TWO_RATIOS)),
        psm.fit_models(BRITAIN, [S, "mean_equality"], scores=[1, 2, 4, 8, 9]),
        psm.fit_model(one_way, CS).confidence_intervals(),
        psm.simulate_power(TWO_RATIOS, ARMS, n=200, replications=50, common=True, rng=1),
    ]
    psm.save_claims(results, path)
    report = psm.check_claims(path, models=[TWO_RATIOS])
    assert report.passed
    assert {"g_squared", "estimate", "low", "statistic", "power", "size"} < {
        *report.to_frame().quantity
    }
    with pytest.raises(psm.InputError, match="give it in `models`"):
        psm.check_claims(path)

    code = tmp_path / "mine.py"
    for theta, status in (("j - i", 0), ("j * j - i * i", 1)):
        terms = f'lambda i, j: {{"gamma": 1, "theta": {theta}}}'
        code.write_text(
            f'import pysymmeasure\nm = pysymmeasure.pair_model("{S}", {terms}, name="2RPS")'
        )
        assert main(["check", str(path), "--models", str(code)]) == status


def test_one_name_cannot_be_saved_for_two_models(tmp_path):
    mine = psm.pair_model("symmetry", lambda i, j: {"delta": 1}, name=S)
    with pytest.raises(psm.InputError, match="Two different models"):
        psm.save_claims([psm.fit_model(BRITAIN, x) for x in (S, mine)], tmp_path / "claims.toml")


def test_rows_of_one_table_of_fits_share_different_terms(tmp_path):
    countries = {name: psm.datasets.load(f"mobility_{name}") for name in ("britain", "denmark")}
    rows = {"S": "symmetry", "Common": "quasi_symmetry", "Apart": "quasi_symmetry"}
    fits = psm.fit_models(countries, rows, common={"Common": True})
    shared = psm.fit_model(countries, "quasi_symmetry", common=True)
    apart = sum(psm.fit_model(table, "quasi_symmetry").g_squared for table in countries.values())
    assert [fit.df for fit in fits.values()] == [20, 16, 12]
    assert fits["Common"].g_squared == shared.g_squared
    assert fits["Apart"].g_squared == pytest.approx(apart)
    psm.save_claims(fits, tmp_path / "fits.toml")
    assert psm.check_claims(tmp_path / "fits.toml").passed
    with pytest.raises(psm.InputError, match="Unknown row 'common'"):
        psm.fit_models(countries, rows, common={"common": True})
    with pytest.raises(psm.InputError, match="this is a result"):
        psm.fit_models(countries, [shared])
