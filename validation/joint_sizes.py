"""Whether tests and regions of several estimates hold: python -m validation.joint_sizes

It prints how often each errs at the 5% level, by default and by the textbook's method. It fails if
the default errs over 7.5% of the time.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import pysymmeasure as psm

MOST_WRONG, CUTS = 0.075, [-0.7, 0, 0.7]
Rng = np.random.Generator
SHIFTED = psm.bivariate_normal(CUTS, means=(0, 0.5), correlation=0.6).to_array()


def _sample(n: int, rng: Rng) -> psm.Table:
    return psm.Table(rng.multinomial(n, SHIFTED.ravel() / SHIFTED.sum()).reshape(4, 4))


def _visits(n: int, count: int, rng: Rng, shift: float = 0) -> psm.Table:
    """Each visit has the correlation 0.7 with the one before, and all but the first a shift."""
    values = rng.normal(size=(count, n))
    for visit in range(1, count):
        values[visit] = 0.7 * values[visit - 1] + 0.51**0.5 * values[visit]
    values[1:] += shift
    cells = np.zeros((4,) * count)
    np.add.at(cells, tuple(np.digitize(values, CUTS)), 1)
    return psm.Table(cells)


def _joint(results: list[Any]) -> psm.JointEstimates:
    return psm.joint_estimates({str(place): result for place, result in enumerate(results)})


def _rejections(test: psm.HypothesisTest) -> list[bool]:
    return [test.p_value <= 0.05, test.asymptotic_p_value <= 0.05]


def equality(measure: Any, sizes: list[int], rng: Rng) -> list[bool]:
    return _rejections(_joint([measure(_sample(n, rng)) for n in sizes]).equality_test())


def interaction(n: int, rng: Rng) -> list[bool]:
    """Each arm's shift from the first visit is the same as the other's, at three later ones."""
    arms = [_visits(n, 4, rng, 0.3) for _ in range(2)]
    shifts = [psm.net_shift(arm.select("X1", x)) for arm in arms for x in arm.variables[1:]]
    return _rejections(_joint(shifts).test(np.kron([1, -1], np.diff(np.eye(3), axis=0))))


def margins(n: int, rng: Rng) -> list[bool]:
    return _rejections(psm.marginal_homogeneity_test(_visits(n, 5, rng), n_resamples=399))


def region(measures: list[Any], n: int, rng: Rng) -> list[bool]:
    table, truth = _sample(n, rng), [measure(SHIFTED).estimate for measure in measures]
    both = _joint([measure(table) for measure in measures])

    def misses(method: Any) -> bool:
        try:
            return not both.region(method=method).contains(truth)
        except psm.InputError:
            return True

    return [misses("recommended"), misses("wald")]


AT_ZERO = partial(psm.symmetry, lambda_=0)
# Each with its number of samples.
CASES: dict[str, tuple[Callable[[Rng], list[bool]], int]] = {
    "equality of net_shift, 3 groups of 15": (partial(equality, psm.net_shift, [15] * 3), 2000),
    "equality of net_shift, 8 groups of 15": (partial(equality, psm.net_shift, [15] * 8), 2000),
    "equality of net_shift, 4 groups of 60": (partial(equality, psm.net_shift, [60] * 4), 2000),
    "equality of symmetry, 30, 100, 1,000": (partial(equality, psm.symmetry, [30, 100, 1000]), 500),
    "interaction of net_shift, arms of 15": (partial(interaction, 15), 2000),
    "interaction of net_shift, arms of 60": (partial(interaction, 60), 2000),
    "margins of five visits, 200 subjects": (partial(margins, 200), 2000),
    "region of symmetry and net_shift, 40": (
        partial(region, [psm.symmetry, psm.net_shift], 40),
        500,
    ),
    "region of symmetry at two λ, 100": (partial(region, [psm.symmetry, AT_ZERO], 100), 500),
}


def shares(name: str) -> Any:
    errs, count = CASES[name]
    rng = np.random.default_rng(list(name.encode()))
    return np.mean([errs(rng) for _ in range(count)], axis=0)


if __name__ == "__main__":
    found = Parallel(-1)(map(delayed(shares), CASES))
    table = pd.DataFrame(found, list(CASES), ["default", "textbook"])
    print(table.to_string())
    sys.exit(int(table.default.max() > MOST_WRONG))
