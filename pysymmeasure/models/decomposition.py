"""Checking a theorem of the form "M holds if and only if A and B hold", on drawn tables.

A random positive table is moved onto a model, which gives a point of it. The parts are necessary if
they hold at the points of M, and sufficient if M holds at the points of all the parts together.
Their G² add up to M's in large samples if, at the points of M, their constraints are orthogonal:
J_A diag(1/m) J_B' = 0, with the Jacobians in log m.

That criterion is usually attributed to Aitchison (1962). Checking it on drawn tables is our own.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._arguments import as_list, generator, known_seed, whole_number, written_seed
from .._errors import InputError
from .._notes import dimensions
from .._types import Floats, Record, Seed
from .._wording import arg
from ..formulas.sums import Shape
from ..reporting.blocks import Block, Grid, Heading, Notes, Paragraph
from ..reporting.reportable import Reportable
from ..results.recipe import made_of
from ..tables.table import Table
from .catalogue import ModelLike, listed_models, resolve
from .curved_constraints import as_constraints
from .declaration import Model, naming
from .equations import Equations, together
from .fitting import tables_of
from .specification import specified
from .tangent import sorted_qr

# The numbers of categories that are tried, for each number of variables.
SIZES = {2: (3, 4, 5), 3: (3, 4), 4: (3,)}
# The standard deviations of log p in the tables that are drawn for each shape and direction. The
# even ones come first, since they make the plainest counterexample.
SPREADS = np.linspace(0.3, 1.5, 24)
# Equations can have further branches, which only very uneven tables reach. So more are drawn, whose
# log p are uniform over these ranges.
WIDE_RANGES = np.linspace(6, 10, 72)
# A table whose cells differ by more than this factor has too few digits in its smallest.
MOST_UNEVEN = 1e5
LEAST_POINTS = 5
# A model fails at a table if a constraint is off by this share of what doubling a cell does to it.
FAILS = 1e-4
# Two sets of constraints are orthogonal if no cosine between them is above this.
ORTHOGONAL = 1e-5
# A counterexample has whole counts, so that it can be fitted, and enough that rounding is nothing.
SUBJECTS = 10**9
MOST_CELLS = 400


class Trial(NamedTuple):
    """What was found for one shape. `witness` is a table, with what is wrong at it."""

    shape: Shape
    df: int
    parts_df: list[int]
    tables: int
    witness: tuple[Floats, str] | None
    cosine: float

    @property
    def holds(self) -> bool:
        return self.witness is None

    @property
    def df_add_up(self) -> bool:
        return self.df == sum(self.parts_df)

    @property
    def orthogonal(self) -> bool:
        return self.holds and self.df_add_up and self.cosine < ORTHOGONAL


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Reportable):
    """The result of `validate_decomposition`. It is evidence on the shapes tried, and no proof.

    Attributes
    ----------
    holds : bool
        Whether the model held at just those tables at which all its parts did.
    df_add_up : bool
        Whether the model's degrees of freedom are the sum of its parts'.
    orthogonal : bool
        Whether, besides, its G² is the sum of theirs in large samples.
    counterexample : Table or None
        It satisfies the model and not a part, or all the parts and not the model. It has about 10⁹
        subjects, so that its whole counts can be fitted.
    """

    _names: Sequence[str]
    _trials: Sequence[Trial]

    @property
    def holds(self) -> bool:
        return all(trial.holds for trial in self._trials)

    @property
    def df_add_up(self) -> bool:
        return all(trial.df_add_up for trial in self._trials)

    @property
    def orthogonal(self) -> bool:
        return all(trial.orthogonal for trial in self._trials)

    @property
    def _witness(self) -> tuple[Floats, str] | None:
        return next((trial.witness for trial in self._trials if trial.witness), None)

    @property
    def counterexample(self) -> Table | None:
        return Table(np.rint(self._witness[0] * SUBJECTS)) if self._witness else None

    def to_dict(self) -> Record:
        """Return plain values for strict JSON."""
        table = self.counterexample
        return {
            "model": self._names[0],
            "parts": list(self._names[1:]),
            **_verdicts(self),
            "counterexample": None if table is None else table.to_array().tolist(),
            "shapes": [
                {"shape": dimensions(x.shape), "df": x.df, "parts_df": sum(x.parts_df)}
                | {"tables": x.tables, **_verdicts(x)}
                for x in self._trials
            ],
        }

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each shape."""
        return pd.DataFrame(self.to_dict()["shapes"])

    def _blocks(self) -> list[Block]:
        model, *parts = self._names
        header = ["Shape", "Tables", "df", "df of the parts", "Holds", "df add up", "G² splits"]
        rows = [
            [dimensions(x.shape), str(x.tables), str(x.df), " + ".join(map(str, x.parts_df))]
            + ["yes" if verdict else "no" for verdict in _verdicts(x).values()]
            for x in self._trials
        ]
        title = f"Does {model} hold if and only if {_all_of(parts)}?"
        blocks: list[Block] = [Heading(title), Grid(header, rows)]
        if self._witness:
            shares, fault = self._witness
            lines = shares.reshape(-1, shares.shape[-1])
            labels = (",".join(str(k + 1) for k in x) for x in np.ndindex(shares.shape[:-1]))
            cells = [
                [x, *(f"{p:.6f}" for p in line)] for x, line in zip(labels, lines, strict=True)
            ]
            columns = [str(k + 1) for k in range(shares.shape[-1])]
            blocks += [
                Paragraph(f"No. At these probabilities {fault}."),
                Grid(["", *columns], cells),
            ]
        else:
            splits = "is" if self.orthogonal else "is not"
            answer = (
                f"Yes, on every table tried. In large samples its G² {splits} the sum of theirs."
            )
            blocks.append(Paragraph(answer))
        return [*blocks, Notes(["This is evidence from drawn tables of these shapes, not proof."])]


