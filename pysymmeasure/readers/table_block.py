"""A file's table alone: from its first line on, with no remarks and no empty columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from .._errors import InputError
from .._notes import Note, counted, quoted, shortened
from .._wording import arg
from ..tables.totals import is_total_label
from .block import Block, Document
from .fields import is_remark
from .numbers import is_whole
from .request import Request
from .separators import ALIGNED
from .start import Start
from .strays import remarks_in_table


def table_block(
    block: Block, start: Start, request: Request
) -> tuple[Block, list[int], list[Note]]:
    """Also return the lines of the remarks, and a note on the columns that the user leaves out."""
    table = block.rows(block.lines >= start.line)
    fields, lengths = table.fields.copy(), table.lengths.copy()
    fields[0, : len(start.fields)], lengths[0] = start.fields, len(start.fields)
    table = replace(table, fields=fields, lengths=lengths)
    is_stray = remarks_in_table(table)
    remarks, table = table.lines[is_stray].tolist(), table.rows(~is_stray)
    rows = table.read(start.line, length_columns(table, start))
    check_lengths(block, start, rows, [start.line])
    _check_no_data(block, remarks if request.header_row else start.titles + remarks, table)
    table = table.only_columns(table.is_filled.any(axis=0))
    if not (skips := request.skip_columns):
        return table, remarks, []
    is_skipped = skips.among(table.columns, table.row(0))
    message = (
        f"Left out {counted(is_skipped.sum(), 'column')}: {quoted(table.fields[0, is_skipped])}."
    )
    table = table.only_columns(skips.kept(is_skipped))
    return table.rows(table.is_filled.any(axis=1)), remarks, [Note("lines_skipped", message)]


def length_columns(sample: Block, start: Start) -> list[int]:
    """The columns that show whether a row has too many fields or, between spaces, too few."""
    if sample.separator is None:
        return []
    width = len(start.fields)
    beyond = sample.columns[(sample.columns > width) & sample.is_filled.any(axis=0)].tolist()
    last = [width] if sample.separator in (" ", ALIGNED) else []
    return sorted({*last, width + 1, *beyond})


def check_lengths(
    document: Document, start: Start, rows: pd.DataFrame, other_lines: Collection[int]
) -> None:
    """Refuse a row whose fields cannot be told to belong to the columns above them."""
    width, lines = len(start.fields), set[int]()
    for column in map(int, rows.columns):
        texts = rows[column].array
        # Between spaces, nothing shows which field is the absent one.
        is_misfit = texts.categories == "" if column == width else texts.categories != ""
        if is_misfit.any():
            lines.update(rows.index[is_misfit[texts.codes]].tolist())
    for line, fields in document.written(sorted(lines.difference(other_lines))):
        length = max((place for place, field in enumerate(fields, 1) if field), default=0)
        if length > 1:
            raise InputError(
                f"Line {line} has {counted(length, 'field')}, but line {start.line} has {width}. "
                f"Put quotes around a value that contains the separator, give the right "
                f"{arg('separator')}, or leave the line out with {arg('skip_rows')}."
            )


def _check_no_data(block: Block, outside: Sequence[int], table: Block) -> None:
    """A line that ends in about as many counts as the table's rows have is no title or footnote."""
    usual = _closing_counts(table.filled(len(table) // 2))
    for line, written in block.written(outside if usual > 1 else ()):
        fields = list(filter(None, written))
        text = " ".join(fields)
        is_prose = is_remark(*fields) or is_total_label(text.split()[0]) or "=" in text
        if not is_prose and _closing_counts(fields) >= max(usual - 1, 2):
            raise InputError(
                f"{block.place(line).capitalize()} ({shortened(text)!r}) looks like data, but does "
                f"not fit the table. Correct it, leave it out with {arg('skip_rows')}, or give "
                f"the {arg('header_row')}."
            )


def _closing_counts(fields: list[str]) -> int:
    words = re.split(r"[\s;|]+|,(?!\d{3}\b)", " ".join(fields))[::-1]
    return next((count for count, word in enumerate(words) if not is_whole(word)), len(words))
