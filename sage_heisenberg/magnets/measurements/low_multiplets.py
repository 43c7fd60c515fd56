"""A large molecule in a field, from the lowest multiplets of its isotropic part.

Those below a cut feel the whole anisotropy and each ion's g. Each of their states is first corrected for what the
anisotropy mixes in from above the cut. All others keep their isotropic levels and one mean g.

Where it is so cold that those others hardly count, the leading states also get a short Krylov space of what H and the
moment still lead to. It brings the second order in the field, and makes the error show when the space grows.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import norm

from ...runtime.limits import require_memory
from ...runtime.progress import track
from ..bases.coupled_basis import CoupledState
from ..bases.coupled_blocks import CoupledBlock
from ..bases.word_operators import sparse_matrix
from ..hamiltonians.hamiltonian import AXIAL, BOND, Hamiltonian
from ..hamiltonians.sites import lowerings
from .field_levels import FieldLevels, Thermal, spin_matrix

_LEADING = 40  # states that get a Krylov space
_DEPENDENT = 1e-9  # a unit vector with less weight outside a space adds nothing to it


class Rest(NamedTuple):
    """The states above a cut, or all of them."""

    energies: np.ndarray
    moments: np.ndarray

    def thermal(self, of_energy: bool, field: float, temperatures: np.ndarray) -> Thermal:
        energies = self.energies - field * self.moments
        return Thermal.of(energies[None], (energies if of_energy else self.moments)[None], temperatures)


class LowSpace(NamedTuple):
    """H and the moment's components, first on the corrected states and then on the Krylov space."""

    energy: np.ndarray
    moments: dict[int, np.ndarray]
    mixing: np.ndarray  # the weight of each state's correction

    def levels(self, is_cold: bool) -> FieldLevels:
        kept = np.s_[:, :] if is_cold else np.s_[: len(self.mixing), : len(self.mixing)]
        return FieldLevels([self.energy[kept]], [(axis, matrix[kept]) for axis, matrix in self.moments.items()])

    def loss(self, warmth: np.ndarray) -> np.ndarray:
        """Estimate the share of the response that goes missing without the Krylov space, as ``warmth`` rises to 1."""
        return self.mixing[:_LEADING].mean() + warmth * self.mixing.mean()


def _spherical_mean(model: Hamiltonian) -> Hamiltonian:
    """Return the mean over all rotations, up to a constant. What is left has no first order in a powder."""
    products = [(place, value) for place, value in model.of_kind(AXIAL) if place]
    bonds = [(BOND, (i, j), value / 3) for (i, a, j, b), value in products if i != j and a == b]
    return Hamiltonian.collect(model.isotropic_part.sites, [*model.isotropic_part.terms, *bonds])


