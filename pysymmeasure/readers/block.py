"""The fields of a text file or sheet, before anything is known of what they mean."""

import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Bools, Ints
from ..tables.column_values import recoded
from ..tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES

Texts = np.ndarray[Any, Any]
# A line's number, and its fields.
Line = tuple[int, list[str]]


class Merge(NamedTuple):
    """Merged cells of a sheet, by row and column numbers. Only the first holds their value."""

    top: int
    left: int
    bottom: int
    right: int


class Document(Protocol):
    """A text file or a sheet. Its `sample` decides how it is written, and which columns to read."""

    @property
    def sample(self) -> "Block": ...

    def read(
        self, first_line: int, columns: Collection[int], ids: Collection[int] = ()
    ) -> pd.DataFrame:
        """Some columns as categoricals, from one line on. Both go by their numbers in the file.

        Those among them that may be `ids` come back as plain values if they are, which is faster.
        """

    def written(self, lines: Iterable[int]) -> Iterator[Line]:
        """All the fields of some lines, which are given in rising order."""

    def whole(self) -> "Block": ...


@dataclass(frozen=True, eq=False)
class Block:
    """The lines that are not empty, with "" for an empty field. It is a Document of its own.

    `lines` and `columns` hold the numbers that rows and columns have in the file, and `lengths`
    the number of fields that each row was written with. `separator` is None for a sheet.
    """

    fields: Texts
    lines: Ints
    columns: Ints
    lengths: Ints
    separator: str | None
    merges: tuple[Merge, ...] = ()

    @classmethod
    def of(cls, lines: Iterable[Line], separator: str | None) -> "Block":
        """Collect lines, and stop as soon as there are too many fields."""
        numbers, lengths, width = [], [], 0
        flat: list[str] = []
        for number, fields in lines:
            if any(fields):
                flat += map(sys.intern, fields)
                numbers.append(number)
                lengths.append(len(fields))
                if len(fields) > width or len(numbers) % 1000 == 0:
                    width = max(width, len(fields))
                    check_block_size(len(numbers), width)
        texts = np.full((len(numbers), width), "", dtype=object)
        texts[np.arange(width) < np.array(lengths)[:, np.newaxis]] = np.array(flat, dtype=object)
        return cls(
            texts, np.array(numbers, int), np.arange(1, width + 1), np.array(lengths), separator
        )

    def __len__(self) -> int:
        return len(self.fields)

    @property
    def width(self) -> int:
        return self.fields.shape[1]

    @cached_property
    def is_filled(self) -> Bools:
        return self.fields != ""

    def row(self, index: int) -> list[str]:
        return self.fields[index].tolist()

    def column(self, index: int) -> list[str]:
        return self.fields[:, index].tolist()

    def filled(self, index: int) -> list[str]:
        """A row's fields that are not empty."""
        return list(filter(None, self.row(index)))

    def follows_blank(self, index: int) -> bool:
        """Whether a row is set apart, in a file that is not double-spaced throughout."""
        gaps = np.diff(self.lines)
        return bool(gaps[index - 1] > gaps.min())

    def rows(self, chosen: slice | Ints | Bools) -> "Block":
        return replace(
            self, fields=self.fields[chosen], lines=self.lines[chosen], lengths=self.lengths[chosen]
        )

    def only_columns(self, chosen: slice | Ints | Bools) -> "Block":
        return replace(self, fields=self.fields[:, chosen], columns=self.columns[chosen])

    def place(self, line: int) -> str:
        """Where a line is, for a message."""
        return f"{'row' if self.separator is None else 'line'} {line}"

    @property
    def sample(self) -> "Block":
        return self

    def whole(self) -> "Block":
        return self

    def read(
        self, first_line: int, columns: Collection[int], ids: Collection[int] = ()
    ) -> pd.DataFrame:
        """A merged cell's value holds for each row and column that it covers."""
        fields = self.fields.copy() if self.merges else self.fields
        for rows, across in self._merged_areas():
            fields[rows, across] = fields[rows.start, across.start]
        first = int(np.searchsorted(self.lines, first_line))
        places = {number: place for place, number in enumerate(self.columns.tolist())}
        empty = np.full(len(self), "", dtype=object)
        texts = {
            x: categorical((fields[:, places[x]] if x in places else empty)[first:])
            for x in columns
        }
        return pd.DataFrame(texts, self.lines[first:])

    def written(self, lines: Iterable[int]) -> Iterator[Line]:
        for line in lines:
            index = int(np.searchsorted(self.lines, line))
            fields = np.full(self.columns[-1], "", dtype=object)
            if self.lines[index] == line:
                fields[self.columns - 1] = self.fields[index]
            yield line, fields.tolist()

    def _merged_areas(self) -> Iterator[tuple[slice, slice]]:
        """Each merge that starts among these fields and covers several, as an index to them."""
        for top, left, bottom, right in self.merges:
            rows = slice(*np.searchsorted(self.lines, [top, bottom + 1]))
            columns = slice(*np.searchsorted(self.columns, [left, right + 1]))
            covers_several = self.fields[rows, columns].size > 1
            if covers_several and (self.lines[rows][0], self.columns[columns][0]) == (top, left):
                yield rows, columns

    def check_no_merged_numbers(self) -> None:
        for rows, columns in self._merged_areas():
            if text := self.fields[rows.start, columns.start]:
                raise InputError(
                    f"{text!r} in {self.place(self.lines[rows.start])}, column "
                    f"{self.columns[columns.start]}, is merged over several cells. Unmerge them, "
                    "and give each its own number."
                )


def categorical(texts: Sequence[str | None] | Texts, codes: Ints | None = None) -> pd.Categorical:
    """A column of `texts`, or of those that `codes` point to. None is a missing value."""
    positions, distinct = pd.factorize(np.asarray(texts, dtype=object))
    rows = positions if codes is None else recoded(codes, positions)
    return pd.Categorical.from_codes(rows, pd.Index(distinct, dtype=object), validate=False)


def check_block_size(rows: int, columns: int) -> None:
    # A cross-table has its labels and totals beside the cells.
    if columns > MAX_COLUMNS or rows * columns > 2 * MAX_CELLS:
        raise too_large(2 * MAX_CELLS)


def too_large(fields: int) -> InputError:
    return InputError(
        f"The file is past the limit of {MAX_LINES:,} lines, {MAX_COLUMNS:,} columns or "
        f"{fields:,} fields. Keep only what you need, or load it and use Table.from_records."
    )
