"""Fitting a model of sums of cells to many tables at once, for their G² alone.

Once each pair's share is fixed, such a model is linear: A m = 0. So this is the primal-dual method
of constrained.py, with the shares as further unknowns, and one step for each pseudo-count. The
arrays have a first axis for the tables. The method is our own.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import expit

from .._types import Floats
from ..hypotheses.chi_squared import deviances
from .equations import Equations
from .quantities import LinkedPairs

MOST_ITERATIONS = 150
# The pseudo-count of empty cells: its first, its last, and what a whole step leaves of it.
FIRST_COUNT, LAST_COUNT, SHRINKING = 0.1, 1e-6, 0.2
# A fit has converged if its last step stood for less G² than this.
TOLERANCE = 1e-5
# It must also be this near to the model, as it must before its pseudo-count may shrink.
MOST_VIOLATION = 3e-3
# A step goes at most this share of the way to a count or slack of 0, and so far in any log odds.
FRACTION_TO_BOUNDARY, LONGEST_STEP = 0.95, 1.5
# As a share of a diagonal element. It stands in where constraints nearly follow from one another.
RIDGE = 1e-13


@dataclass
class _State:
    counts: Floats
    fitted: Floats
    slack: Floats
    multipliers: Floats
    log_odds: Floats
    pseudo_count: Floats

    def only(self, tables: np.ndarray) -> "_State":
        return _State(*(getattr(self, field.name)[tables] for field in fields(self)))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., np.newaxis])[..., 0]


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


class LinearFits:
    """Under the constraints `matrix` m = 0."""

    usual_iterations = 15

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix

    def g_squared(self, tables: Floats, centre: Floats) -> Floats:
        """For a row per table. It is NaN where a fit fails."""
        fitted = (tables + centre) / 2 + FIRST_COUNT
        state = _State(
            counts=tables,
            fitted=fitted,
            slack=np.ones_like(fitted),
            multipliers=np.zeros((len(tables), len(self._matrix))),
            log_odds=self._log_odds(fitted),
            pseudo_count=np.full((len(tables), 1), FIRST_COUNT),
        )
        g_squared, places = np.full(len(tables), np.nan), np.arange(len(tables))
        for _ in range(MOST_ITERATIONS):
            is_last = state.pseudo_count[:, 0] <= LAST_COUNT
            gain = self._advance(state)
            is_done = is_last & (gain < TOLERANCE)
            is_done[is_done] = self._violation(state.fitted[is_done]) < MOST_VIOLATION
            done = state.only(is_done)
            g_squared[places[is_done]] = deviances(done.counts, done.fitted).sum(axis=1)
            goes_on = ~is_done & np.isfinite(gain)
            if not goes_on.any():
                break
            state, places = state.only(goes_on), places[goes_on]
        return g_squared

    def _log_odds(self, fitted: Floats) -> Floats:
        return np.zeros((len(fitted), 0))

    def _violation(self, fitted: Floats) -> Floats:
        """Linear constraints are met by any whole step."""
        return np.zeros(len(fitted))

    def _constraints(self, state: _State) -> Floats:
        return self._matrix

    def _advance(self, state: _State) -> Floats:
        """Take one step, and return about the G² that it stands for."""
        matrix, fitted, slack = self._constraints(state), state.fitted, state.slack
        targets = np.where(state.counts > 0, state.counts, state.pseudo_count)
        # Each cell's change is `drift`, less its weight times what the step adds to its slack.
        weights = fitted / slack
        slack_gap = 1 + _times(_transposed(matrix), state.multipliers) - slack
        drift = targets / slack - fitted - weights * slack_gap
        multiplier_change, added_slack, odds_change = self._step(state, matrix, weights, drift)
        fitted_change, slack_change = drift - weights * added_slack, slack_gap + added_slack
        steepest = np.maximum(-fitted_change / fitted, -slack_change / slack).max(axis=1)
        longest = np.abs(odds_change).max(axis=1, initial=0)
        too_long = np.maximum(steepest / FRACTION_TO_BOUNDARY, longest / LONGEST_STEP)
        length = 1 / np.maximum(too_long, 1)[:, np.newaxis]
        state.fitted, state.slack = fitted + length * fitted_change, slack + length * slack_change
        state.multipliers = state.multipliers + length * multiplier_change
        state.log_odds = state.log_odds + length * odds_change
        shrunk = state.pseudo_count * SHRINKING ** (length**2)
        is_near = self._violation(state.fitted)[:, np.newaxis] < MOST_VIOLATION
        state.pseudo_count = np.where(is_near, np.maximum(shrunk, LAST_COUNT), state.pseudo_count)
        return (fitted_change**2 / weights + slack_change**2 * weights).sum(axis=1)

    def _step(
        self, state: _State, matrix: Floats, weights: Floats, drift: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The changes of the multipliers, of the slack, and of the log odds."""
        gaps = _times(matrix, state.fitted + drift)
        change = _solved(matrix * weights[:, np.newaxis], matrix, gaps[..., np.newaxis])[..., 0]
        return change, _times(_transposed(matrix), change), np.zeros_like(state.log_odds)


