"""What both sides of a job are given. Nothing here imports Sage or a peer."""

from math import factorial

import numpy as np

TOLERANCE = 1e-10


def small_integers(degree, seed=0):
    return np.random.default_rng(seed).integers(-9, 10, factorial(degree)).tolist()


def floats(degree):
    return np.random.default_rng(0).random(factorial(degree))


def torus_bonds(width, length):
    """Return the bonds with sites counted from 0, row by row."""
    steps = ((1, 0), (0, 1))
    return [
        (x + width * y, (x + dx) % width + width * ((y + dy) % length))
        for x in range(width)
        for y in range(length)
        for dx, dy in steps
    ]


def once(work):
    """Mark work that a cache would make faster the second time."""
    work.once = True
    return work
