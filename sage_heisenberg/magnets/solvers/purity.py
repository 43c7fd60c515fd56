"""Removing the higher shapes from a vector of the orbit basis."""

import numpy as np

from ...kernels.lanczos import ConvergenceError, dot
from ..bases.interface import Excess
from .solutions import MAX_ITERATIONS


def purified(excess: Excess, vector: np.ndarray) -> np.ndarray:
    """Project in place on the wanted shape, by conjugate gradients, which take one step for each other shape."""
    scratch, residual = np.empty_like(vector), np.zeros_like(vector)
    excess.add_product(vector, residual, scratch)
    direction, square, target = residual.copy(), dot(residual, residual), 1e-20 * dot(vector, vector)
    for _ in range(MAX_ITERATIONS):
        if square <= target:
            return vector
        image = np.zeros_like(vector)
        excess.add_product(direction, image, scratch)
        step = square / dot(direction, image)
        vector -= step * direction
        residual -= step * image
        previous, square = square, dot(residual, residual)
        direction = residual + square / previous * direction
    raise ConvergenceError("a vector could not be given one total spin")
