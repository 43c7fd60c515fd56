"""A state on the orbits of its own commutation symmetry, which it keeps for all time.

The symmetry is found among those of the model, alone and with the spin flip. A few words suggest it, and the
projection of the whole state on its class proves it.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...groups.finite_groups import finite_group
from ...groups.listed_groups import ListedGroup, listed, small_subgroup
from ...kernels.orbits.moves import Moves
from ...kernels.orbits.orbits import BYTES_PER_ORBIT, Orbits, Words
from ...kernels.orbits.tables import WORKING_BYTES, Table
from ...kernels.orbits.words import Packing, Weight
from ...runtime.limits import memory_limit, require_memory
from ..hamiltonians.hamiltonian import Hamiltonian
from .orbit_spaces import Confined, Functions, TableOperator
from .orbit_states import Multiplet, OrbitState
from .word_operators import energy_moves

_ASYMMETRY = 1e-11  # a state that is this close to a symmetric one is taken for it
_BYTES_PER_ORBIT = BYTES_PER_ORBIT + 16 * 10  # with the vectors of the series, and the states of a few times


class Symmetry(NamedTuple):
    group: ListedGroup
    phases: np.ndarray
    sign: int = 0  # of the flip, if that is a symmetry by itself
    reversing: tuple[bool, ...] = ()


def packed(weight: Weight, letters: np.ndarray) -> Words:
    return Words(weight, Packing(weight.tops).words(letters))


def _least_weight(model: Hamiltonian, letters: np.ndarray) -> Weight:
    """Return the fewest words that hold these, and that H does not leave."""
    tops = tuple(size - 1 for size in model.sites.local_dimensions())
    if model.letters > 2:
        counts = np.array([(letters == letter).sum(axis=1) for letter in range(model.letters)]).T
        return (
            Weight.of_counts(tuple(counts[0].tolist())) if (counts == counts[0]).all() else Weight(tops, 0, modulus=1)
        )
    totals = letters.sum(axis=1)
    modulus = int(np.gcd(np.gcd.reduce(totals - totals[0]), model.sites.modulus))
    modulus = modulus and 2 - modulus % 2
    return Weight(tops, int(totals[0] % modulus if modulus else totals[0]), modulus=modulus)


class _Start:
    def __init__(self, model: Hamiltonian, letters: np.ndarray, values: np.ndarray) -> None:
        self._model, self._letters, self.values = model, letters, values
        self.words = packed(_least_weight(model, letters), letters)
        self._order = np.argsort(keys := self._keys(self.words))
        self._sorted_keys = keys[self._order]

    @staticmethod
    def _keys(words: Words) -> np.ndarray:
        limbs = words.packing.limbs
        return words.words.ravel() if limbs == 1 else words.words.view(f"S{8 * limbs}").ravel()

    def _values_at(self, letters: np.ndarray) -> np.ndarray:
        keys = self._keys(packed(self.words.weight, letters.reshape(-1, self._model.degree)))
        places = np.minimum(np.searchsorted(self._sorted_keys, keys), len(self.values) - 1)
        return np.where(self._sorted_keys[places] == keys, self.values[self._order[places]], 0).reshape(
            letters.shape[:-1]
        )

    def symmetry(self, group: ListedGroup, samples: list[int]) -> Symmetry:
        """Return the symmetry of the state's part on the orbits of some words, of which the first is heaviest."""
        model, weight = self._model, self.words.weight
        images = self._letters[samples][:, np.argsort(group.elements)]
        can_flip = model.letters == 2 and model.sites.flips and weight.holds(sum(weight.tops) - weight.total)
        table = self._values_at(np.array([images, weight.tops - images] if can_flip else [images]))
        ratios, phases = table[:, 0] / table[0, 0, 0], {}
        for flip, g in np.argwhere(abs(abs(ratios) - 1) < 1e-6).tolist():
            moved = np.roll(table, flip, axis=0)[:, :, group.products[g]]
            if abs(moved - ratios[flip, g] * table).max() <= _ASYMMETRY * abs(table[0, 0, 0]):
                turns = np.rint(np.angle(ratios[flip, g]) * len(group.elements) / np.pi)
                phases[tuple(group.elements[g].tolist()), flip] = np.exp(-1j * np.pi * turns / len(group.elements))
        subgroup = _generated(model.degree, (g for g, _ in phases))
        sign = round(phases.get((tuple(range(model.degree)), 1), 0).real)
        if len(phases) != len(subgroup.elements) * (2 if sign else 1):  # at the very edge of the tolerance
            return _no_symmetry(model.degree)
        reversing = tuple((g, 0) not in phases for g in subgroup.numbers)
        return Symmetry(subgroup, np.array([phases[key] for key in zip(subgroup.numbers, reversing)]), sign, reversing)

    def projection(self, symmetry: Symmetry) -> OrbitState:
        state = zero_state(self._model, self.words.weight, symmetry)
        functions, vector = state.multiplet.functions, state.multiplet.vector
        _, _, rows, elements = Table(self.words, functions.orbits, Moves.identity(self.words.weight.tops)).entries()
        np.add.at(vector, rows, self.values * functions.matrices[elements, 0, 0].conj())
        vector /= functions.orbits.lengths[functions.orbits.kinds]
        functions.confine(vector)
        return state


def zero_state(model: Hamiltonian, weight: Weight, symmetry: Symmetry) -> OrbitState:
    group, phases, sign, reversing = symmetry
    size = weight.size() // (len(phases) * (2 if sign else 1)) * int(_BYTES_PER_ORBIT)
    require_memory(size, f"the evolution of {model.degree} sites", "use fewer sites, or a symmetric start")
    functions = Functions(
        Orbits(weight, group.elements, bool(sign), reversing), phases.reshape(-1, 1, 1), sign, complex
    )
    return OrbitState(Multiplet(model, None, group, functions, 0, np.zeros(functions.length, complex)), np.ones(1))


def _generated(degree: int, members: Iterable[tuple]) -> ListedGroup:
    group = listed(finite_group(degree, ()))
    for member in members:
        if member not in group.numbers:
            group = listed(finite_group(degree, (*group.group.generators, member)))
    return group


def _no_symmetry(degree: int) -> Symmetry:
    return Symmetry(_generated(degree, ()), np.ones(1, complex))


def in_its_symmetry(model: Hamiltonian, letters: np.ndarray, values: np.ndarray) -> OrbitState:
    """Return the state with these amplitudes on these words."""
    start, group = _Start(model, letters, values), listed(small_subgroup(model.group))
    samples = [int(abs(values).argmax())]
    while True:
        state = start.projection(start.symmetry(group, samples))
        errors = abs(state.amplitudes_at(start.words) - values)
        if np.linalg.norm(errors) <= _ASYMMETRY:
            return state
        if errors.argmax() in samples or len(samples) > 20:
            return start.projection(_no_symmetry(model.degree))
        samples.append(int(errors.argmax()))


def scaled_hamiltonian(state: OrbitState, centre: float, unit: float) -> Confined:
    """Return (H - centre) / unit on the class of such a state."""
    functions = state.multiplet.functions
    moves = energy_moves(state.model, functions.orbits.weight, unit)
    moves.constant -= centre / unit
    room = 0.9 * memory_limit() - len(functions.orbits) * _BYTES_PER_ORBIT - WORKING_BYTES
    return Confined(functions, TableOperator(Table(functions.orbits, functions.orbits, moves, room), functions))
