r"""
Heisenberg models, `H = \sum J_{ij} \, S_i \cdot S_j` with `S_i \cdot S_j = ((i\,j) - 1/K) / 2`.

EXAMPLES::

    sage: HeisenbergRing(16).ground_state().energy  # abs tol 1e-10
    -7.1422963606168
"""

import os
from concurrent.futures import Executor
from typing import Any

from sage.groups.perm_gps.permgroup import PermutationGroup_generic
from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from ..algebra.arithmetic import vanishes_on_spins
from ..algebra.group_ring import SymmetryOperators
from ..algebra.holdings import TermSum
from ..algebra.operator import SymmetryOperator
from ..bases.coupled import ModelBlock
from ..groups.characters import Character, irreducible_characters
from ..hamiltonians.bonds import read_bonds, read_coupling, require_sites
from ..readers.bond_files import read_bond_file
from ..runtime.arguments import counted, read_integer, read_letters
from ..runtime.progress import track
from ..runtime.tasks import Folder
from ..solvers.eigenpairs import MAX_ITERATIONS, TOLERANCE, SectorSolver, read_accuracy
from ..solvers.level_search import candidate_shapes, find_levels
from ..solvers.levels import Request
from .eigenstates import Eigenstate
from .sectors import Sector, choose_cut, choose_shape, read_momentum
from .spectra import Spectrum


