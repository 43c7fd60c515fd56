"""Sectors: the states of one shape, cut further by a momentum or a character."""

from functools import cached_property
from typing import Any

from sage.rings.integer import Integer
from sage.structure.element import Matrix
from sage.structure.sage_object import SageObject
from scipy.sparse.linalg import LinearOperator

from ...exact import fields
from ...exact.matrices import FieldMatrix
from ...kernels.combinatorics.shapes import Shape
from ...runtime.arguments import read_flag, read_integer
from ...runtime.stored import Stored
from ..bases.cuts import Cut
from ..bases.exact_sectors import ExactSector
from ..bases.factory import coupled_basis
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import spin_of
from ..solvers.dense import dense_matrix, linear_operator
from ..solvers.questions import sector_states
from ..solvers.solutions import MAX_ITERATIONS, TOLERANCE, Eigen, Request, read_accuracy
from .eigenstates import Eigenstate

_BASIS_ENTRIES = 2**25


class Sector(SageObject, Stored):
    """
    The multiplets of one total spin or shape, and perhaps of one symmetry.

    Each `SU(K)` multiplet counts once. For a character of degree `n`, each energy occurs `n` times.

    EXAMPLES::

        sage: HeisenbergRing(6).sector(spin=0, momentum=3)
        Sector of dimension 2 with spin 0 and momentum 3
    """

    def __init__(self, model: Hamiltonian, shape: Shape, cut: Cut | None, algorithm: str = "auto") -> None:
        self._hamiltonian, self._shape, self._cut, self._algorithm = model, shape, cut, algorithm
        self._coupled = coupled_basis(model, shape, cut)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sector) and self._key() == other._key()

    def _key(self) -> tuple:
        return self._hamiltonian, self._shape, self._cut

    def __hash__(self) -> int:
        return hash((self._hamiltonian, self._shape))

    def _repr_(self) -> str:
        spin = spin_of(self._shape, self._hamiltonian.letters)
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
        return Integer(self._coupled.size)

    @cached_property
    def _exact(self) -> ExactSector:
        return ExactSector(self._hamiltonian, self._shape, self._cut)

    def matrix(self, exact: bool | None = None) -> Matrix:
        """
        Return the Hamiltonian's matrix, by default exact if the couplings are.

        The exact matrix is in a seminormal basis, so it is not symmetric. The floating-point one is
        Hermitian. Couplings that are names or polynomials give a matrix of polynomials.

        EXAMPLES::

            sage: HeisenbergRing(4).sector(spin=0).matrix()
            [-3/2  3/4]
            [   1 -1/2]
        """
        if exact is None:
            exact = self._hamiltonian.is_exact or bool(self._hamiltonian.parameters)
        if read_flag(exact, "exact"):
            return self._exact.matrix()
        self._hamiltonian.require_numbers()
        return FieldMatrix.from_numpy(dense_matrix(self._coupled)[0]).to_sage()

    def characteristic_polynomial(self) -> Any:
        """
        Return the characteristic polynomial in `x`: exact if the couplings are, and over `\\QQ` if possible.

        EXAMPLES::

            sage: HeisenbergRing(6).sector(spin=0, momentum=3).characteristic_polynomial()
            x^2 + 2*x - 9/4
            sage: HeisenbergRing(6, J2="J2").sector(spin=0, momentum=3).characteristic_polynomial()
            x^2 + 2*x - 9/4*J2^2 + 9/2*J2 - 9/4
        """
        if not self._hamiltonian.is_exact and not self._hamiltonian.parameters:
            ring = fields.RDF["x"]
            return ring.prod(ring.gen() - energy for energy in self.eigenvalues())
        return self._exact.characteristic_polynomial()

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
            embedded = self._coupled.size * self._coupled.length > _BASIS_ENTRIES
        return self._hamiltonian.unit * linear_operator(self._coupled, read_flag(embedded, "embedded"))

    def _count(self, count: Any) -> int:
        return self._coupled.size if count is None else read_integer(count, "count", least=0)

    def _lowest(self, count: Any, tolerance: Any, max_iterations: Any) -> list[Eigen]:
        wanted, accuracy = min(self._count(count), self._coupled.size), read_accuracy(tolerance, max_iterations)
        return sector_states(
            self._hamiltonian, self._shape, self._cut, self._algorithm, Request(wanted, accuracy=accuracy)
        )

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
        if read_flag(exact, "exact"):
            self._hamiltonian.require_numbers()
            return self._exact.energies()[: self._count(count)]
        return [eigen.energy for eigen in self._lowest(count, tolerance, max_iterations)]

    def eigenstates(
        self, count: Any = None, tolerance: Any = TOLERANCE, max_iterations: Any = MAX_ITERATIONS
    ) -> list[Eigenstate]:
        """
        Return orthonormal eigenstates for the :meth:`eigenvalues`.

        EXAMPLES::

            sage: HeisenbergRing(8, J2=1/2).sector(spin=0).eigenstates(2)
            [Eigenstate with energy -3 and spin 0, Eigenstate with energy -3 and spin 0]
        """
        return [Eigenstate(self._hamiltonian, eigen) for eigen in self._lowest(count, tolerance, max_iterations)]
