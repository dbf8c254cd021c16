"""When two category labels are the same, and when a label is a number or missing."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._types import Label

R_INTEGER_NA = -(2**31)
_NUMBER = re.compile(r"[+-]?([0-9]{1,300}(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
# Only between two words or numbers, so that "A-" and "A", or "x -1" and "x 1", stay apart.
_JOINER = re.compile(r"(?<=[^\W_])([-–—_]| [-–—] )(?=[^\W_])")
_SIGNS = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"
_ZERO_DECIMALS = re.compile(r"(?<=[0-9])\.0+$")
_RANGE = re.compile(r"[<>≤≥]=? ?[\d.]+|[\d.]+ ?(\+|以上|以下|未満|(or|and) \w+|(-|–|to) ?[\d.]+)")
# In so short a code, or one of doubled letters, the case can mean something. Not so in Y, N and No.
_CODE_OF_LETTERS = re.compile(r"(?!(y|n|no)$)([a-z]{1,2}|(([a-z])/?\4)+|[a-z]/[a-z])")
_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B])
# Each label is looked at many times, and a loop over tables meets the same ones again.
_remembered = lru_cache(maxsize=1024, typed=True)


def tidy(value: Any) -> Label | None:
    """Return a plain Python label without stray spaces, or None for a missing value."""
    if isinstance(value, np.generic):
        # Through its text, a float32 0.1 stays 0.1.
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, int):
        return None if value == R_INTEGER_NA else value
    if isinstance(value, float):
        if math.isnan(value) or value.is_integer():
            return None if math.isnan(value) else tidy(int(value))
        return value if math.isfinite(value) else str(value)
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    text = " ".join(unicodedata.normalize("NFC", str(value)).translate(_INVISIBLE).split())
    return None if text in ("", str(R_INTEGER_NA)) else text


def plain_digits(text: str) -> str:
    """Write full-width digits, narrow spaces and the minus sign as in ASCII.

    A raised digit is a footnote mark, and so is a circled one beside others. They stay as they are.
    """
    if text.isascii():
        return text
    marks = [c for c in text if unicodedata.category(c) == "No"]
    if marks and (len(text) > 1 or "script" in unicodedata.name(text).lower()):
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-")


@_remembered
def as_number(label: Label) -> int | float | None:
    """The label's numeric value, if it has one."""
    if not isinstance(label, str):
        return label
    text = plain_digits(label)
    if not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def all_numeric(labels: Sequence[Label]) -> bool:
    return all(as_number(label) is not None for label in labels)


def is_range(label: Label) -> bool:
    """Whether a label such as "5+", "<1", "3-4" or "10 or more" belongs among numbers."""
    return _RANGE.fullmatch(str(label)) is not None


@_remembered
def spelling(label: Label) -> Label:
    """Equal for 1, 1.0 and "1", but not for "1.1" and "1.10", or for "1" and "01"."""
    text = str(label)
    return text if as_number(label) is None else _ZERO_DECIMALS.sub("", plain_digits(text))


@_remembered
def exact_key(label: Label) -> Label:
    """Equal for all ways to write one number."""
    number = as_number(label)
    return label if number is None else number


@_remembered
def loose_key(label: Label) -> Label:
    """Also equal for labels that differ in case, width, a joining dash or a last full stop.

    "True" and "False" are 1 and 0.
    """
    key = exact_key(label)
    if not isinstance(key, str):
        return key
    text = unicodedata.normalize("NFKC", key).casefold()
    if text in ("false", "true"):
        return int(text == "true")
    return _JOINER.sub(" ", text[:-1] if text[-1:] == "." and text[-2:-1].isalpha() else text)


def may_differ(first: Label, second: Label) -> bool:
    """Whether labels with one loose key can be two categories: Aa and aa, or 1.1 and 1.10."""
    if as_number(first) is not None and as_number(second) is not None:
        return spelling(first) != spelling(second)
    key = loose_key(first)
    return isinstance(key, str) and _CODE_OF_LETTERS.fullmatch(key) is not None


def matching_key(*label_sets: Sequence[Label]) -> Callable[[Label], Label]:
    """The loosest key that keeps each set's labels apart: AA, Aa and aa, or 1.1 and 1.10."""
    for key in (loose_key, exact_key):
        if all(len(set(map(key, labels))) == len(labels) for labels in label_sets):
            return key
    return spelling


def sort_key(label: Label) -> tuple[bool, Any]:
    """Numbers by value, and then text alphabetically."""
    key = loose_key(label)
    return isinstance(key, str), key


def is_sorted_text(labels: Sequence[Label]) -> bool:
    """Whether labels stand as Python, R or a spreadsheet would sort them as text."""
    texts = [str(label) for label in labels]
    return any(texts == sorted(texts, key=key) for key in (str, str.casefold, _collation_key))


def is_alphabetical(labels: Sequence[Label]) -> bool:
    """Whether the order of text labels may be only that of a sort."""
    return len(labels) > 1 and is_sorted_text(labels) and not all_numeric(labels)


def _collation_key(text: str) -> list[tuple[bool, int]]:
    """Signs come before digits and letters, and accents do not count, as in Unicode's collation."""
    letters = (
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )
    return [(c.isalnum(), _SIGNS.find(c) if c in _SIGNS else ord(c)) for c in letters]
