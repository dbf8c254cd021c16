"""The left side of a model L(m) = Xβ: what it says is a linear function of the terms.

Each kind takes the flat, positive counts m of a table, and does not change when they are all
multiplied by one number. So a fit for Poisson counts is also the multinomial one. Derivatives are
in log m, where the fitter works.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from .._types import Bools, Floats, Ints
from .links import LOGIT, Link, OwnLink

# How many maxima the likelihood can have: "one"; "one nearby", so one if the model bends little
# between the table and its fit; or "any".
Maxima = Literal["one", "one nearby", "any"]
# How uneven the tables are that a function is tried on: the standard deviations of log p.
SPREADS = (0.3, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 4)


def trial_tables(n_cells: int) -> Floats:
    """Fixed, positive tables with nothing special about them. The first are the most even."""
    logs = np.random.default_rng(0).normal(size=(len(SPREADS), n_cells))
    cells = np.exp(logs * np.array(SPREADS)[:, np.newaxis])
    return cells / cells.sum(axis=1, keepdims=True)


def or_one(sizes: Floats) -> Floats:
    """What does not vary has no size of its own."""
    return np.where(sizes > 0, sizes, 1)


class Quantities(ABC):
    n_cells: int
    maxima: Maxima
    # Whether it is known that each can be changed while the others stay as they are.
    vary_freely: bool
    # Whether they are known to be logs of ratios, whose range has no end.
    are_log_ratios = False
    # Whether their derivatives cost many calls of a user's function.
    are_numerical = False

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __call__(self, cells: Floats) -> Floats: ...

    @abstractmethod
    def jacobian(self, cells: Floats) -> Floats:
        """A row for each quantity, and a column for each cell."""

    def rough_jacobian(self, cells: Floats) -> Floats:
        """One with fewer digits, if that costs less."""
        return self.jacobian(cells)

    @abstractmethod
    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        """That of the weighted sum of the quantities."""

    @cached_property
    def units(self) -> Floats:
        """What is to each quantity as 1 is to a log odds. All that judges a size measures in these.

        It is half of what the quantity changes by in all, as each cell's log changes by 1 in turn.
        """
        jacobian = self.rough_jacobian(trial_tables(self.n_cells)[0])
        return or_one(np.abs(jacobian).sum(axis=1) / 2)

    def are_exact(self, fitted: Floats, counts: Floats) -> bool:
        """Whether they could be computed at this fit, wherever that matters to these counts."""
        return True

    def are_held(self, counts: Floats) -> Bools:
        """The cells that the model still holds in place at 0, where a bounded link takes them."""
        return np.zeros(len(counts), dtype=bool)

    def in_groups(self, count: int) -> "Quantities":
        """The same quantities of several tables, whose cells stand one table after the other."""
        size = self.n_cells
        tables = [slice(start, start + size) for start in range(0, count * size, size)]
        return Stacked([self] * count, tables, count * size, self.vary_freely)


@dataclass(eq=False)
class CellRatios(Quantities):
    """Each of some cells against its base. No base is among the cells."""

    cells: Ints
    bases: Ints
    n_cells: int
    vary_freely = True

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def sets(self) -> Ints:
        """Each cell's base. A base is its own."""
        sets = np.arange(self.n_cells)
        sets[self.cells] = self.bases
        return sets

    @cached_property
    def units(self) -> Floats:
        return np.ones(len(self))

    def among(self, kept: Bools) -> tuple[Self, Ints, Ints]:
        """The ratios of the kept cells, and the places of their cells and bases among all cells.

        Cells that lose their base get one of themselves.
        """
        if kept.all():
            return self, self.cells, self.bases
        cells, bases = self.cells[kept[self.cells]], self.bases[kept[self.cells]]
        stand_ins = np.arange(self.n_cells)
        stand_ins[bases[~kept[bases]]] = cells[~kept[bases]]
        bases = stand_ins[bases]
        cells, bases = cells[cells != bases], bases[cells != bases]
        places, count = np.cumsum(kept) - 1, int(kept.sum())
        return replace(self, cells=places[cells], bases=places[bases], n_cells=count), cells, bases

    def in_groups(self, count: int) -> Self:
        starts = self.n_cells * np.arange(count)[:, np.newaxis]
        cells, bases = (starts + self.cells).ravel(), (starts + self.bases).ravel()
        return replace(self, cells=cells, bases=bases, n_cells=count * self.n_cells)

    def _differences(self) -> Floats:
        """The matrix that takes each base's value from its cell's."""
        matrix, rows = np.zeros((len(self), self.n_cells)), np.arange(len(self))
        matrix[rows, self.cells], matrix[rows, self.bases] = 1, -1
        return matrix


