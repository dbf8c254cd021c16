"""Tests of symmetry and of partial symmetry."""

import math
from typing import Literal

import numpy as np
from scipy.special import betainc, chdtrc

from .._arguments import generator, of_one_table, one_of, whole_number, written_seed
from .._errors import InputError
from .._notes import Note
from .._types import Floats, Record, Seed
from .._wording import arg
from ..formulas.pairs import transposed_cells
from ..inference.binomial import mid_p_values, pair_p_values
from ..inference.clusters import Clusters
from ..inference.draws import MOST_SUBJECTS
from ..inference.methods import DEFAULT_SEED
from ..reporting.numbers import AtMost
from ..results.recipe import made_of
from ..tables.data import TableData
from ..tables.table import TableLike, wrap
from .chi_squared import chi_squared_tail, deviances, pearson_residuals
from .cluster_exact import flipped_p_value
from .counts import DF_RULES, DfRule, df_notes, require_counts, tested_table
from .design_tests import corrected_test, pair_contrasts
from .exact import enumerated_p_value, simulated_p_value
from .result import HypothesisTest, is_simulated, of_survey
from .small_counts import deviance_notes, sparseness_notes

# The time of a simulated exact test grows with both its draws and its pairs.
MANY_DRAWS, FEW_DRAWS, MOST_CELLS_FOR_MANY_DRAWS = 99_999, 9_999, 64


@of_one_table
def symmetry_test(
    table: TableLike,
    *,
    method: Literal["bowker", "likelihood_ratio", "exact", "mid_p"] = "bowker",
    df: DfRule = "adjusted",
    n_resamples: int | None = None,
    rng: Seed = None,
    correction: bool = False,
    alternative: Literal["two-sided", "less", "greater"] = "two-sided",
) -> HypothesisTest:
    """Test p_ij = p_ji for all pairs. `.pairs` has each pair's exact test.

    The tests are those of Bowker (1948) and McNemar (1947), with the corrections of Edwards (1948)
    for continuity and of Rao and Scott (1981, 1984) for surveys. The mid-p value is that of
    Lancaster (1961). The exact test for clusters is our own.

    Parameters
    ----------
    table : Table, nested list, array or cross-table DataFrame
    method : "bowker", "likelihood_ratio", "exact" or "mid_p"
        For 2×2, Bowker's test is McNemar's. For survey data it becomes Rao and Scott's F. The
        exact test is that of X² given each pair's total. When there are too many outcomes to list,
        it is simulated, and a note says so. With clusters, it transposes whole clusters. The mid-p
        test, for 2×2, is the exact one with the observed outcome counted half.
    df : "adjusted" or "nominal"
        By default an empty pair does not count. The nominal number is R (R - 1) / 2. Survey data
        have their own.
    n_resamples, rng
        For the simulated exact test. By default it draws 99,999 tables, or 9,999 past 8×8, from a
        fixed seed.
    correction : bool, default False
        For 2×2: Edwards's continuity correction, which R's `mcnemar.test` has by default.
    alternative : "two-sided", "less" or "greater"
        For 2×2. "greater" is p_12 > p_21: more move to the second category than from it.

    Examples
    --------
    >>> result = symmetry_test([[794, 150], [86, 570]])
    >>> round(result.statistic, 3), result.df
    (17.356, 1)
    """
    one_of(method, "method", ("bowker", "likelihood_ratio", "exact", "mid_p"))
    one_of(df, "df", DF_RULES)
    rng = DEFAULT_SEED if rng is None else rng
    source = generator(rng)
    one_of(alternative, "alternative", ("two-sided", "less", "greater"))
    if not isinstance(correction, bool | np.bool_):
        raise InputError(f"{arg('correction')} must be true or false; got {correction!r}.")
    data = tested_table(table, "symmetry_test", ordered=alternative != "two-sided")
    if n_resamples is None:
        n_resamples = MANY_DRAWS if len(data.cells) <= MOST_CELLS_FOR_MANY_DRAWS else FEW_DRAWS
    n_resamples = whole_number(n_resamples, "n_resamples")
    if (correction or alternative != "two-sided") and data.shape != (2, 2):
        raise InputError(
            f"{arg('correction')} and {arg('alternative')} are for 2×2 tables, and this one is "
            f"{data.shape[0]}×{data.shape[0]}. For a shift along the scale, give "
            f"marginal_homogeneity_test its {arg('scores')}."
        )
    if method == "mid_p" and data.shape != (2, 2):
        raise InputError("The mid-p test is for 2×2 tables. For a larger one, use 'exact'.")
    if correction and (method != "bowker" or data.is_survey):
        raise InputError(
            f"{arg('correction')} is for McNemar's test of counts, the default method."
        )
    if data.is_survey and method == "bowker":
        corrected = corrected_test(data, pair_contrasts(data))
        test = of_survey("symmetry", corrected, data, "Rao-Scott test of symmetry")
    elif method == "exact" and alternative == "two-sided" and (clusters := Clusters.of(data)):
        test = _of_clusters(data, clusters, n_resamples, source)
    else:
        require_counts(data, f"The method {method!r}")
        test = _of_counts(data, method, df, n_resamples, source, correction)
    if alternative != "two-sided":
        test = _one_sided(test, data, alternative)
    options: Record = {
        "method": method,
        "df": df,
        "correction": bool(correction),
        "alternative": alternative,
    }
    if is_simulated(test):
        options |= {"n_resamples": n_resamples, "rng": written_seed(rng)}
    return made_of(test, "symmetry_test", wrap(data), **options)


