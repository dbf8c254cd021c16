"""Making a wide table fit a terminal or a printed page. Each format says what its width is."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from .blocks import Grid

# An estimate and its limits, or a statistic and its p-value.
_TWO_PARTS = re.compile(r"(.+?) (\(\S+, \S+\)†?|(?<=, )[\w' ]*p [=<≤] \S+)")


def made_to_fit(grid: Grid, fits: Callable[[Grid], bool]) -> list[Grid]:
    """The table as it is, or with intervals and p-values on a second line, or else in panels."""
    if fits(grid):
        return [grid]
    if fits(two_lines := _with_limits_below(grid)):
        return [two_lines]
    places = range(grid.labels, len(grid.header))
    if len(places) < 2 or not grid.labels:
        return [grid]
    for count in range(2, len(places) + 1):
        size = math.ceil(len(places) / count)
        panels = [
            _panel(grid, places[start : start + size]) for start in range(0, len(places), size)
        ]
        if all(map(fits, panels)):
            break
    return panels


def _with_limits_below(grid: Grid) -> Grid:
    rows = []
    for row in grid.rows:
        labels, cells = row[: grid.labels], row[grid.labels :]
        matches = [_TWO_PARTS.fullmatch(cell) for cell in cells]
        numbers = [match[1] if match else cell for match, cell in zip(matches, cells, strict=True)]
        rows.append([*labels, *numbers])
        if any(matches):
            rows.append([""] * grid.labels + [match[2] if match else "" for match in matches])
    return replace(grid, rows=rows)


def _panel(grid: Grid, places: range) -> Grid:
    columns = [*range(grid.labels), *places]
    header, *rows = ([row[place] for place in columns] for row in (grid.header, *grid.rows))
    return replace(grid, header=header, rows=rows)
