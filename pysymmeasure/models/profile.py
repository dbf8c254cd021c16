"""Profile-likelihood intervals: the model is fitted again with one coefficient fixed.

The interval inverts the likelihood-ratio test of Wilks (1938). On a sparse table that test rejects
too often, so a limit can be moved outwards until the simulated test rejects it too. That step, the
search for the limits, and what it does at infinite estimates and at a range's ends, are our own.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._optional import progress_bar
from .._types import Floats
from .._wording import arg
from ..hypotheses.chi_squared import deviances
from ..hypotheses.reference import PValue, Reference
from .curved import AnyEquations, CurvedEquations
from .curved_refits import centre_near
from .declaration import naming
from .equations import UnsatisfiableError
from .nulls import FittedNull
from .refitter import refits_of
from .rivals import Rival, with_rivals
from .solving import solve
from .specification import Specification

# The method of an interval that the simulated test widened.
SIMULATED_PROFILE = "simulated_profile"
# The factors by which the root of the cut-off is raised in turn.
WIDENINGS = (1.06 ** np.arange(18)).tolist()
# A limit stays if its simulated p-value is at most this many times alpha, so that the error of the
# draws seldom moves it. There are enough draws for so many to be as large, down to the least alpha,
# and fewer where a refit is costly.
TOLERATED_SIZE, AS_LARGE, LEAST_SIMULATED_ALPHA = 1.2, 25, 0.001
# A limit is infinite if the coefficient has moved each of its quantities by so many units, and the
# last doubling of its distance closed no more than this share of the gap to rejection.
FURTHEST, STALLED = 40, 1e-3
MOST_BISECTIONS = 22
# A change that counts as none, and a cell's share that is on its way to 0.
FLAT, VANISHING = 1e-2, 1e-5
# Without a finite estimate, a start is sought among 0 and so many doublings of the unit.
DOUBLINGS = 9
# A standard error below this share of the unit is too small to step by.
LEAST_ERROR = 1e-4
# As shares of the first step: the precision of a limit, and how far past one the range is tried.
PRECISION, JUST_PAST = 1e-8, 1e-3
# A curved model's profile can jump from one maximum to another, where each halving costs a fit.
CURVED_PRECISION = 1e-7


class Limits(NamedTuple):
    low: float
    high: float
    # Whether the simulated test moved either.
    is_widened: bool = False


def profile_limits(
    specification: Specification,
    counts: Floats,
    fitted: Floats,
    estimates: Sequence[tuple[int, float, float]],
    level: float,
    seed: int | None,
) -> list[Limits]:
    """For each of `estimates`: a coefficient's place, its value and its standard error.

    With no `seed`, the cut-off is that of chi-squared.
    """
    equations = specification.equations()
    columns = np.flatnonzero(equations.design.is_reported)
    # Groups that share no term have a likelihood each.
    counts, fitted = (
        x.reshape(-1, len(specification.kept))[:, specification.kept] for x in (counts, fitted)
    )
    parts = counts.reshape(-1, equations.quantities.n_cells)
    g_squared = deviances(counts, fitted).reshape(parts.shape).sum(axis=1)
    limits, hint = [], f'{arg("method")} as "profile" draws no tables'
    with (
        naming(specification.model.name),
        progress_bar(len(estimates), "coefficient", wanted=seed is not None, hint=hint) as advance,
    ):
        of_part = cache(lambda part: with_rivals(equations, parts[part]))
        for place, estimate, error in estimates:
            part, column = divmod(place, len(columns))
            at_fit, rivals = of_part(part)
            profile = _Profile(at_fit, int(columns[column]), parts[part], g_squared[part])
            limits.append(profile.limits(estimate, error, rivals, level, seed))
            advance(1)
    return limits


class _Profile:
    def __init__(
        self, equations: AnyEquations, column: int, counts: Floats, g_squared: float
    ) -> None:
        self._equations, self._column, self._g_squared = equations, column, g_squared
        self._counts = counts
        sizes = np.abs(equations.design.matrix[:, column] / equations.quantities.units)
        sizes = sizes if sizes.any() else np.ones(1)
        self._end = equations.largest(column)
        # The change in the coefficient that moves some quantity by its unit.
        self._unit = min(1 / sizes.max(), self._end)
        is_curved = isinstance(equations, CurvedEquations)
        self._can_level_off = is_curved or not counts.all()
        self._precision = CURVED_PRECISION if is_curved else PRECISION
        least_nonzero = sizes[sizes > 1e-9 * sizes.max()].min()
        self._furthest = FURTHEST / least_nonzero
        self._fitted = cache(self._fitted_at)

    def _fitted_at(self, value: float) -> Floats | None:
        try:
            fixed = self._equations.with_fixed(self._column, value)
            solution = solve(fixed, self._counts, with_coefficients=False)
        except UnsatisfiableError:
            return None
        return solution.fitted if solution.converged else None

    def _root_of_rise(self, value: float) -> float:
        """Of G², with the coefficient at this value. It is NaN if no fit is found."""
        if (fitted := self._fitted(value)) is None:
            return math.nan
        return math.sqrt(max(deviances(self._counts, fitted).sum() - self._g_squared, 0))

    def limits(
        self, estimate: float, error: float, rivals: Sequence[Rival], level: float, seed: int | None
    ) -> Limits:
        z = -float(ndtri((1 - level) / 2))
        inside = estimate if math.isfinite(estimate) else self._some_value_inside(estimate, z)
        if math.isnan(inside):
            return Limits(math.nan, math.nan)
        has_usable_error = LEAST_ERROR * self._unit < error < math.inf
        step = z * error if has_usable_error else self._unit / 4
        limits, is_widened = [], False
        for sign in (-1, 1):
            limit = estimate
            for widening in WIDENINGS if estimate != sign * math.inf else ():
                limit = self._limit(inside, sign * step, inside == estimate, widening * z)
                profile, limit = self._past_rivals(limit, sign * step, rivals, widening * z)
                is_widened |= widening > 1
                if seed is None or profile._is_rejected(limit, widening * z, 1 - level, seed):
                    break
            limits.append(limit)
        return Limits(limits[0], limits[1], is_widened)

    def _past_rivals(
        self, limit: float, step: float, rivals: Sequence[Rival], z: float
    ) -> tuple["_Profile", float]:
        """Values beyond a limit may fit again, around another maximum. It then moves past those."""
        column = self._column
        fitting = (x for x in rivals if x.g_squared < self._g_squared + z**2)
        beyond = [x for x in fitting if (x.coefficients[column] - limit) * step > 0]
        if not beyond:
            return self, limit
        furthest = max(beyond, key=lambda rival: rival.coefficients[column] * step)
        profile = _Profile(furthest.equations, column, self._counts, self._g_squared)
        start = float(furthest.coefficients[column])
        return profile, profile._limit(start, step, is_estimate=True, z=z)

    def _is_rejected(self, limit: float, z: float, alpha: float, seed: int) -> bool:
        """Whether the default test agrees that the interval may end at this value."""
        if not abs(limit) < self._end or (centre := self._fitted(limit)) is None:
            return True
        models = self._equations.with_fixed(self._column, limit), self._equations
        alpha = max(alpha, LEAST_SIMULATED_ALPHA)
        with np.errstate(all="ignore"):
            centre = centre_near(models[0], centre)
            null = FittedNull(z**2, 1, *(refits_of(x, centre) for x in models))
            if null.has_large_counts:
                return True
            draws = round(min(AS_LARGE, null.default_draws / 20) / alpha)
            p_value = PValue(math.nan, null, Reference("simulated", draws, seed))
            return p_value.is_at_most(TOLERATED_SIZE * alpha)

    def _some_value_inside(self, estimate: float, z: float) -> float:
        signs = (1, -1) if math.isnan(estimate) else (math.copysign(1, estimate),)
        values = [0.0, *(sign * self._unit * 2**k for k in range(DOUBLINGS) for sign in signs)]
        values = [value for value in values if abs(value) < self._end]
        return next((value for value in values if self._root_of_rise(value) < z), math.nan)

    def _limit(self, start: float, step: float, is_estimate: bool, z: float) -> float:
        """Step outwards until a value is rejected, and then close in."""
        from scipy.optimize import brentq

        def excess(value: float) -> float:
            """Negative inside the interval."""
            return -z if is_estimate and value == start else self._root_of_rise(value) - z

        inside, outside = start, float(np.clip(start + step, -self._end, self._end))
        while excess(outside) < 0:
            if abs(outside) == self._end:
                return outside
            has_stalled = excess(outside) - excess(inside) <= STALLED * -excess(outside)
            if has_stalled and abs(outside - start) > self._furthest and self._can_level_off:
                return math.copysign(math.inf, step)
            inside, outside = outside, float(np.clip(2 * outside - start, -self._end, self._end))
        is_flat = not is_estimate and inside != start and excess(inside) < FLAT - z
        if is_flat and math.isnan(excess(outside)):
            # The data say nothing of it, for as far as a fit can be found.
            return math.copysign(math.inf, step)
        for _ in range(MOST_BISECTIONS):
            if not math.isnan(excess(outside)):
                try:
                    return float(brentq(excess, inside, outside, xtol=self._precision * abs(step)))
                except (ValueError, RuntimeError):
                    return math.nan
            # No table may have this value, as for a difference of shares above 1.
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if excess(middle) < 0 else (inside, middle)
        is_the_end = self._is_past_the_end(inside + JUST_PAST * step) and self._is_at_a_bound(
            inside
        )
        return inside if is_the_end else math.nan

    def _is_at_a_bound(self, value: float) -> bool:
        """Whether the quantities stay as they are when the cells that are nearly 0 shrink on."""
        fixed = self._equations.with_fixed(self._column, value)
        try:
            fitted = solve(fixed, self._counts, with_coefficients=False).fitted
        except UnsatisfiableError:
            # The value is inside the interval, so only tables with an empty cell have it.
            return True
        shares = np.maximum(fitted / fitted.sum(), 1e-12)
        shrunk = np.where(shares < VANISHING, shares**2, shares)
        quantities = self._equations.quantities
        here, further = (quantities(cells) / quantities.units for cells in (shares, shrunk))
        return bool(np.abs(further - here).max() <= FLAT * np.abs(here).max())

    def _is_past_the_end(self, value: float) -> bool:
        """Whether no table has this value. Only empty cells let an interval reach so far."""
        equations = self._equations
        if isinstance(equations, CurvedEquations):
            return False
        if self._counts.all() or equations.quantities.are_log_ratios:
            return False
        try:
            with np.errstate(all="ignore"):
                _ = equations.with_fixed(self._column, value).table_of_model
        except UnsatisfiableError:
            return True
        return False
