"""A row per subject and occasion, as a row per subject."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, counted, quoted
from .._types import Ints, Label
from .._wording import arg
from .axes import Order, by_name, levels_by_variable, spread
from .column_values import distinct_values, identity_codes, recoded
from .data import TableData
from .frames import Columns
from .labels import exact_key, is_alphabetical, loose_key, tidy
from .missing import missing_by_variable
from .records import Roles, from_records
from .value_labels import with_value_labels

_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?")


@dataclass(frozen=True)
class LongForm:
    """The columns that say who gave which response when."""

    id: Any
    occasion: Any
    response: Any
    baseline: Any = None
    occasions: Any = None

    @property
    def ids(self) -> list[str]:
        return [str(name) for name in as_list(self.id)]

    @property
    def responses(self) -> list[str]:
        return [str(name) for name in (self.baseline, self.response) if name is not None]

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each column, after the argument that names it."""
        single = {"occasion": self.occasion, "baseline": self.baseline, "response": self.response}
        named = [(role, str(name)) for role, name in single.items() if name is not None]
        return [*(("id", name) for name in self.ids), *named]


def from_long(frame: Any, form: LongForm, roles: Roles) -> TableData:
    """Count the subjects by their responses: any baseline, and then one for each occasion."""
    source = Columns(frame)
    if len({name for _, name in form.columns}) < len(form.columns):
        raise InputError(
            f"A column can be only one of {arg('id')}, {arg('occasion')}, {arg('response')} and "
            f"{arg('baseline')}."
        )
    subjects = _Subjects(source, form, roles)
    labels, occasions, notes = _occasions(source, form, roles)
    rows = subjects.rows_by_occasion(labels, occasions)
    response = pd.Categorical(source.find(form.response, "response"))
    wide: dict[str, Any] = {}
    if form.baseline is not None:
        wide[str(form.baseline)] = subjects.constant(form.baseline, "baseline")
    for label, own in zip(labels, rows, strict=True):
        wide[str(label)] = response.take(own, allow_fill=True)
    variables = list(wide)
    constant = {key: subjects.constant(key, role) for role, key in roles.columns}
    if len(variables) < len(labels) + len(form.responses) - 1 or constant.keys() & wide.keys():
        raise InputError(f"An occasion has the name of a column in use: {quoted(labels)}.")

    def per_variable(given: dict[str, Any]) -> dict[str, Any]:
        """What was said of the response holds for each occasion."""
        shared = (
            dict.fromkeys(variables, given[name]) if (name := str(form.response)) in given else {}
        )
        return shared | {key: own for key, own in given.items() if key in wide or key in constant}

    names = [*form.responses, *roles.groups]
    levels = spread(levels_by_variable, roles.levels, form.responses, roles.groups)
    missing = spread(missing_by_variable, roles.missing, form.responses, roles.groups)
    own = replace(
        roles,
        levels=per_variable(by_name(levels, names)),
        missing=per_variable(by_name(missing, names)),
        value_labels=per_variable(dict(roles.value_labels)),
        name_row=subjects.name,
        unit="subject",
    )
    data = from_records(pd.DataFrame(wide | constant), variables, own)
    return replace(data.noted_first(*notes), long=True)


