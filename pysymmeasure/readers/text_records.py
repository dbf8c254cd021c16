"""Rows of records in a text file or a sheet."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..tables.column_values import narrowed, recoded
from ..tables.identifiers import has_id_name
from ..tables.limits import MAX_CATEGORIES, MAX_DISTINCT_FIELDS, MAX_FIELDS, check_categories
from .block import skipped_lines
from .fields import categories, check_calculated, is_missing
from .long_text import Column, Middle, Part, part_of
from .numbers import NumberReader
from .raw_rows import RawRows, too_large
from .records import Records
from .request import Request
from .stray_rows import header_and_body
from .text import Text


class TextRecords(Records):
    """`text` is given for a long file, of which `block` has only the two ends."""

    def __init__(self, block: RawRows, request: Request, text: Text | None = None) -> None:
        header, body, notes = header_and_body(block, request)
        super().__init__(header or [f"X{index + 1}" for index in range(block.codes.shape[1])])
        self.notes, self.is_short = notes, text is None
        self._request, self._written = request, body
        self._body = _with_merges_filled(body)
        is_numbered = has_id_name(self.names[0]) and request.roles.counts is None
        self._middle = text and Middle(text, block.rows(slice(1)), header is not None, is_numbered)
        self._tail = int(np.searchsorted(body.lines, text.tail_line)) if text else len(body)
        self._starts: list[int] = []
        self._namers: list[Callable[[int], str]] = []

    def sample(self, name: str) -> np.ndarray[Any, Any]:
        return self._body.texts[self._body.codes[: self._tail, self.place_of(name)]]

    def load(
        self, labels: Mapping[str, Any], amounts: Mapping[str, bool], ids: Sequence[str] = ()
    ) -> pd.DataFrame:
        separator, roles = self._body.separator, ("id", "strata", "clusters")
        identifiers = {name for role, name in self._request.columns if role in roles}
        readers: dict[str, _Labels | _Amounts] = {
            name: _Labels(name, levels, separator, is_id=name in identifiers)
            for name, levels in labels.items()
        }
        for name, are_weights in amounts.items():
            if not are_weights:
                self._written.only_columns(
                    np.array([self.place_of(name)])
                ).check_no_merged_numbers()
            readers[name] = _Amounts(
                name, NumberReader(separator, self._request.decimal, are_weights)
            )
        for name in ids:
            readers[name] = _Ids(name, self._body.column(self.place_of(name)))
        self._starts, self._namers, rows = [], [], 0
        for part in self._parts(readers):
            self._starts.append(rows)
            self._namers.append(part.place)
            rows += len(part.columns[0][0])
            if rows * len(readers) > MAX_FIELDS:
                raise too_large()
            for reader, column in zip(readers.values(), part.columns, strict=True):
                reader.add(column, part.place)
        return pd.DataFrame(
            {name: readers.pop(name).values() for name in list(readers)}, copy=False
        )

    def _parts(self, readers: Mapping[str, object]) -> Iterator[Part]:
        places = [self.place_of(name) for name in readers]
        sought = [x.sought.tolist() if isinstance(x, _Ids) else None for x in readers.values()]
        yield part_of(self._body.rows(slice(self._tail)), places)
        if self._middle:
            yield from self._middle.parts(places, sought)
            yield part_of(self._body.rows(slice(self._tail, None)), places)
            self.notes += [x for x in skipped_lines([*self._middle.remarks]) if x not in self.notes]

    def place(self, row: int) -> str:
        part = bisect_right(self._starts, row) - 1
        return self._namers[part](row - self._starts[part])


def _with_merges_filled(body: RawRows) -> RawRows:
    """A merged cell's value holds for each row and column that it covers."""
    if not body.merges:
        return body
    codes = body.codes.copy()
    for rows, columns in body.merged_areas():
        codes[rows, columns] = codes[rows.start, columns.start]
    return replace(body, codes=codes)


class _Labels:
    """Collects a column of categories, part by part."""

    def __init__(self, name: str, levels: Any, separator: str | None, *, is_id: bool) -> None:
        self.name, self.levels, self.separator, self.is_id = name, levels, separator, is_id
        self.known: dict[str, int] = {}
        self.parts: list[Ints] = []

    def add(self, column: Column, place: Callable[[int], str]) -> None:
        codes, texts = column
        positions = np.array([self.known.setdefault(x, len(self.known)) for x in texts], dtype=int)
        if len(self.known) > MAX_DISTINCT_FIELDS:
            raise too_large(MAX_DISTINCT_FIELDS, "different values")
        # A few of the texts may stand for a missing value.
        if not self.is_id and len(self.known) > MAX_CATEGORIES + 100:
            check_categories(self.name, len(self.known))
        self.parts.append(narrowed(positions, len(self.known))[codes])

    def values(self) -> Any:
        texts = list(self.known)
        if self.is_id:
            check_calculated(texts)
            # The IDs 1.1 and 1.10 are two subjects.
            labels = [None if is_missing(text) else text for text in texts]
        else:
            labels = categories(texts, self.levels, self.separator)
        positions, distinct = pd.factorize(np.array(labels, dtype=object))
        return self._categorical(recoded(np.concatenate(self.parts), positions), distinct)

    @staticmethod
    def _categorical(codes: Ints, labels: Any) -> Any:
        return pd.Categorical.from_codes(codes, pd.Index(labels, dtype=object))


class _Ids(_Labels):
    """Keeps only the IDs that the sample has, which is enough to see whether IDs repeat."""

    def __init__(self, name: str, sample: Sequence[str]) -> None:
        super().__init__(name, None, None, is_id=True)
        self.sought = pd.Index(
            [x for x in dict.fromkeys(sample) if not is_missing(x)], dtype=object
        )

    def add(self, column: Column, place: Callable[[int], str]) -> None:
        codes, texts = column
        positions = self.sought.get_indexer(pd.Index(texts, dtype=object))
        self.parts.append(narrowed(positions, len(self.sought))[codes])

    def values(self) -> Any:
        return self._categorical(np.concatenate(self.parts), self.sought)


class _Amounts:
    """Collects a column of counts or weights, part by part."""

    def __init__(self, name: str, reader: NumberReader) -> None:
        self.name, self.reader = name, reader
        self.parts: list[Floats] = []

    def add(self, column: Column, place: Callable[[int], str]) -> None:
        codes, texts = column
        odd = [index for index, text in enumerate(texts) if not text[:1].isdigit()]
        check_calculated(texts[index] for index in odd)
        shown = np.delete(np.arange(len(texts)), [i for i in odd if is_missing(texts[i])])

        def cell(index: int) -> str:
            return f"{place(int((codes == shown[index]).argmax()))}, column {self.name!r},"

        values = np.full(len(texts), np.nan)
        values[shown] = self.reader.read(np.array(texts, dtype=object)[shown].tolist(), cell)
        self.parts.append(values[codes])

    def values(self) -> Floats:
        return np.concatenate(self.parts)
