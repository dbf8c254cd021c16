"""docs/coverage.md, from the rows that the study saved."""

from pathlib import Path

import pandas as pd

from pysymmeasure.measures.catalogue import MEASURES

from ..pages import DOCS, markdown_table, write_page
from .populations import FIXED

RESULTS = DOCS / "coverage"
PARTS = (
    *("large_tables", "scenarios", "sparse_tables", "own_measures"),
    *("power", "widths", "large_samples", "differences"),
)
LEAST_COVERAGE, MEDIAN_COVERAGE = 0.92, (0.94, 0.975)
WIDEST, MOST_FALSE_ALARMS = 1.15, 0.08
CONSERVATIVE = ("partial_symmetry", "local_symmetry")


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def by_measure(frame: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(name, frame[frame.measure == name]) for name in MEASURES if name in {*frame.measure}]


def least_and_median(shares: pd.Series) -> str:
    return f"{percent(shares.min())}, {percent(shares.median())}"


def misses(rows: pd.DataFrame, large: pd.DataFrame, alarms: pd.DataFrame) -> list[str]:
    found = [
        f"`{r.measure}` on {r.population} (setting {r.setting}, n = {r.n:,}) covers "
        f"{percent(r.inversion)}% ± {percent(r.error)}."
        for r in rows[rows.inversion < LEAST_COVERAGE].itertuples()
    ]
    for name, own in by_measure(rows[rows.population.isin(FIXED)]):
        median = own.inversion.median()
        if name not in CONSERVATIVE and not MEDIAN_COVERAGE[0] <= median <= MEDIAN_COVERAGE[1]:
            found.append(f"`{name}` has a median coverage of {percent(median)}%.")
    found += [
        f"`{r.measure}` on {r.population} (setting {r.setting}) is {r.ratio:.2f} times as wide."
        for r in large[(large.ratio > WIDEST) & ~large.measure.isin(CONSERVATIVE)].itertuples()
    ]
    return found + [
        f"`{r.measure}` on {r.population} tells samples of {r.sizes} apart "
        f"{percent(r.inversion)}% ± {percent(r.error)} of the time."
        for r in alarms[alarms.inversion > MOST_FALSE_ALARMS].itertuples()
    ]


def coverage_table(grid: pd.DataFrame, drawn: pd.DataFrame) -> str:
    header = ["Measure", "Scenarios", "Inversion", "Inversion, random populations", "Wald"]
    return markdown_table(
        [*header, "Undefined, most", "No Wald interval, most"],
        (
            [
                f"`{name}`",
                len(own),
                least_and_median(own.inversion),
                least_and_median(drawn[drawn.measure == name].inversion),
                least_and_median(own.wald),
                percent(own.undefined.max()),
                percent(own.no_wald.max()),
            ]
            for name, own in by_measure(grid)
        ),
    )


def width_table(grid: pd.DataFrame, large: pd.DataFrame) -> str:
    sizes, rows = sorted(grid.n.unique()), []
    for name, own in by_measure(grid):
        ratios = large[large.measure == name].ratio
        small = (f"{own[own.n == n].ratio.median():.2f}" for n in sizes)
        rows.append([f"`{name}`", *small, f"{ratios.median():.2f}, {ratios.max():.2f}"])
    header = ["Measure", *(f"n = {n:,}" for n in sizes), "n = 20,000: median, most"]
    return markdown_table(header, rows)


def difference_table(alarms: pd.DataFrame) -> str:
    pairings, rows = list(alarms.sizes.unique()), []
    for name, own in by_measure(alarms):
        most = own.groupby("sizes")[["inversion", "wald"]].max().loc[pairings].map(percent)
        rows.append([f"`{name}`", *(f"{r.inversion} ({r.wald})" for r in most.itertuples())])
    return markdown_table(["Measure", *(f"n = {sizes}" for sizes in pairings)], rows)


def own_table(own: pd.DataFrame) -> str:
    sizes = sorted(own.n.unique())
    header = [
        "Measure",
        *(f"Inversion, n = {n}" for n in sizes),
        "Wald",
        "Wald misses with no note",
    ]
    return markdown_table(
        header,
        (
            [
                name,
                *(least_and_median(rows[rows.n == n].inversion) for n in sizes),
                least_and_median(rows.wald),
                percent(rows.unflagged_miss.max()),
            ]
            for name, rows in own.groupby("measure", sort=False)
        ),
    )


def sparse_table(sparse: pd.DataFrame) -> str:
    header = ["Measure", "Mostly without the note", "Mostly with it", "Misses with no note"]
    return markdown_table(
        header,
        (
            [
                name,
                least_and_median(rows[rows.doubted < 0.5].inversion),
                least_and_median(rows[rows.doubted >= 0.5].inversion),
                percent(rows.undoubted_miss.max()),
            ]
            for name, rows in sparse.groupby("measure", sort=False)
        ),
    )


def write() -> bool:
    """Write the page, and return whether every target is met."""
    rows, large, alarms, own, sparse = (
        pd.read_csv(RESULTS / f"{name}.csv")
        for name in ("scenarios", "large_samples", "differences", "own_measures", "sparse_tables")
    )
    for frame in (rows, large):
        frame["ratio"] = frame.width / frame.wald_width
    on_grid = rows.population.isin(FIXED)
    missed = misses(pd.concat([rows, own, sparse[sparse.doubted < 0.5]]), large, alarms)
    write_page(
        Path(__file__).with_name("page.template.md"),
        "coverage.md",
        populations="; ".join(FIXED),
        coverage=coverage_table(rows[on_grid], rows[~on_grid]),
        scenarios=len(rows),
        error=percent(rows.error.median()),
        largest_error=percent(rows.error.max()),
        no_inversion=percent(rows.no_inversion.mean()),
        own=own_table(own),
        sparse=sparse_table(sparse),
        widths=width_table(rows[on_grid], large),
        differences=difference_table(alarms),
        alarm_error=percent(alarms.error.max()),
        poor=(rows.wald < 0.9).sum(),
        poor_flagged=percent(rows[rows.wald < 0.9].flagged.mean()),
        good_flagged=percent(rows[rows.wald >= 0.935].flagged.mean()),
        unflagged_miss=percent(rows.unflagged_miss.max()),
        misses="\n".join(f"- {text}" for text in missed) or "Nothing.",
    )
    return not missed
