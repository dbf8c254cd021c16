"""The summary follows the design: 2×2, arms over visits, parameters, raters, nominal categories."""

import re

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, arthritis, exams, laboratory, long_visits, subjects

pytestmark = pytest.mark.usefixtures("quiet")
LONG_FORM = {"id": ["subject", "parameter"], "occasion": "visit", "response": "grade"}


def flowing(summary):
    """The text without its line breaks and alignment."""
    return " ".join(str(summary).split())


def test_two_text_categories_get_shares_difference_odds_and_mcnemar():
    summary = psm.analyze(
        psm.Table.from_records(subjects([[18, 11], [3, 14]], ["no", "yes"]), ["before", "after"])
    ).summary()
    text = flowing(summary)
    for line in (
        "Analysed: from before to after, with the categories no and yes.",
        "Share of yes in before 17 (37.0%) Share of yes in after 25 (54.3%)",
        "Change in the share of yes 0.174 (0.016, 0.332)",
        "3.667 (0.969, 20.469)",
        "McNemar's test, exact X²(1) = 4.57, p = 0.057 McNemar's mid-p test p = 0.035",
    ):
        assert line in text
    assert not re.search("every direction|undefined|Partial|model", text)
    rows = summary.to_frame().set_index("title")
    shares = rows.share[["Share of yes in before", "Share of yes in after"]]
    assert shares.tolist() == pytest.approx([17 / 46, 25 / 46])
    assert rows.estimate["Matched odds"] == pytest.approx(11 / 3)


def test_a_measure_that_repeats_another_on_a_two_by_two_table_is_named_as_left_out():
    measures = ["symmetry", "partial_symmetry"]
    text = flowing(psm.analyze([[18, 11], [3, 14]], measures=measures).summary())
    assert "the same as another for 2×2 tables: partial symmetry" in text
    assert "Partial symmetry" not in text
    assert "Partial symmetry" in str(psm.analyze(CELLS, measures=measures).summary())


def test_raters_who_always_agree_still_get_an_interval():
    table = psm.Table.from_records({"a": [1] * 20, "b": [1] * 20}, ["a", "b"])
    assert "Net shift 0.000 (-0.161, 0.161)" in flowing(psm.analyze(table).summary())


def test_two_arms_at_three_visits_fit_in_fifty_lines():
    analysis = psm.analyze(arthritis(), measures="net_shift")
    lines = str(analysis.summary()).splitlines()
    assert len(lines) <= 50 and max(map(len, lines)) <= 100
    text = flowing(analysis.summary())
    assert "month 5 146 17 77 0.411 147 30 65 0.238 0.173 0.044" in text
    assert "month 5 less month 1 0.166" in text and "month 1 less" not in text
    gap = analysis.differences.set_index(["first", "second"]).estimate
    assert gap["drug, baseline → 5", "drug, baseline → 1"] == pytest.approx(0.166, abs=5e-4)
    assert analysis.summary().sentences[1:] == [
        "The net shift differs significantly between groups in 1 of the 3 comparisons, with no "
        "adjustment: drug less placebo, at month 5.",
        "That difference is not shown to change between visits (p = 0.660).",
    ]


def test_the_textbook_interaction_is_the_wald_test_of_the_subjects_own_scores():
    rows = long_visits().pivot(index=["id", "arm"], columns="week", values="grade").dropna()
    gains = (np.sign(rows[12] - rows[0]) - np.sign(rows[4] - rows[0])).groupby("arm")
    precisions = gains.size() / gains.var(ddof=0)
    mean = np.average(gains.mean(), weights=precisions)
    table = psm.Table.from_records(
        rows.rename(columns=str).reset_index(), ["0", "4", "12"], by="arm"
    )
    analysis = psm.analyze(table, measures="net_shift", pairs="first", distribution="asymptotic")
    (test,) = analysis.interaction_tests.itertuples()
    assert test.df == 2
    assert test.statistic == pytest.approx((precisions * (gains.mean() - mean) ** 2).sum())


