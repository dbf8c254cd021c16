"""Which columns of a file of records are the variables, and which holds the counts."""

import math
import re
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import Note, quoted
from .._types import Label, Record
from .._wording import arg
from ..tables.count_columns import COUNT_NAME, is_stage
from ..tables.frames import Sampled
from ..tables.identifiers import has_id_name, holds_categories, long_form_hint
from ..tables.labels import loose_key, tidy
from ..tables.limits import FEWEST_TO_JUDGE, MAX_CATEGORIES
from ..tables.roles import numbered_row
from ..tables.value_labels import ValueLabels
from .fields import is_missing
from .numbers import is_number
from .request import Request

_WEIGHT_NAME = re.compile(r"(.*[ _.])?(weights?|wts?|wgt|pweight|w)", re.I)
# Fewer rows than this can count 1, 2, 3 by chance, and more tell nothing new.
FEWEST_NUMBERED, MOST_NUMBERED = 5, 100
# So many subjects, each in a cell of their own, hardly fill a table by chance.
FEWEST_FOR_ANY_NAME = 9
Values = np.ndarray[Any, Any]


class Wanted(NamedTuple):
    """The columns to read. `labels` maps those of categories to any levels that the user gave.

    The `ids` are only searched for repeats, so any values serve that tell them apart.
    """

    variables: list[str]
    labels: dict[str, Any]
    amounts: list[str]
    ids: list[str]


class Records(Sampled):
    """A file of rows with named columns. `options` are those that say how it was read.

    `absent` has the texts of the variables that `read` took for missing values.
    """

    def __init__(self, names: Iterable[Any]) -> None:
        super().__init__(names)
        self.notes: list[Note] = []
        self.options: Record = {}
        self.value_labels: ValueLabels = {}
        self.declared_weight: str | None = None
        self.absent: tuple[str, ...] = ()

    @abstractmethod
    def sample(self, name: str) -> Values:
        """A column's values in some of the rows."""

    def first_values(self, name: str) -> "pd.Series[Any]":
        return pd.Series(self.sample(name))

    @abstractmethod
    def read(self, wanted: Wanted) -> pd.DataFrame: ...

    def place(self, row: int) -> str:
        """Where a row that was read is, for a message."""
        return numbered_row(row)


@dataclass(frozen=True)
class Choice:
    """It is made from a sample. `confirm` refuses the whole frame, if that does not bear it out."""

    variables: list[str]
    counts: str | None
    notes: tuple[Note, ...] = ()
    checks: tuple[Callable[[pd.DataFrame], None], ...] = ()

    def confirm(self, frame: pd.DataFrame) -> None:
        for check in self.checks:
            check(frame)


def choose_columns(records: Records, request: Request) -> Choice:
    """Fill in what the user left open, or say which option settles it."""
    chooser, counts = _Chooser(records, request), request.roles.counts
    are_subjects = request.layout == "subjects" or (not request.layout and request.roles.is_survey)
    if counts is None and not are_subjects:
        counts = chooser.counts()
    variables = request.variables or chooser.variables(counts)
    return Choice(variables, counts, tuple(chooser.notes), tuple(chooser.checks))