def validate_decomposition(
    model: ModelLike,
    parts: Iterable[ModelLike],
    *,
    shapes: Iterable[int | Sequence[int]] | None = None,
    rng: Seed = None,
) -> Decomposition:
    """Check on drawn tables that a model holds if and only if all of some others do.

    Parameters
    ----------
    model : str or Model
    parts : a list of those
        With one, this checks that two models are the same.
    shapes : a list of shapes, optional
        Each has up to 400 cells. A number R stands for R×R. By default they are 3×3, 4×4 and 5×5
        or, if the models need more variables, 3×3×3 and 4×4×4, or 3×3×3×3.
    rng : int or numpy.random.Generator, optional

    Examples
    --------
    >>> check = validate_decomposition("symmetry", ["conditional_symmetry", "mean_equality"], rng=1)
    >>> check.holds, check.df_add_up, check.orthogonal
    (True, True, False)
    """
    models = [resolve(model), *listed_models(parts)]
    if len(models) == 1:
        raise InputError(f"{arg('parts')} is empty.")
    seed, chosen = known_seed(rng), _shapes(shapes, models)
    source, trials = generator(seed), []
    for shape in chosen:
        ones = tables_of(np.ones(shape))
        specifications = [specified(each, ones, None)[0] for each in models]
        names = [specification.title_in_text for specification in specifications]
        equations = [as_constraints(x.equations()) for x in specifications]
        with np.errstate(all="ignore"):
            trials.append(_trial(shape, names, equations, source))
    options = {"shapes": chosen, "rng": written_seed(seed)}
    return made_of(Decomposition(names, trials), "decomposition", models[0], models[1:], **options)


