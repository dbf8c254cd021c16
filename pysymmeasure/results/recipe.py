"""How a result was made, so that claims and R's saved objects can make it again."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from .._types import Record

R = TypeVar("R")


class Recipe(NamedTuple):
    """A kind of result, and the arguments of that kind's function.

    `inputs` are the positional ones: tables, measures, and other results or their recipes.
    """

    kind: str
    inputs: Sequence[Any]
    options: Record


def made_of(result: R, kind: str, /, *inputs: Any, **options: Any) -> R:
    object.__setattr__(result, "_recipe", Recipe(kind, inputs, options))
    return result


def recipe_of(result: Any) -> Recipe:
    assert isinstance(result._recipe, Recipe)
    return result._recipe
