"""From the `input` that an R object keeps to its recipe, and so to Python's result.

R's results have a row for each value of λ, so those kinds are a list here.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from .._arguments import whole_number
from .._types import Record
from ..analysis.analyze import findings_of
from ..measures.catalogue import resolve
from ..measures.result import MeasureResult, estimate, estimate_of
from ..recipes import run
from ..results.recipe import Recipe
from ..tables.table import data_of
from .conversion import estimator_from, measure_from
from .r_models import model_from
from .r_tables import from_r
from .stored import check_unchanged, probe, restored

# The fields that hold the input of another result, and its kind.
_INNER_KINDS = {
    "nested": "fit",
    "coefficients": "fit",
    "contrast": "joint",
    "contrasts": "joint",
    "equality": "joint",
    "region": "joint",
}


def build(kind: str, input: Record) -> Any:
    match kind:
        case "result":
            return result(**input)
        case "interval":
            return [run(recipe) for recipe in _intervals(**input)]
        case "comparison":
            return [run(recipe) for recipe in _comparisons(**input)]
        case "summary":
            return run(Recipe(kind, [build("analysis", input)], {}))
        case "analysis":
            analysis = run(_analysis(**input))
            check_unchanged(
                [row.estimate for row in findings_of(analysis).bare], input.get("stored")
            )
            return analysis
        case "fit" if "stored" in input:
            fit = build(kind, {name: x for name, x in input.items() if name != "stored"})
            check_unchanged([fit.g_squared], input["stored"], "model")
            return fit
    recipe = _recipe(kind, input)
    if (workers := whole_number(recipe.options.pop("workers", 1), "workers")) == 1:
        return run(recipe)
    # R exits without Python's clean-up, so the processes must end here and not be kept for reuse.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        return run(recipe._replace(options=recipe.options | {"workers": pool.map}))


def _recipe(kind: str, input: Record) -> Recipe:
    """The fields that are inputs are known by their names. All others are options."""
    options, inputs = dict(input), list[Any]()
    if "measure" in options:
        inputs.append(measure_from(options.pop("measure")))
    if "own_estimator" in options:
        options["estimator"] = estimator_from(**options.pop("own_estimator"))
    if "procedure" in options:
        inputs.append(model_from(options.pop("procedure")))
    if "model" in options:
        options["model"] = model_from(options["model"])
    _convert_models(options, "models", "parts")
    if "grouped" in options:
        inputs.append(_tables(*map(options.pop, ("tables", "grouped", "by"))))
    inputs += [from_r(options.pop(name)) for name in ("table", "population") if name in options]
    if "populations" in options:
        inputs.append({name: from_r(spec) for name, spec in options.pop("populations").items()})
    if "results" in options:
        inputs.append(_named_results(options.pop("results")))
    if kind in _INNER_KINDS:
        inner = [options.pop(name) for name in ("of", "first", "second") if name in options]
        inputs += [build(_INNER_KINDS[kind], fields) for fields in inner]
    return Recipe(options.pop("function") if kind == "test" else kind, inputs, options)


def result(
    measure: Any,
    table: Record,
    settings: list[Record],
    n: Any,
    stored: Any = None,
    probes: Any = None,
    kept: list[Record] | None = None,
) -> list[MeasureResult]:
    """One for each setting of the parameters. A setting can itself hold a grid.

    With `kept`, the numbers are taken from there. Otherwise they must equal any that are `stored`.
    """
    converted, declared = from_r(table), resolve(measure_from(measure))
    n_variables = len(converted.shape)
    chosen = [setting for grids in settings for setting in declared.settings(grids, n_variables)]
    if kept:
        return [
            MeasureResult(restored(setting, data_of(converted), n, numbers))
            for setting, numbers in zip(chosen, kept, strict=True)
        ]
    results = [estimate(declared, converted, n, **setting.values) for setting in chosen]
    check_unchanged([result.estimate for result in results], stored)
    if probes is not None:
        check_unchanged([probe(estimate_of(result)) for result in results], probes)
    return results


def _intervals(of: Record, component: Any, **options: Any) -> list[Recipe]:
    parts = [whole if component is None else whole.components[component] for whole in result(**of)]
    return [Recipe("interval", [part], options) for part in parts]


def _comparisons(first: Record, second: Record, same_measure: bool, **options: Any) -> list[Recipe]:
    shared: Record = {"measure": measure_from(first["measure"])}
    sides = result(**first | shared), result(**second | (shared if same_measure else {}))
    return [Recipe("comparison", pair, options) for pair in zip(*sides, strict=True)]


def _analysis(
    tables: Any, grouped: bool, by: Any, measures: Any, stored: Any = None, **options: Any
) -> Recipe:
    _convert_models(options, "models")
    chosen = None if measures is None else [measure_from(spec) for spec in measures]
    return Recipe("analysis", [_tables(tables, grouped, by)], options | {"measures": chosen})


def _tables(tables: Any, grouped: bool, by: Any) -> Any:
    """A named list of tables, or one, whose groups may be the dimension `by`."""
    if grouped:
        return {name: from_r(spec) for name, spec in tables.items()}
    table = from_r(tables)
    return table if by is None or data_of(table).grouped else table.split(by)


def _convert_models(options: Record, *names: str) -> None:
    for name in names:
        if isinstance(given := options.get(name), dict):
            options[name] = {label: model_from(spec) for label, spec in given.items()}
        elif given is not None:
            options[name] = list(map(model_from, given))


def _named_results(parts: list[Record]) -> dict[str, MeasureResult]:
    """Each part has a result's input as `of`, a name for each row, and any `component`."""
    named: dict[str, MeasureResult] = {}
    built: dict[Any, list[MeasureResult]] = {}
    for part in parts:
        # The components of one result come from one table.
        if part["number"] not in built:
            built[part["number"]] = result(**part["of"])
        for name, whole in zip(part["names"], built[part["number"]], strict=True):
            named[name] = (
                whole if part["component"] is None else whole.components[part["component"]]
            )
    return named
