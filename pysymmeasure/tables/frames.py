"""The columns of a frame of pandas, polars or pyarrow, by name."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import shortened
from .._wording import arg


class Names:
    """The names of columns, and the place of each."""

    def __init__(self, names: Any) -> None:
        self.names = [str(name) for name in names]
        self._places = defaultdict(list)
        for place, name in enumerate(self.names):
            self._places[name].append(place)

    def is_repeated(self, name: str) -> bool:
        return len(self._places[name]) > 1

    def place_of(self, key: Any, argument: str = "variables") -> int:
        """Where the one column that `key` names stands."""
        if not isinstance(key, str | bytes | tuple) and hasattr(key, "__len__"):
            raise InputError(f"{arg(argument)} must name a column, not hold its values.")
        places = self._places.get(str(key), [])
        if len(places) == 1:
            return places[0]
        fault = "several columns have that name" if places else "there is no such column"
        names = ", ".join(repr(shortened(name, 30)) for name in self.names[:30])
        raise InputError(
            f"{arg(argument)} names {shortened(key)!r}, but {fault}. Columns: {names}."
        )


class Columns(Names):
    """A frame's columns as pandas Series. Only those that are asked for are converted."""

    def __init__(self, frame: Any) -> None:
        self._library = _library(frame)
        if self._library == "polars":
            super().__init__(frame.collect_schema().names())
        elif self._library == "pyarrow":
            super().__init__(frame.schema.names)
        else:
            frame = _as_pandas(frame)
            super().__init__(frame.columns)
        self._frame = frame

    def find(self, key: Any, argument: str = "variables") -> "pd.Series[Any]":
        place = self.place_of(key, argument)
        if self._library == "polars":
            name = self.names[place]
            return _from_polars(self._frame.lazy().select(name).collect().get_column(name))
        if self._library == "pyarrow":
            return self._frame.column(place).to_pandas()
        return self._frame.iloc[:, place]


def as_cross_table(cells: Any) -> Any:
    """A frame of polars or pyarrow as one of pandas. Having no index, it has its labels first."""
    if not _library(cells):
        return cells
    columns = Columns(cells)
    frame = pd.DataFrame({name: columns.find(name) for name in columns.names})
    first = frame.iloc[:, :1]
    is_text = not all(map(pd.api.types.is_numeric_dtype, first.dtypes))
    repeats_header = first.astype(str).isin(columns.names[1:]).to_numpy().any()
    return frame.set_index(columns.names[0]) if is_text or repeats_header else frame


def _library(frame: Any) -> str | None:
    library = type(frame).__module__.partition(".")[0]
    is_frame = hasattr(type(frame), "schema")
    return library if is_frame and library in ("polars", "pyarrow") else None


def _as_pandas(frame: Any) -> pd.DataFrame:
    if isinstance(frame, pd.DataFrame):
        return frame
    try:
        return pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{arg('frame')} must be a DataFrame or a mapping of columns: {error}"
        ) from None


def _from_polars(column: Any) -> "pd.Series[Any]":
    """Without `to_pandas`, which needs pyarrow and forgets that an Enum is ordered."""
    if type(column.dtype).__name__ != "Enum":
        return pd.Series(column.to_numpy())
    codes = np.nan_to_num(column.to_physical().to_numpy(), nan=-1).astype(np.int32)
    return pd.Series(pd.Categorical.from_codes(codes, column.dtype.categories.to_list(), True))
