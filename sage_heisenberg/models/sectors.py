"""Sectors: the states of one shape, cut further by a momentum or a character."""

from functools import cached_property
from typing import Any

from sage.rings.integer import Integer
from sage.structure.element import Matrix
from sage.structure.sage_object import SageObject
from scipy.sparse.linalg import LinearOperator

from ..bases import exact_sectors
from ..bases.coupled import ModelBlock
from ..bases.cuts import CharacterCut, Cut, MomentumCut
from ..exact import fields
from ..exact.matrices import FieldMatrix
from ..groups.characters import group_of, read_character
from ..groups.finite_groups import read_group, reflection, translation
from ..groups.homomorphisms import phases_from_values
from ..groups.permutations import cycle_string, read_shape
from ..hamiltonians.bonds import Bonds
from ..kernels.combinatorics.permutations import Images
from ..kernels.combinatorics.shapes import Shape, format_shape
from ..runtime.arguments import brief, read_integer
from ..solvers.eigenpairs import MAX_ITERATIONS, TOLERANCE, Eigenpair, SectorSolver, read_accuracy
from .eigenstates import Eigenstate, read_half_integer, spin_of

_BASIS_ENTRIES = 2**25


def choose_shape(bonds: Bonds, spin: Any, shape: Any) -> Shape:
    if (spin is None) == (shape is None):
        raise ValueError("a sector lies in one representation of S_N: give either spin or shape")
    if shape is not None:
        shape = read_shape(shape, bonds.degree)
        if len(shape) > bonds.letters:
            raise ValueError(
                f"the shape {format_shape(shape)} has {len(shape)} rows, but with K = {bonds.letters} letters "
                "no state has more than K rows; use a shape with fewer rows, or more letters"
            )
        return shape
    if bonds.letters != 2:
        raise ValueError(f"total spin labels the sectors only for K = 2; with K = {bonds.letters}, give a shape")
    doubled, degree = read_half_integer(spin, "the spin"), bonds.degree
    if not 0 <= doubled <= degree or (degree - doubled) % 2:
        raise ValueError(
            f"the spin {spin} is impossible on {degree} sites, where it runs from "
            f"{fields.QQ((degree % 2, 2))} to {fields.QQ((degree, 2))} in steps of 1"
        )
    return tuple(filter(None, ((degree + doubled) // 2, (degree - doubled) // 2)))


def _require_symmetry(bonds: Bonds, permutation: Images, name: str) -> None:
    if not bonds.are_kept_by(permutation):
        raise ValueError(
            f"the Hamiltonian lacks this symmetry: it does not commute with {name} {brief(cycle_string(permutation))}; "
            "use a subgroup of symmetry_group()"
        )


def read_momentum(bonds: Bonds, momentum: Any) -> int:
    number = read_integer(momentum, "the momentum") % bonds.degree
    _require_symmetry(bonds, translation(bonds.degree), "the translation that defines momentum,")
    return number


def choose_cut(bonds: Bonds, momentum: Any, parity: Any, character: Any, group: Any) -> Cut | None:
    degree = bonds.degree
    if character is None and group is not None:
        raise ValueError("a group needs a character to go with it; give character= as well")
    if character is not None:
        if momentum is not None or parity is not None:
            raise ValueError("give either a character, or a momentum and a parity, not both")
        if group is not None:
            subgroup = read_group(group, degree)
        else:
            subgroup = bonds.group if isinstance(character, str) else group_of(character, degree)
        for generator in subgroup.generators:
            _require_symmetry(bonds, generator, "the permutation")
        return CharacterCut(read_character(character, subgroup))
    momentum = None if momentum is None else read_momentum(bonds, momentum)
    if parity is None:
        return None if momentum is None else MomentumCut(degree, momentum)
    if parity not in (1, -1):
        raise ValueError(f"the parity is 1 or -1, not {brief(parity)}")
    _require_symmetry(bonds, reflection(degree), "the reflection")
    values = [(reflection(degree), fields.QQ(int(parity)))]
    if momentum is not None:
        if 2 * momentum % degree:
            raise ValueError(f"the reflection reverses momentum {momentum}; only 0 and N/2 go with a parity")
        values.append((translation(degree), fields.QQ(-1 if momentum else 1)))
    return CharacterCut(phases_from_values(degree, values).character)


class Sector(SageObject):
    """
    A subspace of one irreducible representation of `S_N` that the Hamiltonian keeps.

    Each `SU(K)` multiplet counts once. For a character of degree `n`, each energy occurs `n` times.

    EXAMPLES::

        sage: HeisenbergRing(6).sector(spin=0, momentum=3)
        Sector of dimension 2 with spin 0 and momentum 3
    """

    def __init__(self, bonds: Bonds, shape: Shape, cut: Cut | None) -> None:
        self._bonds, self._shape, self._cut = bonds, shape, cut
        self._solver = SectorSolver(ModelBlock(bonds, shape), cut)

    def __reduce__(self) -> tuple:
        return Sector, (self._bonds, self._shape, self._cut)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sector) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash((self._bonds, self._shape))

    def _repr_(self) -> str:
        spin = spin_of(self._shape, self._bonds.letters)
        kind = f"shape {list(self._shape)}" if spin is None else f"spin {spin}"
        return f"Sector of dimension {self.dimension()} with {kind}" + (f" and {self._cut}" if self._cut else "")

    def _latex_(self) -> str:
        return rf"\text{{{self._repr_()}}}"

    def dimension(self) -> Integer:
        """
        Return the dimension, from characters alone.

        EXAMPLES::

            sage: HeisenbergRing(60).sector(spin=0, momentum=0).dimension()
            63583110959728
        """
        return Integer(self._solver.size)

    @cached_property
    def _exact_matrix(self) -> FieldMatrix:
        return exact_sectors.exact_matrix(self._bonds, self._shape, self._cut)

    def matrix(self, exact: bool | None = None) -> Matrix:
        """
        Return the Hamiltonian's matrix, by default exact if the couplings are.

        The exact matrix is in a seminormal basis, so it is not symmetric. The floating-point one is
        Hermitian.

        EXAMPLES::

            sage: HeisenbergRing(4).sector(spin=0).matrix()
            [-3/2  3/4]
            [   1 -1/2]
        """
        if not fields.is_floating(self._bonds.field) if exact is None else exact:
            return self._exact_matrix.to_sage()
        return FieldMatrix.from_numpy(self._solver.matrix()).to_sage()

    def characteristic_polynomial(self) -> Any:
        """
        Return the characteristic polynomial in `x`: exact if the couplings are, and over `\\QQ` if possible.

        EXAMPLES::

            sage: HeisenbergRing(6).sector(spin=0, momentum=3).characteristic_polynomial()
            x^2 + 2*x - 9/4
        """
        if fields.is_floating(self._bonds.field):
            ring = fields.RDF["x"]
            return ring.prod(ring.gen() - energy for energy in self.eigenvalues())
        return exact_sectors.characteristic_polynomial(self._bonds, self._exact_matrix)

    def linear_operator(self, embedded: bool | None = None) -> LinearOperator:
        """
        Return the Hamiltonian as a Hermitian SciPy ``LinearOperator`` that stores no matrix of it.

        INPUT:

        - ``embedded`` -- matters only with a momentum or character. If false, the operator has the
          sector's dimension, and stores a basis of it. If true, it acts on the whole representation and
          lifts the other states above the spectrum. By default, true once the basis passes `2^{25}` entries.

        EXAMPLES::

            sage: from scipy.sparse.linalg import eigsh
            sage: H = HeisenbergRing(16).sector(spin=0).linear_operator()
            sage: float(eigsh(H, int(1), which="SA")[0][0])  # abs tol 1e-10
            -7.1422963606168
        """
        if embedded is None:
            embedded = self._solver.size * self._solver.block.size > _BASIS_ENTRIES
        return self._solver.block.unit * self._solver.linear_operator(embedded)

    def _count(self, count: Any) -> int:
        return self._solver.size if count is None else read_integer(count, "count", least=0)

    def _lowest(self, count: Any, tolerance: Any, max_iterations: Any) -> list[Eigenpair]:
        return self._solver.lowest(self._count(count), *read_accuracy(tolerance, max_iterations))

    def eigenvalues(
        self,
        count: Any = None,
        exact: bool = False,
        tolerance: Any = TOLERANCE,
        max_iterations: Any = MAX_ITERATIONS,
    ) -> list[Any]:
        """
        Return the energies in ascending order, repeated by multiplicity.

        INPUT:

        - ``count`` -- how many of the lowest; by default, all
        - ``exact`` -- whether to return algebraic numbers rather than floats
        - ``tolerance`` -- the residual that an iterative solve accepts, relative to the largest energy
        - ``max_iterations`` -- after this many steps it raises :class:`ConvergenceError`

        EXAMPLES::

            sage: singlets = HeisenbergRing(6).sector(spin=0)
            sage: singlets.eigenvalues(2)  # abs tol 1e-12
            [-2.802775637731995, -1.5]
            sage: singlets.eigenvalues(exact=True)[0] == -1 - AA(13).sqrt() / 2
            True
        """
        if exact:
            polynomial = exact_sectors.characteristic_polynomial(self._bonds, self._exact_matrix)
            return exact_sectors.real_roots(polynomial)[: self._count(count)]
        return [energy for energy, _ in self._lowest(count, tolerance, max_iterations)]

    def eigenstates(
        self, count: Any = None, tolerance: Any = TOLERANCE, max_iterations: Any = MAX_ITERATIONS
    ) -> list[Eigenstate]:
        """
        Return orthonormal eigenstates for the :meth:`eigenvalues`.

        EXAMPLES::

            sage: HeisenbergRing(8, J2=1/2).sector(spin=0).eigenstates(2)
            [Eigenstate with energy -3 and spin 0, Eigenstate with energy -3 and spin 0]
        """
        return [Eigenstate(self._solver.block, *pair) for pair in self._lowest(count, tolerance, max_iterations)]
