import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import MEASURES
from tests.samples import CELLS, EVERY_MEASURE, codes, message, subjects, wald

BRITAIN = psm.datasets.load("mobility_britain")
JAPAN = psm.datasets.load("mobility_japan_a")


def inversion(result, level=0.95, **options):
    return result.confidence_interval(level, **{"method": "inversion", "rng": 1, **options})


@pytest.mark.filterwarnings("ignore::pysymmeasure.DataWarning")
@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data())
def test_an_inversion_interval_is_in_range_and_never_empty(name, parameters, data):
    size = data.draw(st.integers(2, 5))
    counts = data.draw(
        st.sampled_from([st.integers(0, 2), st.integers(0, 40), st.sampled_from([0, 1, 10**9])])
    )
    cells = np.reshape(data.draw(st.lists(counts, min_size=size**2, max_size=size**2)), (size, -1))
    cells[0, 1] += 1
    cells[1, 0] += data.draw(st.integers(0, 1))
    if "lambda_" in MEASURES[name].parameter_names:
        parameters = {"lambda_": data.draw(st.sampled_from([1, 0, -0.9, 30]))}
    try:
        result = getattr(psm, name)(cells, **parameters)
    except psm.UndefinedMeasureError:
        return
    interval = inversion(result, n_resamples=99)
    lowest, highest, _ = MEASURES[name].range
    assert lowest <= interval.low <= interval.median_unbiased_estimate <= interval.high <= highest
    assert (interval.low < interval.high) != ("constant_measure" in codes(interval))


@pytest.mark.parametrize("method", ["inversion", "bootstrap"])
def test_a_seed_repeats_the_interval(method):
    result = psm.conditional_symmetry(JAPAN)
    seeds = [7, 7.0, np.random.default_rng(7), *range(8, 12)]
    found = [tuple(result.confidence_interval(method=method, rng=seed)) for seed in seeds]
    assert found[0] == found[1] == found[2]
    assert len(set(found)) > 1


def test_higher_levels_contain_lower_ones():
    result = psm.symmetry(psm.datasets.load("insomnia_placebo"))
    lows, highs = zip(*(inversion(result, level) for level in (0.5, 0.8, 0.95, 0.99)), strict=True)
    assert [*lows[::-1], *highs] == sorted({*lows, *highs})


def test_one_pair_gives_the_exact_binomial_interval():
    exact = stats.binomtest(30, 40).proportion_ci()
    interval = inversion(psm.symmetry([[0, 30], [10, 0]]), n_resamples=9999)
    assert list(interval) == pytest.approx([(2 * share - 1) ** 2 for share in exact], abs=0.015)


@pytest.mark.parametrize("method", ["inversion", "bootstrap"])
@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
def test_in_a_huge_sample_every_method_is_walds(name, parameters, method):
    result = getattr(psm, name)(10**7 * JAPAN.to_array(), **parameters)
    interval = result.confidence_interval(method=method, rng=1)
    assert list(interval) == pytest.approx(
        list(result.confidence_interval()), abs=0.3 * result.standard_error
    )
    assert interval.notes == ()


def test_a_perfectly_symmetric_table_gets_the_floor_and_not_zero():
    interval = inversion(psm.symmetry(np.full((4, 4), 100)))
    assert list(interval) == pytest.approx([0, 1.959964**2 / 1200])
    assert codes(interval) == ["upper_limit_floor"]


def test_a_biased_estimate_above_its_interval_is_explained():
    cells = np.random.default_rng(0).poisson(0.7, (12, 12))
    result = psm.symmetry(cells)
    interval = inversion(result)
    assert interval.low == 0 < interval.high < result.estimate
    assert "estimate_outside_interval" in codes(interval)
    assert interval.median_unbiased_estimate == result.median_unbiased_estimate(rng=1)
    assert "median-unbiased estimate" in str(interval)


def test_the_median_unbiased_estimate_is_too_high_half_the_time():
    population, rng = JAPAN.to_array() / JAPAN.n, np.random.default_rng(0)
    results = [psm.symmetry(x.reshape(5, 5)) for x in rng.multinomial(120, population.ravel(), 200)]
    truth = psm.symmetry(JAPAN).estimate
    medians = [result.median_unbiased_estimate(n_resamples=199, rng=rng) for result in results]
    assert np.mean([result.estimate > truth for result in results]) > 0.8
    assert np.mean(np.greater(medians, truth)) == pytest.approx(0.5, abs=0.11)


def test_partial_symmetry_starts_at_zero_unless_every_pair_rejects():
    clear = [[5, 60, 50], [10, 5, 70], [10, 20, 5]]
    assert inversion(psm.partial_symmetry(clear)).low > 0
    for doubtful in ([0, 0], [20, 20], [9, 3]):
        cells = np.array(clear)
        cells[0, 2], cells[2, 0] = doubtful
        interval = inversion(psm.partial_symmetry(cells))
        assert interval.low == 0 < interval.high <= inversion(psm.symmetry(cells)).high