def _chi_squared(first: Floats, second: Floats, method: str, correction: bool) -> Floats:
    """The statistic, from a row per pair and a column per table."""
    sides, fitted = np.array([first, second]), np.array([(first + second) / 2] * 2)
    if method == "likelihood_ratio":
        return deviances(sides, fitted).sum(axis=(0, 1))
    # The continuity correction takes 1 from the gap between the sides, but not past 0.
    shrunk = (1 - 1 / np.maximum(np.abs(first - second), 1)) ** 2 if correction else 1
    return (pearson_residuals(sides, fitted) ** 2 * shrunk).sum(axis=(0, 1))


def _one_tail(
    p_values: Floats, upper: Floats, lower: Floats, alternative: str, method: str
) -> Floats:
    towards, away = (upper, lower) if alternative == "greater" else (lower, upper)
    if method in ("exact", "mid_p"):
        at_least = np.where(towards > 0, betainc(np.maximum(towards, 1), away + 1, 0.5), 1)
        more = np.where(away > 0, betainc(towards + 1, np.maximum(away, 1), 0.5), 0)
        if method == "exact":
            return at_least
        one_tail = (at_least + more) / 2
    else:
        one_tail = np.where(towards > away, p_values / 2, 1 - p_values / 2)
    return np.where(towards + away > 0, one_tail, 1)


def batch_p_values(
    first: Floats,
    second: Floats,
    method: str = "bowker",
    df: str = "adjusted",
    correction: bool = False,
    alternative: str = "two-sided",
) -> Floats:
    """Those of `symmetry_test` for a column per table. The exact test is for one pair."""
    used_df = len(first) if df == "nominal" else np.count_nonzero(first + second, axis=0)
    if method in ("exact", "mid_p"):
        p_values = (pair_p_values if method == "exact" else mid_p_values)(first[0], second[0])
    else:
        statistics = _chi_squared(first, second, method, correction)
        p_values = np.where(used_df, chdtrc(np.maximum(used_df, 1), statistics), 1)
    if alternative == "two-sided":
        return p_values
    return _one_tail(p_values, first[0], second[0], alternative, method)


