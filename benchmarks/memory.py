"""Peak memory, as traced by Python and NumPy."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import pysymmeasure as psm

from .figure import Figure


def peak(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def _figure(task: str, work: Callable[[], object], input_bytes: int, bound: float) -> Figure:
    most = peak(work)
    unit = f"MB beyond the input, or {most / input_bytes:.2g} times it"
    return Figure(task, unit, most / 1e6, bound)


def peaks() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    large = rng.poisson(50, (1000, 1000))
    work = partial(psm.analyze, large, measures="all", lambdas=0.6)
    yield _figure("Every measure that applies to a 1000×1000 table", work, large.nbytes, 500)

    tables = rng.poisson(20, (10**6, 5, 5))
    work = partial(psm.evaluate_batch, "symmetry", tables, lambda_=0.6)
    yield _figure("A batch of a million 5×5 tables", work, tables.nbytes, 200)

    items = pd.DataFrame(rng.binomial(4, 0.6, (10**6, 30)))
    yield _figure(
        "`marginal_point_symmetry` of 30 five-point items for a million subjects",
        lambda: psm.marginal_point_symmetry(psm.Table.from_records(items, list(items))).to_dict(),
        int(items.memory_usage().sum()),
        1000,
    )
