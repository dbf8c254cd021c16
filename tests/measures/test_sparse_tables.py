import io
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.models.catalogue import DEFAULT_MODELS
from tests.samples import CELLS, EVERY_MEASURE, codes, message

# Throat pain before and after surgery, from licorice_gargle in the R package medicaldata.
PAIN = np.array(
    [
        [55, 12, 7, 0, 0, 0, 0],
        [2, 2, 0, 0, 0, 0, 0],
        [7, 7, 1, 0, 0, 0, 0],
        [3, 2, 5, 2, 0, 0, 0],
        [3, 2, 1, 0, 1, 0, 1],
        [0, 0, 1, 0, 0, 0, 0],
        [0, 0, 2, 0, 0, 0, 0],
    ]
)


def kappa(p):
    chance = np.einsum("tij,tjk->t", p, p)
    return (np.trace(p, axis1=1, axis2=2) - chance) / (1 - chance)


def transposed(p):
    above = np.triu_indices(len(p), 1)
    return p[above], p.T[above]


KAPPA = psm.define_measure(kappa, name="kappa", bounds=(-1, 1), vectorized=True)
OWN = [(KAPPA, {}), (psm.pair_measure(transposed, name="own"), {})]


def inversion(result, **options):
    return result.confidence_interval(**{"method": "inversion", "rng": 1, **options})


def with_unused(cells, places):
    return np.insert(np.insert(cells, places, 0, axis=0), places, 0, axis=1)


@pytest.mark.filterwarnings("ignore::pysymmeasure.DataWarning")
@pytest.mark.parametrize(("measure", "parameters"), EVERY_MEASURE + OWN)
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data())
def test_unused_categories_that_leave_the_measure_alone_leave_its_limits(measure, parameters, data):
    measure = getattr(psm, measure) if isinstance(measure, str) else measure
    size = data.draw(st.integers(3, 4))
    counts = st.lists(st.integers(0, 9), min_size=size**2, max_size=size**2)
    cells = np.reshape(data.draw(counts), (size, size)) + np.eye(size, k=1) + np.eye(size, k=-1)
    anywhere = data.draw(st.lists(st.integers(0, size), min_size=1, max_size=3))
    ordinary = np.random.default_rng(0).uniform(1, 9, (size, size))
    if measure is psm.diagonals_parameter_symmetry:
        # It leaves out the two far corners, which are other cells in a larger table.
        for table in (cells, ordinary):
            table[0, -1] = table[-1, 0] = 0
    assume(not np.isnan(psm.evaluate_batch(measure, [cells], **parameters).estimate[0]))
    # Some measures change with an unused category anywhere but at both ends.
    value = measure(ordinary, **parameters).estimate
    changed = psm.evaluate_batch(measure, [with_unused(ordinary, anywhere)], **parameters).estimate
    places = anywhere if math.isclose(changed[0], value) else [0, size]
    results = [measure(x, **parameters) for x in (cells, with_unused(cells, places))]
    assert results[1].estimate == pytest.approx(results[0].estimate)
    for method in ("inversion", "bootstrap"):
        plain, padded = (inversion(r, method=method, n_resamples=99) for r in results)
        # One tied pair makes these two 0, so an unused category rightly adds a doubt.
        if measure in (psm.partial_symmetry, psm.local_symmetry):
            padded = replace(padded, notes=plain.notes)
        assert padded == plain


def test_the_unused_levels_of_a_pain_scale_change_nothing():
    plain, padded = (inversion(psm.symmetry(x)) for x in (PAIN, np.pad(PAIN, (0, 4))))
    assert plain == padded
    assert list(plain) == pytest.approx([0.226, 0.739], abs=0.02)


def test_a_category_that_changes_the_measure_is_kept():
    result = psm.marginal_point_symmetry(np.pad([[9, 3], [4, 8]], (0, 2)))
    assert inversion(result).low < result.estimate == 1


