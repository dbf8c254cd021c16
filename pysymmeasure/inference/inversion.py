"""The inversion method, for one estimate and for a difference of two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from .._arguments import draw_seed
from .._notes import Note
from .._types import Seed
from .inverted import InvertedTest, occupied_pairs, too_sparse
from .samples import Estimate
from .uncertainty import Difference, Method, matching_p_value

MOST_CELLS = MOST_PAIRS = 10_000


@dataclass(frozen=True)
class Inversion(Method):
    """It keeps what it has solved, which serves both an interval and its differences."""

    seed: int
    _solved: dict[Estimate, InvertedTest] = field(default_factory=dict, init=False)
    name = title = "inversion"
    has_median = True

    @classmethod
    def seeded(cls, n_resamples: int, rng: Seed) -> Self:
        # One seed serves both samples of a difference, so that swapping them only changes the sign.
        return cls(n_resamples, draw_seed(rng))

    def of(self, estimate: Estimate) -> InvertedTest:
        if estimate not in self._solved:
            statistic, sample = estimate.reduced.statistic, estimate.reduced.sample
            self._solved[estimate] = InvertedTest(statistic, sample, self.n_resamples, self.seed)
        return self._solved[estimate]

    def of_difference(self, first: Estimate, second: Estimate) -> "CombinedLimits":
        return CombinedLimits(self.of(first), self.of(second))

    def why_not(self, estimate: Estimate) -> str | None:
        if reason := super().why_not(estimate):
            return reason
        if not estimate.statistic.range_is_known:
            return "It needs the measure's range: give define_measure its `bounds`."
        statistic, sample = estimate.reduced.statistic, estimate.reduced.sample
        pairs = occupied_pairs(statistic, sample.counts)
        if not pairs and (cells := len(sample.cells)) > MOST_CELLS:
            return f"It takes at most {MOST_CELLS:,} cells, and the table has {cells:,}."
        if (count := pairs.count if pairs else statistic.n_terms) > MOST_PAIRS:
            return f"It takes at most {MOST_PAIRS:,} pairs, and the measure has {count:,} here."
        return None


def is_conditional(estimate: Estimate) -> bool:
    """Whether the method conditions on the pairs' totals, which makes it fast and sound."""
    return bool(occupied_pairs(estimate.reduced.statistic, estimate.reduced.sample.counts))


def is_backed(estimate: Estimate) -> bool:
    """Whether the coverage study backs the method on a table as sparse as this one."""
    return not too_sparse(estimate.reduced.statistic, estimate.reduced.sample.counts)


@dataclass(frozen=True)
class CombinedLimits(Difference):
    """The interval of first - second, from the two intervals and median-unbiased estimates."""

    first: InvertedTest
    second: InvertedTest

    @property
    def median(self) -> float:
        return self.first.median - self.second.median

    def limits(self, tail: float) -> tuple[float, float]:
        return mover_low(self.first, self.second, tail), 0.0 - mover_low(
            self.second, self.first, tail
        )

    @property
    def least_p_value(self) -> float:
        return 2 / (self.first.n_resamples + 1)

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        return self.first.doubts() or self.second.doubts()

    def p_value(self, tail: float) -> float:
        a, b = (self.first, self.second) if self.median >= 0 else (self.second, self.first)
        return matching_p_value(lambda t: mover_low(a, b, t) > 0, tail, a.n_resamples)


def mover_low(first: InvertedTest, second: InvertedTest, tail: float) -> float:
    """The lower limit of first - second.

    The distances to the limits add in quadrature, as standard errors would. A limit at the end of
    the range was cut short and understates the spread, and then they add in full.
    """
    low, high = first.low(tail), second.high(tail)
    if low == first.lowest or high == second.highest:
        return low - high
    return first.median - second.median - math.hypot(first.median - low, high - second.median)
