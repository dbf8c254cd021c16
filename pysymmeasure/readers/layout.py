"""Telling a cross-table from rows of records."""

from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._wording import arg
from ..tables.labels import as_number, loose_key
from ..tables.totals import is_total_label
from .columns import has_id_name
from .numbers import EMPTY_CELL, is_number
from .raw_rows import RawRows

LAYOUTS = ("table", "matrix", "cells", "subjects")
# A cross-table may have this many rows whatever its width. A list of subjects rarely has so few.
FEW_ROWS = 12
SAMPLE = 200


def detect_layout(block: RawRows, names: Sequence[str]) -> str:
    """Return "table", "matrix" or "records". `names` are the columns that the user asked for."""
    header = block.row(0)
    if (names and set(names) <= set(header)) or (len(block) == 1 and not is_number(header[0])):
        return "records"
    rows, width = block.codes.shape
    body = block.texts[block.codes[1:SAMPLE, 1:SAMPLE]].ravel()
    shown = [text for text in body if text not in EMPTY_CELL]
    # Not "all": a cross-table with a typing error should be told of that error.
    if width > 1 and rows > 1 and sum(map(is_number, shown)) <= 0.6 * len(shown):
        return "records"
    first_column = list(block.texts[block.codes[1 : 30 * SAMPLE, 0]])
    numbered_rows = all(is_number(text) or not text for text in first_column)
    if numbered_rows and is_number(header[0]) and all(is_number(t) or not t for t in header):
        return _bare_numbers(header, first_column, rows, width)
    if width == 1:
        return "records"
    labels = {loose_key(text) for text in header[1:] if not is_total_label(text)}
    distinct = len(set(first_column)) == len(first_column)
    shared = labels & set(map(loose_key, first_column))
    if (shared and (distinct or not header[0])) or all(is_number(t) for t in header[1:]):
        return "table"
    if has_only_column_labels(block) and not has_id_name(header[0]):
        return "table"
    if len(set(first_column)) < 0.9 * len(first_column) or has_id_name(header[0]):
        return "records"
    return _distinct_rows(header, first_column, rows - 1)


def has_only_column_labels(block: RawRows) -> bool:
    """Whether a header of labels stands over a square of numbers."""
    header, first_column = block.row(0), block.texts[block.codes[1:, 0]]
    square = len(block) == len(header) + 1 and all(header)
    return square and all(map(is_number, first_column)) and not set(header[1:]) <= set(first_column)


def _bare_numbers(header: list[str], first_column: list[str], rows: int, width: int) -> str:
    across = len(header) > 2 and header[1:] == first_column and _counts_up(first_column)
    if across or (rows == width + 1 and width > 2 and _counts_up(header)):
        raise InputError(
            "The first row counts upwards, so it may hold labels and not counts. Give "
            f"{arg('layout')}: 'table' if it holds labels, or 'matrix' if every number is a count."
        )
    if rows > max(FEW_ROWS, 2 * width):
        raise InputError(
            f"The file has {rows:,} rows of {width} numbers and no header. Give {arg('layout')}: "
            "'subjects' for one row per subject, 'cells' if the last column holds counts, or "
            "'matrix' for a cross-table."
        )
    return "matrix"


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
