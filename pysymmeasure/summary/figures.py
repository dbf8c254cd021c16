"""The figures of a summary, and of a full report."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from ..analysis.design import Design
from ..measures.declaration import joined
from ..measures.estimate_blocks import shared_title
from ..plots.estimates import draw_forest, draw_over_visits, draw_rows
from ..plots.panels import Panel, panels
from .content import Content
from .lines import Headline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With more tables than this in one figure, its labels could not be read.
MOST_FOREST_ROWS = 24


def summary_panels(content: Content) -> Iterator[Panel]:
    """Each measure over the visits, or else with a row for each table."""
    design = content.design
    for line in content.lines:
        rows = list(line.rows.values())
        title = shared_title(rows, ())
        if design.is_of_visits:
            for within in dict.fromkeys(design.parts[name].within for name in line.rows):
                draw = partial(draw_visits, design=design, line=line, within=within)
                yield Panel(f"{joined(design.within_label(within), title)}, by visit.", draw)
        elif len(rows) == 1:
            parts = content.findings.components(line.setting, *line.rows)
            yield Panel(f"{title}.", partial(draw_rows, rows=rows, components=parts))
        else:
            named = [(design.label(name), row) for name, row in line.rows.items()]
            for start in range(0, len(named), MOST_FOREST_ROWS):
                some = named[start : start + MOST_FOREST_ROWS]
                yield Panel(f"{title}.", partial(draw_forest, named=some, title=title))


def report_panels(content: Content) -> Iterator[Panel]:
    """The summary's, the profiles over λ, the pairs, and each measure that the summary lacks."""
    yield from summary_panels(content)
    rows = list(content.findings.rows_of_measures(components=True))
    yield from panels(rows, drawn={line.setting for line in content.lines})


def draw_visits(ax: "Axes", design: Design, line: Headline, within: str | None) -> "Axes":
    visits = [design.pair_label(pair) for pair in design.pairs]
    placed = [(design.parts[name], row) for name, row in line.rows.items()]
    points = [
        (design.arm_label(part.arm), design.pair_label(part.pair), row)
        for part, row in placed
        if part.within == within
    ]
    title = joined(design.within_label(within), shared_title([points[0][2]], ()))
    if design.baseline is not None:
        title += f", from {design.visit_label(design.baseline)}"
    return draw_over_visits(ax, points, visits, title)
