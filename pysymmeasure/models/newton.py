"""The fitter for any model: Newton's method on the Lagrangian, in the logs of the fitted counts.

It minimises Σ m - Σ n log m subject to h(m) = 0. Three things make that hard.

- The maximum may give an empty cell a positive count, or lie where a count is 0. So empty cells get
  a count that shrinks towards nothing, and the fit is followed on its way.
- Counts then span many orders. So each cell is scaled by the root of its count, which puts every
  step in the units of G².
- Without the constraints' own curvature, as in Fisher scoring, sparse fits often do not converge.
  For a user's function it takes a call for every two cells, so it is first learnt from the steps.

A step is in two parts: the normal step goes across the model, to meet the constraints, and the
tangential step goes along it. This is sequential quadratic programming, with a line search, for the
problem of Aitchison and Silvey (1958). The scaling, the path of pseudo-counts and the restarts are
our own.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..hypotheses.chi_squared import deviances
from .boundary import PSEUDO_COUNTS, Approach, with_pseudo_counts
from .equations import Equations
from .tangent import Tangent

# Most fits take a few iterations, but one whose counts span six orders can take hundreds.
MOST_ITERATIONS, MOST_HALVINGS = 1000, 25
# In the log of any count.
LONGEST_STEP = 2
# The G² that a last step may still gain: at the end, and as a share of a pseudo-count on the way.
TOLERANCE = 1e-13
ON_THE_WAY = 1e-3
# Past so many subjects, rounding makes the tolerance grow with their number.
MANY_SUBJECTS = 1e6
# A fit is good enough once it has been followed to this pseudo-count.
SMALL_ENOUGH = 2e-8
# No other start can improve on a G² below this.
PERFECT_FIT = 1e-8
# For pairs of sums and no empty cell, no other start is tried if the model's curvature changes the
# Hessian by less than the first, or past so many cells. There, none was ever seen to do better.
LITTLE_CURVATURE = 0.25
MOST_RESTARTED_CELLS = 100
# The further starts, and the standard deviation of their log counts around the data.
FURTHER_STARTS = 6
SCATTER = 1.5
# The G² to which they are fitted, and the stage of the pseudo-counts at which they join the way.
ROUGH_TOLERANCE = 0.1
JOINING = 2
# Two local maxima are one point if no log count differs by this.
SAME_POINT = 0.1
# Two fits are equally good if their G² are within this.
SAME_MAXIMUM = 1e-4
# A user's function of more cells than this is costly. Each further start then takes only so many
# steps towards the model, and no more are tried if so many have all reached one maximum.
MANY_CELLS, COSTLY_STEPS, AGREEING_STARTS = 36, 4, 5
# Its curvature is learnt for so many steps at most, and only where no count is below this share of
# the mean. Its slopes are rough until a step gains less than this G².
LEARNT_STEPS, LEARNT_SHARE, ROUGH_GAIN = 16, 1e-4, 1e-4
# It is learnt from steps whose largest change of a log count is in this range.
LEAST_LEARNT, MOST_LEARNT = 1e-4, 0.5
# Armijo's condition, with its usual constant: a step must gain this share of what its slope says.
SUFFICIENT_DECREASE = 1e-4


class LocalMaximum(NamedTuple):
    """`logs` are the log counts, and `curvature` what the constraints add to the Hessian."""

    logs: Floats
    converged: bool
    curvature: Floats | None = None


def maximize(equations: Equations, counts: Floats) -> Approach:
    """The best of the maxima that are found."""
    stages = with_pseudo_counts(counts)
    known_logs: list[Floats] = []
    fits: list[Approach] = []
    joining = min(JOINING, len(stages) - 1)
    agreeing = 1
    for tried, start in enumerate(_starts(equations, counts, stages[:joining]), start=1):
        maximum = climb(equations, stages[joining], start, _tolerance(counts, joining), known_logs)
        agreeing += (is_known := _is_among(maximum.logs, known_logs))
        if _is_costly(equations) and tried == agreeing == AGREEING_STARTS:
            break
        if is_known or (fits and not maximum.converged):
            continue
        if maximum.converged:
            known_logs.append(maximum.logs)
        fits.append(_followed(equations, counts, maximum, joining))
        if fits[-1].converged and _is_surely_best(equations, counts, maximum):
            break
    best = min(fits, key=lambda fit: (not fit.converged, fit.g_squared(counts)))
    worse = (fit for fit in fits if fit.g_squared(counts) > best.g_squared(counts) + SAME_MAXIMUM)
    return best._replace(rivals=[fit.last for fit in worse if fit.converged])


def _is_costly(equations: Equations) -> bool:
    return equations.quantities.are_numerical and equations.quantities.n_cells > MANY_CELLS


def _is_among(logs: Floats, known_logs: Sequence[Floats]) -> bool:
    return any(np.abs(logs - other).max() < SAME_POINT for other in known_logs)


def _starts(equations: Equations, counts: Floats, first_stages: list[Floats]) -> Iterator[Floats]:
    """The data. Then the model's rough fits to tables far from them, in fixed random directions."""
    logs = np.log(first_stages[0] if first_stages else counts)
    for stage, positive in enumerate(first_stages):
        logs = climb(equations, positive, logs, _tolerance(counts, stage)).logs
    yield logs
    directions = np.random.default_rng(0).normal(0, SCATTER, (FURTHER_STARTS, len(counts)))
    if equations.quantities.maxima == "any":
        # Such a model may have a branch on either side of the data.
        directions = np.hstack([directions, -directions]).reshape(-1, len(counts))
    steps = COSTLY_STEPS if _is_costly(equations) else None
    for direction in directions:
        other = (counts + counts.mean() / 4) * np.exp(direction)
        other *= counts.sum() / other.sum()
        yield climb(equations, other, np.log(other), ROUGH_TOLERANCE, most_steps=steps).logs


