"""The summary of visits, raters, parameters or many groups, with a row for each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..analysis.families import MOST_FOR_ALL_PAIRS
from ..analysis.overview import Overview
from ..analysis.parts import Name
from ..hypotheses.result import outcome
from ..measures.declaration import joined
from ..reporting import numbers
from ..reporting.blocks import Block, Grid, Heading
from ..results.row import Row
from . import cells
from .content import Content, decisive_test, telling_tests
from .lines import Headline, is_biased, sides_of

MOST_ARMS_SIDE_BY_SIDE = 4


class Span(NamedTuple):
    """Some columns under one title. `cells` is by the row's label."""

    title: str
    header: Sequence[str]
    cells: dict[str, Sequence[str]]


def has_arms_side_by_side(content: Content) -> bool:
    design = content.design
    has_rows = bool(design.within) or len(design.pairs) > 1
    return has_rows and len(design.arms) <= MOST_ARMS_SIDE_BY_SIDE and not design.is_crossed


def has_differences_in_its_rows(content: Content) -> bool:
    """So it is for a few arms, and for groups that are each compared with one."""
    design = content.design
    has_one_base = content.findings.has_reference or len(design.arms) > MOST_FOR_ALL_PAIRS
    return content.design.is_long and (has_arms_side_by_side(content) or has_one_base)


def row_blocks(content: Content) -> Iterator[Block]:
    """For each measure its table. The first also has each table's size, moves and test."""
    for place, line in enumerate(content.lines or [None]):
        spans = list(_arm_spans(content, line, is_first=place == 0))
        if line:
            yield Heading(cells.line_title(line, content), level=3)
        if line and has_differences_in_its_rows(content):
            spans += _difference_spans(content, content.of_arms(line))
        yield _grid(_corner(content), spans)
        if line:
            yield from _interaction_blocks(content, line)
            yield from _visit_blocks(content, line)


def _corner(content: Content) -> str:
    design = content.design
    arms = () if has_arms_side_by_side(content) else design.by
    visits = f"From {design.visit_label(design.baseline)}" if design.baseline else "Pair"
    if design.within or arms:
        visits = visits[0].lower() + visits[1:]
    return joined(*design.within, *arms, visits if len(design.pairs) > 1 else None)


def _row_label(content: Content, name: Name) -> str:
    design, part = content.design, content.design.parts[name]
    arm = "" if has_arms_side_by_side(content) else design.arm_label(part.arm)
    return joined(design.within_label(part.within), arm, design.pair_label(part.pair))


def _grid(corner: str, spans: Sequence[Span]) -> Grid:
    labels = dict.fromkeys(label for span in spans for label in span.cells)
    absent = [[""] * len(span.header) for span in spans]
    rows = [
        [
            label,
            *(
                x
                for span, none in zip(spans, absent, strict=True)
                for x in span.cells.get(label, none)
            ),
        ]
        for label in labels
    ]
    header = [corner, *(name for span in spans for name in span.header)]
    titles = [(span.title, len(span.header)) for span in spans]
    return Grid(
        header, rows, spans=titles if any(x.title for x in spans) else (), may_be_split=True
    )


def _arm_spans(content: Content, line: Headline | None, *, is_first: bool) -> Iterator[Span]:
    design, by_arm = content.design, dict[str, dict[str, dict[str, str]]]()
    is_wide, is_tested = has_arms_side_by_side(content), is_first and bool(content.findings.tested)
    moves = _move_names(content.tables)
    has_medians = line is not None and any(map(is_biased, line.rows.values()))
    for table in content.tables:
        columns = _counts(table, moves) if is_first else {}
        if is_tested:
            columns["Symmetry, p"] = cells.p_cell(decisive_test(table))
        if line:
            columns["Estimate"] = cells.estimate_cell(line.rows.get(table.name))
        if line and has_medians:
            columns[cells.MEDIAN] = cells.median_cell(line.rows.get(table.name))
        arm = design.arm_label(design.parts[table.name].arm) if is_wide else ""
        by_arm.setdefault(arm, {})[_row_label(content, table.name)] = columns
    for arm, rows in by_arm.items():
        header = list(dict.fromkeys(name for columns in rows.values() for name in columns))
        if content.tables[0].is_of_raters:
            header = [name.replace("Symmetry, p", "Margins, p") for name in header]
        yield Span(arm, header, {label: list(columns.values()) for label, columns in rows.items()})


