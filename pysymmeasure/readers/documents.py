"""The one path from a text file or a sheet to a table."""

from itertools import chain

import numpy as np

from .._errors import InputError
from .._notes import Note, quoted
from .._wording import arg
from .block import Block, Document, Line
from .cross_table import read_cross_table, read_matrix
from .headers import check_no_text_columns, with_one_header
from .reading import Reading, lines_note
from .records import read_records
from .request import Request
from .skips import lines_to_skip
from .start import Start, find_start
from .strays import Kind
from .table_block import table_block
from .table_or_records import asks_for_records, detect_layout
from .text_records import TextRecords


def read_document(document: Document, request: Request, set_aside: list[Line]) -> Reading:
    """The sample decides where the table starts, and its layout. Then all of it is read.

    `set_aside` has lines that were already found to hold no data.
    """
    skipped = lines_to_skip(document, request.skip_rows)
    sample = _without(document.sample, skipped, request)
    start = find_start(sample, request)
    head, _, notes = table_block(sample, start, request)
    layout = "records" if asks_for_records(head, request) else request.layout
    if layout != "records" and not request.roles.as_found:
        check_no_text_columns(head)
    if layout is None:
        reshaped = with_one_header(head) if request.header_row is None else None
        if reshaped and reshaped.is_table:
            layout = "table"
        else:
            layout = detect_layout(reshaped.block if reshaped else head, request.header_row)
    if layout == "records":
        records = TextRecords(document, head, start, request, skipped)
        reading, strays = read_records(records, request), records.strays
    else:
        reading, strays = _read_whole(
            _without(document.whole(), skipped, request), start, layout, request
        )
    strays |= dict.fromkeys(start.titles, Kind.REMARK)
    notes = [*_notes_on_lines(document, skipped, strays, set_aside), *notes]
    reading.data = reading.data.noted_first(*notes)
    guessed = [line for line, kind in strays.items() if kind not in (Kind.BLANK, Kind.EMPTY)]
    if guessed:
        reading.options["skip_rows"] = sorted([*skipped, *guessed])
    return reading


def _without(block: Block, skipped: list[int], request: Request) -> Block:
    return block.rows(request.skip_rows.kept(np.isin(block.lines, skipped)))


def _read_whole(
    whole: Block, start: Start, layout: str, request: Request
) -> tuple[Reading, dict[int, Kind]]:
    """A cross-table, and the lines that are not part of it."""
    block, remarks, _ = table_block(whole, start, request)
    _check_no_columns(block, request)
    strays = dict.fromkeys(remarks, Kind.REMARK)
    if layout == "matrix":
        return read_matrix(block, request), strays
    if request.header_row is not None:
        return read_cross_table(block, request), strays
    reshaped = with_one_header(block)
    reading = read_cross_table(reshaped.block, request)
    reading.data = reading.data.noted_first(
        *(x for x in reshaped.notes if x not in reading.data.notes)
    )
    if reshaped.block is block:
        reading.options["header_row"] = start.line
    return reading, strays


def _check_no_columns(block: Block, request: Request) -> None:
    if request.for_records:
        raise InputError(
            f"A cross-table has no column {quoted(request.for_records)}. Change {arg('layout')}."
        )
    named = set(request.names) & set(block.row(0)[1:]) - set(block.column(0))
    absent = [name for name in request.names if name not in block.row(0)]
    if request.layout is None and named and absent:
        raise InputError(
            f"{arg('variables')} names the column {quoted(named)}, but there is no "
            f"{quoted(absent)}."
        )


def _notes_on_lines(
    document: Document, skipped: list[int], strays: dict[int, Kind], set_aside: list[Line]
) -> list[Note]:
    """Every line that holds anything, and that is no part of the table, is in one of these."""
    remarks = sorted(x for x, kind in strays.items() if kind in (Kind.REMARK, Kind.EMPTY))
    removed = sorted(x for x, kind in strays.items() if kind in (Kind.HEADING, Kind.SUMMARY))
    around = chain(set_aside, document.written(remarks))
    return [
        *lines_note("lines_skipped", "Left out {}", document.written(skipped), len(skipped)),
        *lines_note(
            "lines_skipped", "Skipped {} with no data", around, len(set_aside) + len(remarks)
        ),
        *lines_note(
            "rows_removed",
            "Left out {} of headings or totals",
            document.written(removed),
            len(removed),
        ),
    ]
