"""A sector's matrix and energies in exact arithmetic."""

from typing import Any

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField

from ..algebra.holdings import TermSum
from ..exact import fields
from ..exact.elimination import independent_columns, solve
from ..exact.fields import Scalar
from ..exact.matrices import FieldMatrix
from ..exact.reductions import integral_charpoly
from ..fourier.seminormal import require_block
from ..hamiltonians.bonds import Bonds
from ..kernels.combinatorics.shapes import Shape, dimension
from .cuts import Cut


def exact_matrix(bonds: Bonds, shape: Shape, cut: Cut | None) -> FieldMatrix:
    """Return H in the seminormal basis, or in a basis of projected seminormal vectors."""
    if fields.is_floating(bonds.field):
        raise ValueError("exact results need exact couplings; write 1/2 or Fraction(1, 2) for 0.5")
    size = dimension(shape) if cut is None else cut.rank(shape)
    if not size:
        return FieldMatrix.zero(bonds.field, 0, 0)
    require_block(shape)
    blocks = TermSum(bonds.hamiltonian).blocks([shape])
    if not blocks:
        return FieldMatrix.zero(bonds.field, size, size)
    if cut is None or size == dimension(shape):
        return blocks[shape].dense()
    projector = cut.projector().blocks([shape])[shape].dense()
    # Independent columns of a self-adjoint projection have an invertible principal submatrix.
    chosen = independent_columns(projector, size)
    field = fields.common_field(bonds.field, projector.field)
    basis = projector.select(columns=chosen).over(field)
    return solve(basis.select(chosen), blocks[shape].dense().select(chosen).over(field) @ basis)


def characteristic_polynomial(bonds: Bonds, matrix: FieldMatrix) -> Any:
    if not matrix.nrows() or bonds.field is not QQ:
        polynomial = matrix.to_sage().charpoly() if matrix.nrows() else QQ["x"].one()
    else:
        # An integer combination of permutations has algebraic integers as its eigenvalues.
        scale, radius = bonds.hamiltonian.denominator, abs(bonds.hamiltonian.numerators).sum()
        polynomial = integral_charpoly(matrix.times(scale), radius)
        polynomial = polynomial.parent()([c / scale ** (matrix.nrows() - k) for k, c in enumerate(polynomial)])
    return polynomial.change_ring(QQ) if all(c in QQ for c in polynomial) else polynomial


def sorting_key(energy: Any) -> Any:
    """Compare algebraic numbers to 100 bits: proving two of high degree equal would take hours."""
    return energy if isinstance(energy, float) else energy.interval(RealIntervalField(100)).center()


def real_roots(polynomial: Any) -> list[Scalar]:
    """Return the roots of the characteristic polynomial of a self-adjoint matrix, with repeats, ascending."""
    if fields.is_algebraic(polynomial.base_ring()):
        field, coefficients, back = fields.number_field_of([AA(c) for c in polynomial])
        polynomial, embedding = field["x"](coefficients), back
    else:
        embedding = QQbar
    roots: list[Scalar] = []
    for factor, multiplicity in polynomial.factor():
        roots += _roots_of_irreducible(factor, embedding) * multiplicity
    return sorted(roots, key=sorting_key)


def _roots_of_irreducible(factor: Any, embedding: Any) -> list[Scalar]:
    """Isolate the roots of the norm over ℚ, and keep those at which the factor itself vanishes."""
    norm = factor
    if factor.base_ring() is not QQ:
        field = factor.base_ring()
        norm = QQ["x"](field.pari_polynomial("y").polresultant(factor._pari_with_name("x").liftall(), "y"))
    roots = norm.radical().roots(AA, multiplicities=False)
    coefficients, precision = [AA(embedding(c)) for c in factor], 64
    while len(roots) > factor.degree():
        intervals = RealIntervalField(precision)
        values = intervals["x"]([intervals(c) for c in coefficients])
        roots = [root for root in roots if values(root.interval(intervals)).contains_zero()]
        precision *= 2
    return roots
