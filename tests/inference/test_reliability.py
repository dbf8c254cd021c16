"""What we recommend, and when a result says that it cannot be relied on."""

import itertools
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysymmeasure as psm
from tests.samples import CELLS, EVERY_MEASURE, codes, message, visits, wald

pytestmark = pytest.mark.usefixtures("quiet")
XY = ["x", "y"]


@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
def test_the_recommended_method_does_not_depend_on_the_counts(name, parameters):
    expected = "score" if name == "net_shift" else "inversion"
    for scale in (1, 1000):
        result = getattr(psm, name)(np.multiply(CELLS, scale), **parameters)
        options = {"n_resamples": 99, "rng": 1}
        interval = result.confidence_interval(method="recommended", **options)
        assert interval == result.confidence_interval(method=expected, **options)


def test_a_measure_with_no_bounds_is_inverted_too():
    unbounded = psm.define_measure(lambda p: (p[0, 1] - p[1, 0]) ** 2, name="gap")
    interval = unbounded(CELLS).confidence_interval()
    assert (interval.method, interval.reliable) == ("inversion", True)


def test_where_no_method_holds_there_are_no_limits():
    proportions = psm.net_shift(np.divide(CELLS, 49)).confidence_interval()
    assert not proportions.reliable
    assert np.isnan([*proportions]).all()
    assert "give the sample size as `n`" in message(proportions, "no_interval")


def test_the_summary_prints_the_recommended_interval():
    cells = np.triu(np.full((4, 4), 90)) + np.tril(np.ones((4, 4), int), -1) * (np.arange(4) % 2)
    rows = psm.analyze(cells, lambdas=-0.9, rng=5).summary().to_frame().set_index("measure")
    for result in (psm.symmetry(cells, lambda_=-0.9), psm.net_shift(cells)):
        interval = result.confidence_interval(method="recommended", rng=5)
        shown = rows.loc[result.measure, ["method", "low", "high", "reliable"]].tolist()
        assert shown == [interval.method, interval.low, interval.high, True]


@pytest.mark.parametrize("name", psm.datasets.names())
def test_the_summary_of_a_shipped_table_has_no_flag(name):
    summary = psm.analyze(psm.datasets.load(name), n_resamples=99, lambdas=1).summary()
    assert "†" not in str(summary)


def test_a_zero_cell_counts_against_wald_alone():
    result = psm.symmetry([[50, 400, 300], [0, 50, 200], [90, 100, 50]], lambda_=-0.9)
    assert codes(wald(result)) == ["zero_cell", "wald_unreliable"]
    assert result.confidence_interval().reliable


def test_an_unused_category_may_hold_the_tied_pair():
    cells = np.pad([[90, 60, 60], [9, 90, 60], [9, 9, 90]], (0, 1))
    assert not wald(psm.partial_symmetry(cells)).reliable
    assert psm.partial_symmetry(cells).confidence_interval().low == 0
    assert psm.partial_symmetry(cells[:3, :3]).confidence_interval().low > 0.2


@pytest.mark.parametrize("method", ["wald", "bootstrap"])
def test_an_interval_of_no_width_is_never_reliable(method):
    agreed = psm.net_shift([[12, 0], [0, 8]])
    assert not agreed.confidence_interval(method=method).reliable
    assert not psm.compare_measures(agreed, psm.net_shift([[3, 0], [0, 9]]), method=method).reliable
    score = agreed.confidence_interval(method="recommended")
    assert (score.high, score.reliable) == (pytest.approx(0.161, abs=5e-4), True)
    constant = psm.conditional_symmetry([[5, 3], [2, 5]])
    assert not constant.confidence_interval(method="inversion").reliable


def test_two_visits_that_agree_for_everyone_may_still_differ():
    frame = visits().dropna().head(60).assign(same=lambda rows: rows["4"])
    table = psm.Table.from_records(frame, ["0", "4", "same"])
    shifts = [psm.net_shift(table.select("0", visit)) for visit in ("4", "same")]
    assert not psm.compare_measures(*shifts, method="wald").reliable
    # With nobody of 60 changing, up to 5% might.
    assert psm.compare_measures(*shifts, method="recommended").interval.high > 0.05


