"""Reading files, against pandas."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import pysymmeasure as psm

from .figure import Figure, ratio, seconds

# pandas' reader takes memory that tracemalloc does not see, so a new process reports its own peak.
PEAK = """
import re, sys, pysymmeasure
def peak():
    return int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
before = peak()
pysymmeasure.read_table(sys.argv[1], variables=["x0", "x1"])
print(peak() - before)
"""


def _with_pandas(path: Path) -> pd.DataFrame:
    frame = pd.read_csv(path)
    return pd.crosstab(frame.x0, frame.x1)


def _frames() -> Iterator[tuple[str, pd.DataFrame]]:
    rng = np.random.default_rng(0)
    codes = pd.DataFrame(rng.integers(5, size=(10**7, 2), dtype=np.int8)).add_prefix("x")
    yield "10 million rows of two codes", codes
    names = ["none", "mild", "moderate", "severe", "grave"]
    texts = codes.apply(lambda column: pd.Series(pd.Categorical.from_codes(column, names)))
    yield "10 million rows of an ID and two words", texts.rename_axis("id").reset_index()
    wide = pd.DataFrame(rng.integers(5, size=(5000, 3000), dtype=np.int8)).add_prefix("x")
    yield "5,000 rows of 3,000 columns", wide


def text_files() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "subjects.csv")
        for name, frame in _frames():
            frame.to_csv(path, index=False)
            ours, theirs = (
                partial(psm.read_table, path, variables=["x0", "x1"]),
                partial(_with_pandas, path),
            )
            np.testing.assert_array_equal(ours().to_array(), theirs())
            cost = ratio(partial(seconds, ours), partial(seconds, theirs), 3)
            yield Figure(f"A CSV of {name}", "times `pd.read_csv` with `pd.crosstab`", cost, 3)
            if sys.platform == "linux":
                peak = int(subprocess.check_output([sys.executable, "-c", PEAK, path]))
                yield Figure(
                    "The same", "times the file's size in memory", peak / path.stat().st_size, 3
                )


def sheets() -> Iterator[Figure]:
    book = openpyxl.Workbook()
    book.active.append(["x0", "x1"])
    for row in np.random.default_rng(0).integers(5, size=(5000, 2)).tolist():
        book.active.append(row)
    with tempfile.TemporaryDirectory() as folder:
        plain, formatted = Path(folder, "plain.xlsx"), Path(folder, "formatted.xlsx")
        book.save(plain)
        for number in range(1, 5002):
            book.active.cell(number, 16_384).number_format = "0.0"
        book.save(formatted)
        timings = (partial(seconds, partial(psm.read_table, path)) for path in (formatted, plain))
        task = "A sheet of 5,000 rows, each with an empty formatted cell in the last column"
        yield Figure(task, "times the same sheet without them", ratio(*timings), 1.2)
