"""Categories that nobody chose change only what depends on them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.models.catalogue import DEFAULT_MODELS
from tests.samples import CELLS, EVERY_MEASURE, KAPPA, PAIN, codes


def transposed(p):
    above = np.triu_indices(len(p), 1)
    return p[above], p.T[above]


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


def test_a_constant_measure_has_that_constant_as_its_interval():
    for result, value in (
        (psm.conditional_symmetry([[5, 9], [2, 5]]), 0),
        (psm.define_measure(lambda p: p.sum() / 2, name="half", bounds=(0, 1))(CELLS), 0.5),
    ):
        interval = inversion(result)
        assert [*interval, interval.median_unbiased_estimate] == pytest.approx([value] * 3)
        assert codes(interval) == ["constant_measure"]


@pytest.mark.parametrize("model", [model.name for model in DEFAULT_MODELS if model.square])
def test_the_ranking_of_models_ignores_unused_categories(model):
    plain, padded = (psm.fit_model(x, model) for x in (PAIN, np.pad(PAIN, (1, 3))))
    assert padded.relative_aic == pytest.approx(plain.relative_aic, abs=1e-5)
    assert plain.relative_aic == plain.g_squared - 2 * plain.df
    assert padded.aic > plain.aic
    assert f"  {plain.relative_aic:.1f}\n" in str(psm.analyze(PAIN, measures="symmetry").full())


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


def test_categories_are_kept_when_only_this_table_makes_them_look_idle():
    costs = distances(np.eye(5))
    results = (
        psm.define_measure(function, name="m", bounds=(0, 4))(np.diag([8, 0, 0, 0, 8]))
        for function in (lambda p: (p * distances(p)).sum(), lambda p: (p * costs).sum())
    )
    any_shape, one_shape = (inversion(result, n_resamples=199) for result in results)
    assert any_shape == one_shape
