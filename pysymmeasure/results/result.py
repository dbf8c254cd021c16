"""What every result does with its rows."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

import pandas as pd

from .._types import Record
from ..reporting.reportable import Reportable
from .forms import frame_of, records_of
from .recipe import Recipe
from .row import Row

F = TypeVar("F", bound=Callable[..., Any])


class Result(Reportable):
    """A new kind needs its rows and its blocks. Frames, JSON, claims and R's object follow."""

    _recipe: Recipe | None = None

    @abstractmethod
    def _rows(self, components: bool) -> Sequence[Row]:
        """With `components`, each measure is followed by those, and a fit by its coefficients."""

    def to_frame(self, *, components: bool = False) -> pd.DataFrame:
        """Return the rows. `components` adds those of a measure, or a fit's coefficients."""
        return frame_of(self._rows(components))

    def to_dict(self) -> Record:
        """Return plain values for strict JSON. A number that is not finite becomes None."""
        return records_of(self._rows(components=True))[0]


def rows_of(result: Result, *, components: bool = True) -> Sequence[Row]:
    return result._rows(components)


def kept(method: F) -> F:
    """Like `cached_property`, for a method with arguments. Rows are made once, when needed."""

    @wraps(method)
    def remembered(self: object, *arguments: object) -> Any:
        memory = vars(self).setdefault(f"_kept_{method.__name__}", {})
        if arguments not in memory:
            memory[arguments] = method(self, *arguments)
        return memory[arguments]

    return cast(F, remembered)
