"""The output methods that all results share."""

from abc import ABC, abstractmethod

from .blocks import Block
from .html import render_fragment, render_page
from .latex import render_latex
from .markdown import render_markdown
from .text import render_console


class Reportable(ABC):
    """A result that can be printed, shown in a notebook, and written for a paper."""

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    def _quantities(self) -> dict[str, float]:
        """The numbers that can be claimed of it, by their names in a claims file."""
        return {}

    def __repr__(self) -> str:
        return render_console(self._blocks())

    def _repr_html_(self) -> str | None:
        try:
            return render_fragment(self._blocks())
        except ImportError:
            return None

    def to_markdown(self) -> str:
        """Return the result as Markdown."""
        return render_markdown(self._blocks())

    def to_latex(self) -> str:
        """Return the result as LaTeX with booktabs tables, ready for \\input."""
        return render_latex(self._blocks())

    def to_html(self) -> str:
        """Return the result as a self-contained HTML page."""
        return render_page(self._blocks())


def blocks_of(result: Reportable) -> list[Block]:
    return result._blocks()


def quantities_of(result: Reportable) -> dict[str, float]:
    return result._quantities()
