"""The tests of the inversion interval for any measure, by Monte Carlo. The method is our own.

To test a candidate value we need a population that has it. A path leads from the sample, in small
steps along the gradient, to tables with ever higher or ever lower values. Samples are drawn from
some of those, until the test changes its answer.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from .._types import Bools, Floats
from ..formulas.statistic import Statistic
from .draws import resampled_values
from .tails import LOW, Sampler, TailTest, Tests
from .uncertainty import RESOLUTION

# What is added to each cell of a start. How biased an estimate is
# depends on how thinly the population is spread, and a sparse sample says little about that. Adding
# much suits a population that is spread wide; adding little suits one whose empty cells are rare.
ROUGH, MEDIUM, SMOOTH = 0.03, 0.2, 0.5
# Past this many empty cells a table is sparse. A sum of cells can then be far more common in the
# population than in the sample, so a measure of such sums has a third start, with this much added.
MOST_EMPTY_CELLS, FLAT = 50, 64
# The length of a full step, in standard errors, and the length at which a path has ended.
STEP = 0.25
SHORTEST_STEP = STEP / 50
# No cell changes by more than this in one step, on the log scale.
LARGEST_CHANGE = 0.5
MOST_STEPS = 2000
# After a step that succeeds, a shortened one grows by this factor.
STEP_GROWTH = 1.5
# The distance between the populations that are tried, in standard errors.
SPACING = 0.5
# A limit between a value that is rejected and one that is not must lie beyond the first. So an
# interpolated one stays within these shares of the way from one to the other.
LEAST_SHARE, MOST_SHARE = 0.01, 0.99
# A quarter of the draws find a median as precisely as all of them find a limit. The least is the
# fewest with which a Monte Carlo test can reject at 5%.
MEDIAN_DRAWS_DIVISOR, LEAST_MEDIAN_DRAWS = 4, 19
# The search for a limit starts this many standard errors from the estimate, as for a 95% interval.
FIRST_GUESS = 2


def multinomial_sampler(statistic: Statistic, tables: Floats, n: int) -> Sampler:
    def draw(chosen: Bools, count: int, rng: np.random.Generator) -> Floats:
        return resampled_values(statistic, tables[:, chosen], n, count, rng)

    return draw


def walk(
    statistic: Statistic, starts: Floats, n: int, signs: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """Yield the tables and their values after each step, up where `signs` is 1 and down where -1.

    A column whose step would move its value the wrong way stays, and tries a shorter one next.
    """
    tables, lengths = starts, np.full(starts.shape[1], STEP)
    values, gradient = statistic.slopes(tables)
    for _ in range(MOST_STEPS):
        with np.errstate(all="ignore"):
            scale = np.sqrt(n * (tables * gradient * gradient).sum(axis=0))
            changes = gradient * (signs * lengths / scale)
            changes = np.clip(changes, -LARGEST_CHANGE, LARGEST_CHANGE)
            going = n * (tables * changes * changes).sum(axis=0) > SHORTEST_STEP**2
            if not going.any():
                return
            tried = tables * np.exp(changes)
            tried /= tried.sum(axis=0)
        new_values, new_gradient = statistic.slopes(tried)
        moved = going & (signs * (new_values - values) > 0)
        lengths = np.where(moved, np.minimum(STEP, STEP_GROWTH * lengths), lengths / 2)
        tables, values = np.where(moved, tried, tables), np.where(moved, new_values, values)
        gradient = np.where(moved, new_gradient, gradient)
        yield tables, values


class GradientPath:
    """The path of one table, both ways, walked only as far as it is asked for.

    A position is in standard errors from the start.
    """

    def __init__(self, statistic: Statistic, start: Floats, n: int) -> None:
        value = float(statistic.values(start)[0])
        self._statistic, self._n = statistic, n
        self._tables = {sign: [start] for sign in (-1, 1)}
        self._values = {sign: [value] for sign in (-1, 1)}
        self._walks = {sign: walk(statistic, start, n, np.array([sign])) for sign in (-1, 1)}

    def clipped(self, position: float) -> float:
        """The position, or the end of the path if that comes first."""
        sign = 1 if position > 0 else -1
        while STEP * (len(self._values[sign]) - 1) < abs(position) and self._extend(sign):
            pass
        return sign * min(abs(position), STEP * (len(self._values[sign]) - 1))

    def value_at(self, position: float) -> float:
        steps, values = abs(self.clipped(position)) / STEP, self._values[1 if position > 0 else -1]
        return float(np.interp(steps, np.arange(len(values)), values))

    def sampler_at(self, position: float) -> Sampler:
        table = self.table_with(self.value_at(position))
        return multinomial_sampler(self._statistic, table, self._n)

    def table_with(self, value: float) -> Floats:
        """The table that has `value`, or else the last one on the way to it."""
        sign = 1 if value > self._values[1][0] else -1
        tables, values = self._tables[sign], self._values[sign]
        while sign * (value - values[-1]) > 0:
            if not self._extend(sign):
                return tables[-1]
        after = bisect_left(values, sign * value, key=lambda reached: sign * reached)
        if after == 0:
            return tables[0]
        share = (value - values[after - 1]) / (values[after] - values[after - 1])
        return tables[after - 1] * (1 - share) + tables[after] * share

    def back_from(self, end: float, value: float, distance: float) -> float:
        """The value `distance` standard errors back from where the path comes nearest to `end`.

        It is `end` if `value` is clearly further away than that, which saves the walk.
        """
        table = self.table_with(value)
        inward = 1 if end <= min(value, self._values[1][0]) else -1
        error = math.sqrt((table * self._statistic.slopes(table)[1] ** 2).sum() / self._n)
        if inward * (value - end) > distance * error and not self._ends_at(-inward, value):
            return end
        back = GradientPath(self._statistic, self.table_with(end), self._n)
        return back.value_at(inward * distance)

    def _ends_at(self, sign: int, value: float) -> bool:
        return value == self._values[sign][-1] and not self._extend(sign)

    def _extend(self, sign: int) -> bool:
        for table, (value,) in self._walks[sign]:
            if value != self._values[sign][-1]:
                self._tables[sign].append(table)
                self._values[sign].append(float(value))
                return True
        return False


@dataclass(frozen=True)
class Crossing:
    """`beyond` is 1 or -1 if the path ended that way before the test changed its answer."""

    value: float
    beyond: int
    undefined: float


class TestedPath:
    """A path, with the tests that were made along it."""

    def __init__(self, path: GradientPath, estimate: float, n_resamples: int, seed: int) -> None:
        self.path, self._options = path, (np.array([estimate]), n_resamples, seed)
        self._tests: dict[float, TailTest] = {}

    def crossing(self, side: int, tail: float, *, guess: float, ties: float = 1) -> Crossing:
        """The value at which the p-value is `tail`. It is sought from the position `guess`.

        The search does not depend on `tail` but through the tests, so that intervals are nested.
        """

        def is_below(index: int) -> bool:
            """Whether this population lies below the limit."""
            is_rejected = bool(self._test(index).rejects(side, tail, ties)[0])
            return is_rejected if side == LOW else not is_rejected

        near = round(guess / SPACING)
        upward = is_below(near)
        step = 1 if upward else -1
        while is_below(near + step) == upward:
            near += step
            if self._position(near) == self._position(near + step):
                end = self.path.value_at(self._position(near))
                return Crossing(end, 1 if upward else -1, self._test(near).undefined)
            step *= 2
        while abs(step) > 1:
            step //= 2
            if is_below(near + step) == upward:
                near += step
        return self._between(near, near + step, side, tail, ties)

    def reaches(self, side: int, tail: float, value: float) -> bool:
        """Whether the first population at or past `value`, towards that side's limit, is accepted.

        Then the limit lies past `value`. One test shows that, where finding the limit takes many.
        """

        def is_past(index: int) -> bool:
            return side * (self.path.value_at(self._position(index)) - value) <= 0

        def goes_on(index: int, step: int) -> bool:
            return self._position(index + step) != self._position(index)

        index = 0
        while not is_past(index) and goes_on(index, -side):
            index -= side
        return not self._test(index).rejects(side, tail)[0]

    def _between(self, one: int, other: int, side: int, tail: float, ties: float) -> Crossing:
        """On the normal scale the p-value is nearly straight, and interpolating makes it smooth."""
        tests = self._test(one), self._test(other)
        # A p-value of 1 would have no normal quantile.
        most = 1 - min(tail, 1 - tail) / 10
        z_one, z_other = (ndtri(min(most, test.p_values(side, ties).item())) for test in tests)
        rises = (z_other - z_one) * (other - one) * side > 0
        share = 0.5
        if rises:
            share = (ndtri(tail) - z_one) / (z_other - z_one)
            share = min(max(share, LEAST_SHARE), MOST_SHARE)
        position = self._position(one) * (1 - share) + self._position(other) * share
        return Crossing(self.path.value_at(position), 0, max(test.undefined for test in tests))

    def _position(self, index: int) -> float:
        return self.path.clipped(index * SPACING)

    def _test(self, index: int) -> TailTest:
        if (position := self._position(index)) not in self._tests:
            self._tests[position] = TailTest(self.path.sampler_at(position), *self._options)
        return self._tests[position]


def is_sparse(counts: Floats) -> bool:
    return int(np.count_nonzero(counts == 0)) > MOST_EMPTY_CELLS


def additions(statistic: Statistic, counts: Floats) -> tuple[float, ...]:
    """What is added to one table, for each of the starts that must all reject a value."""
    if statistic.is_size_of_sums and is_sparse(counts):
        return ROUGH, SMOOTH, FLAT
    return ROUGH, SMOOTH


class DrawnTests(Tests):
    """The tests of one table, given as a column of counts, along the path of each start."""

    def __init__(
        self, statistic: Statistic, counts: Floats, n: int, n_resamples: int, seed: int
    ) -> None:
        self._statistic, self._counts, self._n, self._seed = statistic, counts, n, seed
        self._estimate, self._n_resamples = statistic.values(counts).item(), n_resamples
        self._lowest, self._highest, _ = statistic.range
        self.least_tail, self.resolution = 1 / (n_resamples + 1), RESOLUTION

    def _tested(self, addition: float, n_resamples: int) -> TestedPath:
        start = self._statistic.smoothed(self._counts, addition)
        path = GradientPath(self._statistic, start, self._n)
        return TestedPath(path, self._estimate, n_resamples, self._seed)

    @cached_property
    def _starts(self) -> list[TestedPath]:
        return [
            self._tested(addition, self._n_resamples)
            for addition in additions(self._statistic, self._counts)
        ]

    @cached_property
    def _middle(self) -> TestedPath:
        draws = max(self._n_resamples // MEDIAN_DRAWS_DIVISOR, LEAST_MEDIAN_DRAWS)
        return self._tested(MEDIUM, draws)

    def limit(self, side: int, tail: float) -> float:
        limits = []
        for start in self._starts:
            crossing = start.crossing(side, tail, guess=-FIRST_GUESS * side)
            if crossing.beyond == -side:
                return self._lowest if side == LOW else self._highest
            limits.append(crossing.value)
        return min(limits) if side == LOW else max(limits)

    def reaches(self, side: int, tail: float, value: float) -> bool:
        return any(start.reaches(side, tail, value) for start in self._starts)

    @cached_property
    def median(self) -> float:
        crossing = self._median_crossing
        if crossing is None or self.is_stuck:
            return self._estimate
        end = self._highest if crossing.beyond > 0 else self._lowest
        behind = self._middle.path.value_at(-crossing.beyond)
        # A path can stop a hair short of the end of the range, or at a true extreme inside it.
        if crossing.beyond and abs(crossing.value - end) < abs(behind - end) / 2:
            return end
        return crossing.value

    @cached_property
    def _median_crossing(self) -> Crossing | None:
        if self._estimate in (self._lowest, self._highest):
            return None
        return self._middle.crossing(LOW, 0.5, guess=0, ties=0.5)

    @cached_property
    def is_stuck(self) -> bool:
        """The search for the median ran out of a path that barely moves, or should have no end."""
        path = self._middle.path
        barely_moves = path.clipped(FIRST_GUESS) - path.clipped(-FIRST_GUESS) < 1
        ends = {-1: self._lowest, 1: self._highest} if self._statistic.range_is_known else {}
        endless = [way for way, end in ends.items() if math.isinf(end)]
        if not (barely_moves or endless) or self._median_crossing is None:
            return False
        return self._median_crossing.beyond in ((-1, 1) if barely_moves else endless)

    @property
    def undefined(self) -> float:
        return self._median_crossing.undefined if self._median_crossing else 0.0

    def back_from(self, end: float, value: float, distance: float) -> float:
        return self._starts[0].path.back_from(end, value, distance)
