"""A table as a sample. Its design turns gradients into a covariance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._types import Floats
from .._wording import arg
from ..formulas.statistic import Statistic
from .draws import MOST_SUBJECTS
from .reliability import doubts


@dataclass(frozen=True, eq=False)
class Sample:
    """A multinomial sample of `n` subjects, if n is known, as a vector of cells."""

    cells: Floats
    n: int | None

    @property
    def column(self) -> Floats:
        """The cells as a batch of one table."""
        return self.cells[:, np.newaxis]

    @property
    def counts(self) -> Floats:
        """`column`, scaled to add up to the effective sample size."""
        return self.column * (self.effective_size / self.cells.sum())

    @property
    def effective_size(self) -> float:
        return self.n or math.nan

    def covariance(self, gradients: Floats) -> Floats:
        """That of the estimates which have these gradients, one to a column: Σ p g gᵀ / n."""
        return gradients.T @ (self.column * gradients) / self.cells.sum() / self.effective_size

    def collapsed(self, add_up: Callable[[Floats], Floats]) -> Self:
        """The same subjects in fewer cells."""
        return replace(self, cells=add_up(self.cells))

    def why_not_resampled(self) -> str | None:
        if self.n and self.n > MOST_SUBJECTS:
            return f"It takes at most {MOST_SUBJECTS:.0e} subjects."
        remedy = f"For proportions, give the sample size as {arg('n')}."
        return None if self.n else f"It needs counts. {remedy}"


@dataclass(frozen=True, eq=False)
class WeightedSample(Sample):
    """Subjects with sampling weights: `cells` holds each cell's Σw, and `squares` its Σw²."""

    squares: Floats

    @property
    def effective_size(self) -> float:
        return self.cells.sum() / self.squares.sum() * self.cells.sum()

    def covariance(self, gradients: Floats) -> Floats:
        """n / (n - 1) Σ w² g gᵀ / (Σ w)², summed over subjects."""
        total, n = self.cells.sum(), self.n or 0
        spread = gradients.T @ ((self.squares / total / total)[:, np.newaxis] * gradients)
        return spread * (n / (n - 1) if n > 1 else math.nan)

    def collapsed(self, add_up: Callable[[Floats], Floats]) -> Self:
        return replace(self, cells=add_up(self.cells), squares=add_up(self.squares))

    def why_not_resampled(self) -> str:
        return "It is not valid for weighted data, whose cells are not multinomial counts."


@dataclass(frozen=True, eq=False)
class Estimate:
    """A statistic on a sample, with its standard error by the delta method."""

    statistic: Statistic
    sample: Sample

    @property
    def value(self) -> float:
        return self._linearized[0]

    @property
    def standard_error(self) -> float:
        return math.nan if math.isnan(self.value) else math.sqrt(self._linearized[1])

    @property
    def reduced(self) -> "Estimate":
        """The same estimate, without the cells that resampling can leave out."""
        return self

    @cached_property
    def doubt(self) -> str | None:
        """Why its normal approximation should not be trusted."""
        if self.sample.n is None:
            return None
        return next(
            doubts(
                self.reduced.statistic, self.reduced.sample.counts, self.value, self.standard_error
            ),
            None,
        )

    def of_counts(self, cells: Floats, n: int) -> Self:
        """The same statistic on another multinomial sample."""
        return replace(self, sample=Sample(cells, n))

    @cached_property
    def _linearized(self) -> tuple[float, float]:
        values, gradient = self.statistic.linearize(self.sample.column)
        with np.errstate(all="ignore"):
            return values.item(), self.sample.covariance(gradient).item()


def delta_method(statistic: Statistic, cells: Floats, n: Floats | float) -> tuple[Floats, Floats]:
    """The estimates and standard errors of a batch of multinomial samples."""
    estimates, gradient = statistic.linearize(cells)
    with np.errstate(all="ignore"):
        variances = np.einsum("ct,ct,ct->t", cells, gradient, gradient) / cells.sum(axis=0) / n
    return estimates, np.where(np.isnan(estimates), np.nan, np.sqrt(variances))
