"""Sites coupled one after another. A basis vector is a path of shapes, or of spins.

Paths are in last-letter order. A ``Stretch`` holds the paths between two levels, and gives the sparse
matrices of gates on its neighbouring sites. Tableaux and spins differ in these tables alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..combinatorics.shapes import Shape, dimension, levels_below
from ..combinatorics.tableaux import skew_tableaux, young_coefficients
from .recoupling import between, couplings, gate

Gate = tuple[int, int]  # the first of two neighbours, and 0 for their exchange or else a power of S·S


class Rows(NamedTuple):
    """A sparse matrix as SciPy stores it. Building one of SciPy's costs more than using a small gate."""

    data: np.ndarray
    indices: np.ndarray
    indptr: np.ndarray


class Stretch(ABC):
    starts: np.ndarray  # for each path: where its completions begin among the whole paths to its end

    @abstractmethod
    def step(self, step: Gate) -> tuple[Rows, "Stretch"]:
        """Return a gate's matrix, and the stretch that numbers its rows: an exchange may move a spin."""


class Chain(ABC):
    degree: int
    end: Any

    @abstractmethod
    def level(self, sites: int) -> dict[Hashable, int]:
        """Return the nodes that paths pass after so many sites, with the number of ways to reach each."""

    @abstractmethod
    def head(self, sites: int, node: Any) -> Stretch:
        """Return the paths up to a node."""

    @abstractmethod
    def tail(self, sites: int, node: Any) -> Stretch:
        """Return the paths from a node on."""

    def exchanged(self, first: int, word: tuple[Gate, ...]) -> "Chain":
        """Return the chain after some gates, whose positions count from the site ``first``."""
        return self


class _Tableaux(Stretch):
    def __init__(self, shape: Shape, inner: Shape = ()) -> None:
        self._table, self._degree = skew_tableaux(shape, inner), sum(shape)
        self.starts = self._table.starts

    def step(self, step: Gate) -> tuple[Rows, Stretch]:
        diagonal, exchange = young_coefficients(self._degree, 0)
        axial, partner = self._table.axial[step[0]], self._table.partner[step[0]]
        rows = np.arange(len(axial), dtype=np.int32)
        values, columns = np.stack([diagonal[axial], exchange[axial]], axis=1), np.stack([rows, partner], axis=1)
        behind = partner < rows  # columns ascend
        values[behind], columns[behind] = values[behind, ::-1], columns[behind, ::-1]
        present = np.stack([rows >= 0, partner != rows], axis=1)
        ends = np.append(0, np.cumsum(1 + present[:, 1]))
        return Rows(values[present], columns[present], ends), self


class YoungChain(Chain):
    """Young's orthogonal form of one shape. Its only gate is the exchange."""

    def __init__(self, shape: Shape) -> None:
        self.degree, self.end = sum(shape), shape

    @cached_property
    def _levels(self) -> list[list[Shape]]:
        return levels_below([self.end])

    def level(self, sites: int) -> dict[Hashable, int]:
        return {shape: dimension(shape) for shape in self._levels[sites]}

    def head(self, sites: int, node: Shape) -> Stretch:
        return _Tableaux(node)

    def tail(self, sites: int, node: Shape) -> Stretch:
        return _Tableaux(self.end, node)


@lru_cache(maxsize=4096)
def path_counts(spins: tuple[int, ...], start: int = 0) -> dict[int, int]:
    """Return the number of paths from ``start`` to each total spin; all spins are doubled."""
    counts = {start: 1}
    for spin in spins:
        reached: dict[int, int] = {}
        for before, count in counts.items():
            for after in couplings(before, spin):
                reached[after] = reached.get(after, 0) + count
        counts = reached
    return counts


@lru_cache(maxsize=1024)
def branch_offsets(spins: tuple[int, ...]) -> np.ndarray:
    """Return [total, last spin but one]: how many paths to that total come first. Tableaux have this order too."""
    counts, offsets = path_counts(spins[:-1]), np.zeros((sum(spins) + 1,) * 2, np.int64)
    for total in path_counts(spins):
        befores = couplings(total, spins[-1])
        for before, offset in zip(befores, np.cumsum([0, *(counts.get(b, 0) for b in befores)], dtype=object)):
            if before in counts:
                offsets[total, before] = min(offset, 2**62)  # a total with more paths is never listed
    return offsets


