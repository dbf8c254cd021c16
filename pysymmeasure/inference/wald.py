"""The Wald interval: estimate ± z SE. It is not clipped, because the papers' limits are not.

The standard error is by the delta method, as in Yamamoto et al. (2011) and Saigusa et al. (2016).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from .._note_codes import Topic
from .._notes import Note, notes_on
from .._types import Floats
from .combined import DIFFERENCE, OneSided
from .joint import Joint
from .samples import Estimate, delta_method
from .uncertainty import EXACT_RESOLUTION, Difference, Method

Values = TypeVar("Values", float, Floats)


def wald_limits(
    estimate: Values, standard_error: Values, tail: float, df: float = math.inf
) -> tuple[Values, Values]:
    margin = -float(ndtri(tail) if math.isinf(df) else stdtrit(df, tail)) * standard_error
    return estimate - margin, estimate + margin


@dataclass(frozen=True)
class Normal(OneSided):
    value: float
    standard_error: float
    df: float
    lowest, highest, resolution = -math.inf, math.inf, EXACT_RESOLUTION

    @property
    def centre(self) -> float:
        return self.value

    def low(self, tail: float) -> float:
        return wald_limits(self.value, self.standard_error, tail, self.df)[0]

    def high(self, tail: float) -> float:
        return wald_limits(self.value, self.standard_error, tail, self.df)[1]

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        return notes_on(known, Topic.STANDARD_ERROR)


class NormalDifference(Normal, Difference):
    @classmethod
    def of(cls, both: Joint) -> "NormalDifference":
        return cls(*both.contrast(DIFFERENCE))

    def p_value(self, tail: float) -> float:
        gap, error = abs(self.value), self.standard_error
        if not error:
            return 1.0 if gap == 0 else 0.0
        one_tail = ndtr(-gap / error) if math.isinf(self.df) else stdtr(self.df, -gap / error)
        return float(2 * one_tail)

    def notes(self, tail: float, known: Sequence[Note]) -> list[Note]:
        if math.isnan(self.standard_error):
            message = "A result has no standard error, so there is no Wald interval or p-value."
            return [Note("no_standard_error", message)]
        message = (
            "Do not rely on the Wald comparison here: the Wald interval of a result is in doubt, "
            "and the two biases need not cancel."
        )
        return [Note("wald_unreliable", message)] if super().notes(tail, known) else []


class Wald(Method):
    name, title, resamples = "wald", "Wald", False

    def of(self, estimate: Estimate) -> Normal:
        return Normal(estimate.value, estimate.standard_error, estimate.sample.df)

    def of_difference(self, both: Joint) -> NormalDifference:
        return NormalDifference.of(both)

    def limits_of_batch(
        self, estimate: Estimate, tables: Floats, n: int, seeds: Sequence[int], tail: float
    ) -> Floats:
        return np.array(wald_limits(*delta_method(estimate.statistic, tables, n), tail))

    def differences_of_batch(
        self,
        arms: Sequence[Estimate],
        tables: Sequence[Floats],
        n: int,
        seeds: Sequence[int],
        tail: float,
    ) -> Floats:
        pairs = zip(arms, tables, strict=True)
        first, second = (delta_method(arm.statistic, cells, n) for arm, cells in pairs)
        (first_values, first_errors), (second_values, second_errors) = first, second
        errors = np.hypot(first_errors, second_errors)
        return np.array(wald_limits(first_values - second_values, errors, tail))
