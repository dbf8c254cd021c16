"""Signs that a table is not what its author meant.

They are warnings for a table that was made in memory. A file, which we may have misread, is
refused for those that come with a way to read it otherwise. Categories that the user has listed
in `levels` are beyond doubt.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._notes import Note, quoted, warn_of_changes
from .._types import Floats, Label
from .._wording import arg
from .axes import Axis, Order
from .data import TableData, are_counts
from .labels import as_number, loose_key
from .limits import FEWEST_TO_JUDGE
from .missing import possible_missing, reads_as_missing
from .spellings import are_alike

# Labels such as "5+", "<1", "3-4" and "10 or more" belong among numbers.
_RANGE = re.compile(r"[<>≤≥]=? ?[\d.]+|[\d.]+ ?(\+|以上|以下|未満|(or|and) \w+|(-|–|to) ?[\d.]+)")
_MARKUP = re.compile(r"</?[a-z]+>|&nbsp;|^\*\*(?=.+\*\*$)|(?<=[^*])\*\*$")
_SIDES = ("row", "column")
# Only this many unmatched labels of each variable are compared with the other's.
MOST_COMPARED = 20


@dataclass(frozen=True)
class Doubt:
    """A `cause` for doubt. `otherwise` says how else to read a file, and `remedy` what to do."""

    cause: str
    otherwise: str | None
    remedy: str = "Correct the data"

    def message(self, step: str) -> str:
        return (
            f"{self.cause}. {step}. If the table is right, list its categories in {arg('levels')}."
        )

    @property
    def note(self) -> Note:
        return Note("possible_misreading", self.message(self.remedy))


def judged(data: TableData, found: list[Doubt] | None = None) -> TableData:
    """Add a note for each doubt, and warn of all that was done to the data."""
    notes = [doubt.note for doubt in (doubts(data) if found is None else found)]
    data = data.noted(*notes, *filter(None, map(possible_missing, _labelled(data))))
    warn_of_changes(data.notes)
    return data


def doubts(data: TableData, *, in_file: bool = False) -> list[Doubt]:
    found = [d for i, axis in enumerate(data.variables) for d in _lone_text(data, axis, i)]
    found += [doubt for axis in _labelled(data) for doubt in _with_markup(axis)]
    if (
        len(data.variables) != 2
        or not data.cells.any()
        or all(axis.vouched for axis in data.variables)
    ):
        return found
    if not _labelled(data) and not in_file:
        return found
    pair = data.summed_over_groups()
    if data.crossed:
        found += [*_derived_lines(pair, 0), *_derived_lines(pair, 1), *_shares(pair)]
        found += _unlabelled_totals(pair) if in_file else ()
    return [*found, *_two_spellings(pair), *_shifted_codes(pair)]


def _labelled(data: TableData) -> list[Axis]:
    return [a for a in data.variables if a.order is not Order.UNLABELLED and not a.vouched]


def _lone_text(data: TableData, axis: Axis, place: int) -> Iterator[Doubt]:
    """A stray line, such as a total or a second header, is one subject with text among numbers."""
    texts = [i for i, number in enumerate(axis.numbers) if number is None]
    if axis.vouched or axis.codes or not data.listed or not 0 < len(texts) <= len(axis) - 2:
        return
    heads = data.head_counts().margin(place)
    if len(texts) <= 3 and (heads[texts] == 1).all() and heads.sum() >= FEWEST_TO_JUDGE:
        odd = [axis.levels[i] for i in texts if not _RANGE.fullmatch(str(axis.levels[i]))]
        if odd and not all(map(reads_as_missing, odd)):
            yield Doubt(
                f"In {axis.name!r}, only one row has {quoted(odd)}, and the others hold numbers",
                f"List it in {arg('missing')}, or leave its line out with {arg('skip_rows')}",
                f"Correct it, or list it in {arg('missing')}",
            )


def _with_markup(axis: Axis) -> Iterator[Doubt]:
    keys = set(map(loose_key, axis.levels))
    for label in (own for own in axis.levels if isinstance(own, str)):
        bare = _MARKUP.sub("", label).strip()
        if bare != label and loose_key(bare) in keys:
            step = "If they are one category, spell them alike"
            yield Doubt(f"{axis.name!r} has both {quoted([bare, label])}", step, step)


def _unmatched(data: TableData, side: int) -> list[int]:
    """The places of the labels that the other variable lacks."""
    theirs = set(map(loose_key, data.axes[1 - side].levels))
    return [i for i, label in enumerate(data.axes[side].levels) if loose_key(label) not in theirs]


def _derived_lines(data: TableData, side: int) -> Iterator[Doubt]:
    """Rows or columns that were computed from the others."""
    axis, lines = data.axes[side], data.array.T if side else data.array
    if axis.vouched or len(axis) < 3:
        return
    unmatched = _unmatched(data, side)
    if len(unmatched) == len(axis):
        unmatched = [0, len(axis) - 1]
    for place in unmatched[:MOST_COMPARED]:
        others = np.delete(lines, unmatched if len(unmatched) < len(axis) - 1 else place, axis=0)
        if kind := _made_of(lines[place], others, axis.levels[place]):
            option = arg(f"skip_{_SIDES[side]}s")
            yield Doubt(
                f"The {_SIDES[side]} {quoted([axis.levels[place]])} seems to hold {kind}, and not "
                "counts of its own",
                f"Leave it out with {option}",
                "Remove it",
            )


def _unlabelled_totals(data: TableData) -> Iterator[Doubt]:
    # In a smaller table the sums can agree by chance, and the note is enough.
    if data.cells[-1] >= FEWEST_TO_JUDGE and any(x.code == "possible_totals" for x in data.notes):
        yield Doubt(
            "The last row and column equal the sums of the others, so they look like totals",
            f"Label them 'Total', or leave them out with {arg('skip_rows')} and "
            f"{arg('skip_columns')}",
        )


def _made_of(line: Floats, others: Floats, label: Label) -> str | None:
    sums = others.sum(axis=0)
    varied = len(others) > 1 and np.count_nonzero(others) > len(sums) > 1
    if varied and np.allclose(line, sums) and (sums.sum() >= 10 or not are_counts(line)):
        return "the sums of the others"
    if not are_counts(others) or not sums.all():
        return None
    if not are_counts(line) or re.search(r"^%|\(%\)$|\bpercent", str(label), re.I):
        return "rates"
    rates = [sums / sums.sum()]
    if others.shape[0] == others.shape[1]:
        rates += [others.diagonal() / sums, 1 - others.diagonal() / sums]
    is_percent = any((np.abs(line - 100 * rate) <= 0.5).all() for rate in rates)
    return "percentages" if is_percent and line.sum() >= 20 else None


def _shares(data: TableData) -> Iterator[Doubt]:
    """Percentages within rows or columns have lost the sizes of those lines."""
    if are_counts(data.cells) or min(data.shape) < 2:
        return
    for side, whole in ((side, whole) for side in (0, 1) for whole in (1, 100)):
        if np.allclose(data.margin(side), whole, rtol=0.011):
            yield Doubt(
                f"Each {_SIDES[side]} adds up to {whole}, so the cells seem to be shares of their "
                f"{_SIDES[side]}s, and not of the whole table",
                "Give the counts",
                "Give the counts",
            )
            return


def _two_spellings(data: TableData) -> Iterator[Doubt]:
    """A label that only the rows have, and one that only the columns have, may be one category."""
    own = [_unmatched(data, side) for side in (0, 1)]
    rows, columns = data.axes
    if not all(own) or len(own[0]) == len(rows) or rows.codes or columns.codes:
        return
    cells, sums = data.array, [data.margin(side) for side in (0, 1)]
    place = {loose_key(label): j for j, label in enumerate(columns.levels)}
    pairs = [(i, place[key]) for i, key in enumerate(map(loose_key, rows.levels)) if key in place]
    most_stay = 2 * sum(cells[pair] for pair in pairs) > sum(sums[0][i] for i, _ in pairs)
    for i, j in ((i, j) for i in own[0][:MOST_COMPARED] for j in own[1][:MOST_COMPARED]):
        first, second = rows.levels[i], columns.levels[j]
        # Where most subjects stay, two labels that hold each other's subjects act as one.
        acts_alike = (
            most_stay and cells[i, j] >= 5 and 2 * cells[i, j] > max(sums[0][i], sums[1][j])
        )
        are_numbers = as_number(first) is not None and as_number(second) is not None
        if are_alike(first, second) or (acts_alike and not are_numbers):
            step = "If so, spell them alike"
            cause = (
                f"Only {rows.name!r} has {quoted([first])}, and only {columns.name!r} has "
                f"{quoted([second])}, so these may be one category"
            )
            yield Doubt(cause, step, step)
            return


def _shifted_codes(data: TableData) -> Iterator[Doubt]:
    """One variable may count from 0 and the other from 1."""
    rows, columns = data.axes
    if {rows.order, columns.order} != {Order.NUMERIC} or len(rows) != len(columns) or len(rows) < 2:
        return
    codes = np.array([rows.numbers, columns.numbers], dtype=float)
    from_zero_and_one = (np.sort(codes, axis=0) == np.add.outer([0, 1], range(len(rows)))).all()
    if from_zero_and_one and (data.n or 0) >= FEWEST_TO_JUDGE:
        step = "If they are one scale, code them alike"
        cause = (
            f"{rows.name!r} counts from {codes[0, 0]:g} and {columns.name!r} from {codes[1, 0]:g}"
        )
        most_keep_their_place = 2 * data.array.trace() > data.cells.sum()
        yield Doubt(cause, step if most_keep_their_place and not data.crossed else None, step)
