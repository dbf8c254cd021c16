"""Tests for weighted and clustered data: the second-order correction of Rao and Scott, as an F.

The statistic is the usual one with each cell's Σw² in the place of its count. Its distribution
comes from the design's covariance of the same contrasts.

The correction is that of Rao and Scott (1981, 1984). These details are our own: the use of Σw², the
weights that a sparse cell borrows, the allowance for noise in the design effects, and the rule for
doubting a p-value. docs/coverage.md has what backs them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from .._errors import NotApplicableError
from .._types import Floats
from ..formulas.pairs import transposed_cells
from ..inference.clusters import too_few_clusters
from ..inference.samples import DesignSample, WeightedSample, sample_of
from ..tables.data import TableData

# The cells times the contrasts, which bounds the memory.
MOST_CONTRAST_CELLS = 30_000_000
# Each cell's weights are moved towards those of the whole table, as by so many more subjects.
BORROWED_SUBJECTS = 3
# A p-value up to MOST_DOUBTED is doubted, if a cautious one is above SAFE and over MOST_RISE times
# as large.
MOST_DOUBTED = 0.1
SAFE = 0.01
MOST_RISE = 1.4
# Design effects that add up to less are rounding error.
NO_VARIANCE = 1e-12


class CorrectedTest(NamedTuple):
    statistic: float
    df: float
    denominator_df: float
    p_value: float
    cautious_p_value: float
    doubt: str | None


def survey_sample(data: TableData) -> WeightedSample:
    sample = sample_of(data, data.n)
    assert isinstance(sample, WeightedSample)
    if reason := sample.why_not_resampled():
        raise NotApplicableError(f"There is no test for this design. {reason}")
    return sample


def null_squares(data: TableData) -> Floats:
    """Each cell's variance under the hypothesis, apart from any design effect.

    A cell with few subjects may by chance lack the large weights. So its weights are moved towards
    those of the whole table, as by a few more subjects.
    """
    sample = survey_sample(data)
    if not sample.n or not data.weighted:
        return sample.squares
    cells, squares = (
        x + BORROWED_SUBJECTS * x.sum() / sample.n for x in (sample.cells, sample.squares)
    )
    return np.maximum(sample.squares, sample.cells * squares / cells)


def check_size(cells: int, contrasts: int) -> None:
    if cells * contrasts > MOST_CONTRAST_CELLS:
        raise NotApplicableError(
            f"Under a design, a test of {contrasts:,} contrasts of {cells:,} cells is too large. "
            "Merge some categories."
        )


def generalized_design_effects(sample: WeightedSample, contrasts: Floats) -> Floats:
    """The matrix whose eigenvalues are the generalized design effects of Rao and Scott (1981).

    It is the covariance of the contrasts of the totals. With no design effect it is I.
    """
    total = sample.cells.sum()
    assert sample.table is not None
    borrowed = (null_squares(sample.table) - sample.squares)[:, np.newaxis]
    covariance = sample.covariance(contrasts - sample.cells @ contrasts / total) * total * total
    return covariance + contrasts.T @ (borrowed * contrasts)


def _tail(statistic: Floats | float, df: float, denominator_df: float) -> Floats:
    if math.isinf(denominator_df):
        return np.asarray(chdtrc(df, statistic * df))
    return np.asarray(fdtrc(df, denominator_df, statistic))


def corrected_test(data: TableData, contrasts: Floats) -> CorrectedTest:
    sample = survey_sample(data)
    statistic, rank = float(((sample.cells @ contrasts) ** 2).sum()), contrasts.shape[1]
    if rank == 0:
        return CorrectedTest(0.0, 0, sample.df, 1.0, 1.0, None)
    # The contrasts of three or more variables are orthogonal only if those are interchangeable.
    is_plain = data.design is None and len(data.axes) == 2
    effects = np.eye(rank) if is_plain else generalized_design_effects(sample, contrasts)
    trace = float(effects.trace())
    if trace < NO_VARIANCE:
        raise NotApplicableError("There is no test: under this design the contrasts do not vary.")
    df = rank if is_plain else effective_rank(effects, sample.df)
    p_value = float(_tail(statistic / trace, df, df * sample.df))
    cautious = _cautious_p_value(sample, contrasts, trace, df)
    doubt = _doubt(sample, p_value, cautious)
    return CorrectedTest(statistic / trace, df, df * sample.df, p_value, cautious, doubt)


def effective_rank(effects: Floats, design_df: float) -> float:
    """The df of Satterthwaite (1946), for a covariance that was estimated on `design_df`."""
    trace, sum_of_squares = float(effects.trace()), float((effects**2).sum())
    if 1 < design_df < math.inf:
        # Noise in the covariance inflates this sum. The correction is that for a Wishart matrix.
        less_noise = sum_of_squares - trace**2 / design_df
        sum_of_squares = less_noise * design_df**2 / ((design_df - 1) * (design_df + 2))
    # The result must lie between 1 and the number of contrasts.
    sum_of_squares = min(max(sum_of_squares, trace**2 / len(effects)), trace**2)
    return trace**2 / sum_of_squares


def _cautious_p_value(sample: WeightedSample, contrasts: Floats, trace: float, df: float) -> float:
    """With the jackknife's variance, and weights as uneven in each contrast as in the table."""
    assert sample.table is not None
    total, squared = sample.cells.sum(), contrasts**2
    as_uneven = (sample.cells * sample.squares.sum() / total) @ squared
    as_observed = null_squares(sample.table) @ squared
    # A contrast that is 0 for every subject has nothing to correct.
    ratio = np.divide(as_uneven, as_observed, out=np.ones_like(as_uneven), where=as_observed > 0)
    variance_ratios = np.maximum(ratio, 1)
    inflation = sample.inflation(contrasts - sample.cells @ contrasts / total)
    statistic = float(((sample.cells @ contrasts) ** 2 / variance_ratios).sum()) / inflation
    clusters = sample.clusters if isinstance(sample, DesignSample) else None
    design_df = min(sample.df, clusters.effective_df) if clusters else sample.df
    return float(_tail(statistic / trace, df, df * design_df))


def _doubt(sample: WeightedSample, p_value: float, cautious: float) -> str | None:
    """A large p-value is not made by too small a variance, and a tiny cautious one is safe."""
    if reason := too_few_clusters(sample.df):
        return reason
    if p_value <= MOST_DOUBTED and cautious > max(SAFE, MOST_RISE * p_value):
        return (
            "A few large clusters or weights carry the variance, and allowing for that gives "
            f"p = {cautious:.2g}."
        )
    return None


def pair_contrasts(data: TableData) -> Floats:
    """The difference of the two sides, for each pair with data."""
    sample, pairs = survey_sample(data), transposed_cells(data.shape)
    used = np.flatnonzero(np.add(*pairs.sides(sample.cells)) > 0)
    check_size(len(sample.cells), len(used))
    contrasts = np.zeros((len(sample.cells), len(used)))
    scales = np.add(*pairs.sides(null_squares(data)))[used] ** -0.5
    contrasts[pairs.first[used], np.arange(len(used))] = scales
    contrasts[pairs.second[used], np.arange(len(used))] = -scales
    return contrasts


def pairs_under_design(data: TableData) -> Floats:
    """A p-value for each pair with data. A design effect below 1 is not taken."""
    sample, contrasts = survey_sample(data), pair_contrasts(data)
    effects = (
        np.maximum(generalized_design_effects(sample, contrasts).diagonal(), 1)
        if data.design
        else 1
    )
    return _tail((sample.cells @ contrasts) ** 2 / effects, 1, sample.df)
