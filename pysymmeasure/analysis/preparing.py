"""From the arguments of `analyze` to its tables and estimates. No interval is computed yet."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._notes import Note, quoted, warn_of_changes
from .._types import Record
from .._wording import arg
from ..hypotheses.reference import Reference
from ..measures.catalogue import DEFAULT_MEASURES
from ..measures.declaration import Measure
from ..measures.rows import Intervals
from ..models.declaration import Model
from ..tables.groups import named_groups
from ..tables.identifiers import check_groups_apart
from ..tables.table import Table, data_of
from .design import Design
from .families import families_of
from .findings import Findings
from .overview import Overview
from .parts import by_columns, checked_within, parts_of, reference_group
from .remarks import comparison_notes, interval_notes, unsuitable_models, why_no_fits
from .selection import SHIFT, estimates_of, shift_of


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
) -> Findings:
    """`are_named` says whether the user chose the measures one by one."""
    design, notes = _design_of(tables, pairs, within)
    notes += _unused_notes(measures, grids)
    count = len(design.parts)
    families = families_of(design.parts, reference_group(design.parts, reference))
    estimates, overviews, left_out = {}, {}, []
    for name, part in design.parts.items():
        data = data_of(part.table)
        of_table, unusable, on_grids = estimates_of(name, data, measures, grids, n, count)
        made = (note for estimate in of_table for note in estimate.notes)
        warn_of_changes(dict.fromkeys(note for note in made if note not in data.notes))
        size = of_table[0].sample.n if of_table else n or data.n
        overviews[name] = Overview(
            name, part.place, data, size, of_tests, intervals.level, is_alone=count == 1
        )
        estimates[name] = of_table
        left_out += unusable
        notes += on_grids
    if not (
        any(estimates.values()) or models or _needs_no_measure(list(overviews.values()), measures)
    ):
        raise InputError(left_out[0].reason)
    notes += interval_notes(estimates, intervals)

    # A user's own measure of that name takes the place of the net shift.
    if all(x.name != SHIFT.measure.name or x is SHIFT.measure for x in measures):
        for name, of_table in estimates.items():
            if any(x.setting == SHIFT for x in of_table):
                continue
            shift, questions = shift_of(overviews[name], n)
            of_table += shift
            notes += questions
            if shift:
                left_out = [x for x in left_out if (x.group, x.measure) != (name, "net_shift")]

    fitted = []
    for name, table in overviews.items():
        if reason := why_no_fits(table.data, n, count):
            notes.append(reason)
        else:
            fitted.append(name)
            notes += unsuitable_models(models, table.data)
    return Findings(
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


def _design_of(tables: Any, pairs: Any, within: Any) -> tuple[Design, list[Note]]:
    groups = named_groups(tables)
    whole = data_of(tables) if isinstance(tables, Table) else None
    columns = by_columns(whole)
    apart = checked_within(
        whole.within if whole and whole.within and within is None else within, columns
    )
    if whole:
        check_groups_apart(whole, apart)
    parts, notes = parts_of(groups, pairs, columns, apart)
    design = Design(parts, groups, tuple(name for name in columns if name not in apart), apart)
    if design.is_crossed:
        message = (
            f"The groups combine {quoted(columns)}, so two can differ in more than one way. "
            f"To compare them inside each value of one column, name it in {arg('within')}."
        )
        notes.append(Note("within_suggested", message))
    return design, notes


def _unused_notes(measures: Sequence[Measure], grids: Record) -> Iterator[Note]:
    known = {name for measure in measures for name in measure.parameter_names}
    for name in (name for name in grids if name not in known):
        # A d of 1 asks for no bound, so it needs no measure that takes one.
        if not (name == "d" and np.array_equal(grids[name], 1)):
            message = f"No measure here has the parameter {name.rstrip('_')}, so it had no effect."
            yield Note("unused_argument", message)


def _needs_no_measure(tables: Sequence[Overview], measures: Sequence[Measure]) -> bool:
    """Whether tables to which no measure applies still have an answer: raters' tests, or shares."""
    if [measure.name for measure in measures] == DEFAULT_MEASURES:
        return all(table.is_of_raters for table in tables)
    return SHIFT.measure in measures and all(table.is_two_by_two for table in tables)
