"""Clusters cut from the common lattices: their sites, and their first and second neighbours."""

from collections.abc import Iterable
from itertools import product
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from ...exact import fields
from ...runtime.arguments import brief, counted, read_choice, read_integer
from .bonds import require_sites
from .geometry import Geometry, Point

Cell = tuple[int, ...]
Torus = tuple[Cell, ...]


class _Lattice(NamedTuple):
    vectors: tuple[Point, ...]
    basis: tuple[Point, ...]  # the sites of one cell, as multiples of the vectors


_HEXAGONAL = ((1.0, 0.0), (0.5, sqrt(3) / 2))
LATTICES = {
    "chain": _Lattice(((1.0,),), ((0,),)),
    "square": _Lattice(((1.0, 0.0), (0.0, 1.0)), ((0, 0),)),
    "triangular": _Lattice(_HEXAGONAL, ((0, 0),)),
    "honeycomb": _Lattice(_HEXAGONAL, ((0, 0), (1 / 3, 1 / 3))),
    "kagome": _Lattice(_HEXAGONAL, ((0, 0), (0.5, 0), (0, 0.5))),
    "pyrochlore": _Lattice(
        ((0.0, 0.5, 0.5), (0.5, 0.0, 0.5), (0.5, 0.5, 0.0)), ((0, 0, 0), (0.5, 0, 0), (0, 0.5, 0), (0, 0, 0.5))
    ),
}


def _read_torus(size: Any, name: str) -> Torus:
    axes = len(LATTICES[name].vectors)
    entries = list(size) if isinstance(size, Iterable) and not isinstance(size, str) else [size]
    rows = [list(entry) for entry in entries if isinstance(entry, Iterable)]
    if len(entries) != axes or (rows and [len(row) for row in rows] != [axes] * axes):
        raise ValueError(
            f"the size of a {name} cluster is {counted(axes, 'count')} of cells, or the rows of a "
            f"{axes} x {axes} torus, not {brief(size)}"
        )
    if not rows:
        counts = [read_integer(entry, "each count of cells", least=1) for entry in entries]
        return tuple(tuple(count * (a == b) for b in range(axes)) for a, count in enumerate(counts))
    return tuple(tuple(read_integer(entry, "each entry of the torus") for entry in row) for row in rows)


class Cluster:
    """The cells inside the parallelogram of a torus, with the first direction fastest."""

    def __init__(self, name: str, size: Any, periodic: bool) -> None:
        self.name, self.periodic = read_choice(name, "lattice", tuple(LATTICES)), bool(periodic)
        self._lattice, self.torus = LATTICES[name], _read_torus(size, name)
        rows = fields.matrix(fields.ZZ, self.torus)
        self._volume = abs(int(rows.det()))
        if not self._volume:
            raise ValueError(f"the torus {self.torus} is degenerate: its rows are dependent, so it holds no cell")
        self.degree = self._volume * len(self._lattice.basis)
        require_sites(self.degree, 3 * self.degree, "use a smaller cluster")
        self._inverse = np.array([[int(x) for x in row] for row in self._volume * rows.inverse()], object)
        # The diagonal of Hermite's form bounds one cell of each class.
        classes = product(*(range(int(length)) for length in rows.hermite_form().diagonal()))
        self._cells = sorted(map(self._inside, classes), key=lambda cell: cell[::-1])
        self._numbers = {cell: number for number, cell in enumerate(self._cells)}

    def _inside(self, cell: Iterable[int]) -> Cell:
        vector = np.array([int(x) for x in cell], object)
        return tuple(vector - (vector @ self._inverse // self._volume) @ np.array(self.torus, object))

    def _site(self, cell: Cell, shift: Iterable[int], member: int) -> int | None:
        moved = tuple(int(x + y) for x, y in zip(cell, shift))
        number = self._numbers.get(self._inside(moved) if self.periodic else moved)
        return None if number is None else number * len(self._lattice.basis) + member

    def geometry(self) -> Geometry:
        vectors, basis = self._lattice
        positions = tuple(tuple(float(x + y) for x, y in zip(cell, point)) for cell in self._cells for point in basis)
        steps: list = np.eye(len(vectors), dtype=int).tolist() if self.periodic else []
        members = list(product(self._cells, range(len(basis))))
        translations: Any = tuple(tuple(self._site(cell, step, member) for cell, member in members) for step in steps)
        return Geometry(vectors, positions, translations)

    def neighbours(self, rank: int) -> list[tuple[int, int]]:
        """Return the pairs at the shortest distance, or the next; round a small torus a pair may recur."""
        vectors, basis = map(np.array, self._lattice)
        shifts = product(range(-2, 3), repeat=len(vectors))
        links = [
            (a, b, s) for s in shifts for a, b in np.ndindex(len(basis), len(basis)) if (s, b) > ((0,) * len(s), a)
        ]
        distances = [round(float(np.linalg.norm((basis[b] + s - basis[a]) @ vectors)), 9) for a, b, s in links]
        wanted, pairs = sorted(set(distances))[rank - 1], []
        for (a, b, shift), distance in zip(links, distances):
            for number, cell in enumerate(self._cells if distance == wanted else ()):
                i, j = number * len(basis) + a, self._site(cell, shift, b)
                if i == j:
                    raise ValueError(
                        f"the torus {self.torus} is degenerate: {'J2' if rank > 1 else 'a bond'} would join a site "
                        "to itself; use a larger torus, or periodic=False"
                    )
                if j is not None:
                    pairs.append((i, j))
        return pairs
