"""The sheets of .xlsx and .xls files.

openpyxl gives the values of an .xlsx file. In the mode that can take a large sheet, it does not say
what is merged, hidden or a formula. That is taken from the sheet's XML (ECMA-376, section 18.3).
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, NamedTuple
from xml.parsers import expat

from .._optional import require
from ..tables.labels import tidy
from .block import Line, Merge
from .fields import UNCALCULATED
from .source import check_size

_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main "
# The day after 31 December 9999, in Excel's count.
END_OF_DATES = 2_958_466


@dataclass
class SheetFormat:
    """What a sheet has beside its values. Rows and columns count from 1.

    `formulas` has the names of their cells by row and column, and `no_value` the texts that stand
    there if the formula was never calculated.
    """

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formulas: dict[int, dict[int, str]] = field(default_factory=dict)
    no_value: tuple[str, ...] = ("",)

    def marked(self, rows: Iterable[list[str]]) -> Iterator[Line]:
        for number, fields in enumerate(rows, 1):
            for column, name in self.formulas.get(number, {}).items():
                fields += [""] * (column - len(fields))
                if fields[column - 1] in self.no_value:
                    fields[column - 1] = f"{UNCALCULATED}{name}"
            yield number, fields


class Sheet(NamedTuple):
    rows: Callable[[], Iterator[list[str]]]
    format: Callable[[], SheetFormat]
    is_hidden: bool


def sheets_of(content: bytes) -> dict[str, Sheet]:
    return _new_sheets(content) if content.startswith(b"PK") else _old_sheets(content)


def _fields(values: Sequence[Any]) -> list[str]:
    """A row's texts, up to the last. Thousands of empty cells with a format may follow that."""
    places = (place for place, value in enumerate(values) if value is not None)
    labels = {
        place: tidy(values[place]) for place in islice(places, len(values) - values.count(None))
    }
    texts = {place: str(label) for place, label in labels.items() if label is not None}
    return [texts.get(place, "") for place in range(max(texts, default=-1) + 1)]


def _new_sheets(content: bytes) -> dict[str, Sheet]:
    library = require("openpyxl", "Reading an Excel file", "excel")
    # Only this class of openpyxl's tells which part of the archive holds a sheet. Without that,
    # hidden rows and formulas with no value would be counted unseen.
    reader = library.reader.excel.ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    check_size(sum(member.file_size for member in reader.archive.infolist()), "Unpacked, it")
    reader.read()
    parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    return {
        sheet.title: Sheet(
            partial(_new_rows, sheet),
            partial(_new_format, reader, parts[sheet.title]),
            sheet.sheet_state != "visible",
        )
        for sheet in reader.wb.worksheets
    }


def _new_rows(sheet: Any) -> Iterator[list[str]]:
    from openpyxl.utils.escape import unescape

    # The size that a sheet states for itself is often wrong.
    sheet.reset_dimensions()
    for values in sheet.iter_rows(values_only=True):
        # A line break in a cell is stored as _x000D_.
        yield [str(tidy(unescape(x)) or "") if "_x" in x else x for x in _fields(values)]


def _new_format(reader: Any, part: str) -> SheetFormat:
    from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter, range_boundaries

    # Programs that cannot calculate store 0 for every formula, and ask Excel to do it.
    workbook = reader.archive.read(reader.parser.workbook_part_name)
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', workbook) is not None
    sheet_format = SheetFormat(no_value=("", "0") if is_stale else ("",))
    row, column, cell = 0, 0, dict[str, str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, cell
        name, is_hidden = tag.removeprefix(_NAMESPACE), attributes.get("hidden") in ("1", "true")
        if name == "c":
            column, cell = column + 1, attributes
        elif name == "row":
            row, column = int(float(attributes.get("r", row + 1))), 0
            sheet_format.hidden_rows.update([row] if is_hidden else [])
        elif name == "f" and cell.get("t") != "str":
            place = coordinate_to_tuple(cell["r"])[1] if "r" in cell else column
            sheet_format.formulas.setdefault(row, {})[place] = f"{get_column_letter(place)}{row}"
        elif name == "col" and is_hidden:
            sheet_format.hidden_columns.update(
                range(int(attributes["min"]), int(attributes["max"]) + 1)
            )
        elif name == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            sheet_format.merges.append(Merge(top, left, bottom, right))

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = start
    with reader.archive.open(part) as stream:
        parser.ParseFile(stream)
    return sheet_format


def _old_sheets(content: bytes) -> dict[str, Sheet]:
    xlrd = require("xlrd", "Reading an .xls file", "excel")
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    return {
        sheet.name: Sheet(
            partial(_old_rows, sheet, xlrd), partial(_old_format, sheet), sheet.visibility > 0
        )
        for sheet in book.sheets()
    }


def _old_rows(sheet: Any, xlrd: Any) -> Iterator[list[str]]:
    def value(cell: Any) -> Any:
        """xlrd gives errors, dates and truth values as numbers, which would pass for counts."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_date = 0 <= cell.value < END_OF_DATES
            return xlrd.xldate_as_datetime(cell.value, sheet.book.datemode) if is_date else "#NUM!"
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return (_fields([*map(value, row)]) for row in sheet.get_rows())


def _old_format(sheet: Any) -> SheetFormat:
    return SheetFormat(
        [
            Merge(top + 1, left + 1, bottom, right)
            for top, bottom, left, right in sheet.merged_cells
        ],
        {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
        {index + 1 for index, column in sheet.colinfo_map.items() if column.hidden},
    )
