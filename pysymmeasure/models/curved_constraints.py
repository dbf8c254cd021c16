"""Curved equations as constraints on a table alone, for the check of a decomposition."""

import numpy as np

from .._types import Floats
from .curved import AnyEquations, CurvedEquations
from .equations import Equations
from .marquardt import SumOfSquares, climb, started
from .quantities import Quantities, or_one
from .terms import Design

# The sum of squares that a last step may still gain, and the steps from one start.
TOLERANCE, MOST_STEPS = 1e-13, 30
# If no quantity has moved by more than so many units, the last parameters are the one start.
NEARBY = 3


class Residuals(Quantities):
    """What is left of the quantities, once the nearest values of the model are taken off."""

    maxima = "any"
    vary_freely = False

    def __init__(self, equations: CurvedEquations) -> None:
        self._equations, self._quantities = equations, equations.quantities
        self.n_cells, self.units = self._quantities.n_cells, self._quantities.units
        self.forget()
        self._parameters, self._gaps, self._across = (
            equations.starts,
            self._target,
            np.eye(len(self)),
        )

    def __len__(self) -> int:
        return len(self._quantities)

    def forget(self) -> None:
        """Have the next table fitted from every start."""
        self._target = np.full(len(self), np.inf)

    def _move_to(self, cells: Floats) -> None:
        equations, target, units = self._equations, self._quantities(cells), self.units
        if np.array_equal(target, self._target):
            return
        loss, starts = SumOfSquares(target, units), self._parameters
        if not np.abs((target - self._target) / units).max() < NEARBY:
            rows = np.zeros(len(equations.starts), dtype=int)
            starts = started(equations, loss, equations.starts, rows)
        rows = np.zeros(len(starts), dtype=int)
        found = climb(equations, loss, starts, rows, tolerance=TOLERANCE, most_steps=MOST_STEPS)
        self._target, self._parameters = target, found.parameters[[found.losses.argmin()]]
        slopes = equations.jacobian(self._parameters)[0] / units[:, np.newaxis]
        slopes = np.nan_to_num(slopes / or_one(np.linalg.norm(slopes, axis=0)))
        across = np.linalg.svd(slopes)[0][:, equations.rank :]
        self._across = (across * units[:, np.newaxis]) @ (across.T / units)
        self._gaps = self._across @ (target - equations.values(self._parameters)[0])

    def __call__(self, cells: Floats) -> Floats:
        self._move_to(cells)
        return self._gaps

    def jacobian(self, cells: Floats) -> Floats:
        """It is exact on the model."""
        self._move_to(cells)
        return self._across @ self._quantities.jacobian(cells)

    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        raise NotImplementedError("These constraints are projected on, and never fitted.")


class CurvedConstraints(Equations):
    quantities: Residuals

    def violation(self, cells: Floats) -> float:
        """The last table may have had its parameters on another branch."""
        self.quantities.forget()
        return super().violation(cells)


def as_constraints(equations: AnyEquations) -> Equations:
    if isinstance(equations, Equations):
        return equations
    no_terms = Design(np.empty((len(equations.quantities), 0)), [], [])
    return CurvedConstraints(Residuals(equations), no_terms)
