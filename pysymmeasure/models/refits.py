"""A model near one of its own tables, the centre: how to draw from it, and to fit what is drawn."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from .._types import Floats, Ints
from ..hypotheses.chi_squared import deviances
from ..hypotheses.reference import drawn_sizes


class Refits(ABC):
    """Tables are rows. Cells that have one number in `sets` keep their total in every draw."""

    centre: Floats
    sets: Ints
    # About the multiplications in one fit, and the numbers that it holds at a time.
    steps: int
    size: int
    # The G² by which a curved model leaves its tangent, and whether the refits follow it there.
    bend = 0.0
    follows_bend = True

    @property
    @abstractmethod
    def leverages(self) -> Floats:
        """Each cell's part in the df."""

    @abstractmethod
    def g_squared(self, tables: Floats, floors: Floats) -> Floats:
        """A fit may be left unfinished once its G² is below its floor."""

    def _totals(self, tables: Floats) -> Floats:
        """Of each cell's set."""
        totals = np.zeros((*tables.shape[:-1], len(self.centre)))
        np.add.at(totals.T, self.sets, tables.T)
        return totals[..., self.sets]

    @cached_property
    def _shares(self) -> Floats:
        totals = self._totals(self.centre)
        return self.centre / np.where(totals > 0, totals, 1)

    @property
    def population(self) -> Floats:
        """The table whose shares are drawn from.

        A fit to a sparse table is more uneven than the truth, and its draws have too low a G². So
        where it can be, the centre is fitted again with half of the parameters' leverage added
        to each cell that is not empty. That is one step of Firth's correction of bias.
        """
        return self.centre

    @cached_property
    def _members(self) -> Ints:
        """A row for each set, with its cells that are not empty. Short rows start with -1."""
        cells = np.flatnonzero(self.centre)
        cells = cells[np.argsort(self.sets[cells], kind="stable")]
        _, rows, sizes = np.unique(self.sets[cells], return_inverse=True, return_counts=True)
        members = np.full((len(sizes), sizes.max()), -1)
        members[rows, np.arange(len(cells)) - np.cumsum(sizes)[rows]] = cells
        return members

    def drawn(self, count: int, rng: np.random.Generator) -> Floats:
        """A multinomial sample in each set."""
        members, is_cell = self._members, self._members >= 0
        totals = drawn_sizes((self.centre[members] * is_cell).sum(axis=1))
        shares = self.population[members] * is_cell
        by_set = rng.multinomial(
            totals, shares / shares.sum(axis=1)[:, None], (count, len(members))
        )
        tables = np.zeros((count, len(self.centre)))
        tables[:, members[is_cell]] = by_set[:, is_cell]
        return tables

    def unfitted(self, tables: Floats) -> Floats:
        """The G² of the centre, with each table's own totals. A fit can only lower it."""
        return deviances(tables, self._shares * self._totals(tables)).sum(axis=1)
