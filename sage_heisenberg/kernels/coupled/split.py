"""Permutations and bonds acting on long vectors of coupled spins, with no matrix.

Cut the sites in the middle. In last-letter order a vector is then a few matrices, one for each node of
the chain at the cut, and a gate in the left half acts on their rows alone. The same holds for the
right half together with the last site of the left. The tables of these two sides have about √d rows, so
an operator is a few passes of programs that stay in cache.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...runtime.limits import require_memory
from ..combinatorics.permutation_rows import Images, reduced_word
from ..programs.tiles import Job, View, aligned_like, run_jobs
from .chains import Chain, Stretch
from .gates import Gates, Word

LEFT, RIGHT = 0, 1
Piece = tuple[int, Word]  # a side, and gates on that side's sites
_SMALLER = "ask for a higher spin, or for fewer sites"


def cut(degree: int) -> int:
    """Return the number of sites on the left."""
    return (degree + 1) // 2


def exchanges(positions: Iterable[int]) -> Word:
    return tuple((int(k), 0) for k in positions)


def permutation_word(images: Iterable[int]) -> Word:
    return exchanges(reduced_word(np.fromiter(images, np.int32)))


def bond_word(i: int, j: int, power: int) -> Word:
    """Return the gates that bring site i up to site j, apply a power of S·S, and take it back."""
    approach = exchanges(range(i, j - 1))
    return (*approach, (j - 1, power), *approach[::-1])


def permutation_pieces(permutation: Images) -> list[Piece]:
    """Factor a permutation by sorting the two sides in turn; the first piece acts first."""
    images, middle, found = np.array(permutation), cut(len(permutation)), []
    while (np.diff(images) < 0).any():
        for side, segment in ((LEFT, images[:middle]), (RIGHT, images[middle - 1 :])):
            if (np.diff(segment) < 0).any():
                found.append((side, permutation_word(np.argsort(np.argsort(segment)))))
                segment.sort()
    return found or [(LEFT, ())]


def bond_pieces(degree: int, i: int, j: int, power: int) -> list[Piece]:
    """Factor a power of S_i·S_j, for i < j."""
    shared = cut(degree) - 1
    if j <= shared:
        return [(LEFT, bond_word(i, j, power))]
    if i >= shared:
        return [(RIGHT, bond_word(i - shared, j - shared, power))]
    approach = exchanges(range(i, shared))
    return [(LEFT, approach), (RIGHT, bond_word(0, j - shared, power)), (LEFT, approach[::-1])]


class _Pass(NamedTuple):
    jobs: list[Job]
    in_place: bool  # whether each program writes where it read


class SplitSpace:
    """The tables of both sides, each with the place of its matrix in a vector."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.size = chain, chain.level(chain.degree)[chain.end]
        self._middle = cut(chain.degree)
        rows = sum(chain.level(self._middle).values())
        require_memory(30 * rows * chain.degree, f"the tables of {chain.degree} coupled sites", _SMALLER)
        self._own_sides = [self._side(chain, side) for side in (LEFT, RIGHT)]

    def _side(self, chain: Chain, side: int) -> list[tuple[Stretch, View]]:
        sites, found = self._middle - side, []
        for node, count in chain.level(sites).items():
            tail = chain.tail(sites, node)
            if side == LEFT:
                found.append((chain.head(sites, node), View(np.arange(count), tail.starts, 1)))
            else:
                found.append((tail, View(tail.starts, np.zeros(1, np.int64), count)))
        return found

    def passes(self, steps: list[tuple[int, dict[Word, float]]], gates: Gates) -> list[_Pass]:
        """Compile sums of words, each on its side, that act one after another."""
        chain, found = self.chain, []
        for side, words in steps:
            after = chain.exchanged(side * (self._middle - 1), next(iter(words)))
            reading, writing = (
                self._own_sides[side] if c is self.chain else self._side(c, side) for c in (chain, after)
            )
            edges = 2 * sum(len(table.starts) for table, _ in reading) * sum(map(len, words))
            require_memory(40 * edges, f"an operator on {chain.degree} coupled sites", _SMALLER)
            jobs = [
                (gates.program(table, words), source, target) for (table, source), (_, target) in zip(reading, writing)
            ]
            found.append(_Pass(jobs, side == LEFT or after is chain))
            chain = after
        return found


class _Route(NamedTuple):
    """Terms that differ only in one piece share the passes before and after it."""

    before: tuple[Piece, ...]
    side: int
    after: tuple[Piece, ...]


class SplitOperator:
    """A real combination of terms, each given by its pieces. Vectors may be complex, and have a trailing batch axis."""

    def __init__(self, space: SplitSpace, terms: Iterable[tuple[list[Piece], float]]) -> None:
        routes: dict[_Route, dict[Word, float]] = defaultdict(lambda: defaultdict(float))
        for pieces, weight in terms:
            middle = len(pieces) // 2
            side, word = pieces[middle]
            routes[_Route(tuple(pieces[:middle]), side, tuple(pieces[middle + 1 :]))][word] += weight
        self.size, gates = space.size, Gates()
        self._batched: tuple[int, list[list[_Pass]]] = 0, []
        self._routes = []
        for route, summed in routes.items():
            before, after = ([(side, {word: 1.0}) for side, word in pieces] for pieces in (route.before, route.after))
            self._routes.append(space.passes([*before, (route.side, summed), *after], gates))

    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray) -> None:
        """Add the product with ``source`` to ``target``. All three arrays are contiguous and alike."""
        for route in range(len(self._routes)):
            self._run(route, source, target, scratch, accumulate=True)

    def __matmul__(self, vectors: np.ndarray) -> np.ndarray:
        source = np.ascontiguousarray(vectors, complex if np.iscomplexobj(vectors) else float)
        if len(self._routes) == 1:
            target = aligned_like(source)
            self._run(0, source, target, target, accumulate=False)
        else:
            target = np.zeros_like(source)
            self.add_product(source, target, np.empty_like(source))
        return target

    def _for_batch(self, batch: int) -> list[list[_Pass]]:
        def widened(step: _Pass) -> _Pass:
            return step._replace(jobs=[(p, read.batched(batch), write.batched(batch)) for p, read, write in step.jobs])

        known, routes = self._batched
        if known != batch:
            routes = [[widened(step) for step in passes] for passes in self._routes]
            self._batched = batch, routes
        return routes

    def _run(self, route: int, source: np.ndarray, target: np.ndarray, scratch: np.ndarray, accumulate: bool) -> None:
        source, target, scratch = (array.reshape(-1).view(float) for array in (source, target, scratch))
        passes = self._for_batch(len(source) // self.size)[route]
        for step in passes:
            last = step is passes[-1]
            if source is scratch and not step.in_place:
                source = scratch.copy()
            run_jobs(step.jobs, source, target if last else scratch, accumulate and last)
            source = scratch
