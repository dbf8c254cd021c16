"""Blocks as HTML: a fragment for notebooks, or a page that needs no other file."""

import base64
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from .._optional import require
from .blocks import Block, Grid, Heading
from .text import printable
from .wide_tables import made_to_fit

# The characters that fit across a printed page, where labels and headings may take several lines.
WIDEST, LONGEST_UNBROKEN, COLUMN_GAP = 100, 18, 2


def render_fragment(blocks: Sequence[Block]) -> str:
    return _templates().get_template("blocks.html").render(blocks=blocks)


def _fits(grid: Grid) -> bool:
    widths = [max(map(len, column)) for column in zip(*grid.rows, strict=True)]
    labels = sum(min(width, LONGEST_UNBROKEN) for width in widths[: grid.labels])
    return labels + sum(widths[grid.labels :]) + COLUMN_GAP * len(widths) <= WIDEST


def render_page(blocks: Sequence[Block]) -> str:
    title = next((block.text for block in blocks if isinstance(block, Heading)), "pysymmeasure")
    fitted = [
        part for x in blocks for part in (made_to_fit(x, _fits) if isinstance(x, Grid) else [x])
    ]
    return _templates().get_template("page.html").render(blocks=fitted, title=title)


@cache
def _templates() -> Any:
    jinja2 = require("jinja2", "HTML output")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if isinstance(value, str) else value,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode("ascii")
    return environment
