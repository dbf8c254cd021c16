"""What clusters of unequal size, and uneven weights, do to a linearised variance.

That variance is too small when one cluster holds much of the sample, since the estimate is drawn
towards that cluster. It also has fewer degrees of freedom than the design's count. Wald's numbers
stay those of the survey package. The methods that we recommend allow for both, by rules that
are our own. docs/coverage.md has what backs them.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._types import Floats
from ..tables.data import TableData
from ..tables.subjects import GivenCovariance, Strata
from .covariance import rows_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The coverage study backs no design with fewer degrees of freedom: for the tests and Wald's
# interval, and for the intervals that we recommend.
LEAST_STUDIED_DF, LEAST_INTERVAL_DF = 10, 4


@dataclass(frozen=True, eq=False)
class Clusters:
    """`cells` has a row for each cluster with subjects in a table, and their Σw in each cell."""

    cells: "csr_array"

    @classmethod
    def of(cls, table: TableData) -> "Clusters | None":
        from scipy.sparse import csr_array

        design = table.design
        if design is None:
            return None
        rows = rows_of([table])[1]
        places, units = table.cells_of(rows), np.asarray(rows.units)
        if isinstance(design, Strata) and design.of_cluster is not None:
            clusters, masses = units, rows.masses
        elif isinstance(design, GivenCovariance) and (members := design.members):
            by_unit = np.full(design.n_units, -1)
            by_unit[units] = places
            places, clusters, masses = by_unit[members.units], members.clusters, members.masses
        else:
            return None
        inside = (places >= 0) & (masses > 0)
        present, numbers = np.unique(clusters[inside], return_inverse=True)
        shape = len(present), len(table.cells)
        return cls(csr_array((masses[inside], (numbers, places[inside])), shape))

    @property
    def shares(self) -> Floats:
        sizes = np.ravel(self.cells.sum(axis=1))
        return sizes / sizes.sum()

    @property
    def effective_df(self) -> float:
        """For shares s, the larger of 1 / Σs² - 1 and (Σs²)² / Σs⁴, but fewer than the clusters.

        The second is that of Satterthwaite (1946), for totals whose variance goes with s².
        """
        squares = self.shares**2
        by_effective_number = float(1 / squares.sum() - 1)
        by_satterthwaite = float(squares.sum() ** 2 / (squares @ squares))
        df = max(by_effective_number, by_satterthwaite)
        return min(df, len(squares) - 1.0)

    def inflation(self, gradients: Floats) -> float:
        """How much larger the delete-one-cluster jackknife makes the variances, on average.

        Leaving out a cluster with the share s moves an estimate by its influence over 1 - s. For
        clusters of one size the result is 1.
        """
        shares = self.shares
        if len(shares) < 2:
            return math.nan
        squares = (self.cells @ gradients) ** 2
        varies = squares.sum(axis=0) > 0
        leverage = ((1 - 1 / len(shares)) / np.maximum(1 - shares, 1e-9)) ** 2
        ratios = leverage @ squares[:, varies] / squares[:, varies].sum(axis=0)
        return max(1.0, float(ratios.mean())) if varies.any() else 1.0


def too_few_clusters(df: float, least: int = LEAST_STUDIED_DF) -> str | None:
    """The reason to doubt a method, under a design with so few degrees of freedom."""
    if df >= least:
        return None
    return (
        f"The design has {df:g} degrees of freedom, and the method has not been shown to hold "
        f"below {least}."
    )
