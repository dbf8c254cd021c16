"""What a model is: some quantities of a table, and the terms that they are a linear function of."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .._arguments import checked_scores, real_number, whole_number
from .._errors import InputError, NotApplicableError
from .._notes import dimensions
from .._types import Bools, Floats, Ints, Label, Record
from .._wording import arg
from ..formulas.sums import Shape
from .entries import Entries, on_cells, without_terms
from .equations import Equations
from .solution import Solution
from .terms import design_of

Terms: TypeAlias = Callable[..., Mapping[str, Any]]
Solver: TypeAlias = Callable[[Floats], Solution]
# A function of the declaration gets one of these if it has a parameter of that name.
OPTIONS = ("order", "scores", "lambda_")
# A difference below this share of a term's largest value is rounding error.
LEFT_OF_A_CONSTANT = 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A model, as `pair_model`, `loglinear_model`, `define_model` and `built_in_model` make it.

    Its `name` is public. Give the model to `fit_model`, or to any function that takes one.
    """

    name: str
    entries: Callable[..., Entries]
    terms: Terms | None = None
    # Terms that are neither reported nor shared by groups.
    nuisance: Terms | None = None
    # What a log-linear model adds to each cell's log: an array, or a function as for the terms.
    offset: Any = None
    title: str = ""
    # As for a measure. A square model is of two variables, unless it takes `any_variables`.
    square: bool | None = True
    ordered: bool = True
    # Whether an ordered model can change with a category that nobody chose.
    uses_distances: bool = True
    any_variables: bool = False
    # Whether it is about the cells of a square table against their mirrors in the main diagonal.
    compares_mirrors: bool = False
    # What stands in its place for three or more variables, or an order above 1.
    multiway: "Model | None" = None
    # Whether its order counts variables, and not powers.
    order_is_of_variables: bool = True
    # Whether the coefficients are logs of odds or of ratios, at λ = 0.
    on_log_scale: bool = True
    # The names of the coefficients, from the categories.
    coefficient_names: Callable[[Sequence[Label]], list[str]] | None = None
    # A faster solver for one table, which a test holds to the general one.
    solver: Solver | None = None
    is_built_in: bool = False
    # Those that the user gave.
    options: Record = field(default_factory=dict)
    # What tells it from another model of the same name, whatever its options.
    identity: object = field(default_factory=object)

    @cached_property
    def options_taken(self) -> dict[str, Any]:
        """The options that its functions have, with the defaults that they state."""
        functions = filter(callable, (self.entries, self.terms, self.nuisance, self.offset))
        return {name: x for function in functions for name, x in _options_of(function).items()}

    @property
    def has_logs(self) -> bool:
        """Whether its coefficients are logs, at the λ that it was given."""
        bends = self.options.get("lambda_") and "lambda_" in _options_of(self.entries)
        return self.on_log_scale and not bends

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"Model({self.name!r}{options})"


def takes(model: Model, option: str) -> bool:
    return any(option in x.options_taken for x in filter(None, (model, model.multiway)))


def _options_of(function: Callable[..., Any]) -> dict[str, Any]:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}
    defaults = {name: parameters[name].default for name in OPTIONS if name in parameters}
    return {name: None if x is inspect.Parameter.empty else x for name, x in defaults.items()}


def with_options(model: Model, **options: Any) -> Model:
    """None leaves an option as it is."""
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(given.get("scores"), Iterator):
        given["scores"] = list(given["scores"])
    for name in given:
        if not takes(model, name):
            hint = "" if model.is_built_in else " To get it, its function needs that parameter."
            raise InputError(f"The {model.name} model has no {arg(name)}.{hint}")
    return replace(model, options=model.options | given) if given else model


def at_each_order(model: Model, n_variables: int) -> list[Model]:
    """A built-in model whose order was left open, at each order below the number of variables."""
    has_orders = model.is_built_in and model.order_is_of_variables and takes(model, "order")
    if not has_orders or "order" in model.options:
        return [model]
    return [with_options(model, order=order) for order in range(1, n_variables)]


