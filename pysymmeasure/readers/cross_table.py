"""A block of a file as a cross-table."""

import re
from collections import Counter
from typing import Any

import numpy as np

from .._errors import InputError
from .._notes import Note, listing, quoted
from .._types import Record
from .._wording import arg
from ..tables.axes import levels_by_variable
from ..tables.crossed import from_labelled, variable_names
from ..tables.labels import loose_key
from ..tables.totals import is_total_label, share_of_sums
from .block import Block
from .fields import categories
from .reading import Reading
from .request import NO_HEADER, Request
from .table_cells import read_cells, without_rate_lines
from .table_or_records import has_only_column_labels

# What a journal adds to a label: "Low (N=24)" or "Low, n (%)".
_SIZE = re.compile(
    r"(?<=\S)(,? *[(\[] *[Nn] ?= ?[\d,]+ *[)\]]|,? +[Nn] ?= ?[\d,]+|,? +[Nn] ?\(%\))+$"
)
# Stata's tabulate cuts the labels of columns to this many characters.
STATA_WIDTH = 9
Side = list[str] | None


def read_matrix(block: Block, request: Request) -> Reading:
    """Every field is a cell."""
    reading = _table(block, [None, None], [None, None], request)
    return Reading(
        reading.data, "a cross-table without labels", reading.options | {"layout": "matrix"}
    )


def read_cross_table(block: Block, request: Request) -> Reading:
    """As a rule, the first row and the first column hold labels."""
    if min(block.fields.shape) < 2:
        raise InputError("A cross-table needs a row of labels, and at least one row of numbers.")
    if request.header_row == NO_HEADER:
        cells = block.only_columns(slice(1, None))
        return _table(cells, [block.column(0), None], [None, None], request)
    if has_only_column_labels(block):
        return _table(block.rows(slice(1, None)), [None, block.row(0)], [None, None], request)
    block, notes = without_rate_lines(block)
    header, body = block.row(0), block.rows(slice(1, None))
    names = _corner_names(header[0])
    if len(body) > 1 and not body.is_filled[0, 1:].any() and body.fields[0, 0] not in header:
        # pandas writes the name of the columns in the corner, and that of the rows below it.
        names, body = [body.fields[0, 0], header[0] or None], body.rows(slice(1, None))
    _check_one_table(body, header)
    _check_one_statistic(block)
    across, respelled = _uncut(header[1:], body.column(0))
    reading = _table(body.only_columns(slice(1, None)), [body.column(0), across], names, request)
    reading.data = reading.data.noted(
        *(x for x in notes if x not in reading.data.notes), *respelled
    )
    return reading


def _corner_names(corner: str) -> list[str | None]:
    parts = [part.strip() for part in re.split(r"\\+|/", corner)]
    return list(parts) if len(parts) == 2 and all(parts) else [corner or None, None]


def _check_one_table(body: Block, header: list[str]) -> None:
    repeats = [x for x, uses in Counter(filter(None, body.column(0))).items() if uses > 1]
    if len(repeats) > 1:
        again = body.lines[(body.fields[:, 1:] == np.array(header[1:], dtype=object)).all(axis=1)]
        where = f", and {body.place(again[0])} repeats the header" if len(again) else ""
        raise InputError(
            f"The rows {quoted(repeats)} are there more than once{where}, so the file may hold "
            f"several tables, or one that was printed in parts. Leave other tables out with "
            f"{arg('skip_rows')}, or save the table as CSV."
        )


def _check_one_statistic(block: Block) -> None:
    """Under each category there may be several columns, such as an estimate and its error."""
    across = block.row(0)[1:]
    kinds = list(dict.fromkeys(across))
    if len(across) >= 2 * len(kinds) and across == kinds * (len(across) // len(kinds)):
        others = [
            int(x) for x, kind in zip(block.columns[1:], across, strict=True) if kind != kinds[0]
        ]
        remedy = f"that line with {arg('skip_rows')} {block.lines[0]}"
        if others:
            remedy += (
                f", and the other columns with {arg('skip_columns')} {' '.join(map(str, others))}"
            )
        raise InputError(
            f"{block.place(int(block.lines[0])).capitalize()} repeats {quoted(kinds)}, so it says "
            f"what the columns hold, and not their categories. To count {kinds[0]!r}, leave out "
            f"{remedy}."
        )


def _uncut(across: list[str], down: list[str]) -> tuple[list[str], list[Note]]:
    """Give a column the label of the row in its place, where Stata has cut it short."""
    cut = {
        column: row
        for column, row in zip(across, down, strict=False)
        if column == row[:STATA_WIDTH].strip() and column not in down and row not in across
    }
    if not cut or len(across) != len(down) or len(set(across)) < len(across):
        return across, []
    merged = listing(f"{column!r} as {row!r}" for column, row in cut.items())
    note = Note("labels_merged", f"Column labels that were cut short were read in full: {merged}.")
    return [cut.get(label, label) for label in across], [note]


def _table(cells: Block, sides: list[Side], names: list[str | None], request: Request) -> Reading:
    roles = request.roles
    given = levels_by_variable(roles.levels, variable_names(names, request.variables))
    labels = [
        None if side is None else _labels(side, kind, levels, cells.separator)
        for side, kind, levels in zip(sides, ("row", "column"), given, strict=True)
    ]
    are_totals = [
        np.array([is_total_label(label) for label in side or [None] * size])
        for side, size in zip(labels, cells.fields.shape, strict=True)
    ]
    diagonal = (
        _diagonal(*labels) if all(labels) else [(i, i) for i in range(min(cells.fields.shape))]
    )
    numbers, is_absent, notes = read_cells(
        cells, request, diagonal, np.logical_or.outer(*are_totals)
    )
    for axis, (side, texts) in enumerate(zip(labels, sides, strict=True)):
        # An unlabelled last line holds totals or, as pandas writes it, the missing values.
        if side and texts and not texts[-1] and share_of_sums(numbers.values, axis, -1) < 0.5:
            side[-1] = None
    data = from_labelled(
        numbers.values,
        labels,
        names,
        request.variables,
        roles.levels,
        missing=roles.missing,
        is_absent=is_absent,
    )
    options: Record = {"layout": "table", "decimal": numbers.decimal}
    if all(labels):
        # The categories settle which lines are totals.
        options["levels"] = [axis.levels for axis in data.axes]
    return Reading(data.noted(*notes), "a cross-table", options)


def _diagonal(down: Any, across: Any) -> list[tuple[int, int]]:
    columns = {loose_key(x): j for j, x in enumerate(across) if x and not is_total_label(x)}
    return [(i, columns[loose_key(x)]) for i, x in enumerate(down) if x and loose_key(x) in columns]


def _labels(side: list[str], kind: str, levels: Any, separator: str | None) -> list[str | None]:
    if "" in side[:-1]:
        raise InputError(
            f"The cross-table's {kind} {side.index('') + 1} has no label. Add one, or leave it out "
            f"with {arg(f'skip_{kind}s')}."
        )
    texts = [x if x in (levels or ()) else _SIZE.sub("", x) or "Total" for x in side]
    return categories(texts, levels, separator)
