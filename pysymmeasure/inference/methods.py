"""The interval methods by name."""

import math
from dataclasses import replace
from typing import Literal, TypeAlias

from .._arguments import known_seed, one_of, whole_number, written_seed
from .._errors import InputError
from .._types import Seed
from .._wording import arg
from .bootstrap import Bootstrap
from .inversion import Inversion
from .uncertainty import Method, tail_of
from .wald import Wald

MethodName: TypeAlias = Literal["wald", "inversion", "bootstrap"]
METHODS: dict[str, type[Method]] = {kind.name: kind for kind in (Wald, Inversion, Bootstrap)}
BEST_FIRST = (Inversion.name, Bootstrap.name, Wald.name)
N_RESAMPLES, MOST_RESAMPLES = 1999, 10**7
WALD = Wald(0, 0)


def least_resamples(level: float) -> int:
    return math.ceil(1 / tail_of(level) * (1 - 1e-9)) - 1


def method_named(name: str, level: float, n_resamples: int, rng: Seed) -> Method:
    """The method, with enough resamples to see the tails of this level."""
    kind = METHODS[one_of(name, "method", METHODS)]
    if not kind.resamples:
        return WALD
    count = whole_number(n_resamples, "n_resamples", most=MOST_RESAMPLES)
    if count < (least := least_resamples(level)):
        raise InputError(
            f"At a confidence level of {level:.10g}, {arg('n_resamples')} must be at least "
            f"{least:,}, and is better at 50 times that; got {count:,}."
        )
    rng = known_seed(rng)
    return replace(kind.seeded(count, rng), given_seed=written_seed(rng))
