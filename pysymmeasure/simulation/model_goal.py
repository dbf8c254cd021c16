"""What counts as a success in a planned study of a model: its G² test rejects."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from .._arguments import one_of
from .._errors import InputError
from .._notes import warn_of_changes
from .._types import Floats, Ints, Record
from ..hypotheses.chi_squared import chi_squared_tail
from ..hypotheses.counts import DF_RULES
from ..models.declaration import OPTIONS, Model, with_options
from ..models.fitting import tables_of
from ..models.specification import Fitter, recipe_arguments, specified
from ..tables.table import wrap
from .accuracy import as_population

MODEL_OPTIONS = ("df", "common", "exclude", *OPTIONS)
# A population is fitted as if it were so many subjects.
SUBJECTS = 10**6


@dataclass(frozen=True, eq=False)
class ModelGoal:
    """Each population is a group's. It holds nothing of a user's that a worker does not need."""

    fitter: Fitter
    populations: list[Floats]
    df_rule: str
    alpha: float
    method: ClassVar[str] = "likelihood_ratio"
    slow: ClassVar[bool] = True

    def under_hypothesis(self) -> "ModelGoal | None":
        """The same on the model's own fit to the populations, which is its nearest to them."""
        counts = np.vstack([SUBJECTS * cells / cells.sum() for cells in self.populations])
        solution = self.fitter(counts, with_coefficients=False)
        fitted = np.split(solution.fitted.reshape(-1, 1), len(self.populations))
        return replace(self, populations=fitted) if solution.converged else None

    def __call__(self, tables: Floats, n: int, seeds: Ints) -> Floats:
        p_values = np.array(list(map(self._p_value, tables.T)))
        return np.array([(p_values <= self.alpha).sum(), np.isnan(p_values).sum()], dtype=float)

    def _p_value(self, counts: Floats) -> float:
        solution = self.fitter(counts, with_coefficients=False)
        if not solution.converged:
            return np.nan
        df = solution.nominal_df if self.df_rule == "nominal" else solution.df
        return chi_squared_tail(self.fitter.g_squared(counts, solution), df)


def model_goal(
    model: Model, populations: Any, options: Record, alpha: float
) -> tuple[ModelGoal, Any, Record]:
    """The goal, and the populations and options as its recipe keeps them."""
    for name in options:
        if name not in MODEL_OPTIONS:
            known = ", ".join(MODEL_OPTIONS)
            raise InputError(f"A model's test has no option {name!r}. It has: {known}.")
    if isinstance(populations, Mapping) and len(populations) == 1:
        (populations,) = populations.values()
    given = {name: as_population(wrap(table)) for name, table in tables_of(populations).items()}
    model = with_options(model, **{name: options.get(name) for name in OPTIONS})
    specification, tables = specified(
        model, given, options.get("common"), options.get("exclude"), is_population=True
    )
    warn_of_changes(dict.fromkeys(note for table in tables for note in table.notes))
    rule = one_of(options.get("df", "adjusted"), "df", DF_RULES)
    columns = [table.cells[:, np.newaxis] for table in tables]
    goal = ModelGoal(specification.fitter(), columns, rule, alpha)
    return goal, *recipe_arguments(specification, tables, rule)
