"""The fields of a text file or sheet, before anything is known of what they mean."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._types import Bools, Ints
from ..tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_DISTINCT_FIELDS, MAX_FIELDS


class Merge(NamedTuple):
    """Merged cells of a sheet, by row and column numbers. Only the first holds their value."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class RawRows:
    """The rows that are not blank, as codes into `texts`. Code 0 is the empty field.

    `lines` and `columns` hold the numbers that rows and columns have in the file, and `lengths`
    the number of fields that each row was written with. `separator` is None for a sheet.
    """

    codes: Ints
    texts: np.ndarray[Any, Any]
    lines: Ints
    columns: Ints
    lengths: Ints
    separator: str | None
    merges: tuple[Merge, ...] = ()

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, index: int) -> list[str]:
        return list(self.texts[self.codes[index]])

    def column(self, index: int) -> list[str]:
        return list(self.texts[self.codes[:, index]])

    def line(self, index: int) -> str:
        """A row's fields as one text, for a message."""
        return " ".join(filter(None, self.row(index)))

    def rows(self, chosen: slice | Ints | Bools) -> "RawRows":
        return replace(
            self, codes=self.codes[chosen], lines=self.lines[chosen], lengths=self.lengths[chosen]
        )

    def only_columns(self, chosen: slice | Ints | Bools) -> "RawRows":
        return replace(self, codes=self.codes[:, chosen], columns=self.columns[chosen])

    def place(self, index: int) -> str:
        """Where a row is, for a message."""
        return f"{'row' if self.separator is None else 'line'} {self.lines[index]}"

    def merged_areas(self) -> list[tuple[slice, slice]]:
        """Each merge that starts among these fields and covers several, as an index to `codes`."""
        areas = []
        for top, left, bottom, right in self.merges:
            rows = slice(*np.searchsorted(self.lines, [top, bottom + 1]))
            columns = slice(*np.searchsorted(self.columns, [left, right + 1]))
            several = self.codes[rows, columns].size > 1
            if several and (self.lines[rows][0], self.columns[columns][0]) == (top, left):
                areas.append((rows, columns))
        return areas

    def check_no_merged_numbers(self) -> None:
        for rows, columns in self.merged_areas():
            if text := self.texts[self.codes[rows.start, columns.start]]:
                raise InputError(
                    f"{text!r} in {self.place(rows.start)}, column {self.columns[columns.start]}, "
                    "is merged over several cells. Unmerge them, and give each its own number."
                )


def collect_rows(rows: Iterable[tuple[int, Sequence[str]]], separator: str | None) -> RawRows:
    """Collect numbered rows, and stop as soon as there are too many fields."""
    known: defaultdict[str, int] = defaultdict(count().__next__)
    known[""]
    flat, lines, lengths = array("i"), array("i"), array("i")
    width = 0
    for line, row in rows:
        if row:
            flat.extend(map(known.__getitem__, row))
            lines.append(line)
            lengths.append(len(row))
            width = max(width, len(row))
            # A cross-table has its labels and totals beside the cells.
            if width > MAX_COLUMNS or width * len(lines) > 2 * MAX_CELLS:
                raise too_large(2 * MAX_CELLS)
            if len(known) > MAX_DISTINCT_FIELDS:
                raise too_large(MAX_DISTINCT_FIELDS, "different values")
    stripped, texts = _factorized(known)
    codes = np.zeros((len(lines), width), dtype=np.int32)
    codes[np.arange(width) < np.array(lengths)[:, np.newaxis]] = stripped[flat]
    raw = RawRows(
        codes, texts, np.array(lines), np.arange(1, width + 1), np.array(lengths), separator
    )
    filled = codes.any(axis=1)
    return raw if filled.all() else raw.rows(filled)


def trimmed(text: str) -> str:
    return text.strip().strip("\ufeff")


def _factorized(known: Iterable[str]) -> tuple[Ints, np.ndarray[Any, Any]]:
    # Not pandas' own, which takes text to end at a null character.
    places: dict[str, int] = {}
    codes = [places.setdefault(trimmed(text), len(places)) for text in known]
    return np.array(codes, dtype=np.int32), np.array(list(places), dtype=object)


def too_large(limit: int = MAX_FIELDS, what: str = "fields") -> InputError:
    return InputError(
        f"The file is past the limit of {MAX_COLUMNS:,} columns or {limit:,} {what}. Keep only the "
        "columns you need, or load it and use Table.from_records."
    )
