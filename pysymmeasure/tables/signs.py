"""Signs that a table is not what its author meant: in its numbers, or in its two scales.

Categories that the user has listed in `levels` are beyond doubt.
"""

import re
from collections.abc import Iterator
from itertools import product
from os.path import commonprefix

import numpy as np

from .._notes import Question, quoted
from .._types import Floats, Label
from .._wording import arg
from .axes import Axis, Order
from .data import TableData, are_counts
from .labels import all_numeric, is_range, loose_key
from .limits import FEWEST_TO_JUDGE
from .spellings import MOST_COMPARED, unless_right, unmatched_places
from .totals import ends_in_totals, holds_sums

_SIDES = ("row", "column")
MOST_LONE_TEXTS = 3
# Smaller counts than this agree with their sums by chance too often.
LEAST_SUM = 10
# From this total on, under 1 in 10,000 drawn 3×3 tables seem to have margins, in the worst case.
LEAST_TOTAL = 15


def line_questions(data: TableData) -> Iterator[Question]:
    """For rows or columns that hold something other than subjects."""
    for place in range(len(data.variables)):
        yield from _lone_text(data, place)
    if not _is_open_cross_table(data):
        return
    yield from _totals(data)
    if _is_written(data):
        yield from _derived_lines(data, 0)
        yield from _derived_lines(data, 1)


def scale_questions(data: TableData, is_crossed: bool) -> Iterator[Question]:
    """For two variables that may not be on one scale, or not coded alike."""
    if len(data.variables) != 2 or any(x.order is Order.UNLABELLED for x in data.variables):
        return
    if not all(axis.vouched for axis in data.variables):
        yield from _shifted_codes(data)
    if not (is_crossed or any(axis.vouched for axis in data.variables)):
        yield from _few_shared(data)


def _is_open_cross_table(data: TableData) -> bool:
    return data.crossed and len(data.axes) == 2 and not all(axis.vouched for axis in data.axes)


def _is_written(data: TableData) -> bool:
    """Bare numbers in memory are most often drawn or computed, and so show signs by chance."""
    return data.source is not None or data.axes[0].order is not Order.UNLABELLED


def _removal(side: str) -> str:
    return f"Remove it or, in a file, leave it out with {arg(f'skip_{side}s')}"


def _lone_text(data: TableData, place: int) -> Iterator[Question]:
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
    if odd:
        cause = f"In {axis.name!r}, only one row has {quoted(odd)}, and the others hold numbers"
        yield unless_right(cause, f"Correct it, or list it in {arg('missing')}")


def _totals(data: TableData) -> Iterator[Question]:
    cells = data.array
    if not ends_in_totals(cells) or any(note.code == "totals_removed" for note in data.notes):
        return
    is_varied = min(np.count_nonzero(cells[-1]), np.count_nonzero(cells[:, -1])) > 2
    if are_counts(data.cells):
        may_be_chance = cells[-1, -1] < LEAST_TOTAL or not is_varied
    else:
        may_be_chance = bool(np.isclose(cells.sum(), 1))
    if _is_written(data) or not may_be_chance:
        cause = "The last row and column equal the sums of the others, so they look like totals"
        options = f"{arg('skip_rows')} and {arg('skip_columns')}"
        yield unless_right(cause, f"Remove them or, in a file, leave them out with {options}")


def _derived_lines(data: TableData, side: int) -> Iterator[Question]:
    """Rows or columns that were computed from the others. They stand after them, or before."""
    axis, lines = data.axes[side], data.array.T if side else data.array
    if axis.vouched or len(axis) < 3:
        return
    if not (unmatched := unmatched_places(data, side)):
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
            yield unless_right(cause, _removal(_SIDES[side]))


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


def share_questions(data: TableData) -> Iterator[Question]:
    """Percentages within rows or columns have lost the sizes of those lines."""
    if not (_is_open_cross_table(data) and _is_written(data)) or min(data.shape) < 2:
        return
    are_whole = bool(are_counts(data.cells))
    # Rounded shares can be out by a little over 1%, but two whole percentages add up exactly.
    slack = 0 if are_whole and min(data.shape) == 2 else 0.011
    for side, whole in product((0, 1), (100,) if are_whole else (1, 100)):
        if (np.abs(data.margin(side) - whole) <= slack * whole).all():
            cause = (
                f"Each {_SIDES[side]} adds up to {whole}, so the cells seem to be shares of their "
                f"{_SIDES[side]}s, and not of the whole table"
            )
            yield unless_right(cause, "Give the counts")


def _shifted_codes(data: TableData) -> Iterator[Question]:
    """One variable may count from 0 and the other from 1."""
    rows, columns = data.variables
    if {rows.order, columns.order} != {Order.NUMERIC} or len(rows) != len(columns) or len(rows) < 2:
        return
    firsts = [axis.numbers[0] for axis in (rows, columns)]
    if set(firsts) != {0, 1} or (data.n or 0) < FEWEST_TO_JUDGE:
        return
    if all((np.diff(np.array(axis.numbers, dtype=float)) == 1).all() for axis in (rows, columns)):
        cause = f"{rows.name!r} counts from {firsts[0]:g} and {columns.name!r} from {firsts[1]:g}"
        yield unless_right(cause, "If they are one scale, code them alike")


def _few_shared(data: TableData) -> Iterator[Question]:
    """The variables may be two margins, two codings of one scale, or two scales."""
    rows, columns = data.variables
    shared = set(map(loose_key, rows.levels)) & set(map(loose_key, columns.levels))
    fewest = min(len(rows), len(columns))
    if fewest < 2 or len(shared) >= fewest / 2:
        return
    if data.crossed:
        if _stems(rows) == _stems(columns):
            return
    elif {rows.order, columns.order} == {Order.STATED} or (
        (data.n or 0) < FEWEST_TO_JUDGE and (shared or all_numeric(rows.levels + columns.levels))
    ):
        return
    yield Question(
        f"{rows.name!r} ({quoted(rows.levels)}) and {columns.name!r} ({quoted(columns.levels)}) "
        f"share {'few labels' if shared else 'no label'}. If they are one scale, code them alike. "
        "If one holds occasions or raters and the other the outcome, the pairs are lost: give one "
        "occasion's outcome against the other's. If it is the table that you mean, list each "
        f"variable's categories in {arg('levels')}."
    )


def _stems(axis: Axis) -> list[str]:
    """The labels without what they all start or end with, as "pre_low" and "pre_high" do."""
    labels = [str(label).casefold() for label in axis.levels]
    start = len(commonprefix(labels))  # noqa: RUF071
    end = len(commonprefix([label[start:][::-1] for label in labels]))  # noqa: RUF071
    stems = [label[start : len(label) - end] for label in labels]
    # Numbers alone, such as 2011 and 2021, are other categories.
    return labels if None not in axis.numbers else stems
