"""How tests and model fits are laid out."""

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from .._notes import Note
from .._types import Record
from ..reporting import numbers
from ..reporting.blocks import Block, Grid, Heading, Notes, Paragraph, notes_by_row
from .declaration import MODELS

if TYPE_CHECKING:
    from .fitting import ModelFit
    from .significance_result import HypothesisTest

MOST_PAIRS = 15


def _fits_blocks(
    fits: Sequence["ModelFit"], said: Collection[Note] = (), *, ranked: bool = False
) -> list[Block]:
    """A row per model, and then the notes."""
    named = [
        (MODELS[f.model].title + f" of order {f.order}" * ((f.order or 1) > 1), f) for f in fits
    ]
    rows = [
        [
            name,
            *(f"{statistic:.2f}" for statistic in (fit.g_squared, fit.x_squared)),
            f"{fit.df}" + f" of {fit.nominal_df}" * (fit.df < fit.nominal_df),
            numbers.p_value(fit.p_value),
            f"{fit.relative_aic if ranked else fit.aic:.1f}",
        ]
        for name, fit in named
    ]
    notes = notes_by_row([(name, fit.notes) for name, fit in named], said, "For")
    return [
        Grid(["Model", "G²", "X²", "df", "p", "Relative AIC" if ranked else "AIC"], rows),
        notes,
    ]


def comparative_blocks(fits: Sequence["ModelFit"], said: Collection[Note]) -> list[Block]:
    """The fits of an analysis. One line stands for every model's note on its df."""
    reduced = [note for fit in fits for note in fit.notes if note.code == "df_reduced"]
    about = (
        "A small p speaks against the model, and the lowest relative AIC, G² − 2 df, marks the "
        "best one."
    )
    about += " Empty cells have removed some degrees of freedom." * bool(reduced)
    return [
        Heading("Model fits"),
        Paragraph(about),
        *_fits_blocks(fits, [*said, *reduced], ranked=True),
    ]


def fit_blocks(fit: "ModelFit") -> list[Block]:
    """One model, with its parameters."""
    grid, notes = _fits_blocks([fit])
    rows = [[name, *map(numbers.number, x)] for name, *x in fit.parameters.to_numpy().tolist()]
    header = ["Odds, upper to lower", "Estimate", "Standard error", "Log", "Standard error"]
    heading = Heading(f"Maximum-likelihood fit (n = {fit.n:,})")
    return [heading, grid, *([Grid(header, rows)] if rows else []), notes]


def significance_blocks(test: "HypothesisTest", p: float) -> list[Block]:
    """A test, with the pairs that are furthest from symmetry."""
    df = "" if test.df is None else f", df = {test.df:,}"
    p_value, statistic = (
        numbers.p_value(p),
        numbers.number(numbers.plain(test.statistic)),
    )
    line = (
        f"Statistic = {statistic}{df}, p {'= ' * (p_value[0] not in '<≤')}{p_value} (n = "
        f"{test.n:,})"
    )
    blocks: list[Block] = [Heading(test.title), Paragraph(line)]
    if test.hypothesis != "marginal_homogeneity" and len(pairs := test.pairs) > 1:
        if len(pairs) > MOST_PAIRS:
            blocks.append(Paragraph(f"The {MOST_PAIRS} smallest p-values. All are in `pairs`."))
            pairs = pairs.nsmallest(MOST_PAIRS, "p_value")
        rows = [
            [first, second, f"{a:.0f}", f"{b:.0f}", *map(numbers.p_value, p_values)]
            for first, second, a, b, *p_values in pairs.to_numpy().tolist()
        ]
        blocks.append(Grid(["Cell", "Mirror", "Count", "Count", "Exact p", "Holm"], rows, 2))
    return [*blocks, Notes([*map(str, test.notes)])]


def flat_frame(records: Iterable[Record]) -> pd.DataFrame:
    """One row for what each `to_dict` gives, of its single values and its notes."""
    return pd.DataFrame(
        {key: value for key, value in record.items() if not isinstance(value, list | dict)}
        | {"notes": " ".join(note["message"] for note in record["notes"])}
        for record in records
    )
