"""A guess never deletes what could be data. Each rule is tried on the data it must leave alone."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pysymmeasure as psm
from tests.readers.drawn import read
from tests.samples import CELLS, LEVELS, codes, contents, in_sorted_order, message, subjects

pytestmark = pytest.mark.usefixtures("quiet")
BOTH = ["before", "after"]


@pytest.mark.parametrize(
    ("labels", "cells"),
    [
        (["N", "Y"], [[20, 7], [20, 7]]),
        (["N", "Y"], [[30, 5], [12, 5]]),
        (["Y", "N"], [[9, 9], [9, 9]]),
        (["L", "N", "H"], [[10, 30, 20], [25, 75, 50], [15, 45, 30]]),
        (["none", "some", "all"], [[10, 20, 7], [15, 25, 9], [25, 45, 16]]),
    ],
)
def test_a_category_that_equals_the_sums_of_the_others_is_no_total(labels, cells):
    frame = pd.DataFrame(cells, labels, labels)
    listed = frame.stack().rename_axis(BOTH)
    for table in (read(frame.to_csv()), psm.Table(frame), psm.Table(listed, levels=labels)):
        assert contents(table) == ([labels, labels], cells, 0)


@pytest.mark.parametrize("word", ["All", "N", "Total"])
def test_real_totals_are_still_removed(word):
    frame = subjects()
    crossed = pd.crosstab(frame.before, frame.after, margins=True, margins_name=word)
    for table in (read(crossed.to_csv()), psm.Table(crossed)):
        assert (contents(table), codes(table)) == (in_sorted_order(), ["totals_removed"])


def test_numbered_rows_of_a_table_that_is_not_square_are_labels():
    table = read("before,1,2,3\n0,9,4,2\n1,20,8,3\n2,5,30,7\n3,1,6,25\n")
    cells = [[9, 4, 2], [20, 8, 3], [5, 30, 7], [1, 6, 25]]
    assert contents(table) == ([["0", "1", "2", "3"], ["1", "2", "3"]], cells, 0)


@pytest.mark.parametrize("labels", [["0", "1"], ["A", "B"]])
def test_subjects_who_look_like_the_header_are_subjects(labels):
    frame = subjects([[40, 25], [25, 30]], labels).set_axis(labels, axis=1)
    table = read(frame.to_csv(index=False), header_row=1, layout="subjects")
    assert contents(table) == ([labels, labels], [[40, 25], [25, 30]], 0)


def test_a_line_that_starts_with_a_missing_value_is_no_command():
    rows = [f"{'.' if i % 6 == 3 else a} {a} {b}" for i, (a, b) in subjects().iterrows()]
    table = read("\n".join(["v1 v2 v3", *rows]), variables=["v2", "v3"])
    assert contents(table) == in_sorted_order()


NAMED = subjects(levels=[1, 2, 3]).rename(index="P{}x".format).to_csv(index_label="name")


@pytest.mark.parametrize("name", ["Max", "Min", "Mean", "All", "Total"])
def test_a_subject_may_be_named_like_a_statistic(name):
    table = read(f"{NAMED}{name},3,2\n", variables=BOTH)
    assert (table.n, table.to_array()[2].tolist(), codes(table)) == (50, [1, 3, 10], [])


def test_a_subject_named_max_may_have_a_new_category():
    assert read(f"{NAMED}Max,3,4\n", variables=BOTH).to_array()[2].tolist() == [1, 2, 10, 1]


def test_a_first_subject_with_words_among_numbers_is_no_second_header():
    rows = subjects(levels=[1, 2, 3]).to_csv(header=False)
    with pytest.raises(psm.InputError, match="only one row has 'too ill'"):
        read(f"id,before,after\n77,too ill,too ill\n{rows}")
    table = read(f"id,before,after\n77,too ill,too ill\n{rows}", missing="too ill")
    assert (table.n, table.dropped) == (49, 1)


def test_the_last_subjects_may_have_dropped_out():
    table = read(f"{NAMED}P50x,,\nP51x,,\n", variables=BOTH)
    assert contents(table) == ([["1", "2", "3"]] * 2, CELLS, 2)
    with_footnote = read(f"{NAMED}Exported by the study site,,\n", variables=BOTH)
    assert (with_footnote.dropped, codes(with_footnote)) == (0, ["lines_skipped"])


def test_codes_that_are_equal_only_as_numbers():
    content = "a,b\n" + "1.1,1.10\n" * 24 + "1.2,1.2\n" * 6 + "1.10,1.10\n" * 3 + "1.1,1.1\n"
    with pytest.raises(psm.InputError, match="'1.10'.*`levels`"):
        read(content)
    assert read(content, levels=["1.1", "1.2"]).shape == (2, 2)
    levels = ["1.1", "1.2", "1.10"]
    cells = [[1, 0, 24], [0, 6, 0], [0, 0, 3]]
    assert contents(read(content, levels=levels)) == ([levels, levels], cells, 0)


@pytest.mark.parametrize(("missing", "kept"), [("1.10", "1.1"), ("1.1", "1.10")])
def test_a_missing_code_leaves_its_equal_alone(missing, kept):
    table = read("a,b\n" + "1.1,1.1\n1.10,1.10\n1.2,1.2\n" * 8, missing=missing)
    assert contents(table) == ([[kept, "1.2"]] * 2, [[8, 0], [0, 8]], 8)


def test_an_unlabelled_line_of_missing_values_is_no_total():
    table = read("before,1.0,2.0,\n1.0,20,11,3\n2.0,5,14,2\n,4,1,0\n")
    assert contents(table) == ([["1", "2"]] * 2, [[20, 11], [5, 14]], 10)


def test_a_column_of_labels_from_zero_is_not_counted():
    frame = pd.read_csv(io.StringIO("before,0,1,2\n0,5,3,1\n1,2,7,4\n2,1,1,9\n"))
    with pytest.raises(psm.InputError, match="make the row labels its index"):
        psm.Table(frame)


def test_one_way_to_write_each_number_needs_no_note():
    assert codes(read("a,b\n" + "0.50,1.00\n1.00,0.50\n" * 12, levels=[0.5, 1])) == []


def test_a_line_break_in_a_cell_is_no_part_of_its_label():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(BOTH)
    for number, (before, after) in subjects().iterrows():
        book.active.append([before + ("_x000D_\n" if number % 3 else ""), after])
    book.save(content)
    assert contents(read(content.getvalue())) == in_sorted_order()


def test_an_old_stata_file_is_read_in_the_stated_encoding(write):
    labels = ["軽症", "中等症", "重症"]
    content = io.BytesIO()
    stored = {i + 1: label.encode("cp932").decode("latin-1") for i, label in enumerate(labels)}
    subjects(levels=[1, 2, 3]).to_stata(
        content, write_index=False, value_labels=dict.fromkeys(BOTH, stored)
    )
    table = psm.read_table(write(content.getvalue(), "trial.dta"), encoding="cp932")
    assert contents(table) == ([labels, labels], CELLS, 0)


@pytest.mark.parametrize("absent", [[0], [1], [0, 4]])
def test_a_missed_visit_does_not_change_the_order_of_the_visits(absent):
    visits = ["Baseline", "Week 4", "Follow-up"]
    rows = [(i, visit, (i + j) % 3) for i in range(20) for j, visit in enumerate(visits)]
    frame = pd.DataFrame(rows, columns=["id", "visit", "y"]).drop(index=absent)
    options = {"id": "id", "occasion": "visit", "response": "y"}
    for table in (
        read(frame.to_csv(index=False), **options),
        psm.Table.from_long(frame, **options),
    ):
        assert table.variables == tuple(visits)


def test_a_group_in_which_everyone_lacks_a_value_is_named_and_counted(write, run):
    complete = [subjects().assign(arm=arm) for arm in ("a", "b")]
    frame = pd.concat([*complete, subjects().head(32).assign(arm="lost", after=np.nan)])
    arguments = ("analyze", write(frame.to_csv(index=False)), "--by", "arm")
    _, report, _ = run(*arguments)
    assert "'lost' (32 dropped)" in " ".join(report.split())
    _, report, _ = run(*arguments, "--format", "json")
    assert "'lost' (32 dropped)" in report


@pytest.mark.parametrize(
    "content",
    [
        "when,well,ill\nbefore,70,30\nafter,74,26\n",
        ",before,after\nlow,18,13\nmid,18,18\nhigh,13,18\n",
        "visit,0,1,2\nweek 0,20,15,5\nweek 4,12,18,10\nweek 8,9,16,15\n",
    ],
)
def test_two_margins_are_not_taken_for_pairs(content):
    with pytest.raises(psm.InputError, match="the pairs are lost.*`levels`"):
        read(content)
    crossed = pd.read_csv(io.StringIO(content), index_col=0)
    levels = [list(crossed.index), list(crossed.columns)]
    assert read(content, levels=levels).to_array().tolist() == crossed.to_numpy().tolist()


@pytest.mark.parametrize("columns", [["Low", "MID", "high"], ["mid", "high", "worst"]])
def test_labels_that_mostly_overlap_are_not_questioned(columns):
    content = pd.DataFrame(CELLS, LEVELS, columns).to_csv()
    assert contents(read(content)) == ([LEVELS, columns], CELLS, 0)


def test_two_spellings_of_a_group_merge_in_long_form():
    rows = [(i, week, "drug" if week else "Drug", i % 2) for i in range(9) for week in (0, 4)]
    rows += [(i, week, "drug", 1) for i in range(9, 12) for week in (0, 4)]
    frame = pd.DataFrame(rows, columns=["id", "week", "arm", "y"])
    table = psm.Table.from_long(frame, id="id", occasion="week", response="y", by="arm")
    assert [part.n for part in table.split().values()] == [12]
    assert "spelling" in message(table, "labels_merged")


def test_a_last_cell_is_no_footnote_among_categories_that_name_statistics(write):
    text = "before,after,count\nmin,mean,9\nmean,mean,6\nmin,min,5\nmin,,2\nmean,,1\n,max,1\n"
    table = psm.read_table(write(text))
    assert (table.n, table.dropped) == (20, 4)


@pytest.mark.parametrize(("odd_lines", "dropped"), [(",,\nS4,,", 1), ("\n# 2, sent, today", 0)])
def test_a_header_is_kept_above_a_gap_and_an_odd_line(write, odd_lines, dropped):
    rows = "".join(
        f"P{i},{'low' if i % 3 else 'mid'},{'mid' if i % 2 else 'low'}\n" for i in range(30)
    )
    table = psm.read_table(write(f"id,before,after\n{odd_lines}\n{rows}"))
    assert (list(table.variables), table.n, table.dropped) == (["before", "after"], 30, dropped)


def test_three_variables_of_which_nobody_has_two_are_refused(write):
    with pytest.raises(psm.InputError, match="nothing is left to count"):
        psm.read_table(write("a,b,c\n1,,\n,2,\n,,1\n"), variables=["a", "b", "c"])


def test_an_empty_label_is_missing_where_a_row_has_no_label_at_all(write):
    table = psm.read_table(write("before,after,count\nN,N,19\n,H,2\n,,2\nL,N,1\n"))
    assert (table.n, table.dropped) == (20, 4)