class HeisenbergModel(SageObject):
    """
    The Heisenberg model on any weighted graph; `J > 0` is antiferromagnetic.

    INPUT:

    - ``bonds`` -- tuples ``(i, j)`` or ``(i, j, J)`` with sites counted from 1, where repeated bonds add
      up; or a Sage or NetworkX graph, whose vertices are numbered in sorted order (strings of digits
      by their value) and whose edge labels, or attributes ``J`` or ``weight``, are the couplings
    - ``K`` -- the number of letters; above 2 this is the `SU(K)` model
    - ``sites`` -- the number of sites, if the last ones have no bond

    EXAMPLES::

        sage: model = HeisenbergModel([(1, 2), (2, 3), (3, 4)]); model
        Heisenberg model with 4 sites, 3 bonds and 2 letters
        sage: model.ground_state().energy  # abs tol 1e-9
        -1.616025404
    """

    def __init__(self, bonds: Any, K: Any = 2, sites: Any = None) -> None:
        self._bonds = read_bonds(bonds, read_letters(K), sites)

    @staticmethod
    def from_file(path: str | os.PathLike[str], K: Any = 2, sites: Any = None) -> "HeisenbergModel":
        r"""
        Return the model of a text file with one bond per line; numbers are read exactly.

        EXAMPLES::

            sage: path = tmp_filename(ext=".csv")
            sage: with open(path, "w") as file:
            ....:     _ = file.write("i;j;J\n0;1;0,5\n1;2;1\n")
            sage: HeisenbergModel.from_file(path).bonds()
            [(1, 2, 1/2), (2, 3, 1)]
        """
        bonds, count = read_bond_file(path, gaps_allowed=sites is not None)
        return HeisenbergModel(bonds, K, count if sites is None else sites)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HeisenbergModel) and self._bonds == other._bonds

    def __hash__(self) -> int:
        return hash(self._bonds)

    def _repr_(self) -> str:
        bonds = self._bonds
        return (
            f"Heisenberg model with {counted(bonds.degree, 'site')}, {counted(len(bonds.couplings), 'bond')} "
            f"and {counted(bonds.letters, 'letter')}"
        )

    def _latex_(self) -> str:
        return "H = " + self.hamiltonian()._latex_()

    def sites(self) -> Integer:
        """
        Return the number of sites.

        EXAMPLES::

            sage: HeisenbergModel([(1, 5)]).sites()
            5
        """
        return Integer(self._bonds.degree)

    def bonds(self) -> list[tuple[int, int, Any]]:
        """
        Return the bonds ``(i, j, J)`` with `i < j` and `J \\neq 0`, sorted.

        EXAMPLES::

            sage: HeisenbergRing(2).bonds()
            [(1, 2, 2)]
        """
        return [(i + 1, j + 1, J) for (i, j), J in self._bonds.couplings]

    def hamiltonian(self) -> SymmetryOperator:
        """
        Return `H` as a symmetry operator; it has property (S).

        EXAMPLES::

            sage: HeisenbergModel([(1, 2)]).hamiltonian()
            -1/4*[1, 2] + 1/2*[2, 1]
        """
        return SymmetryOperators._wrap(TermSum(self._bonds.hamiltonian))

    def symmetry_group(self) -> PermutationGroup_generic:
        """
        Return the group of all permutations of the sites that keep the couplings.

        EXAMPLES::

            sage: HeisenbergRing(6).symmetry_group().order(), HeisenbergRing(6, J2=1).symmetry_group().order()
            (12, 48)
        """
        return self._bonds.group.to_sage()

    def characters(self) -> list[Character]:
        """
        Return the irreducible characters of the :meth:`symmetry_group`.

        EXAMPLES::

            sage: [chi.label() for chi in HeisenbergRing(5).characters()]
            ['1a', '1b', '2a', '2b']
        """
        return list(irreducible_characters(self._bonds.group))

    def is_conserved(self, a: Any) -> bool:
        """
        Return whether an operator or a permutation commutes with `H` on the spin space.

        EXAMPLES::

            sage: HeisenbergRing(4).is_conserved((1, 3)), HeisenbergRing(4).is_conserved((1, 2))
            (True, False)
        """
        a, H = SymmetryOperators(self._bonds.degree)._read(a), self.hamiltonian()
        before, after = a * H, H * a
        return before == after or vanishes_on_spins((before - after)._holding, self._bonds.letters, before._holding)

    def sector(
        self,
        spin: Any = None,
        momentum: Any = None,
        *,
        shape: Any = None,
        character: Any = None,
        group: Any = None,
        parity: Any = None,
    ) -> Sector:
        r"""
        Return the states of one total spin or shape, and optionally of one symmetry.

        INPUT:

        - ``spin`` or ``shape`` -- the total spin (for `K = 2`), or a partition with at most `K` rows
        - ``momentum`` -- the `k` in `T u = e^{2 \pi i k / N} u`, where `T = [2, 3, \ldots, N, 1]`
        - ``parity`` -- the eigenvalue of the reflection `i \mapsto N + 1 - i`
        - ``character`` -- an irreducible character or its label; the group acts on the sector by it
        - ``group`` -- its group; a bare label refers to the :meth:`symmetry_group`

        EXAMPLES::

            sage: model = HeisenbergRing(6)
            sage: [model.sector(spin=0, momentum=k).dimension() for k in range(6)]
            [1, 1, 0, 2, 0, 1]
            sage: model.sector(spin=1, character="2a").dimension()
            4
        """
        bonds = self._bonds
        return Sector(bonds, choose_shape(bonds, spin, shape), choose_cut(bonds, momentum, parity, character, group))

    def ground_state(self, tolerance: Any = TOLERANCE, max_iterations: Any = MAX_ITERATIONS) -> Eigenstate:
        """
        Return a state of lowest energy; the arguments are those of :meth:`Sector.eigenvalues`.

        Every shape is searched, except for a pure ferromagnet and where the Lieb–Mattis theorem holds.

        EXAMPLES::

            sage: HeisenbergRing(5).ground_state()
            Eigenstate with energy -1.868033989 and spin 1/2
            sage: HeisenbergRing(100, J=-1).ground_state()
            Eigenstate with energy -25 and spin 50
        """
        bonds, accuracy = self._bonds, read_accuracy(tolerance, max_iterations)
        blocks = (ModelBlock(bonds, shape) for shape in track(candidate_shapes(bonds, 1), "shapes"))
        states = (Eigenstate(block, *SectorSolver(block).lowest(1, *accuracy)[0]) for block in blocks)
        return min(states, key=lambda state: state.energy)

    def spectrum(
        self,
        *,
        spin: Any = None,
        shape: Any = None,
        momentum: Any = None,
        lowest: Any = None,
        exact: bool = False,
        executor: Executor | None = None,
        checkpoint: Folder | None = None,
    ) -> Spectrum:
        """
        Return the levels, each with its shape, spin, irreducible character and degeneracy.

        INPUT:

        - ``spin``, ``shape``, ``momentum`` -- keep only the levels that have it
        - ``lowest`` -- keep only this many levels; large sectors are then solved iteratively
        - ``exact`` -- whether energies are algebraic numbers rather than floats
        - ``executor`` -- a ``concurrent.futures.Executor`` that works through the shapes
        - ``checkpoint`` -- a folder in which finished shapes are kept, so that a run can resume

        EXAMPLES::

            sage: for level in HeisenbergRing(4).spectrum(lowest=2, exact=True):
            ....:     print(level)
            Level(energy=-2, spin=0, irrep=1a, momenta=(0,), parity=1, degeneracy=1)
            Level(energy=-1, spin=1, irrep=1b, momenta=(2,), parity=-1, degeneracy=3)
        """
        bonds = self._bonds
        request = Request(
            None if momentum is None else read_momentum(bonds, momentum),
            None if lowest is None else read_integer(lowest, "lowest", least=1),
            bool(exact),
        )
        if spin is None and shape is None:
            shapes = candidate_shapes(bonds, request.lowest if momentum is None else None)
        else:
            shapes = [choose_shape(bonds, spin, shape)]
        return Spectrum(bonds, find_levels(bonds, shapes, request, executor, checkpoint))


class HeisenbergRing(HeisenbergModel):
    r"""
    The ring `H = \sum_{k=1}^N (J \, S_k \cdot S_{k+1} + J_2 \, S_k \cdot S_{k+2})` on ``K`` letters.

    The paper's ferromagnet has `J < 0`. As the sum runs over all `k`, two sites have their bond twice.

    EXAMPLES::

        sage: HeisenbergRing(8, J2=1/2).sector(spin=0).eigenvalues(2, exact=True)
        [-3, -3]
    """

    def __init__(self, N: Any, J: Any = 1, J2: Any = 0, K: Any = 2) -> None:
        degree = read_integer(N, "the number of sites of a ring", least=2)
        require_sites(degree, 2 * degree, "use fewer sites")
        couplings = {1: read_coupling(J, "the coupling J"), 2: read_coupling(J2, "the coupling J2")}
        if degree == 2 and couplings[2]:
            raise ValueError("on a ring of 2 sites, J2 would join each site to itself; use J2=0 or more sites")
        bonds = [
            (site + 1, (site + step) % degree + 1, coupling)
            for step, coupling in couplings.items()
            for site in range(degree)
            if coupling
        ]
        super().__init__(bonds, K, degree)
