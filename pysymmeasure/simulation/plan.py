"""From the arguments of a planning function to its goal."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._arguments import one_of, real_number
from .._errors import InputError
from .._types import Record
from ..analysis.group_comparison import compare_groups
from ..inference.methods import Recommended, method_named
from ..measures.catalogue import MEASURES
from ..measures.own_parameters import passed_on
from ..models.catalogue import MODELS
from ..models.declaration import Model
from ..tables.table import wrap
from .accuracy import as_population, true_estimate
from .goals import TESTS, IntervalGoal, TestGoal, arms_of
from .groups_goal import GroupsGoal, groups_goal
from .model_goal import ModelGoal, model_goal

Goal = TestGoal | IntervalGoal | ModelGoal | GroupsGoal
# A limit's Monte Carlo error averages out over the replications, so few resamples are enough.
RESAMPLES = 399
# A small α needs more: enough that this many of them are expected beyond the two limits.
RESAMPLES_IN_TAILS = 20
# Any size will do to estimate a measure in a population, since only the proportions count.
NOMINAL_SIZE = 1000


class Plan(NamedTuple):
    """The goal, with the inputs and options that a recipe keeps of it."""

    goal: Goal
    inputs: Sequence[Any]
    options: Record


def plan_of(
    procedure: Any,
    populations: Any,
    alpha: Any,
    method: Any,
    width: Any,
    margin: Any,
    parameters: Mapping[str, object] | None,
    keywords: Record,
) -> Plan:
    """`keywords` are a measure's parameters, or the options of a test or a model."""
    level = real_number(alpha, "alpha")
    if not 0 < level < 0.5:
        raise InputError(f"`alpha` must lie between 0 and 0.5, like 0.05; got {level:g}.")
    has_width_or_margin = width is not None or margin is not None
    if isinstance(procedure, Model):
        if has_width_or_margin:
            raise InputError("A model is planned by its test. A width or a margin needs a measure.")
        one_of(method or ModelGoal.method, "method", [ModelGoal.method])
        goal, given, options = model_goal(
            procedure, populations, passed_on(parameters, keywords), level
        )
        model = options.pop("model")
        return Plan(goal, [MODELS.get(model, model), given], options)

    if procedure in (compare_groups, compare_groups.__name__):
        one_of(method or GroupsGoal.method, "method", [GroupsGoal.method])
        of_groups, groups, options = groups_goal(
            populations, passed_on(parameters, keywords), level, width, margin
        )
        return Plan(of_groups, [compare_groups, groups], options)

    arms = arms_of(populations)
    test: Any = TESTS.get(procedure) if isinstance(procedure, str) else procedure
    if test in TESTS.values():
        if len(arms) > 1 or has_width_or_margin:
            raise InputError(
                "A test is of one table. For two arms, give compare_groups. For a width or a "
                "margin, give that or a measure."
            )
        options = passed_on(parameters, keywords) | ({} if method is None else {"method": method})
        of_test = TestGoal.of(test, as_population(arms[0]), options, level)
        return Plan(of_test, [test, wrap(of_test.data)], of_test.options)

    if isinstance(procedure, str) and procedure in MODELS.keys() - MEASURES.keys():
        raise InputError(f"A name means a test or a measure. Give built_in_model({procedure!r}).")
    enough = max(RESAMPLES, math.ceil(RESAMPLES_IN_TAILS / level) - 1)
    resamples = keywords.pop("n_resamples", enough)
    values = passed_on(parameters, keywords)
    estimates = [true_estimate(procedure, arm, values, NOMINAL_SIZE) for arm in arms]
    interval_method = method_named(method or Recommended.name, 1 - level, resamples, 0)
    tables = {str(place): wrap(arm.data) for place, arm in enumerate(estimates)}
    options = {
        "method": interval_method.name,
        "width": width,
        "margin": margin,
        "n_resamples": resamples,
    }
    return Plan(
        IntervalGoal(estimates, interval_method, level, width, margin, resamples),
        [procedure, tables],
        options | {"parameters": dict(estimates[0].setting.values)},
    )
