"""An operator between two sets of orbits, as a sparse matrix over the group ring.

A move takes the least word r of an orbit to some g⁻¹·r′. An entry holds r′, and a label for g with the
move's amplitude. The table knows no representation: a product is given one matrix for each label.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy import sparse

from ...runtime.ranks import rank, rank_count, share_pieces
from ...runtime.threads import for_each, thread_count
from ..jit import kernel
from ..programs.tiles import aligned_copy
from ..simd import extremes, prefetch_entry
from .listing import add_multiple, follow
from .moves import Moves
from .orbits import Orbits, Words, find_slot, first_slot
from .products import AHEAD, RunMatrices, add_rows
from .words import CODE_BITS

BYTES_PER_ENTRY = 6
_CHUNK_MOVES = 2**22  # tried in one call of a kernel, so that Ctrl-C is seen soon
WORKING_BYTES = 4 * BYTES_PER_ENTRY * _CHUNK_MOVES
_SHARED_MOVES = 100_000  # a smaller table stays in one piece, on one thread, and each rank has all of it
_CACHED_BYTES = 2e6  # a shorter vector stays near the processor, and prefetching would only cost
_ROUNDS = 4  # each rank takes so many stretches of rows, as the work in a row changes along the table


class _Chunk(NamedTuple):
    ends: np.ndarray
    diagonal: np.ndarray
    targets: np.ndarray
    labels: np.ndarray


class Table:
    """Rows are stored until they fill ``room`` bytes. The others are computed again in each product."""

    def __init__(self, rows: Words, columns: Orbits, moves: Moves, room: float = 0) -> None:
        self.rows, self.columns, self.moves, self.room = rows, columns, moves, room
        self.nbytes, self._work = 0, len(rows) * max(len(moves), 1)
        self._chunks: dict[range, _Chunk] = {}
        ranks = rank_count() if self._work >= _SHARED_MOVES else 1
        stretches = ranks * _ROUNDS if ranks > 1 else 1
        ends = [len(rows) * k // stretches for k in range(stretches + 1)]
        self._rounds = [ends[k : k + ranks + 1] for k in range(0, stretches, ranks)] if ranks > 1 else []
        self._own = [span for k in range(rank() % ranks, stretches, ranks) for span in self._spans(*ends[k : k + 2])]
        self._label_type = np.uint16 if len(moves.amplitudes) * columns.order <= 2**16 else np.uint32
        self._operands = self._prepare()

    def _spans(self, start: int, stop: int) -> list[range]:
        """Cut some rows into chunks."""
        work, threads = (stop - start) * max(len(self.moves), 1), thread_count()
        pieces = 1 if work < _SHARED_MOVES else threads * -(-work // _CHUNK_MOVES // threads)
        step = max(-(-(stop - start) // pieces), 1)
        return [range(first, min(first + step, stop)) for first in range(start, stop, step)]

    def _prepare(self) -> tuple:
        moves, columns = self.moves, self.columns
        places = columns.image_places[0]
        i, first, j, second = np.array(list(moves.changes), np.int64).reshape(-1, 4).T
        steps = first[:, None] * places[i] + second[:, None] * places[j]
        moved = [[(k, image) for k, image in enumerate(images) if k != image] for images, _ in moves.permutations]
        return (
            self.rows.packing.layout,
            aligned_copy(places),
            aligned_copy(steps.ravel()),
            np.array(moves.pairs, np.uint32).reshape(-1, 2),
            np.array(moves.choices, np.int32).reshape(-1, moves.base, moves.base),
            np.array(moves.diagonals, float).reshape(-1, moves.base, moves.base),
            float(moves.constant),
            np.array(moves.outcomes, np.int64).reshape(-1, 2),
            np.cumsum([0, *map(len, moved)]),
            np.array([pair for pairs in moved for pair in pairs], np.int64).reshape(-1, 2),
            np.array([number for _, number in moves.permutations], np.int64),
            columns.index,
            columns.element_bits,
            columns.ceiling,
            len(columns.elements),
            columns.order,
        )

    def _chunk(self, span: range) -> _Chunk:
        if span in self._chunks:
            return self._chunks[span]
        words = self.rows.words[span.start : span.stop]
        most = len(words) * len(self.moves) + AHEAD
        ends, diagonal = np.empty(len(words), np.uint32), np.empty(len(words))
        targets, labels = np.empty(most, np.uint32), np.empty(most, self._label_type)
        images = aligned_copy(self.columns.image_places[1])  # a run that straddles two cache lines takes two loads
        if not _fill(words, ends, diagonal, targets, labels, images, *self._operands):
            raise AssertionError("a move leaves the words of the columns")
        for array in (targets, labels):
            array.resize(ends[-1] + AHEAD, refcheck=False)
        chunk = _Chunk(ends, diagonal, targets, labels)
        size = sum(array.nbytes for array in chunk)
        if self.nbytes + size <= self.room:
            self.nbytes += size
            self._chunks[span] = chunk
        return chunk

    def entries(self) -> _Chunk:
        """Return all rows together."""
        chunks = [self._chunk(span) for span in self._spans(0, len(self.rows))]
        firsts = np.cumsum([0, *(int(chunk.ends[-1]) for chunk in chunks)])
        pieces = [(c.ends + n, c.diagonal, c.targets[:-AHEAD], c.labels[:-AHEAD]) for c, n in zip(chunks, firsts)]
        return _Chunk(*(map(np.concatenate, zip(*pieces)) if pieces else [np.zeros(0, int)] * 4))

    def to_sparse(self, matrices: np.ndarray) -> Any:
        """Return the product with one vector as a matrix of SciPy's; ``matrices`` may be complex here."""
        (ends, diagonal, targets, labels), width = self.entries(), matrices.shape[1]
        rows, columns = (side.lengths[side.kinds] for side in (self.rows, self.columns))
        scales = np.repeat(rows, np.diff(ends, prepend=0)) / columns[targets]
        blocks = matrices[labels].swapaxes(1, 2) * scales[:, None, None]
        matrix = sparse.bsr_matrix((blocks, targets, np.append(0, ends)), (len(rows) * width, len(columns) * width))
        return (
            matrix.tocsr() + sparse.diags(np.repeat(diagonal, width)) if self.rows is self.columns else matrix.tocsr()
        )

    @property
    def is_stored(self) -> bool:
        """Whether this rank keeps all its rows."""
        return all(span in self._chunks for span in self._own)

    def add_product(self, matrices: RunMatrices, source: np.ndarray, target: np.ndarray) -> None:
        """Add the product to ``target``. Vectors are flat real arrays, with one short run for each orbit.

        An entry multiplies its run by the matrix of its label, or by the only one. Runs are scaled by the roots of
        their orbits' sizes, so that the scalar product is the plain one.
        """
        rows, columns, length, building = self.rows, self.columns, matrices.length, not self.is_stored
        scales, runs = rows.lengths / columns.lengths[0], source.reshape(-1, length)
        ahead = None if length == 1 and source.nbytes < _CACHED_BYTES else AHEAD

        def multiply(span: range) -> None:
            ends, diagonal, targets, labels = self._chunk(span)
            entries = ends, diagonal, targets, None if matrices.is_single else labels
            add_rows(*entries, span.start, source, ahead, rows is columns, target, rows.kinds, scales, *matrices)

        unscaled = runs.take(columns.special, axis=0)
        try:
            _put(runs, columns.special, unscaled, columns.shortfalls)  # in place, since these rows are few
            for_each(multiply, self._own, self._work * length * (40 if building else 2), "table" * building)
        finally:
            _put(runs, columns.special, unscaled, np.ones(len(unscaled)))
        for ends in self._rounds:
            share_pieces(target, [end * length for end in ends])


