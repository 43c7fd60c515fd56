"""States in the orbit basis. An operator without the symmetry is averaged over its conjugates."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from ...exact.fields import QQ
from ...groups.finite_groups import finite_group
from ...groups.listed_groups import ListedGroup, listed
from ...kernels.combinatorics.permutation_rows import Images, compose, inverse
from ...kernels.combinatorics.shapes import Shape
from ...kernels.orbits.moves import Moves
from ...kernels.orbits.orbits import Orbits
from ...kernels.orbits.tables import Table
from ..hamiltonians.hamiltonian import BOND, Hamiltonian
from .coupled_basis import CoupledState
from .coupled_blocks import CoupledBlock
from .interface import State
from .orbit_spaces import Functions, TableOperator
from .word_operators import all_words, energy_moves, permutation_moves, spin_moves, weight_of

_CHUNK = 2**16  # words whose letters are unpacked at a time


class Multiplet:
    """A normalised function on orbits, ``steps`` below the highest weight. Its components are partner states."""

    def __init__(
        self, model: Hamiltonian, shape: Shape, group: ListedGroup, functions: Functions, steps: int, vector: np.ndarray
    ) -> None:
        self.model, self.shape, self.group = model, shape, group
        self.functions, self.steps, self.vector = functions, steps, vector
        self._bonds: dict[Hashable, np.ndarray] = {}

    def image(self, table: Table, amplitudes: np.ndarray | None = None) -> np.ndarray:
        """Return the values [row, component] of a table's product with this function."""
        functions = self.functions
        if np.iscomplexobj(table.moves.amplitudes if amplitudes is None else amplitudes):
            functions = functions.complexified()
        return (TableOperator(table, functions, amplitudes) @ self.vector).reshape(-1, functions.degree)

    def overlaps(self, moves: Moves) -> np.ndarray:
        """Return the matrix of an operator between the components, summed over the least words alone."""
        orbits = self.functions.orbits
        return self.vector.reshape(len(orbits), -1).conj().T @ self.image(Table(orbits, orbits, moves))

    def bond_overlaps(self, pairs: Sequence[tuple[int, int]]) -> np.ndarray:
        """Return the ``overlaps`` of the sum of S_i·S_j over some pairs."""
        sites = self.model.sites
        if len(self.shape) == 2 and self.shape[0] == self.shape[1]:
            # In a singlet the three axes are alike. With more letters, S·S has another constant.
            constant = (1 / 2 - 1 / sites.letters) / 2 * self._heights[-1, -1]
            return np.sum([3 * self._heights[pair] + constant for pair in pairs], axis=0)
        if (key := frozenset(pairs)) not in self._bonds:
            bonds = Hamiltonian(sites, QQ, tuple((BOND, pair, QQ.one()) for pair in pairs))
            self._bonds[key] = self.overlaps(energy_moves(bonds, self.functions.orbits.weight))
        return self._bonds[key]

    @cached_property
    def _heights(self) -> np.ndarray:
        """The ``overlaps`` of S_z(i) S_z(j), by [i, j]; a further site has the constant 1."""
        orbits, degree = self.functions.orbits, self.functions.degree
        values, tops = self.vector.reshape(-1, degree), np.array(orbits.weight.tops)
        total = np.zeros((len(tops) + 1, len(tops) + 1, degree, degree), values.dtype)
        for start in range(0, len(orbits), _CHUNK):
            letters, part = orbits.packing.letters(orbits.words[start : start + _CHUNK]), values[start : start + _CHUNK]
            heights = np.column_stack([tops / 2 - letters, np.ones(len(letters))])
            for a, b in np.ndindex(degree, degree):
                total[:, :, a, b] += (heights.T * (part[:, a].conj() * part[:, b])) @ heights
        return total


