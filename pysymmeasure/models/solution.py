"""What every solver returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln, xlogy

from .._types import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """The fitted counts, and the coefficients that are reported.

    `df` counts only the constraints that the data can test, and `nominal_df` all of the model's.
    A coefficient is infinite on the boundary, and NaN where the data leave it open. Its part of
    the covariance then means nothing. A fit to groups has a matrix for each, along a first axis.
    """

    fitted: Floats
    df: int
    nominal_df: int
    coefficients: Floats = field(default_factory=lambda: np.empty(0))
    covariance: Floats = field(default_factory=lambda: np.empty((0, 0)))
    converged: bool = True
    has_several_maxima: bool = False
    # By name, for each group that was fitted alone.
    free_parameters: Sequence[Mapping[str, Floats]] = ()
    # The fitted counts at those other maxima, for one fit with no free parameters.
    rivals: Sequence[Floats] = ()


def of_independent_groups(solutions: Sequence[Solution]) -> Solution:
    return Solution(
        fitted=np.concatenate([solution.fitted.ravel() for solution in solutions]),
        df=sum(solution.df for solution in solutions),
        nominal_df=sum(solution.nominal_df for solution in solutions),
        coefficients=np.concatenate([solution.coefficients for solution in solutions]),
        covariance=np.stack([solution.covariance for solution in solutions]),
        converged=all(solution.converged for solution in solutions),
        has_several_maxima=any(solution.has_several_maxima for solution in solutions),
        free_parameters=[own for solution in solutions for own in solution.free_parameters],
    )


def poisson_aic(counts: Floats, g_squared: float, nominal_df: int) -> float:
    """-2 log L + 2 parameters, for independent Poisson counts, as R's glm has it."""
    saturated = (xlogy(counts, counts) - counts - gammaln(counts + 1)).sum()
    return float(g_squared - 2 * saturated + 2 * (counts.size - nominal_df))
