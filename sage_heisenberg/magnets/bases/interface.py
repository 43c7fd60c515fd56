"""All that solvers know of a basis, and all that is measured in a state. ``factory.py`` makes the bases."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from math import inf
from typing import Any, Protocol

import numpy as np

from ...groups.characters import Character
from ...kernels.combinatorics.permutation_rows import Images
from ...kernels.combinatorics.shapes import Shape
from ...kernels.lanczos import Operator
from ...kernels.orbits.words import Weight
from ...runtime.limits import require_memory
from ..hamiltonians.hamiltonian import Hamiltonian
from .word_operators import all_words


class State(ABC):
    """One member of a multiplet, normalised; or a state that has no total spin, and so no ``shape``."""

    model: Hamiltonian
    shape: Shape | None

    def weight(self, steps: int = 0) -> Weight:
        assert self.shape is not None
        return self.model.sites.weight(self.shape, steps)

    @abstractmethod
    def mean(self, terms: Sequence[tuple[Images, complex]]) -> complex:
        """Return the expectation of a sum of permutations that keep the sites' spins."""

    @abstractmethod
    def correlation(self, i: int, j: int) -> float:
        """Return the expectation of S_i·S_j, for i < j."""

    @abstractmethod
    def amplitudes(self, steps: int) -> np.ndarray:
        """Return the amplitudes, in lexicographic order, of the member so many steps below the highest weight."""

    def words(self, steps: int) -> np.ndarray:
        """Return the letters [word, site] of the words that the ``amplitudes`` belong to."""
        listing = all_words(self.weight(steps))
        return listing.packing.letters(listing.words)

    def overlap(self, other: "State") -> complex:
        """Return the scalar product with a state of the same model and shape."""
        return complex(np.vdot(self.amplitudes(0), other.amplitudes(0)))

    @abstractmethod
    def young_vector(self) -> np.ndarray:
        """Return the state in Young's orthogonal form, with the sites in their given order."""


class Product(Operator, Protocol):
    def __matmul__(self, vectors: Any) -> Any: ...


class SharedProduct(Operator, Protocol):
    """H in several bases, on vectors [entry, lane] in single precision."""

    def random_vector(self) -> np.ndarray: ...


class Excess(ABC):
    """A positive operator that vanishes on the wanted shape, and is at least 1 on the others in a basis."""

    norm: float

    @abstractmethod
    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray, factor: float = 1) -> None: ...

    @abstractmethod
    def probes(self, generator: np.random.Generator, measuring: bool) -> list[np.ndarray]:
        """Return a vector orthogonal to the wanted shape, whose product with any other is normal with variance >= 1.

        If ``measuring``, it is this operator's image of a second one, which comes too.
        """

    @abstractmethod
    def shape_with(self, eigenvalue: float) -> Shape | None:
        """Return the one higher shape that has this eigenvalue, if it can be told."""

    @abstractmethod
    def mean(self, vector: np.ndarray) -> float: ...


class Basis(ABC):
    """Vectors of one ``length`` that hold a sector of one ``size``, and perhaps higher shapes beside it."""

    model: Hamiltonian
    shape: Shape
    size: int
    length: int
    dtype: type
    irrep: Character | None  # if the basis was made for one irreducible of the symmetry group
    copies = 1  # the states that each vector stands for
    repeats = 1  # the vectors that each level of the irreducible takes
    leaks: Callable[[np.ndarray], np.ndarray] | None = None  # removes what rounding lets grow outside the sector

    @property
    @abstractmethod
    def hamiltonian(self) -> Product:
        """H in the model's unit."""

    @property
    def excess(self) -> Excess | None:
        return None

    @abstractmethod
    def confined(self, vectors: np.ndarray) -> np.ndarray:
        """Project onto the states with the sector's symmetry."""

    def random_vector(self, generator: np.random.Generator) -> np.ndarray:
        floats = self.length * np.dtype(self.dtype).itemsize // 8
        return self.confined(generator.standard_normal(floats).view(self.dtype))

    @abstractmethod
    def columns(self) -> Any:
        """Return an orthonormal basis of the sector alone, dense or sparse; ``None`` stands for the identity."""

    def all_energies(self) -> np.ndarray | None:
        """Return them in the model's unit, if the basis has a shorter way than by its ``columns``."""
        return None

    @abstractmethod
    def states(self, vector: np.ndarray) -> list[State]: ...

    @property
    def has_guess(self) -> bool:
        """Whether a theorem gives a vector that overlaps the lowest state, and says that this has the wanted shape."""
        return False

    def guess(self) -> np.ndarray:
        raise ValueError("no theorem gives a start in this basis")

    def bounds(self, shape: Shape) -> bool:
        """Return whether the states of this symmetry and of another shape lie in these vectors too."""
        return False

    # What the steps of a solve cost here. Nothing is built in order to say so.

    setup_seconds = 0.0  # before the first product; the bases of one shape share it
    product_seconds: float  # of H with one vector
    matrix_seconds: float  # to build the dense matrix of the sector
    matrix_bytes: float
    sketch_seconds = inf  # to build those of all irreducibles at once, if the basis can

    @abstractmethod
    def bytes_to_solve(self, vectors: int) -> float:
        """Return the least memory for an iterative solve that holds so many more vectors."""

    def require_solve(self, vectors: int, job: str, advice: str) -> None:
        require_memory(self.bytes_to_solve(vectors), f"{job} of {self.model.sites.describe(self.shape)}", advice)

    # Bases of one family share a table, and one pass over it can serve them all.

    family: Hashable = None
    width = 1  # the floats that a vector has for each row of the table

    def side_by_side(self, bases: Sequence["Basis"]) -> SharedProduct:
        """None of them is wider than this one."""
        raise NotImplementedError

    # A basis of a whole shape may offer these.

    def require_sketches(self, characters: list[Character]) -> None:
        raise NotImplementedError

    def sketched_energies(self, characters: list[Character]) -> dict[Character, np.ndarray]:
        """Return every level of those characters for which the sketches succeed."""
        raise NotImplementedError

    def require_exact(self) -> None:
        raise ValueError("the orbit basis works in floating point; for exact energies, leave out algorithm=")

    def exact_energies(self) -> list:
        raise NotImplementedError
