"""Where a table starts, under any titles, and whether its first row names the columns."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import Note, quoted
from .._types import Bools, Ints
from .._wording import arg
from ..tables.count_columns import COUNT_NAME
from ..tables.identifiers import has_id_name
from ..tables.limits import FEWEST_TO_JUDGE
from .block import Block, Texts
from .fields import STATISTIC, are_row_numbers, is_cell, is_missing, is_remark
from .numbers import is_number
from .request import NO_HEADER, Request

MOST_TITLES, FEWEST_COMPLETE_ROWS = 50, 3
_USUAL_NAMES = re.compile(
    r"before after|pre post|test retest|first second|old new|from to|row col(umn)?|x y( z)?"
    r"|a b( c( d)?)?|([a-z_. ]+)[01] \5[12]",
    re.I,
)


class Start(NamedTuple):
    """The table's first line, with as many fields as a row may have, and the titles above it."""

    line: int
    fields: list[str]
    titles: list[int]


def find_start(sample: Block, request: Request) -> Start:
    """Unless the user states it, the header is a row that has all the columns that they name."""
    if len(sample) == 0:
        raise InputError("The file is empty.")
    if not request.header_row:
        index = _Head(sample).first_row(request.names)
    elif request.header_row in sample.lines:
        index = int(np.searchsorted(sample.lines, request.header_row))
    else:
        raise InputError(
            f"{arg('header_row')} is {request.header_row}, but that line is empty or left out."
        )
    fields = sample.row(index)[: sample.lengths[index]]
    if request.header_row != NO_HEADER and _lacks_corner(sample.rows(slice(index, None))):
        fields = ["", *fields]
    return Start(int(sample.lines[index]), fields, sample.lines[:index].tolist())


def most_frequent(values: Ints) -> int:
    """The largest of them, in a tie."""
    frequencies = np.bincount(values)
    return int(np.flatnonzero(frequencies == frequencies.max())[-1])


class _Head:
    """Tells titles from the first row of a table, by how the other rows are written."""

    def __init__(self, sample: Block) -> None:
        self.sample = sample
        self.filled = sample.is_filled.sum(axis=1)
        self.is_row = self.filled >= min(2, int(self.filled.max()))
        self.usual_length = most_frequent(sample.lengths[self.is_row])
        self.usual_filled = most_frequent(self.filled[self.is_row])

    def first_row(self, names: Sequence[str]) -> int:
        head = range(min(len(self.sample) - 1, MOST_TITLES))
        for index in head if names else ():
            if are_among(names, self.sample.row(index)) and not self._is_too_short(index):
                return index
        return next((index for index in head if not self._is_title(index)), len(head))

    def _is_title(self, index: int) -> bool:
        fields = self.sample.filled(index)
        if all(map(is_number, fields)):
            return False
        if self._is_too_short(index) or self._is_too_long(index):
            return True
        has_counts = len(fields) >= max(self.usual_filled, 3) and all(map(is_number, fields[1:]))
        if is_remark(*fields) and not has_counts:
            return True
        if self._recurs(index).all():
            return False
        if len(fields) == 1 and self.usual_filled > 1:
            # The header of a cross-table with one column has a single label, too.
            is_first_field = self.sample.is_filled[index, 0]
            return self.usual_filled > 2 or is_first_field or self._is_header(index + 1)
        # Text that a real header follows, such as a title that holds the separator.
        is_shorter = self.filled[index] < self.filled[index + 1]
        is_apart = self.sample.follows_blank(index + 1) or self._has_corner(index + 1)
        following = self._next_row(index) if len(fields) == self.usual_filled else index + 1
        return (is_shorter or is_apart) and self._is_header(following)

    def _next_row(self, index: int) -> int:
        """Neither a comment nor a subject with only an ID makes a title of a full line above it."""
        later = (x for x in range(index + 1, len(self.sample)) if self.is_row[x])
        return next((x for x in later if not is_remark(*self.sample.filled(x))), index + 1)

    def _recurs(self, index: int) -> Bools:
        """For each of a row's fields, whether a later row of the table has it in that column."""
        later = self.sample.fields[index + 1 :][self.is_row[index + 1 :]]
        return (later == self.sample.fields[index]).any(axis=0)[self.sample.is_filled[index]]

    def _is_header(self, index: int) -> bool:
        fields = self.sample.filled(index)
        if sum(not is_cell(x) and STATISTIC.fullmatch(x) is not None for x in fields) > 2:
            # "n" and "%" under each label continue a header.
            return False
        if any(map(is_cell, fields)):
            return self._has_corner(index)
        above = (self.sample.fields[:index] == self.sample.fields[index]).any(axis=0)
        return not (self._recurs(index) | above[self.sample.is_filled[index]]).any()

    def _has_corner(self, index: int) -> bool:
        """Whether a row starts one field further right than the rows below it."""
        is_filled = self.sample.is_filled
        corner = int(is_filled[index].argmax()) - 1
        if corner < 0 or self.filled[index] < 2 or index + 1 == len(is_filled):
            return False
        has_labels_below = is_filled[index + 1 : index + 3, corner].all()
        return bool(has_labels_below and not is_filled[index - 1, corner:].all())

    def _is_too_short(self, index: int) -> bool:
        """A header may lack one field."""
        return self.sample.lengths[index] < min(self.usual_length, self.usual_filled) - 1

    def _is_too_long(self, index: int) -> bool:
        """Rows may end early where their last cells are empty, and in a sheet they all do.

        A header then shows itself by several rows that are complete, or by listing their labels.
        """
        sample = self.sample
        if sample.separator is None or not sample.is_filled[index, self.usual_length :].any():
            return False
        complete_rows = np.count_nonzero(sample.lengths[index + 1 :] == sample.lengths[index])
        listed_rows = len(set(sample.filled(index)) & set(sample.column(0)[index + 1 :]))
        return int(complete_rows) < FEWEST_COMPLETE_ROWS and listed_rows < 2


