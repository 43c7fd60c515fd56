"""All eigenvalues of H on the image of a projector P, with no basis of that image.

Let X be a random sparse matrix with a few more columns than P's rank. The eigenvalues solve the pencil
(Xᵀ H P X, Xᵀ P X), and no long dense matrices are ever multiplied.
"""

from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs

from ..runtime.threads import for_each
from .hermitian import eigenvalues
from .jit import kernel, lean_kernel
from .simd import WIDTH, load, multiply_add, spread, store

_WORST_CONDITION = 1e5
_ROUNDING = 2e-16


def sketch_width(rank: int) -> int:
    """Leave spare columns, from which pivoting can choose a well-conditioned set."""
    return -(-int(1.03 * rank + 10) // WIDTH) * WIDTH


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


def pencil_values(gram: np.ndarray, hamiltonian: np.ndarray, rank: int) -> np.ndarray | None:
    """Return the eigenvalues, or ``None`` if the sketch came out ill-conditioned."""
    (pivoted_cholesky,) = get_lapack_funcs(("pstrf",), (gram,))
    factor, pivots, found, _ = pivoted_cholesky(gram.T, tol=gram.real.diagonal().max() / _WORST_CONDITION, lower=1)
    if found < rank:
        return None
    (reduce,) = get_lapack_funcs(("hegst" if gram.dtype == complex else "sygst",), (gram,))
    chosen = pivots[:rank] - 1
    reduced, _ = reduce(hamiltonian.take(chosen, 0).take(chosen, 1).T, factor[:rank, :rank], lower=1, overwrite_a=1)
    return eigenvalues(reduced)


def _order_of_roots(roots: np.ndarray) -> list[float]:
    """Return the roots r of factors 1 - x/r that remove all these eigenvalues, even from what rounding brings back."""
    left, order = np.ones(len(roots)), []
    while left.max() > 20 * _ROUNDING:
        order.append(root := roots[np.lexsort((roots, left))[-1]])
        left = left * abs(1 - roots / root) + _ROUNDING * max(left.max(), 1)
    return order


def null_space_energies(
    hamiltonian: Any, factor: Any, lowest: float, others: list[float], rank: int
) -> np.ndarray | None:
    """Return the eigenvalues of H where A†A has its ``lowest`` eigenvalue. H and the factor A are sparse matrices."""
    length, width, parts = factor.shape[1], sketch_width(rank), 2 if np.iscomplexobj(factor.data) else 1
    real = [sparse.bmat([[m.real, -m.imag], [m.imag, m.real]]) if parts == 2 else m for m in (hamiltonian, factor)]
    energy, up, down = ((m.indptr, m.indices, m.data) for m in map(sparse.csr_matrix, (*real, real[1].T)))
    sketch, roots = Sketch(width, length), _order_of_roots(np.array(others) - lowest)
    pencil = np.empty((2, width, width, parts))

    def fill(start: int) -> None:
        block, raised = np.zeros((parts * length, WIDTH)), np.zeros((parts * factor.shape[0], WIDTH))
        block[:length], image, short = sketch.rows(start, WIDTH), np.zeros_like(block), np.empty((width, WIDTH))
        for root in roots:
            _combine(*up, block, 1.0, raised, 0.0)
            _combine(*down, raised, -1 / root, block, 1 + lowest / root)
        _combine(*energy, block, 1.0, image, 0.0)
        for (which, vectors), part in product(enumerate((block, image)), range(parts)):
            sketch.apply(vectors[part * length : (part + 1) * length], short)
            pencil[which, start : start + WIDTH, :, part] = short.T

    for_each(fill, range(0, width, WIDTH), factor.nnz * width * len(roots), "columns")
    gram, energies = pencil.view(complex if parts == 2 else float)[..., 0]
    return pencil_values(gram, energies, rank)


@lean_kernel
def _combine(
    starts: np.ndarray,
    columns: np.ndarray,
    entries: np.ndarray,
    x: np.ndarray,
    factor: float,
    y: np.ndarray,
    kept: float,
) -> None:
    """Replace the ``WIDTH`` columns y by factor · M x + kept · y, for a matrix M in compressed rows."""
    for row in range(len(starts) - 1):
        total = spread(0.0)
        for k in range(starts[row], starts[row + 1]):
            total = multiply_add(spread(entries[np.uint64(k)]), load(x, np.int64(columns[np.uint64(k)]) * WIDTH), total)
        rest = multiply_add(spread(kept), load(y, row * WIDTH), spread(0.0))
        store(y, row * WIDTH, multiply_add(spread(factor), total, rest))
