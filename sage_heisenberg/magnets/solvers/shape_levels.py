"""Finding and labelling the levels of one whole shape, on coupled spins."""

from typing import NamedTuple

import numpy as np

from ...groups.characters import Character, irreducible_characters
from ...groups.conjugacy import conjugacy_classes
from ..bases.coupled_basis import CoupledBasis
from ..bases.coupled_blocks import WALKED_ORDER, CoupledBlock
from ..bases.cuts import CharacterCut
from ..bases.exact_sectors import ExactSector, require_exact
from . import costs
from .dense import require_dense
from .eigenpairs import lowest, require_eigenvector, require_iterative
from .sketches import require_sketches, sketched_energies
from .solutions import DEGENERATE, Found

_SPLIT = 2e-11  # in the unit of energy; an iterative solve's copies of one level differ by less


class Request(NamedTuple):
    labels: list[str] | None = None  # of the wanted irreducibles, if not all are
    lowest: int | None = None
    exact: bool = False


def _characters(block: CoupledBlock, request: Request) -> list[Character]:
    wanted = (
        c for c in irreducible_characters(block.model.group) if request.labels is None or c.label() in request.labels
    )
    return [chi for chi in wanted if block.model.sites.multiplicity(chi, block.shape)]


def _is_sketched(block: CoupledBlock, characters: list[Character]) -> bool:
    return bool(characters) and block.model.is_real and 1 < block.model.group.order <= WALKED_ORDER


def _are_few(block: CoupledBlock, request: Request) -> bool:
    if request.lowest is None or request.exact:
        return False
    return not costs.is_sketch_cheaper(block.size, block.model.group.order, request.lowest)


def require_levels(block: CoupledBlock, request: Request) -> None:
    whole = CoupledBasis(block)
    require_iterative(whole, 1)
    if request.lowest == 1:
        require_eigenvector(whole)
    elif request.lowest and _are_few(block, request):
        require_iterative(whole, 2 * request.lowest + 1)
    if request.exact:
        require_exact(block.model, block.shape)
    if request.lowest is not None or request.exact:
        return
    characters = _characters(block, request)
    if _is_sketched(block, characters):
        require_sketches(block, characters)
    else:
        for chi in characters:
            require_dense(CoupledBasis(block, CharacterCut(chi)))


def levels_of(block: CoupledBlock, request: Request) -> list[Found]:
    characters, few = _characters(block, request), _are_few(block, request)
    if few and request.labels is None and request.lowest:
        if request.lowest == 1 and (found := _single_lowest_level(block, characters)):
            return found
        if found := _lowest_levels(block, characters, request.lowest):
            return found
    sketched = {}
    if not few and not request.exact and _is_sketched(block, characters):
        require_sketches(block, characters)
        sketched = sketched_energies(block, characters)
    found = []
    for chi in characters:
        degree = int(chi.degree())
        if chi in sketched:
            energies = sketched[chi].tolist()
        elif request.exact:
            energies = ExactSector(block.model, block.shape, CharacterCut(chi)).energies()[::degree]
        else:
            count = block.size if request.lowest is None else degree * (request.lowest - 1) + 1
            energies = [pair.energy for pair in lowest(CoupledBasis(block, CharacterCut(chi)), count).pairs[::degree]]
        found += [Found(energy, block.shape, chi) for energy in energies[: request.lowest]]
    return found


def _single_lowest_level(block: CoupledBlock, characters: list[Character]) -> list[Found]:
    """Label the lowest state from its one vector, if the group only changes its phase; else return nothing."""
    ((energy, make_vector),) = lowest(CoupledBasis(block), 1).pairs
    generators, vector = block.model.group.generators, make_vector()
    overlaps = [np.vdot(vector, block.operator([(g, 1.0)]) @ vector) for g in generators]
    return [
        Found(energy, block.shape, chi)
        for chi in characters
        if chi.degree() == 1 and all(abs(complex(chi._value(g)) - x) < 1e-6 for g, x in zip(generators, overlaps))
    ]


def _lowest_levels(block: CoupledBlock, characters: list[Character], wanted: int) -> list[Found]:
    """Solve in the whole shape, and read each eigenspace's irreducibles from its character.

    Return nothing if different levels lie so close that their vectors mix.
    """
    group, unit = block.model.group, block.model.unit
    classes, count = conjugacy_classes(group), 2 * wanted + 1
    while True:
        pairs = lowest(CoupledBasis(block), count).pairs
        energies = np.array([pair.energy for pair in pairs])
        # The last eigenspace may be cut short, unless there are no more states.
        ends = (np.flatnonzero(np.diff(energies) > DEGENERATE * unit) + 1).tolist()
        ends += [len(pairs)] * (len(pairs) == block.size)
        if any(np.ptp(space) > _SPLIT * unit for space in np.split(energies, ends) if len(space)):
            return []
        vectors = [pair.vector() for pair in pairs[: max(ends, default=0)]]
        operators = (block.operator([(p, 1.0)]) for p in classes.representatives)
        traces = np.array([[np.vdot(vector, operator @ vector) for vector in vectors] for operator in operators])
        found = []
        for start, stop in zip([0, *ends], ends):
            weighted = traces[:, start:stop].sum(axis=1) * np.array(classes.sizes, float) / group.order
            for chi in characters:
                copies = round(np.vdot(chi._complex_values, weighted).real)
                found += [Found(float(energies[start]), block.shape, chi)] * copies
        if len(found) >= wanted or len(pairs) == block.size:
            return found
        count *= 2
