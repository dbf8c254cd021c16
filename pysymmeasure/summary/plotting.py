"""The figures that take their rows from an analysis."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arguments import checked_level, one_of
from .._errors import InputError
from .._notes import listing
from .._types import Seed
from ..inference.methods import N_RESAMPLES, MethodName, method_named
from ..measures.catalogue import resolve
from ..measures.declaration import Setting, joined
from ..measures.estimate_blocks import MOST_COMPONENTS, leading_settings, shared_title, varying_in
from ..measures.parameters import LAMBDA
from ..measures.result import MeasureLike, MeasureResult, estimate_of
from ..measures.rows import interval_row
from ..plots.estimates import Point, draw_forest, draw_points, draw_profile, draw_rows, span_of
from ..plots.shares import draw_shares
from ..plots.style import axes_or_new
from ..tables.table import TableLike
from .analyze import Analysis, analyze
from .content import Content
from .figures import EFFECT, effect_points, measure_points, share_bars
from .result import Summary, content_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PROFILE_LAMBDAS = np.arange(-2, 13) / 5


def plot_lambda_profile(
    source: "Analysis | TableLike | Mapping[str, TableLike]",
    measure: MeasureLike | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Axes":
    """Draw a measure against λ, with its interval as a band, for one table or several.

    Parameters
    ----------
    source : Analysis, table, or mapping of group name to table
        An analysis is drawn with the best of its intervals.
    measure : name or function, optional
        By default, the first that applies.
    **options
        For tables, passed to `analyze`: `intervals="wald"`, say.
    """
    if not isinstance(source, Analysis):
        source = analyze(source, **{"measures": measure, "lambdas": PROFILE_LAMBDAS, **options})
    elif options:
        raise InputError(f"An analysis is drawn as it is, so {listing(options)} cannot be given.")
    settings = _settings_of(source, measure)
    declared = settings[0].measure
    along = next((p for p in (*varying_in(settings), *declared.parameters) if p.continuous), None)
    if along is None:
        raise InputError(f"{declared.name} has no λ. Use plot_forest.")
    rows = [row for x in settings for row in content_of(source).line(x).rows.values()]
    return draw_profile(axes_or_new(ax), rows, along)


def plot_forest(
    source: Analysis | Summary | MeasureResult | Mapping[str, MeasureResult],
    measure: MeasureLike | None = None,
    *,
    lambda_: float | None = None,
    method: MethodName = "recommended",
    confidence_level: float = 0.95,
    rng: Seed = None,
    ax: "Axes | None" = None,
    **parameters: object,
) -> "Axes":
    """Draw estimates with their intervals, one to a row.

    Parameters
    ----------
    source : Analysis, Summary, MeasureResult, or mapping of name to MeasureResult
        An analysis gives a row per group and direction pattern, with the best of its intervals.
        One result gives its components.
    measure, lambda_, **parameters : optional
        Which rows of an analysis. By default its first measure, at the default of λ and the like.
    method, confidence_level, rng
        The interval, for results.
    """
    wanted = parameters | ({} if lambda_ is None else {LAMBDA.name: lambda_})
    if isinstance(source, Summary):
        return _draw_analysis(axes_or_new(ax), source, measure, wanted)
    if choices := [*([] if measure is None else ["measure"]), *wanted]:
        raise InputError(f"{listing(choices)} can only choose rows of an analysis.")
    if isinstance(source, MeasureResult):
        parts = list(source.components.items())[:MOST_COMPONENTS]
        results, titles = [("overall", source), *parts], {estimate_of(source).title}
    else:
        results = list(source.items()) if isinstance(source, Mapping) else []
        if not results or not all(isinstance(result, MeasureResult) for _, result in results):
            raise InputError("`source` must be an analysis, a result, or a mapping of results.")
        titles = {estimate_of(result).title for _, result in results}
    level, named = checked_level(confidence_level), []
    for name, result in results:
        asked = method_named(method, level, N_RESAMPLES, rng)
        named.append((str(name), interval_row(asked, level, estimate_of(result))))
    return draw_forest(axes_or_new(ax), named, titles.pop() if len(titles) == 1 else "")


def _draw_analysis(
    ax: "Axes", source: Summary, measure: MeasureLike | None, wanted: Mapping[str, object]
) -> "Axes":
    content, settings = content_of(source), _settings_of(source, measure)
    name = settings[0].measure.name
    for key, value in wanted.items():
        settings = [x for x in settings if _agree(x.values.get(key, ()), value)]
        if not settings:
            symbol = LAMBDA.symbol if key == LAMBDA.name else key
            raise InputError(f"The analysis has no {name} at {symbol} = {value}.")
    lines = [content.line(setting) for setting in leading_settings(settings)]
    shown = [(x.setting, t.name) for t in content.tables for x in lines if t.name in x.rows]
    rows = [content.findings.measures(*item)[0] for item in shown]
    return draw_rows(ax, rows, content.findings.components(*shown[0]) if len(shown) == 1 else ())


def plot_visits(
    source: Analysis | Summary,
    measure: MeasureLike | None = None,
    *,
    within: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a measure over the visits, with a line for each arm and the summary's intervals.

    Parameters
    ----------
    source : Analysis or Summary
    measure : name or function, optional
        By default, the first that the summary shows.
    within : str, optional
        For an analysis with `within`, which of its values.
    """
    content = _content(source)
    if not content.design.is_of_visits:
        raise InputError("The analysis has no two visits to draw. See its `pairs`.")
    setting, *_ = leading_settings(_settings_of(Summary(content), measure))
    line = content.line(setting)
    return _draw_one(
        content, measure_points(content, line), shared_title([*line.rows.values()], ()), within, ax
    )


