import json

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, codes, subjects


def test_the_default_is_five_measures_over_a_grid_and_the_net_shift():
    frame = psm.analyze(CELLS).measures
    assert frame.measure.value_counts(sort=False).tolist() == [5, 5, 5, 5, 2, 1]
    assert frame["lambda"].min() > -0.5
    row = frame[(frame.measure == "symmetry") & (frame["lambda"] == 0.6)].iloc[0]
    single = psm.symmetry(CELLS, lambda_=0.6)
    assert (row.estimate, row.low) == (single.estimate, single.confidence_interval().low)


@pytest.mark.parametrize(("variables", "patterns"), [(1, 1), (2, 2), (3, 4), (4, 8), (5, 1)])
def test_every_direction_up_to_sign_is_shown_up_to_four_variables(variables, patterns):
    analysis = psm.analyze(
        np.arange(1, 2**variables + 1).reshape((2,) * variables), intervals="wald"
    )
    shown = analysis.measures.direction.dropna()
    assert len(shown) == shown.nunique() == patterns
    assert all(pattern.startswith("1") for pattern in shown)
    assert codes(analysis) == ["directions_left_out"] * (variables > 4)
    assert "Direction" in str(analysis.full())


@pytest.mark.parametrize(
    ("directions", "shown"), [((0, 1), ["0,1"]), (1, ["1,1"]), ([(1, 0), (0, 0)], ["1,0", "0,0"])]
)
def test_directions_can_be_chosen(directions, shown):
    assert psm.analyze(CELLS, directions=directions).measures.direction.dropna().tolist() == shown


def test_what_does_not_apply_is_left_out_with_the_reason():
    analysis = psm.analyze([[1, 2, 3], [4, 5, 7]])
    assert [item["measure"] for item in analysis.left_out][:2] == ["symmetry", "partial_symmetry"]
    assert "2×3" in analysis.left_out[0]["reason"]
    assert "Left out" in str(analysis.full())
    with pytest.raises(psm.InputError, match="2×3"):
        psm.analyze([[1, 2, 3], [4, 5, 7]], measures="symmetry")


def test_without_an_order_the_nominal_measures_remain():
    analysis = psm.analyze(psm.Table.from_records(subjects(), ["before", "after"]))
    assert set(analysis.measures.measure) == {"symmetry", "partial_symmetry"}
    assert all("`levels`" in item["reason"] for item in analysis.left_out)


def test_an_undefined_measure_is_a_row_with_the_reason():
    analysis = psm.analyze(np.eye(2) * 5, lambdas=1)
    row = analysis.to_frame().iloc[0]
    assert np.isnan(row.estimate)
    assert "main diagonal" in row.notes
    assert (
        json.loads(json.dumps(analysis.to_dict(), allow_nan=False))["results"][0]["estimate"]
        is None
    )


