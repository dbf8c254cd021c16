"""Telling a cross-table from rows of records, and labels from counts."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .._errors import InputError
from .._notes import quoted
from .._wording import arg
from ..tables.count_columns import COUNT_NAME
from ..tables.identifiers import has_id_name
from ..tables.labels import as_number, is_range, loose_key
from ..tables.limits import NEARLY_ALL
from ..tables.totals import is_total_label
from .block import Block
from .fields import EMPTY_CELL, are_row_numbers, is_cell, is_missing
from .numbers import is_number
from .request import NO_HEADER, Request
from .start import are_among, are_usual_names

# A cross-table may have this many rows whatever its width. A list of subjects rarely has so few.
FEW_ROWS = 12
SAMPLE = 200
# Not all: a cross-table with a typing error should be told of that error.
LEAST_SHARE_OF_NUMBERS = 0.6
_FOOTNOTE = re.compile(r"[*†‡§¶⁰¹²³⁴-⁹ᵃᵇᶜᵈ]+$")


def asks_for_records(block: Block, request: Request) -> bool:
    """Whether the options, or the columns that they name, settle that the rows are records."""
    if request.layout is not None:
        return request.layout in ("cells", "subjects")
    names = set(request.names)
    if request.for_records or not names or not are_among(names, block.row(0)):
        return bool(request.for_records)
    # A cross-table's categories may be called what its variables are called.
    labels = block.column(0)[1:]
    are_labels = any(are_among([name], labels) for name in names)
    return not (are_labels and len(set(labels)) == len(labels) and _holds_numbers(block))


def detect_layout(block: Block, header_row: int | None) -> str:
    """Return "table", "matrix" or "records"."""
    header, labels = block.row(0), block.column(0)[1:]
    corner, across = header[0], header[1:]
    if not labels and not is_number(corner):
        return "records"
    if across and labels and not _holds_numbers(block):
        return "records"
    rows_start_with_numbers = all(is_number(text) or _is_void(text) for text in set(labels))
    if rows_start_with_numbers and _is_bare(header):
        if header_row:
            return "records" if _is_long(len(block), block.width) else "table"
        return _bare_numbers(block, header_row)
    if not across:
        return "records"
    if header_row == NO_HEADER:
        return "table" if len({corner, *labels}) > len(labels) else "records"
    if rows_start_with_numbers and all(map(is_number, across)) and not header_row:
        _check_scales(across, labels)
    named = list(filter(None, labels))
    shared = {loose_key(x) for x in across if x and not is_total_label(x)} & set(
        map(loose_key, set(named))
    )
    if _names_subjects(corner, labels) or (
        not corner
        and _is_long(len(labels), block.width)
        and are_row_numbers(labels[:SAMPLE])
        and header_row
    ):
        return "records"
    are_distinct = len(set(named)) == len(named)
    if shared and (are_distinct or not corner or (len(shared) > 1 and not rows_start_with_numbers)):
        return "table"
    ends_in_counts = COUNT_NAME.fullmatch(header[-1]) and len(across) > 1 and not shared
    if ends_in_counts and (corner or rows_start_with_numbers) and block.width + 1 < 2 * len(block):
        return "records"
    if all(map(is_cell, across)):
        return _under_numbers(header, labels, header_row)
    if has_only_column_labels(block) and not has_id_name(corner):
        if not header_row and (are_usual_names(header) or (len(labels) > 2 and _is_scale(labels))):
            raise _table_or_subjects()
        return "table"
    if len(set(labels)) < NEARLY_ALL * len(labels) or has_id_name(corner):
        return "records"
    return _distinct_rows(header, labels)


def _is_void(text: str) -> bool:
    return text in EMPTY_CELL or is_missing(text) or text in ("x", "X")


def _is_long(rows: int, columns: int) -> bool:
    return rows > max(FEW_ROWS, 2 * columns)


def _names_subjects(corner: str, labels: list[str]) -> bool:
    """Columns can be named by numbers, such as weeks, that are also among the IDs."""
    return has_id_name(corner) and len(labels) > FEW_ROWS and all(map(is_number, labels[:FEW_ROWS]))


def _is_bare(header: list[str]) -> bool:
    """Whether the first row is all numbers. A matrix may start with NA, but not a blank."""
    first, *rest = header
    starts = is_number(first) or (first != "" and is_missing(first) and bool(rest))
    return starts and all(is_number(text) or not text for text in rest)


def _holds_numbers(block: Block) -> bool:
    uses = Counter(block.fields[1:SAMPLE, 1:SAMPLE].flat)
    shown = {text: count for text, count in uses.items() if not _is_void(text)}
    numbers = sum(count for text, count in shown.items() if is_cell(_FOOTNOTE.sub("", text)))
    return numbers > LEAST_SHARE_OF_NUMBERS * sum(shown.values())


def has_only_column_labels(block: Block) -> bool:
    """Whether a header of labels stands over a square of numbers, none of which are labels."""
    header, first_column = block.row(0), block.column(0)[1:]
    is_square = len(first_column) == len(header) or (_has_rule(block) and _is_scale(header))
    if not (is_square and all(header) and all(map(is_number, first_column))):
        return False
    if _is_scale(header):
        return True
    corner, across = header[0], header[1:]
    # A word over the first column, and numbers over the others, is the name of a variable.
    has_corner = not (is_number(corner) or is_range(corner)) and is_number(across[0])
    are_labels = len(set(first_column)) == len(first_column) and (
        _rises(first_column) or len(set(across) & set(first_column)) >= len(across) / 2
    )
    return not (set(across) <= set(first_column) or (has_corner and are_labels))


def _has_rule(block: Block) -> bool:
    """Markdown's rule under a header counts as a blank line."""
    return len(block) > 2 and block.follows_blank(1) and not block.follows_blank(2)


