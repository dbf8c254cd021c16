"""The guard on every call of a user's function, for measures, models and estimators alike.

The function gets copies of arrays, so it may change them. NumPy's warnings are off, since cells can
be 0. What it returns is checked, and a message names the argument that it was given as.
"""

import inspect
import math
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from typing import Any

import numpy as np

from .._errors import InputError, UndefinedMeasureError
from .._notes import counted, shortened
from .._types import Floats
from .._wording import arg

# In the place of what a function returns, where it has no value.
NO_VALUE = object()


class Guard:
    """`role` is the argument that the function was given as.

    A measure may be undefined for a table: an arithmetic error says so, and any other keeps its
    type. A model's function must always have a value, so each of its errors is an InputError.
    """

    def __init__(self, function: Any, role: str, *, of_model: bool = False) -> None:
        if not callable(function):
            raise InputError(f"{arg(role)} must be a function; got {shown(function)}.")
        self._function, self.role, self._of_model = function, role, of_model
        try:
            self.__signature__ = inspect.signature(function)
        except (TypeError, ValueError):
            self.__signature__ = inspect.signature(lambda *arguments: None)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return self._function(*map(copy, arguments), **options)
        except Exception as error:
            if not self._of_model:
                raise
            raise InputError(self._cause(error, arguments, options)) from error

    def _cause(self, error: Exception, arguments: Any, options: Any) -> str:
        try:
            self.__signature__.bind(*arguments, **options)
        except TypeError:
            positions = f"{counted(len(arguments), 'array')} of positions here"
            positions += f", and by name {', '.join(options)}" if options else ""
            kinds = {"terms": positions, "link": "a share", "free": "the table's shape"}
            given = kinds.get(self.role, "the probabilities")
            return f"{arg(self.role)} is given {given}, and it takes {self.__signature__}."
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return f"{arg(self.role)} failed. {kind}{error}"

    def attempt(self, argument: Any, otherwise: Any = math.nan) -> Any:
        """What the function returns, or `otherwise` where it has no value."""
        try:
            return self(argument)
        except (ArithmeticError, UndefinedMeasureError):
            return otherwise

    def numbers(self, returned: Any, wanted: str, sizes: Container[int] | None = None) -> Floats:
        """`wanted` says in words what it must return, and `sizes` how many numbers that may be."""
        with suppress(ValueError):
            values = np.asarray(returned)
            if values.dtype.kind in "fiu" and (sizes is None or values.size in sizes):
                return values.astype(float)
        raise self.refusal(returned, wanted)

    def refusal(self, returned: Any, wanted: str) -> InputError:
        return InputError(f"{arg(self.role)} must return {wanted}; got {shown(returned)}.")


class OfOwnTables:
    """From tables along the first axis to a row of values for each, of one length throughout."""

    def __init__(self, guard: Guard, *, vectorized: bool, one_number: bool = False) -> None:
        self._guard, self.vectorized, self._one_number = guard, vectorized, one_number
        self._row_length: int | None = None
        self._most_checked = 1

    def __call__(self, tables: Floats) -> Floats:
        if self.vectorized and len(tables) > 1:
            returned = self._guard.attempt(tables, NO_VALUE)
            if returned is not NO_VALUE:
                return self._together(tables, returned)
        return np.array([self._alone(table) for table in tables])

    def _alone(self, table: Floats) -> Floats:
        returned = self._guard.attempt(table[np.newaxis] if self.vectorized else table)
        if self._one_number:
            return self._guard.numbers(returned, "one number for a table", [1]).ravel()
        row = self._guard.numbers(returned, "numbers").ravel()
        self._check_length(len(row))
        return row

    def _together(self, tables: Floats, returned: Any) -> Floats:
        count, each = len(tables), "one number" if self._one_number else "a row"
        wanted = f"{each} for each of {count} tables, as it is vectorized"
        values = self._guard.numbers(returned, wanted, [count] if self._one_number else None)
        if not self._one_number and values.shape[:1] != (count,):
            raise self._guard.refusal(returned, wanted)
        rows = values.reshape(count, -1)
        self._check_length(rows.shape[1])
        if count > self._most_checked:
            alone = self._alone(tables[-1])
            if not np.allclose(rows[-1], alone, rtol=1e-7, atol=1e-12, equal_nan=True):
                raise InputError(
                    f"{arg(self._guard.role)} gives other values for a table alone than among "
                    f"others. With {arg('vectorized')}, it must not sum over the first axis."
                )
            self._most_checked = count
        return rows

    def _check_length(self, length: int) -> None:
        if length == 0:
            raise InputError(f"{arg(self._guard.role)} gives no values.")
        if self._row_length not in (None, length):
            raise InputError(
                f"{arg(self._guard.role)} gives {self._row_length} values for one table and "
                f"{length} for another."
            )
        self._row_length = length


class OfOwnShares:
    """From shares to a value for each. The function gets them all at once if that gives the same.

    That is tried on `trial_shares`, whose values are kept as `trial_values`.
    """

    def __init__(self, guard: Guard, trial_shares: Floats) -> None:
        self._guard, self._takes_arrays = guard, False
        self.trial_values = singly = self(trial_shares)
        with suppress(Exception):
            together = guard.numbers(guard(trial_shares), "numbers")
            self._takes_arrays = together.shape == singly.shape and np.allclose(together, singly)

    def __call__(self, shares: Floats) -> Floats:
        guard, wanted = self._guard, "one number for a share"
        if self._takes_arrays and len(shares):
            returned = guard.attempt(shares, NO_VALUE)
            if returned is not NO_VALUE:
                return guard.numbers(returned, wanted, [len(shares)]).ravel()
        return np.array([guard.numbers(guard.attempt(x), wanted, [1]).item() for x in shares])


@contextmanager
def naming(measure: str) -> Iterator[None]:
    """Within this block, an error says which measure it is from. It keeps its type."""
    try:
        yield
    except Exception as error:
        place = f"In the measure {measure!r}"
        if measure and place not in str(error):
            if error.args == (str(error),):
                error.args = (f"{place}: {error}",)
            else:
                error.add_note(f"{place}.")
        raise


def shown(value: Any) -> str:
    """Any object, on one short line."""
    return shortened(" ".join(repr(value).split()))
