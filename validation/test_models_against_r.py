"""The built-in models against the independent R scripts, on dense and sparse drawn tables."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from pysymmeasure.models.catalogue import MODELS

from .test_models import tables

# The R scripts take up to a second for a table.
fewer = settings(max_examples=settings().max_examples // 10)
OF_ORBIT_MODELS = ("gaussian_symmetry", "moment_equality")
OF_ASSOCIATION_MODELS = (
    *("independence", "uniform_association", "rc_association", "homogeneous_rc_association"),
    "unidiff",
)
OF_SQUARE_MODELS = [x for x in MODELS if x not in (*OF_ORBIT_MODELS, *OF_ASSOCIATION_MODELS)]
SCORED = ("ordinal_quasi_symmetry", "mean_equality")


def call(r, function, cells, *arguments, **options):
    (script,) = (script for script in r.scripts.values() if function in script)
    options = {name: r.to_r(value) for name, value in options.items() if value is not None}
    return script[function](r.to_r(cells), *arguments, **options)


def assert_no_worse_than_r(r, kind, data, cells, model, **options):
    if model in SCORED:
        steps = st.lists(st.sampled_from([1, 0.5, 3]), min_size=len(cells), max_size=len(cells))
        options["scores"] = np.cumsum(data.draw(steps))
    fit, theirs = psm.fit_model(cells, model, **options), f"fit_{kind}_model"
    theirs = call(r, theirs, cells, model, **options)
    assert fit.converged
    assert fit.nominal_df == theirs.rx2("df")[0]
    assert fit.fitted.sum() == pytest.approx(cells.sum(), rel=1e-7)
    if theirs.rx2("converged")[0]:
        assert fit.g_squared <= theirs.rx2("g_squared")[0] + 1e-6

    # Their check takes logs. A fit on the boundary is the limit of fits to positive tables.
    positive = fit.fitted if fit.fitted.all() else nearby_positive_fit(cells, fit, model, options)
    assert call(r, f"{kind}_model_violation", positive, model, **options)[0] < 1e-6


def nearby_positive_fit(cells, fit, model, options):
    # Any such fit is a witness. Counts that span seven orders can keep one from converging.
    for scale in (10**7, 10**6):
        nearby = psm.fit_model(np.maximum(scale * cells, 1), model, **options)
        if nearby.converged:
            break
    assert nearby.converged
    assert nearby.g_squared / scale == pytest.approx(fit.g_squared, abs=1e-3)
    return nearby.fitted


@pytest.mark.parametrize("model", OF_SQUARE_MODELS)
@fewer
@given(cells=tables(), data=st.data())
def test_square_models(r, model, cells, data):
    assert_no_worse_than_r(r, "square", data, cells, model)


@pytest.mark.parametrize(
    ("model", "order"),
    [
        ("symmetry", None),
        ("quasi_symmetry", 1),
        ("quasi_symmetry", 2),
        ("marginal_homogeneity", 1),
        ("marginal_homogeneity", 2),
        ("ordinal_quasi_symmetry", None),
        ("mean_equality", None),
        ("marginal_cumulative_logit", None),
    ],
)
@fewer
@given(cells=tables(shapes=[(3, 3, 3), (2, 2, 2), (2, 2, 2, 2)]), data=st.data())
def test_models_of_more_variables(r, model, order, cells, data):
    assert_no_worse_than_r(r, "multiway", data, cells, model, order=order)
