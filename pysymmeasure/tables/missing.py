"""Values that the user declares missing, and those that look as if they should be."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, Question, counted, quoted
from .._types import Label
from .._wording import arg
from .axes import Axis, Order, spread
from .data import TableData
from .labels import as_number, loose_key, spelling, tidy

_WORDS = re.compile(
    r"[(\[<]?(missing( (value|data))?|system missing|unknown|unk|refused|blank|empty|\?+|[-–—.]+"
    r"|n[./]? ?[ad]|no (answer|reply|response|data|record)|do( no|n['’]?)t know|dk"
    r"|not (applicable|available|done|assessed|evaluable|evaluated|reported|recorded"
    r"|answered|known|stated|specified|tested|followed up)|null|prefer not to (say|answer)"
    r"|lost to (follow ?up|fu)|ltfu|no follow ?up|withdr(awn|ew)|drop ?out|dropped out"
    r"|manquant|fehlend|keine angabe|k\.a|不明|欠測値?|欠損値?|無回答|缺失"
    r"|нет (данных|ответа))[)\]>]?"
)
# What `astype(str)` makes of a missing value. NAN may be a name.
_AS_TEXT = ("nan", "NaN", "NaT")
# Surveys take these for "refused", "do not know" and the like.
_USUAL_CODES = re.compile(r"-\d+|9*[789]|9+6|7+|8+|66+")
MOST_MISSING_CODES = 4
# Any other code must be this many times the width of the scale away from it.
FAR_IN_WIDTHS = 3


def missing_by_variable(missing: Any, names: Sequence[str]) -> list[tuple[Label, ...]]:
    """Spread `missing` over the variables: values for all, or a mapping by name."""
    if not isinstance(missing, Mapping):
        return [_checked(missing)] * len(names)
    given = {str(name): values for name, values in missing.items()}
    if unknown := [name for name in given if name not in names]:
        raise InputError(
            f"{arg('missing')} names {quoted(unknown)}, but the variables are {quoted(names)}."
        )
    return [_checked(given.get(name)) for name in names]


def _checked(values: Any) -> tuple[Label, ...]:
    items = as_list(values)
    if any(not isinstance(item, str | bytes) and hasattr(item, "__len__") for item in items):
        raise InputError(f"{arg('missing')} must list values, or map variables to lists of them.")
    return tuple(label for label in map(tidy, items) if label is not None)


def without_missing(
    values: Sequence[Any], missing: Sequence[Label], levels: Sequence[Label] | None = None
) -> list[Label | None]:
    """The values as labels, with None for the missing ones."""
    labels = [tidy(value) for value in values]
    if not missing:
        return labels
    spellings = set(map(spelling, missing))
    if both := [level for level in levels or () if spelling(level) in spellings]:
        raise InputError(f"{quoted(both)} is in both {arg('levels')} and {arg('missing')}.")
    # A listed level keeps its own spelling, as the genotype AA does beside a missing aa.
    kept, written = set(map(spelling, levels or ())), {spelling(x) for x in labels if x is not None}
    loose = {loose_key(value) for value in missing if not _is_exact_code(value, written)}

    def is_missing(label: Label) -> bool:
        return spelling(label) in spellings or (
            loose_key(label) in loose and spelling(label) not in kept
        )

    return [None if label is None or is_missing(label) else label for label in labels]


def _is_exact_code(value: Label, written: set[Label]) -> bool:
    """The missing code "1.10" leaves 1.1 alone. So does "1.1" leave "1.10", if both are there."""
    if not isinstance(value, str) or (number := as_number(value)) is None or number % 1 == 0:
        return False
    return spelling(value) in written or spelling(value) != spelling(number)


def without_categories(data: TableData, missing: Any) -> TableData:
    """Drop, and count, the subjects of a finished table who are in a missing category."""
    names = [axis.name for axis in data.axes]
    count = len(data.variables)
    dropped = spread(missing_by_variable, missing, names[:count], names[count:])
    kept = [
        np.array([label is not None for label in without_missing(axis.levels, labels)])
        for axis, labels in zip(data.axes, dropped, strict=True)
    ]
    if data.codes is None:
        rest = data.taken(kept)
    else:
        inside = np.all(
            [marks[codes] for marks, codes in zip(kept, data.codes, strict=True)], axis=0
        )
        rest = data.mapped(lambda cells: cells * inside).taken(kept)
    lost = (data.n or data.cells.sum()) - (rest.not_empty().n or rest.cells.sum())
    if data.link and data.link.parent.has_dropouts:
        rest = replace(rest, dropped=data.dropped + round(lost))
    elif data.design is None:
        rest = replace(rest, dropped=round(lost))
    else:
        # The size and the count of the dropped were those of the whole table.
        rest, lost = replace(rest, size=None), data.cells.sum() - rest.cells.sum()
    return replace(rest, notes=(*data.notes, *dropped_margins(lost)))


def dropped_margins(lost: float) -> list[Note]:
    message = f"Dropped {counted(lost, 'observation')} under a label that is missing or empty."
    return [Note("missing_dropped", message)] if lost > 0 else []


def missing_questions(variables: Sequence[Axis]) -> Iterator[Question]:
    """For the categories whose label or code suggests that they hold missing values."""
    labelled = [axis for axis in variables if axis.order is not Order.UNLABELLED]
    for axis in labelled:
        if not axis.vouched and (suspects := _may_be_missing(axis, labelled)):
            named = [f"{x} ({axis.codes[x]:g})" if x in axis.codes else x for x in suspects]
            yield Question(
                f"In {axis.name!r}, {quoted(named)} may stand for a missing value. To drop it, "
                f"list it in {arg('missing')}. To keep it, list all categories in {arg('levels')}."
            )


def _may_be_missing(axis: Axis, variables: Sequence[Axis]) -> list[Label]:
    numbers = axis.numbers
    codes = {number for number in numbers if number is not None}
    if far := far_off([*codes]):
        # Another variable on the same scale may have the codes in between.
        scales = ({x for x in other.numbers if x is not None} for other in variables)
        far &= far_off(
            [x for scale in scales if 2 * len(scale & codes) > len(codes) for x in scale]
        )
    if axis.nominal:
        # Class codes are on no scale, so only the usual codes for a missing value stand out.
        far = {code for code in far if _USUAL_CODES.fullmatch(f"{code:.15g}")}
    # Beside "+", a dash is a negative finding.
    has_signs = any(str(level).startswith(("+", "＋")) for level in axis.levels)
    # A match can be lost both times. A subject is lost only later.
    is_lost_later = not all("lost" in map(loose_key, other.levels) for other in variables)
    return [
        level
        for level, number in zip(axis.levels, numbers, strict=True)
        if number in far
        or (reads_as_missing(level) and not (has_signs and len(str(level)) == 1))
        or (is_lost_later and loose_key(level) == "lost")
    ]


def reads_as_missing(label: Label) -> bool:
    if not isinstance(label, str):
        return False
    return label in _AS_TEXT or _WORDS.fullmatch(str(loose_key(label))) is not None


def far_off(numbers: Sequence[float]) -> set[float]:
    """The few codes at either end that stand apart from the scale, as 99 does from 1, 2, 3."""
    codes = sorted(set(numbers))
    if not codes or codes[-1] - codes[0] < len(codes) <= sum(code % 1 == 0 for code in codes):
        return set()
    for count in range(1, min(MOST_MISSING_CODES, len(codes) - 2) + 1):
        for low in range(count + 1):
            high = len(codes) - (count - low)
            scale, ends = codes[low:high], (codes[:low], codes[high:])
            if all(_stands_apart(end, scale) for end in ends if end):
                return {*ends[0], *ends[1], *far_off(scale)}
    return set()


def _stands_apart(end: list[float], scale: list[float]) -> bool:
    gap, steps = max(end[0] - scale[-1], scale[0] - end[-1]), np.diff(scale)
    span, are_usual = scale[-1] - scale[0], all(_USUAL_CODES.fullmatch(f"{x:.15g}") for x in end)
    if not are_usual or scale[0] < 0:
        return len(end) < len(scale) and gap > FAR_IN_WIDTHS * (span + steps[-1])
    return bool(gap > span or (gap > steps.max() and steps.max() == steps.min()))
