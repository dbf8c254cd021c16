"""The outcome of checking claims."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias
from xml.etree import ElementTree

import pandas as pd

from .._notes import Note, counted, quoted
from ..reporting.blocks import Block, Grid, Heading, Notes, Paragraph
from ..reporting.reportable import Reportable
from ..reporting.text import printable

Status: TypeAlias = Literal["holds", "fails", "known discrepancy"]
WITHIN_TOLERANCE = "It is within its tolerance, but does not round to what was printed."


class Check(NamedTuple):
    """One printed number."""

    file: str
    id: str
    quantity: str
    printed: str
    computed: float
    status: Status
    detail: str

    def describe(self) -> str:
        return (
            f"{self.quantity}: printed {self.printed}, computed {self.computed:.10g}. {self.detail}"
        )


@dataclass(frozen=True, repr=False)
class ClaimsReport(Reportable):
    """The result of `check_claims`. `notes` says what was done to the data that were read."""

    notes: tuple[Note, ...]
    _checks: tuple[Check, ...]
    _inputs: tuple[Path, ...]

    @property
    def passed(self) -> bool:
        """Whether every number holds, apart from the known discrepancies."""
        return all(check.status != "fails" for check in self._checks)

    def __bool__(self) -> bool:
        # Without this, `assert check_claims(path)` could never fail.
        return self.passed

    def to_frame(self) -> pd.DataFrame:
        """Return a row per number, with `id`, `quantity`, `printed`, `computed` and `status`."""
        return pd.DataFrame(self._checks)

    def to_junit(self) -> str:
        """Return JUnit XML, with a test case per claim."""
        suite = ElementTree.Element("testsuite", name="pysymmeasure", errors="0", skipped="0")
        for (file, name), same in groupby(self._checks, key=lambda check: check[:2]):
            checks = list(same)
            case = ElementTree.SubElement(
                suite, "testcase", classname=printable(file), name=printable(name)
            )
            if failures := [printable(c.describe()) for c in checks if c.status == "fails"]:
                ElementTree.SubElement(case, "failure", message=failures[0]).text = "\n".join(
                    failures
                )
            if known := [
                printable(c.describe()) for c in checks if c.status == "known discrepancy"
            ]:
                ElementTree.SubElement(case, "system-out").text = "\n".join(
                    ["Known discrepancy", *known]
                )
        suite.set("tests", str(len(suite)))
        suite.set("failures", str(len(suite.findall("testcase/failure"))))
        root = ElementTree.Element(
            "testsuites", tests=suite.attrib["tests"], failures=suite.attrib["failures"]
        )
        root.append(suite)
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True).decode() + "\n"

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for status, title in (("known discrepancy", "Known discrepancies"), ("fails", "Failures")):
            if chosen := [check for check in self._checks if check.status == status]:
                rows = [[c.id, c.quantity, c.printed, _beside(c)] for c in chosen]
                details = {
                    c.detail if status != "fails" else f"{c.id}: {c.detail}": 0
                    for c in chosen
                    if c.detail
                }
                grid = Grid(["Claim", "Quantity", "Printed", "Computed"], rows, labels=2)
                blocks += [Heading(title), grid, Notes(list(details))]
        tally = Counter(check.status for check in self._checks)
        summary = (
            f"{'Passed' if self.passed else 'FAILED'}. Of {counted(len(self._checks), 'number')}, "
            f"holding: {tally['holds']}; known discrepancies: {tally['known discrepancy']}; "
            f"failing: {tally['fails']}."
        )
        if loose := [check.id for check in self._checks if check.detail == WITHIN_TOLERANCE]:
            summary += (
                f" Not to the printed digits, but only within their tolerance: {len(loose):,}, in "
                f"{quoted(dict.fromkeys(loose))}."
            )
        return [*blocks, Notes([note.message for note in self.notes]), Paragraph(summary)]


def _beside(check: Check) -> str:
    """The computed value, with a few more digits than were printed."""
    decimals = len(check.printed.partition(".")[2])
    return f"{check.computed:.9g}" if "e" in check.printed else f"{check.computed:.{decimals + 3}f}"
