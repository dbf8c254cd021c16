"""Signs that a table is not what its author meant.

They change nothing. A table gets a warning for each, and a reader may refuse a file for them.
Categories that the user has listed in `levels` are beyond doubt.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from .._notes import Note, quoted, warn_of_changes
from .._types import Floats, Label
from .._wording import arg
from .axes import Axis, Order
from .data import TableData, are_counts
from .labels import as_number, is_range, loose_key
from .limits import FEWEST_TO_JUDGE
from .missing import possible_missing, reads_as_missing
from .spellings import are_alike, numbers_in_two_spellings
from .totals import holds_sums

_MARKUP = re.compile(r"</?[a-z]+>|&nbsp;|^\*\*(?=.+\*\*$)|(?<=[^*])\*\*$")
_SIDES = ("row", "column")
# Only this many unmatched labels of each variable are compared with the other's.
MOST_COMPARED = 20
MOST_LONE_TEXTS = 3
# Smaller counts than these agree by chance too often.
LEAST_SUM, LEAST_SHARED_SUBJECTS = 10, 5


@dataclass(frozen=True)
class Doubt:
    """A `cause` for doubt, and what to do about it.

    `stray` says whether a "row" or a "column" may not belong. A weak doubt is often unfounded.
    """

    cause: str
    remedy: str
    stray: str | None = None
    is_weak: bool = False

    @property
    def message(self) -> str:
        return (
            f"{self.cause}. {self.remedy}. If the table is right, list its categories in "
            f"{arg('levels')}."
        )


def judged(data: TableData, doubts: Sequence[Doubt] | None = None) -> TableData:
    """Add a note for each doubt, and warn of all that was done to the data."""
    labelled = _labelled(data)
    if doubts is None:
        doubts = doubts_about(data) if labelled else ()
    data = data.noted(
        *(Note("possible_misreading", doubt.message) for doubt in doubts),
        *filter(None, map(possible_missing, labelled)),
        *numbers_in_two_spellings(labelled),
    )
    warn_of_changes(data.notes)
    return data


def doubts_about(data: TableData) -> list[Doubt]:
    doubts = [doubt for place in range(len(data.variables)) for doubt in _lone_text(data, place)]
    doubts += [doubt for axis in _labelled(data) for doubt in _with_markup(axis)]
    if len(data.variables) != 2 or not data.cells.any() or all(x.vouched for x in data.variables):
        return doubts
    pair = data.summed_over_groups()
    if data.crossed:
        doubts += [*_derived_lines(pair, 0), *_derived_lines(pair, 1), *_shares(pair)]
    return [*doubts, *_two_spellings(pair), *_shifted_codes(pair)]


def _labelled(data: TableData) -> list[Axis]:
    return [x for x in data.variables if x.order is not Order.UNLABELLED and not x.vouched]


def _lone_text(data: TableData, place: int) -> Iterator[Doubt]:
    """A stray line, such as a total or a second header, is one subject with text among numbers."""
    axis = data.axes[place]
    if axis.vouched or axis.codes or not data.listed:
        return
    texts = [index for index, number in enumerate(axis.numbers) if number is None]
    if not texts or len(texts) > min(MOST_LONE_TEXTS, len(axis) - 2):
        return
    subjects = data.head_counts().margin(place)
    if (subjects[texts] != 1).any() or subjects.sum() < FEWEST_TO_JUDGE:
        return
    odd = [axis.levels[index] for index in texts if not is_range(axis.levels[index])]
    if not all(map(reads_as_missing, odd)):
        cause = f"In {axis.name!r}, only one row has {quoted(odd)}, and the others hold numbers"
        yield Doubt(cause, f"Correct it, list it in {arg('missing')}, or remove its row", "row")


def _with_markup(axis: Axis) -> Iterator[Doubt]:
    keys = set(map(loose_key, axis.levels))
    for label in (level for level in axis.levels if isinstance(level, str)):
        bare = _MARKUP.sub("", label).strip()
        if bare != label and loose_key(bare) in keys:
            cause = f"{axis.name!r} has both {quoted([bare, label])}"
            yield Doubt(cause, "If they are one category, spell them alike")


def _unmatched(data: TableData, side: int) -> list[int]:
    """The places of the labels that the other variable lacks."""
    theirs = set(map(loose_key, data.axes[1 - side].levels))
    return [i for i, label in enumerate(data.axes[side].levels) if loose_key(label) not in theirs]


def _derived_lines(data: TableData, side: int) -> Iterator[Doubt]:
    """Rows or columns that were computed from the others. They stand after them, or before."""
    axis, lines = data.axes[side], data.array.T if side else data.array
    if axis.vouched or len(axis) < 3:
        return
    if not (unmatched := _unmatched(data, side)):
        return
    matched = np.setdiff1d(np.arange(len(axis)), unmatched)
    if len(matched):
        suspects = [place for place in unmatched if place < matched[0] or place > matched[-1]]
    else:
        suspects = unmatched = [0, len(axis) - 1]
    for place in suspects[:MOST_COMPARED]:
        others = np.delete(lines, unmatched if len(unmatched) < len(axis) - 1 else place, axis=0)
        if kind := _made_of(lines[place], others, axis.levels[place]):
            line = f"The {_SIDES[side]} {quoted([axis.levels[place]])}"
            cause = f"{line} seems to hold {kind}, and not counts of its own"
            yield Doubt(cause, "Remove it", _SIDES[side])


def _made_of(line: Floats, others: Floats, label: Label) -> str | None:
    sums = others.sum(axis=0)
    is_varied = min(others.shape) > 1 and np.count_nonzero(others) > len(sums)
    is_large = sums.sum() >= LEAST_SUM or not are_counts(line)
    if is_varied and is_large and holds_sums(line, others):
        return "the sums of the others"
    if not are_counts(others) or not sums.all():
        return None
    if not are_counts(line) or re.search(r"^%|\(%\)$|\bpercent", str(label), re.I):
        return "rates"
    rates = [sums / sums.sum()]
    if others.shape[0] == others.shape[1]:
        rates += [others.diagonal() / sums, 1 - others.diagonal() / sums]
    are_percentages = any((np.abs(line - 100 * rate) <= 0.5).all() for rate in rates)
    return "percentages" if are_percentages and line.sum() >= FEWEST_TO_JUDGE else None


def _shares(data: TableData) -> Iterator[Doubt]:
    """Percentages within rows or columns have lost the sizes of those lines."""
    if are_counts(data.cells) or min(data.shape) < 2:
        return
    for side, whole in product((0, 1), (1, 100)):
        # Shares that were rounded to two digits can be out by a little over 1%.
        if np.allclose(data.margin(side), whole, rtol=0.011):
            cause = (
                f"Each {_SIDES[side]} adds up to {whole}, so the cells seem to be shares of their "
                f"{_SIDES[side]}s, and not of the whole table"
            )
            yield Doubt(cause, "Give the counts")
            return


def _two_spellings(data: TableData) -> Iterator[Doubt]:
    """A label that only the rows have, and one that only the columns have, may be one category."""
    rows, columns = data.axes
    only_rows, only_columns = _unmatched(data, 0), _unmatched(data, 1)
    if not (only_rows and only_columns) or len(only_rows) == len(rows):
        return
    if rows.codes or columns.codes:
        return
    cells, row_sums, column_sums = data.array, data.margin(0), data.margin(1)
    place = {loose_key(label): j for j, label in enumerate(columns.levels)}
    diagonal = [(i, place[x]) for i, x in enumerate(map(loose_key, rows.levels)) if x in place]
    most_stay = sum(cells[cell] for cell in diagonal) > sum(row_sums[i] for i, _ in diagonal) / 2
    for i, j in product(only_rows[:MOST_COMPARED], only_columns[:MOST_COMPARED]):
        first, second = rows.levels[i], columns.levels[j]
        # Where most subjects stay, two labels that hold each other's subjects act as one.
        hold_each_other = (
            cells[i, j] >= LEAST_SHARED_SUBJECTS
            and cells[i, j] > max(row_sums[i], column_sums[j]) / 2
        )
        are_numbers = as_number(first) is not None and as_number(second) is not None
        # One shared label says little, unless the other two stand in the same place.
        act_as_one = most_stay and hold_each_other and (len(diagonal) > 1 or i == j)
        if are_alike(first, second) or (act_as_one and not are_numbers):
            cause = (
                f"Only {rows.name!r} has {quoted([first])}, and only {columns.name!r} has "
                f"{quoted([second])}, so these may be one category"
            )
            yield Doubt(cause, "If so, spell them alike")
            return


def _shifted_codes(data: TableData) -> Iterator[Doubt]:
    """One variable may count from 0 and the other from 1."""
    rows, columns = data.axes
    if {rows.order, columns.order} != {Order.NUMERIC} or len(rows) != len(columns) or len(rows) < 2:
        return
    codes = np.array([rows.numbers, columns.numbers], dtype=float)
    from_zero_and_one = (np.sort(codes, axis=0) == np.add.outer([0, 1], range(len(rows)))).all()
    if from_zero_and_one and (data.n or 0) >= FEWEST_TO_JUDGE:
        cause = (
            f"{rows.name!r} counts from {codes[0, 0]:g} and {columns.name!r} from {codes[1, 0]:g}"
        )
        most_keep_their_place = data.array.trace() > data.cells.sum() / 2
        is_weak = data.crossed or not most_keep_their_place
        yield Doubt(cause, "If they are one scale, code them alike", is_weak=is_weak)
