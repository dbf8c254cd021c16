"""Cross-tables whose labels take several rows or columns, brought to one of each."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._notes import Note
from .._types import Ints
from ..tables.labels import loose_key
from ..tables.totals import is_total_label
from .fields import EMPTY_CELL, are_row_numbers, is_cell, is_missing
from .raw_rows import RawRows

_COUNT = r"n|no\.|count|freq(uency|\.)?|number|observed|anzahl|effectif|recuento|度数|計数|计数"
STATISTIC = re.compile(
    rf"(?P<count>{_COUNT})|\(?%.*|.*(%\)?|percent(age)?|pct)|(expected|erwartete|期待).*"
    r"|.*resid(ual)?\.?",
    re.I,
)
# A printed table has no more rows or columns than this, nor more of them for its labels.
MOST_LINES, MOST_LABEL_LINES = 1000, 3


def with_one_header(block: RawRows) -> tuple[RawRows, list[Note], bool]:
    """Also return notes, and whether the block has shown itself to be a cross-table."""
    if max(block.codes.shape) > MOST_LINES:
        return block, [], False
    block, by_rows = _only_counts(_without_row_numbers(block))
    flipped, by_columns = _only_counts(_transposed(block))
    if by_columns:
        block = _transposed(flipped, block)
    block = _merged_header(block)
    named = _name_in_corner(block)
    notes = [rates_note()] if by_rows > 1 or by_columns > 1 else []
    return named or block, notes, bool(by_rows or by_columns or named)


def rates_note() -> Note:
    return Note("rates_removed", "Only the counts were kept, and not the percentages beside them.")


def _without_row_numbers(block: RawRows) -> RawRows:
    """A cross-table that was read into a data frame has its labels after the row numbers."""
    header, numbers = block.row(0), block.column(0)[1:]
    if len(header) < 4 or header[0] or not are_row_numbers(numbers):
        return block
    repeated = set(block.column(1)[1:]) & set(header[2:])
    is_stub = header[1] in ("X", "Unnamed: 0", "...1") and len(set(block.column(1))) == len(block)
    has_labels = len(repeated) == len(numbers) > 1 and not is_cell(header[1])
    return block.only_columns(slice(1, None)) if is_stub or has_labels else block


def _transposed(block: RawRows, like: RawRows | None = None) -> RawRows:
    lengths = np.full(len(block.columns), 0 if like is None else like.lengths[0])
    return replace(
        block, codes=block.codes.T, lines=block.columns, columns=block.lines, lengths=lengths
    )


def _only_counts(block: RawRows) -> tuple[RawRows, int]:
    """Keep the rows that a column marks as counts. Also return how many kinds of rows it marks."""
    for place in range(1, min(MOST_LABEL_LINES, block.codes.shape[1] - 1)):
        found = [
            STATISTIC.fullmatch(text) if not is_cell(text) else None for text in block.column(place)
        ]
        first = next((index for index, match in enumerate(found) if match), 0)
        matches = [match for match in found[first:] if match]
        counts = [index for index, match in enumerate(found) if match and match["count"]]
        if (
            not 0 < first <= MOST_LABEL_LINES
            or first + len(matches) < len(found)
            or len(counts) < 2
        ):
            continue
        kinds = len({match[0] for match in matches})
        # The labels stand beside the first of each category's rows.
        starts = np.flatnonzero(block.codes[:, place] == block.codes[first, place])
        stubs = block.codes[starts, :place]
        one_each = len(starts) == len(counts) == len(np.unique(stubs, axis=0))
        if one_each and (kinds > 1 or len(matches[0][0]) > 3):
            codes = block.codes.copy()
            codes[counts, :place] = stubs
            kept = replace(block, codes=codes).rows(np.array([*range(first), *counts]))
            return kept.only_columns(np.delete(np.arange(codes.shape[1]), place)), kinds
    return block, 0


def _merged_header(block: RawRows) -> RawRows:
    """A name that spans the labels goes, and a "Total" beside it comes down to them."""
    for _ in range(MOST_LABEL_LINES - 1):
        if len(block) < 4 or not _continues_header(block):
            break
        codes = block.codes.copy()
        comes_down = [index == 0 or is_total_label(x) for index, x in enumerate(block.row(0))]
        codes[1] = np.where((codes[1] == 0) & comes_down, codes[0], codes[1])
        block = replace(block, codes=codes).rows(slice(1, None))
    return block


def _continues_header(block: RawRows) -> bool:
    upper, lower = block.row(0)[1:], block.row(1)[1:]
    labels = [text for text in lower if text and not is_total_label(text)]
    spans = len({text for text in upper if text and not is_total_label(text)}) < len(labels)
    if not spans or len(set(labels)) < max(len(labels), 2) or not _are_cells(block, 2, 2):
        return False
    if not any(is_cell(text) or is_missing(text) for text in labels[1:]):
        return True
    stubs = set(map(loose_key, block.texts[block.codes[2:, :2]].ravel()))
    return set(map(loose_key, labels)) <= stubs and not is_cell(block.row(1)[0])


def _are_cells(block: RawRows, top: int, left: int) -> bool:
    texts: Any = block.texts[np.unique(block.codes[top:, left:])]
    shown = [text for text in texts if text not in EMPTY_CELL and not is_missing(text)]
    return bool(shown) and sum(map(is_cell, shown)) >= 0.8 * len(shown)


def _name_in_corner(block: RawRows) -> RawRows | None:
    """Move a variable's name that stands beside its row labels."""
    if block.codes.shape[1] < 4 or not _are_cells(block, 1, 2):
        return None
    body = block.codes[1:]
    is_total = np.array([is_total_label(text) for text in block.column(0)[1:]])
    names: Ints = body[~is_total & (body[:, 0] > 0), 0]
    labels = body[~is_total & (body[:, 1] > 0), 1]
    if len(set(names)) != 1 or len(set(labels)) < max(len(labels), 2):
        return None
    if block.codes[0, 1] and (len(names) > 1 or np.isin(labels, block.codes[0, 2:]).sum() < 2):
        return None
    codes = block.codes.copy()
    codes[0, 1] = names[0]
    codes[1:, 1] = np.where(is_total & (body[:, 1] == 0), body[:, 0], body[:, 1])
    return replace(block, codes=codes).only_columns(slice(1, None))
