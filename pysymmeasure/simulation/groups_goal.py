"""What counts as a success for a planned comparison of groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from .._errors import InputError
from .._types import Floats, Ints, Record
from .._wording import arg
from ..analysis.arms import Arm, arms_of_tables
from ..analysis.effects import Effect
from ..analysis.group_comparison import overall_test, stratified_groups
from ..hypotheses.reference import Reference, p_value_of
from ..tables.adjusting import adjusted_names
from ..tables.table import Table, wrap
from .accuracy import as_population
from .goals import check_aims

OPTIONS = ("adjust", "distribution", "n_resamples")


@dataclass(frozen=True, eq=False)
class GroupsGoal:
    """The test rejects or, as for a measure, the interval meets a `width` or a `margin`."""

    arms: Sequence[Arm]
    asked: Reference
    alpha: float
    width: float | None
    margin: float | None
    method: ClassVar[str] = "van_elteren"
    slow: ClassVar[bool] = True

    @property
    def populations(self) -> list[Floats]:
        return [arm.data.cells[:, np.newaxis] for arm in self.arms]

    def under_hypothesis(self) -> None:
        """A permutation test needs no check of its size."""

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        verdicts = np.array(list(map(self._succeeds, tables.T, seeds.tolist())), dtype=float)
        return np.array([np.nansum(verdicts), np.isnan(verdicts).sum()])

    def _succeeds(self, cells: Floats, seed: int) -> bool | None:
        asked, by_arm = replace(self.asked, seed=seed), np.split(cells, len(self.arms))
        arms = [_with_cells(arm, own) for arm, own in zip(self.arms, by_arm, strict=True)]
        if len(arms) > 2:
            return p_value_of(overall_test(arms, asked)).is_at_most(self.alpha)
        if not (effect := Effect(arms[1], arms[0], asked)).is_defined:
            return None
        if self.width is None and self.margin is None:
            return effect.p_value.is_at_most(self.alpha)
        low, high = effect.limits(1 - self.alpha)
        return max(-low, high) < self.margin if self.margin else high - low <= (self.width or 0)


def _with_cells(arm: Arm, cells: Floats) -> Arm:
    return replace(arm, data=replace(arm.data, cells=cells, link=None).linked)


def groups_goal(
    populations: Any, given: Record, alpha: float, width: Any, margin: Any
) -> tuple[GroupsGoal, Mapping[str, Table], Record]:
    """Also the populations and the options, as a recipe keeps them."""
    if unknown := [name for name in given if name not in OPTIONS]:
        raise InputError(
            f"A plan for groups has no option {unknown[0]!r}. It has: {', '.join(OPTIONS)}."
        )
    adjust = adjusted_names(given.get("adjust"))
    groups = stratified_groups(populations, adjust)
    if len(groups) < 2 or (len(groups) > 2 and (width, margin) != (None, None)):
        raise InputError(f"{arg('populations')} must hold two groups or, for the test alone, more.")
    check_aims(width, margin)
    shares = {str(name): as_population(table) for name, table in groups.items()}
    arms = arms_of_tables(shares, adjust, are_samples=False)
    asked = Reference.of(given.get("distribution", "recommended"), given.get("n_resamples"), None)
    options = {"adjust": adjust or None, "width": width, "margin": margin}
    options |= {"distribution": asked.distribution, "n_resamples": asked.n_resamples}
    tables = {name: wrap(data) for name, data in shares.items()}
    return GroupsGoal(arms, asked, alpha, width, margin), tables, options
