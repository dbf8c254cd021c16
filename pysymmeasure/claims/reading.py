"""Reading a claims file. Anything doubtful is an error, so that it can never pass unchecked."""

import re
import tomllib
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from .._arguments import one_of, real_number
from .._errors import InputError
from .._notes import shortened
from .._types import Record
from ..measures.catalogue import MEASURES
from ..readers.read import READING_OPTIONS
from .printed import Printed

VERSION = 1
MOST_DEPTH = 70
# tomllib takes time and memory that grow with the square of a key's parts.
_DEEP_KEY = re.compile(
    r"""(?m)(?:^|[{,])[\[ \t]*(?:(?:[\w-]++|"[^"\n]*"|'[^'\n]*')[ \t]*\.[ \t]*){500}"""
)
# The keys that say how to read the data, and the arguments of `read_table` that they stand for.
# A claim's `id` is its own name.
READING_KEYS = {"id_column" if name == "id" else name: name for name in READING_OPTIONS}
SOURCES = ("data", "dataset", "cells")
PARAMETERS = {p.key: p.name for measure in MEASURES.values() for p in measure.parameters}
NUMBERS = ("estimate", "standard_error", "interval", "median_unbiased_estimate", "sample_size")
# Any text is taken for the reason of a discrepancy, so these would mean their opposite.
_DENIAL = re.compile(
    r"\W*(false|f|no|n|not?( known)?( discrepancy)?|nope|none|null|nil|n/?a|nan|off|0+(\.0*)?"
    r"|unknown|disabled|falsch|nein|non|faux|falso|nee|нет|いいえ|なし|否)?\W*",
    re.I,
)
_TEXTS = ("id", "description", "data", "dataset", "measure", "method")
_KEYS = (
    *("id", "description", *SOURCES, *READING_KEYS, "group", "n"),
    *("measure", *PARAMETERS, "component"),
    *(*NUMBERS, "method", "confidence_level", "n_resamples", "seed"),
    *("tolerance", "known_discrepancy", "recomputed"),
)


@dataclass(frozen=True)
class Claim:
    """`printed` and `recomputed` map quantities to numbers. `settings` holds the other keys."""

    id: str
    file: Path
    settings: Record
    printed: dict[str, Printed]
    recomputed: dict[str, Printed]
    tolerance: float | None
    known_discrepancy: bool | str

    @property
    def parameters(self) -> Record:
        """The measure's parameters, under Python's names."""
        return {name: self.settings[k] for k, name in PARAMETERS.items() if k in self.settings}

    def tolerance_of(self, quantity: str) -> float | None:
        """Beside resampled numbers, the tolerance is for those alone. A count never has one."""
        resampled = {"median_unbiased_estimate"}
        resampled |= set() if self.settings.get("method", "wald") == "wald" else {"low", "high"}
        applies = quantity in resampled or resampled.isdisjoint(self.printed)
        return self.tolerance if applies and quantity != "sample_size" else None


def read_claims(path: Path) -> list[Claim]:
    """Return the claims of a file, in order."""
    document = _load(path)
    try:
        entries = _entries(document)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    claims: dict[str, Claim] = {}
    for number, entry in enumerate(entries, 1):
        name = str(entry.get("id", number))
        try:
            if name in claims:
                raise InputError("Another claim has the same `id`.")
            claims[name] = _claim(name, path, entry)
        except InputError as error:
            raise InputError(f"{path.name}, claim {name!r}: {error}") from None
    return list(claims.values())


def _load(path: Path) -> Record:
    try:
        # As a Decimal, a bare 0.250 keeps its last zero.
        text = path.read_bytes().decode("utf-8-sig")
        if _DEEP_KEY.search(text):
            raise ValueError("a key has too many parts")
        document = tomllib.loads(text, parse_float=Decimal)
        _check_depth(document, MOST_DEPTH)
        return document
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"{path.name} must be saved as UTF-8.") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None


def _check_depth(value: Any, left: int) -> None:
    if left < 0:
        raise ValueError("it is nested too deeply")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, left - 1)


def _entries(document: Record) -> list[Record]:
    for key in document:
        one_of(key, "key", ("version", "claim"))
    entries, version = document.get("claim"), document.get("version")
    if (
        not entries
        or not isinstance(entries, list)
        or not all(isinstance(e, dict) for e in entries)
    ):
        raise InputError("There are no claims. Start each with a line [[claim]].")
    if version is None:
        raise InputError(f"The file must start with the line: version = {VERSION}")
    if version != VERSION or version is True:
        raise InputError(
            f"`version` is {version!r}, and this pysymmeasure reads version {VERSION}."
        )
    return entries


def _claim(name: str, path: Path, entry: Record) -> Claim:
    for key, value in entry.items():
        one_of(key, "key", _KEYS)
        if key in _TEXTS and not isinstance(value, str):
            raise InputError(f"`{key}` must be text in quotes.")
    if sum(key in entry for key in SOURCES) != 1:
        raise InputError("Give exactly one of `data`, `dataset` and `cells`.")
    if "measure" not in entry:
        raise InputError("Give a `measure`.")
    printed = _numbers(entry)
    if not printed:
        raise InputError(f"There is nothing to check. Give at least one of: {', '.join(NUMBERS)}.")
    resampled = entry.get("method", "wald") != "wald" or "median_unbiased_estimate" in entry
    if resampled and "seed" not in entry:
        raise InputError("A resampled number needs a `seed`.")
    for key in ("method", "confidence_level"):
        if key in entry and "interval" not in entry:
            raise InputError(f"`{key}` was given, but there is no `interval` to check.")
    known = entry.get("known_discrepancy", False)
    if not isinstance(known, bool | str) or (isinstance(known, str) and _DENIAL.fullmatch(known)):
        raise InputError(
            "`known_discrepancy` must be true or false without quotes, or the reason in quotes; "
            f"got {shortened(known)!r}."
        )
    settings = {key: _plain(value) for key, value in entry.items() if key not in NUMBERS}
    tolerance = real_number(settings["tolerance"], "tolerance") if "tolerance" in entry else None
    if tolerance is not None and tolerance < 0:
        raise InputError("tolerance cannot be negative.")
    return Claim(name, path, settings, printed, _recomputed(entry, printed), tolerance, known)


def _numbers(entry: Record) -> dict[str, Printed]:
    printed = {}
    for key in (key for key in NUMBERS if key in entry):
        if key != "interval":
            printed[key] = Printed.parse(entry[key], key)
        elif isinstance(entry[key], list) and len(entry[key]) == 2:
            printed["low"], printed["high"] = (Printed.parse(limit, key) for limit in entry[key])
        else:
            raise InputError('`interval` must hold two limits, such as ["0.203", "0.301"].')
    return printed


def _recomputed(entry: Record, printed: dict[str, Printed]) -> dict[str, Printed]:
    values = entry.get("recomputed", {})
    if not isinstance(values, dict) or (values and not entry.get("known_discrepancy")):
        raise InputError("`recomputed` goes with `known_discrepancy`, as a table of right values.")
    return {
        one_of(k, "key in `recomputed`", printed): Printed.parse(v, k) for k, v in values.items()
    }


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return float(value) if isinstance(value, Decimal) else value
