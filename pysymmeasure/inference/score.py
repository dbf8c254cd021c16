"""The score interval of Tango (1998) for the share who move up, less the share who move down.

It is the one that R's contingencytables gives for a paired difference, on the counts up, stayed
and down. For a survey, we take those of the simple sample that is as precise, and Student's t.
That extension is our own, and so is the modified interval, which takes an exact limit near ±1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri, stdtr, stdtrit

from .._notes import Note
from .._types import Floats
from .clusters import LEAST_INTERVAL_DF, LEAST_STUDIED_DF, too_few_clusters
from .combined import CombinedLimits, OneSided, combined_margin
from .joint import Joint
from .samples import Estimate, WeightedSample
from .uncertainty import EXACT_RESOLUTION, Difference, Method
from .wald import Values

# They take the range from -1 to 1 down to the precision of a float.
BISECTIONS = 55
# By enumeration, the interval misses over 8% of the time only where at least this share moves one
# way, and fewer subjects than this do not.
NEARLY_ALL, FEWEST_EXCEPTIONS = 0.8, 3.5


def lower_limits(up: Values, down: Values, n: float, z: float) -> Values:
    """The least difference that the score test does not reject, from the shares up and down."""
    estimate = up - down
    limit, step = estimate, estimate + 1
    for _ in range(BISECTIONS):
        step = step / 2
        value = limit - step
        # Where the difference has this value, the likeliest share down solves a quadratic.
        linear = (2 - estimate) * value - up - down
        root = abs(linear**2 + 8 * down * value * (1 - value)) ** 0.5
        variance = ((root - linear) / 2 + value * (1 - value)) / n
        is_accepted = (estimate - value) ** 2 <= z * z * variance
        # One line serves a number and an array: the step is taken only where the value is accepted.
        limit = limit - step * is_accepted
    return limit


def _nearly_all(share: Values, n: float) -> Any:
    """Whether so many move one way, though not all, that the limit on that side stops short."""
    return (share >= NEARLY_ALL) & (share < 1) & ((1 - share) * n < FEWEST_EXCEPTIONS)


def modified_lower_limits(up: Values, down: Values, n: float, z: float) -> Any:
    """Where nearly all move down, the limit is no higher than the exact one for minus their share.

    That share is never less than the net shift down. Its limit is Clopper and Pearson's (1934).
    """
    limits, is_modified = lower_limits(up, down, n, z), _nearly_all(down, n)
    if not np.any(is_modified):
        return limits
    exact = betaincinv((1 - down) * n, down * n + 1, ndtr(-z)) - 1
    return np.where(is_modified, np.minimum(limits, exact), limits)


@dataclass(frozen=True)
class ScoreLimits(OneSided, Difference):
    """`up` and `down` are shares of `n`. The quantile is on `df`, of the design's `design_df`."""

    up: float
    down: float
    n: float
    df: float
    design_df: float
    is_modified: bool
    lowest, highest, resolution = -1.0, 1.0, EXACT_RESOLUTION

    @property
    def centre(self) -> float:
        return self.up - self.down

    def _lower(self, up: float, down: float, tail: float) -> float:
        z = -float(ndtri(tail) if math.isinf(self.df) else stdtrit(self.df, tail))
        formula = modified_lower_limits if self.is_modified else lower_limits
        return float(formula(up, down, self.n, z))

    def low(self, tail: float) -> float:
        return self._lower(self.up, self.down, tail)

    def high(self, tail: float) -> float:
        return 0.0 - self._lower(self.down, self.up, tail)

    def p_value(self, tail: float) -> float:
        """That of the score test of no shift, which is McNemar's on the moves up and down."""
        z = -abs(self.centre) * math.sqrt(self.n / (self.up + self.down)) if self.centre else 0
        return 2 * float(ndtr(z) if math.isinf(self.df) else stdtr(self.df, z))

    @property
    def stops_short(self) -> bool:
        """Whether one of Tango's limits is too far from ±1."""
        return bool(_nearly_all(max(self.up, self.down), self.n))

    @property
    def doubt(self) -> str | None:
        if self.stops_short and not self.is_modified:
            return (
                "When all but a few subjects move one way, it stops too far from ±1. The "
                '"modified_score" method does not.'
            )
        return too_few_clusters(self.design_df, LEAST_INTERVAL_DF)

    def doubts(self) -> list[Note]:
        if self.doubt is None:
            return []
        return [Note("score_unreliable", f"Do not rely on the score interval here. {self.doubt}")]

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        if self.doubt or self.df >= min(LEAST_STUDIED_DF, self.design_df / 2):
            return self.doubts()
        message = (
            f"A few large clusters or weights leave about {self.df:.0f} degrees of freedom. The "
            "interval and its p-value allow for that, and are more cautious than other tests."
        )
        return [Note("conservative_interval", message)]


class Score(Method):
    name = title = "score"
    resamples = False
    is_modified: ClassVar[bool] = False

    def why_not(self, estimate: Estimate) -> str | None:
        if estimate.statistic.moves(estimate.sample.column) is None:
            return "It is only for net_shift."
        return estimate.sample.why_not_resampled()

    def of(self, estimate: Estimate) -> ScoreLimits:
        sample, moves = estimate.sample, estimate.statistic.moves(estimate.sample.column)
        assert moves is not None
        up, down = (float(amount.item() / sample.cells.sum()) for amount in moves)
        size = math.nan
        if isinstance(sample, WeightedSample):
            size = sample.design_effects(estimate.own_gradient)[1]
        size = sample.effective_size if math.isnan(size) else size
        return ScoreLimits(up, down, float(size), sample.effective_df, sample.df, self.is_modified)

    def of_difference(self, both: Joint) -> CombinedLimits:
        return CombinedLimits.of(both, [*map(self.of, both.estimates)])

    def limits_of_batch(
        self, estimate: Estimate, tables: Floats, n: int, seeds: Sequence[int], tail: float
    ) -> Floats:
        moves = estimate.statistic.moves(tables)
        assert moves is not None
        up, down = (amounts / n for amounts in moves)
        z = -float(ndtri(tail))
        formula = modified_lower_limits if self.is_modified else lower_limits
        return np.array([formula(up, down, n, z), -formula(down, up, n, z)])

    def differences_of_batch(
        self,
        arms: Sequence[Estimate],
        tables: Sequence[Floats],
        n: int,
        seeds: Sequence[int],
        tail: float,
    ) -> Floats:
        pairs = list(zip(arms, tables, strict=True))
        first, second = (arm.statistic.values(cells) for arm, cells in pairs)
        one, other = (self.limits_of_batch(arm, cells, n, seeds, tail) for arm, cells in pairs)
        centres = np.array([first, second])
        below, above = (
            combined_margin(np.abs(limits - centres), np.abs(limits) == 1, np.eye(2))
            for limits in (np.array([one[0], other[1]]), np.array([one[1], other[0]]))
        )
        return np.array([first - second - below, first - second + above])


class ModifiedScore(Score):
    """Tango's, with an exact limit on the side to which all but a few subjects move."""

    name, title, is_modified = "modified_score", "modified score", True
