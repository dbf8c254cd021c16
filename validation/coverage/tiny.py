"""The exact coverage of the intervals that draw nothing, from every table of a few subjects."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

import pysymmeasure as psm

# The sample sizes, by the number of categories.
SIZES = {2: (5, 10, 20, 30), 3: (5, 10, 15, 20)}
SETTINGS = (
    *(("symmetry", setting) for setting in (-0.5, 0, 1)),
    *((name, 1) for name in ("cohens_g", "net_shift")),
)
POPULATIONS = 300


def cases() -> Iterator[tuple[str, float, int]]:
    """`net_shift` sees only who moves up and down, so a 2×2 table stands for all."""
    for (name, setting), size in product(SETTINGS, SIZES):
        if size == 2 or name != "net_shift":
            yield name, setting, size


@cache
def _samples(pairs: int, n: int) -> np.ndarray:
    """Every way to put n subjects on the two sides of each pair and, last, on the diagonal."""
    bars = np.array(list(combinations(range(n + 2 * pairs), 2 * pairs)))
    return np.diff(bars, prepend=-1, append=n + 2 * pairs) - 1


def _table(sides: np.ndarray, size: int) -> np.ndarray:
    cells, above = np.zeros((size, size)), np.triu_indices(size, 1)
    cells[above], cells.T[above] = sides[:-1].reshape(2, -1)
    cells[0, 0] = sides[-1]
    return cells


def _populations(pairs: int, count: int) -> Iterator[np.ndarray]:
    """A fifth are symmetric. In the others each pair is tied, lopsided or nearly one-way."""
    rng = np.random.default_rng(pairs)
    for number in range(count):
        totals = rng.dirichlet(np.full(pairs, 2.0)) * rng.uniform(0.2, 1)
        spreads = rng.choice([0, 1, 3], pairs, p=[0.2, 0.5, 0.3]) * (number % 5 > 0)
        shares = 1 / (1 + np.exp(spreads * rng.normal(size=pairs)))
        yield np.concatenate([totals * shares, totals * (1 - shares), [1 - totals.sum()]])


def exact_coverage(
    name: str, setting: float, size: int, sizes: tuple[int, ...] = (), count: int = POPULATIONS
) -> list[dict[str, Any]]:
    """A row for each n: over the populations, among the samples that have an estimate."""
    pairs, rows = math.comb(size, 2), []

    def measured(sides: np.ndarray) -> psm.MeasureResult:
        options = {"lambda_": setting} if name == "symmetry" else {}
        return getattr(psm, name)(_table(sides, size), **options)

    @cache
    def limits(*sides: int) -> tuple[float, ...]:
        return tuple(measured(np.array(sides)).confidence_interval(method="recommended"))

    populations = list(_populations(pairs, count))
    truths = np.array([measured(population).estimate for population in populations])
    for n in sizes or SIZES[size]:
        samples = keys = _samples(pairs, n)
        if name != "net_shift":
            # These need a mover. They ignore the diagonal, and the order of sides and pairs.
            samples = samples[samples[:, -1] < n]
            sides = np.sort(samples[:, :-1].reshape(-1, 2, pairs), axis=1)
            order = np.argsort(sides[:, :1] * (n + 1) + sides[:, 1:], axis=2)
            ordered = np.take_along_axis(sides, order, axis=2).reshape(len(samples), -1)
            keys = np.column_stack([ordered, np.ones(len(samples), dtype=int)])
        distinct, kinds = np.unique(keys, axis=0, return_inverse=True)
        low, high = np.array([limits(*key) for key in distinct])[kinds.ravel()].T
        ways = -gammaln(samples + 1).sum(axis=1)
        shares = np.array(
            [
                np.average(
                    (low - 1e-12 <= truth) & (truth <= high + 1e-12),
                    weights=np.exp(ways + xlogy(samples, population).sum(axis=1)),
                )
                for population, truth in zip(populations, truths, strict=True)
            ]
        )
        rows.append(
            {"measure": name, "setting": setting, "population": f"{size}×{size}", "n": n}
            | {"least": shares.min(), "median": np.median(shares)}
            | {"least_at_zero": shares[truths == 0].min()}
        )
    return rows
