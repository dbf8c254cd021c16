"""The tables of an analysis: one for each group and each pair of variables."""

from collections.abc import Collection, Mapping
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from .._arguments import as_list, one_of
from .._errors import InputError, NotApplicableError
from .._notes import Note, quoted
from .._types import Record
from .._wording import arg
from ..tables.labels import tidy
from ..tables.occasions import names_a_rater
from ..tables.selecting import lost_groups_note
from ..tables.table import Table, data_of

PAIRINGS = ("first", "consecutive", "all")
Name = str | None
Pair = tuple[str, str]


class AnalysedTable(NamedTuple):
    """Its `group` is its `arm` and, if the analysis has `within`, its value of that too."""

    table: Table
    group: str | None = None
    pair: Pair | None = None
    within: str | None = None
    arm: str | None = None

    @property
    def pair_name(self) -> str | None:
        return self.pair and " → ".join(self.pair)

    @property
    def place(self) -> Record:
        """The columns that say which table a row is of."""
        return {"group": self.group} | ({"pair": self.pair_name} if self.pair else {})

    @property
    def name(self) -> str | None:
        return (
            self.group
            if self.pair is None
            else ", ".join(filter(None, (self.group, self.pair_name)))
        )


def checked_within(within: Any, columns: Collection[str]) -> tuple[str, ...]:
    if within is None:
        return ()
    if not columns:
        raise InputError(
            f"{arg('within')} names a column of {arg('by')}, and the table was not made with that."
        )
    return tuple(
        dict.fromkeys(one_of(str(x), "column of groups", columns) for x in as_list(within))
    )


def parts_of(
    groups: Mapping[Name, Table],
    pairs: Any,
    columns: Mapping[str, Mapping[str, str]],
    within: Collection[str],
) -> tuple[dict[Name, AnalysedTable], list[Note]]:
    """The parts by name, and notes on those that have no subjects."""
    parts, lost = [], {}
    for group, table in groups.items():
        place = _place_of(str(group), columns, within) if within else (None, group)
        for pair in _pairs(table, pairs):
            try:
                parts.append(
                    AnalysedTable(table.select(*pair) if pair else table, group, pair, *place)
                )
            except NotApplicableError:
                lost[str(AnalysedTable(table, group, pair).name)] = (table.n or 0) + table.dropped
    # The tables that are compared stand together.
    values = {value: rank for rank, value in enumerate(dict.fromkeys(x.within for x in parts))}
    named = {part.name: part for part in sorted(parts, key=lambda part: values[part.within])}
    if not named:
        raise InputError("Nobody has both variables of any pair.")
    if len(named) < len(parts):
        raise InputError("Two groups and pairs would have the same name. Rename a group.")
    notes = [x for table in groups.values() for x in table.notes if x.code == "no_subjects"]
    return named, [*dict.fromkeys(notes), *([lost_groups_note(lost)] if lost else [])]


def _place_of(
    group: str, columns: Mapping[str, Mapping[str, str]], within: Collection[str]
) -> tuple[str, Name]:
    """A group's value of the columns that are kept apart, and its arm."""
    values = {column: by_group[group] for column, by_group in columns.items()}
    arm = ", ".join(value for column, value in values.items() if column not in within)
    return ", ".join(values[column] for column in within), arm or None


def reference_group(parts: Mapping[str | None, AnalysedTable], reference: Any) -> str | None:
    if reference is None:
        return None
    groups = [*dict.fromkeys(part.arm for part in parts.values() if part.arm is not None)]
    if len(groups) < 2:
        raise InputError(f"{arg('reference')} names one of several groups, and there are none.")
    return one_of(str(reference if str(reference) in groups else tidy(reference)), "group", groups)


def _pairs(table: Table, pairs: Any) -> list[Pair] | list[None]:
    names = table.variables
    if pairs is None and not (data_of(table).long and len(names) > 2):
        return [None]
    if len(names) < 2:
        raise InputError(f"{arg('pairs')} needs at least two variables.")
    if pairs is None or isinstance(pairs, str):
        usual = "all" if names_a_rater(data_of(table).occasion) else "first"
        kind = one_of(pairs or usual, "pairs", PAIRINGS)
        if kind == "first":
            return [(names[0], name) for name in names[1:]]
        return list(pairwise(names) if kind == "consecutive" else combinations(names, 2))
    listed = [as_list(pair) for pair in as_list(pairs)]
    if not listed or any(len(pair) != 2 for pair in listed):
        raise InputError(
            f"{arg('pairs')} must be one of {quoted(PAIRINGS)}, or a list of pairs of variables."
        )
    return list(dict.fromkeys((str(first), str(second)) for first, second in listed))
