"""The order of labels that carry numbers: "<20" and "20-60", "grade 2", "stage IV" or "1: none"."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from .._types import Label
from .labels import as_number, plain_digits

_NUMBER = r"\d+(?:\.\d+)?"
_BELOW = r"[<≤]=?|under|below|less than|up to"
_ABOVE = r"[>≥]=?|over|above|more than|at least"
_RANGE = re.compile(
    rf"(?:(?P<below>{_BELOW})|(?P<above>{_ABOVE}))? ?(?P<low>-?{_NUMBER})"
    rf"(?: ?(?:-|–|to) ?<?(?P<high>{_NUMBER}))?"
    r"(?P<unit>[^\d,]*?) ?(?:(?P<more>\+|以上|(?:or|and) (?:more|over|above|older))"
    r"|(?P<less>以下|未満|(?:or|and) (?:less|fewer|under|below|younger)))?"
)
# What pd.cut and R's cut write.
_INTERVAL = re.compile(r"[(\[](?P<low>[^,]+), ?[^,]+[)\]]")
_CODE = re.compile(r"[(\[]?(\d+)(?:[:=)\]]|\. | - ).*")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
Rank = tuple[float, ...]


def by_their_numbers(labels: Sequence[Label]) -> tuple[Label, ...] | None:
    """The labels from low to high, if their numbers leave no doubt. Units must be the same."""
    if all(as_number(label) is None for label in labels) and not re.search(
        r"[\dIVX]", "".join(map(str, labels))
    ):
        return None
    texts = [plain_digits(str(label)) for label in labels]
    for ranks_of in (_ranges, _intervals, _codes, _in_one_phrase):
        if (ranks := ranks_of(texts)) and len(set(ranks)) == len(labels):
            return tuple(label for _, label in sorted(zip(ranks, labels, strict=True)))
    return None


def _matches(pattern: re.Pattern[str], texts: list[str]) -> list[re.Match[str]]:
    """One for each text, or none."""
    matches = [match for text in texts if (match := pattern.fullmatch(text))]
    return matches if len(matches) == len(texts) else []


def _ranges(texts: list[str]) -> list[Rank]:
    matches = _matches(_RANGE, [text.casefold() for text in texts])
    if len({match["unit"].strip() for match in matches} - {""}) > 1:
        return []
    spans: list[Rank] = []
    for match in matches:
        low, high = float(match["low"]), float(match["high"] or match["low"])
        # An open range stands just outside its bound, so "<5" comes between "0" and "5-10".
        if match["below"] or match["less"]:
            low = high = math.nextafter(low, -math.inf)
        elif match["above"] or match["more"]:
            low = high = math.nextafter(high, math.inf)
        spans.append((low, high))
    are_apart = all(lower[1] <= upper[0] for lower, upper in pairwise(sorted(spans)))
    return spans if are_apart and all(low <= high for low, high in spans) else []


def _intervals(texts: list[str]) -> list[Rank]:
    try:
        return [(float(match["low"]),) for match in _matches(_INTERVAL, texts)]
    except ValueError:
        return []


def _codes(texts: list[str]) -> list[Rank]:
    return [(int(match[1]),) for match in _matches(_CODE, texts)]


def _in_one_phrase(texts: list[str]) -> list[Rank]:
    """The texts differ only in one number, in Arabic or Roman numerals."""
    for number in (_NUMBER, rf"\b(?:{'|'.join(_ROMAN)})\b"):
        matches = _matches(re.compile(rf"(\D*?)((?:(?<= )-)?{number})(\D*)"), texts)
        if len({(match[1].casefold(), match[3].casefold()) for match in matches}) == 1:
            values = (match[2] for match in matches)
            return [(_ROMAN.index(x) if x in _ROMAN else as_number(x) or 0,) for x in values]
    return []
