"""Columns that say whose a row is."""

import re
from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, quoted
from .._wording import arg
from .frames import Names
from .labels import tidy

_NAME = re.compile(
    r"(.*[ _.])?(id|no\.?|nr)|#|[pu]id|(?-i:.*[a-z]I[Dd])"
    r"|(u?subj(ect)?|patient|pat|participant|respondent|person|case|record)(id)?",
    re.I,
)
# Of a longer column only this many rows are looked at, which finds any sizeable share of repeats.
MOST_ROWS = 100_000
MOST_ID_COLUMNS = 5


def has_id_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def long_form_hint() -> str:
    options = f"{arg('id')}, {arg('occasion')} and {arg('response')}"
    return f"For a row per subject and visit or rater, give {arg('long_form', default=options)}."


def id_columns(columns: Names, used: Container[str]) -> list[str]:
    found = [name for name in columns.names if has_id_name(name) and name not in used]
    return [name for name in found if not columns.is_repeated(name)][:MOST_ID_COLUMNS]


def repeated_ids(columns: Mapping[str, "pd.Series[Any]"]) -> list[Note]:
    """Warn when rows that were counted as subjects share an ID."""
    repeats = list(map(_repeats, columns, columns.values()))
    # One column that tells all rows apart shows that the others name households, sites or the like.
    return repeats[0] if repeats and all(repeats) else []


def _repeats(name: str, column: "pd.Series[Any]") -> list[Note]:
    ids = column.dropna() if isinstance(column.dtype, pd.CategoricalDtype) else column
    if len(ids) > MOST_ROWS:
        rows = np.random.default_rng(0).integers(len(ids), size=MOST_ROWS)
        ids = ids.iloc[np.union1d(rows, np.arange(1000))]
    ids = ids.dropna()
    repeats = ids[ids.duplicated()]
    # A few values in many rows, as in `site_id`, name groups and not subjects.
    if repeats.empty or ids.nunique() < min(10, len(ids) / 4):
        return []
    message = (
        f"Each row was counted as a subject, but {name!r} repeats, as "
        f"{quoted([tidy(repeats.iloc[0])])} "
        "does. Rows of one subject are not independent, so standard errors and comparisons of "
        f"groups can be wrong. {long_form_hint()}"
    )
    return [Note("repeated_ids", message)]
