"""An estimator of the user's own, such as a smoothed one, as a simulation calls it."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from .._errors import InputError
from .._types import Floats
from .._wording import arg
from ..formulas.guard import Guard
from ..formulas.sums import Shape
from ..measures.estimate import MeasureEstimate
from ..measures.result import MeasureResult

Estimator = Callable[..., Any]


@dataclass(frozen=True)
class OwnEstimator:
    """The function has been given those of the measure's parameters that it takes."""

    guard: Guard
    shape: Shape

    @classmethod
    def of(cls, function: Any, truth: MeasureEstimate, varying: list[str]) -> Self:
        """`varying` names the parameters that have several values in the study."""
        guard, values = Guard(function, "estimator"), truth.setting.values
        taken = {name: value for name, value in values.items() if _takes(guard, name)}
        if ignored := [name for name in varying if name not in taken]:
            raise InputError(
                f"{arg(ignored[0])} has several values, so {arg('estimator')} must take it too."
            )
        return cls(Guard(partial(function, **taken), "estimator"), truth.data.shape)

    def __call__(self, tables: Floats) -> Floats:
        """A row of estimates and, if the function gives them, a row of standard errors."""
        by_table = [
            self._of_table(cells.reshape(self.shape).astype(np.int64)) for cells in tables.T
        ]
        rows = np.full((max(map(len, by_table)), len(by_table)), np.nan)
        for place, numbers in enumerate(by_table):
            rows[: len(numbers), place] = numbers
        return np.where(np.isinf(rows), np.nan, rows)

    def _of_table(self, counts: Any) -> list[float]:
        returned = self.guard.attempt(counts)
        if isinstance(returned, MeasureResult):
            return [returned.estimate]
        wanted = "an estimate, or that and its standard error"
        return self.guard.numbers(returned, wanted, [1, 2]).ravel().tolist()


def _takes(function: Estimator, name: str) -> bool:
    with suppress(TypeError, ValueError):
        inspect.signature(function).bind_partial(None, **{name: None})
        return True
    return False


def name_of(function: Estimator) -> str:
    """The name by which a claim knows it."""
    name = getattr(function, "__name__", "")
    if not name.replace(".", "_").isidentifier():
        raise InputError(
            "A claim finds an estimator by its name, and this one has none. Define it under a name."
        )
    return name
