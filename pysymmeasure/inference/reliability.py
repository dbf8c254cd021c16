"""When the normal approximation behind a Wald interval should not be trusted.

The rules and their thresholds are our own. docs/coverage.md shows how they do.
"""

from collections.abc import Iterator

import numpy as np

from .._types import Floats
from ..formulas.numerical import one_cell_moved
from ..formulas.statistic import Statistic

# In standard errors.
LARGEST_BIAS = 0.4
LEAST_FROM_MODEL = 3
LEAST_FROM_EXTREME = 5
LARGEST_BEND = 0.2
LARGEST_JUMP = 1
# The effective number of subjects behind a standard error.
LEAST_SUBJECTS = 20
# A statistic is tried on this many pairs of nearby tables, or on fewer of this many cells in all.
PROBES, PROBED_CELLS = 32, 2**21
_FEW, _BIASED = "the cells hold few data", "the estimate is biased"
_FEW_SUBJECTS = "the standard error rests on few subjects"
_NEAR_AN_END = "an end of the range is only a few standard errors away"


def doubts(statistic: Statistic, counts: Floats, estimate: float, error: float) -> Iterator[str]:
    """The reasons for doubt, cheapest first. `counts` is one table, as a column."""
    first, second = statistic.decisive_pairs(counts)
    if (np.abs(first - second) <= LEAST_FROM_MODEL * np.sqrt(first + second)).any():
        yield "some pair may be tied"
    if statistic.has_few_data(counts)[0]:
        yield _FEW
    lowest, highest, null = statistic.range
    if null == lowest and estimate - lowest <= LEAST_FROM_MODEL * error:
        yield "the table is close to the model"
    to_end = highest - estimate
    if null != lowest:
        to_end = min(to_end, estimate - lowest)
    if (bias := statistic.bias(counts)) is None:
        if to_end <= LEAST_FROM_MODEL * error:
            yield _NEAR_AN_END
        if error > 0:
            yield from _doubts_from_probing(statistic, counts, estimate, error)
        return
    if bias[0] > LARGEST_BIAS * error:
        yield f"{_BIASED} upward"
    if to_end <= LEAST_FROM_EXTREME * error:
        yield _NEAR_AN_END


def is_nearly_linear(statistic: Statistic, counts: Floats, estimate: float, error: float) -> bool:
    """Whether it is so within a sampling error of the table, and in the empty cells."""
    if not error > 0:
        return False
    return set(_doubts_from_probing(statistic, counts, estimate, error)) <= {_FEW_SUBJECTS}


def _doubts_from_probing(
    statistic: Statistic, counts: Floats, estimate: float, error: float
) -> Iterator[str]:
    """Compare the statistic with its linear part, on tables that are one sampling error away."""
    table = counts[:, 0]
    influence = np.where(table > 0, statistic.slopes(counts)[1][:, 0], 0) / table.sum()
    if (table @ influence**2) ** 2 < LEAST_SUBJECTS * (table @ influence**4):
        yield _FEW_SUBJECTS
    count = min(PROBES, max(1, PROBED_CELLS // len(table)))
    # NumPy promises not to change this generator, so a table gets the same note everywhere.
    signs = 2 * np.random.RandomState(0).randint(2, size=(len(table), count), dtype=np.int8) - 1
    steps = signs * np.minimum(np.sqrt(counts), counts)
    steps = np.hstack([steps, -steps])
    residuals = statistic.values(counts + steps) - estimate - influence @ steps
    if np.isnan(residuals).any():
        yield "the measure is undefined for tables close to this one"
    if abs(residuals.mean()) > LARGEST_BIAS * error:
        yield f"{_BIASED} {'upward' if residuals.mean() > 0 else 'downward'}"
    if residuals.std() > LARGEST_BEND * error:
        yield "the measure is far from linear around this table"
    # Evenly spaced empty cells are tried, about as many as there were nearby tables.
    is_empty = counts == 0
    stride = 1 + np.count_nonzero(is_empty) // (2 * count)
    tried = is_empty & (np.cumsum(is_empty, axis=0) % stride == 0)
    jumps = one_cell_moved(statistic.values, counts, tried, np.ones_like(counts)) - estimate
    if (np.abs(jumps) > LARGEST_JUMP * error).any():
        yield "one subject in an empty cell would change the estimate much"
