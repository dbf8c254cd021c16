"""Values that others have printed or computed, for measures that the four papers do not cover."""

import json
from pathlib import Path
from typing import Any

from pysymmeasure.claims.printed import Printed

from .outcome import Outcome

ENTRIES = json.loads(Path(__file__).with_name("outside_values.json").read_text(encoding="utf-8"))
OF_MEASURES = [entry for entry in ENTRIES if "measure" in entry]


def numbers_of(entry: dict[str, Any]) -> dict[str, str]:
    given = {key: entry[key] for key in ("estimate", "standard_error") if key in entry}
    return given | dict(zip(("low", "high"), entry.get("interval", ()), strict=False))


def differing(entry: dict[str, Any], outcome: Outcome) -> list[str]:
    """The numbers that the outcome does not round to.

    A value of 15 digits has its program's rounding in the last of them, and is held to 13.
    """
    return [
        key
        for key, text in numbers_of(entry).items()
        if not Printed.parse(text, key).holds(
            getattr(outcome, key), 1e-13 if len(text) > 15 else None
        )
    ]
