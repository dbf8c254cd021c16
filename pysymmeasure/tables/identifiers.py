"""Columns that say whose a row is."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import Note, Question
from .._types import Ints
from .._wording import arg
from .data import TableData
from .frames import Names
from .roles import RowNamer

# A column with such a name may also hold that person's answer, as "case" does beside "control".
_NOUN = r"u?subj(ect)?|patient|pat|participant|respondent|person|case|record"
_SET = r"(match(ed|ing)?[ _.]?)?(set|pair)([ _.]?(id|no))?|match(id)?"
_NAME = re.compile(
    rf"(.*[ _.])?(id|no\.?|nr)|#|[pu]id|(?-i:.*[a-z]I[Dd])|({_NOUN})(id)?|{_SET}", re.I
)
SEVERAL_CONTROLS = (
    "Several controls for a case are not supported: use conditional logistic regression, such as "
    "R's survival::clogit, or the Mantel-Haenszel test."
)
# Of a longer column only this many rows are looked at, which finds any sizeable share of repeats.
MOST_ROWS, FIRST_ROWS = 100_000, 1000
FEWEST_SUBJECTS = 10
MOST_ID_COLUMNS = 5


def has_id_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def holds_categories(name: str, distinct: int, rows: int) -> bool:
    """Whether a column that is named like an ID has too few values to be one."""
    return re.fullmatch(_NOUN, name, re.I) is not None and _are_few(distinct, rows)


def _are_few(distinct: int, rows: int) -> bool:
    return distinct < rows and (distinct <= 2 or distinct < min(FEWEST_SUBJECTS, rows / 4))


def long_form_hint() -> str:
    options = f"{arg('id')}, {arg('occasion')} and {arg('response')}"
    return f"For a row per subject and visit or rater, give {arg('long_form', default=options)}."


def id_columns(columns: Names, used: Container[str]) -> list[str]:
    names = [name for name in columns.names if has_id_name(name) and name not in used]
    return [name for name in names if not columns.is_repeated(name)][:MOST_ID_COLUMNS]


def with_ids_judged(
    data: TableData,
    columns: Mapping[str, "pd.Series[Any]"],
    name_row: RowNamer,
    groups: Ints | None,
) -> TableData:
    """Ask if rows that were counted as subjects share an ID. `groups` has each row's group."""
    repeats = {name: _first_repeat(column) for name, column in columns.items()}
    # One column that tells all rows apart shows that the others name households, sites or the like.
    if not repeats or None in repeats.values():
        return data
    name = next(iter(repeats))
    if groups is not None and not _repeats_in_a_group(columns[name], groups):
        return sharing_ids(data, name)
    message = (
        f"{name!r} repeats, as in {name_row(repeats[name] or 0)}, so a row may not be a subject. "
        f"{long_form_hint()} For several pairs of each subject, give {name!r} as "
        f"{arg('clusters')}. If the rows are different subjects, leave that column out: in a file, "
        f"with {arg('skip_columns')}."
    )
    is_matched = re.fullmatch(_SET, name, re.I) is not None
    return data.noted(Question(f"{message} {SEVERAL_CONTROLS}" if is_matched else message))


def sharing_ids(data: TableData, name: str) -> TableData:
    """Only a comparison of the groups depends on whether they have the same subjects."""
    message = f"The same values of {name!r} occur in several groups. Each group counts its own."
    return replace(data, shared_id=name).noted(Note("ids_in_several_groups", message))


def check_groups_apart(data: TableData, within: Sequence[str]) -> None:
    if data.shared_id and not (within or data.as_found):
        remedy = f"add its column to {arg('id')}"
        if not data.long:
            remedy = f"leave that column out: in a file, with {arg('skip_columns')}"
        raise InputError(
            f"The same values of {data.shared_id!r} occur in several groups, which then cannot be "
            f"compared. If they are the same subjects, name the column that parts them in "
            f"{arg('within')}. If the numbers start again in each arm or centre, {remedy}."
        )


def _repeats_in_a_group(column: "pd.Series[Any]", groups: Ints) -> bool:
    rows = _sampled_rows(len(column))
    pairs = pd.DataFrame({"id": column.iloc[rows].to_numpy(), "group": groups[rows]})
    return bool(pairs.dropna().duplicated().any())


def _sampled_rows(count: int) -> Ints:
    """All rows or, of very many, the first and a random share of the others."""
    if count <= MOST_ROWS:
        return np.arange(count)
    is_taken = np.zeros(count, dtype=bool)
    is_taken[np.random.default_rng(0).integers(count, size=MOST_ROWS)] = True
    is_taken[:FIRST_ROWS] = True
    return np.flatnonzero(is_taken)


def _first_repeat(column: "pd.Series[Any]") -> int | None:
    rows = _sampled_rows(len(column))
    ids = column.iloc[rows].set_axis(rows).dropna()
    is_repeat = ids.duplicated().to_numpy()
    # A few values in many rows, as in `site_id`, name groups and not subjects.
    if not is_repeat.any() or _are_few(int((~is_repeat).sum()), len(ids)):
        return None
    return int(ids.index[is_repeat][0])
