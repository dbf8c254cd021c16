"""What a model is: some quantities of a table, and the terms that they are a linear function of."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from .._arguments import checked_scores, one_of, real_number, whole_number
from .._errors import InputError, NotApplicableError
from .._types import Floats, Label, Record
from .._wording import arg
from ..formulas.sums import Shape
from .entries import Entries
from .scores import ESTIMATED, RIDIT
from .solution import Solution

Terms: TypeAlias = Callable[..., Mapping[str, Any]]
Solver: TypeAlias = Callable[[Floats], Solution]
# A function of the declaration gets one of these if it has a parameter of that name.
OPTIONS = ("order", "scores", "lambda_")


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
    # From a table's shape to the starts of free parameters, which `terms` gets by name.
    free: Callable[[Shape], Mapping[str, Any]] | None = None
    # Free parameters that are scores, each with the variables whose categories it is of.
    estimated_scores: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    # Whether it is about groups, whose terms are proportional unless the user says otherwise.
    is_proportional: bool = False
    title: str = ""
    # As for a measure. A square model is of two variables, unless it takes `any_variables`.
    square: bool | None = True
    ordered: bool = True
    # Whether an ordered model can change with a category that nobody chose.
    uses_distances: bool = True
    any_variables: bool = False
    # Whether the variables' categories are left apart, unless they are the same or a region of
    # cells is excluded.
    takes_two_scales: bool = False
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
        taken = {name: x for function in functions for name, x in options_of(function).items()}
        return {name: x for name, x in taken.items() if name not in self.estimated_scores}

    @property
    def has_logs(self) -> bool:
        """Whether its coefficients are logs, at the λ that it was given."""
        bends = self.options.get("lambda_") and "lambda_" in options_of(self.entries)
        return self.on_log_scale and not bends

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"Model({self.name!r}{options})"


def takes(model: Model, option: str) -> bool:
    return any(option in x.options_taken for x in filter(None, (model, model.multiway)))


def options_of(function: Callable[..., Any]) -> dict[str, Any]:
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
    if isinstance(given.get("scores"), str):
        one_of(given["scores"], "scores", (ESTIMATED, RIDIT))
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
        given = values["scores"]
        if len(set(shape)) > 1 and not (given is None and model.is_built_in):
            raise NotApplicableError("Its scores need the same categories for every variable.")
        if not isinstance(given, str):
            size = max(shape)
            values["scores"] = checked_scores(range(1, size + 1) if given is None else given, size)
    return values


def with_its_options(function: Callable[..., Any], values: Record, *arguments: Any) -> Any:
    wanted = options_of(function) if values else {}
    return function(*arguments, **{name: values[name] for name in wanted})


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Within this block, an error says which model it is about."""
    try:
        yield
    except NotApplicableError as error:
        raise NotApplicableError(
            f"The {name} model cannot be used on this table.", str(error)
        ) from None
    except InputError as error:
        raise InputError(f"In the model {name!r}: {error}") from error.__cause__
