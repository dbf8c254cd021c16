"""The kappa of Cohen (1960), with a cost for each disagreement."""

from dataclasses import dataclass

import numpy as np

from .._types import Floats
from .ranges import Range
from .statistic import Statistic
from .sums import Margins, Shape


@dataclass(frozen=True)
class Kappa(Statistic):
    """1 less the mean cost of a subject's two ratings, over that of two subjects' ratings."""

    shape: Shape
    power: float

    @property
    def range(self) -> Range:
        """The ratio of the two costs is at most 2 or, past the power 2, 2^(power - 1)."""
        return Range(1 - 2 ** max(self.power - 1, 1.0), 1.0, 0.0)

    def values(self, cells: Floats) -> Floats:
        return self._with_chance_costs(cells)[0]

    def linearize(self, cells: Floats) -> tuple[Floats, Floats]:
        values, by_chance, given_category = self._with_chance_costs(cells)
        of_margins = Margins(self.shape).pull_back(given_category - by_chance / 2, cells)
        with np.errstate(all="ignore"):
            return values, ((1 - values) * of_margins - self._costs.reshape(-1, 1)) / by_chance

    def _with_chance_costs(self, cells: Floats) -> tuple[Floats, Floats, Floats]:
        """The values, the mean cost by chance, and that given each category of X and then of Y."""
        with np.errstate(all="ignore"):
            shares = cells / cells.sum(axis=0)
            rows, columns = Margins(self.shape)(shares).reshape(2, self.shape[0], -1)
            given_row, given_column = self._costs @ columns, self._costs @ rows
            by_chance = (rows * given_row).sum(axis=0)
            values = 1 - self._costs.ravel() @ shares / by_chance
        in_range = values.clip(self.range.lowest, 1)
        return in_range, by_chance, np.concatenate([given_row, given_column])

    @property
    def _costs(self) -> Floats:
        steps = np.arange(self.shape[0], dtype=float)
        gaps = np.abs(steps - steps[:, np.newaxis])
        return np.where(gaps > 0, gaps**self.power, 0)
