"""Messages worded for the command line."""

import sys

from ..reporting.text import printable

_SAME_NAME = (
    "variables levels counts weights by layout sheet separator decimal encoding n direction"
)
FLAGS = {name: f"--{name}" for name in _SAME_NAME.split()} | {
    "directions": "--direction",
    "measures": "--measure",
    "intervals": "--interval",
    "lambda_": "--lambda",
    "confidence_level": "--confidence-level",
    "rng": "--seed",
    "n_resamples": "--resamples",
    "inversion_limit": "--inversion-limit",
}


def complain(message: str) -> None:
    """Write one line to standard error."""
    print(f"pysymmeasure: {printable(message)}", file=sys.stderr)
