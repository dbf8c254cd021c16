"""Checking a theorem on drawn tables."""

import json

import numpy as np
import pytest

import pysymmeasure as psm

ARMS = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}
S, QS, MH, CS = "symmetry", "quasi_symmetry", "marginal_homogeneity", "conditional_symmetry"
EMH, LDPS = "extended_marginal_homogeneity", "linear_diagonals_parameter_symmetry"


@pytest.mark.parametrize(
    ("model", "parts", "verdicts"),
    [
        (S, [QS, MH], (True, True, True)),
        (S, [CS, "global_symmetry"], (True, True, True)),
        (S, [CS, "mean_equality"], (True, True, False)),
        (S, [LDPS, "mean_equality"], (True, True, True)),
        (S, [CS, MH], (True, False, False)),
        (MH, [EMH, "mean_equality"], (True, True, False)),
    ],
)
def test_known_decompositions(model, parts, verdicts):
    found = psm.validate_decomposition(model, parts, shapes=[4], rng=1)
    assert (found.holds, found.df_add_up, found.orthogonal) == verdicts
    assert found.counterexample is None
    assert "not proof" in str(found)

    truth = psm.fit_model(ARMS["placebo"].to_array() + 1, model).fitted
    gaps = []
    for sample in np.random.default_rng(1).poisson(10**6 * truth, (5, 4, 4)):
        whole, *others = psm.fit_models(sample, [model, *parts]).to_frame().g_squared
        gaps.append(abs(whole - sum(others)))
    assert (max(gaps) < 0.005) == found.orthogonal


@pytest.mark.parametrize(
    ("model", "parts", "holding"),
    [(S, [QS, "mean_equality"], [False, True, True]), (QS, [LDPS, MH], [True, False, False])],
)
def test_a_counterexample_is_one(model, parts, holding):
    found = psm.validate_decomposition(model, parts, rng=1)
    assert not found.holds
    assert not found.orthogonal
    fits = psm.fit_models(found.counterexample, [model, *parts])
    assert [fit.g_squared < 1e-3 for fit in fits.values()] == holding
    json.dumps(found.to_dict(), allow_nan=False)


def test_parts_that_overlap_are_not_tried_only_where_there_is_no_association():
    parts = ["homogeneous_rc_association", "uniform_association"]
    table = psm.validate_decomposition("independence", parts, shapes=[3], rng=1).counterexample
    assert psm.fit_model(table, "uniform_association").g_squared < 1e-3
    assert psm.fit_model(table, "independence").g_squared > 1000


def test_a_decomposition_of_three_variables():
    parts = [psm.built_in_model(name, order=2) for name in (QS, MH)]
    assert psm.validate_decomposition(S, parts, shapes=[(3, 3, 3)], rng=1).orthogonal


def test_a_branch_that_only_uneven_tables_reach_refutes_a_theorem():
    def ridit(p):
        rows, columns = p.sum(2), p.sum(1)
        return (columns * (rows.cumsum(1) - rows / 2)).sum(1) - 0.5

    parts = ["two_ratios_parameter_symmetry", "global_symmetry"]
    parts.append(psm.define_model(ridit, name="ridit", vectorized=True))
    for seed in range(4):
        table = psm.validate_decomposition("symmetry", parts, shapes=[4], rng=seed).counterexample
        assert max(psm.fit_model(table, part).g_squared for part in parts) < 1e-3
        assert psm.fit_model(table, "symmetry").g_squared > 1000
