"""Where a p-value comes from, and that it holds."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import pysymmeasure as psm
from tests.samples import codes

SPARSE = np.array([[9, 4, 2, 0], [1, 8, 3, 2], [0, 1, 7, 5], [1, 0, 1, 6]])
LARGE = 400 * SPARSE + 300
CALLS = {
    "symmetry": psm.symmetry_test,
    "margins": psm.marginal_homogeneity_test,
    "fit": lambda cells, **options: psm.fit_model(cells, "conditional_symmetry", **options),
    "sums": lambda cells, **options: psm.fit_model(cells, "marginal_cumulative_logit", **options),
    "groups": lambda cells, **options: psm.fit_model(
        {"a": cells, "b": cells.T}, "quasi_symmetry", common=True, **options
    ),
    "nested": lambda cells, **options: psm.compare_fits(
        *psm.fit_models(cells, ["symmetry", "quasi_symmetry"]).values(), **options
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_default_is_asymptotic_only_for_large_counts(name):
    call = CALLS[name]
    small, large, textbook = call(SPARSE), call(LARGE), call(SPARSE, distribution="asymptotic")
    assert (large.distribution, large.p_value) == ("asymptotic", large.asymptotic_p_value)
    assert small.distribution == ("exact" if name == "symmetry" else "simulated")
    assert small.distribution in str(small).lower()
    assert small.reliable and small.p_value == call(SPARSE).p_value
    assert small.asymptotic_p_value == textbook.p_value != small.p_value
    assert "small_expected_counts" in codes(textbook)
    assert "small_expected_counts" not in codes(call(LARGE, distribution="asymptotic"))


@pytest.mark.parametrize("name", CALLS)
def test_for_large_counts_the_simulated_p_value_is_the_asymptotic_one(name):
    cells = np.random.default_rng(3).poisson(500, (4, 4))
    result = CALLS[name](cells, distribution="simulated", n_resamples=1999)
    error = math.sqrt(result.p_value * (1 - result.p_value) / 2000)
    assert result.distribution == "simulated"
    assert result.p_value == pytest.approx(result.asymptotic_p_value, abs=4 * error)


def test_a_simulated_p_value_of_a_fit_is_that_of_every_table_with_those_pairs():
    cells = np.array([[5, 4, 1], [0, 5, 3], [2, 1, 5]])
    fit = psm.fit_model(cells, "conditional_symmetry", n_resamples=20_000)
    upper, totals = np.triu_indices(3, 1), np.array([4, 3, 4])
    expected = 0
    for ups in itertools.product(*map(range, totals + 1)):
        table = cells.copy()
        table[upper], table.T[upper] = ups, totals - ups
        if psm.fit_model(table, "conditional_symmetry").g_squared >= fit.g_squared - 1e-9:
            expected += stats.binom.pmf(ups, totals, 8 / 11).prod()
    assert fit.p_value == pytest.approx(expected, abs=4 * math.sqrt(expected / 20_000))


def test_any_model_of_separate_pairs_is_drawn_with_their_totals():
    """With one subject in each pair, G² is all but fixed. Other totals would give it a spread."""
    cells = np.eye(6) + np.eye(6, k=1) + np.eye(6, k=2) + np.tri(6, k=-3)
    probit = psm.pair_model("symmetry", lambda i, j: {"delta": 1}, link=stats.norm.ppf, name="m")
    ups = np.arange(16)
    chance = stats.binom.pmf(ups, 15, 9.5 / 16)[np.abs(ups - 7.5) <= 1.5].sum()
    for model in (probit, "conditional_symmetry"):
        fit = psm.fit_model(cells, model, n_resamples=999)
        assert fit.p_value == pytest.approx(chance, abs=4 * math.sqrt(0.25 / 999))


def test_conditional_symmetry_keeps_its_level_on_a_sparse_table():
    i, j = np.indices((9, 9))
    population = np.exp(0.3 * np.sign(j - i) - 0.2 * abs(j - i))
    options = {"n": 150, "replications": 600, "rng": 1}
    model = psm.built_in_model("conditional_symmetry")
    textbook = psm.simulate_power(model, population, distribution="asymptotic", **options)
    assert textbook.power.item() > 0.15
    assert 0.025 <= psm.simulate_power(model, population, **options).power.item() <= 0.075


def test_nothing_is_drawn_until_a_p_value_is_read():
    calls = []

    def gaps(p):
        calls.append(p)
        return p.sum(axis=0) - p.sum(axis=1)

    fit = psm.fit_model(SPARSE, psm.define_model(gaps, name="margins"))
    built_in = psm.fit_model(SPARSE, "marginal_homogeneity")
    count = len(calls)
    assert fit.g_squared == pytest.approx(built_in.g_squared) and len(calls) == count
    assert fit.p_value == pytest.approx(built_in.p_value, rel=0.2) and len(calls) > count


@pytest.mark.long
def test_the_margins_of_serial_visits_are_tested_at_their_level():
    steps = 0.8 * np.eye(2) + 0.1
    serial = np.einsum("ab,bc,cd,de,ef->abcdef", *[steps] * 5)
    options = {"n": 300, "replications": 1000, "rng": 1}

    def size(**more):
        return psm.simulate_power("marginal_homogeneity_test", serial, **options, **more).power[0]

    assert size(distribution="asymptotic") > 0.075 >= size() >= 0.025


def test_planning_studies_the_test_that_is_reported():
    cells, n = np.array([[0.4, 0.2], [0.1, 0.3]]), 100
    movers, up = np.indices((n + 1, n + 1))
    chances = stats.binom.pmf(movers, n, 0.3) * stats.binom.pmf(up, movers, 2 / 3)
    is_likely = chances > 1e-6
    tables = ([[1, b], [m - b, 1]] for m, b in zip(movers[is_likely], up[is_likely], strict=True))
    power = chances[is_likely] @ [psm.symmetry_test(x).p_value <= 0.05 for x in tables]
    plan = psm.simulate_power("symmetry_test", cells, n=n, replications=20_000, rng=1)
    assert plan.power.item() == pytest.approx(power, abs=4 * plan.power_se.item())


@pytest.mark.parametrize("name", ["symmetry", "margins", "fit"])
def test_counts_too_large_to_draw_are_refused_or_not_drawn(name):
    huge = SPARSE * 1.0
    huge[0, 1] = huge[1, 0] = 1e20
    assert CALLS[name](huge, distribution="asymptotic").p_value > 0
    with pytest.raises(psm.InputError, match="asymptotic"):
        _ = CALLS[name](huge, distribution="simulated").p_value


def test_refits_keep_a_constraint_that_only_empty_cells_take_part_in():
    """The first column is empty below the diagonal, and its ratios still bound the others."""
    cells = [[3, 14, 2, 6], [0, 5, 10, 3], [0, 0, 2, 9], [0, 1, 1, 4]]
    fit = psm.fit_model(cells, "generalized_palindromic_symmetry")
    # Refitting each of 400 drawn tables alone gives 0.14.
    assert fit.g_squared == pytest.approx(1.0711, abs=1e-4) and 0.1 < fit.p_value < 0.2
