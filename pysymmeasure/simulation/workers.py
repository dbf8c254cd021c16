"""Running tasks here, in other processes, or through a user's map."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from .._arguments import real_number
from .._errors import InputError
from .._optional import require

T = TypeVar("T")
R = TypeVar("R")
Workers: TypeAlias = int | Callable[..., Iterable[Any]]
# A user's map may take in all that it is given at once, so it is given this many at a time.
WAVE = 256


def mapped(function: Callable[[T], R], tasks: Iterable[T], workers: Workers) -> Iterator[R]:
    """The results, in the order of the tasks."""
    if callable(workers):
        return _in_waves(function, iter(tasks), workers)
    count = real_number(workers, "workers")
    if count != int(count) or not (count >= 1 or count == -1):
        raise InputError(
            f"workers must be a number of processes, -1 for all cores, or a map; got {count:g}."
        )
    if count == 1:
        return map(function, tasks)
    # Unlike the standard library's pools, joblib needs no main guard and can send a lambda.
    joblib = require("joblib", "More than one worker")
    pool = joblib.Parallel(int(count), return_as="generator")
    return pool(map(joblib.delayed(function), tasks))


def _in_waves(function: Callable[[T], R], tasks: Iterator[T], mapper: Any) -> Iterator[R]:
    while wave := list(islice(tasks, WAVE)):
        for _, outcome in zip(wave, mapper(function, wave), strict=True):
            # Dask's Client.map gives futures.
            yield outcome.result() if hasattr(outcome, "result") else outcome
