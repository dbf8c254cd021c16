"""All that the R package calls: plain values in, and the fields of an R object out.

It is not part of Python's public interface. R objects that were saved keep their arguments for
these functions, so those must stay acceptable.
"""

import multiprocessing
import warnings
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from . import datasets
from ._arguments import checked_level, whole_number
from ._errors import DataWarning, InputError, UndefinedMeasureError
from ._notes import Note
from ._types import Record
from ._wording import argument_names
from .analysis.analyze import Analysis, findings_of
from .analysis.analyze import analyze as analyze_tables
from .analysis.comparison import compare_measures
from .claims.checking import check_claims
from .inference.methods import WALD
from .inference.uncertainty import tail_of
from .inference.wald import wald_limits
from .measures.catalogue import resolve
from .measures.layout import about_table, measure_blocks, result_blocks
from .measures.own_parameters import TAKEN_NAMES
from .measures.result import MeasureLike, MeasureResult, estimate, estimate_of
from .measures.rows import EstimateRow, Row, tidy_frame, with_components
from .measures.user_defined import define_measure, pair_measure
from .models.fitting import ModelFit, fit_model
from .models.homogeneity import marginal_homogeneity_test
from .models.significance import partial_symmetry_test, symmetry_test
from .reporting.blocks import Block, Paragraph
from .reporting.latex import render_latex
from .reporting.markdown import render_markdown
from .reporting.reportable import blocks_of
from .reporting.text import render_text
from .simulation.accuracy import simulate_measure
from .simulation.populations import bivariate_normal
from .tables.from_r import from_r
from .tables.table import Table

_R_NAMES = {
    "lambda_": "`lambda`",
    "lambdas": "`lambda`",
    "confidence_level": "`conf.level`",
    "directions": "`direction`",
    "table": "`x`",
    "tables": "`x`",
    "frame": "`data`",
    "function": "`fun`",
    "variables": "the formula",
    "counts": "the left side of the formula",
    "long_form": "a formula such as grade ~ visit | id",
    "rng": "a seed with set.seed()",
}
_TESTS: Record = {
    f.__name__: f for f in (symmetry_test, marginal_homogeneity_test, partial_symmetry_test)
}
# Python warns only of changes to the data. In R these doubts about the data are warnings too.
_DOUBTS = ("alphabetical_order", "categories_differ", "few_shared_categories", "gap_in_codes")


def call(name: str, arguments: Record) -> Record:
    """Return the `value` and the `warnings` of a function of this module, or its `error`."""
    # A claims file has Python's names in every language.
    names = {} if name == "claims" else _R_NAMES
    with warnings.catch_warnings(record=True) as caught, argument_names(names):
        warnings.simplefilter("always", DataWarning)
        try:
            value = globals()[name](**arguments)
        except (InputError, UndefinedMeasureError) as error:
            kind = "input" if isinstance(error, InputError) else "undefined"
            return {"error": str(error), "kind": kind}
        except _CallbackError:
            return {"error": "", "kind": "callback"}
        except Exception as error:
            return {"error": repr(error), "kind": "internal"}
    said = [str(warning.message) for warning in caught if warning.category is DataWarning]
    if isinstance(value, dict) and "notes" in value:
        said += list(value["notes"].message[value["notes"].code.isin(_DOUBTS)])
    return {"value": _plain(value), "warnings": [*dict.fromkeys(said)]}


def _plain(value: Any) -> Any:
    """Frames become lists of typed columns, which convert alike under every version of pandas."""
    if isinstance(value, pd.DataFrame):
        return {"columns_": {name: _column(value[name]) for name in value}}
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    # R's integers stop at 2^31.
    return float(value) if type(value) is int else value


def _column(column: "pd.Series[Any]") -> Record:
    if column.dtype.kind == "b":
        values: Any = column.to_numpy(copy=True)
    elif column.dtype.kind in "iuf" or column.name in ("n", "order"):
        values = column.astype(float).to_numpy(copy=True)
    else:
        values = [str(item) for item in column]
    return {"values": values, "missing": column.isna().to_numpy(copy=True)}


