"""The rows of an analysis. Each is made once, when a report first needs it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from .._errors import NotApplicableError
from .._notes import Note
from .._optional import with_progress
from ..inference.methods import WALD
from ..measures.declaration import Setting
from ..measures.estimate import MeasureEstimate
from ..measures.rows import Intervals
from ..models.catalogue import DEFAULT_MODELS
from ..models.declaration import Model, at_each_order
from ..models.fitting import fit_of
from ..models.result import ModelFit
from ..results.result import kept, rows_of
from ..results.row import Row
from .across_tables import Estimates, Raters, equalities_of, interactions_of, raters_of
from .design import Design
from .families import Family
from .holm import with_holm
from .joint import JointMethod
from .overview import Overview
from .parts import Name
from .selection import LeftOut

# Only so many tables are tested and described.
MOST_TABLES = 2000


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """Tables are known by their names. `fitted` has those that get fits.

    `asked_measures` and `chosen_models` are empty for the default ones.
    """

    design: Design
    overviews: Mapping[Name, Overview]
    families: Sequence[Family]
    estimates: Mapping[Name, Sequence[MeasureEstimate]]
    intervals: Intervals
    left_out: Sequence[LeftOut]
    notes: tuple[Note, ...]
    fitted: Sequence[Name]
    chosen_models: Sequence[Model]
    asked_measures: Sequence[str]
    has_reference: bool

    @property
    def seed(self) -> int:
        return self.tables[0].reference.seed

    @cached_property
    def by_setting(self) -> dict[Setting, dict[Name, MeasureEstimate]]:
        by_setting: dict[Setting, dict[Name, MeasureEstimate]] = {}
        for name, estimates in self.estimates.items():
            for estimate in estimates:
                by_setting.setdefault(estimate.setting, {})[name] = estimate
        return by_setting

    @kept
    def defined(self, setting: Setting) -> Estimates:
        return {name: x for name, x in self.by_setting[setting].items() if not math.isnan(x.value)}

    @cached_property
    def tables(self) -> list[Overview]:
        """Those that are described."""
        return list(islice(self.overviews.values(), MOST_TABLES))

    @cached_property
    def tested(self) -> list[Overview]:
        """The tables that get tests of their own. Of arms, the question is their difference."""
        design = self.design
        has_arms = len(design.arms) > 1 and bool(design.within or design.is_of_visits)
        return [] if design.is_of_raters or has_arms else self.tables

    @cached_property
    def raters(self) -> list[Raters]:
        """For each group, if the variables are three or more raters."""
        design, asked, level = self.design, self.tables[0].reference, self.intervals.level
        if design.is_of_raters:
            groups = dict.fromkeys(design.parts[table.name].group for table in self.tables)
            return [raters_of(design, group, None, asked, level) for group in groups]
        tables = [] if design.is_long else [x for x in self.tables if x.is_of_raters]
        return [raters_of(design, table.name, table, asked, level) for table in tables]

    @cached_property
    def tests(self) -> list[Row]:
        tables = dict.fromkeys([*self.tested, *(raters.overall for raters in self.raters)])
        of_pairs = [row for raters in self.raters for row in raters.pairs.values()]
        return [*(row for table in tables for row in table.tests.values()), *of_pairs]

    @cached_property
    def _solving(self) -> dict[Setting, Intervals]:
        return {}

    def _intervals_for(self, setting: Setting) -> Intervals:
        """Each setting has methods of its own, so that what they have solved can be let go."""
        return self._solving.setdefault(setting, replace(self.intervals))

    @kept
    def measures(self, setting: Setting, name: Name) -> list[Row]:
        """One estimate, with a row for each interval."""
        rows = self._intervals_for(setting).rows(self.by_setting[setting][name])
        return [row.placed(**self.overviews[name].place) for row in rows]

    @kept
    def components(self, setting: Setting, name: Name) -> list[Row]:
        rows = replace(self.intervals).component_rows(self.by_setting[setting][name])
        return [row.placed(**self.overviews[name].place) for row in rows]

    @kept
    def differences(self, setting: Setting, family: Family) -> list[Row]:
        """Holm's adjustment is over one family, for each method."""
        estimates, intervals = self.defined(setting), self._intervals_for(setting)
        pairs = [(a, b) for a, b in family.comparisons if a in estimates and b in estimates]
        rows = [
            row.placed(first=first, second=second)
            for first, second in pairs
            for row in intervals.rows(estimates[first], estimates[second])
        ]
        adjusted: dict[Row, Row] = {}
        for method in {row.method for row in rows} if len(pairs) > 1 else ():
            alike = [row for row in rows if row.method == method]
            adjusted.update(zip(alike, with_holm(alike, intervals.level, len(pairs)), strict=True))
        return [adjusted.get(row, row) for row in rows]

    def _jointly(self, setting: Setting) -> tuple[Estimates, Intervals, JointMethod]:
        """What a test of several estimates takes. It has none whose interval was left out."""
        estimates, intervals = self.defined(setting), self._intervals_for(setting)
        is_textbook = self.tables[0].reference.distribution == "asymptotic"
        if is_textbook or list(intervals.names) == [WALD.name]:
            return estimates, intervals, "wald"
        method = intervals.recommended
        solved = {name: x for name, x in estimates.items() if not intervals.refusal(method, x)}
        return solved, intervals, "recommended"

    @kept
    def equalities(self, setting: Setting) -> list[Row]:
        return list(equalities_of(self.families, *self._jointly(setting)))

    @kept
    def interactions(self, setting: Setting) -> list[Row]:
        return list(interactions_of(self.design, *self._jointly(setting)))

    @kept
    def fits(self, name: Name) -> list[ModelFit]:
        """Every model that suits one table. Only a row, or a p-value that is read, needs draws."""
        table, fits = self.overviews[name], []
        for model in (self.chosen_models or DEFAULT_MODELS) if name in self.fitted else ():
            for form in at_each_order(model, len(table.data.axes)):
                with suppress(NotApplicableError):
                    fits.append(fit_of(form, {None: table.data}, table.reference))
        return fits

    def rows_of_fit(self, name: Name, fit: ModelFit, components: bool = False) -> list[Row]:
        place = self.overviews[name].place
        return [row.placed(**place) for row in rows_of(fit, components=components)]

    def fit_rows(self, name: Name, components: bool = False) -> list[Row]:
        return [row for fit in self.fits(name) for row in self.rows_of_fit(name, fit, components)]

    def rows_of_measures(self, components: bool) -> Iterator[Row]:
        self.solve()
        for name, estimates in self.estimates.items():
            for setting in (estimate.setting for estimate in estimates):
                yield from self.measures(setting, name)
                yield from self.components(setting, name) if components else ()

    def rows_of_differences(self) -> list[Row]:
        """By comparison, and then by measure."""
        self.solve()
        by_pair = {pair: list[Row]() for family in self.families for pair in family.comparisons}
        for setting in self.by_setting:
            for row in (x for family in self.families for x in self.differences(setting, family)):
                by_pair[row.about["first"], row.about["second"]].append(row)
        return [row for rows in by_pair.values() for row in rows]

    def rows_of_fits(self, components: bool) -> Iterator[Row]:
        for name in with_progress(self.fitted, "table"):
            yield from self.fit_rows(name, components)

    def rows(self, components: bool) -> list[Row]:
        return [
            *self.rows_of_measures(components),
            *self.rows_of_differences(),
            *self.tests,
            *(row for setting in self.by_setting for row in self.equalities(setting)),
            *(row for setting in self.by_setting for row in self.interactions(setting)),
            *self.rows_of_fits(components),
            *(row for table in self.tables for row in table.descriptions),
            *(row for table in self.tested for row in table.of_pairs),
            *(row for table in self.overviews.values() for row in table.cells),
        ]

    @kept
    def solve(self) -> None:
        """Every interval, one setting at a time, which bounds the memory."""
        for setting, estimates in with_progress(self.by_setting.items(), "measure"):
            for name in estimates:
                self.measures(setting, name)
            for family in self.families:
                self.differences(setting, family)
            self.equalities(setting)
            self.interactions(setting)
            self._solving.pop(setting, None)
