"""The interval of the values that a Monte Carlo test does not reject.

A value is rejected when the estimate is too extreme for samples from both a rough and a smooth
population that have this value. docs/intervals.md has the method and its coverage.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from .._notes import Note
from .._types import Bools, Floats
from ..formulas.statistic import Statistic
from .binomial import pair_p_values
from .paths import Path, tables_with_value
from .samples import Sample
from .tails import TailTest
from .uncertainty import Uncertainty

# What is added to each cell. How biased an estimate is depends on how thinly the population is
# spread, and a sparse sample says little about that. Adding much suits a population that is spread
# wide; adding little suits one whose empty cells are truly rare.
ROUGH, MEDIUM, SMOOTH = 0.03, 0.2, 0.5
# Past this many empty cells, what is added to them starts to decide the limits.
MOST_EMPTY_CELLS = 64
LOW, HIGH = 1, -1
# For each limit, the population that more often decides comes first, which saves draws.
_AMOUNTS = {LOW: (SMOOTH, ROUGH), HIGH: (ROUGH, SMOOTH)}
# In steps of a path: where the search starts, and the bracket that it ends with. Half of that is
# about the Monte Carlo error of 1,999 draws, and it shrinks with more.
FIRST_REACH, RESOLUTION = 4.0, 0.5
# A value this near the end of the range is the end, up to rounding.
_AT_END = 1e-25


class InvertedTest(Uncertainty):
    """The limits, at any level, and the median-unbiased estimate of one sample.

    The interval at a higher level contains that at a lower one.
    """

    def __init__(self, statistic: Statistic, sample: Sample, n_resamples: int, seed: int) -> None:
        assert sample.n is not None
        counts, n, estimates = sample.counts, sample.n, statistic.values(sample.column)
        self.estimate, (self.lowest, self.highest, _) = float(estimates[0]), statistic.range
        self.n_resamples = n_resamples
        self._resolution = RESOLUTION * min(1, (1999 / n_resamples) ** 0.5)
        self._statistic, self._counts = statistic, counts
        self._new_test = partial(
            TailTest, statistic, n=n, estimates=estimates, n_resamples=n_resamples, seed=seed
        )
        self._paths = {
            amount: Path(statistic, statistic.smoothed(counts, amount), n)
            for amount in (ROUGH, MEDIUM, SMOOTH)
        }
        self._tests: dict[tuple[float, float, int], TailTest] = {}
        self._floors: dict[float, float] = {}
        cap = statistic.cap
        self._cap = cap and InvertedTest(cap, sample, n_resamples, seed)

    @cached_property
    def median(self) -> float:
        """The value at which the estimate is the median of its sampling distribution."""
        if self.estimate in (self.lowest, self.highest):
            return self.estimate

        path, most = self._paths[MEDIUM], self._cap.median if self._cap else self.highest

        def is_below(value: float) -> bool:
            return value <= most and bool(
                self._new_test(path.table_with(value), side=LOW, tie_weight=0.5).rejects(0.5)[0]
            )

        return min(most, _boundary(path, is_below, self.lowest, self.highest, self._resolution / 2))

    def limits(self, tail: float) -> tuple[float, float]:
        return self.low(tail), self.high(tail)

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        (low, high), notes = self.limits(tail), self.doubts()
        if not low <= self.estimate <= high:
            message = (
                "The estimate lies outside the inversion interval. That is no error: in a table "
                "this sparse the estimate is biased. Report the median-unbiased estimate with the "
                "interval."
            )
            notes.append(Note("estimate_outside_interval", message))
        if high == self._floors[tail] < self.highest:
            message = (
                "The table is closer to the model than chance would make it, so the inversion "
                "interval's upper limit is its floor: the least departure that these data could "
                "detect."
            )
            notes.append(Note("upper_limit_floor", message))
        return notes

    def doubts(self) -> list[Note]:
        message = (
            "Do not rely on the inversion interval here. With so many empty cells it has not been "
            "shown to hold its level. Drop or merge rare categories, or check it with "
            "simulate_measure."
        )
        is_doubted = too_sparse(self._statistic, self._counts)[0]
        return [Note("inversion_unreliable", message)] if is_doubted else []

    def low(self, tail: float) -> float:
        """The lower limit that leaves out `tail`."""
        if not _may_exclude_lowest(self._statistic, self._counts, tail)[0]:
            return self.lowest
        is_below = partial(self._rejects, LOW, tail)
        low = _boundary(self._paths[SMOOTH], is_below, self.lowest, None, self._resolution)
        return min(self.median, low, self._off_the_end(LOW, low, tail))

    def high(self, tail: float) -> float:
        """The upper limit that leaves out `tail`."""
        most = self._cap.high(tail) if self._cap else self.highest

        def is_below(value: float) -> bool:
            return value <= most and not self._rejects(HIGH, tail, value)

        # A signed measure seeks both limits on one path, so that a change of sign mirrors them.
        path = self._paths[SMOOTH if self._statistic.range.signed else ROUGH]
        high = _boundary(path, is_below, None, self.highest, self._resolution)
        self._floors[tail] = self._off_the_end(HIGH, high, tail)
        return min(most, max(high, self.median, self._floors[tail]))

    def _off_the_end(self, side: int, limit: float, tail: float) -> float:
        """How near the upper limit may come to the lowest value, or the lower to the highest.

        An estimate can be so small that even the model makes it unlikely. That is luck, and no
        reason for an upper limit of 0. So the limit stays z standard errors from that end.
        """
        z, end = -ndtri(tail), self.lowest if side == HIGH else self.highest
        if (known := self._statistic.least_detectable(self._counts, z)) is not None:
            return float(known[0]) if side == HIGH else end
        return self._paths[ROUGH].back_from(end, limit, z)

    def _rejects(self, side: int, tail: float, value: float) -> bool:
        for amount in _AMOUNTS[side]:
            if (key := (amount, value, side)) not in self._tests:
                table = self._paths[amount].table_with(value)
                self._tests[key] = self._new_test(table, side=side, tie_weight=1)
            if not self._tests[key].rejects(tail)[0]:
                return False
        return True


def too_sparse(statistic: Statistic, counts: Floats) -> Bools:
    """Mark the tables for which the coverage study does not back the interval.

    Empty cells are counted by what smoothing adds to them, since many may share one margin.
    """
    little = 1e-6
    added = (statistic.smoothed(counts, little) * (counts == 0)).sum(axis=0) * counts.sum(axis=0)
    return added > MOST_EMPTY_CELLS * little


def excludes(
    statistic: Statistic,
    counts: Floats,
    n: int,
    value: float,
    *,
    tail: float,
    n_resamples: int,
    seed: int,
) -> tuple[Bools, Bools]:
    """Whether `value` is below, and whether above, each column's interval, without solving."""
    estimates = statistic.values(counts)
    tables = {
        amount: tables_with_value(statistic, statistic.smoothed(counts, amount), n, value)
        for amount in (ROUGH, SMOOTH)
    }
    floors = statistic.least_detectable(counts, -ndtri(tail))
    rejected = {
        LOW: _may_exclude_lowest(statistic, counts, tail) & (value < statistic.range.highest),
        HIGH: value
        > (np.full(len(estimates), statistic.range.lowest) if floors is None else floors) + _AT_END,
    }
    new_test = partial(TailTest, statistic, n=n, estimates=estimates, n_resamples=n_resamples)
    for side, amounts in _AMOUNTS.items():
        for amount in amounts:
            test = new_test(tables[amount], side=side, tie_weight=1, seed=seed)
            rejected[side] = test.rejects(tail, among=rejected[side])
    if cap := statistic.cap:
        capped = excludes(cap, counts, n, value, tail=tail, n_resamples=n_resamples, seed=seed)
        rejected[HIGH] |= capped[1]
    return rejected[LOW], rejected[HIGH]


def _may_exclude_lowest(statistic: Statistic, counts: Floats, tail: float) -> Bools:
    """Where one tie makes the value 0, every pair must be shown not to be tied."""
    return (pair_p_values(*statistic.decisive_pairs(counts)) <= 2 * tail).all(axis=0)


def _boundary(
    path: Path,
    is_below: Callable[[float], bool],
    lowest: float | None,
    highest: float | None,
    resolution: float,
) -> float:
    """The value at which `is_below` turns False, by doubling and then bisection.

    If it never does, the answer is `lowest` or `highest`, or for None the path's last value.
    """
    upward = is_below(path.value_at(0)[0])
    near, far = 0.0, FIRST_REACH if upward else -FIRST_REACH
    while True:
        value, ended = path.value_at(far)
        if is_below(value) != upward:
            break
        if ended:
            end = highest if upward else lowest
            return value if end is None else end
        near, far = far, 2 * far
    while abs(far - near) > resolution:
        middle = (near + far) / 2
        near, far = (
            (middle, far) if is_below(path.value_at(middle)[0]) == upward else (near, middle)
        )
    return path.value_at((near + far) / 2)[0]
