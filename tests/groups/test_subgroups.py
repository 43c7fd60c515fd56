from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from sage.groups.perm_gps.permgroup import PermutationGroup
from sage.groups.perm_gps.permgroup_named import DihedralGroup, SymmetricGroup

from sage_heisenberg import (
    SpinSpace,
    commutation_symmetries_of_shape,
    subgroup_class,
    subgroup_classes,
    subgroup_lattice,
    subgroup_survey,
    subgroups,
)
from sage_heisenberg.groups import subgroups as listings

CLASSES = [1, 2, 4, 11, 19, 56, 96, 296, 554, 1593, 3094, 10723, 20832]  # OEIS A000638
SUBGROUPS = [1, 2, 6, 30, 156, 1455, 11300, 151221, 1694723, 29594446, 404126228, 10594925360]  # OEIS A005432


@pytest.mark.parametrize("N", range(1, 13))
def test_published_counts(N):
    classes = subgroup_classes(N)
    assert (len(classes), sum(c.cardinality() for c in classes)) == (CLASSES[N - 1], SUBGROUPS[N - 1])
    assert all(c.representative().order() == c.order() for c in classes[:: len(classes) // 10 + 1])


@pytest.mark.long
def test_thirteen_sites():
    assert len(subgroup_classes(13)) == CLASSES[12]


def test_the_papers_counts_for_six_sites():
    classes = subgroup_classes(6)
    assert len(classes[1:]) == 55 and sum(c.cardinality() for c in classes[1:] if c.is_solvable()) == 1428
    assert sum(len(c.characters()) for c in classes) == 317
    assert sum(len(c.commutation_symmetries()) * c.cardinality() for c in classes) == 5946
    assert [c.structure_description() for c in classes if len(c.commutation_symmetries()) > 8] == ["C3 x C3"]


def test_each_subgroup_comes_once():
    found = [frozenset(tuple(g.tuple()) for g in G) for G in subgroups(6)]
    assert len(found) == len(set(found)) == 1455


@pytest.mark.parametrize("N", [4, 6])
def test_table_and_lattice_agree(N):
    assert Counter(subgroup_classes(N, "table")) == Counter(subgroup_classes(N, "lattice"))


def test_the_lattice_is_repeatable_and_gives_the_same_poset():
    ambient = listings.named_group("symmetric", 5)
    first, second = listings.Listing(ambient), listings.Listing(ambient)
    assert first.records == second.records
    assert sorted(map(len, first.maximal_classes)) == sorted(
        map(len, listings.symmetric_listing(5, "table").maximal_classes)
    )


def test_a_missing_table_harms_nothing(monkeypatch):
    monkeypatch.setattr(listings, "_table_files", list)
    monkeypatch.setattr(listings, "symmetric_listing", listings.symmetric_listing.__wrapped__)
    assert sum(len(c.characters()) for c in subgroup_classes(4)) == 37
    with pytest.raises(ValueError, match="tomlib"):
        subgroup_classes(12)


def test_the_limit_is_stated():
    for call in (subgroup_classes, subgroups):
        with pytest.raises(ValueError, match="limit N = 13"):
            call(14)


def test_subgroups_of_any_group():
    assert sum(1 for _ in subgroups(DihedralGroup(6))) == 16
    for G in SymmetricGroup(4).subgroups():
        assert [c for c in subgroup_classes(4) if G in c] == [subgroup_class(G, 4)]


def test_the_poset_is_inclusion_up_to_conjugacy():
    poset = subgroup_lattice(4)
    members = {c: [frozenset(tuple(g.tuple()) for g in G) for G in c] for c in poset}
    for c, d in combinations(subgroup_classes(4), 2):
        assert poset.is_lequal(c, d) == any(small <= members[d][0] for small in members[c])
    assert subgroup_lattice(4, up_to_conjugacy=False).cardinality() == 30


@pytest.mark.parametrize(("N", "K"), [(N, K) for N in range(1, 6) for K in (2, 3)])
def test_dimensions_from_characters_are_ranks(N, K):
    V = SpinSpace(N, K)
    for c in subgroup_classes(N):
        for chi, e in zip(c.characters(), c.character_idempotents()):
            dense = np.zeros((K**N, K**N), complex)
            for place, value in V.matrix(e).dict().items():
                dense[place] = complex(value)
            rank = np.linalg.matrix_rank(dense)
            assert chi.symmetry_class_dimension(K) == V.symmetry_class(e).dimension() == rank


def test_commutation_symmetries_of_singlets():
    having = commutation_symmetries_of_shape([2, 2])
    for c in subgroup_classes(4):
        for symmetry in c.commutation_symmetries():
            assert (symmetry in having) == (symmetry.idempotent().star().block([2, 2]) != 0)


def test_survey_multiplicities_are_ranks_of_blocks():
    for c, row in zip(subgroup_classes(4), subgroup_survey(4)):
        for e, found in zip(c.character_idempotents(), row["characters"]):
            ranks = [[list(shape), e.block(shape).rank() // found["degree"]] for shape in e.shapes()]
            assert found["multiplicities"] == ranks


def test_points_that_are_no_sites_matter_only_if_they_move():
    assert len(subgroup_classes(PermutationGroup([(2, 5, 3)], domain=[0, 2, 3, 5]))) == 2
    with pytest.raises(ValueError, match="each point must be at least 1"):
        subgroup_classes(PermutationGroup([(0, 2)], domain=[0, 2]))
