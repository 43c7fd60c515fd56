"""The search for the lowest levels of many bases together. A basis is dropped as soon as it cannot hold one."""

from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from ...runtime.progress import track
from ..bases.interface import Basis
from .jobs import Runner, Task, require_tasks
from .solutions import DEGENERATE, HIGHER, Eigen, Request

Weight = Callable[[Basis, Eigen], int]  # how many of the wanted results a level counts for


class _Explored(NamedTuple):
    levels: list[Eigen]
    reach: float  # below this energy, the basis has no other level


class Search:
    """Answers a ``request`` for all bases together."""

    def __init__(self, runner: Runner, request: Request, weight: Weight) -> None:
        self._runner, self._request, self._weight = runner, request, weight
        self._margin = DEGENERATE * runner.model.unit
        self._cutoff = request.ceiling  # no result lies higher
        self._explored: dict[Basis, _Explored] = {}

    def through(self, groups: Iterable[list[Basis]]) -> list[Eigen]:
        """Return ascending levels that include those asked for. Bases come before those that they bound."""
        for group in groups:
            bases = [basis for basis in group if not self._is_excluded(basis)]
            # One level of each comes first, to lower the ceiling. A label would cost a whole shape far more.
            self._explore(bases, lambda basis: 1, lambda basis: self._request.labelled and basis.irrep is not None)
            promising = [basis for basis in bases if self._explored[basis].levels]
            promising.sort(key=lambda basis: self._explored[basis].levels[0].energy)
            self._explore(promising, self._further_levels, lambda basis: self._request.labelled)
        levels = [level for explored in self._explored.values() for level in explored.levels]
        wanted = (level for level in levels if level.shape != HIGHER and (level.irrep or not self._request.labelled))
        return sorted(wanted, key=lambda level: level.energy)

    def _explore(self, bases: list[Basis], count: Callable[[Basis], int], labelled: Callable[[Basis], bool]) -> None:
        def tasks_for(batch: list[Basis]) -> list[Task]:
            request = self._request._replace(ceiling=min(self._request.ceiling, self._cutoff + self._margin))
            tasks = [Task(basis, request._replace(wanted=count(basis), labelled=labelled(basis))) for basis in batch]
            return [task for task in tasks if task.request.wanted]

        require_tasks([Task(basis, Request()) for basis in bases])
        in_turn = self._runner.executor is None
        for batch in track([[basis] for basis in bases], "sectors") if in_turn else [bases]:
            tasks = tasks_for(batch)
            for (basis, request), levels in zip(tasks, self._runner.run(tasks)):
                own = sum(level.shape != HIGHER for level in levels)
                is_cut_short = len(levels) >= request.wanted or own == basis.size
                self._explored[basis] = _Explored(levels, levels[-1].energy if is_cut_short else request.ceiling)
            self._lower_cutoff()

    def _counted(self) -> list[tuple[float, int]]:
        """Return the energies and weights of distinct levels. Those of higher shapes may recur in a later basis."""
        latest = {basis.irrep: basis for basis in self._explored}
        return sorted(
            (level.energy, self._weight(basis, level))
            for basis, explored in self._explored.items()
            for level in explored.levels
            if level.shape != HIGHER
            or (not self._request.lift and latest[basis.irrep] is basis and level.energy > -inf)
        )

    def _lower_cutoff(self) -> None:
        total = 0
        for energy, weight in self._counted():
            if (total := total + weight) >= self._request.wanted:
                self._cutoff = min(self._cutoff, energy)
                return

    def _is_excluded(self, basis: Basis) -> bool:
        """Return whether an earlier basis held these states too, and showed none of them up to the cutoff."""
        for earlier, (levels, reach) in self._explored.items():
            if basis.irrep is not None and earlier.irrep == basis.irrep and earlier.bounds(basis.shape):
                higher = min((level.energy for level in levels if level.shape == HIGHER), default=inf)
                if reach >= self._cutoff and higher > self._cutoff + self._margin:
                    return True
        return False

    def _further_levels(self, basis: Basis) -> int:
        """Return how many levels of a basis can be among the lowest, or 0 if those are known."""
        first = self._explored[basis].levels[0]
        if first.energy > self._cutoff + self._margin:
            return 0
        before = sum(weight for energy, weight in self._counted() if energy < first.energy - self._margin)
        count = -(-(self._request.wanted - before) // max(self._weight(basis, first), 1))
        lacks_label = self._request.labelled and first.irrep is None
        return count if count > 1 or (lacks_label and count == 1) else 0
