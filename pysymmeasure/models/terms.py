"""From a model's terms to the matrix X of L(m) = Xβ."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Bools, Floats
from ..formulas.guard import shown
from .limits import check_columns

# A column is aliased if those before it leave less than this share of its length, as in R's glm.
ALIASED = 1e-11


@dataclass(frozen=True, eq=False)
class Design:
    """A matrix, with each column's name and the term that it is of.

    The term is None for a nuisance parameter, which is neither reported nor shared by groups.
    """

    matrix: Floats
    names: Sequence[str]
    terms: Sequence[str | None]

    @property
    def is_reported(self) -> Bools:
        return np.array([term is not None for term in self.terms], dtype=bool)

    @property
    def reported_names(self) -> list[str]:
        return [name for name, term in zip(self.names, self.terms, strict=True) if term is not None]

    def only(self, kept: Bools) -> "Design":
        places = np.flatnonzero(kept).tolist()
        names, terms = [self.names[k] for k in places], [self.terms[k] for k in places]
        return Design(self.matrix[:, places], names, terms)

    def beside(self, other: "Design") -> "Design":
        check_columns(len(self.names) + len(other.names), len(self.matrix))
        matrix = np.hstack([self.matrix, other.matrix])
        return Design(matrix, [*self.names, *other.names], [*self.terms, *other.terms])

    def independent(self, last: Collection[str] = ()) -> Bools:
        """Mark the columns that are not aliased with earlier ones, when these terms come last."""
        order = np.argsort([term in last for term in self.terms], kind="stable")
        return independent_columns(self.matrix[:, order])[np.argsort(order)]

    def in_groups(self, groups: Sequence[str], common: Collection[str]) -> "Design":
        """The common terms come first."""
        is_common = np.array([term in common for term in self.terms], dtype=bool)
        shared, apart = self.only(is_common), self.only(~is_common)
        columns = len(shared.names) + len(groups) * len(apart.names)
        check_columns(columns, len(groups) * len(self.matrix))
        blocks = np.kron(np.eye(len(groups)), apart.matrix)
        return Design(
            np.hstack([np.tile(shared.matrix, (len(groups), 1)), blocks]),
            [*shared.names, *(in_group(name, group) for group in groups for name in apart.names)],
            [*shared.terms, *list(apart.terms) * len(groups)],
        )


def in_group(name: str, group: str) -> str:
    return f"{group}: {name}"


def design_of(terms: Any, n_rows: int, *, is_nuisance: bool = False) -> Design:
    """`terms` is what a model's function returned."""
    if isinstance(terms, pd.DataFrame):
        terms = dict(terms.items())
    if not isinstance(terms, Mapping):
        raise InputError(
            "`terms` must return a mapping of names to terms, such as {'beta': j - i}; got "
            f"{shown(terms)}."
        )
    blocks, names, owners = [np.empty((n_rows, 0))], list[str](), list[str | None]()
    for term, value in terms.items():
        labels, block = _columns(str(term), value, n_rows)
        blocks.append(block)
        names += labels
        owners += [None if is_nuisance else str(term)] * len(labels)
        check_columns(len(names), n_rows)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two of its coefficients have the name {twice!r}.")
    return Design(np.hstack(blocks), names, owners)


def _columns(term: str, value: Any, n_rows: int) -> tuple[list[str], Floats]:
    """A number or a column is one coefficient. A frame has one per column, a factor per level."""
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        factor = value if isinstance(value, pd.Categorical) else pd.Categorical(value)
        _check_length(term, len(factor), n_rows)
        if (factor.codes < 0).any():
            raise InputError(f"The term {term!r} has a missing level.")
        check_columns(len(factor.categories), n_rows)
        indicators = factor.codes[:, np.newaxis] == np.arange(len(factor.categories))
        return [f"{term}[{level}]" for level in factor.categories.tolist()], indicators.astype(
            float
        )
    try:
        values = np.asarray(value)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "biuf" or values.ndim > 2:
        raise InputError(
            f"The term {term!r} must be a number, a column of numbers or a factor "
            f"(pd.Categorical); got {shown(value)}."
        )
    if not np.isfinite(values).all():
        raise InputError(f"The term {term!r} has a value that is missing or infinite.")
    if values.ndim == 0:
        return [term], np.full((n_rows, 1), float(values))
    _check_length(term, len(values), n_rows)
    if values.ndim == 1:
        return [term], values[:, np.newaxis].astype(float)
    if isinstance(value, pd.DataFrame):
        return [*map(str, value.columns)], values.astype(float)
    return [f"{term}[{k + 1}]" for k in range(values.shape[1])], values.astype(float)


def _check_length(term: str, length: int, n_rows: int) -> None:
    if length != n_rows:
        raise InputError(
            f"The term {term!r} has {length:,} values, and needs one for each of the {n_rows:,} "
            "positions that `terms` is given."
        )


def independent_columns(matrix: Floats, aliased: Floats | float = ALIASED) -> Bools:
    """Mark each column that is no combination of those before it, by Gram and Schmidt's method."""
    basis, rank = np.empty(matrix.shape[::-1]), 0
    kept = np.zeros(matrix.shape[1], dtype=bool)
    tolerances = np.broadcast_to(aliased, len(kept))
    for place, column in enumerate(matrix.T):
        rest = column - (basis[:rank] @ column) @ basis[:rank]
        # A second pass removes what rounding left of the others.
        rest -= (basis[:rank] @ rest) @ basis[:rank]
        if rest @ rest > tolerances[place] ** 2 * (column @ column):
            basis[rank], kept[place] = rest / np.sqrt(rest @ rest), True
            rank += 1
    return kept
