"""Populations for simulation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, owens_t

from .._arguments import as_list, real_number
from .._errors import InputError
from .._types import Floats
from ..tables.table import Table


def bivariate_normal(
    cutpoints: ArrayLike | Sequence[ArrayLike],
    *,
    means: ArrayLike = (0, 0),
    variances: ArrayLike = (1, 1),
    correlation: float = 0.0,
) -> Table:
    """Return the cell probabilities of a bivariate normal distribution cut into categories.

    Parameters
    ----------
    cutpoints : increasing numbers, or one such sequence for each variable
    means, variances : two numbers each
    correlation : float, strictly between -1 and 1

    Examples
    --------
    >>> bivariate_normal([0], correlation=0.5).to_array().round(4).tolist()
    [[0.3333, 0.1667], [0.1667, 0.3333]]
    """
    rho = real_number(correlation, "correlation")
    if not -1 < rho < 1:
        raise InputError(f"correlation must lie strictly between -1 and 1; got {rho:g}.")
    centres, spreads = _two(means, "means"), _two(variances, "variances")
    if min(spreads) <= 0:
        raise InputError("variances must be positive.")
    cuts = as_list(cutpoints)
    each = (
        cuts if len(cuts) == 2 and any(as_list(item) != [item] for item in cuts) else [cuts, cuts]
    )
    x, y = (
        (_increasing(own) - centre) / np.sqrt(spread)
        for own, centre, spread in zip(each, centres, spreads, strict=True)
    )
    below = np.zeros((len(x) + 2, len(y) + 2))
    below[1:-1, 1:-1] = _joint_distribution(x[:, np.newaxis], y, rho)
    below[1:-1, -1], below[-1, 1:-1], below[-1, -1] = ndtr(x), ndtr(y), 1
    cells = np.maximum(np.diff(np.diff(below, axis=0), axis=1), 0)
    if np.array_equal(x, y):
        # Rounding must not break ties, to which the geometric mean is sensitive.
        cells = (cells + cells.T) / 2
    return Table(cells)


def _two(values: Any, name: str) -> list[float]:
    numbers = [real_number(value, name) for value in as_list(values)]
    if len(numbers) != 2:
        raise InputError(f"{name} must be two numbers, one for each variable.")
    return numbers


def _increasing(values: Any) -> Floats:
    cuts = np.array([real_number(value, "cutpoints") for value in as_list(values)])
    if len(cuts) == 0 or (np.diff(cuts) <= 0).any():
        raise InputError("cutpoints must be one or more numbers in increasing order.")
    return cuts


def _joint_distribution(x: Floats, y: Floats, rho: float) -> Floats:
    """P(X ≤ x, Y ≤ y) for standard normals, by Owen's T function, which needs no sampling."""
    # The formula divides by x and y, and is continuous at 0.
    x, y = (np.where(np.abs(z) < 1e-100, 1e-100, z) for z in (x, y))
    root = np.sqrt(1 - rho * rho)
    tails = owens_t(x, (y / x - rho) / root) + owens_t(y, (x / y - rho) / root)
    return (ndtr(x) + ndtr(y)) / 2 - tails - np.where(x * y < 0, 0.5, 0)
