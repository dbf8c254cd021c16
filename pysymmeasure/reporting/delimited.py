"""Frames as CSV that a spreadsheet can open safely."""

from typing import Any

import pandas as pd


def render_csv(frame: pd.DataFrame) -> str:
    """Write every digit of the numbers."""
    return for_spreadsheets(frame).to_csv(index=False, lineterminator="\n")


def for_spreadsheets(frame: pd.DataFrame) -> pd.DataFrame:
    """A plain frame, in which text that would run as a formula has a leading quote."""
    safe = pd.DataFrame(frame).rename(index=_as_text, columns=_as_text)
    return safe.apply(_as_texts)


def _as_texts(column: "pd.Series[Any]") -> "pd.Series[Any]":
    return column if column.dtype.kind in "biuf" else column.astype(object).map(_as_text)


def _as_text(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
