"""Projection on the null space of a positive operator."""

import numpy as np

from .lanczos import ConvergenceError, Operator, dot, subtract

_MOST_STEPS = 5000


def null_part(operator: Operator, vector: np.ndarray) -> np.ndarray:
    """Project in place, by conjugate gradients, which take one step for each other eigenvalue."""
    scratch, residual = np.empty_like(vector), np.zeros_like(vector)
    operator.add_product(vector, residual, scratch)
    direction, square, target = residual.copy(), dot(residual, residual), 1e-20 * dot(vector, vector)
    for _ in range(_MOST_STEPS):
        if square <= target:
            return vector
        image = np.zeros_like(vector)
        operator.add_product(direction, image, scratch)
        step = square / dot(direction, image)
        subtract(step, direction, vector)
        previous, square = square, subtract(step, image, residual)
        direction *= square / previous
        direction += residual
    raise ConvergenceError("a vector could not be given one total spin")
