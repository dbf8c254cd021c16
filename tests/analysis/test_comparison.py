import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysymmeasure as psm
from tests.samples import CELLS, codes, subjects

ARMS = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}
ACTIVE, PLACEBO = (
    psm.directional_marginal_point_symmetry(table, direction=(1, 0)) for table in ARMS.values()
)


@pytest.mark.parametrize("method", ["inversion", "wald", "bootstrap"])
def test_the_p_value_matches_the_interval(method):
    results = [psm.marginal_point_symmetry(table) for table in ARMS.values()]
    p_value = psm.compare_measures(*results, method=method, rng=1).p_value
    assert 0.01 < p_value < 0.5
    for alpha in (0.001, 0.9 * p_value, 1.1 * p_value, 0.05, 0.9):
        found = psm.compare_measures(*results, method=method, confidence_level=1 - alpha, rng=1)
        low, high = found.interval
        assert (found.p_value <= alpha) == (not low <= 0 <= high)
        assert found.p_value == pytest.approx(p_value, rel=0.05)


def test_wald_is_the_z_test():
    comparison = psm.compare_measures(ACTIVE, PLACEBO, method="wald")
    error = math.hypot(ACTIVE.standard_error, PLACEBO.standard_error)
    assert comparison.estimate == ACTIVE.estimate - PLACEBO.estimate
    assert comparison.standard_error == pytest.approx(error, rel=1e-15)
    assert comparison.p_value == pytest.approx(2 * stats.norm.sf(comparison.estimate / error))
    assert comparison.notes == ()


def test_the_default_combines_the_two_inversion_intervals():
    a, b = (r.confidence_interval(method="inversion", rng=1) for r in (ACTIVE, PLACEBO))
    m, n = a.median_unbiased_estimate, b.median_unbiased_estimate
    expected = [
        m - n - math.hypot(m - a.low, b.high - n),
        m - n + math.hypot(a.high - m, n - b.low),
    ]
    forward, back = (
        psm.compare_measures(*x, rng=1) for x in [(ACTIVE, PLACEBO), (PLACEBO, ACTIVE)]
    )
    assert list(forward.interval) == pytest.approx(expected)
    assert list(back.interval) == [-forward.interval.high, -forward.interval.low]
    assert back.p_value == forward.p_value
    assert "inversion interval" in str(forward)
    json.dumps(forward.to_dict(), allow_nan=False)


def test_a_difference_in_bias_is_not_taken_for_a_difference():
    rng = np.random.default_rng(0)
    small, large = (psm.symmetry(rng.poisson(mean, (8, 8))) for mean in (1.5, 100))
    assert psm.compare_measures(small, large, rng=1).p_value > 0.05
    for method in ("wald", "bootstrap"):
        assert f"{method}_unreliable" in codes(psm.compare_measures(small, large, method=method))
    assert psm.compare_measures(small, large, method="wald").p_value < 0.05


def test_different_categories_get_a_note():
    comparison = psm.compare_measures(psm.symmetry(CELLS), psm.symmetry(ARMS["active"]), rng=1)
    assert codes(comparison) == ["tables_differ"]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (psm.symmetry(CELLS), psm.partial_symmetry(CELLS), "the second is partial_symmetry"),
        (psm.symmetry(CELLS), psm.symmetry(CELLS, lambda_=0), "the second is symmetry, λ = 0"),
        (ACTIVE, PLACEBO.components["initial"], "same measure and parameters"),
        (*ACTIVE.components.values(), "different components"),
        (CELLS, CELLS, "must each be a result"),
    ],
)
def test_unlike_results_are_refused(first, second, message):
    with pytest.raises(psm.InputError, match=message):
        psm.compare_measures(first, second)


def test_weighted_results_are_not_bootstrapped():
    rows = subjects().assign(w=np.arange(49) + 1)
    result = psm.symmetry(psm.Table.from_records(rows, ["before", "after"], weights="w"))
    assert psm.compare_measures(result, result, method="wald").p_value == 1
    assert psm.compare_measures(result, result, rng=1).p_value > 0.9
    with pytest.raises(psm.InputError, match="weighted data"):
        psm.compare_measures(result, result, method="bootstrap")


