"""The tables on which a measure is validated."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from .._optional import require
from .._types import Ints
from ..formulas.sums import Shape


def extreme_tables(shapes: Sequence[Shape]) -> Iterator[Ints]:
    """A measure reaches the ends of its range on these, and chance seldom draws them."""
    for shape in shapes:
        places = np.indices(shape)
        rows, columns = places[0], places[-1]
        patterns = [rows == columns, rows < columns, rows > columns, rows == columns[..., ::-1]]
        patterns += [
            (rows == i) & (columns == j) for i in (0, shape[0] - 1) for j in (0, shape[-1] - 1)
        ]
        yield np.ones(shape, int)
        for pattern in filter(np.any, patterns):
            yield from (7 * pattern, 200 * pattern + 1)


def drawn_tables(shapes: Sequence[Shape]) -> Any:
    st = require("hypothesis.strategies", "Validating a measure", "validate")
    amounts = [
        st.integers(1, 9),
        st.integers(1, 200),
        st.integers(0, 12),
        st.sampled_from([0, 0, 0, 1, 2]),
    ]

    @st.composite  # type: ignore[untyped-decorator]
    def tables(draw: Any) -> Ints:
        shape, kind = draw(st.sampled_from(shapes)), draw(st.sampled_from([0, 1, 1, 1, 2, 3]))
        size = math.prod(shape)
        cells = np.reshape(draw(st.lists(amounts[kind], min_size=size, max_size=size)), shape)
        if draw(st.integers(0, 7)) == 7 and shape == shape[::-1]:
            cells.flat[1] = cells.T.flat[1]
        cells.flat[0] += not cells.any()
        return cells

    return tables()


def smallest(cells: Ints, fails: Callable[[Ints], bool], shapes: Sequence[Shape]) -> Ints:
    """hypothesis cannot drop a category, nor leave the kind of counts that it drew."""
    while True:
        smaller = [
            cells[np.ix_(*(np.delete(np.arange(size), index) for size in cells.shape))]
            for index in range(min(cells.shape))
            if tuple(size - 1 for size in cells.shape) in shapes
        ]
        lowered = [
            np.where(np.arange(cells.size).reshape(cells.shape) == index, value, cells)
            for index in np.flatnonzero(cells)
            for value in sorted({0, int(cells.flat[index]) // 2, int(cells.flat[index]) - 1})
        ]
        if (found := next((x for x in (*smaller, *lowered) if x.any() and fails(x)), None)) is None:
            return cells
        cells = found
