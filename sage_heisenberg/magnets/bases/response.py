"""The response of a state to S_q: poles and weights, from a continued fraction on the orbits of the translations."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...groups.finite_groups import finite_group
from ...groups.listed_groups import listed
from ...kernels.hermitian import eigh
from ...kernels.lanczos import Lanczos
from ...kernels.orbits.moves import Moves
from ...kernels.orbits.orbits import BYTES_PER_ORBIT
from ...kernels.orbits.tables import Table
from ...kernels.orbits.words import Weight
from ...runtime.limits import memory_limit, require_memory
from ..hamiltonians.sites import doubled_spin
from .interface import State
from .orbit_spaces import Functions, OrbitSpace, TableOperator, confined_hamiltonian, orbit_space
from .orbit_states import OrbitState, highest_member
from .word_operators import spin_moves

_DENSE_LENGTH = 1000  # up to here all poles are found, exactly
_MERGED = 1e-9  # in the unit of energy; a long recurrence finds one pole several times
_NEGLIGIBLE = 1e-14  # of the weight


def merged(poles: np.ndarray, weights: np.ndarray, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the poles in ascending order, each once, and without those that have only rounding for weight."""
    kept = np.flatnonzero(weights > _NEGLIGIBLE * max(weights.sum(), 1))
    kept = kept[np.argsort(poles[kept])]
    if not len(kept):
        return poles[kept], weights[kept]
    firsts = np.flatnonzero(np.diff(poles[kept], prepend=-np.inf) > _MERGED * unit)
    totals = np.add.reduceat(weights[kept], firsts)
    return np.add.reduceat((poles * weights)[kept], firsts) / totals, totals


class Response:
    """Keeps what does not depend on q: the state's parts of each wave vector, and the tables."""

    def __init__(self, state: State) -> None:
        model, geometry = state.model, state.model.geometry
        if model.letters != 2:
            raise ValueError(f"the spectral function is that of spins, and needs K = 2, not {model.letters}")
        periodic = geometry is not None and geometry.translations and all(map(model.is_kept_by, geometry.translations))
        self._state, self._hamiltonian, self._geometry = state, model, geometry if periodic else None
        self._group = listed(finite_group(model.degree, self._geometry.translations if self._geometry else ()))
        self._steps: dict[int, Table] = {}

    def _space(self, weight: Weight) -> OrbitSpace:
        size = weight.size() // len(self._group.elements) * int(BYTES_PER_ORBIT + 16 * 6)
        require_memory(3 * size, "the spectral function", "use fewer sites")
        return orbit_space(self._hamiltonian, self._group, weight, False)

    def _characters(self) -> Iterator[np.ndarray]:
        if self._geometry is None:
            yield np.ones(1, complex)
            return
        order = [list(self._geometry.shifts).index(g) for g in self._group.numbers]
        yield from self._geometry.characters[:, order]

    @cached_property
    def _parts(self) -> list[tuple[Functions, np.ndarray]]:
        means = np.array([self._state.mean([(g, 1.0)]) for g in self._group.numbers])
        present = [chi for chi in self._characters() if np.vdot(chi, means).real > 1e-13 * len(chi)]
        state = self._state if isinstance(self._state, OrbitState) else highest_member(self._state)
        own = state.multiplet.functions.orbits
        orbits, moves = self._space(own.weight).orbits, Moves(max(own.weight.tops) + 1)
        for g in self._group.numbers:
            moves.add_permutation(g, 1.0, name=g)
        table = Table(orbits, own, moves, memory_limit() / 10)
        return [
            (Functions(orbits, chi.reshape(-1, 1, 1), 0, complex), state.values(table, chi.conj() / len(chi)))
            for chi in present
        ]

    def poles(self, phases: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the energies that S_q reaches, and their weights."""
        # S_(-q)·S_q is the same on every member of a multiplet, and in a singlet so are its three axes.
        axes = {0: 1.0}  # without a total spin, the response is to S_z alone
        if (shape := self._state.shape) is not None:
            axes = {0: 3.0} if doubled_spin(shape) == 0 else {0: 1.0, -1: 0.5, 1: 0.5}
        shifts = phases[0] / phases[self._group.elements[:, 0]]
        energies, weights = [np.zeros(0)], [np.zeros(0)]
        for functions, vector in self._parts:
            weight = functions.orbits.weight
            for step, share in axes.items():
                if not 0 <= weight.total + step <= sum(weight.tops):
                    continue
                space = self._space(weight._replace(total=weight.total + step))
                if step not in self._steps:
                    self._steps[step] = Table(
                        space.orbits, functions.orbits, spin_moves(weight, step), memory_limit() / 20
                    )
                table = self._steps[step]
                amplitudes = np.array(table.moves.amplitudes) * phases[np.array(table.moves.names)] / len(phases) ** 0.5
                start = TableOperator(table, functions, amplitudes) @ vector
                target = Functions(space.orbits, functions.matrices * shifts[:, None, None], 0, complex)
                found, shares = _continued_fraction(space, target, target.confine(start), steps)
                energies.append(found * self._hamiltonian.unit)
                weights.append(shares * share)
        return np.concatenate(energies), np.concatenate(weights)


def _continued_fraction(space: OrbitSpace, functions: Functions, start: np.ndarray, steps: int) -> tuple:
    total, hamiltonian = np.linalg.norm(start) ** 2, confined_hamiltonian(space, functions, memory_limit() / 4)
    if total < _NEGLIGIBLE:
        return np.zeros(0), np.zeros(0)
    if len(start) <= _DENSE_LENGTH:
        columns = functions.columns()
        values, vectors = eigh((columns.conj().T @ (hamiltonian @ columns)).toarray())
        return values, abs(vectors.conj().T @ (columns.conj().T @ start)) ** 2
    values, shares = Lanczos(hamiltonian, start.copy).poles(steps)
    return values, total * shares
