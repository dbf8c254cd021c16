"""A long file is read in pieces by pandas, and must give what the plain reader gives."""

import io
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.readers import long_text, text

SMALL = {"HEAD_LINES": 30, "PIECE_CHARACTERS": 1, "PRINTOUT_LINES": 0}
ROWS = 600


def frame():
    rng = np.random.default_rng(0)
    labels = np.array(["low", "mid, or so", "très haut"])
    before, after = labels[rng.integers(3, size=(2, ROWS))]
    return pd.DataFrame(
        {"id": range(ROWS), "before": np.sort(before), "after": after, "w": rng.random(ROWS) + 1}
    )


def read(content, in_pieces, **options):
    """The table as plain values, or the error."""
    sizes = SMALL if in_pieces else {"PRINTOUT_LINES": 0}
    with mock.patch.multiple(text, **sizes), warnings.catch_warnings():
        warnings.simplefilter("ignore", psm.DataWarning)
        try:
            table = psm.read_table(io.BytesIO(content), **options)
        except psm.InputError as error:
            return str(error)
    dropped = [note.message for note in table.notes if note.code == "missing_dropped"]
    return table.levels, table.to_array().round(9).tolist(), table.n, dropped


ODD_LINES = {
    "blank": [],
    "empty fields": ["", "", "", ""],
    "header": ["id", "before", "after", "w"],
    "remark": ["# second site"],
    "comment": ["# batch 2", "exported", "by AB", "today"],
    "missing": ["1001", "NA", "low", "1"],
    "no weight": ["1002", "low", "low", "."],
    "short": ["1003", "low"],
    "long": ["1004", "low", "low", "1", "7"],
    "padded": ["1005", " low ", "low", "1", ""],
    "new category": ["1006", "low", "worst", "2"],
    "codes": ["1009", "01", "1.50", "2"],
    "two lines": ['"10\n07"', "low", "low", "1"],
    "bad weight": ["1008", "low", "low", "heavy"],
}


@given(
    st.lists(st.tuples(st.integers(5, ROWS - 5), st.sampled_from(list(ODD_LINES))), max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_pieces_give_the_same_table_or_error(odd, separator, end, encoding):
    lines = frame().to_csv(index=False, sep=separator).splitlines()
    faults = [name for _, name in odd if name in ("long", "bad weight")]
    for at, name in odd if len(faults) < 2 else odd[:1]:
        lines.insert(at, separator.join(ODD_LINES[name]))
    content = end.join(["A trial", *lines, "", "Source: made up", ""]).encode(encoding)
    assert read(content, True, weights="w") == read(content, False, weights="w")


@pytest.mark.parametrize("separator", [",", " "])
def test_the_middle_goes_through_pandas(separator):
    content = frame().to_csv(index=False, sep=separator).encode()
    with mock.patch.object(long_text.Middle, "_slowly", side_effect=AssertionError):
        _, cells, n, _ = read(content, True, variables=["before", "after"])
    assert (cells, n) == (pd.crosstab(frame().before, frame().after).to_numpy().tolist(), ROWS)


def test_guesses_from_a_sorted_start_are_checked_on_the_whole():
    data = frame()
    three = data[["before", "after"]].assign(later=data.after).to_csv(index=False).encode()
    assert read(three, True)[2] == ROWS
    long = data.drop(columns="w").melt("id", var_name="visit").to_csv(index=False).encode()
    assert "'id' repeats" in read(long, True)
    assert read(long, True, id="id", occasion="visit", response="value")[2] == ROWS


def test_a_long_cross_table_is_read_whole():
    cells = np.random.default_rng(0).integers(9, size=(200, 200))
    assert read(pd.DataFrame(cells).to_csv().encode(), True)[1] == cells.tolist()
