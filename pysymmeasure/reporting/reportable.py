"""The output methods that all results share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from .._arguments import whole_number
from .blocks import Block, for_readers
from .html import render_fragment, render_page
from .latex import render_latex
from .markdown import render_markdown
from .numbers import typeset
from .text import render_console

# A float holds no more decimal digits.
MOST_DIGITS = 15


class Reportable(ABC):
    """A result that can be printed, shown in a notebook, and written for a paper."""

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    def __repr__(self) -> str:
        return render_console(self._blocks())

    def _repr_html_(self) -> str | None:
        return for_notebook(self._blocks())

    def to_markdown(self) -> str:
        """Return the result as Markdown."""
        return render_markdown(for_readers(self._blocks()))

    def to_latex(
        self,
        *,
        digits: int | None = None,
        caption: str | None = None,
        label: str | None = None,
        bare: bool = False,
    ) -> str:
        """Return the result as LaTeX with booktabs tables, ready for \\input.

        Parameters
        ----------
        digits : int, optional
            The decimals of every estimate and statistic. A p-value has at least two.
        caption, label : str, optional
            Make it a floating table. The caption is plain text.
        bare : bool, default False
            Return only the tabular environments, without the headings and notes.
        """
        return latex_of(self._blocks, digits=digits, caption=caption, label=label, bare=bare)

    def to_html(self) -> str:
        """Return the result as a self-contained HTML page."""
        return render_page(for_readers(self._blocks()))


def for_notebook(blocks: list[Block]) -> str | None:
    """None, on which a notebook shows plain text, if the extra for HTML is not installed."""
    try:
        return render_fragment(blocks)
    except ImportError:
        return None


def latex_of(
    blocks: Callable[[], list[Block]],
    *,
    digits: Any = None,
    caption: Any = None,
    label: Any = None,
    bare: bool = False,
) -> str:
    caption, label = (None if text is None else str(text) for text in (caption, label))
    if digits is not None:
        digits = whole_number(digits, "digits", least=0, most=MOST_DIGITS)
    with typeset(digits):
        return render_latex(for_readers(blocks()), caption, label, bare=bare)


def blocks_of(result: Reportable) -> list[Block]:
    return result._blocks()
