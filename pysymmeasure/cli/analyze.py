"""`pysymmeasure analyze`."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from .. import datasets
from .._arguments import one_of
from .._errors import InputError
from .._files import check_destination, write_whole
from .._types import Record
from .._wording import arg, argument_names
from ..analysis.analyze import Analysis, analyze, findings_of
from ..analysis.intervals import INVERSION_LIMIT
from ..claims.saving import check_replaceable, claims_text, relative_path
from ..inference.methods import METHODS, MethodName
from ..measures.catalogue import MEASURES
from ..plots.panels import overview
from ..plots.style import library
from ..readers.layout import LAYOUTS
from ..readers.read import READING_OPTIONS, read_table
from ..reporting.delimited import render_csv
from ..tables.table import Table
from .messages import FLAGS, complain

DEFAULT_SEED = 1
DEFAULT_INTERVALS: tuple[MethodName, ...] = ("wald", "inversion")
PLOT_KINDS = ("png", "pdf", "svg")
FORMATS = {
    "text": ".txt",
    "json": ".json",
    "csv": ".csv",
    "markdown": ".md",
    "latex": ".tex",
    "html": ".html",
}


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "analyze",
        help="compute every measure that applies to a table",
        description="Fit the models to a table, and compute every measure that applies.",
        epilog=f"Measures: {', '.join(MEASURES)}. Data sets: {', '.join(datasets.names())}.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", metavar="FILE", help="text, Excel, Stata or SPSS; - for standard input"
    )
    source.add_argument("--dataset", metavar="NAME", help="one of the shipped tables")
    _add_reading(parser.add_argument_group("reading the file").add_argument)
    _add_measures(parser.add_argument_group("measures").add_argument)
    _add_output(parser.add_argument_group("output").add_argument)


def _add_reading(add: Any) -> None:
    add("--variables", nargs="+", metavar="COLUMN", help="the columns to tabulate")
    add("--levels", nargs="+", metavar="LEVEL", help="all categories, from low to high")
    add(
        "--levels-of",
        nargs="+",
        action="append",
        metavar=("VARIABLE", "LEVEL"),
        help="the categories of one variable; repeat for others",
    )
    add("--counts", metavar="COLUMN", help="a column of frequencies")
    add("--weights", metavar="COLUMN", help="a column of sampling weights")
    add("--by", metavar="COLUMN", help="analyse each group of this column, and compare them")
    add(
        "--layout",
        choices=LAYOUTS,
        help="cross-table with labels or without, or a row per cell or subject",
    )
    add("--sheet", help="an Excel sheet, by name or by number from 1")
    add("--separator", metavar="CHARACTER", type=_separator, help="between fields; 'tab' for a tab")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="the text encoding, such as shift_jis")
    add("--n", type=float, help="the sample size, when the cells are proportions")


def _add_measures(add: Any) -> None:
    add(
        "--measure",
        action="append",
        metavar="NAME",
        help="repeatable, or 'all' (default: the papers' five)",
    )
    add(
        "--lambda",
        dest="lambdas",
        action="append",
        type=float,
        metavar="L",
        help="repeatable (default: -0.4, 0, 0.6, 1 and 1.8)",
    )
    add(
        "--d",
        type=float,
        default=1.0,
        help="the bound of the diagonals-parameter measure (default: 1)",
    )
    add(
        "--direction",
        action="append",
        type=_pattern,
        metavar="1,0",
        help="a 0 or 1 per variable; repeatable (default: every pattern up to sign)",
    )
    add(
        "--interval",
        action="append",
        choices=METHODS,
        help=f"repeatable (default: {' and '.join(DEFAULT_INTERVALS)})",
    )
    add("--confidence-level", type=float, default=0.95, metavar="LEVEL", help="(default: 0.95)")
    add("--resamples", type=int, default=1999, metavar="N", help="(default: 1999)")
    add(
        "--inversion-limit",
        type=int,
        default=INVERSION_LIMIT,
        metavar="CELLS",
        help=f"leave inversion out for a larger table (default: {INVERSION_LIMIT})",
    )
    add(
        "--seed",
        type=int,
        default=DEFAULT_SEED,
        metavar="N",
        help=f"for resampling (default: {DEFAULT_SEED})",
    )


def _add_output(add: Any) -> None:
    add("--format", choices=FORMATS, help="(default: by the ending of --output, or else text)")
    add("--output", type=Path, metavar="PATH", help="write here, and not to standard output")
    add("--plot", type=Path, metavar="PATH", help="draw the figures in a .png, .pdf or .svg file")
    add(
        "--save-claims",
        type=Path,
        metavar="PATH",
        help="write the results as a claims file, for `check`",
    )


def _separator(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text


def _pattern(text: str) -> list[int]:
    parts = [part.strip() for part in text.split(",")]
    if not set(parts) <= {"0", "1"}:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of 0s and 1s, such as 1,0")
    return [int(part) for part in parts]


@argument_names(FLAGS)
def run(options: argparse.Namespace) -> int:
    _check_destinations(options)
    reading = _reading_options(options)
    table = _table(options, reading)
    analysis = analyze(
        table.split(options.by) if options.dataset and options.by else table,
        measures=options.measure,
        lambdas=options.lambdas,
        d=options.d,
        directions=options.direction,
        intervals=options.interval or DEFAULT_INTERVALS,
        confidence_level=options.confidence_level,
        rng=options.seed,
        n=options.n,
        n_resamples=options.resamples,
        inversion_limit=options.inversion_limit,
    )
    suffix = options.output.suffix.lower() if options.output else ""
    form = options.format or next((name for name in FORMATS if FORMATS[name] == suffix), "text")
    report = _render(analysis, form)
    # Everything is made before anything is written, so that a failure leaves no file behind.
    files: dict[Path, str | bytes] = {options.output: report} if options.output else {}
    if options.save_claims:
        files[options.save_claims] = claims_text(
            findings_of(analysis), _claims_source(options, reading), options.n, options.resamples
        )
    if options.plot:
        files[options.plot] = overview(findings_of(analysis).rows, _plot_kind(options.plot))
    for path, content in files.items():
        write_whole(path, content)
    if not options.output:
        sys.stdout.write(report)
    if form == "csv":
        # The rows have no place for what concerns no row.
        said = [
            table.source,
            *(item["reason"] for item in analysis.left_out),
            *map(str, analysis.notes),
        ]
        for message in filter(None, dict.fromkeys(said)):
            complain(message)
    return 0


def _check_destinations(options: argparse.Namespace) -> None:
    keep = [Path(options.file).expanduser()] if options.file not in (None, "-") else []
    if options.file == "-":
        keep += [Path("/dev/stdin")] if Path("/dev/stdin").is_file() else []
    for path in filter(None, (options.output, options.save_claims, options.plot)):
        check_destination(path, keep)
        keep.append(path)
    if options.save_claims:
        check_replaceable(options.save_claims)
    if options.plot:
        library()
        one_of(_plot_kind(options.plot), "file ending for --plot", PLOT_KINDS)


def _plot_kind(path: Path) -> str:
    return path.suffix.lower().lstrip(".")


def _reading_options(options: argparse.Namespace) -> Record:
    reading = {name: getattr(options, name) for name in READING_OPTIONS}
    if options.levels_of:
        if options.levels:
            raise InputError("Give either --levels or --levels-of.")
        reading["levels"] = {name: levels for name, *levels in options.levels_of}
    return {name: value for name, value in reading.items() if value is not None}


def _table(options: argparse.Namespace, reading: Record) -> Table:
    if options.dataset is None:
        return read_table(options.file, **reading)
    if unusable := [name for name in reading if name != "by"]:
        raise InputError(f"{arg(unusable[0])} is for files, and cannot be used with --dataset.")
    return datasets.load(options.dataset)


def _claims_source(options: argparse.Namespace, reading: Record) -> Record | None:
    """Where the saved claims find their table. None puts the cells into the claims."""
    if options.dataset is not None:
        return {"dataset": options.dataset, **reading}
    if options.file == "-" or not Path(options.file).is_file():
        return None
    return {"data": relative_path(Path(options.file), options.save_claims), **reading}


def _with_differences(analysis: Analysis) -> pd.DataFrame:
    """The results, and then the differences as groups named "first - second"."""
    results, differences = analysis.to_frame(), analysis.differences
    if differences.empty:
        return results
    differences["group"] = differences.pop("first") + " - " + differences.pop("second")
    frame = pd.concat([results.astype(object), differences.astype(object)])
    return frame[[*frame.columns.drop("notes"), "notes"]]


def _render(analysis: Analysis, form: str) -> str:
    if form == "json":
        return json.dumps(analysis.to_dict(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    if form == "csv":
        return render_csv(_with_differences(analysis))
    if form == "text":
        return f"{analysis}\n"
    return str(getattr(analysis, f"to_{form}")())
