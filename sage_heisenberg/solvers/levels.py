"""Finding and labelling the levels of one shape."""

from typing import Any, NamedTuple

import numpy as np

from ..bases import exact_sectors
from ..bases.coupled import WALKED_ORDER, ModelBlock
from ..bases.cuts import CharacterCut
from ..fourier.seminormal import require_block
from ..groups.characters import Character, complex_values, irreducible_characters
from ..groups.conjugacy import conjugacy_classes
from ..groups.finite_groups import reflection, translation
from ..kernels.combinatorics.permutations import powers_of
from ..kernels.combinatorics.shapes import Shape
from .eigenpairs import SectorSolver
from .sketches import require_sketches, sketched_energies

# Both are relative to the unit of energy.
DEGENERATE = 1e-8  # an iterative solve keeps the vectors of levels apart that differ by more
_SPLIT = 2e-11  # its copies of one level differ by less


class Found(NamedTuple):
    energy: Any
    shape: Shape
    irrep: Character


class Request(NamedTuple):
    momentum: int | None = None
    lowest: int | None = None
    exact: bool = False


def momenta_of(irrep: Character) -> tuple[int, ...] | None:
    """Return the momenta in an irreducible, or ``None`` if its group lacks the translation."""
    degree = irrep._group.degree
    if translation(degree) not in irrep._group:
        return None
    traces = complex_values(irrep._powers)[[irrep._classes.position(p) for p in powers_of(translation(degree))]]
    return tuple(np.flatnonzero(np.fft.fft(traces).real > degree / 2).tolist())


def parity_of(irrep: Character) -> int | None:
    """Return the eigenvalue of the reflection, if it has only one."""
    mirror = reflection(irrep._group.degree)
    if mirror not in irrep._group:
        return None
    return next((sign for sign in (1, -1) if irrep._value(mirror) == sign * irrep.degree()), None)


def _characters(block: ModelBlock, request: Request) -> list[Character]:
    return [
        chi
        for chi in irreducible_characters(block.bonds.group)
        if chi._multiplicity(block.shape) and (request.momentum is None or request.momentum in (momenta_of(chi) or ()))
    ]


def _is_sketched(block: ModelBlock, characters: list[Character]) -> bool:
    return bool(characters) and 1 < block.bonds.group.order <= WALKED_ORDER


def _are_few(block: ModelBlock, request: Request) -> bool:
    """Return whether an iterative solve is cheaper than all levels, which a long ring's group makes cheap."""
    if request.lowest is None or request.exact:
        return False
    order = block.bonds.group.order
    return block.size > 2000 + 60 * request.lowest + (30 * order if order <= 500 else 0)


def require_levels(block: ModelBlock, request: Request) -> None:
    solver = SectorSolver(block)
    solver.require_iterative(1)  # before the symmetry group of a hopeless model is looked for
    if request.lowest == 1:
        solver.require_eigenvector()
    elif request.lowest and _are_few(block, request):
        solver.require_iterative(2 * request.lowest + 1)
    if request.exact:
        require_block(block.shape)
    if request.lowest is not None or request.exact:
        return
    if _is_sketched(block, characters := _characters(block, request)):
        require_sketches(block, characters)
    else:
        for chi in characters:
            SectorSolver(block, CharacterCut(chi)).require_dense()


def levels_of(block: ModelBlock, request: Request) -> list[Found]:
    characters, few = _characters(block, request), _are_few(block, request)
    if few and request.momentum is None and request.lowest:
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
        degree, cut = int(chi.degree()), CharacterCut(chi)
        if chi in sketched:
            energies = sketched[chi].tolist()
        elif request.exact:
            matrix = exact_sectors.exact_matrix(block.bonds, block.shape, cut)
            energies = exact_sectors.real_roots(exact_sectors.characteristic_polynomial(block.bonds, matrix))[::degree]
        else:
            count = block.size if request.lowest is None else degree * (request.lowest - 1) + 1
            energies = [energy for energy, _ in SectorSolver(block, cut).lowest(count)[::degree]]
        found += [Found(energy, block.shape, chi) for energy in energies[: request.lowest]]
    return found


def _single_lowest_level(block: ModelBlock, characters: list[Character]) -> list[Found]:
    """Label the lowest state from its one vector, if the group only changes its sign; else return nothing."""
    ((energy, make_vector),) = SectorSolver(block).lowest(1)
    generators, vector = block.bonds.group.generators, make_vector()
    overlaps = [vector @ (block.operator([(g, 1.0)]) @ vector) for g in generators]
    return [
        Found(energy, block.shape, chi)
        for chi in characters
        if chi.degree() == 1 and all(abs(complex(chi._value(g)) - x) < 1e-6 for g, x in zip(generators, overlaps))
    ]


def _lowest_levels(block: ModelBlock, characters: list[Character], lowest: int) -> list[Found]:
    """Solve in the whole shape, and read each eigenspace's irreducibles from its character.

    Return nothing if different levels lie so close that their vectors mix.
    """
    classes = conjugacy_classes(block.bonds.group)
    count = 2 * lowest + 1
    while True:
        pairs = SectorSolver(block).lowest(count)
        energies = np.array([energy for energy, _ in pairs])
        # The last eigenspace may be cut short, unless there are no more states.
        ends = (np.flatnonzero(np.diff(energies) > DEGENERATE * block.unit) + 1).tolist()
        ends += [len(pairs)] * (len(pairs) == block.size)
        if any(np.ptp(space) > _SPLIT * block.unit for space in np.split(energies, ends) if len(space)):
            return []
        vectors = [vector() for _, vector in pairs[: max(ends, default=0)]]
        operators = (block.operator([(p, 1.0)]) for p in classes.representatives)
        traces = np.array([[vector @ (operator @ vector) for vector in vectors] for operator in operators])
        found = []
        for start, stop in zip([0, *ends], ends):
            weighted = traces[:, start:stop].sum(axis=1) * np.array(classes.sizes, float) / block.bonds.group.order
            for chi in characters:
                copies = round((complex_values(chi._powers) @ weighted).real)
                found += [Found(float(energies[start]), block.shape, chi)] * copies
        if len(found) >= lowest or len(pairs) == block.size:
            return found
        count *= 2
