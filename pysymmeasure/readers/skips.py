"""Leaving out the rows and columns that the user names."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._notes import Note, counted, quoted
from .._types import Bools, Ints
from .._wording import arg
from .raw_rows import RawRows
from .request import Skips


def without_rows(raw: RawRows, skips: Skips) -> tuple[RawRows, list[Note]]:
    """A row's label is its first field that is not empty."""
    if not skips:
        return raw, []
    labels = raw.texts[raw.codes[np.arange(len(raw)), (raw.codes > 0).argmax(axis=1)]]
    chosen = chosen_by(skips, raw.lines, labels, "row")
    lines = [raw.line(index) for index in np.flatnonzero(chosen).tolist()]
    note = Note("lines_skipped", f"Left out {counted(len(lines), 'line')}: {quoted(lines)}.")
    return raw.rows(~chosen), [note]


def without_columns(block: RawRows, skips: Skips) -> tuple[RawRows, list[Note]]:
    """Empty columns go too."""
    filled: Any = block.codes.any(axis=0)
    block = block if filled.all() else block.only_columns(filled)
    if not skips:
        return block, []
    labels = block.texts[block.codes[0]]
    chosen = chosen_by(skips, block.columns, labels, "column")
    message = f"Left out {counted(int(chosen.sum()), 'column')}: {quoted(labels[chosen])}."
    block = block.only_columns(~chosen)
    return block.rows(np.flatnonzero(block.codes.any(axis=1))), [Note("lines_skipped", message)]


def chosen_by(skips: Skips, numbers: Ints, labels: Any, side: str) -> Bools:
    """A range of numbers may run past the end, but something must be there."""
    chosen = np.isin(numbers, list(skips.numbers))
    absent = [*sorted(skips.labels - set(labels)), *(() if chosen.any() else sorted(skips.numbers))]
    if absent:
        raise InputError(
            f"{arg(f'skip_{side}s')} names {quoted(absent)}, but there is no such {side}."
        )
    chosen |= [label in skips.labels for label in labels]
    if chosen.all():
        raise InputError(f"{arg(f'skip_{side}s')} leaves nothing.")
    return chosen