def _is_surely_best(equations: Equations, counts: Floats, maximum: LocalMaximum) -> bool:
    maxima = equations.quantities.maxima
    if maxima == "one" or deviances(counts, np.exp(maximum.logs)).sum() < PERFECT_FIT:
        return True
    if maxima == "any" or not counts.all():
        return False
    if len(counts) > MOST_RESTARTED_CELLS:
        return True
    return _curvature_bound(maximum.curvature) < LITTLE_CURVATURE


def _curvature_bound(curvature: Floats | None) -> float:
    """A bound on the eigenvalues of what the constraints add to the scaled Hessian."""
    if curvature is None:
        return np.inf
    # The fourth root of a norm of the fourth power is a closer bound than the norm itself.
    return float(np.abs(np.linalg.matrix_power(curvature, 4)).sum(axis=0).max() ** 0.25)


def _tolerance(counts: Floats, stage: int) -> float:
    at_the_end = TOLERANCE * max(1, counts.sum() / MANY_SUBJECTS)
    return at_the_end if counts.all() else max(at_the_end, ON_THE_WAY * PSEUDO_COUNTS[stage])


def _followed(equations: Equations, counts: Floats, maximum: LocalMaximum, stage: int) -> Approach:
    """From the maximum at one pseudo-count, through all the smaller ones."""
    stages, last = with_pseudo_counts(counts), maximum.logs
    before, settled = last, None
    for later in range(stage + 1, len(stages)):
        tolerance = _tolerance(counts, later)
        # Near the end, a vanishing cell shrinks by the same factor at every stage.
        maximum = climb(equations, stages[later], last + np.minimum(last - before, 0), tolerance)
        if not maximum.converged:
            maximum = climb(equations, stages[later], last, tolerance)
        if settled and not maximum.converged:
            break
        before, last = last, maximum.logs
        if maximum.converged and PSEUDO_COUNTS[later] < SMALL_ENOUGH:
            settled = Approach(np.exp(last), np.exp(before), True)
    return settled or Approach(np.exp(last), np.exp(before), maximum.converged and len(stages) == 1)


def climb(
    equations: Equations,
    counts: Floats,
    logs: Floats,
    tolerance: float,
    known_logs: Sequence[Floats] = (),
    most_steps: int | None = None,
) -> LocalMaximum:
    """A local maximum for positive counts. It stops early on reaching one that is known."""
    quantities, gain = equations.quantities, np.inf
    is_learnt = quantities.are_numerical and counts.min() > LEARNT_SHARE * counts.mean()
    learnt, cheap_steps = _LearntCurvature(counts), LEARNT_STEPS if is_learnt else 0
    for taken in range(most_steps or MOST_ITERATIONS):
        if _is_among(logs, known_logs):
            break
        is_rough, fitted = taken < cheap_steps and gain > ROUGH_GAIN, np.exp(logs)
        jacobian = (quantities.rough_jacobian if is_rough else quantities.jacobian)(fitted)
        try:
            hessian = learnt if taken < cheap_steps else quantities.hessian
            step = _Step(equations, counts, fitted, jacobian, hessian)
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(gain := step.gain):
            break
        if gain < tolerance and step.longest < 1:
            return LocalMaximum(logs + step.direction, True, step.curvature)
        if (length := step.length()) == 0:
            if taken >= cheap_steps:
                break
            cheap_steps = 0
        logs = logs + length * step.direction
    return LocalMaximum(logs, False)


