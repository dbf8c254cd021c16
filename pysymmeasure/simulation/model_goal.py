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
from ..hypotheses.reference import PValue, Reference
from ..models.declaration import OPTIONS, Model, with_options
from ..models.fitting import tables_of
from ..models.nulls import FittedNull
from ..models.refitter import Refitter
from ..models.specification import Fitter, recipe_arguments, specified
from ..tables.table import wrap
from .accuracy import as_population

MODEL_OPTIONS = ("df", "common", "proportional", "exclude", "distribution", "n_resamples", *OPTIONS)
# A population is fitted as if it were so many subjects.
SUBJECTS = 10**6


@dataclass(frozen=True, eq=False)
class ModelGoal:
    """Each population is a group's. It holds nothing of a user's that a worker does not need."""

    fitter: Fitter
    refitter: Refitter
    reference: Reference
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
        verdicts = np.array(list(map(self._rejects, tables.T, seeds.tolist())), dtype=float)
        return np.array([np.nansum(verdicts), np.isnan(verdicts).sum()])

    def _rejects(self, counts: Floats, seed: int) -> bool | None:
        solution = self.fitter(counts, with_coefficients=False)
        if not solution.converged:
            return None
        g_squared = self.fitter.g_squared(counts, solution)
        df = solution.nominal_df if self.df_rule == "nominal" else solution.df
        p_value = PValue(chi_squared_tail(g_squared, df))
        if self.reference.distribution != "asymptotic":
            null = FittedNull(g_squared, solution.df, self.refitter(solution.fitted))
            p_value = PValue(p_value.asymptotic, null, replace(self.reference, seed=seed))
        return p_value.is_at_most(self.alpha)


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
        model,
        given,
        options.get("common"),
        options.get("exclude"),
        proportional=options.get("proportional"),
        is_population=True,
    )
    warn_of_changes(dict.fromkeys(note for table in tables for note in table.notes))
    rule = one_of(options.get("df", "adjusted"), "df", DF_RULES)
    columns = [table.cells[:, np.newaxis] for table in tables]
    asked = options.get("distribution", "recommended"), options.get("n_resamples")
    reference = Reference.of(*asked, None, is_textbook=rule == "nominal")
    fitters = specification.fitter(), specification.refitter()
    kept, written = recipe_arguments(specification, tables, rule)
    written |= {"distribution": reference.distribution, "n_resamples": reference.n_resamples}
    return ModelGoal(*fitters, reference, columns, rule, alpha), kept, written
