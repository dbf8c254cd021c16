"""Parts of the built-in models that take any number of variables."""

import math
from collections.abc import Iterator
from functools import reduce
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..formulas.pairs import mirrored_cells
from ..formulas.sums import Shape
from .entries import Entries, at_lambda, cell_positions, of_cells, of_means, of_pairs, of_sides
from .limits import check_columns, check_constraints
from .links import LOGIT


def permuted_cells(shape: Shape) -> Entries:
    """log m, up to a term that no permutation of the indices changes."""
    in_order = np.sort(cell_positions(shape) - 1, axis=0)
    return of_cells(shape, np.asarray(np.ravel_multi_index(in_order, shape)))


def orbits(shape: Shape, lambda_: float) -> Entries:
    """F(p / p̄), up to a constant for each orbit."""
    return at_lambda(permuted_cells(shape), lambda_)


def interactions(*positions: Ints, order: int) -> dict[str, pd.DataFrame]:
    """Every term in at most `order` variables, with the first category as the baseline.

    Those of the first variable come last, so that they are what the symmetric term aliases.
    """
    later, variables = range(2, positions[0].max() + 1), range(len(positions))
    subsets = [x for count in range(1, order + 1) for x in combinations(variables, count)]
    # The symmetric term has that of the first variable alone.
    subsets.remove((0,))
    check_columns(sum(len(later) ** len(subset) for subset in subsets), len(positions[0]))
    terms = {}
    for subset in sorted(subsets, key=lambda subset: (len(subset), 0 in subset)):
        name, columns = "alpha_" + "_".join(str(variable + 1) for variable in subset), {}
        for levels in product(later, repeat=len(subset)):
            matches = [positions[x] == level for x, level in zip(subset, levels, strict=True)]
            columns[f"{name}[{','.join(map(str, levels))}]"] = np.all(matches, axis=0)
        terms[name] = pd.DataFrame(columns)
    return terms


def score_terms(*positions: Ints, scores: Floats) -> dict[str, pd.DataFrame]:
    """β_t u for each variable t, with β_1 = 0."""
    columns = {f"beta[{t}]": scores[x - 1] for t, x in enumerate(positions, 1) if t > 1}
    return {"beta": pd.DataFrame(columns)}


def gaussian_terms(*positions: Ints, scores: Floats) -> dict[str, pd.DataFrame]:
    """Those of `score_terms`, and u_s u_t for s ≤ t.

    The first square and the first product are left out, since the symmetric term has the sums.
    """
    values = dict(enumerate((scores[x - 1] for x in positions), 1))
    products = {
        f"gamma[{s},{t}]": values[s] * values[t]
        for s, t in combinations_with_replacement(values, 2)
        if (s, t) not in ((1, 1), (1, 2))
    }
    return score_terms(*positions, scores=scores) | {"gamma": pd.DataFrame(products)}


def equal_moments(shape: Shape, order: int, scores: Floats) -> Entries:
    """The powers are made orthogonal. Those past the number of distinct scores add nothing."""
    count = min(order, len(np.unique(scores)) - 1)
    scaled = 2 * (scores - scores.min()) / np.ptp(scores) - 1
    powers = np.linalg.qr(np.polynomial.legendre.legvander(scaled, count))[0].T[1:]
    values = powers[:, cell_positions(shape) - 1]
    gaps = values[:, 1:] - values[:, :1]
    return of_means(gaps.reshape(-1, math.prod(shape)), vary_freely=True)


def equal_means(shape: Shape, scores: Floats) -> Entries:
    values = scores[cell_positions(shape) - 1]
    return of_means(values[1:] - values[0], vary_freely=True)


def cumulative_margins(shape: Shape) -> Entries:
    """logit P(X_t ≤ i), at the positions (t, i)."""
    variables, cuts = cell_positions((len(shape), shape[0] - 1))
    check_constraints(len(cuts), math.prod(shape))
    below = (cell_positions(shape)[variables - 1] <= cuts[:, np.newaxis]).astype(float)
    return Entries(of_sides(below, 1 - below, LOGIT, vary_freely=True), [variables, cuts])


def shift_terms(variable: Ints, cut: Ints) -> dict[str, Floats]:
    """logit P(X_1 ≤ i) - logit P(X_t ≤ i) = β_t."""
    if variable.max() == 2:
        return {"beta": -(variable == 2).astype(float)}
    later = range(2, variable.max() + 1)
    columns = {f"beta[{t}]": -(variable == t).astype(float) for t in later}
    return {"beta": pd.DataFrame(columns)}  # type: ignore[dict-item]


def equal_symmetric_margins(shape: Shape, order: int) -> Entries:
    """All margins of `order` variables are equal and symmetric.

    So the chance that some k ≤ `order` variables have given categories does not depend on which
    variables they are, or on their order. Without the last category the equations are independent.
    """
    if order == len(shape):
        return permuted_cells(shape)
    positions, size, variables = cell_positions(shape), shape[0], range(len(shape))
    counts = range(1, order + 1)
    events = sum(math.comb(len(shape), k) * (size - 1) ** k for k in counts)
    # Events with the same categories, in any order, are each set equal to the first of them.
    sets_of_categories = sum(math.comb(size - 2 + k, k) for k in counts)
    check_constraints(events - sets_of_categories, positions.shape[1])
    firsts, rows = dict[tuple[int, ...], Floats](), []
    for subset in (x for count in counts for x in combinations(variables, count)):
        for levels in product(range(1, size), repeat=len(subset)):
            event = np.equal(positions[list(subset)].T, levels).all(axis=1).astype(float)
            first = firsts.setdefault(tuple(sorted(levels)), event)
            if first is not event:
                rows.append(event - first)
    return of_means(np.array(rows), vary_freely=True)


def mirrored_margins(shape: Shape, order: int) -> Entries:
    """Every marginal table of `order` variables is point-symmetric."""
    if order == len(shape):
        return of_pairs(mirrored_cells(shape))
    contrasts = list(_odd_contrasts(shape, order))
    check_constraints(sum(math.prod(map(len, x)) for x in contrasts), math.prod(shape))
    rows = [reduce(lambda a, b: np.kron(a, b).astype(float), factors) for factors in contrasts]
    return of_means(np.concatenate(rows), vary_freely=True)


def _odd_contrasts(shape: tuple[int, ...], order: int) -> Iterator[list[Floats]]:
    """The functions of up to `order` variables that change sign in the mirror, as factors.

    The model says that each has mean 0. Unlike the equations of overlapping marginal tables, they
    are independent.
    """
    mirrors = [np.eye(size)[::-1] for size in shape]
    odd = [(mirror[::-1] - mirror)[: len(mirror) // 2] for mirror in mirrors]
    even = [(mirror[::-1] + mirror)[: (len(mirror) - 1) // 2] for mirror in mirrors]
    for count in range(1, order + 1):
        for axes in combinations(range(len(shape)), count):
            for parities in product((0, 1), repeat=count):
                if sum(parities) % 2:
                    factors = [np.ones((1, size)) for size in shape]
                    for axis, is_odd in zip(axes, parities, strict=True):
                        factors[axis] = odd[axis] if is_odd else even[axis]
                    yield factors