def test_unused_answers_in_a_long_questionnaire_change_nothing():
    rng = np.random.default_rng(0)
    items = {f"q{i}": rng.choice([2, 3, 4], 60, p=[0.2, 0.3, 0.5]) for i in range(12)}
    plain, padded = (
        psm.directional_marginal_point_symmetry(
            psm.Table.from_records(items, list(items), levels=levels), direction=1
        ).components["q0"]
        for levels in (range(2, 5), range(1, 6))
    )
    assert inversion(plain, n_resamples=199) == inversion(padded, n_resamples=199)


@pytest.mark.parametrize("measure", [psm.symmetry, psm.marginal_homogeneity, KAPPA])
def test_the_order_of_nominal_categories_matters_no_more_than_the_seed(measure):
    order = [3, 6, 0, 2, 5, 1, 4]
    plain, shuffled = (inversion(measure(x)) for x in (PAIN, PAIN[np.ix_(order, order)]))
    assert list(shuffled) == pytest.approx(list(plain), abs=0.07 * (plain.high - plain.low))


@pytest.mark.parametrize("measure", [psm.conditional_symmetry, psm.net_shift])
def test_limits_vary_smoothly_with_the_seed(measure):
    result = measure(psm.datasets.load("insomnia_active"))
    highs = [inversion(result, n_resamples=499, rng=seed).high for seed in range(20)]
    assert len(set(highs)) > 15


def test_a_confusion_table_of_100_classes_is_analysed():
    rng = np.random.default_rng(0)
    totals = np.triu(rng.lognormal(0, 2, (100, 100)), 1)
    shares = rng.beta(2, 2, totals.shape)
    population = totals * shares + (totals * (1 - shares)).T
    cells = rng.multinomial(4000, population.ravel() / population.sum()).reshape(100, 100)
    analysis = psm.analyze(
        cells, lambdas=1, intervals=["wald", "inversion"], n_resamples=199, rng=1
    )
    rows = analysis.measures.query("measure == 'symmetry'").set_index("method")
    assert 0 < rows.low["inversion"] < psm.symmetry(population).estimate < rows.high["inversion"]
    assert rows.high["inversion"] < rows.low["wald"]


def test_a_constant_measure_has_that_constant_as_its_interval():
    for result, value in (
        (psm.conditional_symmetry([[5, 9], [2, 5]]), 0),
        (psm.define_measure(lambda p: p.sum() / 2, name="half", bounds=(0, 1))(CELLS), 0.5),
    ):
        interval = inversion(result)
        assert [*interval, interval.median_unbiased_estimate] == pytest.approx([value] * 3)
        assert codes(interval) == ["constant_measure"]


def test_a_function_with_steps_is_not_given_a_false_centre():
    measure = psm.define_measure(lambda p: round(p.trace(), 3), name="m", bounds=(0, 1))
    interval = inversion(measure(CELLS), n_resamples=99)
    assert interval.median_unbiased_estimate == 0.612
    assert "rounded or has steps" in message(interval, "inversion_unreliable")


@pytest.mark.parametrize("coarsen", [np.float32, lambda x: round(x, 8)])
def test_a_function_of_few_digits_gets_no_standard_error_of_0(coarsen):
    result = psm.define_measure(lambda p: coarsen(p.trace()), name="m")(CELLS)
    assert "too few digits" in message(result, "not_differentiable")


def test_bounds_can_both_be_infinite_and_lost_resamples_are_noted():
    measure = psm.define_measure(
        lambda p: np.log(p[:, 0, 0] * p[:, 1, 1] / p[:, 0, 1] / p[:, 1, 0]),
        name="log odds ratio",
        bounds=(-math.inf, math.inf),
        vectorized=True,
    )
    result = measure([[200, 50], [40, 200]])
    assert list(inversion(result)) == pytest.approx(list(result.confidence_interval()), abs=0.07)
    assert "undefined_resamples" in codes(inversion(measure([[10, 1], [1, 10]])))


def test_no_note_or_error_recommends_a_method_that_fails_there():
    huge = np.random.default_rng(0).poisson(1, (101, 101))
    withheld = psm.conditional_symmetry(huge).confidence_interval()
    assert message(withheld, "no_interval").endswith('give `method` as "wald".')
    with pytest.raises(psm.InputError, match=r"the table has 10,201\.$"):
        inversion(psm.conditional_symmetry(huge))
    with pytest.raises(psm.InputError, match='Use the "wald" method'):
        inversion(psm.net_shift(huge))


