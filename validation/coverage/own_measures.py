"""Measures as users would write them. The first axis of p runs over tables."""

import math

import numpy as np
from scipy.special import rel_entr

from pysymmeasure import define_measure, pair_measure
from pysymmeasure.measures.catalogue import resolve


def _independent(p: np.ndarray) -> np.ndarray:
    return p.sum(axis=2, keepdims=True) * p.sum(axis=1, keepdims=True)


def _kappa(p: np.ndarray, power: int = 0) -> np.ndarray:
    gaps = np.abs(np.subtract(*np.indices(p.shape[1:])))
    costs = (gaps > 0) * gaps**power
    return 1 - (costs * p).sum(axis=(1, 2)) / (costs * _independent(p)).sum(axis=(1, 2))


def _cramers_v_squared(p: np.ndarray) -> np.ndarray:
    expected = _independent(p)
    return np.nansum((p - expected) ** 2 / expected, axis=(1, 2)) / (p.shape[1] - 1)


def _mutual_information(p: np.ndarray) -> np.ndarray:
    return rel_entr(p, _independent(p)).sum(axis=(1, 2))


def _largest_gap(p: np.ndarray) -> np.ndarray:
    return np.abs((p.sum(axis=2) - p.sum(axis=1)).cumsum(axis=1)).max(axis=1)


def _weights_and_scores(p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    i, j = np.triu_indices(p.shape[1], 1)
    totals = p[:, i, j] + p[:, j, i]
    scores = np.where(totals > 0, ((p[:, i, j] - p[:, j, i]) / totals) ** 2, 1)
    return totals / totals.sum(axis=1, keepdims=True), scores


def _phi_s(p: np.ndarray) -> np.ndarray:
    return np.multiply(*_weights_and_scores(p)).sum(axis=1)


def _harmonic(p: np.ndarray) -> np.ndarray:
    return 1 / np.divide(*_weights_and_scores(p)).sum(axis=1)


_FUNCTIONS = {
    "kappa": (_kappa, (-1, 1)),
    "quadratic kappa": (lambda p: _kappa(p, 2), (-1, 1)),
    "Cramér's V²": (_cramers_v_squared, (0, 1)),
    "mutual information": (_mutual_information, (0, math.inf)),
    "largest gap of the margins": (_largest_gap, (0, 1)),
    "Φ_S as a function": (_phi_s, (0, 1)),
    "harmonic mean as a function": (_harmonic, (0, 1)),
}
_MEASURES = [
    *(
        define_measure(function, name=name, bounds=bounds, vectorized=True)
        for name, (function, bounds) in _FUNCTIONS.items()
    ),
    pair_measure("ordinal_marginal_homogeneity", mean="harmonic", name="harmonic mean of cuts"),
    pair_measure("conditional_symmetry", mean="geometric", name="geometric, conditional"),
    pair_measure("symmetry", score=lambda share: 4 * share * (1 - share), name="own score"),
    pair_measure("symmetry", weights="equal", name="equal weights"),
    pair_measure("symmetry", score="angle", weights="equal", name="equal weights, angle"),
    pair_measure("ordinal_marginal_homogeneity", weights="equal", name="equal weights, cuts"),
]
OWN = {measure.__name__: resolve(measure) for measure in _MEASURES}
UNBOUNDED = {
    name: define_measure(_FUNCTIONS[bounded][0], name=name, vectorized=True)
    for bounded in ("kappa", "Cramér's V²", "Φ_S as a function")
    for name in [f"{bounded}, no bounds"]
}