@pytest.mark.parametrize("method", ["inversion", "bootstrap"])
def test_d_only_divides_the_interval(method):
    table = psm.datasets.load("mobility_japan_1955")
    plain, scaled = (psm.diagonals_parameter_symmetry(table, d=d) for d in (1, 0.9))
    limits = [list(r.confidence_interval(method=method, rng=1)) for r in (plain, scaled)]
    assert limits[1] == pytest.approx(np.divide(limits[0], 0.64))


def test_the_opposite_direction_mirrors_the_interval():
    one, other = (psm.directional_marginal_point_symmetry(CELLS, direction=y) for y in (1, 0))
    assert list(inversion(one)) == pytest.approx([-x for x in inversion(other)][::-1])


def test_components_and_long_questionnaires_have_inversion_intervals():
    rng = np.random.default_rng(0)
    items = {f"q{i}": rng.choice(5, 150, p=[0.1, 0.1, 0.2, 0.3, 0.3]) for i in range(12)}
    result = psm.marginal_point_symmetry(psm.Table.from_records(items, list(items)))
    for part in (result, result.components["q3"]):
        low, high = inversion(part, n_resamples=199)
        assert 0 < low < part.estimate < high < 1


def test_proportions_with_n_are_resampled_like_counts():
    from_shares = inversion(psm.symmetry(JAPAN.to_array() / JAPAN.n, n=JAPAN.n))
    assert list(from_shares) == pytest.approx(list(inversion(psm.symmetry(JAPAN))), abs=0.005)


def test_the_bootstrap_is_scipys_bca_over_subjects():
    cells = np.array([[3, 22], [5, 4]])

    def statistic(cell, axis):
        a, b = (cell == 1).sum(axis), (cell == 2).sum(axis)
        return np.arctan2(b, a) * 4 / np.pi - 1

    rows = np.repeat(np.arange(4), cells.ravel())
    theirs = stats.bootstrap([rows], statistic, n_resamples=40_000, random_state=0)
    ours = psm.directional_symmetry(cells).confidence_interval(
        method="bootstrap", n_resamples=40_000, rng=0
    )
    assert list(ours) == pytest.approx(list(theirs.confidence_interval), abs=0.02)


def test_the_bootstrap_says_where_it_fails():
    result = psm.diagonals_parameter_symmetry(CELLS)
    interval = result.confidence_interval(method="bootstrap", rng=1)
    assert codes(interval) == ["undefined_resamples", "bootstrap_unreliable"]


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        (psm.symmetry(CELLS), "close to the model"),
        (psm.symmetry([[9, 2, 1], [1, 9, 0], [0, 3, 9]]), "few data"),
        (psm.symmetry(psm.datasets.load("insomnia_active")), "biased upward"),
        (psm.symmetry([[9, 200], [2, 9]]), "an end of the range"),
        (psm.partial_symmetry(JAPAN), "may be tied"),
    ],
)
def test_a_doubtful_wald_interval_says_why(result, reason):
    assert reason in message(wald(result), "wald_unreliable")
    assert "Wald" not in str(result)


def test_a_sound_wald_interval_has_no_note():
    assert psm.symmetry(JAPAN).notes == psm.marginal_point_symmetry(BRITAIN).notes == ()


@pytest.mark.parametrize("method", ["inversion", "bootstrap"])
def test_what_cannot_be_resampled_is_refused(method):
    weighted = psm.Table.from_records(subjects().assign(w=2), ["before", "after"], weights="w")
    refusals = {
        "give the sample size as `n`": psm.symmetry(np.divide(CELLS, 49)),
        "at most 1e.15 subjects": psm.symmetry(np.multiply(CELLS, 1e16)),
    }
    if method == "bootstrap":
        refusals["not valid for weighted data"] = psm.symmetry(weighted)
    for cause, result in refusals.items():
        with pytest.raises(psm.InputError, match=cause):
            result.confidence_interval(method=method)
    with pytest.raises(psm.InputError, match="`n_resamples` must be at least 39,"):
        psm.net_shift(CELLS).confidence_interval(method=method, n_resamples=38)


def test_a_huge_table_is_refused_at_once():
    with pytest.raises(psm.InputError, match="at most 10,000 cells"):
        inversion(psm.conditional_symmetry(np.ones((101, 101))))
    with pytest.raises(psm.InputError, match="at most 10,000 pairs"):
        inversion(psm.symmetry(np.ones((150, 150))))


def test_an_undefined_component_has_no_interval():
    part = psm.marginal_point_symmetry([[0, 4, 0], [0, 9, 0]]).components["column"]
    assert np.isnan(list(inversion(part))).all()
    assert math.isnan(part.median_unbiased_estimate())
