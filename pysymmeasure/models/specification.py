"""A model for given tables: one, or independent groups that may share some terms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from .._arguments import as_list
from .._errors import InputError, NotApplicableError, OpenQuestionError
from .._notes import quoted
from .._types import Bools, Floats, Label, Record
from .._wording import arg
from ..formulas.sums import Shape
from ..hypotheses.chi_squared import deviances
from ..hypotheses.counts import require_counts
from ..inference.covariance import are_dependent
from ..tables.data import TableData
from ..tables.order import arranged
from ..tables.spacing import gap_question, with_gaps_filled
from ..tables.square import has_one_list_of_labels
from ..tables.table import wrap
from .assembly import ONE_TABLE, Sharing, equations_of
from .catalogue import MODELS
from .curved import AnyEquations, CurvedEquations
from .curved_solution import identified
from .declaration import Model, Solver, for_variables, naming, option_values, with_options
from .exclusion import Exclude, as_written, excluded_cells
from .quantities import LogRatios
from .refitter import Refitter
from .scores import RIDIT, ridits
from .solution import Solution, of_independent_groups
from .solving import solve
from .terms import in_group

# Past so many cells, a model that has a solver of its own is refitted by that.
MOST_REFITTED_BY_TERMS = 400
# Titles that start so are the same within a sentence.
KEEP_CAPITALS = ("Gaussian", "RC", "UNIDIFF")


@dataclass(frozen=True, eq=False)
class Specification:
    """`groups` is empty for one table. `common` and `proportional` are true, or name terms.

    `exclude` is as the user gave it, and holds for every group. `ridits` are the scores, if the
    model takes those of the data.
    """

    model: Model
    levels: tuple[tuple[Label, ...], ...]
    groups: tuple[str, ...] = ()
    common: tuple[str, ...] | bool = False
    exclude: Exclude = None
    proportional: tuple[str, ...] | bool = False
    ridits: tuple[float, ...] | None = None

    @property
    def is_joint(self) -> bool:
        """Whether the groups share something, and so are fitted together."""
        return bool(self.common or self.proportional)

    @property
    def shape(self) -> Shape:
        return tuple(map(len, self.levels))

    @property
    def n_tables(self) -> int:
        return max(len(self.groups), 1)

    @cached_property
    def kept(self) -> Bools:
        """Marks the cells of one table that are fitted."""
        return ~excluded_cells(self.exclude, self.shape).ravel()

    @cached_property
    def order(self) -> int | None:
        with naming(self.model.name):
            return option_values(self.model, self.shape).get("order")

    @property
    def lambda_(self) -> float | None:
        """As the user gave it."""
        return self.model.options.get("lambda_")

    @property
    def title(self) -> str:
        title = self.model.title or self.model.name
        if self.order not in (None, 1):
            title += f" of order {self.order}"
        if self.lambda_ is not None:
            title += f", λ = {self.lambda_:g}"
        if isinstance(scores := self.model.options.get("scores"), str):
            title += f", {scores} scores"
        shared = {"common": self.common, "proportional": self.proportional}
        if self.model.is_proportional:
            title += "" if self.is_joint else ", apart"
            del shared["proportional"]
        for role, terms in shared.items():
            if terms:
                title += f", {role} " + ("terms" if terms is True else ", ".join(terms))
        return title

    @property
    def title_in_text(self) -> str:
        is_lowered = self.model.is_built_in and not self.title.startswith(KEEP_CAPITALS)
        return self.title[0].lower() + self.title[1:] if is_lowered else self.title

    def equations(self) -> AnyEquations:
        """Of all the groups if they share a term, and otherwise of one table."""
        model = with_options(self.model, scores=self.ridits)
        sharing = Sharing(self.groups, self.common, self.proportional)
        with naming(model.name):
            return equations_of(
                model, self.levels, self.kept, sharing if self.is_joint else ONE_TABLE
            )

    def fitter(self) -> "Fitter":
        model, parts = self.model, () if self.is_joint else self.groups
        kept = np.tile(self.kept, self.n_tables)
        if model.solver and kept.all() and not (self.is_joint or self.lambda_):
            names = model.coefficient_names(self.levels[0]) if model.coefficient_names else []
            return Fitter(model.name, model.solver, self.shape, names, parts, kept)
        equations = self.equations()
        names = equations.design.reported_names
        return Fitter(model.name, equations, self.shape, names, parts, kept)

    def refitter(self) -> "Refitter":
        is_large = math.prod(self.shape) > MOST_REFITTED_BY_TERMS
        method = self.fitter().method if is_large else self.equations()
        return Refitter(self.model.name, method, self.shape, np.tile(self.kept, self.n_tables))

    def __getstate__(self) -> dict[str, Any]:
        """A built-in model's functions cannot be pickled, so its name stands for it."""
        state = dict(self.__dict__)
        if self.model.is_built_in:
            state["model"] = (self.model.name, self.model.options)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state["model"], tuple):
            name, options = state["model"]
            named = replace(MODELS[name], options=options)
            state["model"] = for_variables(named, len(state["levels"]))
        self.__dict__.update(state)


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits any counts to a specification. `parts` names the groups that are fitted one by one.

    Cells that are not `kept` are passed over, and have a fit of 0.
    """

    name: str
    method: AnyEquations | Solver
    shape: Shape
    names_in_part: Sequence[str]
    parts: Sequence[str]
    kept: Bools

    @property
    def names(self) -> list[str]:
        """Those of the coefficients."""
        by_part = [in_group(name, part) for part in self.parts for name in self.names_in_part]
        return by_part or list(self.names_in_part)

    @property
    def dropped(self) -> Sequence[str]:
        """The terms that follow from the others."""
        return self.method.dropped if isinstance(self.method, AnyEquations) else ()

    @property
    def has_free_parameters(self) -> bool:
        return isinstance(self.method, CurvedEquations)

    @property
    def is_identified(self) -> Bools:
        """Marks the coefficients that a table with no empty cell would determine."""
        if not isinstance(self.method, CurvedEquations):
            return np.ones(len(self.names), dtype=bool)
        with np.errstate(all="ignore"):
            in_part = identified(self.method)[self.method.design.is_reported]
        return np.tile(in_part, max(len(self.parts), 1))

    @property
    def is_loglinear(self) -> bool:
        """Only such models bring a solver of their own."""
        method = self.method
        return not isinstance(method, AnyEquations) or isinstance(method.quantities, LogRatios)

    def __call__(self, counts: Floats, *, with_coefficients: bool = True) -> Solution:
        tables = counts.ravel()[self.kept].reshape(max(len(self.parts), 1), -1)
        with naming(self.name):
            solutions = [self._of_part(table, with_coefficients) for table in tables]
        solution = of_independent_groups(solutions)
        fitted = np.zeros(len(self.kept))
        fitted[self.kept] = solution.fitted
        return replace(solution, fitted=fitted)

    def g_squared(self, counts: Floats, solution: Solution) -> float:
        return float(deviances(counts.ravel(), solution.fitted)[self.kept].sum())

    def _of_part(self, counts: Floats, with_coefficients: bool) -> Solution:
        if isinstance(self.method, AnyEquations):
            return solve(self.method, counts, with_coefficients=with_coefficients)
        return self.method(counts.reshape(self.shape))


def specified(
    model: Model,
    tables: dict[str | None, TableData],
    common: Any,
    exclude: Exclude = None,
    *,
    proportional: Any = None,
    is_population: bool = False,
) -> tuple[Specification, list[TableData]]:
    """The specification, and the tables as it needs them. A single table has the name None."""
    groups = tuple(name for name in tables if name is not None)
    model = for_variables(model, len(next(iter(tables.values())).axes))
    if model.is_proportional and not groups:
        raise NotApplicableError(
            f"The {model.name} model compares groups.",
            f"Give a mapping of group name to table, or a table that was made with {arg('by')}.",
        )
    if model.is_proportional and proportional is None and not common:
        proportional = True
    if len(groups) > 1:
        _check_independent(tables)
    prepared = []
    for group, data in tables.items():
        name = f"The {model.name} model" + (f", in group {group!r}," if groups else "")
        if data.is_survey and not is_population:
            require_counts(data, name)
        prepared.append(_arranged_for(model, data, name, exclude))
    levels = [tuple(axis.levels for axis in data.axes) for data in prepared]
    for group, other in zip(groups, levels, strict=False):
        if other != levels[0]:
            raise InputError(
                f"The groups must have the same categories, in one order. {groups[0]!r} has "
                f"{_categories(levels[0])}, and {group!r} has {_categories(other)}. Give "
                f"{arg('levels')} when you make the tables."
            )
    specification = Specification(
        model,
        levels[0],
        groups,
        common=_checked_terms(common, "common", groups),
        exclude=as_written(exclude, prepared),
        proportional=_checked_terms(proportional, "proportional", groups),
    )
    is_by_position = isinstance(exclude, Iterable) and not isinstance(exclude, str)
    if is_by_position or isinstance(model.offset, Iterable):
        _check_positions(tables.values(), levels[0])
    if not all(data.cells[specification.kept].any() for data in prepared):
        raise InputError(f"{arg('exclude')} leaves a table with no observations.")
    with naming(model.name):
        scores = option_values(model, specification.shape).get("scores")
    if isinstance(scores, str) and scores == RIDIT:
        pooled = np.sum([data.cells for data in prepared], axis=0) * specification.kept
        specification = replace(
            specification, ridits=tuple(ridits(pooled.reshape(specification.shape)))
        )
    return specification, prepared


def _arranged_for(model: Model, data: TableData, name: str, exclude: Exclude) -> TableData:
    """The table as the model needs it. `name` is the subject of a refusal."""
    square = model.square
    excludes_a_region = isinstance(exclude, str)
    if model.takes_two_scales and not (excludes_a_region or has_one_list_of_labels(data)):
        square = False
    try:
        table = arranged(
            data,
            name,
            square=square,
            ordered=model.ordered,
            two_way=not model.any_variables,
            may_use_midpoints=model.is_built_in and model.square is False,
        ).full()
    except OpenQuestionError as error:
        if model.is_built_in:
            raise
        advice = f" If its terms need no order, define it with {arg('ordered=False')}."
        raise OpenQuestionError(error.subject, error.matter, error.question + advice) from None
    needs_spacing = model.ordered and model.uses_distances and "scores" not in model.options
    if needs_spacing and max(data.shape) > 2 and with_gaps_filled(table):
        raise gap_question(table, name)
    if table.cells.size == 1:
        raise NotApplicableError(f"{name} needs at least two categories.")
    return table


def _check_positions(tables: Iterable[TableData], levels: Sequence[Sequence[Label]]) -> None:
    """An array goes by position, which is in doubt if the categories had to be rearranged."""
    for data in (x for x in tables if x.shape == tuple(map(len, levels))):
        for axis, fitted in zip(data.axes, levels, strict=True):
            if set(axis.levels) == set(fitted) and axis.levels != fitted:
                raise InputError(
                    f"The variables list their categories in different orders, so an array does "
                    f"not say which cells it means. Give one order in {arg('levels')}."
                )


def counts_of(tables: Sequence[TableData], specification: Specification, n: int | None) -> Floats:
    """In the table's shape, after an axis for any groups. With `n`, each table adds up to that."""
    counts = [data.array if data.n is None else np.rint(data.array) for data in tables]
    if n is not None:
        counts = [cells * (n / cells.sum()) for cells in counts]
    return np.array(counts if specification.groups else counts[0])


