"""A few plain sentences. Every number and verdict in them is one of the summary's tables."""

from collections.abc import Iterator, Mapping

from .._notes import listing
from ..analysis.effect_blocks import among_whom
from ..analysis.overview import Overview
from ..analysis.selection import KAPPA, SHIFT
from ..hypotheses.result import p_is
from ..reporting import numbers
from ..results.row import Row
from . import cells
from .cells import in_words, place_of, with_and
from .content import MOST_DESCRIBED, Content, telling_tests
from .lines import Headline, has_verdict, sides_of

Sentences = Iterator[str]


def _counted(content: Content, names: Mapping[Row, str], what: str) -> str:
    """Such as "2 of the 3 comparisons are significant after Holm's adjustment: ..."."""
    chosen = [name for row, name in names.items() if content.rejects(row)]
    verb = "are" if len(chosen) > 1 else "is"
    text = f"{len(chosen) or 'None'} of the {len(names):,} {what} {verb} significant"
    if any(row.is_adjusted for row in names):
        before = sum(row.p_value <= 1 - content.level for row in names)
        text += " after Holm's adjustment" + f" ({before:,} before it)" * (before > len(chosen))
    return f"{text}: {listing(chosen, separator='; ')}" if chosen else text


def _differ(content: Content, test: Row) -> str:
    return "differ significantly" if content.rejects(test) else "are not shown to differ"


def groups(content: Content) -> Sentences:
    design, compared = content.design, content.findings.compared
    start, names = among_whom(design.adjust), {}
    for row in (row for row in compared.effects if row.has_p_value):
        end = row.more["last_category" if row.estimate > 0 else "first_category"]
        names[row] = design.difference_label(*sides_of(row), f"ends nearer to {end} than")
    if len(compared.effects) == len(names) == 1:
        ((row, name),) = names.items()
        verdict = name if content.rejects(row) else "the groups are not shown to differ"
        yield f"{start}, {verdict}: the effect is {in_words(row, with_p=True)}"
    elif len(tests := compared.tests("groups")) == 1 and tests[0].has_p_value:
        yield f"{start}, the groups {_differ(content, tests[0])} ({p_is(tests[0])})"
        yield _counted(content, names, "comparisons")
    elif names:
        count = _counted(content, names, "comparisons")
        yield f"{start}, {count[0].lower()}{count[1:]}"


def steadiness(content: Content) -> Sentences:
    """Whether the groups' effect is the same in each centre, and at each visit."""
    design = content.design
    for scope, name in {"strata": " and ".join(design.adjust), "visits": design.occasion}.items():
        tests = [row for row in content.findings.compared.tests(scope) if row.has_p_value]
        subject = f"The effects from one {name or 'pair'} to another"
        if len(tests) == 1:
            yield f"{subject} {_differ(content, tests[0])} ({p_is(tests[0])})"
        elif tests:
            count = sum(map(content.rejects, tests))
            yield f"{subject} differ significantly in {count:,} of {len(tests):,} unadjusted tests"


def shares(content: Content) -> Sentences:
    """Of the last of two categories."""
    parts = [
        f"from {x.shares(0)[-1].estimate:.1%} to {x.shares(1)[-1].estimate:.1%}"
        + place_of(content, x)
        for x in content.tables
        if x.shares(0)
    ]
    if 0 < len(parts) <= MOST_DESCRIBED:
        yield f"The share of {cells.end_of(content.tables, 1)} goes {with_and(parts)}"


def moves(content: Content) -> Sentences:
    table = content.tables[0]
    if table.is_alone and table.ends and not content.design.has_raters:
        down, up = (cells.amount(table.counts[x]) for x in ("moved_to_first", "moved_to_last"))
        whom = f"of {table.n:,} subjects" if table.are_counts else "of subjects"
        text = f"{down} {whom} moved towards {table.ends[0]} and {up} towards {table.ends[1]}"
        yield f"{text}, by weight" if table.data.weighted else text


def _lean(content: Content, table: Overview, shift: Row) -> str:
    """Such as 'after is nearer to high than before'."""
    first, second = (content.design.visit_label(axis.name) for axis in table.data.axes)
    return f"{second} is nearer to {cells.end_of([table], shift.estimate > 0)} than {first}"


def shifts(content: Content) -> Sentences:
    for table in content.judged:
        if row := content.shift(table):
            text = f"The net shift{place_of(content, table)} is {in_words(row, with_p=True)}"
            lean = _lean(content, table, row)
            yield f"{text}, so {lean}" if content.rejects(row) else f"{text}, not significant"


