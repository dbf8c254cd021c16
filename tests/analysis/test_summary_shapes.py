"""The summary follows the design: 2×2, arms over visits, parameters, raters, nominal categories."""

import re

import numpy as np
import pandas as pd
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
        # The limits are those of R's binom.test.
        "Share of yes in before 17: 37.0% (23.2%, 52.5%)",
        "Share of yes in after 25: 54.3% (39.0%, 69.1%)",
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


def test_no_saturated_model_is_fitted_unasked():
    assert (psm.analyze([[18, 11], [3, 14]], lambdas=1).fits.df > 0).all()
    assert psm.analyze([[18, 11], [3, 14]], models="quasi_symmetry").fits.df.tolist() == [0]


def test_the_p_value_beside_a_net_shift_is_its_own():
    spread = [[9, 4, 3, 2], [2, 9, 4, 3], [1, 2, 9, 4], [0, 1, 2, 9]]
    assert psm.symmetry_test(spread).p_value > 0.3
    # 20 moved up and 8 down, which McNemar's statistic tests.
    p_value = psm.symmetry_test([[0, 20], [8, 0]]).asymptotic_p_value
    assert (
        psm.analyze(spread)
        .sentences[1]
        .endswith(f"p = {p_value:.3f}), so column is nearer to 4 than row.")
    )
    assert "Strongest" not in str(psm.analyze(spread))
    items = pd.concat(subjects(np.add(spread, k), range(4)).assign(item=f"Q{k}") for k in range(7))
    analysis = psm.analyze(psm.Table.from_records(items, ["before", "after"], within="item"))
    assert re.search(
        rf"Q0 64 8 20 0.188 \(.*?\) {p_value:.3f} {7 * p_value:.3f}", flowing(analysis)
    )
    assert "after Holm's adjustment (1 before it)" in analysis.sentences[0]


def test_groups_of_true_states_are_not_compared_within_them():
    states = {"ill": [[4, 25], [10, 86]], "well": [[140, 20], [9, 6]]}
    rows = pd.concat(subjects(x, ["neg", "pos"]).assign(truth=name) for name, x in states.items())
    analysis = psm.analyze(psm.Table.from_records(rows, ["before", "after"], within="truth"))
    assert analysis.sentences[0] == (
        "The share of pos goes from 76.8% to 88.8% in ill and from 8.6% to 14.9% in well."
    )
    assert not re.search("against well| less |differ|Among", flowing(analysis))


def five_raters():
    rng = np.random.default_rng(1)
    truth, leans = rng.normal(size=40), {"Ann": 0, "Bo": 0.1, "Cy": 0.5, "Di": -0.3, "Ed": 0.2}
    ratings = {x: truth + lean + rng.normal(0, 0.5, 40) for x, lean in leans.items()}
    return pd.DataFrame({x: np.digitize(y, [-1, 0, 1]) for x, y in ratings.items()})


def test_raters_on_a_scale_get_their_mean_scores_and_agreement_in_either_form():
    wide = five_raters()
    table = psm.Table.from_records(wide, list(wide))
    long = wide.reset_index().melt("index", var_name="rater", value_name="grade")
    in_long_form = psm.Table.from_long(long, id="index", occasion="rater", response="grade")
    few = {"n_resamples": 99, "measures": None, "lambdas": 1}
    analyses = psm.analyze(table, **few), psm.analyze(in_long_form, **few)
    p_value = psm.marginal_homogeneity_test(table, scores=range(4)).p_value
    kappa = psm.cohens_kappa(table.select("Ann", "Bo")).estimate
    assert analyses[0].sentences == analyses[1].sentences
    for analysis in analyses:
        assert analysis.sentences[0].startswith("The mean scores differ significantly")
        assert analysis.tests.p_value[0] == p_value
        assert analysis.sentences[1] == "On average, Cy lay nearest to 3, and Di to 0."
        assert f"Ann and Bo 40 {(wide.Ann == wide.Bo).mean():.0%} {kappa:.3f}" in flowing(analysis)
        assert not re.search("visit|[Mm]oved", str(analysis))