class SpinPaths(Stretch):
    """The paths from the spin ``start``, after the sites before ``first``, to ``end`` after all of ``spins``."""

    def __init__(self, spins: tuple[int, ...], first: int, start: int, end: int) -> None:
        self._spins, self._first, self._ends = spins, first, (start, end)
        paths = np.array([[end]])
        for site in reversed(range(first, len(spins))):
            reachable = list(path_counts(spins[first:site], start))
            before = paths[:, :1] + np.arange(-spins[site], spins[site] + 1, 2)
            rows, columns = np.nonzero(np.isin(before, reachable) & (before + paths[:, :1] >= spins[site]))
            paths = np.column_stack([before[rows, columns], paths[rows]])
        self._paths, self.starts = paths, np.zeros(len(paths), np.int64)
        for k in range(len(spins) - first):
            self.starts += self._offsets(k, paths[:, k], paths[:, k + 1])

    def _offsets(self, k: int, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        return branch_offsets(self._spins[: self._first + k + 1])[after, before]

    def entries(self, step: Gate, exact: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray, "SpinPaths"]:
        """Return a gate's rows, columns and values, with the stretch of its rows."""
        k, power = step
        first, second = self._spins[self._first + k : self._first + k + 2]
        new = self if power else spin_paths(_exchanged(self._spins, self._first, (step,)), self._first, *self._ends)
        before, middle, after = new._paths[:, k : k + 3].T
        span, size = sum(self._spins) + 1, min(first, second) + 1
        outer, which = np.unique(before * span + after, return_inverse=True)
        blocks = np.zeros((len(outer), size, size), object if exact else float)
        old_least, new_least = np.zeros((2, len(outer)), int)
        for n, (a, c) in enumerate(divmod(key, span) for key in outer.tolist()):
            matrix = gate(a, first, second, c, power, exact)
            blocks[n, : len(matrix), : len(matrix)] = matrix
            old_least[n] = between(a, first, second, c).start
            new_least[n] = old_least[n] if power else between(a, second, first, c).start
        values = blocks[which, (middle - new_least[which]) // 2]
        rows, choices = np.nonzero(values)
        before, middle, after, old = before[rows], middle[rows], after[rows], old_least[which[rows]] + 2 * choices
        # Only the two steps through the middle spin count differently.
        starts = new.starts[rows] - new._offsets(k, before, middle) - new._offsets(k + 1, middle, after)
        starts += self._offsets(k, before, old) + self._offsets(k + 1, old, after)
        return rows, np.searchsorted(self.starts, starts), values[rows, choices], new

    def step(self, step: Gate) -> tuple[Rows, Stretch]:
        rows, columns, values, new = self.entries(step, exact=False)
        ends = np.searchsorted(rows, np.arange(len(self.starts) + 1))
        return Rows(values, columns, ends), new


spin_paths = lru_cache(maxsize=512)(SpinPaths)


def _exchanged(spins: tuple[int, ...], first: int, word: tuple[Gate, ...]) -> tuple[int, ...]:
    order = list(spins)
    for k in (first + k for k, power in word if not power):
        order[k], order[k + 1] = order[k + 1], order[k]
    return tuple(order)


class SpinChain(Chain):
    """The states of one total spin on sites of any spins, all doubled."""

    def __init__(self, spins: tuple[int, ...], total: int) -> None:
        self.spins, self.degree, self.end = spins, len(spins), total

    def level(self, sites: int) -> dict[Hashable, int]:
        onward = path_counts(self.spins[sites:][::-1], self.end)
        return {node: count for node, count in sorted(path_counts(self.spins[:sites]).items()) if node in onward}

    def head(self, sites: int, node: int) -> SpinPaths:
        return spin_paths(self.spins[:sites], 0, 0, node)

    def tail(self, sites: int, node: int) -> SpinPaths:
        return spin_paths(self.spins, sites, node, self.end)

    def exchanged(self, first: int, word: tuple[Gate, ...]) -> Chain:
        spins = _exchanged(self.spins, first, word)
        return self if spins == self.spins else SpinChain(spins, self.end)
