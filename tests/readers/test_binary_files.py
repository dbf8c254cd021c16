import io
import struct
import sys
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, codes, contents, message, subjects

pytestmark = pytest.mark.usefixtures("quiet")
LABELS = {1: "low", 2: "mid", 3: "high", 4: "worst"}
PADDED = [[*row, 0] for row in [*CELLS, [0, 0, 0]]]


@pytest.fixture
def workbook(tmp_path):
    path = tmp_path / "trial.xlsx"
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame().to_excel(book, sheet_name="empty")
        pd.DataFrame(CELLS, LEVELS, LEVELS).to_excel(
            book, sheet_name="table", startrow=2, startcol=1
        )
        book.sheets["table"]["A1"] = "Pain before and after"
        subjects().assign(w=1.234).to_excel(book, sheet_name="patients", index=False)
    return path


def test_excel_asks_which_of_several_tables_is_meant(workbook):
    with pytest.raises(psm.InputError, match="'table', 'patients' hold tables.*`sheet`"):
        psm.read_table(workbook)
    assert psm.read_table(workbook, sheet="table").to_array().tolist() == CELLS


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


@pytest.mark.parametrize(("columns", "layout"), [(LEVELS, None), (["a", "b", "c"], "table")])
def test_a_cover_sheet_and_an_empty_last_column_do_not_hide_the_header(tmp_path, columns, layout):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame(["Exported today"]).to_excel(book, sheet_name="Read me", index=False)
        cells = [[10, 6, None], [2, 10, None], [1, 2, 10]]
        pd.DataFrame(cells, LEVELS, columns).to_excel(book, sheet_name="Data")
    table = psm.read_table(tmp_path / "book.xlsx", layout=layout)
    assert contents(table) == ([LEVELS, columns], [[10, 6, 0], [2, 10, 0], [1, 2, 10]], 0)
    assert "For 'Read me'" in message(table, "other_sheets")


def coded_file(path, labels, frame=None, **options):
    frame = subjects(levels=[1, 2, 3]) if frame is None else frame
    write = pyreadstat.write_sav if path.suffix == ".sav" else pyreadstat.write_dta
    write(frame, str(path), variable_value_labels=labels, **options)
    return path


@pytest.fixture(params=["trial.sav", "trial.dta"])
def path(request, tmp_path):
    return tmp_path / request.param


SCALE = {1: "low", 2: "mid", 3: "high"}


@pytest.mark.parametrize(
    ("before", "after", "levels"),
    [
        (SCALE, {}, LEVELS),
        ({1: "low", 3: "high"}, SCALE, LEVELS),
        ({1: "low", 2: "other", 3: "other"}, {}, ["low", "other (2)", "other (3)"]),
        (SCALE | {8: "refused", 9: "not known"}, SCALE | {9: "not known"}, LEVELS),
    ],
)
def test_codes_identify_categories_and_labels_name_them(path, before, after, levels):
    labels = {name: own for name, own in {"before": before, "after": after}.items() if own}
    table = psm.read_table(coded_file(path, labels))
    assert (table.to_array().tolist(), table.levels) == (CELLS, (tuple(levels),) * 2)


def test_a_conflict_of_codes_and_labels_is_settled_by_levels(path):
    coded_file(path, {"before": SCALE, "after": {1: "high", 2: "mid", 3: "low"}})
    with pytest.raises(psm.InputError, match="conflict.*`levels`"):
        psm.read_table(path)
    assert psm.read_table(path, levels=[1, 2, 3]).to_array().tolist() == CELLS
    assert psm.read_table(path, levels=LEVELS).to_array()[:, ::-1].tolist() == CELLS


def test_gaps_and_far_codes_are_judged_on_the_codes(path):
    labels = {x: {1: "low", 2: "mid", 4: "high", 99: "other"} for x in ("before", "after")}
    frame = subjects(levels=[1, 2, 4])
    frame.loc[49] = [1, 99]
    coded_file(path, labels, frame)
    with pytest.raises(psm.InputError, match=r"other \(99\).*`missing`"):
        psm.read_table(path)
    for missing in (99, "other"):
        table = psm.read_table(path, missing=missing)
        assert table.n == 49
        with pytest.raises(psm.InputError, match="have a gap"):
            psm.marginal_point_symmetry(table)
    table = psm.read_table(path, missing=99, levels=[1, 2, 3, 4])
    assert table.levels[0] == ("low", "mid", 3, "high")


