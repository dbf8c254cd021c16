"""Blocks as plain text for a terminal."""

import textwrap
import unicodedata
from collections.abc import Callable, Iterable

from .._console import for_console
from .blocks import Block, Grid, Heading, Notes, Paragraph
from .wide_tables import made_to_fit

WIDTH = 100
GAP = "  "


def printable(text: str) -> str:
    """Replace control characters, which a terminal would obey and XML cannot hold."""
    if text.isprintable():
        return " ".join(text.split())
    unfit = ("Cc", "Cs")
    return "".join(
        "�" if unicodedata.category(c) in unfit or c in "\ufffe\uffff" else c
        for c in " ".join(text.split())
    )


def render_console(blocks: Iterable[Block]) -> str:
    """Text that `print` can write, whatever the console's code page."""
    return render_text(blocks, for_console)


def render_text(blocks: Iterable[Block], spelled: Callable[[str], str] = str) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            title = spelled(printable(block.text))
            rule = {1: "=", 2: "-"}.get(block.level, "") * _width(title)
            parts.append(f"{title}\n{rule}".rstrip())
        elif isinstance(block, Paragraph):
            parts.append(_wrap(block.text))
        elif isinstance(block, Grid):
            panels = made_to_fit(block, _fits) if block.may_be_split else [block]
            parts += [_grid(panel, spelled) for panel in panels]
        elif isinstance(block, Notes) and block.messages:
            parts.append("\n".join(_wrap(f"Note: {text}", "      ") for text in block.messages))
    return spelled("\n\n".join(parts))


def _wrap(text: str, indent: str = "") -> str:
    if len(text := printable(text)) <= WIDTH:
        return text
    return textwrap.fill(
        text,
        WIDTH,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _fits(grid: Grid) -> bool:
    return max(map(_width, _grid(grid, str).splitlines())) <= WIDTH


def _grid(grid: Grid, spelled: Callable[[str], str]) -> str:
    rows = [[spelled(printable(cell)) for cell in row] for row in (grid.header, *grid.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        padded = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            space = " " * (width - _width(cell))
            padded.append(cell + space if column < grid.labels else space + cell)
        lines.append(GAP.join(padded).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    """Terminal columns: Japanese characters take two, and combining accents none."""
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
