"""Sums of permutations acting on long vectors in Young's orthogonal form, with no matrix.

Cut the sites in the middle. In last-letter order a vector is then a few matrices, one for each shape
of the left half, and a permutation of the left half acts on their rows alone. The same holds for the
right half together with the last site of the left. These two groups generate S_N, and their tables
have about √d rows, so an operator is a few passes of programs that stay in cache.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.limits import require_memory
from ..combinatorics.permutations import Images, reduced_word
from ..combinatorics.shapes import Shape, dimension, format_shape, levels_below
from ..combinatorics.tableaux import Tableaux, skew_tableaux, young_coefficients
from ..programs.circuits import Circuit, Program
from ..programs.tiles import Job, View, aligned_like, run_jobs

LEFT, RIGHT = 0, 1
Piece = tuple[int, Images]  # a side, and a permutation of that side's sites
_SHORT_WORD = 3  # the matrices of words up to this length are sparse enough to be added up beforehand
_SMALLER = "ask for a higher spin, or for fewer sites"


def cut(degree: int) -> int:
    """Return the number of sites on the left."""
    return (degree + 1) // 2


def pieces(permutation: Images) -> list[Piece]:
    """Factor a permutation by sorting the two sides in turn; the first piece acts first."""
    images, middle, found = np.array(permutation), cut(len(permutation)), []
    while (np.diff(images) < 0).any():
        for side, segment in ((LEFT, images[:middle]), (RIGHT, images[middle - 1 :])):
            if (np.diff(segment) < 0).any():
                found.append((side, tuple(np.argsort(np.argsort(segment)).tolist())))
                segment.sort()
    return found


class SplitSpace:
    """The tables of both sides, each with the place of its matrix in a vector."""

    def __init__(self, shape: Shape) -> None:
        self.shape, self.size = shape, dimension(shape)
        levels, middle = levels_below([shape]), cut(sum(shape))
        rows = sum(map(dimension, levels[middle]))
        require_memory(30 * rows * sum(shape), f"the tables of shape {format_shape(shape)}", _SMALLER)
        left, right = [], []
        for inner in levels[middle]:
            view = View(np.arange(dimension(inner)), skew_tableaux(shape, inner).starts, 1)
            left.append((skew_tableaux(inner), view))
        for inner in levels[middle - 1]:
            table = skew_tableaux(shape, inner)
            right.append((table, View(table.starts, np.zeros(1, np.int64), dimension(inner))))
        self.sides = left, right

    def jobs(self, side: int, terms: dict[Images, float]) -> list[Job]:
        words = [(reduced_word(np.array(images, np.int32)), weight) for images, weight in terms.items()]
        tables = [table for table, _ in self.sides[side]]
        moved = sum(np.count_nonzero(abs(table.axial) > 1) / max(len(table.axial), 1) for table in tables)
        rows = sum(len(table.starts) for table in tables)
        edges = sum(2 * (len(word) * moved + rows * (len(word) > _SHORT_WORD)) for word, _ in words)
        require_memory(50 * edges, f"an operator on shape {format_shape(self.shape)}", _SMALLER)
        return [(_program(table, words, sum(self.shape)), view, view) for table, view in self.sides[side]]


def _program(table: Tableaux, words: list[tuple[np.ndarray, float]], degree: int) -> Program:
    diagonal, exchange = young_coefficients(degree, 0)
    rows = np.arange(len(table.starts))
    circuit, total = Circuit(len(rows)), None

    def generator(k: int) -> sparse.csr_matrix:
        mixing = sparse.csr_matrix((exchange[table.axial[k]], table.partner[k], np.arange(len(rows) + 1)))
        return sparse.diags(diagonal[table.axial[k]], format="csr") + mixing

    longest_summed = _SHORT_WORD if len(words) > 1 else -1
    if short := [(word, weight) for word, weight in words if len(word) <= longest_summed]:
        identity = sparse.identity(len(rows), format="csr")
        matrix: sparse.csr_matrix = sum(
            reduce(lambda m, k: generator(k) @ m, word, weight * identity) for word, weight in short
        )
        # Rows of equal length side by side keep the processor's branch predictor right.
        order = np.argsort(np.diff(matrix.indptr), kind="stable")
        matrix = matrix[order]
        created = circuit.add(len(rows), np.repeat(rows, np.diff(matrix.indptr)), matrix.indices, matrix.data)
        total = created[np.argsort(order)]
    for word, weight in words:
        if len(word) <= longest_summed:
            continue
        values, signs = rows.copy(), np.ones(len(rows))
        for k in word:
            partner, r = table.partner[k], table.axial[k]
            upper = np.flatnonzero(partner > rows)
            mixed = np.stack([upper, partner[upper]], axis=1).ravel()
            other = partner[mixed]
            values[mixed] = circuit.combine(
                [
                    (diagonal[r[mixed]] * signs[mixed], values[mixed]),
                    (exchange[r[mixed]] * signs[other], values[other]),
                ]
            )
            signs[r == -1] *= -1
            signs[mixed] = 1
        total = circuit.combine([(weight * signs, values)] + ([] if total is None else [(1.0, total)]))
    assert total is not None
    circuit.outputs = total
    return circuit.compiled()


class _Route(NamedTuple):
    """Terms that differ only in one piece share the passes before and after it."""

    before: tuple[Piece, ...]
    side: int
    after: tuple[Piece, ...]


class SplitOperator:
    """A real combination of permutations. Vectors may be complex, and may have a trailing batch axis."""

    def __init__(self, space: SplitSpace, terms: Iterable[tuple[Images, float]]) -> None:
        routes: dict[_Route, dict[Images, float]] = defaultdict(dict)
        for permutation, weight in terms:
            chain = pieces(permutation) or [(LEFT, tuple(range(cut(len(permutation)))))]
            middle = len(chain) // 2
            side, images = chain[middle]
            routes[_Route(tuple(chain[:middle]), side, tuple(chain[middle + 1 :]))][images] = weight
        self.size = space.size
        self._batched: tuple[int, list[list[list[Job]]]] = 0, []
        self._chains = [
            [
                *(space.jobs(side, {images: 1.0}) for side, images in route.before),
                space.jobs(route.side, summed),
                *(space.jobs(side, {images: 1.0}) for side, images in route.after),
            ]
            for route, summed in routes.items()
        ]

    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray) -> None:
        """Add the product with ``source`` to ``target``. All three arrays are contiguous and alike."""
        for chain in range(len(self._chains)):
            self._run(chain, source, target, scratch, accumulate=True)

    def __matmul__(self, vectors: np.ndarray) -> np.ndarray:
        source = np.ascontiguousarray(vectors, complex if np.iscomplexobj(vectors) else float)
        if len(self._chains) == 1:
            target = aligned_like(source)
            self._run(0, source, target, target, accumulate=False)
        else:
            target = np.zeros_like(source)
            self.add_product(source, target, np.empty_like(source))
        return target

    def _run(
        self,
        chain: int,
        source: np.ndarray,
        target: np.ndarray,
        scratch: np.ndarray,
        accumulate: bool,
    ) -> None:
        source, target, scratch = (array.reshape(-1).view(float) for array in (source, target, scratch))
        batch = len(source) // self.size
        known, chains = self._batched
        if known != batch:
            chains = [
                [[(p, read.batched(batch), written.batched(batch)) for p, read, written in jobs] for jobs in passes]
                for passes in self._chains
            ]
            self._batched = batch, chains
        for jobs in chains[chain]:
            last = jobs is chains[chain][-1]
            run_jobs(jobs, source, target if last else scratch, accumulate and last)
            source = scratch
