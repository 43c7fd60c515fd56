from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.misc.sage_unittest import TestSuite as SageSuite
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.rational_field import QQ

from sage_heisenberg import SpinSpace, SymmetryOperators, subgroup_classes

from oracles import act, all_permutations, operators, random_operator

FIELD = CyclotomicField(3)
OMEGA = FIELD.gen()


def image(V, a):
    return V.matrix(a).dense_matrix().change_ring(FIELD).column_space()


def test_left_and_right_actions_are_not_mixed():
    A, u = SymmetryOperators(5), SpinSpace(5, 5).ket([1, 2, 3, 4, 5])
    c, d = A([2, 3, 4, 1, 5]), A([2, 3, 1, 4, 5])
    assert (c * d) * u == c * (d * u) != d * (c * u)


def test_the_sign_of_momentum():
    V = SpinSpace(3)
    u = V.ket([2, 1, 1]) + OMEGA * V.ket([1, 2, 1]) + OMEGA**2 * V.ket([1, 1, 2])
    assert SymmetryOperators(3)([2, 3, 1]) * u == OMEGA**2 * u
    assert u.commutation_symmetry()([2, 3, 1]) == OMEGA**2


@pytest.mark.parametrize("K", [1, 2, 3])
def test_the_matrix_of_an_operator(K):
    a, identity = random_operator(3, K), np.identity(K**3, object)
    expected = sum(a.coefficient(p) * matrix(QQ, act(p, identity, K).tolist()) for p in all_permutations(3))
    found = SpinSpace(3, K).matrix(a)
    assert found.is_sparse() and found == expected


@settings(max_examples=8)
@given(operators(4), operators(4))
def test_symmetry_classes_are_images(a, b):
    V, A = SpinSpace(4), SymmetryOperators(4)
    a, b = a * (1 + A((1, 2))), b * (1 + A((2, 3, 4)) + A((2, 4, 3)))
    C, D, U, W = V.symmetry_class(a), V.symmetry_class(b), image(V, a), image(V, b)
    assert C.dimension() == len(C.basis()) == U.dimension()
    assert U.ambient_module().span([u.to_vector() for u in C.basis()]) == U
    assert image(V, (C + D).idempotent()) == U + W and image(V, (C & D).idempotent()) == U.intersection(W)
    assert (C <= D) == U.is_subspace(W) and V.symmetry_class(C.idempotent()) == C


STATES = st.tuples(st.integers(0, 10), st.integers(0, 8), st.lists(st.integers(0, 80), min_size=1, max_size=3))


def symmetrised(K, position, choice, words):
    V, symmetries = SpinSpace(4, K), subgroup_classes(4)[position].commutation_symmetries()
    u = V.from_vector([sum(word % K**4 == k for word in words) for k in range(K**4)])
    return symmetries[choice % len(symmetries)].idempotent() * u or u


@given(st.sampled_from([2, 3]), STATES)
def test_the_largest_commutation_symmetry(K, recipe):
    u, A = symmetrised(K, *recipe), SymmetryOperators(4)
    overlaps = {tuple(p): (A(p) * u).inner_product(u) / u.inner_product(u) for p in all_permutations(4)}
    phases = {p: z for p, z in overlaps.items() if z * z.conjugate() == 1}
    symmetry = u.commutation_symmetry()
    assert symmetry.group().order() == len(phases) and all(symmetry(list(p)) == z for p, z in phases.items())


@given(st.sampled_from([2, 3]), STATES)
def test_the_smallest_symmetry_class(K, recipe):
    u, A = symmetrised(K, *recipe), SymmetryOperators(4)
    # The blocks of this operator are the state's reduced density matrices.
    density = A.from_vector([u.inner_product(A(p) * u) for p in all_permutations(4)])
    e = u.smallest_class_idempotent()
    assert e * u == u and e == density.self_adjoint_generator()


def test_scalars_and_sages_test_suite():
    V = SpinSpace(2)
    u = V.ket([1, 2]) + 2 * V.ket([2, 2])
    assert Fraction(1, 2) * u == u / 2 == u * QQ((1, 2)) == 0.5 * u and np.int64(2) * u == u + u == sum([u, u])
    assert u - u == 0 and (OMEGA * u).parent() is SpinSpace(2, 2, FIELD)
    for item in (V, u, V.symmetry_class(SymmetryOperators(2)((1, 2)) + 1)):
        SageSuite(item).run(raise_on_failure=True)
        assert latex(item)


def test_bad_input():
    V = SpinSpace(3)
    for call, cause in [
        (lambda: V.ket([0, 1, 1]), "letters from 1 to 2"),
        (lambda: V.ket([1, 1]), "3 letters"),
        (lambda: SymmetryOperators(4).one() * V.ket([1, 1, 1]), "mixed degrees"),
        (lambda: V.ket([1, 1, 1]) + SpinSpace(2).ket([1, 1]), "mixed degrees"),
        (lambda: V.matrix(SymmetryOperators(4).one()), "mixed degrees"),
        (lambda: V.zero().commutation_symmetry(), "zero state"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


@pytest.mark.parametrize(("K", "field"), [(2, FIELD), (3, QQ)])
def test_blocks_act_as_their_terms_do(K, field):
    V, a = SpinSpace(6, K), random_operator(6, K, field, terms=3)
    blocks, u = a.parent().from_blocks(a.fourier()), V.ket([1, K, 2, 1, 1, 2]) - 3 * V.ket([2] * 5 + [1])
    assert V.matrix(blocks) == V.matrix(a) and blocks * u == a * u


def test_parts_act_on_twelve_sites():
    V, e = SpinSpace(12), SymmetryOperators(12).character_idempotent("dihedral", "1a")
    u = V.ket([2, 2] + [1] * 10)
    assert sum(f * u for f in e.decompose(K=2)) == e * u
    assert u.smallest_class_idempotent() * u == u and V.annihilator_idempotent() * u == 0


def test_the_symmetry_of_a_long_word_needs_no_character_table():
    symmetry = SpinSpace(20).ket([1, 2] * 10).commutation_symmetry()
    assert symmetry.group().order() == 3628800**2 and symmetry((1, 3)) == 1
