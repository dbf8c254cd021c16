"""A measure of how far two raters agree."""

from ...formulas.agreement import Kappa
from ...formulas.ranges import SIGNED
from ...tables.table import TableLike
from ..declaration import PlainMeasure
from ..parameters import Number
from ..result import MeasureResult, computes, estimate

POWER = Number("power", "power", 0.0, above=0, at_most=10, neutral=0)


@computes(
    PlainMeasure(
        title="Cohen's kappa",
        meaning="{0} and {1} always agree",
        null_meaning="they agree no more than by chance",
        undefined_because="every subject is in one and the same category in both variables",
        build=Kappa,
        parameters=(POWER,),
        range=SIGNED,
        square=True,
        ordered=True,
        nominal_at={POWER.name: 0},
    )
)
def cohens_kappa(table: TableLike, *, power: float = 0, n: int | None = None) -> MeasureResult:
    """Cohen's kappa: the agreement of two raters, beyond that of chance.

    It is `1 - Σ c_ij p_ij / Σ c_ij p_i· p_·j`. The cost c of a disagreement is `|i - j|` to the
    `power`: 0 gives the plain kappa, which needs no order, 1 linear weights, and 2 quadratic ones.

    It is that of Cohen (1960), as the R package vcd cites him. Its standard error is the
    delta method's, which holds at any true value.

    >>> round(cohens_kappa([[20, 5], [10, 15]]).estimate, 3)
    0.4
    """
    return estimate(cohens_kappa, table, n, power=power)
