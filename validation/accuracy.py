"""The accuracy that the package promises, and hard cases to measure it on."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from pysymmeasure.measures.catalogue import MEASURES

from .high_precision import CONDITIONAL, exactly
from .outcome import Outcome, in_python, unless_undefined

LAMBDAS = (-0.99, -0.75, -0.5, -1e-6, 0.0, 1e-12, 0.6, 1.0, 2.0, 3.7, 12.0, 50.0)


def floor(name: str, quantity: str) -> float:
    """The absolute error that is accepted whatever the value.

    A signed mean can cancel, and conditional probabilities are rounded before they are compared.
    """
    rounded = name in (*CONDITIONAL, "quasi_symmetry")
    absolute = quantity == "standard_error" or rounded or MEASURES[name].range.signed
    return 1e-15 if absolute else 0.0


def agree(value: float, reference: float, relative: float, absolute: float) -> bool:
    """NaN matches only NaN."""
    if math.isnan(value) or math.isnan(reference):
        return math.isnan(value) and math.isnan(reference)
    return abs(value - reference) <= max(relative * abs(reference), absolute)


def assert_accurate(name: str, ours: list[Outcome] | None, exact: list[Outcome] | None) -> None:
    assert (ours is None) == (exact is None), "one side finds the measure undefined"
    for mine, true in zip(ours or (), exact or (), strict=True):
        for quantity, relative in (("estimate", 1e-12), ("standard_error", 1e-10)):
            values = getattr(mine, quantity), getattr(true, quantity)
            # The reference's own rounding leaves up to 1e-100 in the place of an exact 0.
            assert agree(*values, relative, max(floor(name, quantity), 1e-100)), (quantity, values)


def hard_tables() -> dict[str, np.ndarray]:
    rng = np.random.default_rng(0)
    large = rng.integers(10**8, 5 * 10**8, (4, 4))
    # Symmetric in the diagonal and in the centre, so that every measure starts from a tie.
    even = large + large.T
    even = (even + even[::-1, ::-1]) // 2
    offsets = np.array([[0, 1, 0, 3], [0, 0, 2, 0], [1, 0, 0, 7], [0, 4, 0, 0]])
    return {
        "ordinary": rng.integers(1, 200, (4, 4)),
        "sparse": np.array([[3, 1, 2, 0], [2, 0, 0, 1], [1, 4, 5, 2], [0, 0, 0, 1]]),
        "near ties": even + offsets,
        "ties to 1 in 10,000": even // 10**4 + offsets * 5,
        "where the series ends": even // 10**6 + offsets * 20,
        "lopsided": np.array(
            [[1, 10**9, 1, 2], [1, 5, 10**9, 10**9], [10**9, 3, 0, 1], [7, 1, 2, 9]]
        ),
        "all scales": np.rint(10 ** rng.uniform(0, 9, (5, 5))).astype(int),
    }


def hard_cases(name: str) -> Iterator[tuple[list[Outcome] | None, list[Outcome] | None]]:
    """Python's outcomes beside the exact ones."""
    has = MEASURES[name].parameter_names
    settings: list[dict[str, Any]] = [{"lambda_": x} for x in LAMBDAS] if "lambda_" in has else [{}]
    if "d" in has:
        settings += [{"lambda_": x, "d": d} for x, d in ((-0.99, 0.6), (0.0, 0.999), (50.0, 0.9))]
    if "power" in has:
        settings = [{"power": power} for power in (0, 1, 2, 3.5)]
    if "direction" in has:
        settings = [{"direction": (1, 1)}, {"direction": (1, 0)}]
    for cells in hard_tables().values():
        for chosen in settings:
            yield (
                unless_undefined(in_python, name, cells, **chosen),
                unless_undefined(exactly, name, cells, **chosen),
            )