class LogRatios(CellRatios):
    """log(m_cell / m_base), which makes the model log-linear."""

    maxima = "one"
    are_log_ratios = True

    def __call__(self, cells: Floats) -> Floats:
        return np.log(cells[self.cells]) - np.log(cells[self.bases])

    def jacobian(self, cells: Floats) -> Floats:
        return self._differences()

    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        return np.zeros((self.n_cells, self.n_cells))


@dataclass(eq=False)
class OrbitRatios(CellRatios):
    """F(x_cell) - F(x_base), with F(x) = (x^λ - 1) / λ, and x a cell over the mean of its set."""

    lambda_: float
    maxima = "one nearby"

    def _parts(self, cells: Floats) -> tuple[Floats, Floats]:
        """Each cell's x^λ - 1, and its share of its set."""
        sets = self.sets
        shares = cells / np.bincount(sets, cells)[sets]
        return np.expm1(self.lambda_ * np.log(shares * np.bincount(sets)[sets])), shares

    def are_held(self, counts: Floats) -> Bools:
        return (np.bincount(self.sets, counts)[self.sets] > 0) & (self.lambda_ > 0)

    def __call__(self, cells: Floats) -> Floats:
        excess = self._parts(cells)[0]
        return (excess[self.cells] - excess[self.bases]) / self.lambda_

    def jacobian(self, cells: Floats) -> Floats:
        sets, shares = self.sets, self._parts(cells)[1]
        powers = (shares * np.bincount(sets)[sets]) ** self.lambda_
        gaps, is_in_set = powers[self.cells] - powers[self.bases], self.bases[:, None] == sets
        return self._differences() * powers - np.outer(gaps, shares) * is_in_set

    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        sets, (excess, shares) = self.sets, self._parts(cells)
        weighted = weights @ self._differences() * (excess + 1)
        # The slopes of each log x.
        slopes = np.eye(self.n_cells) - shares * (sets[:, np.newaxis] == sets)
        bends = self.lambda_ * weighted - np.bincount(sets, weighted)[sets] * shares
        return (slopes.T * bends) @ slopes


class Means(Quantities):
    """A p. Each row of A holds a value for each cell, and its quantity is their mean."""

    maxima = "one"

    def __init__(self, matrix: Floats, *, vary_freely: bool = False) -> None:
        self.matrix, self.n_cells, self.vary_freely = matrix, matrix.shape[1], vary_freely

    def __len__(self) -> int:
        return len(self.matrix)

    @cached_property
    def units(self) -> Floats:
        return or_one(np.ptp(self.matrix, axis=1) / 2)

    def __call__(self, cells: Floats) -> Floats:
        return self.matrix @ cells / cells.sum()

    def jacobian(self, cells: Floats) -> Floats:
        return (self.matrix - self(cells)[:, np.newaxis]) * (cells / cells.sum())

    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        slopes = weights @ jacobian
        cross = np.outer(slopes, cells / cells.sum())
        return np.diag(slopes) - cross - cross.T


