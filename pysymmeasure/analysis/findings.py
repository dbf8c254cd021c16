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
from ..tables.axes import recode
from ..tables.table import data_of
from .across_tables import Estimates, equalities_of, interactions_of
from .compared_groups import ComparedGroups, compared_groups
from .design import Design
from .families import Family
from .holm import with_holm
from .joint import JointMethod
from .overview import Overview
from .parts import Name
from .selection import SHIFT, LeftOut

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
    # For tables of three or more raters, those of their pairs.
    of_raters: "Findings | None"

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
    def wholes(self) -> list[Overview]:
        """Each group's table of all its raters or, with no groups, of all its visits."""
        design, first = self.design, self.tables[0]
        if not (design.is_of_raters or (design.is_of_visits and len(design.wholes) == 1)):
            return [table for table in self.tables if table.is_of_raters]
        wholes = []
        for group in dict.fromkeys(design.parts[table.name].group for table in self.tables):
            table = design.wholes[group]
            used = [name for name in table.variables if any(name in x for x in design.pairs)]
            with suppress(NotApplicableError):
                data, place = data_of(table.select(*used)), {"group": group, "pair": None}
                wholes.append(
                    Overview(
                        group, place, data, data.n, first.reference, first.level, scope="overall"
                    )
                )
        return wholes

    @property
    def raters(self) -> "Findings | None":
        """Those of each two raters."""
        return self if self.design.is_of_raters else self.of_raters

    @cached_property
    def pair_tests(self) -> dict[Name, Row]:
        """Of symmetry. Holm's adjustment is over a group's pairs, also those that always agree."""
        by_group: dict[Name, dict[Name, Row]] = {}
        for table in self.raters.tables if self.raters else ():
            if test := table.tests.get("exact") or table.tests.get("symmetry"):
                by_group.setdefault(table.place["group"], {})[table.name] = test
        return {
            name: row
            for tests in by_group.values()
            for name, row in zip(
                tests, with_holm([*tests.values()], self.intervals.level), strict=True
            )
        }

    @cached_property
    def tests(self) -> list[Row]:
        tables = dict.fromkeys([*self.tested, *self.wholes])
        return [*(row for x in tables for row in x.tests.values()), *self.pair_tests.values()]

    @cached_property
    def compared(self) -> ComparedGroups:
        shown = {table.name for table in self.tables if table.data.n in (None, table.n)}
        families = [x for x in self.families if x.between == "groups" and shown >= {*x.members}]
        if self.design.is_of_raters or (self.design.is_crossed and not self.has_reference):
            families = []
        return compared_groups(
            self.design, families, self.tables[0].reference, self.intervals.level
        )

    @cached_property
    def shares(self) -> dict[tuple[Name, str], list[Row]]:
        """By group and variable. One that is in several tables has them from the largest."""
        sources: dict[tuple[Name, str], list[tuple[Overview, int]]] = {}
        for table in self.wholes if self.raters else self.tables:
            for place, axis in enumerate(table.data.axes):
                sources.setdefault((table.place["group"], axis.name), []).append((table, place))
        largest = {key: max(found, key=lambda x: x[0].n or 0) for key, found in sources.items()}
        if self.design.is_of_visits and (baseline := self.design.baseline):
            for group, name in (key for key in largest if key[1] == baseline):
                largest[group, name] = self._at_baseline(largest[group, name][0]), 0
        return {key: table.shares(place) for key, (table, place) in largest.items()}

    def _at_baseline(self, table: Overview) -> Overview:
        """Everyone who has a table's first variable, with those who were never seen again."""
        axis, group = (table.square or table.data).axes[0], table.place["group"]
        data = data_of(self.design.wholes[group].select(axis.name))
        if data.axes[0].levels != axis.levels and set(data.axes[0].levels) <= set(axis.levels):
            data = data.recoded([recode(data.axes[0], axis.levels)])
        size = data.n if table.n == table.data.n else table.n
        return Overview(
            group, {"group": group, "pair": None}, data, size, table.reference, table.level
        )

    @cached_property
    def _shifts(self) -> dict[Name, list[Row]]:
        """With Holm's p-values, where there is a line for each table."""
        rows = {name: self._measures(SHIFT, name) for name in self.by_setting[SHIFT]}
        if self.design.is_long:
            firsts = with_holm([first for first, *_ in rows.values()], self.intervals.level)
            rows = {name: [x, *rows[name][1:]] for name, x in zip(rows, firsts, strict=True)}
        return rows

    @cached_property
    def _solving(self) -> dict[Setting, Intervals]:
        return {}

    def _intervals_for(self, setting: Setting) -> Intervals:
        """Each setting has methods of its own, so that what they have solved can be let go."""
        return self._solving.setdefault(setting, replace(self.intervals))

    @kept
    def measures(self, setting: Setting, name: Name) -> list[Row]:
        """One estimate, with a row for each interval."""
        return self._shifts[name] if setting == SHIFT else self._measures(setting, name)

    def measure(self, setting: Setting, name: Name) -> Row | None:
        """With its best interval, if the table has it."""
        return self.measures(setting, name)[0] if name in self.by_setting.get(setting, ()) else None

    def _measures(self, setting: Setting, name: Name) -> list[Row]:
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
        # A saturated model says nothing, as most of ours do of a 2×2 table.
        return [fit for fit in fits if fit.nominal_df or self.chosen_models]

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
            *(self.of_raters.rows_of_measures(components) if self.of_raters else ()),
            *self.rows_of_differences(),
            *self.compared.rows,
            *self.tests,
            *(row for setting in self.by_setting for row in self.equalities(setting)),
            *(row for setting in self.by_setting for row in self.interactions(setting)),
            *self.rows_of_fits(components),
            *(row for table in self.tables for row in table.descriptions),
            *(
                row
                for x in (self.of_raters.tables if self.of_raters else ())
                for row in x.descriptions
            ),
            *(row for rows in self.shares.values() for row in rows),
            *(row for table in self.wholes for row in table.means),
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
