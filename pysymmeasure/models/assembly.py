"""From a model's declaration to its equations, for given categories and groups."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._arguments import one_of
from .._errors import InputError
from .._notes import dimensions
from .._types import Bools, Floats, Ints, Label, Record
from .._wording import arg
from ..formulas.sums import Shape
from .curved import AnyEquations, CurvedEquations
from .declaration import Model, option_values, options_of, with_its_options
from .entries import on_cells, without_terms
from .equations import Equations, quantities_in_groups
from .free_parameters import Free, FreeParameters, checked_free, laid_out
from .free_terms import QuadraticTerms, free_terms
from .quantities import LogRatios
from .scores import ESTIMATED
from .terms import Design, design_of

# A difference below this share of a term's largest value is rounding error.
LEFT_OF_A_CONSTANT = 1e-13


class Sharing(NamedTuple):
    """Groups that are fitted together. The other two are True, False or the names of terms."""

    groups: Sequence[str] = ()
    common: Sequence[str] | bool = False
    proportional: Sequence[str] | bool = False

    def named(self, terms: Sequence[str], free: Sequence[str]) -> tuple[list[str], list[str]]:
        """What is common, and what proportional. True stands for what the other does not name."""
        if self.common is True and self.proportional is True:
            raise InputError(f"Only one of {arg('common')} and {arg('proportional')} can be true.")
        for role in ("common", "proportional"):
            if getattr(self, role) and not terms:
                raise InputError(f"It has no term that could be {arg(role)}.")
        common, proportional = (
            [] if isinstance(given, bool) else [one_of(x, "term", known) for x in given]
            for given, known in ((self.common, [*terms, *free]), (self.proportional, terms))
        )
        if both := [term for term in common if term in proportional]:
            raise InputError(f"The term {both[0]!r} cannot be both common and proportional.")
        rest = [term for term in terms if term not in (*common, *proportional)]
        if self.common is True:
            return [*rest, *free], proportional
        return common, rest if self.proportional is True else proportional


ONE_TABLE = Sharing()


def equations_of(
    model: Model,
    levels: Sequence[Sequence[Label]],
    kept: Bools | None = None,
    sharing: Sharing = ONE_TABLE,
) -> AnyEquations:
    """The model for tables with these categories, or for those of their cells that are `kept`."""
    shape = tuple(map(len, levels))
    kept = np.ones(math.prod(shape), dtype=bool) if kept is None else kept
    options = option_values(model, shape)
    free = FreeParameters(_free_of(model, shape, options))
    with np.errstate(all="ignore"):
        entries = with_its_options(model.entries, options, shape)
        quantities, rows, base_rows = on_cells(entries, kept)

        def evaluated(function: Any) -> Any:
            return with_its_options(function, options, *entries.positions) if function else {}

        nuisance = design_of(evaluated(model.nuisance), len(entries.positions[0]), is_nuisance=True)
        for_terms = {x: options.get(x) for x in options_of(model.terms)} if model.terms else {}

        def design_at(values: Floats) -> Design:
            given = for_terms | free.by_name(values)
            terms = model.terms(*entries.positions, **given) if model.terms else {}
            design = nuisance.beside(design_of(terms, len(nuisance.matrix)))
            return replace(design, matrix=_of_rows(design.matrix, rows, base_rows))

        design, offset = design_at(free.start), np.zeros(len(quantities))
        if model.offset is not None:
            given = evaluated(model.offset) if callable(model.offset) else model.offset
            offset = _of_rows(_checked_offset(given, shape, kept), rows, base_rows).ravel()
        if model.coefficient_names:
            design = replace(design, names=model.coefficient_names(levels[0]))
        if not design.matrix.any():
            quantities = without_terms(quantities)
        terms = [*dict.fromkeys(filter(None, design.terms))]
        common, proportional = sharing.named(terms, [x.name for x in free.each])
        # What a group's own terms can say is theirs, so shared terms are the ones to be aliased.
        columns = design.independent(last=[*common, *proportional])
        design = design.only(columns)
        dropped = [term for term in terms if term not in design.terms]
        linear = Equations(quantities, design, offset, dropped)
        if not (model.is_built_in and kept.all()):
            linear.check_satisfiable()
        if not (free.each or proportional):
            return linear.in_groups(sharing.groups, common) if sharing.groups else linear

        def matrix_at(values: Floats) -> Floats:
            matrix = design_at(values).matrix
            if matrix.shape[1] != len(columns):
                raise InputError("The number of its terms depends on a free parameter.")
            return matrix[:, columns]

        varying = free_terms(matrix_at, free.start, free.scales)
        is_shared = np.array([[term in (*common, *proportional) for term in design.terms]])
        weights = is_shared * np.random.default_rng(0).uniform(1, 2, is_shared.shape)
        in_shared_terms = free.owners[
            varying.slopes(weights, free.start[np.newaxis])[0].any(axis=0)
        ]
        layout, starts = laid_out(
            design,
            free,
            levels,
            kept,
            groups=sharing.groups,
            shared=[*common, *proportional, *in_shared_terms],
            proportional=proportional,
            are_starts_cheap=(
                isinstance(quantities, LogRatios) and isinstance(varying, QuadraticTerms)
            ),
        )
        if count := len(sharing.groups):
            quantities, offset = quantities_in_groups(quantities, count), np.tile(offset, count)
        return CurvedEquations(quantities, varying, offset, layout, starts, dropped)


def _free_of(model: Model, shape: Shape, options: Record) -> list[Free]:
    free = checked_free(model.free(shape)) if model.free else []
    scored = dict(model.estimated_scores)
    if isinstance(options.get("scores"), str) and options["scores"] == ESTIMATED:
        others = filter(callable, (model.entries, model.nuisance, model.offset))
        if any("scores" in options_of(function) for function in others):
            raise InputError(
                "Only scores that stand in a model's terms can be estimated, and these stand in "
                f'its equations or its offset. Give {arg("scores")} as numbers, or as "ridit".'
            )
        scored["scores"] = tuple(range(len(shape)))
    for name in (x.name for x in free if x.name in model.options):
        raise InputError(f"Its free parameter {name!r} is estimated, and cannot be given.")
    for name, variables in scored.items():
        size = shape[variables[0]]
        free.append(Free(name, np.arange(1.0, size + 1), variables))
    return free


def _of_rows(matrix: Floats, rows: Ints, base_rows: Ints | None) -> Floats:
    """Some rows, less any others. The row -1 is 0."""
    if base_rows is None:
        return matrix[rows]
    padded = np.vstack([matrix, np.zeros(matrix.shape[1])])
    differences = padded[rows] - padded[base_rows]
    is_clear = np.abs(differences) > LEFT_OF_A_CONSTANT * np.abs(padded).max(axis=0)
    return np.where(is_clear, differences, 0)


def _checked_offset(given: Any, shape: Shape, kept: Bools) -> Floats:
    """A column, with a row for each cell."""
    values = np.asarray(given)
    if values.dtype.kind not in "iuf" or values.shape not in (shape, kept.shape):
        raise InputError(
            f"Its {arg('offset')} must hold a number for each cell of the table, which is "
            f"{dimensions(shape)}."
        )
    values = np.where(kept, values.ravel(), 0.0)
    if not np.isfinite(values).all():
        raise InputError(
            f"Its {arg('offset')} is missing or infinite in some cell, as the log of 0 is. Leave "
            f"such cells out with {arg('exclude')}."
        )
    return values[:, np.newaxis]
