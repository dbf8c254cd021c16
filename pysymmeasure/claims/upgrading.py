"""What claims of version 1 need, so that they hold as they did. No other code knows of them."""

from collections.abc import Collection
from contextlib import suppress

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
}
# The Monte Carlo error of a median-unbiased estimate that has no interval to be judged by.
MEDIAN_ALLOWANCE = 0.02


def upgraded(entry: Record, parameter_keys: Collection[str]) -> Record:
    """`parameter_keys` are those of the users' measures."""
    entry = _with_parameters(entry, parameter_keys)
    if isinstance(entry.get("minus"), dict):
        entry = entry | {"minus": _with_parameters(entry["minus"], parameter_keys)}
    if isinstance(among := entry.get("among"), list) and all(isinstance(x, dict) for x in among):
        entry = entry | {"among": [_with_parameters(keys, parameter_keys) for keys in among]}
    if "simulate" in entry or "seed" not in entry:
        return entry
    if "test" in entry and entry.get("method") == "exact":
        return {"n_resamples": 99_999} | entry
    # A claim that is not well formed is left for the reader to refuse.
    with suppress(InputError, TypeError, ValueError, ZeroDivisionError):
        return _with_error_of_draws(entry)
    return entry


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
