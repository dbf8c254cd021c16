"""Silencing warnings in one thread. `warnings.catch_warnings` would do so for all, and for good."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from typing import Any


class _ThisThread:
    """Stands for a filter's pattern of messages, and matches those of one thread."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, _: str) -> bool:
        return self.thread == threading.get_ident()


@contextlib.contextmanager
def ignoring(category: type[Warning]) -> Iterator[None]:
    pattern = _ThisThread()
    entry = ("ignore", pattern, category, None, 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        # Another thread may have copied the list, and may put its copy in place later.
        pattern.thread = None
        with contextlib.suppress(ValueError):
            filters.remove(entry)
