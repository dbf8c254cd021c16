"""The entry point for files."""

import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import IO, Any, Literal

from .._arguments import as_list, one_of
from .._errors import InputError
from .._notes import quoted
from .._types import Record
from .._wording import arg
from ..tables.data import TableData
from ..tables.plausibility import doubts, judged
from ..tables.records import Roles
from ..tables.table import Levels, Missing, Table, wrap
from .block import find_block
from .cross_table import read_cross_table, read_matrix
from .formats import kind_of
from .headers import with_one_header
from .layout import asks_for_records, detect_layout
from .raw_rows import RawRows
from .record_list import read_records
from .request import LAYOUTS, Request, Skips, checked_header_row, long_form
from .separators import ALIGNED
from .source import Source, reading
from .spreadsheets import read_sheet
from .text import Text, read_text
from .text_records import TextRecords
from .typed_files import TYPED_FILES
from .workbooks import sheets_of

READING_OPTIONS = (
    *("variables", "levels", "missing", "counts", "weights", "by", "strata", "clusters"),
    *("id", "occasion", "response", "baseline", "occasions"),
    *("layout", "header_row", "skip_rows", "skip_columns"),
    *("sheet", "separator", "decimal", "encoding"),
)
# A table, and its layout in words.
Reading = tuple[TableData, str]


