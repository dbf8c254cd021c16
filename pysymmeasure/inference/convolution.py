"""How often a sum of independent discrete terms, plus normal noise, is above an observed sum.

Two things make this hard. With few terms and no noise the sum has atoms, and the observed sum is
one of them: a grid that smeared it would count only half of it. With thousands of terms, the small
errors of a grid add up.

So a sum with few outcomes is enumerated. Any other is put on a grid, where its Fourier transform
is the product of the terms'. The two ways of putting the terms on the grid are our own.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .._types import Floats, Ints

MOST_ENUMERATED = 8192
# The points of the grid with noise, and of the finer one without.
POINTS, FINE_POINTS = 1024, 8192
# An outcome that is rarer than this does not widen the grid.
NEGLIGIBLE = 1e-14
# The rounding error of the transforms is far below this. A smaller chance is not told from 0.
LEAST_TAIL = 1e-10
# The grid reaches so many standard deviations past the largest deviation of one term, and holds so
# many of those deviations at once.
REACH, RARE_EVENTS = 10, 3
# Equal sums can differ by this much, relatively, when their terms are added in another order.
TIE = 1e-12
# Rounding moves two equal sums apart by at most a step for each term, and seldom by more than this.
MOST_TIED_STEPS = 16
# So many terms are transformed at a time, which bounds the memory.
BLOCK = 256


class Tails(NamedTuple):
    """The chances that the sum is above the observed one, equal to it, and below it."""

    above: float
    tied: float
    below: float


@dataclass(frozen=True, eq=False)
class Terms:
    """The outcomes of all terms in one run: `values`, their `chances` and the `term` of each.

    A term stands for `repeats` independent copies of itself, which all had the value `observed`.
    """

    values: Floats
    chances: Floats
    term: Ints
    observed: Floats
    repeats: Ints

    @cached_property
    def starts(self) -> Ints:
        """Where each term's outcomes start, and where the last one's end."""
        return np.searchsorted(self.term, np.arange(len(self.repeats) + 1))

    @cached_property
    def count(self) -> int:
        return int(self.repeats.sum())

    def by_term(self, operation: np.ufunc, numbers: Floats) -> Floats:
        return operation.reduceat(numbers, self.starts[:-1])

    def mean(self, numbers: Floats) -> float:
        """The expected sum, if the outcomes had these values."""
        return float(self.repeats @ self.by_term(np.add, self.chances * numbers))


def tails(terms: Terms, noise: float) -> Tails:
    """`noise` is the standard deviation of the normal term."""
    tie = TIE * float(terms.repeats @ np.abs(terms.observed))
    if terms.repeats @ np.log(np.diff(terms.starts)) <= math.log(MOST_ENUMERATED + 0.5):
        return _counted(*_enumerated(terms), noise, tie)

    # An outcome that no others could make up for is below for certain, and stays off the grid.
    best = terms.by_term(np.maximum, terms.values)
    to_spare = terms.repeats @ (best - terms.observed) + REACH * noise + tie
    is_kept = terms.values >= (best - to_spare)[terms.term]
    kept = terms.by_term(np.add, terms.chances * is_kept)
    if not (kept > 0).all() or to_spare < 0:
        return Tails(0.0, 0.0, 1.0)
    terms = replace(
        terms,
        values=np.where(is_kept, terms.values, best[terms.term]),
        chances=terms.chances * is_kept / kept[terms.term],
    )
    above, tied, below = _shared(terms, noise) if noise else _rounded(terms, tie)
    all_kept = float(np.prod(kept**terms.repeats))
    return Tails(all_kept * above, all_kept * tied, all_kept * below + (1 - all_kept))


def _counted(excesses: Floats, chances: Floats, noise: float, tie: float) -> Tails:
    """From the chance of each excess of the sum over the observed one."""
    if noise:
        above = float(chances @ ndtr(excesses / noise))
        return Tails(above, 0.0, 1 - above)
    kinds = excesses > tie, np.abs(excesses) <= tie, excesses < -tie
    return Tails(*(float(chances @ is_of_kind) for is_of_kind in kinds))


def _enumerated(terms: Terms) -> tuple[Floats, Floats]:
    excesses, chances = np.zeros(1), np.ones(1)
    for term in np.repeat(np.arange(len(terms.repeats)), terms.repeats):
        outcomes = slice(terms.starts[term], terms.starts[term + 1])
        excesses = np.add.outer(excesses, terms.values[outcomes] - terms.observed[term]).ravel()
        chances = np.multiply.outer(chances, terms.chances[outcomes]).ravel()
    return excesses, chances


class _Spread(NamedTuple):
    """The outcomes less their terms' `means`, and the range that the sum of those stays in."""

    means: Floats
    deviations: Floats
    variance: float
    lowest: float
    highest: float

    @classmethod
    def of(cls, terms: Terms) -> "_Spread":
        means = terms.by_term(np.add, terms.chances * terms.values)
        deviations = terms.values - means[terms.term]
        variance = terms.mean(deviations**2)
        likely = deviations * (terms.chances > NEGLIGIBLE)

        def reach(signed: Floats) -> float:
            largest = terms.by_term(np.maximum, signed)
            one = float(largest.max())
            usual = max(one + REACH * math.sqrt(variance), RARE_EVENTS * one)
            return min(usual, float(terms.repeats @ largest))

        return cls(means, deviations, variance, -reach(-likely), reach(likely))