def _bare_numbers(block: Block, header_row: int | None) -> str:
    header, first_column = block.row(0), block.column(0)[1:]
    rows, width = block.fields.shape
    across = header[1:]
    if rows == width:
        has_labels = across == first_column and (
            _is_scale(across) or (width > 3 and _rises(across))
        )
    else:
        has_labels = (
            _rises(across) and _rises(first_column) and bool(set(across) & set(first_column))
        )
    has_header = (rows == width + 1 or _has_rule(block)) and _is_scale(header)
    if header_row is None and (has_labels or has_header):
        raise InputError(
            "The first row counts upwards, so it may hold labels and not counts. Give "
            f"{arg('layout')}: 'table' if it holds labels, or 'matrix' if every number is a count."
        )
    if width == rows + 1 and _is_scale(block.column(0)):
        raise InputError(
            f"The first column counts upwards, so it may hold labels. If so, give {arg('layout')} "
            f"'table' and {arg('header_row')} 'none'. If every number is a count, give "
            f"{arg('layout')} 'matrix'."
        )
    sizes = [len(set(column)) for column in block.fields.T[:2]]
    is_outlined = first_column.count("") >= rows / 2
    has_every_pair = max(sizes) < rows and rows == math.prod(sizes)
    lists_cells = width == 3 and rows > 3 and (is_outlined or has_every_pair)
    if lists_cells or _is_long(rows, width):
        raise InputError(
            f"The file has rows of {width} numbers and no header. Give {arg('layout')}: "
            "'subjects' for one row per subject, 'cells' if the last column holds counts, or "
            "'matrix' for a cross-table."
        )
    return "matrix"


def _check_scales(across: list[str], down: list[str]) -> None:
    """Numbers under a corner that is none may be a matrix whose first cell is blank or mistyped."""
    across_numbers, down_numbers = (
        [x for x in side if as_number(x) is not None] for side in (across, down)
    )
    are_rising = all(len(side) < 2 or _rises(side) for side in (across_numbers, down_numbers))
    shared = len(set(map(as_number, across_numbers)) & set(map(as_number, down_numbers)))
    is_square = len(across_numbers) == len(down_numbers)
    if is_square and not are_rising and shared < max(len(down_numbers) - 1, 2):
        raise InputError(
            f"The labels {quoted(across)} and {quoted(down)} look like counts. Give "
            f"{arg('layout')}: 'table' if they are labels, or 'matrix' if every number is a count."
        )


def _under_numbers(header: list[str], labels: list[str], header_row: int | None) -> str:
    """Rows with names, under numbers that are none of those names."""
    across = header[1:]
    are_labels = _is_scale(across) or _is_scale(across[::-1]) or are_row_numbers(across)
    are_labels |= (len(across) == 1 or _rises(across)) and len(labels) > 1
    makes_square = len(across) == len(labels) + 1 and not are_row_numbers(across)
    if header_row or not header[0] or (are_labels and not makes_square):
        return "table"
    raise InputError(
        f"The labels of the columns, {quoted(across)}, look like counts. If they are counts, "
        f"give {arg('header_row')} 'none'. If they are labels, give {arg('layout')} 'table'."
    )


def _distinct_rows(header: list[str], labels: list[str]) -> str:
    """Rows with a name each, and numbers under labels that share nothing with those names."""
    are_numbered, is_long = are_row_numbers(labels[:SAMPLE]), _is_long(len(labels), len(header))
    if is_long and (are_numbered or not header[0] or len(set(labels)) < len(labels)):
        return "records"
    are_named_numbers = bool(header[0]) and all(map(is_number, labels))
    is_square = len(labels) == len(header) - 1
    if are_usual_names(header[1:]) and are_numbered and len(labels) < 3:
        raise _table_or_subjects()
    if is_square or not (is_long or are_numbered or are_named_numbers):
        return "table"
    raise _table_or_subjects()


def _table_or_subjects() -> InputError:
    return InputError(
        f"The file may be a cross-table or have one row per subject. Give {arg('layout')}: 'table' "
        f"or 'subjects'. Naming the columns in {arg('variables')} also settles it."
    )


def _steps(texts: Sequence[str]) -> list[float]:
    """From each number to the next. There are none unless all are numbers."""
    numbers = [number for number in map(as_number, texts) if number is not None]
    return [b - a for a, b in pairwise(numbers)] if len(numbers) == len(texts) else []


def _rises(texts: Sequence[str]) -> bool:
    return min(_steps(texts), default=0) > 0


def _is_scale(texts: Sequence[str]) -> bool:
    """Whether numbers rise as codes do: 0, 1 or 1, 2, or evenly for three and more."""
    if len(texts) == 2:
        return [*map(as_number, texts)] in ([0, 1], [1, 2])
    return _rises(texts) and len(set(_steps(texts))) == 1
