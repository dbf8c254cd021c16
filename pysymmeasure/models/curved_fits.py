"""The maximum of a model with free parameters or multipliers, for one table.

Its likelihood can have several maxima, so each start is followed roughly, and the best to the end.
On a sparse table the best often lies at infinity, at the end of a bent valley. It is followed
until G² has all but stopped falling. Both rules are our own.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..hypotheses.chi_squared import deviances
from . import newton
from .boundary import PSEUDO_COUNTS, Approach, with_pseudo_counts
from .curved import CurvedEquations
from .equations import UnsatisfiableError
from .marquardt import Climbed, Deviance, climb, started
from .quantities import LogRatios

# The G² that a last step may still gain: for every start, and at the end. A model that is not
# log-linear has its fits within a fit, and fewer digits.
ROUGH, LAST, LAST_OF_ANY = 1e-4, 1e-11, 1e-9
# The steps from every start and in each further round, and the most rounds.
ROUGH_STEPS, ROUND_STEPS, MOST_ROUNDS = 40, 80, 12
# A fit that creeps on towards infinity is stopped once a round gains less than the first G². After
# all the rounds it has converged if the last gained less than the second, and any other fit if it
# gained less than the third.
CREPT, NEARLY_CREPT, SETTLED = 1e-4, 2e-3, 1e-7
# Two maxima are one if their G² are within the first. A rival within the second is worth a note.
SAME_ROUGHLY, CLOSE = 0.01, 10
# An empty cell whose fitted count is below this has vanished.
VANISHED = 1e-9
# For a model that is not log-linear: the stages of the pseudo-counts, and the halvings of a step.
STAGES, MOST_HALVINGS = slice(1, 8), 12


class Maximum(NamedTuple):
    """The parameters are those at the last two pseudo-counts, where any were needed."""

    approach: Approach
    last: Floats
    before: Floats
    g_squared: float
    # The G² and the parameters at each lower maximum that was found.
    rivals: list[tuple[float, Floats]]

    @property
    def has_close_rival(self) -> bool:
        return any(g_squared < self.g_squared + CLOSE for g_squared, _ in self.rivals)


def maximize(equations: CurvedEquations, counts: Floats) -> Maximum:
    if isinstance(equations.quantities, LogRatios):
        return _of_logs(equations, equations.quantities, counts)
    return _of_any(equations, counts)


def _rivals(maxima: Iterable[tuple[float, Floats]], best: float) -> list[tuple[float, Floats]]:
    """The maxima whose G² is above the best one. Many starts reach each, and it is listed once."""
    rivals, previous = [], best
    for g_squared, parameters in sorted(maxima, key=lambda maximum: maximum[0]):
        if g_squared > previous + SAME_ROUGHLY:
            rivals.append((g_squared, parameters))
            previous = g_squared
    return rivals


def _of_logs(equations: CurvedEquations, ratios: LogRatios, counts: Floats) -> Maximum:
    loss, rows = Deviance(ratios, counts[np.newaxis]), np.zeros(len(equations.starts), dtype=int)
    starts = started(equations, loss, equations.starts, rows)
    rough = climb(equations, loss, starts, rows, tolerance=ROUGH, most_steps=ROUGH_STEPS)
    tolerance = max(LAST, loss.noise)
    best = [rough.losses.argmin()]
    last = Climbed._make(x[best] for x in rough)
    for _ in range(MOST_ROUNDS):
        (earlier,) = last.losses
        last = climb(
            equations, loss, last.parameters, rows[:1], tolerance=tolerance, most_steps=ROUND_STEPS
        )
        (fitted,) = loss.fitted(equations.values(last.parameters), rows[:1])
        has_vanished = (counts == 0) & (fitted < VANISHED)
        gain = earlier - last.losses[0]
        if last.converged[0] or (gain < CREPT and has_vanished.any()):
            break
    converged = bool(last.converged[0] or gain < (NEARLY_CREPT if has_vanished.any() else SETTLED))
    approach = Approach(fitted, np.where(has_vanished, 1, fitted), converged)
    maxima = zip(rough.losses[rough.converged], rough.parameters[rough.converged], strict=True)
    (parameters,), (g_squared,) = last.parameters, last.losses
    return Maximum(approach, parameters, parameters, g_squared, _rivals(maxima, g_squared))


class _Point(NamedTuple):
    """A fit with θ as it is in `parameters`. Its G² is infinite if none was found."""

    parameters: Floats
    logs: Floats
    g_squared: float
    converged: bool = False


def _of_any(equations: CurvedEquations, counts: Floats) -> Maximum:
    """Empty cells get a count that shrinks towards nothing, as in the general fitter."""
    stages = with_pseudo_counts(counts)[STAGES] or [counts]
    tolerances = [LAST_OF_ANY] if counts.all() else PSEUDO_COUNTS[STAGES] / 100
    rough = [
        _descended(equations, stages[0], _Point(start, np.log(stages[0]), np.inf), ROUGH)
        for start in equations.starts
    ]
    before = last = min(rough, key=lambda point: point.g_squared)
    rough_best = last.g_squared
    rivals = _rivals(((x.g_squared, x.parameters) for x in rough if x.converged), rough_best)
    for positive, tolerance in zip(stages, tolerances, strict=True):
        before, last = last, _descended(equations, positive, last, tolerance * _size(counts))
    fitted = np.exp(last.logs)
    converged = last.converged and equations.quantities.are_exact(fitted, counts)
    approach = Approach(fitted, np.exp(before.logs), converged)
    # The rivals were fitted with a pseudo-count, so only their distance from the best carries over.
    rivals = [(g_squared - rough_best + last.g_squared, x) for g_squared, x in rivals]
    return Maximum(approach, last.parameters, before.parameters, last.g_squared, rivals)


def _size(counts: Floats) -> float:
    """The factor by which rounding makes a tolerance grow."""
    return max(1, counts.sum() / 1e4)


def _at(equations: CurvedEquations, counts: Floats, near: _Point, tolerance: float) -> _Point:
    """The best fit with θ as it is."""
    if np.isfinite(equations.jacobian_at(near.parameters)).all():
        linear = equations.tangent(near.parameters, with_free=False)
        try:
            logs, converged, _ = newton.climb(linear, counts, near.logs, tolerance / 100)
        except UnsatisfiableError:
            converged = False
        if converged:
            values = equations.quantities(np.exp(logs))
            parameters = equations.moved_to(values, near.parameters, with_free=False)
            return _Point(parameters, logs, float(deviances(counts, np.exp(logs)).sum()))
    return near._replace(g_squared=np.inf, converged=False)


def _descended(
    equations: CurvedEquations, counts: Floats, start: _Point, tolerance: float
) -> _Point:
    """Gauss and Newton's method: θ moves towards the fit of the tangent, as far as that helps."""
    here = _at(equations, counts, start, tolerance)
    for _ in range(ROUGH_STEPS if here.g_squared < np.inf else 0):
        tangent = equations.tangent(here.parameters)
        further = newton.climb(tangent, counts, here.logs, tolerance / 100)
        expected = here.g_squared - deviances(counts, np.exp(further.logs)).sum()
        if further.converged and expected < tolerance:
            return here._replace(converged=True)
        values = equations.quantities(np.exp(further.logs))
        if not np.isfinite(values).all():
            break
        step = equations.moved_to(values, here.parameters) - here.parameters
        for halving in range(MOST_HALVINGS):
            moved = here._replace(parameters=here.parameters + step / 2**halving)
            if (trial := _at(equations, counts, moved, tolerance)).g_squared < here.g_squared:
                break
        else:
            return here._replace(converged=bool(further.converged and expected < 100 * tolerance))
        here = trial
    return here
