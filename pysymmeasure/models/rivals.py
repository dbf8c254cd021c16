"""The lower maxima of a likelihood, around which a coefficient may have further values that fit."""

from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..hypotheses.chi_squared import deviances
from .curved import AnyEquations, CurvedEquations
from .curved_fits import maximize
from .solving import solve


class Rival(NamedTuple):
    """A fit to `equations` with one of its `coefficients` fixed sets out from this maximum."""

    equations: AnyEquations
    coefficients: Floats
    g_squared: float


def with_rivals(equations: AnyEquations, counts: Floats) -> tuple[AnyEquations, list[Rival]]:
    """A curved model comes back at its fit, with its parameters as they are reported."""
    with np.errstate(all="ignore"):
        if isinstance(equations, CurvedEquations):
            maximum = maximize(equations, counts)
            others = [(equations.at_fit(x, counts), g_squared) for g_squared, x in maximum.rivals]
            rivals = [Rival(x, x.starts[0], g_squared) for x, g_squared in others]
            return equations.at_fit(maximum.last, counts), rivals
        if equations.quantities.maxima == "one":
            return equations, []
        return equations, [
            Rival(equations, equations.coefficients_at(x), float(deviances(counts, x).sum()))
            for x in solve(equations, counts, with_coefficients=False).rivals
        ]
