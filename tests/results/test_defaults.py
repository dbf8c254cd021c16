"""The plainest call gives a number that holds, and the same one each time."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import pysymmeasure as psm
from pysymmeasure.inference.inversion import Inversion
from tests.samples import CELLS, EVERY_MEASURE, codes

pytestmark = pytest.mark.usefixtures("quiet")
EXAMPLES = Path(__file__).parents[2] / "examples"
ACTIVE, PLACEBO = (psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo"))


def assert_nothing_is_taken_back(result):
    text = " ".join(str(result).split())
    assert not any(words in text for words in ("Do not rely", "†", "not reliable", "Wald interval"))
    doubted = result.to_frame(components=True).query("not reliable")
    assert doubted[["low", "high", "p_value"]].isna().all(axis=None)


@pytest.mark.parametrize("name", psm.datasets.names())
def test_no_default_output_on_a_shipped_table_takes_a_number_back(name):
    analysis = psm.analyze(psm.datasets.load(name), lambdas=1)
    assert_nothing_is_taken_back(analysis.full())


@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
def test_every_measure_prints_its_recommended_interval(name, parameters):
    result = getattr(psm, name)(ACTIVE, **parameters)
    assert_nothing_is_taken_back(result)
    interval = result.confidence_interval(method="recommended")
    row = result.to_frame().iloc[0]
    assert (row.method, row.low, row.high) == (interval.method, *result.confidence_interval())
    assert f"({interval.low:.3f}, {interval.high:.3f})" in str(result).replace("-0.000", "0.000")


def test_the_note_on_walds_interval_is_only_on_that():
    result = psm.symmetry(ACTIVE)
    assert codes(result) == codes(result.confidence_interval()) == []
    assert codes(result.confidence_interval(method="wald")) == ["wald_unreliable"]


def test_an_interval_is_computed_once_and_only_when_it_is_needed(monkeypatch):
    calls, solve = [], Inversion.of
    monkeypatch.setattr(Inversion, "of", lambda *given: calls.append(given) or solve(*given))
    result, analysis = psm.symmetry(CELLS), psm.analyze(CELLS)
    assert result.estimate > 0 and analysis.fits.g_squared[0] > 0 and not calls
    str(result)
    needed = len(calls)
    result.to_frame(), result.to_dict(), result.confidence_interval()
    assert len(calls) == needed > 0


def test_the_same_data_give_the_same_digits_wherever_something_is_drawn(run):
    denmark = psm.datasets.load("mobility_denmark")
    interval = psm.marginal_point_symmetry(denmark).confidence_interval()
    assert interval == psm.marginal_point_symmetry(denmark).confidence_interval()
    assert interval != psm.marginal_point_symmetry(denmark).confidence_interval(rng=2)
    test = psm.symmetry_test(denmark)
    assert "monte_carlo" in codes(test)

    command = "analyze --dataset mobility_denmark --measure marginal_point_symmetry --summary"
    document = json.loads(run(*shlex.split(command), "--format", "json")[1])
    (row,) = (x for x in document["results"] if x["measure"] == "marginal_point_symmetry")
    assert (row["low"], row["high"]) == tuple(interval)
    assert [x["p_value"] for x in document["tests"] if x["method"] == "bowker"] == [test.p_value]


def test_a_coefficient_has_one_default_scale():
    fit = psm.fit_model(ACTIVE, "conditional_symmetry")
    log_odds = np.log(10 / 86)
    assert fit.coefficients.item() == pytest.approx(log_odds)
    assert fit.to_frame(components=True).estimate[1] == pytest.approx(log_odds)
    assert f"all diagonals {log_odds:.3f}" in " ".join(str(fit).split())
    low, high = limits = fit.confidence_intervals().iloc[0]
    assert low < log_odds < high
    assert list(fit.confidence_intervals(scale="odds").iloc[0]) == list(np.exp(limits))
    linear = psm.define_model(
        lambda p: p[0].sum() - p[:, 0].sum(), lambda shape: {"gap": [1]}, name="linear"
    )
    with pytest.raises(psm.InputError, match="not all logarithms"):
        psm.fit_model(ACTIVE, linear).confidence_intervals(scale="odds")
