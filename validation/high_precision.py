"""The measures as the papers write them, in 160-digit arithmetic.

This shares nothing with the package: the score is the literal 1 - c H, the angle is an arccos,
and the gradient is a finite difference. Cancellation costs at most 110 of the digits.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
from mpmath import mp, mpf

from pysymmeasure import UndefinedMeasureError

from .outcome import Outcome

DIGITS = 160
STEP = "1e-60"
Group = list[tuple[Any, Any]]


def _above(x: np.ndarray) -> list[tuple[int, int]]:
    return [(i, j) for i in range(len(x)) for j in range(i + 1, len(x))]


def _transposed(x: np.ndarray) -> list[Group]:
    return [[(x[i, j], x[j, i]) for i, j in _above(x)]]


def _diagonals(x: np.ndarray) -> list[Group]:
    size = len(x)
    return [[(x[i, i + k], x[i + k, i]) for i in range(size - k)] for k in range(1, size - 1)]


def _mirrored(values: Any) -> Group:
    return [(values[i], values[-1 - i]) for i in range(len(values) // 2)]


def _margins(x: np.ndarray) -> list[Group]:
    return [_mirrored([np.sum(line) for line in np.moveaxis(x, j, 0)]) for j in range(x.ndim)]


def _corner(x: np.ndarray, i: int, j: int) -> tuple[Any, Any]:
    return x[: i + 1, j:].sum(), x[j:, : i + 1].sum()


def _cuts(x: np.ndarray) -> list[Group]:
    return [[_corner(x, i, i + 1) for i in range(len(x) - 1)]]


def _cycles(x: np.ndarray) -> list[Group]:
    def share(i: int, j: int) -> Any:
        total = x[i, j] + x[j, i]
        # Whole numbers stay exact, for the tests that ask whether two sides are equal.
        return (
            (Fraction(x[i, j], total) if isinstance(total, int) else x[i, j] / total)
            if total
            else 0
        )

    return [
        [
            (share(i, j) * share(j, k) * share(k, i), share(j, i) * share(k, j) * share(i, k))
            for i, j, k in combinations(range(len(x)), 3)
        ]
    ]


def _net_shift(x: np.ndarray) -> Any:
    return mp.fsum(x[i, j] - x[j, i] for i, j in _above(x)) / x.sum()


def _relative_position(x: np.ndarray) -> Any:
    return _net_shift(np.outer(x.sum(axis=1), x.sum(axis=0)))


def _kappa(x: np.ndarray, power: float) -> Any:
    def cost(table: np.ndarray) -> Any:
        terms = ((table[i, j] + table[j, i]) * mpf(j - i) ** mpf(power) for i, j in _above(table))
        return mp.fsum(terms) / table.sum()

    if not (by_chance := cost(np.outer(x.sum(axis=1), x.sum(axis=0)))):
        raise UndefinedMeasureError("cohens_kappa")
    return 1 - cost(x) / by_chance


KAPPA = "cohens_kappa"
SHIFTS = {"net_shift": _net_shift, "relative_position": _relative_position}
GROUPS: dict[str, Callable[[np.ndarray], list[Group]]] = {
    "symmetry": _transposed,
    "partial_symmetry": _transposed,
    "diagonals_parameter_symmetry": _diagonals,
    "marginal_point_symmetry": _margins,
    "directional_marginal_point_symmetry": _margins,
    "point_symmetry": lambda x: [_mirrored(x.ravel())],
    "conditional_symmetry": _transposed,
    "cumulative_symmetry": lambda x: [[_corner(x, i, j) for i, j in _above(x)]],
    "marginal_homogeneity": lambda x: [[(x[i].sum(), x[:, i].sum()) for i in range(len(x))]],
    "ordinal_marginal_homogeneity": _cuts,
    "directional_symmetry": _transposed,
    "directional_marginal_homogeneity": _cuts,
    "cohens_g": _transposed,
    "local_symmetry": _transposed,
    "quasi_symmetry": _cycles,
    "matusita_marginal_homogeneity": _cuts,
}
CONDITIONAL = ("diagonals_parameter_symmetry", "conditional_symmetry")
ZERO_AT_A_TIE = ("partial_symmetry", "local_symmetry")
KINKED = (*ZERO_AT_A_TIE, "cohens_g", "matusita_marginal_homogeneity")
WITH_COMPONENTS = (_diagonals, _margins)


def _score(a: Any, b: Any, lambda_: Any) -> Any:
    if a == b:
        return mpf(0)
    if lambda_ is None:
        return 4 / mp.pi * (mp.acos(a / mp.sqrt(a * a + b * b)) - mp.pi / 4)
    shares = [side / (a + b) for side in (a, b) if side]
    if lambda_ == 0:
        return 1 + sum(share * mp.log(share) for share in shares) / mp.log(2)
    diversity = (1 - sum(share ** (lambda_ + 1) for share in shares)) / lambda_
    return 1 - lambda_ * 2**lambda_ / (2**lambda_ - 1) * diversity


def compared_pairs(name: str, x: np.ndarray) -> list[tuple[Any, Group]]:
    """Each group's weight, and its pairs that have data."""
    groups = []
    for group in GROUPS[name](x):
        upper, lower = (sum(pair[side] for pair in group) for side in (0, 1))
        if name in CONDITIONAL and (upper == 0) != (lower == 0):
            raise UndefinedMeasureError(name)
        if name in CONDITIONAL and upper:
            group = [(a / upper, b / lower) for a, b in group]
        groups.append((upper + lower, [(a, b) for a, b in group if a + b]))
    if not any(weight for weight, _ in groups):
        raise UndefinedMeasureError(name)
    return groups


