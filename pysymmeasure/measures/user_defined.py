"""Measures that users define: from a function of the table, or from pairs, a score and a mean."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._arguments import as_list, one_of
from .._errors import InputError
from .._notes import shortened
from .._types import Floats
from .._wording import arg
from ..formulas.means import Geometric, Harmonic
from ..formulas.own_functions import OwnScore, own_pairs
from ..formulas.ranges import Range
from ..tables.table import TableLike
from .any_function import FunctionMeasure
from .catalogue import resolve
from .declaration import Measure
from .own_parameters import own_parameters
from .pair_measures import ANGLE, ARITHMETIC, POWER, PairMeasure
from .parameters import PartBuilder
from .result import MeasureFunction, MeasureLike, MeasureResult, computes, estimate, is_measure

SCORES = {"power": POWER, "angle": ANGLE}
MEANS = {
    "arithmetic": ARITHMETIC,
    "geometric": PartBuilder(Geometric),
    "harmonic": PartBuilder(Harmonic),
}


def define_measure(
    function: Callable[..., ArrayLike],
    *,
    name: str,
    square: bool | None = None,
    ordered: bool = True,
    parameters: Mapping[str, object] | None = None,
    bounds: tuple[float, float] | None = None,
    vectorized: bool = False,
    components: Callable[..., Mapping[str, Any]] | None = None,
) -> MeasureFunction:
    """Make a measure from a function of the cell probabilities.

    The measure takes a table, its parameters and `n`, like any other. It works in `analyze`,
    `evaluate_batch`, `compare_measures` and `simulate_measure`. Its standard error comes from
    numerical differentiation, and its default interval is the recommended one.

    Parameters
    ----------
    function : callable
        `function(p, **parameters)` takes an array in the table's shape that adds up to 1, and
        returns a number. NaN, infinity or an ArithmeticError means that the measure is undefined
        there. Cells can be 0.
    name : str
    square : bool, optional
        Whether rows are matched to columns by label. By default they are if they share labels,
        unless those are few and the two lists of categories fit no one order.
    ordered : bool, default True
        Whether the value depends on the order of the categories. If so, a table whose order is
        unknown is refused.
    parameters : mapping, optional
        The name and the default of each parameter.
    bounds : (lowest, highest), optional
        The range of the measure, which gives it the inversion interval. An end can be infinite. A
        value outside is an error.
    vectorized : bool, default False
        Whether the first axis of `p` runs over tables, and the function returns a number for each.
        That makes resampling much faster.
    components : callable, optional
        `components(p, **parameters)` returns a mapping of names to numbers, such as parts that add
        up to the measure. Each gets a standard error and intervals, in the result's `components`.

    See Also
    --------
    pair_measure : for a mean of scores over pairs.

    Examples
    --------
    >>> agreement = define_measure(
    ...     lambda p, k: p.trace() ** k, name="agreement", parameters={"k": 1}, bounds=(0, 1)
    ... )
    >>> result = agreement([[40, 10], [10, 40]])
    >>> round(result.estimate, 6), round(result.standard_error, 6)
    (0.8, 0.04)
    >>> round(agreement([[40, 10], [10, 40]], k=2).estimate, 6)
    0.64
    """
    span, declared = _checked_bounds(bounds), own_parameters(parameters)
    names = [parameter.name for parameter in declared]
    _check_call(function, "function", names)
    if components is not None:
        _check_call(components, "components", names)
    measure = FunctionMeasure(
        title=_checked_name(name),
        square=None if square is None else bool(square),
        ordered=bool(ordered),
        function=function,
        components=components,
        bounds=span,
        vectorized=bool(vectorized),
        parameters=declared,
    )
    return _as_function(measure, function.__doc__)


def pair_measure(
    pairs: MeasureLike | Callable[[Floats], tuple[ArrayLike, ArrayLike]],
    *,
    name: str,
    score: Literal["power", "angle"] | Callable[[Any], ArrayLike] = "power",
    mean: Literal["arithmetic", "geometric", "harmonic"] = "arithmetic",
    square: bool | None = None,
    ordered: bool | None = None,
    weights: Literal["probability", "equal"] = "probability",
) -> MeasureFunction:
    """Make a measure that is a weighted mean of scores over pairs (a, b).

    It has every interval, the notes and `contributions`. With borrowed pairs and a named score its
    gradient is exact. With a function of your own the gradient is numerical.

    Parameters
    ----------
    pairs : measure, its name, or callable
        A measure whose pairs to borrow, with their components and figures. Or a function that takes
        the cell probabilities and returns (a, b): two arrays of one shape, with an entry for every
        pair, empty ones too. Pairs may overlap.
    name : str
    score : "power", "angle" or callable
        "power" is the score of `symmetry`, and brings the parameter `lambda_`. "angle" is that of
        `directional_symmetry`. A function takes the share a / (a + b). Its range is found by trying
        it, and where it is NaN at 0 or 1, as with 0 log 0, its limit is used.
    mean : "arithmetic", "geometric" or "harmonic"
        The last two need a score that is never negative.
    square, ordered : bool, optional
        As in `define_measure`. By default they follow from borrowed pairs and the score.
    weights : "probability" or "equal"
        A pair weighs (a + b) / Σ (a + b), or else the same as every other pair that has data.

    Examples
    --------
    >>> cuts = pair_measure("ordinal_marginal_homogeneity", mean="harmonic", name="cuts")
    >>> round(cuts([[10, 6, 2], [2, 10, 6], [1, 2, 10]], lambda_=1).estimate, 3)
    0.207
    >>> first_row = pair_measure(
    ...     lambda p: (p[0, 1:], p[1:, 0]), score=lambda share: abs(2 * share - 1), name="first_row"
    ... )
    >>> round(first_row([[10, 6, 2], [2, 10, 6], [1, 2, 10]]).estimate, 3)
    0.455
    """
    if callable(pairs) and not is_measure(pairs):
        part = PartBuilder(partial(own_pairs, pairs, measure=name))
        lender: Measure = PairMeasure(title="", pairs=part, square=None, ordered=True)
    else:
        lender = resolve(pairs)  # type: ignore[arg-type]
    if not isinstance(lender, PairMeasure):
        raise InputError(f"{lender.name} is not made of pairs, so it has none to lend.")
    scoring = (
        PartBuilder(partial(_itself, OwnScore(score, name)))
        if callable(score)
        else SCORES[one_of(score, "score", SCORES)]
    )
    averaging = MEANS[one_of(mean, "mean", MEANS)]
    usual, by_any_tie = scoring.at_defaults(), averaging.at_defaults().zero_at_a_tie
    if by_any_tie and usual.range.lowest < 0:
        raise InputError(
            f"A {mean} mean needs a score that is never negative, and this one goes down to "
            f"{usual.range.lowest:g}."
        )
    if ordered is None:
        # Which side comes first depends on the order, even where the pairs themselves do not.
        ordered = lender.ordered or not usual.treats_sides_alike
    measure = PairMeasure(
        title=_checked_name(name),
        meaning=usual.meaning.format(which="at least one" if by_any_tie else "every"),
        pairs=lender.pairs,
        score=scoring,
        mean=averaging,
        equal_weights=one_of(weights, "weights", ("probability", "equal")) == "equal",
        square=lender.square if square is None else bool(square),
        ordered=bool(ordered),
        needs_every_cell=lender.needs_every_cell,
    )
    return _as_function(measure, f"The {mean} mean of a score over pairs.")


def _itself(score: OwnScore) -> OwnScore:
    return score


def _as_function(declared: Measure, doc: str | None) -> MeasureFunction:
    def measure(table: TableLike, *, n: int | None = None, **parameters: object) -> MeasureResult:
        return estimate(measure, table, n, **parameters)

    measure.__name__ = measure.__qualname__ = declared.title
    measure.__doc__ = doc
    return computes(declared)(measure)


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError("`name` must be text, and not empty.")
    return name


def _checked_bounds(bounds: object) -> Range | None:
    if bounds is None:
        return None
    ends = as_list(bounds)
    if len(ends) != 2 or not all(isinstance(end, Real) for end in ends) or not ends[0] < ends[1]:
        got = shortened(repr(bounds))
        raise InputError(f"`bounds` must be two numbers, the lowest and the highest; got {got}.")
    return Range(float(ends[0]), float(ends[1]))


def _check_call(function: Any, role: str, names: list[str]) -> None:
    if not callable(function):
        raise InputError(f"{arg(role)} must be a function of the cell probabilities.")
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(None, **dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"{arg(role)} must take the probabilities and then each of `parameters`: {error}."
        ) from None
