"""Clusters cut from a lattice: tori, cylinders and open ones."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np

from ...exact import fields
from ...runtime.arguments import brief, counted, is_list, read_flag, read_integer
from .bonds import require_sites
from .cells import Cell, Link, Offset
from .geometry import Geometry


def _read_torus(size: Any, axes: int) -> tuple[Offset, ...]:
    entries = list(size) if is_list(size) else [size]
    rows = [list(entry) for entry in entries if is_list(entry)]
    if len(entries) != axes or (rows and [len(row) for row in rows] != [axes] * axes):
        raise ValueError(
            f"the size of this cluster is {counted(axes, 'count')} of cells, or the rows of a "
            f"{axes} x {axes} torus, not {brief(size)}"
        )
    if not rows:
        counts = [read_integer(entry, "each count of cells", least=1) for entry in entries]
        return tuple(tuple(count * (a == b) for b in range(axes)) for a, count in enumerate(counts))
    return tuple(tuple(read_integer(entry, "each entry of the torus") for entry in row) for row in rows)


def _read_periodic(periodic: Any, torus: tuple[Offset, ...]) -> list[bool]:
    if not is_list(periodic):
        return [read_flag(periodic, "periodic")] * len(torus)
    flags = [read_flag(flag, "each entry of periodic") for flag in periodic]
    if len(flags) != len(torus):
        raise ValueError(f"periodic is one flag, or one for each of {counted(len(torus), 'direction')}, not {flags}")
    if any(row[b] for row, closes in zip(torus, flags) if closes for b, flag in enumerate(flags) if not flag):
        raise ValueError(f"a cylinder closes along its periodic directions alone, but the rows {torus} are tilted")
    return flags


class Cluster:
    """The cells inside the parallelogram of a torus, with the first direction fastest."""

    def __init__(self, cell: Cell, size: Any, periodic: Any) -> None:
        self.cell, self.torus = cell, _read_torus(size, cell.axes)
        self._periodic, rows = _read_periodic(periodic, self.torus), fields.matrix(fields.ZZ, self.torus)
        self._volume = abs(int(rows.det()))
        if not self._volume:
            raise ValueError(f"the torus {self.torus} is degenerate: its rows are dependent, so it holds no cell")
        self.degree = self._volume * len(cell.basis)
        require_sites(self.degree, 3 * self.degree, "use a smaller cluster")
        self._inverse = np.array([[int(x) for x in row] for row in self._volume * rows.inverse()], object)
        # The diagonal of Hermite's form bounds one cell of each class.
        classes = product(*(range(int(length)) for length in rows.hermite_form().diagonal()))
        self._cells = sorted((self._wrapped(c, [True] * cell.axes) for c in classes), key=lambda c: c[::-1])
        self._numbers = {place: number for number, place in enumerate(self._cells)}

    def _wrapped(self, place: Iterable[int], along: list[bool]) -> Offset:
        vector = np.array([int(x) for x in place], object)
        return tuple(vector - (vector @ self._inverse // self._volume * along) @ np.array(self.torus, object))

    def _site(self, place: Offset, shift: Iterable[int], member: int) -> int | None:
        number = self._numbers.get(self._wrapped((x + y for x, y in zip(place, shift)), self._periodic))
        return None if number is None else number * len(self.cell.basis) + member

    def geometry(self) -> Geometry:
        vectors, basis, axes, _ = self.cell
        across = (0,) * (len(vectors) - axes)
        positions = tuple(
            tuple(float(x + y) for x, y in zip(c + across, point)) for c in self._cells for point in basis
        )
        if not any(self._periodic):
            return Geometry(vectors, positions)
        members, steps = list(product(self._cells, range(len(basis)))), np.diag(self._periodic).astype(int).tolist()
        translations: Any = tuple(tuple(self._site(c, step, member) for c, member in members) for step in steps)
        return Geometry(vectors, positions, translations, tuple(a for a in range(axes) if not self._periodic[a]))

    def pairs(self, links: Iterable[Link], name: str = "a bond") -> list[tuple[int, int]]:
        """Return the sites, counted from 1, that these links join; round a small torus a pair may recur."""
        pairs = []
        for (a, b, shift), (number, place) in product(links, enumerate(self._cells)):
            i, j = number * len(self.cell.basis) + a, self._site(place, shift, b)
            if i == j:
                raise ValueError(
                    f"the torus {self.torus} is degenerate: {name} would join a site to itself; "
                    "use a larger torus, or periodic=False"
                )
            if j is not None:
                pairs.append((i + 1, j + 1))
        return pairs
