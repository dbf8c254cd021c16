"""Messages worded for the command line."""

import os
import sys
from contextlib import suppress
from typing import TextIO

from .._errors import InputError
from ..readers.read import READING_OPTIONS
from ..reporting.text import printable

FLAGS = {
    name: f"--{name.replace('_', '-')}"
    for name in (*READING_OPTIONS, "n", "direction", "pairs", "reference", "within", "adjust")
} | {
    "ordered": "--nominal",
    "ordered=True": "--ordered",
    "zeros=True": "--zeros",
    "counts=False": "--layout subjects",
    "selection": "--variables",
    "directions": "--direction",
    "measures": "--measure",
    "lambda_": "--lambda",
    "lambdas": "--lambda",
    "confidence_level": "--confidence-level",
    "method": "--interval",
    "rng": "--seed",
    "n_resamples": "--resamples",
    "inversion_limit": "--inversion-limit",
}


def say(text: str) -> None:
    """Write to standard output, and know that it has arrived."""
    if sys.stdout is None:
        raise InputError("Cannot write to standard output: it is closed.")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        _give_up(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"Cannot write to standard output: {error.strerror}.") from None


def complain(message: str) -> None:
    """Write one line to standard error, if that can be done."""
    try:
        if sys.stderr is not None:
            print(f"pysymmeasure: {printable(message)}", file=sys.stderr, flush=True)
    except OSError:
        _give_up(sys.stderr)


def _give_up(stream: TextIO) -> None:
    """Python would fail again, with its own exit code, when it flushes the stream at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
