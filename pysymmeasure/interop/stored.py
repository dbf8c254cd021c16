"""Results that R has kept. A user's function in one may use variables that have since changed."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NoReturn, cast

import numpy as np

from .._errors import InputError, NotApplicableError, UndefinedMeasureError
from .._types import Floats, Record
from ..formulas.statistic import Statistic, unevenness
from ..inference.samples import sample_of
from ..measures.declaration import Setting
from ..measures.estimate import MeasureEstimate, estimated, prepared
from ..models.result import ModelFit, specification_of
from ..models.several import ModelFits
from ..summary.result import Summary, content_of
from ..tables.data import TableData
from .conversion import CallbackError

# This power spreads the cells of the fixed table over a ratio of about 6. Saved R objects hold
# values on that table, so it cannot change.
PROBE_POWER = 9
# Relative and absolute: what another platform's rounding may change of a stored number.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-8, 1e-14
# A coefficient is searched for, and so known to this share of its size or of its standard error.
OF_A_COEFFICIENT = 1e-5
CHANGED = (
    "A function of yours no longer gives the numbers that this object holds. It uses something "
    "that has changed or gone since. Restore that, or compute the object again."
)


class _ChangedStatistic:
    """Whatever needs the function is refused."""

    def __getattr__(self, name: str) -> NoReturn:
        raise NotApplicableError(CHANGED)


@dataclass(frozen=True, eq=False)
class StoredEstimate(MeasureEstimate):
    """Its function has changed. It has the numbers that Wald's methods need."""

    stored: Record = field(default_factory=dict)

    @property
    def own_gradient(self) -> Floats:
        gradient = self.stored.get("gradient")
        return np.full((len(self.data.cells), 1), np.nan) if gradient is None else np.c_[gradient]

    @cached_property
    def components(self) -> Mapping[str, MeasureEstimate]:
        return {
            part["component"]: replace(self, component=part["component"], whole=self, stored=part)
            for part in self.stored.get("components") or ()
        }

    @cached_property
    def doubt(self) -> str:
        return "the measure's function has changed, so the normal approximation cannot be checked"

    @cached_property
    def _linearized(self) -> tuple[float, float]:
        value, error = np.array([self.stored.get(x) for x in ("estimate", "standard_error")], float)
        return float(value), float(error) ** 2


def numbers_to_store(estimate: MeasureEstimate) -> Record:
    """What `restored` takes."""
    numbers: Record = {"estimate": estimate.value, "standard_error": estimate.standard_error}
    numbers["gradient"] = estimate.gradient.ravel()
    if estimate.component:
        return numbers | {"component": estimate.component}
    parts = [numbers_to_store(part) for part in estimate.components.values()]
    return numbers | {"probe": _probe(estimate), "components": parts}


def restored(setting: Setting, data: TableData, n: Any, stored: Record) -> MeasureEstimate:
    """The estimate itself if the function still gives it, and otherwise the stored numbers."""
    with suppress(InputError, UndefinedMeasureError, CallbackError):
        estimate = estimated(setting, data, n)
        now = {"estimate": estimate.value, "probe": _probe(estimate)}
        if all(_are_close(x, stored[name]) for name, x in now.items() if name in stored):
            return estimate
    table, size = prepared(setting, data, n)
    statistic = cast(Statistic, _ChangedStatistic())
    return StoredEstimate(statistic, sample_of(table, size), setting, table, stored=stored)


def _probe(estimate: MeasureEstimate) -> float:
    """The value on one fixed table, which tells two functions apart where their estimates agree."""
    with suppress(InputError, CallbackError):
        cells = unevenness(len(estimate.sample.cells))[:, np.newaxis] ** PROBE_POWER
        return estimate.statistic.values(cells).item()
    return np.nan


def fingerprint(result: ModelFit | ModelFits | Summary) -> Floats:
    """The numbers that would show a change in a user's measure or model."""
    return _with_tolerances(result)[0]


def _with_tolerances(result: ModelFit | ModelFits | Summary) -> tuple[Floats, Floats]:
    """Terms in other units, or other contrasts, change the coefficients and not G²."""
    values: list[float] = []
    if isinstance(result, Summary):
        findings = content_of(result).findings
        values += [x.value for estimates in findings.estimates.values() for x in estimates]
        names = findings.fitted if findings.chosen_models else ()
        fits = [fit for name in names for fit in findings.fits(name)]
    else:
        fits = list(result.values()) if isinstance(result, ModelFits) else [result]
    values += [fit.g_squared for fit in fits]
    tolerances = [ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(x) for x in np.nan_to_num(values)]
    for fit in (x for x in fits if not specification_of(x).model.is_built_in):
        for row in (x for x in fit._coefficient_rows() if np.isfinite(x.estimate)):
            values.append(row.estimate)
            tolerances.append(OF_A_COEFFICIENT * np.fmax(abs(row.estimate), row.standard_error))
    return np.array(values), np.array(tolerances)


def check_unchanged(result: ModelFit | ModelFits | Summary, stored: Any) -> None:
    """Each stored number must still be one of the result's."""
    values, tolerances = _with_tolerances(result)
    order = np.argsort(values)
    for number in np.ravel(stored):
        place = np.searchsorted(values, number, sorter=order)
        near = order[max(place - 1, 0) : place + 1]
        if not np.isclose(values[near], number, 0, tolerances[near], equal_nan=True).any():
            raise InputError(CHANGED)


def _are_close(now: Any, stored: Any) -> Any:
    return np.isclose(now, stored, RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, equal_nan=True)
