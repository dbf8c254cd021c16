"""Fitting curved equations by Levenberg and Marquardt's method, from many starts or to many tables.

Its damping lets it do without constraints for the parameters that are not identified. Each is
scaled by the most information that it has had so far, so no step depends on its units.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from .curved import CurvedEquations
from .quantities import LogRatios, or_one

# As shares of each parameter's information.
FIRST_DAMPING, LEAST_DAMPING = 1e-4, 1e-13
# What is added to each count where its log is needed, for a start.
SMOOTHING = 0.5
# The tries at leading a step back to the values that it aimed at.
CORRECTIONS = 2


class NormalEquations(NamedTuple):
    """A step δ lowers the loss by about 2 g'δ - δ'Hδ, for the gradient g and the information H.

    A small change d of η lowers the gradient by `weighted` d.
    """

    information: Floats
    gradient: Floats
    weighted: Floats


class Loss(ABC):
    """How far some values of η are from the data. `rows` say which of the data each is for."""

    # By how much rounding can move it.
    noise: float

    @abstractmethod
    def __call__(self, values: Floats, rows: Ints) -> Floats: ...

    @abstractmethod
    def normal_equations(
        self, values: Floats, jacobian: Floats, rows: Ints, *, is_start: bool = False
    ) -> NormalEquations: ...


class SumOfSquares(Loss):
    """From one target, in the quantities' units."""

    noise = 1e-28

    def __init__(self, target: Floats, units: Floats) -> None:
        self._target, self._units = target, units

    def __call__(self, values: Floats, rows: Ints) -> Floats:
        return (((self._target - values) / self._units) ** 2).sum(axis=1)

    def normal_equations(
        self, values: Floats, jacobian: Floats, rows: Ints, *, is_start: bool = False
    ) -> NormalEquations:
        weighted = jacobian.swapaxes(1, 2) / self._units**2
        return NormalEquations(
            weighted @ jacobian, _times(weighted, self._target - values), weighted
        )


class Deviance(Loss):
    """G², where η are log ratios. Within it, the cells stand set after set."""

    def __init__(self, ratios: LogRatios, tables: Floats) -> None:
        self._order = np.argsort(ratios.sets, kind="stable")
        _, self._starts, self._sets = np.unique(ratios.sets[self._order], True, True)
        self._unsorted = np.argsort(self._order)
        self._places = self._unsorted[ratios.cells]
        self._counts = tables[:, self._order]
        self._totals = self._in_set(np.add, self._counts)
        self._observed = np.log(np.where(self._counts > 0, self._counts / or_one(self._totals), 1))
        self.noise = 1e-15 * float(tables.sum(axis=1).max())

    def _in_set(self, combine: np.ufunc, values: Floats) -> Floats:
        return combine.reduceat(values, self._starts, axis=1)[:, self._sets]

    def _by_cell(self, values: Floats) -> Floats:
        """A base has 0."""
        by_cell = np.zeros((len(values), len(self._order), *values.shape[2:]))
        by_cell[:, self._places] = values
        return by_cell

    def _log_shares(self, values: Floats) -> Floats:
        """These stay finite where a fitted count is too small for a float."""
        logs = self._by_cell(values)
        logs -= self._in_set(np.maximum, logs)
        return logs - np.log(self._in_set(np.add, np.exp(logs)))

    def _centred(self, jacobian: Floats, weights: Floats) -> Floats:
        """The slopes of the log counts, when each set keeps its total."""
        slopes, shares = self._by_cell(jacobian), weights / or_one(self._in_set(np.add, weights))
        return slopes - self._in_set(np.add, slopes * shares[..., np.newaxis])

    def __call__(self, values: Floats, rows: Ints) -> Floats:
        gaps = self._observed[rows] - self._log_shares(values)
        return 2 * (self._counts[rows] * gaps).sum(axis=1)

    def fitted(self, values: Floats, rows: Ints) -> Floats:
        return (self._totals[rows] * np.exp(self._log_shares(values)))[:, self._unsorted]

    def weighted_slopes(self, jacobian: Floats) -> Floats:
        """Those of the log counts times the roots of the counts, at the one table itself."""
        centred = self._centred(jacobian[np.newaxis], self._counts)
        return (centred * np.sqrt(self._counts)[..., np.newaxis])[0, self._unsorted]

    def normal_equations(
        self, values: Floats, jacobian: Floats, rows: Ints, *, is_start: bool = False
    ) -> NormalEquations:
        if is_start:
            weights = self._counts[rows] + SMOOTHING
            residuals = weights * (np.log(weights) - self._by_cell(values))
        else:
            weights = self._totals[rows] * np.exp(self._log_shares(values))
            residuals = self._counts[rows] - weights
        centred = self._centred(jacobian, weights)
        weighted = (centred * weights[..., np.newaxis]).swapaxes(1, 2)
        gradient = _times(centred.swapaxes(1, 2), residuals)
        return NormalEquations(weighted @ centred, gradient, weighted[..., self._places])


