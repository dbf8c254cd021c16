"""The inversion method, for one estimate and for a difference of two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from .._arguments import draw_seed
from .._notes import Note
from .._types import Seed
from .equivalents import equivalents, variance_df
from .inverted import InvertedTest, occupied_pairs, too_sparse
from .joint import Joint
from .samples import Estimate, WeightedSample
from .uncertainty import Difference, Method, Uncertainty, matching_p_value, normal_tail

MOST_CELLS = MOST_PAIRS = 10_000
# The coverage study has no design with fewer degrees of freedom.
LEAST_STUDIED_DF = 10


@dataclass(frozen=True)
class Inversion(Method):
    """It keeps what it has solved, which serves both an interval and its differences."""

    seed: int
    _solved: dict[Estimate, "Inverted"] = field(default_factory=dict, init=False)
    name = title = "inversion"
    has_median = True

    @classmethod
    def seeded(cls, n_resamples: int, rng: Seed) -> Self:
        # One seed serves both samples of a difference, so that swapping them only changes the sign.
        return cls(n_resamples, draw_seed(rng))

    def of(self, estimate: Estimate) -> "Inverted":
        if estimate not in self._solved:
            own = estimate.reduced
            tests = [
                InvertedTest(own.statistic, x, self.n_resamples, self.seed)
                for x in equivalents(own)
            ]
            is_survey = isinstance(own.sample, WeightedSample)
            self._solved[estimate] = (
                UnderDesign(tests, variance_df(own), own.sample.df) if is_survey else tests[0]
            )
        return self._solved[estimate]

    def of_difference(self, both: Joint) -> "CombinedLimits":
        correlation = float(both.correlations[0, 1])
        first, second = map(self.of, both.estimates)
        # Without a gradient the correlation is not known, and the widest interval is taken.
        return CombinedLimits(first, second, -1 if math.isnan(correlation) else correlation)

    def why_not(self, estimate: Estimate) -> str | None:
        if reason := super().why_not(estimate):
            return reason
        if not estimate.statistic.range_is_known:
            return "It needs the measure's range: give define_measure its `bounds`."
        statistic, sample = estimate.reduced.statistic, estimate.reduced.sample
        pairs = occupied_pairs(statistic, sample)
        if not pairs and (cells := len(sample.cells)) > MOST_CELLS:
            return f"It takes at most {MOST_CELLS:,} cells, and the table has {cells:,}."
        if (count := pairs.count if pairs else statistic.n_terms) > MOST_PAIRS:
            return f"It takes at most {MOST_PAIRS:,} pairs, and the measure has {count:,} here."
        return None


def is_conditional(estimate: Estimate) -> bool:
    """Whether the method conditions on the pairs' totals, which makes it fast and sound."""
    return bool(occupied_pairs(estimate.reduced.statistic, estimate.reduced.sample))


def is_backed(estimate: Estimate) -> bool:
    """Whether the coverage study backs the method on a table as sparse as this one."""
    return not too_sparse(estimate.reduced.statistic, estimate.reduced.sample)


class UnderDesign(Uncertainty):
    """The values that are not rejected in every one of a survey's equivalent simple samples."""

    def __init__(self, tests: Sequence[InvertedTest], df: float, design_df: float) -> None:
        self.tests, self.df, self.design_df = tests, df, design_df
        first = tests[0]
        self.lowest, self.highest, self.n_resamples = first.lowest, first.highest, first.n_resamples

    @property
    def median(self) -> float:
        return self.tests[0].median

    def _tail(self, tail: float) -> float:
        """The resamples cannot see a smaller one, and would never reject."""
        return max(normal_tail(tail, self.df), min(tail, 1 / (self.n_resamples + 1)))

    def low(self, tail: float) -> float:
        return min(test.low(self._tail(tail)) for test in self.tests)

    def high(self, tail: float) -> float:
        return max(test.high(self._tail(tail)) for test in self.tests)

    def limits(self, tail: float) -> tuple[float, float]:
        return self.low(tail), self.high(tail)

    def doubts(self) -> list[Note]:
        message = (
            f"Do not rely on the inversion interval here. The design has {self.design_df:g} "
            "degrees of freedom, and the method has not been shown to hold below "
            f"{LEAST_STUDIED_DF}."
        )
        is_small = self.design_df < LEAST_STUDIED_DF
        return self.tests[0].doubts() or [Note("inversion_unreliable", message)] * is_small

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        (low, high), own = self.limits(tail), self._tail(tail)
        widest = max(self.tests, key=lambda test: test.high(own))
        is_inside = low <= widest.estimate <= high
        notes = [
            note
            for note in widest.notes(own, known)
            if not (is_inside and note.code == "estimate_outside_interval")
        ]
        return list(dict.fromkeys([*self.doubts(), *notes]))


Inverted = InvertedTest | UnderDesign


@dataclass(frozen=True)
class CombinedLimits(Difference):
    """The interval of first - second, from the two intervals and median-unbiased estimates."""

    first: Inverted
    second: Inverted
    correlation: float

    @property
    def median(self) -> float:
        return self.first.median - self.second.median

    def limits(self, tail: float) -> tuple[float, float]:
        low = mover_low(self.first, self.second, tail, self.correlation)
        return low, 0.0 - mover_low(self.second, self.first, tail, self.correlation)

    @property
    def least_p_value(self) -> float:
        return 2 / (self.first.n_resamples + 1)

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        notes = self.first.doubts() or self.second.doubts()
        if self.correlation and any(
            own.low(tail) == own.lowest or own.high(tail) == own.highest
            for own in (self.first, self.second)
        ):
            message = (
                "One estimate's interval reaches the end of its range, so the correlation could "
                "not be used for both limits. The interval is wider than it need be."
            )
            notes = [*notes, Note("conservative_interval", message)]
        return notes

    def p_value(self, tail: float) -> float:
        a, b = (self.first, self.second) if self.median >= 0 else (self.second, self.first)
        return matching_p_value(
            lambda t: mover_low(a, b, t, self.correlation) > 0, tail, a.n_resamples
        )


def mover_low(first: Inverted, second: Inverted, tail: float, correlation: float) -> float:
    """The lower limit of first - second.

    The distances to the limits combine as standard errors would. A limit at the end of
    the range was cut short and understates the spread, and then they add in full.
    """
    low, high = first.low(tail), second.high(tail)
    if low == first.lowest or high == second.highest:
        return low - high
    p, q = first.median - low, high - second.median
    return first.median - second.median - math.sqrt(max(p * p + q * q - 2 * correlation * p * q, 0))