class _LearntCurvature:
    """Stands in for the quantities' Hessian, by symmetric updates of rank one.

    Each is made from all the steps so far, since the weights of the quantities change.
    """

    def __init__(self, counts: Floats) -> None:
        self._scales, self._visited = counts**-0.5, list[tuple[Floats, Floats]]()

    def __call__(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        self._visited.append((np.log(cells), jacobian))
        hessian = np.zeros((len(cells), len(cells)))
        for (start, before), (end, after) in pairwise(self._visited):
            step = end - start
            missing = weights @ (after - before) - hessian @ step
            lengths = np.linalg.norm(missing * self._scales) * np.linalg.norm(step / self._scales)
            if (
                LEAST_LEARNT < np.abs(step).max() < MOST_LEARNT
                and abs(missing @ step) > 0.1 * lengths
            ):
                hessian += np.outer(missing, missing) / (missing @ step)
        return hessian


class _Step:
    """Newton's step from some fitted counts. `gain` is about the G² that it stands for."""

    def __init__(
        self,
        equations: Equations,
        counts: Floats,
        fitted: Floats,
        jacobian: Floats,
        hessian_of: Callable[[Floats, Floats, Floats], Floats],
    ) -> None:
        self._equations, self._counts, self._fitted = equations, counts, fitted
        scales = np.maximum(fitted, counts) ** -0.5
        self._tangent = tangent = Tangent(equations.contrasts @ jacobian * scales)
        gradient = (fitted - counts) * scales
        self._normal_gradient = gradient @ tangent.across
        self._distance = tangent.distance(equations.constraints(fitted))

        weights = tangent.multipliers(self._normal_gradient) @ equations.contrasts
        curvature = hessian_of(fitted, weights, jacobian)
        curvature *= scales
        curvature *= scales[:, np.newaxis]
        self.curvature = curvature
        hessian = curvature + np.diag(fitted * scales**2)
        across = -tangent.across @ self._distance
        slopes = (gradient + hessian @ across) @ tangent.along
        along = -_modified_newton_step(tangent.along.T @ hessian @ tangent.along, slopes)
        self.direction = scales * (across + tangent.along @ along)
        self.longest = float(np.abs(self.direction).max())
        squared_distance = float(self._distance @ self._distance)
        self.gain = squared_distance - float(slopes @ along)

        # The penalty on the distance from the model is large enough for the step to go downhill.
        slope = float(gradient @ tangent.along @ along)
        self._penalty = max(1, slope / squared_distance) if squared_distance else 1
        self._slope = slope - 2 * self._penalty * squared_distance

    def length(self) -> float:
        """The share of the step to take, by halving. It is 0 if no share is an improvement."""
        length = min(1, LONGEST_STEP / self.longest)
        noise = 1e-14 * (np.abs(self._fitted - self._counts).sum() + 1)
        start = self._merit(0, self._distance)
        for _ in range(MOST_HALVINGS):
            constraints = self._equations.constraints(
                self._fitted * np.exp(length * self.direction)
            )
            merit = self._merit(length, self._tangent.distance(constraints))
            if merit < start + SUFFICIENT_DECREASE * length * self._slope + noise:
                return length
            length /= 2
        return 0

    def _merit(self, length: float, distance: Floats) -> float:
        """The augmented Lagrangian, with the multipliers and the metric of the step's start."""
        step = length * self.direction
        change = self._fitted @ np.expm1(step) - self._counts @ step
        penalty = self._penalty * (distance @ distance)
        return float(change - self._normal_gradient @ distance + penalty)


def _modified_newton_step(hessian: Floats, slopes: Floats) -> Floats:
    """Solve hessian x = slopes, with each curvature taken as positive and not too small."""
    from scipy.linalg.lapack import dposv

    if len(slopes) == 0:
        return slopes
    least = min(1e-2, max(1e-13, 0.1 * float(np.abs(slopes).max())))
    *_, solution, failed = dposv(hessian + least * least * np.eye(len(slopes)), slopes)
    if not failed and np.abs(solution).max() * least < np.abs(slopes).max():
        return solution
    curvatures, axes = np.linalg.eigh(hessian)
    return axes @ (slopes @ axes / np.maximum(np.abs(curvatures), least))
