"""The difference between a measure in two tables."""

import math
from collections.abc import Sequence

from .._arguments import checked_level
from .._errors import InputError, UndefinedMeasureError
from .._notes import Judged
from .._types import Seed
from ..inference.methods import N_RESAMPLES, MethodName, method_named
from ..measures.estimate_blocks import estimates_grid, settings_blocks, shared_notes
from ..measures.intervals import interval_of
from ..measures.result import MeasureResult, estimate_of
from ..measures.rows import interval_row, own_notes
from ..reporting.blocks import Block, Heading, Paragraph
from ..reporting.numbers import number
from ..results.result import Result
from ..results.row import Row


class Comparison(Judged, Result):
    """The result of `compare_measures`: first - second.

    Attributes
    ----------
    first, second : MeasureResult
    estimate, standard_error : float
    interval : ConfidenceInterval
    p_value : float
        For no difference. It is at most 1 - confidence_level just when the interval excludes 0.
        Where it needs draws it is never below 2 / (n_resamples + 1), and then prints with ≤.
    reliable : bool
    independent : bool
        Whether the two samples were taken as independent.
    correlation : float
        That of the two estimates.
    notes : tuple of Note
        Those of the interval, and one if the two tables have different categories.
    """

    def __init__(self, first: MeasureResult, second: MeasureResult, row: Row) -> None:
        self.first, self.second, self.interval = first, second, interval_of(row)
        self._row = row = row.noting(own_notes(estimate_of(first), estimate_of(second)))
        self.estimate, self.standard_error, self.notes = row.estimate, row.standard_error, row.notes
        self.independent, self.correlation = row.more["independent"], row.more["correlation"]
        self.p_value, self._recipe = float(row.p_value), row.recipe

    def _rows(self, components: bool) -> list[Row]:
        return [self._row]

    def _blocks(self) -> list[Block]:
        first, second = (number(self._row.more[f"{x}_estimate"]) for x in ("first", "second"))
        about = f"The first sample ({first}) less the second ({second}). {relation(self._row)}"
        named, title = [("difference", self._row)], estimate_of(self.first).title
        return [Heading(title), Paragraph(about), estimates_grid("", named), shared_notes(named)]


def relation(difference: Row) -> str:
    if difference.more["independent"]:
        return "The two samples were taken as independent."
    return "The two share subjects or a design, and their covariance was used."


def grid_blocks(rows: Sequence[Row]) -> list[Block]:
    """Differences of the same two tables, with a line for each setting of the parameters."""
    title, grid, notes = settings_blocks(rows)
    return [title, Paragraph(f"The first sample less the second. {relation(rows[0])}"), grid, notes]


def compare_measures(
    first: MeasureResult,
    second: MeasureResult,
    *,
    method: MethodName = "recommended",
    confidence_level: float = 0.95,
    n_resamples: int = N_RESAMPLES,
    rng: Seed = None,
) -> Comparison:
    """Compare one measure between two tables: first - second.

    Tables that `select` or `split` made of one table are related, and their covariance is used.
    Others are taken as independent. The result says which.

    Parameters
    ----------
    first, second : MeasureResult
        Of the same measure, parameters and component. For others, use `joint_estimates`.
    method : "recommended", "score", "inversion", "wald" or "bootstrap"
        The default combines the two recommended intervals. Wald's method and the bootstrap can
        report a difference that is only that between the two estimates' biases.
    confidence_level : float, default 0.95
    n_resamples : int, default 1999
    rng : int or numpy.random.Generator, optional
        By default the seed is fixed.

    Examples
    --------
    >>> from pysymmeasure import datasets, symmetry
    >>> japan, britain = (symmetry(datasets.load(f"mobility_{x}")) for x in ("japan_a", "britain"))
    >>> comparison = compare_measures(japan, britain)
    >>> comparison.interval.low > 0, comparison.p_value < 0.001
    (True, True)
    """
    _check_comparable(first, second)
    level = checked_level(confidence_level)
    asked = method_named(method, level, n_resamples, rng)
    row = interval_row(asked, level, estimate_of(first), estimate_of(second))
    return Comparison(first, second, row)


def _check_comparable(first: object, second: object) -> None:
    if not (isinstance(first, MeasureResult) and isinstance(second, MeasureResult)):
        raise InputError("`first` and `second` must each be a result, such as symmetry(table).")
    a, b = estimate_of(first), estimate_of(second)
    if first.measure == second.measure and a.setting.measure != b.setting.measure:
        raise InputError(f"The results are of two different measures named {first.measure!r}.")
    if a.setting != b.setting or (a.component is None) != (b.component is None):
        raise InputError(
            "Only results of the same measure and parameters can be compared. The first is "
            f"{a.setting.described(first.measure, a.component)}; the second is "
            f"{b.setting.described(second.measure, b.component)}. For their difference, use "
            "joint_estimates."
        )
    if math.isnan(first.estimate + second.estimate):
        raise UndefinedMeasureError(f"The component {first.component!r} has no value in one table.")
    if first.component != second.component:
        raise InputError(
            f"The results are of different components, {first.component!r} and "
            f"{second.component!r}. For their difference, use joint_estimates."
        )
