"""Tests and regions of several estimates, from the interval of each.

They are Wald's, with other parts. Each estimate gives way to the centre of its interval, and its
standard error to two: one for each side, recovered from that limit as in combined.py. That frees
them of an estimate's bias and skewness. The method is our own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from .._types import Floats
from .combined import CombinedLimits, OneSided, lowered_correlations
from .joint import Joint, WaldTest, wald_test

# A test recovers its errors from the 95% limits.
TEST_TAIL = 0.025
TEST_Z = -float(ndtri(TEST_TAIL))
MOST_CHANGES_OF_SIDE = 10


@dataclass(frozen=True, eq=False)
class Recovered:
    joint: Joint
    parts: Sequence[OneSided]

    @cached_property
    def centres(self) -> Floats:
        return np.array([part.centre for part in self.parts])

    @cached_property
    def correlations(self) -> Floats:
        return lowered_correlations(self.joint)

    @property
    def ranges(self) -> Floats:
        """A row of lowest values, and one of highest."""
        return np.transpose([(part.lowest, part.highest) for part in self.parts])

    def errors(self, z: float) -> Floats:
        """A row for the side below the centres and one for above, from limits z errors away.

        A limit at the end of the range was cut short, so the longer side stands for it.
        """
        df = self.joint.df
        tail = float(ndtr(-z) if math.isinf(df) else stdtr(df, -z))
        limits = np.transpose([part.limits(tail) for part in self.parts])
        distances = np.abs(limits - self.centres)
        return np.where(limits == self.ranges, distances.max(axis=0), distances) / z

    def test(self, contrasts: Floats) -> WaldTest:
        """Each estimate has the error of the side to which the hypothesis moves it."""
        if len(contrasts) == 1:
            return self._test_of_one(contrasts[0])
        below, above = self.errors(TEST_Z)
        errors = np.maximum(below, above)
        if np.isinf(errors).any():
            return WaldTest(math.nan, len(contrasts))
        for _ in range(MOST_CHANGES_OF_SIDE):
            covariance = self.correlations * np.outer(errors, errors)
            test = wald_test(self.centres, covariance, contrasts, self.joint.df)
            if test.shifts is None:
                break
            before, errors = errors, np.where(test.shifts < 0, below, above)
            if np.array_equal(before, errors):
                break
        return test

    def _test_of_one(self, weights: Floats) -> WaldTest:
        """It has the p-value of the contrast's interval, and the X² that has that p-value."""
        p_value = CombinedLimits.of(self.joint, self.parts, weights).p_value(TEST_TAIL)
        return WaldTest(float(ndtri(p_value / 2)) ** 2, 1, None, p_value)
