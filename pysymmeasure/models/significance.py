"""Tests of symmetry, partial symmetry and marginal homogeneity."""

import math
from typing import Literal

import numpy as np

from .._arguments import generator, one_of, whole_number
from .._errors import InputError
from .._notes import Note, warn_of_changes
from .._types import Floats, Seed
from .._wording import arg
from ..formulas.pairs import transposed_cells
from ..inference.binomial import pair_p_values
from ..inference.draws import MOST_SUBJECTS
from ..reporting.numbers import AtMost
from ..tables.data import TableData
from ..tables.table import TableLike, data_of
from .counts import DF_RULES, DfRule, counted_table, df_notes, sparseness_notes
from .exact import enumerated_p_value, simulated_p_value
from .move_graph import blocks, laplacian
from .odds import fit_symmetry
from .significance_result import HypothesisTest
from .solution import chi_squared_tail, deviances, pearson_residuals


def symmetry_test(
    table: TableLike,
    *,
    method: Literal["bowker", "likelihood_ratio", "exact"] = "bowker",
    df: DfRule = "adjusted",
    n_resamples: int = 99_999,
    rng: Seed = None,
) -> HypothesisTest:
    """Test p_ij = p_ji for all pairs. `.pairs` has each pair's exact test.

    Parameters
    ----------
    table : Table, nested list, array or cross-table DataFrame
    method : "bowker", "likelihood_ratio" or "exact"
        Bowker's X² has no continuity correction. The exact test is that of X² given each pair's
        total. When there are too many outcomes to list, it is simulated, and a note says so.
    df : "adjusted" or "nominal"
        By default an empty pair does not count. The nominal number is R (R - 1) / 2.
    n_resamples, rng
        For the simulated exact test.

    Examples
    --------
    >>> result = symmetry_test([[794, 150], [86, 570]])
    >>> round(result.statistic, 3), result.df
    (17.356, 1)
    """
    one_of(method, "method", ("bowker", "likelihood_ratio", "exact"))
    one_of(df, "df", DF_RULES)
    n_resamples, source = whole_number(n_resamples, "n_resamples"), generator(rng)
    data, counts = _square_counts(table, "symmetry_test")
    fit = fit_symmetry(counts)
    if method == "likelihood_ratio":
        statistic = float(deviances(counts, fit.fitted).sum())
    else:
        statistic = float((pearson_residuals(counts, fit.fitted) ** 2).sum())
    if method == "exact":
        p_value, notes = _exact(counts, statistic, n_resamples, source)
        return HypothesisTest("symmetry", method, statistic, None, p_value, data, notes)
    used = fit.nominal_df if df == "nominal" else fit.df
    notes = df_notes(fit.df, fit.nominal_df, df)
    notes += sparseness_notes(fit.fitted[np.triu_indices(len(counts), 1)])
    p_value = chi_squared_tail(statistic, used)
    return HypothesisTest("symmetry", method, statistic, used, p_value, data, notes)


def partial_symmetry_test(table: TableLike) -> HypothesisTest:
    """Test that at least one pair is symmetric.

    The p-value is the largest of the pairs' exact p-values, which needs no adjustment: the
    hypothesis is rejected only if every pair rejects. An empty pair has p = 1. The statistic is
    the X² of the pair that decides.

    Examples
    --------
    >>> partial_symmetry_test([[5, 6, 9], [0, 5, 7], [0, 0, 5]]).p_value
    0.03125
    """
    data, counts = _square_counts(table, "partial_symmetry_test")
    first, second = transposed_cells(counts.shape).sides(counts.ravel())
    statistic, p_value, notes = 0.0, 1.0, []
    if len(first) and (first + second).all():
        p_values = pair_p_values(first, second)
        a, b = first[p_values.argmax()], second[p_values.argmax()]
        statistic, p_value = float((a - b) ** 2 / (a + b)), float(p_values.max())
    else:
        notes.append(Note("empty_pair", "A pair with no data may be the symmetric one, so p = 1."))
    return HypothesisTest("partial_symmetry", "exact", statistic, None, p_value, data, notes)


def marginal_homogeneity_test(
    table: TableLike,
    *,
    method: Literal["stuart_maxwell", "bhapkar"] = "stuart_maxwell",
    df: DfRule = "adjusted",
) -> HypothesisTest:
    """Test that the two variables have the same distribution.

    Parameters
    ----------
    table : Table, nested list, array or cross-table DataFrame
    method : "stuart_maxwell" or "bhapkar"
    df : "adjusted" or "nominal"
        By default, R less the number of blocks that no subject moves between. A category with
        perfect agreement is such a block. The nominal number is R - 1.

    Examples
    --------
    >>> result = marginal_homogeneity_test([[20, 10, 5], [3, 30, 15], [0, 5, 40]])
    >>> round(result.statistic, 3), result.df
    (13.765, 2)
    """
    one_of(method, "method", ("stuart_maxwell", "bhapkar"))
    one_of(df, "df", DF_RULES)
    data, counts = _square_counts(table, "marginal_homogeneity_test")
    free = blocks(counts, both_ways=False)[1]
    covariance, gaps = laplacian(counts + counts.T, free), (counts - counts.T).sum(axis=1)[free]
    statistic = float(gaps @ np.linalg.solve(covariance, gaps))
    used = len(counts) - 1 if df == "nominal" else len(gaps)
    movers = (counts + counts.T).sum(axis=1) - 2 * counts.diagonal()
    notes = df_notes(len(gaps), len(counts) - 1, df) + sparseness_notes(movers / 2)
    if method == "bhapkar":
        rest = 1 - statistic / float(counts.sum())
        statistic = statistic / rest if rest > 1e-12 else math.inf
    p_value = chi_squared_tail(statistic, used)
    if statistic == math.inf:
        message = (
            "The estimated covariance is singular, so Bhapkar's statistic is infinite and has no "
            "p-value. Use the Stuart-Maxwell test."
        )
        p_value, notes = math.nan, [*notes, Note("singular_covariance", message)]
    return HypothesisTest("marginal_homogeneity", method, statistic, used, p_value, data, notes)


def _square_counts(table: TableLike, name: str) -> tuple[TableData, Floats]:
    given = data_of(table)
    data, counts = counted_table(given, name, square=True, ordered=False)
    warn_of_changes(data.notes[len(given.notes) :])
    return data, counts


def _exact(
    counts: Floats, statistic: float, n_resamples: int, rng: np.random.Generator
) -> tuple[float, list[Note]]:
    if counts.sum() > MOST_SUBJECTS:
        raise InputError(f"The exact test takes at most {MOST_SUBJECTS:.0e} subjects.")
    first, second = transposed_cells(counts.shape).sides(counts.ravel())
    occupied = first + second > 0
    p_value = enumerated_p_value(first[occupied], second[occupied], statistic)
    if p_value is not None:
        return p_value, []
    p_value = simulated_p_value((first + second)[occupied], statistic, n_resamples, rng)
    message = (
        f"The p-value is from {n_resamples:,} simulated tables, with a Monte Carlo error of "
        f"{math.sqrt(p_value * (1 - p_value) / n_resamples):.1g}. Set {arg('rng')} to repeat it."
    )
    if p_value == 1 / (n_resamples + 1):
        p_value, message = (
            AtMost(p_value),
            f"{message} None was as extreme, so it is an upper bound.",
        )
    return p_value, [Note("monte_carlo", message)]
