"""The sheets of .xlsx and .xls files."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from .._optional import require
from .fields import UNCALCULATED
from .raw_rows import Merge
from .source import check_size
from .spreadsheets import Row, Sheet, fields_of

# Cells with a format and no value, at the end of a row. There can be millions.
_EMPTY_CELLS = re.compile(rb"(?:<c [^>]*+(?:(?<=/)>|></c>))++(</row>)?")


def sheets_of(content: bytes) -> dict[str, Sheet]:
    return _new_sheets(content) if content.startswith(b"PK") else _old_sheets(content)


def _new_sheets(content: bytes) -> dict[str, Sheet]:
    openpyxl = require("openpyxl", "Reading an Excel file", "excel")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), "Unpacked, it")
        about = b"".join(archive.read(x) for x in archive.namelist() if x.endswith("/workbook.xml"))
    # Programs that cannot calculate store 0 for every formula, and ask Excel to do it.
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', about) is not None
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {
        own.title: Sheet(partial(_new_rows, own, is_stale), own.sheet_state != "visible")
        for own in book.worksheets
    }


def _new_rows(own: Any, is_stale: bool, sheet: Sheet) -> Iterator[Row]:
    """By openpyxl's inner parser: its public one drops merges, or else holds every empty cell."""
    module = require("openpyxl.worksheet._reader", "Reading an Excel file", "excel")
    with own._get_source() as stream:
        xml = _EMPTY_CELLS.sub(lambda found: found[1] or found[0], stream.read())
    book = own.parent
    parser = module.WorkSheetParser(
        io.BytesIO(xml), own._shared_strings, True, book.epoch, book._date_formats
    )
    stored = parser.parse_cell

    def parse_cell(element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = stored(element)
        if element.find(module.FORMULA_TAG) is not None:
            is_absent = cell["value"] is None and cell["data_type"] != "str"
            if is_absent or (is_stale and cell["value"] == 0):
                letter = module.get_column_letter(cell["column"])
                cell["value"] = f"{UNCALCULATED}{letter}{cell['row']}"
        return cell

    parser.parse_cell = parse_cell
    for number, cells in parser.parse():
        yield number, fields_of((cell["column"], cell["value"]) for cell in cells)
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    sheet.merges = [Merge(x.min_row, x.min_col, x.max_row, x.max_col) for x in merged]
    sheet.hidden_rows = {int(i) for i, row in parser.row_dimensions.items() if _is_hidden(row)}
    for columns in filter(_is_hidden, parser.column_dimensions.values()):
        sheet.hidden_columns.update(range(int(columns["min"]), int(columns["max"]) + 1))


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _old_sheets(content: bytes) -> dict[str, Sheet]:
    xlrd = require("xlrd", "Reading an .xls file", "excel")
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    return {
        own.name: Sheet(partial(_old_rows, own, xlrd), own.visibility > 0) for own in book.sheets()
    }


def _old_rows(own: Any, xlrd: Any, sheet: Sheet) -> Iterator[Row]:
    def value(cell: Any) -> Any:
        """xlrd gives errors, dates and truth values as numbers, which would pass for counts."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_date = 0 <= cell.value < 2_958_466
            return xlrd.xldate_as_datetime(cell.value, own.book.datemode) if is_date else "#NUM!"
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for number, row in enumerate(own.get_rows(), 1):
        yield number, fields_of(enumerate(map(value, row), 1))
    sheet.merges = [
        Merge(top + 1, left + 1, bottom, right) for top, bottom, left, right in own.merged_cells
    ]
    sheet.hidden_rows = {index + 1 for index, row in own.rowinfo_map.items() if row.hidden}
    sheet.hidden_columns = {index + 1 for index, x in own.colinfo_map.items() if x.hidden}
