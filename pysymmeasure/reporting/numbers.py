"""Numbers as reports show them, and as JSON can hold them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

ABSENT = "n/a"
# A small value that would need more decimals is written with an exponent.
MOST_SMALL_DECIMALS = 7
# In a typeset table, a value below this is printed as 0.
ROUNDING_ERROR = 1e-12
_TYPESET: ContextVar[tuple[bool, int | None]] = ContextVar("typeset", default=(False, None))


def plain(value: float | None) -> float | None:
    """A float for strict JSON: None in the place of NaN or infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


@contextmanager
def typeset(digits: int | None) -> Iterator[None]:
    """Within this block every number has `digits` decimals, if that is given."""
    token = _TYPESET.set((True, digits))
    try:
        yield
    finally:
        _TYPESET.reset(token)


def number(value: float | None, usual: int = 3) -> str:
    """Three decimals, as in the papers, and more for a value that would look like an exact 0."""
    is_typeset, asked = _TYPESET.get()
    digits = usual if asked is None else asked
    if value is None or math.isnan(value):
        return ABSENT
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounds_to_zero = value != 0 and abs(value) < 0.5 * 10**-digits
    if rounds_to_zero and asked is None and not (is_typeset and abs(value) < ROUNDING_ERROR):
        places = 1 - math.floor(math.log10(abs(value)))
        return f"{value:.{places}f}" if places <= MOST_SMALL_DECIMALS else f"{value:#.2g}"
    return f"{value:z.{digits}f}"


def limits(low: float = math.nan, high: float = math.nan, usual: int = 3) -> str:
    if math.isnan(low) or math.isnan(high):
        return ABSENT
    return f"({number(low, usual)}, {number(high, usual)})"


def freedom(df: float) -> str:
    return f"{df:,.0f}" if df % 1 == 0 else f"{df:,.1f}"


class AtMost(float):
    """A Monte Carlo p-value at its floor, which only says that the true one is no larger."""


def p_value(value: float | None) -> str:
    digits = max(_TYPESET.get()[1] or 3, 2)
    unit = 10.0**-digits
    # A bound is rounded up, but not for the rounding error of the division.
    if isinstance(value, AtMost) and (units := round(value / unit, 6)) >= 1:
        return f"≤ {math.ceil(units) * unit:.{digits}f}"
    if value is None or math.isnan(value):
        return ABSENT
    return f"< {unit:.{digits}f}" if value < unit else f"{value:.{digits}f}"


def p_is(value: float | None) -> str:
    """Such as 'p = 0.012' or 'p < 0.001'."""
    text = p_value(value)
    return f"p {text}" if text[0] in "<≤" else f"p = {text}"


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def amount(value: Any) -> str:
    """A cell: a count in full, anything else to six digits."""
    return str(value) if isinstance(value, int) else f"{value:.6g}"
