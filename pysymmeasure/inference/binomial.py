"""Exact tests that the two sides of a pair are equally likely."""

import numpy as np
from scipy.special import betainc, betaincinv

from .._types import Floats


def pair_p_values(first: Floats, second: Floats) -> Floats:
    """Two-sided binomial p-values, given each pair's total. A tied or empty pair has 1."""
    fewer, more = np.minimum(first, second), np.maximum(first, second)
    tails = betainc(np.maximum(more, 1), fewer + 1, 0.5)
    return np.where(more - fewer <= 1, 1, np.minimum(1, 2 * tails))


def mid_p_values(first: Floats, second: Floats) -> Floats:
    """The mid-p values of Lancaster (1961), which count the observed outcome half.

    They are as R's contingencytables has them. A pair with no data has 1.
    """
    fewer, more = np.minimum(first, second), np.maximum(first, second)
    at_least = betainc(np.maximum(more, 1), fewer + 1, 0.5)
    beyond = np.where(fewer > 0, betainc(more + 1, np.maximum(fewer, 1), 0.5), 0)
    tied = 1 - (at_least - beyond) / 2
    return np.where(more == 0, 1, np.where(more == fewer, tied, at_least + beyond))


def holm_adjusted(p_values: Floats) -> Floats:
    """The step-down adjustment of Holm (1979)."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def bh_adjusted(p_values: Floats) -> Floats:
    """The adjustment of Benjamini and Hochberg (1995), for the false discovery rate."""
    order = np.argsort(p_values, kind="stable")[::-1]
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.minimum.accumulate(
        p_values[order] * len(order) / np.arange(len(order), 0, -1)
    )
    return np.minimum(adjusted, 1)


def lowest_shares(counts: Floats, others: Floats, tail: float) -> Floats:
    """The lower limits of Clopper and Pearson (1934). The counts need not be whole."""
    return np.where(counts > 0, betaincinv(np.where(counts > 0, counts, 1), others + 1, tail), 0)


def odds_limits(first: Floats, second: Floats, tail: float) -> tuple[Floats, Floats]:
    """The same limits, for the odds of first against second."""

    def lowest(count: Floats, other: Floats) -> Floats:
        share = lowest_shares(count, other, tail)
        return share / (1 - share)

    with np.errstate(divide="ignore"):
        return lowest(first, second), 1 / lowest(second, first)
