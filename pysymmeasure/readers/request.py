"""What the user said about a file."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from .._arguments import as_list, whole_number
from .._errors import InputError
from .._wording import arg
from ..tables.long_form import LongForm
from ..tables.records import Roles

LAYOUTS = ("table", "matrix", "cells", "subjects")
NO_HEADER = 0


@dataclass(frozen=True)
class Skips:
    """Rows or columns to leave out, by their numbers in the file and by their labels."""

    numbers: frozenset[int] = frozenset()
    labels: frozenset[str] = frozenset()

    @classmethod
    def of(cls, given: Any, name: str) -> "Skips":
        items = [] if given is None else as_list(given)
        return cls(
            frozenset(whole_number(item, name) for item in items if not isinstance(item, str)),
            frozenset(item.strip() for item in items if isinstance(item, str)),
        )

    def __bool__(self) -> bool:
        return bool(self.numbers or self.labels)


@dataclass(frozen=True)
class Request:
    """The checked options of `read_table`. `header_row` is a line number, or NO_HEADER."""

    variables: list[str] | None = None
    roles: Roles = field(default_factory=Roles)
    long: LongForm | None = None
    layout: str | None = None
    header_row: int | None = None
    skip_rows: Skips = field(default_factory=Skips)
    skip_columns: Skips = field(default_factory=Skips)
    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.layout == "subjects" and self.roles.counts is not None:
            raise InputError(
                f"{arg('layout')} 'subjects' has no {arg('counts')}. Leave out one of the two."
            )
        if self.long and (self.variables or self.roles.counts or self.layout == "cells"):
            raise InputError(
                f"In long form each row is one response and the occasions are the variables, so "
                f"{arg('variables')}, {arg('counts')} and {arg('layout')} 'cells' do not apply. "
                f"Choose among the occasions with {arg('occasions')}."
            )

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each column that was asked for, after the argument that names it."""
        variables = [("variables", name) for name in self.variables or ()]
        return [*variables, *(self.long.columns if self.long else ()), *self.roles.columns]

    @property
    def names(self) -> list[str]:
        return [name for _, name in self.columns]

    @property
    def for_records(self) -> list[str]:
        """The columns that were asked for, and that a cross-table does not have."""
        return [name for argument, name in self.columns if argument != "variables"]


def checked_header_row(value: Any) -> int | None:
    if value is None:
        return None
    if value is False or (isinstance(value, str) and value.lower() == "none"):
        return NO_HEADER
    if not isinstance(value, Real) or value is True or value < 1:
        raise InputError(
            f"{arg('header_row')} must be the number of a line, counting from 1, or 'none'; got "
            f"{value!r}."
        )
    return whole_number(value, "header_row")


def long_form(
    id: Any, occasion: Any, response: Any, baseline: Any, occasions: Any
) -> LongForm | None:
    needed = {"id": id, "occasion": occasion, "response": response}
    absent = [arg(name) for name, value in needed.items() if value is None]
    if len(absent) == len(needed) and baseline is None and occasions is None:
        return None
    if absent:
        raise InputError(f"Data in long form also need {' and '.join(absent)}.")
    return LongForm(id, occasion, response, baseline, occasions)
