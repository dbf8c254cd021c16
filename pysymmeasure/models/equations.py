"""A model for tables of one shape, as the equations L(m) = Xβ + offset.

The fitters see it as constraints h(m) = 0, where h is L - offset projected on the null space of X'.
That is the constraint form of a model, as in Aitchison and Silvey (1958) and Lang (2004).
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._errors import InputError
from .._types import Floats
from .limits import check_cells, check_constraints
from .quantities import LogRatios, Means, Quantities, Stacked, trial_tables
from .terms import Design

# Of a constraint, as a share of the change that doubling some cell makes in it.
SATISFIED = 1e-11
# A constraint that the others give to within this share follows from them. The slopes of a linear
# one are known to more digits.
REDUNDANT, REDUNDANT_IF_LINEAR = 1e-6, 1e-11
# A row that is shorter than this share of the numbers that made it is rounding error.
ZERO_ROW = 1e-9
# To find a table of the model: the steps from one start, and the starts.
MOST_PROJECTIONS, MOST_STARTS = 100, 5
# The damping of each of those steps, as a share of that of the step before.
EASING = 0.5
# A slope below this share of the steepest counts as none.
FLAT = 1e-8
# A start is given up once a cell is below this share of the mean cell.
LEAST_SHARE = 1e-9


class UnsatisfiableError(InputError):
    """No positive table was found that meets some equations."""


@dataclass(frozen=True, eq=False)
class Equations:
    """The design has no aliased column. `dropped` names the terms that had no other."""

    quantities: Quantities
    design: Design
    offset: Floats | float = 0.0
    dropped: Sequence[str] = ()

    @property
    def nominal_df(self) -> int:
        if self.quantities.vary_freely:
            return len(self.quantities) - len(self.design.names)
        return len(self.contrasts)

    @cached_property
    def all_contrasts(self) -> Floats:
        """Rows that span the null space of X'. They are orthonormal in the quantities' units."""
        units = self.quantities.units
        matrix = self.design.matrix / units[:, np.newaxis]
        if matrix.shape[1] == 0:
            return np.diag(1 / units)
        return np.linalg.qr(matrix, mode="complete")[0][:, matrix.shape[1] :].T / units

    @cached_property
    def contrasts(self) -> Floats:
        """Combinations of those, whose constraints do not follow from one another.

        That is judged at a table of the model. Elsewhere, constraints such as all 2×2 minors being
        0 would look independent.
        """
        if self.quantities.vary_freely:
            return self.all_contrasts
        if isinstance(self.quantities, Means):
            slopes = self.quantities.matrix - np.reshape(self.offset, (-1, 1))
            redundant = REDUNDANT_IF_LINEAR
        else:
            slopes, redundant = self.quantities.jacobian(self.table_of_model), REDUNDANT
        across = self.all_contrasts @ slopes
        return _independent(across, self._largest(slopes), redundant) @ self.all_contrasts

    def _largest(self, slopes: Floats) -> float:
        return float(np.abs(slopes / self.quantities.units[:, np.newaxis]).max(initial=0))

    @property
    def _offsets(self) -> Floats:
        return np.broadcast_to(self.offset, len(self.quantities))

    def constraints(self, cells: Floats) -> Floats:
        return self.contrasts @ (self.quantities(cells) - self.offset)

    @cached_property
    def per_unit(self) -> Floats:
        """(X'X)⁻¹ X', which gives β from the quantities, each in its unit."""
        basis, root = np.linalg.qr(self.design.matrix / self.quantities.units[:, np.newaxis])
        return np.linalg.solve(root, basis.T)

    def coefficients_at(self, cells: Floats) -> Floats:
        """For a positive table of the model."""
        return (self.per_unit / self.quantities.units) @ (self.quantities(cells) - self.offset)

    def violation(self, cells: Floats) -> float:
        """How far a positive table is from meeting every constraint, redundant ones too."""
        return self._violation(cells, self.quantities.jacobian(cells))

    def _violation(self, cells: Floats, jacobian: Floats) -> float:
        gaps = self.all_contrasts @ (self.quantities(cells) - self.offset)
        scale = self._largest(jacobian)
        if scale == 0:
            return 1.0 if gaps.any() else 0.0
        return float(np.abs(gaps).max(initial=0) / scale)

    def projected(self, cells: Floats) -> Floats | None:
        """A positive table near `cells` that meets the constraints, if one is found.

        Redundant constraints look independent until they hold. Undamped Gauss-Newton steps would
        therefore meet them all at some special table, such as one with no association. A table
        where all the slopes have vanished is such a one, and is not returned.
        """
        steepest = 0.0
        for steps in range(MOST_PROJECTIONS):
            jacobian = self.quantities.rough_jacobian(cells)
            if not np.isfinite(jacobian).all() or cells.min() < LEAST_SHARE * cells.mean():
                break
            slope = self._largest(jacobian)
            steepest = max(steepest, slope)
            if slope < FLAT * steepest:
                break
            if self._violation(cells, jacobian) < SATISFIED:
                return cells
            gaps = self.all_contrasts @ (self.quantities(cells) - self.offset)
            if not np.isfinite(gaps).all():
                break
            step = _damped_step(self.all_contrasts @ jacobian, gaps, EASING**steps)
            cells = cells * np.exp(step / max(1, np.abs(step).max()))
        return None

    @cached_property
    def table_of_model(self) -> Floats:
        for start in trial_tables(self.quantities.n_cells)[:MOST_STARTS]:
            if (cells := self.projected(start)) is not None:
                return cells
        raise UnsatisfiableError(
            "No table with positive cells was found that satisfies it. Check that its equations "
            "can all hold, and that they are smooth."
        )

    def check_satisfiable(self) -> None:
        if not isinstance(self.quantities, LogRatios | Means):
            check_cells(self.quantities.n_cells)
        if not self.quantities.vary_freely:
            _ = self.table_of_model

    def largest(self, place: int) -> float:
        """The furthest from 0 that a coefficient is known to lie."""
        return np.inf

    def with_fixed(self, column: int, value: float) -> "Equations":
        """The same model, with one coefficient known."""
        others = np.arange(len(self.design.names)) != column
        offset = self.offset + value * self.design.matrix[:, column]
        return replace(self, design=self.design.only(others), offset=offset)

    def in_groups(self, groups: Sequence[str], common: Collection[str]) -> "Equations":
        quantities = quantities_in_groups(self.quantities, len(groups))
        design, offset = self.design.in_groups(groups, common), np.tile(self._offsets, len(groups))
        return Equations(quantities, design, offset, self.dropped)


def quantities_in_groups(quantities: Quantities, count: int) -> Quantities:
    if not isinstance(quantities, LogRatios):
        check_cells(count * quantities.n_cells)
        check_constraints(count * len(quantities), quantities.n_cells)
    return quantities.in_groups(count)


def together(models: Sequence[Equations]) -> Equations:
    """The model that says that all of these hold."""
    from scipy.linalg import block_diag

    n_cells = models[0].quantities.n_cells
    check_cells(n_cells)
    parts = [model.quantities for model in models]
    quantities = Stacked(parts, [slice(None)] * len(parts), n_cells, vary_freely=False)
    matrix = block_diag(*(model.design.matrix for model in models))
    names = [name for model in models for name in model.design.names]
    offset = np.concatenate([model._offsets for model in models])
    return Equations(quantities, Design(matrix, names, [None] * len(names)), offset)


def _damped_step(slopes: Floats, gaps: Floats, damping: float) -> Floats:
    """Levenberg and Marquardt's step. `damping` is a share of the largest squared slope."""
    left, lengths, right = np.linalg.svd(slopes, full_matrices=False)
    kept = lengths > FLAT * lengths[0]
    gains = lengths[kept] / (lengths[kept] ** 2 + damping * lengths[0] ** 2)
    return -(gaps @ left[:, kept] * gains) @ right[kept]


def _independent(matrix: Floats, scale: float, redundant: float) -> Floats:
    """The combinations of the rows that are an orthonormal basis of them.

    `scale` is the size of the numbers that made the rows. Nearly equal rows, such as the moments
    of calendar years, would cost the fitters their digits.
    """
    from scipy.linalg import qr, solve_triangular

    lengths = np.linalg.norm(matrix, axis=1)
    rows = np.flatnonzero(lengths > ZERO_ROW * scale)
    normalising = np.eye(len(matrix))[rows] / lengths[rows, np.newaxis]
    if len(rows) < 2:
        return normalising
    root, order = qr((normalising @ matrix).T, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(root.diagonal()) > redundant)
    return solve_triangular(root[:rank, :rank], normalising[order[:rank]], trans="T")
