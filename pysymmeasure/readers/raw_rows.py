"""The fields of a text file or sheet, before anything is known of what they mean."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Ints
from ..tables.limits import MAX_COLUMNS, MAX_FIELDS


@dataclass(frozen=True, eq=False)
class RawRows:
    """The rows that are not blank, as codes into `texts`. Code 0 is the empty field.

    Codes keep a file of millions of subjects small. `lines` holds each row's line number, and
    `lengths` the number of fields it was written with. `separator` is None for a sheet.
    """

    codes: Ints
    texts: np.ndarray[Any, Any]
    lines: Ints
    lengths: Ints
    separator: str | None

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, index: int) -> list[str]:
        return list(self.texts[self.codes[index]])

    def rows(self, chosen: slice | Ints) -> "RawRows":
        return replace(
            self, codes=self.codes[chosen], lines=self.lines[chosen], lengths=self.lengths[chosen]
        )

    def place(self, index: int) -> str:
        """Where a row is, for a message."""
        return f"{'row' if self.separator is None else 'line'} {self.lines[index]}"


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
            if width > MAX_COLUMNS or width * len(lines) > MAX_FIELDS:
                raise InputError(
                    f"The file is past the limit of {MAX_COLUMNS:,} columns or {MAX_FIELDS:,} "
                    "fields. Keep only the columns you need, or load it and use Table.from_records."
                )
    stripped, texts = pd.factorize(np.array([t.strip().strip("\ufeff") for t in known], object))
    codes = np.zeros((len(lines), width), dtype=np.int32)
    codes[np.arange(width) < np.array(lengths)[:, np.newaxis]] = stripped.astype(np.int32)[flat]
    raw = RawRows(codes, texts, np.array(lines), np.array(lengths), separator)
    raw = raw.rows(np.flatnonzero(codes.any(axis=1)))
    if len(raw) == 0:
        raise InputError("The file is empty.")
    return raw
