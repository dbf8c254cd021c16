"""How the tables of an analysis stand to each other, and what a reader calls them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..measures.declaration import joined
from ..tables.labels import as_number, tidy
from ..tables.occasions import names_a_rater, times_of
from ..tables.table import Table, data_of
from .parts import AnalysedTable, Name, Pair

# Two values of `within` may be true states. More are items, whose p-values need adjusting.
MOST_SIDE_BY_SIDE, MOST_WITHIN_SIDE_BY_SIDE = 6, 2


@dataclass(frozen=True, eq=False)
class Design:
    """`wholes` has each group's table of all its variables.

    `within` names the `by` columns whose groups are never compared, `adjust` those that are allowed
    for, and `by` the others. `stratified` is as `wholes`, with those of `adjust` as variables too.
    """

    parts: Mapping[Name, AnalysedTable]
    wholes: Mapping[Name, Table]
    by: tuple[str, ...]
    within: tuple[str, ...]
    adjust: tuple[str, ...]
    stratified: Mapping[Name, Table]

    @cached_property
    def arms(self) -> list[Name]:
        return list(dict.fromkeys(part.arm for part in self.parts.values()))

    @cached_property
    def pairs(self) -> list[Pair]:
        return list(dict.fromkeys(part.pair for part in self.parts.values() if part.pair))

    @cached_property
    def baseline(self) -> str | None:
        """The variable that every pair starts from, if there is one."""
        firsts = {first for first, _ in self.pairs}
        return firsts.pop() if len(firsts) == 1 else None

    @cached_property
    def is_of_visits(self) -> bool:
        """Whether there are several pairs, each from one baseline or from the pair before it."""
        is_a_chain = all(earlier[1] == later[0] for earlier, later in pairwise(self.pairs))
        follow = self.baseline is not None or is_a_chain
        return len(self.pairs) > 1 and follow and not names_a_rater(self.occasion)

    @cached_property
    def has_raters(self) -> bool:
        """Whether each table is of two raters, as their pairs or their names show."""
        names = next(iter(self.parts.values())).table.variables
        return self.is_of_raters or names_a_rater(self.occasion) or all(map(names_a_rater, names))

    @property
    def is_of_raters(self) -> bool:
        """Several pairs that do not follow one another, so that none is later than another."""
        return len(self.pairs) > 1 and not self.is_of_visits

    @property
    def is_long(self) -> bool:
        """Whether a report has a line for each table, and cannot put them side by side."""
        most = MOST_WITHIN_SIDE_BY_SIDE if self.within else MOST_SIDE_BY_SIDE
        return len(self.pairs) > 1 or len(self.parts) > most or bool(self.within and self.by)

    @property
    def is_crossed(self) -> bool:
        """Whether the groups combine several columns, and nothing says which of them to compare."""
        return len(self.by) > 1 and not self.within

    def arm_label(self, arm: Name) -> str:
        """A code means nothing alone, so it gets its column's name, as in 'dose 1'."""
        return _with_name(", ".join(self.by) or "group", arm)

    def within_label(self, value: Name) -> str:
        return _with_name(", ".join(self.within), value)

    @cached_property
    def occasion(self) -> str | None:
        """In long form, the column whose values are the variables."""
        return data_of(next(iter(self.wholes.values()))).occasion

    def visit_label(self, variable: str) -> str:
        return _with_name(self.occasion, variable) if self.occasion else variable

    @cached_property
    def visit_places(self) -> list[float]:
        """Where each pair ends in time, if the names tell. Otherwise they are one step apart."""
        names = [second for _, second in self.pairs]
        places = times_of(names)
        is_rising = places is not None and all(a < b for a, b in pairwise(places))
        return places if places and is_rising else [*map(float, range(len(names)))]

    def pair_label(self, pair: Pair | None) -> str:
        if pair is None or len(self.pairs) == 1:
            return ""
        first, second = pair
        if self.is_of_raters:
            return f"{self.visit_label(first)} and {self.visit_label(second)}"
        if self.baseline is not None:
            return self.visit_label(second)
        return (
            f"{self.visit_label(first)} → {second if _is_code(first) else self.visit_label(second)}"
        )

    def group_label(self, part: AnalysedTable) -> str:
        return joined(self.within_label(part.within), self.arm_label(part.arm))

    def label_of_group(self, group: Name) -> str:
        return next(self.group_label(part) for part in self.parts.values() if part.group == group)

    def pair_named(self, name: str | None) -> Pair | None:
        return next((part.pair for part in self.parts.values() if part.pair_name == name), None)

    def label(self, name: Name) -> str:
        """Such as 'drug at month 3'. It is empty for the only table."""
        part = self.parts[name]
        separator = ", " if self.is_of_raters else " at "
        return separator.join(filter(None, (self.group_label(part), self.pair_label(part.pair))))

    def difference_label(self, first: Name, second: Name, word: str = "less") -> str:
        """Such as 'drug less placebo, at month 3', or 'month 3 less month 1, in drug'."""
        one, other = self.parts[first], self.parts[second]
        if one.group == other.group:
            text = f"{self.pair_label(one.pair)} less {self.pair_label(other.pair)}"
            return joined(text, (group := self.group_label(one)) and f"in {group}")
        text = f"{self.arm_label(one.arm)} {word} {self.arm_label(other.arm)}"
        return joined(text, self.place_label(one.within, one.pair))

    def place_label(self, within: Name, pair: Pair | None) -> str:
        """Where groups are compared, such as 'in ALT, at month 3'."""
        value, visit = self.within_label(within), self.pair_label(pair)
        return joined(value and f"in {value}", visit and f"at {visit}")

    def are_visits_of_one_group(self, names: Iterable[Name]) -> bool:
        return len({self.parts[name].group for name in names}) == 1


def _is_code(text: str) -> bool:
    return all(
        (label := tidy(piece)) is not None and as_number(label) is not None
        for piece in text.split(", ")
    )


def _with_name(name: str, value: Name) -> str:
    if value is None:
        return ""
    return f"{name} {value}" if _is_code(value) else value
