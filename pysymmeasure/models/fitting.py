"""`fit_model`."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from .._arguments import one_of, whole_number
from .._errors import InputError
from .._notes import warn_of_changes
from .._types import Seed
from ..hypotheses.counts import DF_RULES, DfRule
from ..hypotheses.reference import Distribution, Reference
from ..tables.data import TableData
from ..tables.groups import named_groups
from ..tables.table import TableLike, data_of
from .catalogue import ModelLike, resolve
from .declaration import Model, with_options
from .exclusion import Exclude, ask_about_blanks
from .result import ModelFit
from .specification import specified


def fit_model(
    table: "TableLike | Mapping[str, TableLike]",
    model: ModelLike,
    *,
    order: int | None = None,
    h: int | None = None,
    df: DfRule = "adjusted",
    scores: Iterable[float] | Literal["estimated", "ridit"] | None = None,
    lambda_: float | None = None,
    common: bool | str | Iterable[str] | None = None,
    proportional: bool | str | Iterable[str] | None = None,
    exclude: Exclude = None,
    n: int | None = None,
    distribution: Distribution = "recommended",
    n_resamples: int | None = None,
    rng: Seed = None,
) -> ModelFit:
    """Fit a model by maximum likelihood.

    Parameters
    ----------
    table : a table, one that was made with `by`, or a mapping of group name to table
        Survey data are refused. Groups are independent, and have the same categories.
    model : str or Model
        The name of a built-in model, such as "quasi_symmetry", or what `pair_model`,
        `loglinear_model` or `define_model` returns.
    order, h : int, default 1
        Two names for the order of quasi-symmetry, marginal homogeneity or marginal point-symmetry.
    df : "adjusted" or "nominal"
        By default, constraints that empty cells leave untestable do not count. "nominal" asks for
        the asymptotic p-value.
    scores : a number for each category, "estimated" or "ridit", default 1, ..., R
        For a model that has scores, such as ordinal quasi-symmetry, or one of yours that takes
        them. Ridits are those of the mean of the margins, and are taken as fixed.
    lambda_ : float from -2 to 3, default 0
        For an orbit model, such as the two quasi-symmetries and Gaussian symmetry.
    common : True, or the names of terms, optional
        Those that the groups share. By default, each group has its own coefficients.
    proportional : True, or the names of terms, optional
        Those that have one pattern in all groups, times a multiplier for each. The first is 1.
    exclude : "diagonal", "lower", "upper", "missing", or an array in the table's shape, optional
        The cells that cannot occur or were not observed. Whatever they hold takes no part. Those
        written as NA or x are left out in any case. False says that all empty cells are zeros.
    n : int, optional
        The sample size of each table, for cells that are not counts. Without it they are fitted
        as they are, with no p-value and no standard errors.
    distribution : "recommended", "asymptotic" or "simulated"
        By default the p-value is asymptotic only where the counts are large. Otherwise tables are
        drawn from the fit, and fitted again.
    n_resamples, rng
        For a simulated p-value. By default up to 1,999 tables are drawn, from a fixed seed.

    Examples
    --------
    >>> fit = fit_model([[20, 10, 5], [3, 30, 15], [0, 5, 40]], "conditional_symmetry")
    >>> round(fit.g_squared, 3), fit.df, fit.parameters.estimate.round(2).tolist()
    (2.575, 2, [3.75])
    """
    if order is not None and h is not None:
        raise InputError("Give either `order` or `h`. They mean the same.")
    chosen = with_options(
        resolve(model), order=h if order is None else order, scores=scores, lambda_=lambda_
    )
    rule, tables = one_of(df, "df", DF_RULES), tables_of(table)
    reference = Reference.of(distribution, n_resamples, rng, is_textbook=rule == "nominal")
    shared = {"common": common, "proportional": proportional}
    fit = fit_of(chosen, tables, reference, df=rule, **shared, exclude=exclude, n=n)
    warn_of_new_changes([fit], tables)
    return fit


def tables_of(table: Any) -> dict[str | None, TableData]:
    return {name: data_of(group) for name, group in named_groups(table).items()}


def fit_of(
    model: Model,
    tables: dict[str | None, TableData],
    reference: Reference,
    *,
    df: str = "adjusted",
    common: Any = None,
    proportional: Any = None,
    exclude: Exclude = None,
    n: int | None = None,
) -> ModelFit:
    specification, prepared = specified(model, tables, common, exclude, proportional=proportional)
    size = None if n is None else whole_number(n, "n")
    fit = ModelFit(specification, prepared, df, size, reference)
    if exclude is None:
        by_table = fit.fitted.reshape(-1, *specification.shape)
        for data, fitted in zip(prepared, by_table, strict=True):
            ask_about_blanks(data, fitted, f"The {model.name} model")
    return fit


def warn_of_new_changes(fits: Iterable[ModelFit], tables: dict[str | None, TableData]) -> None:
    known = {note for data in tables.values() for note in data.notes}
    warn_of_changes(dict.fromkeys(x for fit in fits for x in fit._notes if x not in known))
