"""The lowest states of many bases together. A basis is dropped as soon as it cannot hold one of them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from math import inf
from typing import NamedTuple

from ...kernels.combinatorics.shapes import Shape
from ...runtime.progress import track
from ..bases.interface import State
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.theorems import candidate_shapes
from .choice import Part, require_plausible, sector_parts
from .eigenpairs import lowest, require_iterative
from .solutions import DEGENERATE, Accuracy, Eigenpair, Solved


class Task(NamedTuple):
    part: Part
    levels: int
    ceiling: float = inf


class Eigen(NamedTuple):
    energy: float
    shape: Shape
    state: Callable[[], State]


Runner = Callable[[Sequence[Task]], list[Solved]]


def run_here(accuracy: Accuracy, tasks: Sequence[Task], lift: bool = True) -> list[Solved]:
    return [lowest(task.part.basis, task.levels, accuracy, task.ceiling, lift) for task in tasks]


class Search:
    """Finds the lowest ``count`` results, where an eigenvalue of a part counts as ``weight(part)`` of them."""

    def __init__(
        self, count: float, weight: Callable[[Part], int], run: Runner, at_once: bool = False, ceiling: float = inf
    ) -> None:
        self._count, self._weight, self._run, self._at_once, self._ceiling = count, weight, run, at_once, ceiling
        self._solved: dict[Part, Solved] = {}

    def found(self) -> list[tuple[Part, Eigenpair]]:
        pairs = [(part, pair) for part, solved in self._solved.items() for pair in solved.pairs]
        return sorted(pairs, key=lambda item: item[1].energy)

    def _current_ceiling(self) -> float:
        total = 0
        for part, pair in self.found():
            total += self._weight(part)
            if total >= self._count:
                return min(self._ceiling, pair.energy + DEGENERATE * part.basis.model.unit)
        return self._ceiling

    def _is_excluded(self, part: Part, ceiling: float) -> bool:
        """Return whether an earlier basis held this part's states, and had nothing below the ceiling."""
        return any(
            solved.floor >= ceiling and earlier.irrep == part.irrep and earlier.basis.bounds(part.basis.shape)
            for earlier, solved in self._solved.items()
        )

    def _solve(self, parts: list[Part], levels: Callable[[Part], int]) -> None:
        ceiling = self._current_ceiling()
        parts = [part for part in parts if levels(part) and not self._is_excluded(part, ceiling)]
        for part in parts:
            require_iterative(part.basis, 1)  # before hours go into the others
        for batch in [parts] if self._at_once else track([[part] for part in parts], "sectors"):
            ceiling = self._current_ceiling()
            tasks = [Task(part, levels(part), ceiling) for part in batch]
            tasks = [task for task in tasks if task.levels]
            self._solved.update(zip((task.part for task in tasks), self._run(tasks)))

    def _further_levels(self, part: Part) -> int:
        """Return how many levels of a part can be among the lowest, if more than its first can."""
        first = self._solved[part].pairs[0].energy
        before = sum(self._weight(other) for other, pair in self.found() if pair.energy < first)
        room = min(self._count - before, part.basis.size * self._weight(part))
        levels = -(-int(room) // self._weight(part))
        return levels if levels > 1 else 0

    def through(self, parts_by_shape: Iterable[list[Part]]) -> list[tuple[Part, Eigenpair]]:
        """Take the shapes from the lowest spin up. One level of each part comes first, to lower the ceiling."""
        for parts in parts_by_shape:
            self._solve(parts, lambda part: 1)
        self._solve([part for part, _ in self.found()], self._further_levels)
        return self.found()


class _GroundSearch(Search):
    """A search through all shapes for one state. It need not look behind a higher shape, which it will reach."""

    def __init__(self, accuracy: Accuracy) -> None:
        super().__init__(1, _copies, partial(run_here, accuracy, lift=False))

    def _current_ceiling(self) -> float:
        floors = (solved.floor + DEGENERATE * part.basis.model.unit for part, solved in self._solved.items())
        return min((floor for floor in floors if floor > -inf), default=inf)


def _eigens(found: Iterable[tuple[Part, Eigenpair]], count: float) -> list[Eigen]:
    eigens: list[Eigen] = []
    for part, pair in found:
        states = cache(partial(lambda basis, vector: basis.states(vector()), part.basis, pair.vector))
        for copy in range(int(min(part.basis.copies, count - len(eigens)))):
            eigens.append(Eigen(pair.energy, part.basis.shape, partial(lambda s, k: s()[k], states, copy)))
    return eigens


def _copies(part: Part) -> int:
    return part.basis.copies


def lowest_states(parts: list[Part], count: int, accuracy: Accuracy) -> list[Eigen]:
    if len(parts) == 1:
        (part,) = parts
        return _eigens(((part, p) for p in lowest(part.basis, -(-count // _copies(part)), accuracy).pairs), count)
    return _eigens(Search(count, _copies, partial(run_here, accuracy)).through([parts]), count)


def plausible_shapes(model: Hamiltonian, lowest_levels: int | None) -> list[Shape]:
    """List the shapes that can hold so many lowest levels, but refuse at the first that is far too large."""
    model.require_numbers()
    shapes = []
    for shape in candidate_shapes(model, lowest_levels):
        require_plausible(model, shape)
        shapes.append(shape)
    return shapes


def ground_states(model: Hamiltonian, algorithm: str, accuracy: Accuracy, ceiling: float = inf) -> list[Eigen]:
    """Return one lowest state, or all states up to a ``ceiling`` if that is given."""
    count = 1 if ceiling == inf else inf
    shapes = sorted(plausible_shapes(model, 1 if count == 1 else None))
    levels = 1 if count == 1 else 2
    # The largest shape decides. If it is solved on orbits, its bounds spare most of the others.
    largest = sector_parts(model, max(shapes, key=model.sites.dimension), None, algorithm, levels)
    chosen = "young" if largest[0].basis.takes_batches else "orbits"
    parts = (sector_parts(model, shape, None, chosen, levels) for shape in shapes)
    search = (
        _GroundSearch(accuracy) if count == 1 else Search(count, _copies, partial(run_here, accuracy), ceiling=ceiling)
    )
    return _eigens(search.through(parts), count)
