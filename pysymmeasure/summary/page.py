"""What the HTML page adds to an analysis: plain readings, figures, citations and versions."""

import platform
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import scipy

from .._version import __version__
from ..analysis.findings import Findings
from ..measures.declaration import Setting
from ..measures.estimate_blocks import leading
from ..measures.intervals import heading
from ..measures.rows import best_rows, origin_of, setting_of
from ..plots.panels import Panel, pictures
from ..reporting import numbers
from ..reporting.blocks import Block, Heading, Paragraph
from ..results.row import Row
from .lines import sides_of


def closing_blocks(
    findings: Findings, settings: Iterable[Setting], panels: Iterable[Panel]
) -> list[Block]:
    sources = dict.fromkeys(setting.measure.source for setting in settings)
    versions = (
        f"Computed by pysymmeasure {__version__}, with Python {platform.python_version()}, NumPy "
        f"{np.__version__}, SciPy {scipy.__version__} and pandas {pd.__version__}. "
        f"The seed for resampling was {findings.seed}."
    )
    figures = list(pictures(panels))
    return [
        *([Heading("Figures", level=1), *figures] if figures else []),
        Heading("What to cite", level=1),
        *(Paragraph(source) for source in sources if source),
        Paragraph(versions),
    ]


def readings(rows: Sequence[Row]) -> list[Block]:
    """What the leading estimates or differences say, in plain words."""
    texts = (
        _of_difference(row) if row.kind == "difference" else _of_estimate(row)
        for row in leading(best_rows(rows))
        if row.has_estimate and row.kind != "component"
    )
    return [Paragraph(text) for text in texts if text]


def _of_estimate(row: Row) -> str:
    origin, size = origin_of(row), numbers.number(row.estimate)
    span, meaning = origin.setting.measure.range, origin.setting.meaning(origin.data.axes)
    if span.signed:
        verdicts = (
            f"the table leans away from the case where {meaning}",
            "the data show no clear lean either way",
            f"the table leans towards the case where {meaning}",
        )
    else:
        verdicts = (
            "",
            f"the data allow that {meaning}",
            f"the data speak against the claim that {meaning}",
        )
    claim = f"this table scores {size} on a scale from {span.lowest:g} to {span.highest:g}"
    return meaning and _reading(row, claim, verdicts)


def _of_difference(row: Row) -> str:
    first, second = sides_of(row)
    verdicts = f"it is larger in {second}", "no difference is shown", f"it is larger in {first}"
    return _reading(row, f"{first} less {second} is {numbers.number(row.estimate)}", verdicts)


def _reading(row: Row, claim: str, verdicts: Sequence[str]) -> str:
    """`verdicts` are those for an interval below 0, around it and above it."""
    start = f"At {label}, {claim}." if (label := setting_of(row).label()) else f"Here, {claim}."
    if not (row.has_limits and row.reliable):
        return f"{start} No interval shown can be relied on to say how sure that is."
    side = (row.low > 0) - (row.high < 0)
    title, limits = heading(row.method, row.confidence_level), numbers.limits(row.low, row.high)
    relation = "excludes" if side else "includes"
    return f"{start} The {title}, {limits}, {relation} 0: {verdicts[1 + side]}."
