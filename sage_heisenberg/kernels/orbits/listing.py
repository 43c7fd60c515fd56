"""The word of least code in each orbit, by a search that gives up hopeless prefixes.

For each group element g, code(g·x) - code(x) is linear in the letters of x. The search keeps the largest
value that it can still take, its slack, and turns back as soon as one is negative.
"""

import numpy as np

from ...runtime.threads import for_each
from ..jit import kernel, lean_kernel
from .words import Packing, Weight, letter_at

_LEAVES = 2**17  # below one prefix, at most; Ctrl-C is seen between two batches of them
_PREFIXES = 64


def least_words(weight: Weight, packing: Packing, gains: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the words x, in lexicographic order, for which offsets + Σ x_i gains[i] is nowhere negative."""
    tops, sites = np.array(weight.tops), len(weight.tops)
    hopes = tops[:, None] * np.maximum(gains, 0)
    changes = np.arange(tops.max() + 1)[None, :, None] * gains[:, None, :] - hopes[:, None, :]
    counts = np.array(weight.counts or [sites] * (tops.max() + 1))
    room = np.append(np.cumsum(tops[::-1])[::-1], 0)
    operands = packing.layout, tops, room, counts, weight.total, changes, offsets + hopes.sum(axis=0)
    depth = int(np.searchsorted(np.cumsum(np.log(tops[::-1] + 1.0)), np.log(_LEAVES)))
    split = sites - depth if weight.size() > _LEAVES else 0
    prefixes = np.zeros((1, packing.limbs), np.uint64)
    if split:
        prefixes = _search(prefixes, 0, split, *operands)
    batch = max(min(_PREFIXES, len(prefixes) // 16), len(prefixes) // 4096, 1)
    found = {0: prefixes[:0]}

    def complete(start: int) -> None:
        found[start] = _search(prefixes[start : start + batch], split, sites, *operands)

    for_each(complete, range(0, len(prefixes), batch), 20 * weight.size())
    return np.concatenate([found[start] for start in sorted(found)])


@kernel
def _search(
    prefixes: np.ndarray,
    start: int,
    stop: int,
    layout: np.ndarray,
    tops: np.ndarray,
    room: np.ndarray,
    counts: np.ndarray,
    total: int,
    changes: np.ndarray,
    first_slack: np.ndarray,
) -> np.ndarray:
    """Extend prefixes of length ``start`` to the length ``stop``."""
    width, limbs = len(first_slack), prefixes.shape[1]
    slack = np.empty((stop + 1, width), np.int64)
    letters, missing = np.empty(stop + 1, np.int64), np.empty(stop + 1, np.int64)
    found, count = np.zeros((256, limbs), np.uint64), 0
    for g in range(width):
        slack[0, g] = first_slack[g]
    missing[0] = total
    for prefix in range(len(prefixes)):
        supply, site = counts.copy(), 0
        letters[0] = -1
        while site >= 0:
            letter = letters[site] + 1
            lowest, highest = missing[site] - room[site + 1], min(tops[site], missing[site])
            if site < start:
                lowest = highest = letter_at(prefixes, prefix, layout, site)
            letter = max(letter, lowest)
            while letter <= highest and supply[letter] == 0:
                letter += 1
            if letter > highest:
                site -= 1
                if site >= 0:
                    supply[letters[site]] += 1
                continue
            letters[site] = letter
            signs = 0
            for g in range(width):
                value = slack[site, g] + changes[site, letter, g]
                slack[site + 1, g] = value
                signs |= value
            if signs < 0:
                continue
            if site + 1 < stop:
                supply[letter] -= 1
                missing[site + 1] = missing[site] - letter
                site += 1
                letters[site] = -1
                continue
            if count == len(found):
                found = np.concatenate((found, np.zeros_like(found)))
            for k in range(stop):
                found[count, layout[k, 0]] |= np.uint64(letters[k]) << layout[k, 1]
            count += 1
    return found[:count].copy()


def stabilisers(
    words: np.ndarray, packing: Packing, gains: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the words that more than the identity fixes, and for each which elements do."""
    found = {0: np.zeros((0, 1 + -(-len(offsets) // 64)), np.uint64)}
    batch = 2**15

    def examine(start: int) -> None:
        found[start] = _fixed(words, start, min(start + batch, len(words)), packing.layout, gains, offsets)

    for_each(examine, range(0, len(words), batch), len(words) * len(offsets))
    table = np.concatenate([found[start] for start in sorted(found)])
    return table[:, 0].astype(np.int64), table[:, 1:]


@lean_kernel
def follow(
    words: np.ndarray, row: int, layout: np.ndarray, rows: np.ndarray, letters: np.ndarray, sums: np.ndarray
) -> None:
    """Bring ``letters`` and sums = Σ letters[i] rows[i] to this word; neighbours in the list differ in few sites."""
    for site in range(len(letters)):
        change = letter_at(words, row, layout, site) - letters[site]
        if change:
            letters[site] += change
            add_multiple(sums, rows, site, change)


@lean_kernel
def add_multiple(sums: np.ndarray, rows: np.ndarray, row: int, factor: int) -> None:
    # Most processors have no vector product of long integers.
    for _ in range(factor):
        for g in range(len(sums)):
            sums[g] += rows[row, g]
    for _ in range(-factor):
        for g in range(len(sums)):
            sums[g] -= rows[row, g]


@kernel
def _fixed(
    words: np.ndarray, start: int, stop: int, layout: np.ndarray, gains: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    found, count = np.zeros((stop - start, 1 + (len(offsets) + 63) // 64), np.uint64), 0
    letters, differences = np.zeros(len(layout), np.int64), offsets.copy()
    for row in range(start, stop):
        follow(words, row, layout, gains, letters, differences)
        fixing = 0
        for g in range(len(differences)):
            fixing += differences[g] == 0
        if fixing > 1:
            found[count, 0] = row
            for g in range(len(differences)):
                found[count, 1 + g // 64] |= np.uint64(differences[g] == 0) << np.uint64(g % 64)
            count += 1
    return found[:count].copy()
