"""Components of a user's measure, equal weights, and the messages that a user's measure gets."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm

EXAMPLES = Path(__file__).parents[2] / "examples"
CELLS = np.array([[30, 12, 5, 2], [4, 25, 9, 6], [1, 3, 20, 11], [7, 2, 4, 18]])
OBLONG = [[204, 6, 1], [211, 13, 5], [357, 44, 38], [92, 34, 49]]


def moves(p):
    return {"up": np.triu(p, 1).sum(axis=(-2, -1)), "down": np.tril(p, -1).sum(axis=(-2, -1))}


def cramer(p):
    expected = np.outer(p.sum(axis=1), p.sum(axis=0))
    return np.nansum((p - expected) ** 2 / expected) / (min(p.shape) - 1)


def moved(**options):
    options = {"components": moves, "bounds": (0, 1)} | options
    return psm.define_measure(lambda p: sum(moves(p).values()), name="moved", **options)


CRAMER = psm.define_measure(cramer, name="cramer", ordered=False)


def test_the_other_papers_measures_give_their_authors_values(run):
    code, printed, _ = run(
        "check", EXAMPLES / "other_measures.toml", "--measures", EXAMPLES / "other_measures.py"
    )
    assert code == 0, printed


@pytest.mark.parametrize("vectorized", [False, True])
def test_components_have_the_multinomial_covariance(vectorized):
    result, n = moved(vectorized=vectorized)(CELLS), CELLS.sum()
    shares = np.array([45, 21]) / n
    joint = psm.joint_estimates(result.components)
    assert list(result.components) == ["up", "down"]
    np.testing.assert_allclose(joint.estimates, shares)
    np.testing.assert_allclose(joint.covariance, (np.diag(shares) - np.outer(shares, shares)) / n)
    assert result.to_frame(components=True).component.tolist()[1:] == ["up", "down"]
    whole = psm.joint_estimates({"whole": result, **result.components})
    assert whole.contrast([1, -1, -1], method="wald").p_value == 1


@pytest.mark.parametrize("method", ["inversion", "bootstrap"])
def test_a_component_has_the_interval_of_the_same_measure_alone(method):
    alone = psm.define_measure(lambda p: moves(p)["up"], name="up", bounds=(0, 1), vectorized=True)(
        CELLS
    )
    part = moved(vectorized=True)(CELLS).components["up"]
    options = {"method": method, "rng": 1, "n_resamples": 199}
    assert list(part.confidence_interval(**options)) == list(alone.confidence_interval(**options))


def test_a_component_may_pass_the_measures_bounds():
    signed = moved(components=lambda p: {"net": moves(p)["down"] - moves(p)["up"]}, vectorized=True)
    low, high = signed(CELLS).components["net"].confidence_interval(method="inversion", rng=1)
    expected = psm.net_shift(CELLS.T).confidence_interval(method="score")
    assert [low, high] == pytest.approx(list(expected), abs=0.02)


def test_components_get_the_parameters_and_may_be_undefined():
    measure = psm.define_measure(
        lambda p, k: k * p[0, 0],
        components=lambda p, k: {"odds": k * p[0, 1] / p[1, 0], "corner": k * p[0, 0]},
        name="scaled",
        parameters={"k": 1},
    )
    parts = measure([[5, 3], [0, 2]], k=2).components
    assert parts["corner"].estimate == 1
    assert [note.code for note in parts["odds"].notes] == ["undefined_component"]
    with pytest.raises(psm.InputError, match="'moved'.*must return names with numbers"):
        print(moved(components=lambda p: [1, 2])(CELLS))


def test_components_are_analysed_and_claimed(tmp_path):
    measure = moved(vectorized=True)
    analysis = psm.analyze({"a": CELLS, "b": CELLS.T}, measures=measure)
    assert analysis.to_frame(components=True).component.count() == 4
    result = measure(CELLS)
    psm.save_claims([result, psm.joint_estimates(result.components)], tmp_path / "c.toml")
    assert 'component = "down"' in (tmp_path / "c.toml").read_text()
    assert psm.check_claims(tmp_path / "c.toml", measures=[measure]).passed


@pytest.mark.parametrize("lender", ["symmetry", "conditional_symmetry", "marginal_homogeneity"])
@pytest.mark.parametrize("mean", ["arithmetic", "geometric", "harmonic"])
def test_equal_weights_are_the_plain_mean_over_the_pairs_with_data(lender, mean):
    cells = CELLS * [[1, 1, 1, 0], [1, 1, 1, 1], [1, 1, 1, 1], [0, 1, 1, 1]]
    weighted = psm.pair_measure(lender, name="weighted")

    def plain_mean(p):
        scores = weighted(p).contributions.score.dropna()
        means = scores.mean(), np.exp(np.log(scores).mean()), 1 / (1 / scores).mean()
        return means[["arithmetic", "geometric", "harmonic"].index(mean)]

    ours = psm.pair_measure(lender, mean=mean, weights="equal", name="equal")(cells)
    theirs = psm.define_measure(plain_mean, name="plain")(cells)
    assert ours.estimate == pytest.approx(theirs.estimate)
    assert ours.standard_error == pytest.approx(theirs.standard_error, rel=1e-6)
    assert ours.contributions.weight.nunique() == 1 + (lender != "marginal_homogeneity")


@pytest.mark.parametrize("cells", [OBLONG, np.stack([OBLONG, OBLONG], axis=2)])
def test_claims_on_an_unlabelled_table_that_is_not_square_pass(cells, tmp_path):
    table = psm.Table(cells)
    table = table.select(table.variables[:2])
    other = psm.define_measure(lambda p: p[-1, -1], name="corner")
    results = psm.joint_estimates({"a": CRAMER(table), "b": other(table)})
    psm.save_claims(results, tmp_path / "c.toml")
    assert psm.check_claims(tmp_path / "c.toml", measures=[CRAMER, other]).passed


@pytest.mark.parametrize(
    ("rows", "columns"),
    [("abcZ", "xyZ"), ("Zabc", "Zxy")],
)
def test_one_shared_label_does_not_pad_a_table(rows, columns):
    frame = pd.DataFrame(OBLONG, list(rows), list(columns))
    with pytest.raises(psm.InputError, match="share few labels.*`levels`"):
        CRAMER(frame)
    table = psm.Table(frame, levels=[list(rows), list(columns)])
    assert CRAMER(table).estimate == pytest.approx(CRAMER(OBLONG).estimate)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [("abcd", "abd"), ("abcd", "def"), ([1, 2, 3, 4], [4, 5, 6])],
)
def test_a_table_on_one_scale_is_padded_and_the_warning_names_the_way_out(rows, columns):
    size = psm.define_measure(lambda p: p.shape[1], name="size")
    with pytest.warns(psm.DataWarning, match="square=False"):
        table = psm.Table(OBLONG, levels=[[*rows], [*columns]])
        assert size(table).estimate == len({*rows, *columns})


@pytest.mark.parametrize(
    "define",
    [
        lambda: psm.define_measure(lambda p: p[9, 9], name="mine"),
        lambda: psm.pair_measure(lambda p: (p[9], p[0]), name="mine"),
        lambda: psm.pair_measure("symmetry", score=lambda share: [][0], name="mine"),
    ],
)
def test_an_error_in_a_users_function_names_the_measure_and_keeps_its_type(define):
    with pytest.raises(IndexError) as caught:
        define()(CELLS)
    assert str(caught.value).count("In the measure 'mine'") == 1


@pytest.mark.parametrize("function", [psm.symmetry_test, psm.net_shift, psm.analyze, CRAMER])
def test_two_arrays_are_told_how_to_make_a_table(function):
    a, b = [1, 1, 2, 2], [1, 2, 2, 1]
    with pytest.raises(psm.InputError, match="Table.from_records") as caught:
        function(a, b)
    assert isinstance(caught.value, TypeError)
    advice = str(caught.value).split("write ")[1].rstrip(".")
    assert eval(advice, {"Table": psm.Table, "a": a, "b": b}).n == 4


def test_the_advice_for_a_three_way_array_works():
    cells = np.arange(27).reshape(3, 3, 3)
    with pytest.raises(psm.InputError, match="Choose two with") as caught:
        psm.symmetry(cells)
    advice = str(caught.value).split("Choose two with ")[1].rstrip(".")
    assert eval(advice, {"Table": psm.Table, "table": cells}).shape == (3, 3)


@pytest.mark.long
def test_the_example_runs(capsys):
    runpy.run_path(str(EXAMPLES / "other_measures.py"), run_name="__main__")
    assert "EMH" in capsys.readouterr().out


def test_equal_weights_give_no_limits_if_a_pair_is_empty():
    equal = psm.pair_measure("symmetry", weights="equal", name="equal")
    cells = np.array([[9, 8, 1], [2, 9, 7], [0, 3, 9]])
    assert equal(cells).confidence_interval().reliable
    cells[0, 2] = 0
    assert np.isnan([*equal(cells).confidence_interval()]).all()
    assert "Some pairs are empty" in str(equal(cells))
    assert psm.symmetry(cells).confidence_interval().reliable
