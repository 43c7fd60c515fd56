"""Decompositions inside a subgroup, against the definitions."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.groups.perm_gps.permgroup import PermutationGroup

from sage_heisenberg import SymmetryOperators, TooLargeError
from sage_heisenberg.algebra.idempotents import irreducibles

GROUPS = {
    "dihedral": [[2, 3, 4, 5, 1], [5, 4, 3, 2, 1]],
    "complex": [[2, 3, 4, 5, 6, 7, 1], [2, 4, 6, 1, 3, 5, 7]],
    "quaternion": [[2, 3, 4, 1, 6, 7, 8, 5], [5, 8, 7, 6, 3, 2, 1, 4]],
    "SL(2,3)": [[4, 8, 3, 7, 2, 6, 1, 5], [6, 3, 1, 7, 4, 2, 8, 5]],
    "A5": [[2, 3, 4, 5, 1], [2, 3, 1, 4, 5]],
    "S3 x S2": [[2, 3, 1, 4, 5], [2, 1, 3, 4, 5], [1, 2, 3, 5, 4]],
    "S3": [[2, 3, 1], [2, 1, 3]],
}


def check(e, generators):
    A, G = SymmetryOperators(len(generators[0])), PermutationGroup(generators)
    parts = e.decompose(within=generators)
    assert sum(parts) == e and all(f * g == 0 for f, g in combinations(parts, 2))
    for f in parts:
        assert f * f == f == f.adjoint()
        terms = [([x + 1 for x in g], value) for g, value in f._holding.terms.pairs()]
        assert all(g in G for g, _ in terms)
        assert sum(value * chi(g) for chi in A.characters(generators) for g, value in terms) == 1  # the total rank


@pytest.mark.parametrize("name", GROUPS)
def test_parts_are_primitive_in_the_subgroup(name):
    generators = GROUPS[name]
    A = SymmetryOperators(len(generators[0]))
    check(A.one(), generators)
    check(A.character_idempotent(generators, A.characters(generators)[-1]), generators)
    check(1 - A.character_idempotent(generators[:1], A.characters(generators[:1])[-1]), generators)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.lists(st.permutations(range(1, 5)), min_size=2, max_size=2), st.integers(1, 3))
def test_random_idempotents(permutations, weight):
    generators = [[*p, 5] for p in permutations]
    g, h = map(SymmetryOperators(5), generators)
    check(((weight + h) * (1 - g)).self_adjoint_generator(), generators)


def test_letters_drop_the_parts_that_vanish():
    A = SymmetryOperators(5)
    parts = A.one().decompose(within="dihedral")
    assert A.one().decompose(K=2, within="dihedral") == [f for f in parts if f.rank(K=2)] != parts


def test_refusals():
    A = SymmetryOperators(4)
    with pytest.raises(ValueError, match=r"\(1,2\), which is not in that group"):
        ((1 + A((1, 2))) / 2).decompose(within="cyclic")
    with pytest.raises(ValueError, match="one algorithm"):
        A.one().decompose(algorithm="young", within="cyclic")
    with pytest.raises(TooLargeError, match="within a group of order 239500800"):
        SymmetryOperators(12).one().decompose(within="alternating")


def test_a_character_that_no_subgroup_tells_apart_is_refused(monkeypatch):
    # No solvable group has such a character, so the multiplicities are doubled.
    restrictions = irreducibles.restrictions
    monkeypatch.setattr(irreducibles, "restrictions", lambda chi: (dict.fromkeys(x, 2) for x in restrictions(chi)))
    irreducibles.irreducible.cache_clear()
    with pytest.raises(NotImplementedError, match="no exact matrices can be found for the character 2a"):
        SymmetryOperators(5).one().decompose(within="dihedral")
