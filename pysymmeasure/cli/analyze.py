"""`pysymmeasure analyze`."""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

from .. import datasets
from .._arguments import as_list, one_of
from .._errors import InputError
from .._files import as_path, check_destination, write_whole
from .._types import Record
from .._wording import arg, argument_names
from ..analysis.parts import PAIRINGS
from ..claims.saving import check_replaceable, claims_text
from ..hypotheses.reference import DISTRIBUTIONS
from ..inference.methods import DEFAULT_SEED, METHODS, N_RESAMPLES
from ..measures.catalogue import MEASURES
from ..measures.rows import INVERSION_LIMIT
from ..models.catalogue import MODELS
from ..plots.panels import overview
from ..plots.style import library
from ..readers.read import read_table
from ..reporting.delimited import render_csv
from ..summary.analyze import analyze
from ..summary.figures import report_panels, summary_panels
from ..summary.result import Summary, content_of
from ..tables.roles import with_within
from ..tables.table import Table
from .messages import FLAGS, complain, say
from .reading_options import Once, add_options, reading_options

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
        epilog=(
            f"Measures: {', '.join(MEASURES)}. Models: {', '.join(MODELS)}. "
            f"Data sets: {', '.join(datasets.names())}."
        ),
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="text, Excel, Stata, SPSS, SAS or Parquet; - for standard input",
    )
    source.add_argument("--dataset", action=Once, metavar="NAME", help="one of the shipped tables")
    add_options(partial(parser.add_argument_group("reading the file").add_argument, action=Once))
    _add_measures(parser.add_argument_group("measures and models").add_argument)
    _add_output(parser.add_argument_group("output").add_argument)


