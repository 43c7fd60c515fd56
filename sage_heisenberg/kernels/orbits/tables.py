"""An operator between two sets of orbits, as a sparse matrix over the group ring.

A move takes the least word r of an orbit to some g⁻¹·r′. An entry holds r′, and a label for g with the
move's amplitude. The table knows no representation: a product is given one matrix for each label.
"""

from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy import sparse

from ...runtime.progress import track
from ...runtime.threads import for_each, thread_count
from ..jit import inlined, kernel, lean_kernel
from ..simd import extremes, load_like, load_tiled, multiply_add, prefetch_entry, spread_like, store
from .listing import add_multiple, follow
from .moves import Moves
from .orbits import Orbits, Words, find_slot, first_slot
from .words import CODE_BITS

BYTES_PER_ENTRY = 6
_CHUNK_MOVES = 2**22  # tried in one call of a kernel, so that Ctrl-C is seen soon
WORKING_BYTES = 4 * BYTES_PER_ENTRY * _CHUNK_MOVES
_SHARED_MOVES = 100_000  # a smaller table stays in one piece, on one thread
_UNROLLED = (1, 2, 3, 4, 6, 8)  # the usual lengths of a run, each of which gets code of its own
_AHEAD = 48  # entries between the request for a value and its use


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
        pieces = 1 if self._work < _SHARED_MOVES else thread_count() * -(-self._work // _CHUNK_MOVES // thread_count())
        self._starts = range(0, len(rows), max(-(-len(rows) // pieces), 1))
        self._chunks: dict[int, _Chunk] = {}
        self._label_type = np.uint16 if len(moves.amplitudes) * columns.order <= 2**16 else np.uint32
        self._operands = self._prepare()

    def _prepare(self) -> tuple:
        moves, columns = self.moves, self.columns
        places, base = columns.image_places
        i, first, j, second = np.array(list(moves.changes), np.int64).reshape(-1, 4).T
        steps = first[:, None] * places[i] + second[:, None] * places[j]
        moved = [[(k, image) for k, image in enumerate(images) if k != image] for images, _ in moves.permutations]
        return (
            self.rows.packing.layout,
            places,
            base,
            steps.ravel(),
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

    def _chunk(self, start: int) -> _Chunk:
        if start in self._chunks:
            return self._chunks[start]
        words = self.rows.words[start : start + self._starts.step]
        most = len(words) * len(self.moves) + _AHEAD
        ends, diagonal = np.empty(len(words), np.uint32), np.empty(len(words))
        targets, labels = np.empty(most, np.uint32), np.empty(most, self._label_type)
        if not _fill(words, ends, diagonal, targets, labels, *self._operands):
            raise AssertionError("a move leaves the words of the columns")
        for array in (targets, labels):
            array.resize(ends[-1] + _AHEAD, refcheck=False)
        chunk = _Chunk(ends, diagonal, targets, labels)
        size = sum(array.nbytes for array in chunk)
        if self.nbytes + size <= self.room:
            self.nbytes += size
            self._chunks[start] = chunk
        return chunk

    def entries(self) -> _Chunk:
        """Return all rows together."""
        chunks = [self._chunk(start) for start in self._starts]
        firsts = np.cumsum([0, *(int(chunk.ends[-1]) for chunk in chunks)])
        pieces = [(c.ends + n, c.diagonal, c.targets[:-_AHEAD], c.labels[:-_AHEAD]) for c, n in zip(chunks, firsts)]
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

    def add_product(self, matrices: np.ndarray, source: np.ndarray, target: np.ndarray) -> None:
        """Add the product to ``target``. Vectors are flat real arrays, with one short run [entry, lane] for each orbit.

        An entry with the label l multiplies each lane of its run, as a row, by ``matrices[l, :, :, lane]``. Runs
        are scaled by the roots of their orbits' sizes, so that the scalar product is the plain one.
        """
        _, width, _, lanes = matrices.shape
        step = width if width in _UNROLLED else gcd(width, 4)
        shape = (0,) * lanes, (0,) * (step * lanes), None if width in _UNROLLED else width // step
        flat, rows, columns = matrices.reshape(-1), self.rows, self.columns
        scales, runs = rows.lengths / columns.lengths[0], source.reshape(-1, width * lanes)

        def multiply(start: int) -> None:
            _multiply(*self._chunk(start), start, flat, source, rows is columns, target, rows.kinds, scales, *shape)

        building = len(self._chunks) < len(self._starts)
        # A long table is built in batches, between which the main thread can show progress.
        batches = [self._starts[k : k + 16 * thread_count()] for k in range(0, len(self._starts), 16 * thread_count())]
        unscaled = runs[columns.special]
        try:
            runs[columns.special] = unscaled * columns.shortfalls[:, None]  # in place, since these rows are few
            for batch in track(batches, "table") if building and len(batches) > 1 else [self._starts]:
                for_each(multiply, batch, self._work * width * (40 if building else 2))
        finally:
            runs[columns.special] = unscaled


@kernel
def _fill(
    words: np.ndarray,
    ends: np.ndarray,
    diagonal: np.ndarray,
    targets: np.ndarray,
    labels: np.ndarray,
    layout: np.ndarray,
    places: np.ndarray,
    base: np.ndarray,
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
    width, most = len(base), len(pairs) + len(cycle_amplitudes) + 1
    letters, images, step = np.zeros(len(layout), np.int64), base.copy(), np.empty(width, np.int64)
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
            if k < count:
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
    for k in range(_AHEAD):
        targets[filled + k] = 0
    return True


@kernel
def multiply_rows(values: np.ndarray, rows: np.ndarray, kinds: np.ndarray, matrices: np.ndarray) -> None:
    """Multiply the runs of some rows, in place, by the matrices of their kinds."""
    _, width, _, lanes = matrices.shape
    runs, old = values.reshape(-1, width, lanes), np.empty((width, lanes))
    for row in rows:
        for a in range(width):
            for lane in range(lanes):
                old[a, lane], runs[row, a, lane] = runs[row, a, lane], 0
        for a in range(width):
            for b in range(width):
                for lane in range(lanes):
                    runs[row, b, lane] += old[a, lane] * matrices[kinds[row], a, b, lane]


@lean_kernel
def _multiply(
    ends: np.ndarray,
    diagonal: np.ndarray,
    targets: np.ndarray,
    labels: np.ndarray,
    first: int,
    matrices: np.ndarray,
    values: np.ndarray,
    is_square: bool,
    target: np.ndarray,
    kinds: np.ndarray,
    scales: np.ndarray,
    tile: tuple,
    model: tuple,
    blocks: int | None,
) -> None:
    """A run is as long as ``model``, or so many ``blocks`` of that length. It has as many lanes as ``tile``."""
    real, start = values.dtype.type, np.int64(0)
    length, zero = len(model) if blocks is None else len(model) * blocks, spread_like(real(0), model)
    for row in range(len(ends)):
        stop = np.int64(ends[row])
        for block in range(0, length, len(model)):
            place = (first + row) * length + block
            even = odd = zero  # two sums, so that neither waits for the last term
            if is_square:
                even = multiply_add(spread_like(real(diagonal[row]), model), load_like(values, place, model), zero)
            for k in range(start, stop - 1, 2):
                even = _add_entry(targets, labels, k, matrices, values, length, block, tile, model, even)
                odd = _add_entry(targets, labels, k + 1, matrices, values, length, block, tile, model, odd)
            if (stop - start) & 1:
                even = _add_entry(targets, labels, stop - 1, matrices, values, length, block, tile, model, even)
            scale = spread_like(real(scales[kinds[first + row]]), model)
            store(target, place, multiply_add(scale, even, multiply_add(scale, odd, load_like(target, place, model))))
        start = stop


@inlined
def _add_entry(
    targets: np.ndarray,
    labels: np.ndarray,
    k: int,
    matrices: np.ndarray,
    values: np.ndarray,
    length: int,
    block: int,
    tile: tuple,
    model: tuple,
    total: Any,
) -> Any:
    ahead, width = np.int64(targets[np.uint64(k + _AHEAD)]) * length, length // len(tile)
    prefetch_entry(values, ahead)
    if length > 16:
        prefetch_entry(values, ahead + length - 1)
    column, matrix = np.int64(targets[np.uint64(k)]) * length, np.int64(labels[np.uint64(k)]) * width * length + block
    for j in range(width):
        factors = load_tiled(values, column + j * len(tile), tile, model)
        total = multiply_add(factors, load_like(matrices, matrix + j * length, model), total)
    return total
