"""From the arguments of `analyze` to its tables and estimates. No interval is computed yet."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._errors import DataWarning, InputError
from .._notes import Note, quoted, warn_of_changes
from .._quiet import ignoring
from .._types import Record
from .._wording import arg
from ..hypotheses.reference import Reference
from ..measures.catalogue import DEFAULT_MEASURES
from ..measures.declaration import Measure
from ..measures.rows import Intervals
from ..models.declaration import Model
from ..tables.adjusting import adjusted_names, by_columns, with_variables_for, without_variables
from ..tables.identifiers import check_groups_apart
from ..tables.order import with_places_unordered
from ..tables.table import Table, data_of, wrap
from .design import Design
from .families import families_of
from .findings import Findings
from .group_comparison import stratified_groups
from .overview import Overview
from .parts import checked_within, parts_of, reference_group
from .remarks import comparison_notes, interval_notes, unsuitable_models, why_no_fits
from .selection import KAPPA, SHIFT, estimates_of, unasked_estimate

# Without `pairs`, every two of up to so many raters are compared.
MOST_UNPAIRED = 10


def findings_for(
    tables: Any,
    *,
    measures: Sequence[Measure],
    are_named: bool,
    grids: Record,
    intervals: Intervals,
    of_tests: Reference,
    n: int | None,
    models: Sequence[Model],
    pairs: Any,
    reference: Any,
    within: Any,
    adjust: Any,
) -> Findings:
    """`are_named` says whether the user chose the measures one by one."""
    design, notes = _design_of(tables, pairs, within, adjusted_names(adjust))
    notes += _unused_notes(measures, grids)
    count = len(design.parts)
    families = families_of(design.parts, reference_group(design.parts, reference))
    estimates, overviews, left_out = {}, {}, []
    wants_order = bool(models) or (are_named and any(measure.ordered for measure in measures))
    for name, part in design.parts.items():
        data = data_of(part.table)
        data = data if wants_order else with_places_unordered(data)
        of_table, unusable, on_grids = estimates_of(name, data, measures, grids, n, count)
        made = (note for estimate in of_table for note in estimate.notes)
        warn_of_changes(dict.fromkeys(note for note in made if note not in data.notes))
        size = of_table[0].sample.n if of_table else n or data.n
        scope = "pair" if design.is_of_raters else "table"
        overviews[name] = Overview(
            name,
            part.place,
            data,
            size,
            of_tests,
            intervals.level,
            is_alone=count == 1,
            scope=scope,
        )
        estimates[name] = of_table
        left_out += unusable
        notes += on_grids
    has_answer = models or _needs_no_measure(list(overviews.values()), measures)
    if left_out and not (has_answer or any(estimates.values())):
        answerable = [item for item in left_out if item.is_open_question]
        raise InputError((answerable or left_out)[0].reason.message)
    notes += interval_notes(estimates, intervals)

    for setting in [SHIFT, KAPPA] if design.has_raters else [SHIFT]:
        measure = setting.measure
        # A user's own measure of that name takes its place.
        if any(x.name == measure.name and x is not measure for x in measures):
            continue
        for name, of_table in estimates.items():
            if all(x.setting != setting for x in of_table):
                added, questions = unasked_estimate(setting, overviews[name], n)
                of_table += added
                notes += questions
                if added:
                    left_out = [x for x in left_out if (x.group, x.measure) != (name, measure.name)]

    fitted = []
    for name, table in overviews.items():
        if reason := why_no_fits(table.data, n, count):
            notes.append(reason)
        else:
            fitted.append(name)
            notes += unsuitable_models(models, table.data)
    of_raters, are_raters = None, _are_of_raters(list(overviews.values()))
    if are_raters and len(design.arms) > 1 and not design.has_raters:
        message = (
            "The variables were taken as raters, so the groups are not compared by where they end."
        )
        advice = f'If they are visits, give {arg("pairs")} as "first".'
        notes.append(Note("pairs_suggested", message, advice))
    has_few_raters = all(len(x.data.axes) <= MOST_UNPAIRED for x in overviews.values())
    if not design.is_long and has_few_raters and are_raters:
        # Only what each pair has unasked is wanted. Nobody may have both variables of any.
        with suppress(InputError), ignoring(DataWarning):
            of_raters = findings_for(
                tables,
                measures=[],
                are_named=False,
                grids={},
                intervals=intervals,
                of_tests=of_tests,
                n=n,
                models=[],
                pairs="all",
                reference=None,
                within=within,
                adjust=adjust,
            )
    return Findings(
        of_raters=of_raters,
        design=design,
        overviews=overviews,
        families=families,
        estimates=estimates,
        intervals=intervals,
        left_out=left_out,
        notes=tuple(dict.fromkeys([*notes, *comparison_notes(estimates, families)])),
        fitted=fitted,
        chosen_models=models,
        asked_measures=[measure.name for measure in measures] if are_named else [],
        has_reference=reference is not None,
    )


def _design_of(
    tables: Any, pairs: Any, within: Any, adjust: Sequence[str]
) -> tuple[Design, list[Note]]:
    groups = stratified = stratified_groups(tables, adjust)
    if adjust:
        groups = {x: wrap(without_variables(data_of(table), adjust)) for x, table in groups.items()}
    whole = with_variables_for(data_of(tables), adjust) if isinstance(tables, Table) else None
    columns = by_columns(whole)
    apart = checked_within(
        whole.within if whole and whole.within and within is None else within, columns
    )
    if whole:
        check_groups_apart(whole, apart)
    parts, notes = parts_of(groups, pairs, columns, apart)
    by = tuple(name for name in columns if name not in apart)
    design = Design(parts, groups, by, apart, tuple(adjust), stratified)
    if adjust and len(design.arms) < 2:
        raise InputError(f"{arg('adjust')} is for a comparison of groups, and there are none.")
    if design.is_crossed:
        message = f"The groups combine {quoted(columns)}, so two can differ in more than one way."
        advice = (
            f"To compare them inside each value of one column, name it in {arg('within')}. For one "
            f"comparison that allows for it, name it in {arg('adjust')}."
        )
        notes.append(Note("within_suggested", message, advice))
    return design, notes


def _unused_notes(measures: Sequence[Measure], grids: Record) -> Iterator[Note]:
    known = {name for measure in measures for name in measure.parameter_names}
    for name in (name for name in grids if name not in known):
        # A d of 1 asks for no bound, so it needs no measure that takes one.
        if not (name == "d" and np.array_equal(grids[name], 1)):
            message = f"No measure here has the parameter {name.rstrip('_')}, so it had no effect."
            yield Note("unused_argument", message)


def _are_of_raters(tables: Sequence[Overview]) -> bool:
    """A group in which nobody has all the variables shows no scale, so the others decide."""
    with_subjects = [table for table in tables if table.data.cells.any()]
    return bool(with_subjects) and all(table.is_of_raters for table in with_subjects)


def _needs_no_measure(tables: Sequence[Overview], measures: Sequence[Measure]) -> bool:
    """Whether tables to which no measure applies still have an answer: raters' tests, or shares."""
    if [measure.name for measure in measures] == DEFAULT_MEASURES:
        return _are_of_raters(tables)
    return SHIFT.measure in measures and all(table.is_two_by_two for table in tables)
