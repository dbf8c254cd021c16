"""A drawn table comes back the same, however it was written, and every line is accounted for."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from tests.readers.drawn import LONG, assert_rarely_refused, pandas_files, read, tables
from tests.samples import contents


def test_what_pandas_writes_is_read_back():
    assert_rarely_refused(pandas_files(), 6 * settings().max_examples)


@given(tables(), st.booleans())
def test_a_table_in_memory_means_what_it_says(drawn, has_margins):
    drawn = drawn.complete
    frame = drawn.frame.astype(object)
    crossed = pd.crosstab(*(frame[x] for x in drawn.names), margins=has_margins, margins_name="Sum")
    counted = frame.value_counts().reset_index()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psm.DataWarning)
        try:
            psm.Table.from_records(frame, drawn.names)
        except psm.InputError as error:
            # One check serves every source.
            with pytest.raises(psm.InputError, match=re.escape(str(error)[-60:])):
                psm.Table(crossed)
            return
        assert contents(psm.Table(crossed)) == drawn.expected(str)
        for table in (
            psm.Table.from_records(frame, drawn.names),
            psm.Table.from_records(counted, drawn.names, counts="count"),
        ):
            assert contents(table) == drawn.expected(str.casefold)


GRADES = ["low", "mid", "high"]
# Each line, and whether it is a subject with both values, one that lacks some, or no subject.
ODD_LINES = {
    "id,before,after": "named",
    "# second site": "named",
    "# batch 2, exported, today": "named",
    "Total,,": "named",
    "Subtotal,12,14": "named",
    ",,": "named",
    "Max,low,high": "counted",
    "Total,low,mid": "counted",
    "# 7,mid,mid": "counted",
    "S1, low ,mid": "counted",
    '"S2, or S3",high,"low"': "counted",
    "S4,,": "dropped",
    "S5,NA,low": "dropped",
    "S6,mid,.": "dropped",
    "S7,low,": "dropped",
}


@st.composite
def lists_with_odd_lines(draw):
    """The lines, and how many there are of each kind."""
    n = draw(st.sampled_from([25, 60, 25, 60, 25, 60, LONG]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    pairs = [(a, b) for a in GRADES for b in GRADES] + rng.choice(GRADES, (n, 2)).tolist()
    lines = [f"P{number},{a},{b}" for number, (a, b) in enumerate(pairs)]
    kinds = ["counted"] * len(lines)
    for line in draw(st.lists(st.sampled_from([*ODD_LINES, ""]), max_size=4, unique=True)):
        lines.insert(draw(st.sampled_from([0, 5, n // 2, n, n + 20])), line)
        kinds.append(ODD_LINES.get(line))
    titles = draw(st.sampled_from([[], ["A trial", ""], ["Pain at two visits", "Source: ours"]]))
    footnotes = draw(st.sampled_from([[], ["", "Exported by the site"], ["Note: final data"]]))
    kinds += ["named"] * len([line for line in titles + footnotes if line])
    return [*titles, "id,before,after", *lines, *footnotes], kinds


def lines_in_notes(table):
    notes = [note for note in table.notes if note.code in ("lines_skipped", "rows_removed")]
    return sum(int(re.search(r"(\d+) lines?", note.message)[1]) for note in notes)


@settings(max_examples=2 * settings().max_examples)
@given(lists_with_odd_lines(), st.sampled_from([{}, {"variables": ["before", "after"]}]))
def test_lines_counted_dropped_and_named_add_up_to_the_file(file, options):
    lines, kinds = file
    try:
        table = read("\n".join(lines), **options)
    except psm.InputError as error:
        # Only a subject who is named like a statistic, beside real totals, leaves two readings.
        assert "or be a subject" in str(error)
        assert {"Total,,", "Subtotal,12,14"} & set(lines)
        return
    accounted = (table.n, table.dropped, lines_in_notes(table))
    assert accounted == tuple(map(kinds.count, ["counted", "dropped", "named"]))
    assert sum(accounted) + 1 == len([line for line in lines if line])


@pytest.mark.parametrize("rows", [40, 3 * LONG, 300_000])
class TestAtEveryLength:
    """The odd line is in the middle, which of a long file is in no sample."""

    def lines(self, rows):
        return ["id,before,after", *(f"{i},{GRADES[i % 3]},{GRADES[i % 2]}" for i in range(rows))]

    def with_line(self, rows, line):
        lines = self.lines(rows)
        lines.insert(rows // 2, line)
        return "\n".join(lines)

    @pytest.mark.parametrize("field", [1, 2])
    def test_two_stray_quotes_swallow_nobody(self, rows, field):
        lines = self.lines(rows)
        for place in (rows // 2, rows // 2 + 9):
            fields = lines[place].split(",")
            fields[field] = '"'
            lines[place] = ",".join(fields)
        with pytest.raises(psm.InputError, match=f"quote opens in line {rows // 2 + 1} and closes"):
            read("\n".join(lines))

    def test_a_field_may_hold_a_line_break(self, rows):
        table = read(self.with_line(rows, '"moved\naway",low,low'))
        assert (table.n, [note.code for note in table.notes]) == (rows + 1, ["lines_joined"])

    def test_a_row_with_a_field_too_many_is_refused(self, rows):
        with pytest.raises(psm.InputError, match=f"Line {rows // 2 + 1} has 4 fields"):
            read(self.with_line(rows, "7,low,low,mid"))

    def test_a_long_label_is_kept_whole(self, rows):
        label = "worse than any grade that the protocol had foreseen " * 2 + "at all"
        table = read(self.with_line(rows, f"0.5,{label},low"))
        assert (table.n, table.levels[0]) == (rows + 1, ("high", "low", "mid", label))

    def test_one_accent_is_not_lost(self, rows):
        content = self.with_line(rows, "0.5,élevé,low").encode("cp1252")
        assert (read(content).n, read(content).shape[0]) == (rows + 1, 4)
        assert read(content, encoding="cp1252").levels[0][-1] == "élevé"


def test_guesses_from_a_sorted_start_are_checked_on_the_whole():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.choice(GRADES, (4 * LONG, 3)), columns=["a", "b", "c"])
    frame = frame.sort_values("a")
    assert read(frame.to_csv(index=False)).n == len(frame)
    long = frame.rename_axis("id").reset_index().melt("id", var_name="visit").to_csv(index=False)
    with pytest.raises(psm.InputError, match="'id' repeats"):
        read(long)


def test_lines_that_are_mostly_blank_or_short():
    header = ",".join(f"v{column}" for column in range(60))
    lines = [header, *(["1," * 59 + "2", "", "", "2,1", ""] * LONG)]
    table = read("\n".join(lines), variables=["v0", "v1"])
    assert contents(table) == ([["1", "2"], ["1"]], [[LONG], [LONG]], 0)


def test_a_long_cross_table_is_read_whole():
    cells = np.random.default_rng(0).integers(9, size=(700, 700))
    assert read(pd.DataFrame(cells).to_csv()).to_array().tolist() == cells.tolist()