def for_variables(model: Model, count: int) -> Model:
    """The form of the model for so many variables."""
    options = dict(model.options)
    if "order" in options:
        # Any other order is bounded only by the whole numbers that a float holds.
        most = count if model.is_built_in and model.order_is_of_variables else 2**53
        options["order"] = whole_number(options["order"], "order", most=most)
    if "lambda_" in options:
        options["lambda_"] = real_number(options["lambda_"], "lambda_")
    if model.multiway and (count > 2 or options.get("order", 1) > 1):
        return replace(model.multiway, options=options)
    if model.multiway:
        options.pop("order", None)
    return replace(model, options=options) if model.options else model


def option_values(model: Model, shape: Shape) -> Record:
    """Each option that the model takes: as given, as its function states it, or else by default."""
    values = model.options_taken | model.options
    if "order" in values and values["order"] is None:
        values["order"] = 1
    if "lambda_" in values and values["lambda_"] is None:
        values["lambda_"] = 0.0
    if "scores" in values:
        if len(set(shape)) > 1:
            raise NotApplicableError("Its scores need the same categories for every variable.")
        given = range(1, shape[0] + 1) if values["scores"] is None else values["scores"]
        values["scores"] = checked_scores(given, shape[0])
    return values


def with_its_options(function: Callable[..., Any], values: Record, *arguments: Any) -> Any:
    wanted = _options_of(function) if values else {}
    return function(*arguments, **{name: values[name] for name in wanted})


def equations_of(
    model: Model, levels: Sequence[Sequence[Label]], kept: Bools | None = None
) -> Equations:
    """The model for a table with these categories, or for those of its cells that are `kept`."""
    shape = tuple(map(len, levels))
    kept = np.ones(math.prod(shape), dtype=bool) if kept is None else kept
    values = option_values(model, shape)
    with np.errstate(all="ignore"):
        entries = with_its_options(model.entries, values, shape)
        positions = entries.positions

        def evaluated(terms: Terms | None) -> Any:
            return with_its_options(terms, values, *positions) if terms else {}

        design = design_of(evaluated(model.terms), evaluated(model.nuisance), len(positions[0]))
        quantities, rows, base_rows = on_cells(entries, kept)
        design = replace(design, matrix=_of_rows(design.matrix, rows, base_rows))
        offset: Floats | float = 0.0
        if model.offset is not None:
            given = evaluated(model.offset) if callable(model.offset) else model.offset
            offset = _of_rows(_checked_offset(given, shape, kept), rows, base_rows).ravel()
        if model.coefficient_names:
            design = replace(design, names=model.coefficient_names(levels[0]))
        if not design.matrix.any():
            quantities = without_terms(quantities)
        equations = Equations.of(quantities, design, offset)
        if not (model.is_built_in and kept.all()):
            equations.check_satisfiable()
    return equations


def _of_rows(matrix: Floats, rows: Ints, base_rows: Ints | None) -> Floats:
    """Some rows, less any others. The row -1 is 0."""
    if base_rows is None:
        return matrix[rows]
    padded = np.vstack([matrix, np.zeros(matrix.shape[1])])
    differences = padded[rows] - padded[base_rows]
    is_clear = np.abs(differences) > LEFT_OF_A_CONSTANT * np.abs(padded).max(axis=0)
    return np.where(is_clear, differences, 0)


def _checked_offset(given: Any, shape: Shape, kept: Bools) -> Floats:
    """A column, with a row for each cell."""
    values = np.asarray(given)
    if values.dtype.kind not in "iuf" or values.shape not in (shape, kept.shape):
        raise InputError(
            f"Its {arg('offset')} must hold a number for each cell of the table, which is "
            f"{dimensions(shape)}."
        )
    values = np.where(kept, values.ravel(), 0.0)
    if not np.isfinite(values).all():
        raise InputError(
            f"Its {arg('offset')} is missing or infinite in some cell, as the log of 0 is. Leave "
            f"such cells out with {arg('exclude')}."
        )
    return values[:, np.newaxis]


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Within this block, an error says which model it is about."""
    try:
        yield
    except NotApplicableError as error:
        raise NotApplicableError(
            f"The {name} model cannot be used on this table. {error}"
        ) from None
    except InputError as error:
        raise InputError(f"In the model {name!r}: {error}") from error.__cause__
