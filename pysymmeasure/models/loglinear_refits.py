"""Fitting a log-linear model to many tables at once, for their G² alone.

It is Newton's method, from the table that they were drawn from. On the boundary G² still converges,
though the coefficients do not, so no linear programming is needed.
"""

from functools import cached_property

import numpy as np

from .._types import Floats, Ints
from ..hypotheses.chi_squared import deviances
from .boundary import NEGLIGIBLE
from .declaration import Solver
from .refits import Refits

MOST_ITERATIONS, USUAL_ITERATIONS = 200, 6
# What fitting one table alone costs in any case, counted in multiplications.
STEPS_OF_A_CALL = 10**6
# The G² that a last step may still gain, and the largest change of a log count in any step.
TOLERANCE, LONGEST_STEP = 1e-5, 4
# As a share of the information at the start. It stands in where a table has none.
RIDGE = 1e-10
# It takes the place of a divisor of 0.
TINY = 1e-300


def _split_by_terms(sets: Ints, design: Floats) -> Ints:
    """A term that only tells one set's cells into two kinds leaves the total of each kind free.

    So a model with a term for each row keeps the rows' totals in its draws. The more totals they
    keep, the less a p-value depends on what was estimated.
    """
    sets = sets.copy()
    for term in design.T:
        _, firsts, places = np.unique(sets, return_index=True, return_inverse=True)
        is_other = term != term[firsts][places]
        if is_other.any() and np.ptp(sets[is_other]) == 0 and np.ptp(term[is_other]) == 0:
            # Like the others, each of the two is known by the number of one of its cells.
            sets[sets == sets[is_other][0]] = firsts[places[is_other][0]]
            sets[is_other] = np.flatnonzero(is_other)[0]
    return sets


class LogLinearRefits(Refits):
    """`design` has a row for each cell. A cell that the centre leaves empty is so in every fit."""

    def __init__(self, design: Floats, sets: Ints, centre: Floats) -> None:
        self.centre, self.sets, self._design = centre, _split_by_terms(sets, design), design
        # The cells that are not empty, set after set.
        is_cell = self._members >= 0
        self._cells, self._set_of_cell = self._members[is_cell], np.nonzero(is_cell)[0]
        self._starts = np.flatnonzero(np.diff(self._set_of_cell, prepend=-1))
        self.size = len(centre) * (design.shape[1] + 1)
        self.steps = USUAL_ITERATIONS * self.size * (design.shape[1] + 1)

    def _in_set(self, values: Floats) -> Floats:
        """The sums over each set, for values of those cells along the last axis."""
        return np.add.reduceat(values, self._starts, axis=-1)[..., self._set_of_cell]

    @cached_property
    def _terms(self) -> Floats:
        """A row for each direction of the model, such that the information at the centre is I."""
        terms = self._design[self._cells].T
        terms = terms - self._in_set(terms * self._shares[self._cells])
        # Which directions the cells tell apart does not depend on their counts.
        _, lengths, directions = np.linalg.svd(terms, full_matrices=False)
        roots = np.sqrt(self.centre[self._cells])
        return np.linalg.qr((directions[lengths > NEGLIGIBLE] * roots).T)[0].T / roots

    @property
    def _leverages_of_terms(self) -> Floats:
        return self.centre[self._cells] * (self._terms**2).sum(axis=0)

    @property
    def leverages(self) -> Floats:
        leverages = np.zeros(len(self.centre))
        leverages[self._cells] = 1 - self._shares[self._cells] - self._leverages_of_terms
        return leverages

    @cached_property
    def population(self) -> Floats:
        table, cells = self.centre.copy(), self._cells
        table[cells] += self._leverages_of_terms / 2
        (fitted,) = self._fitted(table[np.newaxis], np.zeros(1))[1]
        table[cells] = fitted
        return table

    def g_squared(self, tables: Floats, floors: Floats) -> Floats:
        return self._fitted(tables, floors)[0]

    def _fitted(self, tables: Floats, floors: Floats) -> tuple[Floats, Floats]:
        """Each table's G², and its fit in the cells that are not empty."""
        counts, g_squared = tables[:, self._cells], self.unfitted(tables)
        totals = self._in_set(counts)
        fitted = self._shares[self._cells] * totals
        reach = np.full(len(counts), float(LONGEST_STEP))
        active = np.arange(len(counts) if len(self._terms) else 0)
        for _ in range(MOST_ITERATIONS):
            active = active[g_squared[active] >= floors[active]]
            if len(active) == 0:
                break
            step, gain = self._newton_step(counts[active], fitted[active], totals[active])
            longest = np.fmax(np.abs(step).max(axis=1), TINY)
            length = np.minimum(longest, reach[active])
            trial = fitted[active] * np.exp(step * (length / longest)[:, np.newaxis])
            trial *= totals[active] / np.fmax(self._in_set(trial), TINY)
            trial_g_squared = deviances(counts[active], trial).sum(axis=1)
            is_better = trial_g_squared < g_squared[active]
            fitted[active[is_better]] = trial[is_better]
            g_squared[active[is_better]] = trial_g_squared[is_better]
            reach[active] = np.where(is_better, np.minimum(2 * length, LONGEST_STEP), length / 4)
            active = active[gain > TOLERANCE]
        return g_squared, fitted

    def _newton_step(self, counts: Floats, fitted: Floats, totals: Floats) -> tuple[Floats, Floats]:
        """The change of the log counts, and the G² that it would gain."""
        terms = self._terms
        weighted = terms * fitted[:, np.newaxis]
        by_set = np.add.reduceat(weighted, self._starts, axis=-1)
        means = by_set / np.fmax(totals[:, np.newaxis, self._starts], TINY)
        information = weighted @ terms.T - by_set @ means.transpose(0, 2, 1)
        score = (counts - fitted) @ terms.T
        change = np.linalg.solve(information + RIDGE * np.eye(len(terms)), score[..., np.newaxis])
        step = change[..., 0] @ terms - (change * means).sum(axis=1)[:, self._set_of_cell]
        return np.where(fitted > 0, step, 0), (change[..., 0] * score).sum(axis=1)


class SolverRefits(LogLinearRefits):
    """For a model of mirrored cells whose matrix of terms is too large: its solver fits each table.

    Its leverages are those of symmetry, which are no smaller.
    """

    def __init__(self, solver: Solver, size: int, centre: Floats) -> None:
        cells = np.arange(len(centre)).reshape(size, size)
        super().__init__(np.zeros((len(centre), 0)), np.minimum(cells, cells.T).ravel(), centre)
        self._solver, self._shape = solver, cells.shape
        self.steps = USUAL_ITERATIONS * size**3 + STEPS_OF_A_CALL

    def g_squared(self, tables: Floats, floors: Floats) -> Floats:
        g_squared = self.unfitted(tables)
        for place in np.flatnonzero(g_squared >= floors):
            fitted = self._solver(tables[place].reshape(self._shape)).fitted
            g_squared[place] = deviances(tables[place], fitted.ravel()).sum()
        return g_squared
