"""Several models for one table: the table of fits that a paper prints."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from .._arguments import as_list, one_of, real_number
from .._errors import InputError
from .._types import Record, Seed
from .._wording import arg
from ..hypotheses.counts import DF_RULES, DfRule
from ..hypotheses.reference import Distribution, Reference
from ..reporting.blocks import Block, Heading, Notes
from ..results.forms import records_of
from ..results.recipe import made_of
from ..results.result import Result, rows_of
from ..results.row import Row
from ..tables.table import TableLike, wrap
from .catalogue import ModelLike, listed_models, resolve
from .declaration import Model, takes, with_options
from .exclusion import Exclude
from .fit_blocks import fits_blocks, with_size
from .fitting import fit_of, tables_of, warn_of_new_changes
from .result import ModelFit, specification_of

Common = bool | str | Iterable[str] | None


class ModelFits(Result, Mapping[str, ModelFit]):
    """The result of `fit_models`: a mapping of each model's name to its fit."""

    def __init__(
        self, fits: Mapping[str, ModelFit], titles: Iterable[str], places: Iterable[int]
    ) -> None:
        """`places` say which of the models that were given each fit is of."""
        self._fits, self._titles, self._places = dict(fits), list(titles), list(places)

    def __getitem__(self, name: str) -> ModelFit:
        return self._fits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def to_dict(self) -> Record:
        """Return plain values for strict JSON."""
        return {"fits": records_of(self._rows(components=True))}

    def _rows(self, components: bool) -> list[Row]:
        rows = []
        for (name, fit), title in zip(self.items(), self._titles, strict=True):
            whole, *coefficients = rows_of(fit, components=components)
            rows += [row.placed(name=name) for row in (replace(whole, title=title), *coefficients)]
        return rows

    def _blocks(self) -> list[Block]:
        rows = self._rows(components=False)
        grid, notes = fits_blocks(rows, aics=("aic", "relative_aic"))
        heading = Heading(with_size("Maximum-likelihood fits", rows[0]))
        key = "The relative AIC is G² − 2 df. The lowest marks the best model."
        return [heading, grid, Notes([key, *notes.messages])]


def fit_models(
    table: "TableLike | Mapping[str, TableLike]",
    models: Iterable[ModelLike] | Mapping[str, ModelLike],
    *,
    df: DfRule = "adjusted",
    scores: Iterable[float] | Literal["estimated", "ridit"] | None = None,
    lambda_: float | Iterable[float] | None = None,
    common: Common | Mapping[str, Common] = None,
    proportional: Common | Mapping[str, Common] = None,
    exclude: Exclude = None,
    n: int | None = None,
    distribution: Distribution = "recommended",
    n_resamples: int | None = None,
    rng: Seed = None,
) -> ModelFits:
    """Fit several models to one table, and give their G², df, p-values and AIC side by side.

    `models` is a list, or a mapping whose keys name the rows. `scores` goes to the models that take
    them, and so does `lambda_`, with a row for each of its values. `common` holds for every model,
    or maps the names of some rows to what their groups share, and so does `proportional`. The
    other arguments are those of `fit_model`. For an order, use `built_in_model`.

    Examples
    --------
    >>> from pysymmeasure import datasets
    >>> fits = fit_models(datasets.load("vision_women"), {"S": "symmetry", "QS": "quasi_symmetry"})
    >>> fits.to_frame().g_squared.round(2).tolist(), fits["QS"].df
    ([19.25, 7.27], 3)
    """
    is_named = isinstance(models, Mapping)
    given: Any = models
    chosen = list(map(resolve, given.values())) if is_named else listed_models(models)
    if not chosen:
        raise InputError(f"{arg('models')} is empty.")
    if scores is not None:
        if not any(takes(model, "scores") for model in chosen):
            raise InputError(f"None of these models has {arg('scores')}.")
        scores = list(scores) if isinstance(scores, Iterator) else scores
        chosen = [with_options(x, scores=scores) if takes(x, "scores") else x for x in chosen]
    lambda_ = list(lambda_) if isinstance(lambda_, Iterator) else lambda_
    rule, tables = one_of(df, "df", DF_RULES), tables_of(table)
    sharing = {"common": common, "proportional": proportional}
    sharing = {role: list(x) if isinstance(x, Iterator) else x for role, x in sharing.items()}
    rows = list(map(str, given)) if is_named else [model.name for model in chosen]
    by_row = {role: _by_row(terms, rows) for role, terms in sharing.items()}
    shared: list[Record] = [{role: x[k] for role, x in by_row.items()} for k in range(len(rows))]
    places, forms, suffixes = zip(*_at_each_lambda(chosen, lambda_), strict=True)
    reference = Reference.of(distribution, n_resamples, rng, is_textbook=rule == "nominal")
    fits = [
        fit_of(model, tables, reference, df=rule, **shared[place], exclude=exclude, n=n)
        for model, place in zip(forms, places, strict=True)
    ]
    warn_of_new_changes(fits, tables)
    names = list(map(_name, fits))
    if is_named:
        names = [rows[place] + suffix for place, suffix in zip(places, suffixes, strict=True)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two models are named {twice!r}. Give a mapping of names to models.")
    titles = names if is_named else [specification_of(fit).title for fit in fits]
    result = ModelFits(dict(zip(names, fits, strict=True)), titles, places)
    groups = {name: wrap(data) for name, data in tables.items()}
    listed = dict(zip(rows, chosen, strict=True)) if is_named else chosen
    options = {"df": rule, **sharing, "exclude": exclude, "n": n} | reference.options
    return made_of(result, "fits", groups.get(None, groups), listed, lambda_=lambda_, **options)


def _at_each_lambda(models: list[Model], lambda_: Any) -> list[tuple[int, Model, str]]:
    """Each model's place, its form, and what that adds to its name. One with a λ keeps it."""
    if lambda_ is None:
        return [(place, model, "") for place, model in enumerate(models)]
    values = as_list(lambda_)
    are_open = [takes(model, "lambda_") and "lambda_" not in model.options for model in models]
    if not (any(are_open) and values):
        raise InputError(f"None of these models takes this {arg('lambda_')}.")
    lambdas = dict.fromkeys(real_number(value, "lambda_") for value in values)
    forms = []
    for place, (model, is_open) in enumerate(zip(models, are_open, strict=True)):
        if is_open:
            forms += [(place, with_options(model, lambda_=x), f", λ = {x:g}") for x in lambdas]
        else:
            forms.append((place, model, ""))
    return forms


def _by_row(common: Common | Mapping[str, Common], rows: list[str]) -> list[Common]:
    if not isinstance(common, Mapping):
        return [common] * len(rows)
    by_row = {one_of(str(name), "row", rows): terms for name, terms in common.items()}
    return [by_row.get(name) for name in rows]


def _name(fit: ModelFit) -> str:
    name = fit.model if fit.order in (None, 1) else f"{fit.model} of order {fit.order}"
    return name if fit.lambda_ is None else f"{name}, λ = {fit.lambda_:g}"