class OrbitState(State):
    """The combination of a multiplet's components with the coefficients ``partner``."""

    def __init__(self, multiplet: Multiplet, partner: np.ndarray) -> None:
        self.multiplet, self.partner, self.model, self.shape = multiplet, partner, multiplet.model, multiplet.shape

    def _densities(self, conjugate: Callable[[Images], Hashable]) -> dict:
        """Return, for each conjugate g⁻¹ A g of an operator, the matrix that weighs its ``overlaps``."""
        group, functions = self.multiplet.group, self.multiplet.functions
        moved = functions.matrices[: len(group.elements)].conj().swapaxes(1, 2) @ self.partner
        densities: dict = defaultdict(float)
        for g, vector in zip(group.numbers, moved):
            densities[conjugate(g)] += np.outer(vector.conj(), vector) * functions.degree / len(moved)
        return densities

    def mean(self, terms: Sequence[tuple[Images, complex]]) -> complex:
        numbers, functions = self.multiplet.group.numbers, self.multiplet.functions
        inside = [(numbers[p], value) for p, value in terms if p in numbers]
        total = sum(value * np.vdot(self.partner, functions.matrices[g] @ self.partner) for g, value in inside)
        if others := [(p, complex(value)) for p, value in terms if p not in numbers]:

            def conjugate(g: Images) -> Hashable:
                back = inverse(g)
                return frozenset((compose(back, compose(p, g)), value) for p, value in others)

            for conjugated, density in self._densities(conjugate).items():
                total += (
                    density * self.multiplet.overlaps(permutation_moves(functions.orbits.weight, conjugated))
                ).sum()
        return complex(total)

    def correlation(self, i: int, j: int) -> float:
        densities = self._densities(lambda g: tuple(sorted((g.index(i), g.index(j)))))
        if len(self.partner) == 1:  # all conjugates weigh the same, so one pass serves their whole orbit
            return float((self.multiplet.bond_overlaps(sorted(densities)) / len(densities)).sum().real)
        return float(sum((density * self.multiplet.bond_overlaps([p])).sum() for p, density in densities.items()).real)

    def values(self, table: Table, amplitudes: np.ndarray | None = None) -> np.ndarray:
        """Return a table's product with this state, on the table's rows."""
        return self.multiplet.image(table, amplitudes) @ (self.partner * len(self.partner) ** 0.5)

    def amplitudes(self, steps: int) -> np.ndarray:
        own, sites = self.multiplet.functions.orbits, self.model.sites
        state, direction = self, 1 if steps > self.multiplet.steps else -1
        for step in range(self.multiplet.steps + direction, steps + direction, direction):
            words = all_words(weight_of(sites, self.shape, step))
            values = state.values(Table(words, state.multiplet.functions.orbits, spin_moves(own.weight, direction)))
            state = _on_words(self, words, step, values / np.linalg.norm(values))
        if state is not self:
            return state.multiplet.vector
        identity = Moves(max(own.weight.tops) + 1)
        identity.add_permutation(tuple(range(sites.degree)), 1.0)
        return self.values(Table(all_words(own.weight), own, identity))

    def overlap(self, other: State) -> complex:
        if not isinstance(other, OrbitState):
            return super().overlap(other)
        ours, theirs = self.multiplet, other.multiplet
        if ours.group.group == theirs.group.group and np.array_equal(
            ours.functions.matrices, theirs.functions.matrices
        ):
            return complex(np.vdot(ours.vector, theirs.vector) * np.vdot(self.partner, other.partner))
        return super().overlap(other)

    def young_vector(self) -> np.ndarray:
        block, own = CoupledBlock(self.model, self.shape, tuple(range(self.model.degree))), self.amplitudes(0)
        return np.array([CoupledState(block, unit).amplitudes(0) @ own for unit in np.eye(block.size)])


def _on_words(state: State, words: Orbits, steps: int, values: np.ndarray) -> OrbitState:
    trivial = listed(finite_group(state.model.degree, ()))
    functions = Functions(words, np.ones((1, 1, 1)), 0, complex if np.iscomplexobj(values) else float)
    return OrbitState(Multiplet(state.model, state.shape, trivial, functions, steps, values), np.ones(1))


def in_orbit_basis(state: State) -> OrbitState:
    """Return any state as one on words, which tables can act on."""
    if isinstance(state, OrbitState):
        return state
    return _on_words(state, all_words(weight_of(state.model.sites, state.shape)), 0, state.amplitudes(0))
