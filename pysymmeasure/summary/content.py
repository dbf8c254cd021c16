"""Which rows a summary shows. layout.py says where they stand."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, islice

import numpy as np

from .._optional import with_progress
from ..analysis.families import Family
from ..analysis.findings import Findings
from ..analysis.overview import Overview
from ..analysis.parts import Name
from ..analysis.selection import KAPPA, SHIFT
from ..formulas.statistic import uneven_tables
from ..measures.declaration import Setting
from ..measures.estimate_blocks import leading_settings
from ..measures.rows import best_rows, setting_of
from ..models.result import ModelFit, specification_of
from ..results.row import Row
from .lines import Headline, deciding_p_value, sides_of

# With more tables than this, they are counted and not described, and no model is named.
MOST_DESCRIBED = 3
# A model fits if its test does not reject it at this level.
FITS = 0.05
MOST_SHARE_LINES = 24


class Content:
    def __init__(self, findings: Findings) -> None:
        self.findings, self.design, self.tables = findings, findings.design, findings.tables
        self.level = findings.intervals.level
        self.few_wholes = findings.wholes if len(findings.wholes) <= MOST_DESCRIBED else []

    @cached_property
    def is_two_by_two(self) -> bool:
        return all(table.is_two_by_two for table in self.tables)

    @cached_property
    def leading(self) -> list[Setting]:
        """The net shift, and then each measure at the setting that stands for it."""
        settings = [SHIFT] if SHIFT in self.findings.by_setting else []
        for estimates in self.findings.estimates.values():
            of_table = (estimate.setting for estimate in estimates)
            for _, same in groupby(of_table, key=lambda setting: setting.measure.name):
                settings += leading_settings(list(same))
        return list(dict.fromkeys(settings))

    @cached_property
    def asked(self) -> list[Setting]:
        """Those of the measures that the user named, in that order."""
        names = self.findings.asked_measures
        settings = [setting for setting in self.leading if setting.measure.name in names]
        return sorted(settings, key=lambda setting: names.index(setting.measure.name))

    @cached_property
    def settings(self) -> list[Setting]:
        """The measures that are shown. With a line for each table, only those asked for."""
        defined = [setting for setting in self.leading if self.findings.defined(setting)]
        if self.design.is_of_raters:
            return [x for x in self.asked if x in defined and x not in (SHIFT, KAPPA)]
        if self.design.is_long:
            # The net shift has the test of each table.
            first = [x for x in defined[:1] if not self.asked or (x == SHIFT and self.judged)]
            defined = list(dict.fromkeys([*first, *(x for x in self.asked if x in defined)]))
        if not self.is_two_by_two:
            return defined
        if not self.findings.asked_measures:
            return [x for x in defined if x in (SHIFT, KAPPA) or x.measure.name == "symmetry"]
        return self._distinct(defined)

    def _distinct(self, settings: Sequence[Setting]) -> list[Setting]:
        """Without those that are constant for 2×2 tables, or equal to an earlier one."""
        trials, kept = np.hstack(list(islice(uneven_tables(4), 8))), dict[Setting, np.ndarray]()
        for setting in settings:
            origin = next(iter(self.findings.by_setting[setting].values()))
            values = origin.statistic.values(trials) if origin.data.shape == (2, 2) else trials[0]
            if not any(np.allclose(values, other) for other in (values[0], *kept.values())):
                kept[setting] = values
        return list(kept)

    @cached_property
    def lines(self) -> list[Headline]:
        """Each shown measure, with the differences that are shown."""
        names = {table.name for table in self.tables}
        families = [
            family
            for family in self.findings.families
            if names.intersection(family.members) and self._shows(family.between)
        ]
        # Of the default measures, only the first is worth several comparisons, or a description.
        has_many = sum(len(family.comparisons) for family in families) > 1
        is_secondary = has_many or bool(self.findings.compared.effects)
        compares_only_the_first = is_secondary and not self.findings.asked_measures
        lines: list[Headline] = []
        for setting in with_progress(self.settings, "measure"):
            is_done = compares_only_the_first and any(line.differences for line in lines)
            line = self.line(setting, () if is_done else families)
            if line.rows:
                lines.append(line)
        return lines

    def line(self, setting: Setting, families: Sequence[Family] = ()) -> Headline:
        findings = self.findings
        names = [x.name for x in self.tables if x.name in findings.by_setting[setting]]
        rows = {name: findings.measures(setting, name)[0] for name in names}
        differences = best_rows(x for each in families for x in findings.differences(setting, each))
        return Headline(setting, rows, [x for x in differences if rows.keys() >= {*sides_of(x)}])

    def _shows(self, between: str) -> bool:
        """With arms, the question is their difference, and not that between one arm's visits."""
        design, findings = self.design, self.findings
        if between == "groups" and (findings.asked_measures or not findings.raters):
            return not design.is_crossed or findings.has_reference
        return design.is_of_visits and not design.within and len(design.arms) == 1

    @property
    def judged(self) -> list[Overview]:
        """The tables whose own tests the sentences quote."""
        return [] if self.findings.compared.effects else self.findings.tested

    def rejects(self, row: Row) -> bool:
        return deciding_p_value(row) <= 1 - self.level

    def is_verdict(self, difference: Row) -> bool:
        """On an ordered scale, groups are judged among those who started alike."""
        if self.design.are_visits_of_one_group(sides_of(difference)):
            return True
        return not self.findings.compared.effects and setting_of(difference) != SHIFT

    def joint_tests(self, line: Headline) -> list[Row]:
        """That a measure that was asked for, or is the verdict, is the same in all its tables."""
        findings, is_verdict = self.findings, any(map(self.is_verdict, line.differences))
        if not (is_verdict or (line.setting in self.asked and line.setting != SHIFT)):
            return []
        equalities = [
            x for x in findings.equalities(line.setting) if self._shows(x.about["between"])
        ]
        interactions = findings.interactions(line.setting) if is_verdict else []
        return [row for row in (*equalities, *interactions) if row.df and row.has_p_value]

    def shift(self, table: Overview) -> Row | None:
        """Its net shift, if that is shown and has a test."""
        row = self.findings.measure(SHIFT, table.name) if SHIFT in self.settings else None
        return row if row and row.has_p_value and row.reliable else None

    def symmetry_test(self, table: Overview) -> Row | None:
        tests = {name: test for name, test in telling_tests(table).items() if test.reliable}
        return next(filter(None, map(tests.get, ("exact", "symmetry", "margins"))), None)

    def pair_test(self, table: Overview) -> Row | None:
        """Of two raters: their net shift if there is an order, and else their symmetry."""
        raters = self.findings.raters
        shift = raters and raters.measure(SHIFT, table.name)
        return shift or self.findings.pair_tests.get(table.name)

    def flows(self, table: Overview) -> list[Row]:
        """The one-sided pairs for which there is evidence: by Holm's p-value, or as discoveries."""
        if self.findings.compared.effects:
            return []
        discoveries = table.discoveries.more["count"] if table.discoveries else 0
        return [x for rank, x in enumerate(table.flows) if self.rejects(x) or rank < discoveries]

    @cached_property
    def shares(self) -> dict[tuple[Name, str], list[Row]]:
        """By group and variable: of compared groups, of visits and of raters, if they are few."""
        findings, design = self.findings, self.design
        is_wanted = findings.compared.effects or design.is_of_visits or findings.raters
        if not is_wanted or len(design.wholes) > MOST_SHARE_LINES:
            return {}
        shares = {key: rows for key, rows in findings.shares.items() if rows}
        return shares if len(shares) <= MOST_SHARE_LINES else {}

    @property
    def means(self) -> list[Row]:
        tables = self.findings.wholes if self.findings.raters else []
        return [row for table in tables for row in table.means]

    def contenders(self, table: Overview) -> list[ModelFit]:
        """The models that could be named as best. A saturated one says nothing."""
        fits = [x for x in self.findings.fits(table.name) if x.df and not math.isnan(x.aic)]
        if table.square is None or self.findings.chosen_models:
            return fits
        # Point-symmetry is about a scale's midpoint, and says nothing of a change on that scale.
        return [fit for fit in fits if specification_of(fit).model.square]

    def best_fit(self, table: Overview) -> ModelFit | None:
        """By AIC, among the models that are not rejected. Worse ones need no p-value."""
        fits = sorted(self.contenders(table), key=lambda x: (round(x.relative_aic, 9), -x.df))
        return next((fit for fit in fits if fit.p_value > FITS), None)

    @property
    def names_models(self) -> bool:
        is_short = not self.design.is_long and len(self.tables) <= MOST_DESCRIBED
        return is_short and not self.is_two_by_two

    def rows(self) -> Iterator[Row]:
        for line in self.lines:
            yield from line.rows.values()
        for line in self.lines:
            yield from (*line.differences, *self.joint_tests(line))
        yield from (*self.findings.compared.rows, *self.findings.tests, *self.means)
        yield from (row for rows in self.shares.values() for row in rows)
        if raters := self.findings.raters:
            for table in raters.tables:
                yield from filter(None, (raters.measure(x, table.name) for x in (KAPPA, SHIFT)))
                yield from () if raters is self.findings else table.descriptions
        for table in self.tables:
            if self.findings.chosen_models:
                yield from self.findings.fit_rows(table.name)
            elif self.names_models and (best := self.best_fit(table)):
                yield from self.findings.rows_of_fit(table.name, best)
            yield from table.descriptions
            if self.is_two_by_two and not (self.design.is_long or self.shares):
                yield from (row for place in (0, 1) for row in table.shares(place)[-1:])
            if not self.design.is_long:
                yield from filter(None, (table.discoveries, *self.flows(table)))


def telling_tests(table: Overview) -> dict[str, Row]:
    """Those that have a p-value, and something to test."""
    if any(test.df == 0 for test in table.tests.values()):
        return {}
    return {name: test for name, test in table.tests.items() if test.has_p_value}
