"""A sector as a dense matrix, and as an operator for SciPy."""

from functools import cache, partial

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ...kernels.hermitian import eigenvalues, eigh
from ...runtime.limits import require_memory
from ..bases.interface import Basis
from .solutions import HIGHER, SMALLER, Eigen, eigen_in


def require_dense(basis: Basis) -> None:
    job = f"a dense sector of {basis.model.sites.describe(basis.shape)}"
    require_memory(basis.matrix_bytes, job, "ask for its lowest levels (count=, --lowest)")


def _between(columns: np.ndarray | None, image: np.ndarray) -> np.ndarray:
    return image if columns is None else columns.conj().T @ image


def dense_matrix(basis: Basis) -> tuple[np.ndarray, np.ndarray | None]:
    """Return H on all states with the sector's symmetry, and the basis's ``columns``."""
    if not basis.size:
        return np.zeros((0, 0)), None
    require_dense(basis)
    columns = basis.columns()
    image = basis.hamiltonian @ (np.eye(basis.length) if columns is None else columns)
    image *= basis.model.unit
    return _between(columns, image), columns


def dense_lowest(basis: Basis, count: int, ceiling: float) -> list[Eigen]:
    """Return the lowest levels of the basis's own shape, and the first of any higher one."""
    (matrix, columns), levels = dense_matrix(basis), []
    if (excess := basis.excess) is not None and columns is not None and len(matrix) > basis.size:
        images = np.zeros_like(columns.T, order="C")
        for column, image in zip(columns.T, images):
            excess.add_product(column.copy(), image, np.empty_like(image))
        wanted, others = np.hsplit(eigh(_between(columns, images.T))[1], [basis.size])
        levels.append(Eigen(float(eigenvalues(_between(others, matrix @ others))[0]), HIGHER, basis.irrep))
        matrix, columns = _between(wanted, matrix @ wanted), columns @ wanted
    vectors = cache(lambda: eigh(matrix)[1][:, :count])

    def vector(position: int) -> np.ndarray:
        column = vectors()[:, position]
        return np.ascontiguousarray(column if columns is None else columns @ column)

    levels += [eigen_in(basis, x, partial(vector, k)) for k, x in enumerate(eigenvalues(matrix)[:count].tolist())]
    return sorted((level for level in levels if level.energy <= ceiling), key=lambda level: level.energy)


def linear_operator(basis: Basis, embedded: bool) -> LinearOperator:
    """Return H in the model's unit."""
    own_basis = basis.size < basis.length and not embedded
    basis.require_solve(0, "a solve in the sector", SMALLER)
    if own_basis and basis.size:
        require_dense(basis)
    columns = basis.columns() if own_basis and basis.size else None

    def product(vectors: np.ndarray) -> np.ndarray:
        if not len(vectors):
            return vectors
        if columns is not None:
            return columns.conj().T @ (basis.hamiltonian @ (columns @ vectors))
        if basis.size == basis.length:
            return basis.hamiltonian @ vectors
        inside = basis.confined(vectors.astype(np.result_type(vectors, float)))
        return basis.hamiltonian @ inside + 2 * (vectors - inside)

    size = basis.size if own_basis else basis.length
    return LinearOperator((size, size), product, product, product, basis.dtype, product)
