"""Operators on arrays and polynomials, against sums of transposes and substitutions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from sage.groups.perm_gps.permgroup_named import PSL
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from sage_heisenberg import SpinSpace, SymmetryOperators
from sage_heisenberg.algebra.holdings.central_sums import CentralSum
from sage_heisenberg.groups.finite_groups import FiniteGroup

from oracles import operators

A = SymmetryOperators(4)


def integers(N, K, seed=0):
    return np.random.default_rng(seed).integers(-9, 10, (K,) * N)


def by_transposes(a, T):
    T = T.astype(object) if T.dtype.kind == "i" else T
    number = complex if T.dtype != object else lambda c: np.array(c, object)
    return sum((np.moveaxis(T, range(T.ndim), [k - 1 for k in p]) * number(c) for p, c in a), 0 * T)


@settings(max_examples=15)
@given(operators(4))
def test_arrays_are_acted_on_as_states_are(a):
    T = integers(4, 2)
    state = a.act(SpinSpace(4).from_vector(T.ravel()))
    assert a.act(T).ravel().tolist() == list(state.to_vector())
    for floats in (T / 7, T * (1 + 0.5j)):
        assert np.allclose(a.act(floats), by_transposes(a, floats))
    assert np.allclose(a.n().act(T), by_transposes(a, T / 1))


def test_exact_arrays_stay_exact():
    a, T = 2 - A((1, 2, 3)), integers(4, 2)
    assert a.act(T).dtype == np.int64 and (a / 2).act(T).dtype == object and a.act(T / 1).dtype == float
    assert a.act(T > 0).tolist() == a.act((T > 0) * 1).tolist() and not A.zero().act(T).any()
    huge = np.full((2,) * 4, 2**62)
    assert (a + 3).act(huge).ravel().tolist() == [2**64] * 16
    assert ((a / 2).act(T.astype(object) * Fraction(1, 3)) == a.act(T).astype(object) * Fraction(1, 6)).all()
    for number in (CyclotomicField(5).gen(), AA(2).sqrt(), QQ["t"].gen(), QQ(10) ** 40):
        expected = [number * int(x) for x in a.act(T).flat]
        assert (
            list((number * a).act(T).flat)
            == expected
            == list(a.act(np.vectorize(lambda x, c=number: c * int(x), [object])(T)).flat)
        )


def test_symbolic_entries():
    ring = pytest.importorskip("sage.symbolic.ring").SR
    T = np.array(ring.var("a,b,c,d"), object).reshape(2, 2)
    assert (SymmetryOperators(2).central_idempotent([1, 1]).act(T)[0, 1] - (T[0, 1] - T[1, 0]) / 2).is_zero()


def test_factors_of_character_idempotents_agree_with_their_terms():
    B, T = SymmetryOperators(7), integers(7, 2)
    idempotents = B.character_idempotents(PSL(3, 2))
    for a in [*idempotents[:4], 2 - 3 * idempotents[-1], B.character_idempotent("(1,2),(1,2,3,4,5),(6,7)", "1c")]:
        listed = B.sum_of_terms(a)
        assert (a.act(T) == listed.act(T)).all() and np.allclose(a.act(T / 1), by_transposes(a, T / 1))
    z = SymmetryOperators(5).central_idempotent([3, 1, 1])
    assert (z.act(integers(5, 3)) == z.parent().sum_of_terms(z).act(integers(5, 3))).all()
    assert not z.act(integers(5, 2)).any()
    assert SymmetryOperators(5).character_idempotent("dihedral", "2a").act(integers(5, 2) / 1).dtype == float


def test_a_character_idempotent_acts_without_listing_its_group(monkeypatch):
    B, T = SymmetryOperators(12), integers(12, 2)
    monkeypatch.setattr(FiniteGroup, "elements", None)
    monkeypatch.setattr(CentralSum, "_compute_blocks", None)
    parts = [B.central_idempotent([12 - k, k]).act(T / 1) for k in range(7)]
    assert np.allclose(sum(parts), T, rtol=0, atol=1e-11)
    assert np.allclose(B.character_idempotent("symmetric", [8, 4]).act(T).astype(float), parts[4])
    mean = B.character_idempotent("alternating", "1a").act(T)
    assert mean[(1,) + (0,) * 11] == QQ(int(sum(T[tuple(word)] for word in np.eye(12, dtype=int)))) / 12


def test_blocks_and_products_of_ideals_act():
    B, T = SymmetryOperators(8), integers(8, 2)
    p = B([3, 1, 2, 8, 4, 6, 5, 7])
    z = B.central_idempotent([6, 2])
    assert ((p * z).act(T) == p.act(z.act(T))).all() and np.allclose((p * z).act(T / 1), p.act(z.act(T / 1)))
    e = (A.young_symmetrizer([[1, 3], [2, 4]]).star() * A).plethysm([2]).idempotent()
    assert (e.act(T) == B.sum_of_terms(e).act(T)).all()


@settings(max_examples=15)
@given(operators(4))
def test_polynomials(a):
    ring = PolynomialRing(a.base_ring(), "w,x,y,z")
    w, x, y, z = variables = ring.gens()
    f = w**3 * x - 2 * y * z + x * y**2 * z**5 + 7
    assert a.act(f) == sum(c * f(*(variables[k - 1] for k in p)) for p, c in a)


def test_many_variables():
    B, x = SymmetryOperators(14), PolynomialRing(QQ, "x", 14).gens()
    assert B.character_idempotent("symmetric", "1a").act(x[0]) == sum(x) / 14
    assert B.central_idempotent([13, 1]).act(x[0]) == x[0] - sum(x) / 14


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        (np.zeros((2, 2, 2)), "4 equally long axes"),
        (np.zeros((2, 2, 2, 3)), "4 equally long axes"),
        (np.full((1,) * 4, "a"), "array of numbers"),
        (np.full((1,) * 4, None), "must be a number"),
        ([1, 2, 3, 4], "NumPy array"),
        (QQ["x,y"].gen(), "4 variables"),
    ],
)
def test_refusals(target, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        A((1, 2)).act(target)
