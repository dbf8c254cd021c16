"""Which models and measures an analysis has, and at which values of their parameters."""

from collections.abc import Iterator, Sequence, Set, Sized
from itertools import chain
from typing import Any, NamedTuple

from .._arguments import as_list
from .._errors import InputError, NotApplicableError, OpenQuestionError
from .._notes import Note
from .._types import Record
from .._wording import arg
from ..measures.catalogue import DEFAULT_MEASURES, MEASURES, resolve
from ..measures.declaration import Measure, Setting
from ..measures.estimate import (
    MeasureEstimate,
    check_absent_cells,
    check_spacing,
    estimate_on,
    estimated,
    prepared,
)
from ..models.catalogue import MODELS, listed_models
from ..models.declaration import Model
from ..tables.data import TableData
from .overview import Overview

# An estimate keeps up to one array of the table's size, and working on a table takes a dozen more.
# The limit is on the numbers in all of those, which then take 3.6 GB.
MOST_NUMBERS, WORKING_ARRAYS = 450_000_000, 12
SHIFT, KAPPA = (MEASURES[name].setting({}, 2) for name in ("net_shift", "cohens_kappa"))


class LeftOut(NamedTuple):
    """A measure that does not apply to a group's table."""

    group: str | None
    measure: str
    reason: Note
    is_open_question: bool

    def to_dict(self) -> Record:
        return {"group": self.group, "measure": self.measure, "reason": self.reason.message}


def chosen_measures(measures: Any) -> list[Measure]:
    chosen: dict[str, Measure] = {}
    items = DEFAULT_MEASURES if measures is None else as_list(measures)
    users_measures = {resolve(item).name: resolve(item) for item in items if callable(item)}
    for item in items:
        for named in MEASURES if item == "all" else [item]:
            # A user's measure takes the place of ours of the same name.
            is_users = isinstance(named, str) and named in users_measures
            measure = users_measures[named] if is_users else resolve(named)
            if chosen.setdefault(measure.name, measure) is not measure:
                raise InputError(f"Two different measures are named {measure.name!r}.")
    return list(chosen.values())


def chosen_models(models: Any) -> list[Model]:
    items = [] if models is None else as_list(models)
    of_one_table = [model for model in MODELS.values() if not model.is_proportional]
    every = (listed_models(of_one_table if item == "all" else item) for item in items)
    return list(dict.fromkeys(chain(*every)))


def refuse_empty(**arguments: Any) -> None:
    for name, value in arguments.items():
        if isinstance(value, Sized) and not as_list(value):
            raise InputError(f"{arg(name)} is empty. Leave it out to get the default.")


def grids_of(measures: Sequence[Measure], offered: Record, demanded: Record) -> Record:
    """The values by parameter. Those `demanded` must belong to some measure, or they are a slip."""
    grids = {name: values for name, values in offered.items() if values is not None}
    known = [*dict.fromkeys(name for measure in measures for name in measure.parameter_names)]
    for name in demanded:
        if name in grids:
            raise InputError(f"The values of {arg(name)} were given twice.")
        if name not in known:
            raise InputError(
                f"{name!r} is neither an argument of analyze nor a parameter of its measures, "
                f"which have: {', '.join(known) or 'none'}."
            )
    # An iterator would be spent on the first measure.
    spent = (Iterator, Set)
    return {k: list(v) if isinstance(v, spent) else v for k, v in (grids | demanded).items()}


def estimates_of(
    group: str | None,
    data: TableData,
    measures: Sequence[Measure],
    grids: Record,
    n: int | None,
    tables: int,
) -> tuple[list[MeasureEstimate], list[LeftOut], list[Note]]:
    """Each measure at each setting, the measures that do not apply, and notes on the grids.

    `tables` is the number of such tables in the analysis.
    """
    estimates, left_out, notes = [], [], []
    settings = [measure.settings(grids, len(data.axes)) for measure in measures]
    arranged: dict[tuple[bool | None, ...], tuple[TableData, int | None]] = {}
    count = tables * sum(map(len, settings))
    for measure, measure_settings in zip(measures, settings, strict=True):
        usual = (p for p in measure.parameters if p.name not in grids)
        notes += [note for p in usual for note in p.grid_notes(len(data.axes))]
        try:
            # Only now is it known how large the table is, once it is square and has every cell.
            strictest = max(measure_settings, key=lambda setting: setting.needs_order)
            needs = (measure.square, strictest.needs_order, measure.needs_every_cell)
            table, size = arranged[needs] = arranged.get(needs) or prepared(strictest, data, n)
            _check_memory(len(table.cells), count)
            of_measure = [
                estimate_on(measure, setting, table, size) for setting in measure_settings
            ]
            for estimate in of_measure:
                check_spacing(estimate)
                check_absent_cells(estimate)
            estimates += of_measure
        except NotApplicableError as error:
            reason = Note.of_refusal("measure_left_out", error)
            questions = _open_questions(error)
            left_out.append(LeftOut(group, measure.name, reason, is_open_question=bool(questions)))
            notes += questions
    return estimates, left_out, notes


def unasked_estimate(
    setting: Setting, table: Overview, n: int | None
) -> tuple[list[MeasureEstimate], list[Note]]:
    """An analysis has the net shift wherever the order is real, and kappa for raters."""
    data = table.square if table.square and table.is_two_by_two else table.data
    try:
        return [estimated(setting, data, n)], []
    except NotApplicableError as error:
        return [], _open_questions(error)


def _open_questions(error: NotApplicableError) -> list[Note]:
    if not isinstance(error, OpenQuestionError):
        return []
    message = f"What depends on {error.matter} is left out."
    return [Note("open_question", message, f"That is because {error.question}")]


def _check_memory(cells: int, estimates: int) -> None:
    most = MOST_NUMBERS // cells - WORKING_ARRAYS
    if estimates > most:
        raise InputError(
            f"{estimates:,} estimates on {cells:,} cells would need too much memory at once. Ask "
            f"for at most {most:,}, with {arg('measures')} and {arg('lambdas')}."
        )
