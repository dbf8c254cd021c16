"""Simulated power against exact and asymptotic values, within four Monte Carlo errors."""

import numpy as np
import pytest
from scipy import stats

import pysymmeasure as psm
from tests.samples import CELLS, codes

TWO = [[0.4, 0.2], [0.1, 0.3]]
NEAR = np.array([[30, 11, 5], [9, 25, 8], [4, 6, 20]]) / 118
ARMS = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}


def assert_near(curve, expected):
    assert abs(curve.power[0] - expected) < 4 * curve.power_se[0]


@pytest.mark.parametrize(
    "options", [{}, {"method": "exact"}, {"correction": True}, {"alternative": "greater"}]
)
def test_the_exact_power_of_mcnemars_test(options):
    n, power = 40, 0
    for moved in range(1, n + 1):
        for b in range(moved + 1):
            if psm.symmetry_test([[1, b], [moved - b, 1]], **options).p_value <= 0.05:
                power += stats.binom.pmf(moved, n, 0.3) * stats.binom.pmf(b, moved, 2 / 3)
    assert_near(
        psm.simulate_power(psm.symmetry_test, TWO, n=n, replications=40_000, rng=1, **options),
        power,
    )


@pytest.mark.parametrize(
    ("test", "df", "count"), [("symmetry_test", 3, 20_000), ("marginal_homogeneity_test", 2, 1000)]
)
@pytest.mark.long
def test_the_noncentral_chi_squared_at_large_n(test, df, count):
    noncentrality = getattr(psm, test)(NEAR * 118).statistic * 2000 / 118
    expected = stats.ncx2.sf(stats.chi2.isf(0.05, df), df, noncentrality)
    assert_near(psm.simulate_power(test, NEAR, n=2000, replications=count, rng=1), expected)


def test_two_arms_need_what_the_normal_formula_says():
    first, second = (psm.net_shift(table) for table in ARMS.values())
    variance = first.standard_error**2 * 119 + second.standard_error**2 * 120
    expected = (stats.norm.isf(0.025) + stats.norm.isf(0.1)) ** 2 * variance
    expected /= (first.estimate - second.estimate) ** 2
    needed = psm.required_sample_size("net_shift", ARMS, power=0.9, method="wald", rng=1)
    assert (needed.n, needed.method) == (pytest.approx(expected, rel=0.05), "wald")
    assert needed.power >= 0.9
    fewer, same = psm.simulate_power(
        "net_shift",
        ARMS,
        n=[round(needed.n - 4 * needed.n_se), needed.n],
        method="wald",
        replications=10**5,
        rng=2,
    ).itertuples()
    assert fewer.power < 0.9
    assert abs(needed.power - same.power) < 4 * np.hypot(needed.power_se, same.power_se)
    assert "in each arm" in repr(needed)


def test_a_width_and_a_margin():
    spread = psm.net_shift(CELLS).standard_error * 7
    needed = psm.required_sample_size(psm.net_shift, CELLS, width=0.1, power=0.5, rng=1)
    assert needed.n == pytest.approx((2 * 1.96 * spread / 0.1) ** 2, rel=0.02)
    curve = psm.simulate_power(
        "symmetry", NEAR + NEAR.T, n=[30, 3000], margin=0.05, replications=30, rng=1
    )
    assert (curve.method[0], curve.power.round(1).tolist()) == ("inversion", [0, 1])


def test_wald_near_the_model_is_flagged():
    assert (
        "Do not rely" in psm.simulate_power("symmetry", NEAR, n=100, method="wald", rng=1).notes[0]
    )
    assert codes(psm.required_sample_size("symmetry", CELLS, method="wald", rng=1)) == [
        "wald_unreliable"
    ]


def test_workers_do_not_change_the_curve_and_it_can_be_drawn():
    curves = [
        psm.simulate_power("net_shift", ARMS, n=[50, 200], method="wald", rng=1, workers=x)
        for x in (1, map)
    ]
    assert curves[0].equals(curves[1])
    assert (
        psm.plot_power(curves[0], label="net shift").lines[0].get_ydata().tolist()
        == curves[0].power.tolist()
    )


