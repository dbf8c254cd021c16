"""The tests that people ask for by name, against R's own and coin's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pysymmeasure as psm


@given(st.integers(0, 60), st.integers(1, 60), st.booleans())
def test_mcnemar_in_all_its_forms(r, b, c, swapped):
    cells = np.array([[5, c], [b, 7]] if swapped else [[5, b], [c, 7]])
    forms = [{"method": "exact"}, {"distribution": "asymptotic"}, {"correction": True}]
    options = [
        {"correction": True},
        *(x | {"alternative": side} for side in ("greater", "less") for x in forms),
    ]
    ours = [psm.symmetry_test(cells, **own).p_value for own in options]
    pair = psm.symmetry_test(cells).pairs.iloc[0]
    assert [*ours, pair.odds_low, pair.odds_high] == pytest.approx(
        r.run("mcnemar_by_stats", cells), rel=1e-9
    )


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(2, 4), st.integers(2, 4), st.integers(0, 2**32))
def test_marginal_homogeneity_of_several_variables_and_with_scores(r, size, variables, seed):
    rng = np.random.default_rng(seed)
    cells = rng.poisson(rng.gamma(1, 2, [size] * variables)) + (
        rng.random([size] * variables) < 0.7
    )
    cells[(0,) * (variables - 1)] += 1
    scores = np.cumsum(rng.integers(1, 4, size))
    ours = [
        psm.marginal_homogeneity_test(cells, scores=x).asymptotic_p_value for x in (None, scores)
    ]
    assert ours == pytest.approx(r.run("homogeneity_by_coin", cells, scores), rel=1e-6, abs=1e-12)


def test_benjamini_and_hochbergs_adjustment(r):
    pairs = psm.symmetry_test(psm.datasets.load("mobility_japan_a")).pairs
    theirs = r.run("function(p) p.adjust(p, 'BH')", pairs.p_value)
    assert pairs.bh_p_value.to_numpy() == pytest.approx(theirs)


def test_symmetry_given_quasi_symmetry_is_glms_anova(r):
    table = psm.datasets.load("mobility_britain")
    code = """function(x) {
      i <- c(row(x)); j <- c(col(x)); pair <- factor(paste(pmin(i, j), pmax(i, j)))
      fits <- lapply(c(c(x) ~ pair, c(x) ~ pair + factor(i)), glm, family = poisson)
      unlist(anova(fits[[1]], fits[[2]], test = "Chisq")[2, 3:5])
    }"""
    fits = [
        psm.fit_model(table, model)
        for model in ("quasi_symmetry", "symmetry", "conditional_symmetry")
    ]
    test = psm.compare_fits(*fits[:2])
    assert [test.df, test.statistic, test.p_value] == pytest.approx(
        r.run(code, table.to_array()), rel=1e-6
    )
    with pytest.raises(psm.InputError, match="Neither"):
        psm.compare_fits(fits[0], fits[2])