def symmetry(content: Content) -> Sentences:
    """On a scale of three or more, only where the net shift has missed something."""
    for table in content.judged:
        if (test := content.symmetry_test(table)) is None:
            continue
        verdict, mid = "is" if content.rejects(test) else "is not", table.tests.get("mid_p")
        p_values = p_is(test) + (f"; mid-{numbers.p_is(mid.p_value)}" if mid else "")
        text = f"Symmetry {verdict} rejected{place_of(content, table)} ({p_values})"
        if table.is_two_by_two or (shift := content.shift(table)) is None:
            yield text
        elif content.rejects(test) and not content.rejects(shift):
            yield f"{text}, with no clear direction along the scale"


def many_tables(content: Content) -> Sentences:
    """Their net shifts or, with no order, their tests of symmetry."""
    towards = {
        row: f"towards {cells.end_of([table], row.estimate > 0)}{place_of(content, table)}"
        for table in content.judged
        if (row := content.shift(table))
    }
    if towards:
        yield _counted(content, towards, "net shifts")
        return
    tests = ((content.symmetry_test(table), table.name) for table in content.judged)
    if names := {test: content.design.label(name) for test, name in tests if test}:
        yield _counted(content, names, "unadjusted tests of symmetry")


def overall(content: Content) -> Sentences:
    """The test of all the raters or visits. That of their mean scores uses the order."""
    tests = {
        table: test
        for table in content.findings.wholes
        if (test := next((x for x in telling_tests(table).values() if x.reliable), None))
    }
    if content.few_wholes:
        for table, test in tests.items():
            what = "mean scores" if test is table.tests.get("means") else "margins"
            yield f"The {what}{place_of(content, table)} {_differ(content, test)} ({p_is(test)})"
    elif tests:
        names = {test: content.design.label_of_group(table.name) for table, test in tests.items()}
        yield _counted(content, names, "groups' tests of all the variables together")


def extremes(content: Content) -> Sentences:
    """Which rater is the strictest, at each end of the scale."""
    for table in content.few_wholes:
        names: dict[float, list[str]] = {}
        for row in table.means:
            name = content.design.visit_label(row.about["variable"])
            names.setdefault(round(row.estimate, 9), []).append(name)
        if table.square and len(names) > 1:
            first, *_, last = table.square.axes[1].levels
            most, least = with_and(names[max(names)]), with_and(names[min(names)])
            place = place_of(content, table)
            yield f"On average{place}, {most} lay nearest to {last}, and {least} to {first}"


def pairs(content: Content) -> Sentences:
    """Which raters differ, and how far they agree."""
    if (raters := content.findings.raters) is None:
        return
    names, kappas = {}, []
    for table in raters.tables:
        if (row := content.pair_test(table)) and row.has_p_value:
            group = raters.design.label_of_group(table.place["group"])
            lean = _lean(content, table, row) + (group and f" in {group}")
            names[row] = raters.design.label(table.name) if row.kind == "test" else lean
        if (kappa := raters.measure(KAPPA, table.name)) and kappa.has_estimate:
            kappas.append(kappa.estimate)
    if names:
        yield _counted(content, names, "pairs' differences")
    if kappas:
        yield f"Kappa runs from {numbers.number(min(kappas))} to {numbers.number(max(kappas))}"


def measures(content: Content) -> Sentences:
    """Those that the user asked for or, with none, the first, and two raters' kappa."""
    lines = [line for line in content.lines if line.setting in content.asked]
    if not lines and not content.findings.raters:
        lines = [x for place, x in enumerate(content.lines) if place == 0 or x.setting == KAPPA]
    for line in lines[:MOST_DESCRIBED]:
        name = cells.name_of(line.setting, content)
        subject = f"The {name}" if line.setting == SHIFT else f"The measure of {name}"
        subject = name if line.setting.measure is KAPPA.measure else subject
        yield from _sizes(content, line, subject)
        yield from _differences(content, line, name)


def _sizes(content: Content, line: Headline, subject: str) -> Sentences:
    tables = [x for x in content.tables if x.name in line.rows and line.rows[x.name].has_estimate]
    is_said = line.setting == SHIFT and any(map(content.shift, content.judged))
    if 0 < len(tables) <= MOST_DESCRIBED and (content.is_two_by_two or not is_said):
        parts = [in_words(line.rows[x.name]) + place_of(content, x) for x in tables]
        yield f"{subject} is {with_and(parts)}"


def _differences(content: Content, line: Headline, name: str) -> Sentences:
    if len(tests := content.joint_tests(line)) == 1:
        what = cells.joint_subject(tests[0], name, content)
        yield f"The {what} {_differ(content, tests[0])} ({p_is(tests[0])})"
    judged = {
        row: content.design.difference_label(*sides_of(row))
        for row in line.differences
        if content.is_verdict(row) and has_verdict(row, content.level)
    }
    if len(line.differences) == len(judged) == 1:
        ((row, sides),) = judged.items()
        verdict = "significant" if content.rejects(row) else "not significant"
        yield f"The difference, {sides}, is {in_words(row, with_p=True)}, which is {verdict}"
    elif judged:
        yield _counted(content, judged, f"differences in {name}")
