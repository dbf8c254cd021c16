"""Reading files, against pandas."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pysymmeasure as psm
from pysymmeasure.tables.limits import MAX_LINES

from .figure import Figure, ratio, seconds

# pandas' reader takes memory that tracemalloc does not see, so a new process reports its own peak.
PEAK = """
import re, sys, pysymmeasure
def peak():
    return int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
before = peak()
table = pysymmeasure.read_table(sys.argv[1], variables=["x0", "x1"])
eval(sys.argv[2])
print(peak() - before)
"""


def _peak(path: Path, work: str = "table") -> int:
    return int(subprocess.check_output([sys.executable, "-W", "ignore", "-c", PEAK, path, work]))


def _with_pandas(path: Path) -> pd.DataFrame:
    frame = pd.read_csv(path)
    return pd.crosstab(frame.x0, frame.x1)


def _subjects(rows: int) -> pd.DataFrame:
    names = ["none", "mild", "moderate", "severe", "grave"]
    codes = np.random.default_rng(0).integers(5, size=(2, rows))
    frame = pd.DataFrame(
        {f"x{i}": pd.Categorical.from_codes(x, names) for i, x in enumerate(codes)}
    )
    return frame.rename_axis("id").reset_index()


def text_files() -> Iterator[Figure]:
    wide = pd.DataFrame(np.random.default_rng(0).integers(5, size=(5000, 3000))).add_prefix("x")
    files = {
        "a million rows of an ID and two words": _subjects(10**6),
        "a million rows of a text ID and two words": _subjects(10**6).assign(
            id=lambda x: "S" + x.id.astype(str)
        ),
        "a million rows of two words": _subjects(10**6).drop(columns="id"),
        "5,000 rows of 3,000 columns": wide,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "subjects.csv")
        ours = partial(psm.read_table, path, variables=["x0", "x1"])
        theirs = partial(_with_pandas, path)
        for name, frame in files.items():
            frame.to_csv(path, index=False)
            np.testing.assert_array_equal(ours().to_array(), theirs())
            cost = ratio(partial(seconds, ours), partial(seconds, theirs), 3)
            yield Figure(f"A CSV of {name}", "times `pd.read_csv` with `pd.crosstab`", cost, 6)

        shorter = Path(folder, "fewer.csv")
        _subjects(10**6).to_csv(path, index=False)
        _subjects(250_000).to_csv(shorter, index=False)
        timings = (partial(seconds, partial(psm.read_table, x)) for x in (path, shorter))
        yield Figure("A million rows against 250,000", "times the time", ratio(*timings, 3), 5)

        if sys.platform == "linux":
            # Every row has a text of its own in both of the columns that are searched for remarks.
            largest = _subjects(MAX_LINES - 1)
            largest.insert(1, "sample", largest.id + 10**18)
            largest.assign(id=largest.id + 10**18).to_csv(path, index=False)
            task = f"A CSV at the limit of lines, of {path.stat().st_size / 1e6:.0f} MB"
            yield Figure(task, "MB", _peak(path) / 1e6, 4000)


def many_categories() -> Iterator[Figure]:
    if sys.platform != "linux":
        return
    rng = np.random.default_rng(0)
    first = np.arange(20_000) % 4900
    second = np.where(rng.random(20_000) < 0.6, first, rng.integers(4900, size=20_000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "subjects.csv")
        pd.DataFrame({"x0": first, "x1": second}).to_csv(path, index=False)
        task = "The five measures at one λ, for a CSV of 20,000 rows and 4,900 categories"
        yield Figure(task, "MB", _peak(path, "pysymmeasure.analyze(table, lambdas=1)") / 1e6, 4000)


def sheets() -> Iterator[Figure]:
    frame = pd.DataFrame(np.random.default_rng(0).integers(5, size=(20_000, 2))).add_prefix("x")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "subjects.xlsx")
        frame.to_excel(path, index=False)
        timings = (
            partial(seconds, partial(read, path)) for read in (psm.read_table, pd.read_excel)
        )
        yield Figure("A sheet of 20,000 rows", "times `pd.read_excel`", ratio(*timings), 2)
