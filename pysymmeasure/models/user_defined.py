"""Models that users define: from pairs, from the logs of the cells, or from any function."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._notes import quoted
from .._types import Floats
from .._wording import arg
from ..formulas.guard import Guard, OfOwnTables
from ..formulas.own_functions import own_pairs
from ..formulas.pairs import Pairs
from ..formulas.sums import Shape
from ..measures.catalogue import resolve
from ..measures.pair_measures import PairMeasure
from ..measures.result import MeasureLike, is_measure
from .declaration import Model, Terms, naming
from .entries import Entries, of_cells, of_function, of_pairs
from .links import LINKS, LOGIT, Link, own_link
from .multiway import orbits

Free: TypeAlias = Callable[[Shape], Mapping[str, ArrayLike]]


def pair_model(
    pairs: MeasureLike | Callable[[Floats], tuple[ArrayLike, ArrayLike]],
    terms: Terms | None = None,
    *,
    name: str,
    link: Literal["logit", "identity"] | Callable[[Any], ArrayLike] = "logit",
    square: bool | None = None,
    ordered: bool | None = None,
    free: Free | None = None,
) -> Model:
    """Make the model that link(a / (a + b)) is a linear function of some terms, over pairs (a, b).

    Parameters
    ----------
    pairs : measure, its name, or callable
        As in `pair_measure`: a measure whose pairs to borrow, or a function that takes the cell
        probabilities and returns (a, b).
    terms : callable, optional
        It gets arrays of positions that count from 1: `(i, j)` for pairs that are indexed by a cell
        above the diagonal, and otherwise one array that numbers the pairs. It returns a mapping of
        names to a number, a column, or a `pd.Categorical`, which has a coefficient for each level.
        Aliased columns are dropped, the later ones first. If it has a parameter `scores` or
        `order`, it gets those of `fit_model`. With no terms, the model is a = b.
    name : str
    link : "logit", "identity" or callable
        "identity" is 2 share - 1. A function takes the share, and must rise or fall with it.
    square, ordered : bool, optional
        As in `define_model`. By default they follow from borrowed pairs, and terms need an order.
    free : callable, optional
        `free(shape)` returns a mapping of names to starting values, each a number or an array.
        `terms` gets each by its name, and the fit estimates them.

    Examples
    --------
    >>> from pysymmeasure import datasets, fit_model
    >>> two_ratios = pair_model("symmetry", lambda i, j: {"gamma": 1, "theta": j - i}, name="2RPS")
    >>> fit_model(datasets.load("vision_women"), two_ratios).coefficients.round(3).to_dict()
    {'gamma': 0.074, 'theta': 0.058}
    """
    with naming(_checked_name(name)):
        if callable(pairs) and not is_measure(pairs):
            pairs_of: Callable[[Shape], Pairs] = partial(own_pairs, pairs)
            is_square, is_ordered = None, True
        else:
            lender = _lender(pairs)
            pairs_of = partial(lender.pairs, {})
            is_square, is_ordered = lender.square, lender.ordered
        if ordered is None:
            ordered = is_ordered or terms is not None
        if not callable(link) and not (isinstance(link, str) and link in LINKS):
            raise InputError(
                f"{arg('link')} must be one of {quoted(LINKS)}, or a function of the share, such "
                "as the normal quantile function for a probit."
            )
        chosen = own_link(link) if callable(link) else LINKS[link]
        return Model(
            name,
            _OfPairs(pairs_of, LOGIT if terms is None else chosen),
            _guarded_terms(terms),
            free=_guarded_free(free, terms),
            square=is_square if square is None else bool(square),
            ordered=bool(ordered),
            any_variables=is_square is not True,
            compares_mirrors=is_square is True and square is not False,
            on_log_scale=chosen is LOGIT,
        )


def loglinear_model(
    terms: Terms,
    *,
    name: str,
    square: bool | None = None,
    ordered: bool = True,
    offset: ArrayLike | Callable[..., ArrayLike] | None = None,
    free: Free | None = None,
) -> Model:
    """Make the model that log m is a constant plus a linear function of some terms.

    `terms` gets an array of positions for each variable, with an entry for each cell. It is
    otherwise as in `pair_model`, and so is `free`. `square` and `ordered` are as in `define_model`.
    The constant is not reported, and a factor's last level is aliased with it.

    `offset` is added to log m with no coefficient, as the log of an exposure or of an earlier table
    is. It is an array in the table's shape, or a function of the positions.

    Examples
    --------
    >>> import pandas as pd
    >>> from pysymmeasure import fit_model
    >>> agreement = loglinear_model(
    ...     lambda i, j: {"row": pd.Categorical(i), "column": pd.Categorical(j), "agree": i == j},
    ...     name="agreement",
    ... )
    >>> fit = fit_model([[24, 8, 13], [8, 13, 11], [10, 9, 64]], agreement)
    >>> fit.df, round(float(fit.coefficients["agree"]), 2)
    (3, 1.09)
    """
    with naming(_checked_name(name)):
        return Model(
            name,
            of_cells,
            _guarded_terms(terms),
            offset=Guard(offset, "offset", of_model=True) if callable(offset) else deepcopy(offset),
            free=_guarded_free(free, terms),
            square=None if square is None else bool(square),
            ordered=bool(ordered),
            any_variables=True,
        )


def orbit_model(
    terms: Terms, *, name: str, ordered: bool = True, free: Free | None = None
) -> Model:
    """Make the model that F(p / p̄) is a constant for each orbit, plus a linear function of terms.

    An orbit is the set of cells whose indices are permutations of one another, and p̄ is the mean of
    p over it. F(x) = (x^λ - 1) / λ, or log x at λ = 0, and `fit_model` takes `lambda_`.

    `terms` gets an array of positions for each variable, as in `loglinear_model`. What is the same
    throughout each orbit is aliased with the constants, which are not reported. `free` is as in
    `pair_model`.

    Examples
    --------
    >>> from pysymmeasure import datasets, fit_model
    >>> later = orbit_model(lambda i, j: {"beta": j}, name="shift")
    >>> round(fit_model(datasets.load("insomnia_active"), later, lambda_=0.5).g_squared, 3)
    9.578
    """
    with naming(_checked_name(name)):
        return Model(
            name,
            orbits,
            _guarded_terms(terms),
            free=_guarded_free(free, terms),
            ordered=bool(ordered),
            any_variables=True,
            compares_mirrors=True,
        )


def define_model(
    function: Callable[..., ArrayLike],
    terms: Terms | None = None,
    *,
    name: str,
    square: bool | None = None,
    ordered: bool = True,
    vectorized: bool = False,
) -> Model:
    """Make the model that a function of the cell probabilities is linear in some terms, or is 0.

    Parameters
    ----------
    function : callable
        `function(p)` takes a positive array in the table's shape that adds up to 1, and returns a
        number or a vector. It must be smooth. Equations that follow from the others do no harm.
    terms : callable, optional
        As in `pair_model`. It gets one array, which numbers the function's values.
    name : str
    square : bool, optional
        Whether the variables' categories are matched by label. By default those of two variables
        are, if they share a label.
    ordered : bool, default True
        Whether the model depends on the order of the categories. If so, a table whose order is
        unknown is refused.
    vectorized : bool, default False
        Whether the first axis of `p` runs over tables, and the function returns a row for each.
        That makes a function that is not linear much faster to fit.

    Examples
    --------
    >>> from pysymmeasure import datasets, fit_model
    >>> same_ends = define_model(lambda p: p[0].sum() - p[:, 0].sum(), name="same first share")
    >>> fit = fit_model(datasets.load("vision_women"), same_ends)
    >>> round(fit.g_squared, 2), fit.df
    (5.65, 1)
    """
    with naming(_checked_name(name)):
        return Model(
            name,
            _OfFunction(function, bool(vectorized)),
            _guarded_terms(terms),
            square=None if square is None else bool(square),
            ordered=bool(ordered),
            any_variables=True,
            on_log_scale=False,
        )


@dataclass(frozen=True)
class _OfPairs:
    pairs: Callable[[Shape], Pairs]
    link: Link

    def __call__(self, shape: Shape) -> Entries:
        return of_pairs(self.pairs(shape), self.link)


class _OfFunction:
    def __init__(self, function: Callable[..., ArrayLike], vectorized: bool) -> None:
        self._function, self._vectorized = function, vectorized
        # It takes the options that the user's function takes.
        self.__signature__ = Guard(function, "function").__signature__

    def __call__(self, shape: Shape, **options: Any) -> Entries:
        guard = Guard(partial(self._function, **options), "function", of_model=True)
        of_tables = OfOwnTables(guard, vectorized=self._vectorized)
        return of_function(partial(_of_rows, of_tables, shape), int(np.prod(shape)))


def _of_rows(of_tables: OfOwnTables, shape: Shape, rows: Floats) -> Floats:
    return of_tables(rows.reshape(-1, *shape))


def _guarded_terms(terms: Terms | None) -> Terms | None:
    return None if terms is None else Guard(terms, "terms", of_model=True)


def _guarded_free(free: Free | None, terms: Terms | None) -> Free | None:
    if free is not None and terms is None:
        raise InputError(f"{arg('free')} needs {arg('terms')}, in which its parameters stand.")
    return None if free is None else Guard(free, "free", of_model=True)


def _lender(pairs: Any) -> PairMeasure:
    lender = resolve(pairs)
    if not isinstance(lender, PairMeasure):
        raise InputError(f"{lender.name} is not made of pairs, so it has none to lend.")
    if lender.pairs.parameters:
        raise InputError(f"The pairs of {lender.name} depend on a parameter. Give a function.")
    return lender


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError("`name` must be text, and not empty.")
    return name
