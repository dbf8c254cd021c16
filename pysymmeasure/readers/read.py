"""The entry point for files."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Literal

from .._arguments import as_list, one_of
from .._errors import InputError
from .._notes import Note, quoted, warn_of_changes
from .._wording import arg
from ..tables.data import TableData
from ..tables.limits import MAX_FILE_BYTES
from ..tables.table import Levels, Table, wrap
from .block import find_block
from .cross_table import read_cross_table, read_matrix
from .labelled import is_spss, is_stata, read_spss, read_stata
from .layout import LAYOUTS, detect_layout
from .raw_rows import RawRows
from .record_list import Request, read_record_block, read_record_frame
from .spreadsheets import is_workbook, read_workbook
from .text import read_text

READING_OPTIONS = (
    *("variables", "levels", "counts", "weights", "by"),
    *("layout", "sheet", "separator", "decimal", "encoding"),
)


def read_table(
    path: str | os.PathLike[str] | IO[str] | IO[bytes],
    *,
    variables: Iterable[str] | None = None,
    levels: Levels | None = None,
    counts: str | None = None,
    weights: str | None = None,
    layout: Literal["table", "matrix", "cells", "subjects"] | None = None,
    by: str | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a table from a text, Excel, Stata or SPSS file.

    What is not given is detected, and the table's `source` says how the file was read. A file
    that could be read in two ways is refused, with the option that settles it.

    Parameters
    ----------
    path : path, open file, or "-" for standard input
    variables : sequence of str, optional
        The columns to tabulate. For a cross-table, names for its rows and columns.
    levels, counts, weights
        As in `Table.from_records`.
    layout : {"table", "matrix", "cells", "subjects"}, optional
        A cross-table with labels, one without, one row per cell, or one row per subject.
    by : str, optional
        A column of groups. `analyze` compares them, and `Table.split` gives each one's table.
    sheet : str or int, optional
        An Excel sheet, by name or by number from 1.
    separator, decimal, encoding : str, optional
        The character between fields, the decimal mark ("." or ","), and the text encoding.
    """
    request = Request(
        None if variables is None else [str(name) for name in as_list(variables)],
        levels,
        counts=None if counts is None else str(counts),
        weights=None if weights is None else str(weights),
        by=None if by is None else str(by),
        layout=None if layout is None else one_of(layout, "layout", LAYOUTS),
        decimal=None if decimal is None else one_of(decimal, "decimal", (".", ",")),
    )
    if layout == "subjects" and counts is not None:
        raise InputError(
            f"{arg('layout')} 'subjects' has no {arg('counts')}. Leave out one of the two."
        )
    content, name = _load(path)
    try:
        data, how, kind = _read(content, name, request, sheet, separator, encoding)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    warn_of_changes(data.notes)
    return wrap(replace(data, source=f"Read {name} ({kind}) as {how}."))


def _load(path: Any) -> tuple[bytes, str]:
    if isinstance(path, str) and path == "-":
        content, name = (
            getattr(sys.stdin, "buffer", sys.stdin).read(MAX_FILE_BYTES + 1),
            "standard input",
        )
    elif hasattr(path, "read"):
        content, name = path.read(MAX_FILE_BYTES + 1), "the open file"
    elif isinstance(path, str | os.PathLike):
        file, name = Path(path).expanduser(), Path(path).name
        try:
            with file.open("rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                # A pipe reports no size.
                content = stream.read(MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else b""
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
        _check_size(size, name)
    else:
        raise InputError(f"`path` must be a file name or an open file; got {type(path).__name__}.")
    _check_size(len(content), name)
    return content.encode("utf-8", "replace") if isinstance(content, str) else content, name


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_FILE_BYTES:,} bytes. Keep only the columns "
            "you need, or load it yourself and use Table.from_records."
        )


def _read(
    content: bytes,
    name: str,
    request: Request,
    sheet: str | int | None,
    separator: str | None,
    encoding: str | None,
) -> tuple[TableData, str, str]:
    """Return the table, its layout in words, and the kind of file."""
    notes: list[Note] = []
    if is_workbook(content):
        with _reading("Excel"):
            raw, kind, notes = read_workbook(content, sheet)
    elif sheet is not None:
        raise InputError(f"{arg('sheet')} was given, but this is not an Excel file.")
    elif is_spss(content) or is_stata(content, name):
        kind = "SPSS" if is_spss(content) else "Stata"
        if request.layout in ("table", "matrix"):
            raise InputError(
                f"A {kind} file is read as rows: {arg('layout')} can be 'subjects' or 'cells'."
            )
        with _reading(kind):
            frame = read_spss(content) if kind == "SPSS" else read_stata(content)
        return *read_record_frame(frame, request, lambda row: f"row {row + 1}"), kind
    else:
        raw, kind = read_text(content, encoding, separator)
    block, skipped = find_block(raw, request.names)
    data, how = _read_block(block, request)
    return replace(data, notes=(*notes, *skipped, *data.notes)), how, kind


def _read_block(block: RawRows, request: Request) -> tuple[TableData, str]:
    for_records = list(filter(None, (request.counts, request.weights, request.by)))
    layout = request.layout or ("records" if for_records else detect_layout(block, request.names))
    if layout not in ("table", "matrix"):
        return read_record_block(block, request)
    if for_records:
        raise InputError(
            f"A cross-table has no column {quoted(for_records)}. Change {arg('layout')}."
        )
    if request.layout is None and (named := set(request.names) & set(block.row(0)[1:])):
        absent = [name for name in request.names if name not in block.row(0)]
        raise InputError(
            f"{arg('variables')} names the column {quoted(named)}, but there is no "
            f"{quoted(absent)}."
        )
    read = read_matrix if layout == "matrix" else read_cross_table
    data = read(block, request.variables, request.levels, request.decimal)
    return data, "a cross-table" + (" without labels" if layout == "matrix" else "")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Other libraries fail on a damaged file in many ways, and warn of styles that we ignore."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"The file cannot be read as {kind}: {error}") from error
