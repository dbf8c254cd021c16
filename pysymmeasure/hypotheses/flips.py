"""Tests that give each subject, or each cluster, a random sign.

For two variables, a change of sign transposes the subject. Under symmetry that is the exact
conditional distribution. Under equal margins alone, and for more variables, it is the wild
bootstrap, which keeps the covariance that the subjects have. The test for clusters is our own use
of a randomisation test.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._types import Bools, Floats, Ints
from ..formulas.numerical import block_size
from ..inference.tails import RELATIVE_TIE
from .exact import PairTerm, enumerated_p_value, one_pair, one_pair_p_values
from .reference import Null, are_large, drawn_sizes

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The draws, and the most random numbers in one for which there are so many.
DRAWS = {99_999: 100, 9_999: 10_000, 1999: 100_000, 199: np.inf}
# Past this many pairs, those with one total are drawn together.
MANY_PAIRS = 500
# Up to this many clusters, every outcome is listed.
MOST_LISTED = 18


def draws_for(numbers_in_a_draw: int) -> int:
    return next(draws for draws, most in DRAWS.items() if numbers_in_a_draw <= most)


class Randomization(Null):
    statistic: float

    def _set_size(self, numbers_in_a_draw: int) -> None:
        self.default_draws = draws_for(numbers_in_a_draw)
        self.at_a_time = block_size(numbers_in_a_draw)

    def _are_as_large(self, statistics: Floats) -> Bools:
        return statistics >= self.statistic * (1 - RELATIVE_TIE)


def _net_signs(totals: Floats, count: int, rng: np.random.Generator) -> Floats:
    """A row for each draw: in each cell, the subjects with + less those with -."""
    return 2 * rng.binomial(drawn_sizes(totals), 0.5, (count, len(totals))) - totals


class PairFlips(Randomization):
    """A sum of `term` over the pairs, given their totals. One pair may have an `alternative`.

    One of many tests gets an `effort`, the share of the usual work that listing its outcomes may
    take, and their number of `draws`.
    """

    def __init__(
        self,
        first: Floats,
        second: Floats,
        term: PairTerm,
        alternative: str = "two-sided",
        *,
        effort: float = 1.0,
        draws: int | None = None,
    ) -> None:
        is_occupied = first + second > 0
        self._first, self._second = first[is_occupied], second[is_occupied]
        self._totals, self._term, self._alternative = self._first + self._second, term, alternative
        self.statistic, self.df = float(term(self._first, self._second).sum()), len(self._totals)
        distinct, pairs = np.unique(self._totals, return_counts=True)
        together = (pairs > distinct // 2 + 1) & (self.df > MANY_PAIRS)
        self._groups = list(zip(distinct[together], pairs[together], strict=True))
        self._single = self._totals[~np.isin(self._totals, distinct[together])]
        self._set_size(len(self._single) + int((distinct[together] // 2 + 1).sum()))
        self._effort, self.default_draws = effort, draws or self.default_draws

    @property
    def has_large_counts(self) -> bool:
        return are_large(float((1 / self._totals).sum()), self.df)

    def exact_p_value(self) -> float | None:
        if self.df > 1:
            return enumerated_p_value(self._totals, self._term, self.statistic, self._effort)
        return float(one_pair_p_values(self._first, self._second, self._alternative).min(initial=1))

    def as_large(self, count: int, rng: np.random.Generator) -> Bools:
        totals, gaps = self._single, _net_signs(self._single, count, rng)
        if self._alternative != "two-sided":
            beyond = (gaps - (self._first - self._second)).sum(axis=1)
            return beyond >= 0 if self._alternative == "greater" else beyond <= 0
        sums = self._term((totals + gaps) / 2, (totals - gaps) / 2).sum(axis=1)
        for total, pairs in self._groups:
            terms, chances = one_pair(total, self._term)
            sums += rng.multinomial(pairs, chances / chances.sum(), count) @ terms
        return self._are_as_large(sums)


class MarginFlips(Randomization):
    """The sum of squares of the margins' departures from their mean, times a `basis`.

    `codes` has a row for each variable, with each cell's category.
    """

    def __init__(self, codes: Ints, counts: Floats, basis: Floats) -> None:
        has_moved = (counts > 0) & (codes != codes[0]).any(axis=0)
        self._codes, self._counts, self._basis = codes[:, has_moved], counts[has_moved], basis
        self.df = (len(codes) - 1) * basis.shape[1]
        margins = [np.bincount(variable, self._counts, len(basis)) for variable in self._codes]
        self.statistic = float(self._of_margins(np.array(margins)))
        self._set_size(len(self._counts) + len(codes) * len(basis))

    def _of_margins(self, margins: Floats) -> Floats:
        """The last two axes are the variable and the category."""
        departures = margins - margins.mean(axis=-2, keepdims=True)
        return ((departures @ self._basis) ** 2).sum(axis=(-2, -1))

    @cached_property
    def has_large_counts(self) -> bool:
        """With more variables, chi-squared holds only if they are all related alike."""
        if len(self._codes) > 2:
            return self.df == 0
        products = self._basis @ self._basis.T
        first, second = self._codes
        of_one = (products[first, first] + products[second, second]) / 2 - products[first, second]
        return are_large(float(self._counts @ of_one**2), self.df)

    def exact_p_value(self) -> float | None:
        """Where all who moved did so between two categories, it is McNemar's exact test."""
        if len(self._codes) > 2 or len(np.unique(self._codes)) > 2:
            return None
        up, down = (self._counts[x < y].sum() for x, y in (self._codes, self._codes[::-1]))
        return float(one_pair_p_values(up, down, "two-sided")) if self.df else 1.0

    @cached_property
    def _indicators(self) -> "csr_array":
        """A row for each category of each variable, and a column for each cell."""
        from scipy.sparse import csr_array

        variables, cells = np.indices(self._codes.shape).reshape(2, -1)
        rows = variables * len(self._basis) + self._codes.ravel()
        shape = len(self._codes) * len(self._basis), len(self._counts)
        return csr_array((np.ones(len(rows)), (rows, cells)), shape)

    def as_large(self, count: int, rng: np.random.Generator) -> Bools:
        margins = (self._indicators @ _net_signs(self._counts, count, rng).T).T
        return self._are_as_large(self._of_margins(margins.reshape(count, len(self._codes), -1)))