def _shapes(given: Any, models: Sequence[Model]) -> list[Shape]:
    if given is None:
        scores = (x.options["scores"] for x in models if "scores" in x.options)
        scored = [len(as_list(x)) for x in scores if not isinstance(x, str)]
        count = _number_of_variables(models, scored[0] if scored else 3)
        return [(scored[0],) * count] if scored else [(size,) * count for size in SIZES[count]]
    shapes = []
    for shape in as_list(given):
        sizes = [whole_number(size, "shapes", least=2) for size in as_list(shape)]
        shapes.append(tuple(sizes * 2 if len(sizes) == 1 else sizes))
        if not 2 <= np.prod(shapes[-1], dtype=float) <= MOST_CELLS:
            raise InputError(f"Each of {arg('shapes')} must have from 2 to {MOST_CELLS} cells.")
    if not shapes:
        raise InputError(f"{arg('shapes')} is empty. Leave it out to get the default.")
    return list(dict.fromkeys(shapes))


def _number_of_variables(models: Sequence[Model], size: int) -> int:
    """The fewest that all the models take."""
    faults = []
    for count in SIZES:
        try:
            for model in models:
                specified(model, tables_of(np.ones((size,) * count)), None)[0].equations()
        except (InputError, TypeError, IndexError, ValueError) as error:
            faults.append(error)
        else:
            return count
    raise InputError(
        f"The models take no table of two, three or four variables with {size} categories, so give "
        f"{arg('shapes')}. For two variables: {faults[0]}"
    ) from faults[0]


def _trial(
    shape: Shape, names: Sequence[str], equations: Sequence[Equations], rng: np.random.Generator
) -> Trial:
    name, *part_names = names
    whole, *parts = equations
    with naming(name):
        of_whole = list(_points(whole, rng))
    with naming(" and ".join(part_names)):
        of_parts = list(_points(together(parts), rng))
    if len(of_whole) < LEAST_POINTS:
        raise InputError(f"Too few {dimensions(shape)} tables were found that satisfy {name}.")

    faults = []
    for part_name, part in zip(part_names, parts, strict=True):
        with naming(part_name):
            faults += [
                (cells, f"{name} holds, and {part_name} does not")
                for cells in of_whole
                if part.violation(cells) > FAILS
            ]
    with naming(name):
        faults += [
            (cells, f"{_all_of(part_names)}, and {name} does not")
            for cells in of_parts
            if whole.violation(cells) > FAILS
        ]
    if not faults and len(of_parts) < LEAST_POINTS:
        raise InputError(
            f"Too few {dimensions(shape)} tables were found that satisfy all the parts."
        )
    witness = None
    if faults:
        cells, fault = faults[0]
        witness = cells.reshape(shape) / cells.sum(), fault
    cosine = 1.0 if faults else max(_largest_cosine(parts, cells) for cells in of_whole)
    parts_df, tables = [part.nominal_df for part in parts], len(of_whole) + len(of_parts)
    return Trial(shape, whole.nominal_df, parts_df, tables, witness, cosine)


def _points(equations: Equations, rng: np.random.Generator) -> Iterator[Floats]:
    size = equations.quantities.n_cells
    logs = [rng.normal(0, spread, size) for spread in SPREADS]
    # Linear equations, in the cells or in their logs, have one branch.
    if equations.quantities.maxima != "one":
        logs += [rng.uniform(0, width, size) for width in WIDE_RANGES]
    for cells in map(equations.projected, np.exp(logs)):
        if cells is not None and cells.max() < MOST_UNEVEN * cells.min():
            yield cells


def _largest_cosine(parts: Sequence[Equations], cells: Floats) -> float:
    """Between the directions across any two of the parts, in the metric of G²."""
    jacobians = (x.contrasts @ x.quantities.jacobian(cells) / np.sqrt(cells) for x in parts)
    bases = [sorted_qr(jacobian, "reduced")[0] for jacobian in jacobians if len(jacobian)]
    return max((float(np.abs(a.T @ b).max()) for a, b in combinations(bases, 2)), default=0)


def _verdicts(result: Trial | Decomposition) -> dict[str, bool]:
    return {"holds": result.holds, "df_add_up": result.df_add_up, "orthogonal": result.orthogonal}


def _all_of(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last} hold" if others else f"{last} holds"