def test_parts_that_add_up_are_not_told_from_their_whole():
    def share(name, part):
        return psm.define_measure(lambda p: part(p).sum(), name=name)

    parts = {"up": lambda p: np.triu(p, 1), "down": lambda p: np.tril(p, -1)}
    cells = psm.datasets.load("mobility_britain")
    results = {name: share(name, part)(cells) for name, part in parts.items()}
    joint = psm.joint_estimates(results | {"shift": psm.net_shift(cells)})
    wald, contrast = (joint.contrast([1, -1, -1], method=x) for x in ("wald", "recommended"))
    assert (wald.estimate, wald.p_value, wald.reliable) == (0, 1, False)
    assert contrast.interval.low < 0 < contrast.interval.high


@pytest.mark.parametrize("level", [0.5, 0.9, 0.999])
def test_the_score_p_value_is_the_level_at_which_a_limit_is_zero(level):
    results = psm.net_shift(CELLS), psm.net_shift([[9, 1, 0], [4, 9, 2], [1, 4, 9]])
    p_value = psm.compare_measures(*results, method="score", confidence_level=level).p_value
    at_its_level = psm.compare_measures(*results, method="score", confidence_level=1 - p_value)
    assert at_its_level.interval.low == pytest.approx(0, abs=1e-8)


def test_a_bound_on_holms_p_value_never_reads_as_a_null_result():
    groups = {f"g{i}": [[20, 10 + i], [10, 20]] for i in range(7)} | {"far": [[20, 90], [2, 20]]}
    options = {"measures": "net_shift", "n_resamples": 99, "rng": 1}
    analysis = psm.analyze(groups, intervals="inversion", **options)
    far = analysis.differences.set_index("first").loc["far"]
    assert far.adjusted_p_value > 0.05
    assert "may well be significant. Set `n_resamples` to 560" in far.notes
    assert re.search(r"\n.* ≤ 0.140", str(analysis.full()))
    enough = psm.analyze(groups, intervals="inversion", **options | {"n_resamples": 560})
    assert enough.differences.set_index("first").adjusted_p_value["far"] < 0.05


def clustered(tables):
    rows = [
        (i, j, cluster)
        for cluster, cells in enumerate(tables)
        for (i, j), count in np.ndenumerate(cells)
        for _ in range(count)
    ]
    return psm.Table.from_records(pd.DataFrame(rows, columns=[*XY, "c"]), XY, clusters="c")


def test_five_clusters_cannot_show_much():
    table = clustered([[[9, up], [1, 9]] for up in (5, 6, 7, 6, 8)])
    textbook, test = psm.symmetry_test(table, distribution="asymptotic"), psm.symmetry_test(table)
    assert textbook.p_value < 0.01 and not textbook.to_dict()["reliable"]
    assert (test.p_value, test.distribution, test.reliable) == (2 / 2**5, "exact", True)
    assert psm.symmetry_test(table, method="exact").p_value == test.p_value
    summary = psm.analyze(table, measures="net_shift").summary()
    assert "is not rejected (exact p = 0.062)" in summary.sentences[1]


def test_the_exact_test_for_clusters_lists_every_transposition():
    tables = np.random.default_rng(0).poisson([[3, 4, 2], [2, 3, 3], [1, 1, 3]], (7, 3, 3))
    gaps = np.array([(cells - cells.T)[np.triu_indices(3, 1)] for cells in tables])
    outcomes = [
        ((signs @ gaps) ** 2 / (gaps**2).sum(axis=0)).sum()
        for signs in itertools.product([1, -1], repeat=7)
    ]
    test = psm.symmetry_test(clustered(tables), method="exact")
    assert test.statistic == pytest.approx(outcomes[0])
    assert test.p_value == np.mean(np.array(outcomes) >= outcomes[0] - 1e-9)


