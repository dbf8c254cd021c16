"""The frame that a simulation returns, and that holds the intervals of a fit."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, cast

import pandas as pd

from .._errors import InputError
from ..reporting import numbers
from ..reporting.blocks import Block, Grid, Notes
from ..reporting.delimited import for_spreadsheets
from ..reporting.reportable import for_notebook, latex_of
from ..reporting.text import render_console
from .recipe import Recipe
from .row import Row
from .side_by_side import is_whole_study, side_by_side

_HEADINGS = {
    "n": "n",
    "lambda": "λ",
    "rmse": "RMSE",
    "bias_se": "Its error",
    "coverage_se": "Its error",
    "power_se": "Its error",
}
_SETTINGS = ("replications", "confidence_level", "alpha", "width", "margin")


class Study(pd.DataFrame):
    """A DataFrame whose `to_latex` gives a table for a paper. One of estimators prints as that."""

    _metadata = ["_recipe", "_rows", "_checksums"]  # noqa: RUF012
    _recipe: Recipe | None = None
    # For the intervals of a fit, the row of each coefficient.
    _rows: tuple[Row, ...] = ()
    # For a study of estimators, that of the samples of each size.
    _checksums: Mapping[int, int] = MappingProxyType({})

    def __getstate__(self) -> Any:
        # The recipe may hold a user's function, which pickle cannot.
        return cast(dict[str, Any], super().__getstate__()) | {
            "_recipe": None,
            "_rows": (),
            "_checksums": {},
        }

    @property
    def _constructor(self) -> type["Study"]:
        return Study

    def __repr__(self) -> str:
        return render_console(side_by_side(self)) if is_whole_study(self) else super().__repr__()

    def _repr_html_(self) -> str | None:
        if not is_whole_study(self):
            return cast(Any, super())._repr_html_()
        return for_notebook(side_by_side(self))

    def to_csv(self, *arguments: Any, **options: Any) -> Any:
        """As in pandas, but text that a spreadsheet would run as a formula gets a leading quote."""
        return for_spreadsheets(self).to_csv(*arguments, **options)

    def to_latex(
        self, *arguments: Any, digits: int | None = None, bare: bool = False, **options: Any
    ) -> Any:
        """Return LaTeX, as results do. With any of pandas' own arguments, it is pandas' method."""
        if arguments or options.keys() - {"caption", "label"}:
            if digits is not None or bare:
                raise InputError("`digits` and `bare` do not go with pandas' own arguments.")
            return super().to_latex(*arguments, **options)
        return latex_of(lambda: study_blocks(self), digits=digits, bare=bare, **options)


def study_blocks(frame: pd.DataFrame) -> list[Block]:
    """What is the same in every row goes under the table."""
    if is_whole_study(frame):
        return side_by_side(frame)
    frame = frame.reset_index() if any(frame.index.names) else frame
    fixed = [name for name in _SETTINGS if name in frame and frame[name].nunique() == 1]
    columns = [name for name in frame if name not in (*fixed, "reliable", "notes")]
    rows = [[_cell(name, row[name]) for name in columns] for row in frame.to_dict("records")]
    header = [_HEADINGS.get(str(x), str(x).replace("_", " ").capitalize()) for x in columns]
    about = ", ".join(f"{name.replace('_', ' ')} {frame[name].iloc[0]:,g}" for name in fixed)
    notes = [f"{about.capitalize()}."] if fixed else []
    notes += filter(None, dict.fromkeys(frame.get("notes", ())))
    return [Grid(header, rows, 0), Notes(notes)]


def _cell(name: object, value: Any) -> str:
    if isinstance(value, float) and name not in ("n", "replication", "replications"):
        return numbers.number(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,.0f}"
    return str(value)
