"""How often two samples from one population are told apart."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from pysymmeasure.inference.combined import mover_low
from pysymmeasure.inference.inversion import Inverted
from pysymmeasure.inference.samples import delta_method
from pysymmeasure.inference.wald import wald_limits

from .populations import FIXED
from .scenarios import FEWER_RESAMPLES, PAPERS, TAIL, Scenario

POPULATIONS = ("every model holds, 4×4", "strong departure, 4×4", "mobility_japan_a", "sparse, 8×8")
# The number of samples of each size. Every sample of one size meets every sample of the other.
SAMPLES = {50: 1000, 500: 200, 2500: 100}
PAIRINGS = ((50, 50), (500, 500), (50, 500), (50, 2500))


class _Solved:
    """An inversion whose limits are found once."""

    def __init__(self, inversion: Inverted) -> None:
        self.centre, self.lowest, self.highest = (
            inversion.median,
            inversion.lowest,
            inversion.highest,
        )
        self.low = {TAIL: inversion.low(TAIL)}.__getitem__
        self.high = {TAIL: inversion.high(TAIL)}.__getitem__


def cases() -> Iterator[tuple[str, str]]:
    return product(PAPERS, POPULATIONS)


def false_alarms(measure: str, population: str) -> list[dict[str, Any]]:
    solved, estimates = {}, {}
    for n, count in SAMPLES.items():
        scenario = Scenario(measure, 1, population, FIXED[population], n)
        tables, rng = scenario.samples(count)
        solved[n] = [_Solved(i) for i in scenario.inversions(tables, rng, FEWER_RESAMPLES)]
        estimates[n] = delta_method(scenario.statistic, tables, n)
    rows = []
    for sizes in PAIRINGS:
        apart = np.array(
            [
                [
                    max(mover_low(a, b, TAIL, 0), mover_low(b, a, TAIL, 0)) > 0
                    for b in solved[sizes[1]]
                ]
                for a in solved[sizes[0]]
            ]
        )
        (first, first_errors), (second, second_errors) = (estimates[n] for n in sizes)
        errors = np.hypot.outer(first_errors, second_errors)
        low, high = wald_limits(np.subtract.outer(first, second), errors, TAIL)
        variance = sum(apart.mean(axis=axis).var() / apart.shape[1 - axis] for axis in (0, 1))
        same = sizes[0] == sizes[1]
        # A sample is never told apart from itself, so those pairings do not count.
        pairings = apart.size - same * len(apart)
        rows.append(
            {
                "measure": measure,
                "population": population,
                "sizes": "{:,} and {:,}".format(*sizes),
                "inversion": apart.sum() / pairings,
                "error": np.sqrt(variance * (1 + same)),
                "wald": ((low > 0) | (high < 0)).sum() / pairings,
            }
        )
    return rows
