"""Why a measure of pairs is undefined, and what to say of its empty, lopsided and tied pairs."""

from collections.abc import Sequence

import numpy as np

from .._notes import MOST_NAMES, Note, listing
from .._types import Bools, Floats
from ..formulas.pair_statistic import PairStatistic
from ..tables.axes import Axis


def why_no_value(statistic: PairStatistic, column: Floats, axes: Sequence[Axis]) -> str:
    pairs, terms = statistic.pairs, statistic.terms(column)
    balance = terms.balance
    if len(pairs) == 0:
        return f"it needs at least {pairs.least} categories"
    if not np.isfinite(terms.totals * terms.scores).all():
        return "the function for its pairs or its score did not return finite numbers"
    if not (balance and balance.one_sided.any()):
        return f"no pair has data, because all observations are {pairs.outside}"
    if not pairs.groups:
        return "all off-diagonal observations are on one side of the main diagonal"
    faulty = listing(np.array(pairs.group_names(axes))[balance.one_sided[:, 0]])
    return f"there are data on only one side of the main diagonal in {faulty}"


def pair_notes(statistic: PairStatistic, column: Floats, axes: Sequence[Axis]) -> list[Note]:
    pairs, terms, notes = statistic.pairs, statistic.terms(column), []
    first, second, occupied = terms.first[:, 0], terms.second[:, 0], terms.totals[:, 0] > 0

    def listed(chosen: Bools) -> str:
        names = pairs.labels(axes, np.flatnonzero(chosen)[:MOST_NAMES])
        return listing(map(" with ".join, zip(*names, strict=True)), int(chosen.sum()))

    runs = zip(pairs.group_names(axes), pairs.runs(), strict=False)
    empty_groups = listing(name for name, run in runs if not occupied[run].any())
    if pairs.groups and empty_groups:
        message = (
            f"{pairs.groups.without_data} {empty_groups}. Such a component has weight 0 and no "
            "value."
        )
        notes.append(Note("undefined_component", message))
    if not occupied.all():
        message = f"Pairs with no data have weight 0: {listed(~occupied)}."
        if statistic.zero_at_a_tie:
            message += " An empty pair may be the symmetric one, so the true value may be 0."
        notes.append(Note("empty_pair", message))
    lopsided, tied = occupied & (np.minimum(first, second) == 0), occupied & (first == second)
    if statistic.score.steep_at_zero and lopsided.any():
        message = (
            "The score is steep at 0, so it is only a convention that a zero cell adds nothing to "
            "the variance, and the standard error can be several times too small. "
            f"Pairs with a zero: {listed(lopsided)}."
        )
        notes.append(Note("zero_cell", message))
    if statistic.kinked_at_a_tie and tied.any():
        effect = (
            "makes the estimate exactly 0" if statistic.zero_at_a_tie else "is a kink in the score"
        )
        message = f"A tie {effect}, and leaves no standard error. Tied pairs: {listed(tied)}."
        notes.append(Note("tied_pair", message))
    return notes + statistic.mean.notes(first[occupied], second[occupied])
