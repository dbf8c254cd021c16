"""Terms that depend on free parameters θ: the matrix X(θ), and the slopes of X(θ) β.

Most such terms are products of at most two parameters. They are found to be so and written out,
which gives exact slopes for many θ at once, with no further call of the user's function. Any other
is differentiated numerically. Arrays have a first axis for the values of θ that are tried together.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError
from .._types import Floats

MatrixAt: TypeAlias = Callable[[Floats], Floats]
# The step of a central difference, as a share of a parameter's size.
STEP = 1e-5
# A matrix is quadratic if it misses a quadratic one by no more than this share of each column.
QUADRATIC_TOLERANCE = 1e-10
# That is tried at random values, which lie so many scales from the start.
TRIAL_SPREADS = (0.1, 1, 3, 10, 100)


class FreeTerms(ABC):
    @abstractmethod
    def matrices(self, free: Floats) -> Floats:
        """X(θ). It is NaN where the terms have no value."""

    @abstractmethod
    def slopes(self, coefficients: Floats, free: Floats) -> Floats:
        """Those of X(θ) β, with a column for each free parameter."""


class CalledTerms(FreeTerms):
    def __init__(self, matrix_at: MatrixAt, start: Floats, scales: Floats) -> None:
        self._matrix_at, self._scales, self._shape = matrix_at, scales, matrix_at(start).shape

    def _matrix(self, free: Floats) -> Floats:
        try:
            return self._matrix_at(free)
        except InputError:
            return np.full(self._shape, np.nan)

    def matrices(self, free: Floats) -> Floats:
        return np.array([self._matrix(values) for values in free])

    def slopes(self, coefficients: Floats, free: Floats) -> Floats:
        slopes = np.empty((len(free), self._shape[0], len(self._scales)))
        for place, values in enumerate(free):
            steps = STEP * np.maximum(self._scales, np.abs(values))
            above, below = (self.matrices(values + np.diag(x)) for x in (steps, -steps))
            slopes[place] = ((above - below) @ coefficients[place]).T / (2 * steps)
        return slopes


class QuadraticTerms(FreeTerms):
    """A constant matrix plus products, each a weight times two of (θ, 1), in one row and column."""

    def __init__(self, terms: FreeTerms, scales: Floats) -> None:
        from scipy.sparse import csr_array

        def at(free: Floats) -> Floats:
            return terms.matrices(free[np.newaxis])[0]

        count, steps = len(scales), np.diag(scales)
        self._constant = constant = at(np.zeros(count))
        above, below = terms.matrices(steps), terms.matrices(-steps)
        noise = QUADRATIC_TOLERANCE / 100 * np.abs([constant, *above]).max(axis=(0, 1))
        products = [np.empty((5, 0))]

        def add(change: Floats, first: int, second: int) -> None:
            rows, columns = np.nonzero(np.abs(change) > noise)
            weights = change[rows, columns] / np.append(scales, 1)[[first, second]].prod()
            products.append(np.array(np.broadcast_arrays(weights, rows, columns, first, second)))

        for k in range(count):
            add((above[k] - below[k]) / 2, k, count)
            add((above[k] + below[k]) / 2 - constant, k, k)
        for k, other in combinations(range(count), 2):
            add(at(steps[k] + steps[other]) - above[k] - above[other] + constant, k, other)
        weights, *places = np.hstack(products)
        rows, self._columns, self._first, self._second = np.array(places, dtype=np.int64)

        def adding_to(columns: Any, width: int) -> Any:
            entries = rows * width + columns, np.arange(len(weights))
            return csr_array((weights, entries), (len(constant) * width, len(weights)))

        self._to_matrix = adding_to(self._columns, constant.shape[1])
        self._to_slopes = adding_to(self._first, count + 1), adding_to(self._second, count + 1)

    def _factors(self, free: Floats) -> tuple[Floats, Floats]:
        with_one = np.vstack([free.T, np.ones(len(free))])
        return with_one[self._first], with_one[self._second]

    def matrices(self, free: Floats) -> Floats:
        varying = self._to_matrix @ np.multiply(*self._factors(free))
        return self._constant + varying.T.reshape(len(free), *self._constant.shape)

    def slopes(self, coefficients: Floats, free: Floats) -> Floats:
        (first, second), weights = self._factors(free), coefficients.T[self._columns]
        slopes = self._to_slopes[0] @ (weights * second) + self._to_slopes[1] @ (weights * first)
        return slopes.T.reshape(len(free), len(self._constant), -1)[..., :-1]


def free_terms(matrix_at: MatrixAt, start: Floats, scales: Floats) -> FreeTerms:
    """`scales` say by about how much each parameter can differ from its start."""
    called = CalledTerms(matrix_at, start, scales)
    directions = np.random.default_rng(0).normal(size=(len(TRIAL_SPREADS), len(start)))
    trials = start + directions * np.outer(TRIAL_SPREADS, scales)
    # A cheap test first: along a line, the third differences of a quadratic are 0.
    on_a_line = called.matrices(np.linspace(trials[1], trials[2], 4))
    if not _are_small(np.diff(on_a_line, 3, axis=0), np.concatenate(on_a_line)):
        return called
    quadratic, expected = QuadraticTerms(called, scales), called.matrices(trials)
    return quadratic if _are_small(quadratic.matrices(trials) - expected, expected) else called


def _are_small(errors: Floats, matrices: Floats) -> bool:
    sizes = np.abs(matrices).max(axis=-2, keepdims=True)
    return bool((np.abs(errors) <= QUADRATIC_TOLERANCE * sizes).all())
