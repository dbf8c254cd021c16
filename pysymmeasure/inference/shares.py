"""The intervals of the shares of one variable's categories.

They are Clopper and Pearson's. A survey has those of the simple sample that is as precise, made
smaller as Student's t is wider than the normal, after Korn and Graubard (1998) as R's survey
package cites them.
"""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

from .._types import Floats
from .binomial import lowest_shares
from .clusters import LEAST_INTERVAL_DF
from .samples import Sample, WeightedSample


def share_limits(sample: Sample, place: int, tail: float) -> Floats:
    """A row for each category of the variable at `place`. NaN where none is known to hold."""
    data = sample.table
    assert data is not None
    shares = data.margin(place) / data.cells.sum()
    sizes = np.full(
        len(shares), sample.effective_size if sample.df >= LEAST_INTERVAL_DF else np.nan
    )
    if isinstance(sample, WeightedSample) and not np.isnan(sizes).any():
        codes = (
            np.indices(data.shape).reshape(-1, len(data.cells))
            if data.codes is None
            else data.codes
        )
        own = [sample.design_effects(np.c_[codes[place] == x] * 1.0)[1] for x in range(len(shares))]
        sizes = np.where(np.isnan(own), sizes, own)
        if math.isfinite(sample.effective_df):
            sizes *= (ndtri(tail) / stdtrit(sample.effective_df, tail)) ** 2
    counts, others = sizes * shares, sizes * (1 - shares).clip(0)
    limits = np.c_[lowest_shares(counts, others, tail), 1 - lowest_shares(others, counts, tail)]
    return np.where(np.isnan(sizes)[:, np.newaxis], np.nan, limits)
