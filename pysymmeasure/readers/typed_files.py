"""Stata, SPSS, SAS and Parquet files, whose columns have names and types."""

import codecs
import io
import math
import re
import struct
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._optional import require
from .._wording import arg
from ..tables.limits import MAX_FIELDS
from .block import too_large
from .columns import Records, Values, Wanted
from .request import Request
from .source import Source, reading

SAMPLE_ROWS, FEWEST_SAMPLE_ROWS, SAMPLE_FIELDS = 12_000, 100, 5_000_000
# Each data set of a transport file starts so, in version 5 and in version 8.
_SAS_MEMBER = b"HEADER RECORD*******MEMB"
_READERS = {
    "Stata": "read_dta",
    "SPSS": "read_sav",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}


class _TypedFile(Records):
    """Reads columns only as they are asked for, so that a bad date elsewhere does no harm."""

    def __init__(self, names: list[str], rows: int | None, kind: str, request: Request) -> None:
        skips = request.skip_columns
        super().__init__(compress(names, skips.kept(skips.among(range(1, len(names) + 1), names))))
        self.kind, self._rows, self._asked = kind, rows or 0, request.names
        self._samples: dict[str, Values] = {}

    @abstractmethod
    def _columns(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame: ...

    def _read(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame:
        """Some columns, under the names by which they were asked for."""
        with reading(self.kind):
            frame = self._columns([*dict.fromkeys(map(self.written, names))], rows, dates=dates)
        return pd.DataFrame({name: frame[self.written(name)] for name in names})

    def sample(self, name: str) -> Values:
        if name not in self._samples:
            names = list(dict.fromkeys(self._asked if name in self._asked else self.names))
            rows = max(FEWEST_SAMPLE_ROWS, min(SAMPLE_ROWS, SAMPLE_FIELDS // len(names)))
            for other, column in self._read(names, rows, dates=False).items():
                values = column.astype(object).where(column.notna(), None).to_numpy()
                self._samples[str(other)] = values
        return self._samples[name]

    def read(self, wanted: Wanted) -> pd.DataFrame:
        names = [*dict.fromkeys([*wanted.labels, *wanted.amounts, *wanted.ids])]
        if self._rows * len(names) > MAX_FIELDS:
            raise too_large(MAX_FIELDS)
        return self._read(names, None, dates=True)


class _ReadStat(_TypedFile):
    """Stata, SPSS and SAS."""

    def __init__(self, source: Source, kind: str, request: Request) -> None:
        self._source, self.kind, self._encoding = source, kind, request.encoding
        with suppress(LookupError, TypeError):
            # The library takes iconv's names, which lack Python's aliases such as latin-1.
            self._encoding = codecs.lookup(request.encoding).name.replace("_", "-")  # type: ignore[arg-type]
        with reading(kind):
            _, self._meta = self._call(
                metadataonly=True, **{"user_missing": True} if kind == "SPSS" else {}
            )
        super().__init__(self._meta.column_names, self._meta.number_rows, kind, request)
        if kind == "SAS transport" and source.read().count(_SAS_MEMBER) > 1:
            raise InputError(
                "The transport file holds several data sets. Export the one to analyse alone."
            )
        self.value_labels = {
            name: {code: text for code, text in labels.items() if self._is_real(name, code)}
            for name, labels in self._meta.variable_value_labels.items()
        }
        with reading(kind):
            if kind == "SPSS":
                self.declared_weight = _spss_weight(source, self._meta)
            elif kind == "Stata":
                self.declared_weight = _stata_weight(source, self._meta.column_names)

    def _call(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        library = require("pyreadstat", f"Reading a file of {self.kind.split()[0]}")
        with self._source.path() as path:
            try:
                return getattr(library, _READERS[self.kind])(
                    path, encoding=self._encoding, **options
                )
            except (library.ReadstatError, UnicodeError) as error:
                raise InputError(
                    f"The file cannot be read as {self.kind}: {error}. If its text is not Unicode, "
                    f"give the {arg('encoding')} that it was written in, such as cp932."
                ) from None

    def _is_real(self, name: str, code: Any) -> bool:
        """Missing values can have labels: SPSS's declared ones, and Stata's .a to .z."""
        if self.kind == "Stata":
            return not isinstance(code, str)
        ranges = self._meta.missing_ranges.get(name, [])
        return not any(limits["lo"] <= code <= limits["hi"] for limits in ranges)

    def _columns(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame:
        frame, _ = self._call(
            usecols=names,
            row_limit=rows or 0,
            disable_datetime_conversion=not dates,
            dates_as_pandas_datetime=dates and self.kind == "Stata",
        )
        # As a double, Stata's float 0.1 would be the category 0.10000000149.
        types = self._meta.readstat_variable_types
        floats = [x for x in names if types[x] == "float" and frame[x].dtype.kind == "f"]
        return frame.astype(dict.fromkeys(floats, np.float32))


def _stata_weight(source: Source, names: list[str]) -> str | None:
    """svyset leaves the weight in a characteristic, whose name takes 33 or 129 bytes."""
    content = source.read()
    for match in re.finditer(rb"_svy_wvar\0", content):
        for start in (match.start() + 33, match.start() + 129):
            name = content[start : start + 130].partition(b"\0")[0].decode("utf-8", "replace")
            if name in names:
                return name
    return None


def _spss_weight(source: Source, meta: Any) -> str | None:
    """The column of WEIGHT BY, which pyreadstat does not give.

    The header counts slots of 8 bytes, of which a text column takes several.
    """
    order = "<" if struct.unpack_from("<i", source.start, 64)[0] in (2, 3) else ">"
    (slot,) = struct.unpack_from(f"{order}i", source.start, 76)
    if slot <= 0:
        return None
    for name in meta.column_names:
        if slot == 1:
            return str(name)
        text = re.fullmatch(r"A(\d+)", meta.original_variable_types[name])
        width = int(text[1]) if text else 8
        # Past 255 bytes, a text is stored in segments of 252 that take 32 slots each.
        segments = (width - 1) // 252 if width > 255 else 0
        slot -= 32 * segments + math.ceil((width - 252 * segments) / 8)
    raise InputError("The file declares a weight, but no column can be found for it.")


class _Parquet(_TypedFile):
    def __init__(self, source: Source, kind: str, request: Request) -> None:
        library = require("pyarrow.parquet", "Reading a Parquet file", "parquet")
        with reading(kind):
            self._file = library.ParquetFile(io.BytesIO(source.read()))
            names = [x for x in self._file.schema_arrow.names if not x.startswith("__index_level_")]
        super().__init__(names, self._file.metadata.num_rows, kind, request)

    def _columns(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame:
        first = next(self._file.iter_batches(rows, columns=names), None) if rows else None
        table = self._file.read(names) if first is None else first
        frame = table.to_pandas(ignore_metadata=True)
        for name in filter(self._has_lost_order, names):
            if isinstance(frame[name].dtype, pd.CategoricalDtype):
                frame[name] = frame[name].cat.as_unordered().cat.remove_unused_categories()
        return frame

    def _has_lost_order(self, name: str) -> bool:
        """The schema says if a column is ordered, but only dictionary pages have the order."""
        metadata = self._file.metadata
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        chunks = (group.column(place) for group in groups for place in range(group.num_columns))
        return any(x.path_in_schema == name and not x.has_dictionary_page for x in chunks)


TYPED_FILES: dict[str, Callable[[Source, str, Request], Records]] = {
    **dict.fromkeys(_READERS, _ReadStat),
    "Parquet": _Parquet,
}
