"""What counts as a success in a planned study: for a test, and for a measure."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arguments import real_number
from .._errors import InputError, UndefinedMeasureError
from .._notes import Note, warn_of_changes
from .._types import Bools, Floats, Ints, Record
from .._wording import arg
from ..formulas.pairs import transposed_cells
from ..inference.joint import Joint
from ..inference.samples import delta_method
from ..inference.uncertainty import Method
from ..inference.wald import wald_limits
from ..measures.estimate import MeasureEstimate
from ..models.homogeneity import marginal_homogeneity_test
from ..models.significance import batch_p_values, partial_symmetry_test, symmetry_test
from ..models.significance_result import HypothesisTest
from ..tables.data import TableData
from ..tables.order import arranged
from ..tables.table import wrap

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
        # A trial run checks the options, and names the method.
        method = test(wrap(replace(data, cells=np.ones_like(data.cells))), **options).method
        return cls(test, data, options, alpha, method)

    @property
    def populations(self) -> list[Floats]:
        return [self.data.cells[:, np.newaxis]]

    @property
    def slow(self) -> bool:
        is_listed = self.method == "exact" and self.data.shape != (2, 2)
        return self.test is not symmetry_test or is_listed

    def notes(self, n: int) -> list[Note]:
        return []

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        if not self.slow:
            options = {k: x for k, x in self.options.items() if k not in ("n_resamples", "rng")}
            p_values = batch_p_values(*transposed_cells(self.data.shape).sides(tables), **options)
        else:
            p_values = np.array(list(map(self._p_value, tables.T, seeds.tolist())))
        return np.array([(p_values <= self.alpha).sum(), np.isnan(p_values).sum()], dtype=float)

    def _p_value(self, cells: Floats, seed: int) -> float:
        simulated = {"n_resamples": 1999, "rng": seed} if self.test is symmetry_test else {}
        return self.test(wrap(replace(self.data, cells=cells)), **simulated | self.options).p_value


@dataclass(frozen=True, eq=False)
class IntervalGoal:
    """The interval of one arm, or of the difference of two, excludes the null value.

    With `width`, it is at most that wide. With `margin`, it lies within that of the null value.
    """

    arms: Sequence[MeasureEstimate]
    way: Method
    alpha: float
    width: float | None
    margin: float | None
    resamples: int

    def __post_init__(self) -> None:
        if self.width is not None and self.margin is not None:
            raise InputError("Plan for either `width` or `margin`.")
        for name, value in (("width", self.width), ("margin", self.margin)):
            if value is not None and real_number(value, name) <= 0:
                raise InputError(f"`{name}` must be above 0; got {value:g}.")
        for arm in self.arms:
            if math.isnan(arm.value):
                raise UndefinedMeasureError(f"In the population, {arm.why_undefined()}")
        self.way.check(*self.arms)

    @property
    def method(self) -> str:
        return self.way.name

    @property
    def populations(self) -> list[Floats]:
        return [arm.sample.column for arm in self.arms]

    @property
    def slow(self) -> bool:
        return self.way.resamples or not self.arms[0].statistic.exact

    def notes(self, n: int) -> list[Note]:
        """Whether Wald's method is in doubt for the table that is expected at this size."""
        expected = (
            arm.of_counts(arm.sample.cells * n / arm.sample.cells.sum(), n) for arm in self.arms
        )
        doubt = next(filter(None, (own.doubt for own in expected)), None)
        if self.way.resamples or doubt is None:
            return []
        message = (
            f"Do not rely on this power: the Wald method may not hold its level, because {doubt}."
        )
        return [Note("wald_unreliable", message)]

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        by_arm = np.split(tables, np.cumsum([len(own) for own in self.populations])[:-1])
        if not self.way.resamples:
            found = [
                delta_method(arm.statistic, own, n)
                for arm, own in zip(self.arms, by_arm, strict=True)
            ]
            values = found[0][0] - (found[1][0] if len(found) > 1 else 0)
            low, high = wald_limits(
                values, np.sqrt(sum(errors**2 for _, errors in found)), self.alpha / 2
            )
        else:
            limits = [
                self._limits([own[:, i] for own in by_arm], n, seed)
                for i, seed in enumerate(seeds.tolist())
            ]
            low, high = np.array(limits).T
        return np.array([self._succeeds(low, high).sum(), np.isnan(low).sum()], dtype=float)

    def _limits(self, tables: Sequence[Floats], n: int, seed: int) -> tuple[float, float]:
        samples = [arm.of_counts(cells, n) for arm, cells in zip(self.arms, tables, strict=True)]
        if any(math.isnan(own.value) for own in samples):
            return math.nan, math.nan
        way = replace(self.way, seed=seed)
        found = way.of(samples[0]) if len(samples) == 1 else way.of_difference(Joint(samples))
        return found.limits(self.alpha / 2)

    def _succeeds(self, low: Floats, high: Floats) -> Bools:
        span = self.arms[0].statistic.range
        null = 0 if len(self.arms) > 1 else span.null or 0
        if self.width is not None:
            return (high - low <= self.width) & (high > low)
        if self.margin is not None:
            is_floor = len(self.arms) == 1 and span.lowest == null
            return (
                (high < null + self.margin) & (is_floor | (low > null - self.margin)) & (high > low)
            )
        return (low > null) | (high < null)


Goal = TestGoal | IntervalGoal


def arms_of(populations: Any) -> list[Any]:
    if not isinstance(populations, Mapping):
        return [populations]
    if len(populations) not in (1, 2):
        raise InputError(f"{arg('populations')} must be one table, or a mapping of two arms.")
    return list(populations.values())
