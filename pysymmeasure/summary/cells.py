"""How a summary writes its rows, for both its tables and its sentences."""

import math
from collections.abc import Iterable, Sequence

from ..analysis.overview import Overview
from ..analysis.selection import SHIFT
from ..hypotheses.result import outcome, p_is
from ..measures.declaration import Setting
from ..reporting import numbers
from ..results.row import Row
from .content import Content
from .lines import Headline, deciding_p_value, is_doubted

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


def p_cells(row: Row | None, heading: str) -> dict[str, str]:
    """By their headings: the p-value, and Holm's if it has one."""
    holm = {"Holm's p": numbers.p_value(row.adjusted_p_value)} if row and row.is_adjusted else {}
    return {heading: numbers.p_value(row.p_value if row else None)} | holm


def test_cell(test: Row | None, *, with_source: bool = True) -> str:
    if test is None:
        return numbers.ABSENT
    p_value = p_is(test) if with_source else numbers.p_is(test.p_value)
    return ", ".join(filter(None, (outcome(test), p_value)))


def size(n: float | None) -> str:
    return f"{n:,}" if n and n > 0 else numbers.ABSENT


def amount(row: Row, side: str = "") -> str:
    """A count or, for weights and proportions, a percentage."""
    count = row.more[f"{side}count"]
    return f"{row.more[f'{side}share']:.1%}" if math.isnan(count) else f"{count:,}"


def percentage(row: Row | None) -> str:
    return f"{row.more['share']:.0%}" if row else numbers.ABSENT


def amount_and_share(row: Row) -> str:
    return amount(row) + ("" if math.isnan(row.more["count"]) else f" ({percentage(row)})")


def share_cell(row: Row) -> str:
    count = "" if math.isnan(row.more["count"]) else f"{amount(row)}: "
    limits = f" ({row.low:.1%}, {row.high:.1%})" if row.has_limits else ""
    return f"{count}{row.estimate:.1%}{limits}"


def in_words(row: Row, *, with_p: bool = False) -> str:
    """Such as '0.340 (95% interval 0.225 to 0.448, p < 0.001)'."""
    value, low, high = map(numbers.number, (row.estimate, row.low, row.high))
    if not row.has_limits:
        return value
    parts = [f"{numbers.percent(row.confidence_level)} interval {low} to {high}"]
    if row.has_median and not row.low <= row.estimate <= row.high:
        parts.insert(0, f"median unbiased {numbers.number(row.median_unbiased_estimate)}")
    parts += ["which is not reliable here"] if is_doubted(row) else []
    parts += [numbers.p_is(deciding_p_value(row))] if with_p else []
    return f"{value} ({', '.join(parts)})"


def place_of(content: Content, table: Overview) -> str:
    """Such as ' in drug'. The table of all raters is known by its group."""
    design = content.design
    label = (design.label if table.name in design.parts else design.label_of_group)(table.name)
    return f" in {label}" if label else ""


def test_title(test: Row, table: Overview) -> str:
    if table.is_two_by_two and not table.data.is_survey:
        kind = {"bowker": "", "exact": "exact ", "mid_p": "mid-p "}[str(test.method)]
        return f"McNemar's {kind}test"
    if test is table.tests.get("means"):
        return "Test of equal mean scores"
    return test.title.replace("test of marginal homogeneity", "test of equal margins")


def joint_subject(test: Row, name: str, content: Content) -> str:
    """What a test of several estimates of the measure `name` compares."""
    if test.about.get("between") == "groups":
        return f"groups' values of {name}"
    what = "values of" if test.kind == "equality" else "groups' differences in"
    return f"{what} {name} from one {content.design.occasion or 'pair'} to another"


def end_of(tables: Iterable[Overview], side: int) -> str:
    """Tables on different scales have different end categories."""
    return " or ".join(dict.fromkeys(str(table.ends[side]) for table in tables if table.ends))


def name_of(setting: Setting, content: Content) -> str:
    """Such as 'net shift', which for two categories is the change in one's share."""
    if setting == SHIFT and content.is_two_by_two:
        return f"change in the share of {end_of(content.tables, 1)}"
    # A footnote gives the value of λ and its like.
    name = setting.measure.name.replace("_", " ").replace("cohens kappa", "Cohen's kappa")
    pattern = setting.text([p for p in setting.measure.parameters if not p.continuous])
    return f"{name} ({pattern})" if pattern else name


def line_title(line: Headline, content: Content) -> str:
    """The same for a table, with the direction of the net shift."""
    name, end = capitalized(name_of(line.setting, content)), end_of(content.tables, 1)
    has_direction = line.setting == SHIFT and end and not content.is_two_by_two
    return f"{name} (+ is towards {end})" if has_direction else name


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_and(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
