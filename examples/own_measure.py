"""From a formula to a coverage table: the Hellinger distance of a table from its transpose."""

import numpy as np

import pysymmeasure as psm


def distance(p: np.ndarray) -> float:
    off_diagonal = 1 - p.trace()
    return np.sqrt(((np.sqrt(p) - np.sqrt(p.T)) ** 2).sum() / (2 * off_diagonal))


hellinger = psm.define_measure(
    distance, name="hellinger", square=True, ordered=False, bounds=(0, 1)
)
table = psm.datasets.load("insomnia_placebo")
print(hellinger(table))
methods = ["wald", "recommended"]
study = psm.simulate_measure(
    hellinger, table, n=120, methods=methods, replications=40, n_resamples=199, rng=1
)
print(study[["n", "method", "true_value", "bias", "coverage", "coverage_se"]].round(3))
