"""Labels that a program or a person has spelled in two ways."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from .._notes import Note, listing
from .._types import Label
from .._wording import arg
from .labels import as_number, exact_key, loose_key

# Stata's tabulate cuts the labels of columns to this many characters.
STATA_WIDTH = 9


def in_one_spelling(
    sides: list[list[Label | None]], levels: Sequence[Sequence[Label] | None]
) -> tuple[list[list[Label | None]], list[Note]]:
    """Give a cross-table's columns the labels of its rows, where a program made them from those."""
    if len(sides) != 2 or not any(isinstance(label, str) for label in sides[1]):
        return sides, []
    rows = [label for label in sides[0] if label is not None]
    taken = set(map(loose_key, rows)) | set(map(loose_key, levels[1] or ()))
    own = {loose_key(label) for label in sides[1] if label is not None}
    cut = [str(label)[:STATA_WIDTH].strip() for label in rows]
    uses = Counter(cut)
    made = {text: row for text, row in zip(cut, rows, strict=True) if uses[text] == 1}
    made |= dict(zip(_r_names(rows), rows, strict=True))
    changes = {
        label: made[label]
        for label in sides[1]
        if isinstance(label, str) and label in made
        if loose_key(label) not in taken and loose_key(made[label]) not in own
    }
    if not changes:
        return sides, []
    merged = listing(f"{label!r} as {row!r}" for label, row in changes.items())
    message = (
        f"Column labels that a program had altered were matched to the rows: {merged}. To keep "
        f"them apart, list each in {arg('levels')}."
    )
    columns = [changes.get(label, label) if isinstance(label, str) else label for label in sides[1]]
    return [sides[0], columns], [Note("labels_merged", message)]


def _r_names(labels: Sequence[Label]) -> list[str]:
    """What R's `make.names(unique = TRUE)` makes of labels, as in `read.csv` and `data.frame`."""
    names, seen = [], Counter[str]()
    for text in map(str, labels):
        name = "X" * (re.match(r"[^\W\d_]|\.(?!\d)", text) is None) + re.sub(r"[^\w.]", ".", text)
        name += "." * (name in ("TRUE", "FALSE", "NA", "NULL", "Inf", "NaN"))
        names.append(f"{name}.{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return names


def are_alike(first: Label, second: Label) -> bool:
    """Whether two labels differ only by marks, accents, a slip of one letter, or a shortening."""
    if as_number(first) is not None and as_number(second) is not None:
        return exact_key(first) == exact_key(second)
    short, long = sorted(map(_bare, (first, second)), key=len)
    if re.findall(r"\d+", short) != re.findall(r"\d+", long):
        return False
    if len(short) < 3:
        return short == long != ""
    # Roman numerals differ by one letter and are other categories.
    if all(re.search(r"\b[IVX]+[a-cA-C]?$", str(label)) for label in (first, second)):
        return short == long
    same = sum(
        size for *_, size in difflib.SequenceMatcher(None, short, long).get_matching_blocks()
    )
    slip = (
        len(short) > 4 and same >= len(long) - 1 and short[0] == long[0] and short[-2:] == long[-2:]
    )
    return slip or (long.startswith(short) and len(str(first).split()) == len(str(second).split()))


def _bare(label: Label) -> str:
    """The letters and digits, and the signs that tell one category from another."""
    text = "".join(c for c in str(label) if unicodedata.category(c) not in ("No", "Lm"))
    text = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in text if c.isalnum() or c in "<>≤≥+") + "-" * text.endswith("-")
