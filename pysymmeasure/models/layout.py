"""How tests and model fits are laid out."""

import math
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
    from .pair_tests import PairTests
    from .significance_result import HypothesisTest

MOST_PAIRS = 15


def model_title(fit: "ModelFit") -> str:
    return MODELS[fit.model].title + f" of order {fit.order}" * ((fit.order or 1) > 1)


def _fits_blocks(
    fits: Sequence["ModelFit"], said: Collection[Note] = (), *, ranked: bool = False
) -> list[Block]:
    """A row per model, and then the notes."""
    named = [(model_title(fit), fit) for fit in fits]
    rows = [
        [
            name,
            *(
                numbers.number(round(statistic, 10), 2)
                for statistic in (fit.g_squared, fit.x_squared)
            ),
            f"{fit.df}" + f" of {fit.nominal_df}" * (fit.df < fit.nominal_df),
            numbers.p_value(fit.p_value),
            numbers.number(round(fit.relative_aic if ranked else fit.aic, 10), 1),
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


def outcome(test: "HypothesisTest") -> str:
    """Such as 'X²(6) = 62.32', or nothing for an exact test."""
    if test.df is None:
        return ""
    symbol = "F" if test.denominator_df else "G²" if test.method == "likelihood_ratio" else "X²"
    df = ", ".join(numbers.freedom(x) for x in (test.df, test.denominator_df) if x is not None)
    return f"{symbol}({df}) = {numbers.number(numbers.plain(test.statistic), 2)}"


def significance_blocks(test: "HypothesisTest", p: float, pairs: "PairTests | None") -> list[Block]:
    """A test, with the pairs that are furthest from symmetry."""
    parts = [f"Statistic = {numbers.number(numbers.plain(test.statistic))}"]
    if test.df is not None:
        rest = f" and {numbers.freedom(test.denominator_df)}" if test.denominator_df else ""
        parts.append(f"df = {numbers.freedom(test.df)}{rest}")
    line = ", ".join([*parts, numbers.p_is(p)]) + (f" (n = {test.n:,})" if test.n else "")
    listed = pairs_blocks(pairs) if pairs else []
    return [Heading(test.title), Paragraph(line), *listed, Notes([*map(str, test.notes)])]


def pairs_blocks(pairs: "PairTests") -> list[Block]:
    """The strongest pairs, each with its larger cell first."""
    frame, total = pairs.frame(pairs.strongest(MOST_PAIRS)), len(pairs.sides[0])
    header = ["Cell", "Mirror", "Count", "Count", "Odds", "95% interval", "Exact p", "Holm", "BH"]
    rows = []
    for first, second, a, b, *p_values, odds, low, high in frame.to_numpy().tolist():
        if a < b:
            first, second, a, b = second, first, b, a
            odds, low, high = (1 / x if x else math.inf for x in (odds, high, low))
        cells = [numbers.amount(round(x) if x % 1 == 0 else x) for x in (a, b)]
        cells += [numbers.number(odds, 2), numbers.limits(low, high, 2)]
        rows.append([first, second, *cells, *map(numbers.p_value, p_values)])
    if pairs.data.is_survey:
        header = [*header[:2], "Total", "Total", "Odds", "p", *header[-2:]]
        rows = [row[:5] + row[6:] for row in rows]
    about = f"The {MOST_PAIRS} strongest of {total:,} pairs. " * (total > MOST_PAIRS)
    about += "Holm and BH (Benjamini-Hochberg) adjust for the number of pairs with data." * (
        total > 1
    )
    return [*[Paragraph(about)] * bool(about), Grid(header, rows, 2)] if rows else []


def flat_frame(records: Iterable[Record]) -> pd.DataFrame:
    """One row for what each `to_dict` gives, of its single values and its notes."""
    return pd.DataFrame(
        {key: value for key, value in record.items() if not isinstance(value, list | dict)}
        | {"notes": " ".join(note["message"] for note in record["notes"])}
        for record in records
    )
