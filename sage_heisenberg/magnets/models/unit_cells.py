"""The unit cell of any lattice."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from sage.structure.sage_object import SageObject
from scipy.linalg import qr

from ...exact.fields import Scalar
from ...runtime.arguments import brief, counted, is_list, read_integer
from ...runtime.stored import Stored
from ..hamiltonians.cells import Cell, Link
from ..hamiltonians.couplings import read_coupling
from ..hamiltonians.geometry import read_points


class UnitCell(SageObject, Stored):
    """
    A unit cell, from which :class:`HeisenbergLattice` cuts tori, cylinders and open clusters.

    INPUT:

    - ``vectors`` -- the primitive vectors; there may be fewer than they have components
    - ``positions`` -- the Cartesian position of each site of the cell
    - ``bonds`` -- tuples ``(a, b, offset, J)``: from the site `a`, counted from 1, to the site `b` of the cell that
      lies ``offset`` primitive vectors away. Give each bond once; ``J`` may be a name, and is 1 if left out.

    EXAMPLES::

        sage: legs = [(1, 1, (1,), 1), (2, 2, (1,), 1)]
        sage: ladder = UnitCell([(1, 0)], [(0, 0), (0, 1)], legs + [(1, 2, (0,), 2)]); ladder
        Unit cell with 1 vector, 2 sites and 3 bonds
        sage: HeisenbergLattice(ladder, 6).ground_state().wave_vector
        (0,)
    """

    def __init__(self, vectors: Any, positions: Any, bonds: Iterable[tuple]) -> None:
        self._vectors, self._positions = read_points(vectors, "vectors"), read_points(positions, "positions")
        axes, dimension = self._vectors.shape
        if np.linalg.matrix_rank(self._vectors) < axes:
            raise ValueError(f"the primitive vectors {brief(vectors)} are not independent")
        if self._positions.shape[1] != dimension:
            raise ValueError(f"the vectors have {counted(dimension, 'component')}, so each position needs as many")
        if isinstance(bonds, str | dict) or not isinstance(bonds, Iterable):
            raise TypeError(f"bonds must be a list of (a, b, offset, J), not {brief(bonds)}")
        across = qr(self._vectors.T)[0][:, axes:].T
        across *= np.sign(across[np.arange(len(across)), abs(across).argmax(axis=1)])[:, None]
        frame = np.vstack([self._vectors, across])
        basis = np.linalg.solve(frame.T, self._positions.T).T
        rows = (tuple(map(tuple, table.tolist())) for table in (frame, basis))
        self._cell = Cell(next(rows), next(rows), axes, tuple(map(self._read_bond, bonds)))

    def _read_bond(self, bond: Any) -> tuple[Link, Scalar]:
        if not isinstance(bond, tuple | list) or len(bond) not in (3, 4):
            raise ValueError(f"a bond of a cell is (a, b, offset, J), not {brief(bond)}")
        name, axes, sites = f"the bond {brief(bond)}", len(self._vectors), len(self._positions)
        a, b = (read_integer(site, f"each site of {name}") for site in bond[:2])
        if not (1 <= a <= sites and 1 <= b <= sites):
            raise ValueError(f"{name} leaves the cell's sites, which run from 1 to {sites}")
        if not is_list(bond[2]) and len(bond) == 3:
            raise ValueError(f"{name} could be (a, b, offset) or (a, b, J); write the offset as a tuple")
        steps = bond[2] if is_list(bond[2]) else [bond[2]]
        offset = tuple(read_integer(step, f"each step in the offset of {name}") for step in steps)
        if len(offset) != axes:
            raise ValueError(f"the offset of {name} needs {counted(axes, 'step')}, one for each primitive vector")
        if a == b and not any(offset):
            raise ValueError(f"{name} joins a site to itself")
        return (a - 1, b - 1, offset), read_coupling(bond[3] if len(bond) == 4 else 1, f"the coupling of {name}")

    def _repr_(self) -> str:
        vectors, sites = counted(len(self._vectors), "vector"), counted(len(self._positions), "site")
        return f"Unit cell with {vectors}, {sites} and {counted(len(self._cell.bonds or ()), 'bond')}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UnitCell) and self._cell == other._cell

    def __hash__(self) -> int:
        return hash(self._cell[:3])