def _measure(spec: Any) -> MeasureLike:
    """A measure's name, or the arguments of `define_measure` or of `pair_measure`."""
    if not isinstance(spec, dict):
        return spec
    spec = {key: partial(_called, x) if callable(x) else x for key, x in spec.items()}
    if "pairs" in spec:
        return pair_measure(_measure(spec.pop("pairs")), **spec)
    return define_measure(spec.pop("fun"), **spec)


class _CallbackError(Exception):
    """A user's R function failed. R has kept the error, to raise it as it was."""


def _called(function: Any, /, *arguments: Any, **parameters: Any) -> Any:
    if isinstance(returned := function(*arguments, **parameters), dict):
        raise _CallbackError
    return returned


def reserved_names() -> list[str]:
    return sorted(TAKEN_NAMES)


def parameter_names(measure: Any) -> list[str]:
    return [parameter.key for parameter in resolve(_measure(measure)).parameters]


def _notes(notes: Iterable[Note]) -> pd.DataFrame:
    rows = [note.to_dict() for note in dict.fromkeys(notes)]
    return pd.DataFrame(rows, columns=["code", "message"], dtype=object)


def _codes(rows: Iterable[Row]) -> list[str]:
    return [" ".join(note.code for note in row.all_notes) for row in rows]


def _renderings(blocks: list[Block]) -> Record:
    renderers = {"text": render_text, "latex": render_latex, "markdown": render_markdown}
    return {name: render(blocks) for name, render in renderers.items()}


def _results(
    measure: MeasureLike, table: Record, settings: list[Record], n: Any, stored: Any = None
) -> list[MeasureResult]:
    """One result for each setting of the parameters. A setting can itself hold a grid."""
    converted, declared = from_r(table), resolve(measure)
    results = [
        estimate(declared, converted, n, **setting.values)
        for grids in settings
        for setting in declared.settings(grids, len(converted.shape))
    ]
    _check_unchanged([result.estimate for result in results], stored)
    return results


def _check_unchanged(estimates: Any, stored: Any) -> None:
    """An R function is run again for a stored result, and may use variables that have changed."""
    if stored is None:
        return
    if np.size(stored) != len(estimates) or not np.allclose(estimates, stored, 1e-8, 1e-14, True):
        raise InputError(
            "The measure no longer gives the estimate that this object holds. Its function uses "
            "something that has changed since. Restore that, or compute the object again."
        )


def measure(measure: Any, table: Record, settings: list[Record], n: Any, level: Any) -> Record:
    results = _results(_measure(measure), table, settings, n)
    rows = [EstimateRow.of(estimate_of(result), [WALD], checked_level(level)) for result in results]
    if len(rows) == 1:
        blocks = result_blocks(rows[0])
    else:
        blocks = measure_blocks(rows)
        blocks.insert(1, Paragraph(about_table(rows[0])))
    pairs = [
        frame.assign(**{"lambda": row.setting.to_dict()["lambda"]}).astype({"lambda": float})
        for row in rows
        if (frame := row.origin.contributions()) is not None
    ]
    parts = with_components(rows)
    return {
        "title": rows[0].setting.measure.title,
        "frame": tidy_frame(row.to_columns() for row in parts).assign(note_codes=_codes(parts)),
        "contributions": pd.concat(pairs) if pairs else None,
        "notes": _notes(note for row in rows for note in row.notes),
        **_renderings(blocks),
    }


def intervals(
    measure: Any,
    table: Record,
    settings: list[Record],
    n: Any,
    component: Any,
    stored: Any,
    **options: Any,
) -> Record:
    results = _results(_measure(measure), table, settings, n, stored)
    if component is not None:
        results = [result.components[component] for result in results]
    found = [result.confidence_interval(**options) for result in results]
    return {
        "limits": np.array([list(interval) for interval in found], dtype=float),
        "medians": np.array([interval.median_unbiased_estimate for interval in found], dtype=float),
        "notes": _notes(note for interval in found for note in interval.notes),
    }


def medians(
    measure: Any, table: Record, settings: list[Record], n: Any, stored: Any, **options: Any
) -> Any:
    results = _results(_measure(measure), table, settings, n, stored)
    return np.array([result.median_unbiased_estimate(**options) for result in results])


