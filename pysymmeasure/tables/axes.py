"""A variable's categories, and where their order comes from."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, TypeVar

import numpy as np

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, Question, listing, quoted
from .._types import Ints, Label
from .._wording import arg
from .labels import (
    all_numeric,
    as_number,
    exact_key,
    loose_key,
    may_differ,
    sort_key,
    spelling,
    tidy,
)
from .limits import check_categories

T = TypeVar("T")


class Order(Enum):
    """What is known about the order of the categories, from the most to the least."""

    STATED = auto()  # by `levels`, an ordered categorical or value labels
    NUMERIC = auto()
    CONFIRMED = auto()  # by the numbers in the labels, or by `ordered=True`
    LAID_OUT = auto()  # as a labelled cross-table has them
    UNLABELLED = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Axis:
    """One variable of a table.

    `vouched` says that the user listed the categories. `codes` has the number behind each label
    that only names one, as in Stata and SPSS. A `nominal` variable's order is only for showing it.
    Groups that combine several columns have `columns`: by column, each group's value in it.
    """

    name: str
    levels: tuple[Label, ...]
    order: Order
    vouched: bool = field(default=False, compare=False)
    codes: Mapping[Label, float] = field(default_factory=dict, compare=False)
    nominal: bool = False
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)

    def __len__(self) -> int:
        return len(self.levels)

    @property
    def numbers(self) -> list[float | None]:
        """Each category's code or numeric value, if it has one."""
        return [self.codes.get(x) if self.codes else as_number(x) for x in self.levels]

    @classmethod
    def unlabelled(cls, name: str, size: int) -> "Axis":
        """Number the categories from 1, as the papers do."""
        return cls(name, tuple(range(1, size + 1)), Order.UNLABELLED)


@dataclass(frozen=True, eq=False)
class Coding:
    """An axis, and the position on it of each raw label: -1 for a missing one."""

    axis: Axis
    positions: Ints
    notes: tuple[Note, ...] = ()


def default_names(count: int) -> list[str]:
    return ["row", "column"] if count == 2 else [f"X{index + 1}" for index in range(count)]


def checked_names(variables: Any, count: int) -> list[str]:
    """Return one distinct name per variable."""
    names = [str(name) for name in as_list(variables)]
    if len(names) != count:
        raise InputError(
            f"{arg('variables')} has {len(names)} names, but the table has {count} variables."
        )
    if len(set(names)) < count:
        raise InputError(f"{arg('variables')} must be distinct; got {quoted(names)}.")
    return names


def levels_by_variable(levels: Any, names: Sequence[str]) -> list[tuple[Label, ...] | None]:
    """Spread `levels` over the variables: one sequence for all, one each, or a mapping by name."""
    if levels is None:
        return [None] * len(names)
    if isinstance(levels, Mapping):
        given = {str(name): value for name, value in levels.items()}
        if unknown := [name for name in given if name not in names]:
            raise InputError(
                f"{arg('levels')} names {quoted(unknown)}, but the variables are {quoted(names)}."
            )
        return [_checked_levels(given[name]) if name in given else None for name in names]
    items = _in_order(levels)
    if len(items) == len(names) and all(isinstance(i, list | tuple | np.ndarray) for i in items):
        return [_checked_levels(item) for item in items]
    return [_checked_levels(items)] * len(names)


def by_name(given: Sequence[Any], names: Sequence[str]) -> dict[str, Any]:
    """What was given for each variable, as a mapping that leaves the others alone."""
    return {name: labels for name, labels in zip(names, given, strict=True) if labels}


def spread(
    split: Callable[[Any, Sequence[str]], list[T]], value: Any, names: list[str], groups: list[str]
) -> list[T]:
    """`split` over the variables and then the groups. What names no variable is not for groups."""
    if isinstance(value, Mapping):
        return split(value, [*names, *groups])
    return split(value, names) + split(None, groups)


def _in_order(levels: Any) -> list[Any]:
    if isinstance(levels, set | frozenset):
        raise InputError(f"{arg('levels')} cannot be a set, which has no order. Give a list.")
    return as_list(levels)


def _checked_levels(levels: Any) -> tuple[Label, ...]:
    items = _in_order(levels)
    labels = tuple(label for label in map(tidy, items) if label is not None)
    nested = any(isinstance(item, list | tuple | np.ndarray | Set) for item in items)
    if not labels or len(labels) < len(items) or nested:
        raise InputError(f"{arg('levels')} must list the categories, with none missing or empty.")
    check_categories("levels", len(labels))
    if len(set(map(spelling, labels))) < len(labels):
        raise InputError(f"{arg('levels')} lists a category twice: {quoted(labels)}.")
    return labels


