"""Loading the data files."""

import tomllib
from dataclasses import replace
from pathlib import Path

from .._arguments import one_of
from ..tables.crossed import from_array
from ..tables.table import Table, wrap

_FOLDER = Path(__file__).parent / "data"


def names() -> list[str]:
    """Return the names of the shipped tables."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load(name: str) -> Table:
    """Return a shipped table. Its `source` says what it is and whom to credit.

    Examples
    --------
    >>> load("insomnia_active").variables
    ('initial', 'follow_up')
    """
    path = _FOLDER / f"{one_of(name, 'dataset', names())}.toml"
    entry = tomllib.loads(path.read_text(encoding="utf-8"))
    source = f"{entry['title']}. Data: {entry['credit']}, as printed in {entry['printed_in']}."
    data = from_array(entry["cells"], entry["variables"], entry["levels"])
    return wrap(replace(data, source=source, origin={"dataset": name}))
