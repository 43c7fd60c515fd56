"""Labelled levels, found irreducible by irreducible. Each such sector is one part for workers and checkpoints."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import lru_cache, partial
from math import ceil, inf
from typing import Any

import numpy as np

from ...groups.characters import Character, irreducible_characters, read_character
from ...groups.listed_groups import LARGEST_ORDER
from ...kernels.combinatorics.shapes import Shape
from ...runtime.tasks import Folder, checkpointed, run_parts
from ..bases.coupled_basis import CoupledBasis
from ..bases.coupled_blocks import CoupledBlock
from ..bases.cuts import CharacterCut
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.hamiltonian_encoding import encode_hamiltonian, shared_hamiltonian
from .choice import Part, huge_group_error, irreducible_basis
from .eigenpairs import lowest, require_iterative
from .searches import Search, Task, run_here
from .solutions import DEGENERATE, Accuracy, Eigenpair, Found, Solved


def _part(model: Hamiltonian, shape: Shape, irrep: Character, by_orbits: bool) -> Part:
    if by_orbits:
        return Part(irreducible_basis(model, shape, irrep), irrep)
    return Part(CoupledBasis(_block(model, shape), CharacterCut(irrep)), irrep)


_block = lru_cache(maxsize=1)(CoupledBlock)


class Irreducibles:
    """The sectors of a model's characters, or of those with some ``labels``."""

    def __init__(
        self, model: Hamiltonian, labels: Sequence[str] | None, executor: Executor | None, checkpoint: Folder | None
    ) -> None:
        self._hamiltonian, self._executor, self._checkpoint = model, executor, checkpoint
        wanted = [chi for chi in irreducible_characters(model.group) if labels is None or chi.label() in labels]
        # A real Hamiltonian has the same energies in conjugate irreducibles.
        self._twins: dict[Character, list[Character]] = {}
        for chi in wanted:
            twin = chi.conjugate() if model.is_real and chi._field.degree() > 1 else chi
            self._twins.setdefault(twin if twin in self._twins else chi, []).append(chi)

    def _parts(self, shape: Shape, by_orbits: bool = True) -> list[Part]:
        present = [chi for chi in self._twins if self._hamiltonian.sites.multiplicity(chi, shape)]
        return [_part(self._hamiltonian, shape, chi, by_orbits) for chi in present]

    def _run(self, tasks: Sequence[Task]) -> list[Solved]:
        for task in tasks:
            require_iterative(task.part.basis, 1)
        # A ceiling is rounded up, so that its last digits do not change the name of a checkpoint.
        step, data = 100 * DEGENERATE * self._hamiltonian.unit, encode_hamiltonian(self._hamiltonian)
        jobs = [
            [
                data,
                list(basis.shape),
                irrep.label(),
                not basis.takes_batches,
                levels,
                None if top == inf else step * ceil(top / step),
            ]
            for (basis, irrep), levels, top in tasks
            if irrep is not None
        ]
        results = run_parts(_sector_part, jobs, "sectors", self._executor, self._checkpoint)
        return [Solved([Eigenpair(energy, _no_vector) for energy in energies], floor) for energies, floor in results]

    def _labelled(self, part: Part, energy: float) -> list[Found]:
        assert part.irrep is not None
        return [Found(energy, part.basis.shape, chi) for chi in self._twins[part.irrep]]

    def _all_of(self, tasks: list[Task]) -> list[Found]:
        pairs = ((task.part, pair) for task, solved in zip(tasks, self._run(tasks)) for pair in solved.pairs)
        return sorted((level for part, pair in pairs for level in self._labelled(part, pair.energy)), key=_energy)

    def every_level(self, shapes: list[Shape]) -> list[Found]:
        return self._all_of([Task(part, part.basis.size) for shape in sorted(shapes) for part in self._parts(shape)])

    def tower(self, shapes: list[Shape], algorithm: str) -> list[Found]:
        """Return the lowest level of each shape and irreducible."""
        listable = self._hamiltonian.group.order <= LARGEST_ORDER
        if algorithm == "orbits" and not listable:
            raise huge_group_error(self._hamiltonian)
        # Without symmetry the orbits are just the words, which are more than the paths.
        by_orbits = algorithm == "orbits" or (algorithm == "auto" and listable and self._hamiltonian.group.order > 1)
        return self._all_of([Task(part, 1) for shape in sorted(shapes) for part in self._parts(shape, by_orbits)])

    def lowest_levels(self, shapes: list[Shape], count: int) -> list[Found]:
        shared = self._executor is not None or self._checkpoint is not None
        run = self._run if shared else partial(run_here, Accuracy())
        search = Search(count, lambda part: len(self._labelled(part, 0)), run, at_once=shared)
        found = search.through(self._candidates(sorted(shapes), count))
        return [level for part, pair in found for level in self._labelled(part, pair.energy)][:count]

    def _candidates(self, shapes: list[Shape], count: int) -> Iterator[list[Part]]:
        for shape in shapes:
            parts = self._parts(shape)
            proven = [part for part in parts if part.basis.has_guess]
            # A theorem names the sector of the shape's lowest level. It goes first, to set a low ceiling.
            yield proven + [part for part in parts if part not in proven and not (proven and count == 1)]


def _energy(level: Found) -> float:
    return level.energy


def _no_vector() -> np.ndarray:
    raise AssertionError("a part returns energies alone")


@checkpointed("solvers.irreducibles._sector_part")
def _sector_part(job: Any) -> Any:
    data, shape, label, by_orbits, levels, ceiling = job
    model = shared_hamiltonian(data)
    irrep = read_character(label, model.group)
    basis = _part(model, tuple(shape), irrep, by_orbits).basis
    repeats = 1 if by_orbits else int(irrep.degree())  # coupled spins hold each partner apart
    solved = lowest(basis, repeats * (levels - 1) + 1, ceiling=inf if ceiling is None else ceiling)
    return [[pair.energy for pair in solved.pairs[::repeats]], max(solved.floor, -2 * model.unit)]
