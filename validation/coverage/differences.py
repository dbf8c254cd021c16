"""How often two samples from one population are told apart."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from pysymmeasure.inference.combined import combined_margin
from pysymmeasure.inference.inversion import Inverted
from pysymmeasure.inference.samples import delta_method
from pysymmeasure.inference.wald import wald_limits

from .populations import FIXED
from .scenarios import FEWER_RESAMPLES, PAPERS, TAIL, Scenario

POPULATIONS = ("every model holds, 4×4", "strong departure, 4×4", "mobility_japan_a", "sparse, 8×8")
# The number of samples of each size. Every sample of one size meets every sample of the other.
SAMPLES = {50: 1000, 500: 200, 2500: 100}
PAIRINGS = ((50, 50), (500, 500), (50, 500), (50, 2500))


def _sides(inversion: Inverted) -> tuple[float, ...]:
    """Its centre, and for each limit the distance to it, and whether it is the range's end."""
    (low, high), centre = inversion.limits(TAIL), inversion.median
    return centre, centre - low, low == inversion.lowest, high - centre, high == inversion.highest


def _is_above(first: Any, second: Any) -> Any:
    """Whether first - second has its lower limit above 0, with a row for each of the first."""
    (centre, below, is_cut_below, _, _), (other, _, _, above, is_cut_above) = first.T, second.T
    distances, is_cut = (
        np.reshape(np.meshgrid(*sides, indexing="ij"), (2, -1))
        for sides in ((below, above), (is_cut_below, is_cut_above))
    )
    margins = combined_margin(distances, is_cut > 0, np.eye(2))
    return np.subtract.outer(centre, other) > margins.reshape(len(first), len(second))


def cases() -> Iterator[tuple[str, str]]:
    return product(PAPERS, POPULATIONS)


def false_alarms(measure: str, population: str) -> list[dict[str, Any]]:
    solved, estimates = {}, {}
    for n, count in SAMPLES.items():
        scenario = Scenario(measure, 1, population, FIXED[population], n)
        tables, rng = scenario.samples(count)
        solved[n] = np.array([*map(_sides, scenario.inversions(tables, rng, FEWER_RESAMPLES))])
        estimates[n] = delta_method(scenario.statistic, tables, n)
    rows = []
    for sizes in PAIRINGS:
        one, other = (solved[n] for n in sizes)
        apart = _is_above(one, other) | _is_above(other, one).T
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
