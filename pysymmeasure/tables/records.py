"""Tabulating one row per subject, or one row per cell."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, counted, quoted
from .._types import Bools, Floats, Ints
from .._wording import arg
from .axes import (
    Axis,
    Coding,
    checked_names,
    code_labels,
    default_names,
    levels_by_variable,
    spread,
)
from .cells import as_floats, check_values
from .column_values import combined, distinct_values
from .data import TableData
from .frames import Columns
from .identifiers import id_columns, repeated_ids
from .labels import R_INTEGER_NA
from .missing import missing_by_variable
from .totals import find_totals, may_be_total_label, removal_note
from .value_labels import ValueLabels, with_value_labels

# Past this many cells, a table is held in full only if it has more rows of data than cells.
ALWAYS_FULL = 2**16
COUNT_NAME = re.compile(r"_?(n|freq|frequency|frequencies|counts?)_?", re.I)
# Rows are counted this many at a time, so that little memory is needed beyond their codes.
BLOCK = 2**18

RowNamer = Callable[[int], str]


def numbered_row(row: int) -> str:
    return f"row {row + 1}"


@dataclass(frozen=True)
class Roles:
    """What the columns beside the variables are, and how to read the values.

    `value_labels` has the names of a column's codes, by column. `unit` is what a row is.
    """

    levels: Any = None
    missing: Any = None
    counts: Any = None
    weights: Any = None
    by: Any = None
    value_labels: ValueLabels = field(default_factory=dict)
    name_row: RowNamer = numbered_row
    unit: str = "row"

    @property
    def groups(self) -> list[str]:
        return [] if self.by is None else [str(name) for name in as_list(self.by)]

    @property
    def is_survey(self) -> bool:
        return self.weights is not None

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each column, after the argument that names it."""
        single = {"counts": self.counts, "weights": self.weights}
        named = [(role, str(name)) for role, name in single.items() if name is not None]
        return [*named, *(("by", name) for name in self.groups)]


def from_records(frame: Any, variables: Any, roles: Roles) -> TableData:
    """Count the rows of `frame` by `variables`, and then by any groups."""
    source = Columns(frame)
    keys = as_list(variables)
    if not keys or variables is None:
        raise InputError(f"{arg('variables')} must name columns; there are {quoted(source.names)}.")
    names, groups = checked_names(keys, len(keys)), roles.groups
    columns = {str(key): source.find(key, "variables") for key in keys}
    columns |= {name: source.find(name, "by") for name in groups}
    sizes = {"counts": roles.counts, "weights": roles.weights}
    sizes = {role: key for role, key in sizes.items() if key is not None}
    amounts = {role: _amounts(source, key, role, roles.name_row) for role, key in sizes.items()}
    if len({*columns, *map(str, sizes.values())}) < len(names) + len(groups) + len(sizes):
        raise InputError(
            f"A column can be only one of {arg('variables')}, {arg('counts')}, {arg('weights')} "
            f"and {arg('by')}."
        )
    if len(columns[names[0]]) == 0:
        raise InputError("The data have no rows.")

    coded = code_columns(columns, len(names), roles)
    axes, codes = [coding.axis for coding, _ in coded], [codes for _, codes in coded]
    notes = list(dict.fromkeys(note for coding, _ in coded for note in coding.notes))
    complete = _complete_rows(codes, amounts)
    if not complete.all():
        lost_none = _lost_none(coded)
        notes.append(_dropped_note(complete, amounts.get("counts"), roles, lost_none))
    data = replace(_tabulate(axes, codes, amounts, complete), grouped=bool(groups)).noted(*notes)
    if roles.counts is not None:
        return _without_totals(data).checked()
    unused = [name for name in source.names if name not in columns]
    repeated = repeated_ids({name: source.find(name) for name in id_columns(source, columns)})
    return replace(data, listed=True).noted(*_possible_counts(data, unused), *repeated).checked()


def code_columns(
    columns: Mapping[str, "pd.Series[Any]"], count: int, roles: Roles
) -> list[tuple[Coding, Ints]]:
    """Each variable's axis, and each row's position on it. Past `count`, columns become groups."""
    names, groups = list(columns)[:count], list(columns)[count:]
    levels = spread(levels_by_variable, roles.levels, names, groups)
    missing = spread(missing_by_variable, roles.missing, names, groups)
    found = list(map(distinct_values, columns, columns.values(), levels, missing))
    found = [
        *with_value_labels(found[:count], roles.value_labels),
        *(with_value_labels([group], roles.value_labels)[0] for group in found[count:]),
    ]
    coded = [values.coded(are_subjects=roles.counts is None) for values in found]
    return coded[:count] + ([combined(coded[count:])] if groups else [])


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