def test_each_replication_adds_up_to_the_summary():
    options = {
        "n": [30, 200],
        "methods": ["wald", "bootstrap"],
        "replications": 50,
        "n_resamples": 99,
        "rng": 1,
    }
    each = psm.simulate_measure("symmetry", CELLS, per_replication=True, **options)
    coverage = each.groupby(["n", "method"], sort=False).covered.mean()
    assert coverage.tolist() == psm.simulate_measure("symmetry", CELLS, **options).coverage.tolist()
    assert each.replication.max() == 50


@pytest.mark.parametrize(
    ("procedure", "populations", "options", "text"),
    [
        ("symmetry_test", NEAR + NEAR.T, {}, "do not reach"),
        ("symmetry_test", ARMS, {}, "one table"),
        ("symmetry_test", NEAR, {"lambda_": 1}, "no option"),
        ("net_shift", NEAR, {"width": 1, "margin": 1}, "either"),
        ("net_shift", NEAR, {"power": 80}, "between"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(procedure, populations, options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.required_sample_size(procedure, populations, rng=1, **options)


@pytest.mark.parametrize(("name", "method"), [("net_shift", "score"), ("symmetry", "inversion")])
def test_the_default_method_is_the_recommended_one_at_any_size(name, method):
    table = psm.datasets.load("insomnia_active")
    curve = psm.simulate_power(name, table, n=[10, 500], replications=5, rng=1)
    assert curve.method.tolist() == [method, method]


@pytest.mark.parametrize("arms", [[ARMS["active"]], list(ARMS.values())], ids=["one", "two"])
@pytest.mark.long
def test_the_power_of_the_score_method_is_that_of_its_intervals(arms):
    rng, n, found = np.random.default_rng(0), 8 * len(arms) ** 3, []
    for _ in range(1500):
        cells = (rng.multinomial(n, x.to_array().ravel() / x.n).reshape(4, 4) for x in arms)
        first, *second = map(psm.net_shift, cells)
        found.append(
            psm.compare_measures(first, *second, method="score").interval
            if second
            else first.confidence_interval(method="score")
        )
    share = np.mean([low > 0 or high < 0 for low, high in found])
    planned = psm.simulate_power(
        "net_shift", dict(enumerate(arms)), n=n, replications=20_000, rng=1
    )
    assert planned.power[0] == pytest.approx(share, abs=4 * np.sqrt(0.25 / 1500))


def test_a_sample_size_at_which_the_test_is_too_liberal_is_not_reliable():
    cells = np.ones((20, 20)) + 0.3 * np.triu(np.ones((20, 20)), 1)
    options = {"replications": 1000, "rng": 1, "distribution": "asymptotic"}
    liberal = psm.required_sample_size("symmetry_test", cells, method="likelihood_ratio", **options)
    assert (liberal.reliable, liberal.to_dict()["reliable"]) == (False, False)
    assert "nearest population of its hypothesis" in " ".join(repr(liberal).split())
    sound = psm.required_sample_size("symmetry_test", cells, **options)
    assert (sound.n, sound.reliable) == (pytest.approx(3511, rel=0.1), True)


def test_a_test_of_margins_is_tried_on_a_population_with_equal_margins():
    cells = np.ones((10, 10)) * np.linspace(1, 3, 10)
    options = {"n": [60, 2000], "method": "bhapkar", "replications": 20, "rng": 1}
    options["distribution"] = "asymptotic"
    curve = psm.simulate_power("marginal_homogeneity_test", cells, **options)
    assert curve.reliable.tolist() == [False, True]


def test_a_large_sample_size_at_a_high_power():
    cells = [[0.35, 0.16628], [0.13372, 0.35]]
    needed = psm.required_sample_size("symmetry_test", cells, power=0.99, rng=1)
    # By the noncentral chi-squared it is 5,200.
    assert abs(needed.n - 5200) < 4 * needed.n_se < 600


def test_latex_of_a_study_keeps_its_index():
    curve = psm.simulate_power("symmetry_test", [[4, 2], [1, 3]], n=[77], replications=10, rng=1)
    assert "77 &" in curve.set_index("n").to_latex()
