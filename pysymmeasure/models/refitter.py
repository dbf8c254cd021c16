"""The choice of a way to refit a model, and its independent groups together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Bools, Floats, Ints
from ..formulas.sums import Shape
from ..hypotheses.chi_squared import deviances
from .curved import AnyEquations, CurvedEquations
from .curved_refits import CurvedRefits, Near, centre_near
from .declaration import Solver, naming
from .equations import Equations
from .free_terms import QuadraticTerms
from .leverages import leverages_at
from .loglinear import design_by_cell
from .loglinear_refits import LogLinearRefits, SolverRefits
from .orbits import OrbitFits
from .primal_dual import LinearFits, PairedFits
from .quantities import LinkedPairs, LogRatios, Means, OrbitRatios
from .refits import Refits
from .solving import linear_constraints, solve

# The count that an empty cell of the centre is given, where derivatives are taken.
NEARLY_EMPTY = 1e-6
# A cell has no part in a quantity if its slope is below this share of the largest.
LEAST_SLOPE = 1e-5


class ConstrainedRefits(Refits):
    """For a model that is not log-linear.

    Linear constraints, pairs of sums and orbits are refitted as they are. Any other function would
    have to be called thousands of times for each table, so its tangent at the centre stands in for
    it.
    """

    def __init__(self, equations: Equations, centre: Floats) -> None:
        self.centre, self._equations = centre, equations
        self._positive = np.maximum(centre, NEARLY_EMPTY)
        self.size = (len(equations.quantities) + 1) * len(centre)

    @cached_property
    def sets(self) -> Ints:  # type: ignore[override]
        """The cells that some chain of quantities connects. The model leaves their totals free."""
        from scipy.sparse.csgraph import connected_components

        slopes = np.abs(self._equations.quantities.jacobian(self._positive)) * (self.centre > 0)
        has_part = (slopes > LEAST_SLOPE * slopes.max(axis=1, keepdims=True)).astype(float)
        return connected_components(has_part.T @ has_part)[1].astype(np.int64)

    @property
    def steps(self) -> int:  # type: ignore[override]
        return self._fits.usual_iterations * self.size * len(self._equations.quantities)

    @cached_property
    def _fits(self) -> LinearFits | OrbitFits:
        equations, quantities = self._equations, self._equations.quantities
        if isinstance(quantities, Means):
            return LinearFits(linear_constraints(equations, quantities))
        if isinstance(quantities, LinkedPairs):
            return PairedFits(equations, quantities)
        if isinstance(quantities, OrbitRatios):
            return OrbitFits(equations, quantities)
        roots = np.sqrt(self._positive)
        across = equations.contrasts @ quantities.jacobian(self._positive) / roots
        return LinearFits(np.linalg.qr(across.T)[0].T / roots)

    @property
    def leverages(self) -> Floats:
        return leverages_at(self._equations, self._positive) * (self.centre > 0)

    @cached_property
    def population(self) -> Floats:
        """A tangent holds only at the centre."""
        if not isinstance(self._equations.quantities, LinkedPairs | Means | OrbitRatios):
            return self.centre
        of_parameters = (1 - self._shares - self.leverages).clip(0) * (self.centre > 0)
        solution = solve(self._equations, self.centre + of_parameters / 2, with_coefficients=False)
        return solution.fitted if solution.converged else self.centre

    def g_squared(self, tables: Floats, floors: Floats) -> Floats:
        g_squared = self.unfitted(tables)
        active = np.flatnonzero(g_squared >= floors)
        if len(active) == 0 or self._equations.nominal_df == 0:
            return g_squared if self._equations.nominal_df else np.zeros(len(tables))
        found = self._together(tables[active])
        for place in np.flatnonzero(np.isnan(found)):
            found[place] = self._alone(tables[active[place]])
        # A fit that fails even alone keeps the bound, which can only raise a p-value.
        g_squared[active] = np.fmin(found, g_squared[active])
        return g_squared

    def _together(self, tables: Floats) -> Floats:
        """One singular table stops its whole stack, which is then fitted in halves."""
        try:
            return self._fits.g_squared(tables, self.centre)
        except np.linalg.LinAlgError:
            if len(tables) == 1:
                return np.full(1, np.nan)
            return np.concatenate([*map(self._together, np.array_split(tables, 2))])

    def _alone(self, table: Floats) -> float:
        solution = solve(self._equations, table, with_coefficients=False)
        return float(deviances(table, solution.fitted).sum()) if solution.converged else np.nan


def refits_of(equations: AnyEquations, centre: Floats) -> Refits:
    ratios = equations.quantities
    if isinstance(equations, CurvedEquations):
        if isinstance(ratios, LogRatios) and isinstance(equations.terms, QuadraticTerms):
            return CurvedRefits(equations, ratios, centre)
        near = Near(equations, centre)
        refits = refits_of(near.equations.tangent(near.equations.starts[0]), centre)
        refits.bend, refits.follows_bend = near.bend, False
        return refits
    if isinstance(ratios, LogRatios):
        return LogLinearRefits(design_by_cell(equations, ratios)[0], ratios.sets, centre)
    return ConstrainedRefits(equations, centre)


class GroupRefits(Refits):
    """Independent groups, whose cells stand one group after the other."""

    def __init__(self, name: str, parts: Sequence[Refits]) -> None:
        self._name, self._parts = name, parts
        self.centre = np.concatenate([part.centre for part in parts])
        self.size = max(len(self.centre), parts[0].size)
        self.bend, self.follows_bend = sum(part.bend for part in parts), parts[0].follows_bend

    @cached_property
    def sets(self) -> Ints:  # type: ignore[override]
        with naming(self._name), np.errstate(all="ignore"):
            return np.concatenate([x.sets + k * len(x.sets) for k, x in enumerate(self._parts)])

    @property
    def steps(self) -> int:  # type: ignore[override]
        with naming(self._name):
            return len(self._parts) * self._parts[0].steps

    @property
    def population(self) -> Floats:
        with naming(self._name), np.errstate(all="ignore"):
            return np.concatenate([part.population for part in self._parts])

    @property
    def leverages(self) -> Floats:
        with naming(self._name), np.errstate(all="ignore"):
            return np.concatenate([part.leverages for part in self._parts])

    def g_squared(self, tables: Floats, floors: Floats) -> Floats:
        by_part = list(zip(self._parts, np.split(tables, len(self._parts), axis=1), strict=True))
        bounds = [part.unfitted(own) for part, own in by_part]
        total = np.sum(bounds, axis=0)
        with naming(self._name), np.errstate(all="ignore"):
            for (part, own), bound in zip(by_part, bounds, strict=True):
                others = total - bound
                total = others + part.g_squared(own, floors - others)
        return total


@dataclass(frozen=True, eq=False)
class Refitter:
    """Makes the refits near any fit of a specification. They are of the cells that are `kept`."""

    name: str
    method: AnyEquations | Solver
    shape: Shape
    kept: Bools

    def __call__(self, fitted: Floats) -> Refits:
        centre, method = fitted.ravel()[self.kept], self.method
        if isinstance(method, CurvedEquations):
            parts = centre.reshape(-1, method.quantities.n_cells)
            with naming(self.name), np.errstate(all="ignore"):
                centre = np.concatenate([centre_near(method, part) for part in parts])
        return self.at(centre)

    def at(self, centre: Floats) -> Refits:
        """At the centre of some other refits, whose model is nested in this one."""
        method = self.method
        parts: list[Refits]
        if isinstance(method, AnyEquations):
            centres = centre.reshape(-1, method.quantities.n_cells)
            with naming(self.name), np.errstate(all="ignore"):
                parts = [refits_of(method, x) for x in centres]
        else:
            size = self.shape[0]
            parts = [SolverRefits(method, size, x) for x in centre.reshape(-1, size**2)]
        return GroupRefits(self.name, parts)
