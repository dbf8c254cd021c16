"""Which columns of a file of records are the variables, and which holds the counts."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._errors import InputError
from .._notes import Note, quoted
from .._wording import arg
from ..tables.labels import loose_key, tidy
from ..tables.records import COUNT_NAME, FEWEST_IDS, find_column
from .numbers import is_number

_WEIGHT_NAME = re.compile(r"(.*[ _.])?(weights?|wts?|wgt|pweight|w)", re.I)
_ID_NAME = re.compile(
    r"(.*[ _.])?(id|no\.?|nr)|(u?subj(ect)?|patient|pat|participant|respondent|case|record)(id)?|#",
    re.I,
)


@dataclass(frozen=True)
class Columns:
    variables: list[str]
    counts: str | None
    notes: tuple[Note, ...] = ()


def has_id_name(name: str) -> bool:
    return _ID_NAME.fullmatch(name) is not None


def choose_columns(
    frame: pd.DataFrame,
    variables: list[str] | None,
    counts: str | None,
    others: list[str],
    layout: str | None,
) -> Columns:
    """Fill in what the user left open, or say which option settles it.

    `others` are the columns of weights and of groups. A column without a name holds row numbers.
    """
    for name in variables or ():
        find_column(frame, name, "variables")
    taken = {*(variables or ()), *others, counts, ""}
    free = [name for name in dict.fromkeys(frame.columns) if name not in taken]
    ids = [name for name in free if _is_id(name, find_column(frame, name, "variables"))]
    free = [name for name in free if name not in ids]
    notes: tuple[Note, ...] = ()
    if counts is None and layout != "subjects":
        counts, notes = _count_column(frame, variables, free, ids, others, layout)
        free = [name for name in free if name != counts]
    return Columns(variables or _variables(frame, free, counts), counts, notes)


def _is_id(name: str, column: "pd.Series[Any]") -> bool:
    if COUNT_NAME.fullmatch(name):
        return len(column) >= FEWEST_IDS and list(map(str, column)) == _row_numbers(len(column))
    distinct = column.nunique() == len(column)
    if not distinct or has_id_name(name):
        return has_id_name(name)
    numbered = len(column) > 4 and list(map(str, column)) == _row_numbers(len(column))
    return numbered or (len(column) >= FEWEST_IDS and not _is_numeric(column))


def _row_numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _is_numeric(column: "pd.Series[Any]") -> bool:
    return all(is_number(str(value)) for value in column.dropna().unique()[:1000])


def _count_column(
    frame: pd.DataFrame,
    variables: list[str] | None,
    free: list[str],
    ids: list[str],
    others: list[str],
    layout: str | None,
) -> tuple[str | None, tuple[Note, ...]]:
    named = [name for name in free if COUNT_NAME.fullmatch(name)]
    if len(named) == 1 and (layout == "cells" or not ids):
        return named[0], ()
    numeric = [name for name in free if _is_numeric(frame[name])]
    candidates = named or numeric[-1:]
    keys = variables or [name for name in free if name not in candidates]
    # In a list of cells no combination repeats, while the categories themselves do.
    listed = (
        bool(candidates)
        and len(keys) > 1
        and all(frame[name].nunique() < len(frame) for name in keys)
        and not frame.duplicated([*keys, *others]).any()
    )
    if not (named or listed or layout == "cells"):
        return None, ()
    only_one = len(named) < 2 and len(candidates) == 1 and (variables is None or len(numeric) == 1)
    if only_one and (layout == "cells" or not (ids or _WEIGHT_NAME.fullmatch(candidates[0]))):
        message = (
            f"Took {candidates[0]!r} for the counts. If it is not, give {arg('counts')} or "
            f"{arg('layout')}."
        )
        return candidates[0], (Note("counts_guessed", message),)
    where = quoted(named or numeric) or "some column"
    raise InputError(
        f"The file may be a list of cells, with counts in {where}. Name that column in "
        f"{arg('counts')}, or give {arg('layout')} 'subjects' if each row is one subject."
    )


def _variables(frame: pd.DataFrame, free: list[str], counts: str | None) -> list[str]:
    if weights := [name for name in free if _WEIGHT_NAME.fullmatch(name)]:
        raise InputError(
            f"The file has a column {weights[0]!r}. If it holds sampling weights, name it in "
            f"{arg('weights')}; if not, name the columns to use in {arg('variables')}."
        )
    if len(free) > 2 and counts is None:
        first, *rest = (_categories(frame[name]) for name in free)
        related = all(2 * len(first & other) > max(len(first), len(other)) for other in rest)
    else:
        related = bool(free)
    if not related:
        raise InputError(
            f"Name the columns to use in {arg('variables')}. The file has {quoted(frame.columns)}."
        )
    return free


def _categories(column: "pd.Series[Any]") -> set[Any]:
    labels = map(tidy, column.unique()[:10_000])
    return {loose_key(label) for label in labels if label is not None}
