"""Every built-in model on random sparse tables: python -m validation.sparse_fits

It prints how many fits converge, and fails if under 99% of some model's do. Name some
models to fit only those. An orbit model is fitted at five values of λ.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import pysymmeasure as psm
from pysymmeasure.models.catalogue import MODELS
from pysymmeasure.models.declaration import takes

TABLES, LEAST_CONVERGED = 1000, 0.99
LAMBDAS = (-0.5, 0, 0.5, 1, 2)


def sparse_table(number: int) -> np.ndarray:
    """From 3×3 to 8×8, with a half to four subjects for each cell. Some are banded or lopsided."""
    rng = np.random.default_rng([1, number])
    size = int(rng.integers(3, 9))
    i, j = np.indices((size, size))
    shares = rng.gamma(rng.choice([0.3, 1, 4]), size=(size, size))
    shares *= np.exp(rng.choice([0, 0, 1]) * (j - i) - rng.choice([0, 0.7]) * abs(j - i))
    n = round(size**2 * rng.uniform(0.5, 4))
    return rng.multinomial(n, shares.ravel() / shares.sum()).reshape(size, size)


def convergence(number: int, names: list[str]) -> dict[str, bool]:
    lambdas = LAMBDAS if any(takes(MODELS[name], "lambda_") for name in names) else None
    fits = psm.fit_models(sparse_table(number), names, lambda_=lambdas, distribution="asymptotic")
    assert not any(not fit.converged and fit.reliable for fit in fits.values())
    return {name: fit.converged for name, fit in fits.items()}


def main(names: list[str]) -> int:
    names = names or [name for name, model in MODELS.items() if not model.is_proportional]
    calls = (delayed(convergence)(number, names) for number in range(TABLES))
    converged = pd.DataFrame(Parallel(-1)(calls))
    print(converged.mean().to_string())
    print(f"{converged.sum(axis=None):,} of {converged.size:,} fits converged.")
    return int(converged.mean().min() < LEAST_CONVERGED)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