def recipe_arguments(
    specification: Specification, tables: Sequence[TableData], df_rule: str
) -> tuple[Any, Record]:
    """The table or the groups, and the options, with which `fit_model` would make this fit."""
    model, groups = specification.model, specification.groups
    given = dict(zip(groups, map(wrap, tables), strict=True)) if groups else wrap(tables[0])
    scores = option_values(model, specification.shape).get("scores")
    scores = scores.tolist() if isinstance(scores, np.ndarray) else scores
    has_default_sharing = specification.proportional == (
        model.is_proportional and not specification.common
    )
    return given, {
        "model": model.name if model.is_built_in else model,
        "order": specification.order,
        "scores": scores if "scores" in model.options else None,
        "lambda_": specification.lambda_,
        "df": df_rule,
        "common": specification.common or None,
        "proportional": None if has_default_sharing else specification.proportional,
        "exclude": specification.exclude,
    }


def _categories(levels: Sequence[Sequence[Label]]) -> str:
    return " by ".join(dict.fromkeys(map(quoted, levels)))


def _check_independent(tables: dict[str | None, TableData]) -> None:
    for (name, first), (other, second) in combinations(tables.items(), 2):
        if first.link is None or second.link is None or first.is_survey:
            continue
        is_of_one_table = first.link.parent.token == second.link.parent.token
        if is_of_one_table and first.link.derived and are_dependent(first, second):
            raise InputError(
                f"The groups {name!r} and {other!r} share subjects, and a fit takes its groups to "
                "be independent. Fit a model for three or more variables to their joint table."
            )


def _checked_terms(given: Any, role: str, groups: Sequence[str]) -> tuple[str, ...] | bool:
    terms: tuple[str, ...] | bool
    if given is None or isinstance(given, bool | np.bool_):
        terms = bool(given)
    else:
        terms = tuple(map(str, as_list(given)))
    if terms and not groups:
        raise InputError(f"{arg(role)} is for groups. Give a mapping of group name to table.")
    return terms or False
