"""What tests and fits need of a table."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from .._errors import NotApplicableError
from .._notes import Note, warn_of_changes
from ..tables.absent import absent_cells, absent_refusal
from ..tables.data import TableData
from ..tables.order import arranged
from ..tables.table import TableLike, data_of

DfRule: TypeAlias = Literal["adjusted", "nominal"]
DF_RULES = get_args(DfRule)


def require_counts(data: TableData, name: str) -> None:
    """Refuse cells that a likelihood for counts does not describe."""
    if data.is_survey:
        raise NotApplicableError(
            f"{name} is not valid for weighted data or a design: it would take them for a simple "
            "sample, and reject far too often. The measures take such data, and so do the default "
            "tests of symmetry and of marginal homogeneity. The exact test takes clusters."
        )
    if data.n is None:
        raise NotApplicableError(f"{name} needs counts, and these cells are not whole numbers.")


def tested_table(
    table: TableLike, name: str, *, ordered: bool = False, two_way: bool = True
) -> TableData:
    """A table of counts or of a survey, with the same categories for all its variables."""
    given = data_of(table)
    if not given.is_survey:
        require_counts(given, name)
    data = arranged(given, name, square=True, ordered=ordered, two_way=two_way)
    if data.missing_cells is not None:
        codes = np.unravel_index(np.flatnonzero(absent_cells(data)), data.shape)
        if np.ptp(codes, axis=0).any():
            raise absent_refusal(name, data)
    warn_of_changes(data.notes[len(given.notes) :])
    return data


def df_notes(df: int, nominal_df: int, rule: str) -> list[Note]:
    """Say so when empty cells make the two counts of degrees of freedom differ."""
    if df == nominal_df:
        return []
    message = f"Empty cells leave {df:,} of the {nominal_df:,} nominal degrees of freedom."
    if rule == "nominal":
        message = f"The p-value uses the nominal df, and is conservative. {message}"
    return [Note("df_reduced", message)]
