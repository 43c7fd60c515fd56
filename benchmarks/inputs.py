"""What both sides of a job are given. Nothing here imports Sage or a peer."""

from math import factorial

import numpy as np

TOLERANCE = 1e-10
# EasySpin's issue 235, in cm^-1.
FIVE_SPINS = [(1, 2, 40), (4, 5, 40), (2, 3, -20), (3, 4, -20), (1, 3, -8), (3, 5, -8), (2, 4, 4)]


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


# For each cluster: the lattice, the torus, and translations that generate all others independently.
CLUSTERS = {
    "triangular-9": ("triangular", ((3, 0), (0, 3)), ((1, 0), (0, 1))),
    "triangular-27": ("triangular", ((3, 3), (-3, 6)), ((1, 0), (1, 1))),
    "kagome-27": ("kagome", ((3, 0), (0, 3)), ((1, 0), (0, 1))),
    "kagome-30": ("kagome", ((2, 1), (-2, 4)), ((1, 0),)),
    "kagome-36": ("kagome", ((4, -2), (-2, 4)), ((1, 0), (1, 1))),
    "square-24": ("square", ((4, 0), (0, 6)), ((1, 0), (0, 1))),
    "square-25": ("square", ((5, 0), (0, 5)), ((1, 0), (0, 1))),
    "square-32": ("square", ((4, 4), (-4, 4)), ((1, 0), (1, 1))),
    "square-36": ("square", ((6, 0), (0, 6)), ((1, 0), (0, 1))),
}


def _points(name):
    """Return the sites' coordinates by their place on the torus, and the function that gives any point's place.

    The kagome lattice is the triangular one without the points whose coordinates are both even.
    """
    lattice, torus, _ = CLUSTERS[name]
    scale = 2 if lattice == "kagome" else 1
    volume = round(abs(np.linalg.det(scale * np.array(torus))))
    inverse = np.rint(volume * np.linalg.inv(scale * np.array(torus))).astype(int)

    def key(point):
        return tuple(np.array(point) @ inverse % volume)

    return {key((x, y)): (x, y) for y in range(volume) for x in range(volume) if scale == 1 or x % 2 or y % 2}, key


def sublattices(name, parts):
    """Return each site's number among so many sublattices, which the space group permutes."""
    by_parity = CLUSTERS[name][0] == "kagome" or parts == 4
    return [x % 2 + 2 * (y % 2) if by_parity else (x - y) % parts for x, y in _points(name)[0].values()]


def cluster(name):
    """Return first and second neighbours, translations, and generators of the point group, for the peers."""
    (lattice, _, shifts), (points, key) = CLUSTERS[name], _points(name)
    shifts, number = (
        (2 if lattice == "kagome" else 1) * np.array(shifts),
        {place: site for site, place in enumerate(points)},
    )

    def moved(matrix=((1, 0), (0, 1)), shift=(0, 0)):
        return [number.get(key(np.array(point) @ matrix + shift)) for point in points.values()]

    def bonds(steps):
        return [(i, j) for step in steps for i, j in enumerate(moved(shift=step)) if j is not None]

    if lattice == "square":
        first, second, turn = [(1, 0), (0, 1)], [(1, 1), (1, -1)], ((0, 1), (-1, 0))
    else:
        first, second, turn = [(1, 0), (0, 1), (1, -1)], [], ((0, 1), (-1, 1))
    is_oblong = name == "square-24"
    point_group = [((-1, 0), (0, 1)), ((1, 0), (0, -1))] if is_oblong else [turn, ((0, 1), (1, 0))]
    return bonds(first), bonds(second), [moved(shift=shift) for shift in shifts], list(map(moved, point_group))


def once(work):
    """Mark work that a cache would make faster the second time."""
    work.once = True
    return work
