"""Python against the independent R scripts, on tables drawn by hypothesis."""

import numpy as np
import pytest
from hypothesis import event, given
from hypothesis import strategies as st

from pysymmeasure.measures.catalogue import MEASURES

from .accuracy import agree, assert_accurate
from .high_precision import KAPPA, SHIFTS, compared_pairs, exactly
from .outcome import in_python, unless_undefined
from .strategies import cases


def is_well_conditioned(name, cells, parameters):
    """Whether a formula in rounded probabilities can keep nine digits.

    It cannot beside a near-tie, whose score is a small difference, or where one side of a pair is
    lost in the rounding of the other.
    """
    if name in (*SHIFTS, KAPPA):
        return True
    pairs = [pair for _, group in compared_pairs(name, cells.astype(object)) for pair in group]
    imbalances = [abs(a - b) / (a + b) for a, b in pairs if a and b and a != b]
    return all(1e-3 < u < 1 - 1e-5 for u in imbalances) and parameters.get("lambda_", 0) <= 20


def same(ours, theirs, relative, absolute):
    return all(
        agree(mine, other, relative, absolute + relative * abs(a.estimate) * (index > 1))
        for a, b in zip(ours, theirs, strict=True)
        # A limit is a difference, so its error is relative to the estimate and not to itself.
        for index, (mine, other) in enumerate(zip(a, b, strict=True))
    )


def test_cells_keep_their_places_across_the_bridge(r):
    cells = np.arange(24).reshape(2, 3, 4)
    assert r.run("function(x) c(dim(x), x[2, 1, 3], x[1, 3, 2])", cells).tolist() == [
        2,
        3,
        4,
        14,
        9,
    ]


@pytest.mark.parametrize("name", MEASURES)
@given(data=st.data(), level=st.sampled_from([0.95, 0.5, 0.999]))
def test_python_agrees_with_r(r, name, data, level):
    cells, parameters = data.draw(cases(name))
    ours = unless_undefined(in_python, name, cells, level, **parameters)
    theirs = unless_undefined(r.measure, name, cells, level, **parameters)
    assert (ours is None) == (theirs is None)
    if ours is None:
        event("undefined")
    elif same(ours, theirs, 1e-9, 1e-14):
        event("agree to 1e-9")
    else:
        event("mpmath decides")
        assert not is_well_conditioned(name, cells, parameters), (ours, theirs)
        assert_accurate(name, ours, exactly(name, cells, **parameters))
        for mine, other in zip(ours, theirs, strict=True):
            # R's standard error of a constant is the last bit of its estimate, however large.
            last_bit = np.spacing(abs(np.nan_to_num(mine.estimate)))
            assert same([mine], [other], 1e-5, 1e-9 + last_bit), "More than rounding explains"
