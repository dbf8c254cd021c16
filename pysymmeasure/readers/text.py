"""Text files, of which a long one is first known only by its start and its end."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import IO

from .._notes import Note
from . import encodings, printouts
from .alignment import by_alignment
from .raw_rows import RawRows, collect_rows
from .separators import (
    ALIGNED,
    SAMPLE_LINES,
    SEPARATOR_NAMES,
    checked_separator,
    detect_separator,
    settled_spaces,
    split,
)
from .source import Source

# The start is long enough to hold two rounds of the most categories, unless the lines are long.
HEAD_LINES, FEWEST_HEAD_LINES, HEAD_CHARACTERS = 12_000, 60, 600_000
TAIL_LINES = 60
PIECE_CHARACTERS = 2**20
# No console prints a table that is larger than this.
PRINTOUT_CHARACTERS, PRINTOUT_LINES = 100_000, 500
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_BLANK = ",;\t \n\x1a"


@dataclass(frozen=True)
class Text:
    """`head` is the whole file, unless there are `between` more characters before `tail`."""

    source: Source
    encoding: str
    head: str
    between: int = 0
    tail: str = ""
    tail_line: int = 0
    separator: str = ""
    notes: tuple[Note, ...] = ()
    # The characters before `head`: a byte-order mark, or Excel's hint of the separator.
    offset: int = 0

    def fields(self) -> tuple[RawRows, str]:
        """The rows of the head and the tail, and a description of the format."""
        lines, separator = lines_of(self.head), self.separator
        how = f"separated by {SEPARATOR_NAMES.get(separator, repr(separator))}"
        if not separator:
            lines, separator, how = _as_printed(lines)
        rows = chain(split(lines, separator), split(lines_of(self.tail), separator, self.tail_line))
        return collect_rows(rows, separator), f"{self.encoding}, {how}"

    def whole(self) -> "Text":
        with _opened(self.source, self.encoding) as stream:
            head = stream.read()[self.offset :].rstrip("\x1a")
        return replace(self, head=head, between=0, tail="")

    def middle(self) -> Iterator[tuple[int, str]]:
        """Pieces of whole rows between the head and the tail, each with its first line's number."""
        line, left = self.head.count("\n") + 1, self.between
        with _opened(self.source, self.encoding) as stream:
            stream.read(self.offset + len(self.head))
            for piece in _pieces(stream, len(self.head)):
                yield line, piece[:left]
                line, left = line + piece.count("\n"), left - len(piece)
                if left <= 0:
                    return


def read_text(source: Source, encoding: str | None, separator: str | None) -> Text:
    name = encodings.first_choice(source, encoding)
    try:
        text = _survey(source, name)
    except UnicodeError:
        if encoding or name != "UTF-8":
            raise encodings.not_text() from None
        name, notes = encodings.guess(source)
        try:
            text = replace(_survey(source, name), notes=tuple(notes))
        except UnicodeError:
            raise encodings.not_text() from None
    # Excel writes and obeys a first line such as sep=;
    start = re.match(r'\ufeff?("?sep=(.)"?(?=\n))?', text.head)
    assert start is not None
    text = replace(text, head=text.head[start.end() :], offset=start.end())
    if (separator := start[2] if separator is None else separator) is not None:
        return replace(text, separator=checked_separator(separator))
    if len(text.head) <= PRINTOUT_CHARACTERS and text.head.count("\n") <= PRINTOUT_LINES:
        return text
    lines = lines_of(text.head[: 2 * PRINTOUT_CHARACTERS])[:SAMPLE_LINES]
    return replace(text, separator=_separator(lines))


def lines_of(text: str) -> list[str]:
    lines = io.StringIO(text).readlines()
    has_rules = any(rule in text for rule in ("---", "===", "___"))
    return printouts.without_rules(lines) if has_rules else lines


def _separator(lines: list[str]) -> str:
    separator = detect_separator(lines[:SAMPLE_LINES])
    return settled_spaces(lines, separator) if separator in (" ", ALIGNED) else separator


def _as_printed(lines: list[str]) -> tuple[list[str], str, str]:
    """The lines of a short file, their separator, and that in words."""
    lines = printouts.plain_lines(lines)
    separator = detect_separator(lines[:SAMPLE_LINES])
    # The commas may be only those of a test that was printed under the table.
    is_rare = separator == "," and 2 * sum(separator in line for line in lines) < sum(
        bool(x.strip()) for x in lines
    )
    if separator in (" ", ALIGNED) or is_rare or printouts.has_cells_between_bars(lines):
        if aligned := by_alignment(lines):
            return *aligned, "separated by spaces"
        separator = _separator(lines)
    if separator == "|":
        lines = printouts.with_stub_apart(lines, separator)
    return lines, separator, f"separated by {SEPARATOR_NAMES[separator]}"


@contextmanager
def _opened(source: Source, encoding: str) -> Iterator[IO[str]]:
    with source.open() as stream, io.TextIOWrapper(stream, encodings.codec_of(encoding)) as text:
        yield text


def _survey(source: Source, encoding: str) -> Text:
    """Decode all of the file, and keep its two ends."""
    with _opened(source, encoding) as stream:
        lines: list[str] = []
        size = 0
        while len(lines) < (HEAD_LINES if size < HEAD_CHARACTERS else FEWEST_HEAD_LINES):
            if not (line := stream.readline()):
                break
            lines.append(line)
            size += len(line)
        head = _to_row_end("".join(lines), stream)
        previous, ending, before, read = "", "", (0, 0), (0, 0)
        for piece in _pieces(stream, len(head)):
            if "\0" in piece:
                raise encodings.not_text()
            # Spreadsheets export empty rows, and the real end comes before those.
            if piece.lstrip(_BLANK):
                ending = previous + piece
                before = read[0] - len(previous), read[1] - previous.count("\n")
            previous, read = piece, (read[0] + len(piece), read[1] + piece.count("\n"))
    if _CONTROL.search((head + ending[-1000:]).rstrip("\x1a")):
        raise encodings.not_text()
    cut = _tail_start(ending)
    if before[0] + cut == 0:
        return Text(source, encoding, (head + ending).rstrip("\x1a"))
    first = head.count("\n") + before[1] + ending.count("\n", 0, cut) + 1
    return Text(source, encoding, head, before[0] + cut, ending[cut:].rstrip("\x1a"), first)


def _tail_start(ending: str) -> int:
    """Where a row starts, with at least TAIL_LINES filled lines after it."""
    cut, lines, quotes = len(ending.rstrip(_BLANK)), 0, 0
    while cut > 0 and (lines < TAIL_LINES or quotes % 2):
        start = ending.rfind("\n", 0, cut - 1) + 1
        cut, lines, quotes = start, lines + 1, quotes + ending.count('"', start, cut)
    return cut


def _pieces(stream: IO[str], least: int) -> Iterator[str]:
    while piece := stream.read(max(PIECE_CHARACTERS, 2 * least)):
        yield _to_row_end(piece + stream.readline(), stream)


def _to_row_end(text: str, stream: IO[str]) -> str:
    """Go on to the end of a quoted field. A stray quote, as in 5'10", never ends, so give up."""
    lines, quotes = [text], text.count('"')
    while quotes % 2 and len(lines) < 1000 and (line := stream.readline()):
        lines.append(line)
        quotes += line.count('"')
    return "".join(lines)