def test_an_analysis_gives_the_same_intervals_and_differences():
    methods = ["wald", "inversion", "bootstrap"]
    analysis = psm.analyze(
        ARMS, measures=ACTIVE.measure, directions=(1, 0), intervals=methods, rng=3
    )
    of_measure = f"measure == '{ACTIVE.measure}'"
    differences = analysis.differences.query(of_measure).set_index("method")
    rows = analysis.measures.query(f"{of_measure} and group == 'placebo'").set_index("method")
    for method in methods:
        alone = psm.compare_measures(ACTIVE, PLACEBO, method=method, rng=3)
        difference = differences.loc[method, ["first", "second", "low", "high", "p_value"]]
        assert list(difference) == ["active", "placebo", *alone.interval, alone.p_value]
        interval = PLACEBO.confidence_interval(method=method, rng=3)
        assert list(rows.loc[method, ["low", "high"]]) == list(interval)
    assert "Difference: active less placebo" in str(analysis.full())


def test_an_analysis_says_when_the_ranking_changes():
    tables = {
        "a": [[17, 89, 125, 128], [14, 83, 139, 138], [9, 78, 117, 115]],
        "b": [[24, 113, 89, 51], [16, 102, 198, 170], [15, 75, 181, 183]],
    }
    (note,) = psm.analyze(tables, measures="marginal_point_symmetry").notes
    assert note.code == "ranking_changes"
    assert "'a' has the larger estimate at λ = -0.4, 0, and 'b' at λ = 0.6, 1, 1.8" in note.message
    assert psm.analyze(ARMS, measures="marginal_point_symmetry").notes == ()


@pytest.mark.parametrize(("groups", "pairs"), [(3, 3), (4, 6), (6, 5)])
def test_many_groups_are_compared_with_the_first(groups, pairs):
    analysis = psm.analyze(dict.fromkeys(range(groups), CELLS), measures="symmetry", lambdas=1)
    assert len(analysis.differences.query("measure == 'symmetry'")) == pairs
    assert codes(analysis) == ["several_comparisons"]


def vectors(*tables):
    measures = psm.net_shift, psm.relative_position, psm.symmetry
    results = [measure(table) for table in tables for measure in measures]
    return psm.joint_estimates(dict(zip("abcdef", results, strict=True)))


def test_two_tables_vectors_are_compared_by_several_contrasts(tmp_path):
    joint = vectors(*(psm.datasets.load(f"mobility_{name}") for name in ("britain", "denmark")))
    rows = np.array([[1, 0, 0, -1, 0, 0], [0, 1, 0, 0, -1, 0]])
    gaps = rows @ joint.estimates
    test, wald = joint.test(rows), joint.test(rows, method="wald")
    expected = gaps @ np.linalg.solve(rows @ joint.covariance.to_numpy() @ rows.T, gaps)
    assert (wald.statistic, wald.df, wald.reliable) == (pytest.approx(expected), 2, True)
    assert (test.statistic, test.df) == (pytest.approx(expected, rel=0.05), 2)
    assert test.asymptotic_p_value == wald.p_value
    for same in (
        [{"a": 1, "d": -1}, {"b": 1e-9, "e": -1e-9}],
        pd.DataFrame(rows, columns=[*"abcdef"]).iloc[:, ::-1],
        [*rows, rows.sum(axis=0)],
    ):
        assert joint.test(same).p_value == pytest.approx(test.p_value)
    assert joint.test(rows[0]).p_value == pytest.approx(joint.contrast(rows[0]).p_value)
    psm.save_claims([test, wald], tmp_path / "c.toml")
    assert psm.check_claims(tmp_path / "c.toml").passed
    with pytest.raises(psm.InputError, match="a weight for each"):
        joint.test([[1, -1]])


def test_a_test_of_contrasts_is_judged_by_the_estimates_that_it_uses():
    joint = vectors(psm.datasets.load("vision_women"), [[40, 30], [31, 40]])
    assert joint.test([{"a": 1, "d": -1}], method="wald").reliable
    assert not joint.test([{"a": 1, "d": -1}, {"c": 1, "f": -1}], method="wald").reliable
