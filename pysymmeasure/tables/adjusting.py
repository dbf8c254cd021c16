"""A column of groups, such as the centre, as a variable within which the others are compared."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arguments import as_list
from .._errors import InputError
from .._notes import quoted
from .._wording import arg
from .axes import Axis, Order
from .data import TableData
from .selecting import selected, tabulated


def adjusted_names(adjust: Any) -> list[str]:
    return [] if adjust is None else list(dict.fromkeys(map(str, as_list(adjust))))


def by_columns(data: TableData | None) -> Mapping[str, Mapping[str, str]]:
    """For a table that was made with `by`: by column, each group's value in it."""
    if data is None or not data.grouped:
        return {}
    axis = data.axes[-1]
    return axis.columns or {axis.name: {str(level): str(level) for level in axis.levels}}


def with_variables_for(data: TableData, adjust: Sequence[str]) -> TableData:
    """Each name that is a column of groups becomes a last variable. The rest make the groups."""
    columns, variables = by_columns(data), [axis.name for axis in data.variables]
    if unknown := [name for name in adjust if name not in (*columns, *variables)]:
        raise InputError(
            f"{arg('adjust')} names a column of {arg('by')}. Make the table with {quoted(unknown)} "
            f"in {arg('by')} too."
        )
    moved = [name for name in adjust if name in columns]
    if not moved:
        return data
    rest = [name for name in columns if name not in moved]
    groups, link = [*map(str, data.axes[-1].levels)], data.linked.own_link
    axes, positions = list(data.variables), list(link.positions[:-1])
    for names in [*([name] for name in moved), *([rest] if rest else [])]:
        labels = [", ".join(columns[name][group] for name in names) for group in groups]
        place = {label: index for index, label in enumerate(dict.fromkeys(labels))}
        values = {x: {y: columns[x][z] for y, z in zip(labels, groups, strict=True)} for x in names}
        axes.append(Axis(", ".join(names), tuple(place), Order.STATED, columns=values))
        positions.append(np.array([*map(place.get, labels), -1])[link.positions[-1]])
    # All the new axes read the one variable of the subjects that holds their groups.
    read = link.variables + link.variables[-1:] * (len(axes) - len(data.axes))
    counted = tabulated(replace(link, variables=read, positions=tuple(positions)), axes)
    origin = None
    if rest and data.origin and "data" in data.origin:
        origin = data.origin | {"adjust": moved}
        if "select" in origin:
            origin["select"] = [*origin["select"], *moved]
    fields = ("axes", "cells", "codes", "squares", "subjects", "link")
    changed = {name: getattr(counted, name) for name in fields}
    return replace(data, **changed, grouped=bool(rest), origin=origin)


def without_variables(data: TableData, names: Sequence[str]) -> TableData:
    """Added up over them."""
    kept = [place for place, axis in enumerate(data.variables) if axis.name not in names]
    return replace(selected(data, kept), long=data.long) if names else data
