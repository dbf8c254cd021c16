"""Keeping only some of the rows of a frame."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, counted, quoted
from .._types import Bools, Ints, Label
from .._wording import arg
from .axes import levels_by_variable, merge_notes
from .column_values import factorized
from .frames import Columns
from .labels import matching_key, spelling, tidy
from .roles import Roles, RowNamer


@dataclass(frozen=True, eq=False)
class Selection:
    """The rows that `where` keeps."""

    inside: Bools
    notes: tuple[Note, ...] = ()

    @cached_property
    def rows(self) -> Ints | slice:
        """An index that takes them, and copies nothing if they are all."""
        return slice(None) if self.inside.all() else np.flatnonzero(self.inside)

    def of(self, column: "pd.Series[Any]") -> "pd.Series[Any]":
        """The kept rows of a column. Only an ordered one keeps the categories of the others."""
        if isinstance(self.rows, slice):
            return column
        kept = column.iloc[self.rows]
        if isinstance(column.dtype, pd.CategoricalDtype) and not column.dtype.ordered:
            return kept.cat.remove_unused_categories()
        return kept

    def namer(self, name_row: RowNamer) -> RowNamer:
        """Names a kept row by its place among all rows."""
        rows = self.rows
        return name_row if isinstance(rows, slice) else lambda row: name_row(int(rows[row]))


def conditions_of(where: Any) -> dict[str, list[Label]]:
    """The values to keep, by column. An empty text stands for a missing value."""
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise InputError(
            f"{arg('where')} must map columns to the values to keep, as in {{'PARAMCD': 'ALT'}}."
        )
    conditions = {}
    for name, values in where.items():
        labels = [tidy(value) for value in as_list(values)]
        if not labels:
            raise InputError(f"{arg('where')} lists no value for {str(name)!r}.")
        conditions[str(name)] = ["" if label is None else label for label in labels]
    return conditions


def selection_of(columns: Columns, roles: Roles, tabulated: list[str]) -> tuple[Selection, Roles]:
    """Also return the roles, with only the levels that are needed for tabulating."""
    if len(columns) == 0:
        raise InputError("The data have no rows.")
    if isinstance(roles.where, Selection):
        return roles.where, roles
    conditions = conditions_of(roles.where)
    if not conditions:
        return Selection(np.broadcast_to(True, len(columns))), roles
    inside, notes = np.ones(len(columns), dtype=bool), []
    for name, wanted in conditions.items():
        matches, merges = _matches(name, columns.find(name, "where"), wanted, roles)
        inside &= matches
        notes += merges
    described = " and ".join(f"{name!r} is {quoted(wanted)}" for name, wanted in conditions.items())
    if not inside.any():
        raise InputError(f"{arg('where')} leaves nothing: there is no row in which {described}.")
    roles = replace(roles, levels=levels_without(roles, conditions, tabulated))
    return Selection(inside, (selection_note(inside, f"in which {described}"), *notes)), roles


def levels_without(roles: Roles, conditions: Iterable[str], tabulated: list[str]) -> Any:
    """The user's levels, without those of columns that only select rows."""
    if not isinstance(roles.levels, Mapping):
        return roles.levels
    unneeded = set(conditions) - {*tabulated, *roles.groups}
    return {name: levels for name, levels in roles.levels.items() if name not in unneeded}


def selection_note(inside: Bools, which: str) -> Note:
    kept, left_out = counted(inside.sum(), "row"), int((~inside).sum())
    return Note("rows_selected", f"Kept the {kept} {which}, and left out {left_out:,}.")


def _matches(
    name: str, column: "pd.Series[Any]", wanted: list[Label], roles: Roles
) -> tuple[Bools, list[Note]]:
    """Values match as categories do. A code matches by its value label too."""
    rows, values, _ = factorized(name, column)
    # The last entry serves for the rows with no value, whose position is -1.
    labels = ["" if label is None else label for label in map(tidy, [*values, None])]
    value_labels = roles.value_labels.get(name, {})
    names = [tidy(value_labels.get(label, label)) or label for label in labels]
    listed = roles.levels.get(name) if isinstance(roles.levels, Mapping) else None
    key = matching_key(levels_by_variable(listed, [name])[0] or ())
    is_used = np.bincount(rows % len(labels), minlength=len(labels)) > 0
    used = np.flatnonzero(is_used).tolist()
    by_code, by_name = ([key(texts[place]) for place in used] for texts in (labels, names))
    is_wanted, notes = np.zeros(len(labels), dtype=bool), list[Note]()
    for value in wanted:
        keys = by_name if key(value) in by_name else by_code
        places = [place for place, other in zip(used, keys, strict=True) if other == key(value)]
        if not places:
            raise InputError(
                f"{arg('where')} asks for {value!r} in {name!r}, but no row has that. It has "
                f"{quoted(names[place] for place in used)}."
            )
        first, *others = {spelling(names[place]): None for place in places}
        notes += merge_notes(name, dict.fromkeys(others, first), are_listed=listed is not None)
        is_wanted[places] = True
    return is_wanted[rows], notes
