"""Telling a cross-table from rows of records, and labels from counts."""

import math
import re
from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._notes import quoted
from .._wording import arg
from ..tables.identifiers import has_id_name
from ..tables.labels import as_number, loose_key
from ..tables.records import COUNT_NAME
from ..tables.totals import is_total_label
from .fields import EMPTY_CELL, is_cell, is_missing
from .numbers import is_number
from .raw_rows import RawRows
from .request import NO_HEADER, Request

# A cross-table may have this many rows whatever its width. A list of subjects rarely has so few.
FEW_ROWS = 12
SAMPLE = 200
_FOOTNOTE = re.compile(r"[*†‡§¶⁰¹²³⁴-⁹ᵃᵇᶜᵈ]+$")


def asks_for_records(block: RawRows, request: Request) -> bool:
    """Whether the options, or the columns that they name, settle that the rows are records."""
    if request.layout is not None:
        return request.layout in ("cells", "subjects")
    return bool(request.for_records or (request.names and set(request.names) <= set(block.row(0))))


def detect_layout(block: RawRows, header_row: int | None) -> str:
    """Return "table", "matrix" or "records"."""
    header = block.row(0)
    if len(block) == 1 and not is_number(header[0]):
        return "records"
    rows, width = block.codes.shape
    if width > 1 and rows > 1 and not _holds_numbers(block):
        return "records"
    first_column = list(block.texts[block.codes[1 : 30 * SAMPLE, 0]])
    numbered_rows = all(is_number(text) or not text or _is_void(text) for text in first_column)
    if numbered_rows and _is_bare(header):
        if header_row:
            return "table" if rows <= max(FEW_ROWS, 2 * width) else "records"
        return _bare_numbers(header, first_column, block, header_row)
    if width == 1:
        return "records"
    if header_row == NO_HEADER:
        return "table" if len({header[0], *first_column}) > len(first_column) else "records"
    if numbered_rows and all(map(is_number, header[1:])) and not header_row:
        _check_scales(header, first_column)
    labels = {loose_key(text) for text in header[1:] if text and not is_total_label(text)}
    named = list(filter(None, first_column))
    shared = labels & set(map(loose_key, named))
    if shared and (
        len(set(named)) == len(named) or not header[0] or len(shared) > 1 > numbered_rows
    ):
        return "table"
    if (
        COUNT_NAME.fullmatch(header[-1])
        and width > 2
        and not shared
        and (numbered_rows or header[0])
        and width + 1 < 2 * rows
    ):
        return "records"
    if all(map(is_cell, header[1:])):
        return _under_numbers(header, first_column, header_row)
    if has_only_column_labels(block) and not has_id_name(header[0]):
        return "table"
    if len(set(first_column)) < 0.9 * len(first_column) or has_id_name(header[0]):
        return "records"
    return _distinct_rows(header, first_column, rows - 1)


def _is_void(text: str) -> bool:
    return text in EMPTY_CELL or is_missing(text) or text in ("x", "X")


def _is_bare(header: list[str]) -> bool:
    """Whether the first row is all numbers. A matrix may start with NA, but not a blank."""
    first, *rest = header
    starts = is_number(first) or (first != "" and is_missing(first) and bool(rest))
    return starts and all(is_number(text) or not text for text in rest)


def _holds_numbers(block: RawRows) -> bool:
    """Not "all": a cross-table with a typing error should be told of that error."""
    uses = np.bincount(block.codes[1:SAMPLE, 1:SAMPLE].ravel())
    shown = [code for code in np.flatnonzero(uses) if not _is_void(block.texts[code])]
    return bool(
        uses[[x for x in shown if is_cell(_FOOTNOTE.sub("", block.texts[x]))]].sum()
        > 0.6 * uses[shown].sum()
    )


def has_only_column_labels(block: RawRows) -> bool:
    """Whether a header of labels stands over a square of numbers."""
    header, first_column = block.row(0), block.texts[block.codes[1:, 0]]
    is_ruled = np.diff(block.lines[:3]).tolist() == [2, 1] and _is_scale(header)
    square = (len(block) == len(header) + 1 or is_ruled) and all(header)
    repeated = set(header[1:]) <= set(first_column) and not _is_scale(header)
    return square and all(map(is_number, first_column)) and not repeated


