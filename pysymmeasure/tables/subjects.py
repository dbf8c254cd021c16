"""The subjects behind a table, which the tables that are selected or split from it share."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints

# Past this many cells, a table is held in full only if it has more rows of data than cells.
ALWAYS_FULL = 2**16
# Rows are counted this many at a time, so that little memory is needed beyond their codes.
BLOCK = 2**18
MOST_REMEMBERED_ROWS = 4_000_000
# NumPy 1 has no arrays of more than 32 dimensions.
MOST_DIMENSIONS = 30


def new_token() -> str:
    return os.urandom(16).hex()


@dataclass(frozen=True, eq=False)
class Strata:
    """A design. The rows' units are clusters, with a stratum each in `of_cluster`, or else strata.

    `sizes` holds each stratum's number of clusters, or else of subjects.
    """

    sizes: Floats
    of_cluster: Ints | None = None

    @property
    def n_units(self) -> int:
        return len(self.sizes if self.of_cluster is None else self.of_cluster)


@dataclass(frozen=True, eq=False)
class Members:
    """The Σw that each of the `units` has in each of the `clusters`, and each cluster's stratum."""

    units: Ints
    clusters: Ints
    masses: Floats
    strata: Ints


@dataclass(frozen=True, eq=False)
class ReplicateWeights:
    """The Σw of each unit, with a column for each replicate, and the factor of each one's square.

    The squares are taken around the estimate if `mse`, and else around the replicates' mean. The
    degrees of freedom come from the rank of `profiles`, which are the replicate weights of some
    subjects of the `profile_units`. There are none if the user has stated the degrees of freedom.
    """

    totals: Floats
    factors: Floats
    mse: bool
    profiles: Floats
    profile_units: Ints


@dataclass(frozen=True, eq=False)
class GivenCovariance:
    """A design known by the covariance of its units' proportions. None is multinomial.

    One from R's survey package also has what a subgroup needs: `members` or `replicates`.
    """

    matrix: Floats | None
    df: float
    n_units: int
    n: int | None = None
    members: Members | None = None
    replicates: ReplicateWeights | None = None
    # If the matrix holds only for whole domains, the domain of each unit, or -1.
    domains: Ints | None = None


Design = Strata | GivenCovariance


