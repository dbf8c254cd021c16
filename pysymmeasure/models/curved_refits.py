"""Fitting a model with free parameters or multipliers to many tables at once."""

from functools import cached_property

import numpy as np

from .._types import Floats
from .curved import AnyEquations, CurvedEquations
from .curved_fits import maximize
from .curved_solution import Information, in_cells
from .loglinear import fit_loglinear
from .marquardt import Deviance, climb, started
from .quantities import LogRatios, or_one
from .refits import Refits

# The G² that a last step may still gain, and the steps from one start.
TOLERANCE, MOST_STEPS, USUAL_STEPS = 1e-2, 40, 12
# Where the model bends by more than this for each df, so many of its own starts are tried besides
# the centre.
BENT, FURTHER_STARTS = 0.05, 2
# The rounds in which the centre and its leverages are found.
CORRECTIONS = 3
# The random changes of the parameters over which the bend is averaged. Each is shortened to at most
# this share of a parameter's size, for its second difference.
PROBES, PROBE_STEP = 16, 0.01
# A change that must be shortened to less than this share is of a parameter that has no effect. Its
# second difference would be rounding error, which can be 0.
LEAST_SHARE = 1e-6


def centre_near(equations: AnyEquations, fitted: Floats) -> Floats:
    """The table of the model that is drawn from, for this fit.

    On a sparse table, free parameters follow the noise, often to infinity, and draws from that fit
    have far too low a G². So half of the parameters' leverage is added to each cell, as in Firth's
    correction of bias. Only cells that the linear terms alone can empty stay empty.
    """
    ratios = equations.quantities
    if not (isinstance(equations, CurvedEquations) and isinstance(ratios, LogRatios)):
        return fitted
    linear = equations.tangent(equations.layout.generic, with_free=False)
    can_occur = fit_loglinear(linear, ratios, fitted, with_coefficients=False).fitted > 0
    leverages = np.full(len(fitted), equations.rank / len(fitted))
    for _ in range(CORRECTIONS):
        table = fitted + can_occur * leverages / 2
        maximum = maximize(equations, table)
        equations, centre = equations.at_fit(maximum.last, table), maximum.approach.last * can_occur
        leverages = Information(equations, centre).leverages
    totals, own_totals = (np.bincount(ratios.sets, x)[ratios.sets] for x in (fitted, centre))
    return centre * totals / or_one(own_totals)


class Near:
    """Curved equations at one of their own tables."""

    def __init__(self, equations: CurvedEquations, centre: Floats) -> None:
        self.centre = centre
        self.equations = equations.at_fit(maximize(equations, centre).last, centre)
        self.information = Information(self.equations, centre)

    @cached_property
    def bend(self) -> float:
        """The G² by which the model leaves its tangent, where sampling takes the parameters.

        It is about what the curvature moves the mean of G² by, and is infinite where some
        parameters vanish, as scores do when there is no association.
        """
        equations, information = self.equations, self.information
        draws = np.random.default_rng(0).normal(size=(PROBES, information.rank))
        changes, start = draws @ information.steps.T, equations.starts
        sizes = np.abs(start) + np.abs(equations.layout.generic)
        longest = np.abs(changes / sizes)[:, equations.layout.n_linear :].max(axis=1, keepdims=True)
        shares = PROBE_STEP / np.maximum(longest, PROBE_STEP)
        if not shares.min() > LEAST_SHARE:
            return np.inf
        above, below = (equations.values(start + sign * shares * changes) for sign in (1, -1))
        bends = ((above + below) / 2 - equations.values(start)) / shares**2
        if not np.isfinite(bends).all():
            return np.inf
        bends = in_cells(equations.quantities, self.centre, bends.T)
        bends -= information.directions @ (information.directions.T @ bends)
        return float((bends**2).sum() / PROBES)


class CurvedRefits(Refits):
    """For a log-linear model whose terms have been written out."""

    def __init__(self, equations: CurvedEquations, ratios: LogRatios, centre: Floats) -> None:
        self.centre, self.sets = centre, ratios.sets
        self._equations, self._ratios, self._near = equations, ratios, Near(equations, centre)
        self.bend = self._near.bend
        self.size = len(centre) * len(equations.layout.names)
        self.steps = USUAL_STEPS * self.size * len(equations.layout.names)

    @property
    def leverages(self) -> Floats:
        return (1 - self._shares - self._near.information.leverages) * (self.centre > 0)

    def g_squared(self, tables: Floats, floors: Floats) -> Floats:
        g_squared, loss = self.unfitted(tables), Deviance(self._ratios, tables)
        is_bent = self.bend > BENT * max(self._equations.nominal_df, 1)
        equations, further = self._equations, FURTHER_STARTS if is_bent else 0
        for place, start in enumerate(
            [*self._near.equations.starts, *equations.starts[:0:-1][:further]]
        ):
            rows = np.flatnonzero(g_squared >= floors)
            if len(rows) == 0:
                break
            starts = np.tile(start, (len(rows), 1))
            if place > 0 or is_bent:
                starts = started(equations, loss, starts, rows)
            found = climb(
                equations,
                loss,
                starts,
                rows,
                tolerance=TOLERANCE,
                most_steps=MOST_STEPS,
                floors=floors[rows],
            )
            g_squared[rows] = np.fmin(g_squared[rows], found.losses)
        return g_squared
