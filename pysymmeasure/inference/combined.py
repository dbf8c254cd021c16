"""The interval of a difference from the intervals of its two estimates.

This is the method of variance estimates recovery, MOVER (Zou and Donner, 2008): the distances to
the limits combine as standard errors would. How it treats the ends of the range and an estimated
correlation is our own.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._notes import Note
from .._types import Floats
from .joint import Joint
from .samples import Estimate
from .uncertainty import Difference, Uncertainty, matching_p_value

# A correlation is lowered as by this many more subjects, whose two values are unrelated.
UNRELATED_SUBJECTS = 3
# A centre, one limit, and the end of the range on that side.
Side = tuple[Floats | float, Floats | float, float]


class OneSided(Uncertainty):
    """Limits that can be asked for one at a time. They lie around `centre`, within a range."""

    lowest: float
    highest: float
    # How near to 0 a limit is taken, in standard errors, to find the p-value of a difference.
    resolution: float

    @property
    @abstractmethod
    def centre(self) -> float: ...

    @property
    @abstractmethod
    def least_tail(self) -> float:
        """The smallest that its limits can tell from 0."""

    @abstractmethod
    def low(self, tail: float) -> float: ...

    @abstractmethod
    def high(self, tail: float) -> float: ...

    @abstractmethod
    def doubts(self) -> list[Note]:
        """`doubt` as a note."""

    def limits(self, tail: float) -> tuple[float, float]:
        return self.low(tail), self.high(tail)


@dataclass(frozen=True)
class CombinedLimits(Difference):
    """For first - second."""

    first: OneSided
    second: OneSided
    correlation: float

    @property
    def median(self) -> float | None:
        return None if self.first.median is None else self.first.centre - self.second.centre

    def limits(self, tail: float) -> tuple[float, float]:
        low = mover_low(self.first, self.second, tail, self.correlation)
        return low, 0.0 - mover_low(self.second, self.first, tail, self.correlation)

    @property
    def least_p_value(self) -> float:
        return 2 * max(self.first.least_tail, self.second.least_tail)

    @property
    def doubt(self) -> str | None:
        return self.first.doubt or self.second.doubt

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        notes = self.first.doubts() or self.second.doubts()
        if self.correlation and any(
            side.low(tail) == side.lowest or side.high(tail) == side.highest
            for side in (self.first, self.second)
        ):
            message = (
                "One estimate's interval reaches the end of its range, so the correlation could "
                "not be used for both limits. The interval is wider than it need be."
            )
            notes = [*notes, Note("conservative_interval", message)]
        return notes

    def p_value(self, tail: float) -> float:
        larger, smaller = sorted((self.first, self.second), key=lambda side: -side.centre)
        return matching_p_value(
            lambda tried: mover_low(larger, smaller, tried, self.correlation),
            larger.centre - smaller.centre,
            tail,
            self.least_p_value / 2,
            max(larger.resolution, smaller.resolution),
        )


def mover_low(first: OneSided, second: OneSided, tail: float, correlation: float) -> float:
    """The lower limit of first - second that leaves out `tail`."""
    below = first.centre, first.low(tail), first.lowest
    above = second.centre, second.high(tail), second.highest
    return float(combined_low(below, above, correlation))


def combined_low(first: Side, second: Side, correlation: float) -> Floats:
    """The lower limit of first - second, from the first's lower limit and the second's upper.

    A limit at the end of the range was cut short and understates the spread, and then the two
    distances add in full.
    """
    (first_centre, low, lowest), (second_centre, high, highest) = first, second
    below, above = first_centre - low, high - second_centre
    square = np.maximum(below**2 + above**2 - 2 * correlation * below * above, 0)
    is_cut = (low == lowest) | (high == highest)
    return np.where(is_cut, low - high, first_centre - second_centre - np.sqrt(square))


def cautious_correlation(both: Joint) -> float:
    """When few subjects differ between two visits, the estimated correlation is too near 1.

    Without a gradient it is not known, and the widest interval is taken.
    """
    correlation = float(both.correlations[0, 1])
    if math.isnan(correlation):
        return -1
    if correlation <= 0:
        return correlation
    subjects = min(map(_subjects_behind_variance, both.estimates))
    return correlation * subjects / (subjects + UNRELATED_SUBJECTS)


def _subjects_behind_variance(estimate: Estimate) -> float:
    """(Σ g²)² / Σ g⁴, summed over subjects."""
    counts = estimate.sample.counts[:, 0]
    squares = np.where(counts > 0, estimate.own_gradient[:, 0], 0) ** 2
    return float((counts @ squares) ** 2 / (counts @ squares**2))