class _Subjects:
    """Whose each row is. Subjects are numbered as they first appear."""

    def __init__(self, source: Columns, form: LongForm, roles: Roles) -> None:
        self.source, self.name_row = source, roles.name_row
        self.ids = [source.find(name, "id") for name in form.ids]
        if len(self.ids[0]) == 0:
            raise InputError("The data have no rows.")
        self.of_row: Ints = np.zeros(len(self.ids[0]), dtype=np.int64)
        for name, column in zip(form.ids, self.ids, strict=True):
            codes, values = identity_codes(name, column)
            if (codes < 0).any():
                raise InputError(
                    f"{name!r} ({arg('id')}) is missing in {self.name_row(int(codes.argmin()))}. "
                    "Fill it in, or remove the row."
                )
            self.of_row = pd.factorize(self.of_row * values + codes)[0]
        self.first_rows = np.unique(self.of_row, return_index=True)[1]

    def name(self, subject: int) -> str:
        row = self.first_rows[subject]
        return f"subject {quoted(tidy(column.iloc[row]) for column in self.ids)}"

    def rows_by_occasion(self, labels: list[Label], occasions: Ints) -> Ints:
        """For each occasion, each subject's row, or -1."""
        if len(labels) * len(self.first_rows) > max(50 * len(occasions), 1_000_000):
            raise InputError(
                f"There are {len(labels):,} occasions, and most subjects have few of them. Give "
                f"the planned visit as {arg('occasion')}, or choose some in {arg('occasions')}."
            )
        inside = np.flatnonzero(occasions >= 0)
        rows = np.full((len(labels), len(self.first_rows)), -1)
        rows[occasions[inside], self.of_row[inside]] = inside
        lost = inside[rows[occasions[inside], self.of_row[inside]] != inside]
        if len(lost):
            occasion, subject = occasions[lost[0]], self.of_row[lost[0]]
            raise InputError(
                f"{_capital(self.name(subject))} is there twice on the occasion "
                f"{quoted([labels[occasion]])}: in {self.name_row(lost[0])} and "
                f"{self.name_row(rows[occasion, subject])}. Remove one or, if IDs start again in "
                f"each centre or arm, add that column to {arg('id')}."
            )
        return rows

    def constant(self, key: Any, role: str) -> Any:
        """Each subject's value in a column that must not change from row to row."""
        column = self.source.find(key, role)
        codes = identity_codes(str(key), column)[0]
        known = np.flatnonzero(codes >= 0)
        rows = np.full(len(self.first_rows), -1)
        rows[self.of_row[known]] = known
        other = known[codes[known] != codes[rows[self.of_row[known]]]]
        if len(other):
            subject = self.of_row[other[0]]
            raise InputError(
                f"{_capital(self.name(subject))} has two values of {str(key)!r} ({arg(role)}): in "
                f"{self.name_row(other[0])} and {self.name_row(rows[subject])}. Each subject must "
                f"have one. If IDs start again in each centre or arm, add that column to "
                f"{arg('id')}."
            )
        return column.array.take(rows, allow_fill=True)


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _occasions(
    source: Columns, form: LongForm, roles: Roles
) -> tuple[list[Label], Ints, list[Note]]:
    """The occasions in order, each row's position among them, and notes."""
    name = str(form.occasion)
    values = distinct_values(name, source.find(name, "occasion"), None, ())
    (values,) = with_value_labels([values], roles.value_labels)
    coding, rows = values.coded(are_subjects=False)
    axis, notes = coding.axis, [note for note in coding.notes if note.code != "labels_unused"]
    if absent := int((rows < 0).sum()):
        message = f"Dropped {counted(absent, 'row')} in which {name!r} is missing."
        notes.append(Note("missing_dropped", message))
    are_dates = False
    places = [place for place in pd.unique(rows).tolist() if place >= 0]
    if form.occasions is not None:
        known = {loose_key(axis.levels[place]): place for place in places}
        known |= {exact_key(axis.codes[x]): i for i, x in enumerate(axis.levels) if x in axis.codes}
        wanted = [loose_key(tidy(label) or 0) for label in as_list(form.occasions)]
        if not wanted or not set(wanted) <= known.keys() or len(set(wanted)) < len(wanted):
            raise InputError(
                f"{arg('occasions')} must list values of {name!r}, each once. It has "
                f"{quoted(axis.levels[place] for place in sorted(places))}."
            )
        places = [known[key] for key in wanted]
    elif axis.order is not Order.UNKNOWN:
        places.sort()
    elif are_dates := all(_DATE.fullmatch(str(axis.levels[place])) for place in places):
        places.sort(key=lambda place: str(axis.levels[place]))
    labels = [axis.levels[place] for place in places]
    if form.occasions is None and axis.order is Order.UNKNOWN and len(labels) > 1 and not are_dates:
        message = (
            f"The occasions were taken in the order in which they first appear: {quoted(labels)}. "
            + "That is alphabetical. " * is_alphabetical(labels)
            + f"The order decides the direction of a change. To state it, give {arg('occasions')}."
        )
        notes.append(Note("occasions_ordered", message))
    positions = np.full(len(axis), -1)
    positions[places] = np.arange(len(places))
    return labels, recoded(rows, positions), notes
