"""What a summary shows of one measure: each table's row, and some differences."""

from typing import NamedTuple

from ..analysis.parts import Name
from ..measures.declaration import Setting
from ..reporting.numbers import AtMost
from ..results.row import Row

# As a share of the width of its interval, which for 95% is a fifth of a standard error.
NOTABLE_BIAS = 0.05


class Headline(NamedTuple):
    """One setting of one measure. Each row has the best of the analysis's intervals."""

    setting: Setting
    rows: dict[Name, Row]
    differences: list[Row]


def sides_of(difference: Row) -> tuple[Name, Name]:
    return difference.about["first"], difference.about["second"]


def deciding_p_value(difference: Row) -> float:
    """Holm's, where there are several comparisons."""
    return difference.adjusted_p_value if difference.is_adjusted else difference.p_value


def is_doubted(row: Row) -> bool:
    """Whether it shows an interval or a p-value that a note says not to rely on."""
    return (row.has_limits or row.has_p_value) and not row.reliable


def is_biased(row: Row) -> bool:
    """Whether the median-unbiased estimate is far enough from the estimate to be shown too."""
    bias = abs(row.estimate - row.median_unbiased_estimate)
    return bias > NOTABLE_BIAS * (row.high - row.low)


def has_verdict(difference: Row, level: float) -> bool:
    """A p-value that is only a bound above the level decides nothing."""
    p_value = deciding_p_value(difference)
    is_undecided = isinstance(p_value, AtMost) and p_value > 1 - level
    return difference.has_p_value and difference.reliable and not is_undecided
