r"""Symmetry operators: the elements of the group ring of `S_N`."""

from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np
from sage.combinat.partition import Partition
from sage.modules.free_module_element import vector
from sage.rings.abc import SymbolicRing
from sage.rings.integer import Integer
from sage.structure.element import AlgebraElement, Matrix, parent
from sage.structure.richcmp import op_EQ, op_NE

from ..exact import fields
from ..exact.matrices import FieldMatrix
from ..fourier.forms import read_form, to_form
from ..fourier.seminormal import require_block
from ..fourier.terms import Terms, require_dense
from ..groups.permutations import (
    list_shapes,
    read_degree,
    read_permutation,
    read_shape,
    sage_partition,
    sage_permutation,
)
from ..kernels.combinatorics.shapes import dimension
from ..runtime.arguments import read_choice, read_letters, refuse_group_algebra
from ..runtime.tasks import Folder
from . import arithmetic
from .decomposition import decompose_in_blocks
from .display import show_operator
from .holdings import CharacterSum, Holding, TermSum
from .ideals import ideal_generator, require_exact
from .young import decompose_in_group_ring, to_group_algebra


def check_same_degree(first: int, second: int) -> None:
    if first != second:
        raise ValueError(
            f"mixed degrees: one operand is on {first} sites and the other on {second}; "
            f"build both on the same sites, or call extend({max(first, second)}) on the smaller operator"
        )


