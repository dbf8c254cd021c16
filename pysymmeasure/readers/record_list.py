"""Rows of subjects or of cells, from any kind of file, as a table."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from .._errors import InputError
from .._notes import Note, quoted
from .._wording import arg
from ..tables.axes import levels_by_variable, spread
from ..tables.data import TableData
from ..tables.identifiers import id_columns, long_form_hint
from ..tables.long_form import from_long
from ..tables.records import from_records
from .columns import Choice, choose_columns, filled_down
from .records import Records
from .request import Request


def read_records(records: Records, request: Request) -> tuple[TableData, str]:
    """Tabulate the columns, with any groups last. Also say how they were used."""
    for argument, name in request.columns:
        records.place_of(name, argument)
    unused_weight = _check_declared_weight(records, request)
    long, roles = request.long, request.roles
    chosen = Choice(long.responses, None) if long else choose_columns(records, request)
    roles = replace(roles, counts=chosen.counts, name_row=records.place)
    names = [*chosen.variables, *roles.groups]
    levels = spread(levels_by_variable, roles.levels, chosen.variables, roles.groups)
    amounts = {name: name == roles.weights for name in (roles.counts, roles.weights) if name}
    others = [name for name in request.names if name not in amounts]
    labels = dict.fromkeys(others) | dict(zip(names, levels, strict=True))
    ids = [] if long or roles.counts or roles.clusters else id_columns(records, [*labels, *amounts])
    frame = records.load(labels, amounts, ids)
    roles = replace(roles, value_labels=records.value_labels())
    notes = [*records.notes, *unused_weight, *chosen.notes]
    if long:
        data, how = from_long(frame, long, roles), f"a row per subject and {long.occasion!r}"
    elif roles.counts:
        keys = [name for name in records.names if name in names]
        if (filled := filled_down(frame, keys)) is not frame:
            notes.append(Note("labels_filled", "An empty label was taken to repeat the one above."))
        data = from_records(filled, chosen.variables, roles)
        how = f"a list of cells with counts in {roles.counts!r}"
    else:
        if request.variables is None:
            _check_not_long(frame, ids, chosen.variables)
        data, how = from_records(frame, chosen.variables, roles), "one row per subject"
    if roles.weights:
        how += f", weighted by {roles.weights!r}"
    how += "".join(
        f", {role} in {x!r}" for role, x in roles.columns if role in ("strata", "clusters")
    )
    variables = quoted(axis.name for axis in data.variables)
    return data.noted_first(*notes), f"{how}; variables {variables}"


def _check_not_long(frame: pd.DataFrame, ids: list[str], variables: list[str]) -> None:
    """Where most IDs repeat, but never with one value of a variable, that is the occasion."""
    for name in ids:
        known = frame[frame[name].notna()]
        if known[name].nunique() > 0.75 * len(known) or known.empty:
            continue
        for variable in variables:
            if not known.duplicated([name, variable]).any():
                raise InputError(
                    f"{name!r} repeats, with another {variable!r} each time, so a row may not be a "
                    f"subject. {long_form_hint()} To count the rows, name the columns in "
                    f"{arg('variables')}."
                )


def _check_declared_weight(records: Records, request: Request) -> list[Note]:
    """The program that wrote the file weights by this column, so its tables are not counts."""
    name, roles = records.declared_weight, request.roles
    if name is None or name in (roles.counts, roles.weights):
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