def _solved(weighted: Floats, matrix: Floats, right_sides: Floats) -> Floats:
    products = weighted @ _transposed(matrix)
    diagonal = np.arange(products.shape[-1])
    products[:, diagonal, diagonal] *= 1 + RIDGE
    return np.linalg.solve(products, right_sides)


class PairedFits(LinearFits):
    """A = first - share (first + second), where link(log odds) = Xβ + offset."""

    usual_iterations = 60

    def __init__(self, equations: Equations, pairs: LinkedPairs) -> None:
        super().__init__(pairs.first)
        self._pairs, self._both, self._offset = pairs, pairs.first + pairs.second, equations.offset
        self._terms = np.linalg.qr(equations.design.matrix)[0]

    def _log_odds(self, fitted: Floats) -> Floats:
        return np.log(fitted @ self._pairs.first.T / (fitted @ self._pairs.second.T))

    def _violation(self, fitted: Floats) -> Floats:
        """On the link's scale. A sum that is nearly 0 can be far off there, and not in A m."""
        log_odds = self._log_odds(fitted)
        values = self._pairs.link(log_odds.ravel()).reshape(log_odds.shape) - self._offset
        return np.abs(values - values @ self._terms @ self._terms.T).max(axis=1)

    def _constraints(self, state: _State) -> Floats:
        return self._matrix - expit(state.log_odds)[..., np.newaxis] * self._both

    def _step(
        self, state: _State, matrix: Floats, weights: Floats, drift: Floats
    ) -> tuple[Floats, Floats, Floats]:
        terms, link, log_odds = self._terms, self._pairs.link, state.log_odds
        slopes, curvatures = (x.reshape(log_odds.shape) for x in link.derivatives(log_odds.ravel()))
        values = link(log_odds.ravel()).reshape(log_odds.shape) - self._offset
        # On the link's scale: the way back to the model, and the shares' derivatives.
        back = values @ terms @ terms.T - values
        share_slopes = expit(log_odds) * expit(-log_odds) / slopes
        share_curvatures = share_slopes * (-np.tanh(log_odds / 2) - curvatures / slopes) / slopes
        totals, pulls = state.fitted @ self._both.T, state.multipliers * share_slopes

        # How the coefficients lower the slack and the constraints, and then both in one.
        on_slack = self._both.T @ (pulls[..., np.newaxis] * terms)
        on_constraints = (share_slopes * totals)[..., np.newaxis] * terms
        weighted = matrix * weights[:, np.newaxis]
        effects = on_constraints - weighted @ on_slack
        slack_back = -(pulls * back) @ self._both
        drift = drift - weights * slack_back
        gaps = _times(matrix, state.fitted + drift) - share_slopes * totals * back
        solved = _solved(weighted, matrix, np.concatenate([gaps[..., None], effects], axis=2))

        # Newton's step for the coefficients, with the cells and the multipliers eliminated.
        bends = state.multipliers * share_curvatures * totals
        hessian = _transposed(effects) @ solved[..., 1:]
        hessian -= _transposed(on_slack) @ (weights[..., np.newaxis] * on_slack)
        hessian -= terms.T @ (bends[..., np.newaxis] * terms)
        descent = (pulls * totals + bends * back) @ terms + _times(_transposed(on_slack), drift)
        descent += _times(_transposed(effects), solved[..., 0])
        curvature, axes = np.linalg.eigh(np.nan_to_num(hessian))
        along_axes = _times(_transposed(axes), descent)
        # Each curvature is taken as positive, and as large enough to keep the step short.
        least = np.abs(along_axes) / (LONGEST_STEP * len(terms) ** 0.5) + 1e-300
        change = _times(axes, along_axes / np.maximum(np.abs(curvature), least))

        multiplier_change = solved[..., 0] - _times(solved[..., 1:], change)
        added_slack = _times(_transposed(matrix), multiplier_change) - _times(on_slack, change)
        return multiplier_change, added_slack + slack_back, (change @ terms.T + back) / slopes
