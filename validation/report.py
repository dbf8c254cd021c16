"""Write docs/validation.md: python -m validation.report"""

import math
import sys
from pathlib import Path

from pysymmeasure.claims.published import published_report
from pysymmeasure.claims.unprinted import check_unprinted, describe_unprinted
from pysymmeasure.measures.catalogue import MEASURES

from .accuracy import LAMBDAS, assert_accurate, floor, hard_cases, hard_tables
from .faults import FAULTS
from .outside import OF_MEASURES, numbers_of
from .pages import markdown_table, versions, write_page
from .published import DRAWS, discrepant_claims, resampled_deviation, values_in_r


def by_paper() -> tuple[str, bool]:
    python, r = published_report(), published_report(values_in_r)
    rows = []
    for paper, checks in python.to_frame().assign(r=r.to_frame().status).groupby("file"):
        counts = [
            checks.status == "holds",
            checks.r == "holds",
            checks.status == "known discrepancy",
        ]
        failures = (checks.status == "fails") | (checks.r == "fails")
        rows.append([paper, len(checks), *(chosen.sum() for chosen in (*counts, failures))])
    header = ["Paper", "Numbers", "Python reproduces", "R reproduces", "Discrepancies", "Failures"]
    return markdown_table(header, rows), python.passed and r.passed


def discrepancies() -> str:
    checks = (
        published_report().to_frame().query("file == 'saito2022'").set_index(["id", "quantity"])
    )
    rows = []
    for claim in discrepant_claims():
        error, low, high = (
            checks.loc[claim.id, name] for name in ("standard_error", "low", "high")
        )
        rows.append(
            [
                claim.id.split("-")[1],
                ",".join(map(str, claim.settings["direction"])),
                error.printed + (" (agrees)" if error.status == "holds" else ""),
                f"{error.computed:.4f}",
                f"{resampled_deviation(claim):.4f}",
                f"({low.printed}, {high.printed})",
                f"({low.computed:.4f}, {high.computed:.4f})",
            ]
        )
    header = [
        "Table",
        "y",
        "Printed SE",
        "Computed SE",
        "Resampled SD",
        "Printed interval",
        "Computed interval",
    ]
    return markdown_table(header, rows)


def outside() -> str:
    rows = [
        [
            f"`{entry['measure']}`",
            "×".join([str(len(entry["cells"]))] * 2),
            ", ".join(key.replace("_", " ") for key in numbers_of(entry)),
            entry["evidence"],
            f"{entry['source']}. {entry.get('caution', '')}".strip(),
        ]
        for entry in OF_MEASURES
    ]
    return markdown_table(["Measure", "Table", "Numbers", "Evidence", "Source"], rows)


def digits() -> str:
    rows = []
    for name in MEASURES:
        errors = {"estimate": [2.0**-53], "standard_error": [2.0**-53]}
        for ours, exact in hard_cases(name):
            assert_accurate(name, ours, exact)
            for mine, true in zip(ours or (), exact or (), strict=True):
                for quantity, seen in errors.items():
                    scale = max(abs(getattr(true, quantity)), floor(name, quantity) * 1e12, 1e-90)
                    seen.append(abs(getattr(mine, quantity) - getattr(true, quantity)) / scale)
        worst = [max(error for error in seen if not math.isnan(error)) for seen in errors.values()]
        rows.append([f"`{name}`", *(f"{-math.log10(error):.1f}" for error in worst)])
    return markdown_table(["Measure", "Estimate", "Standard error"], rows)


def main() -> int:
    papers, passed = by_paper()
    unprinted = check_unprinted()
    write_page(
        Path(__file__).with_name("report.template.md"),
        "validation.md",
        papers=papers,
        unprinted=describe_unprinted(unprinted).text,
        discrepancies=discrepancies(),
        outside=outside(),
        draws=f"{DRAWS:,}",
        digits=digits(),
        tables=len(hard_tables()),
        lambdas=len(LAMBDAS),
        faults=len(FAULTS),
        versions=versions(),
    )
    return 0 if passed and unprinted.plausible.all() else 1


if __name__ == "__main__":
    sys.exit(main())
