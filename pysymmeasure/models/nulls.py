"""G² under a fitted model, alone or given another: the parametric bootstrap.

Where a model leaves the totals of some sets of cells free, as a model of pairs does, the draws keep
them. Their number grows with the table, and drawing them too would make the test reject too often.
"""

from functools import cached_property

import numpy as np

from .._types import Bools
from ..hypotheses.reference import Null, are_large
from .refits import Refits

# The draws, and the most multiplications in one refit for which there are so many.
DRAWS = {1999: 4e6, 499: 3e7, 199: np.inf}
# The numbers that the refits of one block may hold.
BLOCK_SIZE = 2**18
# A refit is not exact, so a G² that is lower by this much is still a tie.
TIE = 1e-3
# By how many of its standard deviations a model's bend may move the statistic: for chi-squared to
# hold, and for a tangent that stands in for the general model to keep a test's level.
FLAT, NEARLY_FLAT, CANCELLING = 0.05, 0.15, 0.9


class FittedNull(Null):
    """The statistic is the G² of `simple`, less that of any `general`. Both have one centre."""

    def __init__(
        self, statistic: float, df: int, simple: Refits, general: Refits | None = None
    ) -> None:
        self._statistic, self._df, self._simple, self._general = statistic, df, simple, general
        self._models = [simple] if general is None else [simple, general]
        self.at_a_time = max(1, BLOCK_SIZE // max(model.size for model in self._models))

    @property
    def default_draws(self) -> int:  # type: ignore[override]
        steps = sum(model.steps for model in self._models)
        return next(count for count, most in DRAWS.items() if steps <= most)

    @cached_property
    def has_large_counts(self) -> bool:
        if self._df == 0:
            return self._statistic < TIE
        # The bends of two models cancel, as far as their rough values can show.
        bends = self._simple.bend, self._general.bend if self._general else 0
        if not max(bends) - CANCELLING * min(bends) < FLAT * (2 * self._df) ** 0.5:
            return False
        centre, leverages = self._simple.centre, self._simple.leverages
        if self._general:
            leverages = leverages - self._general.leverages
        # One subject in a cell would add its leverage over its count to X².
        kurtosis = (leverages[centre > 0] ** 2 / centre[centre > 0]).sum()
        return are_large(kurtosis, self._df)

    @property
    def can_be_drawn(self) -> bool:
        """A tangent gives too high a G², which in the general model would reject too often."""
        general = self._general
        if general is None or general.follows_bend or self._df == 0:
            return True
        return general.bend <= NEARLY_FLAT * (2 * self._df) ** 0.5

    def as_large(self, count: int, rng: np.random.Generator) -> Bools:
        tables, least = self._simple.drawn(count, rng), self._statistic - TIE
        statistics = self._simple.g_squared(tables, np.full(count, least))
        as_large = statistics >= least
        if self._general and as_large.any():
            room = statistics[as_large] - least
            as_large[as_large] = self._general.g_squared(tables[as_large], room) < room
        return as_large