def _move_names(tables: Sequence[Overview]) -> dict[str, str]:
    """By quantity, the headings of the moves each way, of all moves together, or of none."""
    ends = [table.ends for table in tables if table.ends]
    if not all(table.has_moves for table in tables):
        return {}
    if len(ends) < len(tables):
        return {"moved": "Moved"}
    first, last = ends[0] if len(set(ends)) == 1 else ("first", "last")
    return {"moved_to_first": f"→ {first}", "moved_to_last": f"→ {last}"}


def _counts(table: Overview, moves: dict[str, str]) -> dict[str, str]:
    size = {"n": f"{table.n:,}" if table.n else numbers.ABSENT}
    return size | {name: cells.amount(table.counts[quantity]) for quantity, name in moves.items()}


def _difference_spans(content: Content, rows: Sequence[Row]) -> list[Span]:
    design, spans = content.design, dict[str, Span]()
    header, lines = cells.difference_cells(rows)
    for row, line in zip(rows, lines, strict=True):
        first, second = (design.arm_label(design.parts[name].arm) for name in sides_of(row))
        title = f"{first if has_arms_side_by_side(content) else 'Each'} less {second}"
        span = spans.setdefault(title, Span(title, header, {}))
        span.cells[_row_label(content, row.about["first"])] = line
    return list(spans.values())


def _interaction_blocks(content: Content, line: Headline) -> Iterator[Block]:
    lines = []
    for test in (row for row in content.interactions(line) if row.has_p_value):
        label = content.design.within_label(test.about["within"]) or "Interaction"
        lines.append([label, outcome(test), cells.p_cell(test)])
    if lines:
        yield Grid(["Does the difference change between visits?", "Statistic", "p"], lines)


def _visit_blocks(content: Content, line: Headline) -> Iterator[Block]:
    """Each arm's own change from one visit to a later one."""
    design, rows, spans = content.design, content.of_visits(line), dict[str, Span]()
    header, lines = cells.difference_cells(rows)
    for row, numbers_shown in zip(rows, lines, strict=True):
        later, earlier = (design.parts[name] for name in sides_of(row))
        arm = design.arm_label(later.arm)
        visits = [design.pair_label(part.pair) for part in (later, earlier)]
        label = " less ".join(visits if design.baseline else (f"({x})" for x in visits))
        spans.setdefault(arm, Span(arm, header, {})).cells[label] = numbers_shown
    if 0 < len(spans) <= MOST_ARMS_SIDE_BY_SIDE:
        yield _grid("Between visits", list(spans.values()))


def rater_blocks(content: Content) -> Iterator[Block]:
    """The test of all the raters, unless a table above has it, and then that of each two."""
    design = content.design
    labels = {part.group: design.group_label(part) for part in design.parts.values()}
    overall = [
        [
            joined(labels[group], cells.test_title(test, table)),
            _size(test),
            cells.test_cell(test),
        ]
        for group, table, _ in content.findings.raters
        for test in telling_tests(table).values()
    ]
    if overall and content.design.is_long:
        yield Grid(["All together", "n", "Result"], overall)
    tests = [(x.group, *item) for x in content.findings.raters for item in x.pairs.items()]
    pairs = [
        [
            joined(labels[group], " and ".join(map(design.visit_label, pair))),
            _size(test),
            cells.p_cell(test),
            numbers.p_value(test.adjusted_p_value),
        ]
        for group, pair, test in tests
    ]
    if pairs:
        title = "Exact test" if all(test.method == "exact" for *_, test in tests) else "Test"
        yield Grid([f"{title} of symmetry, for each pair", "n", "p", "Holm's p"], pairs)


def _size(test: Row) -> str:
    return f"{test.n:,}" if test.n > 0 else numbers.ABSENT