def _of_counts(
    data: TableData,
    method: str,
    df: str,
    n_resamples: int,
    rng: np.random.Generator,
    correction: bool,
) -> HypothesisTest:
    counts, title = np.rint(data.array), None
    first, second = transposed_cells(data.shape).sides(counts.reshape(-1, 1))
    statistic = _chi_squared(first, second, method, correction).item()
    if method == "exact":
        p_value, notes = _exact(counts, statistic, n_resamples, rng)
        return HypothesisTest("symmetry", method, statistic, None, p_value, data, notes)
    if method == "mid_p":
        p_value = mid_p_values(first, second).item()
        return HypothesisTest("symmetry", method, statistic, None, p_value, data, [])
    if method == "bowker" and len(counts) == 2:
        title = "McNemar's test of symmetry"
        if correction:
            title += ", with continuity correction"
    occupied = int(np.count_nonzero(first + second))
    used_df = len(first) if df == "nominal" else occupied
    notes, expected = df_notes(occupied, len(first), df), (first + second) / 2
    if method == "likelihood_ratio":
        notes += deviance_notes(expected[:, 0], expected[:, 0], occupied, used_df)
    else:
        notes += sparseness_notes(expected)
    p_value = chi_squared_tail(statistic, used_df)
    return HypothesisTest("symmetry", method, statistic, used_df, p_value, data, notes, title=title)


def _one_sided(test: HypothesisTest, data: TableData, alternative: str) -> HypothesisTest:
    (_, upper), (lower, _) = data.array
    p_value = _one_tail(np.array(test.p_value), upper, lower, alternative, test.method)
    end = data.axes[1].levels[1 if alternative == "greater" else 0]
    return test._one_sided(alternative, float(p_value), f", one-sided: more move towards {end}")


@of_one_table
def partial_symmetry_test(table: TableLike) -> HypothesisTest:
    """Test that at least one pair is symmetric.

    The p-value is the largest of the pairs' exact p-values, which needs no adjustment: the
    hypothesis is rejected only if every pair rejects. An empty pair has p = 1. The statistic is
    the X² of the pair that decides.

    It is an intersection-union test (Berger, 1982), which we apply to the partial symmetry of
    Saigusa et al. (2016).

    Examples
    --------
    >>> partial_symmetry_test([[5, 6, 9], [0, 5, 7], [0, 0, 5]]).p_value
    0.03125
    """
    data = tested_table(table, "partial_symmetry_test")
    require_counts(data, "partial_symmetry_test")
    counts = np.rint(data.array)
    first, second = transposed_cells(counts.shape).sides(counts.ravel())
    statistic, p_value, notes = 0.0, 1.0, []
    if len(first) and (first + second).all():
        p_values = pair_p_values(first, second)
        a, b = first[p_values.argmax()], second[p_values.argmax()]
        statistic, p_value = float((a - b) ** 2 / (a + b)), float(p_values.max())
    else:
        notes.append(Note("empty_pair", "A pair with no data may be the symmetric one, so p = 1."))
    test = HypothesisTest("partial_symmetry", "exact", statistic, None, p_value, data, notes)
    return made_of(test, "partial_symmetry_test", wrap(data))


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
    return _noted(p_value, n_resamples)


def _of_clusters(
    data: TableData, clusters: Clusters, n_resamples: int, rng: np.random.Generator
) -> HypothesisTest:
    pairs = transposed_cells(data.shape)
    differences = clusters.cells[:, pairs.first] - clusters.cells[:, pairs.second]
    statistic, p_value, was_drawn = flipped_p_value(differences, n_resamples, rng)
    p_value, notes = _noted(p_value, n_resamples) if was_drawn else (p_value, [])
    message = (
        f"Each of the {len(clusters.shares):,} clusters was transposed at random. That assumes "
        "that a cluster's table is as likely as its transpose, in every stratum."
    )
    notes.append(Note("assumes_transposable_clusters", message))
    title = "Exact test of symmetry, by clusters"
    return HypothesisTest("symmetry", "exact", statistic, None, p_value, data, notes, title=title)


def _noted(p_value: float, n_resamples: int) -> tuple[float, list[Note]]:
    """A simulated p-value, marked if it is only a bound, and its note."""
    message = (
        f"The p-value is from {n_resamples:,} simulated tables, with a Monte Carlo error of "
        f"{math.sqrt(p_value * (1 - p_value) / n_resamples):.1g}. Set {arg('rng')} to repeat it."
    )
    if p_value == 1 / (n_resamples + 1):
        p_value = AtMost(p_value)
        message += " None was as extreme, so it is an upper bound."
    return p_value, [Note("monte_carlo", message)]
