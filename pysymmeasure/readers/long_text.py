"""Chosen columns from the middle of a long text file, by pandas' reader."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._quiet import ignoring
from .._types import Ints
from .block import PROSE, check_lengths
from .raw_rows import RawRows, collect_rows
from .separators import ALIGNED, split
from .text import Text, lines_of

# Each row's position among the texts that occur, and those texts.
Column = tuple[Ints, Sequence[str]]


class Part(NamedTuple):
    """Some rows of the chosen columns. `place` says where one of those rows is."""

    columns: list[Column]
    place: Callable[[int], str]


def part_of(rows: RawRows, places: Sequence[int]) -> Part:
    found = [pd.factorize(rows.codes[:, place]) for place in places]
    return Part([(codes, rows.texts[used].tolist()) for codes, used in found], rows.place)


@dataclass
class Middle:
    """`first` is the table's first row, which tells how many fields a row has."""

    text: Text
    first: RawRows
    has_header: bool
    # Whether a row that starts with "Total" can only be one of totals.
    has_totals: bool
    remarks: dict[str, None] = field(default_factory=dict)

    def parts(
        self, places: Sequence[int], sought: Sequence[Sequence[str] | None]
    ) -> Iterator[Part]:
        """Where a column has `sought` texts, all its others may come back as empty."""
        numbers = [int(self.first.columns[place]) - 1 for place in places]
        for line, piece in self.text.middle():
            piece = self._without_remarks(piece)
            columns = self._quickly(piece, numbers, sought)
            if columns is None:
                yield part_of(self._slowly(piece, line), numbers)
            else:
                yield Part(columns, partial(self._place, line))

    def _without_remarks(self, piece: str) -> str:
        """Empty the lines that repeat the header or hold no data. They keep their numbers."""
        mark, width = self.text.separator, int(self.first.lengths[0])
        between = "[ \t]+" if mark.isspace() and mark != "\t" else f" *{re.escape(mark)} *"
        names = [name for name in self.first.row(0)[:5] if name]
        if self.has_header and max(names, key=len, default="\0") in piece:
            header = between.join(f'"?{re.escape(name)}"?' for name in names)
            piece = re.sub(
                rf'(?m)^\ufeff?(?:""{between}|{between})?{header}(?:{between}.*)?$', "", piece
            )
        if (blank := mark * (width - 1) + "\n") in piece:
            piece = re.sub(rf"(?m)^{re.escape(blank[:-1])}$", "", piece)
        if piece.count(mark) != piece.count("\n") * (width - 1):
            alone = rf'(?mi)^(?={PROSE.pattern}|[-=_]{{3}})[^"\n{re.escape(mark)}]*$'
            self.remarks |= dict.fromkeys(re.findall(alone, piece))
            piece = re.sub(alone, "", piece)
        starts = ["# "] + ["(?:sub-?|grand )?total" + re.escape(mark)] * self.has_totals
        if "# " in piece or (self.has_totals and ("otal" in piece or "OTAL" in piece)):
            stray = rf'(?mi)^(?:{"|".join(starts)})[^"\n]*$'
            self.remarks |= dict.fromkeys(re.findall(stray, piece))
            piece = re.sub(stray, "", piece)
        return piece

    def _quickly(
        self, piece: str, numbers: list[int], sought: Sequence[Sequence[str] | None]
    ) -> list[Column] | None:
        """None if some row is not like the others."""
        mark, width = self.text.separator, int(self.first.lengths[0])
        if mark == ALIGNED or not mark.isascii():
            return None
        # One more column catches rows that are too long. Between spaces none may be short, either.
        used = sorted({*numbers, width, *[width - 1] * (mark == " ")})
        among = dict(zip(numbers, sought, strict=True))
        # Whole numbers are read much faster than text.
        as_text = [x for x in used if not _are_whole(among.get(x))]
        model = mark.join(["0"] * (width + 1))
        try:
            with ignoring(Warning):
                frame = pd.read_csv(
                    io.BytesIO(f"{model}\n{piece}".encode()),
                    sep=r"\s+" if mark == " " else mark,
                    header=None,
                    usecols=used,
                    # As categories, some versions would turn the text "01" into a number.
                    dtype=dict.fromkeys(as_text, object),
                    index_col=False,
                    na_filter=False,
                    skipinitialspace=mark != " ",
                    low_memory=False,
                )
        except ValueError:
            return None
        columns = {number: _column(frame[number].iloc[1:], among.get(number)) for number in used}
        if any(columns[width][1]) or (mark == " " and "" in columns[width - 1][1]):
            return None
        return [columns[number] for number in numbers]

    def _slowly(self, piece: str, line: int) -> RawRows:
        mark = self.text.separator
        model = (int(self.first.lines[0]), ["x"] * int(self.first.lengths[0]))
        rows = collect_rows([model, *split(lines_of(piece), mark, line)], mark)
        check_lengths(rows)
        return rows.rows(slice(1, None))

    def _place(self, line: int, row: int) -> str:
        piece = next(piece for first, piece in self.text.middle() if first == line)
        rows = split(lines_of(self._without_remarks(piece)), self.text.separator, line)
        filled = (number for number, fields in rows if len(fields) > 1 or "".join(fields).strip())
        return f"line {next(islice(filled, row, None), line)}"


def _are_whole(texts: Sequence[str] | None) -> bool:
    return bool(texts and max(map(len, texts)) <= 15 and re.fullmatch("[0-9]+", "".join(texts)))


def _column(values: "pd.Series[Any]", sought: Sequence[str] | None) -> Column:
    if sought is None:
        codes, distinct = pd.factorize(np.asarray(values))
        return codes, list(map(str.strip, distinct))
    are_numbers = values.dtype.kind in "iuf"
    texts = {float(text) if are_numbers else text: text for text in sought}
    keys = pd.Index(list(texts), dtype=float if are_numbers else object)
    return keys.get_indexer(pd.Index(values, dtype=keys.dtype)), [*texts.values(), ""]