class _Chooser:
    """Looks at as few columns as it can. One without a name holds row numbers."""

    def __init__(self, records: Records, request: Request) -> None:
        self.records, self.request = records, request
        taken = {*map(records.written, request.names), ""}
        self.unasked = [name for name in dict.fromkeys(records.names) if name not in taken]
        self.notes: list[Note] = []
        self.checks: list[Callable[[pd.DataFrame], None]] = []

    @cached_property
    def ids(self) -> set[str]:
        return set(filter(self._is_id, self.unasked))

    @cached_property
    def free(self) -> list[str]:
        return [name for name in self.unasked if name not in self.ids]

    def _is_id(self, name: str) -> bool:
        if has_id_name(name) and not COUNT_NAME.fullmatch(name):
            return not self._holds_categories(name)
        if self.request.variables and self.records.is_repeated(name):
            return False
        column = self.records.sample(name)
        if len(pd.unique(column)) < len(column):
            return False
        first = column[:MOST_NUMBERED]
        counts_up = [str(tidy(x)) for x in first] == [str(i + 1) for i in range(len(first))]
        is_long = len(column) >= FEWEST_TO_JUDGE
        if COUNT_NAME.fullmatch(name):
            return counts_up and is_long
        return (counts_up and len(column) >= FEWEST_NUMBERED) or (
            is_long and not _is_numeric(column)
        )

    def _holds_categories(self, name: str) -> bool:
        if self.records.is_repeated(name):
            return False
        column = self.records.sample(name)
        return holds_categories(name, len(pd.unique(column)), len(column))

    def counts(self) -> str | None:
        """Only a list in which no row repeats has counts. Any other doubt is left to the check."""
        variables, is_list = self.request.variables, self.request.layout == "cells"
        named = [x for x in self.unasked if COUNT_NAME.fullmatch(x) and not self._is_id(x)]
        if not (named or is_list) and variables and not self._may_have_counts(variables):
            return None
        if len(named) == 1 and is_list:
            return named[0]
        single = (name for name in named or self.free if not self.records.is_repeated(name))
        numeric = [name for name in single if _is_numeric(self.records.sample(name))]
        if not (numeric or is_list):
            return None
        keys = variables or [name for name in self.free if name not in numeric[-1:]]
        refusal = InputError(
            f"The file may be a list of cells, with counts in "
            f"{quoted(numeric) or 'some column'}. Name that column in {arg('counts')}, or "
            f"give {arg('layout')} 'subjects' if each row is one subject. {long_form_hint()}"
        )
        is_only = len(numeric) == 1 or (bool(numeric) and not (named or variables))
        if is_list and is_only:
            return self._taken(numeric[-1])
        if is_list:
            raise refusal
        if named and is_only and not self.ids and self.request.roles.as_found:
            return self._taken(numeric[-1])
        if not self._lists_cells(keys, is_named=bool(named)):
            if named and not variables and not self._is_stage(numeric[-1], keys):
                raise refusal
            return None
        if not is_only or self.ids or not self._must_be_counts(numeric[-1], keys):
            raise refusal
        are_cells = partial(self._are_cells, keys, is_named=bool(named))
        self.checks.append(partial(_require, are_cells, refusal))
        return self._taken(numeric[-1])

    def _taken(self, name: str) -> str:
        if not COUNT_NAME.fullmatch(name):
            self.notes.append(Note("counts_guessed", f"The counts are those in {name!r}."))
        return name

    def _may_have_counts(self, variables: list[str]) -> bool:
        return not all(map(has_id_name, self.unasked)) and self._lists_cells(variables)

    def _sample_of(self, keys: list[str]) -> pd.DataFrame:
        names = [*keys, *self.request.roles.groups, *self.request.conditions]
        return pd.DataFrame({name: self.records.sample(name) for name in names})

    def _is_stage(self, name: str, keys: list[str]) -> bool:
        most_alike = self._sample_of(keys).value_counts(dropna=False).max() if keys else 0
        return is_stage(name, self.records.sample(name), most_alike)

    def _must_be_counts(self, name: str, keys: list[str]) -> bool:
        """A few subjects can each be in a cell of their own, and have an age or a stage."""
        sample, values = self._sample_of(keys), self.records.sample(name)
        is_complete = len(sample) == math.prod(sample.nunique(dropna=False))
        if COUNT_NAME.fullmatch(name):
            are_categories = set(values) <= set(sample[keys].to_numpy().flat)
            return name != "N" or is_complete or not are_categories
        is_long = is_complete and len(sample) >= FEWEST_FOR_ANY_NAME
        return (is_long or self.request.roles.as_found) and not self._may_be_other(name, keys)

    def _lists_cells(self, keys: list[str], *, is_named: bool = False) -> bool:
        return self._are_cells(keys, self._sample_of(keys), is_named=is_named)

    def _are_cells(self, keys: list[str], frame: pd.DataFrame, *, is_named: bool) -> bool:
        """In a list of cells no combination repeats, while the categories themselves do."""
        names = [*dict.fromkeys([*keys, *self.request.roles.groups, *self.request.conditions])]
        if not keys or filled_down(frame[names], keys).duplicated().any():
            return False
        have_repeats = all(frame[name].nunique(dropna=False) < len(frame) for name in keys)
        return is_named or (len(keys) > 1 and have_repeats)

    def _may_be_other(self, name: str, keys: list[str]) -> bool:
        """Whether a column may hold weights, or the responses of many subjects at a few visits."""
        values, *sizes = (len(pd.unique(self.records.sample(key))) for key in (name, *keys))
        are_subjects = max(sizes) >= max(FEWEST_TO_JUDGE, 3 * min(sizes), 3 * values)
        return are_subjects or _WEIGHT_NAME.fullmatch(name) is not None

    def variables(self, counts: str | None) -> list[str]:
        free = [name for name in self.free if name != counts]
        if weights := [name for name in free if _WEIGHT_NAME.fullmatch(name)]:
            raise InputError(
                f"The file has a column {weights[0]!r}. If it holds sampling weights, name it in "
                f"{arg('weights')}; if not, name the columns to use in {arg('variables')}."
            )
        refusal = InputError(
            f"Name the columns to use in {arg('variables')}. The file has "
            f"{quoted(self.records.names)}. {long_form_hint()}"
        )
        if not free or (len(free) > 2 and any(map(has_id_name, free))):
            raise refusal
        if len(free) > 2 and not counts:
            # The two ends of a sorted file may have only some of a column's categories.
            sample = pd.DataFrame({name: self.records.sample(name) for name in free})
            _require(partial(_share_categories, free, of=min), refusal, sample)
            self.checks.append(partial(_require, partial(_share_categories, free, of=max), refusal))
        elif len(free) > 2:
            self.checks.append(partial(_require, partial(_all_vary, free), refusal))
        return free


