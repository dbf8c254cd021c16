"""The default intervals of coefficients."""

import numpy as np
import pytest
from scipy import stats

import pysymmeasure as psm


def limits(up, down, method="recommended"):
    fit = psm.fit_model([[5, up], [down, 5]], "conditional_symmetry")
    return fit.confidence_intervals(method=method).iloc[0].to_numpy()


def test_a_lopsided_table_is_covered_where_the_plain_profile_is_not():
    movers, logs = 20, np.linspace(0, 4, 81)[:, np.newaxis]
    chances = stats.binom.pmf(np.arange(movers + 1), movers, 1 / (1 + np.exp(-logs)))

    def least_coverage(method):
        low, high = np.transpose([limits(up, movers - up, method) for up in range(movers + 1)])
        return (chances * ((low <= logs) & (logs <= high))).sum(axis=1).min()

    assert least_coverage("profile") < 0.87
    assert least_coverage("recommended") >= 0.92


def test_large_counts_keep_the_plain_profile():
    assert limits(900, 600).tolist() == limits(900, 600, "profile").tolist()


def test_a_widened_interval_is_named_and_claimed(tmp_path):
    intervals = psm.fit_model([[5, 9], [0, 5]], "conditional_symmetry").confidence_intervals()
    assert intervals.low.item() < limits(9, 0, "profile")[0] and intervals.high.item() == np.inf
    psm.save_claims(intervals, tmp_path / "c.toml")
    assert "simulated_profile" in (tmp_path / "c.toml").read_text()
    assert psm.check_claims(tmp_path / "c.toml").passed


def test_a_fit_without_a_sample_size_has_no_wald_statistic():
    cells = np.array([[5, 9], [4, 5]])
    log_odds = np.log(9 / 4) ** 2 / (1 / 9 + 1 / 4)
    assert psm.fit_model(cells, "symmetry").wald_statistic == pytest.approx(log_odds)
    assert np.isnan(psm.fit_model(cells / 7, "symmetry").wald_statistic)
