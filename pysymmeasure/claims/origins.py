"""How saved claims name their tables: by their file, by their cells, or by their subjects."""

import os
from collections.abc import Sequence
from itertools import chain, combinations
from pathlib import Path

import numpy as np

from .._errors import InputError
from .._types import Record
from ..inference.covariance import are_dependent
from ..tables.axes import Order
from ..tables.data import TableData
from ..tables.samples import sample_record
from ..tables.table import wrap
from .keys import READING_KEYS

MOST_SAVED_VALUES = 1_000_000


def relative_path(data: Path, claims: Path) -> str:
    """The path of a data file as a claims file names it."""
    file = data.parent.resolve() / data.name
    try:
        return Path(os.path.relpath(file, claims.parent.resolve())).as_posix()
    except ValueError:
        # On Windows there is no relative path between two drives.
        return file.as_posix()


class Origins:
    """Collects the samples that the claims of one file need."""

    def __init__(self, path: Path) -> None:
        self.path, self.files = path, set[Path]()
        self.samples: dict[str, Record] = {}
        self._names: dict[tuple[object, ...], str] = {}

    def of(self, *tables: TableData) -> list[Record]:
        """The keys of each table. Tables that are related stay so, and others stay apart."""
        tables = tuple(table.linked for table in tables)
        if all(table.origin for table in tables) and all(
            _agree(*pair) for pair in combinations(tables, 2)
        ):
            return [self._named(table.origin or {}) for table in tables]
        keys: dict[int, Record] = {}
        for token in dict.fromkeys(table.own_link.parent.token for table in tables):
            places = [i for i, table in enumerate(tables) if table.own_link.parent.token == token]
            related = [tables[place] for place in places]
            each = map(_cells, related) if _cells_suffice(related) else self._sampled(related)
            keys.update(zip(places, each, strict=True))
        return [keys[place] for place in range(len(tables))]

    def _named(self, origin: Record) -> Record:
        keys = {name: key for key, name in READING_KEYS.items()}
        named = {keys.get(name, name): value for name, value in origin.items()}
        if "data" in named:
            self.files.add(named["data"])
            named["data"] = relative_path(named["data"], self.path)
        return named

    def _sampled(self, tables: Sequence[TableData]) -> list[Record]:
        several = len(tables) > 1
        prefixes = [f"{number}: " for number in range(1, len(tables) + 1)] if several else [""]
        names = [
            [prefix + axis.name for axis in table.axes]
            for prefix, table in zip(prefixes, tables, strict=True)
        ]
        record = sample_record(tables, list(chain.from_iterable(names)))
        _check_size(len(record["counts"]) * (len(record["codes"]) + 1))
        # Two parents with equal data are still two samples.
        name = self._names.setdefault(
            (tables[0].own_link.parent.token, repr(record)), str(len(self._names) + 1)
        )
        self.samples[name] = record
        if not several:
            return [{"sample": name}]
        pairs = zip(names, tables, strict=True)
        return [
            {"sample": name, "select": selected, "variables": [axis.name for axis in table.axes]}
            for selected, table in pairs
        ]


def _cells_suffice(tables: Sequence[TableData]) -> bool:
    """Whether tables of one parent lose nothing when each is written as its cells alone."""
    if any(table.is_survey or table.codes is not None for table in tables):
        return False
    return not any(are_dependent(*pair) for pair in combinations(tables, 2))


def _agree(first: TableData, second: TableData) -> bool:
    """Whether reading them again relates them just if they are related now."""
    have_one_source = _source(first) == _source(second)
    are_related = first.own_link.parent.token == second.own_link.parent.token
    if have_one_source == are_related:
        return True
    return have_one_source and first.origin != second.origin and _are_groups(first, second)


def _source(table: TableData) -> Record:
    """Its origin, before any group or variables were taken from it."""
    origin = table.origin or {}
    return {key: value for key, value in origin.items() if key not in ("group", "select", "adjust")}


def _are_groups(first: TableData, second: TableData) -> bool:
    """Plain groups are independent, whether they were read once or twice."""
    groups = [(table.origin or {}).get("group") for table in (first, second)]
    return groups[0] != groups[1] and first.design is None


def _cells(data: TableData) -> Record:
    _check_size(len(data.cells))
    table = wrap(data)
    labelled = [axis for axis in data.axes if axis.order is not Order.UNLABELLED]
    return {
        "cells": np.asarray(table.to_array()).tolist(),
        "variables": [axis.name for axis in data.axes],
        "levels": {axis.name: list(axis.levels) for axis in labelled} or None,
        "ordered": False if data.axes[0].nominal else None,
    }


def _check_size(values: int) -> None:
    if values > MOST_SAVED_VALUES:
        raise InputError(
            "Claims about data this large must name a data file. Save the data, and read them with "
            "read_table."
        )
