"""The solver for log-linear models, which include logit models of pairs of single cells.

Cells that have one base make a set, whose total is fitted exactly, as with gnm's `eliminate`. The
likelihood is concave. The cells that its maximum leaves empty are found first, by linear
programming, and on the others the maximum is finite. That is the extended maximum-likelihood
estimate, usually attributed to Haberman (1974).
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from .._types import Bools, Floats, Ints
from .boundary import NEGLIGIBLE, infinite_signs, null_space
from .equations import Equations
from .quantities import CellRatios, LogRatios
from .solution import Solution

MOST_ITERATIONS = 200
# The largest change of a log count: in a last step, in one that is surely uphill, and in a first.
TOLERANCE, SHORT_STEP, FIRST_REACH = 1e-7, 0.25, 5
# A coefficient that changes no log count by this much is what rounding left of 0.
ROUNDED_ZERO = 1e-14


def design_by_cell(equations: Equations, ratios: CellRatios) -> tuple[Floats, Floats, Floats]:
    """A row for each cell, and the triangle and the column sizes that turn it into the terms.

    It is an orthogonal basis of the terms, so neither their units nor their being nearly alike, as
    the powers of calendar years are, costs a fit its digits.
    """
    basis, root = np.linalg.qr(equations.design.matrix)
    sizes = np.abs(basis).max(axis=0, initial=0)
    design = np.zeros((ratios.n_cells, len(sizes)))
    design[ratios.cells] = basis / sizes
    return design, root, sizes


def fit_loglinear(
    equations: Equations, ratios: LogRatios, counts: Floats, with_coefficients: bool
) -> Solution:
    sets, offset = ratios.sets, np.zeros(len(counts))
    offset[ratios.cells] = equations.offset
    design, root, sizes = design_by_cell(equations, ratios)
    is_fitted = np.bincount(sets, counts)[sets] > 0
    vanishing, determined = np.zeros(len(counts), dtype=bool), np.eye(len(sizes))
    if len(sizes) and not counts.all():
        # Measured from an observed cell of its set, every observed cell must keep its place.
        design -= design[_observed_in_set(sets, counts)]
        vanishing = _vanishing(design, counts > 0, is_fitted & (counts == 0))
        is_fitted &= ~vanishing
        determined = null_space(null_space(design[is_fitted]).T)

    cells = np.flatnonzero(is_fitted)
    cells = cells[np.argsort(sets[cells], kind="stable")]
    fit = _FiniteFit(design[cells] @ determined, offset[cells], counts[cells], sets[cells])
    fitted = np.zeros(len(counts))
    fitted[cells] = fit.fitted
    df = len(cells) - len(fit.starts) - determined.shape[1]
    if not with_coefficients:
        return Solution(fitted, df, equations.nominal_df, converged=fit.converged)

    # A row for each coefficient, as a function of those of the basis.
    reported = (np.linalg.inv(root) / sizes)[equations.design.is_reported]
    lengths = np.linalg.norm(reported, axis=1)
    to_coefficients = reported @ determined
    coefficients = to_coefficients @ fit.coefficients
    coefficients[np.abs(coefficients) < ROUNDED_ZERO * lengths] = 0
    if determined.shape[1] < len(sizes):
        left_open = (reported - to_coefficients @ determined.T) / lengths[:, np.newaxis]
        is_open = np.abs(left_open).max(axis=1) > NEGLIGIBLE
        coefficients[is_open] = infinite_signs(
            design[is_fitted], -design[vanishing], left_open[is_open]
        )
    covariance = to_coefficients @ fit.covariance() @ to_coefficients.T
    return Solution(fitted, df, equations.nominal_df, coefficients, covariance, fit.converged)


def _observed_in_set(sets: Ints, counts: Floats) -> Ints:
    """For each cell, one and the same cell of its set, which is observed if any is."""
    observed, anchors = np.flatnonzero(counts), np.arange(len(counts))
    anchors[sets[observed]] = observed
    return anchors[sets]


def _vanishing(design: Floats, is_observed: Bools, is_candidate: Bools) -> Bools:
    """The empty cells that some direction of β lowers, while it raises none and moves no other."""
    vanishing = np.zeros(len(design), dtype=bool)
    moves = design[is_candidate] @ null_space(design[is_observed])
    moves[np.abs(moves) < NEGLIGIBLE] = 0
    if moves.any():
        vanishing[is_candidate] = _can_be_lowered(moves)
    return vanishing


def _can_be_lowered(moves: Floats) -> Bools:
    """Mark the rows that are negative in some combination of the columns that has none positive."""
    count, directions = moves.shape
    if directions == 1:
        has_both_signs = moves.min() < 0 < moves.max()
        return np.zeros(count, dtype=bool) if has_both_signs else moves[:, 0] != 0

    from scipy.optimize import linprog
    from scipy.sparse import csr_array, hstack, identity

    constraints: Any = hstack([csr_array(moves), identity(count)])
    # Each cell scores by how far it is lowered, up to 1.
    best = linprog(
        np.append(np.zeros(directions), -np.ones(count)),
        A_ub=constraints,
        b_ub=np.zeros(count),
        bounds=[(None, None)] * directions + [(0, 1)] * count,
    )
    return np.zeros(count, dtype=bool) if best.x is None else best.x[directions:] > 0.5


class _FiniteFit:
    """Newton's method, for cells that are sorted by their set and columns that are independent."""

    def __init__(self, design: Floats, offset: Floats, counts: Floats, sets: Ints) -> None:
        self._design, self._offset, self._counts = design, offset, counts
        is_first = np.append(True, sets[1:] != sets[:-1])
        self.starts, self._sets = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self._totals = self._in_set(np.add, counts)
        self.coefficients = np.zeros(design.shape[1])
        self.converged = design.shape[1] == 0 or self._climb()
        self.fitted = self._fitted(self.coefficients)

    def covariance(self) -> Floats:
        centred = self._centred(self.fitted)
        try:
            return np.linalg.inv((centred.T * self.fitted) @ centred)
        except np.linalg.LinAlgError:
            return np.full((len(self.coefficients),) * 2, np.nan)

    def _in_set(self, combine: np.ufunc, values: Floats) -> Floats:
        return combine.reduceat(values, self.starts)[self._sets]

    def _log_odds(self, coefficients: Floats) -> Floats:
        """Of each cell against the largest of its set."""
        logs = self._design @ coefficients + self._offset
        return logs - self._in_set(np.maximum, logs)

    def _fitted(self, coefficients: Floats) -> Floats:
        odds = np.exp(self._log_odds(coefficients))
        return self._totals * odds / self._in_set(np.add, odds)

    def _log_shares(self, coefficients: Floats) -> Floats:
        """These stay finite where a fitted count is too small for a float."""
        log_odds = self._log_odds(coefficients)
        return log_odds - np.log(self._in_set(np.add, np.exp(log_odds)))

    def _centred(self, weights: Floats) -> Floats:
        shares = weights / self._in_set(np.add, weights)
        return self._design - self._in_set(np.add, self._design * shares[:, np.newaxis])

    def _step(self, weights: Floats, residuals: Floats) -> tuple[Floats, float]:
        """Weighted least squares, and the most that its step changes a log count."""
        centred = self._centred(weights)
        step = np.linalg.solve((centred.T * weights) @ centred, residuals @ centred)
        return step, float(np.abs(centred @ step).max())

    def _start(self) -> Floats:
        """The weighted least-squares fit to the logs, with a half added to each count."""
        smoothed = self._counts + 0.5
        return self._step(smoothed, smoothed * (np.log(smoothed) - self._offset))[0]

    def _climb(self) -> bool:
        reach: float = FIRST_REACH
        with suppress(np.linalg.LinAlgError):
            self.coefficients = self._start()
            for _ in range(MOST_ITERATIONS):
                fitted = self._fitted(self.coefficients)
                step, longest = self._step(fitted, self._counts - fitted)
                if not math.isfinite(longest):
                    break
                if longest > SHORT_STEP:
                    change = self._uphill_change(step / longest, min(longest, reach))
                    step *= change / longest
                    # The maximum can be thousands away in the log of a cell that is nearly 0.
                    reach = max(FIRST_REACH, 2 * change)
                self.coefficients = self.coefficients + step
                if longest < TOLERANCE:
                    return True
        return False

    def _uphill_change(self, direction: Floats, change: float) -> float:
        """Halve the change until the likelihood rises. It is the largest in any log count."""
        before = self._log_shares(self.coefficients)
        while change > SHORT_STEP:
            after = self._log_shares(self.coefficients + change * direction)
            if self._counts @ (after - before) > 0:
                break
            change /= 2
        return change
