"""The joint confidence region of two estimates."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import fdtri

from .._arguments import as_list, real_number, whole_number
from .._errors import InputError
from .._notes import Judged, Note
from .._types import Record
from ..inference.joint import Joint
from ..plots.regions import draw_region
from ..plots.style import axes_or_new
from ..reporting import numbers
from ..reporting.blocks import Block, Grid, Heading, Notes, Paragraph
from ..results.result import Result, rows_of
from ..results.row import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ConfidenceRegion(Judged, Result):
    """The ellipse of the points x with (x - center)ᵀ covariance⁻¹ (x - center) ≤ radius².

    Attributes
    ----------
    names : tuple of str
    center, covariance : arrays
    radius, confidence_level : float
    notes : tuple of Note
    """

    def __init__(
        self, names: Sequence[str], pair: Result, both: Joint, level: float, notes: Sequence[Note]
    ) -> None:
        self._pair = pair
        self.names, self.confidence_level, self.notes = tuple(names), level, tuple(notes)
        self.center, self.covariance = both.values, both.covariance
        self._correlation, df = float(both.correlations[0, 1]), both.df
        self._errors = np.sqrt(self.covariance.diagonal())
        if not ((self._errors > 0).all() and abs(self._correlation) < 1 - 1e-12 and df > 1):
            raise InputError(
                "There is no region: an estimate has no standard error, or one is fixed by the "
                "other."
            )
        # Under a design, the quantile is that of Hotelling's T².
        square = (
            -2 * math.log1p(-level)
            if math.isinf(df)
            else 2 * df / (df - 1) * fdtri(2, df - 1, level)
        )
        self.radius = math.sqrt(square)

    def contains(self, point: Sequence[float]) -> bool:
        """Return whether a pair of values lies in the region."""
        if len(values := [real_number(x, "point") for x in as_list(point)]) != 2:
            raise InputError("`point` must hold two numbers.")
        gap = values - self.center
        return bool(gap @ np.linalg.solve(self.covariance, gap) <= self.radius**2)

    def to_frame(self, points: int = 201) -> pd.DataFrame:  # type: ignore[override]
        """Return points on the boundary, once around it, with a column for each estimate."""
        angles = np.linspace(0, 2 * np.pi, whole_number(points, "points", least=3))
        circle = np.cos(np.add.outer(angles, [0, -math.acos(self._correlation)]))
        return pd.DataFrame(
            self.center + self.radius * self._errors * circle, columns=list(self.names)
        )

    def to_dict(self) -> Record:
        """Return plain values for strict JSON."""
        return {
            "names": list(self.names),
            "center": self.center.tolist(),
            "covariance": self.covariance.tolist(),
            "radius": self.radius,
            "confidence_level": self.confidence_level,
            "notes": [note.to_dict() for note in self.notes],
            "reliable": self.reliable,
        }

    def plot(self, *, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw the region. To compare tables, draw theirs on one `ax`, each with a `label`."""
        title = self._title if self.reliable else f"{self._title} (unreliable here)"
        return draw_region(axes_or_new(ax), self.to_frame(), self.center, title, label)

    @property
    def _title(self) -> str:
        return f"{numbers.percent(self.confidence_level)} joint Wald region"

    def _rows(self, components: bool) -> Sequence[Row]:
        """Its two estimates and their correlation."""
        return rows_of(self._pair)

    def _blocks(self) -> list[Block]:
        rows = [
            [
                name,
                numbers.number(x),
                numbers.number(error),
                numbers.limits(x - self.radius * error, x + self.radius * error),
            ]
            for name, x, error in zip(self.names, self.center, self._errors, strict=True)
        ]
        return [
            Heading(self._title),
            Paragraph(f"An ellipse, with the correlation {numbers.number(self._correlation)}."),
            Grid(["", "Estimate", "Standard error", "Extent"], rows),
            Notes([*map(str, self.notes)]),
        ]
