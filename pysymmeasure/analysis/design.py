"""How the tables of an analysis stand to each other, and what a reader calls them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..measures.declaration import joined
from ..tables.labels import as_number, tidy
from ..tables.table import Table, data_of
from .parts import AnalysedTable, Name, Pair

MOST_SIDE_BY_SIDE = 6


@dataclass(frozen=True, eq=False)
class Design:
    """`wholes` has each group's table of all its variables.

    `within` names the `by` columns whose groups are never compared, and `by` the others.
    """

    parts: Mapping[Name, AnalysedTable]
    wholes: Mapping[Name, Table]
    by: tuple[str, ...]
    within: tuple[str, ...]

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
        return len(self.pairs) > 1 and (self.baseline is not None or is_a_chain)

    @property
    def is_of_raters(self) -> bool:
        """Several pairs that do not follow one another, so that none is later than another."""
        return len(self.pairs) > 1 and not self.is_of_visits

    @property
    def is_long(self) -> bool:
        """Whether a report has a line for each table, and cannot put them side by side."""
        return len(self.pairs) > 1 or bool(self.within) or len(self.parts) > MOST_SIDE_BY_SIDE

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
    def occasion(self) -> str:
        return data_of(next(iter(self.wholes.values()))).occasion or "visit"

    def visit_label(self, variable: str) -> str:
        return _with_name(self.occasion, variable)

    def pair_label(self, pair: Pair | None) -> str:
        if pair is None or len(self.pairs) == 1:
            return ""
        if self.baseline is not None:
            return self.visit_label(pair[1])
        first, second = pair
        return (
            f"{self.visit_label(first)} → {second if _is_code(first) else self.visit_label(second)}"
        )

    def group_label(self, part: AnalysedTable) -> str:
        return joined(self.within_label(part.within), self.arm_label(part.arm))

    def label(self, name: Name) -> str:
        """Such as 'drug at month 3'. It is empty for the only table."""
        part = self.parts[name]
        return " at ".join(filter(None, (self.group_label(part), self.pair_label(part.pair))))

    def difference_label(self, first: Name, second: Name) -> str:
        """Such as 'drug less placebo, at month 3', or 'month 3 less month 1, in drug'."""
        one, other = self.parts[first], self.parts[second]
        if one.group == other.group:
            text = f"{self.pair_label(one.pair)} less {self.pair_label(other.pair)}"
            return joined(text, (group := self.group_label(one)) and f"in {group}")
        text = f"{self.arm_label(one.arm)} less {self.arm_label(other.arm)}"
        within, pair = self.within_label(one.within), self.pair_label(one.pair)
        return joined(text, within and f"in {within}", pair and f"at {pair}")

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
