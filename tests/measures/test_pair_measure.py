import math
import re
from itertools import combinations

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, OF_PAIRS, asked_for, codes, message, wald

JAPAN = psm.datasets.load("mobility_japan_a")


def transposed(p):
    above = np.triu_indices(len(p), 1)
    return p[above], p.T[above]


def cuts(p):
    return np.transpose([(p[:i, i:].sum(), p[i:, :i].sum()) for i in range(1, len(p))])


def margins(p):
    both = np.array([p.sum(axis=1), p.sum(axis=0)])
    return both[:, :2], both[:, :2:-1]


def leaning_margins(p):
    low, high = margins(p)
    return [low[0], high[1]], [high[0], low[1]]


def diagonals(p):
    sides = [(np.diag(p, k), np.diag(p, -k)) for k in range(1, len(p) - 1)]
    return np.hstack(
        [(a.sum() + b.sum()) / 2 * np.array([a / a.sum(), b / b.sum()]) for a, b in sides]
    )


def cycles(p):
    c, (i, j, k) = p / (p + p.T), np.transpose(list(combinations(range(len(p)), 3)))
    return c[i, j] * c[j, k] * c[k, i], c[j, i] * c[k, j] * c[i, k]


def corners(p):
    pairs = combinations(range(len(p)), 2)
    return np.transpose([(p[: i + 1, j:].sum(), p[j:, : i + 1].sum()) for i, j in pairs])


def matusita(share):
    return np.sqrt(abs(2**0.5 - share**0.5 - (1 - share) ** 0.5) / (2**0.5 - 1))


RECIPES = {
    "symmetry": (transposed, {}),
    "partial_symmetry": (transposed, {"mean": "geometric"}),
    "local_symmetry": (transposed, {"mean": "harmonic"}),
    "directional_symmetry": (transposed, {"score": "angle"}),
    "cohens_g": (transposed, {"score": lambda share: max(share, 1 - share) - 0.5}),
    "conditional_symmetry": (lambda p: [side / side.sum() for side in transposed(p)], {}),
    "diagonals_parameter_symmetry": (diagonals, {}),
    "quasi_symmetry": (cycles, {}),
    "cumulative_symmetry": (corners, {}),
    "point_symmetry": (lambda p: (p.ravel()[:12], p.ravel()[:12:-1]), {}),
    "marginal_point_symmetry": (margins, {}),
    "directional_marginal_point_symmetry": (leaning_margins, {"score": "angle"}),
    "marginal_homogeneity": (lambda p: (p.sum(axis=1), p.sum(axis=0)), {}),
    "ordinal_marginal_homogeneity": (cuts, {}),
    "directional_marginal_homogeneity": (cuts, {"score": "angle"}),
    "matusita_marginal_homogeneity": (cuts, {"score": matusita}),
}


def numbers(result):
    return [
        x for r in (result, *result.components.values()) for x in (r.estimate, r.standard_error)
    ]


@pytest.mark.parametrize(("name", "parameters"), OF_PAIRS)
def test_each_of_ours_can_be_rebuilt(name, parameters):
    pairs, parts = RECIPES[name]
    power = {} if "score" in parts else {"lambda_": 0.3}
    ours = getattr(psm, name)(JAPAN, **parameters, **power)
    borrowed = psm.pair_measure(name, name="copy", **parts)(JAPAN, **parameters, **power)
    written = psm.pair_measure(pairs, name="copy", **parts)(JAPAN, **power)
    assert numbers(written) == pytest.approx(numbers(ours)[:2], rel=1e-7)
    intervals = [
        r.confidence_interval(method="inversion", rng=1) for r in (ours, borrowed, written)
    ]
    width = intervals[0].high - intervals[0].low
    assert list(intervals[2]) == pytest.approx(list(intervals[0]), abs=0.15 * width)
    if callable(parts.get("score")):
        assert numbers(borrowed) == pytest.approx(numbers(ours), rel=1e-7)
    else:
        assert numbers(borrowed) == numbers(ours)
        assert intervals[1] == intervals[0]
        assert borrowed.notes == ours.notes
        assert borrowed.contributions.equals(ours.contributions)


