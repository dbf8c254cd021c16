"""Each measure at one setting, with the one estimate and interval that we recommend."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._notes import are_reliable
from ...inference.methods import Recommended
from ...inference.uncertainty import least_resamples
from ...measures.catalogue import MEASURES
from ...measures.declaration import Setting
from ...measures.intervals import ConfidenceInterval
from ...measures.rows import EstimateRow, Row
from ..differences import DifferenceRow
from ..families import Family
from ..findings import Findings
from ..intervals import with_intervals

SHIFT = MEASURES["net_shift"].setting({}, 2)


class Headline(NamedTuple):
    """One setting of one measure. Each row and difference that has a value has one interval."""

    setting: Setting
    rows: dict[str | None, EstimateRow]
    differences: list[DifferenceRow]

    @property
    def intervals(self) -> list[ConfidenceInterval]:
        return [
            x for row in (*self.rows.values(), *self.differences) for x in row.intervals.values()
        ]

    @property
    def name(self) -> str:
        return measure_name(self.setting)


def measure_name(setting: Setting) -> str:
    """Without the value of λ and its like, which a footnote gives."""
    name = setting.measure.name.replace("_", " ")
    pattern = setting.text([p for p in setting.measure.parameters if not p.continuous])
    return f"{name} ({pattern})" if pattern else name


def interval_in(row: Row) -> ConfidenceInterval | None:
    return next(iter(row.intervals.values()), None)


def value_in(row: Row) -> float:
    """An inversion interval goes with the median-unbiased estimate."""
    return row.estimate if row.median is None else row.median


def p_value_in(row: Row) -> float:
    """Holm's, where there are several comparisons."""
    (p_value,) = (row.holm_p_values or row.p_values).values()
    return p_value


def is_doubted(row: Row) -> bool:
    """An estimate's own notes may concern only Wald's interval. All of a difference's count."""
    if isinstance(row, DifferenceRow):
        return not are_reliable(row.notes)
    return not all(interval.reliable for interval in row.intervals.values())


def headline(
    findings: Findings, bare: Sequence[EstimateRow], families: Sequence[Family]
) -> Headline:
    """For some rows of one setting, with the differences of some families."""
    n_resamples = max(findings.options.n_resamples, least_resamples(findings.options.level))
    options = replace(findings.options, n_resamples=n_resamples, seed=findings.summary_seed)
    inversion = findings.inversion_for(bare[0].setting, n_resamples, options.seed)
    recommended = Recommended(n_resamples, options.seed, options.level, inversion)
    rows, differences = with_intervals(bare, options, families, [recommended])
    return Headline(bare[0].setting, {row.group: row for row in rows}, differences)
