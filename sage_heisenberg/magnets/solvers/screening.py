"""A first look at all the bases that share a table, in single precision and in the same passes over it.

It gives each basis a few rough levels, and a recurrence from which a floor can be proved. The rough levels only decide
what is solved first, and how far the recurrences run.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf

import numpy as np

from ...kernels.lanczos import lies_above, weighty_ritz_values
from ...kernels.lanes import MOST_LANES, Lanes
from ...runtime.progress import track
from ..bases.interface import Basis
from . import costs

_ROUNDING = 4e-6  # in the unit of energy, as all below: how far single precision may move a level
_ROUGH = 2e-4  # the residual at which a level that may win is left to the solver
_STEPS_PER_LOOK = 8

Estimates = list[tuple[float, Basis]]


class _Recurrence:
    def __init__(self, basis: Basis) -> None:
        self.basis, self.has_converged = basis, False
        self.alphas: list[float] = []
        self.betas: list[float] = []
        self.levels = np.zeros(0)

    def look(self, count: int) -> None:
        self.levels, residual = weighty_ritz_values(self.alphas, self.betas, count, self.basis.length)
        self.has_converged |= residual < _ROUGH  # it rises again whenever rounding makes a copy

    def lies_above(self, ceiling: float) -> bool:
        return lies_above(self.alphas, self.betas, ceiling + _ROUNDING, self.basis.length)

    def may_win(self, ceiling: float) -> bool:
        return not len(self.levels) or self.levels[0] <= ceiling + 2 * _ROUNDING

    def has_lost(self, ceiling: float) -> bool:
        return not self.may_win(ceiling) and self.lies_above(ceiling + _ROUNDING / 2)


class Screen:
    """``cutoff`` says where the wanted levels would end, given rough ones. No basis holds more than ``count``."""

    def __init__(self, bases: Sequence[Basis], count: int, cutoff: Callable[[Estimates], float], steps: int) -> None:
        self._unit, self._count, self._cutoff = bases[0].model.unit, min(count, 8), cutoff
        self._recurrences: dict[Basis, _Recurrence] = {}
        for batch in _batches(bases):
            self._run(batch, steps)
        self._last = cutoff(self._estimates())

    def _estimates(self) -> Estimates:
        return [
            (self._unit * level, basis) for basis, run in self._recurrences.items() for level in run.levels.tolist()
        ]

    def _run(self, batch: list[Basis], steps: int) -> None:
        runs, leader = [self._recurrences.setdefault(basis, _Recurrence(basis)) for basis in batch], batch[0]
        operator = leader.side_by_side(_filled(batch))
        lanes, active = Lanes(operator, operator.random_vector()), list(range(len(runs)))
        for step in track(range(1, steps + 1), "screening"):
            alphas, betas = lanes.step()
            for lane in list(active):
                if betas[lane]:
                    runs[lane].alphas.append(alphas[lane])
                    runs[lane].betas.append(betas[lane])
                else:
                    active.remove(lane)
            if step % _STEPS_PER_LOOK == 0:
                for lane in active:
                    runs[lane].look(self._count)
                ceiling = self._cutoff(self._estimates()) / self._unit
                active = [lane for lane in active if not runs[lane].has_lost(ceiling)]
                # A leader runs on with the rest: if it is overtaken, it needs a floor too.
                if all(runs[lane].may_win(ceiling) and runs[lane].has_converged for lane in active):
                    return
            if not active:
                return
            if len(_filled(active)) < len(_filled(runs)):
                runs = [runs[lane] for lane in active]
                lanes.keep(leader.side_by_side(_filled([run.basis for run in runs])), _filled(active))
                active = list(range(len(runs)))

    def _first(self, basis: Basis) -> float:
        return self._unit * min(self._recurrences[basis].levels, default=inf) if basis in self._recurrences else inf

    def waves(self, bases: list[Basis]) -> list[list[Basis]]:
        """Return the bases that seem to hold wanted levels, and then the others; the lowest first in each."""
        ordered = sorted(bases, key=self._first)
        promising = [basis for basis in ordered if self._first(basis) <= self._last + self._unit * _ROUNDING]
        return [promising, ordered[len(promising) :]]

    def seems_last(self, basis: Basis) -> bool:
        """Return whether no level of the basis but the first seems to be wanted."""
        return self._first(basis) >= self._last

    def lies_above(self, basis: Basis, ceiling: float) -> bool:
        """Return whether the basis is shown to have no level, of any shape, up to the ceiling."""
        return basis in self._recurrences and self._recurrences[basis].lies_above(ceiling / self._unit)


def _filled(members: list) -> list:
    """Repeat the last until their number is a power of 2."""
    return members + members[-1:] * ((1 << (len(members) - 1).bit_length()) - len(members))


def _batches(bases: Sequence[Basis]) -> Iterator[list[Basis]]:
    """The widest leads each batch. The narrowest batch comes first, as it sets a ceiling cheaply."""
    pending, batches = sorted(bases, key=lambda basis: -basis.width), []
    while pending:
        lanes = costs.screening_lanes(pending[0], MOST_LANES)
        if lanes == 1:
            pending.pop(0)
            continue
        batches.append(pending[:lanes])
        del pending[:lanes]
    return reversed(batches)