def _add_measures(add: Any) -> None:
    add(
        "--measure",
        action="append",
        metavar="NAME",
        help="repeatable, or 'all' (default: the papers' five)",
    )
    add(
        "--model",
        action="append",
        metavar="NAME",
        help="repeatable, or 'all' (default: the first nine)",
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
        help="the bound of the diagonals-parameter measure (default: 1)",
    )
    add(
        "--power",
        type=float,
        help="for cohens_kappa: 1 for linear weights, 2 for quadratic ones (default: 0, for none)",
    )
    add(
        "--direction",
        action="append",
        type=_pattern,
        metavar="1,0",
        help="a 0 or 1 per variable; repeatable (default: every pattern up to sign)",
    )
    add(
        "--pairs",
        choices=PAIRINGS,
        action=Once,
        help="of several visits or raters (default for long form: first)",
    )
    add("--reference", metavar="GROUP", action=Once, help="the group to compare the others with")
    add(
        "--within",
        nargs="+",
        metavar="COLUMN",
        action=Once,
        help="a column of groups that are never compared, such as a laboratory parameter",
    )
    add(
        "--adjust",
        nargs="+",
        metavar="COLUMN",
        action=Once,
        help="compare the groups among subjects who are alike in this column, such as the centre",
    )
    add(
        "--interval",
        action="append",
        choices=METHODS,
        help="repeatable (default: recommended; the papers' is wald)",
    )
    add(
        "--distribution",
        choices=DISTRIBUTIONS,
        default="recommended",
        help="of the p-values (default: recommended; the textbooks' is asymptotic)",
    )
    add("--confidence-level", type=float, default=0.95, metavar="LEVEL", help="(default: 0.95)")
    add("--resamples", type=int, default=N_RESAMPLES, metavar="N", help="(default: %(default)s)")
    add(
        "--inversion-limit",
        type=int,
        default=INVERSION_LIMIT,
        metavar="CELLS",
        help=f"leave inversion by draws out for a larger table (default: {INVERSION_LIMIT})",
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
    add("--full", action="store_true", help="after the summary, every table, fit and measure")
    add("--summary", action="store_true", help="in JSON, CSV and claims, only the summary's rows")
    add("--output", type=as_path, metavar="PATH", help="write here, and not to standard output")
    add(
        "--plot", type=as_path, metavar="PATH", help="draw the figures in a .png, .pdf or .svg file"
    )
    add(
        "--save-claims",
        type=as_path,
        metavar="PATH",
        help="write the results as a claims file, for `check`",
    )


def _pattern(text: str) -> list[int]:
    parts = [part.strip() for part in text.split(",")]
    if not set(parts) <= {"0", "1"}:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of 0s and 1s, such as 1,0")
    return [int(part) for part in parts]


@argument_names(FLAGS)
def run(options: argparse.Namespace) -> int:
    if options.full and options.summary:
        raise InputError("Give --full or --summary, and not both.")
    _check_destinations(options)
    reading = with_within(reading_options(options), options.within)
    if options.adjust and options.by and not options.dataset:
        reading["by"] = list(dict.fromkeys([*as_list(reading["by"]), *options.adjust]))
    table = _table(options, reading)
    analysis = analyze(
        table.split(reading["by"]) if options.dataset and options.by else table,
        measures=options.measure,
        models=options.model,
        lambdas=options.lambdas,
        d=options.d,
        directions=options.direction,
        intervals=options.interval or "recommended",
        confidence_level=options.confidence_level,
        rng=options.seed,
        n=options.n,
        distribution=options.distribution,
        n_resamples=options.resamples,
        inversion_limit=options.inversion_limit,
        pairs=options.pairs,
        reference=options.reference,
        within=options.within,
        adjust=options.adjust,
        parameters=None if options.power is None else {"power": options.power},
    )
    suffix = options.output.suffix.lower() if options.output else ""
    form = options.format or next((name for name in FORMATS if FORMATS[name] == suffix), "text")
    shown: Summary = analysis.full() if options.full else analysis
    if options.summary:
        shown = analysis.summary()
    report = _render(shown, form)
    # Everything is made before anything is written, so that a failure leaves no file behind.
    files: dict[Path, str | bytes] = {options.output: report} if options.output else {}
    if options.save_claims:
        files[options.save_claims] = claims_text(shown, options.save_claims)
    if options.plot:
        figures = (report_panels if options.full else summary_panels)(content_of(analysis))
        files[options.plot] = overview(figures, _plot_kind(options.plot))
    for path, written in files.items():
        write_whole(path, written)
    if not options.output:
        say(report)
    if form == "csv":
        # The rows have no place for what concerns no row.
        messages = [
            table.source,
            *(item["reason"] for item in analysis.left_out),
            *map(str, analysis.notes),
        ]
        for message in filter(None, dict.fromkeys(messages)):
            complain(message)
    return 0


def _check_destinations(options: argparse.Namespace) -> None:
    protected = [as_path(options.file)] if options.file not in (None, "-") else []
    if options.file == "-" and Path("/dev/stdin").is_file():
        protected.append(Path("/dev/stdin"))
    for path in filter(None, (options.output, options.save_claims, options.plot)):
        check_destination(path, protected)
        protected.append(path)
    if options.save_claims:
        check_replaceable(options.save_claims)
    if options.plot:
        library()
        one_of(_plot_kind(options.plot), "file ending for --plot", PLOT_KINDS)


def _plot_kind(path: Path) -> str:
    return path.suffix.lower().lstrip(".")


def _table(options: argparse.Namespace, reading: Record) -> Table:
    if options.dataset is None:
        return read_table(options.file, **reading)
    if unusable := [name for name in reading if name not in ("by", "ordered")]:
        raise InputError(f"{arg(unusable[0])} is for files, and cannot be used with --dataset.")
    return Table(datasets.load(options.dataset), ordered=options.ordered)


def _render(analysis: Summary, form: str) -> str:
    if form == "json":
        return json.dumps(analysis.to_dict(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    if form == "csv":
        return render_csv(analysis.to_frame())
    if form == "text":
        return f"{analysis}\n"
    return str(getattr(analysis, f"to_{form}")())
