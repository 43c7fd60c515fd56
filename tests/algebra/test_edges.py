"""Arguments that could be taken for something else, ranks of floats, few moved sites, and Sage's habits."""

import inspect

import numpy as np
import pytest
from hypothesis import given
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from sage_heisenberg import (
    SpinSpace,
    SymmetryOperators,
    YoungRepresentation,
    fft,
    ifft,
    permutation_basis,
    subgroup_classes,
    subgroup_lattice,
)

from oracles import operators

A = SymmetryOperators(3)
y = A.young_symmetrizer([[1, 2], [3]])
D = YoungRepresentation([2, 1])
CALLS = [
    (A.ideal, y),
    (A.principal_ideal, y),
    (A.is_field,),
    (A.is_integral_domain,),
    (A.sum_of_terms, []),
    (A.from_blocks, {}),
    (y.block, [2, 1]),
    (y.fourier,),
    (y.coefficients,),
    (y.monomial_coefficients,),
    (y.generating_idempotent,),
    (y.self_adjoint_generator,),
    (A.one().decompose,),
    ((y * A).decompose,),
    (A.ideal(y).decompose,),
    (D.permutation_basis,),
    (D.star_map,),
    (permutation_basis, [2, 1]),
    (fft, [1, 2]),
    (ifft, {(1,): [[1]]}),
    (subgroup_classes, 3),
    (subgroup_lattice, 3),
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0].__name__)
def test_every_flag_and_choice_is_checked(call):
    function, *arguments = call
    parameters = inspect.signature(function).parameters.items()
    names = [name for name, parameter in parameters if isinstance(parameter.default, bool | str) or name == "form"]
    assert names
    for name in names:
        with pytest.raises((TypeError, ValueError), match="nonsense"):
            function(*arguments, **{name: "nonsense"})


def test_a_flag_is_no_string():
    with pytest.raises(TypeError, match="exact must be True or False"):
        YoungRepresentation([2, 1], "orthogonal", exact="False")


def test_the_side_may_follow_the_generator():
    assert A.principal_ideal(y, "left") == A.ideal(y, "left") == A * y != A.ideal([y], "right") == y * A
    assert (A.principal_ideal(y, "left").dimension(), A.principal_ideal(y, False).dimension()) == (2, 4)
    with pytest.raises(TypeError, match="coerce"):
        A.principal_ideal(y, "left", side="right")


@given(operators(4))
def test_rounding_does_not_make_an_operator_invertible(a):
    singular = a * (1 - a.parent().young_symmetrizer([[1, 2, 4], [3]]) / 8)
    assert not singular.n().is_unit() and a.n().is_unit() == a.is_unit()


def test_singular_floats_have_no_inverse():
    e = SymmetryOperators(30).character_idempotent("cyclic", "1a")
    for a in ((1 - y / 3).n(), 0.3 - (0.1 + 0.2) * e):
        with pytest.raises(ZeroDivisionError, match="singular"):
            a.inverse_of_unit()
    assert (1 - y / 3 + 1e-9).is_unit()


@pytest.mark.parametrize("N", [12, 40])
def test_few_moved_sites_need_no_blocks(N):
    B = SymmetryOperators(N)
    swap, cycle = B((3, 11)), B((1, 3, 4, 7, 8, 10, 12))
    assert ~(2 + swap) == (2 - swap) / 3 and not (1 + swap).is_unit() and ~(2.0 + swap) * (2 + swap) == 1
    assert ~(2 - cycle) == sum(2 ** (6 - k) * cycle**k for k in range(7)) / 127
    assert ((1 - cycle) * B).dimension() == B.dimension() * 6 / 7


@pytest.mark.parametrize("N", [14, 100])
def test_hashes_spread_on_many_sites(N):
    B, generator = SymmetryOperators(N), np.random.default_rng(N)
    found = [B(generator.permutation(N) + 1) for _ in range(20)] + [B((1, k)) for k in range(2, 14)]
    assert len({hash(c * p) for p in found for c in (1, CyclotomicField(4).gen())}) == 64


def test_hashes_agree_across_holdings_on_many_sites():
    B = SymmetryOperators(14)
    z, p = B.central_idempotent([13, 1]), B((2, 9, 14))
    e = B.character_idempotent("(1,2),(1,2,3,4,5,6,7,8,9)", "1a")
    assert hash(B.from_blocks({(13, 1): p.block([13, 1])})) == hash(z * p) != hash(z * p * p)
    assert hash(e * z) == hash(z * e) and hash(e) != hash(1 - e)


def test_a_multiple_of_one_hashes_as_its_number():
    for number in (CyclotomicField(3).gen(), CyclotomicField(20).gen() / 2 + 1, QQ["t"].gen(), QQ["s,t"].gen(1) + 2):
        assert hash(number * A.one()) == hash(number) == hash(number * sum(A.one().decompose()))
    for number in (CyclotomicField(3).gen(), AA(2).sqrt(), AA(2) ** (QQ(1) / 3)):
        assert hash(number * A.one()) == hash((number * A.one()).base_extend(QQbar))
    assert SpinSpace(2)(0) == 0 and hash(SpinSpace(2)(0)) == hash(0)


def test_the_unit_ideal_is_the_ring():
    larger = A.change_ring(CyclotomicField(3))
    assert A.ideal(1) == A == A.one() * A == larger.ideal(1) and hash(A.ideal(1)) == hash(A) == hash(larger.ideal(1))
    assert y * A != A and A.ideal(y) != A and A.ideal(1) != SymmetryOperators(4) and y * A < A
