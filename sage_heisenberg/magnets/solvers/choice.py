"""The choice between the bases in which a question can be answered."""

from collections.abc import Iterable
from typing import Any

from ...groups.characters import Character
from ...groups.finite_groups import FiniteGroup
from ...groups.listed_groups import LARGEST_ORDER, small_subgroup
from ...kernels.combinatorics.shapes import Shape
from ...runtime.arguments import read_choice
from ...runtime.limits import affordable
from ..bases.cuts import Cut
from ..bases.factory import coupled_basis, least_orbit_bytes, orbit_bases
from ..bases.interface import Basis
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.theorems import candidate_shapes
from . import costs
from .eigenpairs import require_iterative


def read_algorithm(algorithm: Any) -> str:
    return read_choice(algorithm, "algorithm", ("auto", "young", "orbits"))


def require_plausible(model: Hamiltonian, shape: Shape) -> None:
    """Refuse a shape that no symmetry could make small enough, before any is looked for."""
    whole = coupled_basis(model, shape)
    if not affordable(costs.iterative_bytes(whole)) and not affordable(least_orbit_bytes(model, shape)):
        require_iterative(whole, 1)


def plausible_shapes(model: Hamiltonian, lowest_levels: int | None) -> list[Shape]:
    """List the shapes that can hold so many lowest levels, but refuse at the first that is far too large."""
    model.require_numbers()
    shapes = []
    for shape in candidate_shapes(model, lowest_levels):
        require_plausible(model, shape)
        shapes.append(shape)
    return shapes


def conjugate_twins(model: Hamiltonian, characters: Iterable[Character]) -> dict[Character, list[Character]]:
    """Gather characters under those that need solving: a real H has the same energies in conjugate ones."""
    twins: dict[Character, list[Character]] = {}
    for chi in characters:
        twin = chi.conjugate() if model.is_real and chi._field.degree() > 1 else chi
        twins.setdefault(twin if twin in twins else chi, []).append(chi)
    return twins


def _orbit_group(model: Hamiltonian, cut: Cut | None) -> FiniteGroup | None:
    """Return a group that can be listed and holds the cut's, if there is one."""
    if cut is None or model.group.order <= LARGEST_ORDER:
        return small_subgroup(model.group)
    return cut.group if cut.order <= LARGEST_ORDER else None


def _huge_group_error(model: Hamiltonian) -> ValueError:
    return ValueError(
        f"the orbit basis takes characters of groups up to the order {LARGEST_ORDER}, and the symmetry group has "
        f"the order {model.group.order}; use algorithm='auto', or a character of a subgroup"
    )


def sector_algorithm(model: Hamiltonian, shape: Shape, cut: Cut | None, algorithm: str, count: int) -> str:
    """Return the algorithm, other than "auto", for the ``count`` lowest states of a sector."""
    model.require_numbers()
    coupled = coupled_basis(model, shape, cut)
    if algorithm == "young" or not coupled.size:
        return "young"
    require_plausible(model, shape)
    seconds, memory = cost = costs.solve_cost([coupled], count)
    if algorithm == "auto" and affordable(memory) and seconds < costs.SYMMETRY_SECONDS:
        return "young"
    if _orbit_group(model, cut) is None:
        if algorithm == "orbits":
            raise _huge_group_error(model)
        return "young"
    by_orbits = costs.solve_cost(sector_bases(model, shape, cut, "orbits", count), count)
    return "orbits" if algorithm == "orbits" or costs.is_first_better(by_orbits, cost) else "young"


def sector_bases(model: Hamiltonian, shape: Shape, cut: Cut | None, algorithm: str, count: int) -> list[Basis]:
    """Return bases that together hold the ``count`` lowest states of a sector."""
    if algorithm == "orbits" and (group := _orbit_group(model, cut)) is not None:
        return orbit_bases(model, shape, cut, group, count == 1)
    return [coupled_basis(model, shape, cut)]


def can_label_by_orbits(model: Hamiltonian, algorithm: str) -> bool:
    if algorithm == "orbits" and model.group.order > LARGEST_ORDER:
        raise _huge_group_error(model)
    return algorithm != "young" and model.group.order <= LARGEST_ORDER


def labels_by_orbits(model: Hamiltonian, shape: Shape, algorithm: str, count: int | None) -> bool:
    """Return whether to find a shape's lowest levels irreducible by irreducible, not in the whole shape."""
    if not can_label_by_orbits(model, algorithm) or algorithm == "orbits":
        return algorithm == "orbits"
    whole = coupled_basis(model, shape)
    if count is None or not costs.are_few_levels(whole, count):
        return False
    by_orbits = costs.solve_cost(orbit_bases(model, shape, None, model.group, count == 1), count)
    return costs.is_first_better(by_orbits, costs.labelling_cost(whole, count))
