import datetime
import io
import warnings
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest
import xlsxwriter
import xlwt

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, subjects

pytestmark = pytest.mark.usefixtures("quiet")
ROWS = [[None, *LEVELS], *([label, *row] for label, row in zip(LEVELS, CELLS, strict=True))]
OTHER = [[None, "a", "b"], ["a", 1, 9], ["b", 1, 1]]


def new_book(rows, merges=(), hidden_rows=(), hidden_first=False):
    book = openpyxl.Workbook()
    sheet = book.active
    if hidden_first:
        for row in OTHER:
            sheet.append(row)
        sheet.sheet_state, sheet, book.active = "hidden", book.create_sheet(), 1
    for row in rows:
        sheet.append(row)
    for top, bottom, left, right in merges:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for row in hidden_rows:
        sheet.row_dimensions[row + 1].hidden = True
    return saved(book)


def old_book(rows, merges=(), hidden_rows=(), hidden_first=False):
    book, date = xlwt.Workbook(), xlwt.easyxf(num_format_str="D-MMM")
    for name, own in [("first", OTHER)] * hidden_first + [("data", rows)]:
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name == "first")
        for i, row in enumerate(own):
            for j, value in enumerate(row):
                sheet.write(i, j, value, *[date] * isinstance(value, datetime.date))
    for merge in merges:
        sheet.merge(*merge)
    for row in hidden_rows:
        sheet.row(row).hidden = True
    return saved(book)


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return io.BytesIO(content.getvalue())


def with_cell(value):
    return [ROWS[0], ["low", 10, value, 2], *ROWS[2:]]


@pytest.fixture(params=[new_book, old_book])
def book(request):
    return request.param


def test_a_merged_label_holds_for_each_of_its_rows(book):
    rows = subjects().sort_values("before").to_numpy().tolist()
    merges = [(1, 13, 0, 0), (14, 31, 0, 0), (32, 49, 0, 0)]
    table = psm.read_table(book([["before", "after"], *rows], merges), levels=LEVELS)
    assert table.to_array().tolist() == CELLS


def test_merged_names_beside_the_labels(book):
    rows = [
        [None, None, "Rater B"],
        *([x, *row] for x, row in zip([None, "Rater A", None, None], ROWS, strict=True)),
    ]
    table = psm.read_table(book(rows, [(0, 0, 2, 4), (2, 4, 0, 0)]))
    assert (table.to_array().tolist(), table.variables[0]) == (CELLS, "Rater A")


def test_a_merged_count_is_refused(book):
    with pytest.raises(psm.InputError, match="'6' in row 2, column 3, is merged"):
        psm.read_table(book(ROWS, [(1, 1, 2, 3)]))


def test_a_hidden_sheet_is_passed_over_and_a_hidden_row_is_asked_about(book):
    def read(**options):
        return psm.read_table(book(ROWS, hidden_rows=[2], hidden_first=True), **options)

    with pytest.raises(psm.InputError, match=r"1 hidden row \(3\).*`hidden`"):
        read()
    assert read(hidden="keep").to_array().tolist() == CELLS
    assert read(hidden="drop").n == read(skip_rows=3).n == 31
    assert psm.read_table(book(ROWS, hidden_first=True), sheet=1).n == 12


@pytest.mark.parametrize("value", [datetime.date(2020, 1, 6), True, "#SPILL!"])
def test_what_is_no_count_is_not_counted(book, value):
    with pytest.raises(psm.InputError, match="in row 2, column 3 is not a number"):
        psm.read_table(book(with_cell(value)))


def formula_book(**stored):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(ROWS):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C2", "=2+4", **stored)
        sheet.write_blank("XFD3", None, book.add_format({"bold": True}))
    return io.BytesIO(content.getvalue())


def test_a_formula_needs_a_stored_value():
    for content in (new_book(with_cell("=2+4")), formula_book()):
        with pytest.raises(psm.InputError, match="C2 has a formula, but no stored value"):
            psm.read_table(content)
    assert psm.read_table(formula_book(value=6)).to_array().tolist() == CELLS


def test_formulas_that_are_not_needed_do_no_harm():
    totals = [*ROWS, ["Total", "=SUM(B2:B4)", "=SUM(C2:C4)", "=SUM(D2:D4)"]]
    assert psm.read_table(new_book(totals)).to_array().tolist() == CELLS
    rows = [["before", "after", "same"], *([*row, "=A2=B2"] for row in subjects().to_numpy())]
    assert psm.read_table(new_book(rows), variables=["before", "after"]).n == 49


def test_threads_leave_the_warnings_on():
    content = new_book(ROWS).getvalue()
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: psm.read_table(io.BytesIO(content)), range(64)))
    with pytest.raises(UserWarning):
        warnings.warn("pytest's own filter makes this an error", stacklevel=1)
