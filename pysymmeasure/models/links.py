"""The links of a model of pairs, as functions of the log odds, log(a / b)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, exprel

from .._errors import InputError
from .._types import Bools, Floats
from .._wording import arg
from ..formulas.guard import Guard, OfOwnShares

# Of the differences, on the scale of the log odds.
STEP = 1e-2
# Past these log odds, a share is too near 1 to hold the digits that a user's link needs.
FURTHEST_LOG_ODDS = 20
# A slope that dies away more slowly than this, for each unit of the log odds, is taken as steady.
LEAST_RATE = 0.01
# A user's link is tried on the shares 1/64, ..., 63/64.
LINK_GRID = 64


class Link(ABC):
    @abstractmethod
    def __call__(self, log_odds: Floats) -> Floats: ...

    @abstractmethod
    def derivatives(self, log_odds: Floats) -> tuple[Floats, Floats]:
        """The first and the second."""

    @property
    def is_bounded(self) -> bool:
        return False

    def is_exact(self, log_odds: Floats) -> Bools:
        return np.ones(len(log_odds), dtype=bool)


class Logit(Link):
    def __reduce__(self) -> str:
        """It is known by its identity, in another process too."""
        return "LOGIT"

    def __call__(self, log_odds: Floats) -> Floats:
        return log_odds

    def derivatives(self, log_odds: Floats) -> tuple[Floats, Floats]:
        return np.ones(len(log_odds)), np.zeros(len(log_odds))


class Identity(Link):
    """2 share - 1, which is (a - b) / (a + b)."""

    is_bounded = True

    def __call__(self, log_odds: Floats) -> Floats:
        return np.tanh(log_odds / 2)

    def derivatives(self, log_odds: Floats) -> tuple[Floats, Floats]:
        slopes = 2 * expit(log_odds) * expit(-log_odds)
        return slopes, -slopes * self(log_odds)


@dataclass(frozen=True)
class OwnLink(Link):
    """A user's function of the shares, with derivatives by five-point differences.

    Past FURTHEST_LOG_ODDS it goes on in a straight line or, if it is bounded, closes in on its
    bound at the rate that it has there. That moves only fitted counts that are next to nothing, and
    so changes no G² unless such a cell was observed.
    """

    of_shares: Callable[[Floats], Floats]

    def __call__(self, log_odds: Floats) -> Floats:
        within = log_odds.clip(-FURTHEST_LOG_ODDS, FURTHEST_LOG_ODDS)
        slopes, rates = (np.where(log_odds < 0, low, high) for low, high in self._ends)
        beyond = log_odds - within
        return self.of_shares(expit(within)) + slopes * beyond * exprel(-rates * np.abs(beyond))

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """The slope at each end, and the rate at which it dies away at a bounded one."""
        ends = FURTHEST_LOG_ODDS * np.array([-1, 1])
        slopes, nearer, nearest = (self._slopes(ends * share) for share in (1, 0.75, 0.5))
        rates = np.log(nearer / slopes) / (FURTHEST_LOG_ODDS / 4)
        # A slope that has no steady rate, as the probit's, is not that of a bounded link.
        is_bounded = (rates > LEAST_RATE) & np.isclose(nearer / slopes, nearest / nearer, 0.05)
        return slopes, np.where(is_bounded, rates, 0)

    @property
    def is_bounded(self) -> bool:
        return bool(self._ends[1].all())

    def _slopes(self, log_odds: Floats) -> Floats:
        above, below = (self.of_shares(expit(log_odds + step)) for step in (STEP, -STEP))
        return (above - below) / (2 * STEP)

    def is_exact(self, log_odds: Floats) -> Bools:
        return np.abs(log_odds) <= FURTHEST_LOG_ODDS

    def derivatives(self, log_odds: Floats) -> tuple[Floats, Floats]:
        points = log_odds + STEP * np.arange(-2, 3)[:, np.newaxis]
        far_below, below, at, above, far_above = self(points.ravel()).reshape(points.shape)
        slopes = (8 * (above - below) - (far_above - far_below)) / (12 * STEP)
        return slopes, (far_above - 2 * at + far_below) / (2 * STEP) ** 2


def own_link(function: Callable[[Any], Any]) -> OwnLink:
    shares = np.linspace(0, 1, LINK_GRID + 1)[1:-1]
    of_shares = OfOwnShares(Guard(function, "link", of_model=True), shares)
    if np.isfinite(of_shares.trial_values).all():
        steps = np.diff(of_shares.trial_values)
        if (steps > 0).all() or (steps < 0).all():
            return OwnLink(of_shares)
    raise InputError(f"{arg('link')} must be finite between 0 and 1, and rise or fall all the way.")


LINKS: dict[str, Link] = {"logit": Logit(), "identity": Identity()}
LOGIT = LINKS["logit"]
