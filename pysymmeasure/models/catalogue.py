"""The built-in models. docs/catalogue.md defines them, and says what backs each.

Throughout, i < j, and G_ij = P(X ≤ i, Y ≥ j) is the corner of the table at a cell.

A comment gives a model's usual attribution. For a model with none we cite no paper, and its terms
here are its definition.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import as_list, one_of
from .._errors import InputError, NotApplicableError
from .._types import Floats, Ints, Label, Record
from ..formulas import pairs
from ..formulas.pairs import Pairs
from ..formulas.sums import Shape
from ..measures.catalogue import MEASURES
from ..measures.result import is_measure, measure_of
from ..reporting.reportable import Reportable
from . import multiway
from .declaration import Model, with_options
from .diagonals_parameter import fit_diagonals_parameter_symmetry
from .entries import Entries, at_lambda, cell_positions, of_cells, of_means, of_pairs
from .limits import check_columns
from .quasi_symmetry import fit_quasi_symmetry

ModelLike = str | Model | Callable[..., object]


def _logits(pairs_of: Callable[[Shape], Pairs], shape: Shape) -> Entries:
    return of_pairs(pairs_of(shape), vary_freely=True)


CELLS, CORNERS, CUTS, MIRRORED_CELLS = (
    partial(_logits, kind)
    for kind in (
        pairs.transposed_cells,
        pairs.opposite_corners,
        pairs.cut_crossings,
        pairs.mirrored_cells,
    )
)


def _orbits_of_two(shape: Shape, lambda_: float) -> Entries:
    return at_lambda(CELLS(shape), lambda_)


def _indicators(positions: Ints, levels: Ints) -> Floats:
    """A column for each level, with a 1 where the position is that level."""
    return (positions[:, np.newaxis] == levels).astype(float)


def _alpha(plus: Ints, minus: Ints) -> pd.DataFrame:
    """The columns of α_plus - α_minus, with α_1 = 0."""
    levels = np.arange(2, max(plus.max(), minus.max()) + 1)
    columns = _indicators(plus, levels) - _indicators(minus, levels)
    return pd.DataFrame(columns, columns=[f"alpha[{level}]" for level in levels])


def _diagonals(levels: Sequence[Label]) -> list[str]:
    return [f"diagonal {k}" for k in range(1, len(levels))]


def _equal_margins(shape: Shape) -> Entries:
    margins = pairs.matching_margins(shape)
    # The last pair follows from the others.
    but_last = replace(margins, first=margins.first[:-1], second=margins.second[:-1])
    return of_pairs(but_last, vary_freely=True)


def _triangles(shape: Shape) -> Entries:
    i, j = cell_positions(shape)
    return of_means(np.sign([j - i]).astype(float), vary_freely=True)


def _with_transpose_and_mirror(shape: Shape) -> Entries:
    cells = np.arange(shape[0] ** 2).reshape(shape)
    images = np.stack([cells, cells.T, np.flip(cells), np.flip(cells).T])
    return of_cells(shape, images.min(axis=0).ravel())


def _rows_columns_diagonal(i: Ints, j: Ints) -> dict[str, Any]:
    later = np.arange(2, i.max() + 1)
    return {
        "row": pd.DataFrame({f"row[{k}]": i == k for k in later}),
        "column": pd.DataFrame({f"column[{k}]": j == k for k in later}),
        "diagonal": _indicators(np.where(i == j, i, 0), np.arange(1, i.max() + 1)),
    }


def _within_rows(shape: Shape) -> Entries:
    """Each row has its own constant, so its total is fitted exactly, and draws keep it."""
    if len(shape) != 2 or min(shape) < 2:
        raise NotApplicableError(
            "It needs two variables, of at least two categories each. For layers, give groups."
        )
    return of_cells(shape, np.repeat(np.arange(shape[0]) * shape[1], shape[1]))


def _columns(i: Ints, j: Ints) -> dict[str, Any]:
    return {"column": pd.Categorical(j)}


def _log_odds_ratios(i: Ints, j: Ints) -> dict[str, Any]:
    """Of each cell, against the first row and the first column."""
    cells = np.flatnonzero((i > 1) & (j > 1))
    check_columns(len(cells), len(i))
    names = [f"association[{i[cell]},{j[cell]}]" for cell in cells]
    return {"association": pd.DataFrame(_indicators(np.arange(len(i)), cells), columns=names)}


def _score_gaps(i: Ints, j: Ints, scores: Floats) -> dict[str, Floats]:
    return {"beta": scores[j - 1] - scores[i - 1]}


MODELS: dict[str, Model] = {}


def _declare(name: str, title: str, *parts: Any, more: Any = None, **facts: Any) -> None:
    """`more` holds the entries and any terms for three or more variables."""
    facts.setdefault("compares_mirrors", facts.get("square", True))
    shared: Record = {"title": title, "is_built_in": True, "identity": name}
    if more:
        of_more: Record = {"any_variables": True, "ordered": facts.get("ordered", True)}
        facts["multiway"] = Model(name, *more, **shared | of_more)
    MODELS[name] = Model(name, *parts, **shared | facts)


# Bowker (1948).
_declare("symmetry", "Symmetry", CELLS, more=[multiway.permuted_cells], ordered=False)
# Caussinus (1965).
_declare(
    "quasi_symmetry",
    "Quasi-symmetry",
    _orbits_of_two,
    lambda i, j: {"alpha": _alpha(j, i)},
    more=[multiway.orbits, multiway.interactions],
    ordered=False,
    coefficient_names=lambda levels: [f"from {levels[0]} to {level}" for level in levels[1:]],
    solver=fit_quasi_symmetry,
)
# Stuart (1955).
_declare(
    "marginal_homogeneity",
    "Marginal homogeneity",
    _equal_margins,
    more=[multiway.equal_symmetric_margins],
    ordered=False,
)
# McCullagh (1978).
_declare(
    "conditional_symmetry",
    "Conditional symmetry",
    CELLS,
    lambda i, j: {"delta": 1},
    coefficient_names=lambda _: ["all diagonals"],
    uses_distances=False,
)
# Goodman (1979).
_declare(
    "diagonals_parameter_symmetry",
    "Diagonals-parameter symmetry",
    CELLS,
    lambda i, j: {"delta": pd.Categorical(j - i)},
    coefficient_names=_diagonals,
    solver=fit_diagonals_parameter_symmetry,
)
# Agresti (1983).
_declare(
    "linear_diagonals_parameter_symmetry",
    "Linear diagonals-parameter symmetry",
    CELLS,
    lambda i, j: {"beta": j - i},
    coefficient_names=lambda _: ["per diagonal"],
)
# Tomizawa (1993).
_declare(
    "cumulative_diagonals_parameter_symmetry",
    "Cumulative diagonals-parameter symmetry",
    CORNERS,
    lambda i, j: {"delta": pd.Categorical(j - i)},
    coefficient_names=_diagonals,
)
# Wall and Lienert (1976), and for rectangular tables Tomizawa (1985).
_declare("point_symmetry", "Point-symmetry", MIRRORED_CELLS, square=False)
# Tomizawa (1985).
_declare(
    "marginal_point_symmetry", "Marginal point-symmetry", multiway.mirrored_margins, square=False
)
# Those that an analysis fits by default, in their forms for two variables.
DEFAULT_MODELS = tuple(replace(model, multiway=None) for model in MODELS.values())

_declare(
    "ordinal_quasi_symmetry",
    "Ordinal quasi-symmetry",
    _orbits_of_two,
    _score_gaps,
    more=[multiway.orbits, multiway.score_terms],
)
_declare(
    "gaussian_symmetry",
    "Gaussian symmetry",
    multiway.orbits,
    multiway.gaussian_terms,
    any_variables=True,
)
_declare(
    "two_ratios_parameter_symmetry",
    "Two-ratios-parameter symmetry",
    CELLS,
    lambda i, j: {"gamma": 1, "beta": j - i},
)
_declare(
    "extended_quasi_symmetry",
    "Extended quasi-symmetry",
    CELLS,
    lambda i, j: {"gamma": 1, "alpha": _alpha(j, i)},
    uses_distances=False,
)
_declare(
    "palindromic_symmetry",
    "Palindromic symmetry",
    CORNERS,
    lambda i, j: {"delta": 1, "alpha": _alpha(i, j - 1)},
)
_declare(
    "generalized_palindromic_symmetry",
    "Generalized palindromic symmetry",
    CORNERS,
    lambda i, j: {"delta": pd.Categorical(i), "alpha": _alpha(i, j - 1)},
)
_declare(
    "extended_marginal_homogeneity",
    "Extended marginal homogeneity",
    CUTS,
    lambda i: {"delta": 1},
    uses_distances=False,
)
_declare(
    "generalized_marginal_homogeneity",
    "Generalized marginal homogeneity",
    CUTS,
    lambda i: {"delta": 1, "phi": i - 1},
)
_declare(
    "marginal_cumulative_logit",
    "Marginal cumulative logit",
    multiway.cumulative_margins,
    multiway.shift_terms,
    lambda variable, cut: {"cut": pd.Categorical(cut)},
    uses_distances=False,
    any_variables=True,
)
_declare("mean_equality", "Mean equality", multiway.equal_means, any_variables=True)
_declare(
    "moment_equality",
    "Moment equality",
    multiway.equal_moments,
    any_variables=True,
    order_is_of_variables=False,
)
# Read (1977).
_declare("global_symmetry", "Global symmetry", _triangles, uses_distances=False)
_declare("double_symmetry", "Double symmetry", _with_transpose_and_mirror, compares_mirrors=False)
# Goodman (1968).
_declare(
    "quasi_independence",
    "Quasi-independence",
    of_cells,
    _rows_columns_diagonal,
    ordered=False,
    compares_mirrors=False,
)

# The association of two variables, whose categories need not be the same.
_association = partial(
    _declare, nuisance=_columns, square=None, takes_two_scales=True, compares_mirrors=False
)
_association("independence", "Independence", _within_rows, ordered=False)
# The next three are Goodman's (1979).
_association(
    "uniform_association",
    "Uniform association",
    _within_rows,
    lambda i, j, scores: {"beta": scores[i - 1] * scores[j - 1]},
)
_association(
    "rc_association",
    "RC association",
    _within_rows,
    lambda i, j, row_scores, column_scores: {"phi": row_scores[i - 1] * column_scores[j - 1]},
    estimated_scores={"row_scores": (0,), "column_scores": (1,)},
    ordered=False,
)
_association(
    "homogeneous_rc_association",
    "Homogeneous RC association",
    _within_rows,
    lambda i, j, scores: {"phi": scores[i - 1] * scores[j - 1]},
    estimated_scores={"scores": (0, 1)},
    square=True,
    ordered=False,
)
# Erikson and Goldthorpe (1992), and Xie (1992).
_association(
    "unidiff", "UNIDIFF", _within_rows, _log_odds_ratios, is_proportional=True, ordered=False
)


def resolve(model: ModelLike) -> Model:
    """A built-in measure stands for the model of its name. No other function does."""
    if isinstance(model, Model):
        return model
    if isinstance(model, Reportable):
        raise InputError("A model is a name or a definition, and this is a result.")
    if not callable(model):
        return MODELS[one_of(model, "model", MODELS)]
    if is_measure(model) and measure_of(model) is MEASURES.get(measure_of(model).name):  # type: ignore[arg-type]
        return resolve(model.__name__)
    raise InputError(
        f"{getattr(model, '__name__', 'This function')!r} is no model. Give a model's name, or "
        "what pair_model, loglinear_model or define_model returns."
    )


def listed_models(models: Any) -> list[Model]:
    """From one model, or from several."""
    return list(map(resolve, models.values() if isinstance(models, Mapping) else as_list(models)))


def built_in_model(
    name: str, *, order: int | None = None, scores: Any = None, lambda_: float | None = None
) -> Model:
    """Return a built-in model as an object, with its options.

    Use it where a name is not enough: in `simulate_power`, where a name means a test or a measure,
    and for several orders, or values of λ, of one model in `fit_models` or
    `validate_decomposition`.

    Examples
    --------
    >>> built_in_model("quasi_symmetry", order=2)
    Model('quasi_symmetry', order=2)
    """
    model = MODELS[one_of(name, "model", MODELS)]
    return with_options(model, order=order, scores=scores, lambda_=lambda_)
