"""Maximum likelihood under linear constraints A m = 0 on the fitted counts m.

At the maximum, m s = n for the slack s = 1 + A'μ ≥ 0. An empty cell can get a positive fit, where
its slack is 0. Methods that rescale the observed counts miss that, so this is a primal-dual
interior-point method: empty cells get a count that shrinks towards nothing.
"""

from typing import NamedTuple

import numpy as np

from .._errors import NotApplicableError
from .._types import Floats

MOST_CONSTRAINTS = 1_000
MOST_ENTRIES = 20_000_000
MOST_ITERATIONS = 100
# The counts that empty cells are given, one after the other.
FILLINGS = np.logspace(0, -10, 11)
# A fit this small in an empty cell is a zero that the method has not quite reached.
NEGLIGIBLE = 1e-4
TOLERANCE = 1e-10


class Optimum(NamedTuple):
    fitted: Floats
    slack: Floats
    multipliers: Floats
    converged: bool


def check_size(n_constraints: int, n_cells: int) -> None:
    if n_constraints > MOST_CONSTRAINTS or n_constraints * n_cells > MOST_ENTRIES:
        raise NotApplicableError(
            f"The fit has {n_constraints:,} constraints on {n_cells:,} cells. The limits are "
            f"{MOST_CONSTRAINTS:,} constraints, and {MOST_ENTRIES:,} for the product of the two."
        )


def filled(counts: Floats) -> list[Floats]:
    """Positive counts that approach `counts`."""
    return [counts] if counts.all() else [np.where(counts > 0, counts, x) for x in FILLINGS]


def maximize(counts: Floats, constraints: Floats, start: Optimum | None = None) -> Optimum:
    """Fit flat, positive counts by Newton's method. The constraints must be independent."""
    fitted, slack, multipliers, _ = start or (counts, counts**0, np.zeros(len(constraints)), False)
    for _ in range(MOST_ITERATIONS):
        shortfall, imbalance = counts - fitted * slack, constraints @ fitted
        drift = 1 + multipliers @ constraints - slack
        errors = [
            shortfall / np.maximum(counts, 1e-3),
            imbalance / (np.abs(constraints) @ fitted + 1),
            drift / (1 + np.abs(multipliers) @ np.abs(constraints)),
        ]
        if np.abs(np.concatenate(errors)).max() < TOLERANCE:
            return Optimum(fitted, slack, multipliers, True)
        wanted = imbalance + constraints @ ((shortfall - fitted * drift) / slack)
        change = _solve(constraints, fitted / slack, wanted)
        slack_change = change @ constraints + drift
        fitted_change = (shortfall - fitted * slack_change) / slack
        steepest = max(-(slack_change / slack).min(), -(fitted_change / fitted).min())
        length = 1 if steepest < 0.95 else 0.95 / steepest
        fitted, slack = fitted + length * fitted_change, slack + length * slack_change
        multipliers = multipliers + length * change
    return Optimum(fitted, slack, multipliers, False)


def with_exact_zeros(counts: Floats, fitted: Floats) -> Floats:
    return np.where((counts == 0) & (fitted < NEGLIGIBLE), 0, fitted)


def rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix)) if matrix.size else 0


def _solve(constraints: Floats, weights: Floats, right: Floats) -> Floats:
    """Solve A W A' x = right. The weights span many orders, so A W A' is never formed."""
    from scipy.linalg import cho_solve

    if not len(right):
        return right
    order = np.argsort(-weights)
    root = np.linalg.qr((constraints[:, order] * np.sqrt(weights[order])).T, mode="r")
    return cho_solve((root, False), right, check_finite=False)
