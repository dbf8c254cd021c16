"""Rows among records that are none: headers, and the totals under a list of subjects."""

import re

import numpy as np

from .._errors import InputError
from .._notes import Note, counted, quoted
from .._types import Bools, Ints
from .._wording import arg
from ..tables.labels import as_number
from ..tables.limits import FEWEST_TO_JUDGE
from ..tables.missing import reads_as_missing
from ..tables.records import COUNT_NAME
from ..tables.totals import is_total_label
from .fields import UNCALCULATED, is_missing
from .numbers import is_number
from .raw_rows import RawRows
from .request import NO_HEADER, Request

MOST_HEADER_ROWS = 3
# Of a wide file, this many columns are enough to judge a row by.
MOST_JUDGED = 30
_SUMMARY = re.compile(
    r"(sub-?total|mean|average|avg|median|mode|s\.?d|std|st\.? ?dev|min(imum)?|max(imum)?|n|count"
    r"|all|missing|valid|mittelwert|moyenne|media|平均値?|小計|среднее)[.:]?",
    re.I,
)


def header_and_body(
    block: RawRows, request: Request
) -> tuple[list[str] | None, RawRows, list[Note]]:
    """The names of the columns if the file has them, the records, and notes of what was removed."""
    header = block.row(0)
    is_named = request.header_row or (request.names and set(request.names) <= set(header))
    has_header = request.header_row != NO_HEADER and (is_named or _is_header(block))
    # Files that were joined end to end repeat their header.
    body = block.rows((block.codes != block.codes[0]).any(axis=1)) if has_header else block
    if len(body) == 0:
        raise InputError("The file has a header, but no rows of data.")
    asked = request.long.responses if request.long else request.variables or ()
    named = [index for index, name in enumerate(header) if has_header and name in asked]
    rows = _Rows(body, named)
    extra = rows.more_headers() if has_header else 0
    if has_header and not (extra or is_named) and len(body) >= FEWEST_TO_JUDGE and _is_header(body):
        raise InputError(
            f"Either {block.place(0)} or {body.place(0)} may be the header. Give the "
            f"{arg('header_row')}, or name the columns to use in {arg('variables')}."
        )
    if named and request.roles.levels is None and not request.header_row:
        rows.check_first(extra)
    stray = np.arange(len(body)) < extra
    has_counts = request.roles.counts or request.layout == "cells"
    if not (has_counts or (request.layout is None and any(map(COUNT_NAME.fullmatch, header)))):
        stray |= rows.summaries()
    if not stray.any() or stray.all():
        return header if has_header else None, body, []
    lines = [body.line(index) for index in np.flatnonzero(stray).tolist()]
    message = f"Left out {counted(len(lines), 'row')} of headings or totals: {quoted(lines)}."
    return header if has_header else None, body.rows(~stray), [Note("rows_removed", message)]


def _is_header(block: RawRows) -> bool:
    """Whether the first row holds names: not all numbers, and not what its columns hold."""
    same = block.codes == block.codes[0]
    # Rows that repeat it whole are left aside, since a header may be repeated too.
    as_data = same[~same.all(axis=1)][:, block.codes[0] > 0].any()
    return not as_data and not all(is_number(text) for text in block.row(0) if text)


class _Rows:
    """Judges rows by the `named` columns, or else by those whose values repeat."""

    def __init__(self, body: RawRows, named: list[int]) -> None:
        self.body = body
        first = range(min(body.codes.shape[1], MOST_JUDGED))
        self.judged = named or [j for j in first if 2 * len(self._values(j)) <= len(body)]
        self.uses = np.bincount(body.codes[:, self.judged].ravel(), minlength=len(body.texts))

    def _values(self, column: int, rows: slice | Bools = slice(None)) -> Ints:
        return np.unique(self.body.codes[rows, column])

    def _texts(self, column: int, rows: slice | Bools) -> list[str]:
        return [
            text for text in self.body.texts[self._values(column, rows)] if not is_missing(text)
        ]

    def _new_words(self, index: int) -> list[str] | None:
        """The row's judged fields, if all are words that no other row has there."""
        codes = self.body.codes[index, self.judged]
        texts = self.body.texts[codes].tolist()
        own = np.bincount(codes, minlength=len(self.uses))
        are_words = all(
            re.search(r"[^\W\d]", x) and not (is_missing(x) or reads_as_missing(x)) for x in texts
        )
        return texts if texts and are_words and (self.uses[codes] == own[codes]).all() else None

    def more_headers(self) -> int:
        """How many of the first rows surely go on with the header, as in a survey tool's export."""
        count = 0
        for index in range(min(MOST_HEADER_ROWS, len(self.body) // 3)):
            if (words := self._new_words(index)) is None:
                break
            below = [self._texts(j, slice(MOST_HEADER_ROWS, None)) for j in self.judged]
            longest = max((len(text) for texts in below for text in texts), default=0)
            among_numbers = all(texts and all(map(is_number, texts)) for texts in below)
            are_prose = all(re.search(r"[?？]|^\{", x) or len(x) > 2 * longest + 10 for x in words)
            # SurveyMonkey leaves the ID empty in its second header.
            has_no_id = not self.body.codes[index, 0] and self.body.codes[index + 1 :, 0].all()
            count = index + 1 if among_numbers or are_prose or has_no_id else count
        return count

    def check_first(self, index: int) -> None:
        """Ask about a first row that is alone in its categories, where no other row is."""
        words = self._new_words(index)
        others = self.uses[self.body.codes[index + MOST_HEADER_ROWS :, self.judged]]
        if words and len(set(words)) > 1 and len(others) >= FEWEST_TO_JUDGE and others.min() > 1:
            raise InputError(
                f"Only {self.body.place(index)} has {quoted(words)}, so it may belong to the "
                f"header. Leave it out with {arg('skip_rows')} or, if it is a subject, list the "
                f"categories in {arg('levels')}."
            )

    def summaries(self) -> Bools:
        """Rows that start with a word such as "Total" or "Mean", or that hold the columns' sums."""
        codes, texts = self.body.codes, self.body.texts
        column = (codes > 0).argmax(axis=1)
        first = codes[np.arange(len(codes)), column]
        words = [
            c for c in np.unique(first) if is_total_label(texts[c]) or _SUMMARY.fullmatch(texts[c])
        ]
        marked = np.isin(first, words)
        found = np.zeros(len(codes), dtype=bool)
        for j in np.unique(column[marked]).tolist() if 2 * marked.sum() < len(codes) else ():
            own = marked & (column == j)
            rest = self._texts(j, ~marked)
            # A word may also be a name or a category. Other numbers beside it show that it is not.
            is_word_among_numbers = not rest or all(map(is_number, rest))
            if j in self.judged:
                own &= self.uses[first] == 1
            usual = np.unique(codes[~marked][:, self.judged])
            for index in np.flatnonzero(own).tolist():
                new = texts[np.setdiff1d(codes[index, self.judged], [*usual, first[index]])]
                has_sums = any(is_number(text) or text.startswith(UNCALCULATED) for text in new)
                found[index] = is_word_among_numbers or has_sums
        found[-1] |= self._last_holds_sums()
        return found

    def _last_holds_sums(self) -> bool:
        if len(self.body) < FEWEST_TO_JUDGE or len(self.judged) < 2:
            return False
        for column in self.judged:
            codes = self.body.codes[:, column]
            values, uses = np.unique(codes[:-1], return_counts=True)
            total = np.dot([as_number(text) or 0 for text in self.body.texts[values]], uses)
            if codes[-1] in values or as_number(self.body.texts[codes[-1]]) != total:
                return False
        return True