def test_the_figure_over_visits_has_the_intervals_of_the_table():
    summary = psm.analyze(arthritis(), measures="symmetry").summary()
    rows = summary.to_frame().query("measure == 'symmetry' and pair.notna()")
    ax = psm.plot_visits(summary)
    drawn = [segment[:, 1] for lines in ax.collections for segment in lines.get_segments()]
    assert set(rows.method) == {"inversion"}
    assert np.allclose(sorted(map(tuple, drawn)), sorted(zip(rows.low, rows.high, strict=True)))
    assert [x.get_text() for x in ax.get_xticklabels()] == ["month 1", "month 3", "month 5"]
    with pytest.raises(psm.InputError, match="no two visits"):
        psm.plot_visits(psm.analyze(CELLS, measures="net_shift"))


def test_within_compares_arms_inside_each_parameter():
    rows = laboratory(4)
    table = psm.Table.from_long(rows, **LONG_FORM, by=["parameter", "arm"])
    analysis = psm.analyze(table, measures="net_shift", within="parameter", reference="placebo")
    pairs = analysis.differences[["first", "second"]].map(lambda name: name.split(", "))
    assert len(pairs) == 8
    assert all(a[0] == b[0] and b[1] == "placebo" for a, b in pairs.itertuples(index=False))
    alone = psm.Table.from_long(rows.query("parameter == 'P2'"), **LONG_FORM, by="arm")
    expected = psm.analyze(alone, measures="net_shift", reference="placebo").differences
    of_one = analysis.differences[analysis.differences["first"].str.startswith("P2")]
    for column in ("estimate", "adjusted_p_value"):
        assert of_one[column].tolist() == pytest.approx(expected[column].tolist())
    markdown = analysis.summary().to_markdown()
    assert [len(re.findall(rf"^\| P{i} ", markdown, re.MULTILINE)) for i in range(4)] == [1] * 4
    assert "within_suggested" not in [note.code for note in analysis.notes]


def test_without_within_nothing_is_concluded_across_parameters():
    table = psm.Table.from_long(laboratory(3), **LONG_FORM, by=["parameter", "arm"])
    text = flowing(psm.analyze(table, measures="net_shift").summary())
    assert "name it in `within`" in text
    assert " less " not in text and "differs" not in text
    with pytest.raises(psm.InputError, match="site"):
        psm.analyze(table, within="site")


def test_the_command_line_takes_a_laboratory_file_and_names_its_empty_group(run, write):
    rows = laboratory(3).query("parameter != 'P2' or visit == 'Baseline'")
    form = "--id subject --occasion visit --response grade --within parameter --summary"
    code, out, _ = run("analyze", write(rows.to_csv(index=False)), *form.split())
    text = " ".join(out.split())
    assert code == 0 and " less " not in text
    assert re.search(r"Note: [^.]*P2", text)


@pytest.mark.parametrize("pairs", [None, "all"])
def test_raters_get_the_overall_test_and_then_each_pair(pairs):
    analysis = psm.analyze(exams(), pairs=pairs)
    text = flowing(analysis.summary())
    overall = text.index("X²(2) = 10.78")
    assert "is significant (simulated p = 0.004)" in text
    assert overall < text.index(
        "exam1 and exam2 30 0.003 0.010 exam1 and exam3 30 0.057 0.115 "
        "exam2 and exam3 30 0.508 0.508"
    )
    assert " less " not in text
    holm = analysis.tests.query("scope == 'pair'").adjusted_p_value
    assert holm.tolist() == pytest.approx([0.010, 0.115, 0.508], abs=5e-4)


def test_nominal_categories_get_no_direction():
    def text(**options):
        return flowing(psm.analyze(psm.Table(CELLS, **options)).summary())

    assert not re.search("towards|[Nn]et shift|lean", text(ordered=False))
    assert "with no order among 1, 2, 3" in text(ordered=False)
    assert "Strongest evidence of asymmetry" in text(ordered=False)
    assert "Net shift (+ is towards 3)" in text()


