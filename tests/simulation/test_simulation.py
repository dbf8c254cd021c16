import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import tqdm
from scipy import stats

import pysymmeasure as psm
from tests.samples import CELLS

STUDY = partial(
    psm.simulate_measure,
    "symmetry",
    CELLS,
    n=[30, 60],
    methods=["wald", "inversion", "bootstrap"],
    replications=25,
    n_resamples=39,
    rng=5,
)


def test_the_columns_match_an_exact_sum_over_all_samples():
    n, population = 12, np.array([[0.7, 0.2], [0.1, 0]])
    samples = np.array([[n - a - b, a, b, 0] for a in range(13) for b in range(13 - a)])
    chances = stats.multinomial.pmf(samples[:, :3], n, population.ravel()[:3])[1:]
    batch = psm.evaluate_batch("symmetry", samples[1:].reshape(-1, 2, 2))
    errors, margins = batch.estimate - 1 / 9, 1.959964 * batch.standard_error

    def mean(values):
        return np.average(values, weights=chances)

    expected = {
        "true_value": 1 / 9,
        "bias": mean(errors),
        "rmse": mean(errors**2) ** 0.5,
        "coverage": mean(np.abs(errors) <= margins),
        "mean_width": mean(2 * margins),
        "undefined": 0.7**n,
    }
    options = {"methods": "wald", "replications": 400_000, "rng": 0}
    row = psm.simulate_measure("symmetry", population, n=n, **options).iloc[0]
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=0.004)
    assert row.coverage_se == pytest.approx(
        (row.coverage * (1 - row.coverage) / 394_000) ** 0.5, 0.01
    )


def test_a_missing_interval_is_a_miss():
    row = psm.simulate_measure("partial_symmetry", CELLS, n=50, methods="wald", rng=0).iloc[0]
    assert row.no_interval > 0.1
    assert row.coverage <= 1 - row.no_interval


def test_d_scales_the_values_and_not_the_coverage():
    cells = [[1, 5, 1], [1, 1, 1], [1, 4, 1]]
    plain, scaled = (
        psm.simulate_measure(
            "diagonals_parameter_symmetry", cells, n=99, methods="wald", d=d, rng=0
        )
        for d in (1, 0.9)
    )
    columns = ["true_value", "bias", "rmse", "mean_width"]
    assert scaled[columns].to_numpy() == pytest.approx(plain[columns].to_numpy() / 0.64)
    assert scaled.coverage.equals(plain.coverage)


def test_one_seed_gives_one_result_whatever_the_workers():
    alone = STUDY()
    assert alone[["n", "method"]].to_numpy().tolist()[2:4] == [[30, "bootstrap"], [60, "wald"]]
    assert not alone.equals(STUDY(rng=6))
    with ThreadPoolExecutor(2) as pool:
        for workers in (2, map, pool.map):
            assert STUDY(workers=workers).equals(alone)


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_result():
    from distributed import Client

    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as client:
        for workers in (client.map, client.get_executor().map):
            assert STUDY(workers=workers).equals(STUDY())


def test_a_lambda_can_go_to_other_processes():
    corner = psm.define_measure(lambda p: p[0, 0], name="corner")
    run = partial(psm.simulate_measure, corner, CELLS, n=50, methods="wald", replications=40, rng=1)
    assert run(workers=2).equals(run())


def test_memory_does_not_grow_with_the_replications():
    peaks = []
    for replications in (20_000, 400_000):
        tracemalloc.start()
        STUDY(n=50, methods="wald", replications=replications, progress=False)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_long_run_shows_progress(monkeypatch, capsys):
    real = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: real(**options | {"delay": 0}))
    STUDY(methods="wald", progress=False)
    assert capsys.readouterr().err == ""
    STUDY(methods="wald")
    assert "50/50" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 0}, "n must be a whole number"),
        ({"n": []}, "must not be empty"),
        ({"methods": "exact"}, "Unknown method"),
        ({"workers": 0}, "workers must be"),
        ({"replications": 2.5}, "replications must be"),
        ({"lambda": 1}, "no parameter 'lambda'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(psm.InputError, match=message):
        STUDY(**options)


def test_a_population_without_a_value_is_refused():
    with pytest.raises(psm.UndefinedMeasureError, match="In the population"):
        psm.simulate_measure("symmetry", np.eye(3), n=50)
