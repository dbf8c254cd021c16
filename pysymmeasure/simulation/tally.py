"""What a study of accuracy records of a block of samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Floats, Ints, Record
from ..inference.inversion import Inversion
from ..inference.methods import Recommended
from ..inference.samples import delta_method
from ..inference.uncertainty import ROUNDING, Method
from ..inference.wald import Wald, wald_limits
from ..measures.estimate import MeasureEstimate
from ..measures.parameters import Parameter
from .own_estimator import OwnEstimator

STUDY_COLUMNS = (
    *("method", "true_value", "bias", "rmse", "coverage", "coverage_se", "mean_width"),
    *("undefined", "no_interval", "withheld", "replication", "low", "high", "covered"),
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


def typical_sample(truth: MeasureEstimate, n: int) -> MeasureEstimate:
    """One that is drawn, since the expected table has no empty cells and no whole counts."""
    shares = truth.sample.cells / truth.sample.cells.sum()
    return truth.of_counts(np.random.default_rng(0).multinomial(n, shares).astype(float), n)


class Tried(NamedTuple):
    """A method as it was asked for, and the one that it stands for on a typical sample."""

    asked: Method
    used: Method

    @property
    def withholds(self) -> bool:
        return isinstance(self.asked, Recommended)


@dataclass(frozen=True, eq=False)
class Tally:
    """An inversion interval is first only asked whether it holds the true value.

    Its limits are solved for in all samples with `widths`, and with None in the first of a block.
    """

    targets: Sequence[Target]
    methods: Sequence[Tried]
    tail: float
    widths: bool | None

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        """For each target and method, the sums that `summary` takes."""
        rows = []
        for target in self.targets:
            has_wald = any(isinstance(method.asked, Wald) for method in self.methods)
            estimates = target.estimates(tables, n, with_errors=has_wald)
            errors = estimates[0, ~np.isnan(estimates[0])] - target.true_value
            for method in self.methods:
                low, high, covered = self._intervals(target, method, estimates, tables, n, seeds)
                of_estimates = len(errors), errors.sum(), (errors * errors).sum()
                of_intervals = np.nansum(covered), np.count_nonzero(~np.isnan(covered))
                of_widths = np.nansum(high - low), np.count_nonzero(~np.isnan(high - low))
                rows.append([*of_estimates, *of_intervals, *of_widths])
        return np.array(rows, dtype=float)

    def listed(self, tables: Floats, n: int, seeds: Ints) -> list[pd.DataFrame]:
        """For each target and method, a row for each sample."""
        frames = []
        for target in self.targets:
            estimates = target.estimates(tables, n, with_errors=True)
            for method in self.methods:
                low, high, covered = self._intervals(target, method, estimates, tables, n, seeds)
                withheld = method.withholds & np.isnan(covered) & ~np.isnan(estimates[0])
                columns = {"n": n, "method": method.asked.name, **target.label}
                columns |= {"true_value": target.true_value, "estimate": estimates[0]}
                columns |= {"standard_error": estimates[1], "low": low, "high": high}
                columns |= {"covered": covered > 0, "withheld": withheld}
                frames.append(pd.DataFrame(columns))
        return frames

    def _intervals(
        self, target: Target, tried: Tried, estimates: Floats, tables: Floats, n: int, seeds: Ints
    ) -> Intervals:
        truth, value, method = target.truth, target.true_value, tried.asked
        if isinstance(method, Wald):
            return _with_coverage(*wald_limits(estimates[0], estimates[1], self.tail), value)
        defined = ~np.isnan(estimates[0])
        if target.estimator:
            defined &= ~np.isnan(truth.statistic.values(tables))
        solved = defined.copy()
        if isinstance(tried.used, Inversion) and not self.widths:
            solved[1 if self.widths is None else 0 :] = False
        low, high = np.full((2, len(seeds)), np.nan)
        if solved.any():
            batch = tables[:, solved], n, seeds[solved].tolist(), self.tail
            low[solved], high[solved] = method.limits_of_batch(truth, *batch)
        intervals = _with_coverage(low, high, value)
        for place in np.flatnonzero(defined & ~solved):
            sample = truth.of_counts(tables[:, place], n)
            is_covered = replace(method, seed=int(seeds[place])).contains(sample, value, self.tail)
            intervals.covered[place] = np.nan if is_covered is None else is_covered
        return intervals


def _with_coverage(low: Floats, high: Floats, value: float) -> Intervals:
    covered = (low - ROUNDING <= value) & (value <= high + ROUNDING)
    return Intervals(low, high, np.where(np.isnan(high - low), np.nan, covered))


def summary(sums: Floats, true_value: float, replications: int, withholds: bool) -> Record:
    """An interval that a method withholds is not counted. One that it fails to give is a miss."""
    defined, error, squared_error, covered, intervals, width, solved = sums
    withheld = defined - intervals if withholds else 0.0
    counted = defined - withheld
    with np.errstate(all="ignore"):
        coverage = covered / counted
        return {
            "true_value": true_value,
            "bias": error / defined,
            "rmse": np.sqrt(squared_error / defined),
            "coverage": coverage,
            "coverage_se": np.sqrt(coverage * (1 - coverage) / counted),
            "mean_width": width / solved,
            "undefined": (replications - defined) / replications,
            "no_interval": (counted - intervals) / defined,
            "withheld": withheld / defined,
        }
