"""Our own validation, on a user's measure."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._arguments import as_list, draw_seed, whole_number
from .._errors import InputError
from .._types import Ints, Record, Seed
from ..formulas.sums import Shape
from ..measures.catalogue import resolve
from ..measures.catalogue.point_symmetry import DIRECTION
from ..measures.declaration import Measure, Setting
from ..measures.own_parameters import passed_on, takes_measures
from ..measures.result import MeasureLike
from ..reporting.blocks import Block, Grid, Heading, Paragraph
from ..reporting.reportable import Reportable
from ..tables.table import Table
from .properties import INVARIANCES, MeasureTrial, Verdict
from .trial_tables import drawn_tables, extreme_tables, smallest

SQUARE_SHAPES = [(size, size) for size in range(2, 7)]
OTHER_SHAPES = [(2, 3), (4, 3), (3, 5)]
MOST_CATEGORIES = 50
# After a failure, the smallest shape is tried once for every so many examples.
EXAMPLES_PER_RETRY = 10


class PropertyCheck(NamedTuple):
    check: str
    outcome: str
    passed: bool
    tables: int
    skipped: int


@dataclass(frozen=True, repr=False)
class Validation(Reportable):
    """The result of `validate_measure`.

    `counterexample` is the smallest table on which a check failed, or None. `detail` says how.
    """

    measure: str
    counterexample: Table | None
    detail: str
    seed: int
    _checks: tuple[PropertyCheck, ...]

    @property
    def passed(self) -> bool:
        """Whether every check that can fail was made on some table, and held on all."""
        return all(check.passed for check in self._checks)

    def __bool__(self) -> bool:
        return self.passed

    def to_frame(self) -> pd.DataFrame:
        """Return a row per check, with the number of `tables` that it was made on."""
        return pd.DataFrame(self._checks)

    def to_dict(self) -> Record:
        """Return plain values for strict JSON."""
        table = self.counterexample and self.counterexample.to_dict()
        about = {"measure": self.measure, "passed": self.passed, "seed": self.seed}
        checks = [check._asdict() for check in self._checks]
        return about | {"checks": checks, "counterexample": table, "detail": self.detail}

    def _blocks(self) -> list[Block]:
        rows = [[x.check, x.outcome, f"{x.tables:,}", f"{x.skipped:,}"] for x in self._checks]
        blocks: list[Block] = [
            Heading(f"Validation of {self.measure}: {'passed' if self.passed else 'FAILED'}"),
            Grid(["Check", "Outcome", "Tables", "Skipped"], rows, 2),
            Paragraph(
                f"A table is skipped where a number is undefined. The seed was {self.seed}. "
                f"{self.detail}"
            ),
        ]
        if self.counterexample:
            cells = self.counterexample.to_array()
            cells = cells.reshape(-1, cells.shape[-1])
            header = [f"Column {j + 1}" for j in range(cells.shape[1])]
            blocks.append(Grid(header, [list(map(str, row)) for row in cells.tolist()], 0))
        return blocks


@takes_measures("measure")
def validate_measure(
    measure: MeasureLike,
    reference: Callable[..., Any] | None = None,
    *,
    max_examples: int = 200,
    rng: Seed = None,
    shapes: Iterable[Sequence[int]] | None = None,
    parameters: Mapping[str, object] | None = None,
    **values: object,
) -> Validation:
    """Check a measure, and your own implementation of it, on random tables.

    The tables are of several sizes, dense and sparse, with and without ties, and a few extreme
    ones are added. A failure is shrunk to the smallest table that shows it.

    The declared range and the gradient are checked too, and the report says what transposing,
    reversing and relabelling do.

    Parameters
    ----------
    measure : name or function
    reference : callable, optional
        `reference(counts, **parameters)` returns an estimate, or (estimate, standard_error). A
        table for which it gives NaN is counted as skipped. So is one for which it raises an error,
        if the table has an empty cell or we have no standard error. Any other error is a failure.
    max_examples : int, default 200
    rng : int or numpy.random.Generator, optional
        By default the seed is 0, so that a check in CI does not change from run to run.
    shapes : list of shapes, optional
        By default 2×2 to 6×6, and some that are not square if the measure has `square=False`.
    parameters : mapping, optional
        The measure's own: a value, or a list of values to try.
    **values
        The same, as arguments.

    Examples
    --------
    >>> def mine(counts):
    ...     return (np.triu(counts, 1).sum() - np.tril(counts, -1).sum()) / counts.sum()
    >>> validate_measure("net_shift", mine).passed
    True
    >>> validate_measure("net_shift", lambda counts: -mine(counts)).counterexample.shape
    (2, 2)
    """
    declared, count = resolve(measure), whole_number(max_examples, "max_examples")
    if reference is not None and not callable(reference):
        raise InputError("The reference must be a function of the counts.")
    seed, parameters = _seed(rng), passed_on(parameters, values)
    sizes = _shapes(declared, shapes, parameters)
    search = _Search(
        declared, _settings(declared, parameters, len(sizes[0])), reference, list(parameters)
    )
    tables = chain(drawn_tables(sizes, count, seed), extreme_tables(sizes))
    failing, detail = next(filter(search.fails, tables), None), ""
    if failing is not None:
        # The smaller shapes may fail too, and chance does not try them first.
        tables = chain(drawn_tables(sizes[:1], count // EXAMPLES_PER_RETRY, seed), [failing])
        failing = smallest(next(filter(search.fails, tables)), search.fails, sizes)
        detail = f"The smallest failure is on the table below. {search.failures(failing)[0][1]}"
    checks = tuple(search.checks(failing))
    if failing is None and not all(check.passed for check in checks):
        detail = f"Some check could be made on no table. {search.first_error}"
    return Validation(
        declared.name, None if failing is None else Table(failing), detail.strip(), seed, checks
    )


def _seed(rng: Seed) -> int:
    """One that the report can print, and that fits R's integers."""
    if rng is None:
        return 0
    return abs(rng) if isinstance(rng, int) else draw_seed(rng) % 2**31


