import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.combinat.partition import Partitions
from sage.combinat.sf.sf import SymmetricFunctions
from sage.groups.perm_gps.permgroup import PermutationGroup
from sage.groups.perm_gps.permgroup_named import AlternatingGroup, CyclicPermutationGroup, DihedralGroup, SymmetricGroup
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.rational_field import QQ

from sage_heisenberg import SymmetryOperators, subgroup_classes
from sage_heisenberg.groups.conjugacy import ConjugacyClasses, least_conjugate
from sage_heisenberg.groups.finite_groups import read_group
from sage_heisenberg.groups.permutations import read_shape
from sage_heisenberg.groups.symmetric_characters import symmetric_character
from sage_heisenberg.kernels.combinatorics.permutation_rows import compose, inverse


def test_symmetric_characters_agree_with_symmetric_functions():
    functions = SymmetricFunctions(QQ)
    for cycles in Partitions(8):
        expansion = functions.schur()(functions.power()[cycles])
        assert all(symmetric_character(read_shape(s), read_shape(cycles)) == expansion[s] for s in Partitions(8))


@pytest.mark.parametrize(
    "G",
    [
        SymmetricGroup(4),
        PermutationGroup(["(3,4)", "(1,3,2,4)", "(1,2,3)"]),
        PermutationGroup(["(1,4)", "(2,4,3,1)", "(1,3)"]),
    ],
)
def test_character_values_do_not_depend_on_class_order(G):
    points = ["()", "(1,2)", "(1,2)(3,4)", "(1,2,3)", "(1,2,3,4)"]
    (chi,) = [chi for chi in G.irreducible_characters() if chi.degree() == 3 and chi(G("(1,2)")) == 1]
    A = SymmetryOperators(4)
    e = A.character_idempotent(G, chi)
    assert [8 * e.coefficient(p) for p in points] == [3, 1, -1, 0, -1]
    assert e == A.central_idempotent([3, 1])


@pytest.mark.parametrize("G", [DihedralGroup(12), CyclicPermutationGroup(9), AlternatingGroup(7)])
def test_every_character_of_sage_is_found(G):
    A = SymmetryOperators(12)
    for chi in G.irreducible_characters():
        e = A.character_idempotent(G, chi)
        assert all(e.coefficient(g) == chi.degree() * chi(g) / G.order() for g in G.conjugacy_classes_representatives())
    assert sum(chi.degree() ** 2 for chi in A.characters(G)) == G.order()


@given(st.lists(st.permutations(range(1, 7)), min_size=1, max_size=2), st.integers(0, 719))
def test_least_conjugate_agrees_with_brute_force(generators, position):
    group = read_group(generators, 6)
    elements = [tuple(g) for g in group.elements().tolist()]
    x = elements[position % len(elements)]
    assert len(set(elements)) == PermutationGroup(generators).order()
    assert least_conjugate(group, x) == min(compose(g, compose(x, inverse(g))) for g in elements)


def test_the_order_of_classes_ignores_generators():
    first, second = read_group("alternating", 8), read_group("(1,2,3),(2,3,4,5,6,7,8)", 8)
    assert ConjugacyClasses(first).representatives == ConjugacyClasses(second).representatives


def test_labels_are_fixed():
    w = CyclotomicField(3).gen()
    found = {chi.label(): (chi((1, 2, 3)), chi((4, 5))) for chi in SymmetryOperators(5).characters("(1,2,3)(4,5)")}
    assert found == {"1a": (1, 1), "1b": (w, 1), "1c": (w**2, 1), "1d": (1, -1), "1e": (w, -1), "1f": (w**2, -1)}


def test_idempotents_lie_over_the_smallest_cyclotomic_field():
    fields = [e.base_ring() for e in SymmetryOperators(6).character_idempotents("cyclic")]
    assert fields.count(QQ) == 2 and fields.count(CyclotomicField(3)) == 4


def test_the_trivial_subgroup_has_one_idempotent():
    for G in ("trivial", [], PermutationGroup([()]), subgroup_classes(4)[0].representative()):
        assert SymmetryOperators(4).character_idempotents(G) == [1]


def test_bad_characters_and_groups():
    A, G = SymmetryOperators(4), DihedralGroup(4)
    first, second = G.irreducible_characters()[:2]
    with pytest.raises(ValueError, match="reducible"):
        A.character_idempotent(G, first + second)
    with pytest.raises(ValueError, match="another group"):
        A.character_idempotent(G, CyclicPermutationGroup(4).irreducible_characters()[0])
    with pytest.raises(ValueError, match="no character '3a'"):
        A.character_idempotent(G, "3a")
    with pytest.raises(ValueError, match="moves the point 5"):
        A.character_idempotents(DihedralGroup(5))


def test_commutation_symmetries_from_values():
    A, i = SymmetryOperators(4), CyclotomicField(4).gen()
    assert A.commutation_symmetry({(1, 2, 3, 4): i})("(1,3)(2,4)") == -1
    for values, cause in [
        ({(1, 2, 3): -1}, "has order 3"),
        ({(1, 2): 2}, "root of unity"),
        ({(1, 2, 3, 4): i, (1, 3): 1}, "both the values"),
        ({(1, 2): -1.0}, "floating point"),
    ]:
        with pytest.raises(ValueError, match=cause):
            A.commutation_symmetry(values)
