"""From Young's orthogonal form to amplitudes on words: the inverse Schur transform.

A basis vector is a tableau together with a Gelfand–Tsetlin pattern. The last site is peeled off by the
Clebsch–Gordan coefficients of U(K) for adding one box, until only words remain. Higher spins are peeled
off likewise, by those of SU(2).
"""

from collections.abc import Iterator
from functools import cache
from math import prod, sqrt

import numpy as np

from ..combinatorics.shapes import Shape, branch_offset, count_words, dimension
from .chains import branch_offsets, path_counts
from .recoupling import clebsch_gordan, couplings

Pattern = tuple[tuple[int, ...], ...]  # row k has k + 1 entries; the last row is the shape
Weight = tuple[int, ...]


def highest_pattern(shape: Shape, letters: int) -> Pattern:
    padded = (*shape, *[0] * (letters - len(shape)))
    return tuple(padded[: level + 1] for level in range(letters))


def weight_of(pattern: Pattern) -> Weight:
    return tuple(sum(row) - sum(below) for row, below in zip(pattern, ((), *pattern)))


def _without(weight: Weight, letter: int) -> Weight:
    return (*weight[:letter], weight[letter] - 1, *weight[letter + 1 :])


def words_of(weight: Weight) -> np.ndarray:
    """Return the words with these letter counts, in lexicographic order."""
    words: dict[Weight, np.ndarray] = {(0,) * len(weight): np.empty((1, 0), np.int16)}
    for _ in range(sum(weight)):
        longer: dict[Weight, list[np.ndarray]] = {}
        for letter in range(len(weight)):
            for counts, suffixes in words.items():
                if counts[letter] < weight[letter]:
                    grown = (*counts[:letter], counts[letter] + 1, *counts[letter + 1 :])
                    longer.setdefault(grown, []).append(np.insert(suffixes, 0, letter, axis=1))
        words = {counts: np.concatenate(parts) for counts, parts in longer.items()}
    return words[weight]


def _interlaces(upper: tuple[int, ...], lower: tuple[int, ...]) -> bool:
    return upper[-1] >= 0 and all(upper[k] >= entry >= upper[k + 1] for k, entry in enumerate(lower))


def _peelings(pattern: Pattern, i: int) -> Iterator[tuple[Pattern, int, float]]:
    """Yield (smaller pattern, letter, coefficient) for each way to lose a box from entry i of the top row."""
    top, rest = _without(pattern[-1], i), pattern[:-1]
    upper = [entry - k for k, entry in enumerate(top)]
    others = upper[:i] + upper[i + 1 :]
    if _interlaces(top, rest[-1] if rest else ()):
        lower = [entry - k for k, entry in enumerate(rest[-1] if rest else ())]
        square = prod(x - upper[i] - 1 for x in lower) / prod(x - upper[i] for x in others)
        yield (*rest, top), len(rest), sqrt(abs(square))
    for j in range(len(rest)):
        if _interlaces(top, row := _without(rest[-1], j)):
            lower = [entry - k for k, entry in enumerate(row)]
            beside = lower[:j] + lower[j + 1 :]
            numerator = prod(x - upper[i] - 1 for x in beside) * prod(x - lower[j] for x in others)
            denominator = prod(x - upper[i] for x in others) * prod(x - lower[j] - 1 for x in beside)
            for smaller, letter, coefficient in _peelings(rest, j):
                factor = sqrt(abs(numerator / denominator)) * (1 if i <= j else -1)
                yield (*smaller, top), letter, factor * coefficient


def amplitudes(vector: np.ndarray, pattern: Pattern) -> np.ndarray:
    """Return the amplitudes of vector ⊗ pattern on ``words_of(weight_of(pattern))``."""
    whole, counted = weight_of(pattern), cache(count_words)
    layer = {pattern: vector[None]}  # [word on the sites already peeled, tableau of the rest]
    for _ in range(sum(whole)):
        peeled: dict[Pattern, np.ndarray] = {}
        while layer:
            current, table = layer.popitem()
            shape = tuple(filter(None, current[-1]))
            for i in range(len(shape)):
                for smaller, letter, coefficient in _peelings(current, i):
                    below = tuple(filter(None, smaller[-1]))
                    suffix = tuple(a - b for a, b in zip(whole, weight_of(smaller)))
                    if smaller not in peeled:
                        peeled[smaller] = np.zeros((counted(suffix), dimension(below)), vector.dtype)
                    first = sum(counted(_without(suffix, earlier)) for earlier in range(letter) if suffix[earlier])
                    start = branch_offset(shape, below)
                    peeled[smaller][first : first + len(table)] += (
                        coefficient * table[:, start : start + dimension(below)]
                    )
        layer = peeled
    return layer.popitem()[1][:, 0]


def spin_amplitudes(vector: np.ndarray, spins: tuple[int, ...], total: int, sz: int) -> np.ndarray:
    """Return the amplitudes of coupled spins on the words of this S_z, highest first; all are doubled."""
    layer = {sz: {total: vector[None]}}  # by the S_z and the spin of the rest: [word on the peeled sites, path]
    for site in reversed(range(len(spins))):
        spin, counts, offsets = spins[site], path_counts(spins[:site]), branch_offsets(spins[: site + 1])
        pieces: dict[int, list[dict[int, np.ndarray]]] = {}
        for own in range(spin, -spin - 1, -2):
            for height, tables in layer.items():
                rest, words = height - own, len(next(iter(tables.values())))
                piece = {
                    before: np.zeros((words, n), vector.dtype) for before, n in counts.items() if before >= abs(rest)
                }
                for after, table in tables.items():
                    for before in piece.keys() & couplings(after, spin):
                        paths = slice(offsets[after, before], offsets[after, before] + counts[before])
                        piece[before] += clebsch_gordan(before, rest, spin, own, after) * table[:, paths]
                if piece:
                    pieces.setdefault(rest, []).append(piece)
        layer = {m: {b: np.concatenate([piece[b] for piece in found]) for b in found[0]} for m, found in pieces.items()}
    return layer[0][0][:, 0]
