"""Stata, SPSS, SAS and Parquet files, whose columns have names and types."""

import io
import re
import struct
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._optional import require
from ..tables.limits import MAX_FIELDS
from ..tables.value_labels import ValueLabels
from .raw_rows import too_large
from .records import Records
from .request import Request
from .skips import chosen_by
from .source import Source, reading

SAMPLE_ROWS = 12_000
# Stata stores its missing values . and .a to .z from here on, and they can carry labels.
STATA_MISSING = 2_147_483_621


class _TypedFile(Records):
    """Reads columns only as they are asked for, so that a bad one elsewhere does no harm."""

    def __init__(self, source: Source, kind: str, request: Request) -> None:
        self.source, self.kind, self.encoding = source, kind, request.encoding
        self._samples: dict[str, np.ndarray[Any, Any]] = {}
        self._asked = request.names
        with reading(kind):
            names, self._rows = self._describe()
        skipped = chosen_by(request.skip_columns, np.arange(1, len(names) + 1), names, "column")
        super().__init__(compress(names, ~skipped))
        self.is_short = self._rows is not None and self._rows <= SAMPLE_ROWS

    @abstractmethod
    def _describe(self) -> tuple[list[str], int | None]:
        """The names of the columns, and the number of rows if the file states it."""

    @abstractmethod
    def _read(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame: ...

    def _tolerantly(self, names: list[str], rows: int | None) -> dict[str, "pd.Series[Any]"]:
        """Those of the columns that can be read."""
        with suppress(InputError), reading(self.kind):
            return dict(self._read(names, rows, dates=False).items())  # type: ignore[arg-type]
        half = len(names) // 2
        parts = (names[:half], names[half:]) if half else ()
        return {name: x for part in parts for name, x in self._tolerantly(part, rows).items()}

    def sample(self, name: str) -> np.ndarray[Any, Any]:
        if name not in self._samples:
            names = list(dict.fromkeys(self._asked if name in self._asked else self.names))
            found = self._tolerantly(names, max(100, min(SAMPLE_ROWS, 5_000_000 // len(names))))
            if not found:
                self.load({name: None}, {})
            unknown = np.full(max(map(len, found.values()), default=0), "?", dtype=object)
            self._samples |= dict.fromkeys(names, unknown)
            self._samples |= {
                x: own.astype(object).where(own.notna(), None).to_numpy()
                for x, own in found.items()
            }
        return self._samples[name]

    def load(
        self, labels: Mapping[str, Any], amounts: Mapping[str, bool], ids: Sequence[str] = ()
    ) -> pd.DataFrame:
        names = list({**labels, **amounts})
        if (self._rows or 0) * len(names) > MAX_FIELDS:
            raise too_large()
        with reading(self.kind):
            frame = self._read(names, None, dates=True)
        found = self._tolerantly(list(ids), None) if ids else {}
        return frame.assign(**dict.fromkeys(ids, np.nan) | found)


class _Stata(_TypedFile):
    @cached_property
    def _content(self) -> bytes:
        return self.source.read()

    def _reader(self, **options: Any) -> Any:
        return pd.read_stata(
            io.BytesIO(self._content), iterator=True, convert_categoricals=False, **options
        )

    def _describe(self) -> tuple[list[str], int | None]:
        with self._reader() as reader:
            names = list(reader.variable_labels())
            # pandas has no public way to tell which set belongs to which column.
            sets, known = dict(zip(names, reader._lbllist, strict=True)), reader.value_labels()
            self._labels = {
                name: {k: x for k, x in known.get(own, {}).items() if k < STATA_MISSING}
                for name, own in sets.items()
            }
            rows = reader._nobs
        # svyset leaves the weight in a characteristic, whose name takes 33 or 129 bytes.
        for found in re.finditer(rb"_svy_wvar\0", self._content):
            texts = (self._content[found.start() + size :][:130] for size in (33, 129))
            candidates = (text.partition(b"\0")[0].decode("utf-8", "replace") for text in texts)
            self.declared_weight = next((x for x in candidates if x in sets), self.declared_weight)
        return names, rows

    def _read(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame:
        with self._reader(columns=names, convert_dates=dates) as reader:
            return reader.read(rows if rows and rows < (self._rows or 0) else None)

    def value_labels(self) -> ValueLabels:
        return self._labels


class _ReadStat(_TypedFile):
    """SPSS and SAS."""

    def _call(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        function = {"SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}
        program = self.kind.split()[0]
        library = require("pyreadstat", f"Reading a file of {program}", program.lower())
        with self.source.path() as path:
            return getattr(library, function[self.kind])(path, encoding=self.encoding, **options)

    def _describe(self) -> tuple[list[str], int | None]:
        is_spss = self.kind == "SPSS"
        _, self._meta = self._call(metadataonly=True, **{"user_missing": True} if is_spss else {})
        if is_spss:
            self.declared_weight = _spss_weight(self.source, self._meta)
        return self._meta.column_names, self._meta.number_rows or None

    def _read(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame:
        return self._call(
            usecols=names, row_limit=rows or 0, disable_datetime_conversion=not dates
        )[0]

    def value_labels(self) -> ValueLabels:
        def is_real(name: str, code: Any) -> bool:
            ranges = self._meta.missing_ranges.get(name, [])
            return not any(own["lo"] <= code <= own["hi"] for own in ranges)

        return {
            name: {code: label for code, label in labels.items() if is_real(name, code)}
            for name, labels in self._meta.variable_value_labels.items()
        }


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
        slot -= 32 * segments + -(-(width - 252 * segments) // 8)
    raise InputError("The file declares a weight, but no column can be found for it.")


class _Parquet(_TypedFile):
    @cached_property
    def _file(self) -> Any:
        library = require("pyarrow.parquet", "Reading a Parquet file", "parquet")
        return library.ParquetFile(io.BytesIO(self.source.read()))

    def _describe(self) -> tuple[list[str], int | None]:
        names = self._file.schema_arrow.names
        return [
            x for x in names if not x.startswith("__index_level_")
        ], self._file.metadata.num_rows

    def _read(self, names: list[str], rows: int | None, *, dates: bool) -> pd.DataFrame:
        found = next(self._file.iter_batches(rows, columns=names), None) if rows else None
        table = self._file.read(names) if found is None else found
        return table.to_pandas(ignore_metadata=True)


TYPED_FILES: dict[str, Callable[[Source, str, Request], Records]] = {
    "Stata": _Stata,
    "SPSS": _ReadStat,
    "SAS": _ReadStat,
    "SAS transport": _ReadStat,
    "Parquet": _Parquet,
}
