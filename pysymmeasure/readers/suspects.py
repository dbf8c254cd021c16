"""Finding the few rows of a list of subjects that show some sign of being none.

A list can have millions of rows, of which only the variables and the first two columns are at hand.
So the signs are looked for in whole columns, and then only the suspects are fetched in full.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._types import Ints, Label
from ..tables.labels import as_number, loose_key
from .block import Block, Document
from .fields import REMARK, is_missing, is_summary_word

MOST_HEADINGS, MOST_FOOTNOTES = 3, 50
LABEL_COLUMNS = 2
# A word that a larger share of the rows have is a value of its column, as N is beside Y.
MOST_SUMMARIES = 0.2


@dataclass
class Suspect:
    """A row. `values` are those of the variables, without the missing ones.

    `known` are those values that other rows have too, or that the user listed. A row `is_trailing`
    if neither it nor a later one has such a value, and `is_apart` if a blank line parts it from
    those that have. It `is_counted` if its values are among the listing's `uses`.
    """

    line: int
    fields: list[str]
    values: list[str]
    known: set[str]
    is_counted: bool
    is_trailing: bool = False
    is_apart: bool = False

    @cached_property
    def filled(self) -> list[str]:
        return list(filter(None, self.fields))

    @property
    def label(self) -> str:
        return self.filled[0]

    @property
    def label_column(self) -> int:
        return self.fields.index(self.label) + 1

    def field(self, column: int) -> str:
        return self.fields[column - 1] if column <= len(self.fields) else ""


@dataclass(eq=False)
class Listing:
    """A list of subjects or of cells, whose columns are known by their numbers in the file.

    `rows` has the `variables` and the first two columns, and `sample` all columns of some rows.
    `header` is empty if there is none. `stated` has the keys of the user's levels and missing
    values, and `skipped` the lines that the user leaves out.
    """

    document: Document
    sample: Block
    header: list[str]
    width: int
    rows: pd.DataFrame
    variables: list[int]
    stated: set[Label]
    has_levels: bool
    skipped: list[int]

    def __post_init__(self) -> None:
        self.first_column = int(self.sample.columns[0])
        self._texts: dict[int, set[str]] = {}
        # A row with a sign vouches for no category, unless the sign may be a category itself.
        signs = [
            self._rows_where({self.first_column: REMARK.match}),
            self._rows_like_header(),
            self._rows_at(self.skipped),
        ]
        words = {x: self._rows_with_summary_word(x) for x in self.sample.columns[:LABEL_COLUMNS]}
        signs += [rows for column, rows in words.items() if column not in self.variables]
        with_sign = np.unique(np.concatenate(signs))
        self._counts = {column: self._count_texts(column, with_sign) for column in self.variables}
        self.uses = Counter[str]()
        for counts in self._counts.values():
            self.uses.update({text: n for text, n in counts.items() if not is_missing(text)})
        self.blank_lines: list[int] = []
        self.empty_lines: list[int] = []
        self.suspects: list[Suspect] = []
        self._fetch(list(words.values()), with_sign)
        self._mark_trailing()

    def _rows_where(self, tests: dict[int, Callable[[str], object]]) -> Ints:
        """The places of the rows whose texts pass the test for each of some columns."""
        passes = np.ones(len(self.rows), dtype=bool)
        for column, test in tests.items():
            texts = self.rows[column].array
            if not isinstance(texts, pd.Categorical):
                return np.arange(0)
            if passes.any():
                passes &= np.array(list(map(test, texts.categories.tolist())), dtype=bool)[
                    texts.codes
                ]
        return np.flatnonzero(passes)

    def _rows_at(self, lines: list[int]) -> Ints:
        places = self.rows.index.get_indexer(pd.Index(lines, dtype=int))
        return places[places >= 0]

    def _rows_like_header(self) -> Ints:
        if not self.header:
            return np.arange(0)
        columns = (*self.variables, self.first_column)
        return self._rows_where({column: self.header[column - 1].__eq__ for column in columns})

    def _rows_with_summary_word(self, column: int) -> Ints:
        texts = self.sample.fields[:, self.sample.columns == column].ravel().tolist()
        most = max(MOST_FOOTNOTES, MOST_SUMMARIES * len(texts))

        def is_sign(text: str) -> bool:
            return not text[-1:].isdigit() and is_summary_word(text) and texts.count(text) <= most

        return self._rows_where({column: is_sign})

    def _count_texts(self, column: int, with_sign: Ints) -> dict[str, int]:
        texts = self.rows[column].array
        counts = np.bincount(np.delete(texts.codes, with_sign), minlength=len(texts.categories))
        pairs = zip(texts.categories.tolist(), counts.tolist(), strict=True)
        return {text: count for text, count in pairs if count}

    def _fetch(self, with_word: list[Ints], with_sign: Ints) -> None:
        """The first and the last rows are suspects too, and any that seems empty."""
        lines = self.document.sample.lines[self.document.sample.lines >= self.rows.index[0]]
        lines = lines[~np.isin(lines, self.skipped)].tolist()
        self.last_line = max(lines, default=0)
        self._first_lines, self._last_lines = lines[:MOST_HEADINGS], lines[-MOST_FOOTNOTES:]
        at_ends = self._rows_at(self._first_lines + self._last_lines)
        seem_empty = self._rows_where(dict.fromkeys([*self.variables, *self.rows], "".__eq__))
        places = np.concatenate([with_sign, *with_word, at_ends, seem_empty])
        places = np.setdiff1d(places, self._rows_at(self.skipped))
        written = self.document.written(self.rows.index.take(places).tolist())
        values = zip(
            *(self.rows[x].array.take(places).tolist() for x in self.variables), strict=True
        )
        are_counted = ~np.isin(places, with_sign)
        for (line, fields), texts, is_counted in zip(written, values, are_counted, strict=True):
            if any(fields):
                self.suspects.append(self._suspect(line, fields, texts, is_counted))
            else:
                (self.empty_lines if len(fields) > 1 else self.blank_lines).append(line)

    def _suspect(
        self, line: int, fields: list[str], texts: tuple[str, ...], is_counted: bool
    ) -> Suspect:
        values = [text for text in texts if not is_missing(text)]
        known = {
            text
            for text in values
            if self.uses[text] > (values.count(text) if is_counted else 0)
            or (self.stated and loose_key(text) in self.stated)
        }
        return Suspect(line, fields, values, known, is_counted)

    def _mark_trailing(self) -> None:
        last_rows = [row for row in self.suspects if row.line >= self._last_lines[0]]
        subjects = [place for place, row in enumerate(last_rows) if row.known]
        first = subjects[-1] + 1 if subjects else 0
        is_apart = False
        for place, row in enumerate(last_rows[first:], first):
            is_apart |= place > 0 and row.line > last_rows[place - 1].line + 1
            row.is_trailing, row.is_apart = True, is_apart

    @property
    def first_rows(self) -> list[Suspect]:
        return [row for row in self.suspects[:MOST_HEADINGS] if row.line in self._first_lines]

    @cached_property
    def has_full_column(self) -> bool:
        """Whether some column beside the variables is never empty, as an ID is."""
        is_other = ~np.isin(self.sample.columns, self.variables)
        return bool(self.sample.is_filled[:, is_other].all(axis=0).any())

    @cached_property
    def has_dropouts(self) -> bool:
        """Whether a variable is empty in a row that is not."""
        empty_rows = len(self.blank_lines) + len(self.empty_lines)
        return any(counts.get("", 0) > empty_rows for counts in self._counts.values())

    def texts_in(self, column: int) -> set[str]:
        """A sample of a column's values, without what may be headings or totals."""
        if column not in self._texts:
            rows = self.sample.rows(slice(min(MOST_HEADINGS, len(self.sample) // 3), None))
            header = [self.header[x - 1] if self.header else None for x in rows.columns]
            is_row = (rows.fields != np.array(header, dtype=object)).any(axis=1)
            texts = set(rows.fields[is_row][:, rows.columns == column].flat)
            self._texts[column] = {x for x in texts if not (is_missing(x) or is_summary_word(x))}
        return self._texts[column]

    def may_be_category(self, row: Suspect, value: str) -> bool:
        """Whether a value is a known category, or a number that goes on with their scale."""
        number = as_number(value)
        if value in row.known or self.has_levels or number is None:
            return value in row.known
        others = (as_number(x) for x in self.uses if x in row.known or x not in row.values)
        scale = np.unique([other for other in others if other is not None])
        if len(scale) == 0 or (number % 1 and not (scale % 1).any()):
            return False
        step = np.diff(scale).min() if len(scale) > 1 else 1
        return bool(scale[0] - step <= number <= scale[-1] + step)

    def holds_sums(self, row: Suspect) -> bool:
        """Whether each of a row's variables has the sum of its column."""
        for column, counts in self._counts.items():
            total = sum((as_number(text) or 0) * count for text, count in counts.items())
            value = as_number(row.field(column))
            if value is None or total != (2 * value if row.is_counted else value):
                return False
        return True