def _shapes(measure: Measure, given: Any, parameters: Record) -> list[Shape]:
    if given is None:
        given = parameters.get(DIRECTION.name) if DIRECTION in measure.parameters else None
        if given is not None and (variables := np.size(DIRECTION.several(given)[0])) > 2:
            return [(size,) * variables for size in (2, 3)]
        return sorted(
            SQUARE_SHAPES + (OTHER_SHAPES if measure.square is False else []), key=math.prod
        )
    items = as_list(given)
    listed = [items] if items and np.ndim(items[0]) == 0 else items
    shapes = [
        tuple(whole_number(size, "shapes", most=MOST_CATEGORIES) for size in as_list(shape))
        for shape in listed
    ]
    have_same_variables = len({len(shape) for shape in shapes}) == 1
    if not have_same_variables or (measure.square and not all(map(_is_square, shapes))):
        raise InputError(
            "`shapes` must list shapes that suit the measure, such as [(3, 3), (4, 4)]."
        )
    return sorted(shapes, key=math.prod)


def _is_square(shape: Shape) -> bool:
    return len(shape) == 2 and shape[0] == shape[1]


def _settings(measure: Measure, given: Record, variables: int) -> list[Setting]:
    """A parameter that is not given has its default or, if it has none, its usual values."""
    defaults = {p.name: [p.default] for p in measure.parameters if not p.required and p.continuous}
    usual = measure.settings(defaults, variables)[0].values
    unknown = dict.fromkeys(given.keys() - set(measure.parameter_names))
    # This raises the measure's own error for a parameter that it does not have.
    measure.setting(usual | unknown, variables)
    return measure.settings(defaults | given, variables)


class _Search:
    """Tries tables, and counts the outcomes until the first failure."""

    def __init__(
        self, measure: Measure, settings: Sequence[Setting], reference: Any, given: Sequence[str]
    ) -> None:
        self.measure, self.settings = measure, settings
        self.reference, self.given = reference, given
        # A function that is not deterministic need not fail twice, so each failure is kept.
        self._failures: dict[str, list[tuple[str, str]]] = {}
        self.counts: dict[str, Counter[str]] = {}
        self.has_failed, self.first_error = False, ""

    def _verdicts(self, cells: Ints) -> Iterable[tuple[Setting, str, Verdict]]:
        for setting in self.settings:
            trial = MeasureTrial(setting, cells, self.reference, self.given)
            for name, verdict in trial.verdicts(invariances=not self.has_failed):
                yield setting, name, verdict
            self.first_error = self.first_error or trial.error

    def failures(self, cells: Ints) -> list[tuple[str, str]]:
        if failures := self._failures.setdefault(str(cells.tolist()), []):
            return failures
        for setting, name, (outcome, detail) in self._verdicts(cells):
            if not self.has_failed:
                self.counts.setdefault(name, Counter())[outcome] += 1
            if outcome == "fails":
                place = f"At {setting.label()}: " if setting.label() else ""
                failures.append((name, place + detail))
        self.has_failed |= bool(failures)
        return failures

    def fails(self, cells: Ints) -> bool:
        return bool(self.failures(cells))

    def checks(self, counterexample: Ints | None) -> Iterable[PropertyCheck]:
        failed = (
            set() if counterexample is None else {name for name, _ in self.failures(counterexample)}
        )
        for name in dict.fromkeys([*self.counts, *failed]):
            counts = self.counts.get(name, Counter())
            made = counts.total() - counts["skipped"]
            if counts["fails"] or name in failed:
                outcome, passed = "FAILS", False
            elif not made:
                outcome, passed = "made on no table", name in (*INVARIANCES, "Gradient")
            else:
                seen = set(counts) - {"skipped", "either"}
                outcome = "changes it" if len(seen) > 1 else min(seen, default="no effect")
                passed = True
            yield PropertyCheck(name, outcome, passed, made, counts["skipped"])
