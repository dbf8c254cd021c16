"""Numbers as reports show them, and as JSON can hold them."""

import math
from typing import Any

ABSENT = "n/a"


def plain(value: float | None) -> float | None:
    """A float for strict JSON: None in the place of NaN or infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def number(value: float | None, digits: int = 3) -> str:
    """Three decimals, as in the papers, and more for a value that would look like an exact 0."""
    if value is None or math.isnan(value):
        return ABSENT
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value and abs(value) < 0.5 * 10**-digits:
        return f"{value:#.2g}"
    return f"{value:.{digits}f}"


def limits(low: float = math.nan, high: float = math.nan, digits: int = 3) -> str:
    return (
        ABSENT
        if math.isnan(low) or math.isnan(high)
        else f"({number(low, digits)}, {number(high, digits)})"
    )


def freedom(df: float) -> str:
    return f"{df:,.0f}" if df % 1 == 0 else f"{df:,.1f}"


class AtMost(float):
    """A Monte Carlo p-value at its floor, which only says that the true one is no larger."""


def p_value(value: float | None) -> str:
    if isinstance(value, AtMost):
        return f"≤ {math.ceil(round(1000 * value, 6)) / 1000 or 0.001:.3f}"
    return "< 0.001" if value is not None and value < 0.001 else number(value)


def p_is(value: float | None) -> str:
    """Such as 'p = 0.012' or 'p < 0.001'."""
    text = p_value(value)
    return f"p {text}" if text[0] in "<≤" else f"p = {text}"


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def amount(value: Any) -> str:
    """A cell: a count in full, anything else to six digits."""
    return str(value) if isinstance(value, int) else f"{value:.6g}"
