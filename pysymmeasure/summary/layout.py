"""Which parts a summary has, for each design. A part with nothing to show gives nothing."""

from ..reporting.blocks import Block, Heading, Paragraph
from . import sentences as say
from .by_columns import best_models, side_by_side, two_by_two
from .by_rows import agreement, chosen_fits, differences, effects, overall, shares, table_lines
from .content import Content
from .remarks import closing_notes, opening_blocks

TABLES = {
    "2×2": (effects, two_by_two, differences),
    "side by side": (effects, shares, side_by_side, best_models, differences),
    "a line for each": (effects, shares, overall, table_lines, differences),
    "raters": (side_by_side, shares, agreement, best_models, differences),
    "pairs of raters": (overall, shares, agreement, table_lines, differences),
}
SENTENCES = {
    "2×2": (say.groups, say.steadiness, say.shares, say.symmetry, say.measures),
    "side by side": (say.groups, say.steadiness, say.moves, say.shifts, say.symmetry, say.measures),
    "a line for each": (say.groups, say.steadiness, say.overall, say.many_tables, say.measures),
    "raters": (say.overall, say.extremes, say.pairs, say.measures),
    "pairs of raters": (say.overall, say.extremes, say.pairs, say.measures),
}


def _design(content: Content) -> str:
    if content.design.is_long:
        return "pairs of raters" if content.design.is_of_raters else "a line for each"
    if content.findings.wholes:
        return "raters"
    return "2×2" if content.is_two_by_two else "side by side"


def sentences(content: Content) -> list[str]:
    texts = [text for part in SENTENCES[_design(content)] for text in part(content)]
    return [f"{text}." for text in texts or ["Nothing could be tested"]]


def summary_blocks(content: Content) -> list[Block]:
    return [
        Heading("Summary", level=1),
        *opening_blocks(content),
        *(block for part in TABLES[_design(content)] for block in part(content)),
        closing_notes(content),
        *chosen_fits(content),
        Paragraph(" ".join(sentences(content))),
    ]
