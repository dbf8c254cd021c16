import io
import sys

import pytest

import pysymmeasure as psm
from pysymmeasure.readers import source
from tests.samples import (
    CELLS,
    CSV,
    LEVELS,
    codes,
    contents,
    in_sorted_order,
    laid_out,
    message,
    subjects,
)

pytestmark = pytest.mark.usefixtures("quiet")
ROWS = subjects().to_csv(index=False)
NUMBERED = subjects(levels=[1, 2, 3])
LISTED = subjects().value_counts().reset_index()
TOTALS = (
    "a \\ b,low,mid,high,Total\nlow,10,6,2,18\nmid,2,10,6,18\nhigh,1,2,10,13\nTotal,13,18,18,49\n"
)
FRENCH = ";léger;modéré;sévère\r\nléger;10;6;2\r\nmodéré;2;10;6\r\nsévère;1;2;10\r\n"

SAME = {
    "clean": CSV,
    "bare numbers": "10  6  2\n 2 10  6\n 1  2 10\n",
    "numeric labels": ",1,2,3\n1,10,6,2\n2,2,10,6\n3,1,2,10\n",
    "column labels only": "low,mid,high\n10,6,2\n2,10,6\n1,2,10\n",
    "Windows-1252": FRENCH.encode("cp1252"),
    "UTF-16": FRENCH.encode("utf-16"),
    "UTF-16 with no mark": CSV.encode("utf-16-be"),
    "Excel's hint": "sep=;\n" + FRENCH,
    "title and totals": "Pain before and after,,,,\n,,,,\n" + TOTALS,
    "title with commas": "Pain, before and after, all sites\n" + CSV + "Source: trial, 2020\n",
    "unlabelled totals line": TOTALS.replace("\nTotal", "\n"),
    "columns reordered": ",high,low,mid\nlow,2,10,6\nmid,6,2,10\nhigh,10,1,2\n",
    "case and spaces": " , Low , MID,high \nlow , 10, 6, 2\n\nmid,2,10,6\nHigh,1,2,10",
    "R's write.table": '"low" "mid" "high"\n"low" 10 6 2\n"mid" 2 10 6\n"high" 1 2 10\n',
    "R's print": (
        "      after\n"
        "before low mid high\n"
        "  low   10   6    2\n"
        "  mid    2  10    6\n"
        "  high   1   2   10\n"
    ),
    "pandas' print": (
        "after   low  mid  high\n"
        "before\n"
        "low      10    6     2\n"
        "mid       2   10     6\n"
        "high      1    2    10\n"
    ),
    "aligned words": (
        "          too low  just so  too high\n"
        "too low   10  6  2\n"
        "just so   2  10  6\n"
        "too high  1  2  10\n"
    ),
    "Markdown": (
        "| | low | mid | high |\n"
        "|---|---|---|---|\n"
        "| low | 10 | 6 | 2 |\n"
        "| mid | 2 | 10 | 6 |\n"
        "| high | 1 | 2 | 10 |\n"
    ),
    "indented": "".join(f",,{line},\n" for line in CSV.splitlines()),
    "missing as a label": ",low,mid,high,NA\nlow,10,6,2,1\nmid,2,10,6,0\nhigh,1,2,10,2\n",
    "R's list of cells": LISTED.rename(columns={"count": "Freq"}).to_csv(quoting=2),
    "cells under another name": LISTED.rename(columns={"count": "Anzahl"}).to_csv(index=False),
    "cells with no header": LISTED.to_csv(index=False, header=False),
    "subjects": ROWS,
    "subjects with no header": subjects().to_csv(index=False, header=False),
    "subjects with None": subjects(levels=["None", "Mild", "Severe"]).to_csv(index=False),
    "subjects with blanks": subjects().to_csv(index_label="id") + "49,,low\n50,NA,.\n51,mid,\n",
    "numbered subjects": NUMBERED.to_csv(index=False),
    "numbered subjects with row names": NUMBERED.to_csv(),
    "subjects under a title": "Trial 7, final data\n\n" + ROWS + "\nExported by the site, 2020\n",
    "joined files": ROWS.replace("\n", "\nbefore,after\n", 3),
}


# Any other gives the table as it is laid out, with the labels low, mid and high.
EXPECTED = {
    **dict.fromkeys(
        ["bare numbers", "numeric labels", "numbered subjects", "numbered subjects with row names"],
        laid_out([1, 2, 3]),
    ),
    **dict.fromkeys(
        ["Windows-1252", "UTF-16", "Excel's hint"], laid_out(["léger", "modéré", "sévère"])
    ),
    **dict.fromkeys(
        [
            *("R's list of cells", "cells under another name", "cells with no header"),
            *("subjects", "subjects with no header", "subjects under a title", "joined files"),
        ],
        in_sorted_order(),
    ),
    "case and spaces": ([["low", "mid", "High"], ["Low", "MID", "high"]], CELLS, 0),
    "aligned words": laid_out(["too low", "just so", "too high"]),
    "missing as a label": laid_out(dropped=3),
    "subjects with None": in_sorted_order(["None", "Mild", "Severe"]),
    "subjects with blanks": in_sorted_order(dropped=3),
}


