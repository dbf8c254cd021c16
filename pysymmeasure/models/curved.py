"""A model that is not linear in its parameters, as the equations L(m) = η(parameters).

In each group η is X(θ) β + offset, where θ are the free parameters. Groups can share any of β and
θ, and a proportional term's β is multiplied by the group's multiplier. One vector holds them all:
the linear coefficients first, and then the others. Arrays have a row for each such vector.

Such parameters are seldom all identified, and they are fitted without constraints, as gnm fits
them. The df come from the rank of η's Jacobian at a point with nothing special about it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from .._types import Bools, Floats, Ints
from .equations import Equations
from .free_terms import FreeTerms
from .quantities import Quantities, or_one
from .scores import Standardised
from .terms import ALIASED, Design, independent_columns

# As ALIASED, for the slopes in the parameters that are not linear, which may be numerical.
ALIASED_SLOPES = 1e-6
# It stands in for a first multiplier of 0.
LEAST_MULTIPLIER = 1e-12


class ScoreSet(NamedTuple):
    """The places of estimated scores, and the matrix that turns counts into their weights."""

    places: Ints
    margins: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    """What the parameters are. `terms` is None for one that is not reported."""

    names: Sequence[str]
    terms: Sequence[str | None]
    n_linear: int
    # A row for each group, with the places of its β and θ, and which β are proportional.
    sources: Ints
    is_proportional: Bools
    # The places of the groups' multipliers, if there are any, and of each free parameter by name.
    multipliers: Ints
    free: Mapping[str, Ints]
    score_sets: Sequence[ScoreSet]
    # Values with nothing special about them.
    generic: Floats


@dataclass(frozen=True, eq=False)
class CurvedEquations:
    """The fit sets out from each row of `starts`, of which it ignores the linear coefficients."""

    quantities: Quantities
    terms: FreeTerms
    offset: Floats
    layout: Layout
    starts: Floats
    dropped: Sequence[str] = ()
    # What identifies the parameters once there is a fit, and any that a profile fixes.
    standardised: Sequence[Standardised] = ()
    held: Mapping[int, float] = field(default_factory=dict)
    is_at_fit: bool = False

    def canonical(self, parameters: Floats) -> Floats:
        """The parameters as they are reported, and as η takes them."""
        parameters = parameters.copy()
        for scores in self.standardised:
            parameters[:, scores.places] = scores(parameters)
        parameters[:, list(self.held)] = list(self.held.values())
        return parameters

    def through_canonical(self, slopes: Floats, parameters: Floats) -> Floats:
        """The chain rule, for slopes in the canonical parameters. It changes them in place."""
        for scores in self.standardised:
            slopes[..., scores.places] = slopes[..., scores.places] @ scores.slopes(parameters)
        slopes[..., list(self.held)] = 0
        return slopes

    def _by_group(self, canonical: Floats) -> tuple[Floats, Floats, Floats]:
        """β and θ, with a row for each vector and group, and the multipliers that are in them."""
        layout = self.layout
        factors = np.ones((len(canonical), *layout.sources.shape))
        if len(layout.multipliers):
            multipliers = canonical[:, layout.multipliers, np.newaxis]
            factors[..., np.flatnonzero(layout.is_proportional)] = multipliers
        own = (canonical[:, layout.sources] * factors).reshape(-1, factors.shape[-1])
        return own[:, : len(layout.is_proportional)], own[:, len(layout.is_proportional) :], factors

    def values(self, parameters: Floats) -> Floats:
        coefficients, free, _ = self._by_group(self.canonical(parameters))
        values = self.terms.matrices(free) @ coefficients[..., np.newaxis]
        return values.reshape(len(parameters), -1) + self.offset

    def jacobian(self, parameters: Floats) -> Floats:
        layout, canonical = self.layout, self.canonical(parameters)
        coefficients, free, factors = self._by_group(canonical)
        own = np.concatenate([self.terms.matrices(free), self.terms.slopes(coefficients, free)], -1)
        own = own.reshape(*factors.shape[:2], *own.shape[1:])
        jacobian = np.zeros((*own.shape[:-1], parameters.shape[1]))
        scaled = np.flatnonzero(layout.is_proportional)
        for group, sources in enumerate(layout.sources):
            jacobian[:, group][..., sources] = own[:, group] * factors[:, group, np.newaxis]
            if len(layout.multipliers):
                pattern = own[:, group][..., scaled] @ canonical[:, sources[scaled], np.newaxis]
                jacobian[:, group, :, layout.multipliers[group]] = pattern[..., 0]
        jacobian = jacobian.reshape(len(parameters), -1, parameters.shape[1])
        return self.through_canonical(jacobian, parameters)

    def jacobian_at(self, parameters: Floats) -> Floats:
        """For one vector."""
        return self.jacobian(parameters[np.newaxis])[0]

    def independent(self, slopes: Floats) -> Bools:
        """Mark the parameters whose slopes are no combination of those before them."""
        is_linear = np.arange(slopes.shape[1]) < self.layout.n_linear
        return independent_columns(slopes, np.where(is_linear, ALIASED, ALIASED_SLOPES))

    @cached_property
    def rank(self) -> int:
        return int(self.independent(self.jacobian_at(self.layout.generic)).sum())

    @cached_property
    def nominal_df(self) -> int:
        if self.quantities.vary_freely:
            return len(self.quantities) - self.rank
        return self.tangent(self.layout.generic).nominal_df

    @cached_property
    def design(self) -> Design:
        """The slopes at the first start."""
        return Design(self.jacobian_at(self.starts[0]), self.layout.names, self.layout.terms)

    def tangent(self, parameters: Floats, *, with_free: bool = True) -> Equations:
        """The linear model that touches this one there, or that which keeps θ as it is."""
        slopes = self.jacobian_at(parameters)
        slopes = slopes if with_free else slopes[:, : self.layout.n_linear]
        matrix = slopes[:, self.independent(slopes)]
        count, offset = matrix.shape[1], self.values(parameters[np.newaxis])[0]
        return Equations(self.quantities, Design(matrix, [""] * count, [None] * count), offset)

    def moved_to(self, values: Floats, parameters: Floats, *, with_free: bool = True) -> Floats:
        """The least change that gives these values of η, on that same linear model."""
        count = len(parameters) if with_free else self.layout.n_linear
        units = self.quantities.units
        slopes = self.jacobian_at(parameters)[:, :count] / units[:, np.newaxis]
        sizes = or_one(np.linalg.norm(slopes, axis=0))
        gaps = (values - self.values(parameters[np.newaxis])[0]) / units
        change = np.linalg.lstsq(slopes / sizes, gaps, ALIASED_SLOPES / 10 if with_free else None)[
            0
        ]
        return parameters + np.pad(change / sizes, (0, len(parameters) - count))

    @cached_property
    def _free_scales(self) -> list[ScoreSet]:
        """The scores whose origin and unit make no difference to the model."""
        generic, count = self.layout.generic, self.layout.n_linear
        found = []
        for scores in self.layout.score_sets:
            moved = generic.copy()
            moved[scores.places] = 0.7 - 1.3 * moved[scores.places]
            both = self.jacobian(np.array([generic, moved]))[..., :count]
            if not independent_columns(np.concatenate(both, axis=1), ALIASED_SLOPES)[count:].any():
                found.append(scores)
        return found

    def at_fit(self, parameters: Floats, counts: Floats) -> Self:
        """The same model, with the fit as its one start, and with identified parameters.

        Scores get a weighted mean of 0 and a variance of 1, with the last above the first, and the
        first multiplier is 1.
        """
        if self.is_at_fit:
            return replace(self, starts=self.canonical(parameters[np.newaxis]))
        (values,), parameters = self.values(parameters[np.newaxis]), parameters.copy()
        standardised, held = [], {}
        for places, margins in self._free_scales:
            weights = counts @ margins
            if len(used := places[weights > 0]) > 1:
                parameters[places] *= 1 if parameters[used[-1]] >= parameters[used[0]] else -1
                standardised.append(Standardised(places, weights / weights.sum()))
        if len(multipliers := self.layout.multipliers):
            parameters[multipliers] /= parameters[multipliers[0]] or LEAST_MULTIPLIER
            held[int(multipliers[0])] = 1.0
        identified = replace(self, standardised=standardised, held=held, is_at_fit=True)
        return identified.at_fit(identified.moved_to(values, parameters, with_free=False), counts)

    def largest(self, place: int) -> float:
        """The furthest from 0 that a parameter can lie."""
        return min(
            (x.largest(place) for x in self.standardised if place in x.places), default=np.inf
        )

    def with_fixed(self, column: int, value: float) -> Self:
        """The same model, with one parameter known."""
        others = [x.given(column, value) if column in x.places else x for x in self.standardised]
        return replace(self, standardised=others, held={**self.held, column: value})


AnyEquations: TypeAlias = Equations | CurvedEquations
