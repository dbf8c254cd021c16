"""The numbers that implementations are compared on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pysymmeasure as psm


class Outcome(NamedTuple):
    estimate: float
    standard_error: float
    low: float = float("nan")
    high: float = float("nan")


def in_python(name: str, cells: Any, level: float = 0.95, **parameters: Any) -> list[Outcome]:
    """The measure and then its components, with the papers' interval."""
    result = getattr(psm, name)(cells, **parameters)
    return [
        Outcome(part.estimate, part.standard_error, *part.confidence_interval(level, method="wald"))
        for part in (result, *result.components.values())
    ]


def unless_undefined(
    compute: Callable[..., list[Outcome]], *arguments: Any, **parameters: Any
) -> list[Outcome] | None:
    try:
        return compute(*arguments, **parameters)
    except psm.UndefinedMeasureError:
        return None
