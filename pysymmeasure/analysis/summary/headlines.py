"""Each measure at one setting, with the one estimate and interval that we recommend."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ..._errors import NotApplicableError
from ...inference.inversion import Inversion
from ...inference.methods import BEST_FIRST, WALD
from ...inference.wald import NOT_NORMAL
from ...measures.catalogue import MEASURES
from ...measures.declaration import Setting
from ...measures.estimate import estimated
from ...measures.intervals import ConfidenceInterval, is_unreliable
from ...measures.layout import leading
from ...measures.rows import EstimateRow, Row
from ...tables.table import data_of
from ..differences import DifferenceRow
from ..findings import Findings
from ..intervals import with_intervals
from .overview import is_merely_sorted

SHIFT = MEASURES["net_shift"].setting({}, 2)


class Headline(NamedTuple):
    """One setting of one measure, by one method in every table."""

    setting: Setting
    method: str
    rows: dict[str | None, EstimateRow]
    differences: list[DifferenceRow]

    def interval(self, row: Row) -> ConfidenceInterval | None:
        return row.intervals.get(self.method) or next(iter(row.best_first), None)

    def value(self, row: Row) -> float:
        """The net shift has no bias to remove, and must agree with the counts of moves."""
        interval = self.interval(row)
        median = interval.median_unbiased_estimate if interval else None
        return row.estimate if median is None or self.setting == SHIFT else median

    def p_value(self, row: Row) -> float:
        """Holm's, where there are several comparisons."""
        interval = self.interval(row)
        assert interval is not None
        return row.holm_p_values.get(interval.method, row.p_values[interval.method])

    def is_doubted(self, row: Row) -> bool:
        interval = self.interval(row)
        if interval is None:
            return False
        return is_unreliable(interval) or any(note.code in NOT_NORMAL for note in interval.notes)


def headlines(findings: Findings, seed: int, *, may_resample: bool) -> list[Headline]:
    """The net shift comes first. With `may_resample`, inversion is added where Wald is in doubt."""
    settings: dict[Setting, None] = {}
    for rows in findings.by_part.values():
        for _, same in groupby(rows, key=lambda row: row.setting.measure.name):
            settings |= dict.fromkeys(row.setting for row in leading(list(same)))
    found = []
    for setting in dict.fromkeys([SHIFT, *settings]):
        rows = [row for row in findings.rows if row.setting == setting]
        differences = [row for row in findings.differences if row.setting == setting]
        names = list(findings.options.names)
        if is_new := not rows:
            rows = _shifts(findings)
        is_normal = not any(note.code in NOT_NORMAL for row in rows for note in row.notes)
        if is_new and is_normal:
            names = [WALD.name]
        if is_upgraded := may_resample and not is_normal:
            names = [WALD.name, Inversion.name]
        if rows and (is_new or is_upgraded):
            options = replace(
                findings.options, names=[*dict.fromkeys([*names, WALD.name])], seed=seed
            )
            rows, differences, _ = with_intervals(rows, options, findings.families)
        if rows:
            method = _recommended(rows, is_normal)
            found.append(Headline(setting, method, {row.group: row for row in rows}, differences))
    return found


def _shifts(findings: Findings) -> list[EstimateRow]:
    rows = []
    for name, part in findings.parts.items():
        if is_merely_sorted(data_of(part.table)):
            continue
        try:
            estimate = estimated(SHIFT, data_of(part.table), findings.n)
        except NotApplicableError:
            continue
        rows.append(EstimateRow.of(estimate, (), group=name))
    return rows


def _recommended(rows: Sequence[EstimateRow], is_normal: bool) -> str:
    offered = {method for row in rows for method in row.intervals}
    return next((x for x in (*[WALD.name] * is_normal, *BEST_FIRST) if x in offered), WALD.name)
