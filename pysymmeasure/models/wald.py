"""Wald's statistic of a model's constraints: h' (H diag(n) H')⁻¹ h, at the observed table.

It is the residual sum of squares of the weighted least squares of Grizzle, Starmer and Koch (1969).
With empty cells it is the limit as their counts go to 0, which takes those counts as known. So a
log of one has no weight, and a constraint that only they could meet makes the statistic infinite.
"""

import math

import numpy as np

from .._types import Floats
from .equations import Equations
from .loglinear import design_by_cell
from .quantities import LogRatios
from .tangent import Tangent

# The counts that empty cells are given, as shares of the least count.
PSEUDO_COUNTS = (1e-8, 1e-10)
# The statistic is infinite if the second raised it by this factor, from at least 1.
GROWING = 2


def wald_statistic(equations: Equations, counts: Floats) -> float:
    """For flat counts. It is NaN where the constraints are not independent at this table."""
    if isinstance(equations.quantities, LogRatios):
        return _of_logs(equations, equations.quantities, counts)
    if counts.all():
        return _of_positive(equations, counts)
    least = counts[counts > 0].min()
    before, last = (_of_positive(equations, np.fmax(counts, x * least)) for x in PSEUDO_COUNTS)
    return math.inf if last > GROWING * max(before, 1) else last


def _of_positive(equations: Equations, counts: Floats) -> float:
    with np.errstate(all="ignore"):
        jacobian = equations.contrasts @ equations.quantities.jacobian(counts) / np.sqrt(counts)
        try:
            distance = Tangent(jacobian).distance(equations.constraints(counts))
        except np.linalg.LinAlgError:
            return math.nan
    return float(distance @ distance)


def _of_logs(equations: Equations, ratios: LogRatios, counts: Floats) -> float:
    """Without a matrix of constraints, which would have a row for each pair."""
    offset, is_observed = np.zeros(len(counts)), counts > 0
    offset[ratios.cells] = equations.offset
    weights, sets = counts[is_observed], ratios.sets[is_observed]
    design = design_by_cell(equations, ratios)[0][is_observed]
    columns = np.column_stack([np.log(weights) - offset[is_observed], design])
    sums = np.zeros((len(counts), columns.shape[1]))
    np.add.at(sums, sets, columns * weights[:, np.newaxis])
    centred = columns - sums[sets] / np.bincount(sets, weights)[sets, np.newaxis]
    centred[np.abs(centred) < 1e-13] = 0
    logs, terms = np.split(centred * np.sqrt(weights)[:, np.newaxis], [1], axis=1)
    return float(((logs - terms @ np.linalg.lstsq(terms, logs, rcond=1e-10)[0]) ** 2).sum())
