"""Excel workbooks."""

import io
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .._arguments import one_of
from .._errors import InputError
from .._notes import Note, quoted
from .._optional import require
from .._wording import arg
from ..tables.labels import tidy
from ..tables.limits import MAX_FILE_BYTES
from .raw_rows import RawRows, collect_rows

Sheets = dict[str, Callable[[], Iterable[Iterable[Any]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes, sheet: str | int | None) -> tuple[RawRows, str, list[Note]]:
    """Return the fields of one sheet: by name, by number from 1, or the first with a table."""
    sheets = _new_sheets(content) if content.startswith(b"PK") else _old_sheets(content)
    names, notes = list(sheets), []
    if sheet is None:
        filled = [n for n in names if any(any(_texts(row)) for row in sheets[n]())] or names
        # A sheet of a single column is more likely a cover sheet than the table.
        name = next((n for n in filled if any(any(_texts(r)[1:]) for r in sheets[n]())), filled[0])
        if len(filled) > 1:
            others = quoted(other for other in filled if other != name)
            message = f"Read the sheet {name!r}. For {others}, give {arg('sheet')}."
            notes.append(Note("other_sheets", message))
    elif (label := str(tidy(sheet))) not in names and label in map(str, range(1, len(names) + 1)):
        name = names[int(label) - 1]
    else:
        name = one_of(sheet if sheet in names else label, "sheet", names)
    rows = ((number, _texts(row)) for number, row in enumerate(sheets[name](), 1))
    return collect_rows(rows, None), f"Excel, sheet {name!r}", notes


def _texts(row: Iterable[Any]) -> list[str]:
    texts = ["" if (label := tidy(value)) is None else str(label) for value in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _new_sheets(content: bytes) -> Sheets:
    openpyxl = require("openpyxl", "Reading an Excel file", "excel")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"The workbook unpacks to more than {MAX_FILE_BYTES:,} bytes.")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        # Some programs record a size that is wrong, and rows would be cut or padded to it.
        sheet.reset_dimensions()
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _old_sheets(content: bytes) -> Sheets:
    xlrd = require("xlrd", "Reading an .xls file", "excel")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())
    return {sheet.name: partial(_old_rows, sheet, xlrd) for sheet in book.sheets()}


def _old_rows(sheet: Any, xlrd: Any) -> Iterable[Iterable[Any]]:
    for row in sheet.get_rows():
        # xlrd gives an error such as #N/A as a small number, which would pass for a count.
        errors = xlrd.error_text_from_code
        yield [errors[c.value] if c.ctype == xlrd.XL_CELL_ERROR else c.value for c in row]