class Multiplets:
    """Energies are in kelvin, as is ``hamiltonian``, the sparse matrix of the whole model."""

    def __init__(self, model: Hamiltonian, kelvins: float, hamiltonian: Any) -> None:
        isotropic, self._hamiltonian = _spherical_mean(model), hamiltonian
        sites = isotropic.sites
        self._size, in_order = sites.count_states(), tuple(range(sites.degree))
        blocks = [CoupledBlock(isotropic, shape, in_order) for shape in sites.shapes()]
        sizes = [block.size**2 for block in blocks]
        require_memory(8 * (sum(sizes) + 4 * max(sizes)), "every multiplet of the molecule", "use fewer sites")
        self._states: list[CoupledState] = []
        energies = []
        for block in track(blocks, "spins"):
            values, vectors = np.linalg.eigh(block.energy_operator(isotropic) @ np.eye(block.size))
            energies.append(kelvins * values)
            self._states += [CoupledState(block, vector) for vector in vectors.T]
        self._members = np.array([sites.boxes - 2 * lowerings(state.shape) + 1 for state in self._states])
        self._anisotropy = hamiltonian - kelvins * sparse_matrix(isotropic)
        constant = self._anisotropy.diagonal().real.mean()
        self._energies = np.concatenate(energies) + constant
        self.anisotropy = float(np.sqrt(max(norm(self._anisotropy) ** 2 / self._size - constant**2, 0)))
        self.width = float(np.repeat(self._energies, self._members).std())  # both are root mean squares
        x, y, z = (spin_matrix(sites, axis, np.ones(sites.degree)) for axis in range(3))
        self._lowering, self._sz = (x - 1j * y).real, z.diagonal().real

    def ranking(self, splittings: np.ndarray) -> np.ndarray:
        """Sort the multiplets by how near they come to the ground state, at any of these Zeeman splittings."""
        lowest_members = self._energies - np.outer(splittings, (self._members - 1) / 2)
        return np.argsort((lowest_members - lowest_members.min(axis=1, keepdims=True)).min(axis=0), kind="stable")

    def split(self, ranking: np.ndarray, states: int) -> list[np.ndarray]:
        """Return the first multiplets, which hold about so many ``states``, and the others."""
        return np.split(ranking, [np.searchsorted(np.cumsum(self._members[ranking]), states) + 1])

    def rest(self, multiplets: np.ndarray | slice, g: float) -> Rest:
        members = self._members[multiplets]
        centres = np.cumsum(members) - (members + 1) / 2
        sz = np.arange(members.sum()) - np.repeat(centres, members)
        return Rest(np.repeat(self._energies[multiplets], members), g * sz)

    def _vectors(self, multiplets: np.ndarray) -> np.ndarray:
        """Return all their members as columns, on the product states."""
        columns = []
        for multiplet in multiplets:
            members, vector = self._members[multiplet], np.zeros(self._size)
            vector[abs(2 * self._sz + 1 - members) < 0.5] = self._states[multiplet].amplitudes(0)
            for _ in range(members):
                columns.append(vector / np.sqrt(np.einsum("k,k", vector, vector)))
                vector = self._lowering @ columns[-1]
        return np.stack(columns, axis=1)

    def _corrected(self, multiplets: np.ndarray) -> np.ndarray:
        """Return the members to first order in the anisotropy, with one mean energy for all that each one reaches."""
        vectors, energies = self._vectors(multiplets), np.repeat(self._energies[multiplets], self._members[multiplets])
        reached = self._anisotropy @ vectors
        reached -= vectors @ (vectors.T @ reached)
        weights = np.einsum("ik,ik->k", reached.conj(), reached).real + 1e-300
        gaps = np.einsum("ik,ik->k", reached.conj(), self._hamiltonian @ reached).real / weights - energies
        # This is the angle of a problem of two levels, so it stays small where the gap closes.
        reached *= -np.sign(gaps) / (abs(gaps) / 2 + np.sqrt(gaps**2 / 4 + weights))
        reached += vectors
        return reached

    def space(self, multiplets: np.ndarray, moments: Mapping[int, Any], steps: int) -> LowSpace:
        """Return that of these multiplets, with a Krylov space of so many ``steps``."""
        states, parts = int(self._members[multiplets].sum()), list(map(_phased, [self._hamiltonian, *moments.values()]))
        # Whole multiplets only: half of one would have a moment without a field.
        leading = self._members[self.split(multiplets, _LEADING)[0]].sum()
        width = states + steps * len(parts) * leading
        require_memory(48 * self._size * width, "the low levels of the molecule", "use fewer sites")
        basis = self._corrected(multiplets)
        gram = basis.conj().T @ basis
        overlaps, frame = np.linalg.eigh(gram)
        basis = basis @ (frame / np.sqrt(overlaps) @ frame.conj().T)  # the nearest orthonormal one keeps their order
        reached = np.hstack([matrix @ basis[:, :leading] for _, matrix in parts])
        for _ in range(steps):
            reached = _complement(reached, basis)
            basis, reached = np.hstack([basis, reached]), self._hamiltonian @ reached
        back = basis.conj().T
        energy, *components = (phase * (back @ (matrix @ basis)) for phase, matrix in parts)
        return LowSpace(energy, dict(zip(moments, components)), abs(gram.diagonal() - 1))


def _phased(matrix: Any) -> tuple[complex, Any]:
    """Take the factor i out of the moment along y: real products take a quarter of the time."""
    if not matrix.imag.count_nonzero():
        return 1, matrix.real
    return (1, matrix) if matrix.real.count_nonzero() else (1j, matrix.imag)


def _complement(vectors: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Return orthonormal columns for what the vectors add to an orthonormal basis."""
    vectors = vectors / (np.linalg.norm(vectors, axis=0) + 1e-300)
    for _ in range(2):  # the second pass removes the rounding that the first has magnified
        vectors = vectors - basis @ (basis.conj().T @ vectors)
        weights, frame = np.linalg.eigh(vectors.conj().T @ vectors)
        is_new = weights > _DEPENDENT
        vectors = vectors @ (frame[:, is_new] / np.sqrt(weights[is_new]))
    return vectors
