"""Fitting any equations: the choice of a solver, and what follows from its fit."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._types import Floats
from . import constrained, newton
from .boundary import GROWING_VARIANCE, Approach, infinite_signs
from .curved import AnyEquations, CurvedEquations
from .curved_solution import solve_curved
from .equations import Equations
from .leverages import across_model, testable_constraints
from .limits import check_cells
from .loglinear import fit_loglinear
from .orbits import OrbitFits
from .quantities import LogRatios, Means, OrbitRatios
from .solution import Solution

# For one subject, in the quantities' units, a variance below this is rounding error.
NO_VARIANCE = 1e-12
# A fit that misses some constraint by more than this has left the model.
MOST_VIOLATION = 1e-6


def solve(equations: AnyEquations, counts: Floats, *, with_coefficients: bool = True) -> Solution:
    """Fit flat counts, by the fastest solver that suits the equations."""
    quantities = equations.quantities
    with np.errstate(all="ignore"):
        if isinstance(equations, Equations) and isinstance(quantities, LogRatios):
            return fit_loglinear(equations, quantities, counts, with_coefficients)
        # The pseudo-counts of empty cells are to shrink from the size of the least count.
        is_sparse = counts.any() and not counts.all()
        least = counts[counts > 0].min() if is_sparse else 1
        if isinstance(equations, CurvedEquations):
            least = counts[counts > 0].min(initial=1) if counts.all() else least
            solution = solve_curved(equations, counts / least, with_coefficients)
        elif isinstance(quantities, Means):
            solution = _solve_linear(equations, quantities, counts / least, with_coefficients)
        elif isinstance(quantities, OrbitRatios):
            approach = OrbitFits(equations, quantities).maximize(counts / least)
            df = testable_constraints(equations, counts / least, approach)
            solution = _solution(equations, counts / least, approach, df, with_coefficients)
        else:
            solution = solve_generally(
                equations, counts / least, with_coefficients=with_coefficients
            )
    return replace(
        solution,
        fitted=solution.fitted * least,
        covariance=solution.covariance / least,
        rivals=[fitted * least for fitted in solution.rivals],
    )


def linear_constraints(equations: Equations, means: Means) -> Floats:
    """The matrix A of the model A m = 0."""
    matrix = equations.contrasts @ (means.matrix - np.reshape(equations.offset, (-1, 1)))
    return matrix / np.abs(matrix).max(axis=1, keepdims=True)


def _solve_linear(
    equations: Equations, means: Means, counts: Floats, with_coefficients: bool
) -> Solution:
    matrix = linear_constraints(equations, means)
    approach = constrained.maximize(matrix, counts)
    df = constrained.testable_constraints(matrix, counts, approach.limit(counts))
    return _solution(equations, counts, approach, df, with_coefficients)


def solve_generally(
    equations: Equations, counts: Floats, *, with_coefficients: bool = True
) -> Solution:
    """By the solver that takes any equations."""
    check_cells(len(counts))
    with np.errstate(all="ignore"):
        approach = newton.maximize(equations, counts)
        has_redundant = len(equations.contrasts) < len(equations.all_contrasts)
        if has_redundant and not equations.violation(approach.last) < MOST_VIOLATION:
            # The constraints that were left out follow from the others only on the model.
            approach = approach._replace(converged=False)
        if not equations.quantities.are_exact(approach.last, counts):
            approach = approach._replace(converged=False)
        df = testable_constraints(equations, counts, approach)
        return _solution(equations, counts, approach, df, with_coefficients)


def _solution(
    equations: Equations, counts: Floats, approach: Approach, df: int, with_coefficients: bool
) -> Solution:
    fitted, estimates = approach.limit(counts), (np.empty(0), np.empty((0, 0)))
    if with_coefficients and equations.design.is_reported.any():
        estimates = _coefficients(equations, fitted, approach)
    return Solution(
        fitted,
        df,
        equations.nominal_df,
        *estimates,
        converged=approach.converged,
        has_several_maxima=bool(approach.rivals),
        rivals=approach.rivals,
    )


def _coefficients(
    equations: Equations, fitted: Floats, approach: Approach
) -> tuple[Floats, Floats]:
    """β, with its covariance by the delta method under the constraints."""
    units, reported = equations.quantities.units, equations.design.is_reported
    design = equations.design.matrix / units[:, np.newaxis]
    per_unit = equations.per_unit[reported]
    to_coefficients = per_unit / units

    def covariance_at(cells: Floats) -> Floats:
        across, jacobian = across_model(equations, cells)
        gradients = to_coefficients @ jacobian
        gradients -= gradients @ across @ across.T
        return gradients @ gradients.T

    coefficients = equations.coefficients_at(approach.last)[reported]
    covariance = covariance_at(approach.last)
    if fitted.all():
        return coefficients, covariance
    last, before = covariance.diagonal(), covariance_at(approach.before).diagonal()
    has_no_variance = last * fitted.sum() < NO_VARIANCE * np.abs(per_unit).max(axis=1) ** 2
    is_undetermined = (last > GROWING_VARIANCE * before) & ~has_no_variance
    is_pinned = (before > GROWING_VARIANCE * last) | has_no_variance
    covariance = np.where(is_pinned | is_pinned[:, np.newaxis], np.nan, covariance)
    if is_undetermined.any():
        limits = np.full(len(design), np.nan)
        with suppress(InputError):
            limits = equations.quantities(fitted)
        rows, is_infinite = design / np.abs(design).max(axis=0), np.isinf(limits)
        growing = rows[is_infinite] * np.sign(limits[is_infinite])[:, np.newaxis]
        wanted = np.eye(len(reported))[reported][is_undetermined]
        coefficients[is_undetermined] = infinite_signs(rows[np.isfinite(limits)], growing, wanted)
    return coefficients, covariance
