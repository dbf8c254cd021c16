"""The summary's sentences on its measures: their size, their differences, and any interaction."""

from collections.abc import Iterator, Sequence

from .._notes import listing
from ..analysis.overview import Overview
from ..analysis.selection import SHIFT
from ..reporting import numbers
from ..results.row import Row
from . import cells
from .content import MOST_DESCRIBED, Content, decisive_test
from .lines import Headline, deciding_p_value, has_verdict, is_doubted, sides_of

MOST_SPOKEN_OF = 3


def measure_sentences(content: Content) -> Iterator[str]:
    """Of the measures that the user asked for or, with none, of the first that is shown."""
    by_setting = {line.setting: line for line in content.lines}
    lines = [by_setting[setting] for setting in content.asked if setting in by_setting]
    if not lines and not content.findings.raters:
        lines = content.lines[:1]
    for line in lines[:MOST_SPOKEN_OF]:
        differences = content.of_arms(line) or content.of_visits(line)
        if len(differences) == 1:
            yield _compared(content, line, differences[0])
        elif differences:
            yield _counted(content, line, differences)
        else:
            yield _size(content, line)
        yield _interaction(content, line)


def _subject(content: Content, line: Headline) -> str:
    name = cells.line_name(line, content)
    return f"The {name}" if line.setting == SHIFT else f"The measure of {name}"


def _estimate(row: Row, level: float, *remarks: str) -> str:
    value, low, high = map(numbers.number, (row.estimate, row.low, row.high))
    if not row.has_limits:
        return value
    parts = [f"{numbers.percent(level)} interval {low} to {high}"]
    if row.has_median and not row.low <= row.estimate <= row.high:
        parts.insert(0, f"median unbiased {numbers.number(row.median_unbiased_estimate)}")
    parts += ["which is not reliable here"] if is_doubted(row) else []
    return f"{value} ({', '.join([*parts, *remarks])})"


def _size(content: Content, line: Headline) -> str:
    rows = {name: row for name, row in line.rows.items() if row.has_estimate}
    if len(rows) > MOST_DESCRIBED:
        values = [row.estimate for row in rows.values()]
        least, most = numbers.number(min(values)), numbers.number(max(values))
        return f"{_subject(content, line)} runs from {least} to {most} over the tables"
    parts = []
    for name, row in rows.items():
        label = content.design.label(name)
        parts.append(_estimate(row, content.level) + (f" in {label}" if label else ""))
    if not parts:
        return ""
    text = f"{_subject(content, line)} is {cells.with_and(parts)}"
    if line.setting != SHIFT or len(content.tables) > 1 or content.design.is_long:
        return text
    (table,), (row,) = content.tables, rows.values()
    return text + (_odds(table.odds) if table.is_two_by_two else _lean(table, row, content.level))


def _odds(odds: Row | None) -> str:
    if odds is None:
        return ""
    estimate, low, high = map(numbers.number, (odds.estimate, odds.low, odds.high))
    limits = f" ({low} to {high})" if odds.has_limits else ""
    return f", and the matched odds are {estimate}{limits}"


def _lean(table: Overview, row: Row, level: float) -> str:
    """How the net shift's interval goes with the test of symmetry."""
    test = decisive_test(table)
    if not table.ends or not row.has_limits or is_doubted(row):
        return ""
    if row.low <= 0 <= row.high:
        is_asymmetric = test is not None and test.p_value <= 1 - level
        return ", so the asymmetry has no clear direction along the scale" if is_asymmetric else ""
    text = f", a lean towards {table.ends[row.low > 0]}"
    if test is not None and test.p_value > 1 - level:
        is_of_several_pairs = table.tests["symmetry"].df != 1
        looks = ", which looks in every direction," if is_of_several_pairs else ""
        text += f" that the test{looks} does not confirm"
    return text


def _counted(content: Content, line: Headline, rows: Sequence[Row]) -> str:
    judged = [row for row in rows if has_verdict(row, content.level)]
    subject = _subject(content, line)
    if not judged:
        return f"{subject} could not be tested reliably in any of the {len(rows):,} comparisons"
    significant = [row for row in judged if deciding_p_value(row) <= 1 - content.level]
    is_of_visits = content.design.are_visits_of_one_group(sides_of(rows[0]))
    text = (
        f"{subject} differs significantly between {'visits' if is_of_visits else 'groups'} in "
        f"{len(significant):,} of the {len(judged):,} comparisons"
    )
    if len(judged) < len(rows):
        text += f" that can be relied on, out of {len(rows):,}"
    # A row with one comparison needs no adjustment, and is the same with it.
    if any(row.is_adjusted for row in judged):
        text += ", after Holm's adjustment"
        has_rows = content.design.within or len(content.design.pairs) > 1
        text += " within each row" if has_rows and not is_of_visits else ""
    else:
        text += ", with no adjustment"
    names = [content.design.difference_label(*sides_of(row)) for row in significant]
    return f"{text}: {listing(names, separator='; ')}" if names else text


def _compared(content: Content, line: Headline, row: Row) -> str:
    subject, p_value = _subject(content, line), deciding_p_value(row)
    ends = {content.findings.overviews[name].ends for name in sides_of(row)}
    if (
        line.setting == SHIFT
        and not content.is_two_by_two
        and len(ends) == 1
        and (end := ends.pop())
    ):
        subject += f" towards {end[1]}"
    sizes = [
        f"{numbers.number(line.rows[x].estimate)} in {content.design.label(x)}"
        for x in sides_of(row)
    ]
    if not row.has_p_value:
        return f"{subject} is {cells.with_and(sizes)}. Their difference could not be tested"
    difference = _estimate(row, content.level, numbers.p_is(p_value))
    text = f"{subject} is {cells.with_and(sizes)}, a difference of {difference}"
    if not has_verdict(row, content.level):
        return text
    return f"{text}, which is {'' if p_value <= 1 - content.level else 'not '}significant"


def _interaction(content: Content, line: Headline) -> str:
    tested = content.interactions(line)
    judged = [test for test in tested if test.has_p_value]
    if not judged:
        return (
            "Whether that difference changes between visits cannot be tested reliably"
            if tested
            else ""
        )
    changing = [x for x in judged if x.p_value <= 1 - content.level]
    if not content.design.within:
        verdict = "changes significantly" if changing else "is not shown to change"
        p_value = numbers.p_is(judged[0].p_value)
        return f"That difference {verdict} between visits ({p_value})"
    text = (
        f"That difference changes significantly between visits in {len(changing):,} of "
        f"{len(judged):,} reliable tests, with no adjustment"
    )
    names = [content.design.within_label(x.about["within"]) for x in changing]
    return f"{text}: {listing(names, separator='; ')}" if names else text
