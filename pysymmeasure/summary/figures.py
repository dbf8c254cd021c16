"""The figures of a summary, and of a full report."""

from collections.abc import Iterator, Sequence
from functools import partial

from ..analysis.parts import Name
from ..analysis.selection import KAPPA
from ..measures.declaration import joined
from ..measures.estimate_blocks import shared_title
from ..plots.estimates import Point, draw_points, draw_rows, span_of
from ..plots.panels import Panel, panels
from ..plots.shares import Bar, draw_shares
from ..results.row import Row
from . import cells
from .content import Content
from .lines import Headline, sides_of

# With more rows than this in one figure, its labels could not be read.
MOST_FOREST_ROWS = 24
# With more values of `within` than this, they share a forest.
MOST_VISIT_PANELS = 4
EFFECT = "Effect among those who started alike"


def _point(content: Content, name: Name, label: str, series: str, row: Row) -> Point:
    design, part = content.design, content.design.parts[name]
    if not (design.is_of_visits and part.pair):
        return Point(label, row, part.within)
    time = design.visit_places[design.pairs.index(part.pair)]
    return Point(label, row, part.within, series, design.pair_label(part.pair), time)


def measure_points(content: Content, line: Headline) -> list[Point]:
    design = content.design
    return [
        _point(content, name, design.label(name), design.arm_label(design.parts[name].arm), row)
        for name, row in line.rows.items()
    ]


def effect_points(content: Content) -> list[Point]:
    design, points = content.design, []
    for row in content.findings.compared.effects:
        arms = " against ".join(design.arm_label(design.parts[x].arm) for x in sides_of(row))
        label = design.difference_label(*sides_of(row), "against")
        points.append(_point(content, row.about["first"], label, arms, row))
    return points


def share_bars(content: Content) -> list[Bar]:
    design, shares = content.design, content.shares or content.findings.shares
    return [
        Bar(design.label_of_group(group), design.visit_label(variable), rows)
        for (group, variable), rows in shares.items()
        if rows
    ]


def panels_of(content: Content, points: Sequence[Point], title: str) -> Iterator[Panel]:
    """Over the visits, or else as a forest. All have one scale."""
    values, span = list(dict.fromkeys(point.within for point in points)), span_of(points)
    parts = [
        (title, points[x : x + MOST_FOREST_ROWS]) for x in range(0, len(points), MOST_FOREST_ROWS)
    ]
    if over_visits := content.design.is_of_visits and len(values) <= MOST_VISIT_PANELS:
        label = content.design.within_label
        parts = [(joined(label(x), title), [p for p in points if p.within == x]) for x in values]
    for name, some in parts:
        draw = partial(draw_points, points=some, title=name, span=span, over_visits=over_visits)
        yield Panel(f"{name}.", draw)


def summary_panels(content: Content) -> Iterator[Panel]:
    """The shares, effects and measures. Those that nobody asked for share a forest."""
    if content.shares:
        yield Panel("The share in each category.", partial(draw_shares, bars=share_bars(content)))
    yield from panels_of(content, effect_points(content), EFFECT)
    if (raters := content.findings.raters) and KAPPA in raters.by_setting:
        of_pairs = Content(raters)
        yield from panels_of(of_pairs, measure_points(of_pairs, of_pairs.line(KAPPA)), "Kappa")
    if len(content.lines) > 1 and not content.asked:
        points = [
            point._replace(label=joined(cells.name_of(line.setting, content), point.label))
            for line in content.lines
            for point in measure_points(content, line)
        ]
        yield from panels_of(content, points, "Measures")
        return
    for line in content.lines:
        title = shared_title(rows := list(line.rows.values()), ())
        if len(rows) > 1:
            yield from panels_of(content, measure_points(content, line), title)
        else:
            parts = content.findings.components(line.setting, *line.rows)
            yield Panel(f"{title}.", partial(draw_rows, rows=rows, components=parts))


def report_panels(content: Content) -> Iterator[Panel]:
    """The summary's, the profiles over λ, the pairs, and each measure that the summary lacks."""
    yield from summary_panels(content)
    rows = list(content.findings.rows_of_measures(components=True))
    yield from panels(rows, drawn={line.setting for line in content.lines})
