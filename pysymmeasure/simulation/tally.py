"""What a study of accuracy records of a block of samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Floats, Ints, Record
from ..inference.inversion import Inversion
from ..inference.samples import delta_method
from ..inference.uncertainty import ROUNDING, Method
from ..inference.wald import Wald, wald_limits
from ..measures.estimate import MeasureEstimate
from ..measures.parameters import Parameter
from .own_estimator import OwnEstimator

STUDY_COLUMNS = (
    *("method", "true_value", "bias", "rmse", "coverage", "coverage_se", "mean_width"),
    *("undefined", "no_interval", "replication", "low", "high", "covered"),
    *("estimate", "standard_error", "replications", "confidence_level", "notes"),
)


def column_of(parameter: Parameter) -> str:
    """A parameter that has the name of another column gets a prefix."""
    return f"parameter_{parameter.key}" if parameter.key in STUDY_COLUMNS else parameter.key


class Intervals(NamedTuple):
    """For each sample. `covered` is 1 or 0, and NaN where there is no interval."""

    low: Floats
    high: Floats
    covered: Floats


@dataclass(frozen=True, eq=False)
class Target:
    """The measure at one value of its parameters. `label` has those that vary in the study."""

    truth: MeasureEstimate
    true_value: float
    label: Record
    estimator: OwnEstimator | None

    def estimates(self, tables: Floats, n: int, *, with_errors: bool) -> Floats:
        """A row of estimates and, if asked for, one of standard errors."""
        statistic = self.truth.statistic
        if self.estimator is None and not with_errors:
            return statistic.values(tables)[np.newaxis]
        if self.estimator is None:
            return np.array(delta_method(statistic, tables, n))
        rows = self.estimator(tables)
        if with_errors and len(rows) == 1:
            return np.vstack([rows, delta_method(statistic, tables, n)[1]])
        return rows


@dataclass(frozen=True, eq=False)
class Tally:
    """Without `widths`, an inversion interval is only asked whether it holds the true value."""

    targets: Sequence[Target]
    methods: Sequence[Method]
    tail: float
    widths: bool

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        """For each target and method, the sums that `summary` takes."""
        rows = []
        for target in self.targets:
            has_wald = any(isinstance(x.chosen_for(target.truth), Wald) for x in self.methods)
            estimates = target.estimates(tables, n, with_errors=has_wald)
            errors = estimates[0, ~np.isnan(estimates[0])] - target.true_value
            for method in self.methods:
                low, high, covered = self._intervals(target, method, estimates, tables, n, seeds)
                has_interval = ~np.isnan(covered)
                of_estimates = len(errors), errors.sum(), (errors * errors).sum()
                widths = (high - low)[has_interval].sum()
                rows.append([*of_estimates, np.nansum(covered), has_interval.sum(), widths])
        return np.array(rows, dtype=float)

    def listed(self, tables: Floats, n: int, seeds: Ints) -> list[pd.DataFrame]:
        """For each target and method, a row for each sample."""
        frames = []
        for target in self.targets:
            estimates = target.estimates(tables, n, with_errors=True)
            for method in self.methods:
                low, high, covered = self._intervals(target, method, estimates, tables, n, seeds)
                columns = {"n": n, "method": method.name, **target.label}
                columns |= {"true_value": target.true_value, "estimate": estimates[0]}
                columns |= {"standard_error": estimates[1], "low": low, "high": high}
                frames.append(pd.DataFrame(columns | {"covered": covered > 0}))
        return frames

    def _intervals(
        self, target: Target, method: Method, estimates: Floats, tables: Floats, n: int, seeds: Ints
    ) -> Intervals:
        truth, value = target.truth, target.true_value
        method = method.chosen_for(truth)
        low, high, covered = np.full((3, len(seeds)), np.nan)
        defined = ~np.isnan(estimates[0])
        if isinstance(method, Wald):
            low, high = wald_limits(estimates[0], estimates[1], self.tail)
            return _with_coverage(low, high, value)
        if target.estimator:
            defined &= ~np.isnan(truth.statistic.values(tables))
        if isinstance(method, Inversion) and not self.widths:
            for place in np.flatnonzero(defined):
                sample = truth.of_counts(tables[:, place], n)
                test = replace(method, seed=int(seeds[place])).of(sample)
                covered[place] = test.contains(value, self.tail)
            return Intervals(low, high, covered)
        if defined.any():
            batch = tables[:, defined], n, seeds[defined].tolist(), self.tail
            low[defined], high[defined] = method.limits_of_batch(truth, *batch)
        return _with_coverage(low, high, value)


def _with_coverage(low: Floats, high: Floats, value: float) -> Intervals:
    covered = (low - ROUNDING <= value) & (value <= high + ROUNDING)
    return Intervals(low, high, np.where(np.isnan(high - low), np.nan, covered))


def summary(sums: Floats, true_value: float, replications: int) -> Record:
    defined, error, squared_error, covered, intervals, width = sums
    with np.errstate(all="ignore"):
        coverage = covered / defined
        return {
            "true_value": true_value,
            "bias": error / defined,
            "rmse": np.sqrt(squared_error / defined),
            "coverage": coverage,
            "coverage_se": np.sqrt(coverage * (1 - coverage) / defined),
            "mean_width": width / intervals,
            "undefined": (replications - defined) / replications,
            "no_interval": (defined - intervals) / defined,
        }
