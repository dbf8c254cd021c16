"""What inference needs of any function of a table."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from .._types import Bools, Floats
from .numerical import one_cell_moved, roughly_differentiated
from .ranges import Range
from .scores import Score

# The fractional parts of its multiples are spread evenly, and never repeat.
_GOLDEN_RATIO = (5**0.5 - 1) / 2
# To see whether a statistic is constant, it is tried on this many uneven tables, whose log cells
# lie within this of 0. Then up to about this many cells in turn get a million times the rest.
UNEVEN_TABLES, LOG_SPREAD = 64, 6
MOST_TRIED_CELLS, DOMINANCE = 1000, 1e6


class Statistic(ABC):
    """A scale-free function of a table, evaluated on a column per table. NaN means undefined.

    Past `linearize`, the methods say what is known of its sampling behaviour: by default, nothing.
    """

    @property
    @abstractmethod
    def range(self) -> Range: ...

    @property
    def range_is_known(self) -> bool:
        return True

    @property
    def exact(self) -> bool:
        """Whether the gradient comes from a formula, and not from differences."""
        return True

    @property
    def is_slow(self) -> bool:
        """Whether a function of the user's is called for each table in turn."""
        return False

    @property
    def could_be_vectorized(self) -> bool:
        return False

    @abstractmethod
    def values(self, cells: Floats) -> Floats:
        """The value for each table."""

    @abstractmethod
    def linearize(self, cells: Floats) -> tuple[Floats, Floats]:
        """The values and the gradient g in the cell probabilities p. Σ p g is 0."""

    def slopes(self, cells: Floats) -> tuple[Floats, Floats]:
        """The same, where the gradient only has to show the way."""
        if self.exact:
            return self.linearize(cells)
        return roughly_differentiated(self.values, cells)

    @property
    def n_terms(self) -> int:
        """How many terms it works through for a table, beside the cells."""
        return 0

    @property
    def cap(self) -> "Statistic | None":
        """A statistic that this one never exceeds, and that is easier to estimate."""
        return None

    @property
    def is_size_of_sums(self) -> bool:
        """Whether it measures the size of the imbalances between sums of several cells."""
        return False

    def lacks_a_term(self, counts: Floats) -> bool:
        """Whether one table has no data on a term that weighs much, however rare it is."""
        return False

    def smoothed(self, counts: Floats, amount: float) -> Floats:
        """Cell probabilities, after adding about `amount` to each cell."""
        tables = counts + amount * unevenness(len(counts))[:, np.newaxis]
        return tables / tables.sum(axis=0)

    def independent_pairs(self, counts: Floats) -> tuple[Score, Floats, Floats] | None:
        """Its score and sides, if it is the arithmetic mean of a rising score of disjoint pairs."""
        return None

    def moves(self, cells: Floats) -> tuple[Floats, Floats] | None:
        """The amounts that move up and down, if it is the difference of their shares."""
        return None

    def decisive_pairs(self, counts: Floats) -> tuple[Floats, Floats]:
        """The counts of the pairs of which any one, if tied, puts the value at its lowest."""
        return counts[:0], counts[:0]

    def least_detectable(self, counts: Floats, z: float) -> Floats | None:
        """The value of a population that lies `z` standard errors from the lowest value."""
        return None

    def has_few_data(self, counts: Floats) -> Bools:
        """Whether the counts are too small for a normal approximation."""
        return np.zeros(counts.shape[1], dtype=bool)

    def bias(self, counts: Floats) -> Floats | None:
        """About how far the estimate lies above the true value, near the model."""
        return None


def unevenness(count: int) -> Floats:
    """Fixed factors from 0.9 to 1.1. They break ties, which have no gradient to follow."""
    return 0.9 + 0.2 * (np.arange(count) * _GOLDEN_RATIO % 1)


def uneven_tables(n_cells: int) -> Iterator[Floats]:
    """Fixed tables whose cells span five orders of magnitude, each as a column."""
    places = np.arange(1.0, n_cells + 1)[:, np.newaxis]
    return (np.exp(LOG_SPREAD * np.sin(k * places**2)) for k in range(1, UNEVEN_TABLES + 1))


def is_constant(statistic: Statistic, n_cells: int, value: float) -> bool:
    """Whether it has this value on some very uneven tables, and on those that one cell rules."""

    def agree(values: Floats) -> bool:
        return bool((np.abs(values - value) <= 1e-12 * max(abs(value), 1e-3)).all())

    if not all(agree(statistic.values(table)) for table in uneven_tables(n_cells)):
        return False
    even = unevenness(n_cells)[:, np.newaxis]
    stride = 1 + n_cells // MOST_TRIED_CELLS
    tried = np.arange(1, n_cells + 1)[:, np.newaxis] % stride == 0
    return agree(one_cell_moved(statistic.values, even, tried, even * DOMINANCE * n_cells))
