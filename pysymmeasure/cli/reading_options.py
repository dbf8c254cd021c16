"""The options that say how to read a file."""

import argparse
import re
from typing import Any

from .._errors import InputError
from .._types import Record
from ..readers.read import READING_OPTIONS
from ..readers.request import HIDDEN, LAYOUTS

MOST_IN_RANGE = 1_000_000


class Once(argparse.Action):
    """Refuses a second value, which argparse would put in place of the first."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        given = vars(options).setdefault("_given", {})
        if given.setdefault(self.dest, value) != value:
            parser.exit(2, f"pysymmeasure: error: {flag} was given twice. Keep one.\n")
        setattr(options, self.dest, value)


def add_options(add: Any) -> None:
    several = {"nargs": "+", "action": "extend"}
    add("--variables", **several, metavar="COLUMN", help="the columns to tabulate")
    add("--levels", nargs="+", metavar="LEVEL", help="all categories, from low to high")
    add(
        "--levels-of",
        nargs="+",
        action="append",
        metavar=("VARIABLE", "LEVEL"),
        help="the categories of one variable; repeat for others",
    )
    add("--missing", **several, metavar="VALUE", help="values or labels to drop and count")
    add(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="keep only these rows; repeat for more values or columns",
    )
    add(
        "--nominal",
        dest="ordered",
        action="store_const",
        const=False,
        help="the categories have no order, even if they are numbers",
    )
    add(
        "--ordered",
        action="store_const",
        const=True,
        help="a cross-table's categories stand in their real order",
    )
    add("--counts", metavar="COLUMN", help="a column of frequencies")
    add("--weights", metavar="COLUMN", help="a column of sampling weights")
    add(
        "--by",
        action="append",
        metavar="COLUMN",
        help="compare the groups of this column; repeatable",
    )
    add("--strata", metavar="COLUMN", help="a survey's strata")
    add("--clusters", metavar="COLUMN", help="a survey's first-stage clusters")
    add("--id", action="append", metavar="COLUMN", help="long form: the subject; repeatable")
    add("--occasion", metavar="COLUMN", help="long form: the visit or the rater")
    add("--response", metavar="COLUMN", help="long form: the category")
    add("--baseline", metavar="COLUMN", help="long form: the category before the first occasion")
    add("--occasions", **several, metavar="VALUE", help="long form: those to use, in order")
    add(
        "--layout",
        choices=LAYOUTS,
        help="cross-table with labels or without, or a row per cell or subject",
    )
    add("--header-row", type=_number, metavar="LINE", help="the line of the header, or 'none'")
    for side in ("rows", "columns"):
        add(f"--skip-{side}", **several, metavar="WHICH", help="labels, numbers, or a range: 7-12")
    add("--sheet", help="an Excel sheet, by name or by number from 1")
    add("--hidden", choices=HIDDEN, help="what to do with a sheet's hidden rows and columns")
    add("--zeros", action="store_const", const=True, help="cells with '.', or lacking, are 0")
    add("--separator", metavar="CHARACTER", type=_separator, help="between fields; 'tab' for a tab")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="the text encoding, such as cp932")
    add("--n", type=float, help="the sample size, when the cells are proportions")


def _separator(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text


def _number(text: str) -> int | str:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else text


def _places(text: str) -> list[int] | list[int | str]:
    if match := re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", text):
        first, last = map(int, match.groups())
        if not 0 <= last - first < MOST_IN_RANGE:
            raise InputError(f"The range {text} must run upwards, over at most a million.")
        return list(range(first, last + 1))
    return [_number(text)]


def _conditions(texts: list[str]) -> dict[str, list[str]]:
    """A row must have one of the values of each column. A value may itself hold a = or a comma."""
    conditions: dict[str, list[str]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not equals or not column.strip():
            raise InputError(f"--where takes COLUMN=VALUE, such as PARAMCD=ALT; got {text!r}.")
        conditions.setdefault(column.strip(), []).append(value)
    return conditions


def reading_options(options: argparse.Namespace) -> Record:
    """The arguments of `read_table` that were given."""
    reading = {x: getattr(options, x) for x in READING_OPTIONS if getattr(options, x) is not None}
    if options.levels_of:
        if options.levels:
            raise InputError("Give either --levels or --levels-of.")
        reading["levels"] = {name: levels for name, *levels in options.levels_of}
        if len(reading["levels"]) < len(options.levels_of):
            raise InputError("--levels-of was given twice for one variable. Keep one.")
    if options.where:
        reading["where"] = _conditions(options.where)
    for name in reading.keys() & {"by", "id"}:
        reading[name] = reading[name][0] if len(reading[name]) == 1 else reading[name]
    for name in reading.keys() & {"skip_rows", "skip_columns"}:
        reading[name] = [place for text in reading[name] for place in _places(text)]
    return reading
