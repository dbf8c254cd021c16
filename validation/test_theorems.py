"""What the papers prove, as properties."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import MEASURES

from .high_precision import KAPPA, SHIFTS, ZERO_AT_A_TIE, compared_pairs
from .strategies import LAMBDAS, cases, tables

SIGNED = [name for name, measure in MEASURES.items() if measure.range.signed and name != KAPPA]
SIZES = [name for name in MEASURES if name not in (*SIGNED, KAPPA)]
WITH_LAMBDA = [name for name, measure in MEASURES.items() if "lambda_" in measure.parameter_names]
NOMINAL = [name for name, measure in MEASURES.items() if not measure.ordered]


def value(name, cells, **parameters):
    """The estimate, or NaN where it is undefined."""
    return psm.evaluate_batch(name, [cells], **parameters).estimate[0]


def close(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-14, nan_ok=True)


def defined_case(data, name):
    cells, parameters = data.draw(cases(name))
    parameters.pop("d", None)
    if name == "quasi_symmetry":
        # A product of three larger counts has more digits than a float, which can then hide an end.
        cells = np.minimum(cells, 1 + cells % 1000)
    estimate = value(name, cells, **parameters)
    assume(not math.isnan(estimate))
    groups = [group for _, group in compared_pairs(name, cells.astype(object))]
    return estimate, groups, parameters


@pytest.mark.parametrize("name", SIZES)
@given(data=st.data())
def test_a_size_lies_in_its_range_and_reaches_the_ends_only_at_the_extremes(name, data):
    estimate, groups, _ = defined_case(data, name)
    pairs = [pair for group in groups for pair in group]
    ties = (any if name in ZERO_AT_A_TIE else all)(a == b for a, b in pairs)
    highest = MEASURES[name].range.highest
    assert 0 <= estimate <= highest
    assert (estimate == 0) == ties
    assert (estimate == highest) == all(a * b == 0 for a, b in pairs)


@given(cells=tables(square=True))
def test_a_shift_reaches_1_only_when_all_move_one_way(cells):
    rows, columns = np.nonzero(cells)
    shift, position = (value(name, cells) for name in SHIFTS)
    assert max(abs(shift), abs(position)) <= 1
    assert (shift == 1) == (columns > rows).all()
    assert (position == close(1)) >= (columns.min() > rows.max())


@given(case=cases(KAPPA), data=st.data())
def test_kappa_is_1_for_agreement_and_0_for_independence_and_unweighted_needs_no_order(case, data):
    cells, parameters = case
    kappa = value(KAPPA, cells, **parameters)
    assume(not math.isnan(kappa))
    assert (kappa == 1) == (np.trace(cells) == cells.sum())
    independent = np.outer(cells.sum(axis=1) / cells.sum(), cells.sum(axis=0))
    assert value(KAPPA, independent, **parameters) == close(0)
    order = data.draw(st.permutations(range(len(cells))))
    assert value(KAPPA, cells[np.ix_(order, order)]) == close(value(KAPPA, cells))


@given(cells=tables(square=True).map(lambda cells: 1 + cells % 50), data=st.data())
def test_quasi_symmetry_is_0_when_rows_and_columns_of_a_symmetric_table_are_scaled(cells, data):
    assume(len(cells) > 2)
    factors = st.lists(st.integers(1, 9), min_size=len(cells), max_size=len(cells))
    assert (
        value("quasi_symmetry", (cells + cells.T) * np.outer(*map(data.draw, [factors] * 2))) == 0
    )


@pytest.mark.parametrize("name", [name for name in SIGNED if name not in SHIFTS])
@given(data=st.data())
def test_a_signed_measure_reaches_1_only_when_one_side_is_empty(name, data):
    estimate, groups, parameters = defined_case(data, name)
    directions = parameters.get("direction", [1])
    pairs = [
        p if y else p[::-1] for y, group in zip(directions, groups, strict=True) for p in group
    ]
    assert -1 <= estimate <= 1
    assert (estimate == 1) == all(a == 0 for a, _ in pairs)
    assert (estimate == -1) == all(b == 0 for _, b in pairs)
    assert estimate == 0 or any(a != b for a, b in pairs)


@given(share=st.integers(51, 99), lambda_=LAMBDAS)
def test_gamma_is_1_when_every_share_is_d(share, lambda_):
    cells = [[5, share, 7], [100 - share, 5, 100 - share], [2, share, 5]]
    gamma = value("diagonals_parameter_symmetry", cells, lambda_=lambda_, d=share / 100)
    assert gamma == close(1)


@given(cells=tables(square=True), lambda_=LAMBDAS)
def test_local_symmetry_is_at_most_partial_symmetry_and_that_at_most_symmetry(cells, lambda_):
    arithmetic = value("symmetry", cells, lambda_=lambda_)
    assume(not math.isnan(arithmetic))
    geometric = value("partial_symmetry", cells, lambda_=lambda_)
    assert geometric <= arithmetic * (1 + 1e-13)
    assert value("local_symmetry", cells, lambda_=lambda_) <= geometric * (1 + 1e-13)


@pytest.mark.parametrize("name", MEASURES)
@given(data=st.data(), factor=st.integers(2, 1000))
def test_scale_changes_only_the_standard_error(name, data, factor):
    cells, parameters = data.draw(cases(name))
    batch = psm.evaluate_batch(name, [cells, factor * cells], **parameters)
    assert batch.estimate[1] == close(batch.estimate[0])
    expected = pytest.approx(batch.standard_error[0], rel=1e-9, abs=1e-13, nan_ok=True)
    assert batch.standard_error[1] * math.sqrt(factor) == expected


@pytest.mark.parametrize("name", MEASURES)
@given(data=st.data())
def test_transposing(name, data):
    cells, parameters = data.draw(cases(name))
    expected = value(name, cells, **parameters)
    if "direction" in parameters:
        parameters["direction"] = parameters["direction"][::-1]
    elif name in SIGNED:
        expected = -expected
    assert value(name, cells.T, **parameters) == close(expected)


@pytest.mark.parametrize("name", MEASURES)
@given(data=st.data())
def test_reversing_the_categories_keeps_a_size_and_flips_a_sign(name, data):
    cells, parameters = data.draw(cases(name))
    sign = -1 if name in SIGNED else 1
    assert value(name, np.flip(cells), **parameters) == close(
        sign * value(name, cells, **parameters)
    )


@pytest.mark.parametrize("name", NOMINAL)
@given(data=st.data())
def test_relabelling_leaves_a_nominal_measure_alone(name, data):
    cells, parameters = data.draw(cases(name))
    order = data.draw(st.permutations(range(len(cells))))
    assert value(name, cells[np.ix_(order, order)], **parameters) == close(
        value(name, cells, **parameters)
    )


@pytest.mark.parametrize("name", [name for name in MEASURES if name not in NOMINAL])
def test_relabelling_changes_a_measure_that_is_declared_ordered(name):
    cells, order = psm.datasets.load("mobility_japan_a").to_array(), [1, 3, 0, 2, 4]
    parameters = {x: 1 for x in MEASURES[name].parameter_names if x in ("direction", "power")}
    assert value(name, cells[np.ix_(order, order)], **parameters) != close(
        value(name, cells, **parameters)
    )


@given(data=st.data())
def test_complementing_the_direction_changes_the_sign(data):
    name = "directional_marginal_point_symmetry"
    cells, parameters = data.draw(cases(name))
    complement = [1 - y for y in parameters["direction"]]
    assert value(name, cells, direction=complement) == close(-value(name, cells, **parameters))


@pytest.mark.parametrize("name", WITH_LAMBDA)
@given(data=st.data(), small=st.sampled_from([1e-9, -1e-9, 1e-12, -1e-15, 1e-300]))
def test_continuity_at_lambda_0(name, data, small):
    cells, _ = data.draw(cases(name))
    at_zero = pytest.approx(value(name, cells, lambda_=0), rel=1e-8, abs=0, nan_ok=True)
    assert value(name, cells, lambda_=small) == at_zero


@given(cells=tables(square=True).map(lambda cells: cells % 1000))
def test_identities_with_bowkers_statistic_and_g_squared(cells):
    off_diagonal = cells.sum() - np.trace(cells)
    assume(off_diagonal > 0)
    fitted = (cells + cells.T) / 2
    x_squared = ((cells - fitted)[fitted > 0] ** 2 / fitted[fitted > 0]).sum()
    g_squared = 2 * (cells[cells > 0] * np.log(cells[cells > 0] / fitted[cells > 0])).sum()
    assert value("symmetry", cells, lambda_=1) == close(x_squared / off_diagonal)
    assert value("symmetry", cells, lambda_=0) == close(
        g_squared / (2 * off_diagonal * math.log(2))
    )
