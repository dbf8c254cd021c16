"""The one internal form of a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from zlib import crc32

import numpy as np

from .._errors import InputError
from .._notes import Note
from .._types import Bools, Floats, Ints, Record
from .axes import Axis, Coding
from .limits import check_full_array
from .subjects import Design, GivenCovariance, Link, Parent, Rows, cell_index, new_token


@dataclass(frozen=True, eq=False)
class TableData:
    """Checked cells with their axes.

    `cells` is flat: all cells in row-major order or, with `codes` (a row per variable), only the
    occupied ones. With sampling weights it holds Σw, `squares` holds Σw², and `subjects` the
    head count. `crossed` says that the data came laid out as a cross-table, and `listed` that they
    came with a row per subject, and `long` with one per value of the column `occasion`. With
    `grouped`, the last variable holds groups.
    Its groups have the same subjects if `shared_id` names a column, and are compared only `within`
    some of their columns. With `as_found`, nothing about the table is asked.
    `missing_cells` is above 0 where a cell had no value, and absent.py says what that means.
    `link` leads to the subjects, of whom `dropped` lack a variable, as `dropout_note`
    says. `size` is a sample size that the user gave. `origin` has the file or the data set, with
    the options that give this table again. A table with no link yet gets its parent's from `token`.
    """

    axes: tuple[Axis, ...]
    cells: Floats
    codes: Ints | None = None
    squares: Floats | None = None
    subjects: Floats | None = None
    crossed: bool = False
    listed: bool = False
    grouped: bool = False
    notes: tuple[Note, ...] = ()
    source: str | None = None
    link: Link | None = None
    long: bool = False
    occasion: str | None = None
    dropped: int = 0
    dropout_note: Note | None = None
    size: int | None = None
    origin: Record | None = None
    shared_id: str | None = None
    within: tuple[str, ...] = ()
    as_found: bool = False
    missing_cells: Floats | None = None
    missing_may_be_zero: bool = False
    token: str = field(default_factory=new_token)

    @cached_property
    def linked(self) -> "TableData":
        """With a link. A cross-table is its own parent, with a row for each occupied cell."""
        if self.link:
            return self
        # A copy, since a cycle of references would keep a large table in memory.
        rows = replace(self)._as_rows
        # Tables that were made from this one by changing its cells have its token too.
        checksums = [
            crc32(np.ascontiguousarray(x).data) for x in (self.cells, self.codes) if x is not None
        ]
        token = f"{self.token} {self.shape} {checksums}"
        return replace(self, link=Link.to(Parent(self.shape, rows, token=token)))

    def _as_rows(self) -> Rows:
        occupied = np.flatnonzero(self.cells)
        codes = (
            np.unravel_index(occupied, self.shape)
            if self.codes is None
            else self.codes[:, occupied]
        )
        amounts = (x[occupied] for x in (self.cells, self.squares, self.subjects) if x is not None)
        return Rows(dict(enumerate(codes)), tuple(amounts))

    @property
    def own_link(self) -> Link:
        assert self.link is not None
        return self.link

    @property
    def design(self) -> Design | None:
        return self.link.parent.design if self.link else None

    @property
    def is_survey(self) -> bool:
        """Whether the cells are other than a multinomial sample's."""
        return self.weighted or self.design is not None

    def cells_of(self, rows: Rows) -> Ints:
        """The place in `cells` of each of the parent's rows, or -1."""
        codes, inside = self.own_link.placed(rows)
        if self.codes is None:
            return np.where(inside, cell_index(self.shape, codes), -1)
        both = [
            np.append(of_cells, of_rows.clip(0))
            for of_cells, of_rows in zip(self.codes, codes, strict=True)
        ]
        _, firsts, index = np.unique(cell_index(self.shape, both), True, True)
        places = firsts[index[len(self.cells) :]]
        return np.where(inside & (places < len(self.cells)), places, -1)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes)

    @property
    def variables(self) -> tuple[Axis, ...]:
        """The axes without that of any groups."""
        return self.axes[:-1] if self.grouped else self.axes

    @property
    def weighted(self) -> bool:
        return self.squares is not None

    @property
    def n(self) -> int | None:
        """The number of subjects, or None when the cells are not whole numbers."""
        if isinstance(self.design, GivenCovariance) and self.subjects is None:
            return self.size
        counts = self.cells if self.subjects is None else self.subjects
        return int(np.rint(counts).sum()) if are_counts(counts) else None

    @property
    def array(self) -> Floats:
        """All cells, in the table's shape."""
        return self.full().cells.reshape(self.shape)

    def full(self) -> "TableData":
        """The same table with every cell present."""
        if self.codes is None:
            return self
        check_full_array(self.shape)
        return self.moved(self.axes, tuple(self.codes))

    def moved(self, axes: Sequence[Axis], positions: Sequence[Ints]) -> "TableData":
        """Add the cells into a full table on `axes`. `positions` broadcast to one per cell."""
        shape = tuple(len(axis) for axis in axes)
        check_full_array(shape)
        index, size = np.ravel_multi_index(tuple(positions), shape).ravel(), int(np.prod(shape))
        moved = self.mapped(lambda values: np.asarray(np.bincount(index, values, size), float))
        return replace(moved, axes=tuple(axes), codes=None)

    def recoded(self, codings: Sequence[Coding]) -> "TableData":
        """Move every category to its place on a new axis."""
        axes, positions = tuple(c.axis for c in codings), [c.positions for c in codings]
        data = self.noted(*(note for coding in codings for note in coding.notes))
        data = replace(data, link=self.link and self.link.recoded(positions))
        if self.codes is None:
            sizes = zip(positions, axes, strict=True)
            if all(np.array_equal(places, np.arange(len(axis))) for places, axis in sizes):
                return replace(data, axes=axes)
            return data.moved(axes, np.ix_(*positions))
        codes = [new.astype(np.int16)[old] for new, old in zip(positions, self.codes, strict=True)]
        return replace(data, axes=axes, codes=np.stack(codes))

    def margin(self, axis: int) -> Floats:
        if self.codes is not None:
            return np.bincount(self.codes[axis], self.cells, self.shape[axis]).astype(float)
        return self.array.sum(axis=tuple(set(range(len(self.axes))) - {axis}))

    def head_counts(self) -> "TableData":
        """The same table without its weights."""
        if self.subjects is None:
            return self
        return replace(self, cells=self.subjects, squares=None, subjects=None)

    def summed_over_groups(self) -> "TableData":
        """All groups together, with every cell present."""
        if not self.grouped:
            return self.full()
        places = np.indices(self.shape, sparse=True) if self.codes is None else self.codes
        *positions, _ = np.broadcast_arrays(*places)
        return replace(self.moved(self.variables, positions), grouped=False, link=None)

    def taken(self, kept: Sequence[Bools]) -> "TableData":
        """Without the unmarked categories. A list loses its empty cells."""
        axes = tuple(
            replace(axis, levels=tuple(compress(axis.levels, marks)))
            for axis, marks in zip(self.axes, kept, strict=True)
        )
        link = self.link and self.link.recoded([np.where(x, x.cumsum() - 1, -1) for x in kept])
        if self.codes is None:
            data = self.mapped(lambda cells: cells.reshape(self.shape)[np.ix_(*kept)].ravel())
            return replace(data, axes=axes, link=link)
        inside = self.cells > 0
        codes = [
            (marks.cumsum() - 1)[old]
            for marks, old in zip(kept, self.codes[:, inside], strict=True)
        ]
        return replace(
            self.mapped(lambda cells: cells[inside]), axes=axes, codes=np.stack(codes), link=link
        )

    def mapped(self, function: Callable[[Floats], Floats]) -> "TableData":
        """Apply one rearrangement to everything that is stored per cell."""
        return replace(
            self,
            cells=function(self.cells),
            squares=None if self.squares is None else function(self.squares),
            subjects=None if self.subjects is None else function(self.subjects),
            missing_cells=None if self.missing_cells is None else function(self.missing_cells),
        )

    def noted(self, *notes: Note) -> "TableData":
        return replace(self, notes=self.notes + notes)

    def noted_first(self, *notes: Note) -> "TableData":
        return replace(self, notes=notes + self.notes)

    def not_empty(self) -> "TableData":
        """Refuse a table with nothing in it."""
        if not self.cells.any():
            raise InputError("The table has no observations: every cell is zero.")
        return self


def are_counts(cells: Floats, axis: int | None = None) -> Bools | np.bool_:
    """Whether the cells are whole numbers, up to the rounding that n * (count / n) leaves."""
    with np.errstate(invalid="ignore"):
        return (np.abs(cells - np.rint(cells)) <= 4e-16 * cells).all(axis=axis)
