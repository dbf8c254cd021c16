"""What every kind of file offers, once it is known to hold rows of records."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note
from ..tables.frames import Names
from ..tables.records import numbered_row
from ..tables.value_labels import ValueLabels


class Records(Names, ABC):
    """Guesses are made from a sample, and then only the needed columns are read in full."""

    # Whether the sample has every row.
    is_short: bool = True
    declared_weight: str | None = None

    def __init__(self, names: Any) -> None:
        super().__init__(names)
        self.notes: list[Note] = []

    @abstractmethod
    def sample(self, name: str) -> np.ndarray[Any, Any]:
        """A column's values in the first rows."""

    @abstractmethod
    def load(
        self, labels: Mapping[str, Any], amounts: Mapping[str, bool], ids: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Read columns in full.

        `labels` maps columns of categories to any levels that the user gave, and `amounts` says of
        columns of numbers whether they are weights. The `ids` are only searched for repeats, so
        some of their values may come back as missing.
        """

    def value_labels(self) -> ValueLabels:
        return {}

    def place(self, row: int) -> str:
        """Where a loaded row is, for a message."""
        return numbered_row(row)
