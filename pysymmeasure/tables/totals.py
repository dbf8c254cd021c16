"""Finding, checking and removing the totals of a cross-table."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._errors import InputError
from .._notes import Note, quoted
from .._types import Bools, Floats, Label
from .._wording import arg
from .data import are_counts
from .labels import loose_key

_TOTAL = re.compile(
    r"((row|col|column|grand|marginal|overall)[ ._]?)?"
    r"(totals?|sums?|margins?|totale|totaal|totaux|summe|gesamt|insgesamt|suma|somme|σ"
    r"|gesamtergebnis|total général|total general|total geral|razem|ogółem|celkem|toplam"
    r"|合計|総計|計|総数|总计|合计|總計|합계|итого|итог|всего|общий итог|сумма)( ?\(?n\)?)?[:.]?"
)
# These head the totals of some tables and a category of others: none, some, all.
_MAYBE_TOTAL = frozenset({"all", "(all)", "overall", "n"})


def is_total_label(label: Label | None) -> bool:
    return label is not None and _TOTAL.fullmatch(str(loose_key(label))) is not None


def may_be_total_label(label: Label | None) -> bool:
    return label is not None and (is_total_label(label) or loose_key(label) in _MAYBE_TOTAL)


def find_totals(
    values: Floats,
    labels: Sequence[Sequence[Label | None]],
    levels: Sequence[Sequence[Label] | None],
) -> list[int | None]:
    """Return the position of the checked totals along each axis, or None where there are none.

    NaN marks an empty cell. A label that is listed in `levels` is a category, whatever it says.
    """
    found = [_find_total(values, axis, labels[axis], levels[axis]) for axis in range(values.ndim)]
    # One wrong total spoils the grand total too. It is the first that should be named.
    faults = sorted(
        (any(map(may_be_total_label, line)), axis, line, printed, total)
        for axis, position in enumerate(found)
        if position is not None
        for line, printed, total in _faults(values, axis, position, labels)
    )
    if faults:
        _, axis, line, printed, total = faults[0]
        kind = ("column", "row")[axis] if values.ndim == 2 else "the cells at"
        label = labels[axis][found[axis] or 0]
        raise InputError(
            f"The total of {kind} {quoted(line)} is given as {printed:.15g}, but its cells add up "
            f"to {total:.15g}. Correct the table or, if {label!r} is a category, list it in "
            f"{arg('levels')}."
        )
    return found


def _find_total(
    values: Floats, axis: int, labels: Sequence[Label | None], levels: Sequence[Label] | None
) -> int | None:
    categories = {loose_key(level) for level in levels or ()}
    for position in reversed(range(len(labels) if len(labels) > 1 else 0)):
        label = labels[position]
        if label is None or not may_be_total_label(label) or loose_key(label) in categories:
            continue
        printed, sums, wrong = _compare(values, axis, position)
        telling = ~np.isnan(printed) & ((printed > 0) | (sums > 0))
        if is_total_label(label) or 2 * wrong.sum() <= telling.sum() > 0:
            return position
    return None


def _compare(values: Floats, axis: int, position: int) -> tuple[Floats, Floats, Bools]:
    printed = np.take(values, position, axis)
    sums = np.nansum(np.delete(values, position, axis), axis)
    return printed, sums, _differ(printed, sums, _rounding(values) * values.shape[axis])


def _faults(
    values: Floats, axis: int, position: int, labels: Sequence[Sequence[Label | None]]
) -> Iterator[tuple[list[str], float, float]]:
    """The labels, printed total and true sum of each line whose total is wrong."""
    printed, sums, wrong = _compare(values, axis, position)
    others = [names for other, names in enumerate(labels) if other != axis]
    for index in map(tuple, np.argwhere(wrong)):
        line = [str(names[i]) for names, i in zip(others, index, strict=True)]
        yield line, printed[index], sums[index]


def removal_note(labels: Sequence[Label]) -> Note:
    names = quoted(dict.fromkeys(labels))
    return Note("totals_removed", f"The totals ({names}) were checked and removed.")


def unlabelled_totals(values: Floats) -> list[Note]:
    """Warn when the last row and column equal the sums of the others."""
    if values.ndim != 2 or min(values.shape) < 3 or values[-1, -1] == 0:
        return []
    if any(_differ(v[-1], v[:-1].sum(axis=0), 0).any() for v in (values, values.T)):
        return []
    message = (
        "The last row and column equal the sums of the others, so they look like totals. They "
        "were kept as categories. If they are totals, remove them or label them 'Total'."
    )
    return [Note("possible_totals", message)]


def _differ(printed: Floats, sums: Floats, allowance: float) -> Bools:
    return np.asarray(np.abs(printed - sums) > allowance + 1e-13 * sums)


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal that the cells show; 0 for counts."""
    shown = values[~np.isnan(values)]
    if not are_counts(shown):
        for decimals in range(1, 8):
            if np.allclose(shown, np.round(shown, decimals), rtol=1e-12, atol=0):
                return 0.5 * 10.0**-decimals
    return 0.0
