"""What follows from the fit of curved equations: its df, its parameters and their covariance."""

from dataclasses import replace

import numpy as np

from .._types import Bools, Floats
from .boundary import GROWING_VARIANCE, NEGLIGIBLE
from .curved import CurvedEquations
from .curved_fits import Maximum, maximize
from .leverages import testable_constraints
from .marquardt import Deviance
from .quantities import LogRatios, Quantities, or_one
from .solution import Solution

# A parameter is estimable if no more than this share of it lies where the fit does not change.
LEFT_OPEN = 1e-5
# In a limit, a parameter is undetermined if its standard error moves some quantity by
# over the first number of units. It is then infinite if its own value does so by over the second.
UNDETERMINED, INFINITE = 1e3, 10
# The count that an empty cell is given, where the quantities' derivatives are taken.
NEARLY_EMPTY = 1e-10


def in_cells(quantities: Quantities, cells: Floats, changes: Floats) -> Floats:
    """The least changes of the cells that change the quantities so, in units of √m.

    Both have a column for each change.
    """
    if isinstance(quantities, LogRatios):
        return Deviance(quantities, cells[np.newaxis]).weighted_slopes(changes)
    cells = np.maximum(cells, NEARLY_EMPTY)
    jacobian = quantities.jacobian(cells) / np.sqrt(cells)
    sizes = or_one(np.linalg.norm(jacobian, axis=1, keepdims=True))
    return np.linalg.lstsq(jacobian / sizes, changes / sizes, NEGLIGIBLE)[0]


class Information:
    """What a table of the model says of the parameters, at the equations' first start.

    `directions` are orthonormal changes of the cells along the model, in units of √m, and `steps`
    the changes of the parameters that make them. Both have a column for each.
    """

    def __init__(self, equations: CurvedEquations, cells: Floats) -> None:
        self._equations, jacobian = equations, equations.design.matrix
        self.rank, self.is_estimable = estimable(equations, cells > 0)
        sizes = or_one(np.linalg.norm(jacobian, axis=0))
        slopes = in_cells(equations.quantities, cells, jacobian / sizes)
        directions, lengths, axes = np.linalg.svd(slopes, full_matrices=False)
        self.directions = directions[:, : self.rank]
        self.steps = axes[: self.rank].T / lengths[: self.rank] / sizes[:, np.newaxis]

    @property
    def leverages(self) -> Floats:
        """Each cell's part in the parameters."""
        return (self.directions**2).sum(axis=1)

    @property
    def covariance(self) -> Floats:
        steps = _of_canonical(self._equations, self._equations.starts[0]) @ self.steps
        return steps @ steps.T


def _of_canonical(equations: CurvedEquations, parameters: Floats) -> Floats:
    identity = np.eye(len(parameters))[np.newaxis]
    return equations.through_canonical(identity, parameters[np.newaxis])[0]


def estimable(equations: CurvedEquations, is_fitted: Bools) -> tuple[int, Bools]:
    """How many directions of the parameters these cells determine, and which parameters.

    Only in a log-linear model is it known which quantities lose their value with a cell.
    """
    generic, quantities = equations.layout.generic, equations.quantities
    slopes = equations.jacobian_at(generic) / quantities.units[:, np.newaxis]
    sizes = or_one(np.linalg.norm(slopes, axis=0))
    slopes = slopes / sizes
    if isinstance(quantities, LogRatios) and not is_fitted.all():
        slopes = in_cells(quantities, is_fitted.astype(float), slopes)
        slopes[:, np.linalg.norm(slopes, axis=0) < NEGLIGIBLE] = 0
    kept = equations.independent(slopes)
    wanted = _of_canonical(equations, generic) / sizes
    wanted /= or_one(np.linalg.norm(wanted, axis=1, keepdims=True))
    combinations = np.linalg.lstsq(slopes[:, kept], slopes[:, ~kept], rcond=None)[0]
    left_open = wanted[:, ~kept] - wanted[:, kept] @ combinations
    return int(kept.sum()), np.abs(left_open).max(axis=1, initial=0) < LEFT_OPEN


