"""All that an analysis found. The models are fitted when they are first asked for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .._errors import NotApplicableError
from .._notes import Note
from .._types import Record
from ..inference.joint import Joint
from ..measures.declaration import Setting
from ..measures.estimate import MeasureEstimate
from ..measures.rows import EstimateRow
from ..models.counts import require_counts
from ..models.declaration import MODELS
from ..models.fitting import ModelFit
from ..models.significance_result import HypothesisTest
from ..tables.data import TableData
from ..tables.table import Table, data_of
from .differences import DifferenceRow
from .families import Family
from .intervals import IntervalOptions
from .joint import equality_test, joint_notes
from .parts import Part
from .selection import LeftOut

MOST_FITTED_CELLS, MOST_FITTED_TABLES = 400, 200
# A test that all are equal is left out for more tables than this.
MOST_EQUAL = 50


class Equality(NamedTuple):
    family: Family
    setting: Setting
    test: HypothesisTest


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows, differences and fits know a part by its name. `fitted` names those that get fits."""

    parts: Mapping[str | None, Part]
    families: Sequence[Family]
    rows: Sequence[EstimateRow]
    differences: Sequence[DifferenceRow]
    left_out: Sequence[LeftOut]
    notes: tuple[Note, ...]
    options: IntervalOptions
    fitted: Sequence[str | None]
    n: int | None
    summary_seed: int
    # Whether the user left the choice of intervals open.
    free_to_resample: bool

    @property
    def tables(self) -> dict[str | None, Table]:
        return {name: part.table for name, part in self.parts.items()}

    @property
    def seed(self) -> int | None:
        return self.options.seed if any(own.resamples for own in self.options.methods()) else None

    def place(self, name: str | None) -> Record:
        """The fields that say which part something is about."""
        part = self.parts[name]
        return {"group": part.group} | ({"pair": part.pair_name} if part.pair else {})

    @cached_property
    def by_part(self) -> dict[str | None, list[EstimateRow]]:
        found: dict[str | None, list[EstimateRow]] = {name: [] for name in self.parts}
        for row in self.rows:
            found[row.group].append(row)
        return found

    @cached_property
    def equalities(self) -> list[Equality]:
        """For each setting, and each family of more than two tables."""
        found = []
        for family in (own for own in self.families if 2 < len(own.members) <= MOST_EQUAL):
            by_setting: dict[Setting, dict[str, MeasureEstimate]] = {}
            for row in (
                row for name in family.members for row in self.by_part[name] if row.defined
            ):
                by_setting.setdefault(row.setting, {})[str(row.group)] = row.origin
            for setting, named in by_setting.items():
                if len(named) == len(family.members):
                    test = equality_test(Joint(list(named.values())), joint_notes(named))
                    found.append(Equality(family, setting, test))
        return found

    @cached_property
    def fits(self) -> list[tuple[str | None, ModelFit]]:
        """Every model that suits each group's table."""
        fits = []
        for group in self.fitted:
            data = data_of(self.parts[group].table)
            for name in MODELS:
                for order in (
                    range(1, len(data.axes)) if name == "marginal_point_symmetry" else [None]
                ):
                    with suppress(NotApplicableError):
                        fits.append((group, ModelFit(name, data, order, "adjusted")))
        return fits


def why_no_fits(data: TableData, n: int | None, tables: int) -> Note | None:
    """The note for a table to which an analysis fits no model."""
    if n not in (None, data.n):
        return Note("fits_left_out", "A model fit needs counts, and these cells are proportions.")
    try:
        require_counts(data, "A model fit")
    except NotApplicableError as error:
        return Note("fits_left_out", str(error))
    if tables > MOST_FITTED_TABLES:
        return Note("fits_left_out", f"Model fits are left out past {MOST_FITTED_TABLES} tables.")
    if data.codes is None and len(data.cells) <= MOST_FITTED_CELLS:
        return None
    message = f"Model fits are left out past {MOST_FITTED_CELLS} cells. fit_model takes more."
    return Note("fits_left_out", message)
