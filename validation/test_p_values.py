"""Wald's statistic and the simulated p-value of a fit, against values from elsewhere."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import pysymmeasure as psm

from .test_models import tables
from .test_models_against_r import OF_SQUARE_MODELS, call, fewer

# From the vignette of the R package exactLoglinTest.
PATHOLOGISTS = [
    [22, 2, 2, 0, 0],
    [5, 7, 14, 0, 0],
    [0, 2, 36, 0, 0],
    [0, 1, 14, 7, 0],
    [0, 0, 3, 0, 3],
]


def test_the_pathologists_reject_uniform_association():
    """R's glm gives the asymptotic p-value. 3,000 refits by it gave 0.042, with the error 0.004."""
    uniform = psm.loglinear_model(
        lambda i, j: {"row": pd.Categorical(i), "column": pd.Categorical(j), "beta": i * j},
        name="uniform association",
    )
    fit = psm.fit_model(PATHOLOGISTS, uniform)
    assert fit.asymptotic_p_value == pytest.approx(0.3679386, abs=1e-7)
    error = np.hypot(0.004, fit.to_frame().monte_carlo_error.item())
    assert fit.p_value == pytest.approx(0.042, abs=2 * error)


@pytest.mark.parametrize("model", OF_SQUARE_MODELS)
@fewer
@given(cells=tables())
def test_walds_statistic_is_that_of_the_r_script(r, model, cells):
    expected = call(r, "square_model_wald", cells, model)[0]
    assert psm.fit_model(cells, model).wald_statistic == pytest.approx(expected, rel=1e-7, abs=1e-9)
