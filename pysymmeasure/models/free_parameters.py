"""The free parameters of a model, and the place of every parameter among those of all groups."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError, NotApplicableError
from .._types import Bools, Floats, Label
from .._wording import arg
from ..formulas.guard import shown
from .curved import Layout, ScoreSet
from .limits import MOST_FREE, check_columns
from .scores import margin_matrix
from .terms import Design, in_group

# How far the further starts lie from the first, in each parameter's scale.
SPREADS = (0.3, 0.5, 1, 1, 2, 2, 4, 4, 8)
# As few as 1 start in 10 may reach the best RC fit. So where starts are cheap, up to so many are
# added, at this spread.
MOST_ADDED, ADDED_SPREAD = 100, 4
# The most that their number, times the cells, times the square of the parameters may come to.
ADDED_WORK = 2 * 10**7
# The first start is moved by up to this share of the scale, off any point where terms vanish.
NUDGE = 0.02


class Free(NamedTuple):
    """A named number or array. Scores have the `variables` whose categories they are of."""

    name: str
    start: Floats
    variables: Sequence[int] = ()

    @property
    def scale(self) -> float:
        """By about how much it can differ from its start."""
        if np.ptp(self.start):
            return float(self.start.std())
        return float(np.abs(self.start).max()) or 1.0

    def names(self, levels: Sequence[Sequence[Label]]) -> list[str]:
        if self.variables:
            return [f"{self.name}[{level}]" for level in levels[self.variables[0]]]
        places = (",".join(str(k + 1) for k in x) for x in np.ndindex(self.start.shape))
        return [f"{self.name}[{place}]" if place else self.name for place in places]


def checked_free(given: Any) -> list[Free]:
    """From what a user's `free` returned."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"{arg('free')} must return a mapping of names to starting values, such as "
            f"{{'u': np.arange(shape[0])}}; got {shown(given)}."
        )
    for name, start in given.items():
        values = np.asarray(start, dtype=object)
        are_numbers = all(isinstance(x, int | float | np.number) for x in values.flat)
        if not (values.size and are_numbers and np.isfinite(values.astype(float)).all()):
            raise InputError(f"The start of {name!r} must be finite numbers; got {shown(start)}.")
    return [Free(str(name), np.array(start, dtype=float)) for name, start in given.items()]


class FreeParameters:
    """Those of one table, as one vector θ."""

    def __init__(self, parameters: Sequence[Free]) -> None:
        self.each, sizes = parameters, [x.start.size for x in parameters]
        if sum(sizes) > MOST_FREE:
            raise NotApplicableError(
                f"It has {sum(sizes):,} free parameters, and the limit is {MOST_FREE}."
            )
        self.owners = np.repeat([x.name for x in parameters], sizes)
        self.scales = np.repeat([x.scale for x in parameters], sizes)
        start = np.concatenate([np.empty(0), *(x.start.ravel() for x in parameters)])
        self.start = start + NUDGE * self.scales * np.sin(np.arange(1, len(start) + 1) ** 2)

    def by_name(self, free: Floats) -> dict[str, Any]:
        return {x.name: free[self.owners == x.name].reshape(x.start.shape)[()] for x in self.each}


def laid_out(
    design: Design,
    free: FreeParameters,
    levels: Sequence[Sequence[Label]],
    kept: Bools,
    *,
    groups: Sequence[str],
    shared: Collection[str],
    proportional: Collection[str],
    are_starts_cheap: bool,
) -> tuple[Layout, Floats]:
    """The layout, and the starts from near to far. `shared` names terms and free parameters."""
    count, shape = max(len(groups), 1), tuple(map(len, levels))
    own_names = [*design.names, *(name for x in free.each for name in x.names(levels))]
    own_terms = [*design.terms, *free.owners.tolist()]
    if len(set(own_names)) < len(own_names):
        raise InputError("A term and a free parameter have the same name.")
    sources = np.zeros((count, len(own_names)), dtype=np.int64)
    names, origins = list[str](), list[int]()
    for part in np.split(np.arange(len(own_names)), [len(design.names)]):
        is_shared = np.array([not groups or own_terms[k] in shared for k in part], dtype=bool)
        blocks = [(slice(None), "", part[is_shared])]
        blocks += [(slice(k, k + 1), group, part[~is_shared]) for k, group in enumerate(groups)]
        for rows, group, columns in blocks:
            sources[rows, columns] = len(names) + np.arange(len(columns))
            names += [in_group(own_names[k], group) if group else own_names[k] for k in columns]
            origins += columns.tolist()
    terms = [own_terms[k] for k in origins]

    places, score_sets = {}, []
    for parameter in free.each:
        by_group = sources[:, len(design.names) :][:, free.owners == parameter.name]
        is_one = not groups or parameter.name in shared
        for k, own in enumerate(by_group[:1] if is_one else by_group):
            name = parameter.name if is_one else in_group(parameter.name, groups[k])
            places[name] = own.reshape(parameter.start.shape)
            if parameter.variables:
                users = (is_one | (np.arange(count) == k))[:, np.newaxis]
                margins = margin_matrix(shape, parameter.variables)[kept]
                score_sets.append(ScoreSet(own, np.kron(users, margins).astype(float)))

    multipliers = len(names) + np.arange(count if proportional else 0)
    if proportional:
        names += [f"multiplier[{group}]" for group in groups]
        terms += [None, *["multiplier"] * (count - 1)]
        places["multiplier"] = multipliers
    check_columns(len(names), count * len(design.matrix))

    def of_all(linear: Floats, of_free: Floats) -> Floats:
        return np.append(np.append(linear, of_free)[origins], np.ones(len(multipliers)))

    rng, per_unit = np.random.default_rng(1), 1 / np.abs(design.matrix).max(axis=0)
    centre, scales = of_all(per_unit, free.start), of_all(per_unit, free.scales)
    n_linear = sum(k < len(design.names) for k in origins)
    reach = of_all(np.ones(len(per_unit)), np.full(len(free.start), NUDGE)) / 2
    generic = centre + scales * reach * rng.uniform(-1, 1, len(centre))
    affordable = ADDED_WORK // (count * int(kept.sum()) * len(centre) ** 2)
    added = min(MOST_ADDED, affordable) if are_starts_cheap else 0
    spreads = sorted([*SPREADS, *[ADDED_SPREAD] * added])
    further = centre + np.outer(spreads, scales) * rng.normal(size=(len(spreads), len(centre)))
    is_proportional = np.array([term in proportional for term in design.terms], dtype=bool)
    layout = Layout(
        names=names,
        terms=terms,
        n_linear=n_linear,
        sources=sources,
        is_proportional=is_proportional,
        multipliers=multipliers,
        free=places,
        score_sets=score_sets,
        generic=generic,
    )
    return layout, np.vstack([centre, further])
