"""A quick part of the coverage study, and the shortcut that the full one relies on."""

import numpy as np
import pytest

from pysymmeasure.inference.inverted import InvertedTest, excludes
from pysymmeasure.inference.samples import Sample
from pysymmeasure.measures.catalogue import MEASURES

from .coverage.populations import FIXED
from .coverage.scenarios import Scenario, coverage


@pytest.mark.parametrize("name", [*MEASURES, "kappa", "Cramér's V²"])
def test_testing_a_value_agrees_with_solving_for_the_limits(name):
    scenario = Scenario(name, 1, "", FIXED["strong departure, 4×4"], 300)
    statistic, options = scenario.statistic, {"n_resamples": 1999, "seed": 1}
    for cells in scenario.samples(3)[0].T:
        inversion = InvertedTest(statistic, Sample(cells, 300), **options)
        low, high = inversion.low(0.025), inversion.high(0.025)
        # The two can differ by the Monte Carlo error, which is about 2% of the width.
        slack = 0.08 * (high - low)
        for value in (low - slack, low + slack, high - slack, high + slack):
            if statistic.range.lowest <= value <= statistic.range.highest:
                found = excludes(statistic, cells[:, np.newaxis], 300, value, tail=0.025, **options)
                assert np.ravel(found).tolist() == [value < low, value > high]


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize(("population", "n"), [("mobility_japan_a", 120), ("sparse, 8×8", 50)])
def test_the_inversion_interval_covers(name, population, n):
    assert coverage(Scenario(name, 1, population, FIXED[population], n))["inversion"] >= 0.92


@pytest.mark.parametrize("name", ["local_symmetry", "kappa", "Cramér's V²"])
@pytest.mark.parametrize("n", [60, 400])
def test_it_covers_for_a_harmonic_mean_and_for_plain_functions(name, n):
    population = "one tied pair, 4×4"
    assert coverage(Scenario(name, 1, population, FIXED[population], n))["inversion"] >= 0.92
