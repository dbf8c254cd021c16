import math

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, EVERY_MEASURE, LEVELS, codes, message, wald

EMPTY_PAIR = psm.Table([[10, 7, 0], [1, 10, 4], [0, 1, 10]], levels=LEVELS)


def test_an_empty_pair_has_weight_0_and_is_named():
    result = psm.symmetry(EMPTY_PAIR)
    assert result.estimate == pytest.approx(6.3 / 13)
    assert "(low, high) with (high, low)" in message(result, "empty_pair")
    assert result.contributions.weight.tolist() == pytest.approx([8 / 13, 0, 5 / 13])


def test_an_empty_pair_flags_the_wald_interval_of_partial_symmetry():
    result = psm.partial_symmetry(EMPTY_PAIR)
    assert result.estimate == pytest.approx((0.75**2) ** (8 / 13) * (0.6**2) ** (5 / 13))
    assert "wald_unreliable" in codes(wald(result))


@pytest.mark.parametrize("lambda_", [-0.9, -0.5, -0.4, 0, 3])
def test_a_zero_cell_is_noted_only_where_its_variance_is_a_convention(lambda_):
    result = psm.symmetry([[5, 4, 3], [0, 5, 2], [1, 6, 5]], lambda_=lambda_)
    assert 0 < result.standard_error < 1
    assert ("zero_cell" in codes(result)) == (lambda_ <= -0.5)


@pytest.mark.parametrize(
    ("measure", "cells", "cause"),
    [
        (psm.symmetry, np.eye(3), "on the main diagonal"),
        (psm.partial_symmetry, [[4]], "at least two categories"),
        (psm.marginal_point_symmetry, [[0, 0, 0], [0, 9, 0], [0, 0, 0]], "in the middle"),
        (psm.diagonals_parameter_symmetry, [[1, 2], [3, 4]], "at least three categories"),
        (psm.diagonals_parameter_symmetry, [[1, 0, 2], [0, 1, 0], [3, 0, 1]], "two far corners"),
        (psm.diagonals_parameter_symmetry, np.triu(np.ones((4, 4)), -1), "one side .* diagonal 2"),
    ],
)
def test_an_undefined_measure_names_the_cause_and_is_nan_in_a_batch(measure, cells, cause):
    with pytest.raises(psm.UndefinedMeasureError, match=cause):
        measure(cells)
    batch = psm.evaluate_batch(measure, [cells])
    assert np.isnan([batch.estimate, batch.standard_error]).all()
    assert codes(batch) == ["undefined"]


@pytest.mark.parametrize("cells", [[[0, 0], [3, 9], [0, 0]], [[3, 9]]])
def test_a_variable_that_is_all_in_the_middle_has_weight_0(cells):
    result = psm.marginal_point_symmetry(cells)
    assert result.estimate == result.components["column"].estimate == 0.25
    assert math.isnan(result.components["row"].estimate)
    assert "row" in message(result, "undefined_component")


def test_a_diagonal_that_is_empty_on_both_sides_has_weight_0():
    result = psm.diagonals_parameter_symmetry(
        [[1, 2, 0, 1], [3, 1, 5, 0], [0, 1, 1, 4], [9, 0, 2, 1]]
    )
    assert result.estimate == pytest.approx(result.components["diagonal 1"].estimate)
    assert "diagonal 2" in message(result, "undefined_component")


def test_a_share_outside_d_is_computed_as_defined():
    cells = [[5, 9, 1], [1, 5, 1], [1, 9, 5]]
    plain, scaled = (psm.diagonals_parameter_symmetry(cells, d=d) for d in (1, 0.6))
    assert scaled.estimate == pytest.approx(0.64 / 0.04)
    assert "smallest valid d is 0.9." in message(scaled, "share_outside_d")
    assert "share_outside_d" not in codes(psm.diagonals_parameter_symmetry(cells, d=0.9))
    assert scaled.confidence_interval().low == pytest.approx(plain.confidence_interval().low / 0.04)


@pytest.mark.parametrize("lambda_", [-0.99, 0, 0.5, 1, 50])
def test_a_tie_makes_partial_symmetry_exactly_0(lambda_):
    result = psm.partial_symmetry([[5, 1, 900], [1, 5, 700], [2, 3, 5]], lambda_=lambda_)
    assert result.estimate == 0
    assert np.isnan([result.standard_error, *wald(result)]).all()
    assert result.confidence_interval().low == 0 < result.confidence_interval().high
    assert "(1, 2) with (2, 1)" in message(result, "tied_pair")


