"""How an estimate and its intervals behave in samples from a known population."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from .._arguments import as_list, checked_level, draw_seed, known_seed, whole_number, written_seed
from .._errors import InputError, UndefinedMeasureError
from .._notes import Note, warn_of_changes
from .._types import Record, Seed
from .._wording import arg
from ..inference.draws import MOST_SUBJECTS
from ..inference.inversion import Inversion
from ..inference.methods import MethodName, method_named
from ..inference.uncertainty import tail_of
from ..measures.catalogue import resolve
from ..measures.estimate import MeasureEstimate, estimated
from ..measures.own_parameters import passed_on, takes_measures
from ..measures.result import MeasureLike
from ..results.recipe import made_of
from ..results.study import Study
from ..tables.data import TableData
from ..tables.table import TableLike, data_of, wrap
from .loop import SLOW_BLOCK, totals_over_samples
from .own_estimator import Estimator, OwnEstimator
from .tally import Tally, Target, Tried, column_of, summary, typical_sample
from .workers import Workers


@takes_measures("measure")
def simulate_measure(
    measure: MeasureLike,
    population: TableLike,
    *,
    n: int | Iterable[int],
    methods: MethodName | Iterable[MethodName] = "recommended",
    replications: int = 1000,
    confidence_level: float = 0.95,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: Workers = 1,
    progress: bool = True,
    per_replication: bool = False,
    estimator: Estimator | None = None,
    widths: bool | None = None,
    parameters: Mapping[str, object] | None = None,
    **values: object,
) -> pd.DataFrame:
    """Draw multinomial samples from a population, and see how the measure and its intervals do.

    Parameters
    ----------
    measure : name or function
    population : table
        Its cells, scaled to add up to 1, are the true probabilities.
    n : int, or several
    methods : one or several methods of `confidence_interval`, default "recommended"
        All are tried on the same samples. The papers' is "wald".
    replications : int, default 1000
    confidence_level, n_resamples
        As in `confidence_interval`.
    rng : int or numpy.random.Generator, optional
        One seed gives identical results, whatever `workers` is.
    workers : int or map-like callable, default 1
        A number of processes (-1 for all cores), or a map such as that of a Dask client.
    progress : bool, default True
        Show a bar on standard error once a run has taken three seconds.
    per_replication : bool, default False
        Return a row for each sample and method, with its `estimate`, `standard_error`, `low`,
        `high`, `covered` and `withheld`, in the place of the summary.
    estimator : callable, optional
        `estimator(counts)` returns an estimate, or that and its standard error. It is judged
        against the measure's true value, and the method "wald" puts its interval around it. It gets
        any of the measure's parameters that it takes.
    widths : bool, optional
        Whether to solve for the limits of each inversion interval. Its coverage needs far less. By
        default `mean_width` is from one sample in 20, and is left out for a function that is called
        table by table.
    parameters : mapping, optional
        The measure's own, such as `lambda_`. Several values give a row for each, and a column. All
        are tried on the same samples.
    **values
        The same, as arguments.

    Returns
    -------
    DataFrame
        A row per sample size and method. `undefined` is the share of samples with no estimate.
        Among the others: the estimate's `bias` and `rmse`; `coverage` with its Monte Carlo error
        `coverage_se`; the share with `no_interval`, which count as misses; and `mean_width`.
        `withheld` is the share for which the recommended method gives no limits. Those are left
        out of `coverage`.

    Notes
    -----
    This is a plain Monte Carlo study, like those in section 5 of Yamamoto et al. (2011). Counting a
    sample with no interval as a miss is our own rule.

    Examples
    --------
    >>> study = simulate_measure("symmetry", [[4, 3], [1, 4]], n=[50, 5000], methods="wald", rng=1)
    >>> study.true_value.tolist(), bool(study.coverage[0] < study.coverage[1])
    ([0.25, 0.25], True)
    """
    sizes = [*dict.fromkeys(whole_number(size, "n", most=MOST_SUBJECTS) for size in as_list(n))]
    level, count = checked_level(confidence_level), whole_number(replications, "replications")
    requested = [method_named(name, level, n_resamples, 0) for name in as_list(methods)]
    named = {method.name: method for method in requested}
    if not sizes or not named:
        raise InputError(f"{arg('n')} and `methods` must not be empty.")
    targets = _targets(measure, population, passed_on(parameters, values), max(sizes), estimator)
    truth = targets[0].truth
    typical = [typical_sample(target.truth, max(sizes)) for target in targets]
    for method in named.values():
        method.check(*typical)
    chosen = [Tried(method, method.chosen_for(*typical)) for method in named.values()]
    if widths is None and (per_replication or truth.statistic.is_slow):
        widths = per_replication
    widths = None if widths is None else bool(widths)
    tally, rng = Tally(targets, chosen, tail_of(level), widths), known_seed(rng)
    notes = _notes(tally)
    any_resamples = any(method.used.resamples for method in chosen)
    could_be_faster = any(note.code == "slow_function" for note in notes)
    totals = totals_over_samples(
        tally.listed if per_replication else tally,
        [truth.sample.column],
        sizes,
        count,
        draw_seed(rng),
        workers,
        progress,
        slow=not truth.statistic.exact or any_resamples,
        hint="vectorized would help" if could_be_faster else None,
    )
    if per_replication:
        frame = pd.concat([block for size in sizes for block in totals[size]], ignore_index=True)
        studies = frame.groupby(["n", "method", *targets[0].label], dropna=False)
        frame.insert(2, "replication", studies.cumcount() + 1)
        return Study(frame)

    study = Study(
        {"n": size, "method": method.asked.name, **target.label}
        | summary(sums, target.true_value, count, method.withholds)
        | {"replications": count, "confidence_level": level}
        for size in sizes
        for (target, method), sums in zip(product(targets, chosen), totals[size], strict=True)
    )
    if notes:
        study["notes"] = " ".join(map(str, notes))
    options: Record = {"n": sizes, "methods": list(named), "confidence_level": level}
    options |= {"replications": count, "n_resamples": n_resamples, "rng": written_seed(rng) or 0}
    options |= {"estimator": estimator, "widths": widths, "parameters": _grids(targets)}
    return made_of(study, "simulation", measure, wrap(truth.data), **options)


def _grids(targets: Sequence[Target]) -> Record:
    """The checked value of each parameter, or the list of them."""
    setting = targets[0].truth.setting
    grids = dict(setting.values)
    for parameter in setting.measure.parameters:
        if column_of(parameter) in targets[0].label:
            by_label = {
                target.label[column_of(parameter)]: target.truth.setting.values[parameter.name]
                for target in targets
            }
            grids[parameter.name] = list(by_label.values())
    return grids


def as_population(population: TableLike) -> TableData:
    """Only the proportions matter, however the table came about."""
    given = data_of(population)
    return TableData(
        given.axes,
        given.cells,
        given.codes,
        crossed=given.crossed,
        grouped=given.grouped,
        origin=given.origin,
    )


def true_estimate(
    measure: MeasureLike, population: TableLike, values: Record, n: int
) -> MeasureEstimate:
    data = as_population(population)
    truth = estimated(resolve(measure).setting(values, len(data.axes)), data, n=n)
    warn_of_changes(truth.data.notes)
    return truth


def _targets(
    measure: MeasureLike, population: TableLike, parameters: Record, n: int, estimator: Any
) -> list[Target]:
    """One for each combination of the parameters' values."""
    by_name = {parameter.name: parameter for parameter in resolve(measure).parameters}
    grids = {
        name: by_name[name].several(given) if name in by_name else [given]
        for name, given in parameters.items()
    }
    if empty := [name for name, values in grids.items() if not values]:
        raise InputError(f"{arg(empty[0])} must hold at least one value.")
    varying = [name for name, values in grids.items() if len(values) > 1]
    if estimator is not None:
        population = wrap(as_population(population).full())
    targets = {}
    for values in product(*grids.values()):
        truth = true_estimate(measure, population, dict(zip(grids, values, strict=True)), n)
        if math.isnan(truth.value):
            raise UndefinedMeasureError(f"In the population, {truth.why_undefined()}")
        label = {
            column_of(by_name[x]): by_name[x].in_frame(truth.setting.values[x]) for x in varying
        }
        users_estimator = None if estimator is None else OwnEstimator.of(estimator, truth, varying)
        targets[truth.setting] = Target(truth, truth.value, label, users_estimator)
    return list(targets.values())


def _notes(tally: Tally) -> list[Note]:
    target, notes = tally.targets[0], []
    methods = [method.used for method in tally.methods]
    if target.estimator:
        message = (
            "Wald's interval is around your estimator, with its standard error if it gives one, "
            "and otherwise the measure's. Any other interval is the measure's own."
        )
        notes.append(Note("own_estimator", message))
    if not tally.widths and any(isinstance(method, Inversion) for method in methods):
        of_some = f"The mean width is of one inversion interval in {SLOW_BLOCK}. For all"
        start = of_some if tally.widths is None else "For the widths of the inversion intervals"
        message = f"{start}, give {arg('widths=True')}."
        notes.append(Note("widths_left_out", message))
    if target.truth.statistic.could_be_vectorized and any(x.resamples for x in methods):
        message = f"With {arg('vectorized=True')} in define_measure, this would be far faster."
        notes.append(Note("slow_function", message))
    return notes