def _values(
    name: str, x: np.ndarray, lambda_: Any, d: Any, direction: Any, power: float
) -> list[Any]:
    """The measure and its components. A component without data is NaN."""
    if name == KAPPA:
        return [_kappa(x, power)]
    if name in SHIFTS:
        return [SHIFTS[name](x)]
    weights, parts = [], []
    for index, (weight, pairs) in enumerate(compared_pairs(name, x)):
        if direction is not None and direction[index] == 0:
            pairs = [(b, a) for a, b in pairs]
        total = sum(a + b for a, b in pairs)
        terms = [((a + b) / total, _score(a, b, lambda_)) for a, b in pairs]
        if name == "partial_symmetry":
            part = mp.fprod(score**share for share, score in terms)
        elif name == "local_symmetry":
            tied = any(score == 0 for _, score in terms)
            part = mpf(0) if tied else 1 / mp.fsum(share / score for share, score in terms)
        elif name == "cohens_g":
            part = sum(map(max, pairs)) / total - mpf(1) / 2
        elif name == "matusita_marginal_homogeneity":
            part = mp.fsum(
                (a + b) / total * mp.sqrt(abs(_score(a, b, mpf(-0.5)))) for a, b in pairs
            )
        else:
            part = mp.fsum(share * score for share, score in terms)
        weights.append(weight)
        parts.append(part / (1 if d == 1 else _score(d, 1 - d, lambda_)) if pairs else mp.nan)
    whole = sum(w * part for w, part in zip(weights, parts, strict=True) if w) / sum(weights)
    return [whole, *parts] if GROUPS[name] in WITH_COMPONENTS else [whole]


def exactly(
    name: str,
    cells: Any,
    lambda_: float | None = None,
    d: float = 1,
    direction: Any = None,
    power: float = 0,
) -> list[Outcome]:
    """The measure and then its components, for a table of counts."""
    with mp.workdps(DIGITS):
        x = np.frompyfunc(lambda count: mpf(int(count)), 1, 1)(np.asarray(cells))
        settings = (None if lambda_ is None else mpf(lambda_), mpf(d), direction, power)
        values = _values(name, x, *settings)
        # With g the derivative in a count, the multinomial variance is Σ x g² - (Σ x g)² / n.
        sums = squares = np.zeros(len(values), dtype=object)
        for index in zip(*np.nonzero(cells), strict=True):
            moved = x.copy()
            moved[index] += mpf(STEP)
            slopes = (np.array(_values(name, moved, *settings)) - values) / mpf(STEP)
            sums, squares = sums + slopes * x[index], squares + slopes**2 * x[index]
        errors = [float(mp.sqrt(abs(v))) for v in squares - sums**2 / x.sum()]
        if name in KINKED and any(a == b for a, b in compared_pairs(name, x)[0][1]):
            errors = [math.nan]
        return [Outcome(float(value), error) for value, error in zip(values, errors, strict=True)]