def test_borrowed_pairs_are_drawn_and_reported():
    measure = psm.pair_measure(psm.cumulative_symmetry, mean="harmonic", name="h")
    analysis = psm.analyze(JAPAN, measures=measure, n_resamples=99)
    assert asked_for(analysis)["lambda"].tolist() == [-0.4, 0, 0.6, 1, 1.8]
    assert "It is 0 when the two sides of at least one pair are equal" in str(analysis.full())
    figures = re.findall(r'<img [^>]*alt="([^"]*)"', analysis.full().to_html())
    assert [text for text in figures if "over λ" in text or "pairs" in text] == figures[-2:] != []
    with pytest.raises(psm.InputError, match="not made of pairs of cells or margins"):
        psm.plot_pairs(psm.pair_measure(transposed, name="own")(JAPAN))


def test_a_signed_score_makes_the_order_matter():
    rows = psm.Table.from_records({"x": list("aabbc"), "y": list("bcaca")}, ["x", "y"])
    assert psm.pair_measure("symmetry", name="size")(rows).estimate == pytest.approx(0.2)
    for score in ("angle", lambda share: share):
        with pytest.raises(psm.InputError, match="depends on the order"):
            psm.pair_measure("symmetry", score=score, name="signed")(rows)


@pytest.mark.parametrize("mean", ["geometric", "harmonic"])
@pytest.mark.parametrize("pairs", [cuts, "ordinal_marginal_homogeneity"])
def test_rounding_does_not_hide_a_tie(pairs, mean):
    cells = np.array([[0, 1, 2], [3, 0, 4], [0, 0, 0]]) / 10
    assert cells[0, 1] + cells[0, 2] != cells[1, 0]
    result = psm.pair_measure(pairs, mean=mean, name="m")(cells, n=100)
    assert result.estimate == 0
    assert math.isnan(result.standard_error)
    assert "tied_pair" in codes(result)
    assert result.confidence_interval(method="inversion", n_resamples=99, rng=1).low == 0


@pytest.mark.parametrize("pairs", ["conditional_symmetry", "quasi_symmetry"])
def test_a_tie_is_judged_on_the_sides_that_are_compared(pairs):
    measure = psm.pair_measure(pairs, mean="geometric", name="m")
    nearly_tied, clear = ([[0, 601, x], [200, 0, 900], [100, 100, 0]] for x in (300, 900))
    nearly_tied[1][2] = 900 if pairs == "quasi_symmetry" else 299
    nearly_tied[0][2] = 2700 if pairs == "quasi_symmetry" else 303
    lows = [
        measure(x).confidence_interval(method="inversion", rng=1).low for x in (nearly_tied, clear)
    ]
    assert lows[0] == 0 < lows[1]
    assert "may be tied" in message(wald(measure(nearly_tied)), "wald_unreliable")


@pytest.mark.parametrize("log", [np.log2, math.log2])
def test_a_score_takes_its_limit_where_it_has_0_log_0(log):
    measure = psm.pair_measure(
        "symmetry", score=lambda s: 1 + s * log(s) + (1 - s) * log(1 - s), name="m"
    )
    cells = psm.datasets.load("insomnia_active")
    assert numbers(measure(cells)) == pytest.approx(numbers(psm.symmetry(cells, lambda_=0)))
    assert "from 0 to 1" in str(measure(cells))


def test_a_score_without_a_limit_leaves_the_measure_undefined():
    measure = psm.pair_measure("symmetry", score=lambda s: np.log(s / (1 - s)), name="log odds")
    assert measure([[1, 6], [2, 1]]).estimate == pytest.approx(math.log(3))
    with pytest.raises(psm.UndefinedMeasureError, match="finite numbers"):
        measure([[1, 6], [0, 1]])


@pytest.mark.parametrize(
    ("pairs", "options", "text"),
    [
        ("net_shift", {}, "not made of pairs"),
        ("symetry", {}, "Did you mean 'symmetry'"),
        ("symmetry", {"mean": "median"}, "Unknown mean"),
        ("symmetry", {"score": "angle", "mean": "harmonic"}, "never negative"),
        ("symmetry", {"score": lambda share: "high"}, "one number for a share"),
        ("symmetry", {"score": lambda share: 1 / (share - 0.5)}, "at the share 0.5"),
        (lambda p: p.sum(), {}, r"must return \(a, b\)"),
        (lambda p: (p[0], p[1, :2]), {}, r"must return \(a, b\)"),
        (lambda p: (p[0] - p[1], p[2]), {}, "negative side"),
        (lambda p: (p[p > 0.1], p[p > 0.1]), {}, "Keep the empty pairs"),
    ],
)
def test_refusals(pairs, options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.pair_measure(pairs, name="m", **options)(CELLS)
