"""Numbers as reports show them, and as JSON can hold them."""

import math
from typing import Any

ABSENT = "n/a"


def plain(value: float | None) -> float | None:
    """A float for strict JSON: None in the place of NaN or infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def number(value: float | None) -> str:
    """Three decimals, as in the papers, and more for a value that would look like an exact 0."""
    if value is None or math.isnan(value):
        return ABSENT
    if value and abs(value) < 0.0005:
        return f"{value:#.2g}"
    return f"{value:.3f}"


def limits(low: float = math.nan, high: float = math.nan) -> str:
    return ABSENT if math.isnan(low + high) else f"({number(low)}, {number(high)})"


class AtMost(float):
    """A Monte Carlo p-value at its floor, which only says that the true one is no larger."""


def p_value(value: float | None) -> str:
    if isinstance(value, AtMost):
        return f"≤ {math.ceil(round(1000 * value, 6)) / 1000 or 0.001:.3f}"
    return "< 0.001" if value is not None and value < 0.001 else number(value)


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def amount(value: Any) -> str:
    """A cell: a count in full, anything else to six digits."""
    return str(value) if isinstance(value, int) else f"{value:.6g}"