def _bare_numbers(
    header: list[str], first_column: list[str], block: RawRows, header_row: int | None
) -> str:
    rows, width = block.codes.shape
    # Markdown's rule under a header counts as a blank line.
    is_ruled = rows > 2 and np.diff(block.lines[:3]).tolist() == [2, 1]
    across = width > 2 and header[1:] == first_column and _is_scale(first_column)
    if header_row is None and (across or ((rows == width + 1 or is_ruled) and _is_scale(header))):
        raise InputError(
            "The first row counts upwards, so it may hold labels and not counts. Give "
            f"{arg('layout')}: 'table' if it holds labels, or 'matrix' if every number is a count."
        )
    if width == rows + 1 and _is_scale([header[0], *first_column]):
        raise InputError(
            f"The first column counts upwards, so it may hold labels. If so, give {arg('layout')} "
            f"'table' and {arg('header_row')} 'none'. If every number is a count, give "
            f"{arg('layout')} 'matrix'."
        )
    sizes = [len(np.unique(column)) for column in block.codes.T[:2]]
    is_outlined = 2 * first_column.count("") >= rows
    lists_cells = width == 3 < rows and (is_outlined or max(sizes) < rows == math.prod(sizes))
    if lists_cells or rows > max(FEW_ROWS, 2 * width):
        raise InputError(
            f"The file has {rows:,} rows of {width} numbers and no header. Give {arg('layout')}: "
            "'subjects' for one row per subject, 'cells' if the last column holds counts, or "
            "'matrix' for a cross-table."
        )
    return "matrix"


def _check_scales(header: list[str], first_column: list[str]) -> None:
    """Numbers under a corner that is none may be a matrix whose first cell is blank or mistyped."""
    sides = [[as_number(text) for text in side if text] for side in (header[1:], first_column)]
    across, down = ([x for x in side if x is not None] for side in sides)
    are_rising = all(side == sorted(set(side)) for side in (across, down))
    shared = len(set(across) & set(down))
    if len(across) == len(down) and not are_rising and shared < max(len(down) - 1, 2):
        raise InputError(
            f"The labels {quoted(header[1:])} and {quoted(first_column)} look like counts. Give "
            f"{arg('layout')}: 'table' if they are labels, or 'matrix' if every number is a count."
        )


def _under_numbers(header: list[str], first_column: list[str], header_row: int | None) -> str:
    """Rows with names, under numbers that are none of those names."""
    steps = np.diff([as_number(text) or 0 for text in header[1:]])
    is_even = len(set(steps)) == 1 < len(steps) and steps[0] != 0
    are_labels = _counts_up(header[1:]) or is_even or ((steps > 0).all() and len(first_column) > 1)
    makes_square = len(header) == len(first_column) + 2 and not _counts_up(header[1:])
    if header_row or not header[0] or (are_labels and not makes_square):
        return "table"
    raise InputError(
        f"The labels of the columns, {quoted(header[1:])}, look like counts. If they are counts, "
        f"give {arg('header_row')} 'none'. If they are labels, give {arg('layout')} 'table'."
    )


def _distinct_rows(header: list[str], first_column: list[str], rows: int) -> str:
    """Rows with a name each, and numbers under labels that share nothing with those names."""
    numbered = _counts_up(first_column)
    long = rows > max(FEW_ROWS, 2 * len(header))
    if long and (numbered or not header[0] or len(set(first_column)) < len(first_column)):
        return "records"
    named_numbers = bool(header[0]) and all(map(is_number, first_column))
    if rows == len(header) - 1 or not (long or numbered or named_numbers):
        return "table"
    raise InputError(
        f"The file may be a cross-table or have one row per subject. Give {arg('layout')}: 'table' "
        f"or 'subjects'. Naming the columns in {arg('variables')} also settles it."
    )


def _counts_up(texts: Sequence[str]) -> bool:
    numbers = [as_number(text) for text in texts]
    return (
        bool(numbers)
        and numbers[0] in (0, 1)
        and numbers == list(np.arange(len(texts)) + numbers[0])
    )


def _is_scale(texts: Sequence[str]) -> bool:
    """Whether numbers rise as codes do: 0, 1 or 1, 2, or evenly for three and more."""
    if any(as_number(text) is None for text in texts):
        return False
    steps = set(np.diff([as_number(text) or 0 for text in texts]))
    return len(texts) > 1 and (
        _counts_up(texts) or (len(texts) > 2 > len(steps) and min(steps) > 0)
    )
