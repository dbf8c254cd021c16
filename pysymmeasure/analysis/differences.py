"""The difference of one measure between two samples, as a row."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._notes import Note
from ..inference.uncertainty import Method, tail_of
from ..inference.wald import NormalDifference
from ..measures.estimate import MeasureEstimate
from ..measures.intervals import interval_from
from ..measures.rows import Row
from ..reporting.numbers import AtMost


@dataclass(frozen=True, eq=False)
class DifferenceRow(Row):
    """The first less the second. `groups` names the two in an analysis."""

    groups: tuple[str | None, str | None]

    @property
    def named_groups(self) -> dict[str, str | None]:
        return {"first": self.groups[0], "second": self.groups[1]}

    @classmethod
    def of(
        cls,
        first: MeasureEstimate,
        second: MeasureEstimate,
        methods: Sequence[Method],
        level: float,
        groups: tuple[str | None, str | None] = (None, None),
    ) -> "DifferenceRow":
        intervals, p_values = {}, {}
        for method in methods:
            method.check(first, second)
            found = method.of_difference(first, second)
            intervals[method.name] = interval_from(found, method, level, first.notes + second.notes)
            p_value = found.p_value(tail_of(level))
            at_floor = p_value <= found.least_p_value * (1 + 1e-9)
            p_values[method.name] = AtMost(p_value) if at_floor else p_value
        notes = [note for interval in intervals.values() for note in interval.notes]
        if [axis.levels for axis in first.data.axes] != [axis.levels for axis in second.data.axes]:
            message = "The two tables have different categories, which can itself change a measure."
            notes.append(Note("tables_differ", message))
        gap = NormalDifference.of(first, second)
        about = first.setting, first.component, gap.value, gap.standard_error
        return cls(*about, tuple(notes), intervals, groups, p_values=p_values)
