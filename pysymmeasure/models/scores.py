"""Scores that come from the data: ridits, and the scale on which estimated ones are reported."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._types import Floats, Ints
from ..formulas.sums import Shape

ESTIMATED, RIDIT = "estimated", "ridit"
# Beside numbers of about 1, a slope below this is what rounding left of 0.
ROUNDED_SLOPE = 1e-12


def margin_matrix(shape: Shape, variables: Sequence[int]) -> Floats:
    """It turns a table's flat cells into the sum of these variables' margins."""
    positions = np.indices(shape).reshape(len(shape), -1)[list(variables)]
    return np.eye(shape[variables[0]])[positions].sum(axis=0)


def ridits(table: Floats) -> Floats:
    """The share below each category plus half its own, in the mean of the variables' margins."""
    margin = table.ravel() @ margin_matrix(table.shape, range(table.ndim))
    return (margin.cumsum() - margin / 2) / margin.sum()


@dataclass(frozen=True, eq=False)
class Standardised:
    """The parameters at `places`, moved and stretched to a weighted mean and standard deviation."""

    places: Ints
    weights: Floats
    mean: float = 0.0
    deviation: float = 1.0

    def _parts(self, parameters: Floats) -> tuple[Floats, Floats]:
        scores = parameters[:, self.places]
        centred = scores - (scores @ self.weights)[:, np.newaxis]
        spreads = np.sqrt(centred**2 @ self.weights)[:, np.newaxis]
        return centred / spreads, spreads

    def __call__(self, parameters: Floats) -> Floats:
        return self.mean + self.deviation * self._parts(parameters)[0]

    def slopes(self, parameters: Floats) -> Floats:
        z, spreads = self._parts(parameters)
        along = self.weights * (1 + z[:, :, np.newaxis] * z[:, np.newaxis])
        slopes = np.eye(len(self.places)) - along
        slopes[np.abs(slopes) < ROUNDED_SLOPE] = 0
        return slopes * (self.deviation / spreads)[..., np.newaxis]

    def largest(self, place: int) -> float:
        """The furthest from 0 that one score can lie, with a mean of 0 and a variance of 1."""
        (weight,) = self.weights[self.places == place]
        return float(np.sqrt(1 / weight - 1)) if weight else np.inf

    def given(self, place: int, value: float) -> "Standardised":
        """What is left for the others when one score is known."""
        others = self.places != place
        rest = self.weights[others].sum()
        mean = (rest - 1) * value / rest
        variance = (1 - (1 - rest) * value**2) / rest - mean**2
        weights = self.weights[others] / rest
        return Standardised(self.places[others], weights, mean, max(variance, 0) ** 0.5)
