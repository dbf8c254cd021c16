"""How much more often a subject of one group ends above one of another than below, within strata.

Each group is an array of counts, with a row for each stratum and a column for each category. The
weights are those of van Elteren's test, so that the estimate is its statistic in other units.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Floats


def rank_scores(counts: Floats) -> Floats:
    """For each category, the subjects below it less those above: twice its centred midrank."""
    return counts.cumsum(axis=-1) - counts[..., ::-1].cumsum(axis=-1)[..., ::-1]


def elteren_scores(pooled: Floats) -> Floats:
    return rank_scores(pooled) / (pooled.sum(axis=-1, keepdims=True) + 1)


def score_variances(pooled: Floats) -> Floats:
    """That of `elteren_scores` among each stratum's subjects, with the divisor N - 1.

    A survey's stratum can weigh less than the two subjects that it takes to compare groups.
    """
    squares = (pooled * elteren_scores(pooled) ** 2).sum(axis=-1)
    totals = pooled.sum(axis=-1)
    return squares / np.maximum(np.maximum(totals - 1, totals / 2), np.finfo(float).tiny)


@dataclass(frozen=True, eq=False)
class Superiority:
    """Every stratum holds some of both groups."""

    group: Floats
    reference: Floats

    @cached_property
    def _sizes(self) -> tuple[Floats, Floats]:
        return self.group.sum(axis=1, keepdims=True), self.reference.sum(axis=1, keepdims=True)

    @cached_property
    def _net_wins(self) -> Floats:
        """In each stratum, the pairs in which the group's subject is higher, less the others."""
        return (self.group * rank_scores(self.reference)).sum(axis=1, keepdims=True)

    @cached_property
    def weight(self) -> float:
        """About a quarter of the subjects, if the groups are of one size."""
        m, n = self._sizes
        return float((m * n / (m + n + 1)).sum())

    @cached_property
    def value(self) -> float:
        m, n = self._sizes
        return float(np.clip((self._net_wins / (m + n + 1)).sum() / self.weight, -1, 1))

    @cached_property
    def slopes(self) -> tuple[Floats, Floats]:
        """In the counts of the group, and in those of the reference."""
        m, n = self._sizes

        def of(wins: Floats, others: Floats) -> Floats:
            of_weight = (self._net_wins + self.value * others * (others + 1)) / (m + n + 1)
            return (wins - of_weight) / (m + n + 1) / self.weight

        return of(rank_scores(self.reference), n), of(-rank_scores(self.group), m)

    @cached_property
    def null_variance(self) -> float:
        """Over the ways to deal each stratum's subjects to the two groups."""
        m, n = (size[:, 0] for size in self._sizes)
        return (
            float(m * n / (m + n) @ score_variances(self.group + self.reference)) / self.weight**2
        )

    @cached_property
    def pooled(self) -> "Superiority":
        """Groups of the same sizes that do not differ."""
        m, n = self._sizes
        shares = (self.group + self.reference) / (m + n)
        return Superiority(m * shares, n * shares)

    def extreme(self, sign: int) -> "Superiority":
        """Groups of the same sizes at opposite ends of the scale, whose value is `sign`."""
        m, n = self._sizes
        last = np.arange(self.group.shape[1]) == self.group.shape[1] - 1
        return Superiority(m * last[::sign], n * last[::-sign])

    def towards(self, other: "Superiority", share: float) -> "Superiority":
        return Superiority(
            self.group + share * (other.group - self.group),
            self.reference + share * (other.reference - self.reference),
        )
