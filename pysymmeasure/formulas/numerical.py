"""A plain function of the cell probabilities, with a numerical gradient."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from .._notes import shortened
from .._types import Floats, Ints
from .statistic import UNBOUNDED, Range, Statistic

# Each cell is changed by these factors, on the log scale, until two in a row agree.
STEPS = 1e-3 / 4 ** np.arange(10)
AGREEMENT = 1e-5


@dataclass(frozen=True, eq=False)
class NumericalStatistic(Statistic):
    """`function` gets one table at a time, in `shape`, with cells that add up to 1."""

    function: Callable[[Floats], Any]
    shape: tuple[int, ...]
    range: Range = UNBOUNDED
    exact = False

    def values(self, cells: Floats) -> Floats:
        return np.array([self._value(column) for column in cells.T])

    def linearize(self, cells: Floats) -> tuple[Floats, Floats]:
        """The values and the gradient, which is NaN where the function is not smooth.

        An empty cell adds nothing to the variance, so it is never moved, and its entry is 0.
        """
        values, gradient = self.values(cells), np.zeros(cells.shape)
        for index in np.flatnonzero(~np.isnan(values)):
            shares = cells[:, index] / cells[:, index].sum()
            gradient[shares > 0, index] = self._gradient(shares, values[index])
        return values, gradient

    def _value(self, cells: Floats) -> float:
        if not cells.any():
            return math.nan
        try:
            with np.errstate(all="ignore"):
                returned = self.function((cells / cells.sum()).reshape(self.shape))
        except ArithmeticError:
            return math.nan
        value = np.asarray(returned)
        if value.size != 1 or value.dtype.kind not in "fiu":
            raise InputError(
                f"The function must return one number; got {shortened(repr(returned))}."
            )
        return float(value.item()) if np.isfinite(value).all() else math.nan

    def _gradient(self, shares: Floats, value: float) -> Floats | float:
        """Central differences, with Richardson's extrapolation."""
        occupied = shares[shares > 0]
        moved_shares = np.append(occupied, 1)

        def size(changes: Floats) -> float:
            return math.sqrt((changes * changes / moved_shares).sum())

        coarse, coarse_bends = self._differences(shares, value, STEPS[0])
        for step in STEPS[1:]:
            slopes, bends = self._differences(shares, value, step)
            noise = size(np.full(len(slopes), 1e-15 * abs(value) / step))
            # A smooth function bends a quarter as much at a quarter of the step. A kink does not.
            if size(bends) <= max(0.3 * size(coarse_bends), 10 * noise, AGREEMENT * size(slopes)):
                if size(slopes) <= max(noise, step * size(bends), AGREEMENT * size(bends)):
                    return 0.0
                if size(slopes - coarse) <= max(AGREEMENT * size(slopes), noise):
                    return (slopes + (slopes - coarse) / 15)[:-1] / occupied
            coarse, coarse_bends = slopes, bends
        return math.nan

    def _differences(self, shares: Floats, value: float, step: float) -> tuple[Floats, Floats]:
        """The mean of the two one-sided slopes in each log p, and their difference.

        A last entry moves all cells at once, by unequal amounts. It shows a kink that no single
        cell meets, such as that of min(|x|, |y|) at 0.
        """
        cells = np.flatnonzero(shares)
        uneven = np.sin(np.arange(1.0, len(cells) + 1) ** 2)
        moves: list[tuple[Ints, Floats | float]] = [(cell, 1) for cell in cells[:, np.newaxis]]
        ends = []
        for chosen, amounts in [*moves, (cells, uneven)]:
            for signed_step in (step, -step):
                moved = shares.copy()
                moved[chosen] *= np.exp(signed_step * amounts)
                ends.append(self._value(moved))
        above, below = np.reshape(ends, (-1, 2)).T
        slopes, bends = (above - below) / (2 * step), (above + below - 2 * value) / step
        # Where the function is smooth, the joint slope is the sum of the single ones.
        bends[-1] = math.hypot(bends[-1], slopes[-1] - uneven @ slopes[:-1])
        return slopes, bends
