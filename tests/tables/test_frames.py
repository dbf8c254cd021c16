"""Frames of pandas, polars and pyarrow, and values that may be missing."""

from contextlib import nullcontext

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, codes, message, subjects

pytestmark = pytest.mark.usefixtures("quiet")
NAMES = ["before", "after"]


def test_a_range_of_real_labels_is_matched_by_label():
    frame = pd.DataFrame(CELLS, pd.RangeIndex(3), pd.RangeIndex(3))[[2, 1, 0]]
    assert psm.symmetry(frame).estimate == pytest.approx(psm.symmetry(CELLS).estimate)
    assert psm.symmetry(frame.T).estimate == pytest.approx(psm.symmetry(CELLS).estimate)


def test_margins_say_that_unused_levels_are_lost():
    rows = subjects().astype(pd.CategoricalDtype([*LEVELS, "worst"], ordered=True))
    table = psm.Table(pd.crosstab(rows.before, rows.after, margins=True))
    assert "drops the levels that nobody chose" in message(table, "totals_removed")


@pytest.mark.parametrize("convert", [pl.DataFrame, lambda x: pl.LazyFrame(x), pa.table])
def test_records_of_polars_and_pyarrow(convert):
    columns = {name: [*subjects()[name], None] for name in NAMES}
    table = psm.Table.from_records(convert(columns), NAMES, levels=LEVELS)
    assert (table.to_array().tolist(), codes(table)) == (CELLS, ["missing_dropped"])


def test_polars_keeps_an_enum_in_order_and_gives_cross_tables():
    frame = pl.DataFrame(subjects().to_dict("list")).cast(pl.Enum(LEVELS))
    assert psm.Table.from_records(frame, NAMES).to_array().tolist() == CELLS
    crossed = pl.DataFrame({"before": LEVELS} | dict(pd.DataFrame(CELLS, columns=LEVELS)))
    assert psm.Table(crossed).to_array().tolist() == CELLS


def test_missing_works_on_records_cross_tables_and_tables():
    rows = subjects(levels=[1, 2, 3])
    rows.loc[49], rows.loc[50] = [99, 1], [2, 99]
    whole = psm.Table.from_records(rows, NAMES, levels=[1, 2, 3, 99])
    for table in (
        psm.Table.from_records(rows, NAMES, missing=99),
        psm.Table(pd.crosstab(rows.before, rows.after), missing=["99"]),
        psm.Table(rows.value_counts(), missing={"before": [99], "after": 99.0}),
        psm.Table(whole, missing=[99]),
        psm.Table(whole.to_array(), levels=[1, 2, 3, 99], missing=99),
    ):
        assert (table.to_array().tolist(), codes(table)) == (CELLS, ["missing_dropped"])
        assert "Dropped 2 " in table.notes[0].message


@pytest.mark.parametrize(
    ("levels", "is_doubted"),
    [
        ([1, 2, 9], True),
        ([-9, 1, 2], True),
        (["yes", "no", "Don't know"], True),
        ([1, 2, 4], False),
        ([0, 50, 100], False),
        ([-1, 0, 1], False),
        (["-", "+", "++"], False),
    ],
)
def test_which_categories_may_be_missing_values(levels, is_doubted):
    with pytest.raises(psm.InputError, match="`missing`") if is_doubted else nullcontext():
        psm.Table.from_records(subjects(levels=levels), NAMES)
    assert codes(psm.Table.from_records(subjects(levels=levels), NAMES, levels=levels)) == []


def test_several_columns_of_groups():
    rows = subjects().assign(arm=list("ab") * 24 + ["a"], site=[1.0] * 20 + [2] * 28 + [None])
    groups = psm.Table.from_records(rows, NAMES, by=["arm", "site"]).split()
    assert {k: x.n for k, x in groups.items()} == {"a, 1": 10, "a, 2": 14, "b, 1": 10, "b, 2": 14}


def test_a_pyarrow_dictionary_keeps_its_order_and_its_missing_values():
    frame = subjects().reindex(range(50)).fillna({subjects().columns[0]: "low"})
    frame = frame.astype(pd.CategoricalDtype(LEVELS, ordered=True))
    table = psm.Table.from_records(pa.Table.from_pandas(frame), NAMES)
    assert (table.to_array().tolist(), table.levels[1], table.dropped) == (CELLS, tuple(LEVELS), 1)
