"""Several estimates together: which of them are related, and their covariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from .._types import Bools, Floats
from ..tables.data import TableData
from .covariance import Linear, are_dependent, covariance, degrees_of_freedom
from .samples import Estimate

# As shares of what was added up, these are rounding error. For one contrast: its value, and its
# variance.
CANCELLATION = 1e-12
CANCELLED_VARIANCE = 1e-13
# For several together: the variance in some direction, and the value in one that has no variance.
NO_VARIANCE = 1e-11
NO_GAP = 1e-5


@dataclass(frozen=True, eq=False)
class Joint:
    """Estimates that are of one sample have a covariance. Others are taken as independent."""

    estimates: Sequence[Estimate]

    @cached_property
    def families(self) -> list[list[int]]:
        """The places of the estimates of each sample."""
        families: list[list[int]] = []
        for place, estimate in enumerate(self.estimates):
            for family in families:
                if _belongs(estimate, [self.estimates[other] for other in family]):
                    family.append(place)
                    break
            else:
                families.append([place])
        return families

    def _tables(self, family: Sequence[int]) -> list[TableData]:
        return [table for place in family if (table := self.estimates[place].sample.table)]

    @cached_property
    def independent(self) -> bool:
        pairs = (pair for family in self.families for pair in combinations(self._tables(family), 2))
        return not any(are_dependent(*pair) for pair in pairs)

    @property
    def values(self) -> Floats:
        return np.array([estimate.value for estimate in self.estimates])

    @cached_property
    def correlations(self) -> Floats:
        """An estimate that does not vary has none. One with no standard error has NaN."""
        result = np.eye(len(self.estimates))
        for family in self.families:
            if len(family) == 1 or self.independent:
                continue
            gradients = (self.estimates[place].gradient for place in family)
            with np.errstate(all="ignore"):
                covariances = covariance(list(map(Linear, self._tables(family), gradients)))
                scales = np.sqrt(np.outer(covariances.diagonal(), covariances.diagonal()))
                correlations = np.where(scales == 0, 0, covariances / scales)
            result[np.ix_(family, family)] = correlations.clip(-1, 1)
        np.fill_diagonal(result, 1)
        return result

    @cached_property
    def covariance(self) -> Floats:
        """Through the correlations, so that each estimate keeps its own standard error."""
        errors = np.array([estimate.standard_error for estimate in self.estimates])
        return np.where(self.correlations == 0, 0, self.correlations * np.outer(errors, errors))

    @cached_property
    def _dfs(self) -> list[float]:
        by_family = map(self._tables, self.families)
        return [degrees_of_freedom(tables) if tables else math.inf for tables in by_family]

    @property
    def df(self) -> float:
        return min(self._dfs)

    def contrast(self, weights: Floats) -> tuple[float, float, float]:
        """The estimate, its standard error, and the df of Satterthwaite (1946) over the samples."""
        variances = []
        for family in self.families:
            used = [place for place in family if weights[place]]
            variance = float(weights[used] @ self.covariance[np.ix_(used, used)] @ weights[used])
            # What is left when equal estimates cancel is rounding error.
            scale = weights[used] ** 2 @ self.covariance.diagonal()[used]
            variances.append(0.0 if variance <= CANCELLED_VARIANCE * scale else variance)
        total = sum(variances)
        denominator = sum(
            variance**2 / df
            for variance, df in zip(variances, self._dfs, strict=True)
            if variance > 0 and df > 0
        )
        df = self.df if not denominator or self.df <= 0 else total**2 / denominator
        used = np.flatnonzero(weights).tolist()
        value = float(weights[used] @ self.values[used])
        # So is what is left of their values, as when parts are taken from their whole.
        sizes = np.abs(self.values[used]) + np.nan_to_num(self.covariance.diagonal()[used]) ** 0.5
        is_rounding = abs(value) <= CANCELLATION * float(np.abs(weights[used]) @ sizes)
        return 0.0 if is_rounding else value, math.sqrt(total), df

    def among(self, is_kept: Bools) -> "Joint":
        return Joint(list(compress(self.estimates, is_kept)))


class WaldTest(NamedTuple):
    """`shifts` lead from the values to the nearest ones at which the contrasts are 0."""

    statistic: float
    df: int
    denominator_df: float | None = None
    p_value: float = math.nan
    shifts: Floats | None = None


def wald_test(values: Floats, covariance: Floats, contrasts: Floats, design_df: float) -> WaldTest:
    """That all rows are 0. Rows that follow from the others do not count.

    Under a design, the statistic is made an F as Hotelling's T² is: the adjusted Wald test (Korn
    and Graubard, 1990).
    """
    if np.isnan(covariance).any() or np.isnan(values).any():
        return WaldTest(math.nan, len(contrasts))
    # Each row is put in units of its terms' errors, so that no scale decides the rank.
    units = np.sqrt(contrasts**2 @ covariance.diagonal())
    rows = contrasts / np.where(units > 0, units, np.abs(contrasts).max(axis=1))[:, np.newaxis]
    variances, directions = np.linalg.eigh(rows @ covariance @ rows.T)
    gaps, varies = directions.T @ (rows @ values), variances > NO_VARIANCE
    rank, sizes = int(varies.sum()), np.abs(rows) @ np.abs(values)
    # A difference that has no variance cannot be tested.
    if (np.abs(gaps[~varies]) > NO_GAP * sizes.max()).any() or rank > design_df:
        return WaldTest(math.nan, rank)
    pulls = gaps[varies] / variances[varies]
    statistic = float(pulls @ gaps[varies])
    shifts = -covariance @ rows.T @ directions[:, varies] @ pulls
    if rank == 0 or math.isinf(design_df):
        p_value = float(chdtrc(rank, statistic)) if rank else 1.0
        return WaldTest(statistic, rank, None, p_value, shifts)
    denominator_df = design_df - rank + 1
    statistic *= denominator_df / (design_df * rank)
    p_value = float(fdtrc(rank, denominator_df, statistic))
    return WaldTest(statistic, rank, denominator_df, p_value, shifts)


def _belongs(estimate: Estimate, family: Sequence[Estimate]) -> bool:
    """Whether an estimate is of the same subjects as some others.

    Tables that are selected or split from one table carry its token. An array is made into a new
    table by each call, so whole tables with equal data are one sample too. But the same number of
    equal whole tables stands for two samples that came out alike: nobody would ask for it twice.
    """
    table, first = estimate.sample.table, family[0].sample.table
    if table is None or first is None or table.link is None or first.link is None:
        return False
    is_whole = not table.link.derived
    if is_whole and any(_is_repeat(estimate, other) for other in family):
        return False
    if table.link.parent.token == first.link.parent.token:
        return True
    return is_whole and not first.link.derived and table.link.parent.equals(first.link.parent)


def _is_repeat(estimate: Estimate, other: Estimate) -> bool:
    assert other.sample.table is not None
    if other.sample.table.own_link.derived or estimate.quantity != other.quantity:
        return False
    return np.array_equal(estimate.sample.cells, other.sample.cells)
