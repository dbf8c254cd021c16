"""The occasions of data in long form, and their order, which decides the direction of a change."""

import heapq
import re
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list
from .._errors import InputError
from .._notes import Note, Question, counted, quoted
from .._types import Ints, Label
from .._wording import arg
from .axes import Axis, Order
from .column_values import distinct_values, recoded
from .labels import exact_key, is_alphabetical, loose_key, tidy
from .numbered_labels import by_their_numbers
from .roles import Roles
from .value_labels import with_value_labels

_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?")
_START = re.compile(r"base ?line|pre( ?(test|treatment|op))?|before|screening")
_RATER = re.compile(
    r"rater|reader|observer|judge|coder|annotator|assessor|examiner|reviewer|grader|evaluator|"
    r"scorer|referee|expert|clinician|doctor|physician|ologist|classifier",
    re.IGNORECASE,
)
# The subjects agree that one occasion follows another if this share of those who have both say so.
AGREEMENT = 0.8


def names_a_rater(name: str | None) -> bool:
    """Raters follow in no order, so each two of them are compared, and each result names both."""
    return name is not None and _RATER.search(name) is not None


def ordered_occasions(
    column: "pd.Series[Any]", subjects: Ints, chosen: Any, roles: Roles
) -> tuple[list[Label], Ints, list[Note]]:
    """The occasions in order, each row's position among them, and notes."""
    name = str(column.name)
    (values,) = with_value_labels([distinct_values(name, column, None, ())], roles.value_labels)
    coding, rows = values.coded(are_subjects=False)
    axis, notes = coding.axis, [note for note in coding.notes if note.code != "labels_unused"]
    if (rows < 0).all():
        raise InputError(f"{name!r} ({arg('occasion')}) is missing in every row.")
    if absent := int((rows < 0).sum()):
        message = f"Dropped {counted(absent, 'row')} in which {name!r} is missing."
        notes.append(Note("missing_dropped", message))
    places = [place for place in pd.unique(rows).tolist() if place >= 0]
    if chosen is not None:
        places = _chosen_places(axis, places, chosen)
        if others := int(((rows >= 0) & ~np.isin(rows, places)).sum()):
            notes.append(
                Note("rows_selected", f"Left out {counted(others, 'row')} of other occasions.")
            )
    elif axis.order is not Order.UNKNOWN or (names_a_rater(name) and len(places) > 2):
        places.sort()
    elif all(_DATE.fullmatch(str(axis.levels[place])) for place in places):
        places.sort(key=lambda place: str(axis.levels[place]))
    elif len(places) > 1:
        places, is_agreed = _order_of_rows(places, rows[rows >= 0], subjects[rows >= 0])
        labels = [axis.levels[place] for place in places]
        if not roles.as_found and (implied := _implied_order(labels)):
            places, is_agreed = list(map(axis.levels.index, implied)), True
            labels = list(implied)
        elif is_alphabetical(labels) or any(map(_is_start, labels[1:])):
            is_agreed = False
        notes.append(_order_note(labels, is_agreed))
    positions = np.full(len(axis), -1)
    positions[places] = np.arange(len(places))
    return [axis.levels[place] for place in places], recoded(rows, positions), notes


def times_of(names: list[str]) -> list[float] | None:
    """The numbers or dates in some names that are otherwise alike, as "Week 4" and "Week 12"."""
    if all(_DATE.fullmatch(name) for name in names):
        dates = pd.to_datetime(pd.Series(names), errors="coerce", format="ISO8601")
        return ((dates - dates[0]) / pd.Timedelta(days=1)).tolist()
    parts = [re.split(r"((?<!\w)-?\d+(?:\.\d+)?|\d+(?:\.\d+)?)", name) for name in names]
    if any(len(x) != 3 for x in parts) or len({(x[0], x[2].rstrip("s")) for x in parts}) > 1:
        return None
    return [float(number) for _, number, _ in parts]


def _chosen_places(axis: Axis, places: list[int], chosen: Any) -> list[int]:
    known = {loose_key(axis.levels[place]): place for place in places}
    known |= {exact_key(axis.codes[x]): i for i, x in enumerate(axis.levels) if x in axis.codes}
    wanted = [loose_key(tidy(label) or 0) for label in as_list(chosen)]
    if not wanted or not set(wanted) <= known.keys() or len(set(wanted)) < len(wanted):
        absent = [x for x, key in zip(as_list(chosen), wanted, strict=True) if key not in known]
        lacking = f" None has {quoted(absent)}." if absent else ""
        raise InputError(
            f"{arg('occasions')} must list values of {axis.name!r}, each once. The rows that "
            f"were kept have {quoted(axis.levels[place] for place in sorted(places))}.{lacking}"
        )
    return [known[key] for key in wanted]


def _order_of_rows(places: list[int], occasions: Ints, subjects: Ints) -> tuple[list[int], bool]:
    """The order in which each subject's rows stand, and whether the subjects agree on all of it.

    `places` has the occasions as they first appear, which settles what the subjects leave open.
    """
    by_subject = np.argsort(subjects, kind="stable")
    ranks = pd.Index(places).get_indexer(pd.Index(occasions[by_subject]))
    has_next = np.diff(subjects[by_subject]) == 0
    steps = pd.DataFrame({"earlier": ranks[:-1][has_next], "later": ranks[1:][has_next]})
    counts: Any = steps.value_counts().to_dict()
    agreed = [
        (earlier, later)
        for (earlier, later), count in counts.items()
        if count >= AGREEMENT * (count + counts.get((later, earlier), 0))
    ]
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(places)), ()))
    for earlier, later in agreed:
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except CycleError:
        return places, False
    order: list[int] = []
    ready: list[int] = []
    is_settled = True
    while sorter.is_active():
        for rank in sorter.get_ready():
            heapq.heappush(ready, rank)
        is_settled &= len(ready) == 1
        order.append(heapq.heappop(ready))
        sorter.done(order[-1])
    return [places[rank] for rank in order], is_settled


def _is_start(label: Label) -> bool:
    return _START.fullmatch(str(loose_key(label))) is not None


def _implied_order(labels: list[Label]) -> tuple[Label, ...] | None:
    """By their numbers, after any baseline. Of two, a baseline that stands first is first."""
    starts = list(filter(_is_start, labels))
    later = [label for label in labels if label not in starts]
    if len(starts) > 1 or (len(later) == 1 and labels[0] not in starts):
        return None
    numbered = tuple(later) if len(later) == 1 else by_their_numbers(later)
    return (*starts, *numbered) if numbered else None


def _order_note(labels: list[Label], is_settled: bool) -> Note:
    if is_settled:
        return Note("occasions_ordered", f"The occasions were taken in the order {quoted(labels)}.")
    return Question(
        f"The rows do not settle the order of the occasions ({quoted(labels)}), which decides the "
        f"direction of a change. List them from first to last in {arg('occasions')}. For raters, "
        f'any order will do, with {arg("pairs")} as "all".'
    )
