"""The test that two or more variables have the same distribution."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import Any, Literal

import numpy as np
from scipy.special import chdtrc, chdtri

from .._arguments import checked_scores, of_one_table, one_of
from .._errors import NotApplicableError
from .._notes import Note
from .._types import Floats
from ..results.recipe import made_of
from ..tables.data import TableData
from ..tables.table import TableLike, wrap
from .chi_squared import chi_squared_tail
from .counts import DF_RULES, DfRule, df_notes, tested_table
from .design_tests import MOST_CONTRAST_CELLS, check_size, corrected_test, null_squares
from .move_graph import blocks, laplacian
from .result import HypothesisTest, of_survey
from .small_counts import NOMINAL_SIZE, size_if_inflated, size_notes, sparseness_notes

NAME = "marginal_homogeneity_test"


@of_one_table
def marginal_homogeneity_test(
    table: TableLike,
    *,
    method: Literal["stuart_maxwell", "bhapkar"] = "stuart_maxwell",
    df: DfRule = "adjusted",
    scores: Iterable[float] | None = None,
) -> HypothesisTest:
    """Test that the variables, such as raters or visits, have the same distribution.

    For three or more variables, the Stuart-Maxwell test becomes Madansky's test of
    interchangeability, which is Cochran's Q when there are two categories. It also assumes that
    the variables are related alike, which Bhapkar's test does not. Survey data get an F test.

    The tests are those of Stuart (1955) and Maxwell (1970), Bhapkar (1966), Madansky (1963) and
    Cochran (1950). The correction for surveys is that of Rao and Scott (1981, 1984). The estimates
    of a test's size, behind `reliable`, are our own.

    Parameters
    ----------
    table : Table, nested list, array or cross-table DataFrame
    method : "stuart_maxwell" or "bhapkar"
        Bhapkar's estimates the covariance without assuming the hypothesis.
    df : "adjusted" or "nominal"
        By default, a block of categories that no subject moves into or out of does not count. A
        category with perfect agreement is such a block. The nominal number is R - 1 for each
        variable after the first. Survey data have their own.
    scores : a number for each category, optional
        Compare only the mean scores, which has more power against a shift along the scale.

    Examples
    --------
    >>> cells = [[20, 10, 5], [3, 30, 15], [0, 5, 40]]
    >>> result = marginal_homogeneity_test(cells)
    >>> round(result.statistic, 3), result.df
    (13.765, 2)
    >>> marginal_homogeneity_test(cells, scores=[1, 2, 3]).df
    1
    """
    one_of(method, "method", ("stuart_maxwell", "bhapkar"))
    one_of(df, "df", DF_RULES)
    data = tested_table(table, NAME, ordered=scores is not None, two_way=False)
    size, others = data.shape[0], len(data.axes) - 1
    squares = null_squares(data) if data.is_survey else np.rint(data.cells)
    links = _links(data, squares)
    values = None if scores is None else checked_scores(scores, size)
    basis = _whitened(links, others + 1, values)
    options = {"method": method, "df": df, "scores": values}
    title = _title(method, data, scored=scores is not None)
    if data.is_survey:
        if method != "stuart_maxwell":
            raise NotApplicableError("Bhapkar's test is for counts. Use the default method.")
        corrected = corrected_test(data, _contrasts(data, basis))
        test = of_survey("marginal_homogeneity", corrected, data, title)
        return made_of(test, NAME, wrap(data), **options)
    margins = np.array([np.rint(data.margin(axis)) for axis in range(others + 1)])
    statistic = float((((margins - margins.mean(axis=0)) @ basis) ** 2).sum())
    rank, nominal_df = others * basis.shape[1], others * (size - 1 if scores is None else 1)
    notes = df_notes(rank, nominal_df, df)
    movers = links.sum(axis=1) / others / (others + 1)
    notes += sparseness_notes(movers if scores is None else movers.sum(keepdims=True) / 2)
    used_df = nominal_df if df == "nominal" else rank
    n = float(np.rint(data.cells).sum())
    if method == "bhapkar":
        statistic = _bhapkar(data, basis, statistic)
        # It is the score statistic S over 1 - S / n.
        critical_value = float(chdtri(max(used_df, 1), NOMINAL_SIZE))
        rate = size_if_inflated(used_df, 1 + critical_value / n)
        notes += size_notes(rate, "with so few subjects for so many categories", "")
    elif others > 1 and rank:
        notes += _interchangeability_notes(data, basis, n)
    p_value = chi_squared_tail(statistic, used_df)
    if statistic == math.inf:
        message = (
            "The estimated covariance is singular, so Bhapkar's statistic is infinite and has no "
            "p-value. Use the Stuart-Maxwell test."
        )
        p_value, notes = math.nan, [*notes, Note("singular_covariance", message)]
    test = HypothesisTest(
        "marginal_homogeneity", method, statistic, used_df, p_value, data, notes, title=title
    )
    return made_of(test, NAME, wrap(data), **options)


def _title(method: str, data: TableData, *, scored: bool) -> str:
    if data.is_survey:
        title = "Rao-Scott test of marginal homogeneity"
    elif method == "bhapkar":
        title = "Bhapkar's test of marginal homogeneity"
    elif len(data.axes) == 2:
        title = "Stuart-Maxwell test of marginal homogeneity"
    else:
        author = "Cochran's Q" if data.shape[0] == 2 else "Madansky's"
        title = f"{author} test of interchangeability"
    return f"{title}, with scores" if scored else title


def _interchangeability_notes(data: TableData, basis: Floats, n: float) -> list[Note]:
    """Where near visits are more alike than far ones, the statistic has fewer df than it counts."""
    message = (
        "The test assumes that the variables are related alike. Bhapkar's test is of their "
        "margins alone."
    )
    notes = [Note("assumes_interchangeability", message)]
    if len(data.cells) * basis.shape[1] * len(data.axes) > MOST_CONTRAST_CELLS:
        return notes
    contrasts, counts = _contrasts(data, basis), np.rint(data.cells)
    rank, centred = contrasts.shape[1], contrasts - counts @ contrasts / n
    products = centred.T @ (centred * counts[:, np.newaxis])
    # Each subject's product with itself is noise, and no sign of uneven variances.
    noise = counts @ (centred**2).sum(axis=1) ** 2
    sum_of_squares = (products**2).sum() - noise
    squared_trace = products.trace() ** 2 - noise
    df = rank
    if min(sum_of_squares, squared_trace) > 1e-9:
        # Satterthwaite's approximation.
        df = min(rank, max(squared_trace / sum_of_squares, 1))
    size = float(chdtrc(df, chdtri(rank, NOMINAL_SIZE) * df / rank))
    cause = "as a test of the margins of variables that are related as unequally as these"
    return notes + size_notes(size, cause, "Use Bhapkar's test.")


def _codes(data: TableData) -> Any:
    return np.indices(data.shape).reshape(len(data.axes), -1) if data.codes is None else data.codes


def _links(data: TableData, amounts: Floats) -> Floats:
    """For each two categories, how often a subject has both, in two of the variables."""
    size = data.shape[0]
    if data.codes is None and len(data.axes) == 2:
        links = amounts.reshape(size, size)
    else:
        links = np.zeros((size, size))
        for first, second in combinations(_codes(data), 2):
            cells = first.astype(np.int64) * size + second
            links += np.bincount(cells, amounts, size * size).reshape(size, size)
    return np.where(np.eye(size, dtype=bool), 0, links + links.T)


def _whitened(links: Floats, variables: int, scores: Floats | None) -> Floats:
    """Combinations of a margin's categories, a column each, whose departures have variance 1."""
    from scipy.linalg import solve_triangular

    scale = variables * (variables - 1)
    if scores is not None:
        variance = (links * np.subtract.outer(scores, scores) ** 2).sum() / 2 / scale
        if not variance > 0:
            return np.zeros((len(scores), 0))
        return (scores - scores.mean())[:, np.newaxis] / math.sqrt(variance)
    free = blocks(links, both_ways=False)[1]
    basis = np.zeros((len(links), free.sum()))
    if free.any():
        root = np.linalg.cholesky(laplacian(links, free) / scale)
        basis[free] = solve_triangular(root, np.eye(len(root)), lower=True).T
    return basis


def _contrasts(data: TableData, basis: Floats) -> Floats:
    """The same combinations as functions of the cells, for each contrast of the variables."""
    from scipy.linalg import helmert

    check_size(len(data.cells), basis.shape[1] * len(data.axes))
    # The axes are the variable, the cell, the column of the basis, and Helmert's contrast.
    contrasts = np.einsum("vcj,kv->ckj", basis[_codes(data)], helmert(len(data.axes)))
    return contrasts.reshape(len(data.cells), -1)


def _bhapkar(data: TableData, basis: Floats, statistic: float) -> float:
    """The Wald statistic of Bhapkar (1966). For two variables it follows from `statistic`."""
    counts = np.rint(data.cells)
    if len(data.axes) > 2:
        contrasts = _contrasts(data, basis)
        gaps, products = counts @ contrasts, contrasts.T @ (contrasts * counts[:, np.newaxis])
        statistic = float(gaps @ np.linalg.pinv(products, 1e-11, hermitian=True) @ gaps)
    rest = 1 - statistic / float(counts.sum())
    return statistic / rest if rest > 1e-12 else math.inf
