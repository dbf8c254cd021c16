"""Weighted standard errors against R's survey package."""

import numpy as np
import pytest

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import MEASURES

SIZE = 4


def weighted_sample(size, seed):
    rng = np.random.default_rng(seed)
    cell = rng.choice(size * size, 400, p=rng.dirichlet(np.full(size * size, 8)))
    weight = rng.lognormal(3, 0.8, len(cell))
    rows = {"x": cell // size, "y": cell % size, "w": weight}
    return cell + 1, weight, psm.Table.from_records(rows, ["x", "y"], weights="w")


@pytest.mark.parametrize("seed", range(3))
def test_symmetry_is_svycontrasts(r, seed):
    cell, weight, table = weighted_sample(3, seed)
    result = psm.symmetry(table)
    theirs = r.run("symmetry_by_survey", cell, weight)
    assert [result.estimate, result.standard_error] == pytest.approx(theirs, rel=1e-10)


@pytest.mark.parametrize("name", MEASURES)
def test_every_measure_has_the_variance_that_svymean_implies(r, name):
    """The covariance of the cells is the survey package's, and the gradient r_reference's."""
    cell, weight, table = weighted_sample(SIZE, 0)
    offered = {"lambda_": 0.6, "direction": (1, 0)}
    parameters = {key: offered[key] for key in MEASURES[name].parameter_names if key in offered}
    both = r.run("by_survey", cell, weight, SIZE**2)
    shares, covariance = both[:, 0], both[:, 1:]

    def values(p):
        outcomes = r.measure(name, 1e6 * p.reshape(SIZE, SIZE), **parameters)
        return np.array([outcome.estimate for outcome in outcomes])

    steps = 1e-7 * np.eye(SIZE**2)
    gradients = np.array([values(shares + h) - values(shares - h) for h in steps]) / 2e-7
    result = getattr(psm, name)(table, **parameters)
    ours = [result, *result.components.values()]
    assert [part.estimate for part in ours] == pytest.approx(values(shares), rel=1e-9)
    errors = np.sqrt(np.diag(gradients.T @ covariance @ gradients))
    assert [part.standard_error for part in ours] == pytest.approx(errors, rel=1e-6)
