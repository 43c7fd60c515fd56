"""Eigenvalues and eigenvectors of a sector in floating point."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from math import isfinite
from typing import Any

import numpy as np
from scipy.linalg import eigh, qr
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from ..bases.coupled import ModelBlock
from ..bases.cuts import Cut
from ..groups.finite_groups import translation
from ..kernels.lanczos import Lanczos
from ..runtime.arguments import brief, read_integer
from ..runtime.limits import affordable

Eigenpair = tuple[float, Callable[[], np.ndarray]]  # the vector may cost as much again, so it waits
TOLERANCE, MAX_ITERATIONS = 1e-10, 5000
_DENSE_ENTRIES = 250_000


def read_accuracy(tolerance: Any, max_iterations: Any) -> tuple[float, int]:
    if isinstance(tolerance, str) or not isfinite(tolerance) or not 0 < tolerance < 1:
        raise ValueError(f"tolerance must lie between 0 and 1, not {brief(tolerance)}")
    return float(tolerance), read_integer(max_iterations, "max_iterations", least=1)


class SectorSolver:
    def __init__(self, block: ModelBlock, cut: Cut | None = None) -> None:
        self.block, self.size = block, block.size if cut is None else cut.rank(block.shape)
        self.cut = None if self.size == block.size else cut
        self.dtype = float if self.cut is None or self.cut.is_real else complex
        self._floats = 1 if self.dtype is float else 2

    def _project(self, vectors: np.ndarray) -> np.ndarray:
        return vectors if self.cut is None else self.block.project(self.cut, vectors)

    def require_dense(self) -> None:
        self.block.require_vectors(
            6 * self._floats * (self.size + 8),
            "a dense sector",
            "ask for its lowest levels (count=, --lowest)",
        )

    def require_iterative(self, count: int) -> None:
        vectors = (3 if self.cut is None else 8) + (count + 1 if count > 1 else 0)
        advice = f"ask for a higher spin{', fewer levels' if count > 1 else ''} or fewer sites"
        self.block.require_vectors(vectors * self._floats, "a solve in the sector", advice)

    def require_eigenvector(self) -> None:
        self.block.require_vectors(
            4 * self._floats, "an eigenvector", "ask for the energy alone, with ground_state() or eigenvalues(1)"
        )

    @cached_property
    def basis(self) -> np.ndarray:
        """Orthonormal columns that span the sector."""
        self.require_dense()
        if self.cut is None:
            return np.eye(self.size)
        # A few spare random vectors keep the span well conditioned.
        spanning = self._project(np.random.default_rng(0).standard_normal((self.block.size, self.size + 8)))
        _, directions = eigh(spanning.conj().T @ spanning, subset_by_index=(8, self.size + 7))
        return qr(spanning @ directions, mode="economic")[0]

    def matrix(self) -> np.ndarray:
        if not self.size:
            return np.zeros((0, 0))
        basis = self.basis
        image = self.block.hamiltonian @ basis
        image *= self.block.unit
        return image if self.cut is None else basis.conj().T @ image

    def linear_operator(self, embedded: bool) -> LinearOperator:
        """Return H in the block's unit."""
        block, own_basis = self.block, self.cut is not None and not embedded
        self.require_iterative(1)
        basis = self.basis if own_basis and self.size else None

        def product(vectors: np.ndarray) -> np.ndarray:
            if not len(vectors):
                return vectors
            if basis is not None:
                return basis.conj().T @ (block.hamiltonian @ (basis @ vectors))
            if self.cut is None:
                return block.hamiltonian @ vectors
            inside = self._project(vectors.astype(np.result_type(vectors, float)))
            return block.hamiltonian @ inside + 2 * (vectors - inside)

        size = self.size if own_basis else block.size
        return LinearOperator((size, size), product, product, product, self.dtype, product)

    def lowest(self, count: int, tolerance: float = TOLERANCE, max_iterations: int = MAX_ITERATIONS) -> list[Eigenpair]:
        count = min(count, self.size)
        if not count:
            return []
        if self.size * self.block.size > _DENSE_ENTRIES and self.size > 30 * count:
            return [(self.block.unit * e, vector) for e, vector in self._iterate(count, tolerance, max_iterations)]
        matrix = self.matrix()
        vectors = cache(lambda: eigh(matrix)[1][:, :count])

        def vector(position: int) -> np.ndarray:
            column = vectors()[:, position]
            return np.ascontiguousarray(column if self.cut is None else self.basis @ column)

        values = eigh(matrix, eigvals_only=True, driver="ev")[:count].tolist()
        return [(value, partial(vector, position)) for position, value in enumerate(values)]

    def _lanczos(self, locked: list[np.ndarray], seed: int) -> Lanczos:
        def start() -> np.ndarray:
            if not locked and self.cut is None and (dimers := _dimer_state(self.block)) is not None:
                return dimers
            return np.random.default_rng(seed).standard_normal(self.block.size).astype(self.dtype, copy=False)

        project = None if self.cut is None else self._project
        return Lanczos(self.block.hamiltonian, start, project, locked)

    def _iterate(self, count: int, tolerance: float, max_iterations: int) -> list[Eigenpair]:
        self.require_iterative(count)
        if count == 1:
            lanczos = self._lanczos([], 0)
            value, coefficients = lanczos.lowest(tolerance, max_iterations)

            def vector() -> np.ndarray:
                self.require_eigenvector()
                return lanczos.vector(coefficients)

            return [(value, cache(vector))]
        # A Krylov space holds one copy of a degenerate level. So keep asking for the lowest state
        # orthogonal to all that are known, each time from a new start, until it is too high to matter.
        found = self._arpack(count, tolerance, max_iterations)
        proven = 0
        while proven < count:
            lanczos = self._lanczos([vector for _, vector in found], len(found) + 1)
            value, coefficients = lanczos.lowest(tolerance, max_iterations)
            proven = sum(known <= value + 10 * tolerance for known, _ in found)
            if proven < count:
                found.append((value, lanczos.vector(coefficients)))
                proven += 1
        found.sort(key=lambda pair: pair[0])
        return [(value, partial(np.asarray, vector)) for value, vector in found[:count]]

    def _arpack(self, count: int, tolerance: float, max_iterations: int) -> list[tuple[float, np.ndarray]]:
        """Return a head start, unless ARPACK lacks room or would need a projection at every step."""
        width = max(2 * count + 1, 20)
        if self.cut is not None or not affordable(8 * self.block.size * (2 * width + 3 * count + 8)):
            return []
        start = np.random.default_rng(0).standard_normal(self.size)
        try:
            values, vectors = eigsh(
                self.linear_operator(False),
                count,
                which="SA",
                v0=start,
                tol=tolerance / 10,
                maxiter=max_iterations,
            )
        except ArpackError:
            return []  # Lanczos then finds them all, or raises
        return list(zip(values.tolist(), np.ascontiguousarray(vectors.T)))


def _dimer_state(block: ModelBlock) -> np.ndarray | None:
    """Return a start that overlaps the ground state of an unfrustrated ring and has its symmetry.

    By Marshall's sign rule the ground state overlaps every product of singlets between the sublattices,
    with one sign. The first tableau is such a product; adding its translate removes half of the spectrum.
    """
    bonds, half = block.bonds, block.bonds.degree // 2
    shift = translation(bonds.degree)
    if (
        block.shape != (half, half)
        or bonds.sublattices != [1, -1] * half
        or bonds.positions != tuple(range(bonds.degree))
        or not bonds.are_kept_by(shift)
    ):
        return None
    first = np.zeros(block.size)
    first[0] = 1
    state = block.operator([(shift, (-1.0) ** half)]) @ first
    state[0] += 1
    return state
