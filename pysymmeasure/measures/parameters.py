"""A measure's parameters: their domains, their grids and how they are written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from .._arguments import as_list, real_number
from .._errors import InputError
from .._notes import Note
from .._wording import arg

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Parameter:
    """`name` is Python's keyword, and `symbol` the name in reports."""

    name: str
    symbol: str
    default: Any = field(default=None, compare=False)

    required: ClassVar[bool] = False

    @property
    def continuous(self) -> bool:
        """Whether its values lie on an axis, so that one of them can stand for all in a report."""
        return False

    @property
    def key(self) -> str:
        """Its name in JSON, frames, claims files and R, where `lambda` is no keyword."""
        return self.name.removesuffix("_")

    def checked(self, value: Any, n_variables: int) -> Any:
        return value

    def grid(self, n_variables: int) -> Sequence[Any]:
        """The values of an analysis that was given none."""
        return [self.default]

    def grid_notes(self, n_variables: int) -> list[Note]:
        """What to say when that grid is used."""
        return []

    def several(self, given: Any) -> list[Any]:
        """The values in what may be one value, or a list of them."""
        return as_list(given)

    def plain(self, value: Any) -> Any:
        """The value for JSON."""
        return value

    def in_frame(self, value: Any) -> Any:
        """The same, but a list is written as text."""
        plain = self.plain(value)
        return self.text(value) if isinstance(plain, list) else plain

    def text(self, value: Any) -> str:
        # A grid such as np.arange(-0.6, 1, 0.2) leaves rounding error where it means 0.
        return f"{0 if abs(value) < 1e-14 else value:.10g}"

    def label(self, value: Any) -> str:
        return f"{self.symbol} = {self.text(value)}"


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A number in (above, at_most], or `neutral`. That has no effect, and reports leave it out."""

    above: float
    at_most: float
    usual: tuple[float, ...] = ()
    neutral: float | None = None
    continuous = True

    def checked(self, value: Any, n_variables: int) -> float:
        number = real_number(value, self.name)
        if not self.above < number <= self.at_most and number != self.neutral:
            lowest = "at least" if self.above == self.neutral else "above"
            domain = f"{lowest} {self.above:g} and at most {self.at_most:g}"
            raise InputError(f"{arg(self.name, '')} must be {domain}; got {number:g}.")
        return number

    def grid(self, n_variables: int) -> Sequence[float]:
        return self.usual or [self.default]

    def label(self, value: Any) -> str:
        return "" if value == self.neutral else super().label(value)


# The grid is that of Yamamoto et al. (2011). It stays above -0.5, where zeros spoil the variance.
LAMBDA = Number("lambda_", "λ", 1.0, above=-1, at_most=100, usual=(-0.4, 0.0, 0.6, 1.0, 1.8))


@dataclass(frozen=True)
class PartBuilder(Generic[T_co]):
    """How to build a part of a measure, and the parameters that this takes."""

    build: Callable[..., T_co]
    parameters: tuple[Parameter, ...] = ()

    def __call__(self, values: Mapping[str, Any], *first: Any) -> T_co:
        return self.build(*first, *(values[parameter.name] for parameter in self.parameters))

    def at_defaults(self) -> T_co:
        return self({parameter.name: parameter.default for parameter in self.parameters})
