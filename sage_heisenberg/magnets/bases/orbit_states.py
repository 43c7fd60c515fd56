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
from ...kernels.orbits.orbits import Orbits, Words
from ...kernels.orbits.tables import Table
from ...kernels.orbits.words import Weight
from ..hamiltonians.components import Place, Z, is_odd, placed
from ..hamiltonians.hamiltonian import AXIAL, BOND, Hamiltonian, Term
from .coupled_basis import CoupledState
from .coupled_blocks import CoupledBlock
from .interface import State
from .orbit_spaces import Functions, TableOperator
from .word_operators import all_words, energy_moves, permutation_moves, spin_moves

_CHUNK = 2**16  # words whose letters are unpacked at a time


class Multiplet:
    """A normalised function on orbits, ``steps`` below the highest weight. Its components are partner states."""

    def __init__(
        self,
        model: Hamiltonian,
        shape: Shape | None,
        group: ListedGroup,
        functions: Functions,
        steps: int,
        vector: np.ndarray,
    ) -> None:
        self.model, self.shape, self.group = model, shape, group
        self.functions, self.steps, self.vector = functions, steps, vector
        self._known: dict[Hashable, np.ndarray] = {}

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
        if self.shape is not None and len(self.shape) == 2 and self.shape[0] == self.shape[1]:
            # In a singlet the three axes are alike. With more letters, S·S has another constant.
            constant = (1 / 2 - 1 / sites.letters) / 2 * self._heights[-1, -1]
            return np.sum([3 * self._heights[pair] + constant for pair in pairs], axis=0)
        return self.term_overlaps(tuple((BOND, pair, QQ.one()) for pair in pairs))

    def term_overlaps(self, terms: tuple[Term, ...]) -> np.ndarray:
        if all(kind == AXIAL and place[1::2] == (Z, Z) for kind, place, _ in terms):
            return np.sum([float(value) * self._heights[place[::2]] for _, place, value in terms], axis=0)
        if terms not in self._known:
            operator = Hamiltonian.collect(self.model.isotropic_part.sites, terms)
            self._known[terms] = self.overlaps(energy_moves(operator, self.functions.orbits.weight))
        return self._known[terms]

    @cached_property
    def moments(self) -> np.ndarray:
        """The ``overlaps`` of S_z(i), by [i]."""
        orbits = self.functions.orbits
        if self.functions.degree > 1:
            return self._heights[:-1, -1]
        weights = self.vector.real**2 + self.vector.imag**2
        return (np.array(orbits.weight.tops) / 2 * weights.sum() - orbits.letter_sums(weights)).reshape(-1, 1, 1)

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

    def with_vector(self, vector: np.ndarray) -> "OrbitState":
        own = self.multiplet
        return OrbitState(Multiplet(own.model, own.shape, own.group, own.functions, own.steps, vector), self.partner)

    def weight(self, steps: int = 0) -> Weight:
        return self.multiplet.functions.orbits.weight if self.shape is None else super().weight(steps)

    def _weights(self, odd: bool) -> np.ndarray:
        """Return the matrix that weighs the ``overlaps`` of each g⁻¹ A g. An ``odd`` A changes sign under the flip."""
        functions = self.multiplet.functions
        moved = functions.matrices[: len(self.multiplet.group.elements)].conj().swapaxes(1, 2) @ self.partner
        signs = np.where(functions.orbits.reversing & odd, -1, 1) * functions.degree / len(moved)
        return np.einsum("g,ga,gb->gab", signs, moved.conj(), moved)

    def _densities(self, conjugate: Callable[[Images], Hashable], odd: bool = False) -> dict:
        """Return the ``_weights`` summed for each distinct conjugate."""
        densities: dict = defaultdict(float)
        for g, weight in zip(self.multiplet.group.numbers, self._weights(odd)):
            densities[conjugate(g)] += weight
        return densities

    @cached_property
    def _moments(self) -> np.ndarray:
        """S_z of all sites at once, since an evolution asks for them again and again."""
        preimages = np.argsort(self.multiplet.group.elements)
        return np.einsum("gab,giab->i", self._weights(odd=True), self.multiplet.moments[preimages]).real

    def component(self, place: Place) -> float:
        """Return the expectation of one component of a spin, or of a product of two."""
        if is_odd(place) and self.multiplet.functions.orbits.flip:
            return 0.0
        if place[1:] == (Z,):
            return float(self._moments[place[0]])
        densities = self._densities(lambda g: placed(zip(map(g.index, place[::2]), place[1::2])), is_odd(place))
        if len(self.partner) == 1:  # one pass then serves all conjugates
            order = len(self.multiplet.group.elements)
            terms = tuple((AXIAL, p, QQ((round(densities[p].item().real * order), order))) for p in sorted(densities))
            return float(self.multiplet.term_overlaps(terms).sum().real)
        overlaps = (self.multiplet.term_overlaps(((AXIAL, p, QQ.one()),)) for p in densities)
        return float(sum((density * matrix).sum() for density, matrix in zip(densities.values(), overlaps)).real)

    def mean(self, terms: Sequence[tuple[Images, complex]]) -> complex:
        functions = self.multiplet.functions
        numbers = {g: k for g, k in self.multiplet.group.numbers.items() if not functions.orbits.reversing[k]}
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
        own = self.multiplet.functions.orbits
        state, direction = self, 1 if steps > self.multiplet.steps else -1
        for step in range(self.multiplet.steps + direction, steps + direction, direction):
            words = all_words(self.weight(step))
            values = state.values(Table(words, state.multiplet.functions.orbits, spin_moves(own.weight, direction)))
            state = _on_words(self, words, step, values / np.linalg.norm(values))
        if state is not self:
            return state.multiplet.vector
        return self.amplitudes_at(all_words(own.weight))

    def amplitudes_at(self, words: Words) -> np.ndarray:
        return self.values(Table(words, self.multiplet.functions.orbits, Moves.identity(words.weight.tops)))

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
        assert self.shape is not None
        block, own = CoupledBlock(self.model, self.shape, tuple(range(self.model.degree))), self.amplitudes(0)
        return np.array([CoupledState(block, unit).amplitudes(0) @ own for unit in np.eye(block.size)])


def _on_words(state: State, words: Orbits, steps: int, values: np.ndarray) -> OrbitState:
    trivial = listed(finite_group(state.model.degree, ()))
    functions = Functions(words, np.ones((1, 1, 1)), 0, complex if np.iscomplexobj(values) else float)
    return OrbitState(Multiplet(state.model, state.shape, trivial, functions, steps, values), np.ones(1))


def highest_member(state: State) -> OrbitState:
    """Return the member of highest weight as a state on words, which tables can act on."""
    if isinstance(state, OrbitState) and not state.multiplet.steps:
        return state
    return _on_words(state, all_words(state.weight()), 0, state.amplitudes(0))