@dataclass(frozen=True, eq=False)
class Rows:
    """Subjects, or sets of them that are alike. `codes` is by variable, with -1 for missing.

    `amounts` is (counts,) or, with weights, (Σw, Σw², counts). None stands for a 1 in each row.
    """

    codes: Mapping[int, Ints]
    amounts: tuple[Floats | None, ...]
    units: Ints | None = None

    def __len__(self) -> int:
        return len(next(iter(self.codes.values())))

    def amount(self, index: int) -> Floats:
        amount = self.amounts[index]
        return np.broadcast_to(1.0, len(self)) if amount is None else amount

    @property
    def masses(self) -> Floats:
        return self.amount(0)

    @property
    def squares(self) -> Floats:
        return self.amount(len(self.amounts) // 2)

    @property
    def counts(self) -> Floats:
        return self.amount(-1)

    def taken(self, chosen: slice | Bools) -> "Rows":
        return Rows(
            {variable: codes[chosen] for variable, codes in self.codes.items()},
            tuple(None if amount is None else amount[chosen] for amount in self.amounts),
            None if self.units is None else self.units[chosen],
        )

    def blocks(self, size: int) -> Iterable["Rows"]:
        return (self.taken(slice(start, start + size)) for start in range(0, len(self), size))

    def sums(self, index: Ints, size: int) -> list[Floats]:
        return [np.bincount(index, amount, size).astype(float) for amount in self.amounts]

    def collapsed(self, shape: Sequence[int], n_units: int) -> "Rows":
        """With one row for all that are alike, where that saves space."""
        sizes = [shape[variable] + 1 for variable in self.codes] + [n_units]
        size = math.prod(sizes)
        if size > max(ALWAYS_FULL, len(self) // 4) or len(sizes) > MOST_DIMENSIONS:
            return self
        totals = np.zeros((len(self.amounts), size))
        for rows in self.blocks(max(BLOCK, size)):
            index = cell_index(sizes[:-1], list(rows.codes.values()), start=-1) * n_units
            totals += rows.sums(index if rows.units is None else index + rows.units, size)
        occupied = np.flatnonzero(totals[-1] + totals[0])
        *codes, units = np.unravel_index(occupied, sizes)
        return Rows(
            {variable: code - 1 for variable, code in zip(self.codes, codes, strict=True)},
            tuple(totals[:, occupied]),
            None if self.units is None else units,
        )


def _leaves(value: Any) -> list[Any]:
    if not is_dataclass(value):
        return [value]
    return [leaf for item in vars(value).values() for leaf in _leaves(item)]


def cell_index(shape: Sequence[int], codes: Sequence[Ints], start: int = 0) -> Ints:
    """Each row's cell in row-major order or, past 2^62 cells, some number for that cell alone."""
    index, bound = np.zeros(len(codes[0]), dtype=np.int64), 1
    for size, variable in zip(shape, codes, strict=True):
        if bound * size >= 2**62:
            index, distinct = pd.factorize(index)
            bound = len(distinct)
        index *= size
        index += variable
        if start:
            index -= start
        bound *= size
    return index


@dataclass(frozen=True, eq=False)
class Parent:
    """All the subjects of one source, with those who lack some variable.

    `has_dropouts` says whether it knows of these, as one made of a cross-table does not. Tables are
    related by its `token`, which a copy keeps, in another process or in a saved R object too.
    """

    shape: tuple[int, ...]
    listed: Rows | Callable[[], Rows]
    design: Design | None = None
    has_dropouts: bool = False
    token: str = field(default_factory=new_token)
    _remembered: dict[frozenset[int], Rows] = field(default_factory=dict, init=False)

    @cached_property
    def rows(self) -> Rows:
        return self.listed if isinstance(self.listed, Rows) else self.listed()

    def equals(self, other: "Parent") -> bool:
        """Whether another holds the very same data."""
        if self is other or self.shape != other.shape or bool(self.design) != bool(other.design):
            return self is other
        mine: list[Any]
        theirs: list[Any]
        mine, theirs = (
            [
                *x.rows.codes.values(),
                x.rows.masses,
                x.rows.squares,
                x.rows.units,
                *_leaves(x.design),
            ]
            for x in (self, other)
        )
        return len(mine) == len(theirs) and all(map(np.array_equal, mine, theirs))

    def only(self, variables: Iterable[int]) -> Rows:
        """The rows with these variables alone, which as a rule are far fewer."""
        key = frozenset(variables)
        if key == self.rows.codes.keys():
            return self.rows
        if key not in self._remembered:
            rows = replace(self.rows, codes={x: self.rows.codes[x] for x in sorted(key)})
            fewer = rows.collapsed(self.shape, self.design.n_units if self.design else 1)
            if fewer is rows or sum(map(len, self._remembered.values())) > MOST_REMEMBERED_ROWS:
                return fewer
            self._remembered[key] = fewer
        return self._remembered[key]


@dataclass(frozen=True, eq=False)
class Link:
    """Where a parent's subjects are in one table.

    For each axis, `variables` has the parent's variable, and `positions` the place of each of its
    codes, with -1 for those left out. `conditions` marks the codes that other variables must have.
    In both, a last entry serves for the code -1. A `derived` table was selected or split.
    """

    parent: Parent
    variables: tuple[int, ...]
    positions: tuple[Ints, ...]
    conditions: tuple[tuple[int, Bools], ...] = ()
    derived: bool = False

    @classmethod
    def to(cls, parent: Parent) -> "Link":
        positions = tuple(np.append(np.arange(size), -1) for size in parent.shape)
        return cls(parent, tuple(range(len(parent.shape))), positions)

    @property
    def needed(self) -> set[int]:
        return {*self.variables, *(variable for variable, _ in self.conditions)}

    def recoded(self, positions: Sequence[Ints]) -> "Link":
        pairs = zip(positions, self.positions, strict=True)
        return replace(self, positions=tuple(np.append(new, -1)[old] for new, old in pairs))

    def selected(self, axes: Sequence[int]) -> "Link":
        variables = tuple(self.variables[axis] for axis in axes)
        positions = tuple(self.positions[axis] for axis in axes)
        return replace(self, variables=variables, positions=positions, derived=True)

    def sliced(self, axis: int, position: int) -> "Link":
        condition = self.variables[axis], self.positions[axis] == position
        rest = self.selected([other for other in range(len(self.variables)) if other != axis])
        return replace(rest, conditions=(*self.conditions, condition))

    def eligible(self, rows: Rows) -> Bools:
        """The rows that meet the conditions."""
        marks = np.ones(len(rows), dtype=bool)
        for variable, allowed in self.conditions:
            marks &= allowed[rows.codes[variable]]
        return marks

    def placed(self, rows: Rows) -> tuple[list[Ints], Bools]:
        """Each row's position on each axis, and whether it is in the table."""
        inside, codes = self.eligible(rows), []
        for variable, positions in zip(self.variables, self.positions, strict=True):
            small = positions.astype(np.min_scalar_type(-int(positions.max(initial=0)) - 1))
            codes.append(small[rows.codes[variable]])
            inside &= codes[-1] >= 0
        return codes, inside
