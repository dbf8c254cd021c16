"""R's tables and factors as Tables."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import Record
from .axes import Order, by_name, levels_by_variable, spread
from .crossed import from_labelled, variable_names
from .data import TableData
from .designs import checked_covariance, checked_df
from .identifiers import has_id_name, repeated_ids
from .labels import all_numeric, is_sorted_text
from .missing import missing_by_variable
from .plausibility import judged
from .records import Roles, from_records
from .subjects import GivenCovariance
from .table import Table, wrap


def from_r(spec: Record) -> Table:
    """`spec` is what R's `table_spec` makes."""
    if "columns" in spec:
        return wrap(judged(_from_columns(spec)))
    cells = np.reshape(spec["cells"], spec["shape"], order="F")
    names, labels = variable_names(spec["variables"], None), spec["labels"]
    levels, missing = spec["levels"], spec.get("missing")
    if spec["by"] in names:
        own, groups = [name for name in names if name != spec["by"]], [spec["by"]]
        levels = by_name(spread(levels_by_variable, levels, own, groups), own + groups) or None
        missing = by_name(spread(missing_by_variable, missing, own, groups), own + groups) or None
    if all(side is None for side in labels):
        return Table(cells, variables=names, levels=levels, missing=missing)
    # Numbers are put in order of value, unless someone has arranged them otherwise.
    stated = [bool(side) and _is_numeric(side) and not _is_sorted(side) for side in labels]
    return wrap(judged(from_labelled(cells, labels, names, None, levels, stated, missing)))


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
    columns = spec["columns"]
    named = {name: own["value_labels"] for name, own in columns.items() if "value_labels" in own}
    design = spec.get("design")
    size = len(design["squares"]) if design else 0
    data = from_records(
        dict.fromkeys(spec["unused"]) | frame | amounts,
        [name for name in frame if name != spec["by"]],
        Roles(
            spec["levels"],
            spec.get("missing"),
            roles.get("counts"),
            roles.get("weights"),
            spec["by"],
            design=design
            and GivenCovariance(
                checked_covariance(design["covariance"], size), checked_df(design["df"]), size
            ),
            squares=design and design["squares"],
            value_labels={
                name: dict(zip(own["codes"], own["names"], strict=True))
                for name, own in named.items()
            },
        ),
    )
    # The default order of a factor is kept, with the note that an alphabetical cross-table gets.
    axes = [
        replace(axis, order=Order.LAID_OUT) if axis.name in laid_out and not axis.vouched else axis
        for axis in data.axes
    ]
    ids = {x: pd.Series(own) for x, own in (spec.get("ids") or {}).items() if has_id_name(x)}
    return replace(data, axes=tuple(axes)).noted(*repeated_ids(ids) if data.listed else ())
