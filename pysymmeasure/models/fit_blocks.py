"""Model fits, as the blocks of a report."""

from collections.abc import Collection, Sequence

from .._notes import Note
from ..reporting import numbers
from ..reporting.blocks import Block, Grid, Heading, Notes, Paragraph, notes_by_row
from ..results.row import Row

AIC_TITLES = {"aic": "AIC", "relative_aic": "Relative AIC"}


def fits_blocks(
    fits: Sequence[Row], said: Collection[Note] = (), *, aics: Sequence[str] = ("aic",)
) -> tuple[Grid, Notes]:
    """A line per model, and then the notes. Beside a simulated p-value stands the textbook's."""
    has_simulated = any(fit.more["distribution"] == "simulated" for fit in fits)

    def cell(fit: Row, name: str, digits: int) -> str:
        return numbers.number(round(fit.more[name], 10), digits)

    lines = []
    for fit in fits:
        nominal_df = fit.more["nominal_df"]
        df = f"{fit.df} of {nominal_df}" if fit.df < nominal_df else str(fit.df)
        tested = [cell(fit, "g_squared", 2), cell(fit, "x_squared", 2), df]
        criteria = [cell(fit, aic, 1) for aic in aics]
        p_values = [fit.p_value, *([fit.more["asymptotic_p_value"]] if has_simulated else [])]
        lines.append([fit.title, *tested, *map(numbers.p_value, p_values), *criteria])
    header = ["Model", "G²", "X²", "df", "p", *(["Asymptotic p"] if has_simulated else [])]
    header += [AIC_TITLES[aic] for aic in aics]
    return Grid(header, lines), notes_by_row([(fit.title, fit.notes) for fit in fits], said, "For")


def comparative_blocks(fits: Sequence[Row], said: Collection[Note] = ()) -> list[Block]:
    """Several fits of one table. One line stands for every model's note on its df."""
    reduced = [note for fit in fits for note in fit.notes if note.code == "df_reduced"]
    about = (
        "A small p speaks against the model, and the lowest relative AIC, G² − 2 df, marks the "
        "best one."
    )
    if reduced:
        about += " Empty cells have removed some degrees of freedom."
    return [
        Heading("Model fits"),
        Paragraph(about),
        *fits_blocks(fits, [*said, *reduced], aics=["relative_aic"]),
    ]


def with_size(title: str, fit: Row) -> str:
    return f"{title} (n = {fit.n:,})" if fit.n > 0 else title


def fit_blocks(fit: Row, *coefficients: Row) -> list[Block]:
    """One model, with its coefficients and, where those are logarithms, their exponentials."""
    grid, notes = fits_blocks([fit])
    blocks: list[Block] = [Heading(with_size("Maximum-likelihood fit", fit)), grid]
    if coefficients:
        header = ["Coefficient", "Estimate", "Standard error"]
        header += ["exp(Estimate)"] if "odds" in coefficients[0].more else []
        lines = []
        for row in coefficients:
            values = row.estimate, row.standard_error, *row.more.values()
            lines.append([row.about["coefficient"], *map(numbers.number, values)])
        blocks.append(Grid(header, lines))
    return [*blocks, notes]
