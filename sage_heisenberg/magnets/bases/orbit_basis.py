"""The orbit basis: the paper's symmetry class of a character, on the words of one weight.

The words with S_z = S hold the higher spins too, and likewise for shapes. The raising operators vanish
only on the wanted ones, which gives both a proof of a state's spin and a way to lift the others.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import sparse
from scipy.special import binom

from ...groups.characters import Character
from ...groups.listed_groups import ListedGroup
from ...kernels.combinatorics.shapes import Shape, dominates
from ...kernels.hermitian import SPARE_COLUMNS, orthonormal_span
from ...kernels.lanczos import dot, subtract
from ...kernels.null_spaces import null_part
from ...kernels.orbits.orbits import BYTES_PER_ORBIT
from ...kernels.orbits.tables import WORKING_BYTES
from ...kernels.sketching import null_space_energies
from ...runtime.limits import memory_limit, require_memory
from ...runtime.threads import for_each
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import doubled_spin
from ..hamiltonians.theorems import marshall_character, marshall_flip, obeys_marshall, sublattices
from .interface import Basis, Excess, State
from .orbit_spaces import Confined, Functions, OrbitSpace, SideBySide, TableOperator, confined_hamiltonian, orbit_space
from .orbit_states import Multiplet, OrbitState

_LOOKUP, _IMAGE = 1.5e-8, 6e-11  # making one entry of a table, and its share for each group element: torus-6x6
_ENTRY, _FLOAT = 4e-10, 2.5e-10  # using one entry, and its share for each float of the irreducible: tower-4x6
_CALLS = 6e-3  # those from Python for one dense matrix
_PURGE = 6e-11  # one move on one entry of a column, for each higher shape: spectrum-20, levels-fe8
_PENCIL = 6e-11  # the reduction of a sketch, for each cube of its size
_BLOCK = 32  # columns that are purged together


def _content(shape: Shape) -> int:
    return sum(length * (length - 1) // 2 - row * length for row, length in enumerate(shape))


class _Gram(NamedTuple):
    """A†A less a constant, for a sparse matrix A, on flattened blocks of columns."""

    factor: Any
    adjoint: Any
    constant: float

    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray) -> None:
        target += (self.adjoint @ (self.factor @ source.reshape(self.factor.shape[1], -1))).ravel()
        if self.constant:
            subtract(self.constant, source, target)


class _Casimir(Excess):
    """Σ E†E over the raising operators E, shifted and scaled."""

    def __init__(self, basis: "OrbitBasis") -> None:
        self._basis, shape = basis, basis.shape
        doubled = doubled_spin(shape)
        if len(shape) > 2:
            self._own, self._gap = 0, 2
        else:
            self._own, self._gap = 2 * basis.steps, 2 * doubled + 6 if basis.sign else doubled + 2
        self.norm = self._excess_of((sum(shape),))

    def _excess_of(self, shape: Shape) -> float:
        return (_content(shape) - _content(self._basis.shape)) / self._gap

    @cached_property
    def _higher(self) -> dict[Shape, float]:
        """The other shapes that the basis may hold, with their eigenvalues."""
        basis = self._basis
        return {s: self._excess_of(s) for s in basis.model.sites.shapes() if s != basis.shape and basis.bounds(s)}

    @cached_property
    def _raising(self) -> list[TableOperator]:
        return [TableOperator(table, self._basis.functions) for table in self._basis.space.raising]

    @cached_property
    def _lowering(self) -> list[TableOperator]:
        basis = self._basis
        return [TableOperator(t, Functions(t.columns, basis.matrices, 0, basis.dtype)) for t in basis.space.lowering]

    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray, factor: float = 1) -> None:
        self._basis.functions.confine(source)
        for up, down in zip(self._raising, self._lowering):
            raised = up @ source
            raised *= factor / self._gap
            down.add_product(raised, target, scratch)
        if self._own:
            target -= factor * self._own / self._gap * source
        self._basis.functions.confine(target)

    def _factor(self, columns: Any) -> Any:
        return sparse.vstack([up.to_sparse() @ columns for up in self._raising]).tocsr()

    def sketched_energies(self, columns: Any) -> np.ndarray | None:
        others = sorted({self._own + self._gap * value for value in self._higher.values()})
        hamiltonian = columns.conj().T @ (self._basis.hamiltonian @ columns)
        return null_space_energies(hamiltonian, self._factor(columns), self._own, others, self._basis.size)

    def null_space(self, columns: Any) -> np.ndarray:
        """Return an orthonormal basis of the wanted shape, from random vectors in the span of these columns."""
        factor, size = self._factor(columns), self._basis.size
        require_memory(
            3 * columns.dtype.itemsize * columns.shape[0] * size, "the vectors of this sector", "ask for fewer"
        )
        gram = _Gram(factor, factor.conj().T.tocsr(), self._own)
        spanning = np.empty((columns.shape[1], size + SPARE_COLUMNS), columns.dtype)

        def fill(start: int) -> None:
            block = spanning[:, start : start + _BLOCK]
            noise = np.random.default_rng(start).standard_normal(block.size).astype(block.dtype)
            block[:] = null_part(gram, noise).reshape(block.shape)

        for_each(fill, range(0, spanning.shape[1], _BLOCK), 10 * factor.nnz * size, "columns")
        return columns @ orthonormal_span(spanning, size)

    def probes(self, generator: np.random.Generator, measuring: bool) -> list[np.ndarray]:
        basis = self._basis
        total: np.ndarray = np.zeros(basis.length, basis.dtype)
        if basis.sign or measuring:
            self.add_product(noise := basis.random_vector(generator), total, total)
            return [total, noise][: 1 + measuring]
        for down in self._lowering:  # without the flip, the second half of the operator is enough
            down.add_product(down.source.random_vector(generator), total, total)
        return [basis.confined(total)]

    def shape_with(self, eigenvalue: float) -> Shape | None:
        shapes = self._higher if self._basis.model.letters == 2 else {}  # with more, two may have one eigenvalue
        return next((shape for shape, own in shapes.items() if abs(own - eigenvalue) < 1e-6 * own), None)

    def mean(self, vector: np.ndarray) -> float:
        images = (up @ vector for up in self._raising)
        return (sum(dot(x, x) for x in images) - self._own) / self._gap


class OrbitBasis(Basis):
    """
    One irreducible, given by its ``matrices``, with ``size`` multiplets of this shape and ``sign`` of the flip.
    A vector stands for one state for each column of ``partners``. Nothing is listed before a solve begins.
    """

    def __init__(
        self,
        model: Hamiltonian,
        shape: Shape,
        group: ListedGroup,
        matrices: np.ndarray,
        size: int,
        partners: np.ndarray,
        sign: int,
        irrep: Character | None = None,
    ) -> None:
        self.model, self.shape, self.group, self.matrices, self.size = model, shape, group, matrices, size
        self.partners, self.copies, self.irrep = partners, partners.shape[1], irrep
        self.sign, self.steps = sign, doubled_spin(shape) // 2 if sign and model.is_isotropic else 0
        self.weight = model.sites.weight(shape, self.steps)
        self.dtype = float if model.is_real and np.isrealobj(matrices) else complex
        self.orbits_about = self.weight.size() // (len(matrices) * (2 if self.sign else 1)) + 1
        moves_per_word = len(model.terms) * (1.2 if model.sites.higher_spins else 1 - 1 / max(model.letters, 2))
        entries, itemsize = min(self.orbits_about, 10**30) * moves_per_word, np.dtype(self.dtype).itemsize
        self.family, self.width = (group, self.weight, bool(sign)), matrices.shape[1] * itemsize // 8
        self.setup_seconds = entries * (_LOOKUP + _IMAGE * len(matrices))
        self.product_seconds = entries * (_ENTRY + _FLOAT * self.width)
        rank, higher = min(size, 10**30), (sum(shape) - shape[0]) * (len(shape) - 1) / (2 if sign else 1)
        purging = rank * entries * self.width**2 * (1 + higher) * _PURGE + _PENCIL * rank**3 * itemsize / 8
        self.matrix_seconds = _CALLS + (purging if model.is_isotropic else 0)
        self.matrix_bytes = itemsize * (7 * rank**2 + 16 * entries * matrices.shape[1] ** 2)

    @property
    def space(self) -> OrbitSpace:
        return orbit_space(self.model, self.group, self.weight, bool(self.sign))

    @cached_property
    def functions(self) -> Functions:
        return Functions(self.space.orbits, self.matrices, self.sign, self.dtype)

    @property
    def length(self) -> int:  # type: ignore[override]
        return self.functions.length

    @property
    def hamiltonian(self) -> Confined:
        return confined_hamiltonian(self.space, self.functions, 0.9 * memory_limit() - self.bytes_to_solve(2))

    def side_by_side(self, bases: Sequence[Basis]) -> SideBySide:
        self.space.hamiltonian.room = 0.9 * memory_limit() - self.bytes_to_solve(max(2, 3 * len(bases) // 2))
        return SideBySide(self.space.hamiltonian, [cast(OrbitBasis, basis).functions for basis in bases], self.width)

    @property
    def excess(self) -> _Casimir | None:
        return _Casimir(self) if self.model.is_isotropic and (len(self.shape) > 1 or self.steps) else None

    def confined(self, vectors: np.ndarray) -> np.ndarray:
        return self.functions.confine(vectors)

    def columns(self) -> Any:
        columns, excess = self.functions.columns(), self.excess
        return columns if excess is None or columns.shape[1] == self.size else excess.null_space(columns)

    def all_energies(self) -> np.ndarray | None:
        columns, excess = self.functions.columns(), self.excess
        return None if excess is None or columns.shape[1] == self.size else excess.sketched_energies(columns)

    def states(self, vector: np.ndarray) -> list[State]:
        multiplet = Multiplet(
            self.model, self.shape if self.model.is_isotropic else None, self.group, self.functions, self.steps, vector
        )
        return [OrbitState(multiplet, partner) for partner in self.partners.T]

    def bytes_to_solve(self, vectors: int) -> float:
        entry = np.dtype(self.dtype).itemsize * self.matrices.shape[1]
        ladder = (
            0
            if not self.model.is_isotropic or (self.has_guess and not vectors)
            else (2 if self.sign else 1) * (20 + entry)
        )
        working = min(WORKING_BYTES, 100 * self.orbits_about * len(self.model.terms))
        return self.orbits_about * (int(BYTES_PER_ORBIT) + ladder + entry * (3 + vectors)) + working

    @property
    def has_guess(self) -> bool:
        if self.matrices.shape[1] > 1 or not obeys_marshall(self.model, self.shape):
            return False
        return self.sign == marshall_flip(self.model, self.shape) and np.allclose(
            self.matrices[:, 0, 0], marshall_character(self.model, self.shape, self.group.elements)
        )

    def guess(self) -> np.ndarray:
        """Return the classical order along x, which has Marshall's signs, at S_z = S and then lowered to here."""
        orbits, signs = self.functions.orbits, np.array(sublattices(self.model))
        spins = np.array(self.weight.tops)[:, None]
        letters = np.arange(spins.max() + 1)
        vector = orbits.lengths[orbits.kinds]
        amplitudes = np.sqrt(binom(spins, letters) / binom(spins, spins // 2)) * signs[:, None] ** letters
        vector *= orbits.fold(amplitudes, multiply=True)
        if self.steps:
            vector *= orbits.fold(signs[:, None] * letters.astype(float), multiply=False)
        return self.confined(vector)

    def bounds(self, shape: Shape) -> bool:
        return (
            self.model.is_isotropic
            and dominates(shape, self.shape)
            and (not self.sign or (shape[0] - self.shape[0]) % 2 == 0)
        )
