import json
import math

import numpy as np
import pytest

import pysymmeasure as psm
from pysymmeasure.hypotheses import exact
from tests.samples import CELLS, codes, subjects

TESTS = [psm.symmetry_test, psm.partial_symmetry_test, psm.marginal_homogeneity_test]


def test_empty_pairs_do_not_count_unless_asked():
    cells = [[5, 9, 0], [2, 5, 8], [0, 3, 5]]
    adjusted, nominal = psm.symmetry_test(cells), psm.symmetry_test(cells, df="nominal")
    assert adjusted.statistic == nominal.statistic == pytest.approx(49 / 11 + 25 / 11)
    assert (adjusted.df, nominal.df) == (2, 3)
    assert adjusted.asymptotic_p_value == pytest.approx(math.exp(-37 / 11))
    assert "df_reduced" in codes(adjusted)
    assert adjusted.pairs.holm_p_value.tolist() == pytest.approx([134 / 1024, 1, 232 / 1024])


@pytest.mark.parametrize("cells", [np.diag([3, 4, 5]), [[7]]])
def test_no_discordant_pairs_means_p_is_1(cells):
    results = [psm.symmetry_test(cells, method=m) for m in ("bowker", "likelihood_ratio", "exact")]
    results += [
        psm.marginal_homogeneity_test(cells, method=m) for m in ("stuart_maxwell", "bhapkar")
    ]
    results += [psm.partial_symmetry_test(cells)]
    assert {(result.statistic, result.p_value) for result in results} == {(0, 1)}


def test_partial_symmetry_takes_the_largest_p_value():
    assert psm.partial_symmetry_test(CELLS).p_value == psm.symmetry_test(CELLS).pairs.p_value.max()
    empty = psm.partial_symmetry_test([[5, 90, 0], [2, 5, 80], [0, 3, 5]])
    assert (empty.p_value, codes(empty)) == (1, ["empty_pair"])


@pytest.mark.parametrize("method", ["stuart_maxwell", "bhapkar"])
def test_a_category_with_perfect_agreement_drops_out(method):
    cells = np.zeros((4, 4))
    cells[1:, 1:], cells[0, 0] = CELLS, 5
    merged = np.add(CELLS, np.diag([5, 0, 0]))
    whole, rest = (psm.marginal_homogeneity_test(x, method=method) for x in (cells, merged))
    assert (whole.statistic, whole.df) == (pytest.approx(rest.statistic), 2)


def test_separate_blocks_add_up():
    cells = np.zeros((5, 5))
    cells[:3, :3], cells[3:, 3:] = CELLS, [[1, 9], [3, 1]]
    result = psm.marginal_homogeneity_test(cells)
    assert result.statistic == pytest.approx(psm.marginal_homogeneity_test(CELLS).statistic + 3)
    assert (result.df, psm.marginal_homogeneity_test(cells, df="nominal").df) == (3, 4)


def test_bhapkar_says_when_its_covariance_is_singular():
    cells = [[0, 5], [0, 0]]
    assert psm.marginal_homogeneity_test(cells, method="bhapkar").p_value == 2 / 2**5
    result = psm.marginal_homogeneity_test(cells, method="bhapkar", distribution="asymptotic")
    assert math.isnan(result.p_value)
    assert "singular_covariance" in codes(result)
    json.dumps(result.to_dict(), allow_nan=False)


def test_the_simulated_exact_test_agrees_with_the_listed_one(monkeypatch):
    listed = psm.symmetry_test(CELLS, method="exact")
    assert codes(listed) == []
    monkeypatch.setattr(exact, "MOST_OUTCOMES", 1)
    simulated, again = (psm.symmetry_test(CELLS, method="exact", rng=1) for _ in range(2))
    assert codes(simulated) == ["monte_carlo"]
    assert simulated.p_value == again.p_value == pytest.approx(listed.p_value, abs=0.007)


def test_a_large_exact_test_is_close_to_the_asymptotic_one():
    cells = np.random.default_rng(0).poisson(500, (6, 6))
    result = psm.symmetry_test(cells, method="exact", rng=1)
    assert codes(result) == ["monte_carlo"]
    assert result.p_value == pytest.approx(psm.symmetry_test(cells).p_value, abs=0.01)


@pytest.mark.parametrize("test", TESTS)
def test_weights_are_allowed_for_or_refused_and_so_are_proportions(test):
    weighted = psm.Table.from_records(subjects().assign(w=2), ["before", "after"], weights="w")
    if test in (psm.symmetry_test, psm.marginal_homogeneity_test):
        assert test(weighted).asymptotic_p_value == pytest.approx(test(CELLS).asymptotic_p_value)
    else:
        with pytest.raises(psm.InputError, match="not valid for weighted data"):
            test(weighted)
    with pytest.raises(psm.InputError, match="needs counts"):
        test(np.divide(CELLS, 49))


@pytest.mark.parametrize("test", TESTS)
def test_a_test_prints_and_converts(test):
    result = test(CELLS)
    assert result.title in str(result)
    assert result.to_frame().p_value.tolist() == [result.p_value]


@pytest.mark.long
def test_the_exact_test_of_many_pairs_agrees_with_a_plain_simulation():
    rng = np.random.default_rng(0)
    cells = rng.poisson(rng.choice([0.5, 3, 40], (60, 1)) * np.ones(60))
    totals = np.triu(cells + cells.T, 1)
    upper = rng.binomial(totals, 0.5)
    result = psm.symmetry_test(upper + (totals - upper).T, method="exact", rng=1)
    totals = totals[totals > 0]
    plain = ((2 * rng.binomial(totals, 0.5, (5000, len(totals))) - totals) ** 2 / totals).sum(
        axis=1
    )
    assert result.p_value == pytest.approx((plain >= result.statistic).mean(), abs=0.025)
    with pytest.raises(psm.InputError, match="n_resamples must be at most"):
        psm.symmetry_test(cells, method="exact", n_resamples=10**8)
