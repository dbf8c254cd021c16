"""A block of a file as a cross-table."""

import re
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Floats
from ..tables.axes import levels_by_variable
from ..tables.crossed import from_labelled, variable_names
from ..tables.data import TableData
from ..tables.limits import check_full_array
from .layout import has_only_column_labels
from .numbers import EMPTY_CELL, MISSING, is_number, parse_numbers
from .raw_rows import RawRows


def read_matrix(block: RawRows, variables: Any, levels: Any, decimal: str | None) -> TableData:
    """Every field is a cell."""
    return from_labelled(_cells(block, 0, decimal), [None, None], [None, None], variables, levels)


def read_cross_table(block: RawRows, variables: Any, levels: Any, decimal: str | None) -> TableData:
    """The first row holds labels, and as a rule so does the first column."""
    if len(block) < 2 or block.codes.shape[1] < 2:
        raise InputError("A cross-table needs a row of labels, and at least one row of numbers.")
    header, body = block.row(0), block.rows(slice(1, None))
    if has_only_column_labels(block):
        return from_labelled(
            _cells(body, 0, decimal), [None, header], [None, None], variables, levels
        )
    own_names = _corner_names(header[0])
    if len(body) > 1 and not body.codes[0, 1:].any() and body.row(0)[0] not in header:
        # pandas writes the name of the columns in the corner, and that of the rows below it.
        own_names, body = [body.row(0)[0], header[0] or None], body.rows(slice(1, None))
    sides = [list(body.texts[body.codes[:, 0]]), header[1:]]
    for side, kind in zip(sides, ("row", "column"), strict=True):
        # An unlabelled last line is usually a total, and is checked as one.
        if "" in side[:-1]:
            raise InputError(
                f"The cross-table's {kind} {side.index('') + 1} has no label. Add one."
            )
    given = levels_by_variable(levels, variable_names(own_names, variables))
    labels = [_labels(side, own, block.separator) for side, own in zip(sides, given, strict=True)]
    return from_labelled(_cells(body, 1, decimal), labels, own_names, variables, levels)


def _corner_names(corner: str) -> list[str | None]:
    parts = [part.strip() for part in re.split(r"\\+|/", corner)]
    return list(parts) if len(parts) == 2 and all(parts) else [corner or None, None]


def _labels(side: list[str], levels: Any, separator: str | None) -> list[str | None]:
    return [category(text or "Total", levels, separator) for text in side]


def category(text: str, levels: Any, separator: str | None) -> str | None:
    """A field as a label: None if it stands for a missing value, and 1,5 as 1.5."""
    if text in (levels or ()):
        return text
    if separator not in (None, ",") and text.count(",") == 1 and is_number(text):
        return text.replace(",", ".")
    return None if text.lower() in MISSING else text


def _cells(body: RawRows, skip: int, decimal: str | None) -> Floats:
    """The numbers to the right of the first `skip` columns, with NaN for empty cells."""
    codes = body.codes[:, skip:]
    check_full_array(codes.shape)
    shown = [code for code in np.unique(codes) if body.texts[code] not in EMPTY_CELL]

    def place(index: int) -> str:
        row, column = np.argwhere(codes == shown[index])[0]
        return f"{body.place(row)}, column {column + skip + 1}"

    values = np.full(len(body.texts), np.nan)
    values[shown] = parse_numbers(list(body.texts[shown]), place, body.separator, decimal)
    return values[codes]
