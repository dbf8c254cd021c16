"""How a summary writes its rows, for both its tables and its sentences."""

import math
from collections.abc import Iterable, Sequence

from ..analysis.overview import Overview
from ..analysis.selection import SHIFT
from ..hypotheses.result import outcome, p_is
from ..reporting import numbers
from ..results.row import Row
from .content import Content
from .lines import Headline, deciding_p_value, is_biased, is_doubted

DOUBT = "†"
MEDIAN = "Median unbiased"


def estimate_cell(row: Row | None) -> str:
    if row is None:
        return numbers.ABSENT
    if not row.has_estimate:
        return "undefined"
    if not row.has_limits:
        return numbers.number(row.estimate)
    text = f"{numbers.number(row.estimate)} {numbers.limits(row.low, row.high)}"
    return text + DOUBT if is_doubted(row) else text


def median_cell(row: Row | None) -> str:
    return numbers.number(row.median_unbiased_estimate) if row and row.has_median else ""


def difference_cells(rows: Sequence[Row]) -> tuple[list[str], list[list[str]]]:
    """A header, and a line for each difference."""
    has_medians = any(map(is_biased, rows))
    header = ["Difference", *([MEDIAN] if has_medians else [])]
    header.append("Holm's p" if any(row.is_adjusted for row in rows) else "p")
    lines = []
    for row in rows:
        median = [median_cell(row)] if has_medians else []
        lines.append([estimate_cell(row), *median, numbers.p_value(deciding_p_value(row))])
    return header, lines


def test_cell(test: Row | None, *, with_source: bool = True) -> str:
    if test is None:
        return numbers.ABSENT
    p_value = p_is(test) if with_source else numbers.p_is(test.p_value)
    return ", ".join(filter(None, (outcome(test), p_value)))


def p_cell(test: Row | None) -> str:
    return numbers.p_value(test.p_value) if test else numbers.ABSENT


def amount(row: Row, side: str = "") -> str:
    """A count or, for weights and proportions, a percentage."""
    count = row.more[f"{side}count"]
    return f"{row.more[f'{side}share']:.1%}" if math.isnan(count) else f"{count:,}"


def test_title(test: Row, table: Overview) -> str:
    if table.is_two_by_two and not table.data.is_survey:
        kind = {"bowker": "", "exact": "exact ", "mid_p": "mid-p "}[str(test.method)]
        return f"McNemar's {kind}test"
    return test.title.replace("test of marginal homogeneity", "test of equal margins")


def end_of(tables: Iterable[Overview], side: int) -> str:
    """Tables on different scales have different end categories."""
    return " or ".join(dict.fromkeys(str(table.ends[side]) for table in tables if table.ends))


def line_name(line: Headline, content: Content) -> str:
    """Such as 'net shift', which for two categories is the change in one's share."""
    if line.setting == SHIFT and content.is_two_by_two:
        return f"change in the share of {end_of(content.tables, 1)}"
    return line.name


def line_title(line: Headline, content: Content) -> str:
    """The same for a table, with the direction of the net shift."""
    name, end = capitalized(line_name(line, content)), end_of(content.tables, 1)
    has_direction = line.setting == SHIFT and end and not content.is_two_by_two
    return f"{name} (+ is towards {end})" if has_direction else name


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_and(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