class LinkedPairs(Quantities):
    """link(a / (a + b)), where a and b are weighted sums of cells, with a row for each pair."""

    def __init__(self, first: Floats, second: Floats, link: Link, *, vary_freely: bool) -> None:
        self.first, self.second, self.link = first, second, link
        self.n_cells, self.vary_freely = first.shape[1], vary_freely
        self.are_log_ratios = link is LOGIT
        # A link with heavy tails lets a fit give up on any few pairs, each choice a maximum.
        self.maxima = "any" if isinstance(link, OwnLink) else "one nearby"

    def __len__(self) -> int:
        return len(self.first)

    def __call__(self, cells: Floats) -> Floats:
        return self.link(np.log(self.first @ cells / (self.second @ cells)))

    def are_exact(self, fitted: Floats, counts: Floats) -> bool:
        log_odds = self._parts(fitted)[0]
        on_rarer_side = np.where(log_odds > 0, self.second @ counts, self.first @ counts)
        return bool((self.link.is_exact(log_odds) | (on_rarer_side == 0)).all())

    def are_held(self, counts: Floats) -> Bools:
        both = self.first + self.second
        return both[both @ counts > 0].any(axis=0) & self.link.is_bounded

    def in_groups(self, count: int) -> "LinkedPairs":
        first, second = (np.kron(np.eye(count), x).astype(float) for x in (self.first, self.second))
        return LinkedPairs(first, second, self.link, vary_freely=self.vary_freely)

    def _parts(self, cells: Floats) -> tuple[Floats, Floats, Floats]:
        """The log odds, and each cell's share of the first sides and of the second."""
        first, second = self.first @ cells, self.second @ cells
        of_first = self.first * cells / first[:, np.newaxis]
        return np.log(first / second), of_first, self.second * cells / second[:, np.newaxis]

    def jacobian(self, cells: Floats) -> Floats:
        log_odds, of_first, of_second = self._parts(cells)
        return self.link.derivatives(log_odds)[0][:, np.newaxis] * (of_first - of_second)

    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        log_odds, of_first, of_second = self._parts(cells)
        slopes, curvatures = self.link.derivatives(log_odds)
        weighted = weights * slopes
        hessian = (of_second.T * weighted) @ of_second - (of_first.T * weighted) @ of_first
        if curvatures.any():
            of_odds = of_first - of_second
            hessian += (of_odds.T * (weights * curvatures)) @ of_odds
        return hessian + np.diag(weights @ jacobian)


class Stacked(Quantities):
    """Several sets of quantities, one under the other. Each is of its own slice of the cells."""

    def __init__(
        self, parts: Sequence[Quantities], places: Sequence[slice], n_cells: int, vary_freely: bool
    ) -> None:
        ends = np.cumsum([len(part) for part in parts]).tolist()
        rows = [slice(end - len(part), end) for part, end in zip(parts, ends, strict=True)]
        self._parts, self._size = list(zip(parts, rows, places, strict=True)), ends[-1]
        self.n_cells, self.vary_freely = n_cells, vary_freely
        self.are_log_ratios = all(part.are_log_ratios for part in parts)
        self.are_numerical = any(part.are_numerical for part in parts)
        is_alike = all(part is parts[0] for part in parts)
        self.maxima = parts[0].maxima if is_alike else "any"

    def __len__(self) -> int:
        return self._size

    @cached_property
    def units(self) -> Floats:
        return np.concatenate([part.units for part, _, _ in self._parts])

    def __call__(self, cells: Floats) -> Floats:
        return np.concatenate([part(cells[place]) for part, _, place in self._parts])

    def are_exact(self, fitted: Floats, counts: Floats) -> bool:
        return all(part.are_exact(fitted[place], counts[place]) for part, _, place in self._parts)

    def jacobian(self, cells: Floats) -> Floats:
        jacobian = np.zeros((len(self), self.n_cells))
        for part, rows, place in self._parts:
            jacobian[rows, place] = part.jacobian(cells[place])
        return jacobian

    def hessian(self, cells: Floats, weights: Floats, jacobian: Floats) -> Floats:
        hessian = np.zeros((self.n_cells, self.n_cells))
        for part, rows, place in self._parts:
            hessian[place, place] += part.hessian(
                cells[place], weights[rows], jacobian[rows, place]
            )
        return hessian
