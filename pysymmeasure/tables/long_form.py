"""A row per subject and occasion, as a row per subject."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list
from .._errors import InputError
from .._notes import quoted
from .._types import Ints, Label
from .._wording import arg
from .axes import by_name, levels_by_variable, spread
from .column_values import identity_codes
from .data import TableData
from .frames import Columns
from .identifiers import SEVERAL_CONTROLS, sharing_ids
from .labels import matching_key, tidy
from .missing import missing_by_variable
from .occasions import ordered_occasions
from .records import from_records
from .roles import Roles
from .where import Selection, selection_of

# Past this many occasions for each row of data, nearly all of the wide frame would be empty.
MOST_GAPS_PER_ROW, ALWAYS_WIDE = 50, 1_000_000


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
    selection, roles = selection_of(source, roles, form.responses)
    names = [*form.responses, *roles.groups]
    levels = by_name(spread(levels_by_variable, roles.levels, form.responses, roles.groups), names)
    missing = spread(missing_by_variable, roles.missing, form.responses, roles.groups)
    subjects = _Subjects(source, selection, form, roles)
    occasion = selection.of(source.find(form.occasion, "occasion")).rename(str(form.occasion))
    if parting := subjects.parting_groups(occasion, roles.groups):
        subjects = _Subjects(source, selection, replace(form, id=[*form.ids, *parting]), roles)
    labels, occasions, notes = ordered_occasions(occasion, subjects.of_row, form.occasions, roles)
    response = pd.Categorical(selection.of(source.find(form.response, "response")))
    wide: dict[str, Any] = {}
    if form.baseline is not None:
        wide[str(form.baseline)] = subjects.category(str(form.baseline), "baseline", levels)
    for label, rows in zip(labels, subjects.rows_by_occasion(labels, occasions), strict=True):
        wide[str(label)] = response.take(rows, allow_fill=True)
    variables = list(wide)
    constant = {
        name: subjects.category(name, role, levels) if role == "by" else subjects.design(name, role)
        for role, name in roles.columns
    }
    if len(variables) < len(labels) + len(form.responses) - 1 or constant.keys() & wide.keys():
        raise InputError(f"An occasion has the name of a column in use: {quoted(labels)}.")

    def per_variable(given: dict[str, Any]) -> dict[str, Any]:
        """What was said of the response holds for each occasion."""
        kept = {name: said for name, said in given.items() if name in wide or name in constant}
        if str(form.response) in given:
            return dict.fromkeys(variables, given[str(form.response)]) | kept
        return kept

    wide_roles = replace(
        roles,
        levels=per_variable(levels),
        missing=per_variable(by_name(missing, names)),
        value_labels=per_variable(dict(roles.value_labels)),
        where=Selection(subjects.is_selected),
        name_row=subjects.name,
        unit="subject",
        are_subjects=True,
    )
    data = from_records(pd.DataFrame(wide | constant), variables, wide_roles)
    data = data.noted_first(*selection.notes, *notes)
    if parting:
        data = sharing_ids(data, form.ids[0])
    return replace(data, long=True, occasion=str(form.occasion))


class _Subjects:
    """Whose each selected row is. Subjects are numbered as they first appear.

    Those with no selected row are subjects too, since a survey's design needs their clusters.
    """

    def __init__(self, source: Columns, selection: Selection, form: LongForm, roles: Roles) -> None:
        self.source, self.selection = source, selection
        self.name_row = selection.namer(roles.name_row)
        self.ids = [source.find(name, "id") for name in form.ids]
        of_any_row = np.zeros(len(source), dtype=np.int64)
        for name, column in zip(form.ids, self.ids, strict=True):
            codes, count = identity_codes(name, column)
            if (is_missing := codes[selection.rows] < 0).any():
                raise InputError(
                    f"{name!r} ({arg('id')}) is missing in "
                    f"{self.name_row(int(is_missing.argmax()))}. Fill it in, or remove the row."
                )
            of_any_row = pd.factorize(of_any_row * (count + 1) + codes)[0]
        self.of_row: Ints = of_any_row[selection.rows]
        self.first_rows = np.unique(of_any_row, return_index=True)[1]
        self.is_selected = np.bincount(self.of_row, minlength=len(self.first_rows)) > 0

    def name(self, subject: int) -> str:
        return f"subject {self._id(subject)}"

    def _id(self, subject: int) -> str:
        return quoted(tidy(column.iloc[self.first_rows[subject]]) for column in self.ids)

    def parting_groups(self, occasion: "pd.Series[Any]", groups: Sequence[str]) -> list[str]:
        """The columns of groups in each of which a subject has a series, as for each parameter."""
        rows = pd.DataFrame({"subject": self.of_row, "occasion": occasion.to_numpy()}).dropna()
        if not groups or not rows.duplicated().any():
            return []
        columns = {x: pd.Series(self.selection.of(self.source.find(x, "by")).array) for x in groups}
        return [
            name
            for name, column in columns.items()
            if column.groupby(self.of_row, observed=True).nunique().max() > 1
        ]

    def rows_by_occasion(self, labels: list[Label], occasions: Ints) -> Ints:
        """For each occasion, each subject's selected row, or -1."""
        size = len(labels) * len(self.first_rows)
        if size > max(MOST_GAPS_PER_ROW * len(self.source), ALWAYS_WIDE):
            raise InputError(
                f"There are {len(labels):,} occasions, and most subjects have few of them. Give "
                f"the planned visit as {arg('occasion')}, or choose some in {arg('occasions')}."
            )
        used = np.flatnonzero(occasions >= 0)
        rows = np.full((len(labels), len(self.first_rows)), -1)
        rows[occasions[used], self.of_row[used]] = used
        overwritten = used[rows[occasions[used], self.of_row[used]] != used]
        if len(overwritten):
            row = overwritten[0]
            occasion, subject = occasions[row], self.of_row[row]
            raise InputError(
                f"Subject {self._id(subject)} is there twice on the occasion "
                f"{quoted([labels[occasion]])}: in {self.name_row(row)} and "
                f"{self.name_row(rows[occasion, subject])}. Keep one with {arg('where')}, as by a "
                f"parameter or a flag. If each subject has several parameters, or IDs start again "
                f"in each centre or arm, add that column to {arg('id')}."
                + (f" {SEVERAL_CONTROLS}" if len(labels) == 2 else "")
            )
        return rows

    def category(self, name: str, role: str, levels: dict[str, Any]) -> Any:
        """Each subject's group or baseline. Two spellings of one category are one value."""
        column = self.selection.of(self.source.find(name, role)).astype("category")
        codes, _ = identity_codes(name, column, matching_key(levels.get(name, ())))
        return column.array.take(self._one_row_each(codes, name, role), allow_fill=True)

    def design(self, name: str, role: str) -> Any:
        """Each subject's weight, stratum or cluster."""
        column = self.source.find(name, role)
        codes, _ = identity_codes(name, column)
        rows = self._one_row_each(codes[self.selection.rows], name, role)
        places = np.append(np.flatnonzero(self.selection.inside), -1)[rows]
        places = np.where(self.is_selected, places, self.first_rows)
        return column.array.take(places, allow_fill=True)

    def _one_row_each(self, codes: Ints, name: str, role: str) -> Ints:
        """Each subject's row with a value, or -1, in a column that must not change."""
        known = np.flatnonzero(codes >= 0)
        rows = np.full(len(self.first_rows), -1)
        rows[self.of_row[known]] = known
        differing = known[codes[known] != codes[rows[self.of_row[known]]]]
        if len(differing):
            subject = self.of_row[differing[0]]
            raise InputError(
                f"Subject {self._id(subject)} has two values of {name!r} ({arg(role)}): in "
                f"{self.name_row(differing[0])} and {self.name_row(rows[subject])}. Each subject "
                f"must have one. If IDs start again in each centre or arm, add that column to "
                f"{arg('id')}."
            )
        return rows
