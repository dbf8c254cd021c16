"""All that an analysis found. The models are fitted when they are first asked for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from .._errors import NotApplicableError
from .._notes import Note
from ..measures.rows import EstimateRow
from ..models.counts import require_counts
from ..models.declaration import MODELS
from ..models.fitting import ModelFit
from ..tables.data import TableData
from ..tables.table import Table, data_of
from .differences import DifferenceRow
from .selection import LeftOut

MOST_FITTED_CELLS = 400


@dataclass(frozen=True, eq=False)
class Findings:
    """`fitted` names the groups to whose tables models are fitted."""

    tables: Mapping[str | None, Table]
    rows: Sequence[EstimateRow]
    differences: Sequence[DifferenceRow]
    left_out: Sequence[LeftOut]
    notes: tuple[Note, ...]
    seed: int | None
    fitted: Sequence[str | None]

    @cached_property
    def fits(self) -> list[tuple[str | None, ModelFit]]:
        """Every model that suits each group's table."""
        fits = []
        for group in self.fitted:
            data = data_of(self.tables[group])
            for name in MODELS:
                for order in (
                    range(1, len(data.axes)) if name == "marginal_point_symmetry" else [None]
                ):
                    with suppress(NotApplicableError):
                        fits.append((group, ModelFit(name, data, order, "adjusted")))
        return fits


def why_no_fits(data: TableData, n: int | None) -> Note | None:
    """The note for a table to which an analysis fits no model."""
    if n not in (None, data.n):
        return Note("fits_left_out", "A model fit needs counts, and these cells are proportions.")
    try:
        require_counts(data, "A model fit")
    except NotApplicableError as error:
        return Note("fits_left_out", str(error))
    if data.codes is None and len(data.cells) <= MOST_FITTED_CELLS:
        return None
    message = f"Model fits are left out past {MOST_FITTED_CELLS} cells. fit_model takes more."
    return Note("fits_left_out", message)
