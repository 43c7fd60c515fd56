"""The orbit basis: the paper's symmetry class of a character, on the words of one weight.

The words with S_z = S hold the higher spins too, and likewise for shapes. The raising operators vanish
only on the wanted ones, which gives both a proof of a state's spin and a way to lift the others.
"""

from functools import cached_property

import numpy as np
from scipy.special import binom

from ...groups.characters import Character
from ...groups.listed_groups import ListedGroup
from ...kernels.combinatorics.shapes import Shape, dominates
from ...kernels.lanczos import dot
from ...kernels.orbits.orbits import BYTES_PER_ORBIT
from ...kernels.orbits.tables import WORKING_BYTES
from ...kernels.orbits.words import Weight
from ...runtime.limits import memory_limit
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import Sites, doubled_spin, lowerings
from ..hamiltonians.theorems import marshall_character, obeys_marshall, sublattices
from .interface import Basis, Excess, State
from .orbit_spaces import Confined, Functions, OrbitSpace, TableOperator, confined_hamiltonian, orbit_space
from .orbit_states import Multiplet, OrbitState
from .word_operators import weight_of

_LOOKUP, _IMAGE = 1.5e-8, 6e-11  # making one entry of a table, and its share for each group element: torus-6x6
_ENTRY, _FLOAT = 4e-10, 2.5e-10  # using one entry, and its share for each float of the irreducible: tower-4x6
_COLUMN, _SPLIT = 1e-4, 5e-10  # of a dense matrix: the calls for one column, and the shapes for each cube of its size


def home_of(sites: Sites, shape: Shape) -> tuple[Weight, int, int]:
    """Return the weight that holds a shape, its steps below the highest, and the sign of the spin flip or 0.

    Spins 0 and 1 share the words of S_z = 0, where the flip parts even from odd spins.
    """
    doubled = doubled_spin(shape)
    if len(shape) <= 2 and doubled in (0, 2):
        return weight_of(sites, shape, doubled // 2), doubled // 2, (-1) ** lowerings(shape)
    return weight_of(sites, shape), 0, 0


class _Casimir(Excess):
    """Σ E†E over the raising operators E, shifted and scaled."""

    def __init__(self, basis: "OrbitBasis") -> None:
        self._basis, shape, boxes = basis, basis.shape, sum(basis.shape)
        doubled = doubled_spin(shape)
        if len(shape) > 2:
            self._own, self._gap = 0, 2
        else:
            self._own, self._gap = 2 * basis.steps, 2 * doubled + 6 if basis.sign else doubled + 2
        content = sum(length * (length - 1) // 2 - row * length for row, length in enumerate(shape))
        self.norm = (boxes * (boxes - 1) // 2 - content) / self._gap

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

    def mean(self, vector: np.ndarray) -> float:
        images = (up @ vector for up in self._raising)
        return (sum(dot(x, x) for x in images) - self._own) / self._gap


class OrbitBasis(Basis):
    """
    One irreducible, given by its ``matrices``, with ``size`` multiplets of this shape. A vector stands for one
    state for each column of ``partners``. Nothing is listed before a solve begins.
    """

    def __init__(
        self,
        model: Hamiltonian,
        shape: Shape,
        group: ListedGroup,
        matrices: np.ndarray,
        size: int,
        partners: np.ndarray,
        irrep: Character | None = None,
    ) -> None:
        self.model, self.shape, self.group, self.matrices, self.size = model, shape, group, matrices, size
        self.partners, self.copies, self.irrep = partners, partners.shape[1], irrep
        self.weight, self.steps, self.sign = home_of(model.sites, shape)
        self.dtype = float if model.is_real and np.isrealobj(matrices) else complex
        self.orbits_about = self.weight.size() // (len(matrices) * (2 if self.sign else 1)) + 1
        moves_per_word = len(model.terms) * (1.2 if model.sites.higher_spins else 1 - 1 / max(model.letters, 2))
        entries, itemsize = min(self.orbits_about, 10**30) * moves_per_word, np.dtype(self.dtype).itemsize
        self.setup_seconds = entries * (_LOOKUP + _IMAGE * len(matrices))
        self.product_seconds = entries * (_ENTRY + _FLOAT * matrices.shape[1] * itemsize / 8)
        length = max(min(self.orbits_about * matrices.shape[1], 10**30), min(size, 10**30))
        self.matrix_seconds = length * (_COLUMN + 3 * self.product_seconds) + _SPLIT * length**3
        self.matrix_bytes = 6 * itemsize * length**2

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

    @property
    def excess(self) -> Excess | None:
        return _Casimir(self) if len(self.shape) > 1 or self.steps else None

    def confined(self, vectors: np.ndarray) -> np.ndarray:
        return self.functions.confine(vectors)

    def columns(self) -> np.ndarray:
        return self.functions.columns()

    def states(self, vector: np.ndarray) -> list[State]:
        multiplet = Multiplet(self.model, self.shape, self.group, self.functions, self.steps, vector)
        return [OrbitState(multiplet, partner) for partner in self.partners.T]

    def bytes_to_solve(self, vectors: int) -> float:
        entry = np.dtype(self.dtype).itemsize * self.matrices.shape[1]
        ladder = 0 if self.has_guess and not vectors else (2 if self.sign else 1) * (20 + entry)
        working = min(WORKING_BYTES, 100 * self.orbits_about * len(self.model.terms))
        return self.orbits_about * (int(BYTES_PER_ORBIT) + ladder + entry * (3 + vectors)) + working

    @property
    def has_guess(self) -> bool:
        if self.matrices.shape[1] > 1 or not obeys_marshall(self.model, self.shape):
            return False
        return np.allclose(self.matrices[:, 0, 0], marshall_character(self.model, self.shape, self.group.elements))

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
        return dominates(shape, self.shape) and (not self.sign or (shape[0] - self.shape[0]) % 2 == 0)
