"""Run the study, and write docs/coverage.md.

Name measures to run only those, and keep the others' rows. With --page, nothing is run.
"""

import sys
from collections.abc import Callable, Collection, Iterable
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from . import differences, scenarios
from .page import RESULTS, write


def each(name: str, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]) -> list[Any]:
    calls = [delayed(function)(*task) for task in tasks]
    return list(tqdm(Parallel(-1, return_as="generator")(calls), name, len(calls)))


def run(names: Collection[str]) -> dict[str, pd.DataFrame]:
    def chosen(offered: Iterable[scenarios.Scenario]) -> list[scenarios.Scenario]:
        return [scenario for scenario in offered if scenario.measure in names and scenario.defined]

    grid = chosen(scenarios.on_the_grid())
    large = filter(scenarios.away_from_the_ends, chosen(scenarios.on_the_grid((scenarios.LARGE,))))
    covered = each("coverage", scenarios.coverage, zip(grid + chosen(scenarios.off_the_grid())))
    widths = each("widths", scenarios.widths, ((s, scenarios.FEWER_RESAMPLES) for s in grid))
    large_widths = each("large n", scenarios.widths, ((s, scenarios.RESAMPLES) for s in large))
    own = each("own measures", scenarios.coverage, zip(chosen(scenarios.of_own_measures())))
    tasks = ((s, scenarios.SPARSE_REPLICATIONS) for s in chosen(scenarios.on_sparse_tables()))
    sparse = each("sparse tables", scenarios.coverage, tasks)
    cases = (case for case in differences.cases() if case[0] in names)
    alarms = each("differences", differences.false_alarms, cases)
    rows = pd.DataFrame(covered)
    return {
        "scenarios": rows.merge(pd.DataFrame(widths), how="left") if widths else rows,
        "large_samples": pd.DataFrame(large_widths),
        "own_measures": pd.DataFrame(own),
        "sparse_tables": pd.DataFrame(sparse),
        "differences": pd.DataFrame([row for rows in alarms for row in rows]),
    }


def save(part: str, rows: pd.DataFrame, names: Collection[str]) -> None:
    path = RESULTS / f"{part}.csv"
    if path.exists():
        saved = pd.read_csv(path)
        rows = pd.concat([saved[~saved.measure.isin(names)], rows])
    rows.to_csv(path, index=False, float_format="%.4g")


if __name__ == "__main__":
    if (names := sys.argv[1:] or list(scenarios.STUDIED)) != ["--page"]:
        if unknown := set(names) - set(scenarios.STUDIED):
            sys.exit(f"The study has no measure {unknown.pop()!r}.")
        for part, rows in run(names).items():
            save(part, rows, names)
    sys.exit(0 if write() else "A target was missed. The page lists where.")
