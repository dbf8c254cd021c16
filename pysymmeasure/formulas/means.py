"""Weighted means of the pairs' scores."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._notes import Note
from .._types import Floats


class Mean(ABC):
    """A mean of the scores ω, with weights w in proportion to the pairs' totals."""

    # Whether one score of 0 makes it 0. Such a mean is never above the arithmetic one.
    zero_at_a_tie: ClassVar[bool] = False

    @abstractmethod
    def __call__(self, scores: Floats, totals: Floats) -> Floats: ...

    @abstractmethod
    def responses(self, mean: Floats, scores: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Its derivatives in a pair's weight and in its imbalance u, both per unit of weight."""

    @abstractmethod
    def contributions(self, scores: Floats, weights: Floats) -> Floats:
        """Each pair's part in the mean."""

    def of_equal_scores(self, score: Any) -> Any:
        """Its value when every pair has this score."""
        return score

    def notes(self, first: Floats, second: Floats) -> list[Note]:
        """What to say of a table whose pairs with data have these sides."""
        return []


@dataclass(frozen=True)
class Arithmetic(Mean):
    """Σ w ω. The contributions add up to it."""

    def __call__(self, scores: Floats, totals: Floats) -> Floats:
        return (totals * scores).sum(axis=0) / totals.sum(axis=0)

    def responses(self, mean: Floats, scores: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        return scores - mean, slopes

    def contributions(self, scores: Floats, weights: Floats) -> Floats:
        return weights * scores


@dataclass(frozen=True)
class Geometric(Mean):
    """Π ω^w. The contributions multiply to it. At 0 it has no gradient."""

    zero_at_a_tie = True

    def __call__(self, scores: Floats, totals: Floats) -> Floats:
        logs = np.log(np.where(totals > 0, scores, 1))
        return np.exp(Arithmetic()(logs, totals))

    def responses(self, mean: Floats, scores: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        # While the mean is positive, only empty pairs score 0, and their cells hold nothing.
        scores = np.where(scores > 0, scores, 1)
        return mean * (np.log(scores) - np.log(mean)), mean * slopes / scores

    def contributions(self, scores: Floats, weights: Floats) -> Floats:
        return scores**weights


@dataclass(frozen=True)
class Harmonic(Mean):
    """1 / Σ (w / ω). The contributions divide it as the terms divide the sum."""

    zero_at_a_tie = True

    def __call__(self, scores: Floats, totals: Floats) -> Floats:
        return 1 / Arithmetic()(1 / np.where(totals > 0, scores, 1), totals)

    def responses(self, mean: Floats, scores: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        ratios = np.where(mean > 0, mean, np.nan) / np.where(scores > 0, scores, 1)
        return mean * (1 - ratios), ratios * ratios * slopes

    def contributions(self, scores: Floats, weights: Floats) -> Floats:
        with np.errstate(all="ignore"):
            mean = self(scores, weights)
        return mean * weights * mean / np.where(scores > 0, scores, 1)
