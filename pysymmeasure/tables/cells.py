"""Checking the numbers in an array of cells."""

from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import shortened
from .._types import Floats
from .._wording import arg
from .labels import R_INTEGER_NA
from .limits import MAX_VALUE

CellNamer = Callable[[tuple[int, ...]], str]


def by_position(index: tuple[int, ...]) -> str:
    """Name a cell in words that mean the same in Python and in R."""
    if len(index) == 2:
        return f"The cell in row {index[0] + 1}, column {index[1] + 1}"
    return f"The cell at position ({', '.join(str(i + 1) for i in index)}), counting from 1,"


def as_array(cells: Any, name: str) -> np.ndarray[Any, Any]:
    """Return an array without copying one that is already there."""
    if isinstance(cells, np.ma.MaskedArray) and np.ma.is_masked(cells):
        raise InputError(
            f"{arg(name)} has masked cells. Fill them first, with 0 if they are empty."
        )
    if hasattr(cells, "toarray"):
        cells = cells.toarray()
    try:
        array = np.asarray(cells)
    except ValueError:
        raise InputError(f"The rows of {arg(name)} have different lengths.") from None
    if array.ndim == 0:
        hint = " To read a file, use read_table." if isinstance(cells, str) else ""
        raise InputError(
            f"{arg(name)} must be a nested list, an array, a cross-table DataFrame or a Table; got "
            f"{type(cells).__name__}.{hint}"
        )
    # One text among numbers turns them all into text, which would hide the faulty cell.
    return np.asarray(cells, dtype=object) if array.dtype.kind in "US" else array


def as_floats(array: np.ndarray[Any, Any], name_cell: CellNamer) -> Floats:
    """Return a row-major float copy, with NaN for what is missing."""
    if array.dtype.kind in "iuf":
        with np.errstate(over="ignore"):
            return np.array(array, dtype=np.float64, order="C")
    values = np.empty(array.shape)
    for index, value in np.ndenumerate(array):
        if value is None or value is pd.NA:
            values[index] = np.nan
        elif isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64):
            values[index] = float(Decimal(value) if isinstance(value, int) else value)
        else:
            raise InputError(
                f"{name_cell(index)} is {shortened(value)!r}, not a number. For data with one "
                "row per subject or per cell, use Table.from_records."
            )
    return values


def check_values(values: Floats, name_cell: CellNamer) -> None:
    """Refuse the first value that is negative, missing, or too large to add up."""
    if values.size == 0 or (values.min() >= 0 and values.max() <= MAX_VALUE):
        return
    faulty = ~(values >= 0) | (values > MAX_VALUE)
    index = tuple(int(i) for i in np.unravel_index(faulty.argmax(), values.shape))
    value = values[index]
    if value == R_INTEGER_NA:
        fault = "missing (R's integer NA)"
    elif np.isnan(value):
        fault = "missing (NaN)"
    elif MAX_VALUE < value < np.inf:
        raise InputError(f"{name_cell(index)} is above {MAX_VALUE:g}. Scale the values down.")
    else:
        fault = "infinite" if np.isinf(value) else f"negative ({value:g})"
    raise InputError(f"{name_cell(index)} is {fault}. It must be a finite number, 0 or more.")
