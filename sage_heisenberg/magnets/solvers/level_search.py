"""Working through the shapes that can hold the levels that are asked for."""

from concurrent.futures import Executor
from typing import Any

from ...exact import fields
from ...exact.number_encoding import decode_scalars, encode_scalars
from ...groups.characters import read_character
from ...kernels.combinatorics.shapes import Shape
from ...runtime.progress import track
from ...runtime.tasks import Folder, checkpointed, run_parts
from ..bases.coupled_basis import CoupledBasis
from ..bases.coupled_blocks import CoupledBlock
from ..bases.exact_sectors import sorting_key
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.hamiltonian_encoding import encode_hamiltonian, shared_hamiltonian
from .choice import labels_by_orbits
from .eigenpairs import lowest
from .irreducibles import Irreducibles
from .shape_levels import Request, levels_of, require_levels
from .solutions import DEGENERATE, Found


def find_levels(
    model: Hamiltonian,
    shapes: list[Shape],
    request: Request,
    algorithm: str = "auto",
    executor: Executor | None = None,
    checkpoint: Folder | None = None,
) -> list[Found]:
    model.require_numbers()
    if request.exact and algorithm == "orbits":
        raise ValueError("the orbit basis works in floating point; for exact energies, leave out algorithm=")
    largest = max(shapes, key=model.sites.dimension)
    may_use_orbits = algorithm == "orbits" or (request.lowest is not None and not request.exact)
    if may_use_orbits and labels_by_orbits(model, largest, algorithm, request.lowest or 0):
        sectors = Irreducibles(model, request.labels, executor, checkpoint)
        return sectors.every_level(shapes) if request.lowest is None else sectors.lowest_levels(shapes, request.lowest)
    for shape in shapes:
        require_levels(CoupledBlock(model, shape), request)
    if request.lowest is None or request.exact or len(shapes) == 1:
        return _sorted(_solve(model, [(shape, request) for shape in shapes], executor, checkpoint))[: request.lowest]
    return _lowest_of_shapes(model, shapes, request, request.lowest, executor, checkpoint)


def _lowest_of_shapes(
    model: Hamiltonian,
    shapes: list[Shape],
    request: Request,
    count: int,
    executor: Executor | None,
    checkpoint: Folder | None,
) -> list[Found]:
    # A shape's lowest energy costs far less than its labelled levels, and rules most shapes out.
    data = encode_hamiltonian(model)
    jobs = [[data, list(shape)] for shape in shapes]
    floors = sorted(zip(run_parts(_floor_part, jobs, "lowest energies", executor, checkpoint), shapes))
    tasks = [(shape, request) for _, shape in floors]
    if request.labels is None:  # each shape before it then has a level that is no higher
        tasks = [(shape, request._replace(lowest=count - k)) for k, (shape, _) in enumerate(tasks[:count])]
    found: list[Found] = []
    at_once = 1 if executor is None else len(tasks)
    for start in range(0, len(tasks), at_once):
        if len(found) == count and floors[start][0] > found[-1].energy + DEGENERATE * model.unit:
            break
        found = _sorted(found + _solve(model, tasks[start : start + at_once], executor, checkpoint))[:count]
    return found


def _sorted(levels: list[Found]) -> list[Found]:
    return sorted(levels, key=lambda level: sorting_key(level.energy))


def _solve(
    model: Hamiltonian, tasks: list[tuple[Shape, Request]], executor: Executor | None, checkpoint: Folder | None
) -> list[Found]:
    if executor is None and checkpoint is None:
        return [level for s, request in track(tasks, "shapes") for level in levels_of(CoupledBlock(model, s), request)]
    data = encode_hamiltonian(model)
    jobs = [[data, list(shape), list(request)] for shape, request in tasks]
    results = run_parts(_levels_part, jobs, "shapes", executor, checkpoint)
    return [
        Found(energy, shape, read_character(label, model.group))
        for (shape, request), (labels, energies) in zip(tasks, results)
        for label, energy in zip(labels, decode_scalars(fields.AA, energies) if request.exact else energies)
    ]


@checkpointed("solvers.level_search._floor_part")
def _floor_part(job: Any) -> Any:
    return lowest(CoupledBasis(CoupledBlock(shared_hamiltonian(job[0]), tuple(job[1]))), 1).pairs[0].energy


@checkpointed("solvers.level_search._levels_part")
def _levels_part(job: Any) -> Any:
    request = Request(*job[2])
    found = levels_of(CoupledBlock(shared_hamiltonian(job[0]), tuple(job[1])), request)
    energies = [level.energy for level in found]
    return [
        [level.irrep.label() for level in found],
        encode_scalars(fields.AA, energies) if request.exact else energies,
    ]
