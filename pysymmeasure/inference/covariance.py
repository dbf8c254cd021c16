"""The covariance of related estimates, and of any under strata, clusters or a given covariance.

A subject's influence is its weight times the gradient at its cell, over the table's total. It is 0
outside the table, so dropouts and groups need no special case.

This is Taylor linearisation (Woodruff, 1971), with the conventions of R's survey package.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._types import Bools, Floats, Ints
from .._wording import arg
from ..tables.data import TableData
from ..tables.subjects import GivenCovariance, Parent, ReplicateWeights, Rows, Strata

# So many are worked on together, which bounds the memory.
MOST_INFLUENCES = 2**22
# A singular value below this share of the largest counts as 0.
RANK_TOLERANCE = 1e-7


class Linear(NamedTuple):
    """Estimates on one table, by their gradients in its cells: a column for each."""

    table: TableData
    gradients: Floats

    def on(self, rows: Rows) -> Floats:
        """The influences for a unit of weight, with a row for each of `rows`."""
        padded = np.vstack([self.gradients, np.zeros(self.gradients.shape[1])])
        return padded[self.table.cells_of(rows)] / self.table.cells.sum()


def rows_of(tables: Sequence[TableData]) -> tuple[Parent, Rows]:
    parent = tables[0].own_link.parent
    return parent, parent.only(set().union(*(table.own_link.needed for table in tables)))


def covariance(parts: Sequence[Linear]) -> Floats:
    """For tables of one parent. Without a design, subjects are independent, and n - 1 is n."""
    parent, rows = rows_of([part.table for part in parts])
    design, count = parent.design, sum(part.gradients.shape[1] for part in parts)
    is_given = isinstance(design, GivenCovariance)
    if isinstance(design, GivenCovariance) and design.replicates:
        return _by_replicates(parts, rows, design.replicates)
    if isinstance(design, GivenCovariance) and design.domains is not None:
        _check_whole_domains([part.table for part in parts], rows, design.domains)
    by_subject = design is None or (isinstance(design, Strata) and design.of_cluster is None)
    products, totals = np.zeros((count, count)), np.zeros((design.n_units if design else 0, count))
    has_listed_cells = any(part.table.codes is not None for part in parts)
    block_size = len(rows) if has_listed_cells else max(1, MOST_INFLUENCES // max(count, 1))
    for block in rows.blocks(block_size):
        influences = np.hstack([part.on(block) for part in parts])
        if by_subject:
            factors = _stratum_factors(design)[block.units] if isinstance(design, Strata) else 1
            products += influences.T @ (influences * (block.squares * factors)[:, np.newaxis])
        if block.units is not None:
            weights = rows.masses.sum() if is_given else block.masses[:, np.newaxis]
            np.add.at(totals, block.units, influences * weights)
    if design is None:
        return products
    if isinstance(design, GivenCovariance):
        if design.matrix is not None:
            return totals.T @ design.matrix @ totals
        shares = np.bincount(rows.units, rows.masses, len(totals)) / rows.masses.sum()  # type: ignore[arg-type]
        return totals.T @ (totals * shares[:, np.newaxis]) / (design.n or math.nan)
    if design.of_cluster is None:
        return products - totals.T @ (totals / (design.sizes - 1)[:, np.newaxis])
    centred = centred_totals(design, totals)
    return centred.T @ (centred * _stratum_factors(design)[design.of_cluster, np.newaxis])


def _check_whole_domains(tables: Sequence[TableData], rows: Rows, domains: Ints) -> None:
    for inside in _inside(tables, rows):
        units = np.unique(np.asarray(rows.units)[inside])
        if not np.array_equal(units, np.flatnonzero(domains == max(domains[units[0]], 0))):
            raise InputError(
                "Under the survey package's options for lonely clusters, each subgroup has a "
                f"variance of its own. Give two variables at a time, with any groups in "
                f"{arg('by')}, and leave out other subjects with `subset`."
            )


def _by_replicates(parts: Sequence[Linear], rows: Rows, replicates: ReplicateWeights) -> Floats:
    """Each table's proportions are computed again in each replicate, as survey's svrVar does.

    A replicate in which a table is empty is left out.
    """
    totals, changes = replicates.totals[rows.units], []
    for part in parts:
        sizes = (part.table.cells_of(rows) >= 0) @ totals
        influences = part.on(rows) * part.table.cells.sum()
        with np.errstate(all="ignore"):
            shifts = totals.T @ influences / sizes[:, np.newaxis]
        changes.append(shifts - rows.masses @ influences / part.table.cells.sum())
    deviations = np.hstack(changes)
    is_usable = np.isfinite(deviations).all(axis=1)
    deviations, factors = deviations[is_usable], replicates.factors[is_usable]
    if not factors.any():
        return np.full((deviations.shape[1],) * 2, np.nan)
    if not replicates.mse:
        deviations = deviations - deviations[factors > 0].mean(axis=0)
    return deviations.T @ (deviations * factors[:, np.newaxis])


def _stratum_factors(design: Strata) -> Floats:
    """m / (m - 1) for each stratum of m units, which makes its variance unbiased."""
    return design.sizes / (design.sizes - 1)


def centred_totals(design: Strata, totals: Floats) -> Floats:
    """The clusters' totals, less the mean of their stratum."""
    assert design.of_cluster is not None
    sums = np.zeros((len(design.sizes), totals.shape[1]))
    np.add.at(sums, design.of_cluster, totals)
    return totals - (sums / design.sizes[:, np.newaxis])[design.of_cluster]


def _inside(tables: Sequence[TableData], rows: Rows) -> Bools:
    return np.array([table.own_link.placed(rows)[1] & (rows.masses > 0) for table in tables])


def degrees_of_freedom(tables: Sequence[TableData]) -> float:
    """Clusters less strata, among those that have a subject in one of the tables."""
    design = tables[0].design
    if design is None:
        return math.inf
    rows = rows_of(tables)[1]
    inside = np.any(_inside(tables, rows), axis=0)
    units = np.unique(np.asarray(rows.units)[inside])
    if isinstance(design, GivenCovariance):
        return design.df if len(units) == design.n_units else _df_of_subgroup(design, units)
    if design.of_cluster is None:
        return float(rows.counts[inside].sum() - len(units))
    return len(units) - len(np.unique(design.of_cluster[units]))


def _df_of_subgroup(design: GivenCovariance, units: Ints) -> float:
    """What survey's degf gives for the subset."""
    if (replicates := design.replicates) and len(replicates.profiles):
        profiles = replicates.profiles[np.isin(replicates.profile_units, units)]
        singular_values = np.linalg.svd(profiles, compute_uv=False)
        rank = np.count_nonzero(singular_values > RANK_TOLERANCE * singular_values.max(initial=0))
        return min(design.df, int(rank) - 1)
    if design.members is None or design.replicates:
        return design.df
    clusters = np.unique(design.members.clusters[np.isin(design.members.units, units)])
    return len(clusters) - len(np.unique(design.members.strata[clusters]))


def are_dependent(*tables: TableData) -> bool:
    """Whether some tables of one parent share subjects, or a design."""
    if tables[0].design:
        return True
    return bool(_inside(tables, rows_of(tables)[1]).sum(axis=0).max() > 1)
