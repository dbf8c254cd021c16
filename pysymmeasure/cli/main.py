"""The `pysymmeasure` command: 0 for success, 1 for a failed check, 2 for bad input."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from .._errors import DataWarning, InputError, UndefinedMeasureError
from .._version import __version__
from . import analyze, check
from .messages import complain


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        # On Windows a pipe would get a code page that has no λ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            # Each is also a note, which the output shows.
            warnings.simplefilter("ignore", DataWarning)
            code: int = options.run(options)
        sys.stdout.flush()
    except (InputError, UndefinedMeasureError) as error:
        complain(f"error: {error}")
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pysymmeasure",
        description="Measure how far a contingency table is from symmetry-type models.",
        epilog="Exit codes: 0 success, 1 a failed check, 2 bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pysymmeasure {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    analyze.add_command(commands)
    check.add_commands(commands)
    return parser
