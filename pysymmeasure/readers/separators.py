"""Cutting lines of text into fields, and finding the separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._errors import InputError
from .._wording import arg
from .numbers import is_number

ALIGNED = "  "
SEPARATOR_NAMES = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    " ": "spaces",
    ALIGNED: "runs of spaces",
}
SAMPLE_LINES = 200
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\n])|([^ \t\n]+)')


def checked_separator(separator: object) -> str:
    if (
        isinstance(separator, str)
        and separator not in '"\r\n'
        and (len(separator) == 1 or separator == ALIGNED)
    ):
        return separator
    raise InputError(
        f"{arg('separator')} must be one character, such as ';', or two spaces for runs of "
        f"spaces; got {separator!r}."
    )


def split(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """The fields of each row, with the number of its line."""
    if separator == " ":
        for number, line in enumerate(lines, first):
            yield (
                number,
                [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)],
            )
    elif separator == ALIGNED:
        for number, line in enumerate(lines, first):
            yield number, re.split(r"[ \t]{2,}|\t", line.strip())
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        previous = first - 1
        try:
            for row in reader:
                last = first - 1 + reader.line_num
                if last > previous + 1:
                    _check_quotes(row, separator, previous + 1)
                previous = last
                yield previous, row
        except csv.Error as error:
            raise InputError(f"Line {previous + 1} cannot be read: {error}.") from None


def _check_quotes(row: list[str], separator: str, line: int) -> None:
    """A quote that is never closed swallows the rest of the file, last line end and all."""
    if "\n" in row[-1] and (row[-1].endswith("\n") or separator in row[-1].rpartition("\n")[2]):
        raise InputError(f"A quote that opens in line {line} seems never to be closed.")


class _Fit(NamedTuple):
    """How well a separator cuts the lines into equally many fields."""

    rows: int
    numeric_share: float
    fields: tuple[str, ...]


def _fit(lines: list[str], separator: str) -> _Fit:
    rows = []
    try:
        for _, row in split(lines, separator):
            rows += [row] if len(row) > 1 else []
    except InputError:
        pass  # The full read reports it, if this separator is the one.
    if not rows:
        return _Fit(0, 0, ())
    lengths = Counter(map(len, rows))
    width = max(lengths, key=lambda length: (lengths[length], length))
    fields = tuple(field.strip() for row in rows if len(row) == width for field in row)
    numbers = sum(uses for field, uses in Counter(fields).items() if is_number(field))
    return _Fit(lengths[width], numbers / len(fields), fields)


def detect_separator(lines: list[str]) -> str:
    unquoted = re.sub(r'"[^"\n]*"', "", "".join(lines))
    fits = {
        mark: _fit(lines, mark) if mark[0] in unquoted else _Fit(0, 0, ())
        for mark in SEPARATOR_NAMES
    }
    mark = max("\t;|,", key=lambda separator: fits[separator][:2])
    space = max([" ", ALIGNED], key=lambda separator: fits[separator][:2])
    if fits[mark].rows < 2:
        return space if fits[space].rows > fits[mark].rows else mark
    # Commas may be decimal commas between spaces, and spaces may be part of labels.
    cuts_numbers = mark == "," and fits[space].numeric_share > fits[mark].numeric_share
    loose_commas = any(field.startswith(",") or field.endswith(",") for field in fits[space].fields)
    spaced = cuts_numbers and not loose_commas and fits[space].rows >= fits[mark].rows
    return space if spaced else mark


def settled_spaces(lines: list[str], separator: str) -> str:
    """Decide whether a space between digits, as in "23 151", parts two cells or marks thousands."""
    wide, narrow = ([row for _, row in split(lines, x) if any(row)] for x in (ALIGNED, " "))
    joined = [x for row in wide for x in row if " " in x and is_number(x)]
    if not joined:
        return separator
    fitting = [x for x, rows in ((ALIGNED, wide), (" ", narrow)) if _is_rectangle(rows)]
    if len(fitting) == 2:
        raise InputError(
            f"{joined[0]!r} could be one number or two. Give {arg('separator')}: one space if it "
            "is two, or two spaces if it is one."
        )
    return fitting[0] if fitting else " "


def _is_rectangle(rows: list[list[str]]) -> bool:
    """Whether the rows that end in numbers are equally long. A header may be one shorter."""
    lengths = [len(row) for row in rows if is_number(row[-1])]
    has_header = len(lengths) > 2 and lengths[0] == lengths[1] - 1
    return len(set(lengths[has_header:])) == 1 and lengths[-1] > 1
