"""The numbers of a cross-table, without the percentages that stand among them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from .._errors import InputError
from .._notes import Note
from .._types import Bools, Floats
from .._wording import arg
from ..tables.limits import check_full_array
from .block import Block, Texts
from .fields import EMPTY_CELL, PAIR, RATE, UNCALCULATED, check_calculated, is_missing
from .headers import MOST_LINES, RATES_REMOVED
from .numbers import Numbers, is_number, is_whole, read_numbers
from .request import Request

# How authors mark a cell that cannot occur or was not observed.
ABSENT_CELL = ["NA", "N/A", "n/a", "<NA>", "x", "X", "×"]
# How authors mark a diagonal that cannot occur, as in a table of moves.
_VOID = re.compile(r"[xX×*\\/]+|[-–—.…]+")


def without_rate_lines(block: Block) -> tuple[Block, list[Note]]:
    """Drop rows and columns of percentages: those with the sign, or with no label beside counts."""
    if max(block.fields.shape) > MOST_LINES:
        return block, []
    fewer = block.rows(_hold_no_rates(block.fields))
    fewer = fewer.only_columns(_hold_no_rates(fewer.fields.T))
    return fewer, [RATES_REMOVED] if fewer.fields.size < block.fields.size else []


def _hold_no_rates(lines: Texts) -> Bools:
    flat, texts = pd.factorize(lines[1:, 1:].ravel())
    codes, has_label = flat.reshape(lines[1:, 1:].shape), lines[1:, 0] != ""
    is_rate = np.array([RATE.fullmatch(text) is not None for text in texts])[codes]
    is_fraction = np.array([is_number(text) and not is_whole(text) for text in texts])[codes]
    is_empty = np.array([text in EMPTY_CELL for text in texts])[codes]
    hold_rates = (is_rate | is_empty).all(axis=1) & is_rate.any(axis=1)
    if is_fraction.any() and not is_fraction[has_label].any():
        hold_rates |= ~has_label & (is_fraction | is_rate).any(axis=1)
    return np.append(True, ~hold_rates | hold_rates.all())


def read_cells(
    cells: Block, request: Request, diagonal: Sequence[tuple[int, int]], is_total: Bools
) -> tuple[Numbers, Bools, list[Note]]:
    """The numbers, with NaN for empty cells, and which of those are marked as absent.

    `is_total` marks the cells that only check the others.
    """
    check_full_array(cells.fields.shape)
    cells.check_no_merged_numbers()
    fields = cells.fields.copy()
    is_absent = np.isin(fields, ABSENT_CELL) & ~is_total
    marks = [fields[place] for place in diagonal]
    if len(marks) > 1 and all(is_missing(x) or _VOID.fullmatch(x) for x in marks):
        is_absent[tuple(np.transpose(diagonal))] = [x not in EMPTY_CELL for x in marks]
        fields[tuple(np.transpose(diagonal))] = ""
    fields[is_absent] = ""
    is_absent &= not request.zeros
    fields[is_total] = ["" if x.startswith(UNCALCULATED) else x for x in fields[is_total]]
    if not request.zeros:
        _ask_about_lost_cells(replace(cells, fields=fields), is_total, request)
    codes, distinct = pd.factorize(fields.ravel())
    shown = np.flatnonzero([text not in EMPTY_CELL for text in distinct])
    texts = distinct[shown].tolist()
    check_calculated(texts)

    def place(index: int) -> str:
        row, column = np.unravel_index((codes == shown[index]).argmax(), fields.shape)
        return f"{cells.place(int(cells.lines[row]))}, column {cells.columns[column]}"

    def numbers(parts: list[str], mark: str | None = request.decimal) -> Numbers:
        values = np.full(len(distinct), np.nan)
        values[shown], mark = read_numbers(parts, place, cells.separator, mark)
        return Numbers(values[codes].reshape(fields.shape), mark)

    pairs = [PAIR.fullmatch(text) for text in texts]
    if not any(pairs):
        return numbers(texts), is_absent, []
    sides = [[pair[i] if pair else x for x, pair in zip(texts, pairs, strict=True)] for i in (1, 2)]
    whole = [side for side in sides if all(map(is_whole, side))]
    if len(whole) == 2:
        first, second = (numbers(side).values for side in sides)
        is_beside_shares = [_are_percentages(values, is_total) for values in (second, first)]
        whole = list(compress(sides, is_beside_shares))
        if np.array_equal(first, second, equal_nan=True):
            whole = whole[:1]
    if len(whole) != 1:
        index = next(index for index, pair in enumerate(pairs) if pair)
        raise InputError(
            f"{texts[index]!r} in {place(index)} has two numbers, and either could be the count. "
            "Keep only the counts."
        )
    # Among whole numbers, a mark can only part thousands.
    counts = numbers([re.sub(r"[.,]", "", text) for text in whole[0]], ".")
    return Numbers(counts.values, None), is_absent, [RATES_REMOVED]


def _ask_about_lost_cells(cells: Block, is_total: Bools, request: Request) -> None:
    """A blank between separators is 0, and so is a dash. Totals show whether other cells are."""
    has_both_totals = is_total.all(axis=0).any() and is_total.all(axis=1).any()
    if has_both_totals and EMPTY_CELL.isdisjoint(cells.fields[is_total]):
        return
    remedy = f"Write its count or, if such cells are 0, give {arg('zeros=True')}."
    if cells.separator is not None and (is_short := cells.lengths < cells.columns[-1]).any():
        line = cells.place(int(cells.lines[is_short][0])).capitalize()
        request.ask(f"{line} is shorter than the table, so a cell may have been lost. {remedy}")
    if len(marked := np.argwhere((cells.fields == ".") & ~is_total)):
        row, column = marked[0]
        place = f"{cells.place(int(cells.lines[row]))}, column {cells.columns[column]}"
        request.ask(f"The '.' in {place} may be a count that was suppressed. {remedy}")


def _are_percentages(values: Floats, is_total: Bools) -> bool:
    """Whether the table, each column or each row adds up to 100, but for rounding."""
    inner = np.where(is_total, 0, np.nan_to_num(values))
    sums = [(inner.sum(axis), np.count_nonzero(inner, axis)) for axis in (None, 0, 1)]
    return any(np.all((np.abs(total - 100) <= terms / 2) | (total == 0)) for total, terms in sums)