def _shared(terms: Terms, noise: float) -> Tails:
    """Each outcome is shared between its two neighbours on the grid, so that its mean is kept.

    That adds a known variance to the sum, so the observed sum is moved outwards in proportion.
    """
    spread, margin = _Spread.of(terms), _margin(terms, POINTS)
    step = max(spread.highest - spread.lowest, noise) / (POINTS - 2 * margin)
    lower, upper_share = np.divmod(spread.deviations / step, 1)
    sums, chances = _convolved(
        terms, lower, upper_share, math.floor(spread.lowest / step) - margin, POINTS
    )
    # Less noise than this would show the grid.
    smoothing = max(noise, step / 2)
    added = step**2 * terms.mean(upper_share * (1 - upper_share))
    widening = (spread.variance + added + smoothing**2) / (spread.variance + noise**2)
    observed = float(terms.repeats @ (terms.observed - spread.means)) * math.sqrt(widening)
    return _counted(sums * step - observed, chances, smoothing, 0.0)


def _rounded(terms: Terms, tie: float) -> Tails:
    """Each outcome is rounded to the grid, and the observed ones too, so that atoms stay whole.

    The tails are then exact for the sum of the rounded terms. Near sums also count as ties.
    """
    spread, margin = _Spread.of(terms), _margin(terms, FINE_POINTS)
    if spread.highest - spread.lowest <= tie:
        excess = terms.repeats @ (spread.means - terms.observed)
        return _counted(np.array([excess]), np.ones(1), 0.0, tie)
    step = (spread.highest - spread.lowest) / (FINE_POINTS - 2 * margin)
    rounded = np.rint(terms.values / step)
    means = terms.by_term(np.add, terms.chances * rounded)
    centres = np.rint(means)
    first = math.floor(terms.repeats @ (means - centres) + spread.lowest / step) - margin
    sums, chances = _convolved(
        terms, rounded - centres[terms.term], np.zeros_like(rounded), first, FINE_POINTS
    )
    observed = terms.repeats @ (np.rint(terms.observed / step) - centres)
    return _counted(sums - observed, chances, 0.0, min(terms.count, MOST_TIED_STEPS))


def _margin(terms: Terms, points: int) -> int:
    """The steps that are left free at each end, since the grid moves each term by up to one."""
    return min(terms.count, points // 8) + 1


def _convolved(
    terms: Terms, lower: Floats, upper_share: Floats, first: int, points: int
) -> tuple[Floats, Floats]:
    """The sums from `first` on, in steps, and their chances.

    An outcome lies at the step `lower`, but for a share of its chance at the next. The grid is a
    circle, so only the sum has to fit on it.
    """
    transform = np.ones(points // 2 + 1, dtype=complex)
    places, to_upper = lower.astype(np.int64), terms.chances * upper_share
    for start in range(0, len(terms.repeats), BLOCK):
        repeats = terms.repeats[start : start + BLOCK]
        outcomes = slice(terms.starts[start], terms.starts[start + len(repeats)])
        rows, size = (terms.term[outcomes] - start) * points, len(repeats) * points
        grid = np.bincount(
            rows + places[outcomes] % points, terms.chances[outcomes] - to_upper[outcomes], size
        )
        grid += np.bincount(rows + (places[outcomes] + 1) % points, to_upper[outcomes], size)
        transforms = np.fft.rfft(grid.reshape(-1, points))
        is_repeated = repeats > 1
        transforms[is_repeated] **= repeats[is_repeated, np.newaxis]
        transform *= transforms.prod(axis=0)
    sums = np.arange(first, first + points)
    return sums.astype(float), np.fft.irfft(transform)[sums % points]
