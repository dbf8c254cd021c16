"""The difference of one measure between two samples, as a row."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._notes import Note
from .._types import Record
from ..inference.binomial import holm_adjusted
from ..inference.joint import Joint
from ..inference.uncertainty import Method, tail_of
from ..inference.wald import NormalDifference
from ..measures.estimate import MeasureEstimate
from ..measures.intervals import interval_from
from ..measures.rows import Row
from ..reporting.numbers import AtMost, plain


@dataclass(frozen=True, eq=False)
class DifferenceRow(Row):
    """The first less the second. `groups` names the two in an analysis."""

    groups: tuple[str | None, str | None]
    independent: bool
    correlation: float
    origins: tuple[MeasureEstimate, MeasureEstimate]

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
        # A table compared with itself can only stand for two samples that came out alike.
        links = first.data.own_link, second.data.own_link
        both = Joint(
            [first, second],
            apart=not (links[0].derived or links[1].derived)
            and first.variables == second.variables
            and np.array_equal(first.data.cells, second.data.cells),
        )
        intervals, p_values = {}, {}
        for method in methods:
            method.check(first, second)
            found = method.of_difference(both)
            intervals[method.name] = interval_from(found, method, level, first, second)
            p_value = found.p_value(tail_of(level))
            at_floor = p_value <= found.least_p_value * (1 + 1e-9)
            p_values[method.name] = AtMost(p_value) if at_floor else p_value
        notes = [note for interval in intervals.values() for note in interval.notes]
        if [axis.levels for axis in first.data.axes] != [axis.levels for axis in second.data.axes]:
            message = "The two tables have different categories, which can itself change a measure."
            notes.append(Note("tables_differ", message))
        gap = NormalDifference.of(both)
        about = first.setting, first.component, gap.value, gap.standard_error
        return cls(
            *about,
            tuple(notes),
            intervals,
            groups,
            both.independent,
            float(both.correlations[0, 1]),
            (first, second),
            p_values=p_values,
        )

    @property
    def relation(self) -> str:
        if self.independent:
            return "The two samples were taken as independent."
        return "The two share subjects or a design, and their covariance was used."

    def _fields(self, **size: int | None) -> Record:
        return super()._fields() | {
            "independent": self.independent,
            "correlation": plain(self.correlation),
        }


def with_holm(rows: Sequence[DifferenceRow]) -> list[DifferenceRow]:
    """Adjust each method's p-values over the rows of one family and setting."""
    adjusted: list[dict[str, float]] = [{} for _ in rows]
    for method in {name for row in rows for name in row.p_values} if len(rows) > 1 else ():
        plain_values = np.array([row.p_values.get(method, np.nan) for row in rows])
        # A comparison with no p-value still counts, as one that shows nothing.
        found = holm_adjusted(np.nan_to_num(plain_values, nan=1)).tolist()
        for row, own, value in zip(rows, adjusted, found, strict=True):
            if (given := row.p_values.get(method)) is not None:
                own[method] = given if math.isnan(given) else type(given)(value)
    return [replace(row, holm_p_values=own) for row, own in zip(rows, adjusted, strict=True)]
