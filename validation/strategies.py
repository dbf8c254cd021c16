"""Tables and parameters for hypothesis."""

import math
from typing import Any

import numpy as np
from hypothesis import strategies as st

from pysymmeasure.measures.catalogue import MEASURES

LAMBDAS = st.one_of(
    st.sampled_from([0.0, 1.0, -0.5, 2.0, 1e-12, -0.99, 50.0]),
    st.floats(-0.9, 4).map(lambda value: round(value, 3)),
    st.floats(-0.99, 50).filter(lambda value: not 0 < abs(value) < 1e-15),
)
SQUARE_SHAPES = st.sampled_from([4, 3, 5, 2, 6, 1]).map(lambda size: (size, size))
ANY_SHAPES = st.lists(st.sampled_from([3, 2, 4, 5, 1, 6]), min_size=1, max_size=4).map(tuple)
_COUNTS = [
    st.integers(1, 200),
    st.integers(0, 12),
    st.sampled_from([0, 0, 0, 1, 2]),
    st.integers(0, 10**9),
    st.integers(10**9 - 5, 10**9),
]


@st.composite
def tables(draw: st.DrawFn, *, square: bool) -> np.ndarray:
    """Dense, sparse, huge or nearly tied counts, sometimes with ties or an empty category."""
    shape = draw(SQUARE_SHAPES if square else ANY_SHAPES.filter(lambda s: math.prod(s) <= 72))
    size = math.prod(shape)
    cells = np.reshape(
        draw(st.lists(draw(st.sampled_from(_COUNTS)), min_size=size, max_size=size)), shape
    )
    change = draw(st.sampled_from(["none", "none", "none", "tie", "mirror", "empty"]))
    if change == "tie" and square:
        cells[0, -1] = cells[-1, 0]
    elif change == "mirror":
        cells = np.maximum(cells, cells.T if square else np.flip(cells))
    elif change == "empty":
        cells[draw(st.integers(0, shape[0] - 1))] = 0
    if not cells.any():
        cells.flat[draw(st.integers(0, size - 1))] = 1
    return cells


@st.composite
def cases(draw: st.DrawFn, name: str) -> tuple[np.ndarray, dict[str, Any]]:
    """A table that suits a measure, and a value for each of its parameters."""
    measure = MEASURES[name]
    cells = draw(tables(square=measure.square))
    options = {
        "lambda_": LAMBDAS,
        "d": st.one_of(st.just(1.0), st.floats(0.55, 1)),
        "power": st.one_of(st.sampled_from([0, 1, 2]), st.floats(0, 4)),
        "direction": st.tuples(*[st.integers(0, 1)] * cells.ndim),
    }
    return cells, {key: draw(options[key]) for key in measure.parameter_names}
