"""What messages call an argument: Python's name, a flag of the command line, or R's name.

The name is chosen as a message is written, so a user's own text in it is never touched.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_NAMES: ContextVar[Mapping[str, str]] = ContextVar("names")


def arg(name: str, quote: str = "`", *, default: str | None = None) -> str:
    """One of Python's arguments, as the interface in use calls it."""
    return _NAMES.get({}).get(name, default or f"{quote}{name}{quote}")


@contextmanager
def argument_names(names: Mapping[str, str]) -> Iterator[None]:
    """Within this block, messages use `names` for the arguments that it lists."""
    token = _NAMES.set(names)
    try:
        yield
    finally:
        _NAMES.reset(token)
