"""Sizes past which input is refused, before it can exhaust the machine."""

import math

from .._errors import InputError
from .._wording import arg

MAX_CATEGORIES = 5_000
MAX_CELLS = 25_000_000
MAX_FILE_BYTES = 300_000_000
MAX_LINES = 5_000_000
MAX_COLUMNS = 20_000
MAX_FIELDS = 100_000_000
MAX_VALUE = 1e75
# With fewer subjects than this, chance can make the data look like anything.
FEWEST_TO_JUDGE = 20
# A column that has another value in this share of its rows holds no categories.
NEARLY_ALL = 0.9


def check_categories(variable: str, count: int) -> None:
    """Refuse a variable with too many categories."""
    if count > MAX_CATEGORIES:
        raise InputError(
            f"{variable!r} has {count:,} categories, and the limit is {MAX_CATEGORIES:,}. It is "
            "likely an ID column or a continuous measurement: choose others with "
            f"{arg('variables')}."
        )


def check_full_array(shape: tuple[int, ...]) -> None:
    """Refuse to hold every cell of a table that is too large."""
    if math.prod(shape) > MAX_CELLS:
        raise InputError(
            f"The full table would have about 10^{sum(map(math.log10, shape)):.1f} cells, and the "
            f"limit is {MAX_CELLS:,}. Use fewer variables or categories. The marginal "
            "point-symmetry measures of subject rows do not need the full table."
        )
