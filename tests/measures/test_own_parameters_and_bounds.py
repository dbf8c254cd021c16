import json

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, asked_for, codes, message, wald

AGREEMENT = 30 / 49
POWER = psm.define_measure(
    lambda p, lambda_, k: k * p.trace() ** lambda_,
    name="power",
    parameters={"lambda_": 1, "k": 1},
    bounds=(0, np.inf),
)


def phi_s(p):
    totals = p + np.swapaxes(p, -1, -2)
    squares = np.nan_to_num((2 * p - totals) ** 2 / totals)
    return squares.sum(axis=(-2, -1)) / 2 / (1 - np.trace(p, axis1=-2, axis2=-1))


PHI = psm.define_measure(phi_s, name="phi", bounds=(0, 1), vectorized=True)


def test_parameters_work_everywhere_and_have_none_of_our_limits():
    assert POWER(CELLS, lambda_=-2).estimate == pytest.approx(AGREEMENT**-2)
    assert POWER(CELLS, k=2).parameters == {"lambda_": 1, "k": 2}
    assert psm.evaluate_batch(POWER, [CELLS], k=3).estimate == pytest.approx([3 * AGREEMENT])
    study = psm.simulate_measure(POWER, CELLS, n=50, replications=3, lambda_=2)
    assert study.true_value[0] == pytest.approx(AGREEMENT**2)
    with pytest.raises(psm.InputError, match="same measure and parameters"):
        psm.compare_measures(POWER(CELLS), POWER(CELLS, k=2))


def test_an_analysis_runs_over_their_grid():
    tables = {"a": CELLS, "b": np.add(CELLS, 1)}
    analysis = psm.analyze(tables, measures=[POWER, "symmetry"], lambdas=[1, 2], k=np.arange(1, 3))
    rows = analysis.measures.query("measure == 'power' and group == 'a'")
    assert rows[["lambda", "k"]].to_numpy().tolist() == [[1, 1], [1, 2], [2, 1], [2, 2]]
    assert rows.estimate.tolist() == pytest.approx(list(rows.k * AGREEMENT ** rows["lambda"]))
    assert analysis.differences.measure.tolist().count("power") == 4
    results = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))["results"]
    assert {result["k"] for result in results if result["measure"] == "power"} == {1, 2}
    assert "λ, k" in str(analysis.full())
    assert "power, over λ" in analysis.full().to_html()
    assert len(asked_for(psm.analyze(CELLS, measures=POWER))) == 1
    with pytest.raises(psm.InputError, match="'kk' is neither .* lambda_, k"):
        psm.analyze(CELLS, measures=POWER, kk=1)


def test_a_parameter_may_share_a_name_with_ours():
    measure = psm.define_measure(lambda p, d: d * p[0, 0], name="m", parameters={"d": 5})
    assert asked_for(psm.analyze(CELLS, measures=measure)).d.tolist() == [5]
    assert asked_for(psm.analyze(CELLS, measures=measure, d=1.0)).d.tolist() == [1]


def test_a_parameter_may_be_an_array_or_text():
    measure = psm.define_measure(
        lambda p, weights, how: getattr(np, how)((1 - weights) * p),
        name="m",
        parameters={"weights": np.eye(3), "how": "sum"},
    )
    weights = np.zeros((3, 3))
    result = measure(CELLS, weights=weights, how="max")
    weights += 1
    assert result.confidence_interval(method="bootstrap", rng=1).low > 0.1
    one = psm.analyze(CELLS, measures=measure, weights=np.eye(3), how=["sum", "max"])
    assert asked_for(one).estimate.tolist() == pytest.approx([19 / 49, 6 / 49])
    assert one.to_dict()["results"][0]["weights"] == np.eye(3).tolist()
    assert len(asked_for(psm.analyze(CELLS, measures=measure, weights=[np.eye(3), weights]))) == 2


def test_vectorizing_changes_no_number():
    plain = psm.define_measure(phi_s, name="phi", bounds=(0, 1))
    found = [
        [
            r.estimate,
            r.standard_error,
            *r.confidence_interval(method="inversion", n_resamples=99, rng=1),
        ]
        for r in (plain(CELLS), PHI(CELLS))
    ]
    assert found[0] == pytest.approx(found[1])


