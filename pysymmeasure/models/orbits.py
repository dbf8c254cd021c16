"""Fitting an orbit model at λ ≠ 0, to one table or to many at once.

Within an orbit of s cells let x = p / p̄. The model says that x^λ = a + λη, where η is a linear
function of the terms, and the orbit's constant a makes Σ x = s. So the likelihood is a function of
the few coefficients alone, and Newton's method climbs it. Three things make that hard.

- For λ > 0 only some coefficients give a table, and an empty cell can put the maximum on their
  edge. So empty cells get a count that shrinks towards nothing, which keeps the fit inside.
- For λ < 0 a coefficient can be infinite, and the curvature then spans twenty orders. So each step
  is taken in coordinates in which the last step's curvature was 1.
- Outside 0 ≤ λ ≤ 1 the likelihood need not be concave, so further starts are tried.

The method is our own. Arrays have the axes table, orbit, cell of the orbit, and coefficient.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from .._types import Bools, Floats
from ..hypotheses.chi_squared import deviances
from .boundary import Approach
from .equations import Equations, UnsatisfiableError
from .loglinear import design_by_cell
from .newton import FURTHER_STARTS, SAME_MAXIMUM, SCATTER
from .quantities import OrbitRatios

MOST_ITERATIONS, MOST_HALVINGS = 400, 40
# The first count of empty cells, and what each stage leaves of it.
FIRST_COUNT, SHRINKING = 0.1, 0.1
# The last count is what rounding allows, at about this share of the subjects, within two bounds.
# A refit needs less.
RESOLVED_SHARE, LAST_COUNTS, LEAST_OF_A_REFIT = 1e-12, (1e-8, 1e-4), 1e-6
# The G² that a last step may still gain, as a share of that count, and for a rough fit.
TOLERANCE, ROUGH = 1e-4, 1
# The largest change of any log x: in a step that counts as short, and in any.
SHORT_STEP, LONGEST_STEP = 0.3, 3
# An orbit's constant is found once its Σ x is off by less than this.
SUM_TOLERANCE = 1e-13
# The steps that a further start takes towards its table.
SCATTERING_STEPS = 2
# With an offset, a start is sought in at most so many stages.
MOST_STAGES = 60


@dataclass
class _State:
    """`powers` are x^λ, and `axes` the coordinates in which the curvature was last 1."""

    counts: Floats
    coefficients: Floats
    powers: Floats
    axes: Floats
    pseudo_count: Floats

    def only(self, tables: np.ndarray) -> "_State":
        return _State(*(getattr(self, field.name)[tables] for field in fields(self)))

    def put(self, tables: np.ndarray, other: "_State") -> None:
        for field in fields(self):
            getattr(self, field.name)[tables] = getattr(other, field.name)


class OrbitFits:
    usual_iterations = 15

    def __init__(self, equations: Equations, ratios: OrbitRatios) -> None:
        self._lambda, sets = ratios.lambda_, ratios.sets
        offset = np.zeros(ratios.n_cells)
        offset[ratios.cells] = equations.offset
        # A row for each orbit of several cells. A short row repeats its first cell.
        bases = np.unique(ratios.bases)
        cells = np.flatnonzero(np.isin(sets, bases))
        cells = cells[np.argsort(sets[cells], kind="stable")]
        self._sizes = np.bincount(sets)[bases]
        places = np.arange(self._sizes.max())
        self._is_cell = places < self._sizes[:, np.newaxis]
        firsts = np.cumsum(self._sizes) - self._sizes
        self._cells = cells[firsts[:, np.newaxis] + places * self._is_cell]
        self._terms = design_by_cell(equations, ratios)[0][self._cells]
        self._offset = offset[self._cells]

    def maximize(self, counts: Floats) -> Approach:
        """The best of the maxima that are found, for one table."""
        state, last_count = self._starts(counts), self._last_count(counts)
        self._climb(state, last_count / SHRINKING)
        before = self._fitted(state, counts)
        converged = self._climb(state, last_count)
        last = self._fitted(state, counts)
        g_squared = np.where(converged, deviances(counts, last).sum(axis=1), np.inf)
        best = int(g_squared.argmin())
        is_rival = converged & (g_squared > g_squared[best] + SAME_MAXIMUM)
        return Approach(last[best], before[best], bool(converged[best]), list(last[is_rival]))

    def g_squared(self, tables: Floats, centre: Floats) -> Floats:
        """For a row per table, from one start. It is NaN where a fit fails."""
        state = self._state(tables, self._inside)
        converged = self._climb(state, max(self._last_count(centre), LEAST_OF_A_REFIT))
        return np.where(converged, deviances(tables, self._fitted(state, tables)).sum(1), np.nan)

    def _last_count(self, counts: Floats) -> float:
        """For λ < 0 the coefficients grow as it shrinks, and take digits too."""
        resolved = (RESOLVED_SHARE * counts.sum()) ** (1 / (1 - min(self._lambda, 0)))
        return float(np.clip(resolved, *LAST_COUNTS))

    def _starts(self, counts: Floats) -> _State:
        """The further ones are rough fits to tables far from the data, in fixed directions."""
        state = self._state(counts[np.newaxis], self._inside)
        if 0 <= self._lambda <= 1:
            return state
        logs = np.random.default_rng(0).normal(0, SCATTER, (FURTHER_STARTS, len(counts)))
        scattered = (counts + counts.mean() / 4) * np.exp(logs)
        further = self._state(np.vstack([counts + FIRST_COUNT, scattered]), self._inside)
        for _ in range(SCATTERING_STEPS):
            self._advance(further, FIRST_COUNT)
        further.counts[:] = state.counts
        return further

    def _state(self, tables: Floats, coefficients: Floats) -> _State:
        count, powers = len(tables), self._powers(coefficients[np.newaxis])
        return _State(
            counts=tables[:, self._cells] * self._is_cell,
            coefficients=np.tile(coefficients, (count, 1)),
            powers=np.tile(powers, (count, 1, 1)),
            axes=np.tile(np.eye(len(coefficients)), (count, 1, 1)),
            pseudo_count=np.full(count, FIRST_COUNT),
        )

    @cached_property
    def _inside(self) -> Floats:
        """Coefficients that give a table. Any offset is brought in by stages, from none."""
        coefficients, offset = np.zeros(self._terms.shape[-1]), self._offset
        even, reached, stride = np.ones((1, self._cells.max() + 1)), 0.0, 1.0
        for _ in range(MOST_STAGES):
            share = min(reached + stride, 1)
            self._offset = share * offset
            if np.isnan(self._powers(coefficients[np.newaxis])).any():
                stride /= 2
            elif share == 1:
                return coefficients
            else:
                state, reached = self._state(even, coefficients), share
                self._climb(state, FIRST_COUNT, ROUGH)
                (coefficients,) = state.coefficients
        raise UnsatisfiableError("No table with positive cells was found that satisfies it.")

    def _powers(self, coefficients: Floats) -> Floats:
        """x^λ, which is NaN in an orbit that has no solution.

        Σ x is convex in the unknown below, so Newton's method comes straight down to the root.
        """
        lambda_, sizes = self._lambda, self._sizes[:, np.newaxis]
        gaps = lambda_ * (self._offset + np.einsum("ocq,tq->toc", self._terms, coefficients))
        gaps -= gaps.min(axis=-1, keepdims=True)
        largest = gaps.max(axis=-1, keepdims=True)
        if lambda_ > 0:
            least_sum = (gaps ** (1 / lambda_) * self._is_cell).sum(axis=-1, keepdims=True)
            constants = np.where(least_sum < sizes, np.minimum(1, sizes**lambda_ - largest), np.nan)
        else:
            constants = np.maximum(sizes**lambda_, 1 - largest)
        # The unknown is the constant or, for λ > 1, its root: the least x.
        root = max(lambda_, 1)
        for _ in range(MOST_ITERATIONS):
            powers = constants + gaps
            ratios = powers ** (1 / lambda_) * self._is_cell
            excess = ratios.sum(axis=-1, keepdims=True) - sizes
            slope = (ratios / powers).sum(axis=-1, keepdims=True) * (root / lambda_) * constants
            constants = constants * (1 - excess / slope) ** root
            if not (np.abs(excess) > SUM_TOLERANCE / min(abs(lambda_), 1) * sizes).any():
                break
        return np.where(constants > 0, constants + gaps, np.nan)

    def _with_pseudo_counts(self, state: _State, pseudo_count: Floats) -> Floats:
        return state.counts + (self._is_cell & (state.counts == 0)) * pseudo_count[:, None, None]

    def _fitted(self, state: _State, tables: Floats) -> Floats:
        """A cell that is alone in its orbit keeps its count."""
        counts = self._with_pseudo_counts(state, state.pseudo_count)
        means = counts.sum(axis=-1, keepdims=True) / self._sizes[:, np.newaxis]
        fitted = np.where(tables > 0, tables, state.pseudo_count[:, np.newaxis])
        in_orbits = means * state.powers ** (1 / self._lambda)
        fitted[:, self._cells[self._is_cell]] = in_orbits[:, self._is_cell]
        return fitted

    def _climb(self, state: _State, last_count: float, tolerance: float = TOLERANCE) -> Bools:
        """Move the state to the maxima, and mark the tables that reached one."""
        converged, places = np.zeros(len(state.counts), dtype=bool), np.arange(len(state.counts))
        active = state.only(places)
        for _ in range(MOST_ITERATIONS):
            gain = self._advance(active, last_count)
            is_done = (gain < tolerance * last_count) & (active.pseudo_count == last_count)
            if (stops := is_done | np.isnan(gain)).any():
                state.put(places[stops], active.only(stops))
                converged[places[is_done]] = True
                active, places = active.only(~stops), places[~stops]
                if len(places) == 0:
                    break
        return converged

    def _advance(self, state: _State, last_count: float) -> Floats:
        """Take a step. Return about the G² that it stands for, or NaN if none could be taken."""
        slopes = self._slopes(state)
        # A step is linear in the pseudo-count, which is lowered as far as a short step allows.
        is_empty = self._is_cell & (state.counts == 0)
        of_counts, of_empty = (
            np.einsum("toc,tocq->tq", x, slopes) for x in (state.counts, is_empty)
        )

        def step_for(pseudo_count: Floats) -> tuple[Floats, Floats]:
            step = of_counts + pseudo_count[:, np.newaxis] * of_empty
            return step, np.abs(np.einsum("tocq,tq->toc", slopes, step)).max(axis=(1, 2))

        last = np.full(len(slopes), last_count)
        is_near, can_end = (step_for(x)[1] < SHORT_STEP for x in (state.pseudo_count, last))
        lowered = np.where(
            is_near, np.maximum(SHRINKING * state.pseudo_count, last), state.pseudo_count
        )
        state.pseudo_count = np.where(can_end, last, lowered)
        step, longest = step_for(state.pseudo_count)
        change = np.einsum("tpq,tq->tp", state.axes, step)
        has_moved = self._move(state, change, longest)
        return np.where(has_moved, (step**2).sum(axis=1), np.nan)

    def _slopes(self, state: _State) -> Floats:
        """Those of each log x, along new `axes` in which the curvature is 1."""
        powers, lambda_ = state.powers, self._lambda
        counts = self._with_pseudo_counts(state, state.pseudo_count)
        ratios = powers ** (1 / lambda_) * self._is_cell
        weights = ratios / powers
        totals = weights.sum(axis=-1, keepdims=True)
        # They are measured from the cell of most weight, whose own slope would else be lost.
        heaviest = self._terms[np.arange(len(self._terms)), weights.argmax(axis=-1)]
        terms = self._terms - heaviest[:, :, np.newaxis]
        centred = terms - (weights / totals)[:, :, np.newaxis] @ terms
        slopes = centred @ state.axes[:, np.newaxis] * (self._is_cell / powers)[..., np.newaxis]
        multipliers = (counts / powers).sum(axis=-1, keepdims=True) / totals
        bends = lambda_ * counts + (1 - lambda_) * multipliers * ratios
        by_cell = slopes.reshape(len(slopes), self._cells.size, slopes.shape[-1])
        hessian = (by_cell * bends.reshape(len(slopes), -1, 1)).swapaxes(1, 2) @ by_cell
        curvatures, axes = np.linalg.eigh(np.nan_to_num(hessian))
        # Each curvature is taken as positive, and as above the rounding error of the largest.
        curvatures = np.abs(curvatures)
        curvatures = np.maximum(curvatures, 1e-12 * curvatures.max(1, keepdims=True, initial=0))
        axes = axes / np.sqrt(curvatures)[:, np.newaxis]
        state.axes = state.axes @ axes
        return slopes @ axes[:, np.newaxis]

    def _move(self, state: _State, change: Floats, longest: Floats) -> Bools:
        """Halve each step until it gives a table, and is short or raises the likelihood."""
        counts = self._with_pseudo_counts(state, state.pseudo_count)
        lengths = np.minimum(1, LONGEST_STEP / longest)
        has_moved, places = np.zeros(len(change), dtype=bool), np.flatnonzero(lengths > 0)
        for _ in range(MOST_HALVINGS):
            if len(places) == 0:
                break
            coefficients = state.coefficients[places] + lengths[places, None] * change[places]
            powers = self._powers(coefficients)
            logs = np.log(powers / state.powers[places]) / self._lambda
            is_short = np.abs(logs).max(axis=(1, 2)) < SHORT_STEP / 10
            is_taken = is_short | ((counts[places] * logs).sum(axis=(1, 2)) > 0)
            taken, places = places[is_taken], places[~is_taken]
            state.coefficients[taken], state.powers[taken] = (
                coefficients[is_taken],
                powers[is_taken],
            )
            has_moved[taken] = True
            lengths[places] /= 2
        return has_moved
