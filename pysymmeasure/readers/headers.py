"""Cross-tables whose labels take several rows or columns, brought to one of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._notes import Note
from .._wording import arg
from ..tables.labels import loose_key
from ..tables.totals import is_total_label
from .block import Block
from .fields import EMPTY_CELL, STATISTIC, are_row_numbers, is_cell, is_missing

# A printed table has no more rows or columns than this, nor more of them for its labels.
MOST_LINES, MOST_LABEL_LINES = 1000, 3
LEAST_SHARE_OF_CELLS = 0.8
RATES_REMOVED = Note(
    "rates_removed", "Only the counts were kept, and not the percentages beside them."
)


class Reshaped(NamedTuple):
    """`is_table` says that the block has shown itself to be a cross-table."""

    block: Block
    notes: list[Note]
    is_table: bool


def with_one_header(block: Block) -> Reshaped:
    if max(block.fields.shape) > MOST_LINES:
        return Reshaped(block, [], False)
    block, kinds_of_rows = _only_counts(_without_row_numbers(block))
    flipped, kinds_of_columns = _only_counts(_transposed(block))
    if kinds_of_columns:
        block = _transposed(flipped)
        block = replace(block, lengths=np.full(len(block), block.columns[-1]))
    block = _merged_header(block)
    named = _name_in_corner(block)
    notes = [RATES_REMOVED] if max(kinds_of_rows, kinds_of_columns) > 1 else []
    return Reshaped(named or block, notes, bool(kinds_of_rows or kinds_of_columns or named))


def check_no_text_columns(block: Block) -> None:
    """Refuse a cross-table that is stacked by group, or has remarks in a column beside it."""
    if len(block) < 3 or max(block.fields.shape) > MOST_LINES:
        return
    header, columns = block.row(0), [block.column(x)[1:] for x in range(block.width)]
    # The column whose labels also head the others.
    stubs = (
        x
        for x, texts in enumerate(columns[:2])
        if len(set(texts) & set(header[x + 1 :]) - {""}) > 1
    )
    stub = next(stubs, None)
    if stub is None:
        return
    are_numbers = [
        all(is_cell(x) or x in EMPTY_CELL or is_missing(x) for x in texts) for texts in columns
    ]
    counts = [x for x in range(stub + 1, block.width) if header[x] and header[x] in columns[stub]]
    if not all(are_numbers[x] for x in counts):
        return
    labels = columns[stub]
    again = next((x for x, label in enumerate(labels) if label and label in labels[:x]), None)
    if stub == 1 and again and len(set(columns[0])) < len(labels) and all(columns[0][:1]):
        raise InputError(
            f"The file seems to hold cross-tables that are stacked by {header[0]!r}. To read the "
            f"first, give {arg('skip_rows')} {block.lines[again + 1]} to {block.lines[-1]}, and "
            f"{arg('skip_columns')} {block.columns[0]}. To compare them, save a row for each cell."
        )
    for place in range(counts[-1] + 1, block.width) if again is None else ():
        if not any(map(is_cell, columns[place])) and not are_numbers[place]:
            raise InputError(
                f"The column {header[place] or block.columns[place]!r} holds text beside the "
                f"cross-table. Leave it out with {arg('skip_columns')}."
            )


def _without_row_numbers(block: Block) -> Block:
    """A cross-table that was read into a data frame has its labels after the row numbers."""
    header, numbers = block.row(0), block.column(0)[1:]
    if len(header) < 4 or header[0] or not are_row_numbers(numbers):
        return block
    repeated = set(block.column(1)[1:]) & set(header[2:])
    is_stub = header[1] in ("X", "Unnamed: 0", "...1") and len(set(block.column(1))) == len(block)
    has_labels = len(numbers) > 1 and len(repeated) == len(numbers) and not is_cell(header[1])
    return block.only_columns(slice(1, None)) if is_stub or has_labels else block


def _transposed(block: Block) -> Block:
    lengths = np.full(block.width, len(block))
    return replace(
        block, fields=block.fields.T, lines=block.columns, columns=block.lines, lengths=lengths
    )


def _only_counts(block: Block) -> tuple[Block, int]:
    """Keep the rows that a column marks as counts. Also return how many kinds of rows it marks."""
    for place in range(1, min(MOST_LABEL_LINES, block.width - 1)):
        marks = [None if is_cell(x) else STATISTIC.fullmatch(x) for x in block.column(place)]
        first = next((index for index, mark in enumerate(marks) if mark), 0)
        counts = [index for index, mark in enumerate(marks) if mark and mark["count"]]
        if not 0 < first <= MOST_LABEL_LINES or not all(marks[first:]) or len(counts) < 2:
            continue
        kinds = set(block.column(place)[first:])
        # The labels stand beside the first of each category's rows.
        labels = block.fields[block.fields[:, place] == block.fields[first, place], :place]
        are_distinct = len(set(map(tuple, labels))) == len(labels)
        has_one_each = are_distinct and len(labels) == len(counts)
        # A column that is all "N" or "No." may well hold a category.
        if has_one_each and (len(kinds) > 1 or len(min(kinds)) > len("No.")):
            fields = block.fields.copy()
            fields[counts, :place] = labels
            kept = replace(block, fields=fields).rows(np.array([*range(first), *counts]))
            return kept.only_columns(np.arange(block.width) != place), len(kinds)
    return block, 0


def _merged_header(block: Block) -> Block:
    """A name that spans the labels goes, and a "Total" beside it comes down to them."""
    for _ in range(MOST_LABEL_LINES - 1):
        if len(block) < 4 or not _continues_header(block):
            break
        fields = block.fields.copy()
        comes_down = [index == 0 or is_total_label(x) for index, x in enumerate(block.row(0))]
        fields[1] = np.where(~block.is_filled[1] & comes_down, fields[0], fields[1])
        block = replace(block, fields=fields).rows(slice(1, None))
    return block


def _continues_header(block: Block) -> bool:
    upper, labels = ([x for x in block.row(i)[1:] if x and not is_total_label(x)] for i in (0, 1))
    are_distinct = len(labels) > 1 and len(set(labels)) == len(labels)
    if len(set(upper)) >= len(labels) or not are_distinct or not _are_cells(block, 2, 2):
        return False
    if not any(is_cell(text) or is_missing(text) for text in labels[1:]):
        return True
    row_labels = set(map(loose_key, block.fields[2:, :2].flat))
    return set(map(loose_key, labels)) <= row_labels and not is_cell(block.fields[1, 0])


def _are_cells(block: Block, top: int, left: int) -> bool:
    texts = set(block.fields[top:, left:].flat) - EMPTY_CELL
    shown = [text for text in texts if not is_missing(text)]
    return bool(shown) and sum(map(is_cell, shown)) >= LEAST_SHARE_OF_CELLS * len(shown)


def _name_in_corner(block: Block) -> Block | None:
    """Move a variable's name that stands beside its row labels."""
    if block.width < 4 or not _are_cells(block, 1, 2):
        return None
    body = block.fields[1:]
    is_total = np.array([is_total_label(text) for text in body[:, 0]])
    names, labels = (list(filter(None, body[~is_total, column])) for column in (0, 1))
    if len(set(names)) != 1 or len(set(labels)) < max(len(labels), 2):
        return None
    heads_columns = len(set(labels) & set(block.row(0)[2:])) > 1
    if block.is_filled[0, 1] and (len(names) > 1 or not heads_columns):
        return None
    fields = block.fields.copy()
    fields[0, 1] = names[0]
    fields[1:, 1] = np.where(is_total & (body[:, 1] == ""), body[:, 0], body[:, 1])
    return replace(block, fields=fields).only_columns(slice(1, None))
