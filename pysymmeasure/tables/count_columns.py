"""Whether rows that were counted as subjects may be a list of cells, with their counts unused."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from .._notes import Question
from .._wording import arg
from .data import TableData, are_counts
from .frames import Sampled
from .identifiers import has_id_name
from .labels import as_number
from .limits import FEWEST_TO_JUDGE

COUNT_NAME = re.compile(
    r"_?(n|freq|frequency|frequencies|counts?|patients|subjects|people|persons)_?", re.I
)
_MAY_BE_COUNTS = re.compile(r".*(freq|count).*", re.I)
# N is also the stage of the lymph nodes, which has no more values than this.
MOST_STAGES = 6
FEWEST_CELLS = 4


def is_stage(name: str, values: Iterable[object], most_alike: int) -> bool:
    """Whether a column called N is a variable. `most_alike` rows share their categories."""
    return name.lower() == "n" and len(set(values)) <= MOST_STAGES and most_alike > 2


def count_questions(data: TableData, others: Sampled, unused: list[str]) -> Iterator[Question]:
    """In a list of cells each cell is there once, or once for each value of some other column."""
    repeats = data.head_counts().cells
    repeats = repeats[repeats > 0]
    is_even = (
        len(repeats) >= FEWEST_CELLS
        and repeats.min() == repeats.max()
        and all(len(axis) < len(repeats) for axis in data.variables)
    )
    if data.is_survey and not is_even:
        return
    may_be_unnamed = is_even and not (data.is_survey or any(map(has_id_name, unused)))
    codes = {as_number(level) for axis in data.variables for level in axis.levels}
    for name in unused:
        is_named = COUNT_NAME.fullmatch(name) is not None
        if not (is_named or may_be_unnamed) or others.is_repeated(name):
            continue
        column = others.first_values(name).astype(object).dropna()
        column = column[column != ""]
        values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        numbers_the_rows = len(values) >= FEWEST_TO_JUDGE and (np.diff(values) == 1).all()
        if len(values) == 0 or not (values >= 0).all() or numbers_the_rows:
            continue
        if is_named:
            most_alike = int(repeats.max(initial=0))
            # Rows that were repeated by their counts often keep that column.
            is_expanded = most_alike > 2 and set(values) <= set(repeats)
            may_be_counts = is_even or not (is_expanded or is_stage(name, values, most_alike))
        else:
            are_own = are_counts(values) and not set(values) <= codes
            may_be_counts = bool(are_own or _MAY_BE_COUNTS.fullmatch(name))
        if may_be_counts:
            no_counts = arg("counts=False")
            yield Question(
                f"The rows may be a list of cells, with their counts in {name!r}. If so, give that "
                f"as {arg('counts')}. If each row is one subject, give {no_counts}."
            )
