"""Standard errors and covariances under a design, against R's survey package."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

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


@st.composite
def surveys(draw):
    """Three ratings with dropouts, in two domains, under a mix of strata, clusters and weights."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    strata, clustered = draw(st.sampled_from([(1, True), (2, True), (5, True), (3, False)]))
    sizes = rng.integers(2, 7, strata)
    n = 40 * sizes.sum()
    unit = np.append(np.arange(sizes.sum()), rng.integers(sizes.sum(), size=n - sizes.sum()))
    stratum = np.repeat(np.arange(strata), sizes)[unit]
    grades = (
        np.digitize(
            rng.normal(size=(n, 3)) + np.sin(unit)[:, np.newaxis] * [0, 1, 0.5], [-0.5, 0.5]
        )
        + 1.0
    )
    grades[rng.random((n, 3)) < draw(st.sampled_from([0, 0.15]))] = np.nan
    frame = pd.DataFrame(grades, columns=list("abc")).assign(
        stratum=stratum,
        # The numbers start again in each stratum.
        psu=unit - np.cumsum([0, *sizes])[stratum] if clustered else np.arange(n),
        w=rng.lognormal(0, draw(st.sampled_from([0, 0.8])), n),
        domain=(rng.random(n) < 0.5) & (unit != draw(st.sampled_from([-1, 0]))),
    )
    options = {"strata": "stratum"} if strata > 1 else {}
    options |= {"clusters": "psu"} if clustered else {}
    return frame, options | ({"weights": "w"} if frame.w.nunique() > 1 else {})


@settings(max_examples=settings().max_examples // 2)
@given(surveys())
def test_errors_and_covariances_on_random_designs(r, survey):
    frame, options = survey
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psm.DataWarning)
        table = psm.Table.from_records(frame, list("abc"), levels=[1, 2, 3], by="domain", **options)
        inside, outside = (table.split()[name] for name in ("True", "False"))
    results = {
        "symmetry": psm.symmetry(inside.select("a", "b")),
        "shift": psm.net_shift(inside.select("a", "c")),
        "other shift": psm.net_shift(outside.select("a", "c")),
    }
    theirs = r.run("joint_by_survey", frame.to_numpy(float))
    ours = psm.joint_estimates(results)
    assert ours.estimates.to_numpy() == pytest.approx(theirs[:3, 0], rel=1e-8, abs=1e-12)
    if frame[frame.domain].groupby(["stratum", "psu"]).ngroups == 1:
        # A subgroup within one cluster has no variance to estimate. survey gives 0, and we none.
        assert theirs[:2, 1:3] == pytest.approx(0, abs=1e-14)
        assert np.isnan([results[name].standard_error for name in ("symmetry", "shift")]).all()
        return
    assert ours.covariance.to_numpy() == pytest.approx(theirs[:3, 1:], rel=1e-8, abs=1e-14)
    shift, df = results["shift"], theirs[3, 0]
    margin = stats.t.isf(0.025, df) * shift.standard_error
    assert shift.confidence_interval(method="wald").high == pytest.approx(
        shift.estimate + margin, rel=1e-8
    )
