"""The figures of a whole analysis."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import groupby, islice
from typing import TYPE_CHECKING, NamedTuple

from .._errors import InputError
from .._optional import how_to_install
from ..measures.declaration import Setting
from ..measures.estimate_blocks import leading, shared_title, varying
from ..measures.rows import best_rows, origin_of, setting_of
from ..reporting.blocks import Block, Paragraph, Picture
from ..results.row import Row
from .estimates import draw_profile, draw_rows, table_of
from .pairs import draw_map, draw_margins
from .style import HEIGHT, WIDTH, as_bytes, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 40
MOST_PANELS, MOST_PICTURES = 24, 60


class Panel(NamedTuple):
    description: str
    draw: Callable[["Axes"], object]


def panels(rows: Sequence[Row], drawn: Collection[Setting]) -> Iterator[Panel]:
    """Each measure's estimates, unless `drawn` elsewhere, and each table's pairs and margins."""
    wholes = best_rows(row for row in rows if row.kind == "measure")
    for name in dict.fromkeys(row.about["measure"] for row in wholes if row.has_estimate):
        of_measure = [row for row in wholes if row.about["measure"] == name]
        if along := next((p for p in varying(of_measure) if p.continuous), None):
            title = setting_of(of_measure[0]).measure.title
            yield Panel(
                f"{title}, over {along.symbol}.",
                partial(draw_profile, rows=of_measure, along=along),
            )
        elif any(setting_of(row) not in drawn for row in of_measure):
            yield Panel(
                f"{shared_title(of_measure, varying(of_measure))}.",
                partial(draw_rows, rows=of_measure, components=rows),
            )
    shown = set()
    for (group, _), same in groupby(wholes, key=lambda row: (table_of(row), row.about["measure"])):
        row = leading(list(same))[0]
        origin = origin_of(row)
        if not (row.has_estimate and (statistic := origin.of_pairs)):
            continue
        figure = statistic.pairs.sums.figure
        if figure == "bars" and len(statistic.pairs) <= MOST_BARS:
            draw, about = draw_margins, "each category against its mirror"
        elif figure == "map" and len(origin.variables) == 2:
            draw, about = draw_map, "the pairs that drive it"
        else:
            continue
        if (group, figure) not in shown:
            shown.add((group, figure))
            title = f"{group}: {origin.title}" if group else origin.title
            yield Panel(f"{title}: {about}.", partial(draw, estimate=origin, title=title))


def pictures(figures: Iterable[Panel]) -> Iterator[Block]:
    if find_spec("matplotlib") is None:
        yield Paragraph(f"The figures need matplotlib. {how_to_install('matplotlib')}")
        return
    for panel in islice(figures, MOST_PICTURES):
        figure = new_figure(WIDTH, HEIGHT)
        panel.draw(figure.subplots())
        yield Picture(as_bytes(figure), panel.description)


def overview(figures: Iterable[Panel], kind: str) -> bytes:
    """The first panels in one file of the given kind."""
    chosen = list(islice(figures, MOST_PANELS))
    if not chosen:
        raise InputError("No measure has a value, so there is nothing to plot.")
    across = min(2, len(chosen))
    down = math.ceil(len(chosen) / across)
    figure = new_figure(WIDTH * across, HEIGHT * down)
    for panel, part in zip(
        chosen, figure.subfigures(down, across, squeeze=False).flat, strict=False
    ):
        panel.draw(part.subplots())
    return as_bytes(figure, kind)
