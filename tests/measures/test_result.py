import json
import pickle

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, EVERY_MEASURE, OF_PAIRS

BRITAIN = psm.datasets.load("mobility_britain")


def test_a_result_holds_plain_numbers():
    result = psm.symmetry(CELLS)
    assert (result.estimate, result.standard_error) == pytest.approx((0.228070, 0.191466), abs=1e-6)
    assert [type(x) for x in (result.estimate, result.standard_error, result.n)] == [
        float,
        float,
        int,
    ]


def test_the_wald_interval_takes_any_level_and_is_not_clipped():
    interval = psm.symmetry(CELLS).confidence_interval(0.99, method="wald")
    low, high = interval
    assert (low, high) == pytest.approx((0.228070 - 0.493184, 0.228070 + 0.493184), abs=1e-5)
    assert (interval.low, interval.high, interval.method) == (low, high, "wald")
    with pytest.raises(psm.InputError, match="confidence_level"):
        psm.symmetry(CELLS).confidence_interval(95)
    with pytest.raises(psm.InputError, match="Unknown method 'exact'"):
        psm.symmetry(CELLS).confidence_interval(method="exact")


@pytest.mark.parametrize(("name", "parameters"), OF_PAIRS)
def test_contributions_make_up_the_estimate(name, parameters):
    result = getattr(psm, name)(
        BRITAIN, **parameters, **({"d": 0.9} if "diagonals" in name else {})
    )
    for part in (result, *result.components.values()):
        terms = part.contributions
        combine = np.prod if name == "partial_symmetry" else np.sum
        assert combine(terms.contribution) == pytest.approx(part.estimate)
        assert terms.weight.sum() == pytest.approx(1)


def test_contributions_name_their_pairs():
    result = psm.directional_marginal_point_symmetry(BRITAIN, direction=(1, 0))
    row = result.contributions.iloc[3, :5].tolist()
    assert row == ["son", "son = 4", "son = 2", 1429, 489]
    assert result.components["son"].contributions.iloc[1, :5].tolist() == row
    diagonals = psm.diagonals_parameter_symmetry(BRITAIN).contributions
    assert diagonals.iloc[5, :5].tolist() == ["diagonal 2", "(2, 4)", "(4, 2)", 154, 150]


@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
def test_a_result_survives_json_and_pickle(name, parameters):
    result = getattr(psm, name)([[4, 1, 0], [1, 5, 3], [1, 2, 5]], **parameters)
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (record["measure"], record["estimate"], record["n"]) == (name, result.estimate, 22)
    assert pickle.loads(pickle.dumps(result)).to_dict() == record
    assert len(result.to_frame(components=True)) == 1 + len(result.components)
    assert [x for x in result.to_frame() if x != "power"] == list(psm.symmetry(CELLS).to_frame())


def test_the_printed_form_has_the_numbers_the_scale_and_the_notes():
    text = " ".join(str(psm.symmetry([[10, 7, 0], [1, 10, 4], [0, 1, 10]])).split())
    for part in (
        "λ = 1",
        "n = 43",
        "0.485",
        "95% inversion interval",
        "It is 0 when",
        "Note: Pairs with no",
    ):
        assert part in text


def test_a_result_does_not_follow_later_changes_to_the_input():
    cells = np.array(CELLS, float)
    result = psm.marginal_point_symmetry(cells)
    cells[0, 0] = 1000
    assert result.to_dict() == psm.marginal_point_symmetry(CELLS).to_dict()
