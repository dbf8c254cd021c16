"""What a saved number keeps, and what an old claim is allowed."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.claims.precision import written
from pysymmeasure.claims.printed import Printed

BRITAIN = psm.datasets.load("mobility_britain").to_array()
ACTIVE = '[[claim]]\ndataset = "insomnia_active"\nmeasure = "symmetry"\n'


@given(st.floats(1e-30, 1e30), st.floats(0, 100), st.booleans())
def test_a_written_number_holds_and_a_changed_one_does_not(size, in_scales, is_negative):
    value = -size if is_negative else size
    printed = Printed.parse(written(value, scale=in_scales * size), "estimate")
    assert printed.holds(value)
    assert not printed.holds(-value) and not printed.holds(value * 1.01)


@pytest.mark.parametrize("unit", [1e-6, 1, 5e3, 1e12])
def test_a_coefficient_keeps_its_digits_in_any_units(tmp_path, unit):
    data, claims = tmp_path / "table.csv", tmp_path / "claims.toml"
    pd.DataFrame(BRITAIN, [*"abcde"], [*"abcde"]).to_csv(data)
    scores = unit * np.array([1, 3, 5, 8, 15])
    fit = psm.fit_model(psm.read_table(data, ordered=True), "ordinal_quasi_symmetry", scores=scores)
    psm.save_claims([fit, fit.confidence_intervals()], claims)
    assert psm.check_claims(claims).passed
    pd.DataFrame(BRITAIN.T, [*"abcde"], [*"abcde"]).to_csv(data)
    failing = psm.check_claims(claims).to_frame().query("status == 'fails'")
    assert set(failing.quantity) == {"estimate", "low", "high"}


def test_a_small_number_is_typeset_with_its_digits():
    fit = psm.fit_model(BRITAIN, "ordinal_quasi_symmetry", scores=[5e3, 15e3, 25e3, 4e4, 75e3])
    assert "0.000 " not in fit.confidence_intervals().to_latex()


def test_a_fit_that_did_not_converge_is_not_claimed(tmp_path):
    # The corner's fitted count is too small for a float.
    cells = np.diag(np.full(199, 100), 1)
    cells[199, 0] = 1
    fit, path = psm.fit_model(cells, "linear_diagonals_parameter_symmetry"), tmp_path / "c.toml"
    assert not fit.converged
    with pytest.warns(psm.DataWarning, match="did not converge"):
        psm.save_claims([fit, psm.net_shift(BRITAIN)], path)
        assert not any("model" in claim for claim in tomllib.loads(path.read_text())["claim"])
        with pytest.raises(psm.InputError, match="can be claimed"):
            psm.save_claims(fit, path)


@pytest.mark.parametrize("version", [1, 2])
def test_a_claim_with_no_method_means_walds_interval(write, version):
    def holds(interval):
        text = f"version = {version}\n{ACTIVE}lambda = 0\ninterval = {interval}\n"
        return psm.check_claims(write(text, "claims.toml")).passed

    recommended = psm.symmetry(
        psm.datasets.load("insomnia_active"), lambda_=0
    ).confidence_interval()
    assert holds("[0.382, 0.738]") and not holds(np.round(recommended, 3).tolist())


def test_an_old_inversion_limit_is_held_to_the_error_of_its_draws_and_no_further(write):
    def holds(version, low):
        claim = f'{ACTIVE}method = "inversion"\nseed = 1\ninterval = ["{low}", "0.788"]\n'
        return psm.check_claims(write(f"version = {version}\n{claim}", "claims.toml")).passed

    assert holds(1, 0.435) and not holds(2, 0.435) and not holds(1, 0.475)


def test_a_drawn_p_value_holds_under_other_seeds_but_not_for_another_table(tmp_path):
    def gap(second, rng):
        results = (psm.marginal_point_symmetry(cells) for cells in (BRITAIN, second))
        return psm.compare_measures(*results, rng=rng)

    path, alike = tmp_path / "claims.toml", BRITAIN + np.eye(5)
    psm.save_claims(gap(alike, 1), path)
    (claim,) = (x for x in tomllib.loads(path.read_text("utf-8"))["claim"] if "p_value" in x)
    saved, allowed = float(claim["p_value"]), claim["tolerance"]
    assert saved > 0.8
    assert all(abs(gap(alike, rng).p_value - saved) <= allowed for rng in range(2, 10))
    assert abs(gap(BRITAIN + 40 * np.eye(5), 1).p_value - saved) > allowed
