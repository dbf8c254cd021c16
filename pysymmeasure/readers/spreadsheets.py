"""Choosing a sheet of an Excel workbook, and reading its fields."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from .._arguments import one_of
from .._notes import Note, counted, listing, quoted
from .._wording import arg
from ..tables.labels import tidy
from .raw_rows import Merge, RawRows, collect_rows

Row = tuple[int, list[str]]


@dataclass
class Sheet:
    """`read` yields the numbered rows. The other fields are known once it has ended."""

    read: Callable[["Sheet"], Iterator[Row]]
    is_hidden: bool
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def rows(self) -> Iterator[Row]:
        return self.read(self)


def fields_of(cells: Iterable[tuple[int, Any]]) -> list[str]:
    """A row's texts, from its values and their column numbers."""
    texts = {column: str(label) for column, value in cells if (label := tidy(value)) is not None}
    return [texts.get(column, "") for column in range(1, max(texts, default=0) + 1)]


def read_sheet(
    sheets: dict[str, Sheet], choice: str | int | None
) -> tuple[RawRows, str, list[Note]]:
    """The fields of one sheet: by name, by number from 1, or the first visible one with a table."""
    names, notes = list(sheets), []
    if choice is None:
        filled = [name for name in names if any(row for _, row in sheets[name].rows())] or names
        visible = [name for name in filled if not sheets[name].is_hidden] or filled
        # A sheet of a single column is more likely a cover sheet than the table.
        name = next((name for name in visible if _has_columns(sheets[name])), visible[0])
        if len(filled) > 1:
            others = quoted(other for other in filled if other != name)
            message = f"Read the sheet {name!r}. For {others}, give {arg('sheet')}."
            notes.append(Note("other_sheets", message))
    elif (label := str(tidy(choice))) not in names and label in map(str, range(1, len(names) + 1)):
        name = names[int(label) - 1]
    else:
        name = one_of(choice if choice in names else label, "sheet", names)
    sheet = sheets[name]
    raw = collect_rows(sheet.rows(), None)
    notes += _hidden(raw, sheet)
    return replace(raw, merges=tuple(sheet.merges)), f"Excel, sheet {name!r}", notes


def _has_columns(sheet: Sheet) -> bool:
    filled = (row for _, row in sheet.rows() if row)
    return any(sum(map(bool, row)) > 1 for row in islice(filled, 1000))


def _hidden(raw: RawRows, sheet: Sheet) -> Iterator[Note]:
    sides = {
        "row": sheet.hidden_rows & set(raw.lines.tolist()),
        "column": sheet.hidden_columns & set(raw.columns[raw.codes.any(axis=0)].tolist()),
    }
    for side, numbers in sides.items():
        if numbers:
            message = (
                f"The sheet has {counted(len(numbers), f'hidden {side}')} "
                f"({listing(sorted(numbers))}), "
                f"read like the others. To leave any out, give {arg(f'skip_{side}s')}."
            )
            yield Note("hidden_cells", message)
