"""The tables, measures and models that claims name."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .. import datasets
from .._arguments import as_list, one_of
from .._errors import InputError
from .._types import Record
from .._wording import argument_names
from ..inference.methods import METHODS
from ..measures.catalogue import MEASURES
from ..measures.result import MeasureFunction, MeasureResult, estimate, is_measure, measure_of
from ..models.catalogue import MODELS
from ..models.declaration import Model
from ..readers.read import read_file
from ..simulation.own_functions import OwnFunction, estimators_by_name, methods_by_name
from ..tables.adjusting import adjusted_names, with_variables_for
from ..tables.check import checked
from ..tables.labels import tidy
from ..tables.samples import from_sample_record
from ..tables.table import Table, data_of, from_cells, wrap
from .claims_file import Claim
from .keys import PARAMETERS, READING_KEYS, SOURCES
from .own_numbers import own_numbers

Known = TypeVar("Known")


def _looked_up(name: str, role: str, known: Mapping[str, Known], hint: str) -> Known:
    try:
        return known[one_of(name, role, known)]
    except InputError as error:
        raise InputError(f"{error} {hint}") from None


def measures_by_name(measures: Any) -> dict[str, MeasureFunction]:
    given = measures.values() if isinstance(measures, Mapping) else as_list(measures)
    named: dict[str, MeasureFunction] = {}
    for measure in given:
        if not is_measure(measure):
            raise InputError("`measures` must hold what define_measure or pair_measure returns.")
        if named.setdefault(measure_of(measure).name, measure) is not measure:
            raise InputError(f"Two different measures are named {measure_of(measure).name!r}.")
    return named


def models_by_name(models: Any) -> dict[str, Model]:
    given = models.values() if isinstance(models, Mapping) else as_list(models)
    named: dict[str, Model] = {}
    for model in given:
        if not isinstance(model, Model):
            raise InputError(
                "`models` must hold what pair_model, loglinear_model or define_model returns."
            )
        if not model.is_built_in and named.setdefault(model.name, model) is not model:
            raise InputError(f"Two different models are named {model.name!r}.")
    return named


class Sources:
    """Keeps the tables that it has read, so that those of one source are related.

    Whole `cells` are a new sample each time.
    """

    def __init__(
        self,
        *,
        measures: Iterable[MeasureFunction] = (),
        models: Iterable[Model] = (),
        estimators: Any = (),
        methods: Any = (),
        values: Mapping[str, Any] | None = None,
    ) -> None:
        self.estimators, self.methods = estimators_by_name(estimators), methods_by_name(methods)
        self.own_numbers = own_numbers(values)
        self.measures, self.models = measures_by_name(measures), models_by_name(models)
        self.tables: dict[str, Table] = {}
        self.files: dict[Path, None] = {}

    def table(self, claim: Claim, settings: Record | None = None) -> Table:
        settings = claim.settings if settings is None else settings
        options = {name: settings[key] for key, name in READING_KEYS.items() if key in settings}
        if ("by" in settings) != ("group" in settings):
            raise InputError("`by` and `group` go together: the column, and one of its values.")
        if "data" not in settings:
            usable = {"by", "ordered"}
            if "cells" in settings:
                usable |= {"variables", "levels", "missing"}
            if "sample" in settings:
                usable.add("variables")
            if unusable := [key for key in READING_KEYS.keys() - usable if key in settings]:
                raise InputError(f"`{unusable[0]}` goes with `data`.")
        if "cells" not in settings and settings.keys() & {"covariance", "design_df"}:
            raise InputError("`covariance` and `design_df` go with `cells`.")
        key = repr(
            (
                claim.file,
                options if "sample" not in settings else {},
                [settings.get(x) for x in (*SOURCES, "covariance", "design_df", "as_found")],
                settings.get("n") if "covariance" in settings else None,
            )
        )
        is_new_sample = "cells" in settings and not settings.keys() & {"select", "by"}
        if is_new_sample or key not in self.tables:
            self.tables[key] = self._load(claim, settings, options)
        table = self.tables[key]
        if "adjust" in settings and "by" in settings:
            table = wrap(with_variables_for(data_of(table), adjusted_names(settings["adjust"])))
        if "by" in settings:
            groups = table.split(None if "data" in settings else settings["by"])
            try:
                table = groups[settings["group"]]
            except (KeyError, TypeError):
                table = groups[one_of(str(tidy(settings["group"])), "group", groups)]
        table = table.select(settings["select"]) if "select" in settings else table
        if "sample" in settings or "dataset" in settings:
            return Table(table, variables=options.get("variables"), ordered=options.get("ordered"))
        return table

    def _load(self, claim: Claim, settings: Record, options: Record) -> Table:
        if "data" in settings:
            self.files[claim.file.parent / settings["data"]] = None
            with argument_names({"id": "`id_column`"}):
                path, as_found = claim.file.parent / settings["data"], settings.get("as_found")
                return wrap(read_file(path, options, as_found=bool(as_found)))
        if "dataset" in settings:
            return datasets.load(settings["dataset"])
        if "sample" in settings:
            name = one_of(settings["sample"], "sample", claim.samples)
            return wrap(from_sample_record(claim.samples[name]))
        options.pop("by", None)
        if "covariance" in settings or "design_df" in settings:
            options |= {
                "covariance": settings.get("covariance"),
                "df": settings.get("design_df"),
                "n": settings.get("n"),
            }
            return Table(settings["cells"], **options)
        data = from_cells(settings["cells"], *map(options.get, ("variables", "levels", "missing")))
        return wrap(checked(data, options.get("ordered"), as_found=True))

    def model(self, name: str) -> Model:
        """A user's own comes before ours."""
        hint = "For a model of your own, give it in `models`, or a file in --models."
        return _looked_up(name, "model", MODELS | self.models, hint)

    def estimator(self, name: str) -> OwnFunction:
        if (function := self.estimators.get(name)) is None:
            raise InputError(
                f"It needs your estimator {name!r}. Give it in `estimators`, or a file in "
                "--estimators."
            )
        return function

    def method(self, name: str) -> OwnFunction | str:
        """Of a simulation."""
        hint = "For an interval of your own, give it in `methods`, or a file in --estimators."
        return _looked_up(name, "method", {ours: ours for ours in METHODS} | self.methods, hint)

    def own_number(self, name: str) -> float:
        if name not in self.own_numbers:
            raise InputError("It needs your number of that name. Give it in `values`, or --values.")
        return self.own_numbers[name]

    def measure(self, settings: Record) -> tuple[Any, Record]:
        """The measure, and its parameters under Python's names. A user's own comes before ours."""
        name = settings["measure"]
        hint = "For a measure of your own, give it in `measures`, or a file in --measures."
        users_measures = {key: measure_of(function) for key, function in self.measures.items()}
        declared = _looked_up(name, "measure", MEASURES | users_measures, hint)
        names = PARAMETERS | {p.key: p.name for p in declared.parameters}
        given = {key: settings[key] for key in PARAMETERS if key in settings}
        given |= settings.get("parameters", {})
        parameters = {names.get(key, key): value for key, value in given.items()}
        return self.measures.get(name, name), parameters

    def result(self, claim: Claim, settings: Record | None = None) -> MeasureResult:
        """The measure, or the component, that a claim is about."""
        settings = claim.settings if settings is None else settings
        measure, parameters = self.measure(settings)
        n = None if "covariance" in settings else settings.get("n")
        result = estimate(
            MEASURES.get(measure, measure), self.table(claim, settings), n, **parameters
        )
        if "component" not in settings:
            return result
        if not result.components:
            raise InputError(f"{result.measure} has no components.")
        return result.components[one_of(settings["component"], "component", result.components)]
