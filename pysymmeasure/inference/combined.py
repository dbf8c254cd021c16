"""The interval of a difference, or of any weighted sum, from the intervals of its estimates.

This is the method of variance estimates recovery, MOVER (Zou and Donner, 2008): the distances to
the limits combine as standard errors would. How it treats the ends of the range and an estimated
correlation is our own.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._notes import Note
from .._types import Bools, Floats
from .joint import Joint
from .samples import Estimate
from .uncertainty import NO_FLOOR, Difference, Uncertainty, matching_p_value

# A correlation is lowered as by this many more subjects, whose two values are unrelated.
UNRELATED_SUBJECTS = 3
DIFFERENCE = np.array([1.0, -1.0])


class OneSided(Uncertainty):
    """Limits that can be asked for one at a time. They lie around `centre`, within a range."""

    lowest: float
    highest: float
    # How near to 0 a limit is taken, in standard errors, to find the p-value of a difference.
    resolution: float

    @property
    @abstractmethod
    def centre(self) -> float: ...

    @property
    def least_tail(self) -> float:
        """The smallest that its limits can tell from 0."""
        return NO_FLOOR

    @abstractmethod
    def low(self, tail: float) -> float: ...

    @abstractmethod
    def high(self, tail: float) -> float: ...

    def doubts(self) -> list[Note]:
        """`doubt` as a note."""
        return []

    def limits(self, tail: float) -> tuple[float, float]:
        return self.low(tail), self.high(tail)


@dataclass(frozen=True, eq=False)
class CombinedLimits(Difference):
    """For a weighted sum. `correlations` are those of its terms, each with its weight's sign."""

    parts: Sequence[OneSided]
    weights: Floats
    correlations: Floats

    @classmethod
    def of(
        cls, joint: Joint, parts: Sequence[OneSided], weights: Floats = DIFFERENCE
    ) -> "CombinedLimits":
        """Only a correlation that narrows the interval is lowered, and one not known is 1."""
        signs = np.sign(np.outer(weights, weights))
        correlations = signs * joint.correlations
        cautious = np.where(correlations < 0, signs * lowered_correlations(joint), correlations)
        return cls(parts, weights, np.nan_to_num(cautious, nan=1))

    @property
    def _centre(self) -> float:
        return float(self.weights @ [part.centre for part in self.parts])

    @property
    def median(self) -> float | None:
        return None if all(part.median is None for part in self.parts) else self._centre

    def low(self, tail: float, sign: float = 1) -> float:
        """The lower limit of the sum times `sign`."""
        weights, distances, is_cut = sign * self.weights, [], []
        for part, weight in zip(self.parts, weights, strict=True):
            limit = part.low(tail) if weight > 0 else part.high(tail)
            distances.append(weight * (part.centre - limit))
            is_cut.append(limit == (part.lowest if weight > 0 else part.highest))
        margin = combined_margin(np.array(distances), np.array(is_cut), self.correlations)
        return sign * self._centre - float(margin)

    def limits(self, tail: float) -> tuple[float, float]:
        return self.low(tail), 0.0 - self.low(tail, -1)

    @property
    def least_p_value(self) -> float:
        return 2 * max(part.least_tail for part in self.parts)

    @property
    def doubt(self) -> str | None:
        return next(filter(None, (part.doubt for part in self.parts)), None)

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        notes = next(filter(None, (part.doubts() for part in self.parts)), [])
        if np.triu(self.correlations, 1).any() and any(
            part.low(tail) == part.lowest or part.high(tail) == part.highest for part in self.parts
        ):
            message = (
                "One estimate's interval reaches the end of its range, so the correlation could "
                "not be used for both limits. The interval is wider than it need be."
            )
            notes = [*notes, Note("conservative_interval", message)]
        return notes

    def p_value(self, tail: float) -> float:
        sign = math.copysign(1, self._centre)
        return matching_p_value(
            lambda tried: self.low(tried, sign),
            abs(self._centre),
            tail,
            self.least_p_value / 2,
            max(part.resolution for part in self.parts),
        )


def combined_margin(distances: Floats, is_cut: Bools, correlations: Floats) -> Floats:
    """From the terms' distances to their limits, with a row for each term.

    A limit at the end of the range was cut short and understates the spread, so its distance adds
    in full.
    """
    whole = np.where(is_cut, 0, distances)
    square = np.maximum((whole * (correlations @ whole)).sum(axis=0), 0)
    return np.where(is_cut, distances, 0).sum(axis=0) + np.sqrt(square)


def lowered_correlations(joint: Joint) -> Floats:
    """When few subjects differ between two visits, the estimated correlation is too near 1."""
    correlations = joint.correlations.copy()
    is_lowered = (np.abs(correlations) > 0) & ~np.eye(len(correlations), dtype=bool)
    subjects = np.ones(len(correlations))
    for place in np.flatnonzero(is_lowered.any(axis=0)).tolist():
        subjects[place] = _subjects_behind_variance(joint.estimates[place])
    fewer = np.minimum.outer(subjects, subjects)[is_lowered]
    correlations[is_lowered] *= fewer / (fewer + UNRELATED_SUBJECTS)
    return correlations


def _subjects_behind_variance(estimate: Estimate) -> float:
    """(Σ g²)² / Σ g⁴, summed over subjects."""
    counts = estimate.sample.counts[:, 0]
    squares = np.where(counts > 0, estimate.own_gradient[:, 0], 0) ** 2
    return float((counts @ squares) ** 2 / (counts @ squares**2))