@pytest.mark.parametrize("name", SAME)
def test_ordinary_files_give_the_clean_table(write, name):
    assert contents(psm.read_table(write(SAME[name]))) == EXPECTED.get(name, laid_out())


@pytest.mark.parametrize(
    ("name", "code", "text"),
    [
        ("title and totals", "totals_removed", "'Total'"),
        ("title and totals", "lines_skipped", "Pain before and after"),
        ("subjects with blanks", "missing_dropped", "Dropped 3 rows"),
        ("missing as a label", "missing_dropped", "3 observations"),
        ("cells under another name", "counts_guessed", "'Anzahl'"),
    ],
)
def test_what_was_done_is_noted(write, name, code, text):
    assert text in message(psm.read_table(write(SAME[name])), code)


def test_the_source_says_how_the_file_was_read(write):
    table = psm.read_table(write(SAME["Windows-1252"]))
    assert (
        table.source == "Read table.csv (Windows-1252, separated by semicolons) as a cross-table."
    )
    assert table.levels[0] == ("léger", "modéré", "sévère")
    assert (
        "list of cells with counts in 'Freq'"
        in psm.read_table(write(SAME["R's list of cells"])).source
    )
    assert psm.read_table(write(TOTALS)).variables == ("a", "b")


def test_subjects_get_their_order_from_levels(write):
    path = write(SAME["subjects with blanks"])
    table = psm.read_table(path, variables=["before", "after"], levels=LEVELS)
    result = psm.directional_marginal_point_symmetry(table, direction=(1, 0))
    assert result.estimate == pytest.approx(-0.203608, abs=1e-6)
    with pytest.raises(psm.InputError, match="`levels`"):
        psm.directional_marginal_point_symmetry(psm.read_table(path), direction=(1, 0))


@pytest.mark.parametrize(
    ("content", "first_row"),
    [
        (',a,b\na,"1,520",266\nb,234,12\n', [1520, 266]),
        (";a;b\na;1.520;266\nb;234;12\n", [1520, 266]),
        ("\ta\tb\na\t1,520\t266\nb\t234\t12\n", [1520, 266]),
        (";a;b\na;1\u202f520;266\nb;234;1'012\n", [1520, 266]),
        (";a;b\na;1.520,5;266\nb;234;12\n", [1520.5, 266]),
        (";a;b\na;0,125;0,375\nb;0,25;0,25\n", [0.125, 0.375]),
        ("0,1 0,4\n0,2 0,3\n", [0.1, 0.4]),
        ("0,1 0,4\n0,2 0,3\n\nSource\n", [0.1, 0.4]),
        ("7,4\n2,9\n\nSource: a made-up trial\n", [7, 4]),
        ("Pain before and after\n\n7,4\n2,9\n", [7, 4]),
        (",a,b\na,1e3,\nb,-,12\n", [1000, 0]),
    ],
)
def test_numbers_as_people_write_them(write, content, first_row):
    assert psm.read_table(write(content)).to_array()[0].tolist() == first_row


