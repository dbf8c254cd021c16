"""The distribution of Bowker's X² under symmetry, given the total of each pair."""

import math

import numpy as np
from scipy.special import gammaln

from .._types import Floats
from ..formulas.numerical import block_size
from ..inference.binomial import pair_p_values
from ..inference.tails import ROUNDING

# The pairs are split in two halves, and each half's outcomes are listed, up to this many.
MOST_OUTCOMES = 2_000_000


def enumerated_p_value(first: Floats, second: Floats, statistic: float) -> float | None:
    """P(X² ≥ statistic) for non-empty pairs, or None when there are too many outcomes."""
    if len(first) <= 1:
        return float(pair_p_values(first, second).min(initial=1))
    halves = [(np.zeros(1), np.ones(1))] * 2
    for total in np.sort(first + second)[::-1]:
        (values, chances), larger = sorted(halves, key=lambda half: len(half[0]))
        if len(values) * (total // 2 + 1) > MOST_OUTCOMES:
            return None
        halves = [_with_pair(values, chances, total), larger]
    (values, chances), (other_values, other_chances) = halves
    at_least = np.append(np.cumsum(other_chances[::-1])[::-1], 0)
    needed = np.searchsorted(other_values, statistic * (1 - ROUNDING) - values)
    return 1.0 if not needed.any() else min(1.0, float(chances @ at_least[needed]))


def _with_pair(values: Floats, chances: Floats, total: float) -> tuple[Floats, Floats]:
    """The sorted values and their chances, once a pair with this total is added."""
    fewer = np.arange(total // 2 + 1)
    logs = gammaln(total + 1) - gammaln(fewer + 1) - gammaln(total - fewer + 1)
    own = np.exp(logs - total * math.log(2)) * np.where(2 * fewer == total, 1, 2)
    sums = np.add.outer(values, (total - 2 * fewer) ** 2 / total).ravel()
    order = np.argsort(sums)
    sums = sums[order]
    starts = np.flatnonzero(np.diff(sums, prepend=-1) > ROUNDING / 1000 * sums)
    return sums[starts], np.add.reduceat(np.outer(chances, own).ravel()[order], starts)


def simulated_p_value(
    totals: Floats, statistic: float, n_resamples: int, rng: np.random.Generator
) -> float:
    """(number as large + 1) / (n_resamples + 1)."""
    step, count = block_size(len(totals)), 0
    for start in range(0, n_resamples, step):
        size = (min(step, n_resamples - start), len(totals))
        gaps = 2 * rng.binomial(totals.astype(np.int64), 0.5, size) - totals
        count += int(((gaps * gaps / totals).sum(axis=1) >= statistic * (1 - ROUNDING)).sum())
    return float((count + 1) / (n_resamples + 1))