def read_table(
    path: str | os.PathLike[str] | IO[str] | IO[bytes],
    *,
    variables: Iterable[str] | None = None,
    levels: Levels | None = None,
    counts: str | None = None,
    weights: str | None = None,
    layout: Literal["table", "matrix", "cells", "subjects"] | None = None,
    by: str | Iterable[str] | None = None,
    missing: Missing | None = None,
    strata: str | None = None,
    clusters: str | None = None,
    id: str | Iterable[str] | None = None,
    occasion: str | None = None,
    response: str | None = None,
    baseline: str | None = None,
    occasions: Iterable[str | float] | None = None,
    header_row: int | Literal["none", False] | None = None,
    skip_rows: int | str | Iterable[int | str] | None = None,
    skip_columns: int | str | Iterable[int | str] | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a table from a text, Excel, Stata, SPSS, SAS or Parquet file.

    What is not given is detected, and the table's `source` says how the file was read. A file
    that could be read in two ways is refused, with the option that settles it.

    Parameters
    ----------
    path : path, open file, or "-" for standard input
    variables : sequence of str, optional
        The columns to tabulate. For a cross-table, names for its rows and columns.
    levels, counts, weights, by, missing, strata, clusters
        As in `Table.from_records`. `missing` also drops rows and columns of a cross-table.
    id, occasion, response, baseline, occasions
        For a row per subject and occasion, as in `Table.from_long`.
    layout : {"table", "matrix", "cells", "subjects"}, optional
        A cross-table with labels, one without, one row per cell, or one row per subject.
    header_row : int or "none", optional
        The line of the file that names the columns, counting from 1.
    skip_rows, skip_columns : int, str or sequence, optional
        What to leave out: by its number in the file, counting from 1, or by its label.
    sheet : str or int, optional
        An Excel sheet, by name or by number from 1.
    separator, decimal, encoding : str, optional
        The character between fields, the decimal mark ("." or ","), and the text encoding.
    """
    given = {name: _kept(value) for name, value in locals().items() if name in READING_OPTIONS}
    return _read_table(path, {name: x for name, x in given.items() if x is not None})


def _kept(value: Any) -> Any:
    """A copy, in which an iterator cannot run out."""
    if isinstance(value, Mapping):
        return {name: _kept(own) for name, own in value.items()}
    is_single = isinstance(value, str | bytes | Set) or not isinstance(value, Iterable)
    return value if is_single else [*map(_kept, as_list(value))]


def _read_table(path: Any, given: Record) -> Table:
    option = given.get
    counts, weights = (
        str(given[name]) if name in given else None for name in ("counts", "weights")
    )
    request = Request(
        [str(name) for name in as_list(given["variables"])] if "variables" in given else None,
        Roles(
            option("levels"),
            option("missing"),
            counts,
            weights,
            option("by"),
            option("strata"),
            option("clusters"),
        ),
        long_form(*map(option, ("id", "occasion", "response", "baseline", "occasions"))),
        layout=one_of(given["layout"], "layout", LAYOUTS) if "layout" in given else None,
        header_row=checked_header_row(option("header_row")),
        skip_rows=Skips.of(option("skip_rows"), "skip_rows"),
        skip_columns=Skips.of(option("skip_columns"), "skip_columns"),
        sheet=option("sheet"),
        separator=option("separator"),
        decimal=one_of(given["decimal"], "decimal", (".", ",")) if "decimal" in given else None,
        encoding=option("encoding"),
    )
    source = Source(path)
    try:
        (data, how), kind = _read(source, request)
        found = doubts(data, in_file=True)
        for doubt in found:
            if doubt.otherwise:
                raise InputError(doubt.message(doubt.otherwise))
    except InputError as error:
        raise type(error)(f"{source.name}: {error}") from None
    origin = {"data": source.file.absolute(), **given} if source.file else None
    described = f"Read {source.name} ({kind}) as {how}."
    return wrap(judged(replace(data, source=described, origin=origin), found))


def _read(source: Source, request: Request) -> tuple[Reading, str]:
    """Also return the kind of file."""
    kind = kind_of(source)
    if kind == "Excel":
        with reading(kind):
            raw, kind, notes = read_sheet(sheets_of(source.read()), request.sheet)
        data, how = _read_rows(raw, request)
        return (data.noted_first(*notes), how), kind
    if request.sheet is not None:
        raise InputError(f"{arg('sheet')} was given, but this is not an Excel file.")
    if kind in TYPED_FILES:
        if (
            request.layout in ("table", "matrix")
            or request.header_row is not None
            or request.skip_rows
        ):
            raise InputError(
                f"A {kind} file is read as rows with named columns: {arg('layout')} can be "
                f"'subjects' or 'cells', and it has no {arg('header_row')} or {arg('skip_rows')}."
            )
        return read_records(TYPED_FILES[kind](source, kind, request), request), kind
    text = read_text(source, request.encoding, request.separator)
    raw, kind = text.fields()
    if text.between and not _are_ends_enough(raw, text, request):
        text = text.whole()
        raw, kind = text.fields()
    data, how = _read_rows(raw, request, text if text.between else None)
    return (data.noted_first(*text.notes), how), kind


def _are_ends_enough(raw: RawRows, text: Text, request: Request) -> bool:
    """Whether the rest of a long file can be read column by column."""
    skips, lines = request.skip_rows, set(raw.lines.tolist())
    if skips.labels or not {*skips.numbers, *filter(None, [request.header_row])} <= lines:
        return False
    block, _ = find_block(raw, request)
    layout = "records" if asks_for_records(block, request) else request.layout
    is_records = (layout or detect_layout(block, request.header_row)) == "records"
    return is_records and text.separator != ALIGNED


def _read_rows(raw: RawRows, request: Request, long_text: Text | None = None) -> Reading:
    block, notes = find_block(raw, request)
    layout = "records" if long_text or asks_for_records(block, request) else request.layout
    if layout in (None, "table") and request.header_row is None:
        block, merged, is_table = with_one_header(block)
        layout, notes = "table" if is_table else layout, notes + merged
    layout = layout or detect_layout(block, request.header_row)
    if layout == "records":
        data, how = read_records(TextRecords(block, request, long_text), request)
    else:
        _check_no_columns(block, request)
        data = (read_matrix if layout == "matrix" else read_cross_table)(block, request)
        how = "a cross-table" + (" without labels" if layout == "matrix" else "")
    return data.noted_first(*notes), how


def _check_no_columns(block: RawRows, request: Request) -> None:
    if request.for_records:
        raise InputError(
            f"A cross-table has no column {quoted(request.for_records)}. Change {arg('layout')}."
        )
    if request.layout is None and (named := set(request.names) & set(block.row(0)[1:])):
        absent = [name for name in request.names if name not in block.row(0)]
        raise InputError(
            f"{arg('variables')} names the column {quoted(named)}, but there is no "
            f"{quoted(absent)}."
        )
