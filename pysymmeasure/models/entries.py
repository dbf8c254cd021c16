"""The three kinds of left side that a model is declared with: of pairs, of cells, of a function."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._errors import InputError, NotApplicableError
from .._types import Bools, Floats, Ints
from .._wording import arg
from ..formulas.balance import Balance
from ..formulas.pairs import Pairs
from ..formulas.sums import Cells, Corners, Margins, Shape
from .any_function import AnyFunction, OfTables, linear_matrix, without_noise
from .limits import MOST_DIFFERENTIATED_CELLS, check_cells, check_constraints
from .links import LOGIT, Link
from .quantities import (
    CellRatios,
    LinkedPairs,
    LogRatios,
    Means,
    OrbitRatios,
    Quantities,
    trial_tables,
)

# A λ that is nearer to 0, as a grid of them can give, is 0.
LEAST_LAMBDA = 1e-7
# Past these, the powers of a sparse table's cells outgrow the digits of a float.
LOWEST_LAMBDA, HIGHEST_LAMBDA = -2, 3
NOTHING_LEFT = "Without the excluded cells, it has nothing to compare."


class Entries(NamedTuple):
    """The quantities, and the positions that `terms` gets, which count from 1.

    With `by_cell`, the terms are for the logs of the cells, whose ratios the quantities are.
    """

    quantities: Quantities
    positions: Sequence[Ints]
    by_cell: bool = False


def cell_positions(shape: Shape) -> Ints:
    """A row for each variable, and a column for each cell."""
    return np.indices(shape).reshape(len(shape), -1) + 1


def of_cells(shape: Shape, bases: Ints | None = None) -> Entries:
    """log m, up to a constant. With `bases`, cells have the same constant if they have one base."""
    cells = np.arange(math.prod(shape))
    bases = np.zeros_like(cells) if bases is None else bases
    others = cells != bases
    ratios = LogRatios(cells[others], bases[others], len(cells))
    return Entries(ratios, list(cell_positions(shape)), by_cell=True)


def at_lambda(entries: Entries, lambda_: float) -> Entries:
    """Log ratios within orbits become the differences of F(p / p̄)."""
    logs = entries.quantities
    assert isinstance(logs, LogRatios)
    if not LOWEST_LAMBDA <= lambda_ <= HIGHEST_LAMBDA:
        raise InputError(
            f"{arg('lambda_')} must lie from {LOWEST_LAMBDA} to {HIGHEST_LAMBDA}; got {lambda_:g}."
        )
    if abs(lambda_) < LEAST_LAMBDA:
        return entries
    check_cells(logs.n_cells)
    return entries._replace(quantities=OrbitRatios(logs.cells, logs.bases, logs.n_cells, lambda_))


def of_means(matrix: Floats, *, vary_freely: bool = False) -> Entries:
    """A linear function of the probabilities."""
    return Entries(Means(matrix, vary_freely=vary_freely), _numbered(len(matrix)))


def of_function(function: OfTables, n_cells: int) -> Entries:
    """Any function of the probabilities."""
    _check_function(function, n_cells)
    function = without_noise(function, n_cells)
    if (matrix := linear_matrix(function, n_cells)) is not None:
        return of_means(matrix)
    quantities = _differentiated(function, n_cells)
    return Entries(quantities, _numbered(len(quantities)))


def of_pairs(pairs: Pairs, link: Link = LOGIT, *, vary_freely: bool = False) -> Entries:
    """link(a / (a + b)). The pairs may be anything, but single cells and sums are fitted faster."""
    shape, sums = pairs.sums.shape, pairs.sums
    n_cells = math.prod(shape)
    if len(pairs) == 0:
        raise NotApplicableError(f"It has no pairs, which needs at least {pairs.least} categories.")
    positions = pairs.cells_above() or _numbered(len(pairs))
    if link is LOGIT and isinstance(sums, Cells) and pairs.are_independent:
        return Entries(LogRatios(pairs.first, pairs.second, n_cells), positions)
    check_constraints(len(pairs), n_cells)
    if isinstance(sums, Cells | Margins | Corners) and not pairs.balanced:
        each, none = np.eye(len(pairs)), np.zeros((len(pairs), len(pairs)))
        first, second = pairs.pull_back(each, none).T, pairs.pull_back(none, each).T
        return Entries(of_sides(first, second, link, vary_freely=vary_freely), positions)

    def sides(tables: Floats) -> Floats:
        first, second = pairs.sides(tables.T)
        if pairs.balanced:
            balance = Balance(pairs, first, second)
            first, second = balance.first, balance.second
        return np.vstack([first, second]).T

    def linked(tables: Floats) -> Floats:
        log_odds = np.log(np.divide(*np.split(sides(tables), 2, axis=1)))
        return link(log_odds.ravel()).reshape(log_odds.shape)

    _check_function(sides, n_cells, rows_each=2)
    matrix = linear_matrix(sides, n_cells)
    _check_sides(*np.split(sides(trial_tables(n_cells)).T, 2))
    if matrix is None:
        return Entries(_differentiated(linked, n_cells), positions)
    if (matrix < 0).any():
        raise InputError("The function for `pairs` gives a negative side for some tables.")
    first, second = np.split(matrix, 2)
    return Entries(of_sides(first, second, link), positions)


def of_sides(first: Floats, second: Floats, link: Link, *, vary_freely: bool = False) -> Quantities:
    """Pairs from the matrices of their two sides."""
    sides = np.vstack([first, second])
    are_apart = np.count_nonzero(sides, axis=0).max() == 1
    are_cells = (np.count_nonzero(sides, axis=1) == 1).all() and (sides.sum(axis=1) == 1).all()
    if link is LOGIT and are_apart and are_cells and not vary_freely:
        return LogRatios(first.argmax(axis=1), second.argmax(axis=1), first.shape[1])
    return LinkedPairs(first, second, link, vary_freely=vary_freely or bool(are_apart))


def without_terms(quantities: Quantities) -> Quantities:
    """A logit of 0 says a = b, which is linear. So does a difference of F."""
    if isinstance(quantities, OrbitRatios):
        return LogRatios(quantities.cells, quantities.bases, quantities.n_cells)
    if isinstance(quantities, LinkedPairs) and quantities.link is LOGIT:
        return Means(quantities.first - quantities.second, vary_freely=quantities.vary_freely)
    return quantities


def on_cells(entries: Entries, kept: Bools) -> tuple[Quantities, Ints, Ints | None]:
    """The quantities of the kept cells alone, and the row of the terms that each has.

    For ratios of cells, the terms of a second row are to be taken from those, and the row -1 is 0.
    Cells that are not kept add nothing to a sum, and a pair that loses a whole side says nothing.
    """
    quantities, every_row = entries.quantities, np.arange(len(entries.quantities))
    if isinstance(quantities, CellRatios):
        ratios, cells, bases = quantities.among(kept)
        if len(ratios) == 0 and not kept.all():
            raise NotApplicableError(NOTHING_LEFT)
        row_of_cell = np.full(len(kept), -1)
        row_of_cell[quantities.cells] = every_row
        rows = np.arange(len(kept)) if entries.by_cell else row_of_cell
        return ratios, rows[cells], rows[bases]
    if kept.all():
        return quantities, every_row, None
    if isinstance(quantities, Means):
        return Means(quantities.matrix[:, kept]), every_row, None
    if isinstance(quantities, LinkedPairs):
        first, second = quantities.first[:, kept], quantities.second[:, kept]
        rows = np.flatnonzero(first.any(axis=1) & second.any(axis=1))
        if len(rows) == 0:
            raise NotApplicableError(NOTHING_LEFT)
        return of_sides(first[rows], second[rows], quantities.link), rows, None
    assert isinstance(quantities, AnyFunction)
    with_zeros = partial(_with_zeros, quantities.function, kept)
    if not np.isfinite(with_zeros(trial_tables(int(kept.sum()))[:1])).all():
        raise NotApplicableError("Its function has no value when the excluded cells are 0.")
    return of_function(with_zeros, int(kept.sum())).quantities, every_row, None


def _with_zeros(function: OfTables, kept: Bools, tables: Floats) -> Floats:
    whole = np.zeros((len(tables), len(kept)))
    whole[:, kept] = tables
    return function(whole)


def _numbered(count: int) -> list[Ints]:
    return [np.arange(1, count + 1)]


def _check_function(function: OfTables, n_cells: int, rows_each: int = 1) -> None:
    values = function(trial_tables(n_cells)[:2])
    if not np.isfinite(values).all():
        entry = np.flatnonzero(~np.isfinite(values).all(axis=0))[0] + 1
        raise InputError(
            f"Value {entry} of its function is missing or infinite for an ordinary table with no "
            "empty cell."
        )
    if not np.allclose(values, function(trial_tables(n_cells)[:2]), rtol=1e-12, atol=1e-15):
        raise InputError("Its function gives different values for the same table.")
    check_constraints(values.shape[1] // rows_each, n_cells)


def _differentiated(function: OfTables, n_cells: int) -> AnyFunction:
    check_cells(n_cells, MOST_DIFFERENTIATED_CELLS)
    return AnyFunction(function, n_cells)


def _check_sides(first: Floats, second: Floats) -> None:
    if len(empty := np.flatnonzero(~first.any(axis=1) | ~second.any(axis=1))):
        raise InputError(
            f"A side of pair {empty[0] + 1} is 0 for every table. Leave that pair out."
        )
