"""Finding the table among the titles and footnotes of a file."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._notes import Note, counted, quoted, shortened
from .._wording import arg
from ..tables.totals import is_total_label
from .fields import is_cell
from .headers import STATISTIC
from .numbers import is_number, is_whole
from .raw_rows import RawRows
from .request import NO_HEADER, Request
from .skips import without_columns, without_rows

MOST_PROSE_LINES = 50
PROSE = re.compile(
    r"#+ |[*†‡]+ ?\w|(?:notes?|sources?|data|table [\w.]+?) ?[:.]|table \d|n ?= ?\d", re.I
)


def find_block(raw: RawRows, request: Request) -> tuple[RawRows, list[Note]]:
    """Return the rows of the table, header included, without empty columns.

    A row that holds all the columns that were asked for is the header. What is skipped is quoted
    in a note.
    """
    if len(raw) == 0:
        raise InputError("The file is empty.")
    raw, notes = without_rows(raw, request.skip_rows)
    reader = _Reader(raw)
    start = (
        _stated_row(raw, request.header_row)
        if request.header_row
        else reader.first_row(request.names)
    )
    stop = len(raw)
    while stop > max(start + 1, len(raw) - MOST_PROSE_LINES) and reader.is_footnote(stop - 1):
        stop -= 1
    inside = reader.marked_rows(start + 1, stop)
    outside = (*range(start), *inside, *range(stop, len(raw)))
    kept = np.setdiff1d(np.arange(start, stop), inside) if inside else slice(start, stop)
    block = raw.rows(kept) if request.header_row == NO_HEADER else _with_corner(raw.rows(kept))
    check_lengths(block)
    _check_no_data(raw, [i for i in outside if i >= start or not request.header_row], block)
    block, left_out = without_columns(block, request.skip_columns)
    return block, [*notes, *skipped_lines([raw.line(i) for i in outside]), *left_out]


def skipped_lines(lines: Sequence[str]) -> list[Note]:
    message = f"Skipped {counted(len(lines), 'line')} around the table: {quoted(lines)}."
    return [Note("lines_skipped", message)] if lines else []


def _stated_row(raw: RawRows, line: int) -> int:
    if line not in raw.lines:
        raise InputError(f"{arg('header_row')} is {line}, but that line is empty or left out.")
    return int(np.searchsorted(raw.lines, line))


def _check_no_data(raw: RawRows, outside: Sequence[int], block: RawRows) -> None:
    """A line that ends in as many counts as the table's rows have is no title or footnote."""
    usual = _closing_counts(block.line(len(block) // 2)) if outside else 0
    for index in outside:
        line = raw.line(index)
        is_prose = PROSE.match(line) or is_total_label(line.split()[0]) or "=" in line
        if not is_prose and _closing_counts(line) >= max(usual - 1, 2) <= usual:
            raise InputError(
                f"{raw.place(index).capitalize()} ({shortened(line)!r}) looks like data, but does "
                f"not fit the table. Correct it, leave it out with {arg('skip_rows')}, or give "
                f"the {arg('header_row')}."
            )


def _closing_counts(line: str) -> int:
    words = re.split(r"[\s;|]+|,(?!\d{3}\b)", line)[::-1]
    return next((count for count, word in enumerate(words) if not is_whole(word)), len(words))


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
        wordy = sum(map(is_cell, fields)) <= len(fields) / 2 and self._is_new(index)
        apart = self._follows_blank(index) or self.raw.lengths[index] != self.length
        return bool(wordy and apart)

    def marked_rows(self, start: int, stop: int) -> list[int]:
        """Remarks among the rows, such as a source above the totals."""
        alone = start + np.flatnonzero((self.filled[start:stop] == 1) & (self.usual_filled > 1))
        texts = self.raw.codes[alone].max(axis=1, initial=0)
        marked = [code for code in np.unique(texts) if PROSE.match(self.raw.texts[code])]
        comments = [
            code
            for code in np.unique(self.raw.codes[:, 0])
            if self.raw.texts[code].startswith("# ")
        ]
        others = start + np.flatnonzero(np.isin(self.raw.codes[start:stop, 0], comments))
        return sorted(
            {*alone[np.isin(texts, marked)].tolist(), *filter(self._is_marked, others.tolist())}
        )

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
        fields = self._fields(index)
        if sum(not is_cell(x) and STATISTIC.fullmatch(x) is not None for x in fields) > 2:
            # "n" and "%" under each label continue a header.
            return False
        if not any(map(is_cell, fields)):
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
        return PROSE.match(" ".join(fields)) is not None and not has_counts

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
    own, below = set(block.codes[0, : length - 1]), set(block.codes[1:, 0])
    if bare and not (own <= below or (below <= own and len(below) > 1)):
        return block
    codes, lengths = block.codes.copy(), block.lengths.copy()
    codes[0], lengths[0] = np.roll(codes[0], 1), length
    return replace(block, codes=codes, lengths=lengths)


def check_lengths(block: RawRows) -> None:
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
            f"separator, give the right {arg('separator')}, or leave the line out with "
            f"{arg('skip_rows')}."
        )
