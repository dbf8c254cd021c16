"""Tests of a measure that span several tables: of equality, and of arms by visits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._types import Record
from ..hypotheses.result import HypothesisTest
from ..measures.estimate import MeasureEstimate
from ..measures.rows import Intervals, point_row
from ..results.result import rows_of
from ..results.row import Kind, Row
from .design import Design
from .families import Family
from .joint import JointEstimates, JointMethod
from .parts import Name, Pair

# A test that all are equal is left out for more tables than this.
MOST_EQUAL = 50
# One measure at one setting, in each table in which it has a value.
Estimates = Mapping[Name, MeasureEstimate]


def equalities_of(
    families: Sequence[Family], estimates: Estimates, intervals: Intervals, method: JointMethod
) -> Iterator[Row]:
    """That the measure is the same in all the tables of a family of three or more."""
    for family in families:
        if 2 < len(family.members) <= MOST_EQUAL and estimates.keys() >= set(family.members):
            joint = JointEstimates(
                {str(name): estimates[name] for name in family.members}, intervals
            )
            about = {"between": family.between, "within": family.within}
            yield _of_measure(joint.equality_test(method=method), "equality", about, estimates)


def interactions_of(
    design: Design, estimates: Estimates, intervals: Intervals, method: JointMethod
) -> Iterator[Row]:
    """That the arms' differences are the same at every visit at which each arm has a value."""
    if not design.is_of_visits or design.is_crossed:
        return
    by_within: dict[Name, dict[Pair | None, dict[Name, Name]]] = {}
    for name in estimates:
        part = design.parts[name]
        by_within.setdefault(part.within, {}).setdefault(part.pair, {})[part.arm] = name
    for within, by_visit in by_within.items():
        arms = list(dict.fromkeys(arm for by_arm in by_visit.values() for arm in by_arm))
        visits = [by_arm for by_arm in by_visit.values() if len(by_arm) == len(arms)]
        if len(arms) > 1 and len(visits) > 1:
            names = [visit[arm] for visit in visits for arm in arms]
            between_visits, between_arms = (np.diff(np.eye(len(x)), axis=0) for x in (visits, arms))
            joint = JointEstimates({str(name): estimates[name] for name in names}, intervals)
            test = joint.test(np.kron(between_visits, between_arms), method=method)
            about = {"within": within, "hypothesis": "no_interaction"}
            yield _of_measure(test, "interaction", about, estimates)


def _of_measure(test: HypothesisTest, kind: Kind, about: Record, estimates: Estimates) -> Row:
    (row,), measure = rows_of(test), point_row(next(iter(estimates.values())))
    return replace(
        row,
        kind=kind,
        title=f"{kind} of {measure.title}",
        about=row.about | about | {"measure": measure.about["measure"]},
        parameters=measure.parameters,
    )