def compare(first: Record, second: Record, same_measure: bool, **options: Any) -> Record:
    one = _measure(first.pop("measure"))
    other = second.pop("measure")
    pairs = zip(
        _results(one, **first),
        _results(one if same_measure else _measure(other), **second),
        strict=True,
    )
    comparisons = [compare_measures(*pair, **options) for pair in pairs]
    codes = [" ".join(note.code for note in comparison.notes) for comparison in comparisons]
    return {
        "frame": pd.concat(c.to_frame() for c in comparisons).assign(note_codes=codes),
        "notes": _notes(note for comparison in comparisons for note in comparison.notes),
        **_renderings([block for comparison in comparisons for block in blocks_of(comparison)]),
    }


def _analysis(tables: Any, grouped: bool, by: Any, measures: Any, **options: Any) -> Analysis:
    given: Any = (
        {name: from_r(spec) for name, spec in tables.items()} if grouped else from_r(tables)
    )
    chosen = measures if measures is None else [_measure(spec) for spec in measures]
    return analyze_tables(given if by is None else given.split(by), measures=chosen, **options)


def analyze(**arguments: Any) -> Record:
    analysis = _analysis(**arguments)
    found = findings_of(analysis)
    codes = _codes(with_components(found.rows))
    return {
        "frame": analysis.to_frame(components=True).assign(note_codes=codes),
        "fits": analysis.fits,
        "differences": analysis.differences,
        "left_out": pd.DataFrame(analysis.left_out, columns=["group", "measure", "reason"]),
        "titles": {row.setting.measure.name: row.setting.measure.title for row in found.rows},
        "notes": _notes([*found.notes, *(note for row in found.rows for note in row.all_notes)]),
        **_renderings(blocks_of(analysis)),
    }


def page(stored: Any, **arguments: Any) -> str:
    analysis = _analysis(**arguments)
    _check_unchanged([row.estimate for row in findings_of(analysis).rows], stored)
    return analysis.to_html()


def test(function: str, table: Record, **options: Any) -> Record:
    result = _TESTS[function](from_r(table), **options)
    fields = {name: getattr(result, name) for name in ("title", "statistic", "df", "p_value")}
    return fields | {"pairs": result.pairs, "notes": _notes(result.notes)}


def fit(table: Record, **options: Any) -> Record:
    result = fit_model(from_r(table), **options)
    arrays = ("observed", "fitted", "residuals", "deviance_residuals")
    return {
        "frame": result.to_frame(),
        "arrays": {name: getattr(result, name) for name in arrays},
        "labels": _dimnames(result),
        "parameters": result.parameters,
        "notes": _notes(result.notes),
        **_renderings(blocks_of(result)),
    }


def odds_limits(log_odds: Any, errors: Any, level: float) -> Any:
    return np.exp(wald_limits(log_odds, errors, tail_of(checked_level(level)))).T


def simulate(measure: Any, population: Record, workers: Any, **options: Any) -> pd.DataFrame:
    run = partial(simulate_measure, _measure(measure), from_r(population), **options)
    if (count := whole_number(workers, "workers")) == 1:
        return run()
    # R exits without Python's clean-up, so the processes must end here and not be kept for reuse.
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn")) as pool:
        return run(workers=pool.map)


def claims(path: str) -> Record:
    report = check_claims(path)
    return {"passed": report.passed, "frame": report.to_frame(), **_renderings(blocks_of(report))}


def dataset(name: str) -> Record:
    return _to_r(datasets.load(name))


def dataset_names() -> list[str]:
    return datasets.names()


def normal(**options: Any) -> Record:
    return _to_r(bivariate_normal(**options))


def _to_r(table: Table) -> Record:
    cells = table.to_array().astype(float)
    return {"cells": cells, "labels": _dimnames(table), "source": table.source}


def _dimnames(labelled: Table | ModelFit) -> dict[str, list[str]]:
    sides = zip(labelled.variables, labelled.levels, strict=True)
    return {name: list(map(str, levels)) for name, levels in sides}
