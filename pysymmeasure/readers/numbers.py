"""Numbers as people write them: decimal commas and thousands separators."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from .._errors import InputError
from .._notes import shortened
from .._types import Floats
from .._wording import arg
from ..tables.labels import plain_digits

# What stands for a missing value among records. "None" is not here: it is a category.
_SPREADSHEET_ERRORS = ("#n/a", "#null!", "#div/0!", "#value!", "#ref!", "#name?", "#num!")
MISSING = frozenset({"", ".", "na", "n/a", "nan", "<na>", "null", *_SPREADSHEET_ERRORS})
EMPTY_CELL = frozenset({"", ".", "-", "–", "—"})


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands} '’])[0-9]{{3}}((?P=mark)[0-9]{{3}})*"
    fraction = rf"[{decimal}][0-9]"
    return re.compile(rf"[+-]?(({grouped}|[0-9]+)({fraction}*)?|{fraction}+)([eE][+-]?[0-9]+)?")


_STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _parse(text: str, decimal: str) -> float | None:
    text = plain_digits(text)
    if len(text) > 400 or not _STYLES[decimal].fullmatch(text):
        return None
    return float(re.sub(rf"[^0-9eE+\-{decimal}]", "", text).replace(",", "."))


def is_number(text: str) -> bool:
    return any(_parse(text, decimal) is not None for decimal in _STYLES)


def parse_numbers(
    texts: Sequence[str],
    place: Callable[[int], str],
    separator: str | None,
    decimal: str | None,
    *,
    are_weights: bool = False,
) -> Floats:
    """Read texts that all follow one convention. `place` says where each stands."""
    marks = ["."] if separator is None and decimal is None else [decimal] if decimal else _STYLES
    readings = {mark: [_parse(text, mark) for text in texts] for mark in marks}
    complete = {mark: values for mark, values in readings.items() if None not in values}
    if not complete:
        best = min(readings.values(), key=lambda values: values.count(None))
        index = best.index(None)
        fault = (
            "is not written like the other numbers"
            if is_number(texts[index])
            else "is not a number"
        )
        raise InputError(f"{shortened(texts[index])!r} in {place(index)} {fault}.")
    first, *others = complete.values()
    if others and first != others[0]:
        index = next(i for i, (a, b) in enumerate(zip(first, others[0], strict=True)) if a != b)
        mixed = any(a == b and a for a, b in zip(first, others[0], strict=True))
        chosen = _likely_decimal("," if "," in texts[index] else ".", separator, mixed, are_weights)
        if chosen is None:
            raise InputError(
                f"{texts[index]!r} in {place(index)} could be {first[index]:g} or "
                f"{others[0][index]:g}. Say whether the {arg('decimal')} mark is '.' or ','."
            )
        first = complete[chosen]
    return np.array(first, dtype=float)


def _likely_decimal(mark: str, separator: str | None, mixed: bool, are_weights: bool) -> str | None:
    """Settle numbers such as 1,520 and 1.520, or return None.

    `mixed` says that others have no mark at all, as the small counts beside large ones would.
    """
    usual = "," if separator == ";" else "."
    looks_like_counts = mixed and not are_weights
    if mark == usual:
        return None if looks_like_counts else usual
    return usual if looks_like_counts or separator == "," else None
