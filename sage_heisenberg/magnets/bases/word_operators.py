"""The weights of a model's words, and its operators as moves on them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...kernels.combinatorics.permutation_rows import Images
from ...kernels.coupled.recoupling import lowering_matrix
from ...kernels.orbits.moves import Moves
from ...kernels.orbits.orbits import Orbits
from ...kernels.orbits.tables import Table
from ...kernels.orbits.words import Weight
from ...runtime.limits import require_memory
from ..hamiltonians.components import steps_down
from ..hamiltonians.hamiltonian import PERMUTATION, Hamiltonian


def all_words(weight: Weight) -> Orbits:
    """Return every word as an orbit of its own, in lexicographic order."""
    require_memory(weight.size() * (len(weight.tops) // 4 + 100), "listing the amplitudes", "use expectation values")
    return Orbits(weight, np.arange(len(weight.tops))[None])


def _base(weight: Weight) -> int:
    return max(weight.tops) + 1


def permutation_moves(weight: Weight, terms: Iterable[tuple[Images, complex]]) -> Moves:
    moves, base = Moves(_base(weight)), _base(weight)
    for images, value in terms:
        moved = [site for site, image in enumerate(images) if site != image]
        if value.imag or len(moved) > 2:
            moves.add_permutation(images, value if value.imag else value.real)
        elif moved:
            exchange = np.eye(base**2).reshape((base,) * 4).swapaxes(2, 3)
            moves.add_pair(moved[0], moved[1], value.real * exchange)
        else:
            moves.constant += value.real
    return moves


def energy_moves(model: Hamiltonian, weight: Weight, unit: float = 1) -> Moves:
    """Return a Hamiltonian, divided by ``unit``, without the entries that leave the weight."""
    if model.is_isotropic and not model.sites.higher_spins:
        return permutation_moves(weight, model.floating_terms(unit))
    moves = permutation_moves(weight, [(p, complex(value) / unit) for p, value in model.of_kind(PERMUTATION)])
    for sites, matrix in model.local_matrices(unit).items():
        if sites:
            moves.add_pair(sites[0], sites[-1], matrix * weight.holds(weight.total + steps_down(matrix)))
        else:
            moves.constant += float(matrix)
    return moves


def sparse_matrix(model: Hamiltonian) -> Any:
    """Return a Hamiltonian on all words, as a matrix of SciPy's."""
    words = all_words(Weight(tuple(size - 1 for size in model.sites.local_dimensions()), 0, modulus=1))
    moves = energy_moves(model, words.weight)
    require_memory(80 * len(words) * len(moves), f"a matrix on all states of {model.degree} sites", "use fewer sites")
    return Table(words, words, moves).to_sparse(np.reshape(moves.amplitudes or [0.0], (-1, 1, 1)))


def site_moves(weight: Weight, matrices: Sequence[np.ndarray]) -> Moves:
    moves = Moves(_base(weight))
    for site, matrix in enumerate(matrices):
        moves.add_site(site, matrix)
    return moves


def spin_moves(weight: Weight, steps: int) -> Moves:
    """Return the total S⁺, S_z or S⁻, which go -1, 0 or 1 steps down. Each site names its amplitudes."""
    if steps:
        return site_moves(
            weight, [lowering_matrix(spin).T if steps < 0 else lowering_matrix(spin) for spin in weight.tops]
        )
    return site_moves(weight, [np.diag(spin / 2 - np.arange(spin + 1)) for spin in weight.tops])


def ladders(weight: Weight) -> list[tuple[Weight, Moves, Moves]]:
    """Return each weight that a raising operator leads to, with that operator and its adjoint."""
    if not weight.counts:
        above = weight._replace(total=weight.total - 1)
        return [(above, spin_moves(weight, -1), spin_moves(weight, 1))] if weight.total else []
    found, letters = [], np.eye(len(weight.counts), dtype=int)
    for low, high in zip(*np.triu_indices(len(letters), 1)):
        above = Weight.of_counts(tuple((weight.counts + letters[low] - letters[high]).tolist()))
        unit = np.outer(letters[low], letters[high])
        found.append((above, *(site_moves(weight, [matrix] * len(weight.tops)) for matrix in (unit, unit.T))))
    return found  # type: ignore[return-value]