def positional_axis(name: str, size: int, levels: tuple[Label, ...] | None) -> Axis:
    """An axis for categories that have no labels of their own."""
    check_categories(name, size)
    if levels is None:
        return Axis.unlabelled(name, size)
    if len(levels) != size:
        raise InputError(
            f"{arg('levels')} has {len(levels)} labels for {name!r}, which has {size} categories. "
            "A table without labels needs exactly one for each."
        )
    return Axis(name, levels, Order.STATED, vouched=True)


def recode(axis: Axis, levels: tuple[Label, ...] | None) -> Coding:
    """Put an existing axis on `levels`, or leave it as it is."""
    if levels is None:
        return Coding(axis, np.arange(len(axis)))
    if axis.order is Order.UNLABELLED:
        coding = Coding(positional_axis(axis.name, len(axis), levels), np.arange(len(axis)))
    else:
        coding = code_labels(axis.name, axis.levels, Order.STATED, levels)
    return replace(coding, axis=replace(coding.axis, nominal=axis.nominal))


def code_labels(
    name: str,
    raw: Sequence[Any],
    order: Order,
    levels: tuple[Label, ...] | None,
    unused: Set[int] = frozenset(),
) -> Coding:
    """Make an axis from the distinct raw labels of a variable.

    `order` says what the sequence of `raw` is worth. Labels at the `unused` positions have no
    data, so they need not be in `levels`.
    """
    check_categories(name, len(raw))
    labels = [tidy(value) for value in raw]
    vouched = levels is not None
    if levels is None:
        firsts: dict[Label, Label] = {}
        for label in labels:
            if label is not None:
                firsts.setdefault(loose_key(label), label)
        levels = tuple(firsts.values())
        if order is not Order.STATED and all_numeric(levels):
            order = Order.NUMERIC
        if order in (Order.NUMERIC, Order.UNKNOWN):
            levels = tuple(sorted(levels, key=sort_key))
    else:
        order = Order.STATED
    return _place(Axis(name, levels, order, vouched), labels, unused)


def _places_by(key: Callable[[Label], Label], levels: Sequence[Label]) -> dict[Label, int]:
    """The place of each key, or -1 if several levels have it."""
    places: dict[Label, int] = {}
    for index, level in enumerate(map(key, levels)):
        places[level] = -1 if level in places else index
    return places


def _place(axis: Axis, labels: list[Label | None], unused: Set[int]) -> Coding:
    """Each label goes to the level that it matches most closely."""
    spelled, exact, loose = (_places_by(x, axis.levels) for x in (spelling, exact_key, loose_key))
    positions = np.full(len(labels), -1)
    outside: list[Label] = []
    merged: dict[Label, Label] = {}
    spellings = {spelling(label) for label in labels if label is not None}
    for index, label in enumerate(labels):
        if label is None:
            continue
        closest = exact.get(exact_key(label), loose.get(loose_key(label), -1))
        positions[index] = spelled.get(spelling(label), closest)
        if positions[index] < 0:
            outside += [] if index in unused else [label]
            continue
        level = axis.levels[positions[index]]
        # The level 0.5 may well stand for "0.50". It is "1.1" beside "1.10" that may be two codes.
        is_second_spelling = spelling(level) in spellings and spelling(level) != spelling(label)
        if is_second_spelling or exact_key(label) != exact_key(level):
            merged[label] = level
    if outside:
        raise InputError(
            f"{axis.name!r} has values that are not in {arg('levels')}: {quoted(outside)}. The "
            f"levels are {quoted(axis.levels)}. Add the values to {arg('levels')}, list them in "
            f"{arg('missing')} to drop them, or correct the data."
        )
    return Coding(axis, positions, merge_notes(axis.name, merged, are_listed=axis.vouched))


def merge_notes(name: str, merged: Mapping[Label, Label], *, are_listed: bool) -> tuple[Note, ...]:
    """`merged` has the category that each other spelling was taken for."""
    if not merged:
        return ()
    doubtful = [pair for pair in merged.items() if may_differ(*pair)]
    if doubtful and not are_listed:
        message = (
            f"{name!r} has both {quoted(doubtful[0][::-1])}, which may be one category or two. "
            f"List the categories in {arg('levels')}: both to keep them apart, or one to count "
            "them together."
        )
        return (Question(message),)
    pairs = listing(f"{label!r} as {level!r}" for label, level in merged.items())
    message = f"In {name!r}, labels that differ only in spelling were counted together: {pairs}."
    return (Note("labels_merged", message),)
