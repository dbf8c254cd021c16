"""Recomputing claims."""

import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from .. import datasets
from .._arguments import one_of
from .._errors import InputError, UndefinedMeasureError
from .._files import as_path
from .._notes import DATA_CODES, Note
from .._types import Record
from .._wording import argument_names
from ..measures.catalogue import resolve
from ..measures.result import MeasureResult, estimate
from ..readers.read import read_table
from ..reporting.reportable import quantities_of
from ..tables.labels import tidy
from ..tables.table import Table
from .reading import READING_KEYS, Claim, read_claims
from .report import Check, ClaimsReport, Status

Values = Callable[[Claim, Table], dict[str, float]]


def check_claims(path: str | os.PathLike[str]) -> ClaimsReport:
    """Recompute the numbers in a claims file, and compare them with what was printed.

    A number that differs makes `passed` False. A file that cannot be checked raises `InputError`.
    """
    return run_claims(read_claims(as_path(path)))


def run_claims(claims: Iterable[Claim], compute: Values | None = None) -> ClaimsReport:
    """Check claims against this package, or against another implementation's `compute`."""
    checks: list[Check] = []
    inputs: dict[Path, None] = {}
    tables: dict[str, Table] = {}
    notes = []
    for claim in claims:
        inputs[claim.file] = None
        if "data" in claim.settings:
            inputs[claim.file.parent / claim.settings["data"]] = None
        try:
            table = table_of(claim, tables)
            values, reason = (compute or computed_values)(claim, table), ""
        except UndefinedMeasureError as error:
            values, reason = dict.fromkeys(claim.printed, math.nan), str(error)
        except InputError as error:
            raise InputError(f"{claim.file.name}, claim {claim.id!r}: {error}") from None
        checks += _judge(claim, values, reason)
        if table.n is not None and claim.settings.get("n", table.n) != table.n:
            message = (
                f"In claim {claim.id!r}, `n` replaces the {table.n:,} that the cells add up to. To "
                "check a sample size, use `sample_size`."
            )
            notes.append(Note("sample_size_given", message))
    notes += [note for table in tables.values() for note in table.notes if note.code in DATA_CODES]
    return ClaimsReport(tuple(dict.fromkeys(notes)), tuple(checks), tuple(inputs))


def table_of(claim: Claim, known: dict[str, Table]) -> Table:
    """The claim's table. `known` saves reading one file for every claim."""
    settings = claim.settings
    options = {name: settings[key] for key, name in READING_KEYS.items() if key in settings}
    key = repr((claim.file, options, [settings.get(name) for name in ("data", "dataset", "cells")]))
    if key not in known:
        known[key] = _load(claim, options)
    if ("by" in settings) != ("group" in settings):
        raise InputError("`by` and `group` go together: the column, and one of its values.")
    if "by" not in settings:
        return known[key]
    groups = known[key].split(None if "data" in settings else settings["by"])
    try:
        return groups[settings["group"]]
    except (KeyError, TypeError):
        return groups[one_of(str(tidy(settings["group"])), "group", groups)]


def _load(claim: Claim, options: Record) -> Table:
    settings = claim.settings
    if "data" in settings:
        with argument_names({"id": "`id_column`"}):
            return read_table(claim.file.parent / settings["data"], **options)
    options.pop("by", None)
    usable = ("variables", "levels", "missing") if "cells" in settings else ()
    if unusable := [key for key, name in READING_KEYS.items() if name in options.keys() - usable]:
        raise InputError(f"`{unusable[0]}` goes with `data`.")
    return Table(settings["cells"], **options) if usable else datasets.load(settings["dataset"])


def result_of(claim: Claim, table: Table) -> MeasureResult:
    """The measure, or the component, that a claim is about."""
    settings = claim.settings
    result = estimate(resolve(settings["measure"]), table, settings.get("n"), **claim.parameters)
    if "component" not in settings:
        return result
    if not result.components:
        raise InputError(f"{result.measure} has no components.")
    return result.components[one_of(settings["component"], "component", result.components)]


def computed_values(claim: Claim, table: Table) -> dict[str, float]:
    settings, result = claim.settings, result_of(claim, table)
    values = quantities_of(result)
    resampling = {"n_resamples": settings.get("n_resamples", 1999), "rng": settings.get("seed")}
    if "low" in claim.printed:
        level, method = settings.get("confidence_level", 0.95), settings.get("method", "wald")
        values["low"], values["high"] = result.confidence_interval(
            level, method=method, **resampling
        )
    if "median_unbiased_estimate" in claim.printed:
        values["median_unbiased_estimate"] = result.median_unbiased_estimate(**resampling)
    return values


def _judge(claim: Claim, values: dict[str, float], reason: str) -> list[Check]:
    holds = {
        name: p.holds(values[name], claim.tolerance_of(name)) for name, p in claim.printed.items()
    }
    known = claim.known_discrepancy if isinstance(claim.known_discrepancy, str) else ""
    checks = []
    for name, printed in claim.printed.items():
        right = claim.recomputed.get(name)
        excused = right is not None or (bool(claim.known_discrepancy) and not claim.recomputed)
        status: Status = "holds" if holds[name] else "fails"
        detail = reason
        if excused and holds[name] and (right or all(holds.values())):
            status, detail = "fails", "It is marked as a known discrepancy, but it holds."
        elif right and not right.holds(values[name]):
            status, detail = "fails", f"It is not the recomputed value, {right}, either."
        elif excused and not holds[name] and not math.isnan(values[name]):
            status, detail = "known discrepancy", known
        checks.append(
            Check(claim.file.stem, claim.id, name, str(printed), values[name], status, detail)
        )
    return checks
