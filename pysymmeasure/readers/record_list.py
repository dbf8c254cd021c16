"""Rows of subjects or of cells, from any kind of file, as a table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import quoted
from .._wording import arg
from ..tables.axes import levels_by_variable
from ..tables.data import TableData
from ..tables.limits import check_categories
from ..tables.records import FEWEST_IDS, find_column, from_records
from .columns import choose_columns
from .cross_table import category
from .numbers import MISSING, is_number, parse_numbers
from .raw_rows import RawRows


@dataclass(frozen=True)
class Request:
    """What the user said about the file."""

    variables: list[str] | None = None
    levels: Any = None
    counts: str | None = None
    weights: str | None = None
    by: str | None = None
    layout: str | None = None
    decimal: str | None = None

    @property
    def names(self) -> list[str]:
        """All columns that were asked for."""
        return [*(self.variables or ()), *filter(None, (self.counts, self.weights, self.by))]


def read_record_block(block: RawRows, request: Request) -> tuple[TableData, str]:
    """Records from a text file or a sheet."""
    header = block.row(0)
    if (request.names and set(request.names) <= set(header)) or _is_header(block):
        body = block.rows(slice(1, None))
        # Files that were joined end to end repeat their header.
        body = body.rows(np.flatnonzero((body.codes != block.codes[0]).any(axis=1)))
    else:
        header, body = [f"X{index + 1}" for index in range(len(header))], block
    if len(body) == 0:
        raise InputError("The file has a header, but no rows of data.")
    if not request.names and len(body) >= FEWEST_IDS and body is not block and _is_header(body):
        raise InputError(
            f"Either {block.place(0)} or {body.place(0)} may be the header. Name the columns "
            f"to use in {arg('variables')}."
        )
    columns = {}
    for index in range(len(header)):
        codes, used = pd.factorize(body.codes[:, index])
        columns[index] = pd.Categorical.from_codes(codes, pd.Index(body.texts[used], dtype=object))
    frame = pd.DataFrame(columns).set_axis(header, axis=1)
    return read_record_frame(frame, request, body.place, block.separator, is_text=True)


def _is_header(block: RawRows) -> bool:
    """Whether the first row holds names: not all numbers, and not what its columns hold."""
    same = block.codes == block.codes[0]
    # Rows that repeat it whole are left aside, since a header may be repeated too.
    as_data = same[~same.all(axis=1)][:, block.codes[0] > 0].any()
    return not as_data and not all(is_number(text) for text in block.row(0) if text)


def read_record_frame(
    frame: pd.DataFrame,
    request: Request,
    place: Callable[[int], str],
    separator: str | None = None,
    *,
    is_text: bool = False,
) -> tuple[TableData, str]:
    """Tabulate the columns, with any grouping column last. Also say how they were used."""
    others = {"weights": request.weights, "by": request.by, "counts": request.counts}
    for argument, name in others.items():
        if name is not None:
            find_column(frame, name, argument)
    known = list(filter(None, (request.weights, request.by)))
    layout = request.layout or ("subjects" if request.weights and not request.counts else None)
    chosen = choose_columns(frame, request.variables, request.counts, known, layout)
    given = levels_by_variable(request.levels, chosen.variables)
    levels = {name: own for name, own in zip(chosen.variables, given, strict=True) if own}
    names = [*chosen.variables, *filter(None, [request.by])]
    amounts = list(filter(None, (chosen.counts, request.weights)))
    columns = {name: frame[name] for name in (*names, *amounts)}
    if is_text:
        columns = {name: _labels(frame[name], levels.get(name), separator) for name in names}
        for name in amounts:
            are_weights = name == request.weights
            columns[name] = _amounts(frame[name], place, separator, request.decimal, are_weights)
    data = from_records(pd.DataFrame(columns), names, levels, chosen.counts, request.weights, place)
    data = replace(data, grouped=request.by is not None)
    how = "one row per subject"
    if chosen.counts:
        how = f"a list of cells with counts in {chosen.counts!r}"
    if request.weights:
        how += f", weighted by {request.weights!r}"
    return data.noted(*chosen.notes), f"{how}; variables {quoted(chosen.variables)}"


def _labels(column: "pd.Series[Any]", levels: Any, separator: str | None) -> "pd.Series[Any]":
    check_categories(str(column.name), len(column.cat.categories))
    labels = [category(text, levels, separator) for text in column.cat.categories]
    codes, distinct = pd.factorize(np.array(labels, dtype=object))
    recoded = codes[column.cat.codes.to_numpy()]
    return pd.Series(pd.Categorical.from_codes(recoded, pd.Index(distinct, dtype=object)))


def _amounts(
    column: "pd.Series[Any]",
    place: Callable[[int], str],
    separator: str | None,
    decimal: str | None,
    are_weights: bool,
) -> "pd.Series[float]":
    texts, codes = list(column.cat.categories), column.cat.codes.to_numpy()
    shown = [code for code, text in enumerate(texts) if text.lower() not in MISSING]
    values = np.full(len(texts), np.nan)
    values[shown] = parse_numbers(
        [texts[code] for code in shown],
        lambda index: f"{place(int((codes == shown[index]).argmax()))}, column {column.name!r},",
        separator,
        decimal,
        are_weights=are_weights,
    )
    return pd.Series(values[codes])
