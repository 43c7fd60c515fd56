"""The bases in which a sector can be solved, and the choice between them."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh

from ...groups.characters import Character, irreducible_characters
from ...groups.finite_groups import FiniteGroup
from ...groups.listed_groups import LARGEST_ORDER, ListedGroup, listed, small_subgroup, unitary_matrices
from ...kernels.combinatorics.shapes import Shape
from ...kernels.orbits.orbits import BYTES_PER_ORBIT
from ...runtime.arguments import read_choice
from ...runtime.limits import affordable
from ..bases.coupled_basis import CoupledBasis
from ..bases.coupled_blocks import CoupledBlock
from ..bases.cuts import CharacterCut, Cut
from ..bases.interface import Basis
from ..bases.orbit_basis import OrbitBasis, home_of
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.theorems import marshall_character, obeys_marshall
from . import costs

SMALLER = "ask for a higher spin or fewer sites"


class Part(NamedTuple):
    """A basis, with the irreducible that it holds if it is known."""

    basis: Basis
    irrep: Character | None = None


def read_algorithm(algorithm: Any) -> str:
    return read_choice(algorithm, "algorithm", ("auto", "young", "orbits"))


def require_plausible(model: Hamiltonian, shape: Shape) -> None:
    """Refuse a shape that no symmetry could make small enough, before any is looked for."""
    basis = CoupledBasis(CoupledBlock(model, shape))
    if not affordable(basis.bytes_to_solve(0)):
        fewest_orbits = home_of(model.sites, shape)[0].size() // (2 * LARGEST_ORDER)
        if not affordable(fewest_orbits * int(BYTES_PER_ORBIT)):
            basis.require_solve(0, "a solve in the sector", SMALLER)


def _orbit_group(model: Hamiltonian, cut: Cut | None) -> FiniteGroup | None:
    """Return a group that can be listed and holds the cut's, if there is one."""
    if cut is None or model.group.order <= LARGEST_ORDER:
        return small_subgroup(model.group)
    return cut.group if cut.order <= LARGEST_ORDER else None


def irreducible_basis(model: Hamiltonian, shape: Shape, irrep: Character, cut: Cut | None = None) -> OrbitBasis:
    group, matrices = listed(irrep._group), unitary_matrices(irrep)
    partners = np.eye(matrices.shape[1])
    if cut is not None:
        projector = sum(cut.weight(g) * matrices[group.numbers[g]] for g in listed(cut.group).numbers)
        values, vectors = eigh(projector.real if cut.is_real and np.isrealobj(matrices) else projector)
        partners = vectors[:, values > 0.5]
    return OrbitBasis(model, shape, group, matrices, model.sites.multiplicity(irrep, shape), partners)


def _marshall_basis(model: Hamiltonian, shape: Shape, group: ListedGroup) -> OrbitBasis:
    signs = marshall_character(model, shape, group.elements)
    size = sum(int(sign) * model.sites.trace(shape, g) for sign, g in zip(signs, group.numbers)) // len(signs)
    return OrbitBasis(model, shape, group, signs.reshape(-1, 1, 1), size, np.eye(1))


def _orbit_parts(
    model: Hamiltonian, shape: Shape, cut: Cut | None, lowest_only: bool, group: FiniteGroup
) -> list[Part]:
    if isinstance(cut, CharacterCut) and cut.group == group:
        parts = [Part(irreducible_basis(model, shape, cut.character), cut.character)]
    elif cut is None and lowest_only and obeys_marshall(model, shape):
        parts = [Part(_marshall_basis(model, shape, listed(group)))]  # this needs no character table
    else:
        parts = [Part(irreducible_basis(model, shape, chi, cut), chi) for chi in irreducible_characters(group)]
    return [part for part in parts if part.basis.size and part.basis.copies]


def sector_parts(model: Hamiltonian, shape: Shape, cut: Cut | None, algorithm: str, count: int) -> list[Part]:
    """Return bases that together hold the ``count`` lowest states of a sector."""
    model.require_numbers()
    coupled = CoupledBasis(CoupledBlock(model, shape), cut)
    if algorithm == "young" or not coupled.size:
        return [Part(coupled)]
    require_plausible(model, shape)
    fits, seconds = affordable(coupled.bytes_to_solve(0)), costs.coupled_seconds(coupled)
    if algorithm == "auto" and fits and (seconds < costs.SYMMETRY_SECONDS or costs.is_dense_cheaper(coupled, count)):
        return [Part(coupled)]
    if (group := _orbit_group(model, cut)) is None:
        if algorithm == "orbits":
            raise huge_group_error(model)
        return [Part(coupled)]
    parts = _orbit_parts(model, shape, cut, count == 1, group)
    if algorithm == "orbits" or _are_orbits_better(coupled, seconds, parts):
        return parts
    return [Part(coupled)]


def huge_group_error(model: Hamiltonian) -> ValueError:
    return ValueError(
        f"the orbit basis takes characters of groups up to the order {LARGEST_ORDER}, and the symmetry group has "
        f"the order {model.group.order}; use algorithm='auto', or a character of a subgroup"
    )


def _are_orbits_better(coupled: CoupledBasis, seconds: float, parts: list[Part]) -> bool:
    """Prefer the faster if both fit, and else the smaller."""
    sizes = max((part.basis.bytes_to_solve(0) for part in parts), default=0), coupled.bytes_to_solve(0)
    if not all(map(affordable, sizes)):
        return sizes[0] < sizes[1]
    return costs.orbit_seconds([part.basis for part in parts]) < seconds  # type: ignore[misc]


def labels_by_orbits(model: Hamiltonian, shape: Shape, algorithm: str, levels: int) -> bool:
    """Return whether to find a shape's lowest levels irreducible by irreducible, not in the whole shape."""
    if algorithm != "auto":
        if algorithm == "orbits" and model.group.order > LARGEST_ORDER:
            raise huge_group_error(model)
        return algorithm == "orbits"
    coupled = CoupledBasis(CoupledBlock(model, shape))
    if model.group.order > LARGEST_ORDER or costs.is_sketch_cheaper(coupled.size, model.group.order, levels):
        return False
    # To label levels in the whole shape takes their vectors, and those of their partners.
    seconds = costs.coupled_seconds(coupled) * (2 if levels == 1 else 6 * levels)
    return _are_orbits_better(coupled, seconds, _orbit_parts(model, shape, None, levels == 1, model.group))