def test_with_a_cluster_for_each_subject_the_exact_test_is_the_usual_one():
    rows = [(i, j) for (i, j), count in np.ndenumerate(CELLS) for _ in range(2 * count)]
    frame = pd.DataFrame(rows, columns=XY).reset_index()
    test = psm.symmetry_test(
        psm.Table.from_records(frame, XY, clusters="index"), method="exact", rng=1
    )
    usual = psm.symmetry_test(np.multiply(CELLS, 2), method="exact")
    assert test.statistic == pytest.approx(usual.statistic)
    assert test.p_value == pytest.approx(usual.p_value, abs=4 * np.sqrt(0.03 / 99_999))


def test_one_large_cluster_widens_what_we_recommend_and_leaves_wald_alone():
    small = np.random.default_rng(0).multinomial(20, [0.35, 0.15, 0.15, 0.35], 29).reshape(-1, 2, 2)
    table = clustered([*small, [[200, 150], [50, 200]]])
    shift = psm.net_shift(table)
    wald, recommended = (shift.confidence_interval(method=x) for x in ("wald", "recommended"))
    assert wald.high == pytest.approx(
        shift.estimate + stats.t.isf(0.025, 29) * shift.standard_error
    )
    assert (wald.reliable, psm.symmetry_test(table).distribution) == (False, "simulated")
    assert recommended.reliable
    assert recommended.high - recommended.low > 1.5 * (wald.high - wald.low)
    assert psm.symmetry_test(clustered(small)).distribution == "asymptotic"


def test_the_one_sided_mid_p_values_add_up_to_one():
    sides = [
        psm.symmetry_test([[1, 1], [7, 12]], method="mid_p", alternative=side).p_value
        for side in ("less", "greater")
    ]
    assert sides == pytest.approx([0.0390625 / 2, 1 - 0.0390625 / 2])


@pytest.mark.parametrize("is_crossed", [False, True])
def test_tables_stay_related_in_other_processes(is_crossed):
    table = psm.Table.from_records(visits(), ["0", "4", "12"])
    table = psm.Table(table.to_array(), variables=table.variables) if is_crossed else table

    def copied(value):
        return pickle.loads(pickle.dumps(value))

    far = [copied(psm.net_shift(copied(table).select("0", visit))) for visit in ("4", "12")]
    near = [psm.net_shift(table.select("0", visit)) for visit in ("4", "12")]
    gaps = [psm.compare_measures(*results, method="wald") for results in (near, far)]
    assert not gaps[1].independent
    assert gaps[1].p_value == gaps[0].p_value


def test_comparisons_and_joint_estimates_relate_tables_alike():
    one, other = (psm.Table.from_records(visits(), ["0", "4", "12"]) for _ in range(2))
    whole = psm.Table(CELLS)
    cases = [
        (one.select("0", "4"), one.select("0", "12"), False),
        (one.select("0", "4"), other.select("0", "12"), True),
        (whole, whole, True),
        (CELLS, CELLS, True),
        (whole, whole.select("column", "row"), False),
    ]
    for first, second, are_independent in cases:
        results = {"first": psm.net_shift(first), "second": psm.net_shift(second)}
        assert psm.compare_measures(*results.values(), method="wald").independent == are_independent
        assert psm.joint_estimates(results).independent == are_independent


@pytest.mark.parametrize(("heavy_weight", "is_reliable"), [(2, True), (50, False)])
def test_an_interval_that_one_heavy_subject_could_overturn_is_flagged(heavy_weight, is_reliable):
    rows = {"x": [1, 2, 1, 2, 1, 2], "y": [1, 2, 2, 1, 1, 2], "k": [900, 900, 40, 10, 10, 10]}
    rows["w"] = [1] * 4 + [heavy_weight] * 2
    subjects = {name: np.repeat(values, rows["k"]) for name, values in rows.items()}
    result = psm.symmetry(psm.Table.from_records(subjects, ["x", "y"], weights="w"))
    assert result.confidence_interval(method="inversion", rng=1).reliable == is_reliable
