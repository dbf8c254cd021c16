"""Intervals on large, sparse tables."""

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import KAPPA, PAIN


def inversion(result, **options):
    return result.confidence_interval(**{"method": "inversion", "rng": 1, **options})


@pytest.mark.parametrize("measure", [psm.symmetry, psm.marginal_homogeneity, KAPPA])
def test_the_order_of_nominal_categories_matters_no_more_than_the_seed(measure):
    order = [3, 6, 0, 2, 5, 1, 4]
    plain, shuffled = (inversion(measure(x)) for x in (PAIN, PAIN[np.ix_(order, order)]))
    assert list(shuffled) == pytest.approx(list(plain), abs=0.07 * (plain.high - plain.low))


@pytest.mark.parametrize("measure", [psm.conditional_symmetry, psm.net_shift])
def test_limits_vary_smoothly_with_the_seed(measure):
    result = measure(psm.datasets.load("insomnia_active"))
    highs = [inversion(result, n_resamples=499, rng=seed).high for seed in range(20)]
    assert len(set(highs)) > 15


def test_a_confusion_table_of_100_classes_is_analysed():
    rng = np.random.default_rng(0)
    totals = np.triu(rng.lognormal(0, 2, (100, 100)), 1)
    shares = rng.beta(2, 2, totals.shape)
    population = totals * shares + (totals * (1 - shares)).T
    cells = rng.multinomial(4000, population.ravel() / population.sum()).reshape(100, 100)
    analysis = psm.analyze(
        cells, lambdas=1, intervals=["wald", "inversion"], n_resamples=199, rng=1
    )
    rows = analysis.measures.query("measure == 'symmetry'").set_index("method")
    assert 0 < rows.low["inversion"] < psm.symmetry(population).estimate < rows.high["inversion"]
    assert rows.high["inversion"] < rows.low["wald"]


def test_a_measure_of_margins_has_an_interval_on_a_sparse_table_too():
    banded = 20 * np.eye(30) + 3 * np.eye(30, k=1) + np.eye(30, k=-1)
    result = psm.marginal_homogeneity(banded)
    interval = result.confidence_interval(n_resamples=39)
    assert interval.reliable
    assert interval.low <= result.estimate < interval.high