def _lacks_corner(block: Block) -> bool:
    """R's write.table and aligned text leave out the header's empty first field."""
    if len(block) < 2 or block.separator is None:
        return False
    length = most_frequent(block.lengths[1:])
    is_one_short = block.lengths[0] == length - 1 and block.is_filled[1:, length - 1].any()
    if not (is_one_short and block.is_filled[0, 0]):
        return False
    header, labels = set(block.filled(0)), set(block.column(0)[1:])
    if not (is_number(block.fields[0, 0]) and is_number(block.fields[1, 0])):
        return True
    # In a file of bare numbers, a short first row is a mistake unless the rows repeat its labels.
    return header <= labels or len(header & labels) > 1


def are_among(names: Iterable[str], fields: Iterable[str]) -> bool:
    """The names of columns match whatever their case."""
    return {name.casefold() for name in names} <= {field.casefold() for field in fields}


def are_usual_names(names: Sequence[str]) -> bool:
    """Whether these are what people call two variables, such as "pre" and "post"."""
    return _USUAL_NAMES.fullmatch(" ".join(filter(None, names))) is not None


def has_header(block: Block, request: Request) -> tuple[bool, list[Note]]:
    """Whether the first row of records names the columns, and a note if that is in doubt."""
    first = block.row(0)
    if request.header_row is not None:
        return request.header_row != NO_HEADER, []
    if request.names and are_among(request.names, first):
        return True, []
    if any(map(_names_column, first, block.fields[1:].T)):
        return True, []
    # Rows that repeat it whole are left aside, since a header may be repeated too.
    is_same = block.fields == block.fields[0]
    others = block.rows(~is_same.all(axis=1))
    names = block.filled(0)
    recurs = (others.fields == block.fields[0])[:, block.is_filled[0]].any()
    recurs |= set(names) <= set(others.fields.flat)
    doubt = (
        f"{block.place(block.lines[0]).capitalize()} ({quoted(first)}) may name the columns, or be "
        f"a subject. Give {arg('header_row')}: {block.lines[0]} if it names them, or 'none' if it "
        "is a subject."
    )
    values = set(others.fields.flat)
    if not recurs and not all(map(is_number, names)):
        if _look_like_categories(names, values):
            request.ask(doubt)
        return True, []
    if len(set(first)) == len(first) and not any(map(is_missing, first)):
        counts_up = len(names) > 1 and are_row_numbers(names)
        is_new = len(block) >= FEWEST_TO_JUDGE and not set(names) <= values
        if are_usual_names(names) or counts_up or is_new or not recurs:
            request.ask(doubt)
    return False, [Note("no_header", "The first row was counted, and the columns have no names.")]


def _look_like_categories(names: list[str], values: set[str]) -> bool:
    """Whether each is a category of the rows below with one more word, as "very high" is."""
    categories = {x.casefold() for x in values if len(x) > 1 and not is_cell(x)}
    endings = (name.casefold().partition(" ")[2] for name in names)
    return all(ending in categories for ending in endings)


def _names_column(name: str, values: Texts) -> bool:
    """Whether a field can only be the name of a column of IDs, row numbers or counts."""
    distinct = pd.unique(values)
    if name in distinct or len(values) == 0:
        return False
    if not name or has_id_name(name):
        return len(distinct) == len(values) and (len(values) > 2 or all(map(is_number, values)))
    return COUNT_NAME.fullmatch(name) is not None and all(map(is_number, distinct))
