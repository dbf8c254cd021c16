import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import MEASURES
from tests.samples import CELLS, EVERY_MEASURE, LEVELS, asked_for, codes, subjects, wald


def kappa(p):
    chance = p.sum(axis=0) @ p.sum(axis=1)
    return (p.trace() - chance) / (1 - chance)


KAPPA = psm.define_measure(kappa, name="kappa", ordered=False)


@pytest.mark.filterwarnings("ignore::pysymmeasure.DataWarning")
@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data())
def test_numerical_standard_errors_match_the_exact_ones(name, parameters, data):
    counts = data.draw(st.sampled_from([st.integers(0, 4), st.integers(0, 10**5)]))
    cells = np.reshape(data.draw(st.lists(counts, min_size=9, max_size=9)), (3, 3))
    cells += np.array([[0, 1, 0], [2, 0, 0], [0, 0, 0]])
    if "lambda_" in MEASURES[name].parameter_names:
        parameters = {"lambda_": data.draw(st.sampled_from([0, -0.4, 1]))}

    def value(p):
        return psm.evaluate_batch(name, [p], **parameters).estimate

    assume(not np.isnan(value(cells)))
    exact = getattr(psm, name)(cells, **parameters)
    numerical = psm.define_measure(value, name="copy")(cells)
    pairs = np.triu(cells + cells.T, 1)
    flat_above = {"partial_symmetry": 1 / 2, "local_symmetry": 0}.get(name, 1)
    if pairs[cells == cells.T].sum() > flat_above * pairs.sum():
        # Ties of weight w make a geometric mean |u|^(2w), whose slope is 0 for w > 1/2, and a
        # harmonic one u². The built-in measure withholds the standard error at every tie.
        # Differences see the 0, or decline.
        assert math.isnan(exact.standard_error)
        assert numerical.standard_error == 0 or codes(numerical) == ["not_differentiable"]
    else:
        assert numerical.standard_error == pytest.approx(
            exact.standard_error, rel=1e-6, abs=1e-10, nan_ok=True
        )


def test_a_smooth_tie_has_a_flat_slope_and_a_cusp_has_none():
    copy = psm.define_measure(
        lambda p: psm.evaluate_batch("partial_symmetry", [p]).estimate, name="copy"
    )
    smooth, cusp = copy([[0, 2], [2, 0]]), copy([[0, 2, 9], [2, 0, 0], [1, 0, 0]])
    assert smooth.standard_error == 0
    assert "zero_standard_error" in codes(smooth)
    assert math.isnan(cusp.standard_error)


def test_a_zero_cell_is_never_moved():
    def entropy(p):
        assert (p >= 0).all()
        assert p.sum() == pytest.approx(1)
        return -(p[p > 0] * np.log(p[p > 0])).sum()

    p = np.array([1, 3, 6]) / 10
    variance = p @ np.log(p) ** 2 - (p @ np.log(p)) ** 2
    result = psm.define_measure(entropy, name="entropy")([[1, 0], [3, 6]])
    assert result.standard_error == pytest.approx(math.sqrt(variance / 10), rel=1e-8)


@pytest.mark.parametrize(
    "kink", [lambda x, y: min(abs(x), abs(y)), lambda x, y: np.cbrt(x * x * y)]
)
def test_a_kink_that_no_single_cell_meets_gives_no_standard_error(kink):
    measure = psm.define_measure(
        lambda p: p[0, 0] + kink(p[0, 1] - p[1, 0], p[0, 2] - p[2, 0]), name="kinked"
    )
    result = measure([[9, 3, 4], [3, 8, 1], [4, 2, 7]])
    assert math.isnan(result.standard_error)
    assert codes(result) == ["not_differentiable"]


def test_a_kink_gives_no_standard_error():
    gap = psm.define_measure(lambda p: abs(p[0, 1] - p[1, 0]) + p[0, 0], name="gap")
    tied, close = gap([[5, 3], [3, 9]]), gap([[0, 10**5], [10**5 + 1, 0]])
    assert math.isnan(tied.standard_error)
    assert codes(tied) == ["not_differentiable"]
    assert codes(wald(tied)) == ["not_differentiable", "no_standard_error"]
    assert close.standard_error == pytest.approx((2 * 10**5 + 1) ** -0.5, rel=1e-6)


def test_rows_are_matched_to_columns_by_label(quiet):
    frame = pd.DataFrame(CELLS, LEVELS, LEVELS)
    assert KAPPA(frame[LEVELS[::-1]]).estimate == KAPPA(CELLS).estimate
    assert KAPPA(frame.iloc[1:]).estimate == KAPPA([[0, 0, 0], *CELLS[1:]]).estimate
    records = psm.Table.from_records(subjects(), ["before", "after"])
    assert KAPPA(records).estimate == pytest.approx(KAPPA(CELLS).estimate)
    with pytest.raises(psm.InputError, match="`levels`"):
        psm.define_measure(kappa, name="kappa")(records)


def test_it_works_wherever_ours_do():
    result, other = KAPPA(CELLS), KAPPA(np.eye(3) * 30 + 1)
    assert "kappa" in str(result)
    low, high = result.confidence_interval(method="bootstrap", rng=1)
    assert low < result.estimate < high
    for method in ("wald", "bootstrap"):
        assert psm.compare_measures(result, other, method=method, rng=1).p_value < 0.01
    assert psm.evaluate_batch(KAPPA, [CELLS]).standard_error[0] == result.standard_error
    analysis = psm.analyze(CELLS, measures=[KAPPA], intervals=["wald", "inversion"])
    assert asked_for(analysis).method.tolist() == ["inversion", "wald"]
    assert "kappa" in analysis.to_html()
    study = psm.simulate_measure(KAPPA, CELLS, n=500, methods="wald", replications=200, rng=1)
    assert study.coverage[0] == pytest.approx(0.95, abs=0.05)


def test_a_users_measure_wins_over_ours_of_its_name(tmp_path):
    own = psm.define_measure(kappa, name="symmetry")
    assert asked_for(psm.analyze(CELLS, measures=own)).estimate.tolist() == [KAPPA(CELLS).estimate]
    psm.save_claims(own(CELLS), tmp_path / "claims.toml")
    assert psm.check_claims(tmp_path / "claims.toml", measures=[own]).passed


def test_refusals():
    with pytest.raises(psm.InputError, match="must return one number"):
        psm.define_measure(lambda p: p[0], name="row")(CELLS)
    with pytest.raises(psm.UndefinedMeasureError, match="finite number"):
        psm.define_measure(lambda p: 1 / float(p[0, 0]), name="inverse")([[0, 1], [1, 1]])
    with pytest.raises(psm.InputError, match="define_measure first"):
        psm.simulate_measure(kappa, CELLS, n=50)
    with pytest.raises(psm.InputError, match="not made of pairs"):
        KAPPA(CELLS).contributions  # noqa: B018
