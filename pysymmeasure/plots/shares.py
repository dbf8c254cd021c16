"""The figure of each category's share, by group and variable."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..measures.declaration import joined
from ..results.row import Row
from .style import finish, library, set_legend, set_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A smaller share has no room for its number, and nor have those of more bars.
LEAST_LABELLED, MOST_LABELLED_BARS = 0.07, 14


class Bar(NamedTuple):
    group: str
    variable: str
    rows: Sequence[Row]


def draw_shares(ax: "Axes", bars: Sequence[Bar]) -> "Axes":
    """A stacked bar for each, from the top down, with a gap between groups."""
    groups = [bar.group for bar in bars]
    places = np.arange(len(bars)) + np.cumsum([0, *np.not_equal(groups[1:], groups[:-1])]) / 2
    categories = list(dict.fromkeys(row.about["category"] for bar in bars for row in bar.rows))
    # Its lightness rises steadily, so the order shows in print and with colour blindness.
    darkness = np.linspace(0.95, 0.05, len(categories))
    colours, starts, handles = library().colormaps["viridis"](darkness), np.zeros(len(bars)), []
    for category, colour, lightness in zip(categories, colours, darkness, strict=True):
        widths = [
            sum(x.estimate for x in bar.rows if x.about["category"] == category) for bar in bars
        ]
        handles.append(ax.barh(places, widths, left=starts, color=colour, edgecolor="white"))
        if len(bars) <= MOST_LABELLED_BARS:
            texts = [f"{x:.0%}" if x >= LEAST_LABELLED else "" for x in widths]
            ink = "black" if lightness > 0.55 else "white"
            ax.bar_label(handles[-1], texts, label_type="center", color=ink, fontsize="small")
        starts = starts + widths
    sizes = (f" ({bar.rows[0].n:,})" if bar.rows[0].n > 0 else "" for bar in bars)
    names = [joined(bar.group, bar.variable) + size for bar, size in zip(bars, sizes, strict=True)]
    set_ticks(ax.yaxis, places, names, width=48, fontsize="small")
    ax.set(xlim=(0, 1), ylim=(places[-1] + 0.6, -0.6))
    ax.xaxis.set_major_formatter(library("matplotlib.ticker").PercentFormatter(1))
    set_legend(ax, handles, categories, loc="upper left", bbox_to_anchor=(1, 1))
    return finish(
        ax, "The share in each category", "Share of subjects, whose number is in brackets"
    )
