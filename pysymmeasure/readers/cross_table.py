"""A block of a file as a cross-table."""

import re
from collections import Counter
from typing import Any

import numpy as np

from .._errors import InputError
from .._notes import quoted
from .._wording import arg
from ..tables.axes import levels_by_variable
from ..tables.crossed import from_labelled, variable_names
from ..tables.data import TableData
from ..tables.labels import loose_key
from ..tables.totals import is_total_label
from .fields import categories
from .layout import has_only_column_labels
from .raw_rows import RawRows
from .request import NO_HEADER, Request
from .table_cells import read_cells, without_rate_lines

# What a journal adds to a label: "Low (N=24)" or "Low, n (%)".
_SIZE = re.compile(
    r"(?<=\S)(,? *[(\[] *[Nn] ?= ?[\d,]+ *[)\]]|,? +[Nn] ?= ?[\d,]+|,? +[Nn] ?\(%\))+$"
)


def read_matrix(block: RawRows, request: Request) -> TableData:
    """Every field is a cell."""
    return _table(block, [None, None], [None, None], request)


def read_cross_table(block: RawRows, request: Request) -> TableData:
    """As a rule, the first row and the first column hold labels."""
    if len(block) < 2 or block.codes.shape[1] < 2:
        raise InputError("A cross-table needs a row of labels, and at least one row of numbers.")
    if request.header_row == NO_HEADER:
        cells = block.only_columns(slice(1, None))
        return _table(cells, [block.column(0), None], [None, None], request)
    if has_only_column_labels(block):
        return _table(block.rows(slice(1, None)), [None, block.row(0)], [None, None], request)
    block, notes = without_rate_lines(block)
    header, body = block.row(0), block.rows(slice(1, None))
    own_names = _corner_names(header[0])
    if len(body) > 1 and not body.codes[0, 1:].any() and body.row(0)[0] not in header:
        # pandas writes the name of the columns in the corner, and that of the rows below it.
        own_names, body = [body.row(0)[0], header[0] or None], body.rows(slice(1, None))
    _check_one_table(body, header)
    data = _table(
        body.only_columns(slice(1, None)), [body.column(0), header[1:]], own_names, request
    )
    return data.noted(*(note for note in notes if note not in data.notes))


def _corner_names(corner: str) -> list[str | None]:
    parts = [part.strip() for part in re.split(r"\\+|/", corner)]
    return list(parts) if len(parts) == 2 and all(parts) else [corner or None, None]


def _check_one_table(body: RawRows, header: list[str]) -> None:
    again = [index for index in range(1, min(len(body), 100)) if body.row(index)[1:] == header[1:]]
    repeats = [x for x, uses in Counter(filter(None, body.column(0))).items() if uses > 1]
    if len(repeats) > 1:
        where = f", and {body.place(again[0])} repeats the header" if again else ""
        raise InputError(
            f"The rows {quoted(repeats)} are there more than once{where}, so the file may hold "
            f"several tables, or one that was printed in parts. Leave other tables out with "
            f"{arg('skip_rows')}, or save the table as CSV."
        )


def _table(
    cells: RawRows, sides: list[list[str] | None], own_names: list[str | None], request: Request
) -> TableData:
    roles = request.roles
    given = levels_by_variable(roles.levels, variable_names(own_names, request.variables))
    labels = [
        None if side is None else _labels(side, kind, own, cells.separator)
        for side, kind, own in zip(sides, ("row", "column"), given, strict=True)
    ]
    keys = [
        list(range(size)) if None in labels else [x and loose_key(x) for x in side or ()]
        for side, size in zip(labels, cells.codes.shape, strict=True)
    ]
    is_total = [
        np.array([is_total_label(x) for x in side or [None] * size])
        for side, size in zip(labels, cells.codes.shape, strict=True)
    ]
    columns = {key: j for j, key in enumerate(keys[1]) if key is not None and not is_total[1][j]}
    diagonal = [(i, columns[key]) for i, key in enumerate(keys[0]) if key in columns]
    values, notes = read_cells(cells, request.decimal, diagonal, np.logical_or.outer(*is_total))
    return from_labelled(
        values, labels, own_names, request.variables, roles.levels, missing=roles.missing
    ).noted(*notes)


def _labels(side: list[str], kind: str, levels: Any, separator: str | None) -> list[str | None]:
    # An unlabelled last line is usually a total, and is checked as one.
    if "" in side[:-1]:
        raise InputError(
            f"The cross-table's {kind} {side.index('') + 1} has no label. Add one, or leave it out "
            f"with {arg(f'skip_{kind}s')}."
        )
    texts = [x if x in (levels or ()) else _SIZE.sub("", x) or "Total" for x in side]
    return categories(texts, levels, separator)
