"""The real roots of characteristic polynomials, as algebraic numbers."""

from typing import Any

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField

from ..runtime.threads import require_main_thread
from . import fields
from .fields import Scalar


def sorting_key(energy: Any) -> Any:
    """Compare algebraic numbers to 100 bits: proving two of high degree equal would take hours."""
    return energy if isinstance(energy, float) else energy.interval(RealIntervalField(100)).center()


def real_roots(polynomial: Any) -> list[Scalar]:
    """Return the roots of the characteristic polynomial of a self-adjoint matrix, with repeats, ascending."""
    require_main_thread()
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
