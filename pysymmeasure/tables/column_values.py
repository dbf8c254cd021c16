"""A column of records as positions on an axis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import Note
from .._types import Bools, Ints, Label
from .._wording import arg
from .axes import Axis, Coding, Order, code_labels
from .labels import plain_digits, tidy
from .limits import FEWEST_TO_JUDGE, NEARLY_ALL, check_categories
from .missing import without_missing
from .subjects import BLOCK


@dataclass(frozen=True, eq=False)
class ColumnValues:
    """The distinct `labels` of a column, with None for a missing one, and the one in each row.

    `rows` holds -1 where a value is absent. `levels` and `missing` are the user's.
    """

    name: str
    labels: list[Label | None]
    used: Bools
    rows: Ints
    order: Order
    levels: tuple[Label, ...] | None
    missing: tuple[Label, ...]
    codes: Mapping[Label, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def coded(self, *, are_subjects: bool) -> tuple[Coding, Ints]:
        """The axis, and each row's position on it."""
        if are_subjects and self.levels is None and self.order is Order.UNKNOWN:
            self._check_repeats()
        unused = set(np.flatnonzero(~self.used).tolist())
        coding = code_labels(self.name, self.labels, self.order, self.levels, unused)
        axis = replace(coding.axis, codes=self.codes)
        positions = recoded(self.rows, coding.positions)
        return Coding(axis, coding.positions, self.notes + coding.notes), positions

    def _check_repeats(self) -> None:
        distinct = int(self.used.sum())
        if distinct >= FEWEST_TO_JUDGE and distinct >= NEARLY_ALL * (
            rows := (self.rows >= 0).sum()
        ):
            raise InputError(
                f"{self.name!r} has {distinct:,} different values in {rows:,} rows, so it is "
                "likely an ID column or a continuous measurement. Choose other columns with "
                f"{arg('variables')} or, if these are categories, list them in {arg('levels')}."
            )


def factorized(name: str, column: "pd.Series[Any]") -> tuple[Ints, "pd.Index[Any]", Order]:
    """Each row's position among the distinct values, those values, and their kind of order."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = Order.STATED if column.dtype.ordered else Order.UNKNOWN
        return pd.CategoricalIndex(column).codes, column.dtype.categories, order
    try:
        return *pd.factorize(column), Order.UNKNOWN
    except TypeError:
        raise InputError(f"{name!r} must hold one number or text per row.") from None


def distinct_values(
    name: str,
    column: "pd.Series[Any]",
    levels: tuple[Label, ...] | None,
    missing: tuple[Label, ...],
) -> ColumnValues:
    rows, values, order = factorized(name, column)
    check_categories(name, len(values))
    used = np.ones(len(values) + 1, dtype=bool)
    if isinstance(column.dtype, pd.CategoricalDtype):
        used[:] = False
        for start in range(0, len(rows), BLOCK):
            used[rows[start : start + BLOCK]] = True
            if used[:-1].all():
                break
    labels = without_missing(list(values), missing, levels)
    return ColumnValues(
        name,
        labels,
        used=used[:-1],
        rows=narrowed(rows, len(values)),
        order=order,
        levels=levels,
        missing=missing,
    )


def _as_identifier(label: Label) -> str:
    """One ID may be a number, text, or text in full-width digits. But 1 and 01 are two."""
    return plain_digits(str(label))


def identity_codes(
    name: str, column: "pd.Series[Any]", key: Callable[[Label], Label] = _as_identifier
) -> tuple[Ints, int]:
    """A number for each distinct value or `key`, with -1 for a missing one, and their count."""
    rows, values, _ = factorized(name, column)
    if values.dtype.kind in "iuf":
        return rows, len(values)
    keys = [None if label is None else key(label) for label in map(tidy, values)]
    positions, distinct = pd.factorize(np.array(keys, dtype=object))
    return recoded(rows, positions), len(distinct)


def narrowed(codes: Ints, count: int) -> Ints:
    """Codes from -1 to `count` in the smallest type that holds them."""
    return codes.astype(np.min_scalar_type(-count - 1), copy=False)


def recoded(rows: Ints, positions: Ints) -> Ints:
    """Each row's new position. The extra entry sends the code for a missing value, -1, to -1."""
    if (positions == np.arange(len(positions))).all():
        return rows
    return narrowed(np.append(positions, -1), int(positions.max(initial=0)))[rows]


def combined(groups: Sequence[tuple[Coding, Ints]]) -> tuple[Coding, Ints]:
    """One variable of groups from several, with a category such as "active, Oslo"."""
    if len(groups) == 1:
        return groups[0]
    axes, rows = [coding.axis for coding, _ in groups], np.stack([codes for _, codes in groups])
    known = (rows >= 0).all(axis=0)
    combinations, inverse = np.unique(rows[:, known], axis=1, return_inverse=True)
    name = ", ".join(axis.name for axis in axes)
    check_categories(name, combinations.shape[1])
    labels = [
        [str(a.levels[i]) for a, i in zip(axes, codes, strict=True)] for codes in combinations.T
    ]
    names = tuple(map(", ".join, labels))
    if len(set(names)) < len(names):
        names = tuple(", ".join(map(repr, parts)) for parts in labels)
    positions = np.full(len(known), -1, dtype=np.int16)
    positions[known] = inverse.ravel()
    notes = tuple(note for coding, _ in groups for note in coding.notes)
    columns = {
        axis.name: {group: values[place] for group, values in zip(names, labels, strict=True)}
        for place, axis in enumerate(axes)
    }
    axis = Axis(name, names, Order.STATED, columns=columns)
    return Coding(axis, np.arange(len(names)), notes), positions
