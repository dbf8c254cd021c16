"""Each cell's part in a model's df, and the df that empty cells leave."""

import numpy as np

from .._types import Floats
from .boundary import Approach
from .equations import Equations
from .tangent import sorted_qr


def testable_constraints(equations: Equations, counts: Floats, approach: Approach) -> int:
    """The cells' leverages add up to the nominal df. Those of the vanishing cells are left out.

    A constraint that such cells can meet at no cost has all its leverage on them, and any other
    has none there. For a log-linear model this is the cells fitted less the estimable parameters.
    The rule for other models is our own.
    """
    vanishing = approach.vanishing(counts) & ~equations.quantities.are_held(counts)
    if not (vanishing.any() and approach.converged):
        return equations.nominal_df
    return round(float(leverages_at(equations, approach.last)[~vanishing].sum()))


def leverages_at(equations: Equations, cells: Floats) -> Floats:
    return (across_model(equations, cells)[0] ** 2).sum(axis=1)


def across_model(equations: Equations, cells: Floats) -> tuple[Floats, Floats]:
    """The directions across the model, and the quantities' Jacobian, in units of √m."""
    jacobian = equations.quantities.jacobian(cells) / np.sqrt(cells)
    return sorted_qr(equations.contrasts @ jacobian, "reduced")[0], jacobian
