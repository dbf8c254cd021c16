"""What claims of version 1 need, so that they hold as they did. No other code knows of them."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from .._arguments import as_list
from .._errors import InputError
from .._types import Record
from ..inference.methods import N_RESAMPLES
from .keys import ALL_KEYS
from .precision import drawn_allowance, p_value_allowance
from .printed import Printed

# The first release did not have these keys, so in its files they can be a user's parameters.
LATER_KEYS = {
    *("where", "ordered", "groups", "common", "given_scores", "given_common", "coefficient"),
    *("failed", "size", "estimator", "contrasts", "scale"),
    *("hidden", "zeros", "as_found", "exclude"),
    *("distribution", "asymptotic_p_value", "wald_statistic", "given_lambda"),
}
MISSING_WORDS = ("na", "n/a", "nan", "<na>", "null")
# The Monte Carlo error of a median-unbiased estimate that has no interval to be judged by.
MEDIAN_ALLOWANCE = 0.02


def upgraded(entry: Record, parameter_keys: Collection[str]) -> Record:
    """`parameter_keys` are those of the users' measures."""

    def of_table(keys: object) -> Any:
        if not isinstance(keys, dict):
            return keys
        return _read_as_before(_with_parameters(keys, parameter_keys))

    entry = of_table(entry)
    if "minus" in entry:
        entry = entry | {"minus": of_table(entry["minus"])}
    if isinstance(entry.get("among"), list):
        entry = entry | {"among": list(map(of_table, entry["among"]))}
    if isinstance(entry.get("groups"), dict):
        entry = entry | {"groups": {name: of_table(x) for name, x in entry["groups"].items()}}
    if "simulate" in entry or "seed" not in entry:
        return entry
    if "test" in entry and entry.get("method") == "exact":
        return {"n_resamples": 99_999} | entry
    # A claim that is not well formed is left for the reader to refuse.
    with suppress(InputError, TypeError, ValueError, ZeroDivisionError):
        return _with_error_of_draws(entry)
    return entry


def _read_as_before(keys: Record) -> Record:
    """Nothing was asked, and in text the words for a missing value counted in any case."""
    if "data" not in keys:
        return keys
    keys = keys | {"as_found": True}
    if re.search(r"\.(dta|z?sav|xpt|sas7bdat|parquet)", str(keys["data"]), re.I):
        return keys
    listed = set(re.findall(r"'(.*?)'", repr(keys.get("levels")).casefold()))
    words = [word for word in MISSING_WORDS if word not in listed]
    if isinstance(missing := keys.get("missing", []), dict):
        names = [*as_list(keys.get("variables", keys.get("response", ()))), *missing]
        return keys | {"missing": {x: [*as_list(missing.get(x, ())), *words] for x in names}}
    return keys | {"missing": [*as_list(missing), *words]}


def _with_parameters(entry: Record, parameter_keys: Collection[str]) -> Record:
    """A parameter of a user's measure could stand among the keys, unless one had its name."""
    if not isinstance(given := entry.get("parameters", {}), dict):
        return entry
    taken = set(ALL_KEYS)
    if "model" not in entry:
        taken -= LATER_KEYS - given.keys()
    moved = {key: x for key, x in entry.items() if key in parameter_keys and key not in taken}
    rest = {key: x for key, x in entry.items() if key not in moved}
    return rest | {"parameters": given | moved} if moved else rest


def _with_error_of_draws(entry: Record) -> Record:
    """No seed gives those draws again, and some tolerances were below their error."""

    def number(item: object) -> float:
        return float(Printed.parse(item, "interval").value)

    share = drawn_allowance(float(entry.get("n_resamples", N_RESAMPLES)))
    is_inverted = entry.get("method") == "inversion" or (
        entry.get("method") == "recommended" and entry.get("measure") != "net_shift"
    )
    is_drawn = is_inverted or entry.get("method") == "bootstrap"
    errors = []
    if is_inverted and "interval" in entry:
        low, high = map(number, entry["interval"])
        errors.append(share * (high - low))
    elif "median_unbiased_estimate" in entry:
        errors.append(MEDIAN_ALLOWANCE)
    if is_drawn and "p_value" in entry:
        errors.append(p_value_allowance(number(entry["p_value"]), share))
    given = float(entry.get("tolerance", 0))
    if given < 0 or not given < max(errors, default=0) < float("inf"):
        return entry
    return entry | {"tolerance": max(errors)}