def from_series(series: "pd.Series[Any]", variables: Any, levels: Any, missing: Any) -> TableData:
    """A Series of counts whose index has a level per variable."""
    own = series.index.names
    named = None not in own and len(set(own)) == len(own)
    fallback = own if named else default_names(len(own))
    names = checked_names(fallback if variables is None else variables, len(own))
    frame = pd.DataFrame({name: series.index.get_level_values(i) for i, name in enumerate(names)})
    column = "count" + "_" * max(map(len, names)) if "count" in names else "count"
    frame[column] = series.to_numpy()
    return from_records(frame, names, Roles(levels, missing, counts=column))


def _amounts(source: Columns, key: Any, role: str, name_row: RowNamer) -> Floats:
    """The counts or weights, with NaN where one is missing."""

    def name_cell(index: tuple[int, ...]) -> str:
        return f"The value of {key!r} ({arg(role)}) in {name_row(index[0])}"

    values = as_floats(source.find(key, role).to_numpy(), name_cell)
    values[values == R_INTEGER_NA] = np.nan
    # A subject without a weight can be dropped and counted. An unknown count cannot.
    check_values(values if role == "counts" else np.where(np.isnan(values), 0, values), name_cell)
    return values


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


def _dropped_note(complete: Bools, counts: Floats | None, roles: Roles, lost_none: bool) -> Note:
    dropped = counted(int((~complete).sum()), roles.unit)
    if counts is not None:
        dropped += f" ({counted(counts[~complete].sum(), 'observation')})"
    first = roles.name_row(int(complete.argmin()))
    message = f"Dropped {dropped} with a missing value; the first is {first}."
    if lost_none:
        message += (
            " Nobody is in the level 'None', which pandas' readers turn into a missing value."
        )
    return Note("missing_dropped", message)


def _tabulate(
    axes: list[Axis], codes: list[Ints], amounts: dict[str, Floats], complete: Bools
) -> TableData:
    size = math.prod(map(len, axes))
    if size <= max(ALWAYS_FULL, int(complete.sum())) and len(axes) <= 30:
        step, totals = max(BLOCK, size), np.zeros((3 if "weights" in amounts else 1, size))
        for rows in (slice(start, start + step) for start in range(0, len(complete), step)):
            own, sizes = _kept(codes, amounts, rows, complete[rows])
            totals += _sums(_cell_index(axes, own), sizes, size)
        return TableData(tuple(axes), totals[0], None, *totals[1:])
    codes, amounts = _kept(codes, amounts, slice(None), complete)
    _, firsts, index = np.unique(_cell_index(axes, codes), return_index=True, return_inverse=True)
    sums: Any = _sums(index, amounts, len(firsts))
    return TableData(tuple(axes), sums[0], np.stack([own[firsts] for own in codes]), *sums[1:])


def _kept(
    codes: list[Ints], amounts: dict[str, Floats], rows: slice, complete: Bools
) -> tuple[list[Ints], dict[str, Floats]]:
    kept = slice(None) if complete.all() else complete
    return [own[rows][kept] for own in codes], {k: x[rows][kept] for k, x in amounts.items()}


def _cell_index(axes: list[Axis], codes: list[Ints]) -> Ints:
    """Each row's cell in row-major order or, past 2^62 cells, some number for that cell alone."""
    index, bound = np.zeros(len(codes[0]), dtype=np.int64), 1
    for axis, variable in zip(axes, codes, strict=True):
        if bound * len(axis) >= 2**62:
            index, distinct = pd.factorize(index)
            bound = len(distinct)
        index *= len(axis)
        index += variable
        bound *= len(axis)
    return index


def _sums(index: Ints, amounts: dict[str, Floats], size: int) -> list[Floats]:
    """The counts by cell or, with weights, Σw, Σw² and the counts."""
    counts, weights = amounts.get("counts"), amounts.get("weights")
    terms = [counts]
    if weights is not None:
        mass = weights if counts is None else counts * weights
        terms = [mass, mass * weights, counts]
    return [np.bincount(index, values, size).astype(float) for values in terms]


def _without_totals(data: TableData) -> TableData:
    """Remove the rows of a list of cells that hold totals, as R's addmargins leaves them."""
    if not any(may_be_total_label(level) for axis in data.axes for level in axis.levels):
        return data
    data = data.full()
    labels = [axis.levels for axis in data.axes]
    # A total that is not listed is not a total of 0.
    values = np.where(data.array > 0, data.array, np.nan)
    found = find_totals(values, labels, [a.levels if a.vouched else None for a in data.axes])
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
