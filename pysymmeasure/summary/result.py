"""The summary as a result."""

from dataclasses import replace

import pandas as pd

from .._types import Record
from .._version import __version__
from ..analysis.findings import Findings
from ..measures.declaration import joined
from ..models.fit_blocks import fits_blocks
from ..reporting.blocks import Block, Heading, Notes, Paragraph
from ..reporting.for_readers import for_readers
from ..reporting.html import render_page
from ..results.forms import frame_of, sections_of
from ..results.result import Result
from ..results.row import Row
from .by_columns import best_model_blocks, column_blocks, difference_blocks
from .by_rows import has_differences_in_its_rows, rater_blocks, row_blocks
from .content import Content
from .figures import summary_panels
from .page import closing_blocks
from .remarks import closing_notes, opening_blocks
from .sentences import sentences

FORMAT_VERSION = 2


class Summary(Result):
    """The short answer of an analysis, with only the rows that it shows.

    Its shape follows the design: a 2×2 table, a few groups, arms over visits, many parameters, or
    raters.
    """

    def __init__(self, content: Content) -> None:
        self._content = content

    @property
    def _findings(self) -> Findings:
        return self._content.findings

    @property
    def sentences(self) -> list[str]:
        """A few plain sentences, for an author to adapt."""
        return sentences(self._content)

    def to_frame(self, *, components: bool = True) -> pd.DataFrame:
        """Return every row. Its `kind` says whether it is of a measure, a test, a fit and so on."""
        return frame_of(self._rows(components))

    def to_dict(self) -> Record:
        """Return plain values for strict JSON, with a list for each kind of row."""
        findings = self._findings
        places = {name: part.place for name, part in findings.design.parts.items()}
        return {
            "format_version": FORMAT_VERSION,
            "pysymmeasure_version": __version__,
            "seed": findings.seed,
            "tables": [x.place | x.table.to_dict() for x in findings.design.parts.values()],
            **sections_of(self._rows(components=True)),
            "sentences": self.sentences,
            "left_out": [item._asdict() | places[item.group] for item in findings.left_out],
            "notes": [note.to_dict() for note in findings.notes],
        }

    def to_html(self) -> str:
        """Return one self-contained page, with figures and the papers to cite."""
        content = self._content
        closing = closing_blocks(content.findings, content.settings, summary_panels(content))
        return render_page(for_readers([*self._blocks(), *closing]))

    def _rows(self, components: bool) -> list[Row]:
        return list(self._content.rows())

    def _blocks(self) -> list[Block]:
        return summary_blocks(self._content)


def content_of(summary: Summary) -> Content:
    """The internal form of a summary or an analysis."""
    return summary._content


def summary_blocks(content: Content) -> list[Block]:
    if content.design.is_long:
        tables = [*rater_blocks(content), *row_blocks(content)]
    else:
        tables = [*column_blocks(content), *rater_blocks(content), *best_model_blocks(content)]
    if not has_differences_in_its_rows(content):
        tables += difference_blocks(content)
    return [
        Heading("Summary", level=1),
        *opening_blocks(content),
        *tables,
        closing_notes(content),
        *_chosen_fits(content),
        Paragraph(" ".join(sentences(content))),
    ]


def _chosen_fits(content: Content) -> list[Block]:
    """Models that were asked for are part of the short answer."""
    findings = content.findings
    if not findings.chosen_models:
        return []
    rows = [
        replace(row, title=joined(content.design.label(table.name), row.title))
        for table in content.tables
        for row in findings.fit_rows(table.name)
    ]
    said = {note for table in content.tables for note in table.data.notes}
    left_out = Notes([str(note) for note in findings.notes if note.code == "fits_left_out"])
    return [*fits_blocks(rows, said, aics=["relative_aic"]), left_out] if rows else [left_out]
