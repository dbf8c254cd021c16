"""The interval methods by name, and the one that we recommend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from .._arguments import one_of, whole_number, written_seed
from .._errors import InputError
from .._types import Floats, Seed
from .._wording import arg
from .bootstrap import Bootstrap
from .inversion import Inversion
from .joint import Joint
from .samples import Estimate
from .score import Score
from .uncertainty import Difference, Method, Uncertainty, tail_of
from .wald import Wald

MethodName: TypeAlias = Literal["recommended", "wald", "score", "inversion", "bootstrap"]
N_RESAMPLES, MOST_RESAMPLES = 1999, 10**7
DEFAULT_SEED = 1
WALD, SCORE = Wald(0, 0), Score(0, 0)
# Of the intervals that a row holds, a figure or a sentence takes the first of these.
BEST_FIRST = (Score.name, Inversion.name, Bootstrap.name, Wald.name)


@dataclass(frozen=True)
class Recommended(Method):
    """The score interval where there is one, else inversion wherever it is offered, else Wald's.

    The rule is our own. It does not look at the counts. One that did would take Wald's interval
    just when a sample happens to look regular, and that is when it misses.
    """

    level: float = 0.95
    # One to use, that may have solved some estimates already.
    inversion: Method | None = None
    name = title = "recommended"

    @cached_property
    def _inversion(self) -> Method:
        return self.inversion or method_named(
            Inversion.name, self.level, self.n_resamples, self.seed
        )

    def chosen_for(self, *estimates: Estimate) -> Method:
        if not any(map(SCORE.why_not, estimates)):
            return SCORE
        return WALD if any(map(Inversion(0, 0).why_not, estimates)) else self._inversion

    def why_not(self, estimate: Estimate) -> None:
        return None

    def of(self, estimate: Estimate) -> Uncertainty:
        return self.chosen_for(estimate).of(estimate)

    def of_difference(self, both: Joint) -> Difference:
        return self.chosen_for(*both.estimates).of_difference(both)

    def limits_of_batch(
        self, estimate: Estimate, tables: Floats, n: int, seeds: Sequence[int], tail: float
    ) -> Floats:
        return self.chosen_for(estimate).limits_of_batch(estimate, tables, n, seeds, tail)


METHODS: dict[str, type[Method]] = {
    kind.name: kind for kind in (Wald, Inversion, Bootstrap, Score, Recommended)
}


def least_resamples(level: float) -> int:
    """The fewest B with 1 / (B + 1) at most the tail. The factor allows for rounding in that."""
    return math.ceil(1 / tail_of(level) * (1 - 1e-9)) - 1


def method_named(name: str, level: float, n_resamples: int, rng: Seed) -> Method:
    """The method, with enough resamples to see the tails of this level."""
    kind = METHODS[one_of(name, "method", METHODS)]
    if not kind.resamples:
        return kind(0, 0)
    count = whole_number(n_resamples, "n_resamples", most=MOST_RESAMPLES)
    if kind is Recommended:
        # Whether anything is drawn is not yet known.
        return Recommended(count, DEFAULT_SEED if rng is None else rng, level)  # type: ignore[arg-type]
    if count < (least := least_resamples(level)):
        raise InputError(
            f"At a confidence level of {level:.10g}, {arg('n_resamples')} must be at least "
            f"{least:,}, and is better at 50 times that; got {count:,}."
        )
    rng = DEFAULT_SEED if rng is None else rng
    return replace(kind.seeded(count, rng), given_seed=written_seed(rng))
