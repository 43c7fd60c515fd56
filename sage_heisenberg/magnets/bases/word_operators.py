"""The weights of a model's words, and its operators as moves on them."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from ...kernels.combinatorics.permutation_rows import Images
from ...kernels.combinatorics.shapes import Shape
from ...kernels.coupled.recoupling import bond_matrix, lowering_matrix
from ...kernels.orbits.moves import Moves
from ...kernels.orbits.orbits import Orbits
from ...kernels.orbits.words import Weight
from ...runtime.limits import require_memory
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import Sites, lowerings


def weight_of(sites: Sites, shape: Shape, steps: int = 0) -> Weight:
    """Return the highest weight of a shape; with two rows, the one so many steps below it."""
    return Weight(sites.spins, lowerings(shape) + steps) if len(shape) <= 2 else Weight.of_counts(shape)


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


@lru_cache(maxsize=256)
def _bond_power(first: int, second: int, power: int) -> np.ndarray:
    matrix = np.linalg.matrix_power(bond_matrix(first, second), power)
    return np.where(abs(matrix) > 1e-12, matrix, 0).reshape((first + 1, second + 1) * 2)


def energy_moves(model: Hamiltonian, weight: Weight, unit: float = 1) -> Moves:
    """Return a Hamiltonian, divided by ``unit``."""
    if not model.sites.higher_spins:
        return permutation_moves(weight, model.floating_terms(unit))
    spins = model.sites.spins
    matrices: dict[tuple[int, int], np.ndarray] = {}
    for power, (i, j), value in model.terms:
        matrices[i, j] = matrices.get((i, j), 0) + float(value) / unit * _bond_power(spins[i], spins[j], power)
    moves = Moves(_base(weight))
    for (i, j), matrix in matrices.items():
        moves.add_pair(i, j, matrix)
    return moves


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
