"""What a solve is told, and what it returns."""

from collections.abc import Callable
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from ...groups.characters import Character
from ...kernels.combinatorics.shapes import Shape
from ...runtime.arguments import brief, read_integer

TOLERANCE, MAX_ITERATIONS = 1e-10, 5000
DEGENERATE = 1e-8  # in the unit of energy; an iterative solve keeps the vectors of levels apart that differ by more


class Accuracy(NamedTuple):
    tolerance: float = TOLERANCE
    max_iterations: int = MAX_ITERATIONS


def read_accuracy(tolerance: Any, max_iterations: Any) -> Accuracy:
    if isinstance(tolerance, str) or not isfinite(tolerance) or not 0 < tolerance < 1:
        raise ValueError(f"tolerance must lie between 0 and 1, not {brief(tolerance)}")
    return Accuracy(float(tolerance), read_integer(max_iterations, "max_iterations", least=1))


class Eigenpair(NamedTuple):
    energy: float
    vector: Callable[[], np.ndarray]  # it may cost as much again, so it waits


class Solved(NamedTuple):
    pairs: list[Eigenpair]
    floor: float  # no state in the basis, of any shape, lies lower


class Found(NamedTuple):
    """A labelled level."""

    energy: Any
    shape: Shape
    irrep: Character