def identified(equations: CurvedEquations) -> Bools:
    """The parameters that a table with no empty cell would determine."""
    counts = np.ones(equations.quantities.n_cells)
    return estimable(equations.at_fit(equations.layout.generic, counts), counts > 0)[1]


def solve_curved(equations: CurvedEquations, counts: Floats, with_coefficients: bool) -> Solution:
    maximum, quantities = maximize(equations, counts), equations.quantities
    approach, df = maximum.approach, equations.nominal_df
    fitted = approach.limit(counts)
    if isinstance(quantities, LogRatios) and not fitted.all():
        free_cells = np.count_nonzero(fitted) - len(np.unique(quantities.sets[fitted > 0]))
        df = int(free_cells) - estimable(equations, fitted > 0)[0]
    elif not fitted.all():
        df = testable_constraints(equations.tangent(equations.layout.generic), counts, approach)
    solution = Solution(
        fitted,
        df,
        equations.nominal_df,
        converged=approach.converged,
        has_several_maxima=maximum.has_close_rival,
    )
    if not with_coefficients:
        return solution
    count = len(equations.layout.names)
    values, covariance = np.full(count, np.nan), np.full((count, count), np.nan)
    if approach.converged:
        values, covariance = _parameters(equations, counts, fitted, maximum)
    reported = np.array([term is not None for term in equations.layout.terms])
    return replace(
        solution,
        coefficients=values[reported],
        covariance=covariance[reported][:, reported],
        free_parameters=[{name: values[x] for name, x in equations.layout.free.items()}],
    )


def _parameters(
    equations: CurvedEquations, counts: Floats, fitted: Floats, maximum: Maximum
) -> tuple[Floats, Floats]:
    """One that no table identifies keeps its value, since the others' values depend on it."""
    at_fit = equations.at_fit(maximum.last, counts)
    is_loglinear = isinstance(equations.quantities, LogRatios)
    information = Information(at_fit, fitted if is_loglinear else maximum.approach.last)
    covariance, has_effect = information.covariance, _has_effect(at_fit)
    values = np.where(has_effect, at_fit.starts[0], np.nan)
    has_error = information.is_estimable & has_effect
    is_vague, is_infinite = _extremes(at_fit, values, covariance)
    is_running_off = has_error & is_vague
    # With no cell fitted as 0, a coefficient can still grow for ever while some scores merge.
    if not fitted.all() or (is_loglinear and (is_running_off & is_infinite).any()):
        is_pinned = np.arange(len(values)) >= equations.layout.n_linear
        is_pinned &= is_running_off.any()
        if not is_loglinear:
            before = Information(equations.at_fit(maximum.before, counts), maximum.approach.before)
            growth = covariance.diagonal() / before.covariance.diagonal()
            is_running_off |= growth > GROWING_VARIANCE
            is_pinned |= growth < 1 / GROWING_VARIANCE
        is_undetermined = (is_running_off | ~has_error) & identified(equations)
        values = np.where(is_undetermined, np.where(is_infinite, values * np.inf, np.nan), values)
        has_error = has_error & ~is_undetermined & ~is_pinned
    return values, np.where(np.outer(has_error, has_error), covariance, np.nan)


def _has_effect(at_fit: CurvedEquations) -> Bools:
    """Scores have no effect where there is no association at all."""
    points = np.array([at_fit.starts[0], at_fit.layout.generic])
    here, usual = np.abs(at_fit.jacobian(points)).max(axis=1)
    return ~(here < NEGLIGIBLE * usual)


def _extremes(at_fit: CurvedEquations, values: Floats, covariance: Floats) -> tuple[Bools, Bools]:
    """The parameters with a huge standard error, and those with a huge value."""
    reach = np.abs(at_fit.design.matrix.T / at_fit.quantities.units).max(axis=1)
    is_huge = np.abs(values) * reach > INFINITE
    for scores in at_fit.standardised:
        is_huge[scores.places] = False
    return ~(covariance.diagonal() ** 0.5 * reach < UNDETERMINED), is_huge
