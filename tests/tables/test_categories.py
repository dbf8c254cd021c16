"""Matching and ordering categories."""

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, codes, subjects

pytestmark = pytest.mark.usefixtures("quiet")


def crossed(cells, rows, columns):
    return pd.DataFrame(cells, index=rows, columns=columns)


def gamma(table):
    return psm.directional_marginal_point_symmetry(table, direction=(1, 0))


def records(before, after, **options):
    return psm.Table.from_records(
        {"before": before, "after": after}, ["before", "after"], **options
    )


@pytest.mark.parametrize("order", [["high", "low", "mid"], ["high", "mid", "low"]])
def test_columns_are_matched_by_label(order):
    table = psm.Table(crossed(CELLS, LEVELS, LEVELS)[order])
    assert table.to_array().tolist() == CELLS
    assert codes(table) == ["categories_reordered"]


def test_alphabetical_rows_yield_to_columns_in_another_order():
    assert psm.Table(crossed(CELLS, LEVELS, LEVELS).sort_index()).to_array().tolist() == CELLS


def test_1_and_1_0_and_text_1_are_the_same():
    result = psm.symmetry(crossed(CELLS, [1.0, 2.0, 3.0], ["1", "2.0", " 3"]))
    assert result.estimate == psm.symmetry(CELLS).estimate
    assert "categories_added" not in codes(result)
    assert records([1, 1.0, "1", 2], [2, 2, 2, 2]).shape == (2, 1)


def test_numeric_labels_go_by_value():
    table = psm.Table(crossed(np.arange(9).reshape(3, 3), ["8", "10", "9"], ["8", "9", "10"]))
    assert table.levels[0] == ("8", "9", "10")
    assert table.to_array()[:, 0].tolist() == [0, 6, 3]


def test_the_union_of_labels_is_taken_with_a_warning():
    with pytest.warns(psm.DataWarning, match="added 'high' to the columns") as caught:
        result = psm.symmetry(crossed([[8, 3], [1, 9], [1, 4]], LEVELS, LEVELS[:2]))
    assert (result.estimate, result.n) == (pytest.approx(2 / 3), 26)
    assert caught[0].filename == __file__


def test_a_square_cross_table_can_still_need_the_union():
    result = psm.symmetry(crossed([[6, 1], [9, 5]], LEVELS[:2], LEVELS[1:]))
    assert (result.estimate, result.n, len(result.contributions)) == (1, 21, 3)


def test_rows_are_paired_with_columns_by_position_only_if_their_stems_agree():
    result = psm.symmetry(crossed(CELLS, *([f"{x}_{y}" for y in LEVELS] for x in ("pre", "post"))))
    assert result.estimate == psm.symmetry(CELLS).estimate
    assert "paired_by_position" in codes(result)
    for rows, columns in (("abc", "xyz"), ("123", "456"), ("ab", "xyz")):
        with pytest.raises(psm.InputError, match="share no label.*`levels`"):
            psm.symmetry(crossed(CELLS[: len(rows)], list(rows), list(columns)))


def test_a_union_has_an_order_only_if_the_two_sides_settle_it():
    cells = np.arange(1, 10).reshape(3, 3)
    for rows, columns in (("zyx", "zyw"), ("zyx", "yzw")):
        table = crossed(cells, list(rows), list(columns))
        for measure in (gamma, psm.diagonals_parameter_symmetry):
            with pytest.raises(psm.InputError, match="`levels`"):
                measure(table)
    chain = psm.symmetry(crossed(cells, list("zyx"), list("yxw"))).contributions
    assert chain["first"].tolist()[:3] == ["(z, y)", "(z, x)", "(z, w)"]


def test_text_labels_of_subjects_have_no_order_until_one_is_given():
    frame = subjects()
    with pytest.raises(psm.InputError, match="`levels`"):
        gamma(records(frame.before, frame.after))
    with pytest.raises(psm.InputError, match="`levels`"):
        gamma(records(frame.before.astype("category"), frame.after.astype("category")))
    ordered = frame.astype(pd.CategoricalDtype(LEVELS, ordered=True))
    for table in (
        records(frame.before, frame.after, levels=LEVELS),
        records(frame.before, frame.after, levels={"before": LEVELS, "after": LEVELS}),
        records(ordered.before, ordered.after),
        psm.Table(records(frame.before, frame.after), levels=LEVELS),
        pd.crosstab(ordered.before, ordered.after),
        ordered.value_counts(),
    ):
        assert gamma(table).estimate == pytest.approx(-0.203608, abs=1e-6)


def test_unused_levels_of_an_ordered_categorical_survive_crosstab():
    frame = subjects().astype(pd.CategoricalDtype([*LEVELS, "worst"], ordered=True))
    assert psm.Table(pd.crosstab(frame.before, frame.after)).shape == (4, 4)


def test_words_in_two_cases_are_merged_and_levels_keep_codes_apart():
    before, after = ["AA", "Aa", "aa"], ["Aa", "Aa", "AA"]
    assert "'YES' as 'yes'" in records(["yes", "YES", "no"], ["no", "yes", "no"]).notes[0].message
    kept = records(before, after, levels=before)
    assert kept.to_array().tolist() == [[0, 1, 0], [0, 1, 0], [1, 0, 0]]
    assert psm.symmetry(kept).estimate == 1
    with pytest.raises(psm.InputError, match="more than once.*`levels`"):
        psm.Table(crossed(CELLS, before, before))


@pytest.mark.parametrize(
    ("levels", "text"),
    [
        (["low", "mid"], "not in `levels`: 'high'"),
        (["low", "mid", "high", "low"], "twice"),
        (set(LEVELS), "cannot be a set"),
        ({"befor": LEVELS}, "names 'befor'"),
        ([*LEVELS, None], "none missing"),
    ],
)
def test_bad_levels(levels, text):
    with pytest.raises(psm.InputError, match=text):
        psm.Table.from_records(subjects(), ["before", "after"], levels=levels)


def test_a_level_none_that_pandas_lost_is_named():
    rows = {"x": [None, "Mild", "Mild"], "y": ["Mild"] * 3}
    with pytest.warns(psm.DataWarning, match="Nobody is in the level 'None'"):
        psm.Table.from_records(rows, ["x", "y"], levels=["None", "Mild"])