class SymmetryOperator(AlgebraElement):
    """
    An element of :class:`SymmetryOperators`, held as a sum of permutations or as Fourier blocks.

    EXAMPLES::

        sage: A = SymmetryOperators(3)
        sage: a = (1 + A("(1,2)")) / 2; a
        1/2*[1, 2, 3] + 1/2*[2, 1, 3]
        sage: a * a == a
        True
    """

    __array_ufunc__ = None  # NumPy scalars then leave `scalar * operator` to us

    def __init__(self, parent: Any, holding: Holding) -> None:
        AlgebraElement.__init__(self, parent)
        self._holding = holding

    def _like(self, holding: Holding) -> "SymmetryOperator":
        return self.parent().element_class(self.parent(), holding)

    def _repr_(self) -> str:
        return show_operator(self._holding, as_latex=False)

    def _latex_(self) -> str:
        return show_operator(self._holding, as_latex=True)

    def __hash__(self) -> int:
        if fields.is_rounded(self.base_ring()):
            raise TypeError("floating-point operators are compared with a tolerance, so they have no hash")
        return hash(arithmetic.fingerprint(self._holding))

    def __eq__(self, other: object) -> Any:
        return AlgebraElement.__eq__(self, fields.read_scalar(other) if isinstance(other, Fraction) else other)

    def __ne__(self, other: object) -> Any:
        return not self == other

    def __bool__(self) -> bool:
        return self._holding.scalar() != 0

    def _richcmp_(self, other: "SymmetryOperator", op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return arithmetic.equal(self._holding, other._holding) == (op == op_EQ)

    def _checked(self, other: Any) -> Any:
        """Name the usual mistakes, of which Sage's coercion would only say "unsupported operand"."""
        if isinstance(other, SymmetryOperator):
            check_same_degree(self._holding.degree, other._holding.degree)
            return other
        refuse_group_algebra(other)
        foreign = isinstance(other, np.generic | Fraction) or isinstance(parent(other), SymbolicRing)
        return fields.read_scalar(other) if foreign else other

    def __add__(self, other: Any) -> Any:
        return AlgebraElement.__add__(self, self._checked(other))

    def __sub__(self, other: Any) -> Any:
        return AlgebraElement.__sub__(self, self._checked(other))

    def __mul__(self, other: Any) -> Any:
        return AlgebraElement.__mul__(self, self._checked(other))

    def __radd__(self, scalar: Any) -> Any:
        return self + fields.read_scalar(scalar)

    def __rsub__(self, scalar: Any) -> Any:
        return -self + fields.read_scalar(scalar)

    def __rmul__(self, scalar: Any) -> Any:
        return self * fields.read_scalar(scalar)

    def __rtruediv__(self, scalar: Any) -> Any:
        return ~self * fields.read_scalar(scalar)

    def __truediv__(self, other: Any) -> Any:
        return self * ~(other if isinstance(other, SymmetryOperator) else fields.read_scalar(other))

    def _add_(self, other: "SymmetryOperator") -> "SymmetryOperator":
        return self._like(arithmetic.add(self._holding, other._holding))

    def _neg_(self) -> "SymmetryOperator":
        return self._like(self._holding.times(-1))

    def _sub_(self, other: "SymmetryOperator") -> "SymmetryOperator":
        return self._add_(other._neg_())

    def _mul_(self, other: "SymmetryOperator") -> "SymmetryOperator":
        return self._like(arithmetic.multiply(self._holding, other._holding))

    def __invert__(self) -> "SymmetryOperator":
        return self._like(arithmetic.invert(self._holding))

    def _div_(self, other: "SymmetryOperator") -> "SymmetryOperator":
        return self._mul_(~other)

    def coefficient(self, permutation: Any) -> fields.Scalar:
        """
        Return the coefficient of a permutation.

        EXAMPLES::

            sage: SymmetryOperators(30).central_idempotent([29, 1]).coefficient((1, 2)) * factorial(30)
            783
        """
        return self._holding.coefficient(read_permutation(permutation, self._holding.degree))

    def monomial_coefficients(self, copy: bool = True) -> dict[Any, fields.Scalar]:
        """
        Return the non-zero coefficients, in a new dictionary by permutation.

        EXAMPLES::

            sage: (2 - SymmetryOperators(2)((1, 2))).monomial_coefficients()
            {[1, 2]: 2, [2, 1]: -1}
        """
        return {sage_permutation(images): value for images, value in self._holding.terms.pairs()}

    def length(self) -> Integer:
        """
        Return the number of permutations with a non-zero coefficient.

        EXAMPLES::

            sage: SymmetryOperators(5).young_symmetrizer([[5, 4, 2, 1], [3]]).length()
            48
        """
        if isinstance(self._holding, CharacterSum):
            character = self._holding.character
            return Integer(sum(size for size, value in zip(character._classes.sizes, character._values) if value))
        return Integer(len(self._holding.terms))

    def to_vector(self) -> Any:
        """
        Return all `N!` coefficients, for the permutations in lexicographic order.

        EXAMPLES::

            sage: SymmetryOperators(3).young_symmetrizer([[1, 2], [3]]).to_vector()
            (1, 0, 1, 0, -1, -1)
        """
        require_dense(self._holding.degree, self.base_ring())
        return vector(self.base_ring(), self._holding.terms.dense_values())

    def to_sage(self) -> Any:
        """
        Return the same sum in Sage's ``SymmetricGroupAlgebra``, where ``*`` has the opposite order.

        EXAMPLES::

            sage: SymmetryOperators(3)((1, 2, 3)).to_sage().parent()
            Symmetric group algebra of order 3 over Rational Field
        """
        return to_group_algebra(self._holding.terms)

    def extend(self, N: Any) -> "SymmetryOperator":
        """
        Return the operator on ``N`` sites that leaves the added ones alone.

        EXAMPLES::

            sage: SymmetryOperators(2)((1, 2)).extend(4)
            [2, 1, 3, 4]
        """
        degree, terms = read_degree(N), self._holding.terms
        if degree < terms.degree:
            raise ValueError(f"an operator on {terms.degree} sites cannot be extended to fewer, {degree}")
        images = np.hstack([terms.images, np.tile(np.arange(terms.degree, degree), (len(terms), 1))])
        return self.parent()._wrap(TermSum(Terms(terms.field, images, terms.numerators, terms.denominator)))

    def star(self) -> "SymmetryOperator":
        """
        Return `a^*`, in which each permutation is replaced by its inverse.

        EXAMPLES::

            sage: SymmetryOperators(3)([2, 3, 1]).star()
            [3, 1, 2]
        """
        return self._like(self._holding.star())

    def conjugate(self) -> "SymmetryOperator":
        r"""
        Return `\bar a`, with complex conjugate coefficients.

        EXAMPLES::

            sage: (CyclotomicField(4).gen() * SymmetryOperators(3)([2, 3, 1])).conjugate()
            -zeta4*[2, 3, 1]
        """
        return self._like(self._holding.conjugate())

    def adjoint(self) -> "SymmetryOperator":
        r"""
        Return `\bar a^*`, the adjoint on every spin space.

        EXAMPLES::

            sage: (CyclotomicField(4).gen() * SymmetryOperators(3)([2, 3, 1])).adjoint()
            -zeta4*[3, 1, 2]
        """
        return self.star().conjugate()

    def has_property_S(self) -> bool:
        """
        Return whether the operator equals its :meth:`adjoint`.

        EXAMPLES::

            sage: y = SymmetryOperators(3).young_symmetrizer([[1, 2], [3]])
            sage: y.has_property_S(), (y * y.adjoint()).has_property_S()
            (False, True)
        """
        return self == self.adjoint()

    def is_self_adjoint(self, K: Any = 2) -> bool:
        """
        Return whether the operator is self-adjoint on ``K`` letters: whether it has (S) modulo `J_0`.

        EXAMPLES::

            sage: a = CyclotomicField(4).gen() * SymmetryOperators(3).central_idempotent([1, 1, 1])
            sage: a.is_self_adjoint(K=2), a.is_self_adjoint(K=3)
            (True, False)
        """
        letters, adjoint = read_letters(K), self.adjoint()
        return self == adjoint or arithmetic.vanishes_on_spins((self - adjoint)._holding, letters, self._holding)

    def is_idempotent(self) -> bool:
        """
        Return whether the operator equals its square.

        EXAMPLES::

            sage: y = SymmetryOperators(3).young_symmetrizer([[1, 2], [3]])
            sage: y.is_idempotent(), (y / 3).is_idempotent()
            (False, True)
        """
        return self * self == self

    def is_unit(self) -> bool:
        """
        Return whether the operator has an inverse.

        EXAMPLES::

            sage: swap = SymmetryOperators(3)((1, 2))
            sage: (2 + swap).is_unit(), (1 + swap).is_unit()
            (True, False)
        """
        try:
            return bool(~self)
        except ZeroDivisionError:
            return False

    def is_primitive(self) -> bool:
        """
        Return whether this is an idempotent that generates a minimal ideal.

        EXAMPLES::

            sage: A = SymmetryOperators(3)
            sage: (A.young_symmetrizer([[1, 2], [3]]) / 3).is_primitive(), A.one().is_primitive()
            (True, False)
        """
        return arithmetic.has_total_trace_one(self._holding) and self.is_idempotent()

    def shapes(self) -> list[Partition]:
        """
        Return the partitions whose blocks are not zero.

        EXAMPLES::

            sage: (1 + SymmetryOperators(3)((1, 2))).shapes()
            [[3], [2, 1]]
        """
        return [sage_partition(shape) for shape in arithmetic.occurring_shapes(self._holding)]

    def block(self, shape: Any, form: str = "seminormal", exact: bool = False) -> Matrix:
        r"""
        Return the matrix `D_\lambda(a)`; the arguments are those of :class:`YoungRepresentation`.

        EXAMPLES::

            sage: SymmetryOperators(5).young_symmetrizer([[5, 4, 2, 1], [3]]).block([4, 1], "natural")
            [  0   0   0   0]
            [  0   0   0   0]
            [-30   0  30   0]
            [  0   0   0   0]
        """
        shape, form = read_shape(shape, self._holding.degree), read_form(form)
        require_block(shape)
        block = self._holding.blocks([shape]).get(shape)
        size = dimension(shape)
        matrix = FieldMatrix.zero(self.base_ring(), size, size) if block is None else block.dense()
        return to_form(shape, matrix, form, exact).to_sage()

    def fourier(self, form: str = "seminormal", exact: bool = False) -> dict[Partition, Matrix]:
        """
        Return the :meth:`block` of every partition of `N`, zero or not.

        EXAMPLES::

            sage: A = SymmetryOperators(4)
            sage: a = A.from_vector(range(24))
            sage: A.from_blocks(a.fourier("natural"), "natural") == a
            True
        """
        read_form(form)
        require_dense(self._holding.degree, self.base_ring())
        self._holding.all_blocks()  # one transform for all of them
        return {sage_partition(s): self.block(s, form, exact) for s in list_shapes(self._holding.degree)}

    def generating_idempotent(self, side: str = "right") -> "SymmetryOperator":
        """
        Return some idempotent that generates the same ``"right"`` or ``"left"`` ideal.

        EXAMPLES::

            sage: A = SymmetryOperators(4)
            sage: a = A((1, 2, 3)) - A((2, 4))
            sage: e = a.generating_idempotent()
            sage: e.is_idempotent() and e * a == a
            True
        """
        return self._like(ideal_generator(self._holding, side, orthogonal=False))

    def self_adjoint_generator(self, side: str = "right") -> "SymmetryOperator":
        """
        Return Weyl's idempotent: the only one with (S) that generates the same ideal on this ``side``.

        EXAMPLES::

            sage: y = SymmetryOperators(5).young_symmetrizer([[5, 4, 2, 1], [3]])
            sage: y.self_adjoint_generator() == y * y.adjoint() / 1440
            True
        """
        return self._like(ideal_generator(self._holding, side, orthogonal=True))

    def decompose(
        self,
        K: Any = None,
        algorithm: str = "blocks",
        executor: Executor | None = None,
        checkpoint: Folder | None = None,
    ) -> list["SymmetryOperator"]:
        """
        Return orthogonal primitive idempotents with (S) whose sum is this idempotent with (S).

        INPUT:

        - ``K`` -- keep only the shapes with at most ``K`` rows; the others vanish on ``K`` letters
        - ``algorithm`` -- ``"blocks"``, or ``"young"`` for the paper's slow algorithm in the group ring
        - ``executor`` -- a ``concurrent.futures.Executor`` that splits the blocks
        - ``checkpoint`` -- a folder in which finished blocks are kept, so that a run can resume

        EXAMPLES::

            sage: e = SymmetryOperators(6).character_idempotent("cyclic", "1a")
            sage: parts = e.decompose()
            sage: len(parts), sum(parts) == e, parts[1] * parts[2]
            (14, True, 0)
            sage: [f.shapes()[0] for f in e.decompose(K=2)]
            [[6], [4, 2], [4, 2], [3, 3]]
        """
        rows = None if K is None else read_letters(K)
        read_choice(algorithm, "algorithm", ("blocks", "young"))
        require_exact(self._holding, "a decomposition")
        if not isinstance(self._holding, CharacterSum):
            for holds, fault in (
                (self.is_idempotent, "is not idempotent"),
                (self.has_property_S, "lacks (S)"),
            ):
                if not holds():
                    raise ValueError(
                        f"decompose needs an idempotent with property (S), and this operator {fault}; "
                        "self_adjoint_generator() gives the one that generates the same right ideal"
                    )
        if algorithm == "blocks":
            return [self._like(part) for part in decompose_in_blocks(self._holding, rows, executor, checkpoint)]
        if executor is not None or checkpoint is not None:
            raise ValueError("algorithm='young' runs in one piece; executor and checkpoint need 'blocks'")
        return [self._like(TermSum(part)) for part in decompose_in_group_ring(self._holding.terms, rows)]