@pytest.mark.parametrize(
    ("measure", "cells", "parameters", "value"),
    [
        (psm.symmetry, np.triu(CELLS), {"lambda_": -0.3}, 1),
        (psm.symmetry, np.ones((3, 3)), {"lambda_": 0}, 0),
        (
            psm.directional_marginal_point_symmetry,
            np.diag([3, 7, 1, 5, 11]),
            {"direction": (1, 0)},
            0,
        ),
    ],
)
def test_a_standard_error_of_0_is_reported_with_a_note(measure, cells, parameters, value):
    result = measure(cells, **parameters)
    assert result.estimate == pytest.approx(value, abs=1e-16)
    assert result.standard_error == 0
    assert "zero_standard_error" in codes(wald(result))


def test_proportions_need_n_for_a_standard_error():
    counted, shares = psm.symmetry(np.array(CELLS, float)), np.array(CELLS) / 49
    bare = psm.symmetry(shares)
    assert (bare.estimate, bare.n, codes(bare)) == (
        pytest.approx(counted.estimate),
        None,
        ["not_counts"],
    )
    assert math.isnan(bare.standard_error)
    assert psm.symmetry(shares, n=49.0).standard_error == pytest.approx(counted.standard_error)
    assert psm.symmetry(shares * 49).n == 49


def test_an_n_that_differs_from_the_counts_is_noted():
    result = psm.symmetry(CELLS, n=196)
    assert result.standard_error == pytest.approx(0.191466 / 2, abs=1e-6)
    assert "49" in message(result, "sample_size_given")


@pytest.mark.parametrize(
    ("cells", "parameters", "text"),
    [
        *(
            (CELLS, {"lambda_": x}, "lambda_")
            for x in (-1, 100.5, math.nan, "1", [0, 1], True, 10**400)
        ),
        *((CELLS, {"d": x}, "d must") for x in (0.5, 1.01, None)),
        *((CELLS, {"n": x}, "n must") for x in (0, 2.5, math.inf)),
        ([[1, -2], [3, 4]], {}, "row 1, column 2 is negative"),
        ([[1, 2], [math.nan, 4]], {}, r"have no value: \(2, 1\)"),
        ([[1, 2], [None, 4]], {}, r"have no value: \(2, 1\)"),
        ([[1, 2], [3, math.inf]], {}, "row 2, column 2 is infinite"),
        ([[1, 2], [3, "x"]], {}, "row 2, column 2 is 'x'"),
        (np.array([[1, -(2**31)], [3, 4]], np.int32), {}, r"have no value: \(1, 2\)"),
        (np.ma.masked_equal(CELLS, 1), {}, "masked"),
        (np.eye(3, dtype=bool), {}, "not a number"),
        (np.zeros((3, 3)), {}, "every cell is zero"),
        (np.full((3, 3), 1e308), {}, "Scale the values down"),
        ([[1, 2], [3]], {}, "different lengths"),
        ("table.csv", {}, "read_table"),
        (np.ones((2, 3)), {}, "square table, and this one is 2×3"),
        (np.ones((2, 2, 2)), {}, "two variables"),
    ],
)
def test_bad_input_is_named(cells, parameters, text):
    with pytest.raises(psm.InputError, match=text):
        psm.diagonals_parameter_symmetry(cells, **parameters)


@pytest.mark.parametrize("direction", [2, (1, 0, 1), "10", (), None, (0.5, 1)])
def test_a_bad_direction_is_named(direction):
    with pytest.raises(psm.InputError, match="direction"):
        psm.directional_marginal_point_symmetry(CELLS, direction=direction)


@pytest.mark.parametrize(("name", "parameters"), EVERY_MEASURE)
def test_arrays_from_r_are_read_and_never_changed(name, parameters):
    cells = np.asfortranarray(np.array(CELLS, np.int32) * 200_000_000)
    cells.flags.writeable = False
    with np.errstate(all="raise"):
        result = getattr(psm, name)(cells, **parameters)
    assert result.estimate == pytest.approx(getattr(psm, name)(CELLS, **parameters).estimate)
    assert result.n == 49 * 200_000_000


@pytest.mark.parametrize("measure", [psm.cohens_g, psm.matusita_marginal_homogeneity])
def test_a_kink_at_a_tie_leaves_an_estimate_but_no_standard_error(measure):
    result = measure([[5, 3, 0], [3, 5, 4], [0, 1, 5]])
    assert result.estimate > 0
    assert np.isnan(result.standard_error)
    assert "kink" in message(result, "tied_pair")


def test_the_cycles_of_quasi_symmetry_are_named_and_limited():
    result = psm.quasi_symmetry(psm.Table([[0, 3, 1], [1, 0, 3], [3, 1, 0]], levels=list("abc")))
    row = result.contributions.iloc[0, 1:5].tolist()
    assert row == ["a to b to c to a", "a to c to b to a", 27 / 64, 1 / 64]
    with pytest.raises(psm.InputError, match="at most 100 categories"):
        psm.quasi_symmetry(np.ones((101, 101)))
    with pytest.raises(psm.InputError, match="at most 10,000 pairs"):
        psm.quasi_symmetry(np.ones((41, 41))).confidence_interval(method="inversion")
