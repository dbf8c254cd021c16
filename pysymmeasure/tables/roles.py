"""What the user says of the columns of a frame of records."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._arguments import as_list
from .._types import Floats, Record
from .frames import Sampled
from .subjects import GivenCovariance
from .value_labels import ValueLabels

RowNamer = Callable[[int], str]


def numbered_row(row: int) -> str:
    return f"row {row + 1}"


@dataclass(frozen=True)
class Roles:
    """What the columns beside the variables are, and how to read the values.

    `where` maps columns to the values to keep, or marks the rows to keep. `value_labels` has the
    names of a column's codes, by column. `unit` is what a row is. A `design` is over the rows,
    which then have their Σw² in `squares`. `others` has some values of the columns that the frame
    was read without, and `absent` the texts that were read as missing.
    """

    levels: Any = None
    missing: Any = None
    counts: Any = None
    weights: Any = None
    by: Any = None
    strata: Any = None
    clusters: Any = None
    where: Any = None
    design: GivenCovariance | None = None
    squares: Floats | None = None
    value_labels: ValueLabels = field(default_factory=dict)
    name_row: RowNamer = numbered_row
    unit: str = "row"
    are_subjects: bool = False
    others: Sampled | None = None
    absent: tuple[str, ...] = ()
    as_found: bool = False

    @property
    def groups(self) -> list[str]:
        return [] if self.by is None else [str(name) for name in as_list(self.by)]

    @property
    def is_survey(self) -> bool:
        return any(key is not None for key in (self.weights, self.strata, self.clusters))

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each column that describes a subject, after the argument that names it."""
        single = {role: getattr(self, role) for role in ("counts", "weights", "strata", "clusters")}
        named = [(role, str(name)) for role, name in single.items() if name is not None]
        return [*named, *(("by", name) for name in self.groups)]


def with_within(options: Record, within: Any) -> Record:
    """Its columns are groups. In long form, a subject may have a series in each of them."""
    if within is None:
        return options
    roles = ("by", "id") if options.get("id") is not None else ("by",)
    given = {role: [] if options.get(role) is None else as_list(options[role]) for role in roles}
    return options | {x: list(dict.fromkeys([*given[x], *as_list(within)])) for x in roles}


def within_names(within: Any) -> tuple[str, ...]:
    return () if within is None else tuple(map(str, as_list(within)))
