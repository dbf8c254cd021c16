"""Tabulating one row per subject, or one row per cell."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, counted, quoted, shortened
from .._types import Bools, Floats, Ints, Label
from .._wording import arg
from .axes import Axis, Coding, Order, checked_names, code_labels, default_names, levels_by_variable
from .cells import as_floats, check_values
from .data import TableData
from .labels import R_INTEGER_NA
from .limits import check_categories
from .totals import find_totals, may_be_total_label, removal_note

# Past this many cells, a table is held in full only if it has more rows of data than cells.
ALWAYS_FULL = 2**16
# With at least this many subjects, a variable that hardly ever repeats is taken for an ID.
FEWEST_IDS = 20
COUNT_NAME = re.compile(r"_?(n|freq|frequency|frequencies|counts?)_?", re.I)

RowNamer = Callable[[int], str]


def from_records(
    frame: Any,
    variables: Any,
    levels: Any = None,
    counts: Any = None,
    weights: Any = None,
    name_row: RowNamer = lambda row: f"row {row + 1}",
) -> TableData:
    """Count the rows of `frame` by `variables`."""
    frame = _as_frame(frame)
    keys = as_list(variables)
    if not keys or variables is None:
        raise InputError(
            f"{arg('variables')} must name columns; there are {quoted(frame.columns)}."
        )
    names = checked_names(keys, len(keys))
    columns = [find_column(frame, key, "variables") for key in keys]
    roles = {
        role: key for role, key in [("counts", counts), ("weights", weights)] if key is not None
    }
    amounts = {role: _amounts(frame, key, role, name_row) for role, key in roles.items()}
    if len({*names, *map(str, roles.values())}) < len(names) + len(roles):
        raise InputError(
            f"A column can be only one of {arg('variables')}, {arg('counts')} and {arg('weights')}."
        )
    if len(frame) == 0:
        raise InputError("The data have no rows.")

    given = levels_by_variable(levels, names)
    coded = [
        _code_column(name, column, own, are_subjects=counts is None)
        for name, column, own in zip(names, columns, given, strict=True)
    ]
    codes = [codes for _, codes in coded]
    notes = [note for coding, _ in coded for note in coding.notes]
    complete = _complete_rows(codes, amounts)
    if not complete.all():
        notes.append(_dropped_note(complete, amounts.get("counts"), name_row, _lost_none(coded)))
        codes = [variable[complete] for variable in codes]
        amounts = {role: values[complete] for role, values in amounts.items()}
    data = _tabulate([coding.axis for coding, _ in coded], codes, amounts).noted(*notes)
    if counts is not None:
        return _without_totals(data, given).checked()
    unused = [column for column in map(str, frame.columns) if column not in names]
    return replace(data, listed=True).noted(*_possible_counts(data, unused)).checked()


def _possible_counts(data: TableData, unused: Sequence[str]) -> list[Note]:
    """Rows that never repeat, beside a column named like counts, are likely a list of cells."""
    named = [name for name in unused if COUNT_NAME.fullmatch(name)]
    if not named or (data.cells if data.subjects is None else data.subjects).max() > 1:
        return []
    message = (
        f"Each row was taken for one subject, but no two are alike and there is a column "
        f"{named[0]!r}. If it holds frequencies, give it as {arg('counts')}."
    )
    return [Note("possible_counts", message)]


def from_series(series: "pd.Series[Any]", variables: Any, levels: Any) -> TableData:
    """A Series of counts whose index has a level per variable."""
    own = series.index.names
    named = None not in own and len(set(own)) == len(own)
    fallback = own if named else default_names(len(own))
    names = checked_names(fallback if variables is None else variables, len(own))
    frame = pd.DataFrame({name: series.index.get_level_values(i) for i, name in enumerate(names)})
    column = "count" + "_" * max(map(len, names)) if "count" in names else "count"
    frame[column] = series.to_numpy()
    return from_records(frame, names, levels, counts=column)


def _as_frame(frame: Any) -> pd.DataFrame:
    if isinstance(frame, pd.DataFrame):
        return frame
    try:
        return pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{arg('frame')} must be a DataFrame or a mapping of columns: {error}"
        ) from None


def find_column(frame: pd.DataFrame, key: Any, argument: str) -> "pd.Series[Any]":
    """The one column that `key` names."""
    if isinstance(key, list | np.ndarray | pd.Series):
        raise InputError(f"{arg(argument)} must name a column, not hold its values.")
    places = [place for place, column in enumerate(frame.columns) if str(column) == str(key)]
    if len(places) == 1:
        return frame.iloc[:, places[0]]
    fault = "several columns have that name" if places else "there is no such column"
    columns = ", ".join(repr(shortened(column, 30)) for column in frame.columns[:30])
    raise InputError(f"{arg(argument)} names {shortened(key)!r}, but {fault}. Columns: {columns}.")


def _amounts(frame: pd.DataFrame, key: Any, role: str, name_row: RowNamer) -> Floats:
    """The counts or weights, with NaN where one is missing."""

    def name_cell(index: tuple[int, ...]) -> str:
        return f"The value of {key!r} ({arg(role)}) in {name_row(index[0])}"

    values = as_floats(find_column(frame, key, role).to_numpy(), name_cell)
    values[values == R_INTEGER_NA] = np.nan
    # A subject without a weight can be dropped and counted. An unknown count cannot.
    check_values(values if role == "counts" else np.where(np.isnan(values), 0, values), name_cell)
    return values


def _code_column(
    name: str, column: "pd.Series[Any]", levels: tuple[Label, ...] | None, *, are_subjects: bool
) -> tuple[Coding, Ints]:
    """Return the variable's axis, and each row's position on it."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        raw_codes, raw = column.cat.codes.to_numpy(), column.cat.categories
        order = Order.STATED if column.dtype.ordered else Order.UNKNOWN
    else:
        try:
            raw_codes, raw = pd.factorize(column)
        except TypeError:
            raise InputError(f"{name!r} must hold one number or text per row.") from None
        order = Order.UNKNOWN
    check_categories(name, len(raw))
    uses = np.bincount(raw_codes.astype(np.intp, copy=False) + 1, minlength=len(raw) + 1)[1:]
    distinct = np.count_nonzero(uses)
    undeclared = levels is None and order is Order.UNKNOWN
    if are_subjects and undeclared and distinct >= max(FEWEST_IDS, 0.9 * uses.sum()):
        raise InputError(
            f"{name!r} has {distinct:,} different values in {uses.sum():,} rows, so it is likely "
            "an ID column or a continuous measurement. Choose other columns with "
            f"{arg('variables')} or, if these are categories, list them in {arg('levels')}."
        )
    coding = code_labels(name, list(raw), order, levels, set(np.flatnonzero(uses == 0).tolist()))
    # The extra entry sends pandas' code for a missing value, -1, to -1.
    lookup = np.append(coding.positions, -1).astype(np.min_scalar_type(-len(coding.axis) - 1))
    return coding, lookup[raw_codes]


