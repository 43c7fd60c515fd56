"""Hashes of operators that depend neither on how one is held nor on its field."""

from functools import lru_cache

import numpy as np
from sage.arith.misc import euler_phi, radical
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...exact import fields
from ...exact.fields import Scalar
from ...exact.matrices import FieldMatrix
from .holding import Holding

_CONDUCTORS = range(3, 201)  # a search through larger cyclotomic fields would take seconds


def operator_hash(a: Holding) -> int:
    """Hash c · 1 as the number c, and any other operator by an entry of its matrix on the sites."""
    value = unit = a.identity_coefficient()
    if a.degree > 1 and a.scalar() is None:
        left, right = _probes(a.degree)
        value += _matrix_entry(a, left, right) - unit * int(left @ right)
    if fields.is_polynomial(a.field):
        if all(number in QQ for number in value.coefficients()):
            return hash(value.change_ring(QQ))
        value = sum(value.coefficients())
    polynomial = value.minpoly()
    if polynomial.degree() == 1:
        return hash(QQ(-polynomial[0]))
    root = _in_least_cyclotomic_field(value) if value == unit else None
    return hash(tuple(polynomial) if root is None else root)


@lru_cache(maxsize=16)
def _probes(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Return two vectors with no pattern. The second adds up to zero, and so lies in the shape (N - 1, 1)."""
    left, right = np.random.default_rng(0).integers(2**22, size=(2, degree))
    return left, right - np.roll(right, 1)


def _matrix_entry(a: Holding, left: np.ndarray, right: np.ndarray) -> Scalar:
    """Return Σ a_p Σ_j left[p(j)] · right[j]."""
    if a.is_listed():
        totals = (left[a.terms.images] @ right).astype(object) @ a.terms.numerators
        return fields.from_coordinates(a.field, totals[None], a.terms.denominator)[0]
    # Seminormal vector k is the mean of the first k sites minus the next, and has the squared length (k + 1) / k.
    sizes = range(1, a.degree)
    form = FieldMatrix.read([[QQ(int(left[:k].sum() - k * left[k])) / k] for k in sizes])
    vector = FieldMatrix.read([[QQ(int(right[:k].sum() - k * right[k])) / (k + 1) for k in sizes]])
    block = a.blocks([(a.degree - 1, 1)]).get((a.degree - 1, 1))
    return (block.acting_on(vector.over(a.field)) @ form.over(a.field)).entry(0, 0) if block else a.field.zero()


def _in_least_cyclotomic_field(value: Scalar) -> Scalar | None:
    """Sage's hash of an irrational number depends on its field, so one field must stand for all."""
    if not QQbar.has_coerce_map_from(value.parent()):
        return value
    polynomial = value.minpoly().change_ring(QQ)
    discriminant = (polynomial * polynomial.denominator()).discriminant()
    for conductor in _CONDUCTORS:
        if conductor % 4 != 2 and euler_phi(conductor) % polynomial.degree() == discriminant % radical(conductor) == 0:
            for root in polynomial.roots(fields.cyclotomic_field(conductor), multiplicities=False):
                if QQbar(root) == QQbar(value):
                    return root
    return None
