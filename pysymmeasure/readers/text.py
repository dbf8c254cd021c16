"""Text files: their encoding, their separator and their fields."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from .._errors import InputError
from .._wording import arg
from .numbers import is_number
from .raw_rows import RawRows, collect_rows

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
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_RULE = re.compile(r"[-=+|:_ \t]*[-=_]{3}[-=+|:_ \t]*")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\n])|([^ \t\n]+)')


def read_text(content: bytes, encoding: str | None, separator: str | None) -> tuple[RawRows, str]:
    """Return the fields, and a description of the format."""
    text, encoding = _decode(content, encoding)
    # Excel writes and obeys a first line such as sep=;
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        separator, text = separator or hint[1], text[hint.end() :]
    if separator is None:
        separator = _detect_separator(list(islice(_lines(text[:1_000_000]), SAMPLE_LINES)))
    elif not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
        raise InputError(
            f"{arg('separator')} must be one character, such as ';'; got {separator!r}."
        )
    name = SEPARATOR_NAMES.get(separator, repr(separator))
    return collect_rows(
        _split(_lines(text), separator), separator
    ), f"{encoding}, separated by {name}"


def _decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:1000]
    if marked is None and start.count(0) > len(start) // 5:
        marked = "UTF-16-BE" if start[::2].count(0) > start[1::2].count(0) else "UTF-16-LE"
    for name in [encoding] if encoding else [marked] if marked else ["UTF-8", "Windows-1252"]:
        try:
            text = content.decode(name).removeprefix("\ufeff").rstrip("\x1a")
        except UnicodeError:
            continue
        except (LookupError, TypeError):
            raise InputError(f"Unknown {arg('encoding')} {name!r}.") from None
        if not _CONTROL.search(text):
            return text, name
    raise InputError(
        "The file is not text in a usual encoding, nor an Excel, Stata or SPSS file. Save it as "
        f"CSV in UTF-8, or give its {arg('encoding')}."
    )


def _lines(text: str) -> Iterator[str]:
    """The lines, with any line end. Those that only draw a rule count as blank."""
    lines = io.StringIO(text, newline=None)
    if not re.search(r"---|===|___", text):
        return lines
    return ("\n" if len(line) < 1000 and _RULE.fullmatch(line[:-1]) else line for line in lines)


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield (
                number,
                [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)],
            )
    elif separator == ALIGNED:
        for number, line in enumerate(lines, 1):
            yield number, re.split(r"[ \t]{2,}|\t", line.strip())
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        previous = 0
        try:
            for row in reader:
                if reader.line_num > previous + 1:
                    _check_quotes(row, separator, previous + 1)
                previous = reader.line_num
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
        for _, row in _split(lines, separator):
            rows += [row] if len(row) > 1 else []
    except InputError:
        pass  # The full read reports it, if this separator is the one.
    if not rows:
        return _Fit(0, 0, ())
    lengths = Counter(map(len, rows))
    width = max(lengths, key=lambda length: (lengths[length], length))
    fields = tuple(field.strip() for row in rows if len(row) == width for field in row)
    return _Fit(lengths[width], sum(map(is_number, fields)) / len(fields), fields)


def _detect_separator(lines: list[str]) -> str:
    fits = {separator: _fit(lines, separator) for separator in SEPARATOR_NAMES}
    unquoted = re.sub(r'"[^"\n]*"', "", "".join(lines))
    fits |= {mark: _Fit(0, 0, ()) for mark in "\t;|," if mark not in unquoted}
    mark = max("\t;|,", key=lambda separator: fits[separator][:2])
    space = max([" ", ALIGNED], key=lambda separator: fits[separator][:2])
    if fits[mark].rows < 2:
        return space if fits[space].rows > fits[mark].rows else mark
    # Commas may be decimal commas between spaces, and spaces may be part of labels.
    cuts_numbers = mark == "," and fits[space].numeric_share > fits[mark].numeric_share
    loose_commas = any(field.startswith(",") or field.endswith(",") for field in fits[space].fields)
    spaced = cuts_numbers and not loose_commas and fits[space].rows >= fits[mark].rows
    return space if spaced else mark
