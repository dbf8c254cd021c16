"""A text file: its two ends say how it is written, and pandas reads the columns that are needed.

The text is first brought to a form in which each line is one row, with one ASCII character between
its fields. A row's place is then its line's number.
"""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

import pandas as pd

from .._errors import InputError
from ..tables.limits import MAX_CATEGORIES, MAX_FIELDS, MAX_LINES
from . import printouts
from .block import Block, Line, Texts, categorical, check_block_size, too_large
from .encodings import as_utf8, not_text
from .quotes import with_a_line_per_row
from .separators import ALIGNED, SAMPLE_LINES, UNIT, checked_separator, find_separator, split
from .source import reading

# In a sorted list of cells, even the most categories come round again within the head.
HEAD_LINES, FEWEST_HEAD_LINES, HEAD_BYTES = MAX_CATEGORIES + 200, 60, 600_000
TAIL_LINES = 60
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_NO_PLAIN_ID = re.compile(r"^(?![\w-]*\d$)", re.MULTILINE | re.ASCII)
# Excel writes and obeys a first line such as sep=;
_HINT = re.compile(rb'"?sep=(.)"?(?=\n)')
_OPEN_QUOTE = (
    "A quote does not close where it should. Double each quote that is inside a field, or remove "
    "it."
)


class TextFile:
    """`separator` is what the option of that name would have to be, or None for a printout.

    `set_aside` has the lines of a console around a printout.
    """

    def __init__(self, content: bytes, encoding: str | None, separator: str | None) -> None:
        content, self.encoding, self.notes = as_utf8(content, encoding)
        content = _with_plain_line_ends(content)
        if content.count(b"\n") > MAX_LINES:
            raise too_large(MAX_FIELDS)
        searched = len(content) if b"\0" in content else HEAD_BYTES
        if control := _CONTROL.search(content, 0, searched):
            line = content.count(b"\n", 0, control.start()) + 1
            raise InputError(
                f"Line {line} has the control character {control[0].decode()!r}. {not_text()}"
            )
        if hint := _HINT.match(content):
            content, separator = content[hint.end() :], separator or hint[1].decode()
        content = printouts.without_rules(content)
        self.set_aside: list[Line] = []
        self.separator: str | None
        if separator is None and (printout := printouts.read_printout(content)):
            self.separator = printout.separator if printout.content == content else None
            content, mark, self.set_aside = printout
        else:
            head = [line.decode() for line in islice(io.BytesIO(content), SAMPLE_LINES)]
            mark = find_separator(head) if separator is None else checked_separator(separator)
            self.separator = mark
        self._mark = UNIT if mark == ALIGNED or not mark.isascii() else mark
        if self._mark == UNIT:
            content = _with_unit_separators(content, mark)
        content, joined = with_a_line_per_row(content, self._mark)
        self.notes += joined
        self._lines = content.split(b"\n")[:-1]
        self.sample = Block.of(self._ends(content.count(b"\n", 0, HEAD_BYTES)), mark)

    def _ends(self, head_lines: int) -> Iterator[Line]:
        head_lines = min(max(head_lines, FEWEST_HEAD_LINES), HEAD_LINES, len(self._lines))
        # Spreadsheets export empty rows, and the real end comes before those.
        filler, last_line = b' \t"' + self._mark.encode(), len(self._lines)
        while last_line > head_lines and not self._lines[last_line - 1].strip(filler):
            last_line -= 1
        tail = range(max(head_lines, last_line - TAIL_LINES) + 1, last_line + 1)
        return self.written(chain(range(1, head_lines + 1), tail))

    def written(self, lines: Iterable[int]) -> Iterator[Line]:
        numbers = list(lines)
        texts = (self._lines[number - 1].decode() for number in numbers)
        rows = split(texts, self._mark)
        for number in numbers:
            if (fields := next(rows, None)) is None:
                raise InputError(_OPEN_QUOTE)
            yield number, fields

    def whole(self) -> Block:
        check_block_size(int(self.sample.lines[-1]), self.sample.width)
        return Block.of(self.written(range(1, len(self._lines) + 1)), self.sample.separator)

    def read(
        self, first_line: int, columns: Collection[int], ids: Collection[int] = ()
    ) -> pd.DataFrame:
        lines, width = self._lines[first_line - 1 :], max(self.sample.width, *columns)
        if len(lines) * width > MAX_FIELDS:
            raise too_large(MAX_FIELDS)
        mark = self._mark.encode()
        if mark == b" ":
            rows = split(map(bytes.decode, lines), " ")
            mark, lines = UNIT.encode(), [UNIT.join(row).encode() for row in rows]
        # pandas fills each line up to this header. Version 2 fails if that takes more fields than
        # it has read bytes, so the shortest lines are filled here.
        header = mark.join(b"%d" % number for number in range(1, width + 1))
        filled = [x if len(x) >= width else x + mark * (width - 1 - x.count(mark)) for x in lines]
        below = self.sample.fields[self.sample.lines >= first_line]
        numbered = {x for x in ids if all(map(str.isdigit, below[:, x - 1]))}
        with reading("text"):
            frame = pd.read_csv(
                io.BytesIO(b"\n".join([header, *filled, b""])),
                sep=mark.decode(),
                usecols=list(map(str, columns)),
                dtype={str(x): object for x in columns if x not in numbered},
                quoting=csv.QUOTE_NONE if mark == UNIT.encode() else csv.QUOTE_MINIMAL,
                skipinitialspace=True,
                index_col=False,
                na_filter=False,
                skip_blank_lines=False,
            )
        if len(frame) != len(lines):
            raise InputError(_OPEN_QUOTE)
        values = {number: frame[str(number)].to_numpy() for number in columns}
        texts = {
            x: y if x in ids and _are_plain_ids(y) else _stripped(y) for x, y in values.items()
        }
        return pd.DataFrame(texts, pd.RangeIndex(first_line, first_line + len(lines)), copy=False)


def _are_plain_ids(column: Texts) -> bool:
    """Whether all are like 17 or S-017, and so none is a remark, a total or a missing value."""
    if column.dtype.kind == "i":
        return True
    are_texts = pd.api.types.infer_dtype(column) == "string"
    return are_texts and _NO_PLAIN_ID.search("\n".join(column)) is None


def _stripped(column: Texts) -> pd.Categorical:
    codes, texts = pd.factorize(column)
    return categorical([str(text).strip() for text in texts], codes)


def _with_plain_line_ends(content: bytes) -> bytes:
    """With \\n after every line, and no byte-order marks: joined files have those inside, too."""
    if _BYTE_ORDER_MARK[:1] in content:
        content = content.replace(_BYTE_ORDER_MARK, b"")
    # DOS marks the end of a file.
    content = content.rstrip(b"\x1a")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content if content.endswith(b"\n") else content + b"\n"


def _with_unit_separators(content: bytes, separator: str) -> bytes:
    if separator != ALIGNED:
        return content.replace(separator.encode(), UNIT.encode())
    stripped = b"\n".join(line.strip() for line in content.split(b"\n"))
    return re.sub(rb"[ \t]{2,}|\t", UNIT.encode(), stripped)
