"""The populations of the coverage study."""

import numpy as np

from pysymmeasure import bivariate_normal, datasets


def _tilted(size: int, decay: float, log_odds: np.ndarray | float) -> np.ndarray:
    """Pairs that thin out away from the main diagonal, each divided in the given log odds."""
    rows, columns = np.indices((size, size))
    upper = np.triu(np.broadcast_to(log_odds, (size, size)), 1)
    return decay ** np.abs(rows - columns) / (1 + np.exp(upper.T - upper))


def _one_pair_at(log_odds: float) -> np.ndarray:
    odds = [[0, log_odds, 1.2, 0.8], [0, 0, 1.5, -0.8], [0, 0, 0, -1.0], [0, 0, 0, 0]]
    return _tilted(4, 0.7, np.array(odds))


def _normal(size: int, shift: float, variance: float, correlation: float) -> np.ndarray:
    cuts = np.linspace(-1.3, 1.3, size - 1) if size > 2 else [0]
    return bivariate_normal(
        cuts, means=(0, shift), variances=(1, variance), correlation=correlation
    ).to_array()


def _banded() -> np.ndarray:
    rows, columns = np.indices((6, 6))
    return _tilted(6, 0.5, 0.3 * (rows + columns) - 0.5) * (np.abs(rows - columns) <= 1)


FIXED = {
    "every model holds, 4×4": _tilted(4, 0.6, 0),
    "weak departure, 5×5": _normal(5, 0.15, 1.2, 0.5),
    "strong departure, 4×4": _tilted(4, 0.7, np.outer([2.5, -1.5, 1.5, 0], np.ones(4)))
    * np.outer(*[[4, 3, 1.5, 1]] * 2),
    "one tied pair, 4×4": _one_pair_at(0),
    "one nearly tied pair, 4×4": _one_pair_at(0.1),
    "sparse, 8×8": _normal(8, 0.3, 1.6, 0.7),
    "only neighbours move, 6×6": _banded(),
    **{
        name: datasets.load(name).to_array()
        for name in ("mobility_japan_a", "mobility_denmark", "insomnia_placebo")
    },
}


TINY = {
    "every model holds, 2×2": _tilted(2, 0.6, 0),
    "strong departure, 2×2": _normal(2, 0.8, 1, 0.3),
    "every model holds, 3×3": _tilted(3, 0.6, 0),
    "strong departure, 3×3": _normal(3, 0.8, 1.5, 0.3),
}


def _with_rare_cells(size: int) -> dict[str, np.ndarray]:
    rng, steep = np.random.default_rng(size), 0.55 ** np.arange(size)
    totals = np.triu(rng.lognormal(0, 2, (size, size)), 1)
    confusions = (totals + totals.T) * _tilted(size, 1, rng.normal(size=(size, size)))
    tables = {
        "normal": _normal(size, 0.3, 1.5, 0.8),
        "heavy-tailed": confusions + np.eye(size) * confusions.sum() / size,
        "rare levels": np.outer(steep, steep * np.linspace(1, 2, size)) + np.diag(steep),
    }
    return {f"{name}, {size}×{size}": cells for name, cells in tables.items()}


SPARSE = _with_rare_cells(8) | _with_rare_cells(11) | _with_rare_cells(16)


ASYMMETRIES = ("no pair", "all pairs", "common pairs", "rare pairs")


def _asymmetric(totals: np.ndarray, asymmetry: str, rng: np.random.Generator) -> np.ndarray:
    """Divide the upper triangle's totals. The common pairs are the largest, with half of all."""
    totals = np.triu(totals, 1)
    ranked = np.sort(totals.ravel())
    common = totals >= ranked[np.searchsorted(ranked.cumsum(), ranked.sum() / 2)]
    chosen = (0, 1, common, ~common)[ASYMMETRIES.index(asymmetry)]
    moves = (totals + totals.T) * _tilted(len(totals), 1, chosen * rng.normal(0, 1.2, totals.shape))
    # Half of the subjects stay.
    return moves + np.diag(moves.sum(axis=0) + moves.sum(axis=1)) / 2


def heavy_tailed(size: int, asymmetry: str) -> np.ndarray:
    """Like a classifier's confusions: the pairs' totals are log-normal."""
    rng = np.random.default_rng([size, 1])
    return _asymmetric(rng.lognormal(0, 2, (size, size)), asymmetry, rng)


def _mostly_rare(asymmetry: str) -> np.ndarray:
    levels = 0.5 ** np.arange(11)
    return _asymmetric(np.outer(levels, levels), asymmetry, np.random.default_rng(11))


LARGE_AND_SPARSE = {
    **{f"mostly rare levels, 11×11, asymmetry in {x}": _mostly_rare(x) for x in ASYMMETRIES},
    **{
        f"heavy-tailed, {size}×{size}, asymmetry in {x}": heavy_tailed(size, x)
        for size in (20, 50, 100)
        for x in ASYMMETRIES
    },
}


def at_random(rng: np.random.Generator) -> tuple[str, np.ndarray]:
    """A population of 2 to 8 categories, from one of three families."""
    size, family = int(rng.integers(2, 9)), rng.integers(3)
    if family == 0:
        shift, variance, correlation = rng.uniform([0, 0.6, 0], [1, 1.8, 0.85])
        return f"random normal, {size}×{size}", _normal(size, shift, variance, correlation)
    if family == 1:
        return f"random Dirichlet, {size}×{size}", rng.gamma(rng.uniform(0.4, 4), size=(size, size))
    log_odds = rng.normal(rng.uniform(0, 1.5), rng.uniform(0, 1.5), (size, size))
    return f"random tilted, {size}×{size}", _tilted(size, rng.uniform(0.3, 1), log_odds)
