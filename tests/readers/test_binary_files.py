import sys
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, message, subjects

pytestmark = pytest.mark.usefixtures("quiet")
LABELS = {1: "low", 2: "mid", 3: "high", 4: "worst"}
PADDED = [[*row, 0] for row in [*CELLS, [0, 0, 0]]]


@pytest.fixture
def workbook(tmp_path):
    path = tmp_path / "trial.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame().to_excel(book, sheet_name="empty")
        pd.DataFrame(CELLS, LEVELS, LEVELS).to_excel(
            book, sheet_name="table", startrow=2, startcol=1
        )
        book.sheets["table"]["A1"] = "Pain before and after"
        subjects().assign(w=1.234).to_excel(book, sheet_name="patients", index=False)
    return path


def test_excel_takes_the_first_sheet_with_data_and_names_the_others(workbook):
    table = psm.read_table(workbook)
    assert table.to_array().tolist() == CELLS
    assert "'patients'" in message(table, "other_sheets")


@pytest.mark.parametrize("sheet", ["patients", 3, 3.0, "3"])
def test_a_sheet_can_be_chosen(workbook, sheet):
    table = psm.read_table(workbook, sheet=sheet, weights="w", levels=LEVELS)
    assert (table.n, table.to_array()[0, 0]) == (49, pytest.approx(12.34))


def test_an_unknown_sheet_lists_the_others(workbook):
    with pytest.raises(psm.InputError, match="empty, table, patients"):
        psm.read_table(workbook, sheet="tables")


@pytest.mark.parametrize("version", [114, 118])
def test_stata_value_labels_give_the_order(tmp_path, version):
    frame = subjects(levels=[1.0, 2.0, 3.0])
    frame.loc[49] = [None, 2]
    path = tmp_path / "trial.dta"
    frame.to_stata(
        path, write_index=False, version=version, value_labels=dict.fromkeys(frame, LABELS)
    )
    table = psm.read_table(path)
    assert (table.levels[0], table.to_array().tolist()) == (tuple(LABELS.values()), PADDED)
    assert psm.marginal_point_symmetry(table).n == 49


def test_spss_value_labels_give_the_order_without_the_missing_codes(tmp_path):
    frame = subjects(levels=[1, 2, 3])
    frame.loc[49] = [9, 2]
    path = tmp_path / "trial.sav"
    labels = dict.fromkeys(frame, LABELS | {9: "refused"})
    pyreadstat.write_sav(
        frame, str(path), variable_value_labels=labels, missing_ranges={k: [9] for k in frame}
    )
    table = psm.read_table(path)
    assert (table.levels[0], table.to_array().tolist()) == (tuple(LABELS.values()), PADDED)
    assert "Dropped 1 row" in message(table, "missing_dropped")


@pytest.mark.parametrize(
    ("start", "library"),
    [(b"PK\x03\x04", "openpyxl"), (b"\xd0\xcf\x11\xe0", "xlrd"), (b"$FL2", "pyreadstat")],
)
def test_a_damaged_file_and_a_missing_extra_are_told_apart(write, monkeypatch, start, library):
    path = write(start + b"damaged")
    with pytest.raises(psm.InputError, match="cannot be read as"):
        psm.read_table(path)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(psm.InputError, match=f"pip install {library}"):
        psm.read_table(path)


def test_an_old_excel_file():
    table = psm.read_table(Path(__file__).with_name("cross_table.xls"))
    assert (table.to_array().tolist(), table.levels) == (CELLS, (tuple(LEVELS),) * 2)


@pytest.mark.parametrize("columns", [LEVELS, ["a", "b", "c"]])
def test_a_cover_sheet_and_an_empty_last_column_do_not_hide_the_header(tmp_path, columns):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame(["Exported today"]).to_excel(book, sheet_name="Read me", index=False)
        cells = [[10, 6, None], [2, 10, None], [1, 2, 10]]
        pd.DataFrame(cells, LEVELS, columns).to_excel(book, sheet_name="Data")
    table = psm.read_table(tmp_path / "book.xlsx")
    assert table.to_array().tolist() == [[10, 6, 0], [2, 10, 0], [1, 2, 10]]
    assert "For 'Read me'" in message(table, "other_sheets")
