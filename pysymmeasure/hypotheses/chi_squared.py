"""The terms of X² and G², and their p-value."""

from typing import Any

import numpy as np
from scipy.special import chdtrc, xlog1py

from .._types import Floats


def pearson_residuals(counts: Floats, fitted: Floats) -> Floats:
    """(n - m) / √m, and 0 where nothing is observed or fitted."""
    return (counts - fitted) / np.sqrt(np.where(fitted > 0, fitted, 1))


def deviances(counts: Floats, fitted: Floats) -> Floats:
    """Each cell's 2 [n log(n / m) - (n - m)], in a form that keeps its digits when n is near m."""
    gap = counts - fitted
    return 2 * np.maximum(0, xlog1py(counts, gap / np.where(fitted > 0, fitted, 1)) - gap)


def chi_squared_tail(statistic: float, df: int) -> float:
    """The p-value. With no degree of freedom, nothing speaks against the model."""
    return float(chdtrc(df, statistic)) if df else 1.0


def one_tail(p_values: Any, gaps: Any, alternative: str) -> Any:
    """From two-sided p-values on 1 df. "greater" is that the gap is above 0."""
    if alternative == "two-sided":
        return p_values
    is_towards = gaps > 0 if alternative == "greater" else gaps < 0
    return np.where(is_towards, p_values / 2, 1 - p_values / 2)