@pytest.mark.parametrize("width", [3, 20, 600])
def test_a_declared_weight_is_not_ignored(tmp_path, width):
    frame = subjects(levels=[1, 2, 3]).assign(remark="x" * width, times=2.0)
    content = bytearray(coded_file(tmp_path / "trial.sav", {}, frame).read_bytes())
    # The weight is the last of the slots, whose number the header has too.
    content[76:80] = content[68:72]
    options = {"variables": ["before", "after"]}
    with pytest.raises(
        psm.InputError, match="declares 'times'.*`counts`.*`weights`.*`skip_columns`"
    ):
        psm.read_table(io.BytesIO(content), **options)
    assert psm.read_table(io.BytesIO(content), counts="times", **options).n == 98
    plain = psm.read_table(io.BytesIO(content), skip_columns="times", **options)
    assert (plain.n, codes(plain)) == (49, ["weight_unused"])


def test_the_weight_of_svyset_is_not_ignored(tmp_path):
    subjects(levels=[1, 2, 3]).assign(pw=2.0).to_stata(tmp_path / "a.dta", write_index=False)
    content = (tmp_path / "a.dta").read_bytes()
    # In format 114, characteristics follow the header and 197 bytes for each variable.
    at, entry = (
        109 + 2 + 3 * (1 + 33 + 2 + 49 + 33 + 81),
        b"_dta".ljust(33, b"\0") + b"_svy_wvar".ljust(33, b"\0") + b"pw\0",
    )
    (tmp_path / "a.dta").write_bytes(
        content[:at] + struct.pack("<bi", 1, len(entry)) + entry + content[at:]
    )
    with pytest.raises(psm.InputError, match="declares 'pw'"):
        psm.read_table(tmp_path / "a.dta", variables=["before", "after"])


def test_a_bad_column_that_was_not_asked_for_does_no_harm(path):
    frame = subjects(levels=[1, 2, 3]).assign(seen=1e18)
    coded_file(
        path, {}, frame, variable_format={"seen": "DATE11" if path.suffix == ".sav" else "%td"}
    )
    assert psm.read_table(path, variables=["before", "after"]).to_array().tolist() == CELLS


def test_sas_and_parquet(tmp_path):
    pyreadstat.write_xport(subjects(levels=[1, 2, 3]), str(tmp_path / "a.xpt"))
    assert psm.read_table(tmp_path / "a.xpt").to_array().tolist() == CELLS
    ordered = subjects().astype(pd.CategoricalDtype(LEVELS, ordered=True))
    ordered.iloc[::-1].assign(lists=[[1]] * 49).to_parquet(tmp_path / "a.parquet")
    table = psm.read_table(tmp_path / "a.parquet", variables=["before", "after"])
    assert (table.to_array().tolist(), table.levels[0]) == (CELLS, tuple(LEVELS))


def test_a_parquet_file_that_has_lost_its_order_is_asked_about(tmp_path):
    frame = subjects().astype(pd.CategoricalDtype(LEVELS, ordered=True))
    frame.to_parquet(tmp_path / "with.parquet")
    frame.to_parquet(tmp_path / "without.parquet", use_dictionary=False)
    right = psm.net_shift(CELLS).estimate
    assert psm.net_shift(psm.read_table(tmp_path / "with.parquet")).estimate == right
    with pytest.raises(psm.InputError, match="`levels`"):
        psm.net_shift(psm.read_table(tmp_path / "without.parquet"))
    assert (
        psm.net_shift(psm.read_table(tmp_path / "without.parquet", levels=LEVELS)).estimate == right
    )


def test_a_stata_date_may_be_stored_as_a_float(tmp_path):
    long = subjects(levels=[1, 2, 3]).set_axis([22000, 22100], axis=1).rename_axis("id")
    long = long.reset_index().melt("id", var_name="visit").astype({"visit": "float32"})
    long.to_stata(path := tmp_path / "visits.dta", write_index=False, version=118)
    content = path.read_bytes()
    # The format of the second column. Each takes 57 bytes.
    place = content.index(b"<formats>") + len(b"<formats>") + 57
    path.write_bytes(content[:place] + b"%td".ljust(57, b"\0") + content[place + 57 :])
    table = psm.read_table(path, id="id", occasion="visit", response="value")
    assert (table.to_array().tolist(), table.variables[0][:4]) == (CELLS, "2020")


def test_two_sas_data_sets_are_not_read_as_one(tmp_path):
    pyreadstat.write_xport(
        subjects(levels=[1, 2, 3]), path := tmp_path / "a.xpt", file_format_version=5
    )
    assert psm.read_table(path).n == 49
    # The library's header takes the first 240 bytes.
    path.write_bytes(path.read_bytes() + path.read_bytes()[240:])
    with pytest.raises(psm.InputError, match="several data sets"):
        psm.read_table(path)
