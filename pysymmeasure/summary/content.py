"""Which rows a summary shows. That follows from the design.

A few tables stand side by side, with their tests and every measure. Visits, raters, the values of
`within` and many groups get a line each instead, with only the measures that were asked for.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, islice

import numpy as np

from .._optional import with_progress
from ..analysis.families import Family
from ..analysis.findings import Findings
from ..analysis.overview import Overview
from ..analysis.selection import SHIFT
from ..formulas.statistic import uneven_tables
from ..measures.declaration import Setting
from ..measures.estimate_blocks import leading_settings
from ..measures.rows import best_rows
from ..models.result import ModelFit, specification_of
from ..results.row import Row
from .lines import Headline, sides_of

# With more tables than this, they are counted and not described, and no model is named.
MOST_DESCRIBED = 3
# A model fits if its test does not reject it at this level.
FITS = 0.05
# A pair whose adjusted p-value prints as 1 is no evidence.
NO_EVIDENCE = 0.9995


class Content:
    def __init__(self, findings: Findings) -> None:
        self.findings, self.design, self.tables = findings, findings.design, findings.tables
        self.level = findings.intervals.level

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
        """The measures that are shown."""
        defined = [setting for setting in self.leading if self.findings.defined(setting)]
        if self.design.is_long:
            defined = [setting for setting in self.asked if setting in defined] or defined[:1]
        if not self.is_two_by_two:
            return defined
        if not self.findings.asked_measures:
            return [x for x in defined if x.measure.name in ("net_shift", "symmetry")]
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
        # Of the default measures, only the first is worth a table of several comparisons.
        has_many = sum(len(family.comparisons) for family in families) > 1
        compares_only_the_first = has_many and not self.findings.asked_measures
        lines: list[Headline] = []
        for setting in with_progress(self.settings, "measure"):
            line = self.line(setting, () if compares_only_the_first and lines else families)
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
        if between == "groups":
            return not self.design.is_crossed or self.findings.has_reference
        return self.design.is_of_visits and not self.design.within

    def of_arms(self, line: Headline) -> list[Row]:
        return [x for x in line.differences if not self.design.are_visits_of_one_group(sides_of(x))]

    def of_visits(self, line: Headline) -> list[Row]:
        return [x for x in line.differences if self.design.are_visits_of_one_group(sides_of(x))]

    def interactions(self, line: Headline) -> list[Row]:
        """Those that have something to test."""
        return [row for row in self.findings.interactions(line.setting) if row.df]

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
            yield from (*line.differences, *self.interactions(line))
        yield from self.findings.tests
        for table in self.tables:
            if self.findings.chosen_models:
                yield from self.findings.fit_rows(table.name)
            elif self.names_models and (best := self.best_fit(table)):
                yield from self.findings.rows_of_fit(table.name, best)
            yield from table.descriptions
            yield from () if self.design.is_long else table.of_pairs


def telling_tests(table: Overview) -> dict[str, Row]:
    """Those that have a p-value, and something to test."""
    if any(test.df == 0 for test in table.tests.values()):
        return {}
    return {name: test for name, test in table.tests.items() if test.has_p_value}


def decisive_test(table: Overview) -> Row | None:
    """The one that the sentences quote."""
    tests = {name: test for name, test in telling_tests(table).items() if test.reliable}
    best_first = map(tests.get, ("exact", "symmetry", "bhapkar", "margins"))
    return next(filter(None, best_first), None)


def telling_flows(table: Overview) -> list[Row]:
    """One of a large table's discoveries is evidence too, whatever Holm's p-value is."""
    discoveries = table.discoveries.more["count"] if table.discoveries else 0
    ranked = enumerate(table.flows)
    return [x for rank, x in ranked if x.adjusted_p_value < NO_EVIDENCE or rank < discoveries]
