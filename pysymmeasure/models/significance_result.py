"""The result of a test."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._notes import Note
from .._types import Record
from ..formulas.pairs import transposed_cells
from ..inference.binomial import holm_adjusted, pair_p_values
from ..reporting.blocks import Block
from ..reporting.numbers import AtMost, plain
from ..reporting.reportable import Reportable
from ..tables.data import TableData
from .layout import flat_frame, significance_blocks

_METHODS = {
    "bowker": "Bowker's",
    "likelihood_ratio": "Likelihood-ratio",
    "exact": "Exact conditional",
    "stuart_maxwell": "Stuart-Maxwell",
    "bhapkar": "Bhapkar's",
}


class HypothesisTest(Reportable):
    """A test of a model.

    Attributes
    ----------
    hypothesis, method, title : str
    statistic : float
    df : int or None
        None for an exact test.
    p_value : float
    n : int
    notes : tuple of Note
    """

    def __init__(
        self,
        hypothesis: str,
        method: str,
        statistic: float,
        df: int | None,
        p_value: float,
        data: TableData,
        notes: Sequence[Note],
    ) -> None:
        self.hypothesis, self.method = hypothesis, method
        self.title = f"{_METHODS[method]} test of {hypothesis.replace('_', ' ')}"
        self.statistic, self.df, self.p_value, self.n = statistic, df, float(p_value), data.n
        self.notes = (*data.notes, *notes)
        self._data, self._shown_p_value = data, p_value

    @property
    def pairs(self) -> pd.DataFrame:
        """Each cell against its mirror: the exact p-value, and Holm's over the pairs with data."""
        pairs = transposed_cells(self._data.shape)
        first, second = pairs.sides(np.rint(self._data.cells))
        names = pairs.labels(self._data.axes)
        p_values, adjusted = pair_p_values(first, second), np.ones(len(pairs))
        adjusted[first + second > 0] = holm_adjusted(p_values[first + second > 0])
        return pd.DataFrame(
            {
                "first": names[0],
                "second": names[1],
                "first_total": first,
                "second_total": second,
                "p_value": p_values,
                "holm_p_value": adjusted,
            }
        )

    def to_dict(self) -> Record:
        """Return plain values for strict JSON, without the pairs."""
        return {
            "hypothesis": self.hypothesis,
            "method": self.method,
            "statistic": plain(self.statistic),
            "df": self.df,
            "p_value": plain(self.p_value),
            "p_value_is_bound": isinstance(self._shown_p_value, AtMost),
            "n": self.n,
            "notes": [note.to_dict() for note in self.notes],
        }

    def to_frame(self) -> pd.DataFrame:
        """Return one row."""
        return flat_frame([self.to_dict()])

    def _quantities(self) -> dict[str, float]:
        return {"statistic": self.statistic, "df": self.df or 0, "p_value": self.p_value}

    def _blocks(self) -> list[Block]:
        return significance_blocks(self, self._shown_p_value)
