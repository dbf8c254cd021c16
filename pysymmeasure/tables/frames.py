"""The columns of a frame by name: of pandas, or of any library that narwhals knows."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._errors import InputError
from .._notes import shortened
from .._optional import require
from .._wording import arg

MOST_LISTED_COLUMNS, SAMPLED_ROWS = 30, 1000


class Names:
    """The names of columns, and the place of each."""

    def __init__(self, names: Iterable[Any]) -> None:
        self.names = [str(name) for name in names]
        self._places = defaultdict(list)
        for place, name in enumerate(self.names):
            self._places[name].append(place)

    def is_repeated(self, name: str) -> bool:
        return len(self._places.get(name, ())) > 1

    def written(self, name: str) -> str:
        """The name of the column that `name` means: itself, or the only one in another case."""
        if name in self._places:
            return name
        alike = [other for other in self._places if other.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else name

    def place_of(self, key: Any, argument: str = "variables") -> int:
        """Where the one column that `key` names stands."""
        if not isinstance(key, str | bytes | tuple) and hasattr(key, "__len__"):
            raise InputError(f"{arg(argument)} must name a column, not hold its values.")
        places = self._places.get(self.written(str(key)), [])
        if len(places) == 1:
            return places[0]
        fault = "several columns have that name" if places else "there is no such column"
        names = ", ".join(repr(shortened(name, 30)) for name in self.names[:MOST_LISTED_COLUMNS])
        raise InputError(
            f"{arg(argument)} names {shortened(key)!r}, but {fault}. Columns: {names}."
        )


class Sampled(Names, ABC):
    """Columns of which some values can be had without reading them all."""

    @abstractmethod
    def first_values(self, name: str) -> "pd.Series[Any]": ...


class Columns(Sampled):
    """A frame's columns as pandas Series. Only those that are asked for are converted."""

    def __init__(self, frame: Any) -> None:
        try:
            self._frame = _from_narwhals(frame) if _is_foreign(frame) else pd.DataFrame(frame)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"{arg('frame')} must be a DataFrame or a mapping of columns: {error}"
            ) from None
        super().__init__(self._frame.columns)

    def __len__(self) -> int:
        return len(self._frame)

    def first_values(self, name: str) -> "pd.Series[Any]":
        return self.find(name).head(SAMPLED_ROWS)

    def find(self, key: Any, argument: str = "variables") -> "pd.Series[Any]":
        place = self.place_of(key, argument)
        if isinstance(self._frame, pd.DataFrame):
            return self._frame.iloc[:, place]
        return _as_series(self._frame.get_column(self.names[place]))


def as_cross_table(cells: Any) -> Any:
    """Another library's frame as one of pandas. Having no index, it has its labels first."""
    if not _is_foreign(cells):
        return cells
    columns = Columns(cells)
    frame = pd.DataFrame({name: columns.find(name) for name in columns.names})
    first = frame.iloc[:, :1]
    is_text = not all(map(pd.api.types.is_numeric_dtype, first.dtypes))
    repeats_header = first.astype(str).isin(columns.names[1:]).to_numpy().any()
    return frame.set_index(columns.names[0]) if is_text or repeats_header else frame


def _is_foreign(frame: Any) -> bool:
    return hasattr(type(frame), "columns") and not isinstance(frame, pd.DataFrame)


def _from_narwhals(frame: Any) -> Any:
    narwhals = require("narwhals", "A frame that is not of pandas")
    wrapped = narwhals.from_native(frame)
    # All at once: a query that is run for each column may give its rows in another order.
    return wrapped.collect() if isinstance(wrapped, narwhals.LazyFrame) else wrapped


def _as_series(column: Any) -> "pd.Series[Any]":
    if column.implementation.is_pyarrow():
        # narwhals goes through NumPy, where a dictionary loses its order and its missing values.
        return column.to_native().to_pandas()
    if not column.implementation.is_polars():
        return column.to_pandas()
    # polars' own `to_pandas` needs pyarrow, and forgets that an Enum is ordered.
    categories = getattr(column.dtype, "categories", None)
    dtype = None if categories is None else pd.CategoricalDtype(list(categories), ordered=True)
    return pd.Series(column.to_numpy(), dtype=dtype)
