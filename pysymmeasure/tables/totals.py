"""Finding and checking the totals of a cross-table, or of a list of its cells.

A word such as "Total" is taken at its word, and its sums are checked. "All" and "N" are harder:
they head the totals of some tables, and a category of others (none, some, all; N and Y). Sums can
agree by chance, above all in a small table, so these words need more evidence.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._errors import InputError
from .._notes import Note, quoted
from .._types import Bools, Floats, Label
from .._wording import arg
from .data import are_counts
from .labels import loose_key
from .limits import FEWEST_TO_JUDGE

_TOTAL = re.compile(
    r"((row|col|column|grand|marginal|overall)[ ._]?)?"
    r"(totals?|sums?|margins?|totale|totaal|totaux|summe|gesamt|insgesamt|suma|somme|σ"
    r"|gesamtergebnis|total général|total general|total geral|razem|ogółem|celkem|toplam"
    r"|合計|総計|計|総数|总计|合计|總計|합계|итого|итог|всего|общий итог|сумма)( ?\(?n\)?)?[:.]?"
)
# The words that may head totals, each with the labels beside which it is a category.
_AMBIGUOUS: dict[Label, set[str]] = {
    "all": {"none", "few", "some", "half", "many", "most"},
    "n": {"y", "l", "h", "p"},
    "(all)": set(),
    "overall": set(),
}
# What pandas, R's reshape and R's table1 call their margins.
_MARGIN_NAMES = ("All", "(all)", "Overall")
MOST_PRINTED_DECIMALS = 7

Sides = Sequence[Sequence[Label | None]]


def is_total_label(label: Label | None) -> bool:
    return label is not None and _TOTAL.fullmatch(str(loose_key(label))) is not None


def may_be_total_label(label: Label | None) -> bool:
    return label is not None and (is_total_label(label) or loose_key(label) in _AMBIGUOUS)


def find_totals(
    values: Floats, labels: Sides, levels: Sequence[Sequence[Label] | None]
) -> list[int | None]:
    """Return the position of the checked totals along each axis, or None where there are none.

    NaN marks an empty cell. A label that is listed in `levels` is a category, whatever it says.
    """
    positions = [_find_total(values, labels, axis, levels[axis]) for axis in range(values.ndim)]
    # One wrong total spoils the grand total too. It is the first that should be named.
    faults = sorted(
        (any(map(may_be_total_label, line)), axis, line, printed, total)
        for axis, position in enumerate(positions)
        if position is not None
        for line, printed, total in _faults(values, labels, axis, position)
    )
    if faults:
        _, axis, line, printed, total = faults[0]
        kind = ("column", "row")[axis] if values.ndim == 2 else "the cells at"
        label = labels[axis][positions[axis] or 0]
        raise InputError(
            f"The total of {kind} {quoted(line)} is given as {printed:.15g}, but its cells add up "
            f"to {total:.15g}. Correct the table or, if {label!r} is a category, list it in "
            f"{arg('levels')}."
        )
    return positions


def _find_total(
    values: Floats, labels: Sides, axis: int, levels: Sequence[Label] | None
) -> int | None:
    side = labels[axis]
    if len(side) < 2:
        return None
    keys = [None if label is None else loose_key(label) for label in side]
    listed: list[Label | None] = [loose_key(level) for level in levels or ()]
    for position in reversed(range(len(side))):
        label, key = side[position], keys[position]
        if not may_be_total_label(label) or listed.count(key) >= keys[: position + 1].count(key):
            continue
        if key in keys[:position]:
            # The category comes first, and the totals last: none, some, all, All.
            is_margin = share_of_sums(values, axis, position) >= 0.5
        else:
            is_margin = is_total_label(label) or _heads_totals(values, labels, axis, position)
        if is_margin:
            return position
    return None


def _heads_totals(values: Floats, labels: Sides, axis: int, position: int) -> bool:
    """Whether an ambiguous word heads totals. If it does for one variable, it does for all."""
    word = str(labels[axis][position])
    lines = [
        (other, position if other == axis else list(side).index(word))
        for other, side in enumerate(labels)
        if word in side
    ]
    agreement = min(share_of_sums(values, *line) for line in lines)
    others = {str(label) for side in labels for label in side if label is not None} - {word}
    has_enough_data = len(labels[axis]) > 2 and (
        np.nansum(np.take(values, position, axis)) >= FEWEST_TO_JUDGE * len(lines)
        or not are_counts(np.nan_to_num(values))
    )
    is_shared = len(lines) > 1
    on_its_scale = any(
        label.casefold() in _AMBIGUOUS[loose_key(word)] and label.islower() == word.islower()
        for label in others
    )
    if on_its_scale:
        return word in _MARGIN_NAMES and is_shared and agreement == 1 and has_enough_data
    if is_shared and loose_key(word) == "n":
        among_initials = all(len(label) == 1 and label.isalpha() for label in others)
        return agreement == 1 and has_enough_data and not among_initials
    # A few wrong sums are mistakes in the totals, which `find_totals` then names.
    return agreement >= 0.5 and (word in _MARGIN_NAMES or has_enough_data)


def share_of_sums(values: Floats, axis: int, position: int) -> float:
    """The share of a line's cells that equal the sums of the other lines. Zeros tell nothing."""
    printed, sums, is_wrong = _compare(values, axis, position)
    is_telling = ~np.isnan(printed) & ((printed > 0) | (sums > 0))
    return 1 - is_wrong.sum() / is_telling.sum() if is_telling.any() else 0


def _compare(values: Floats, axis: int, position: int) -> tuple[Floats, Floats, Bools]:
    printed = np.take(values, position, axis)
    sums = np.nansum(np.delete(values, position, axis), axis)
    allowance = _rounding(values) * values.shape[axis] + 1e-13 * sums
    return printed, sums, np.asarray(np.abs(printed - sums) > allowance)


def _faults(
    values: Floats, labels: Sides, axis: int, position: int
) -> Iterator[tuple[list[str], float, float]]:
    """The labels, printed total and true sum of each line whose total is wrong."""
    printed, sums, is_wrong = _compare(values, axis, position)
    other_sides = [side for other, side in enumerate(labels) if other != axis]
    for index in map(tuple, np.argwhere(is_wrong)):
        line = [str(side[i]) for side, i in zip(other_sides, index, strict=True)]
        yield line, printed[index], sums[index]


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal that the cells show; 0 for counts."""
    shown = values[~np.isnan(values)]
    if not are_counts(shown):
        for decimals in range(1, MOST_PRINTED_DECIMALS + 1):
            if np.allclose(shown, np.round(shown, decimals), rtol=1e-12, atol=0):
                return 0.5 * 10.0**-decimals
    return 0.0


def removal_notes(labels: Sides, positions: Sequence[int | None]) -> list[Note]:
    removed = [side[at] for side, at in zip(labels, positions, strict=True) if at is not None]
    message = f"The totals ({quoted(dict.fromkeys(removed))}) were checked and removed."
    return [Note("totals_removed", message)] if removed else []


def holds_sums(line: Floats, others: Floats) -> bool:
    sums = others.sum(axis=0)
    return bool((np.abs(line - sums) <= 1e-13 * np.abs(sums)).all())


def ends_in_totals(values: Floats) -> bool:
    """Whether the last row and column equal the sums of the others."""
    if values.ndim != 2 or min(values.shape) < 3 or values[-1, -1] == 0:
        return False
    return all(holds_sums(lines[-1], lines[:-1]) for lines in (values, values.T))