@kernel
def _put(runs: np.ndarray, rows: np.ndarray, values: np.ndarray, factors: np.ndarray) -> None:
    for k in range(len(rows)):
        for j in range(runs.shape[1]):
            runs[rows[k], j] = values[k, j] * factors[k]


@kernel
def _fill(
    words: np.ndarray,
    ends: np.ndarray,
    diagonal: np.ndarray,
    targets: np.ndarray,
    labels: np.ndarray,
    images: np.ndarray,
    layout: np.ndarray,
    places: np.ndarray,
    steps: np.ndarray,
    pairs: np.ndarray,
    choices: np.ndarray,
    diagonals: np.ndarray,
    constant: float,
    outcomes: np.ndarray,
    cycle_starts: np.ndarray,
    cycle_moves: np.ndarray,
    cycle_amplitudes: np.ndarray,
    slots: np.ndarray,
    bits: int,
    ceiling: int,
    elements: int,
    order: int,
) -> bool:
    width, most = len(images), len(pairs) + len(cycle_amplitudes) + 1
    letters, step = np.zeros(len(layout), np.int64), np.empty(width, np.int64)
    offered, chosen = np.empty(most, np.uint64), np.empty(most, np.uint64)
    codes, places_in_index = np.empty(most, np.int64), np.empty(most, np.int64)
    mask, filled = (1 << bits) - 1, 0
    for row in range(len(words)):
        follow(words, row, layout, places, letters, images)
        count, total = 0, constant
        for first in range(0, len(pairs), 32):
            # Which moves apply cannot be predicted, so they are gathered as bits, without a branch.
            applying = np.int64(0)
            for move in range(first, min(first + 32, len(pairs))):
                m = np.uint64(move)
                a, b = np.uint64(letters[pairs[m, 0]]), np.uint64(letters[pairs[m, 1]])
                total += diagonals[m, a, b]
                offered[m] = choices[m, a, b]
                applying |= np.int64(choices[m, a, b] >= 0) << (move - first)
            while applying:
                chosen[np.uint64(count)] = offered[np.uint64(first + trailing_zeros(applying))]
                applying &= applying - 1
                count += 1
        diagonal[row] = total
        for k in range(count + len(cycle_amplitudes)):
            if k < count and order == elements:  # without the flip, the compiler then drops the largest
                amplitude = outcomes[chosen[k], 1]
                low = high = extremes(images, steps, outcomes[chosen[k], 0] * width, width)[0]
            elif k < count:
                amplitude = outcomes[chosen[k], 1]
                low, high = extremes(images, steps, outcomes[chosen[k], 0] * width, width)
            else:
                amplitude = cycle_amplitudes[k - count]
                for g in range(width):
                    step[g] = 0
                for n in range(cycle_starts[k - count], cycle_starts[k - count + 1]):
                    site = cycle_moves[n, 0]
                    add_multiple(step, places, site, letters[cycle_moves[n, 1]] - letters[site])
                low, high = extremes(images, step, 0, width)
            code, flipped = (low - 2**CODE_BITS) >> bits, ceiling - ((high - 2**CODE_BITS) >> bits)
            flips = (order > elements) & (flipped < code)
            codes[k] = flipped if flips else code
            labels[filled + k] = amplitude * order + ((high & mask) + elements if flips else low & mask)
            places_in_index[k] = first_slot(codes[k], slots)
            prefetch_entry(slots, places_in_index[k])
        for k in range(count + len(cycle_amplitudes)):
            slot = find_slot(codes[k], places_in_index[k], slots)
            if slots[slot] == 0:
                return False
            targets[filled] = slots[slot + 1]
            filled += 1
        ends[row] = filled
    for k in range(AHEAD):
        targets[filled + k] = 0
    return True
