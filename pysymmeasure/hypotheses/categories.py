"""For each category of a square table, the test that its row mirrors its column.

It is the test of symmetry on the pairs that the category is in, and allows for a design as that
does. It holds whatever the other pairs are like.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import NotApplicableError
from .._notes import Note
from .._types import Floats, Record
from ..formulas.pairs import transposed_cells
from ..results.result import kept, rows_of
from ..tables.data import TableData
from .chi_squared import chi_squared_tail
from .counts import require_counts
from .design_tests import pair_contrasts
from .flips import PairFlips, draws_for
from .reference import PValue, Reference, p_value_of
from .result import HypothesisTest
from .survey_test import survey_test
from .symmetry import pearson_term

# Those of a test's row that the row of a category takes.
FIELDS = ("method", "statistic", "df", "denominator_df", "p_value", "more", "notes")
# The categories share the work of so many exact tests.
FULL_EFFORTS = 4


@dataclass(frozen=True, eq=False)
class CategoryTests:
    """Nothing is drawn until a category's `columns` are read."""

    data: TableData
    reference: Reference

    @cached_property
    def notes(self) -> list[Note]:
        """Why there are no tests, if there are none."""
        try:
            if not self.data.is_survey:
                require_counts(self.data, "A test")
            for index in range(self.data.shape[0]):
                self._test(index)
        except NotApplicableError as error:
            return [Note.of_refusal("tests_left_out", error).after("The categories have no tests.")]
        return []

    def columns(self, index: int) -> Record:
        if self.notes:
            return {}
        (row,) = rows_of(self._test(index))
        own_notes = tuple(note for note in row.notes if note not in self.data.notes)
        return {name: getattr(row, name) for name in FIELDS} | {"notes": own_notes}

    def options(self, index: int) -> Record:
        """The arguments that give its p-value again."""
        return {} if self.notes else p_value_of(self._test(index)).options

    @kept
    def _test(self, index: int) -> HypothesisTest:
        if self.data.is_survey:
            contrasts = self._contrasts_of_all_pairs
            has_category = contrasts.reshape(*self.data.shape, -1)[index].any(axis=0)
            return survey_test(
                "symmetry",
                "Test of a category",
                self.data,
                contrasts[:, has_category],
                self.reference,
            )
        row, column = (np.delete(np.rint(x[index]), index) for x in self._table_and_transpose)
        # All the tests together take only a few times as long as the one of the whole table.
        effort, draws = min(1, FULL_EFFORTS / self.data.shape[0]), draws_for(self._pairs_with_data)
        flips = PairFlips(row, column, pearson_term, effort=effort, draws=draws)
        p_value = PValue(chi_squared_tail(flips.statistic, flips.df), flips, self.reference)
        return HypothesisTest(
            "symmetry",
            "bowker",
            statistic=flips.statistic,
            df=flips.df,
            p_value=p_value,
        )

    @cached_property
    def _table_and_transpose(self) -> tuple[Floats, Floats]:
        return self.data.array, self.data.array.T

    @cached_property
    def _pairs_with_data(self) -> int:
        sides = transposed_cells(self.data.shape).sides(self.data.cells)
        return int(np.count_nonzero(np.add(*sides)))

    @cached_property
    def _contrasts_of_all_pairs(self) -> Floats:
        return pair_contrasts(self.data)
