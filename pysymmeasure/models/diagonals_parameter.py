"""A faster solver for diagonals-parameter symmetry, which needs no matrix with a row for each pair.

The model is that of Goodman (1979), and its fit has a closed form.
"""

import numpy as np

from .._types import Floats
from .solution import Solution


def fit_diagonals_parameter_symmetry(counts: Floats) -> Solution:
    """p_ij / p_ji = Δ_(j-i). Each pair's total is divided as that of its two diagonals is."""
    rows, columns = np.triu_indices(len(counts), 1)
    diagonals = columns - rows - 1
    upper, lower = counts[rows, columns], counts[columns, rows]
    uppers, lowers = np.bincount(diagonals, upper), np.bincount(diagonals, lower)
    totals, two_sided = np.maximum(uppers + lowers, 1), (uppers > 0) & (lowers > 0)
    fitted = counts.copy()
    fitted[rows, columns] = (upper + lower) * (uppers / totals)[diagonals]
    fitted[columns, rows] = (upper + lower) * (lowers / totals)[diagonals]
    with np.errstate(all="ignore"):
        log_odds = np.log(uppers / lowers)
        variances = 1 / uppers + 1 / lowers
    # A diagonal with data on one side only is fitted exactly, and so tests nothing.
    tested_pairs = np.count_nonzero((upper + lower)[two_sided[diagonals]])
    df = int(tested_pairs - np.count_nonzero(two_sided))
    return Solution(fitted, df, len(rows) - len(uppers), log_odds, np.diag(variances))
