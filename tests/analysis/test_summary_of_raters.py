"""The summary of three or more raters."""

import re

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm
from tests.samples import exams

pytestmark = pytest.mark.usefixtures("quiet")


def flowing(summary):
    """The text without its line breaks and alignment."""
    return " ".join(str(summary).split())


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


def test_raters_who_always_agree_still_get_an_interval():
    table = psm.Table.from_records({"a": [1] * 20, "b": [1] * 20}, ["a", "b"])
    assert "Net shift 0.000 (-0.161, 0.161)" in flowing(psm.analyze(table).summary())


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


def test_an_analysis_that_stops_asks_its_open_question():
    words = {"a": ["oak", "elm", "ash"], "b": ["red", "tan", "jet"], "c": ["cod", "eel", "ray"]}
    with pytest.raises(psm.InputError, match="depends on the order"):
        psm.analyze(psm.Table.from_records(pd.DataFrame(words), list(words)))


def ratings(groups):
    """In the first group, c says yes where a and b say no."""
    usual = [("yes", "no", "no"), ("no", "yes", "no"), ("no", "no", "yes")] * 4
    rows = [("no", "no", "yes", "site 0")] * 12
    rows += [(*row, f"site {k}") for k in range(1, groups) for row in usual]
    return pd.DataFrame(rows, columns=["a", "b", "c", "site"])


def test_the_tests_of_many_groups_of_raters_are_counted():
    table = psm.Table.from_records(ratings(6), ["a", "b", "c"], by="site", ordered=False)
    counted = "1 of the 6 groups' tests of all the variables together is significant: site 0."
    assert counted in psm.analyze(table).summary().sentences


def test_a_group_that_lacks_a_rater_does_not_stop_the_others():
    rows = ratings(2)
    rows["b"] = rows.b.mask(rows.site == "site 1")
    table = psm.Table.from_records(rows, ["a", "b", "c"], by="site", ordered=False)
    assert "differ significantly" in psm.analyze(table).summary().sentences[0]


def test_one_table_of_raters_does_not_make_raters_of_another():
    tables = {"three": np.arange(1, 9).reshape(2, 2, 2), "two": [[9, 4], [2, 7]]}
    assert "taken as raters" not in " ".join(str(psm.analyze(tables)).split())
