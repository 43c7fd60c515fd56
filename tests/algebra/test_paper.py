"""The statements of B. Fiedler, arXiv:0910.0447, one test each. The manual lists them by number."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.combinat.partition import Partitions
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.rational_field import QQ

from sage_heisenberg import SpinSpace, SymmetryOperators, YoungRepresentation, subgroup_classes

from oracles import act, compose, operators, random_operator, sage_product

A, V = SymmetryOperators(4), SpinSpace(4)
OMEGA = CyclotomicField(3).gen()
PERMUTATIONS = st.permutations(range(1, 5))
STATES = st.lists(st.integers(-3, 3), min_size=32, max_size=32).map(
    lambda values: V.from_vector([x + OMEGA * y for x, y in zip(values[:16], values[16:])])
)


@given(PERMUTATIONS, PERMUTATIONS, STATES)
def test_permutations_act_from_the_left(p, q, u):
    assert A(p) * (A(q) * u) == A(compose(p, q)) * u
    assert (A(p) * u).to_vector().list() == act(p, np.array(u.to_vector().list(), object), 2).tolist()


@given(operators(4), operators(4), STATES)
def test_operators_act_from_the_left(a, b, u):
    assert a * (b * u) == (a * b) * u


@given(operators(4), STATES, STATES)
def test_the_adjoint(a, u, v):
    assert (a * u).inner_product(v) == u.inner_product(a.adjoint() * v)


@given(operators(4), STATES)
def test_generating_idempotents_decide_membership(a, u):
    a = a * (1 + A((1, 2)))
    image = V.matrix(a).dense_matrix().change_ring(CyclotomicField(3)).column_space()
    e, f = a.generating_idempotent(), a.self_adjoint_generator()
    for state in (u, a * u):
        assert (state.to_vector() in image) == (e * state == state) == (f * state == state)
        assert (state in V.symmetry_class(a)) == (e * state == state)


@given(operators(4), operators(4))
def test_the_annihilator_is_a_two_sided_ideal(a, b):
    f0 = V.annihilator_idempotent()
    assert f0 != 0 and f0 * f0 == f0 and a * f0 == f0 * a and V.matrix(a * f0 * b) == 0
    assert (V.matrix(a) == 0) == (a * f0 == a)
    assert V.matrix(A.young_symmetrizer([[1], [2], [3], [4]])) == 0


@given(STATES)
def test_commutation_symmetries(u):
    for s in (s for c in subgroup_classes(4)[1::2] for s in c.commutation_symmetries()):
        e = s.idempotent()
        assert e * e == e and e.has_property_S()
        for state in (u, e.star() * u):
            assert (e.star() * state == state) == all(A(c) * state == s(c) * state for c in s.group().gens())


@given(operators(4), operators(4))
def test_adjoints_are_unique_modulo_the_annihilator(a, c):
    f0 = V.annihilator_idempotent()
    for b in (a.adjoint() + c * f0, c):
        assert (V.matrix(a).conjugate_transpose() == V.matrix(b)) == ((b - a.adjoint()) * (1 - f0) == 0)


@given(operators(4))
def test_the_involutions_keep_both_ideals(a):
    for f in (V.annihilator_idempotent(), 1 - V.annihilator_idempotent()):
        assert all(b * f == b for b in ((a * f).conjugate(), (a * f).star(), (a * f).adjoint()))


@given(operators(4))
def test_self_adjoint_means_property_S_outside_the_annihilator(a):
    f0 = V.annihilator_idempotent()
    for b in (a, a + a.adjoint(), a + a.adjoint() + OMEGA * f0):
        M = V.matrix(b)
        assert b.is_self_adjoint(K=2) == (M.conjugate_transpose() == M) == (b * (1 - f0)).has_property_S()


def test_a_young_symmetrizer_lacks_property_S():
    B = SymmetryOperators(3)
    y = B.young_symmetrizer([[1, 2], [3]])
    assert y == B([1, 2, 3]) + B([2, 1, 3]) - B([3, 1, 2]) - B([3, 2, 1]) and not y.has_property_S()


def test_character_idempotents_have_property_S():
    for c in subgroup_classes(6):
        idempotents = c.character_idempotents()
        assert sum(idempotents) == 1 and all(e.has_property_S() for e in idempotents)
        assert all(e * f == (e if e is f else 0) for e in idempotents for f in idempotents)


@pytest.mark.parametrize("side", ["right", "left"])
@given(seed=st.integers(0, 999), tableau=st.sampled_from([[[1, 3], [4, 2]], [[4, 1, 2], [3]], [[2, 1], [3], [4]]]))
def test_weyls_idempotent(side, seed, tableau):
    x, y = 9 + random_operator(4, seed, CyclotomicField(3), terms=2), A.young_symmetrizer(tableau)
    a = x * y if side == "right" else y * x
    e, f = a.generating_idempotent(side), a.self_adjoint_generator(side)
    h = e * e.adjoint() if side == "right" else e.adjoint() * e
    mu = f.coefficient(()) / h.coefficient(())
    assert e.is_primitive() and f.is_primitive() and f.has_property_S() and f == mu * h and mu == mu.conjugate()
    assert (f * a, e * f, f * e) == (a, f, e) if side == "right" else (a * f, f * e, e * f) == (a, f, e)
    assert f == e.self_adjoint_generator(side) == (a * x if side == "right" else x * a).self_adjoint_generator(side)


@pytest.mark.parametrize("position", range(19))
def test_decomposition(position):
    for e in subgroup_classes(5)[position].character_idempotents():
        parts = e.decompose()
        assert sum(parts) == e and sum(f.to_vector() for f in parts) == e.to_vector()
        assert all(f.is_primitive() and f.has_property_S() for f in parts)
        assert all(f * g == 0 for f in parts for g in parts if f is not g)


@pytest.mark.parametrize("algorithm", ["blocks", "young"])
@pytest.mark.parametrize(
    ("N", "G"), [(3, "trivial"), (4, "cyclic"), (4, "dihedral"), (4, "(1,2,3)"), (5, "(1,2,3,4,5),(2,3,5,4)")]
)
def test_decomposition_in_sages_group_algebra(N, G, algorithm):
    for e in SymmetryOperators(N).character_idempotents(G)[: 9 if N < 5 else 1]:
        parts = [f.to_sage() for f in e.decompose(algorithm=algorithm)]
        assert sum(parts) == e.to_sage() and len(parts) == sum(block.rank() for block in e.fourier().values())
        for f in parts:
            assert f != 0 and all(f[p.inverse()] == value.conjugate() for p, value in f)
            assert all(sage_product(f, g) == (f if f is g else 0) for g in parts)


@given(operators(4))
def test_the_star_respects_the_two_sided_ideals(a):
    centre = [A.central_idempotent(shape) for shape in Partitions(4)]
    assert sum(a * z for z in centre) == a and all((a * z).star() == a.star() * z for z in centre)


def test_the_example():
    y, D = SymmetryOperators(5).young_symmetrizer([[5, 4, 2, 1], [3]]), YoungRepresentation([4, 1], "natural")
    zeros, f = [0, 0, 0, 0], y.self_adjoint_generator()
    YS, YSstar, F = D(y), D(y.star()), D(f)
    assert matrix([zeros, zeros, [-30, 0, 30, 0], zeros]) == YS
    assert YSstar == D.star(YS) == matrix([[6, 6, -24, 6], zeros, [-6, -6, 24, -6], zeros])
    assert F == YS * YSstar / 1440 == matrix(QQ, [zeros, zeros, [-1, -1, 4, -1], zeros]) / 4
    assert (y.length(), f.length()) == (48, 120) and (y / 30).is_primitive() and y.shapes() == [[4, 1]]
    assert YS * YS == 30 * YS and YSstar * YSstar == 30 * YSstar
    assert F * F == F and F * YS == YS and YS * F / 30 == F and D.star(F) == F
