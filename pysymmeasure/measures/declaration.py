"""What a measure is. Functions, batches, simulation, claims and reports all work from this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from .._errors import InputError
from .._types import Record
from .._wording import arg
from ..formulas.ranges import UNBOUNDED, Range
from ..formulas.statistic import Statistic
from ..formulas.sums import Shape
from ..tables.axes import Axis
from .parameters import Parameter, PartBuilder

# Version 1 of the JSON format has these fields in every result, null where they have no part.
FIXED_FIELDS = ("lambda", "d", "direction")


@dataclass(frozen=True, kw_only=True)
class Measure(ABC):
    """A named function of a table.

    `square` measures match rows to columns by label; with None, they do if the two share a label.
    `ordered` ones depend on the order of the categories, but for the parameters `nominal_at`.
    `meaning` says what the null value means or, for a signed measure, the highest. In it, {0} and
    {1} stand for the variables, and {first} and {last} for the end categories: a direction is never
    called higher or lower. A signed measure whose ends are no opposites has a `null_meaning`.
    """

    name: str = ""
    title: str
    square: bool | None
    ordered: bool
    nominal_at: Record | None = field(default=None, compare=False)
    meaning: str | PartBuilder[str] = ""
    null_meaning: str = ""
    undefined_because: str = "its function did not return a finite number"
    source: str | None = None
    needs_every_cell: bool = True
    # R declares a measure anew for each result. This text of its definition says which are one.
    definition: str | None = None

    @property
    @abstractmethod
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    @abstractmethod
    def range(self) -> Range: ...

    @abstractmethod
    def statistic(self, shape: Shape, values: Record) -> Statistic:
        """The measure on full tables of this shape, at these values of its parameters."""

    @property
    def parameter_names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def setting(self, given: Mapping[str, Any], n_variables: int) -> "Setting":
        """Check the parameters, and fill in the defaults."""
        if unknown := [name for name in given if name not in self.parameter_names]:
            takes = ", ".join(self.parameter_names) or "none"
            raise InputError(f"{self.name} has no parameter {unknown[0]!r}. It has: {takes}.")
        values = {}
        for p in self.parameters:
            if p.required and p.name not in given:
                raise InputError(f"{self.name} needs {arg(p.name)}.")
            values[p.name] = p.checked(given.get(p.name, p.default), n_variables)
        return Setting(self, values)

    def settings(self, grids: Mapping[str, Any], n_variables: int) -> list["Setting"]:
        """Each combination of values, once. A parameter that is not in `grids` has its own grid."""
        values = {
            p.name: p.several(grids[p.name]) if p.name in grids else p.grid(n_variables)
            for p in self.parameters
        }
        if empty := [name for name, grid in values.items() if not len(grid)]:
            raise InputError(f"{arg(empty[0])} must hold at least one value.")
        settings = (
            self.setting(dict(zip(values, chosen, strict=True)), n_variables)
            for chosen in product(*values.values())
        )
        return list(dict.fromkeys(settings))


@dataclass(frozen=True, kw_only=True)
class PlainMeasure(Measure):
    """One that is not made of pairs. `build` takes the shape, and the parameters by name."""

    build: Callable[..., Statistic]
    parameters: tuple[Parameter, ...] = ()
    range: Range = UNBOUNDED

    def statistic(self, shape: Shape, values: Record) -> Statistic:
        return self.build(shape, **values)


@dataclass(frozen=True, eq=False)
class Setting:
    """A measure at one checked value of each parameter."""

    measure: Measure
    values: Record

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Setting):
            return NotImplemented
        return self._plain == other._plain and self.measure == other.measure

    def __hash__(self) -> int:
        # A user's parameter need not be hashable.
        return hash(tuple(x for x in self._plain.values() if isinstance(x, str | int | float)))

    @property
    def needs_order(self) -> bool:
        return self.measure.ordered and self.values != self.measure.nominal_at

    def to_dict(self) -> Record:
        return dict(self._plain)

    @cached_property
    def _plain(self) -> Record:
        by_key = {p.key: p.plain(self.values[p.name]) for p in self.measure.parameters}
        return {"measure": self.measure.name, **dict.fromkeys(FIXED_FIELDS), **by_key}

    def label(self, only: Collection[Parameter] | None = None) -> str:
        """Such as 'λ = 1, d = 0.999'."""
        chosen = self.measure.parameters if only is None else only
        return joined(*(p.label(self.values[p.name]) for p in chosen))

    def text(self, only: Collection[Parameter]) -> str:
        """The values without their names."""
        return joined(*(p.text(self.values[p.name]) for p in only))

    def described(self, title: str, component: str | None) -> str:
        """Such as 'symmetry, λ = 1, father'."""
        return joined(title, self.label(), component)

    def meaning(self, axes: Sequence[Axis]) -> str:
        meaning, ends = self.measure.meaning, axes[-1].levels
        if isinstance(meaning, str):
            return meaning.format(*(axis.name for axis in axes), first=ends[0], last=ends[-1])
        return meaning(self.values, axes)

    def direction(self, axes: Sequence[Axis]) -> str:
        """For an axis of a figure, such as 'Below 0: towards <20. Above 0: towards >60'."""
        meaning = self.measure.meaning
        if not (isinstance(meaning, str) and self.measure.range.signed):
            return ""
        first, last = axes[-1].levels[0], axes[-1].levels[-1]
        if "{last}" in meaning:
            negative, positive = first, last
        elif "{first}" in meaning:
            negative, positive = last, first
        else:
            return ""
        return f"Below 0: towards {negative}. Above 0: towards {positive}"

    def scale(self, axes: Sequence[Axis]) -> str:
        """A sentence on how to read the value."""
        span, meaning = self.measure.range, self.meaning(axes)
        if not meaning:
            ends = "" if span == UNBOUNDED else f", from {span.lowest:g} to {span.highest:g}"
            return f"It is a user's own measure{ends}."
        if self.measure.null_meaning:
            return f"It is {span.highest:g} when {meaning}, and 0 when {self.measure.null_meaning}."
        if span.signed:
            return (
                f"It is {span.highest:+g} when {meaning}, and {span.lowest:g} in the opposite case."
            )
        return (
            f"It is {span.lowest:g} when {meaning}, and {span.highest:g} at the largest departure."
        )


def joined(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))
