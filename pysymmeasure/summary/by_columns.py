"""The summary of a few tables, each in a column."""

import math
from collections.abc import Callable, Iterator

from ..analysis.overview import Overview
from ..analysis.selection import SHIFT
from ..hypotheses.result import p_is, source_of
from ..models.result import specification_of
from ..reporting import numbers
from ..reporting.blocks import Block, Grid, Paragraph
from ..results.result import rows_of
from ..results.row import Row
from . import cells
from .content import Content, telling_flows, telling_tests
from .lines import Headline, is_biased, sides_of

Line = list[str]


def column_blocks(content: Content) -> list[Block]:
    tables, design = content.tables, content.design
    lines = list(_line("Subjects", content, lambda table: f"{table.n:,}" if table.n else None))
    shifts = [x for line in content.lines if line.setting == SHIFT for x in _measure(line, content)]
    others = [x for line in content.lines if line.setting != SHIFT for x in _measure(line, content)]
    if content.is_two_by_two:
        lines += [*_shares(content), *shifts, *_odds(content), *_tests(content), *others]
    else:
        lines += [*_moves(content), *_tests(content), *_flows(content), *shifts, *others]
    header = ["", *(design.label(table.name) or "All" for table in tables)]
    return [Grid(header, lines, may_be_split=True)] if lines else []


def _line(label: str, content: Content, cell: Callable[[Overview], str | None]) -> Iterator[Line]:
    """Nothing, if no table has such a cell."""
    texts = [cell(table) for table in content.tables]
    if any(texts):
        yield [label, *(text or numbers.ABSENT for text in texts)]


def _measure(line: Headline, content: Content) -> Iterator[Line]:
    rows = [line.rows.get(table.name) for table in content.tables]
    yield [cells.line_title(line, content), *map(cells.estimate_cell, rows)]
    if any(map(is_biased, line.rows.values())):
        yield [f"– {cells.MEDIAN.lower()}", *map(cells.median_cell, rows)]


def _amount_and_share(row: Row | None, decimals: int = 0) -> str | None:
    if row is None:
        return None
    if math.isnan(row.more["count"]):
        return cells.amount(row)
    return f"{cells.amount(row)} ({row.more['share']:.{decimals}%})"


def _moves(content: Content) -> Iterator[Line]:
    def of(quantity: str) -> Callable[[Overview], str | None]:
        return lambda table: _amount_and_share(table.counts.get(quantity))

    first, last = (cells.end_of(content.tables, side) for side in (0, 1))
    yield from _line(f"Moved towards {first}", content, of("moved_to_first"))
    yield from _line("Stayed", content, of("stayed"))
    yield from _line(f"Moved towards {last}", content, of("moved_to_last"))
    yield from _line("Moved", content, lambda table: None if table.ends else of("moved")(table))


def _shares(content: Content) -> Iterator[Line]:
    """Of a 2×2 table: the last category's share on each occasion, and who changed."""
    tables = content.tables
    first, last = (cells.end_of(tables, side) for side in (0, 1))
    for place, quantity in enumerate(("last_before", "last_after")):
        names = dict.fromkeys(content.design.visit_label(x.data.axes[place].name) for x in tables)
        shares = (str(_amount_and_share(table.counts[quantity], 1)) for table in tables)
        yield [f"Share of {last} in {' or '.join(names)}", *shares]
    yield [f"From {first} to {last}", *(cells.amount(x.counts["moved_to_last"]) for x in tables)]
    yield [f"From {last} to {first}", *(cells.amount(x.counts["moved_to_first"]) for x in tables)]


def _odds(content: Content) -> Iterator[Line]:
    title = f"Matched odds (to {cells.end_of(content.tables, 1)} against from it)"
    yield from _line(title, content, lambda x: cells.estimate_cell(x.odds) if x.odds else None)


def _tests(content: Content) -> Iterator[Line]:
    by_title = [
        {cells.test_title(test, table): test for test in telling_tests(table).values()}
        for table in content.tables
    ]
    for title in dict.fromkeys(title for tests in by_title for title in tests):
        tests = [of_table.get(title) for of_table in by_title]
        sources = {source_of(test) for test in tests if test}
        # What holds for every table is said once.
        is_shared = len(sources) == 1
        label = f"{title}, {sources.pop()}" if is_shared and any(sources) else title
        yield [label, *(cells.test_cell(test, with_source=not is_shared) for test in tests)]


def _flows(content: Content) -> Iterator[Line]:
    def text(table: Overview, flow: Row) -> str:
        holm = f", Holm's {numbers.p_is(flow.adjusted_p_value)}" if table.is_alone else ""
        return f"{flow.title}: {cells.amount(flow)} vs {cells.amount(flow, 'mirror_')}{holm}"

    if counted := [table.discoveries for table in content.tables if table.discoveries]:
        yield from _line(
            counted[0].title,
            content,
            lambda x: cells.amount(x.discoveries) if x.discoveries else "",
        )
    columns = [[text(table, flow) for flow in telling_flows(table)] for table in content.tables]
    for rank in range(max(map(len, columns))):
        label = "" if rank else "Strongest evidence of asymmetry"
        yield [label, *(texts[rank] if rank < len(texts) else "" for texts in columns)]


def difference_blocks(content: Content) -> Iterator[Block]:
    """A table for each comparison or, where the measures are fewer, for each measure."""
    shown = [(row, line) for line in content.lines for row in content.of_arms(line)]
    is_by_measure = len({sides_of(row) for row, _ in shown}) > len(content.lines)
    tables: dict[tuple[str, bool], dict[str, Row]] = {}
    for row, line in shown:
        names = content.design.difference_label(*sides_of(row)), cells.line_title(line, content)
        title, label = names[::-1] if is_by_measure else names
        title += " (as independent)" if row.more["independent"] else " (as related)"
        tables.setdefault((title, row.is_adjusted), {})[label] = row
    for (title, _), rows in tables.items():
        header, lines = cells.difference_cells(list(rows.values()))
        yield Grid([title, *header], [[x, *line] for x, line in zip(rows, lines, strict=True)])


def best_model_blocks(content: Content) -> list[Block]:
    tables = [x for x in content.tables if content.contenders(x)] if content.names_models else []
    if not any(map(content.best_fit, tables)):
        return [Paragraph("Every model is rejected at 5%.")] if tables else []
    texts = []
    for table in tables:
        place = content.design.label(table.name)
        texts.append(_best_model(content, table) + (f" in {place}" if place else ""))
    return [Paragraph(f"Best by AIC of the models that fit: {'; '.join(texts)}.")]


def _best_model(content: Content, table: Overview) -> str:
    if (fit := content.best_fit(table)) is None:
        return "none"
    order = " of order 1" if fit.order == 1 and len(fit.levels) > 2 else ""
    (row,) = rows_of(fit, components=False)
    return f"{specification_of(fit).title_in_text}{order} ({p_is(row)})"
