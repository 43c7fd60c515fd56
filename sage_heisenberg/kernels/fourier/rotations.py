"""Short sums of permutations acting on dense matrices, one Young rotation at a time."""

from collections.abc import Sequence

import numpy as np

from ...runtime.threads import in_parallel
from ..arithmetic.modular import reduce, reduce_scalar
from ..combinatorics.permutation_rows import reduced_word
from ..combinatorics.shapes import Shape
from ..combinatorics.tableaux import tableaux, young_coefficients
from ..jit import kernel

_COLUMNS = 64  # a strip this wide stays in cache while a whole word acts on it
_TOURED_TERMS = 500  # planning a tour takes the square of the number of terms
_TOURED_ENTRIES = 5000  # a smaller matrix is done before the plan is


def apply_sums(
    shape: Shape,
    images: np.ndarray,
    weights: np.ndarray,
    matrix: np.ndarray,
    modulus: int = 0,
    dual: bool = False,
) -> np.ndarray:
    """Return Σ_k weights[k, c] D(images[k]) matrix for each c; with D(p⁻¹)ᵀ for D(p) if ``dual``."""
    table = tableaux(shape)
    diagonal, exchange = young_coefficients(sum(shape), modulus, dual)
    restarts = np.ones(len(images), bool)
    # In floating point, rounding errors would add up along the tour.
    if modulus and 1 < len(images) <= _TOURED_TERMS and matrix.size >= _TOURED_ENTRIES:
        order, images, restarts = _tour(images)
        weights = weights[order]
    images = np.ascontiguousarray(images, np.int32)
    weights, matrix = np.ascontiguousarray(weights, float), np.ascontiguousarray(matrix, float)
    sums = np.zeros((weights.shape[1], *matrix.shape))
    operands = table.partner, table.axial, diagonal, exchange, images, restarts, weights, matrix, sums, float(modulus)
    in_parallel(lambda part, parts: _apply_sums(*operands, part, parts), images.size * matrix.size)
    return sums


def _tour(images: np.ndarray) -> tuple[list[int], np.ndarray, np.ndarray]:
    """Order permutations so that few adjacent transpositions lead from each to the next.

    Return the order, the steps, and which steps start again from the identity. The powers of a cycle
    then cost N rotations each, and not about N²/6.
    """
    first, second = np.triu_indices(images.shape[1], 1)
    inversions = images[:, first] > images[:, second]
    lengths = inversions.sum(axis=1)
    order, restarts, steps = [], [], []
    waiting, distances, previous = np.arange(len(images)), lengths, images[0]
    while len(waiting):
        nearest = int(waiting[np.minimum(lengths, distances)[waiting].argmin()])
        restart = lengths[nearest] <= distances[nearest]
        order.append(nearest)
        restarts.append(restart)
        steps.append(images[nearest] if restart else images[nearest][np.argsort(previous)])
        waiting, previous = waiting[waiting != nearest], images[nearest]
        distances = (inversions != inversions[nearest]).sum(axis=1)
    return order, np.array(steps), np.array(restarts)


def apply_permutation(
    shape: Shape, images: Sequence[int] | np.ndarray, matrix: np.ndarray, modulus: int = 0, dual: bool = False
) -> np.ndarray:
    return apply_sums(shape, np.array([images]), np.ones((1, 1)), matrix, modulus, dual)[0]


def sum_of_conjugates(
    shape: Shape, transversals: Sequence[np.ndarray], matrix: np.ndarray, modulus: int = 0
) -> np.ndarray:
    """Return Σ D(g) matrix D(g)⁻¹ over the group of all products t_1 t_2 … of the transversals."""
    for transversal in reversed(transversals):
        total = np.zeros_like(matrix)
        for images in transversal:
            half = apply_permutation(shape, images, matrix.T, modulus, dual=True)
            total += apply_permutation(shape, images, half.T, modulus)
        matrix = reduce(total, modulus)
    return matrix


@kernel
def _apply_sums(
    partner: np.ndarray,
    axial: np.ndarray,
    diagonal: np.ndarray,
    exchange: np.ndarray,
    steps: np.ndarray,
    restarts: np.ndarray,
    weights: np.ndarray,
    matrix: np.ndarray,
    sums: np.ndarray,
    modulus: float,
    part: int,
    parts: int,
) -> None:
    height, columns = matrix.shape
    reciprocal = 1 / modulus if modulus else 0.0
    signs = np.empty(height)
    for start in range(part * _COLUMNS, columns, parts * _COLUMNS):
        width = min(_COLUMNS, columns - start)
        strip = np.empty((height, width))
        for term in range(len(steps)):
            if restarts[term]:
                for t in range(height):
                    signs[t] = 1
                    source, row = matrix[t, start : start + width], strip[t]
                    for j in range(width):
                        row[j] = source[j]
            for k in reduced_word(steps[term]):
                for t in range(height):
                    other, r = partner[k, t], axial[k, t]
                    if other == t:
                        signs[t] *= r  # a lone row only changes sign, which waits for its next use
                    elif other > t:
                        a, b = diagonal[r] * signs[t], exchange[-r] * signs[other]
                        c, d = exchange[r] * signs[t], diagonal[-r] * signs[other]
                        signs[t] = signs[other] = 1
                        upper, lower = strip[t], strip[other]
                        for j in range(width):
                            x, y = upper[j], lower[j]
                            upper[j] = reduce_scalar(a * x + b * y, modulus, reciprocal)
                            lower[j] = reduce_scalar(c * x + d * y, modulus, reciprocal)
            for component in range(weights.shape[1]):
                if weights[term, component] != 0:
                    for t in range(height):
                        weight = weights[term, component] * signs[t]
                        total, row = sums[component, t, start : start + width], strip[t]
                        for j in range(width):
                            total[j] = reduce_scalar(total[j] + weight * row[j], modulus, reciprocal)
