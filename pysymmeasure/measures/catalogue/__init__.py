"""The built-in measures, in a file for each family.

A citation has the details that the paper's own text, or another's references, give.
"""

from ..._arguments import one_of
from ..declaration import Measure
from ..result import MeasureLike, measure_of
from . import agreement, asymmetry, homogeneity, point_symmetry, shift, symmetry

_DEFAULT = (
    symmetry.symmetry,
    symmetry.partial_symmetry,
    asymmetry.diagonals_parameter_symmetry,
    point_symmetry.marginal_point_symmetry,
    point_symmetry.directional_marginal_point_symmetry,
)
_FURTHER = (
    point_symmetry.point_symmetry,
    asymmetry.conditional_symmetry,
    symmetry.cumulative_symmetry,
    homogeneity.marginal_homogeneity,
    homogeneity.ordinal_marginal_homogeneity,
    symmetry.directional_symmetry,
    homogeneity.directional_marginal_homogeneity,
    shift.net_shift,
    shift.relative_position,
    symmetry.cohens_g,
    symmetry.local_symmetry,
    asymmetry.quasi_symmetry,
    homogeneity.matusita_marginal_homogeneity,
    agreement.cohens_kappa,
)
DEFAULT_MEASURES = [function.__name__ for function in _DEFAULT]
MEASURES = {function.__name__: measure_of(function) for function in (*_DEFAULT, *_FURTHER)}


def resolve(measure: MeasureLike) -> Measure:
    """The declaration behind a measure's name or function."""
    if callable(measure):
        return measure_of(measure)
    return MEASURES[one_of(measure, "measure", MEASURES)]
