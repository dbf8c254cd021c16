"""Writing the results of an analysis as a claims file."""

import math
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from .._errors import InputError
from .._optional import require
from .._types import Record
from ..analysis.findings import Findings
from ..inference.methods import METHODS
from ..measures.declaration import joined
from ..measures.result import MeasureResult
from ..measures.rows import EstimateRow, with_components
from ..reporting.reportable import quantities_of
from .reading import VERSION

# Random streams can change between versions of NumPy, so a resampled limit is held only to this
# share of its interval's width. That is several times its Monte Carlo error.
RESAMPLING_ALLOWANCE = 0.1
HEADER = "# Saved by pysymmeasure: measures and their intervals, but no fits or differences.\n"


def check_replaceable(path: Path) -> None:
    """Refuse to replace claims that someone wrote."""
    if path.is_file() and path.stat().st_size:
        with path.open(encoding="utf-8", errors="replace") as file:
            if file.readline(len(HEADER)) != HEADER:
                raise InputError(
                    f"{path} exists, and was not saved by this command. Remove it, or choose "
                    "another path."
                )


def relative_path(data: Path, claims: Path) -> str:
    """The path of a data file as a claims file names it."""
    file = data.parent.resolve() / data.name
    try:
        return Path(os.path.relpath(file, claims.parent.resolve())).as_posix()
    except ValueError:
        # On Windows there is no relative path between two drives.
        return file.as_posix()


def claims_text(
    findings: Findings, source: Record | None, n: float | None, n_resamples: int
) -> str:
    """Claim every number of the analysis. Without a `source`, each claim holds its own cells."""
    claims: list[Record] = []
    resampling = {"seed": findings.seed, "n_resamples": n_resamples}
    for row in with_components(findings.rows):
        if source is None:
            origin = _inline(findings.tables[row.group].to_dict())
        else:
            origin = source if row.group is None else source | {"group": row.group}
        if row.defined:
            claims += _claims(row, origin if n is None else origin | {"n": int(n)}, resampling)
    if not claims:
        raise InputError("No measure has a value, so there is nothing to claim.")
    dumps = require("tomli_w", "Writing a claims file").dumps
    return "\n".join(
        [f"{HEADER}version = {VERSION}\n", *(_as_entry(claim, dumps) for claim in claims)]
    )


def _as_entry(claim: Record, dumps: Callable[[Record], str]) -> str:
    # A mapping becomes a table of its own, and must be named as part of the claim.
    mappings = {key: value for key, value in claim.items() if isinstance(value, dict)}
    rest = {key: value for key, value in claim.items() if key not in mappings}
    tables = (f"\n[claim.{key}]\n{dumps(value)}" for key, value in mappings.items())
    return f"[[claim]]\n{dumps(rest)}{''.join(tables)}"


def _inline(table: Record) -> Record:
    if table["weighted"] or table["cells"] is None:
        raise InputError(
            "Claims about weighted or large data must name a data file. Save the input as a file."
        )
    levels = dict(zip(table["variables"], table["levels"], strict=True))
    return {"cells": table["cells"], "variables": table["variables"], "levels": levels}


def _claims(row: EstimateRow, origin: Record, resampling: Record) -> Iterator[Record]:
    name = row.setting.described(joined(row.group, row.setting.measure.name), row.component)
    keys = row.setting.to_dict() | {"component": row.component}
    about = origin | {key: value for key, value in keys.items() if value is not None}
    quantities = quantities_of(MeasureResult(row.origin))
    if "n" in origin:
        del quantities["sample_size"]
    values: Record = {key: _digits(x) for key, x in quantities.items() if not math.isnan(x)}
    resampled = []
    for method, interval in row.intervals.items():
        if math.isnan(interval.low):
            continue
        limits: Record = {
            "interval": [*map(_digits, interval)],
            "confidence_level": interval.confidence_level,
        }
        if not METHODS[method].resamples:
            values |= limits
            continue
        if interval.median_unbiased_estimate is not None:
            limits["median_unbiased_estimate"] = _digits(interval.median_unbiased_estimate)
        allowance = max(RESAMPLING_ALLOWANCE * (interval.high - interval.low), 1e-6)
        settings = {"method": method, **resampling, "tolerance": float(f"{allowance:.2g}")}
        resampled.append({"id": f"{name}, {method}", **about, **limits, **settings})
    yield {"id": name, **about, **values}
    yield from resampled


def _digits(value: float) -> str | int:
    """A count in full, six decimals, or three digits for a small value above rounding error."""
    if isinstance(value, int):
        return value
    return f"{value:.2e}" if 1e-10 < abs(value) < 1e-4 else f"{value:.6f}"