class Climbed(NamedTuple):
    parameters: Floats
    losses: Floats
    converged: Bools


def started(equations: CurvedEquations, loss: Loss, starts: Floats, rows: Ints) -> Floats:
    """The starts, with linear coefficients that suit them, by least squares."""
    count, parameters = equations.layout.n_linear, starts.copy()
    parameters[:, :count] = 0
    values, jacobian = equations.values(parameters), equations.jacobian(parameters)[..., :count]
    information, gradient, _ = loss.normal_equations(values, jacobian, rows, is_start=True)
    sizes = information.diagonal(axis1=1, axis2=2)
    parameters[:, :count] = _step(information, gradient, LEAST_DAMPING * or_one(sizes))
    return parameters


def climb(
    equations: CurvedEquations,
    loss: Loss,
    starts: Floats,
    rows: Ints,
    *,
    tolerance: float,
    most_steps: int,
    floors: Floats | float = -np.inf,
) -> Climbed:
    """Go on until a step can gain less than `tolerance`, or the loss is below its floor."""
    parameters, values = starts.copy(), equations.values(starts)
    losses = np.nan_to_num(loss(values, rows), nan=np.inf, posinf=np.inf)
    damping, sizes = np.full(len(starts), FIRST_DAMPING), np.zeros(starts.shape)
    converged = np.zeros(len(starts), dtype=bool)
    for _ in range(most_steps):
        active = np.flatnonzero(~converged & (losses >= floors) & (losses < np.inf))
        if len(active) == 0:
            break
        jacobian = equations.jacobian(parameters[active])
        information, gradient, weighted = loss.normal_equations(
            values[active], jacobian, rows[active]
        )
        sizes[active] = np.fmax(sizes[active], information.diagonal(axis1=1, axis2=2))
        ridges = damping[active, np.newaxis] * or_one(sizes[active])
        step = _step(information, gradient, ridges)
        expected = (step * (gradient + ridges * step)).sum(axis=1)

        trial = parameters[active] + step
        trial_values = equations.values(trial)
        gain = losses[active] - loss(trial_values, rows[active])
        # Where a step has run off a bend, it is led back to the values that it aimed at.
        aim, bent = values[active] + _times(jacobian, step), np.flatnonzero(~(gain > expected / 2))
        back, back_values = trial[bent], trial_values[bent]
        for _ in range(CORRECTIONS if len(bent) else 0):
            missed = _times(weighted[bent], aim[bent] - back_values)
            back = back + _step(information[bent], missed, ridges[bent])
            back_values = equations.values(back)
            back_gain = losses[active[bent]] - loss(back_values, rows[active[bent]])
            is_better = back_gain > np.nan_to_num(gain[bent], nan=-np.inf)
            better = bent[is_better]
            trial[better], trial_values[better] = back[is_better], back_values[is_better]
            gain[better] = back_gain[is_better]
        is_taken, is_as_expected = gain > -loss.noise, gain > expected / 2
        taken = active[is_taken]
        parameters[taken], values[taken] = trial[is_taken], trial_values[is_taken]
        losses[taken] -= gain[is_taken]
        # A step that only needless damping kept short says nothing of how near the maximum is.
        is_unhindered = (damping[active] <= max(tolerance / 100, LEAST_DAMPING)) | ~is_as_expected
        converged[active] = (expected < tolerance) & is_unhindered
        factors = np.where(is_as_expected, 0.2, np.where(is_taken, 1.5, 8))
        factors[expected < tolerance] = 1e-4
        damping[active] = np.clip(damping[active] * factors, LEAST_DAMPING, 1 / LEAST_DAMPING)
    return Climbed(parameters, losses, converged)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., np.newaxis])[..., 0]


def _step(information: Floats, gradient: Floats, ridges: Floats) -> Floats:
    roots = np.sqrt(ridges)
    scaled = information / roots[:, np.newaxis] / roots[..., np.newaxis] + np.eye(roots.shape[1])
    return np.linalg.solve(scaled, (gradient / roots)[..., np.newaxis])[..., 0] / roots
