"""Finding the table among the titles and footnotes of a file."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._notes import Note, counted, quoted
from .._wording import arg
from .numbers import is_number
from .raw_rows import RawRows

MOST_PROSE_LINES = 50
_PROSE = re.compile(
    r"#+ |[*†‡]+ ?\w|(notes?|sources?|data|table [\w.]+?) ?[:.]|table \d|n ?= ?\d", re.I
)


def find_block(raw: RawRows, names: Sequence[str]) -> tuple[RawRows, list[Note]]:
    """Return the rows of the table, header included, without empty columns.

    A row that holds all of `names` is the header. What is skipped is quoted in a note.
    """
    reader = _Reader(raw)
    start = reader.first_row(names)
    stop = len(raw)
    while stop > max(start + 1, len(raw) - MOST_PROSE_LINES) and reader.is_footnote(stop - 1):
        stop -= 1
    inside = reader.marked_rows(start + 1, stop)
    outside = (*range(start), *inside, *range(stop, len(raw)))
    skipped = [" ".join(filter(None, raw.row(i))) for i in outside]
    message = f"Skipped {counted(len(skipped), 'line')} around the table: {quoted(skipped)}."
    kept = np.setdiff1d(np.arange(start, stop), inside) if inside else slice(start, stop)
    block = _with_corner(raw.rows(kept))
    _check_lengths(block)
    block = replace(block, codes=block.codes[:, block.codes.any(axis=0)])
    return block, [Note("lines_skipped", message)] if skipped else []


class _Reader:
    """Tells prose from data. Data are numbers, or labels that occur more than once."""

    def __init__(self, raw: RawRows) -> None:
        self.raw = raw
        self.uses = np.bincount(raw.codes.ravel(), minlength=len(raw.texts))
        self.filled = np.count_nonzero(raw.codes, axis=1)
        self.length = _usual(raw.lengths[self.filled > 1] if self.filled.max() > 1 else raw.lengths)
        self.usual_filled = _usual(self.filled[self.filled > 1]) if self.filled.max() > 1 else 1

    def first_row(self, names: Sequence[str]) -> int:
        head = range(min(len(self.raw) - 1, MOST_PROSE_LINES))
        for index in head if names else ():
            if set(names) <= set(self.raw.row(index)) and not self._is_misfit(index):
                return index
        return next((index for index in head if not self._is_title(index)), len(head))

    def is_footnote(self, index: int) -> bool:
        fields = self._fields(index)
        if is_number(fields[0]) or self.uses[self._codes(index)[0]] > 1:
            return self._is_marked(index) and self.filled[index] == 1
        if self.filled[index] == 1 < self.usual_filled or self._is_marked(index):
            return True
        wordy = sum(map(is_number, fields)) <= len(fields) / 2 and self._is_new(index)
        apart = self._follows_blank(index) or self.raw.lengths[index] != self.length
        return bool(wordy and apart)

    def marked_rows(self, start: int, stop: int) -> list[int]:
        """Remarks among the rows, such as a source above the totals."""
        alone = start + np.flatnonzero((self.filled[start:stop] == 1) & (self.usual_filled > 1))
        unique = alone[self.uses[self.raw.codes[alone].max(axis=1, initial=0)] == 1]
        return [index for index in unique[-MOST_PROSE_LINES:].tolist() if self._is_marked(index)]

    def _is_title(self, index: int) -> bool:
        fields = self._fields(index)
        if all(map(is_number, fields)):
            return False
        if self.filled[index] == 1 < self.usual_filled:
            # The header of a cross-table with one column has a single label, too.
            return self.usual_filled > 2 or self.raw.codes[index, 0] > 0 or self._heads(index + 1)
        if self._is_misfit(index) or self._is_marked(index):
            return True
        # Text that a real header follows, such as a title that holds the separator.
        short = self.filled[index] < self.filled[index + 1] or self._follows_blank(index + 1)
        return bool((short or self._has_corner(index + 1)) and self._heads(index + 1))

    def _heads(self, index: int) -> bool:
        """Whether a row looks like a header, and not like data."""
        if not any(map(is_number, self._fields(index))):
            column_uses = (self.raw.codes == self.raw.codes[index]).sum(axis=0)
            return bool((column_uses[self.raw.codes[index] > 0] == 1).all())
        return self._has_corner(index)

    def _has_corner(self, index: int) -> bool:
        """Whether a row starts one field further right than all the rows below it."""
        below = self.raw.codes[index + 1 : index + 3]
        indent = int((self.raw.codes[index] > 0).argmax())
        shifted = indent > 0 and len(below) > 0 and bool(below[:, indent - 1].all())
        return (
            shifted and self.filled[index] > 1 and not self.raw.codes[index - 1, indent - 1 :].all()
        )

    def _is_misfit(self, index: int) -> bool:
        """Whether a row has the wrong number of fields for a header, which may lack one."""
        codes = self.raw.codes
        # Rows end early where their last cells are empty. That is usual in a sheet, and elsewhere
        # a header shows itself by listing the labels of the rows.
        may_be_longer = self.raw.separator is None or (
            np.isin(self._codes(index), codes[index + 1 : index + 100, 0]).sum() > 1
        )
        return bool(
            (np.flatnonzero(codes[index])[-1] >= self.length and not may_be_longer)
            or self.raw.lengths[index] < min(self.length, self.usual_filled) - 1
        )

    def _is_marked(self, index: int) -> bool:
        fields = self._fields(index)
        has_counts = len(fields) >= self.usual_filled > 2 and all(map(is_number, fields[1:]))
        return _PROSE.match(" ".join(fields)) is not None and not has_counts

    def _is_new(self, index: int) -> bool:
        return bool((self.uses[self._codes(index)] == 1).mean() > 0.5)

    def _follows_blank(self, index: int) -> bool:
        gaps = np.diff(self.raw.lines[:1000])
        return bool(self.raw.lines[index] - self.raw.lines[index - 1] > gaps.min())

    def _codes(self, index: int) -> np.ndarray:
        return self.raw.codes[index][self.raw.codes[index] > 0]

    def _fields(self, index: int) -> list[str]:
        return list(self.raw.texts[self._codes(index)])


def _usual(values: np.ndarray) -> int:
    """The most frequent value; the largest of them in a tie."""
    frequencies = np.bincount(values)
    return int(np.flatnonzero(frequencies == frequencies.max())[-1])


def _with_corner(block: RawRows) -> RawRows:
    """Give the header the empty first field that R's write.table and aligned text leave out."""
    if len(block) < 2 or block.separator is None:
        return block
    length = _usual(block.lengths[1:])
    if (
        block.lengths[0] != length - 1
        or not block.codes[0, 0]
        or not block.codes[1:, length - 1].any()
    ):
        return block
    # In a file of bare numbers, a short first row is a mistake unless the rows repeat its labels.
    bare = is_number(block.row(0)[0]) and is_number(block.row(1)[0])
    if bare and not set(block.codes[0, : length - 1]) <= set(block.codes[1:, 0]):
        return block
    codes, lengths = block.codes.copy(), block.lengths.copy()
    codes[0], lengths[0] = np.roll(codes[0], 1), length
    return replace(block, codes=codes, lengths=lengths)


def _check_lengths(block: RawRows) -> None:
    """Refuse a row whose fields cannot be told to belong to the columns above them."""
    if block.separator is None:
        return
    length = max(int(block.lengths[0]), 1)
    overlong = block.codes[:, length:].any(axis=1)
    # Between spaces, nothing shows which field is the absent one.
    short = (block.lengths < length) & (block.lengths > 1) & (block.separator.strip(" ") == "")
    if (overlong | short).any():
        index = int((overlong | short).argmax())
        raise InputError(
            f"{block.place(index).capitalize()} has {counted(block.lengths[index], 'field')}, but "
            f"{block.place(0)} has {length}. Put quotes around a value that contains the "
            f"separator, or give the right {arg('separator')}."
        )