def _require(
    holds: Callable[[pd.DataFrame], bool], refusal: InputError, frame: pd.DataFrame
) -> None:
    if not holds(frame):
        raise refusal


def _share_categories(names: list[str], frame: pd.DataFrame, *, of: Callable[..., int]) -> bool:
    """Whether the first column and each other share most `of` the smaller set, or the larger."""
    first, *rest = (_categories(frame[name]) for name in names)
    return all(len(first & other) > of(len(first), len(other)) / 2 for other in rest)


def _all_vary(names: list[str], frame: pd.DataFrame) -> bool:
    return all(len(_categories(frame[name])) > 1 for name in names)


def _categories(column: "pd.Series[Any]") -> set[Label]:
    labels = map(tidy, pd.unique(column)[: 2 * MAX_CATEGORIES])
    return {loose_key(x) for x in labels if x is not None and not is_missing(str(x))}


def _is_numeric(column: Values) -> bool:
    labels = [label for label in map(tidy, pd.unique(column)[:1000]) if label is not None]
    return bool(labels) and all(is_number(str(label)) for label in labels)


def filled_down(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Repeat a label that a list of cells gives only once, at the top of its rows."""
    gaps = {key: (frame[key].isna() | (frame[key] == "")).to_numpy() for key in keys}
    outer = [key for key in keys[:-1] if gaps[key].mean() >= 0.5 and not gaps[key][0]]
    if not outer or not frame[outer[0]][~gaps[outer[0]]].is_unique:
        return frame
    # A row with no label at all shows that an empty one is a missing value here.
    if np.all(list(gaps.values()), axis=0).any():
        return frame
    filled = frame.assign(**{key: frame[key].mask(gaps[key]).ffill() for key in outer})
    return frame if filled.duplicated(keys).any() else filled
