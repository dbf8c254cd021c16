"""The one loop over samples, in blocks that each have a random stream of their own."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._optional import PROGRESS_DELAY, require
from .._types import Floats, Ints
from ..formulas.numerical import block_size
from ..inference.draws import draw_tables
from .workers import Workers, mapped

# The replications in one block, when each is slow.
SLOW_BLOCK = 20
# From a column per table, their sample size and a seed for each, to numbers that can be added up.
Tally: TypeAlias = Callable[[Floats, int, Ints], Floats]


def totals_over_samples(
    tally: Tally,
    population: Floats,
    sizes: Sequence[int],
    count: int,
    seed: int,
    workers: Workers,
    progress: bool,
    *,
    slow: bool,
) -> dict[int, Floats]:
    """The total of `tally` over `count` multinomial samples of each size."""
    step = min(block_size(len(population)), SLOW_BLOCK if slow else count)
    tasks = ((n, start, min(step, count - start)) for n in sizes for start in range(0, count, step))
    blocks = mapped(partial(_block, tally, population, seed), tasks, workers)
    totals: dict[int, Any] = dict.fromkeys(sizes, 0)
    tqdm = require("tqdm", "A simulation").tqdm
    with tqdm(
        total=len(sizes) * count, unit="sample", delay=PROGRESS_DELAY, disable=not progress
    ) as bar:
        for n, done, own in blocks:
            totals[n] += own
            bar.update(done)
    return totals


def _block(
    tally: Tally, population: Floats, seed: int, task: tuple[int, int, int]
) -> tuple[int, int, Floats]:
    n, start, count = task
    rng = np.random.default_rng([seed, n, start])
    return (
        n,
        count,
        tally(draw_tables(population, n, count, rng), n, rng.integers(2**63, size=count)),
    )