def test_the_default_comparison_works_with_bounds_and_without():
    other = [[10, 60, 20], [2, 10, 60], [1, 2, 10]]
    bounded = psm.compare_measures(PHI(other), PHI(np.ones((3, 3)) * 50), rng=1)
    assert (bounded.interval.method, bounded.p_value) == ("inversion", 0.001)
    measure = psm.define_measure(phi_s, name="phi")
    unbounded = psm.compare_measures(measure(other), measure(np.multiply(CELLS, 9)))
    with_bounds = psm.compare_measures(PHI(other), PHI(np.multiply(CELLS, 9)))
    assert (unbounded.interval.method, unbounded.interval.reliable) == ("inversion", True)
    assert tuple(unbounded.interval) == pytest.approx(tuple(with_bounds.interval))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_table_at_an_end_of_the_range_gets_an_interval_of_some_width(sign):
    measure = psm.define_measure(
        lambda p: sign * phi_s(p), name="m", bounds=sorted([0, sign]), vectorized=True
    )
    interval = measure(np.full((4, 4), 100)).confidence_interval(method="inversion", rng=1)
    assert sorted(np.abs(interval)) == pytest.approx([0, 1.96**2 / 1200], rel=0.3)


def test_a_biased_function_gets_the_wald_note():
    population = psm.bivariate_normal(np.linspace(-1.3, 1.3, 5), means=(0, 0.05), correlation=0.5)
    study = psm.simulate_measure(PHI, population, n=1500, methods="wald", replications=300, rng=1)
    assert study.coverage[0] < 0.8
    samples = np.random.default_rng(1).multinomial(1500, population.to_array().ravel(), 100)
    assert all("wald_unreliable" in codes(wald(PHI(cells.reshape(6, 6)))) for cells in samples)
    assert wald(PHI(10 * psm.datasets.load("mobility_japan_a").to_array())).notes == ()


@pytest.mark.parametrize(
    ("function", "cells", "reason"),
    [
        (lambda p: p[0, 1], [[500, 4], [500, 500]], "rests on few subjects"),
        (lambda p: abs(p[0, 1] - p[1, 0]), [[500, 500], [490, 500]], "biased upward"),
        (lambda p: p[0, 0] + 50 * p[0, 1], [[500, 0], [500, 500]], "an empty cell"),
        (lambda p: np.sqrt(p[0, 0] - 0.249) + 99 * p[0, 1], np.full((2, 2), 500), "undefined"),
        (lambda p: (p[0, 0] - p[1, 1]) * (p[0, 1] - p[1, 0]), [[520, 520], [500, 500]], "linear"),
    ],
)
def test_a_doubt_about_a_function_says_why(function, cells, reason):
    interval = wald(psm.define_measure(function, name="m")(cells))
    assert reason in message(interval, "wald_unreliable")


def test_an_inversion_interval_says_where_it_has_not_been_shown_to_hold():
    sparse = PHI(np.random.default_rng(0).poisson(0.3, (12, 12)))
    assert "inversion" not in message(wald(sparse), "wald_unreliable")
    assert np.isnan([*sparse.confidence_interval()]).all()
    assert 'give `method` as "inversion"' in message(sparse.confidence_interval(), "no_interval")
    options = {"method": "inversion", "n_resamples": 39, "rng": 1}
    assert "inversion_unreliable" in codes(sparse.confidence_interval(**options))
    assert "inversion_unreliable" in codes(psm.compare_measures(sparse, PHI(CELLS), **options))
    assert codes(PHI(CELLS).confidence_interval(**options)) == []


def test_a_name_that_was_free_in_a_release_stays_free():
    own = psm.define_measure(lambda p: p[0, 0], name="net_shift")
    frame = psm.analyze(CELLS, measures=["all", own]).measures
    assert frame.query("measure == 'net_shift'").estimate.tolist() == [10 / 49]


@pytest.mark.parametrize(
    ("function", "options", "text"),
    [
        (np.trace, {"bounds": (1, 0)}, "two numbers"),
        (np.trace, {"bounds": (0, np.nan)}, "two numbers"),
        (np.trace, {"bounds": (0, 0.5)}, "outside its `bounds`"),
        (lambda p: 0, {"parameters": {"k": 1}}, "unexpected keyword argument 'k'"),
        (lambda p, k: 0, {}, "missing a required argument"),
        (lambda p, n: 0, {"parameters": {"n": 1}}, "another use"),
        (lambda p, **_: 0, {"parameters": {"lambda": 1}}, "lambda_"),
        (lambda p, k: 0, {"parameters": ["k"]}, "map names to defaults"),
        (lambda p: p.max(), {"vectorized": True}, "one number for each"),
        (lambda p: p[:, 0, 0] / p.sum(), {"vectorized": True}, "must not sum over the first axis"),
    ],
)
def test_refusals(function, options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.define_measure(function, name="m", **options)(CELLS)