def test_a_best_model_must_fit():
    def text(cells):
        return flowing(psm.analyze(cells, measures="net_shift").summary())

    circle = [[50, 90, 10, 80], [10, 50, 90, 10], [90, 10, 50, 20], [10, 80, 70, 50]]
    assert "Every model is rejected at 5%." in text(circle)
    assert "Every model is rejected" in text(np.kron(np.array(circle) // 25, np.ones((3, 3))))
    assert "that fit: symmetry (simulated p = 1.000)" in text(
        [[40, 20, 9], [20, 50, 20], [9, 20, 40]]
    )
    # Drawn from a symmetric population.
    sparse = [
        [26, 17, 4, 1, 0],
        [9, 14, 5, 4, 1],
        [2, 7, 12, 9, 5],
        [0, 7, 7, 13, 11],
        [0, 0, 1, 8, 37],
    ]
    assert "that fit: linear diagonals-parameter symmetry (simulated p" in text(sparse)
    mirrored = np.array(circle) + np.flip(circle)
    assert psm.fit_model(mirrored, "point_symmetry").p_value == 1
    assert "point" not in text(mirrored)


def test_weighted_percentages_are_called_so():
    rows = subjects().assign(weight=lambda frame: 1 + frame.index % 3)
    table = psm.Table.from_records(
        rows, ["before", "after"], levels=["low", "mid", "high"], weights="weight"
    )
    summary = psm.analyze(table, measures="symmetry").summary()
    assert "Percentages are weighted." in flowing(summary)
    assert summary.sentences[0].endswith(", by weight.")
    assert summary.sentences[-1].startswith("The measure of symmetry is")
    assert "weight" not in str(psm.analyze(CELLS, measures="symmetry").summary())


def test_groups_of_one_cluster_say_that_nothing_could_be_tested():
    rows = subjects(levels=[1, 2, 3]).assign(site=lambda frame: frame.index % 4)
    table = psm.Table.from_records(
        rows.assign(c=rows.site), ["before", "after"], by="site", clusters="c"
    )
    text = flowing(psm.analyze(table).summary())
    assert "Nothing could be tested." in text and "significant" not in text


def test_html_and_latex_keep_one_table_where_a_terminal_needs_two():
    tables = {f"a long name for site {i}": np.add(CELLS, i) for i in range(5)}
    summary = psm.analyze(tables, measures="net_shift").summary()
    assert str(summary).count("Subjects") > 1
    assert summary.to_html().count("Subjects") == summary.to_markdown().count("Subjects") == 1


def test_a_parameter_with_fewer_arms_does_not_hide_holms_adjustment():
    rows = laboratory(3).query("parameter != 'P0' or arm != 'low'")
    form = {"id": ["subject", "parameter"], "occasion": "visit", "response": "grade"}
    table = psm.Table.from_long(
        rows, **form, occasions=["Baseline", "Week 4"], by=["parameter", "arm"]
    )
    options = {"measures": "net_shift", "within": "parameter", "reference": "placebo"}
    summary = psm.analyze(table, **options).summary()
    assert "of the 5 comparisons, after Holm's adjustment within each row" in summary.sentences[-1]
    alone, *others = summary.to_dict()["differences"]
    assert alone["adjusted_p_value"] is None and None not in [x["adjusted_p_value"] for x in others]
    least = min(others[:2], key=lambda row: row["p_value"])
    assert least["adjusted_p_value"] == pytest.approx(min(1, 2 * least["p_value"]))


def test_ids_that_repeat_only_between_groups_cast_no_doubt_on_standard_errors():
    rows = laboratory(2).pivot(index=["subject", "parameter", "arm"], columns="visit").grade
    rows = rows.reset_index()
    assert psm.Table.from_records(rows, ["Baseline", "Week 4"], by="parameter").n == len(rows)
    with pytest.raises(psm.InputError, match="'subject' repeats"):
        psm.Table.from_records(rows, ["Baseline", "Week 4"], by="arm")
