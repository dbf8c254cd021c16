"""What can be said of one table without a measure: who moved, the tests, the one-sided pairs."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._errors import DataWarning, InputError
from .._quiet import ignoring
from .._types import Label, Record
from ..hypotheses.homogeneity import marginal_homogeneity_test
from ..hypotheses.pair_tests import PairTests
from ..hypotheses.reference import Reference
from ..hypotheses.result import HypothesisTest
from ..hypotheses.symmetry import symmetry_test
from ..inference.binomial import odds_limits
from ..inference.samples import sample_of
from ..inference.shares import share_limits
from ..inference.uncertainty import tail_of
from ..results.recipe import Recipe
from ..results.result import kept, rows_of
from ..results.row import Kind, Row, or_nan
from ..tables.absent import absent_cells
from ..tables.data import TableData
from ..tables.order import arranged, has_order
from ..tables.table import wrap

# Past this many cells, a test would take longer than all the rest.
MOST_TESTED_CELLS, MOST_EXACT_CELLS = 1_000_000, 10_000
FEW_FLOWS, MANY_FLOWS = 3, 10
# A table with more categories than this is known by its strongest pairs.
MOST_SHOWN_CATEGORIES, MOST_SHOWN_LINES = 15, 100
FALSE_DISCOVERY_RATE, MOST_DISCOVERIES = 0.05, 30


class Moves(NamedTuple):
    """How many went towards the first category, stayed, and went towards the last."""

    to_first: float
    stayed: float
    to_last: float


@dataclass(eq=False)
class Overview:
    """`n` is the sample size that the analysis uses. Each row is made when it is asked for."""

    name: str | None
    place: Record
    data: TableData
    n: int | None
    reference: Reference
    level: float
    is_alone: bool = False
    scope: str = "table"

    @property
    def are_counts(self) -> bool:
        adds_up = self.data.n == self.data.cells.sum()
        return not self.data.weighted and self.n == self.data.n and adds_up

    @cached_property
    def square(self) -> TableData | None:
        """The table with all its variables on one scale, if they have one."""
        try:
            square = arranged(self.data, "", square=True, ordered=False, two_way=False)
        except InputError:
            return None
        return _in_some_order(square) if square.shape == (2, 2) else square

    @property
    def is_two_by_two(self) -> bool:
        return self.square is not None and self.square.shape == (2, 2)

    @property
    def is_of_raters(self) -> bool:
        return self.square is not None and len(self.square.axes) > 2

    @property
    def has_moves(self) -> bool:
        if self.square is None or len(self.square.axes) != 2:
            return False
        is_absent = absent_cells(self.square)
        return (
            not is_absent.any() or is_absent.sum() == is_absent[:: self.square.shape[0] + 1].sum()
        )

    @cached_property
    def ends(self) -> tuple[Label, Label] | None:
        """The first and the last category, if their order is known."""
        if self.square is None or not self.has_moves:
            return None
        axis = self.square.axes[1]
        has_ends = len(axis) > 1 and has_order(axis, self.data.as_found)
        return (axis.levels[0], axis.levels[-1]) if has_ends else None

    def _row(self, kind: Kind, title: str, about: Record, **numbers: Any) -> Row:
        return Row(kind=kind, title=title, about=self.place | about, n=or_nan(self.n), **numbers)

    def _amount(self, part: float, prefix: str = "") -> Record:
        """Weights and proportions have only a share."""
        count = round(part) if self.are_counts else math.nan
        return {f"{prefix}count": count, f"{prefix}share": float(part / self.data.cells.sum())}

    @cached_property
    def counts(self) -> dict[str, Row]:
        """By quantity: who was dropped, and who moved."""
        rows = {}

        def add(quantity: str, title: str, amount: Record, recipe: Recipe | None = None) -> None:
            about = {"quantity": quantity}
            rows[quantity] = self._row("count", title, about, more=amount, recipe=recipe)

        recipe, is_whole = None, not absent_cells(self.data).any()
        if self.square and self.ends and self.are_counts and is_whole:
            recipe = Recipe("moves", [self.square if self.is_two_by_two else self.data], {})
        add("dropped", "Dropped for a missing value", {"count": self.data.dropped}, recipe)
        if self.square is None or not self.has_moves:
            return rows
        to_first, stayed, to_last = moves_of(self.square)
        if stayed or is_whole:
            add("stayed", "Stayed", self._amount(stayed), recipe)
        add("moved", "Moved", self._amount(to_first + to_last))
        if self.ends:
            first, last = self.ends
            add("moved_to_first", f"Moved towards {first}", self._amount(to_first), recipe)
            add("moved_to_last", f"Moved towards {last}", self._amount(to_last), recipe)
        return rows

    @kept
    def shares(self, place: int) -> list[Row]:
        """Of each category of one variable."""
        data = self.square or self.data
        axis, rows = data.axes[place], []
        if len(axis) > MOST_SHOWN_CATEGORIES or absent_cells(data).any():
            return []
        method = "beta" if data.is_survey else "exact"
        limits = share_limits(sample_of(data.linked, self.n), place, tail_of(self.level))
        for label, part, (low, high) in zip(axis.levels, data.margin(place), limits, strict=True):
            amount = self._amount(part)
            interval = {"method": method, "confidence_level": self.level, "low": low, "high": high}
            about = {"variable": axis.name, "category": str(label)}
            title = f"Share of {label} in {axis.name}"
            row = self._row("share", title, about, estimate=amount["share"], more=amount)
            rows.append(row if math.isnan(low) else replace(row, **interval))
        return rows

    @cached_property
    def scores(self) -> list[float] | None:
        """Of three or more variables on an ordered scale: its numbers, or else 1, 2 and so on."""
        if self.square is None or not self.is_of_raters:
            return None
        if not has_order(axis := self.square.axes[1], self.data.as_found):
            return None
        numbers = [x for x in axis.numbers if x is not None]
        is_numbered = len(numbers) == len(axis) and numbers == sorted(set(numbers))
        return numbers if is_numbered else [*map(float, range(1, len(axis) + 1))]

    @cached_property
    def means(self) -> list[Row]:
        """Each variable's mean score."""
        if self.square is None or self.scores is None:
            return []
        return [
            self._row(
                "mean",
                f"Mean score of {axis.name}",
                {"variable": axis.name},
                estimate=float(np.average(self.scores, weights=self.square.margin(place))),
            )
            for place, axis in enumerate(self.square.axes)
        ]

    @cached_property
    def odds(self) -> Row | None:
        """Of moving to the last of two categories against moving to the first.

        A survey has no exact limits.
        """
        if self.square is None or not self.is_two_by_two:
            return None
        down, _, up = np.array(moves_of(self.square))
        if down + up == 0:
            return None
        row = self._row("odds", "Matched odds", {}, estimate=float(up / down) if down else math.inf)
        if self.data.is_survey or not self.are_counts:
            return row
        low, high = map(float, odds_limits(np.rint(up), np.rint(down), tail_of(self.level)))
        return replace(row, method="exact", confidence_level=self.level, low=low, high=high)

    @cached_property
    def tests(self) -> dict[str, Row]:
        """Every test that suits the table."""
        square, has_its_size = self.square, self.n is not None and self.n == self.data.n
        if square is None or not (has_its_size or self.data.is_survey):
            return {}
        if len(square.cells) > MOST_TESTED_CELLS:
            return {}
        table, rows = wrap(square), {}
        is_textbook = self.reference.distribution == "asymptotic"

        def add(name: str, test: Callable[..., HypothesisTest], **options: object) -> None:
            (row,) = rows_of(test(table, **self.reference.options, **options))
            rows[name] = row.placed(**self.place, scope=self.scope)

        with ignoring(DataWarning):
            with suppress(InputError):
                # For two categories it is the test of margins again.
                if self.scores and len(self.scores) > 2:
                    add("means", marginal_homogeneity_test, scores=self.scores)
            with suppress(InputError):
                add("symmetry", symmetry_test)
                # Beside the textbook's p-value stands one that holds.
                if is_textbook and len(square.cells) <= MOST_EXACT_CELLS:
                    add("exact", symmetry_test, method="exact")
                if self.is_two_by_two:
                    add("mid_p", symmetry_test, method="mid_p")
            with suppress(InputError):
                # For 2×2 it is the test of symmetry again.
                if not self.is_two_by_two:
                    add("margins", marginal_homogeneity_test)
                if is_textbook and self.is_of_raters and square.shape[0] > 2:
                    add("bhapkar", marginal_homogeneity_test, method="bhapkar")
        return rows

    @cached_property
    def _pair_tests(self) -> PairTests | None:
        is_tested = self.has_moves and "symmetry" in self.tests
        return PairTests(self.square) if self.square and is_tested else None

    @cached_property
    def discoveries(self) -> Row | None:
        """How many pairs of a large table are one-sided, by Benjamini and Hochberg's rule."""
        if (pairs := self._pair_tests) is None or pairs.data.shape[0] <= MOST_SHOWN_CATEGORIES:
            return None
        count = int((pairs.p_values[2] <= FALSE_DISCOVERY_RATE).sum())
        title = f"One-sided pairs, at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}"
        return self._row("count", title, {"quantity": "one_sided_pairs"}, more={"count": count})

    @cached_property
    def flows(self) -> list[Row]:
        """The pairs of mirrored cells with the strongest evidence of asymmetry, the larger first.

        Holm's p-value is over all the pairs with data.
        """
        if (pairs := self._pair_tests) is None:
            return []
        count = FEW_FLOWS
        if self.is_alone and self.discoveries:
            count = max(MANY_FLOWS, min(self.discoveries.more["count"], MOST_DISCOVERIES))
        (rows, columns), flows = (axis.levels for axis in pairs.data.axes), []
        for place in pairs.strongest(count).tolist():
            (i, j), (a, b) = pairs.places(np.array(place)), (side[place] for side in pairs.sides)
            if a == b:
                continue
            source, target = (rows[i], columns[j]) if a > b else (rows[j], columns[i])
            p_value, holm, _ = pairs.p_values[:, place].tolist()
            flow = self._row(
                "pair",
                f"{source} → {target}",
                {"from": str(source), "to": str(target)},
                p_value=p_value,
                adjusted_p_value=holm,
                more=self._amount(max(a, b)) | self._amount(min(a, b), "mirror_"),
            )
            flows.append(flow)
        return flows

    @property
    def descriptions(self) -> list[Row]:
        """The rows that need no test."""
        return [*self.counts.values(), *([self.odds] if self.odds else [])]

    @property
    def of_pairs(self) -> list[Row]:
        return [*([self.discoveries] if self.discoveries else []), *self.flows]

    @property
    def is_printable(self) -> bool:
        """Whether a report can show every cell, with the last variable across."""
        *down, across = self.data.shape
        return across <= MOST_SHOWN_CATEGORIES and math.prod(down) <= MOST_SHOWN_LINES

    @cached_property
    def cells(self) -> list[Row]:
        if not self.is_printable:
            return []
        table = wrap(self.data)
        amounts = zip(product(*table.levels), table.to_array().ravel().tolist(), strict=True)
        return [
            self._row("cell", ", ".join(map(str, labels)), {}, more={"count": amount})
            for labels, amount in amounts
        ]


def moves_of(square: TableData) -> Moves:
    cells = square.array
    return Moves(np.tril(cells, -1).sum(), cells.trace(), np.triu(cells, 1).sum())


def _in_some_order(square: TableData) -> TableData:
    """Of two nominal categories too, the summary gives the share of the last, and names it."""
    if not square.axes[1].nominal:
        return square
    axes = tuple(replace(axis, nominal=False) for axis in square.axes)
    # Its file, read with the same options, would not give this table.
    return replace(square, axes=axes, origin=None)
