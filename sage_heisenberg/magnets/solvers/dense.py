"""A sector as a dense matrix, and as an operator for SciPy."""

from functools import cache, partial

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator

from ...runtime.limits import require_memory
from ..bases.coupled_basis import CoupledBasis
from ..bases.interface import Basis
from .solutions import Eigenpair, Solved


def require_dense(basis: Basis) -> None:
    columns = basis.size + 8 if basis.excess is None else basis.length
    require_memory(
        6 * np.dtype(basis.dtype).itemsize * columns * basis.length,
        f"a dense sector of {basis.model.sites.describe(basis.shape)}",
        "ask for its lowest levels (count=, --lowest)",
    )


def _between(columns: np.ndarray | None, image: np.ndarray) -> np.ndarray:
    return image if columns is None else columns.conj().T @ image


def dense_matrix(basis: Basis) -> tuple[np.ndarray, np.ndarray | None]:
    """Return H on all states with the sector's symmetry, and the basis's ``columns``."""
    if not basis.size:
        return np.zeros((0, 0)), None
    require_dense(basis)
    columns = basis.columns()
    image = basis.hamiltonian @ (np.eye(basis.length) if columns is None else columns)  # type: ignore[operator]
    image *= basis.model.unit
    return _between(columns, image), columns


def dense_lowest(basis: Basis, count: int, ceiling: float) -> Solved:
    matrix, columns = dense_matrix(basis)
    values = eigh(matrix, eigvals_only=True, driver="ev")
    floor = values[0]
    if (excess := basis.excess) is not None and columns is not None and len(matrix) > basis.size:
        images = np.zeros_like(columns.T, order="C")
        for column, image in zip(columns.T, images):
            excess.add_product(column.copy(), image, np.empty_like(image))
        wanted = eigh(_between(columns, images.T), driver="evd")[1][:, : basis.size]
        matrix, columns = _between(wanted, matrix @ wanted), columns @ wanted
        values = eigh(matrix, eigvals_only=True, driver="ev")
    vectors = cache(lambda: eigh(matrix)[1][:, :count])

    def vector(position: int) -> np.ndarray:
        column = vectors()[:, position]
        return np.ascontiguousarray(column if columns is None else columns @ column)

    kept = [value for value in values[:count].tolist() if value <= ceiling]
    return Solved([Eigenpair(value, partial(vector, position)) for position, value in enumerate(kept)], float(floor))


def linear_operator(basis: CoupledBasis, embedded: bool) -> LinearOperator:
    """Return H in the model's unit."""
    own_basis = basis.cut is not None and not embedded
    basis.require_solve(0, "a solve in the sector", "ask for a higher spin or fewer sites")
    if own_basis and basis.size:
        require_dense(basis)
    columns = basis.columns() if own_basis and basis.size else None

    def product(vectors: np.ndarray) -> np.ndarray:
        if not len(vectors):
            return vectors
        if columns is not None:
            return columns.conj().T @ (basis.hamiltonian @ (columns @ vectors))
        if basis.cut is None:
            return basis.hamiltonian @ vectors
        inside = basis.confined(vectors.astype(np.result_type(vectors, float)))
        return basis.hamiltonian @ inside + 2 * (vectors - inside)

    size = basis.size if own_basis else basis.length
    return LinearOperator((size, size), product, product, product, basis.dtype, product)
