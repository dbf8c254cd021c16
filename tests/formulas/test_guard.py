"""Every kind of user's function is guarded alike."""

import numpy as np
import pytest

import pysymmeasure as psm
from tests.samples import CELLS


def measured(measure):
    result = measure(CELLS)
    return [result.estimate, result.standard_error]


def fitted(model):
    return psm.fit_model(CELLS, model).fitted.ravel().tolist()


def simulated(estimator):
    study = psm.simulate_measure(
        "symmetry", CELLS, n=50, replications=20, estimator=estimator, rng=1
    )
    return study.select_dtypes("number").to_numpy().ravel().tolist()


def first_row(p):
    return p[0, 1:] + 0, p[1:, 0] + 0


def corner_gap(p):
    return p[..., 0, 1] ** 2 - p[..., 1, 0] ** 2


# The argument that takes the function, a function that suits it, and a use of it.
USES = [
    ("function", corner_gap, lambda f: measured(psm.define_measure(f, name="m"))),
    ("function", corner_gap, lambda f: measured(psm.define_measure(f, name="m", vectorized=True))),
    ("pairs", first_row, lambda f: measured(psm.pair_measure(f, name="m"))),
    (
        "score",
        lambda share: share * (1 - share) ** 2,
        lambda f: measured(psm.pair_measure("symmetry", score=f, name="m")),
    ),
    ("function", corner_gap, lambda f: fitted(psm.define_model(f, name="m"))),
    ("function", corner_gap, lambda f: fitted(psm.define_model(f, name="m", vectorized=True))),
    ("pairs", first_row, lambda f: fitted(psm.pair_model(f, name="m"))),
    (
        "link",
        np.log,
        lambda f: fitted(psm.pair_model("symmetry", lambda i, j: {"a": j - i}, link=f, name="m")),
    ),
    ("terms", lambda i, j: {"a": j - i}, lambda f: fitted(psm.pair_model("symmetry", f, name="m"))),
    ("estimator", lambda counts: counts[0, 1] / 50, simulated),
]


@pytest.mark.parametrize(("role", "function", "use"), USES)
def test_a_function_may_overwrite_its_arguments_and_divide_by_zero(role, function, use):
    def careless(*arguments):
        returned = function(*arguments)
        for argument in arguments:
            argument //= 0
        return returned

    assert use(careless) == pytest.approx(use(function), nan_ok=True)


@pytest.mark.parametrize(("role", "function", "use"), USES)
def test_a_wrong_return_names_the_argument_and_shows_the_value(role, function, use):
    with pytest.raises(psm.InputError, match=f"`{role}` must return .*; got 'high'"):
        use(lambda *arguments: "high")


@pytest.mark.parametrize(
    ("define", "use"), [(psm.define_measure, measured), (psm.define_model, fitted)]
)
def test_a_vectorized_function_must_not_mix_its_tables(define, use):
    with pytest.raises(psm.InputError, match="must not sum over the first axis"):
        use(define(lambda p: p[:, 0, 1] / p.sum(), name="m", vectorized=True))


def test_a_measure_has_no_value_where_one_that_it_calls_has_none():
    doubled = psm.define_measure(lambda p: 2 * psm.symmetry(p).estimate, name="doubled")
    estimates = psm.evaluate_batch(doubled, [CELLS, np.eye(3)]).estimate
    expected = [2 * psm.symmetry(CELLS).estimate, np.nan]
    assert list(estimates) == pytest.approx(expected, nan_ok=True)
