"""The entry point for files."""

import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import IO, Any, Literal

from .._arguments import as_list
from .._errors import InputError
from .._types import Record
from .._wording import arg
from ..tables.check import checked
from ..tables.data import TableData
from ..tables.roles import with_within, within_names
from ..tables.table import Levels, Missing, Table, Where, wrap
from ..tables.where import conditions_of
from .documents import read_document
from .formats import kind_of
from .reading import Reading
from .records import read_records
from .request import Request
from .separators import SEPARATOR_NAMES
from .source import Source, reading
from .spreadsheets import read_sheet
from .text import TextFile
from .typed_files import TYPED_FILES

READING_OPTIONS = (
    *("variables", "levels", "missing", "counts", "weights", "by", "strata", "clusters"),
    *("id", "occasion", "response", "baseline", "occasions"),
    *("layout", "header_row", "skip_rows", "skip_columns"),
    *("sheet", "separator", "decimal", "encoding"),
    *("where", "ordered", "hidden", "zeros"),
)


def read_table(
    path: str | os.PathLike[str] | IO[str] | IO[bytes],
    *,
    variables: Iterable[str] | None = None,
    levels: Levels | None = None,
    counts: str | Literal[False] | None = None,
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
    where: Where | None = None,
    ordered: bool | None = None,
    within: str | Iterable[str] | None = None,
    hidden: Literal["keep", "drop"] | None = None,
    zeros: bool | None = None,
) -> Table:
    """Read a table from a text, Excel, Stata, SPSS, SAS or Parquet file.

    What is not given is detected, and the table's `source` says how the file was read. A file
    that could be read in two ways is refused, with the option that settles it.

    Parameters
    ----------
    path : path, open file, or "-" for standard input
    variables : sequence of str, optional
        The columns to tabulate. For a cross-table, names for its rows and columns.
    levels, counts, weights, by, missing, strata, clusters, where, ordered, within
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
    hidden : {"keep", "drop"}, optional
        What to do with a sheet's hidden rows and columns.
    zeros : bool, optional
        Whether cells count as 0 if they hold a full stop, or if a short row lacks them.
    """
    options = {name: x for name, x in locals().items() if name in READING_OPTIONS}
    data = read_file(path, with_within(options, within))
    return wrap(replace(data, within=within_names(within)))


def _kept(value: Any) -> Any:
    """A copy, in which an iterator cannot run out."""
    if isinstance(value, Mapping):
        return {name: _kept(item) for name, item in value.items()}
    is_single = isinstance(value, str | bytes | Set) or not isinstance(value, Iterable)
    return value if is_single else [*map(_kept, as_list(value))]


def read_file(path: Any, options: Record, *, as_found: bool = False) -> TableData:
    """`options` are those of `read_table`. With `as_found`, nothing is asked."""
    given = {name: _kept(value) for name, value in options.items() if value is not None}
    if "where" in given:
        given["where"] = conditions_of(given["where"])
    if given.get("counts") is False:
        given = {"layout": "subjects"} | {name: x for name, x in given.items() if name != "counts"}
    request, source = Request.of(given, as_found=as_found), Source(path)
    try:
        read, kind = _read(source, request)
        data = replace(read.data, source=f"Read {source.name} ({kind}) as {read.how}.")
        is_crossed = request.layout == "table"
        data = checked(data, given.get("ordered"), as_found=as_found, is_crossed=is_crossed)
    except InputError as error:
        raise type(error)(f"{source.name}: {error}") from None
    if not source.file:
        return data
    # With what was guessed, so that a later release cannot guess otherwise for saved claims.
    guessed = {name: value for name, value in read.options.items() if value is not None}
    if "levels" in guessed:
        guessed["levels"] = {axis.name: list(axis.levels) for axis in data.axes}
    lines = {"skip_rows": guessed["skip_rows"]} if "skip_rows" in guessed else {}
    return replace(data, origin={"data": source.file.absolute(), **guessed, **given, **lines})


def _read(source: Source, request: Request) -> tuple[Reading, str]:
    """Also describe the format."""
    kind = kind_of(source)
    if kind == "Excel":
        with reading(kind):
            sheet, name, notes = read_sheet(source.read(), request)
        read = read_document(sheet, request, [])
        read.data, read.options["sheet"] = read.data.noted_first(*notes), name
        return read, f"Excel, sheet {name!r}"
    if request.sheet is not None:
        raise InputError(f"{arg('sheet')} was given, but this is not an Excel file.")
    if kind in TYPED_FILES:
        is_crossed = request.layout in ("table", "matrix")
        if is_crossed or request.header_row is not None or request.skip_rows:
            raise InputError(
                f"A {kind} file is read as rows with named columns: {arg('layout')} can be "
                f"'subjects' or 'cells', and it has no {arg('header_row')} or {arg('skip_rows')}."
            )
        return read_records(TYPED_FILES[kind](source, kind, request), request), kind
    text = TextFile(source.read(), request.encoding, request.separator)
    read = read_document(text, request, text.set_aside)
    read.data = read.data.noted_first(*text.notes)
    read.options |= {"encoding": text.encoding, "separator": text.separator}
    separator = text.separator or ("|" if text.sample.separator == "|" else " ")
    return read, f"{text.encoding}, separated by {SEPARATOR_NAMES.get(separator, repr(separator))}"
