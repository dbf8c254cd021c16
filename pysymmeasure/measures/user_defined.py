"""Measures that users define."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._types import Floats, Record
from .._wording import arg
from ..formulas.numerical import NumericalStatistic
from ..formulas.statistic import Range
from ..formulas.sums import Shape
from ..tables.table import TableLike
from .catalogue import MEASURES
from .declaration import Measure
from .result import MeasureFunction, MeasureResult, computes, estimate


@dataclass(frozen=True, kw_only=True)
class FunctionMeasure(Measure):
    function: Callable[[Floats], Any]
    parameters = ()
    range = Range()

    def statistic(self, shape: Shape, values: Record) -> NumericalStatistic:
        return NumericalStatistic(self.function, shape)


def define_measure(
    function: Callable[[Floats], Any],
    *,
    name: str,
    square: bool | None = None,
    ordered: bool = True,
) -> MeasureFunction:
    """Make a measure from a function of the cell probabilities.

    The measure takes a table, and `n`, like any other. Its standard error comes from numerical
    differentiation. It has Wald and bootstrap intervals, and works in `analyze`, `evaluate_batch`,
    `compare_measures` and `simulate_measure`.

    Parameters
    ----------
    function : callable
        Takes an array in the table's shape that adds up to 1, and returns a number. NaN, infinity
        or an ArithmeticError means that the measure is undefined there. Cells can be 0.
    name : str
    square : bool, optional
        Whether rows are matched to columns by label. By default they are, if they share a label.
    ordered : bool, default True
        Whether the value depends on the order of the categories. If so, a table whose order is
        unknown is refused.

    Examples
    --------
    >>> agreement = define_measure(lambda p: p.trace(), name="agreement")
    >>> result = agreement([[40, 10], [10, 40]])
    >>> round(result.estimate, 6), round(result.standard_error, 6)
    (0.8, 0.04)
    """
    if not callable(function):
        raise InputError(f"{arg('function')} must be a function of the cell probabilities.")
    if not isinstance(name, str) or not name.strip():
        raise InputError("`name` must be text, and not empty.")
    if name in MEASURES:
        raise InputError(f"`name` is {name!r}, which is one of this package's. Choose another.")
    square = None if square is None else bool(square)
    declared = FunctionMeasure(title=name, square=square, ordered=bool(ordered), function=function)

    def measure(table: TableLike, *, n: int | None = None) -> MeasureResult:
        return estimate(measure, table, n)

    measure.__name__ = measure.__qualname__ = name
    measure.__doc__ = function.__doc__
    return computes(declared)(measure)
