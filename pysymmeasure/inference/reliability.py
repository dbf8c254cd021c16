"""When the normal approximation behind a Wald interval should not be trusted.

docs/coverage.md shows how the rules do.
"""

import numpy as np

from .._types import Bools, Floats
from ..formulas.statistic import Statistic

# In standard errors.
LARGEST_BIAS = 0.4
LEAST_FROM_MODEL = 3
LEAST_FROM_EXTREME = 5


def doubts(
    statistic: Statistic, counts: Floats, estimates: Floats, errors: Floats
) -> dict[str, Bools]:
    """Each reason for doubt, with the columns of `counts` that it applies to."""
    first, second = statistic.decisive_pairs(counts)
    may_be_tied = np.abs(first - second) <= LEAST_FROM_MODEL * np.sqrt(first + second)
    lowest, highest, null = statistic.range
    above, below = estimates - lowest, highest - estimates
    to_extreme = below if null == lowest else np.minimum(above, below)
    return {
        "some pair may be tied": may_be_tied.any(axis=0),
        "the cells hold few data": statistic.has_few_data(counts),
        "the table is close to the model": (null == lowest) & (above <= LEAST_FROM_MODEL * errors),
        "the estimate is biased upward": statistic.bias(counts) > LARGEST_BIAS * errors,
        "an end of the range is only a few standard errors away": (
            to_extreme <= LEAST_FROM_EXTREME * errors
        ),
    }
