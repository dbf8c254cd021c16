"""The result of fitting a model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from operator import getitem
from typing import Literal

import numpy as np
import pandas as pd

from .._arguments import as_list, checked_level, one_of
from .._errors import InputError, NotApplicableError
from .._notes import Note, counted, listing
from .._types import Floats, Record
from .._wording import arg
from ..hypotheses.chi_squared import chi_squared_tail, deviances, pearson_residuals
from ..hypotheses.counts import df_notes
from ..hypotheses.reference import PValue, Reference, Tested
from ..inference.uncertainty import tail_of
from ..inference.wald import wald_limits
from ..reporting.blocks import Block
from ..results.recipe import Recipe, made_of, recipe_of
from ..results.result import Result
from ..results.row import Row, or_nan
from ..results.study import Study
from ..tables.data import TableData
from .declaration import naming
from .fit_blocks import fit_blocks
from .limits import MOST_COVARIED
from .nulls import FittedNull
from .profile import SIMULATED_PROFILE, Limits, profile_limits
from .solution import Solution, poisson_aic
from .specification import Specification, counts_of, recipe_arguments
from .terms import in_group
from .wald import wald_statistic


class ModelFit(Tested, Result):
    """A model fitted by maximum likelihood.

    Attributes
    ----------
    model : str
    order : int or None
        Of a model that has one.
    lambda_ : float or None
        Of an orbit model, if it was given.
    g_squared, x_squared : float
        The likelihood-ratio and Pearson statistics.
    df, nominal_df : int
    p_value : float
        Of G². Where it is simulated, the tables are drawn when it is first read.
    distribution : str
        Where the p-value comes from: "asymptotic" or "simulated".
    asymptotic_p_value : float
        The textbook's, from the chi-squared distribution on `df`.
    aic : float
        For Poisson counts and the nominal number of parameters, as R's `glm` gives it.
    relative_aic : float
        G² - 2 df with the adjusted df: the AIC less that of the saturated model, counting only what
        the data can estimate. Rank models by it, since unused categories change `aic`.
    observed, fitted, residuals, deviance_residuals : array
        In the shape of `levels`. `residuals` are Pearson's. All but `observed` are NaN in
        excluded cells.
    variables, levels, n
        Of the table as it was fitted. A square model may have added categories. Groups are the
        first variable. `n` is without excluded cells, and None if the sample size is not known.
    free_parameters : dict
        By name, the values of any free parameters, estimated scores and multipliers. They are among
        the `coefficients` too.
    converged, on_boundary : bool
        A fit that did not converge has NaN for its statistics and coefficients, and `fitted` is
        where it stopped. On the boundary, some fitted count is 0.
    reliable : bool
        False if the fit did not converge.
    notes : tuple of Note
    """

    def __init__(
        self,
        specification: Specification,
        tables: Sequence[TableData],
        df_rule: str,
        n: int | None,
        reference: Reference,
    ) -> None:
        self._reference = reference
        self._specification, fitter = specification, specification.fitter()
        self.model, self.order = specification.model.name, specification.order
        self.lambda_ = specification.lambda_
        self.variables = tuple(axis.name for axis in tables[0].axes)
        self.levels = specification.levels
        if specification.groups:
            self.variables = ("group", *self.variables)
            self.levels = (specification.groups, *self.levels)
        self.observed = observed = counts_of(tables, specification, n)
        solution, kept = fitter(observed), fitter.kept.reshape(observed.shape)
        self.fitted = np.where(kept, solution.fitted.reshape(observed.shape), np.nan)
        self.residuals = pearson_residuals(observed, self.fitted)
        by_cell = deviances(observed, self.fitted)
        self.deviance_residuals = np.copysign(np.sqrt(by_cell), self.residuals)
        has_size = n is not None or all(data.n is not None for data in tables)
        self.n = round(observed[kept].sum()) if has_size else None
        # An observed cell's fit can be too small for a float, and then its G² is not known.
        self.converged = solution.converged and bool(self.fitted[observed > 0].all())
        self.on_boundary = not self.fitted.all()
        self.nominal_df = solution.nominal_df
        self.df = self.nominal_df if df_rule == "nominal" else solution.df

        self._names, self._covariances = fitter.names, solution.covariance
        self._coefficients = np.full(len(self._names), np.nan)
        self._is_identified = fitter.is_identified
        self._has_logs = specification.model.has_logs and not fitter.has_free_parameters
        self.free_parameters = {
            in_group(name, part) if part else name: values
            for part, own in zip(fitter.parts or [""], solution.free_parameters, strict=False)
            for name, values in own.items()
        }
        self.g_squared = self.x_squared = self.aic = self.relative_aic = math.nan
        if self.converged:
            self._coefficients = solution.coefficients
            self.g_squared = float(by_cell[kept].sum())
            self.x_squared = float((self.residuals[kept] ** 2).sum())
        self._is_tested, self._testable_df = self.converged and has_size, solution.df
        if self._is_tested:
            self.aic = poisson_aic(observed[kept], self.g_squared, self.nominal_df)
            self.relative_aic = self.g_squared - 2 * solution.df
        self._notes = (
            *self._table_notes(tables),
            *self._sample_notes(tables, n),
            *self._state_notes(solution, fitter.dropped),
            *([] if fitter.is_loglinear else self._filled_notes()),
            *df_notes(solution.df, self.nominal_df, df_rule),
        )
        given, options = recipe_arguments(specification, tables, df_rule)
        made_of(self, "fit", given, **options, n=n, **reference.options)

    @cached_property
    def _p_value(self) -> PValue:  # type: ignore[override]
        if not self._is_tested:
            return PValue(math.nan)
        refits = self._specification.refitter()(self.fitted)
        null = FittedNull(self.g_squared, self._testable_df, refits)
        return PValue(chi_squared_tail(self.g_squared, self.df), null, self._reference)

    @property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """Those of the table, of the fit and of its p-value."""
        return (*self._notes, *self._p_value.notes)

    @cached_property
    def wald_statistic(self) -> float:
        """That of the model's constraints at the observed table, on `nominal_df`.

        An empty cell counts as 0.01. It is NaN without a sample size, and past the limits on a
        model's terms.
        """
        if self.n is None:
            return math.nan
        specification = self._specification
        try:
            equations, kept = specification.equations(), specification.kept
        except NotApplicableError:
            return math.nan
        parts = self.observed.reshape(-1, len(kept))[:, kept].reshape(
            -1, equations.quantities.n_cells
        )
        with naming(self.model):
            return sum(wald_statistic(equations, counts) for counts in parts)

    def _table_notes(self, tables: Sequence[TableData]) -> list[Note]:
        """If every 0 is excluded, no blank cell was counted as one."""
        notes = dict.fromkeys(note for table in tables for note in table.notes)
        has_zeros = not self.observed[~np.isnan(self.fitted)].all()
        return [note for note in notes if has_zeros or note.code != "empty_cells"]

    def _sample_notes(self, tables: Sequence[TableData], n: int | None) -> Iterator[Note]:
        if self.n is None:
            message = (
                "The cells are not whole numbers, so there is no p-value and no standard error, "
                "and G² is in their units."
            )
            advice = f"Give the sample size as {arg('n')}."
            yield Note("not_counts", message, advice)
        elif n is not None and any(data.n != n for data in tables):
            yield Note("sample_size_given", f"The cells were scaled to a sample of {n:,}.")
        if count := int((~self._specification.kept).sum()):
            message = f"The fit leaves out {counted(count, 'cell')}"
            if amount := self.observed[np.isnan(self.fitted)].sum():
                message += f", with {amount:,.10g} of the {self.observed.sum():,.10g} observed"
            yield Note("cells_excluded", f"{message}.")

    def _state_notes(self, solution: Solution, dropped: Sequence[str]) -> list[Note]:
        if not self.converged:
            message = "The fit did not converge, so it has no statistics and no coefficients."
            return [Note("not_converged", message)]
        notes = []
        if solution.has_several_maxima:
            message = "The likelihood has several maxima. This is the highest that was found."
            notes.append(Note("several_maxima", message))
        if dropped:
            message = f"These terms follow from the others, and were dropped: {listing(dropped)}."
            notes.append(Note("terms_aliased", message))
        names = np.array(self._names, dtype=object)
        if unidentified := listing(names[~self._is_identified]):
            message = (
                "Other values of these give the same fit, so they have no standard error: "
                f"{unidentified}."
            )
            notes.append(Note("not_identified", message))
        infinite = listing(names[np.isinf(self._coefficients)])
        if self.on_boundary or infinite:
            message = "The fit is on the boundary: some fitted counts are 0."
            if not self.on_boundary:
                message = "The likelihood is highest only in a limit."
            if infinite:
                message += f" These are infinite: {infinite}."
            if unknown := listing(names[np.isnan(self._coefficients)]):
                message += f" These are not estimable: {unknown}."
            is_pinned = (
                np.isfinite(self._coefficients) & np.isnan(self._errors) & self._is_identified
            )
            if self.n is not None and (pinned := listing(names[is_pinned])):
                cause = "Empty cells pin" if self.on_boundary else "The limit pins"
                message += f" {cause} these, so they have no standard error: {pinned}."
            notes.append(Note("boundary", message))
        elif unknown := listing(names[np.isnan(self._coefficients)]):
            notes.append(Note("not_identified", f"These are not estimable: {unknown}."))
        return notes

    def _filled_notes(self) -> list[Note]:
        """Many programs miss such a maximum, so it explains a G² that is lower than theirs."""
        filled = np.argwhere((self.observed == 0) & (self.fitted > 0))
        if len(filled) == 0 or not self.converged:
            return []
        labels = (map(getitem, self.levels, cell) for cell in filled)
        cells = listing((f"({', '.join(map(str, cell))})" for cell in labels), len(filled))
        return [Note("empty_cells_filled", f"The fit is positive in these empty cells: {cells}.")]

    @property
    def coefficients(self) -> "pd.Series[float]":
        """On the link's scale. On the boundary one can be infinite, or NaN if not estimable."""
        return pd.Series(self._coefficients, self._index, name="estimate", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """That of the coefficients, from the expected information."""
        from scipy.linalg import block_diag

        if len(self._names) > MOST_COVARIED:
            raise InputError(
                f"The covariance is given for at most {MOST_COVARIED:,} coefficients, and this fit "
                f"has {len(self._names):,}. The groups are independent, so fit each alone."
            )
        has_error = ~np.isnan(self._errors)
        matrix = np.where(np.outer(has_error, has_error), block_diag(*self._covariances), np.nan)
        return pd.DataFrame(matrix, self._index, self._index)

    @property
    def _index(self) -> "pd.Index[str]":
        return pd.Index(self._names, dtype=object)

    @property
    def _errors(self) -> Floats:
        if self.n is None:
            return np.full(len(self._names), np.nan)
        variances = self._covariances.diagonal(axis1=1, axis2=2).ravel()
        return np.where(np.isfinite(self._coefficients), np.sqrt(np.maximum(variances, 0)), np.nan)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The coefficients as odds or ratios, if they are on a log scale. Otherwise it is empty.

        It has `estimate`, `standard_error`, and both on the log scale.
        """
        rows = slice(None) if self._has_logs else slice(0, 0)
        logs, errors = self._coefficients[rows], self._errors[rows]
        odds = _odds(logs)
        return pd.DataFrame(
            {
                "parameter": np.array(self._names[rows], dtype=object),
                "estimate": odds,
                "standard_error": odds * errors,
                "log_estimate": logs,
                "log_standard_error": errors,
            }
        )

    def confidence_intervals(
        self,
        confidence_level: float = 0.95,
        method: Literal["recommended", "profile", "wald"] = "recommended",
        *,
        coefficients: str | Sequence[str] | None = None,
        scale: Literal["link", "odds"] = "link",
    ) -> pd.DataFrame:
        """Return `low` and `high` for each coefficient, or for the named ones.

        A profile-likelihood interval holds the values at which G² rises by less than the quantile
        of chi-squared on 1 df. The recommended one is the same, except that a limit is moved
        outwards until the simulated likelihood-ratio test rejects it too.

        An infinite estimate has an interval too. A limit is NaN if a fit that it needs does not
        converge. The limits are on the scale of `coefficients`, and `scale="odds"` gives their
        exponentials.

        Examples
        --------
        >>> from pysymmeasure import datasets, fit_model
        >>> fit = fit_model(datasets.load("vision_women"), "extended_marginal_homogeneity")
        >>> fit.confidence_intervals().round(4).loc["delta"].tolist()
        [0.0698, 0.2524]
        """
        level = checked_level(confidence_level)
        as_odds = one_of(scale, "scale", ("link", "odds")) == "odds"
        if as_odds and not self._has_logs:
            raise InputError(
                f"The coefficients of {self.model} are not all logarithms, so {arg('scale')} "
                'cannot be "odds".'
            )
        names = self._names if coefficients is None else as_list(coefficients)
        places = [self._names.index(one_of(name, "coefficient", self._names)) for name in names]
        one_of(method, "method", ("recommended", "profile", "wald"))
        limits = self._limits(places, level, method)
        ends = np.reshape([(x.low, x.high) for x in limits], (-1, 2))
        index = self._index[places].rename("coefficient")
        frame = Study(_odds(ends) if as_odds else ends, index, ["low", "high"])
        options: Record = {"confidence_level": level, "method": method, "scale": scale}
        made_of(frame, "coefficients", recipe_of(self), **options, coefficients=list(names))
        rows = self._coefficient_rows()
        for place, found, (low, high) in zip(
            places, limits, frame.to_numpy().tolist(), strict=True
        ):
            row = rows[place]
            if as_odds:
                odds = row.more["odds"]
                row = replace(row, estimate=odds, standard_error=odds * row.standard_error, more={})
            used = "profile" if method == "recommended" and not found.is_widened else method
            asked = options | {"method": used, "coefficients": self._names[place]}
            row = replace(
                row,
                method=SIMULATED_PROFILE if found.is_widened else used,
                confidence_level=level,
                low=low,
                high=high,
                recipe=Recipe("coefficients", [recipe_of(self)], asked),
            )
            frame._rows = (*frame._rows, row)
        return frame

    def _limits(self, places: Sequence[int], level: float, method: str) -> list[Limits]:
        estimates = [(x, self._coefficients[x], self._errors[x]) for x in places]
        if method == "wald":
            return [Limits(*wald_limits(x, error, tail_of(level))) for _, x, error in estimates]
        if not (self._is_tested and places):
            return [Limits(math.nan, math.nan)] * len(places)
        seed = self._reference.seed if method == "recommended" else None
        fit = self._specification, self.observed, self.fitted
        wanted = [x for x in estimates if self._is_identified[x[0]]]
        found = iter(profile_limits(*fit, wanted, level, seed))
        return [
            next(found) if self._is_identified[x] else Limits(math.nan, math.nan) for x in places
        ]

    @property
    def _about(self) -> Record:
        return {"model": self.model, "order": self.order}

    @property
    def _parameters(self) -> Record:
        return {} if self.lambda_ is None else {"lambda": self.lambda_}

    def _rows(self, components: bool) -> list[Row]:
        names = ("g_squared", "x_squared", "nominal_df", "aic", "relative_aic")
        more = {name: getattr(self, name) for name in (*names, "converged", "on_boundary")}
        fit = Row(
            kind="fit",
            title=self._specification.title,
            about=self._about,
            parameters=self._parameters,
            method="likelihood_ratio",
            statistic=self.g_squared,
            df=self.df,
            p_value=self._p_value.value,
            n=or_nan(self.n),
            more=more | self._p_value.columns,
            notes=self.notes,
            recipe=self._row_recipe(recipe_of(self)),
        )
        return [fit, *(self._coefficient_rows() if components else ())]

    def _coefficient_rows(self) -> list[Row]:
        return [
            Row(
                kind="coefficient",
                title=f"{self._specification.title}, {name}",
                about=self._about | {"coefficient": name},
                parameters=self._parameters,
                estimate=float(value),
                standard_error=float(error),
                more={"odds": float(_odds(value))} if self._has_logs else {},
                notes=tuple(note for note in self._notes if note.code == "not_converged"),
                recipe=Recipe("coefficients", [recipe_of(self)], {"coefficients": name}),
            )
            for name, value, error in zip(
                self._names, self._coefficients, self._errors, strict=True
            )
        ]

    def _blocks(self) -> list[Block]:
        return fit_blocks(*self._rows(components=True))


def specification_of(fit: ModelFit) -> Specification:
    return fit._specification


def _odds(logs: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(logs)
