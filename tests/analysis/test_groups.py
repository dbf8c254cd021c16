"""Groups among subjects who started alike: the function, and the summary that leads with it."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, permutation_test

import pysymmeasure as psm
from tests.samples import arthritis

pytestmark = pytest.mark.usefixtures("quiet")
# At month 12, as the R package multgee has them.
HOUSING = {
    "control": [[11, 41, 26], [2, 35, 16], [0, 9, 6]],
    "treated": [[13, 11, 45], [3, 9, 52], [3, 3, 18]],
}
FORM = {"id": "patient", "occasion": "month", "response": "score", "baseline": "baseline"}


def flowing(result):
    return " ".join(str(result).split())


def centres(effects=(0, 0), seed=0, size=400):
    """Subjects end higher in the second centre, which also has more of the drug."""
    rng = np.random.default_rng(seed)
    centre = np.arange(size) % 2
    on_drug = rng.random(size) < np.where(centre, 0.8, 0.2)
    start = rng.integers(3, size=size)
    latent = start / 2 + 1.5 * centre + on_drug * np.take(effects, centre) + rng.normal(size=size)
    rows = {"start": start, "end": np.digitize(latent, [0.7, 1.8])}
    rows |= {"arm": np.where(on_drug, "drug", "control"), "centre": np.take(["N", "S"], centre)}
    return pd.DataFrame(rows)


def by_centre(rows, **options):
    return psm.Table.from_records(rows, ["start", "end"], by=["arm", "centre"], **options)


def test_the_housing_trial_has_the_values_of_coin():
    result = psm.compare_groups(HOUSING)
    assert result.estimate == pytest.approx(0.340390, abs=1e-6)
    assert result.statistic == pytest.approx(5.702233, abs=1e-6)
    assert result.p_value == pytest.approx(1.18248e-8, rel=1e-5)
    low, high = result.confidence_interval()
    assert (high - low) / 2 == pytest.approx(1.96 * result.standard_error, rel=0.05)
    mirrored = psm.compare_groups(HOUSING, reference="treated")
    assert (mirrored.estimate, *mirrored.confidence_interval()) == pytest.approx(
        (-result.estimate, -high, -low)
    )


def test_the_summary_of_the_housing_trial_finds_the_effect():
    levels = ["street", "community", "housed"]
    tables = {x: psm.Table(HOUSING[x], variables=["0", "12"], levels=levels) for x in HOUSING}
    analysis = psm.analyze(tables, measures="net_shift", reference="control")
    assert analysis.sentences[0] == (
        "Among subjects who started in the same category, treated ends nearer to housed than "
        "control: the effect is 0.340 (95% interval 0.225 to 0.448, p < 0.001)."
    )
    text = flowing(analysis)
    assert "control, 12 146 9% 58% 33%" in text and "treated, 12 157 12% 15% 73%" in text
    assert "treated less control 0.137 (-0.003, 0.275) Note" in text
    assert "not significant" not in text and "visit" not in text and "0.055" not in text


def test_arms_that_only_start_differently_do_not_differ():
    onward = np.array([[6, 3, 1], [2, 6, 2], [1, 3, 6]])
    arms = {"low": onward * [[20], [5], [1]], "high": onward * [[1], [5], [20]]}
    assert psm.compare_measures(*map(psm.net_shift, arms.values())).p_value < 1e-6
    assert psm.compare_groups(arms).estimate == pytest.approx(0, abs=1e-12)
    assert "the groups are not shown to differ" in psm.analyze(arms).sentences[0]


def test_few_subjects_get_the_permutation_test():
    ends = [0, 0, 1, 3, 4], [2, 5, 6, 7]
    tables = {"a": [[2, 1, 0, 1, 1, 0, 0, 0]], "b": [[0, 0, 1, 0, 0, 1, 1, 1]]}
    result = psm.compare_groups(tables)
    exact = permutation_test(ends, lambda *x: mannwhitneyu(*x).statistic, vectorized=False).pvalue
    assert result.distribution == "simulated"
    assert result.p_value == pytest.approx(exact, abs=0.003)
    textbook = psm.compare_groups(tables, distribution="asymptotic")
    plain = mannwhitneyu(*ends, method="asymptotic", use_continuity=False).pvalue
    assert textbook.p_value == result.asymptotic_p_value == pytest.approx(plain)


def test_the_interval_excludes_0_just_when_the_test_rejects():
    differing = 0
    for a, b in product(range(7), range(10)):
        tables = {"a": [[6 - a, a], [1, 1]], "b": [[9 - b, b], [2, 1]]}
        result = psm.compare_groups(tables, n_resamples=399)
        low, high = result.confidence_interval()
        assert -1 <= low <= result.estimate <= high <= 1 and low < high
        if result.p_value != 0.05:
            assert (low > 0 or high < 0) == (result.p_value < 0.05)
        differing += (result.p_value < 0.05) != (result.asymptotic_p_value < 0.05)
    assert differing


def test_groups_in_which_nobody_differs_still_get_an_interval():
    result = psm.compare_groups({"a": [[30, 0]], "b": [[30, 0]]})
    # Wilson's upper limit for 0 of 30 is 0.114.
    assert list(result.confidence_interval()) == pytest.approx([-0.12, 0.12], abs=0.01)
    assert result.p_value == 1


def test_adjust_removes_what_the_centres_confound():
    rows = centres(size=40_000)
    pooled = psm.compare_groups(psm.Table.from_records(rows, ["start", "end"], by="arm"))
    adjusted = psm.compare_groups(by_centre(rows), adjust="centre")
    assert pooled.estimate > 0.3 and adjusted.estimate == pytest.approx(0, abs=0.02)
    three_way = {
        arm: psm.Table.from_records(own, ["centre", "start", "end"])
        for arm, own in rows.groupby("arm")
    }
    assert psm.compare_groups(three_way, adjust="centre").estimate == pytest.approx(
        adjusted.estimate
    )
    south = psm.Table.from_records(rows.query("centre == 'S'"), ["start", "end"], by="arm")
    of_south = adjusted.effects.set_index("stratum").loc["S"]
    assert of_south.estimate == pytest.approx(psm.compare_groups(south).estimate)


def test_an_effect_that_differs_between_centres_is_found():
    analysis = psm.analyze(by_centre(centres((1, -1))), adjust="centre", measures="net_shift")
    assert "The effects from one centre to another differ significantly" in analysis.sentences[1]
    assert list(analysis.tables) == ["control", "drug"]
    assert sum(table.n for table in analysis.tables.values()) == 400


def test_a_survey_gets_its_design_and_equal_weights_change_nothing():
    rows = centres((0.4, 0.4)).assign(one=2.5, cluster=lambda x: x.index // 2 % 25)
    plain = psm.compare_groups(by_centre(rows), adjust="centre")
    weighted = psm.compare_groups(by_centre(rows, weights="one"), adjust="centre")
    assert (weighted.estimate, weighted.standard_error, weighted.p_value) == pytest.approx(
        (plain.estimate, plain.standard_error, plain.asymptotic_p_value)
    )
    # Each subject four times over, as one cluster, is no more than the subject once.
    copies = pd.concat([rows.assign(subject=rows.index)] * 4)
    repeated = psm.compare_groups(by_centre(copies, clusters="subject"), adjust="centre")
    assert repeated.standard_error == pytest.approx(plain.standard_error, rel=0.03)
    assert repeated.statistic == pytest.approx(plain.statistic, rel=0.03)
    few = psm.compare_groups(
        by_centre(rows.assign(c=rows.cluster % 3), clusters="c"), adjust="centre"
    )
    assert np.isnan([few.p_value, *few.confidence_interval()]).all() and not few.reliable


def test_three_groups_get_one_test_and_holms_p_values():
    groups = HOUSING | {"other": np.add(HOUSING["control"], 1)}
    result = psm.compare_groups(groups)
    overall, treated, other = result.to_frame().itertuples()
    assert (overall.df, overall.p_value) == (2, result.p_value) and result.p_value < 1e-6
    assert treated.adjusted_p_value == pytest.approx(2 * treated.p_value) and other.p_value > 0.5
    with pytest.raises(psm.InputError, match="effects"):
        result.confidence_interval()
    first = psm.analyze(groups, measures="net_shift").sentences[0]
    assert first.endswith("the groups differ significantly (p < 0.001).")


def test_each_visit_has_the_effect_of_its_own_table():
    trial = arthritis()
    analysis = psm.analyze(trial, measures="net_shift", reference="placebo")
    for month, row in zip((1, 3, 5), analysis.effects.itertuples(), strict=True):
        alone = psm.compare_groups(trial.select("baseline", month), reference="placebo")
        assert (row.estimate, row.p_value) == (alone.estimate, alone.p_value)
    assert analysis.group_tests.df.tolist() == [2]


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        (HOUSING["control"], {}, "at least two groups"),
        (HOUSING, {"reference": "none"}, "Unknown group"),
        (HOUSING, {"adjust": "centre"}, "'centre' in `by`"),
        (HOUSING | {"small": [[1, 2], [3, 4]]}, {}, "same `levels`"),
        ({x: psm.Table(y, ordered=False) for x, y in HOUSING.items()}, {}, "nominal"),
        ({x: np.divide(y, 1000) for x, y in HOUSING.items()}, {}, "needs counts"),
        ({x: np.ones((2, 2, 2)) for x in "ab"}, {}, "Choose two"),
    ],
)
def test_what_cannot_be_compared_is_refused(groups, options, message):
    with pytest.raises(psm.InputError, match=message):
        psm.compare_groups(groups, **options)


def test_groups_with_no_start_in_common_have_no_effect():
    with pytest.raises(psm.UndefinedMeasureError, match="No subject of 'b' started"):
        psm.compare_groups({"a": [[3, 4], [0, 0]], "b": [[0, 0], [2, 5]]})


def test_strata_alone_are_said_to_adjust_for_nothing():
    rows = centres().assign(weight=1.5)

    def text(**options):
        table = psm.Table.from_records(rows, ["start", "end"], by="arm", strata="centre", **options)
        return flowing(psm.analyze(table, measures="net_shift"))

    assert "adjusts for nothing" in text() and "adjusts for nothing" not in text(weights="weight")


def test_the_command_line_adjusts_and_its_claims_notice_a_change_of_the_data(run, write, tmp_path):
    rows = pd.read_csv("examples/arthritis.csv").assign(centre=lambda x: x.patient % 2)
    path, claims = write(rows.to_csv(index=False)), tmp_path / "claims.toml"
    form = [word for name, column in FORM.items() for word in (f"--{name}", column)]
    options = ["--by", "arm", "--adjust", "centre", "--measure", "net_shift", "--summary"]
    code, out, _ = run("analyze", path, *form, *options, "--save-claims", claims)
    assert code == 0 and "of the same centre" in " ".join(out.split())
    assert "[samples" not in claims.read_text("utf-8") and run("check", claims)[0] == 0
    path.write_text(rows.assign(centre=rows.patient // 3 % 2).to_csv(index=False))
    failed = psm.check_claims(claims).to_frame().query("status == 'fails'").id
    assert len(failed) and failed.str.contains("against").all()


def test_planning_has_the_power_of_the_test_and_can_be_claimed(tmp_path):
    shares = [np.ravel(table) / np.sum(table) for table in HOUSING.values()]
    rng = np.random.default_rng(0)
    samples = (
        {x: rng.multinomial(30, p).reshape(3, 3) for x, p in enumerate(shares)} for _ in range(200)
    )
    by_hand = np.mean([psm.compare_groups(x, n_resamples=199).p_value <= 0.05 for x in samples])
    curve = psm.simulate_power(psm.compare_groups, HOUSING, n=30, replications=400, rng=1)
    assert curve.power[0] == pytest.approx(by_hand, abs=0.1) and 0.5 < by_hand < 0.9
    wide = psm.simulate_power(
        "compare_groups", HOUSING, n=[50, 300], width=0.25, replications=20, rng=1
    )
    assert wide.power.tolist() == [0, 1]
    psm.save_claims(curve, tmp_path / "c.toml")
    assert psm.check_claims(tmp_path / "c.toml").passed


def test_a_centre_with_one_arm_is_named_and_not_counted():
    rows = centres()
    extra = rows.query("arm == 'drug'").head(22).assign(centre="W")
    result = psm.compare_groups(by_centre(pd.concat([rows, extra])), adjust="centre")
    assert result.estimate == pytest.approx(
        psm.compare_groups(by_centre(rows), adjust="centre").estimate
    )
    assert result.effects.n[0] == 400 and "nobody in centre 'W'" in flowing(result)


def test_visits_in_columns_get_no_verdict_until_they_are_named_as_visits():
    rows = pd.read_csv("examples/arthritis.csv").pivot(
        index=["patient", "arm", "baseline"], columns="month", values="score"
    )
    table = psm.Table.from_records(rows.reset_index(), ["baseline", 3, 5], by="arm")
    text = flowing(psm.analyze(table, lambdas=1, n_resamples=99))
    assert 'If they are visits, give `pairs` as "first"' in text and " less " not in text
    # Everyone has a baseline, also those who were not seen again.
    assert "drug, baseline 153 " in flowing(psm.analyze(table, measures="net_shift", pairs="first"))
