"""The numbers of a cross-table, without the percentages that stand among them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._notes import Note
from .._types import Bools, Floats
from ..tables.limits import check_full_array
from .fields import EMPTY_CELL, PAIR, RATE, UNCALCULATED, check_calculated, is_missing
from .headers import MOST_LINES, rates_note
from .numbers import NumberReader, is_number, is_whole
from .raw_rows import RawRows

# How authors mark a diagonal that cannot occur, as in a table of moves.
_VOID = re.compile(r"[xX×*\\/]+|[-–—.…]+")


def without_rate_lines(block: RawRows) -> tuple[RawRows, list[Note]]:
    """Drop rows and columns of percentages: those with the sign, or with no label beside counts."""
    if max(block.codes.shape) > MOST_LINES:
        return block, []
    is_rate = np.array([RATE.fullmatch(text) is not None for text in block.texts])
    is_part = np.array([is_number(text) and not is_whole(text) for text in block.texts])
    is_void = np.array([text in EMPTY_CELL for text in block.texts])

    def kept(codes: np.ndarray) -> Bools:
        cells, labelled = codes[1:, 1:], codes[1:, 0] > 0
        rates = (is_rate | is_void)[cells].all(axis=1) & is_rate[cells].any(axis=1)
        if not is_part[cells[labelled]].any() and is_part[cells[~labelled]].any():
            rates |= ~labelled & (is_part | is_rate)[cells].any(axis=1)
        return np.append(True, ~rates | rates.all())

    fewer = block.rows(kept(block.codes))
    fewer = fewer.only_columns(kept(fewer.codes.T))
    return fewer, [rates_note()] if fewer.codes.size < block.codes.size else []


def read_cells(
    cells: RawRows, decimal: str | None, diagonal: Sequence[tuple[int, int]], totals: Bools
) -> tuple[Floats, list[Note]]:
    """The numbers, with NaN for empty cells. `totals` marks those that only check the others."""
    check_full_array(cells.codes.shape)
    cells.check_no_merged_numbers()
    codes = cells.codes.copy()
    marks = [cells.texts[codes[place]] for place in diagonal]
    if len(marks) > 1 and all(is_missing(x) or _VOID.fullmatch(x) for x in marks):
        codes[tuple(np.transpose(diagonal))] = 0
    if cells.separator is None:
        unknown = np.array([text.startswith(UNCALCULATED) for text in cells.texts])
        codes[unknown[codes] & totals] = 0
    cells = replace(cells, codes=codes)
    used = np.flatnonzero(np.bincount(codes.ravel()))
    shown = [code for code in used.tolist() if cells.texts[code] not in EMPTY_CELL]
    texts = cells.texts[shown].tolist()
    check_calculated(texts)

    def place(index: int) -> str:
        row, column = np.argwhere(codes == shown[index])[0]
        return f"{cells.place(row)}, column {cells.columns[column]}"

    def numbers(own: list[str], mark: str | None = decimal) -> Floats:
        values = np.full(len(cells.texts), np.nan)
        values[shown] = NumberReader(cells.separator, mark).read(own, place)
        return values[codes]

    pairs = [PAIR.fullmatch(text) for text in texts]
    if not any(pairs):
        return numbers(texts), []
    sides = [[pair[i] if pair else x for x, pair in zip(texts, pairs, strict=True)] for i in (1, 2)]
    whole = [side for side in sides if all(map(is_whole, side))]
    if len(whole) == 2:
        first, second = (numbers(side) for side in sides)
        are_shares = [_are_percentages(x, totals) for x in (second, first)]
        whole = [side for side, is_count in zip(sides, are_shares, strict=True) if is_count]
        whole = whole[:1] if np.array_equal(first, second, equal_nan=True) else whole
    if len(whole) != 1:
        index = next(index for index, pair in enumerate(pairs) if pair)
        raise InputError(
            f"{texts[index]!r} in {place(index)} has two numbers, and either could be the count. "
            "Keep only the counts."
        )
    # Among whole numbers, a mark can only part thousands.
    return numbers([re.sub(r"[.,]", "", text) for text in whole[0]], "."), [rates_note()]


def _are_percentages(values: Floats, totals: Bools) -> bool:
    inner = np.where(totals, 0, np.nan_to_num(values))
    sums = [(inner.sum(axis), np.count_nonzero(inner, axis)) for axis in (None, 0, 1)]
    return any(np.all((np.abs(total - 100) <= terms / 2) | (total == 0)) for total, terms in sums)
