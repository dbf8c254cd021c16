"""The choice of a way to refit a model, and its independent groups together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Bools, Floats
from ..formulas.sums import Shape
from ..hypotheses.chi_squared import deviances
from .declaration import Solver, naming
from .equations import Equations
from .loglinear import design_by_cell
from .loglinear_refits import LogLinearRefits, SolverRefits
from .primal_dual import LinearFits, PairedFits
from .quantities import LinkedPairs, LogRatios, Means
from .refits import Refits
from .solving import leverages_at, linear_constraints, solve

# The count that an empty cell of the centre is given, where derivatives are taken.
NEARLY_EMPTY = 1e-6


class ConstrainedRefits(Refits):
    """For a model that is not log-linear. Each of its `n_tables` tables keeps its total.

    Linear constraints and pairs of sums are refitted as they are. Any other function would have to
    be called thousands of times for each table, so its tangent at the centre stands in for it.
    """

    def __init__(self, equations: Equations, n_tables: int, centre: Floats) -> None:
        self.centre, self._equations = centre, equations
        self.sets = np.repeat(np.arange(n_tables), len(centre) // n_tables)
        self._positive = np.maximum(centre, NEARLY_EMPTY)
        self.size = (len(equations.quantities) + 1) * len(centre)

    @property
    def steps(self) -> int:  # type: ignore[override]
        return self._fits.usual_iterations * self.size * len(self._equations.quantities)

    @cached_property
    def _fits(self) -> LinearFits:
        equations, quantities = self._equations, self._equations.quantities
        if isinstance(quantities, Means):
            return LinearFits(linear_constraints(equations, quantities))
        if isinstance(quantities, LinkedPairs):
            return PairedFits(equations, quantities)
        roots = np.sqrt(self._positive)
        across = equations.contrasts @ quantities.jacobian(self._positive) / roots
        return LinearFits(np.linalg.qr(across.T)[0].T / roots)

    @property
    def leverages(self) -> Floats:
        return leverages_at(self._equations, self._positive) * (self.centre > 0)

    @cached_property
    def population(self) -> Floats:
        """A tangent holds only at the centre."""
        equations, design = self._equations, self._equations.design
        if not (isinstance(equations.quantities, LinkedPairs) and design.names):
            return self.centre
        without_terms = replace(equations, design=design.only(np.zeros(len(design.names), bool)))
        of_terms = leverages_at(without_terms, self._positive) - self.leverages
        table = np.where(self.centre > 0, self.centre + of_terms.clip(0) / 2, 0)
        solution = solve(equations, table, with_coefficients=False)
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


def refits_of(equations: Equations, n_tables: int, centre: Floats) -> Refits:
    ratios = equations.quantities
    if isinstance(ratios, LogRatios):
        return LogLinearRefits(design_by_cell(equations, ratios)[0], ratios.sets, centre)
    return ConstrainedRefits(equations, n_tables, centre)


class GroupRefits(Refits):
    """Independent groups, whose cells stand one group after the other."""

    def __init__(self, name: str, parts: Sequence[Refits]) -> None:
        self._name, self._parts = name, parts
        self.centre = np.concatenate([part.centre for part in parts])
        self.sets = np.concatenate([x.sets + k * len(x.sets) for k, x in enumerate(parts)])
        self.size = max(len(self.centre), parts[0].size)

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
    method: Equations | Solver
    shape: Shape
    kept: Bools

    def __call__(self, fitted: Floats) -> Refits:
        centre, method = fitted.ravel()[self.kept], self.method
        n_tables = len(self.kept) // int(np.prod(self.shape))
        parts: list[Refits]
        if isinstance(method, Equations):
            centres = centre.reshape(-1, method.quantities.n_cells)
            parts = [refits_of(method, n_tables // len(centres), x) for x in centres]
        else:
            parts = [SolverRefits(method, self.shape[0], x) for x in centre.reshape(n_tables, -1)]
        return GroupRefits(self.name, parts)
