"""Checking a sampling design: strata and clusters, or a covariance that the user gives."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import real_number, whole_number
from .._errors import InputError
from .._notes import Note, quoted
from .._types import Bools, Floats, Ints
from .._wording import arg
from .column_values import identity_codes
from .data import TableData
from .frames import Columns
from .labels import tidy
from .subjects import Design, GivenCovariance, Link, Parent, Rows, Strata

MOST_COVARIANCE_CELLS = 5_000


def strata_of(
    source: Columns,
    keys: dict[str, Any],
    kept: Bools,
    counts: Floats | None,
    name_row: Callable[[int], str],
) -> tuple[Strata, Ints]:
    """The design, and the unit of each kept row. Clusters are numbered within strata."""
    codes = {role: np.zeros(len(kept), dtype=np.int64) for role in ("strata", "clusters")}
    for role, key in keys.items():
        codes[role] = identity_codes(str(key), source.find(key, role))[0].astype(np.int64)
        if (absent := kept & (codes[role] < 0)).any():
            raise InputError(
                f"{str(key)!r} ({arg(role)}) is missing in {name_row(int(absent.argmax()))}. Every "
                "subject has a place in the design: fill it in, or remove the row."
            )
    strata = pd.factorize(codes["strata"][kept])[0]
    if "clusters" in keys:
        units = pd.factorize(strata * (codes["clusters"].max() + 1) + codes["clusters"][kept])[0]
        of_cluster = strata[np.unique(units, return_index=True)[1]]
        design, unit = Strata(np.bincount(of_cluster).astype(float), of_cluster), "cluster"
    else:
        sizes = np.bincount(strata, None if counts is None else counts[kept])
        design, units, unit = Strata(sizes.astype(float)), strata, "subject"
    if (lonely := design.sizes < 2).any():
        if "strata" not in keys:
            raise InputError(f"There is only one cluster in {keys['clusters']!r}, so no variance.")
        firsts = np.flatnonzero(kept)[np.unique(strata, return_index=True)[1][lonely]]
        names = quoted(map(tidy, source.find(keys["strata"]).iloc[firsts]))
        raise InputError(
            f"There is only one {unit} in the {'stratum' if len(firsts) == 1 else 'strata'} "
            f"{names} "
            f"of {str(keys['strata'])!r}, which leaves no variance to estimate. Merge each such "
            f"stratum with a similar one, or leave out {arg('strata')}, which errs on the safe "
            "side."
        )
    return design, units


def checked_covariance(covariance: Any, size: int) -> Floats:
    if size > MOST_COVARIANCE_CELLS:
        raise InputError(f"{arg('covariance')} can be for at most {MOST_COVARIANCE_CELLS:,} cells.")
    try:
        matrix = np.array(covariance, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{arg('covariance')} must be a matrix of numbers.") from None
    if matrix.shape != (size, size):
        raise InputError(
            f"{arg('covariance')} must be {size}×{size}, with a row and a column for each cell in "
            f"row-major order; its shape is {matrix.shape}."
        )
    scale = np.abs(matrix).max()
    if not np.isfinite(scale) or np.abs(matrix - matrix.T).max() > 1e-6 * scale:
        raise InputError(f"{arg('covariance')} must be finite and symmetric.")
    # The allowance is for a matrix that was printed to a few digits.
    if np.linalg.eigvalsh(matrix)[0] < -1e-3 * scale:
        raise InputError(f"{arg('covariance')} is not a covariance: it gives a negative variance.")
    if matrix.diagonal().max() > 0.25:
        raise InputError(
            f"{arg('covariance')} has a variance above 0.25, so it is not that of proportions. "
            "Divide a covariance of totals or percentages by the square of their sum."
        )
    return (matrix + matrix.T) / 2


def checked_df(df: Any) -> float:
    if df is None or df == math.inf:
        return math.inf
    if (value := real_number(df, "df")) <= 0:
        raise InputError(f"{arg('df')} must be above 0; got {value:g}.")
    return value


def taken_as_proportions(data: TableData, n: int) -> TableData:
    """With a note, if the cells are counts of another number of subjects."""
    if (counted := data.n) in (None, n):
        return data
    if data.listed:
        raise InputError(
            f"{arg('n')} is for proportions, and these data list {counted:,} subjects."
        )
    message = f"The cells add up to {counted:,}, but were taken as proportions of n = {n:,}."
    return data.noted(Note("sample_size_given", message))


def with_covariance(data: TableData, places: Ints, covariance: Any, n: Any, df: Any) -> TableData:
    """`places` holds the cell of `data` that each cell of the user's table became, or -1."""
    size = None if n is None else whole_number(n, "n")
    if covariance is None:
        if df is not None:
            raise InputError(f"{arg('df')} goes with {arg('covariance')}.")
        assert size is not None
        data = taken_as_proportions(data, size)
        scaled = data.cells / data.cells.sum() * size
        if np.allclose(scaled, np.rint(scaled), rtol=1e-12, atol=0):
            return replace(data, cells=np.rint(scaled), link=None, origin=None)
        design = GivenCovariance(None, math.inf, len(data.cells), size)
    else:
        matrix = checked_covariance(covariance, len(places))
        if (places < 0).any():
            raise InputError(
                f"With {arg('covariance')}, the table can have no totals or missing labels. To "
                "drop categories, make the table first, and then use Table(table, missing=...)."
            )
        full = np.zeros((len(data.cells),) * 2)
        np.add.at(full, np.ix_(places, places), matrix)
        if (full.diagonal()[data.cells == 0] > 1e-9 * full.diagonal().max()).any():
            raise InputError(
                f"{arg('covariance')} gives an empty cell a variance. Its order must be row-major: "
                "the cells of the first row, then those of the second, and so on."
            )
        design = GivenCovariance(full, checked_df(df), len(full), size)
    index = np.arange(len(data.cells))
    rows = Rows(dict(enumerate(np.unravel_index(index, data.shape))), (data.cells,), index)
    return replace(data, link=Link.to(Parent(data.shape, rows, design)), size=size, origin=None)


def described_design(design: Design, df: float) -> str:
    if df <= 0:
        return "The table has no two clusters in one stratum, so there is no standard error."
    if isinstance(design, GivenCovariance):
        basis = f"a sample of {design.n:,}" if design.matrix is None else "the design's covariance"
    else:
        strata = [f"{len(design.sizes):,} strata"] * (
            len(design.sizes) > 1 or design.of_cluster is None
        )
        basis = " in ".join(
            [f"{design.n_units:,} clusters"] * (design.of_cluster is not None) + strata
        )
    freedom = f", with {df:,g} degrees of freedom" * math.isfinite(df)
    if not isinstance(design, GivenCovariance) and design.of_cluster is not None:
        freedom += " from those that have subjects here" * (df < design.n_units - len(design.sizes))
    return f"The standard error is based on {basis}{freedom}."
