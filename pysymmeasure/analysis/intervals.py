"""The intervals of an analysis, and the differences between its groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from .._errors import InputError, NotApplicableError
from .._notes import Note, listing
from .._optional import with_progress
from .._wording import arg
from ..inference.inversion import Inversion, is_conditional
from ..inference.methods import WALD, method_named
from ..inference.uncertainty import Method
from ..measures.declaration import Setting
from ..measures.estimate import MeasureEstimate
from ..measures.layout import varying
from ..measures.rows import EstimateRow
from .differences import DifferenceRow, with_holm
from .families import Family

INVERSION_LIMIT = 225


@dataclass(frozen=True)
class IntervalOptions:
    """Inversion is left out for a table of more than `inversion_limit` cells.

    Where it conditions on the pairs' totals it is fast, and only a limit below the default applies.
    """

    names: Sequence[str]
    level: float
    n_resamples: int
    seed: int
    inversion_limit: int

    def methods(self) -> list[Method]:
        return [method_named(name, self.level, self.n_resamples, self.seed) for name in self.names]

    def refusal(self, estimate: MeasureEstimate, method: Method) -> str | None:
        """Why a method is left out, if it is."""
        try:
            method.check(estimate)
        except NotApplicableError as error:
            return str(error)
        if method.name != Inversion.name:
            return None
        exempt = self.inversion_limit >= INVERSION_LIMIT and is_conditional(estimate)
        if not exempt and (cells := len(estimate.reduced.sample.cells)) > self.inversion_limit:
            return (
                "The inversion interval is left out for the measures for which it is slow, past "
                f"{self.inversion_limit:,} cells, and the table has {cells:,}. That limit is "
                f"{arg('inversion_limit')}."
            )
        return None


def with_intervals(
    bare: Sequence[EstimateRow], options: IntervalOptions, families: Sequence[Family]
) -> tuple[list[EstimateRow], list[DifferenceRow], list[Note]]:
    """Return the rows with their intervals, the differences, and the notes on both."""
    defined, methods = [row for row in bare if row.defined], options.methods()
    refusals = {(r, m.name): options.refusal(r.origin, m) for r in defined for m in methods}
    reasons = list(refusals.values())
    if reasons and all(reasons):
        raise InputError(str(reasons[0]))
    notes = [Note("interval_left_out", reason) for reason in dict.fromkeys(reasons) if reason]
    notes += _family_notes(families)
    pairs = {pair: i for i, pair in enumerate(x for own in families for x in own.comparisons)}

    by_setting: dict[Setting, dict[str | None, EstimateRow]] = {}
    for row in defined:
        by_setting.setdefault(row.setting, {})[row.group] = row
    finished, differences = {}, []
    for rows in with_progress(by_setting.values(), "measure"):
        # New ones, so that what inversion has solved for the last setting is let go.
        methods = options.methods()
        usable = {g: [m for m in methods if not refusals[r, m.name]] for g, r in rows.items()}
        for group, row in rows.items():
            finished[row] = EstimateRow.of(row.origin, usable[group], options.level, group)
        for family in families:
            found = []
            for a, b in (pair for pair in family.comparisons if rows.keys() >= set(pair)):
                shared = [method for method in usable[a] if method in usable[b]] or [WALD]
                origins = rows[a].origin, rows[b].origin
                found.append(DifferenceRow.of(*origins, shared, options.level, (a, b)))
            differences += with_holm(found)
    order = [*dict.fromkeys(row.setting.measure.name for row in bare)]
    differences.sort(key=lambda row: (pairs[row.groups], order.index(row.setting.measure.name)))
    notes += _ranking_notes(differences)
    if pairs and (lacking := {row.setting.measure.name: 0 for row in bare if not row.defined}):
        message = f"A group with no value has no differences. That happens for {listing(lacking)}."
        notes.append(Note("undefined", message))
    return [finished.get(row, row) for row in bare], differences, notes


def _family_notes(families: Sequence[Family]) -> Iterator[Note]:
    if several := [family for family in families if len(family.comparisons) > 1]:
        message = "The intervals are not adjusted for multiple comparisons. Holm's p-values are, "
        message += (
            "for each measure, within one pair or group."
            if several[0].within
            else "for each measure."
        )
        yield Note("several_comparisons", message)


def _ranking_notes(differences: Sequence[DifferenceRow]) -> Iterator[Note]:
    for ((first, second), measure), same in groupby(
        differences, key=lambda row: (row.groups, row.setting.measure.name)
    ):
        rows = list(same)
        apart = varying(rows)
        above, below = (
            listing(row.setting.text(apart) for row in rows if sign * row.estimate > 1e-12)
            for sign in (1, -1)
        )
        if above and below and all(p.continuous for p in apart):
            symbol = ", ".join(p.symbol for p in apart)
            message = (
                f"The ranking by {measure} changes with {symbol}: {first!r} has the larger "
                f"estimate at {symbol} = {above}, and {second!r} at {symbol} = {below}. Do not "
                f"rank them by one {symbol}."
            )
            yield Note("ranking_changes", message)
