"""R's tables and factors as Tables."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import warn_of_changes
from .._types import Record
from .axes import Order, with_groups
from .crossed import from_labelled, variable_names
from .data import TableData
from .labels import all_numeric, is_sorted_text
from .records import from_records
from .table import Table, wrap


def from_r(spec: Record) -> Table:
    """`spec` is what R's `table_spec` makes."""
    if spec["by"] is not None and spec["levels"] is not None:
        names = spec["columns"] if "columns" in spec else variable_names(spec["variables"], None)
        others = [name for name in names if name != spec["by"]]
        spec = spec | {"levels": with_groups(others, spec["levels"], spec["by"])[1]}
    if "columns" in spec:
        data = _from_columns(spec)
    else:
        cells = np.reshape(spec["cells"], spec["shape"], order="F")
        names, labels, levels = spec["variables"], spec["labels"], spec["levels"]
        if all(side is None for side in labels):
            return Table(cells, variables=variable_names(names, None), levels=levels)
        # Numbers are put in order of value, unless someone has arranged them otherwise.
        stated = [bool(side) and _is_numeric(side) and not _is_sorted(side) for side in labels]
        data = from_labelled(cells, labels, names, None, levels, stated)
    warn_of_changes(data.notes)
    return wrap(data)


def _is_numeric(labels: list[Any]) -> bool:
    return all_numeric([label for label in labels if label is not None])


def _is_sorted(labels: list[Any]) -> bool:
    """Whether the labels stand as `factor` leaves text that nobody has put in order."""
    return is_sorted_text([label for label in labels if label is not None])


def _from_columns(spec: Record) -> TableData:
    frame, laid_out = {}, []
    for name, column in spec["columns"].items():
        labels, kind = column["labels"], column["kind"]
        by_default = kind == "factor" and _is_sorted(labels)
        ordered = kind != "plain" and not (by_default and _is_numeric(labels))
        frame[name] = pd.Categorical.from_codes(
            column["codes"], pd.Index(labels, dtype=object), ordered
        )
        laid_out += [name] * (by_default and ordered)
    roles = {role: f"({role})" for role in ("counts", "weights") if spec[role] is not None}
    amounts = {name: spec[role] for role, name in roles.items()}
    data = from_records(
        dict.fromkeys(spec["unused"]) | frame | amounts,
        list(frame),
        spec["levels"],
        roles.get("counts"),
        roles.get("weights"),
    )
    levels = spec["levels"]
    given = frame if isinstance(levels, list) else levels or ()
    # The default order of a factor is kept, with the note that an alphabetical cross-table gets.
    axes = [
        replace(axis, order=Order.LAID_OUT)
        if axis.name in laid_out and axis.name not in given
        else axis
        for axis in data.axes
    ]
    return replace(data, axes=tuple(axes))
