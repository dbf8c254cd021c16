"""Numbers as people write them: decimal commas and thousands separators."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._notes import shortened
from .._types import Floats
from .._wording import arg
from ..tables.labels import plain_digits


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


def _parse_all(texts: Sequence[str], decimal: str) -> Floats | None:
    joined = "".join(texts)
    if joined.isascii() and not joined.encode().translate(
        None, f"0123456789eE+-{decimal}".encode()
    ):
        with suppress(ValueError):
            plain = [text.replace(",", ".") for text in texts] if "," in joined else texts
            return np.fromiter(map(float, plain), float, len(texts))
    values = []
    for text in texts:
        if (value := _parse(text, decimal)) is None:
            return None
        values.append(value)
    return np.array(values, dtype=float)


def is_number(text: str) -> bool:
    return any(_parse(text, decimal) is not None for decimal in _STYLES)


def is_whole(text: str) -> bool:
    """Whether the text is a whole number with no decimals, by some convention."""
    return any(mark not in text and _parse(text, mark) is not None for mark in _STYLES)


@dataclass
class NumberReader:
    """Reads texts that all follow one convention. It keeps the `decimal` mark once that shows."""

    separator: str | None
    decimal: str | None
    are_weights: bool = False

    def read(self, texts: Sequence[str], place: Callable[[int], str]) -> Floats:
        """`place` says where each text stands."""
        marks = [self.decimal or "."] if self.decimal or self.separator is None else [*_STYLES]
        readings = {m: values for m in marks if (values := _parse_all(texts, m)) is not None}
        if not readings:
            faults = ([i for i, x in enumerate(texts) if _parse(x, m) is None] for m in marks)
            index = min(faults, key=len)[0]
            is_odd = is_number(texts[index])
            fault = "is not written like the other numbers" if is_odd else "is not a number"
            remedy = "Write a plain number there, with no mark, or 0 if nobody is counted."
            raise InputError(f"{shortened(texts[index])!r} in {place(index)} {fault}. {remedy}")
        if len(readings) == 1:
            (self.decimal,) = readings
        elif (differ := readings["."] != readings[","]).any():
            index, mixed = int(differ.argmax()), bool(readings["."][~differ].any())
            # Larger counts all have a mark. Percentages would add up to 100.
            mixed |= (
                self.separator not in (",", ";")
                and "." in texts[index]
                and not self.are_weights
                and abs(float(readings["."].sum()) % 100 - 50) < 49.5
            )
            self.decimal = self._likely_decimal("," if "," in texts[index] else ".", mixed)
            if self.decimal is None:
                raise InputError(
                    f"{texts[index]!r} in {place(index)} could be {readings['.'][index]:g} or "
                    f"{readings[','][index]:g}. Say whether the {arg('decimal')} mark is '.' "
                    "or ','."
                )
        return readings[self.decimal or "."]

    def _likely_decimal(self, mark: str, mixed: bool) -> str | None:
        """Settle numbers such as 1,520 and 1.520, or return None.

        `mixed` says that others have no mark at all, as the small counts beside large ones would.
        """
        usual = "," if self.separator == ";" else "."
        looks_like_counts = mixed and not self.are_weights
        if mark == usual:
            return None if looks_like_counts else usual
        return usual if looks_like_counts or self.separator == "," else None
