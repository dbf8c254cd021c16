"""Cutting lines of text into fields, and finding the separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from .._errors import InputError
from .._optional import require
from .._wording import arg
from .numbers import is_number

ALIGNED = "  "
# ASCII's unit separator, which stands in for any that pandas cannot take.
UNIT = "\x1f"
SEPARATOR_NAMES = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    " ": "spaces",
    ALIGNED: "runs of spaces",
}
SAMPLE_LINES, SAMPLE_WIDTH = 200, 1000


def checked_separator(separator: object) -> str:
    is_character = isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n'
    if is_character or separator == ALIGNED:
        return str(separator)
    raise InputError(
        f"{arg('separator')} must be one character, such as ';', or two spaces for runs of "
        f"spaces; got {separator!r}."
    )


def csv_rows(lines: Iterable[str], separator: str) -> Any:
    """A reader that cuts lines as pandas does."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip(" \n") for line in lines)
    quoting: Any = csv.QUOTE_NONE if separator == UNIT else csv.QUOTE_MINIMAL
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting)


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """The fields of each row."""
    if separator == ALIGNED:
        lines, separator = (re.sub(r"[ \t]{2,}|\t", UNIT, line.strip()) for line in lines), UNIT
    try:
        for fields in csv_rows(lines, separator):
            yield list(map(str.strip, fields))
    except csv.Error as error:
        raise InputError(f"A line cannot be read: {error}.") from None


def likeliest_separator(lines: list[str]) -> str:
    """Labels often hold spaces, so those part the fields only if nothing else does."""
    clevercsv = require("clevercsv", f"Reading a text file without its {arg('separator')}")
    sample = "".join(line[:SAMPLE_WIDTH].rstrip("\n") + "\n" for line in lines)
    # What stands inside quotes parts nothing.
    sample = re.sub(r'"[^"\n]*"', "x", sample)
    dialect = clevercsv.Detector().detect(sample, delimiters=list("\t;|,"))
    separator = str(dialect.delimiter) if dialect else ""
    # Between spaces, a comma inside a number is its decimal mark, or parts its thousands.
    with_comma = [line.split() for line in sample.splitlines() if "," in line]
    words = [word for line in with_comma for word in line]
    is_spaced = len(words) >= 2 * len(with_comma)
    is_in_numbers = all(is_number(word) and word[-1] != "," for word in words if "," in word)
    if separator == "," and is_spaced and is_in_numbers:
        return " "
    return separator or " "


def find_separator(lines: list[str]) -> str:
    """Also decide whether a space between digits, as in "23 151", parts cells or thousands."""
    if (separator := likeliest_separator(lines)) != " ":
        return separator
    rows = {x: [row for line in lines for row in split([line], x) if row] for x in (" ", ALIGNED)}
    joined = [field for row in rows[ALIGNED] for field in row if " " in field and is_number(field)]
    if not joined:
        return max(rows, key=lambda candidate: _equally_long(rows[candidate]))
    fitting = [candidate for candidate in rows if _is_rectangle(rows[candidate])]
    if len(fitting) == 2:
        raise InputError(
            f"{joined[0]!r} could be one number or two. Give {arg('separator')}: one space if it "
            "is two, or two spaces if it is one."
        )
    return fitting[0] if fitting else " "


def _equally_long(rows: list[list[str]]) -> tuple[int, float]:
    """How many rows have the usual length, and the share of numbers among all fields."""
    fields = [field for row in rows for field in row]
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    return max(lengths.values(), default=0), sum(map(is_number, fields)) / max(len(fields), 1)


def _is_rectangle(rows: list[list[str]]) -> bool:
    """Whether the rows that end in numbers are equally long. A header may be one shorter."""
    lengths = [len(row) for row in rows if is_number(row[-1])]
    if len(lengths) > 2 and lengths[0] == lengths[1] - 1:
        lengths = lengths[1:]
    return len(set(lengths)) == 1 and lengths[0] > 1
