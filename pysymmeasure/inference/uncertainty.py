"""The one interface of the Wald, bootstrap and inversion methods."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import ndtr, stdtrit

from .._arguments import generator
from .._errors import NotApplicableError
from .._notes import Note
from .._types import Floats, Seed
from .joint import Joint
from .samples import Estimate

# A resampled p-value is found to this ratio.
RESOLUTION = 1.02


def tail_of(level: float) -> float:
    """What a two-sided interval leaves out on each side."""
    return (1 - level) / 2


def normal_tail(tail: float, df: float) -> float:
    """The tail at which the normal quantile is that of Student's t at `tail`."""
    return tail if math.isinf(df) else float(ndtr(stdtrit(df, tail)))


class Uncertainty(ABC):
    """What a method has found out about one quantity: its limits at any level."""

    @property
    def median(self) -> float | None:
        """The median-unbiased estimate, if the method has one."""
        return None

    @abstractmethod
    def limits(self, tail: float) -> tuple[float, float]:
        """The limits that each leave out `tail`."""

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        """The notes on those limits. `known` holds the notes of the estimates."""
        return []


class Difference(Uncertainty):
    """The same for the difference of two estimates."""

    @abstractmethod
    def p_value(self, tail: float) -> float:
        """For no difference. It is at most twice `tail` just when the limits exclude 0."""

    @property
    def least_p_value(self) -> float:
        """A p-value of this size only says that the true one is no larger."""
        return -math.inf


@dataclass(frozen=True)
class Method(ABC):
    """A way to get intervals. With a whole number as `seed`, each use gives the same ones."""

    n_resamples: int
    seed: int | np.random.Generator
    # The user's seed, if it was a number.
    given_seed: int | None = field(default=None, kw_only=True)

    name: ClassVar[str]
    title: ClassVar[str]
    resamples: ClassVar[bool] = True
    has_median: ClassVar[bool] = False

    @classmethod
    def seeded(cls, n_resamples: int, rng: Seed) -> Self:
        source = generator(rng)
        return cls(n_resamples, int(rng) if isinstance(rng, int | float) else source)

    @abstractmethod
    def of(self, estimate: Estimate) -> Uncertainty: ...

    @abstractmethod
    def of_difference(self, both: Joint) -> Difference:
        """For the first of two estimates less the second."""

    def why_not(self, estimate: Estimate) -> str | None:
        """Why the method is not valid, or not practical, for this estimate."""
        return estimate.sample.why_not_resampled() if self.resamples else None

    def check(self, *estimates: Estimate) -> None:
        for estimate in estimates:
            if reason := self.why_not(estimate):
                sound = all(own.standard_error > 0 and not own.doubt for own in estimates)
                advice = ' Use the "wald" method.' * sound
                raise NotApplicableError(f"The {self.name} method cannot be used. {reason}{advice}")

    def limits_of_batch(
        self, estimate: Estimate, tables: Floats, n: int, seeds: Sequence[int], tail: float
    ) -> Floats:
        """A row of lower and one of upper limits, for a column per table."""
        limits = [
            replace(self, seed=seed).of(estimate.of_counts(cells, n)).limits(tail)
            for cells, seed in zip(tables.T, seeds, strict=True)
        ]
        return np.reshape(limits, (-1, 2)).T


def matching_p_value(
    excludes_zero: Callable[[float], bool], tail: float, n_resamples: int
) -> float:
    """Twice the smallest tail at which an interval excludes 0, as far as the resamples can tell.

    The search first splits at `tail`, so the p-value always agrees with the interval at that level.
    """
    least = min(tail, 1 / (n_resamples + 1))
    inside, outside = (least, tail) if excludes_zero(tail) else (tail, 0.5)
    if inside == least and excludes_zero(least):
        return 2 * least
    while outside > inside * RESOLUTION:
        middle = math.sqrt(inside * outside)
        inside, outside = (inside, middle) if excludes_zero(middle) else (middle, outside)
    # An interval that just excludes 0 must not get a p-value that rounds up to the level.
    return 2 * (math.sqrt(inside * outside) if outside <= tail else outside)