def test_a_p_value_at_its_floor_prints_as_a_bound():
    far, near = psm.net_shift([[0, 90], [5, 0]]), psm.net_shift([[0, 50], [45, 0]])
    for method in ("inversion", "bootstrap"):
        comparison = psm.compare_measures(far, near, method=method, n_resamples=199, rng=1)
        assert "≤ 0.010" in str(comparison)
        assert comparison.to_dict()["intervals"][method]["p_value_is_bound"]
    assert "≤" not in str(psm.compare_measures(near, near, rng=1))
    lopsided = np.triu(np.arange(400).reshape(20, 20))
    assert "p ≤ 0.010" in str(psm.symmetry_test(lopsided, method="exact", n_resamples=99, rng=1))


@pytest.mark.parametrize("model", [model.name for model in DEFAULT_MODELS if model.square])
def test_the_ranking_of_models_ignores_unused_categories(model):
    plain, padded = (psm.fit_model(x, model) for x in (PAIN, np.pad(PAIN, (1, 3))))
    assert padded.relative_aic == pytest.approx(plain.relative_aic, abs=1e-5)
    assert plain.relative_aic == plain.g_squared - 2 * plain.df
    assert padded.aic > plain.aic
    assert f"  {plain.relative_aic:.1f}\n" in str(psm.analyze(PAIN, measures="symmetry").full())


def test_a_long_analysis_shows_its_progress_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr("pysymmeasure._optional.PROGRESS_DELAY", 0)
    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr("sys.stderr", stream)
        str(psm.analyze(CELLS, measures="symmetry").full())
        assert ("0/6" in stream.getvalue()) == is_terminal


def distances(p):
    return np.abs(np.subtract(*np.indices(p.shape)))


def test_a_measure_that_only_unused_categories_could_move_is_not_constant():
    cells = np.pad([[5, 3], [2, 6]], (0, 3))
    far = psm.define_measure(lambda p: p[distances(p) > 1].sum(), name="far", bounds=(0, 1))
    # The exact upper limit for 0 events in 16 trials.
    assert list(inversion(far(cells))) == pytest.approx([0, 1 - 0.025 ** (1 / 16)], abs=0.03)
    other = psm.conditional_symmetry([[50, 30, 8], [10, 50, 20], [22, 20, 50]])
    comparison = psm.compare_measures(
        psm.conditional_symmetry(cells), other, n_resamples=199, rng=1
    )
    assert comparison.p_value > 0.05


def test_a_measure_that_is_flat_around_the_table_is_not_constant():
    excess = psm.define_measure(lambda p: max(0, p.trace() - 0.9), name="m", bounds=(0, 0.1))
    assert inversion(excess(9 * np.eye(4) + np.eye(4, k=1) * 2), n_resamples=99).high > 0.05


def test_categories_are_kept_when_only_this_table_makes_them_look_idle():
    costs = distances(np.eye(5))
    results = (
        psm.define_measure(function, name="m", bounds=(0, 4))(np.diag([8, 0, 0, 0, 8]))
        for function in (lambda p: (p * distances(p)).sum(), lambda p: (p * costs).sum())
    )
    any_shape, one_shape = (inversion(result, n_resamples=199) for result in results)
    assert any_shape == one_shape


def test_a_true_extreme_inside_loose_bounds_is_no_cause_for_doubt():
    measure = psm.define_measure(lambda p: (p * p).sum(), name="m", bounds=(0, 1))
    interval = inversion(measure([[0, 1, 1, 1], [0, 1, 1, 2], [2, 1, 0, 2]]), n_resamples=199)
    assert interval.median_unbiased_estimate == pytest.approx(1 / 12, abs=1e-3)
    assert "inversion_unreliable" not in codes(interval)


def test_a_measure_of_margins_has_an_interval_on_a_sparse_table_too():
    banded = 20 * np.eye(30) + 3 * np.eye(30, k=1) + np.eye(30, k=-1)
    result = psm.marginal_homogeneity(banded)
    interval = result.confidence_interval(n_resamples=39)
    assert interval.reliable
    assert interval.low <= result.estimate < interval.high
