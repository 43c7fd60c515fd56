"""Standard tableaux in last-letter order, and how adjacent transpositions act on them.

Generator ``k`` exchanges the letters ``k`` and ``k + 1``, counted from 0. With the axial distance
r = content(k + 1) - content(k) in a tableau t, and t' the tableau with the two exchanged,

    s v_t = v_t / r + exchange(r) v_t'.

The seminormal form has exchange(r) = 1 for r > 0 and 1 - 1/r^2 for r < 0; the orthogonal form has
sqrt(1 - 1/r^2). Throughout the kernels, a modulus of 0 means the orthogonal form in floating point,
and a prime means the seminormal form modulo that prime.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arithmetic.modular import balanced
from ..jit import tuple_kernel
from .shapes import Shape, dimension, removals


class Tableaux(NamedTuple):
    """The standard tableaux of a skew shape. The first three tables are indexed by [letter, tableau]."""

    rows: np.ndarray
    partner: np.ndarray  # the index of t', or of t where t' is not standard
    axial: np.ndarray
    starts: np.ndarray  # where its completions begin among the tableaux of the whole shape


def skew_tableaux(shape: Shape, inner: Shape = ()) -> Tableaux:
    letters = sum(shape) - sum(inner)
    levels = [[shape]]
    for _ in range(letters):
        found = {below for above in levels[-1] for below, _, _ in removals(above)}
        levels.append([s for s in found if len(s) >= len(inner) and all(a >= b for a, b in zip(s, inner))])
    number = {s: position for position, s in enumerate(s for level in reversed(levels) for s in level)}
    # For each shape and row: the shape without that corner, the corner's content, and how many
    # skew and whole tableaux come before those that end in it.
    steps = np.full((len(number), len(shape), 4), -1, np.int64)
    counts = {inner: 1}
    for above in list(number)[1:]:
        skew = whole = 0
        for below, row, content in removals(above):
            if below in number:
                steps[number[above], row] = number[below], content, skew, whole
                skew += counts[below]
            whole += dimension(below)
        counts[above] = skew
    return Tableaux(*_tabulate(steps, letters, counts[shape]))


@lru_cache(maxsize=128)
def tableaux(shape: Shape) -> Tableaux:
    """Return the tables of a shape whose dense matrices fit in memory, so that they are small."""
    return skew_tableaux(shape)


@tuple_kernel
def _tabulate(steps: np.ndarray, letters: int, count: int) -> tuple[np.ndarray, ...]:
    rows = np.empty((letters, count), np.int16)
    partner = np.empty((max(letters - 1, 0), count), np.int32)
    axial = np.empty((max(letters - 1, 0), count), np.int32)
    starts = np.zeros(count, np.int64)
    for t in range(count):
        here, rest = len(steps) - 1, t
        above = upper_row = 0
        for letter in range(letters - 1, -1, -1):
            row = steps.shape[1] - 1
            while steps[here, row, 0] < 0 or steps[here, row, 2] > rest:
                row -= 1
            rows[letter, t] = row
            rest -= steps[here, row, 2]
            starts[t] += steps[here, row, 3]
            if letter < letters - 1:
                distance = steps[above, upper_row, 1] - steps[here, row, 1]
                axial[letter, t] = distance
                partner[letter, t] = t
                if abs(distance) > 1:
                    other = steps[above, row, 2] + steps[steps[above, row, 0], upper_row, 2]
                    partner[letter, t] += other - steps[above, upper_row, 2] - steps[here, row, 2]
            above, upper_row, here = here, row, steps[here, row, 0]
    return rows, partner, axial, starts


@lru_cache(maxsize=1024)
def young_coefficients(size: int, modulus: int, transpose: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Return 1/r and exchange(r) for 0 < |r| < size, as arrays to be indexed by r itself."""
    diagonal, exchange = np.zeros(2 * size), np.zeros(2 * size)
    for r in (sign * distance for distance in range(1, size) for sign in (1, -1)):
        if not modulus:
            diagonal[r], exchange[r] = 1 / r, np.sqrt(1 - 1 / r**2)
        else:
            diagonal[r] = balanced(pow(r, -1, modulus), modulus)
            if abs(r) > 1:
                exchange[r] = 1 if (r > 0) != transpose else balanced(1 - pow(r, -2, modulus), modulus)
    return diagonal, exchange
