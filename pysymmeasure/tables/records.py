"""Tabulating one row per subject, or one row per cell."""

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
    levels_by_variable,
    spread,
)
from .cells import as_floats, check_values
from .column_values import combined, distinct_values
from .crossed import variable_names
from .data import TableData
from .designs import strata_of
from .frames import Columns
from .identifiers import id_columns, repeated_ids
from .labels import R_INTEGER_NA
from .missing import missing_by_variable
from .selecting import tabulated
from .subjects import Design, GivenCovariance, Link, Parent, Rows
from .totals import find_totals, may_be_total_label, removal_note
from .value_labels import ValueLabels, with_value_labels

COUNT_NAME = re.compile(r"_?(n|freq|frequency|frequencies|counts?)_?", re.I)

RowNamer = Callable[[int], str]


def numbered_row(row: int) -> str:
    return f"row {row + 1}"


@dataclass(frozen=True)
class Roles:
    """What the columns beside the variables are, and how to read the values.

    `value_labels` has the names of a column's codes, by column. `unit` is what a row is. A
    `design` is over the rows, which then have their Σw² in `squares`.
    """

    levels: Any = None
    missing: Any = None
    counts: Any = None
    weights: Any = None
    by: Any = None
    strata: Any = None
    clusters: Any = None
    design: GivenCovariance | None = None
    squares: Floats | None = None
    value_labels: ValueLabels = field(default_factory=dict)
    name_row: RowNamer = numbered_row
    unit: str = "row"

    @property
    def groups(self) -> list[str]:
        return [] if self.by is None else [str(name) for name in as_list(self.by)]

    @property
    def is_survey(self) -> bool:
        return any(key is not None for key in (self.weights, self.strata, self.clusters))

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each column, after the argument that names it."""
        single = {role: getattr(self, role) for role in ("counts", "weights", "strata", "clusters")}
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
    complete = _complete_rows(codes, amounts, len(names))
    link = Link.to(_parent(source, axes, codes, amounts, roles))
    data = replace(tabulated(link, axes), grouped=bool(groups))
    if not complete.all():
        note = _dropped_note(complete, amounts.get("counts"), roles, _lost_none(coded), len(names))
        data = replace(data, dropout_note=note)
        notes.append(note)
    if "weights" in amounts and (absent := int(np.isnan(amounts["weights"]).sum())):
        # No later selection brings these back, so their note stays.
        message = f"Dropped {counted(absent, roles.unit)} with no weight."
        if data.dropped:
            notes.append(Note("missing_dropped", message))
        else:
            data = replace(data, dropout_note=None)
    data = data.noted(*notes)
    if complete.any():
        data = (data if roles.counts is None or data.design else _without_totals(data)).checked()
    if roles.counts is not None:
        return data
    unused = [name for name in source.names if name not in columns]
    # With clusters, rows that belong together are allowed for.
    used = source.names if roles.clusters is not None else columns
    repeated = repeated_ids({name: source.find(name) for name in id_columns(source, used)})
    return replace(data, listed=True).noted(*_possible_counts(data, unused), *repeated)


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
    if not named or (data.cells if data.subjects is None else data.subjects).max(initial=0) > 1:
        return []
    message = (
        f"Each row was taken for one subject, but no two are alike and there is a column "
        f"{named[0]!r}. If it holds frequencies, give it as {arg('counts')}."
    )
    return [Note("possible_counts", message)]


def from_series(series: "pd.Series[Any]", variables: Any, levels: Any, missing: Any) -> TableData:
    """A Series of counts whose index has a level per variable."""
    names = variable_names([None if x is None else str(x) for x in series.index.names], variables)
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


def _complete_rows(codes: list[Ints], amounts: dict[str, Floats], variables: int) -> Bools:
    complete = np.ones(len(codes[0]), dtype=bool)
    for variable in codes:
        complete &= variable >= 0
    if "weights" in amounts:
        complete &= ~np.isnan(amounts["weights"])
    # Of several visits, some pairs can have data although nobody has all.
    if not complete.any() and (
        variables < 3 or ("weights" in amounts and np.isnan(amounts["weights"]).all())
    ):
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
    complete: Bools, counts: Floats | None, roles: Roles, lost_none: bool, variables: int
) -> Note:
    dropped = counted(int((~complete).sum()), roles.unit)
    if counts is not None:
        dropped += f" ({counted(counts[~complete].sum(), 'observation')})"
    first = roles.name_row(int(complete.argmin()))
    message = f"Dropped {dropped} with a missing value; the first is {first}."
    if roles.design and counts is not None:
        # The rows are patterns of values, which the user never saw.
        message = f"Dropped {counted(counts[~complete].sum(), 'subject')} with a missing value."
    if variables > 2:
        message += " A pair of variables keeps everyone who has both."
    if lost_none:
        message += (
            " Nobody is in the level 'None', which pandas' readers turn into a missing value."
        )
    return Note("missing_dropped", message)


def _parent(
    source: Columns, axes: list[Axis], codes: list[Ints], amounts: dict[str, Floats], roles: Roles
) -> Parent:
    """A subject with no weight has no place in the sample. Those who lack a variable stay."""
    counts, weights = amounts.get("counts"), amounts.get("weights")
    rows = Rows(dict(enumerate(codes)), (counts,))
    design: Design | None = roles.design
    kept = np.ones(len(rows), dtype=bool) if weights is None else ~np.isnan(weights)
    if weights is not None:
        masses = weights if counts is None else counts * weights
        squares = masses * weights if roles.squares is None else roles.squares
        rows = replace(rows, amounts=(masses, squares, counts))
    if design:
        rows = replace(rows, units=np.arange(len(rows)))
    rows = rows if kept.all() else rows.taken(kept)
    if keys := {role: key for role, key in roles.columns if role in ("strata", "clusters")}:
        design, units = strata_of(source, keys, kept, counts, roles.name_row)
        rows = replace(rows, units=units)
    shape = tuple(map(len, axes))
    fewer = rows.collapsed(shape, design.n_units if design else 1)
    # The user's own arrays may change later.
    own = {x: np.array(own) for x, own in fewer.codes.items()}
    return Parent(shape, replace(fewer, codes=own), design, has_dropouts=True)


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
    return replace(inner, axes=tuple(axes), link=None, dropout_note=None).noted(note)
