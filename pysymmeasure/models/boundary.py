"""Fits where some counts are 0, as the limit of fits to tables with no empty cell.

Empty cells get a pseudo-count that shrinks towards 0. The schedule, and the rule for which fitted
counts vanish with it, are our own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats
from ..hypotheses.chi_squared import deviances

# The counts that empty cells are given, one after the other.
PSEUDO_COUNTS = np.logspace(0, -10, 11)
# A cell vanishes if the last pseudo-count shrank its fit by this factor, and left it this small.
SHRINKING, SMALL = 1.3, 1e-2
# A coefficient has no finite estimate if the last pseudo-count raised its variance by this factor.
# If it lowered it so, empty cells pin the coefficient, and it has no standard error.
GROWING_VARIANCE = 1.25
# Beside numbers of about 1, a singular value or an entry below this counts as 0.
NEGLIGIBLE = 1e-8


def with_pseudo_counts(counts: Floats) -> list[Floats]:
    """Positive counts that approach `counts`."""
    return [counts] if counts.all() else [np.where(counts > 0, counts, x) for x in PSEUDO_COUNTS]


class Approach(NamedTuple):
    """The fits at the last two pseudo-counts, and those at any lower maxima that were found."""

    last: Floats
    before: Floats
    converged: bool
    rivals: Sequence[Floats] = ()

    def vanishing(self, counts: Floats) -> Bools:
        return (counts == 0) & (self.last < SMALL) & (self.before > SHRINKING * self.last)

    def limit(self, counts: Floats) -> Floats:
        """Go on in the direction of the last change, until the vanishing cells reach 0."""
        vanishing = self.vanishing(counts)
        if not (vanishing.any() and self.converged):
            return self.last
        largest = np.argmax(np.where(vanishing, self.last, -1))
        change = self.last - self.before
        limit = self.last - change * (self.last[largest] / change[largest])
        return np.where(vanishing, 0, np.where(limit > 0, limit, self.last))

    def g_squared(self, counts: Floats) -> float:
        return float(deviances(counts, self.last).sum())


def infinite_signs(finite_rows: Floats, growing_rows: Floats, wanted_rows: Floats) -> Floats:
    """For coefficients that have no finite estimate: +inf, -inf, or NaN if that is left open.

    Towards the fit, β goes in some direction d with finite_rows d = 0 and growing_rows d > 0. A
    coefficient grows in all of them if, by Farkas's lemma, it is a positive sum of growing rows.
    Each of `wanted_rows` gives one coefficient from d.
    """
    from scipy.optimize import linprog

    signs, directions = np.full(len(wanted_rows), np.nan), null_space(finite_rows)
    if len(growing_rows) == 0 or directions.size == 0:
        return signs
    rows = np.unique((growing_rows @ directions).round(10), axis=0)
    for place, wanted in enumerate(wanted_rows @ directions):
        if np.abs(wanted).max() <= NEGLIGIBLE:
            continue
        for sign in (1, -1):
            if linprog(np.zeros(len(rows)), A_eq=rows.T, b_eq=sign * wanted).status == 0:
                signs[place] = sign * np.inf
                break
    return signs


def null_space(matrix: Floats) -> Floats:
    """Orthonormal columns, for a matrix whose largest entries are about 1."""
    count = matrix.shape[1]
    if matrix.size == 0:
        return np.eye(count)
    _, singular_values, directions = np.linalg.svd(matrix, full_matrices=len(matrix) < count)
    rank = np.count_nonzero(singular_values > NEGLIGIBLE)
    return directions[rank:].T