def test_padding_warns_once():
    table = psm.Table([[6, 1], [9, 5]], levels={"row": [1, 2], "column": [2, 3]})
    with pytest.warns(psm.DataWarning, match="added") as caught:
        psm.analyze(table)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("tables", "options", "text"),
    [
        ({}, {}, "at least one table"),
        ({"a": [[1, -1]]}, {}, "In group 'a'"),
        ([psm.Table(CELLS)], {}, "mapping"),
        (CELLS, {"lambdas": []}, "`lambdas` is empty"),
        (CELLS, {"lambdas": [0, -1]}, "lambda_"),
        (CELLS, {"directions": (1, 0, 1)}, "3 entries"),
        (CELLS, {"intervals": "exact"}, "Unknown interval"),
    ],
)
def test_bad_arguments(tables, options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.analyze(tables, **options)


def test_the_fits_come_above_the_measures():
    analysis = psm.analyze(CELLS)
    assert len(analysis.fits) == 9
    assert analysis.fits.g_squared[1] == psm.fit_model(CELLS, "quasi_symmetry").g_squared
    assert (full := str(analysis.full())).index("Model fits") < full.index(
        "Departure from symmetry"
    )
    three_way = psm.analyze(psm.datasets.load("spending_1984")).fits
    assert three_way.order.fillna(0).tolist() == [0, 1, 2]


def test_the_further_measures_come_on_request():
    assert psm.analyze(CELLS, lambdas=1, intervals="wald").measures.measure.nunique() == 6
    assert psm.analyze(CELLS, measures="all", intervals="wald").measures.measure.nunique() == 19


def test_a_large_table_is_analysed_without_fits_or_slow_intervals():
    analysis = psm.analyze(np.ones((21, 21)), intervals=["wald", "inversion"])
    assert codes(analysis) == ["interval_left_out", "fits_left_out"]
    assert "symmetry" in set(analysis.measures.query("method == 'inversion'").measure)
    assert set(analysis.measures.query("measure == 'marginal_point_symmetry'").method) == {"wald"}
    with pytest.raises(psm.InputError, match="a higher `inversion_limit`"):
        psm.analyze(
            CELLS, measures="marginal_point_symmetry", intervals="inversion", inversion_limit=8
        )


def test_weighted_data_get_only_what_is_valid():
    rows = subjects(levels=[1, 2, 3]).assign(w=2)
    table = psm.Table.from_records(rows, ["before", "after"], weights="w")
    analysis = psm.analyze(table, intervals=["wald", "bootstrap"])
    assert all("not valid for weighted data" in note.message for note in analysis.notes)
    assert (len(analysis.notes), len(analysis.fits)) == (2, 0)


def test_groups_are_never_taken_for_a_variable(quiet):
    rows = subjects().assign(arm=np.arange(49) % 2)
    rows.loc[0, "after"] = None
    table = psm.Table.from_records(rows, ["before", "after"], levels=LEVELS, by="arm")
    analysis = psm.analyze(table, measures="marginal_point_symmetry", lambdas=1)
    assert set(zip(analysis.measures.group, analysis.measures.n, strict=True)) == {
        ("0", 24),
        ("1", 24),
    }
    assert [group.dropped for group in table.split().values()] == [1, 0]
    assert table.split()["0"].notes[0].message.startswith("Dropped 1 subject")
    for use in (psm.marginal_point_symmetry, psm.symmetry_test):
        with pytest.raises(psm.InputError, match=r"table\.split\(\)"):
            use(table)


def test_percentages_are_not_fitted_as_counts():
    analysis = psm.analyze([[40, 25], [5, 30]], n=1000)
    assert (len(analysis.fits), codes(analysis)) == (0, ["fits_left_out"])
    assert "(n = 1,000)" in str(analysis.full())


def test_n_cannot_override_a_list_of_subjects():
    with pytest.raises(psm.InputError, match="list 49 subjects"):
        psm.analyze(psm.Table.from_records(subjects(), ["before", "after"]), n=100)


def test_a_missing_difference_is_explained():
    assert codes(psm.analyze({"a": CELLS, "b": np.eye(3)}, measures="symmetry")) == ["undefined"]


def test_the_limit_is_only_on_inversion_by_draws_and_its_default_is_like_any_other():
    for limit in (8, 225):
        rows = psm.analyze(np.ones((16, 16)), lambdas=1, inversion_limit=limit).measures
        symmetric, marginal = (
            rows[rows.measure == x].iloc[0] for x in ("symmetry", "marginal_point_symmetry")
        )
        assert (symmetric.method, symmetric.low) == ("inversion", 0)
        assert np.isnan(marginal.low) and "a higher `inversion_limit`" in marginal.notes


@pytest.mark.parametrize("distribution", ["recommended", "asymptotic"])
def test_each_fit_has_the_p_value_that_it_has_alone(distribution):
    table = psm.datasets.load("insomnia_active")
    fits = psm.analyze(table, distribution=distribution).fits.set_index("model")
    for model, row in fits.iterrows():
        alone = psm.fit_model(table, model, distribution=distribution)
        assert (row.g_squared, row.p_value) == (alone.g_squared, alone.p_value)
    assert set(fits.distribution) == {distribution.replace("recommended", "simulated")}
