"""compare_groups against the independent R script, coin and survey, on drawn tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pysymmeasure as psm

COIN = """function(x) {
  rows <- as.data.frame(as.table(x))
  names(rows) <- c("start", "end", "centre", "group", "n")
  rows <- rows[rep(seq_len(nrow(rows)), rows$n), ]
  rows$block <- interaction(rows$start, rows$centre)
  rows <- droplevels(rows[ave(rows$n, rows$block, FUN = length) > 1, ])
  rows$score <- ave(as.integer(rows$end), rows$block, FUN = \\(y) rank(y) / (length(y) + 1))
  test <- coin::independence_test(score ~ group | block, rows, teststat = "quadratic")
  c(coin::statistic(test), coin::pvalue(test))
}"""


@st.composite
def trials(draw, groups=2):
    """By start, end, centre and group: from a few subjects to thousands, and lopsided."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = draw(st.integers(1, 4)), draw(st.integers(2, 5)), draw(st.integers(1, 3)), groups
    cells = rng.poisson(draw(st.sampled_from([0.4, 3, 40])) * rng.gamma(1, size=shape))
    assume(cells.any(axis=(0, 1, 2)).all())
    return cells


def compared(cells):
    tables = {str(group): psm.Table(cells[..., group]) for group in range(cells.shape[-1])}
    return psm.compare_groups(tables, adjust="X3", distribution="asymptotic")


def has_a_contrast(cells):
    """Whether some stratum holds every group, and subjects who end differently."""
    has_all = cells.any(axis=1).all(axis=-1)
    return (has_all & (cells.any(axis=3).sum(axis=1) > 1)).any()


@given(cells=trials())
def test_python_agrees_with_the_r_script(r, cells):
    assume(has_a_contrast(cells))
    ours = compared(cells)
    function = r.scripts["group_comparison.R"]["compare_groups"]
    answer = function(r.to_r(cells[..., 1]), r.to_r(cells[..., 0]))
    theirs = dict(zip(answer.names, map(np.array, answer), strict=True))
    numbers = ours.estimate, ours.statistic, ours.p_value, ours.standard_error
    expected = [theirs[name].item() for name in ("estimate", "z", "p_value", "standard_error")]
    assert numbers == pytest.approx(expected, rel=1e-9, abs=1e-12)
    by_centre = theirs["strata_estimates"][~np.isnan(theirs["strata_estimates"])]
    assert ours.effects.estimate[1:].tolist() == pytest.approx(by_centre, abs=1e-12)


@pytest.mark.parametrize("groups", [2, 4])
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data())
def test_the_test_is_that_of_coin(r, groups, data):
    cells = data.draw(trials(groups))
    assume(has_a_contrast(cells))
    ours, (statistic, p_value) = compared(cells), r.run(COIN, cells)
    assert ours.statistic ** (2 if groups == 2 else 1) == pytest.approx(statistic, abs=1e-9)
    assert ours.p_value == pytest.approx(p_value, abs=1e-7)


def test_with_one_start_and_two_ends_a_survey_has_the_difference_and_error_of_svyby(r):
    rng = np.random.default_rng(0)
    cluster = rng.integers(24, size=600)
    rows = pd.DataFrame(
        {"cluster": cluster, "stratum": cluster % 3, "arm": rng.integers(2, size=600)}
    )
    rows["end"] = (rng.random(600) < 0.2 + 0.02 * cluster * rows.arm).astype(int)
    rows["weight"] = rng.lognormal(0, 0.6, 600)
    expected = r.run(
        """function(x) {
          design <- survey::svydesign(~V1, strata = ~V2, weights = ~V5, data = as.data.frame(x))
          shares <- survey::svyby(~V4, ~V3, design, survey::svymean, covmat = TRUE)
          gap <- survey::svycontrast(shares, c(-1, 1))
          c(coef(gap), survey::SE(gap))
        }""",
        rows.to_numpy(),
    )
    design = {"weights": "weight", "strata": "stratum", "clusters": "cluster"}
    table = psm.Table.from_records(
        rows.assign(start=0), ["start", "end"], levels=[0, 1], by="arm", **design
    )
    ours = psm.compare_groups(table)
    assert [ours.estimate, ours.standard_error] == pytest.approx(expected, rel=1e-9)
