"""Which columns of a file of records are the variables, and which holds the counts."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import Note, quoted
from .._wording import arg
from ..tables.identifiers import has_id_name, long_form_hint
from ..tables.labels import loose_key, tidy
from ..tables.limits import FEWEST_TO_JUDGE
from ..tables.records import COUNT_NAME
from .fields import is_missing
from .numbers import is_number
from .records import Records
from .request import Request

_WEIGHT_NAME = re.compile(r"(.*[ _.])?(weights?|wts?|wgt|pweight|w)", re.I)
Values = np.ndarray[Any, Any]


@dataclass(frozen=True)
class Choice:
    variables: list[str]
    counts: str | None
    notes: tuple[Note, ...] = ()


def choose_columns(records: Records, request: Request) -> Choice:
    """Fill in what the user left open, or say which option settles it."""
    chooser, counts = _Chooser(records, request), request.roles.counts
    notes: tuple[Note, ...] = ()
    if (
        counts is None
        and (request.layout or ("subjects" if request.roles.is_survey else "")) != "subjects"
    ):
        counts, notes = chooser.counts()
    return Choice(request.variables or chooser.variables(counts), counts, notes)


class _Chooser:
    """Looks at as few columns as it can. One without a name holds row numbers."""

    def __init__(self, records: Records, request: Request) -> None:
        self.records, self.request = records, request
        taken = {*request.names, ""}
        self.unasked = [name for name in dict.fromkeys(records.names) if name not in taken]

    @cached_property
    def ids(self) -> set[str]:
        return {name for name in self.unasked if self._is_id(name)}

    @cached_property
    def free(self) -> list[str]:
        return [name for name in self.unasked if name not in self.ids]

    def _is_id(self, name: str) -> bool:
        if has_id_name(name) and not COUNT_NAME.fullmatch(name):
            return True
        if self.request.variables and self.records.is_repeated(name):
            return False
        column = self.records.sample(name)
        if len(pd.unique(column)) < len(column):
            return False
        numbered = [str(tidy(x)) for x in column] == [str(i + 1) for i in range(len(column))]
        if COUNT_NAME.fullmatch(name):
            return numbered and len(column) >= FEWEST_TO_JUDGE
        return (numbered and len(column) > 4) or (
            len(column) >= FEWEST_TO_JUDGE and not _is_numeric(column)
        )

    def counts(self) -> tuple[str | None, tuple[Note, ...]]:
        variables, is_list = self.request.variables, self.request.layout == "cells"
        named = [x for x in self.unasked if COUNT_NAME.fullmatch(x) and not self._is_id(x)]
        if not (named or is_list) and variables and not self._lists_cells(variables):
            return None, ()
        if len(named) == 1 and (is_list or not self.ids):
            return named[0], ()
        numeric = [
            x
            for x in self.free
            if not self.records.is_repeated(x) and _is_numeric(self.records.sample(x))
        ]
        candidates = named or numeric[-1:]
        keys = variables or [name for name in self.free if name not in candidates]
        if not (named or is_list or (candidates and self._lists_cells(keys))):
            return None, ()
        only_one = len(candidates) == 1 and (variables is None or len(numeric) == 1)
        if only_one and (is_list or not (self.ids or self._may_be_other(candidates[0], keys))):
            message = (
                f"Took {candidates[0]!r} for the counts. If it is not, give {arg('counts')} or "
                f"{arg('layout')}."
            )
            return candidates[0], (Note("counts_guessed", message),)
        where = quoted(named or numeric) or "some column"
        raise InputError(
            f"The file may be a list of cells, with counts in {where}. Name that column in "
            f"{arg('counts')}, or give {arg('layout')} 'subjects' if each row is one subject. "
            + long_form_hint()
        )

    def _lists_cells(self, keys: list[str]) -> bool:
        """In a list of cells no combination repeats, while the categories themselves do."""
        names = [*keys, *self.request.roles.groups]
        frame = pd.DataFrame({name: self.records.sample(name) for name in names})
        if len(keys) < 2 or filled_down(frame, keys).duplicated().any():
            return False
        if not self.records.is_short:
            frame = self.records.load(dict.fromkeys(names), {})
        distinct = not filled_down(frame, keys).duplicated().any()
        return distinct and all(frame[name].nunique(dropna=False) < len(frame) for name in keys)

    def _may_be_other(self, name: str, keys: list[str]) -> bool:
        """Whether a column may hold weights, or the responses of many subjects at a few visits."""
        sizes = [len(pd.unique(self.records.sample(key))) for key in (name, *keys)]
        are_subjects = max(sizes[1:]) >= max(FEWEST_TO_JUDGE, 3 * min(sizes[1:]), 3 * sizes[0])
        return are_subjects or _WEIGHT_NAME.fullmatch(name) is not None

    def variables(self, counts: str | None) -> list[str]:
        free = [name for name in self.free if name != counts]
        if weights := [name for name in free if _WEIGHT_NAME.fullmatch(name)]:
            raise InputError(
                f"The file has a column {weights[0]!r}. If it holds sampling weights, name it in "
                f"{arg('weights')}; if not, name the columns to use in {arg('variables')}."
            )
        related = bool(free) if len(free) < 3 or counts else self._share_categories(free)
        if not related:
            raise InputError(
                f"Name the columns to use in {arg('variables')}. The file has "
                f"{quoted(self.records.names)}. {long_form_hint()}"
            )
        return free

    def _share_categories(self, names: list[str]) -> bool:
        found = [_categories(self.records.sample(name)) for name in names]
        if not (self.records.is_short or _are_alike(found)) and max(map(len, found)) < 100 > len(
            names
        ):
            # The first rows of a sorted file have few of the categories.
            frame = self.records.load(dict.fromkeys(names), {})
            found = [_categories(frame[name]) for name in names]
        return _are_alike(found)


def _are_alike(sets: list[set[Any]]) -> bool:
    first, *rest = sets
    return all(2 * len(first & other) > max(len(first), len(other)) for other in rest)


def _is_numeric(column: Values) -> bool:
    labels = map(tidy, pd.unique(column)[:1000])
    return all(is_number(str(label)) for label in labels if label is not None) and not all(
        column == ""
    )


def _categories(column: Any) -> set[Any]:
    labels = map(tidy, pd.unique(column)[:10_000])
    return {loose_key(x) for x in labels if x is not None and not is_missing(str(x))}


def filled_down(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Repeat a label that a list of cells gives only once, at the top of its rows."""
    gaps = {key: (frame[key].isna() | (frame[key] == "")).to_numpy() for key in keys}
    outer = [key for key in keys[:-1] if 2 * gaps[key].sum() >= len(frame) and not gaps[key][0]]
    if not outer or not frame[outer[0]][~gaps[outer[0]]].is_unique:
        return frame
    filled = frame.assign(**{key: frame[key].mask(gaps[key]).ffill() for key in outer})
    return frame if filled.duplicated(keys).any() else filled
