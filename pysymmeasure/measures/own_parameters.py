"""The parameters of a user's function. Their values reach the function as they were given."""

import inspect
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from copy import deepcopy
from functools import wraps
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np

from .._arguments import as_list
from .._errors import InputError
from .._notes import shortened
from .._wording import arg
from .parameters import LAMBDA, Parameter
from .result import is_measure, measure_of

F = TypeVar("F", bound=Callable[..., Any])


class OwnParameter(Parameter):
    """One whose default is a number takes only numbers."""

    @property
    def continuous(self) -> bool:
        return _is_number(self.default)

    def checked(self, value: Any, n_variables: int) -> Any:
        if self.continuous and not (_is_number(value) and not math.isnan(value)):
            got = shortened(repr(value))
            raise InputError(f"{arg(self.name)} must be one number, as its default is; got {got}.")
        # A result evaluates the function again later, when the caller's array may have changed.
        return deepcopy(value) if isinstance(value, np.ndarray | list | dict) else value

    def several(self, given: Any) -> list[Any]:
        """A sequence is a grid if its items have the form of the default."""
        if self.default is not None and _depth(given) == _depth(self.default) + 1:
            return list(given)
        return [given]

    def plain(self, value: Any) -> Any:
        if _depth(value):
            return [self.plain(item) for item in value]
        value = value.item() if isinstance(value, np.generic | np.ndarray) else value
        is_finite_float = isinstance(value, float) and math.isfinite(value)
        return value if is_finite_float or isinstance(value, int | str | None) else str(value)

    def text(self, value: Any) -> str:
        return f"{float(value):.10g}" if _is_number(value) else shortened(self.plain(value))


def own_parameters(defaults: Mapping[str, Any] | None) -> tuple[Parameter, ...]:
    if defaults is None:
        return ()
    if not isinstance(defaults, Mapping) or not all(isinstance(name, str) for name in defaults):
        raise InputError('`parameters` must map names to defaults, as in {"lambda_": 1}.')
    parameters = tuple(
        OwnParameter(name, LAMBDA.symbol if name == LAMBDA.name else name, default)
        for name, default in defaults.items()
    )
    keys = [parameter.key for parameter in parameters]
    for name, key in zip(defaults, keys, strict=True):
        if name == LAMBDA.key:
            raise InputError("Python cannot pass an argument named lambda. Call it lambda_.")
        if name in ("table", "n") or key == "measure" or keys.count(key) > 1:
            raise InputError(
                f"A parameter cannot be named {name!r}, which has another use in a measure."
            )
    return parameters


def passed_on(parameters: Mapping[str, Any] | None, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The values for a measure's parameters, from a mapping and from further keywords."""
    if not isinstance(parameters, Mapping | None):
        raise InputError(f'{arg("parameters")} must map names to values, as in {{"k": 2}}.')
    if twice := [name for name in parameters or () if name in keywords]:
        raise InputError(f"The values of {arg(twice[0])} were given twice.")
    return {**(parameters or {}), **keywords}


def takes_measures(argument: str, shared: Collection[str] = ()) -> Callable[[F], F]:
    """For a function that passes its further keywords on to the measures in one `argument`.

    A keyword that both have is refused, unless it is `shared`: it could be meant for either.
    """

    def decorate(function: F) -> F:
        signature = inspect.signature(function)

        @wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            given = dict(zip(signature.parameters, arguments, strict=False)) | keywords
            if isinstance(listed := given.get(argument), Iterator):
                listed = keywords[argument] = list(listed)
            settled = {*shared, *passed_on(keywords.get("parameters"), {})}
            arguments_given = (keywords.keys() & signature.parameters.keys()) - settled
            for measure in map(measure_of, filter(is_measure, as_list(listed))):
                if both := arguments_given.intersection(measure.parameter_names):
                    raise InputError(
                        f"{arg(both.pop())} is both an argument of {function.__name__} and a "
                        f"parameter of {measure.name}. Give the measure's in {arg('parameters')}, "
                        "even if that is its default."
                    )
            return function(*arguments, **keywords)

        return cast(F, checked)

    return decorate


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _depth(value: Any) -> int:
    """0 for a single value, 1 for a vector, 2 for a matrix."""
    if isinstance(value, list | tuple | range):
        return 1 + max(map(_depth, value), default=0)
    return getattr(value, "ndim", 0)