def plot_effects(
    source: Analysis | Summary, *, within: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the effects of `compare_groups`: over the visits, or one to a row.

    Of an analysis that has both visits and `within`, that names the value to draw.
    """
    content = _content(source)
    if not (points := effect_points(content)):
        raise InputError("The analysis compares no groups on an ordered scale.")
    return _draw_one(content, points, EFFECT, within, ax)


def plot_shares(source: Analysis | Summary, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the share in each category, as a bar for each group at each visit, or for each rater."""
    if not (bars := share_bars(_content(source))):
        raise InputError("The tables have too many categories to draw, or cells with no value.")
    return draw_shares(axes_or_new(ax), bars)


def _content(source: object) -> Content:
    if not isinstance(source, Summary):
        raise InputError("`source` must be an analysis, or its summary.")
    return content_of(source)


def _draw_one(
    content: Content, points: list[Point], title: str, within: str | None, ax: "Axes | None"
) -> "Axes":
    """Each value of `within` has the scale of them all."""
    span, values = span_of(points), {x.within: None for x in points if x.within}
    if within is not None or (content.design.is_of_visits and len(values) > 1):
        value = one_of(within and str(within), "value to draw", values)
        points = [point for point in points if point.within == value]
        title = joined(content.design.within_label(value), title)
    return draw_points(
        axes_or_new(ax), points, title, span, over_visits=content.design.is_of_visits
    )


def _agree(given: object, wanted: object) -> bool:
    """A grid such as np.arange(0, 1, 0.1) has rounding errors."""
    if isinstance(given, float) and isinstance(wanted, int | float):
        return abs(given - wanted) < 1e-12
    return np.array_equal(np.asarray(given), np.asarray(wanted))


def _settings_of(source: Summary, measure: MeasureLike | None) -> list[Setting]:
    """By default, those of an analysis's first measure, or of the first that a summary shows."""
    content = content_of(source)
    settings = list(content.findings.by_setting)
    if measure is None and not isinstance(source, Analysis):
        settings = content.settings or settings
    if not settings:
        raise InputError("No measure applies to these tables, so there is nothing to plot.")
    known = [*dict.fromkeys(setting.measure.name for setting in settings)]
    name = resolve(measure).name if callable(measure) else measure or known[0]
    if name not in known:
        raise InputError(f"The analysis has no {name}. It has: {', '.join(known)}.")
    return [setting for setting in settings if setting.measure.name == name]
