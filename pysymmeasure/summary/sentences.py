"""A few plain sentences. Every number and verdict in them is one of the summary's tables."""

from collections.abc import Iterator, Sequence

from .._notes import listing
from ..analysis.overview import Overview
from ..hypotheses.result import p_is
from ..reporting import numbers
from ..results.row import Row
from . import cells
from .cells import with_and
from .content import MOST_DESCRIBED, Content, decisive_test, telling_flows
from .verdicts import measure_sentences


def sentences(content: Content) -> list[str]:
    """Who moved, what the tests say, and then the measures."""
    if content.findings.raters:
        texts = [
            _tested(content, [raters.overall for raters in content.findings.raters]),
            _pairs(content),
        ]
    else:
        texts = [_moves(content), _tested(content, content.findings.tested)]
    texts = [text for text in (*texts, *measure_sentences(content)) if text]
    if len(texts) < 2:
        texts.insert(0, _sizes(content))
    return [f"{text}." for text in texts]


def _in(content: Content, table: Overview) -> str:
    """The table of all raters is known by its group."""
    design = content.design
    if table.name in design.parts:
        label = design.label(table.name)
    else:
        label = next(design.group_label(x) for x in design.parts.values() if x.group == table.name)
    return f" in {label}" if label else ""


def _sizes(content: Content) -> str:
    sizes = [f"{table.n:,}{_in(content, table)}" for table in content.tables if table.n]
    return f"The number of subjects is {listing(sizes)}" if sizes else "The cells are not counts"


def _moves(content: Content) -> str:
    tables = [table for table in content.tables if table.has_moves]
    if not tables:
        return ""
    if not any(table.counts["moved"].more["share"] for table in tables):
        return "No subject moved"
    if len({table.ends for table in tables}) > 1:
        return ""
    if tables[0].ends is None:
        return "" if content.design.is_long else _strongest(content)
    first, last = tables[0].ends
    if content.design.is_long or len(tables) > MOST_DESCRIBED:
        text = _counted_moves(tables, str(first), str(last))
    elif content.is_two_by_two:
        text = f"The share of {last} goes {with_and(list(_shares(content)))}"
    else:
        text = _described_moves(content, tables, str(first), str(last))
    return f"{text}, by weight" if any(table.data.weighted for table in tables) else text


def _each_way(table: Overview) -> tuple[Row, Row]:
    return table.counts["moved_to_first"], table.counts["moved_to_last"]


def _counted_moves(tables: Sequence[Overview], first: str, last: str) -> str:
    moves = (_each_way(table) for table in tables)
    gaps = [up.more["share"] - down.more["share"] for down, up in moves]
    more, fewer = sum(gap > 0 for gap in gaps), sum(gap < 0 for gap in gaps)
    if fewer > more:
        first, last, more, fewer = last, first, fewer, more
    text = f"More moved towards {last} than towards {first} in {more:,} of the {len(gaps):,} tables"
    return f"{text}, and fewer in {fewer:,}" if fewer else text


def _shares(content: Content) -> Iterator[str]:
    for table in content.tables:
        before, after = (table.counts[x].more["share"] for x in ("last_before", "last_after"))
        yield f"from {before:.1%} to {after:.1%}{_in(content, table)}"


def _described_moves(content: Content, tables: Sequence[Overview], first: str, last: str) -> str:
    parts: list[str] = []
    for table in tables:
        down, up = map(cells.amount, _each_way(table))
        total, place = f" of {table.n:,}" if table.are_counts else "", _in(content, table)
        if parts:
            parts.append(f"{down}{total} and {up}{place}")
        else:
            whom = f"{total or ' of'} subjects{place}"
            parts.append(f"{down}{whom} moved towards {first} and {up} towards {last}")
    return f"{parts[0]}, against {with_and(parts[1:])}" if parts[1:] else parts[0]


def _strongest(content: Content) -> str:
    flows = [(table, flow) for table in content.tables for flow in telling_flows(table)[:1]]
    if not flows:
        return ""
    table, flow = min(flows, key=lambda pair: pair[1].adjusted_p_value)
    there, back = cells.amount(flow), cells.amount(flow, "mirror_")
    weighted = " by weight" if table.data.weighted else ""
    holm = f" (Holm's {numbers.p_is(flow.adjusted_p_value)})" if table.is_alone else ""
    return (
        f"The strongest evidence of asymmetry{_in(content, table)} is for the move from "
        f"{flow.about['from']} to {flow.about['to']}, with {there} against {back} the other way"
        f"{weighted}{holm}"
    )


def _tested(content: Content, tables: Sequence[Overview]) -> str:
    tests = {table: test for table in tables if (test := decisive_test(table))}
    if not tests:
        if any(not test.reliable for table in tables for test in table.tests.values()):
            return "No test of symmetry can be relied on here"
        were_tried = any(table.tests or (table.square and table.data.is_survey) for table in tables)
        return "Nothing could be tested" if were_tried else ""
    titles = {_title_in_text(test, table) for table, test in tests.items()}
    subject, alpha = titles.pop() if len(titles) == 1 else "The test", 1 - content.level
    rejected = [table for table, test in tests.items() if test.p_value <= alpha]
    if len(tests) > MOST_DESCRIBED:
        which = "tables" if len(tests) == len(tables) else "tables that could be tested"
        where = f"in {len(rejected):,} of the {len(tests):,} {which}"
        return f"{subject} is significant at {numbers.percent(alpha)} {where}, with no adjustment"
    parts = []
    for verdict, is_rejected in (("is significant", True), ("is not significant", False)):
        places = [
            f"{_in(content, table)} ({_p_values(content, table, test)})".strip()
            for table, test in tests.items()
            if (table in rejected) == is_rejected
        ]
        parts += [f"{verdict} {with_and(places)}"] if places else []
    return f"{subject} {', and '.join(parts)}"


def _title_in_text(test: Row, table: Overview) -> str:
    title = (
        cells.test_title(test, table).replace("Exact conditional", "Exact").replace(", by", " by")
    )
    # A person's test takes no article.
    return title if "'s " in title else f"The {title.replace('Exact', 'exact')}"


def _p_values(content: Content, table: Overview, test: Row) -> str:
    """Beside the exact test stands the mid-p, which goes better with the score interval."""
    text, mid = p_is(test), table.tests.get("mid_p")
    if mid and table.is_alone and not content.design.is_long:
        text += f"; mid-{numbers.p_is(mid.p_value)}"
    return text


def _pairs(content: Content) -> str:
    """Which raters differ."""
    tests = [(x.overall, *item) for x in content.findings.raters for item in x.pairs.items()]
    tests = [(table, pair, test) for table, pair, test in tests if test.is_adjusted]
    if not tests:
        return ""
    names = [
        " and ".join(map(content.design.visit_label, pair)) + _in(content, table)
        for table, pair, test in tests
        if test.adjusted_p_value <= 1 - content.level
    ]
    count = f"{len(names):,} of the {len(tests):,} pairs"
    text = f"After Holm's adjustment, symmetry is rejected for {count}"
    return f"{text}: {listing(names, separator='; ')}" if names else text
