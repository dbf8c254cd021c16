"""Rows of subjects or of cells, from any kind of file, as a table."""

from contextlib import suppress
from dataclasses import replace

from .._errors import InputError
from .._notes import Note, quoted
from .._types import Record
from .._wording import arg
from ..tables.axes import levels_by_variable, spread
from ..tables.identifiers import id_columns
from ..tables.long_form import from_long
from ..tables.records import from_records
from ..tables.where import conditions_of, levels_without
from .columns import Choice, Records, Wanted, choose_columns, filled_down
from .reading import Reading
from .request import Request


def read_records(records: Records, request: Request) -> Reading:
    """Tabulate the columns, with any groups last."""
    for argument, name in request.columns:
        records.place_of(name, argument)
    unused_weight = _check_declared_weight(records, request)
    long = request.long
    chosen = Choice(long.responses, None) if long else choose_columns(records, request)
    wanted = _wanted(records, request, chosen)
    frame = records.read(wanted)
    chosen.confirm(frame)
    roles = replace(
        request.roles,
        counts=chosen.counts,
        name_row=records.place,
        value_labels={x: records.value_labels.get(records.written(x), {}) for x in wanted.labels},
        absent=records.absent,
    )
    notes = [*records.notes, *unused_weight, *chosen.notes]
    if long:
        data, how = from_long(frame, long, roles), f"a row per subject and {long.occasion!r}"
        occasions = [axis.name for axis in data.variables[len(long.responses) - 1 :]]
        options: Record = {"occasions": occasions}
    elif roles.counts:
        keys = sorted([*chosen.variables, *roles.groups], key=records.place_of)
        if (filled := filled_down(frame, keys)) is not frame:
            notes.append(Note("labels_filled", "An empty label was taken to repeat the one above."))
        data = from_records(filled, chosen.variables, roles)
        how = f"a list of cells with counts in {roles.counts!r}"
        options = {"layout": "cells", "variables": chosen.variables, "counts": roles.counts}
    else:
        roles = replace(roles, are_subjects=request.layout == "subjects", others=records)
        data, how = from_records(frame, chosen.variables, roles), "one row per subject"
        options = {"layout": "subjects", "variables": chosen.variables}
    if roles.weights:
        how += f", weighted by {roles.weights!r}"
    for role, name in roles.columns:
        if role in ("strata", "clusters"):
            how += f", {role} in {name!r}"
    how += f"; variables {quoted(axis.name for axis in data.variables)}"
    return Reading(data.noted_first(*notes), how, records.options | options)


def _wanted(records: Records, request: Request, chosen: Choice) -> Wanted:
    roles = request.roles
    levels = spread(
        levels_by_variable,
        levels_without(roles, request.conditions, chosen.variables),
        chosen.variables,
        roles.groups,
    )
    amounts = [name for name in (chosen.counts, roles.weights) if name is not None]
    labels = dict.fromkeys(name for name in request.names if name not in amounts)
    # A value that is asked for, such as the test NA, is no missing value.
    labels |= {
        x: list(filter(None, y)) for x, y in conditions_of(roles.where).items() if x in labels
    }
    labels |= dict(zip([*chosen.variables, *roles.groups], levels, strict=True))
    may_repeat = request.long or chosen.counts or roles.clusters
    ids = [] if may_repeat else id_columns(records, [*map(records.written, [*labels, *amounts])])
    return Wanted(chosen.variables, labels, amounts, ids)


def _check_declared_weight(records: Records, request: Request) -> list[Note]:
    """The program that wrote the file weights by this column, so its tables are not counts."""
    name, roles = records.declared_weight, request.roles
    if name is None or name in (records.written(x) for x in (roles.counts, roles.weights) if x):
        return []
    if name not in records.names or roles.counts or roles.weights:
        return [
            Note("weight_unused", f"The file declares the weight {name!r}, which was not used.")
        ]
    with suppress(InputError):
        if request.long is None and choose_columns(records, request).counts == name:
            return []
    raise InputError(
        f"The file declares {name!r} as its weight. Name it in {arg('counts')} if it holds "
        f"frequencies, in {arg('weights')} if it holds sampling weights, or in "
        f"{arg('skip_columns')} to count each row once."
    )