def _complete_rows(codes: list[Ints], amounts: dict[str, Floats]) -> Bools:
    complete = np.ones(len(codes[0]), dtype=bool)
    for variable in codes:
        complete &= variable >= 0
    if "weights" in amounts:
        complete &= ~np.isnan(amounts["weights"])
    if not complete.any():
        raise InputError("Every row has a missing value, so nothing is left to count.")
    return complete


def _lost_none(coded: Sequence[tuple[Coding, Ints]]) -> bool:
    """Whether a variable with missing values has a level "None" that nobody is in."""
    return any(
        "None" in coding.axis.levels
        and (codes < 0).any()
        and not (codes == coding.axis.levels.index("None")).any()
        for coding, codes in coded
    )


def _dropped_note(
    complete: Bools, counts: Floats | None, name_row: RowNamer, lost_none: bool
) -> Note:
    dropped = counted(int((~complete).sum()), "row")
    if counts is not None:
        dropped += f" ({counted(counts[~complete].sum(), 'observation')})"
    message = (
        f"Dropped {dropped} with a missing value; the first is {name_row(int(complete.argmin()))}."
    )
    if lost_none:
        message += (
            " Nobody is in the level 'None', which pandas' readers turn into a missing value."
        )
    return Note("missing_dropped", message)


def _tabulate(axes: list[Axis], codes: list[Ints], amounts: dict[str, Floats]) -> TableData:
    size = math.prod(map(len, axes))
    in_full = size <= max(ALWAYS_FULL, len(codes[0])) and len(axes) <= 30
    index, bound = np.zeros(len(codes[0]), dtype=np.int64), 1
    for axis, variable in zip(axes, codes, strict=True):
        if bound * len(axis) >= 2**62:
            index, distinct = pd.factorize(index)
            bound = len(distinct)
        index *= len(axis)
        index += variable
        bound *= len(axis)
    occupied = None
    if not in_full:
        _, firsts, index = np.unique(index, return_index=True, return_inverse=True)
        occupied, size = np.stack([variable[firsts] for variable in codes]), len(firsts)

    def sums(values: Floats | None) -> Floats:
        return np.bincount(index, values, size).astype(float)

    counts, weights = amounts.get("counts"), amounts.get("weights")
    if weights is None:
        return TableData(tuple(axes), sums(counts), occupied)
    mass = weights if counts is None else counts * weights
    return TableData(tuple(axes), sums(mass), occupied, sums(mass * weights), sums(counts))


def _without_totals(data: TableData, given: Sequence[tuple[Label, ...] | None]) -> TableData:
    """Remove the rows of a list of cells that hold totals, as R's addmargins leaves them."""
    if not any(may_be_total_label(level) for axis in data.axes for level in axis.levels):
        return data
    data = data.full()
    labels = [axis.levels for axis in data.axes]
    # A total that is not listed is not a total of 0.
    values = np.where(data.array > 0, data.array, np.nan)
    found = find_totals(values, labels, given)
    if all(position is None for position in found):
        return data
    kept = [[i for i in range(len(own)) if i != at] for own, at in zip(labels, found, strict=True)]
    axes = [
        code_labels(axis.name, [axis.levels[i] for i in rest], axis.order, None).axis
        if at is not None
        else axis
        for axis, rest, at in zip(data.axes, kept, found, strict=True)
    ]
    note = removal_note([own[at] for own, at in zip(labels, found, strict=True) if at is not None])
    shape = data.shape
    inner = data.mapped(lambda cells: cells.reshape(shape)[np.ix_(*kept)].ravel())
    return replace(inner, axes=tuple(axes)).noted(note)
