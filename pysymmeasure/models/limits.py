"""The largest fits that are taken. Each takes up to a few minutes, and one past it is refused."""

from .._errors import NotApplicableError

# Of a model that is not log-linear, and the columns of any model's terms.
MOST_CONSTRAINTS = MOST_COLUMNS = 1_000
# Of one table. The terms are evaluated once for every two of them.
MOST_FREE = 200
# In a matrix of constraints or of terms.
MOST_ENTRIES = 20_000_000
# For the general fitter, and where it must differentiate a user's function numerically.
MOST_CELLS, MOST_DIFFERENTIATED_CELLS = 2_025, 256
# Of independent groups, whose covariance is written out as one matrix only if it is asked for.
MOST_COVARIED = 5_000


def check_constraints(count: int, n_cells: int) -> None:
    _check_matrix(count, "constraints", MOST_CONSTRAINTS, n_cells)


def check_columns(count: int, n_rows: int) -> None:
    # One column is no larger than the table itself.
    if count > 1:
        _check_matrix(count, "columns of terms", MOST_COLUMNS, n_rows)


def _check_matrix(count: int, what: str, most: int, n_cells: int) -> None:
    if count > most or count * n_cells > MOST_ENTRIES:
        raise NotApplicableError(
            f"It has {count:,} {what} for {n_cells:,} cells or pairs. The limits are {most:,} "
            f"{what}, and {MOST_ENTRIES:,} for the product of the two."
        )


def check_cells(n_cells: int, most: int = MOST_CELLS) -> None:
    if n_cells > most:
        raise NotApplicableError(
            f"It would have {n_cells:,} cells, and the limit for a model of its kind is {most:,}."
        )