class BhapkarFlips(Randomization):
    """The same sum for three or more variables, in units of the subjects' own covariance.

    `contrasts` has a row for each cell. Bhapkar's statistic rises with this one.
    """

    def __init__(self, contrasts: Floats, counts: Floats) -> None:
        is_used = (counts > 0) & contrasts.any(axis=1)
        contrasts, self._counts = contrasts[is_used], counts[is_used]
        variances, axes = np.linalg.eigh(contrasts.T @ (contrasts * self._counts[:, np.newaxis]))
        varies = variances > 10 * RELATIVE_TIE * variances.max(initial=0)
        self._contrasts = contrasts @ axes[:, varies] / np.sqrt(variances[varies])
        self.statistic = float(((self._counts @ self._contrasts) ** 2).sum())
        self._set_size(len(self._counts))

    @property
    def has_large_counts(self) -> bool:
        kurtosis = self._counts @ (self._contrasts**2).sum(axis=1) ** 2
        return are_large(float(kurtosis), self._contrasts.shape[1])

    def as_large(self, count: int, rng: np.random.Generator) -> Bools:
        sums = _net_signs(self._counts, count, rng) @ self._contrasts
        return self._are_as_large((sums**2).sum(axis=1))


class ClusterFlips(Randomization):
    """With d a cluster's value of a contrast, the sum over the contrasts of (Σ d)² / Σ d².

    `values` has a row for each cluster. For clusters of one subject and the contrasts n_ij - n_ji,
    it is Bowker's X². One contrast may have an `alternative`.
    """

    has_large_counts = False

    def __init__(self, values: "csr_array", alternative: str) -> None:
        squares = values.multiply(values)
        by_contrast = np.ravel(squares.sum(axis=0))
        moving, used = np.flatnonzero(np.ravel(squares.sum(axis=1))), np.flatnonzero(by_contrast)
        self._clusters, self._alternative = len(moving), alternative
        self._scaled = values[moving][:, used].multiply(by_contrast[used] ** -0.5).T.tocsr()
        self._sums = self._scaled @ np.ones((self._clusters, 1))
        self.statistic = float((self._sums**2).sum())
        self._set_size(max(self._scaled.shape))

    def _as_large_with(self, is_flipped: Ints) -> Bools:
        """It has a column for each outcome."""
        sums = self._scaled @ (1.0 - 2 * is_flipped)
        if self._alternative == "two-sided":
            return self._are_as_large((sums**2).sum(axis=0))
        beyond = (sums - self._sums).sum(axis=0)
        return beyond >= -RELATIVE_TIE if self._alternative == "greater" else beyond <= RELATIVE_TIE

    def exact_p_value(self) -> float | None:
        if self._clusters > MOST_LISTED:
            return None
        outcomes, count = np.arange(2**self._clusters), 0
        for start in range(0, len(outcomes), self.at_a_time):
            # Bit k of an outcome's number says whether cluster k is transposed.
            some = outcomes[start : start + self.at_a_time]
            count += int(self._as_large_with((some >> np.c_[: self._clusters]) & 1).sum())
        return count / len(outcomes)

    def as_large(self, count: int, rng: np.random.Generator) -> Bools:
        return self._as_large_with(rng.integers(2, size=(self._clusters, count)))