def test_nominal_groups_get_one_test_of_their_measure():
    tables = {x: psm.datasets.load(f"mobility_{x}") for x in ("japan_a", "japan_b", "denmark")}
    analysis = psm.analyze({x: psm.Table(y, ordered=False) for x, y in tables.items()}, lambdas=1)
    assert "The groups' values of symmetry differ significantly (p < 0.001)." in analysis.sentences
    assert analysis.effects.empty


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
    assert "drug against placebo, at month 5 0.192 (0.067, 0.309) 0.003 0.008" in text
    assert "drug, month 5 146 1% 14% 35% 31% 19%" in text
    assert "drug at month 5 146 17 77 0.411" in text
    assert "drug less placebo, at month 5 0.173 (0.005, 0.338) Note" in text
    gap = analysis.differences.set_index(["first", "second"]).estimate
    assert gap["drug, baseline → 5", "drug, baseline → 1"] == pytest.approx(0.166, abs=5e-4)
    verdict, steadiness = analysis.summary().sentences
    assert "2 of the 3 comparisons are significant after Holm's adjustment: drug ends" in verdict
    assert (
        steadiness == "The effects from one month to another are not shown to differ (p = 0.351)."
    )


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
    assert {"151", "146"} <= {text.get_text() for text in ax.texts}
    with pytest.raises(psm.InputError, match="no two visits"):
        psm.plot_visits(psm.analyze(CELLS, measures="net_shift"))


def test_visits_stand_at_their_real_distances_and_parameters_share_a_scale():
    table = psm.Table.from_long(long_visits(), id="id", occasion="week", response="grade", by="arm")
    assert psm.plot_effects(psm.analyze(table, measures="net_shift")).get_xticks().tolist() == [
        4,
        12,
    ]
    table = psm.Table.from_long(laboratory(2), **LONG_FORM, by="arm", within="parameter")
    analysis = psm.analyze(table, measures="net_shift")
    assert (
        psm.plot_effects(analysis, within="P0").get_xlim()
        == psm.plot_effects(analysis, within="P1").get_xlim()
    )


def test_the_figure_of_shares_has_those_of_the_table():
    analysis = psm.analyze(arthritis(), measures="net_shift")
    widths = [bar.get_width() for bar in psm.plot_shares(analysis).patches]
    assert sorted(widths) == pytest.approx(sorted(analysis.shares.estimate))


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
    assert [len(re.findall(rf"against placebo, in P{i} ", markdown)) for i in range(4)] == [2] * 4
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
    assert "The margins differ significantly (simulated p = 0.004)" in text
    assert overall < re.search(r"exam1 and exam2 30 .* 0.002 0.007 exam1 and exam3", text).start()
    assert " less " not in text
    holm = analysis.tests.query("scope == 'pair'").adjusted_p_value
    assert holm.tolist() == pytest.approx([0.010, 0.115, 0.508], abs=5e-4)


def test_nominal_categories_get_no_direction():
    def text(**options):
        return flowing(psm.analyze(psm.Table(CELLS, **options)).summary())

    assert not re.search("towards|[Nn]et shift|lean", text(ordered=False))
    assert "with no order among 1, 2, 3" in text(ordered=False)
    assert "Strongest evidence" not in text(ordered=False)
    assert "Strongest evidence" in str(psm.analyze(psm.Table(np.multiply(CELLS, 5), ordered=False)))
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


def test_the_tables_of_a_trial_each_fit_a_page_and_wider_ones_are_cut():
    summary = psm.analyze(arthritis(), measures="net_shift").summary()
    assert summary.to_latex().count(r"\toprule") == summary.to_html().count("<table>") == 5
    assert summary.to_markdown().count("| :--- |") == 5
    tables = {f"a long name for site {i}": np.add(CELLS, i) for i in range(6)}
    summary = psm.analyze(tables, measures="net_shift").summary()
    assert summary.to_html().count("Subjects") > summary.to_markdown().count("Subjects") == 1


def test_a_parameter_with_fewer_arms_does_not_hide_holms_adjustment():
    rows = laboratory(3).query("parameter != 'P0' or arm != 'low'")
    form = {"id": ["subject", "parameter"], "occasion": "visit", "response": "grade"}
    table = psm.Table.from_long(
        rows, **form, occasions=["Baseline", "Week 4"], by=["parameter", "arm"]
    )
    options = {"measures": "net_shift", "within": "parameter", "reference": "placebo"}
    summary = psm.analyze(table, **options).summary()
    assert "of the 5 comparisons are significant after Holm's" in summary.sentences[0]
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
