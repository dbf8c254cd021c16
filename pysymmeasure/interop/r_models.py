"""Models that were defined in R."""

import inspect
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Record
from ..models.catalogue import built_in_model
from ..models.declaration import Model
from ..models.user_defined import define_model, loglinear_model, orbit_model, pair_model
from .conversion import measure_from


def model_from(spec: Any) -> Model | str:
    """A model's name, or the arguments of the function that its `kind` stands for."""
    if not isinstance(spec, dict):
        return spec
    arguments = dict(spec)
    kind, identity = arguments.pop("kind"), arguments.pop("identity")
    if kind == "built_in":
        return built_in_model(**arguments)
    for role in ("terms", "function", "link", "pairs", "offset", "free"):
        given = arguments.get(role)
        if isinstance(given, dict) and "callback" in given:
            arguments[role] = (_Terms if role == "terms" else _InR)(**given)
        elif role == "pairs" and role in arguments:
            arguments[role] = measure_from(given)
    makers: Record = {"pair": pair_model, "loglinear": loglinear_model, "function": define_model}
    makers["orbit"] = orbit_model
    return replace(makers[kind](**arguments), identity=identity)


class _InR:
    """An R function. `options` has those of a model that it takes, with their defaults."""

    def __init__(self, callback: Any, options: Record) -> None:
        self._callback, parameter = callback, inspect.Parameter
        named = [
            parameter(name, parameter.KEYWORD_ONLY, default=value)
            for name, value in options.items()
        ]
        self.__signature__ = inspect.Signature(
            [parameter("arguments", parameter.VAR_POSITIONAL), *named]
        )

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        returned = self._callback(*(np.array(x, float, ndmin=1) for x in arguments), **options)
        if isinstance(returned, dict) and "failed_" in returned:
            raise InputError(returned["failed_"])
        return returned

    def __reduce__(self) -> NoReturn:
        raise InputError(
            "`workers` must be 1 for a function of your own that is not linear, because other "
            "processes cannot call R."
        )


class _Terms(_InR):
    """R sends a list of terms. Each has a name, values, and the names of any columns."""

    def __call__(self, *arguments: Any, **options: Any) -> Record:
        terms = {}
        for term in super().__call__(*arguments, **options):
            values, columns = term["values"], term["columns"]
            terms[term["name"]] = pd.DataFrame(values, columns=columns) if columns else values
        return terms
