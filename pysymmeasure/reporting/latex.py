"""Blocks as LaTeX that needs only the booktabs package."""

import re
from collections.abc import Iterable, Sequence

from .blocks import Block, Grid, Heading, Notes, Paragraph
from .text import printable

# The most characters, gaps included, that fit across a plain article in each size of type.
_SIZES = {66: "", 92: r"\footnotesize\setlength{\tabcolsep}{3pt}"}
_SMALLEST = r"\scriptsize\setlength{\tabcolsep}{2pt}"
_COMMANDS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    # After \\ or a rule, these would be read as the start of an argument.
    **{character: f"{{{character}}}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "'": r"\textquotesingle{}",
    "λ": r"$\lambda$",
    "×": r"$\times$",
    "²": r"$^2$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "∞": r"$\infty$",
    "†": r"$^\dagger$",
    "±": r"$\pm$",
    "−": r"$-$",
    "�": "?",
}
_BEYOND_PDFLATEX = re.compile(r"[^\x00-\u017f–—‘’“”€]")


def render_latex(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            command = "subsection" if block.level == 1 else "subsubsection"
            parts.append(f"\\{command}*{{{_escape(block.text)}}}")
        elif isinstance(block, Paragraph):
            parts.append(rf"\noindent {_escape(block.text)}")
        elif isinstance(block, Grid):
            parts.append(_grid(block))
        elif isinstance(block, Notes):
            parts += [rf"\noindent{{\footnotesize Note: {_escape(m)}\par}}" for m in block.messages]
    body = "\n\n".join(parts)
    needs = r"% Needs \usepackage{booktabs}."
    if _BEYOND_PDFLATEX.search(body):
        needs += (
            "\n% Some labels are not in the Latin alphabet: use LuaLaTeX or XeLaTeX, and a font"
        )
        needs += " that has them."
    return f"{needs}\n{body}\n"


def _escape(text: str) -> str:
    escaped = "".join(_COMMANDS.get(character, character) for character in printable(text))
    return re.sub(r"-(?=-)", "-{}", escaped)


def _grid(grid: Grid) -> str:
    columns = "l" * grid.labels + "r" * (len(grid.header) - grid.labels)
    labels = 0 if grid.labels_are_numbers else grid.labels
    lines = [
        r"\begin{center}" + _size(grid),
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        " & ".join(map(_heading, grid.header)) + r" \\",
        r"\midrule",
        *(_row(row, labels) for row in grid.rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{center}",
    ]
    return "\n".join(lines)


def _size(grid: Grid) -> str:
    width = sum(
        max(map(len, [*_broken(heading), *cells])) + 2
        for heading, *cells in zip(grid.header, *grid.rows, strict=True)
    )
    return next((size for most, size in _SIZES.items() if width <= most), _SMALLEST)


def _broken(heading: str) -> list[str]:
    """Break a long column heading after a comma, or else before its last word."""
    start, gap, last = heading.rpartition(", " if ", " in heading else " ")
    return [start + gap.strip(), last] if start and len(heading) > 13 else [heading]


def _heading(text: str) -> str:
    lines = [_escape(line) for line in _broken(text)]
    if len(lines) == 1:
        return lines[0]
    return r"\begin{tabular}[b]{@{}c@{}}" + r" \\ ".join(lines) + r"\end{tabular}"


def _row(cells: Sequence[str], labels: int) -> str:
    escaped = [_escape(cell) for cell in cells]
    numbers = [re.sub(r"(?<!e)-(?=\d)", "$-$", cell) for cell in escaped[labels:]]
    return " & ".join(escaped[:labels] + numbers) + r" \\"
