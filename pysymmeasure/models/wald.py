"""Wald's statistic of a model's constraints: h' (H diag(n) H')⁻¹ h, at the observed table.

It is the residual sum of squares of the weighted least squares of Grizzle, Starmer and Koch (1969).
"""

import math

import numpy as np

from .._types import Floats
from .curved import AnyEquations, CurvedEquations
from .curved_fits import maximize
from .equations import Equations
from .loglinear import design_by_cell
from .quantities import LogRatios
from .tangent import Tangent

# The count of an empty cell. With it, the statistic is the one that Lang's mph.fit gives.
EMPTY_CELL = 0.01


def wald_statistic(equations: AnyEquations, counts: Floats) -> float:
    """For flat counts. It is NaN where the constraints are not independent at this table.

    Those of a curved model are its tangent's at the fit.
    """
    if isinstance(equations, CurvedEquations):
        with np.errstate(all="ignore"):
            maximum = maximize(equations, counts)
            if not maximum.approach.converged:
                return math.nan
            tangent = equations.tangent(maximum.last)
            if tangent.nominal_df != equations.nominal_df:
                return math.nan
        equations = tangent
    counts = np.where(counts > 0, counts, EMPTY_CELL)
    if isinstance(equations.quantities, LogRatios):
        return _of_logs(equations, equations.quantities, counts)
    with np.errstate(all="ignore"):
        jacobian = equations.contrasts @ equations.quantities.jacobian(counts) / np.sqrt(counts)
        try:
            distance = Tangent(jacobian).distance(equations.constraints(counts))
        except np.linalg.LinAlgError:
            return math.nan
    return float(distance @ distance)


def _of_logs(equations: Equations, ratios: LogRatios, counts: Floats) -> float:
    """Without a matrix of constraints, which would have a row for each pair."""
    logs, sets = np.log(counts), ratios.sets
    logs[ratios.cells] -= equations.offset
    columns = np.column_stack([logs, design_by_cell(equations, ratios)[0]])
    sums = np.zeros_like(columns)
    np.add.at(sums, sets, columns * counts[:, np.newaxis])
    centred = columns - sums[sets] / np.bincount(sets, counts)[sets, np.newaxis]
    logs, terms = np.split(centred * np.sqrt(counts)[:, np.newaxis], [1], axis=1)
    return float(((logs - terms @ np.linalg.lstsq(terms, logs, rcond=None)[0]) ** 2).sum())
