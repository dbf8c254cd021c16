"""The tests of the inversion interval for a mean of scores over disjoint pairs. Nothing is drawn.

Given the pairs' totals, each pair is binomial. So the estimate is a sum of independent terms, whose
distribution is computed. Normal noise stands for the chance in the totals. The method is our own.

Empty pairs play no part, and pairs with the same counts are worked on once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from .._types import Floats, Ints
from ..formulas.means import Arithmetic
from ..formulas.scores import Score
from ..formulas.statistic import Statistic
from .convolution import LEAST_TAIL, MOST_ENUMERATED, Tails, Terms, tails
from .equivalents import Equivalent
from .samples import Sample, WeightedSample
from .tails import HIGH, LOW, Tests
from .uncertainty import COMPUTED_RESOLUTION

# With more pairs than this, the small imbalances that chance gives each of them add up.
MANY_PAIRS = 32
# A smaller standard deviation of the estimate is rounding error: all pairs have one score.
LEAST_SPREAD = 1e-14
# A binomial count is further from its mean than so many standard deviations, and so many subjects
# more, with a chance below 1e-13.
BINOMIAL_REACH, BINOMIAL_MARGIN = 7.5, 8
# A pair with more outcomes than its part of MOST_ENUMERATED, or than this, has evenly spaced ones.
LEAST_OUTCOMES = 128
# With log odds beyond this, the largest sample has nobody on the other side.
MOST_LOG_ODDS = 80
# A limit is solved for to within this many standard errors.
PRECISION = 1e-5
# The search for a limit gives up after so many doublings of its step.
MOST_DOUBLINGS = 200


class Start(NamedTuple):
    """How the imbalance is shared out among the pairs.

    Adding little to both sides leaves it in the rare pairs, and adding much moves it to the common
    ones. A pair that is less than about `evidence` standard errors from a tie gets almost none.
    """

    addition: float
    evidence: float = 0


IN_RARE_PAIRS, IN_BETWEEN, IN_COMMON_PAIRS = Start(0.05), Start(0.5), Start(5)
IN_CLEAR_PAIRS = Start(5, 4)


@dataclass(frozen=True, eq=False)
class OccupiedPairs:
    """The kinds of pair in one table. They are sorted, so the categories' order has no effect.

    `repeats` pairs have the same total, the same gap between their sides and the same weight in
    the mean. The weights of all pairs add up to the effective number of subjects.
    """

    score: Score
    totals: Floats
    gaps: Floats
    weights: Floats
    repeats: Ints

    @classmethod
    def of(cls, statistic: Statistic, sample: Sample) -> "OccupiedPairs | None":
        """The pairs of one table, if the test can condition on their totals."""
        squares = sample.squares if isinstance(sample, Equivalent | WeightedSample) else None
        columns = sample.counts if squares is None else np.column_stack([sample.cells, squares])
        if (independent := statistic.independent_pairs(columns)) is None:
            return None
        score, first, second = independent
        is_occupied = (first + second)[:, 0] > 0
        sides = np.array([first[is_occupied], second[is_occupied]])
        if squares is None:
            if (np.abs(sides - np.rint(sides)) > 1e-6 + 1e-12 * sides).any():
                return None
            sides = np.rint(sides[:, np.rint(sides).any(axis=(0, 2))])
        if not sides.size:
            return None
        totals, gaps = sides.sum(axis=0)[:, 0], np.abs(sides[0] - sides[1])[:, 0]
        weights = totals
        if squares is not None:
            # Each pair becomes a binomial sample of Kish's effective size, (Σw)² / Σw².
            of_pairs = sides.sum(axis=0)[:, 1]
            weights = totals * max(totals.sum() / of_pairs.sum(), 1 / totals.sum())
            sizes = np.maximum(1, np.rint(totals * totals / of_pairs))
            totals, gaps = sizes, gaps / totals * sizes
        pairs = np.array([totals, gaps, weights])[:, np.lexsort((weights, gaps, totals))]
        firsts = np.flatnonzero(np.diff(pairs, prepend=-1).any(axis=0))
        totals, gaps, weights = pairs[:, firsts]
        return cls(score, totals, gaps, weights, np.diff(firsts, append=pairs.shape[1]))

    @property
    def count(self) -> int:
        return int(self.repeats.sum())

    def value(self, log_odds: Floats) -> float:
        """The measure in the population whose pairs have these log odds."""
        return float(Arithmetic()(self._scores(log_odds), self.weights * self.repeats))

    def tails(self, log_odds: Floats) -> Tails:
        """How the estimates of samples from that population lie to this table's."""
        fewer, chances, pair = _binomial_outcomes(self.totals, log_odds)
        values = self._terms(fewer, self.totals[pair], self.weights[pair])
        terms = Terms(values, chances, pair, self._observed, self.repeats)
        return tails(terms, self._noise(log_odds))

    @cached_property
    def _observed(self) -> Floats:
        return self._terms((self.totals - self.gaps) / 2, self.totals, self.weights)

    def _terms(self, side: Floats, totals: Floats, weights: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return weights * self.score(side, totals - side, totals)[0]

    def _scores(self, log_odds: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.score(expit(log_odds), expit(-log_odds), np.ones(len(log_odds)))[0]

    def _noise(self, log_odds: Floats) -> float:
        """The standard deviation that multinomial totals add to the sum of the terms."""
        scores, weights = self._scores(log_odds), self.weights * self.repeats
        size = weights.sum()
        noise = math.sqrt(weights @ (scores - weights @ scores / size) ** 2)
        return noise if noise > LEAST_SPREAD * size * np.abs(scores).max() else 0.0


def _binomial_outcomes(totals: Floats, log_odds: Floats) -> tuple[Floats, Floats, Ints]:
    """The likely counts on the rarer side of all pairs, their chances, and the pair of each.

    Each chance follows from the one before it, since the log of a huge factorial has no digits.
    """
    log_odds = np.minimum(log_odds, MOST_LOG_ODDS)
    means = totals * expit(-log_odds)
    reach = BINOMIAL_REACH * np.sqrt(means * expit(log_odds)) + BINOMIAL_MARGIN
    least = np.maximum(np.floor(means - reach), 0)
    widths = np.minimum(np.ceil(means + reach), totals) - least + 1
    strides = np.ceil(widths / max(LEAST_OUTCOMES, MOST_ENUMERATED // len(totals)))
    counts = np.ceil(widths / strides).astype(np.int64)
    pair, starts = np.repeat(np.arange(len(totals)), counts), counts.cumsum() - counts
    stride = strides[pair]
    fewer = least[pair] + (np.arange(len(pair)) - starts[pair]) * stride
    # P(x) / P(x - 1) is (n - x + 1) / x over the odds. A stride takes that at its middle.
    middle = np.maximum(fewer - (stride - 1) / 2, 1)
    log_ratios = stride * (np.log((totals[pair] - middle + 1) / middle) - log_odds[pair])
    logs = log_ratios.cumsum()
    chances = np.exp(logs - np.maximum.reduceat(logs, starts)[pair])
    return fewer, chances / np.add.reduceat(chances, starts)[pair], pair


class ConditionalPath:
    """Populations with ever higher values. At t, each pair's log odds are t times the start's."""

    def __init__(self, pairs: OccupiedPairs, start: Start) -> None:
        self._pairs = pairs
        # A tied pair gets half a subject's gap, so that it can move too.
        gaps = np.maximum(pairs.gaps, 0.5)
        log_odds = np.log1p(2 * gaps / (pairs.totals - gaps + 2 * start.addition))
        self._start = log_odds / (1 + (start.evidence**2 * pairs.totals / gaps**2) ** 2)
        variances = pairs.repeats * pairs.totals * expit(self._start) * expit(-self._start)
        # The change in t that is one standard error.
        self._unit = 1 / math.sqrt(variances @ self._start**2)
        self._tails: dict[float, Tails] = {}
        self._places: dict[float, float] = {}

    def value(self, t: float) -> float:
        lowest, highest, _ = self._pairs.score.range
        return min(max(self._pairs.value(t * self._start), lowest), highest) if t else lowest

    def tails(self, t: float) -> Tails:
        if t not in self._tails:
            self._tails[t] = self._pairs.tails(t * self._start)
        return self._tails[t]

    def tails_with(self, value: float) -> Tails:
        """For the population that has this value."""
        if value not in self._places:
            self._places[value] = self._root(lambda t: self.value(t) - value, 0)
        return self.tails(self._places[value])

    def crossing(self, side: int, tail: float, ties: float = 1) -> float:
        """The value at which the p-value is `tail`. On the normal scale it is nearly straight."""
        z = float(ndtri(tail))

        def excess(t: float) -> float:
            p_value = _p_value(self.tails(t), side, ties)
            return side * (float(ndtri(min(max(p_value, LEAST_TAIL / 2), 1 - LEAST_TAIL))) - z)

        return self.value(self._root(excess, round(side * z)))

    def _root(self, rising: Callable[[float], float], guess: int) -> float:
        """The t at which a rising function is 0, or else 0. `guess` is in standard errors from 1.

        It is bracketed at whole standard errors, where other searches have made tests already.
        """
        from scipy.optimize import brentq

        def at(place: int) -> float:
            return max(0.0, 1 + place * self._unit)

        near = max(guess, math.floor(-1 / self._unit))
        is_below = rising(at(near)) < 0
        step = 1 if is_below else -1
        for _ in range(MOST_DOUBLINGS):
            if at(near) == 0 and not is_below:
                break
            if (rising(at(near + step)) < 0) != is_below:
                return brentq(rising, at(near), at(near + step), xtol=PRECISION * self._unit)
            near, step = near + step, 2 * step
        return at(near)


def _p_value(tail_areas: Tails, side: int, ties: float = 1) -> float:
    return (tail_areas.above if side == LOW else tail_areas.below) + ties * tail_areas.tied


class ComputedTests(Tests):
    """The tests of one table's pairs."""

    least_tail, resolution = LEAST_TAIL, COMPUTED_RESOLUTION

    def __init__(self, pairs: OccupiedPairs, estimate: float) -> None:
        self._pairs, self._estimate = pairs, estimate
        self._lowest, self._highest, _ = pairs.score.range
        self._path = cache(lambda start: ConditionalPath(pairs, start))

    def _paths(self, side: int) -> list[ConditionalPath]:
        """Those that must all reject a value, for the limit on this side.

        The estimate is most biased when most pairs are tied. That matters to the lower limit
        when there are many pairs, or the score may rise steeply from a tie.
        """
        pairs, starts = self._pairs, [IN_RARE_PAIRS, IN_COMMON_PAIRS]
        is_sensitive = pairs.count > MANY_PAIRS or pairs.score.curvature is None
        if side == LOW and is_sensitive:
            starts.append(IN_CLEAR_PAIRS)
        # With one kind of pair, all paths are the same.
        return [self._path(start) for start in (starts if len(pairs.totals) > 1 else [IN_BETWEEN])]

    @cached_property
    def _p_value_of_symmetry(self) -> float:
        return _p_value(self._pairs.tails(np.zeros(len(self._pairs.totals))), LOW)

    def _is_at_the_end(self, side: int, tail: float) -> bool:
        """Whether the end of the range on that side is accepted."""
        if tail < LEAST_TAIL or self._estimate == (self._lowest if side == LOW else self._highest):
            return True
        return side == LOW and self._p_value_of_symmetry > tail

    def limit(self, side: int, tail: float) -> float:
        if self._is_at_the_end(side, tail):
            return self._lowest if side == LOW else self._highest
        limits = [path.crossing(side, tail) for path in self._paths(side)]
        return min(limits) if side == LOW else max(limits)

    def reaches(self, side: int, tail: float, value: float) -> bool:
        if value <= self._lowest:
            return side == HIGH or self._is_at_the_end(side, tail)
        return any(_p_value(path.tails_with(value), side) > tail for path in self._paths(side))

    @cached_property
    def median(self) -> float:
        if self._estimate in (self._lowest, self._highest):
            return self._estimate
        return self._path(IN_BETWEEN).crossing(LOW, 0.5, ties=0.5)
