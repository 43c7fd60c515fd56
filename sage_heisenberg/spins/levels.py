"""Finding and labelling the levels of a model, shape by shape."""

from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from ..exact import fields
from ..exact.encoding import decode_scalars, encode_scalars
from ..groups.characters import Character, complex_values, irreducible_characters, read_character
from ..groups.conjugacy import conjugacy_classes
from ..groups.finite_groups import reflection, translation
from ..kernels.permutations import powers_of
from ..kernels.shapes import Shape
from ..runtime.progress import track
from ..runtime.tasks import Folder, run_parts
from . import exact_sectors
from .blocks import WALKED_ORDER, ModelBlock
from .bonds import Bonds, decode_bonds
from .cuts import CharacterCut
from .sketches import require_sketches, sketched_energies
from .solvers import SectorSolver

_DEGENERATE = 1e-8  # relative to the unit of energy; well above the error of an iterative solve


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


def find_levels(
    bonds: Bonds, shapes: list[Shape], request: Request, executor: Executor | None, checkpoint: Folder | None
) -> list[Found]:
    blocks = [ModelBlock(bonds, shape) for shape in shapes]
    for block in blocks:
        SectorSolver(block).require_iterative(request.lowest + 1 if request.lowest else 1)
    for block in blocks if request.lowest is None and not request.exact else []:
        _require_whole(block, _characters(block, request))
    if executor is None and checkpoint is None:
        found = _find_serially(bonds, shapes, request)
    else:
        jobs = [[bonds.encoded(), list(shape), list(request)] for shape in shapes]
        results = run_parts(_levels_part, jobs, "shapes", executor, checkpoint)
        found = [
            Found(energy, shape, read_character(label, bonds.group))
            for shape, (labels, energies) in zip(shapes, results)
            for label, energy in zip(labels, decode_scalars(fields.AA, energies) if request.exact else energies)
        ]
    return sorted(found, key=lambda level: exact_sectors.sorting_key(level.energy))[: request.lowest]


def _find_serially(bonds: Bonds, shapes: list[Shape], request: Request) -> list[Found]:
    found: list[Found] = []
    for shape in track(shapes[::-1], "shapes"):  # low spins first: they tend to hold the lowest levels
        block = ModelBlock(bonds, shape)
        if request.lowest and not request.exact and len(found) >= request.lowest:
            highest_kept = sorted(level.energy for level in found)[request.lowest - 1]
            if SectorSolver(block).lowest(1)[0][0] > highest_kept + _DEGENERATE * block.unit:
                ground = bonds.proven_ground_shape()
                if bonds.letters == 2 and ground is not None and shape >= ground:
                    break  # Lieb and Mattis: from the ground state's spin upwards, the lowest level rises
                continue
        found = _levels_of(block, request) + found
    return found


def _levels_part(job: Any) -> Any:
    bonds, shape, request = decode_bonds(job[0]), tuple(job[1]), Request(*job[2])
    found = _levels_of(ModelBlock(bonds, shape), request)
    energies = [level.energy for level in found]
    return [
        [level.irrep.label() for level in found],
        encode_scalars(fields.AA, energies) if request.exact else energies,
    ]


def _characters(block: ModelBlock, request: Request) -> list[Character]:
    return [
        chi
        for chi in irreducible_characters(block.bonds.group)
        if chi._multiplicity(block.shape) and (request.momentum is None or request.momentum in (momenta_of(chi) or ()))
    ]


def _is_sketched(block: ModelBlock, characters: list[Character]) -> bool:
    return bool(characters) and 1 < block.bonds.group.order <= WALKED_ORDER


def _require_whole(block: ModelBlock, characters: list[Character]) -> None:
    if _is_sketched(block, characters):
        require_sketches(block, characters)
    else:
        for chi in characters:
            SectorSolver(block, CharacterCut(chi)).require_dense()


def _levels_of(block: ModelBlock, request: Request) -> list[Found]:
    characters = _characters(block, request)
    few = request.lowest is not None and not request.exact and block.size > 2000 + 60 * request.lowest
    if few and request.momentum is None and request.lowest:
        return _lowest_levels(block, characters, request.lowest)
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


def _lowest_levels(block: ModelBlock, characters: list[Character], lowest: int) -> list[Found]:
    """Solve in the whole shape, and read each eigenspace's irreducibles from its character."""
    classes = conjugacy_classes(block.bonds.group)
    count = 2 * lowest + 1
    while True:
        pairs = SectorSolver(block).lowest(count)
        energies = np.array([energy for energy, _ in pairs])
        # The last eigenspace may be cut short, unless there are no more states.
        ends = (np.flatnonzero(np.diff(energies) > _DEGENERATE * block.unit) + 1).tolist()
        ends += [len(pairs)] * (len(pairs) == block.size)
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
