"""What counts as a success in a planned study: for a test, and for a measure."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arguments import real_number
from .._errors import InputError, UndefinedMeasureError
from .._notes import Note, warn_of_changes
from .._types import Bools, Floats, Ints, Record
from .._wording import arg
from ..hypotheses.homogeneity import marginal_homogeneity_test
from ..hypotheses.reference import p_value_of
from ..hypotheses.result import HypothesisTest
from ..hypotheses.symmetry import batch_of, partial_symmetry_test, symmetry_test
from ..inference.inversion import Inversion
from ..inference.methods import Recommended
from ..inference.score import Score
from ..inference.uncertainty import Method
from ..measures.estimate import MeasureEstimate
from ..results.recipe import recipe_of
from ..tables.data import TableData
from ..tables.order import arranged
from ..tables.table import wrap
from .tally import typical_sample

RAKING_ROUNDS = 500
TESTS: dict[str, Callable[..., HypothesisTest]] = {
    test.__name__: test
    for test in (symmetry_test, marginal_homogeneity_test, partial_symmetry_test)
}


@dataclass(frozen=True, eq=False)
class TestGoal:
    """The test rejects."""

    test: Callable[..., HypothesisTest]
    data: TableData
    options: Record
    alpha: float
    method: str

    @classmethod
    def of(
        cls, test: Callable[..., HypothesisTest], data: TableData, options: Record, alpha: float
    ) -> "TestGoal":
        known = [*inspect.signature(test).parameters][1:]
        if unknown := [name for name in options if name not in known]:
            raise InputError(
                f"{test.__name__} has no option {unknown[0]!r}. It has: "
                f"{', '.join(known) or 'none'}."
            )
        data = arranged(data, test.__name__, square=True, ordered=False, two_way=False)
        warn_of_changes(data.notes)
        data = replace(data, notes=())
        # A trial run checks the options, and fills in the others.
        trial = test(wrap(replace(data, cells=np.ones_like(data.cells))), **options)
        return cls(test, data, options | recipe_of(trial).options, alpha, trial.method)

    @property
    def populations(self) -> list[Floats]:
        return [self.data.cells[:, np.newaxis]]

    @property
    def slow(self) -> bool:
        """Whether the samples are tested one at a time, and not as a batch."""
        return self._of_batch is None

    @property
    def _of_batch(self) -> Callable[[Floats], Floats] | None:
        return batch_of(self.data.shape, self.options) if self.test is symmetry_test else None

    def under_hypothesis(self) -> "TestGoal | None":
        """The same on the nearest population of the hypothesis. An exact test needs no check."""
        if self.method == "exact":
            return None
        if self.test is symmetry_test:
            cells = (self.data.array + self.data.array.T).ravel()
        else:
            cells = _with_equal_margins(self.data)
        if not cells.any():
            return None
        return replace(self, data=replace(self.data, cells=cells, link=None))

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        if of_batch := self._of_batch:
            return np.array([(of_batch(tables) <= self.alpha).sum(), 0.0])
        verdicts = np.array(list(map(self._rejects, tables.T, seeds.tolist())), dtype=float)
        return np.array([np.nansum(verdicts), np.isnan(verdicts).sum()])

    def _rejects(self, cells: Floats, seed: int) -> bool | None:
        options = self.options | ({"rng": seed} if "distribution" in self.options else {})
        p_value = p_value_of(self.test(wrap(replace(self.data, cells=cells)), **options))
        if p_value.is_asymptotic and math.isnan(p_value.value):
            return None
        return p_value.is_at_most(self.alpha)


@dataclass(frozen=True, eq=False)
class IntervalGoal:
    """The interval of one arm, or of the difference of two, excludes the null value.

    With `width`, it is at most that wide. With `margin`, it lies within that of the null value.
    """

    arms: Sequence[MeasureEstimate]
    interval_method: Method
    alpha: float
    width: float | None
    margin: float | None
    resamples: int

    def __post_init__(self) -> None:
        check_aims(self.width, self.margin)
        for arm in self.arms:
            if math.isnan(arm.value):
                raise UndefinedMeasureError(f"In the population, {arm.why_undefined()}")
        self.interval_method.check(*self._typical)

    @cached_property
    def _typical(self) -> list[MeasureEstimate]:
        return [typical_sample(arm, arm.sample.n or 1) for arm in self.arms]

    @cached_property
    def _used(self) -> Method:
        return self.interval_method.chosen_for(*self._typical)

    @property
    def method(self) -> str:
        return self._used.name

    @property
    def populations(self) -> list[Floats]:
        return [arm.sample.column for arm in self.arms]

    @property
    def slow(self) -> bool:
        return self._used.resamples or not self.arms[0].statistic.exact

    def notes(self, n: int) -> list[Note]:
        """Those against the interval of a table of this size.

        For Wald's method that is the expected table, and for the others one that is drawn, since it
        is the empty cells that count.
        """
        if isinstance(self.interval_method, Recommended | Inversion):
            drawn = (typical_sample(arm, n) for arm in self.arms)
            doubts = (self.interval_method.of(x).doubt for x in drawn if not math.isnan(x.value))
            if (reason := next(filter(None, doubts), None)) is None:
                return []
            if isinstance(self.interval_method, Inversion):
                return [Note("inversion_unreliable", f"Do not rely on this power. {reason}")]
            message = f"Samples of this size can have no interval, and count as failures. {reason}"
            return [Note("no_interval", message)]
        shares = (arm.sample.cells / arm.sample.cells.sum() for arm in self.arms)
        expected = (arm.of_counts(n * p, n) for arm, p in zip(self.arms, shares, strict=True))
        doubt = next(filter(None, (estimate.doubt for estimate in expected)), None)
        if isinstance(self.interval_method, Score) or doubt is None:
            return []
        message = (
            f"Do not rely on this power: the {self.interval_method.title} method may not hold its "
            f"level, because {doubt}."
        )
        return [Note(f"{self.method}_unreliable", message)]

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        ends = np.cumsum([len(cells) for cells in self.populations])
        by_arm = np.split(tables, ends[:-1])
        values = [arm.statistic.values(cells) for arm, cells in zip(self.arms, by_arm, strict=True)]
        defined = ~np.isnan(values).any(axis=0)
        if not defined.any():
            return np.array([0.0, len(defined)])
        by_arm = [cells[:, defined] for cells in by_arm]
        options = n, seeds[defined].tolist(), self.alpha / 2
        if len(self.arms) == 1:
            low, high = self.interval_method.limits_of_batch(self.arms[0], by_arm[0], *options)
        else:
            low, high = self.interval_method.differences_of_batch(self.arms, by_arm, *options)
        failed = (~defined).sum() + np.isnan(low).sum()
        return np.array([self._succeeds(low, high).sum(), failed], dtype=float)

    def _succeeds(self, low: Floats, high: Floats) -> Bools:
        span = self.arms[0].statistic.range
        null = 0 if len(self.arms) > 1 else span.null or 0
        has_width = high > low
        if self.width is not None:
            return has_width & (high - low <= self.width)
        if self.margin is not None:
            null_is_lowest = len(self.arms) == 1 and span.lowest == null
            clears_lower_margin = null_is_lowest | (low > null - self.margin)
            return has_width & clears_lower_margin & (high < null + self.margin)
        return (low > null) | (high < null)


def check_aims(width: Any, margin: Any) -> None:
    if width is not None and margin is not None:
        raise InputError("Plan for either `width` or `margin`.")
    for name, value in (("width", width), ("margin", margin)):
        if value is not None and real_number(value, name) <= 0:
            raise InputError(f"`{name}` must be above 0; got {value:g}.")


def _with_equal_margins(data: TableData) -> Floats:
    """The cells, raked until each variable has the mean of all their margins.

    This variant of raking is ours: the target moves with the margins, and each round scales a cell
    by the geometric mean of its variables' factors.
    """
    codes = np.indices(data.shape).reshape(len(data.axes), -1) if data.codes is None else data.codes
    cells = data.cells / data.cells.sum()
    for _ in range(RAKING_ROUNDS):
        margins = np.array([np.bincount(variable, cells, data.shape[0]) for variable in codes])
        factors = np.divide(margins.mean(axis=0), margins, np.ones_like(margins), where=margins > 0)
        # A category that some variable never has can only have the share 0.
        factors[:, (margins == 0).any(axis=0)] = 0
        by_cell = [factor[categories] for factor, categories in zip(factors, codes, strict=True)]
        cells = cells * np.prod(by_cell, axis=0) ** (1 / len(codes))
        if not cells.any():
            break
        cells /= cells.sum()
    return cells


def arms_of(populations: Any) -> list[Any]:
    if not isinstance(populations, Mapping):
        return [populations]
    if len(populations) not in (1, 2):
        raise InputError(f"{arg('populations')} must be one table, or a mapping of two arms.")
    return list(populations.values())
