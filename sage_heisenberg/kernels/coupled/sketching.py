"""A sparse random matrix that shortens long vectors."""

import numpy as np

from ..jit import kernel
from ..simd import WIDTH, load, multiply_add, spread, store


class Sketch:
    """A matrix with ``height`` rows, and a few normal entries in each of its ``length`` columns."""

    def __init__(self, height: int, length: int) -> None:
        generator = np.random.default_rng(0)
        repeats = max(2, -(-24 * height // length))  # rows with few entries would make it ill-conditioned
        self.height = height
        self._rows = generator.permutation(length * repeats).reshape(length, repeats) % height
        self._weights = generator.standard_normal((length, repeats))

    def rows(self, start: int, count: int) -> np.ndarray:
        """Return some rows, as the columns of a dense array."""
        dense = np.zeros((len(self._rows), count))
        columns, repeats = np.nonzero((self._rows >= start) & (self._rows < start + count))
        np.add.at(dense, (columns, self._rows[columns, repeats] - start), self._weights[columns, repeats])
        return dense

    def apply(self, vectors: np.ndarray, result: np.ndarray) -> None:
        """Write the product into ``result``; both arrays are contiguous, with a multiple of ``WIDTH`` columns."""
        result.fill(0)
        _apply(self._rows, self._weights, vectors.reshape(-1), result.reshape(-1), result.shape[1])


@kernel
def _apply(rows: np.ndarray, weights: np.ndarray, vectors: np.ndarray, result: np.ndarray, batch: int) -> None:
    for column in range(len(rows)):
        for first in range(0, batch, WIDTH):
            run = load(vectors, column * batch + first)
            for k in range(rows.shape[1]):
                place = rows[column, k] * batch + first
                store(result, place, multiply_add(spread(weights[column, k]), run, load(result, place)))
