import sys

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import pysymmeasure as psm
from tests.samples import AWKWARD, CELLS, awkward_tables

mpl.use("agg")
ARMS = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}


@pytest.fixture
def ax():
    return Figure().subplots()


def labels(ticks):
    return [tick.get_text() for tick in ticks]


def test_the_profile_has_a_line_and_a_band_for_each_group(ax):
    analysis = psm.analyze(ARMS, measures="symmetry", lambdas=[1, 0], intervals="inversion", rng=1)
    assert psm.plot_lambda_profile(analysis, ax=ax) is ax
    placebo = analysis.measures.query("group == 'placebo' and measure == 'symmetry'")
    assert ax.lines[1].get_xydata().tolist() == (
        placebo[["lambda", "estimate"]].to_numpy()[::-1].tolist()
    )
    band = ax.collections[2].get_paths()[0].vertices[:, 1]
    assert set(band) == {*placebo.low, *placebo.high}
    assert labels(ax.get_legend().get_texts()) == list(ARMS)


def test_a_table_alone_gets_a_new_figure():
    ax = psm.plot_lambda_profile(CELLS, psm.partial_symmetry)
    plt.close(ax.figure)
    assert ax.lines[0].get_ydata()[7] == psm.partial_symmetry(CELLS).estimate
    assert ax.get_xlabel() == "λ. Estimate and 95% inversion interval"


@pytest.mark.parametrize(
    "measure", [psm.symmetry, psm.cumulative_symmetry, psm.directional_symmetry]
)
def test_the_map_marks_the_larger_side_of_each_pair(ax, measure):
    shares = (
        psm.plot_pairs(measure([[9, 1, 2], [30, 9, 40], [2, 1, 9]]), ax=ax).images[0].get_array()
    )
    assert shares[1, 2] > shares[1, 0] > 0 == shares[0, 2]
    assert shares.filled(0) == pytest.approx(-shares.filled(0).T)
    assert shares.mask.diagonal().all()


def test_mirrored_margins_are_back_to_back(ax):
    psm.plot_margins([[1, 2, 3], [4, 0, 10]], ax=ax)
    assert [20 * bar.get_width() for bar in ax.patches] == pytest.approx([-6, -5, 14, 13])
    assert labels(ax.get_yticklabels()) == ["row = 1", "column = 1"]
    assert labels(ax.texts) == ["row = 2", "column = 3"]


@pytest.mark.parametrize(
    ("source", "rows"),
    [
        (psm.marginal_point_symmetry(ARMS["active"]), ["overall", "initial", "follow_up"]),
        ({arm: psm.symmetry(table) for arm, table in ARMS.items()}, list(ARMS)),
        (psm.analyze(ARMS), list(ARMS)),
        (
            psm.analyze(CELLS, measures="directional_marginal_point_symmetry"),
            ["direction 1,1", "direction 1,0"],
        ),
    ],
)
def test_a_forest_has_a_row_for_each(ax, source, rows):
    psm.plot_forest(source, ax=ax)
    assert labels(ax.get_yticklabels()) == rows


def test_a_forest_has_the_recommended_interval_unless_another_is_asked_for():
    results = {arm: psm.symmetry(table) for arm, table in ARMS.items()}
    for options in ({}, {"method": "wald"}):
        ax = psm.plot_forest(results, ax=Figure().subplots(), **options)
        drawn = [tuple(segment[:, 0]) for segment in ax.collections[0].get_segments()]
        assert drawn == [tuple(x.confidence_interval(**options)) for x in results.values()]
        assert list(ax.lines[1].get_xdata()) == [x.estimate for x in results.values()]


def test_coverage_is_drawn_against_the_sample_size(ax):
    study = psm.simulate_measure("symmetry", CELLS, n=[50, 500], rng=1)
    psm.plot_coverage(study, ax=ax)
    assert ax.lines[0].get_xydata().tolist() == study[["n", "coverage"]].to_numpy().tolist()


@pytest.mark.filterwarnings("ignore:Glyph .* missing")
def test_labels_stay_text():
    tables = awkward_tables()
    table, figure = next(iter(tables.values())), Figure()
    axes = figure.subplots(4)
    psm.plot_pairs(table, ax=axes[0])
    psm.plot_margins(table, ax=axes[1])
    psm.plot_lambda_profile(tables, ax=axes[2])
    psm.plot_forest(psm.analyze(tables), ax=axes[3])
    # As mathematics, these names would fail to draw.
    figure.draw_without_rendering()
    assert {*AWKWARD, *tables} <= set(labels(figure.findobj(Text)))


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_command_line_writes_the_figures(run, tmp_path, ending, start):
    path = tmp_path / f"figure.{ending}"
    options = ["--dataset", "spending_1984", "--interval", "wald", "--plot", path]
    assert run("analyze", *options)[0] == 0
    assert path.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda ax: psm.plot_pairs(psm.marginal_homogeneity(CELLS), ax=ax), "Use plot_margins"),
        (lambda ax: psm.plot_margins(psm.symmetry(CELLS), ax=ax), "Use plot_pairs"),
        (lambda ax: psm.plot_pairs(psm.point_symmetry(np.ones((2, 2, 2))), ax=ax), "two variables"),
        (lambda ax: psm.plot_lambda_profile(CELLS, "directional_symmetry", ax=ax), "has no λ"),
        (
            lambda ax: psm.plot_forest(psm.analyze(CELLS), "point_symmetry", ax=ax),
            "It has: symmetry",
        ),
        (lambda ax: psm.plot_forest(psm.analyze(CELLS), lambda_=3, ax=ax), "at λ = 3"),
        (lambda ax: psm.plot_forest(CELLS, ax=ax), "`source` must be"),
        (lambda ax: psm.plot_coverage(CELLS, ax=ax), "`study` must be"),
        (lambda ax: psm.plot_pairs(CELLS, ax=ax.figure), "`ax` must be"),
    ],
)
def test_refusals(ax, draw, message):
    with pytest.raises(psm.InputError, match=message):
        draw(ax)


def test_without_matplotlib_the_message_says_what_to_install(monkeypatch, run, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    code, _, errors = run("analyze", "--dataset", "spending_1984", "--plot", tmp_path / "a.png")
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert "pip install matplotlib" in errors
    assert "The figures need matplotlib" in psm.analyze(CELLS).to_html()


def test_a_forest_finds_a_lambda_of_a_grid_and_ignores_no_choice():
    table = psm.datasets.load("vision_women")
    analysis = psm.analyze(table, measures="symmetry", lambdas=np.arange(0, 1, 0.1))
    assert "λ = 0.3" in psm.plot_forest(analysis, lambda_=0.3).get_title()
    with pytest.raises(psm.InputError, match="only choose rows"):
        psm.plot_forest(psm.symmetry(table), lambda_=0)