@pytest.mark.parametrize(
    ("content", "text", "option", "n"),
    [
        (
            ",a,b\na,1.520,266\nb,234,12\n",
            "could be 1.52 or 1520.*`decimal`",
            {"decimal": ","},
            2032,
        ),
        ("1,2,3\n10,6,2\n2,10,6\n1,2,10\n", "`layout`", {"layout": "table"}, 49),
        ("0,1,2,3\n1,10,6,2\n2,2,10,6\n3,1,2,10\n", "`layout`", {"layout": "table"}, 49),
        (NUMBERED.to_csv(index=False, header=False), "`layout`", {"layout": "subjects"}, 49),
        (",before,after\n1,1,2\n2,2,2\n3,1,1\n", "`layout`", {"layout": "subjects"}, 3),
        (
            subjects().assign(arm="x").to_csv(index=False),
            "`variables`",
            {"variables": ["before", "after"]},
            49,
        ),
        (subjects().assign(weight=2).to_csv(index=False), "`weights`", {"weights": "weight"}, 49),
        (subjects().assign(count=2).to_csv(index_label="id"), "`counts`", {"counts": "count"}, 98),
        ("Site,Oslo\n" + ROWS, "may be the header", {"variables": ["before", "after"]}, 49),
        (
            "dose,10,20,40\nnone,5,6,7\nsome,4,3,2\nmuch,1,1,1\n",
            "share no label.*`levels`",
            {"layout": "table"},
            30,
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(write, content, text, option, n):
    with pytest.raises(psm.InputError, match=text):
        psm.read_table(write(content))
    assert psm.read_table(write(content), **option).n == n


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (
            TOTALS.replace("6,18", "6,19"),
            "total of row 'mid' is given as 19, but its cells add up to 18",
        ),
        (TOTALS.replace("Total,13", "Total,14"), "total of column 'low'"),
        (CSV.replace("mid,2,10", "mid,2,1O"), "'1O' in line 3, column 3 is not a number"),
        (CSV.replace("mid,2,10", "mid,2,NULL"), "'NULL' in line 3"),
        (CSV.replace("mid,2", "mid,-2"), r"\(mid, low\) is negative"),
        (CSV.replace("\nmid", "\nlow"), "more than once"),
        (CSV.replace("\nmid", "\n"), "row 2 has no label"),
        (CSV.replace("10,6\n", "10,6,7\n"), "Line 3 has 5 fields"),
        ("10 6 2\n2 10\n1 2 10\n", "Line 2 has 2 fields"),
        ("10 6 2\n2 10 6\n1 2\n", "Line 3 has 2 fields"),
        (ROWS.replace("\nlow", '\n"low', 1), "never to be closed"),
        (',!","\n\t', "A quote does not close"),
        ("", "empty"),
        ("before,after\n", "no rows"),
        (bytes(range(256)), "not text"),
        (ROWS.replace("\nmid", "\n\x1b[1mmid", 1), "has the control character"),
        ("," * 30_000 + "1\n", "limit"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_faulty_file_names_the_fault(write, content, text):
    with pytest.raises(psm.InputError, match=text):
        psm.read_table(write(content))


def test_known_results_for_unusual_tables(write):
    def measured(content):
        return psm.symmetry(psm.read_table(write(content)))

    unused = measured(",low,mid\nlow,8,3\nmid,1,9\nhigh,1,4\n")
    assert (unused.estimate, unused.n) == (pytest.approx(0.666667), 26)
    assert "'high' to the columns" in message(unused, "categories_added")
    raters = measured(",mid,high\nlow,6,1\nmid,9,5\n")
    assert (raters.estimate, raters.n) == (1, 21)
    empty = measured(",low,mid,high\nlow,10,7,\nmid,1,10,4\nhigh,,1,10\n")
    assert empty.estimate == pytest.approx(0.484615, abs=1e-6)
    assert codes(empty)[:2] == ["empty_cells", "empty_pair"]
    with pytest.raises(psm.UndefinedMeasureError):
        measured(",yes,no\nyes,5,0\nno,0,5\n")


def test_standard_input_and_open_files(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode("utf-16"))))
    assert psm.read_table("-").to_array().tolist() == CELLS
    assert psm.read_table(io.StringIO(CSV)).to_array().tolist() == CELLS


def test_missing_and_oversized_files(write, tmp_path, monkeypatch):
    with pytest.raises(psm.InputError, match="Cannot read .*absent.csv"):
        psm.read_table(tmp_path / "absent.csv")
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 10)
    with pytest.raises(psm.InputError, match="larger than the limit"):
        psm.read_table(write(CSV))


def test_a_remark_above_the_totals_is_no_category(write, quiet):
    table = psm.read_table(write(f"{CSV}Source: a survey\nTotal,13,18,18\n"))
    assert table.to_array().tolist() == CELLS
    assert codes(table) == ["lines_skipped", "totals_removed"]


@pytest.mark.parametrize(
    "typed", ["very low.", "ｖｅｒｙ low", "very_low", "Very–low", "very - low"]
)
def test_a_label_typed_another_way_is_the_same_category(write, quiet, typed):
    table = psm.read_table(write(f"x,y\nvery low,high\nhigh,very low\n{typed},high\nhigh,high\n"))
    assert (table.shape, codes(table)) == ((2, 2), ["labels_merged"])


def test_signs_keep_labels_apart(write):
    labels = ["A", "A-", "A+", "<20", ">20", "x 1", "x -1"]
    rows = "".join(f"{label},{label}\n" for label in labels * 2)
    assert psm.read_table(write(f"x,y\n{rows}")).shape == (7, 7)


def test_a_spreadsheet_error_is_a_missing_value(write, quiet):
    table = psm.read_table(write("x,y\n1,2\n2,1\n#DIV/0!,1\n2,2\n"), layout="subjects")
    assert contents(table) == ([["1", "2"]] * 2, [[0, 1], [1, 1]], 1)


def test_rows_that_end_early_keep_their_header(write, quiet):
    table = psm.read_table(write(",low,mid,high\nlow,10,6\nmid,2,10\nhigh,1,2,10\n"), zeros=True)
    assert table.to_array().tolist() == [[10, 6, 0], [2, 10, 0], [1, 2, 10]]


@pytest.mark.parametrize("variables", [None, ["before", "after"]])
def test_subjects_who_mostly_end_early_keep_their_header(write, variables):
    rows = [f"{i},{a},{b}" + (",7" if i % 9 == 0 else "") for i, (a, b) in NUMBERED.iterrows()]
    path = write("\n".join(["id,before,after,later", *rows]))
    table = psm.read_table(path, variables=variables, skip_columns="later")
    assert contents(table) == laid_out([1, 2, 3])


def test_a_comma_inside_quotes_is_no_separator(write):
    table = psm.read_table(write('"x" "y"\n' + '"a, b" "c"\n"c" "a, b"\n"c" "c"\n' * 2))
    assert table.to_array().tolist() == [[0, 2], [2, 2]]
