"""Which shapes can hold the levels that are asked for, and working through them."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ..bases.coupled import ModelBlock
from ..bases.exact_sectors import sorting_key
from ..exact import fields
from ..exact.encoding import decode_scalars, encode_scalars
from ..groups.characters import read_character
from ..hamiltonians.bonds import Bonds, decode_bonds
from ..kernels.combinatorics.shapes import Shape, shapes_of
from ..runtime.progress import track
from ..runtime.tasks import Folder, run_parts
from .eigenpairs import SectorSolver
from .levels import DEGENERATE, Found, Request, levels_of, require_levels


def candidate_shapes(bonds: Bonds, lowest: int | None) -> list[Shape]:
    """List the shapes that hold the ``lowest`` levels, but refuse at the first that is too large."""
    degree, ground = bonds.degree, bonds.proven_ground_shape()
    shapes: Iterable[Shape] = shapes_of(degree, bonds.letters)  # there can be millions
    if ground is not None and lowest == 1:
        shapes = [ground]
    elif ground == (degree,) and lowest == 2 and min(degree, bonds.letters) > 1:
        # A ferromagnet's gap is that of one magnon: Caputo, Liggett and Richthammer, J. AMS 23 (2010).
        shapes = [ground, (degree - 1, 1)]
    elif ground is not None and lowest is not None and bonds.letters == 2:
        # Lieb and Mattis: from the ground state's spin upwards, the lowest level rises.
        shapes = (shape for shape in shapes if shape[0] < ground[0] + lowest)
    candidates = []
    for shape in shapes:
        SectorSolver(ModelBlock(bonds, shape)).require_iterative(1)
        candidates.append(shape)
    return candidates


def find_levels(
    bonds: Bonds, shapes: list[Shape], request: Request, executor: Executor | None, checkpoint: Folder | None
) -> list[Found]:
    for shape in shapes:
        require_levels(ModelBlock(bonds, shape), request)
    lowest = request.lowest
    if lowest is None or request.exact or len(shapes) == 1:
        return _sorted(_solve(bonds, [(shape, request) for shape in shapes], executor, checkpoint))[:lowest]
    # A shape's lowest energy costs far less than its labelled levels, and rules most shapes out.
    model = bonds.encoded()
    jobs = [[model, list(shape)] for shape in shapes]
    floors = sorted(zip(run_parts(_floor_part, jobs, "lowest energies", executor, checkpoint), shapes))
    tasks = [(shape, request) for _, shape in floors]
    if request.momentum is None:  # each shape before it then has a level that is no higher
        tasks = [(shape, request._replace(lowest=lowest - k)) for k, (shape, _) in enumerate(tasks[:lowest])]
    found: list[Found] = []
    margin, at_once = DEGENERATE * ModelBlock(bonds, shapes[0]).unit, 1 if executor is None else len(tasks)
    for start in range(0, len(tasks), at_once):
        if len(found) == lowest and floors[start][0] > found[-1].energy + margin:
            break
        found = _sorted(found + _solve(bonds, tasks[start : start + at_once], executor, checkpoint))[:lowest]
    return found


def _sorted(levels: list[Found]) -> list[Found]:
    return sorted(levels, key=lambda level: sorting_key(level.energy))


def _solve(
    bonds: Bonds, tasks: list[tuple[Shape, Request]], executor: Executor | None, checkpoint: Folder | None
) -> list[Found]:
    if executor is None and checkpoint is None:
        return [level for s, request in track(tasks, "shapes") for level in levels_of(ModelBlock(bonds, s), request)]
    model = bonds.encoded()
    jobs = [[model, list(shape), list(request)] for shape, request in tasks]
    results = run_parts(_levels_part, jobs, "shapes", executor, checkpoint)
    return [
        Found(energy, shape, read_character(label, bonds.group))
        for (shape, request), (labels, energies) in zip(tasks, results)
        for label, energy in zip(labels, decode_scalars(fields.AA, energies) if request.exact else energies)
    ]


def _floor_part(job: Any) -> Any:
    return SectorSolver(ModelBlock(decode_bonds(job[0]), tuple(job[1]))).lowest(1)[0][0]


def _levels_part(job: Any) -> Any:
    bonds, shape, request = decode_bonds(job[0]), tuple(job[1]), Request(*job[2])
    found = levels_of(ModelBlock(bonds, shape), request)
    energies = [level.energy for level in found]
    return [
        [level.irrep.label() for level in found],
        encode_scalars(fields.AA, energies) if request.exact else energies,
    ]
