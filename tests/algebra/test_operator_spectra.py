"""Ranks, minimal polynomials and eigenvalues against Sage's matrices, and Sage's other names."""

from collections import Counter
from math import factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.groups.perm_gps.permgroup_named import AlternatingGroup, DihedralGroup, SymmetricGroup
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from sage_heisenberg import SpinSpace, SymmetryOperators

from oracles import all_permutations, operators

A, x = SymmetryOperators(4), QQ["x"].gen()
y = A.young_symmetrizer([[1, 2, 4], [3]])
S, T, U = [[1, 2, 3], [4]], [[1, 2, 4], [3]], [[1, 3, 4], [2]]
SPECIAL = [
    A.zero(),
    3 * A.one(),
    y,
    A.matrix_unit(S, T),
    A.matrix_unit(S, T) + A.matrix_unit(T, U) + 2,
    A.from_vector((A.matrix_unit(S, T) + A.matrix_unit(T, U)).to_vector()) + A.central_idempotent([4]),
    y.self_adjoint_generator(),
    A.character_idempotent("alternating", "1b"),
    2 - 3 * A.character_idempotent("dihedral", "2a") - 2 * A.character_idempotent("dihedral", "1b"),
    A.central_idempotent([2, 2]) * 5 + A.central_idempotent([1, 1, 1, 1]),
]


def check(a, K):
    regular = [(a * A(p)).to_vector() for p in all_permutations(4)]
    M = matrix(regular) if K is None else SpinSpace(4, K).matrix(a).dense_matrix()
    assert a.rank(K=K) == M.rank() and a.minpoly(K=K) == M.minpoly()
    return M


@pytest.mark.parametrize("a", SPECIAL)
@pytest.mark.parametrize("K", [None, 2])
def test_each_way_of_holding(a, K):
    M = check(a, K)
    assert a.eigenvalues(K=K) == Counter(map(QQ, M.eigenvalues()))


@settings(max_examples=8)
@given(operators(4), st.sampled_from([None, 2]))
def test_random_operators(a, K):
    found, M = a.eigenvalues(K=K), check(a, K)
    assert sum(found.values()) == M.nrows()
    for power in (1, 2):
        total = sum(count * complex(value) ** power for value, count in found.items())
        assert total == pytest.approx(complex((M**power).trace()), abs=1e-6)


def test_the_top_to_random_shuffle():
    B = SymmetryOperators(5)
    t = sum(B(tuple(range(1, k + 1))) for k in range(1, 6))
    assert list(t.eigenvalues().items()) == [(0, 44), (1, 45), (2, 20), (3, 10), (5, 1)] and t.rank() == 76
    assert (t / 5).minpoly("t").roots(multiplicities=False) == [1, QQ(3) / 5, QQ(2) / 5, QQ(1) / 5, 0]


def test_irrational_eigenvalues():
    B = SymmetryOperators(3)
    assert list(B((1, 2, 3)).eigenvalues()) == [QQbar.zeta(3) ** 2, QQbar.zeta(3), 1]
    assert (AA(2).sqrt() * B((1, 2))).minpoly() == x**2 - 2


def test_many_sites_need_no_blocks():
    B = SymmetryOperators(30)
    swap, shift, e = B((4, 20)), B.gens()[1], B.character_idempotent("cyclic", "1a")
    assert swap.eigenvalues(K=2) == {-1: 2**28, 1: 3 * 2**28} and (1 + swap).rank() == factorial(30) // 2
    assert shift.minpoly() == x**30 - 1 and (1 - shift).rank() == factorial(30) * 29 // 30
    assert ~(2 - shift) * (2 - shift) == 1 == ~(2.0 - shift) * (2 - shift)
    assert not (1 - shift).is_unit() and not (1.0 - shift).is_unit()
    assert (3 * e - 1).eigenvalues(K=2) == {-1: 2**30 - 35792568, 2: 35792568}  # necklaces: OEIS A000031
    assert B.central_idempotent([29, 1]).rank() == 29**2


def test_a_spectrum_needs_exact_numbers():
    for a, cause in ((y.n(), "floating point"), (QQ["t"].gen() * y, "subs")):
        for question in (a.rank, a.minpoly, a.eigenvalues):
            with pytest.raises(ValueError, match=cause):
                question()


@pytest.mark.parametrize("a", [*SPECIAL, A.character_idempotent("(1,2)(3,4),(1,3)(2,4)", "1a"), SPECIAL[-1].n()])
def test_the_centre(a):
    assert a.is_central() == all(a * A(p) == A(p) * a for p in all_permutations(4))


def test_sages_names():
    assert A.group() == SymmetricGroup(4) and y.antipode().to_sage() == y.to_sage().antipode()
    assert y.change_ring(CyclotomicField(3)).parent() is A.change_ring(CyclotomicField(3))
    assert SymmetryOperators(30).central_idempotent([15, 15]).is_central()
    R = (1 + A((1, 2))) * A
    assert R.character() == SymmetricGroup(4).subgroup([(1, 2)]).trivial_character().induct(SymmetricGroup(4))


def test_products_restriction_and_induction_agree_with_sages():
    B, G, H = SymmetryOperators(5), AlternatingGroup(5), DihedralGroup(5)
    for ours in G.irreducible_characters():
        chi = next(
            chi for chi in B.characters(G) if all(chi(g) == ours(g) for g in G.conjugacy_classes_representatives())
        )
        assert chi.restrict(H).values() == ours.restrict(H).values()
        assert all((chi * other)(g) == ours(g) ** 2 for other in (chi, ours) for g in G.gens())
        for psi in B.characters(H):
            induced = psi.induct(G)
            assert induced.scalar_product(ours) == sum(psi(h) * chi(~h) for h in H) / 10
    assert A.characters("symmetric")[0].induct(SymmetricGroup(5)).values() == [5, 3, 1, 2, 0, 1, 0]
    with pytest.raises(ValueError, match="not a subgroup"):
        chi.restrict("(1,2)")
    with pytest.raises(ValueError, match="another group"):
        chi * psi
