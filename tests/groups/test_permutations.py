import numpy as np
import pytest
from sage.combinat.permutation import Permutation, Permutations
from sage.groups.perm_gps.permgroup import PermutationGroup
from sage.groups.perm_gps.permgroup_named import SymmetricGroup
from sage.rings.integer import Integer

from sage_heisenberg import SymmetryOperators, YoungRepresentation


@pytest.mark.parametrize(
    "value",
    [
        (1, 2, 3),
        "(1,2,3)",
        " (1 2 3)(4) ",
        [(1, 2, 3)],
        ((2, 3, 1), (4,)),
        np.array([2, 3, 1, 4]),
        [Integer(2), np.int8(3), 1, 4],
        Permutation([2, 3, 1]),
        SymmetricGroup(6)((1, 2, 3)),
    ],
)
def test_spellings_of_one_permutation(value):
    assert SymmetryOperators(4)(value).monomial_coefficients() == {Permutation([2, 3, 1, 4]): 1}


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([1, 1, 2], "not a permutation"),
        ([0, 1, 2], "at least 1"),
        ([1.5, 2, 3], "integer"),
        ([2, 1], "degree 2, not 3"),
        ((1, 4), "moves the point 4"),
        ("(1,2)(2,3)", "repeated"),
        ("(1,2);Exec(1)", "not a permutation"),
    ],
)
def test_what_is_no_permutation(value, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        SymmetryOperators(3)(value)


def test_a_list_is_one_line_notation_and_a_tuple_a_cycle():
    D = YoungRepresentation([2, 1])
    assert (D([1, 2, 3]).trace(), D((1, 2, 3)).trace()) == (2, -1)


@pytest.mark.parametrize("order", ["l2r", "r2l"])
def test_no_result_follows_the_global_product_option(order):
    Permutations.options.mult = order
    try:
        A = SymmetryOperators(3)
        assert A((1, 2)) * A((2, 3)) == A([2, 3, 1])
        assert A.young_symmetrizer([[1, 2], [3]]).to_vector().list() == [1, 0, 1, 0, -1, -1]
        assert sum(A.one().decompose(algorithm="young")) == 1
        assert str(Permutations.options.mult) == order
    finally:
        Permutations.options._reset()


@pytest.mark.parametrize("G", ["(1,2),(2,4)", PermutationGroup([[(1, 2)], [(2, 4)]], domain=[4, 2, 1])])
def test_a_subgroup_keeps_its_points(G):
    support = SymmetryOperators(5).character_idempotent(G, "1a").monomial_coefficients()
    assert len(support) == 6 and all(p(3) == 3 and p(5) == 5 for p in support)
