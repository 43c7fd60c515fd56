"""Actions against dense diagonalisation, GAP's characters and published block sizes."""

import pickle
from collections import Counter
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.graphs.generators.families import CubeGraph
from sage.graphs.graph import Graph
from sage.groups.perm_gps.permgroup import PermutationGroup
from sage.groups.perm_gps.permgroup_named import DihedralGroup, SymmetricGroup
from sage.libs.gap.libgap import libgap
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.rational_field import QQ
from scipy import sparse
from scipy.linalg import block_diag

from sage_heisenberg import GroupAction, TooLargeError, load_result, save_result, set_memory_limit
from sage_heisenberg.groups.conjugacy import conjugacy_classes
from sage_heisenberg.groups.young_subgroups import product_table

GROUPS = {
    "trivial": [[1, 2]],
    "complex": [[2, 3, 4, 5, 6, 7, 1], [2, 4, 6, 1, 3, 5, 7]],
    "quaternion": [[2, 3, 4, 1, 6, 7, 8, 5], [5, 8, 7, 6, 3, 2, 1, 4]],
    "SL(2,3)": [[4, 8, 3, 7, 2, 6, 1, 5], [6, 3, 1, 7, 4, 2, 8, 5]],
    "A5": [[2, 3, 4, 5, 1], [2, 3, 1, 4, 5]],
    "S3 x S2": [[2, 3, 1, 4, 5], [2, 1, 3, 4, 5], [1, 2, 3, 5, 4]],
}
UNLISTED = {
    "A7": [[2, 3, 4, 5, 6, 7, 1], [2, 3, 1, 4, 5, 6, 7]],
    "S5 x S4": [[2, 3, 4, 5, 1, 7, 6, 8, 9], [2, 1, 3, 4, 5, 6, 7, 8, 9], [1, 2, 3, 4, 5, 7, 8, 9, 6]],
}
UNLISTED["Q8 x A6"] = [[*g, *range(9, 15)] for g in GROUPS["quaternion"]]
UNLISTED["Q8 x A6"] += [[*range(1, 9), *g] for g in ([10, 11, 9, 12, 13, 14], [9, 11, 12, 13, 14, 10])]


def on_pairs(generators):
    """The action on ordered pairs, which is never transitive."""
    n = len(generators[0])
    return [[(a - 1) * n + b for a in g for b in g] for g in generators]


def dense(images):
    return [np.eye(len(p), dtype=int)[:, np.array(p) - 1] for p in images]


def commuting(images, seed):
    """A random integer on each orbit of pairs of points."""
    n = len(images[0])
    links = sum(sparse.csr_matrix((np.ones(n * n), (range(n * n), np.array(p) - 1))) for p in on_pairs(images))
    count, labels = sparse.csgraph.connected_components(links)
    return np.random.default_rng(seed).integers(-9, 10, count)[labels].reshape(n, n)


def by_gap(generators, images):
    """Each character that occurs, as its degree, indicator and multiplicity."""
    G = libgap.Group([libgap.PermList(g) for g in generators])
    moves = [libgap.PermList(p) for p in images]
    rho = G.GroupHomomorphismByImages(libgap.Group(moves), G.GeneratorsOfGroup(), moves)
    table = G.CharacterTable()
    members = [c.Representative() for c in table.ConjugacyClasses()]
    fixed = table.ClassFunction([len(images[0]) - int(rho.Image(g).NrMovedPoints()) for g in members])
    rows = [(chi, int(nu), int(chi.ScalarProduct(fixed))) for chi, nu in zip(table.Irr(), table.Indicator(2))]
    listed = [g.ListPerm(len(generators[0])).sage() for g in members]
    return listed, {tuple(np.round([complex(x.sage()) for x in chi], 6)): (nu, m) for chi, nu, m in rows if m}


def check_floating(rho, matrices, M, N):
    basis, blocks, size = rho.adapted_basis(), rho.blocks(M), len(M)
    whole = np.hstack([B.reshape(size, -1) for B in basis.values()])
    assert np.allclose(whole.conj().T @ whole, np.eye(size))
    assert np.allclose(M @ whole, whole @ block_diag(*(np.kron(x, np.eye(chi.degree())) for chi, x in blocks.items())))
    for chi, B in basis.items():
        for g, image in zip(rho._group.generators, matrices):
            sigma = B[:, 0].conj().T @ image @ B[:, 0]
            assert np.allclose(np.tensordot(image, B, 1), B @ sigma)
            assert np.isclose(sigma.trace(), complex(chi._value(g)))
    levels = [np.repeat(np.linalg.eigvalsh(x), chi.degree()) for chi, x in rho.blocks(M + M.conj().T).items()]
    assert np.allclose(np.sort(np.concatenate(levels)), np.linalg.eigvalsh(M + M.conj().T))
    assert np.allclose(rho.from_blocks({chi: blocks[chi] @ x for chi, x in rho.blocks(N).items()}), M @ N)


def check_permutations(generators, images, seed=0):
    rho, M = GroupAction(generators, images), commuting(images, seed)
    members, expected = by_gap(generators, images)
    blocks, found = rho.blocks(sparse.coo_matrix(M)), rho.multiplicities()
    assert len(found) == len(expected)
    for chi, m in found.items():
        indicator, multiplicity = expected[tuple(np.round([complex(chi(g)) for g in members], 6))]
        assert m == multiplicity and np.isrealobj(blocks[chi]) == (indicator == 1)
    moving = dict(zip(map(tuple, generators), dense(images)))
    matrices = [moving[tuple(x + 1 for x in g)] for g in rho._group.generators]
    check_floating(rho, matrices, M, commuting(images, seed + 1))


@pytest.mark.parametrize("name", [*GROUPS, "A7", "S5 x S4", pytest.param("Q8 x A6", marks=pytest.mark.long)])
def test_blocks_of_real_complex_and_quaternionic_irreducibles(name):
    generators = (GROUPS | UNLISTED)[name]
    check_permutations(generators, on_pairs(generators))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(st.permutations(range(1, 7)), min_size=1, max_size=2), st.integers(0, 99))
def test_random_groups(generators, seed):
    check_permutations(generators, on_pairs(generators), seed)


@pytest.mark.parametrize("name", GROUPS)
def test_unitary_matrices_as_images(name):
    generators, random = GROUPS[name], np.random.default_rng(1)
    images = [[*g, *(x + len(g) for x in g)] for g in generators]
    U = np.linalg.qr(random.normal(size=(len(images[0]),) * 2 + (2,)) @ [1, 1j])[0]
    *matrices, M, N = (U @ x @ U.conj().T for x in (*dense(images), commuting(images, 0), commuting(images, 1)))
    rho = GroupAction(generators, matrices)
    assert rho.multiplicities() == GroupAction(generators, images).multiplicities()
    check_floating(rho, matrices, M, N)


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.parametrize("name", [*GROUPS, "A7"])
def test_exact_blocks(name, skewed):
    generators = (GROUPS | UNLISTED)[name]
    images = [[*g, *(x + len(g) for x in g)] for g in generators]
    images = on_pairs(generators) if name in ("A5", "S3 x S2") and not skewed else images
    size = len(images[0])
    S = matrix(QQ, np.triu(np.ones((size, size), int)) if skewed else np.eye(size, dtype=int))
    *matrices, M, N = (S * matrix(QQ, x) / S for x in (*dense(images), commuting(images, 0), commuting(images, 1)))
    rho = GroupAction(generators, matrices if skewed else images)
    blocks = rho.blocks(M, exact=True)
    assert rho.from_blocks({chi: blocks[chi] * x for chi, x in rho.blocks(N, exact=True).items()}) == M * N
    assert np.allclose(rho.from_blocks(rho.blocks(M)), np.array(M.list(), float).reshape(size, size))
    for chi, B in rho.adapted_basis(exact=True).items():
        partners = [matrix(B[:, :, j].tolist()) for j in range(chi.degree())]
        assert all(V * blocks[chi] == M * V for V in partners)
        V = matrix(B.reshape(size, -1).tolist())
        assert V.rank() == V.ncols() and (skewed or (V.conjugate_transpose() * V).is_diagonal())


def cyclic_orders(m):
    orders = [(0, *rest) for rest in permutations(range(1, m))]
    numbers = {order[k:] + order[:k]: n for n, order in enumerate(orders, 1) for k in range(m)}
    renamings = [[*range(1, m), 0], [1, 0, *range(2, m)]]
    images = [[numbers[tuple(p[x] for x in order)] for order in orders] for p in renamings]
    return GroupAction([tuple(range(1, m + 1)), (1, 2), (m + 1, m + 2)], [*images, [numbers[x[::-1]] for x in orders]])


# Brosch and Polak, arXiv:2206.02755.
@pytest.mark.parametrize(
    "m, sizes",
    [
        (5, {2: 1, 1: 4}),
        (6, {2: 3, 1: 8}),
        (7, {3: 6, 2: 4, 1: 8}),
        pytest.param(9, {12: 8, 11: 2, 9: 6, 7: 3, 6: 5, 5: 2, 4: 2, 3: 16, 1: 5}, marks=pytest.mark.long),
    ],
)
def test_block_sizes_of_cyclic_orders(m, sizes):
    rho = cyclic_orders(m)
    blocks = rho.blocks(sparse.identity(rho._size))
    assert Counter(map(len, blocks.values())) == sizes == Counter(rho.multiplicities().values())
    assert all(np.allclose(block, np.eye(len(block))) for block in blocks.values())


@pytest.mark.long
def test_rounding_does_not_grow_along_a_chain_of_subgroups():
    graph = CubeGraph(6)
    blocks = GroupAction(graph.automorphism_group()).blocks(graph.adjacency_matrix())
    assert abs(np.sort([block[0, 0] for block in blocks.values()]) - np.arange(-6, 7, 2)).max() < 1e-12


def test_a_graph_keeps_the_order_of_its_vertices():
    graph = Graph([("d", "a"), ("a", "c"), ("c", "b"), ("c", "e")])
    t, A = QQ["t"].gen(), graph.adjacency_matrix()
    rho = GroupAction(graph.automorphism_group())
    assert np.prod([x.charpoly() ** chi.degree() for chi, x in rho.blocks(A, exact=True).items()]) == A.charpoly()
    assert rho.from_blocks(rho.blocks(t * A + 1, exact=True)) == t * A + 1


def test_groups_and_images_in_all_forms():
    G = DihedralGroup(4)
    rho = GroupAction(G)
    assert rho == GroupAction(G, G.gens()) == GroupAction(libgap(G)) == GroupAction("(1,2,3,4),(1,3)")
    assert rho == GroupAction([(1, 3), (), (1, 2, 3, 4)], ["(1,3)", "()", np.array([2, 3, 4, 1])])
    assert rho != GroupAction(G, [[1, 2, 3, 4]] * 2)
    lists = GroupAction(G, [list(map(list, g.matrix().columns())) for g in G.gens()])
    assert lists.multiplicities() == rho.multiplicities()
    assert list(GroupAction(PermutationGroup([[]], domain=[1, 2, 3])).multiplicities().values()) == [3]


S3, RING = "(1,2,3),(1,2)", np.ones((3, 3))


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: GroupAction(S3, [[2, 3, 1], [1, 2, 3]]), "no homomorphism"),
        (lambda: GroupAction(S3, [np.eye(1), 2 * np.eye(1)]), "no homomorphism"),
        (lambda: GroupAction(S3, [[[0]], [[0]]]), "no homomorphism"),
        (lambda: GroupAction("(1,2),(1,2)", [[2, 1], [1, 2]]), "no homomorphism"),
        (lambda: GroupAction("()", [[2, 1]]), "no homomorphism"),
        (lambda: GroupAction(S3, [[2, 3, 1]]), "2 generators"),
        (lambda: GroupAction(S3, [[1, 2, 0], [1, 0, 2]]), "at least 1"),
        (lambda: GroupAction(S3, [[2, 3, 1], np.eye(3)]), "all permutations or all matrices"),
        (lambda: GroupAction(S3, [np.eye(2), np.eye(3)]), "one size"),
        (lambda: GroupAction("dihedral"), "number of points"),
        (lambda: GroupAction(S3).blocks(np.diag([1, 1, 2])), "does not commute"),
        (lambda: GroupAction(S3).blocks(np.diag([1, 1, 2]), exact=True), "does not commute"),
        (lambda: GroupAction(S3).blocks(1e-20 * sparse.eye(3, k=1)), "does not commute"),
        (lambda: GroupAction("(1,2)", [np.diag([1, -1])]).blocks(np.ones((2, 2))), "does not commute"),
        (lambda: GroupAction(S3).blocks(np.eye(4)), "4 rows"),
        (lambda: GroupAction(S3).blocks(RING[:2]), "square"),
        (lambda: GroupAction(S3).blocks(RING * np.nan), "finite"),
        (lambda: GroupAction(S3).blocks(RING, exact=True), "floating point"),
        (lambda: GroupAction("(1,2)", [-np.eye(1)]).adapted_basis(exact=True), "floating point"),
        (lambda: GroupAction(S3).from_blocks({"2a": np.eye(2)}), "must be 1 x 1"),
        (lambda: GroupAction(S3).from_blocks({"1a": matrix([[1]]), "2a": np.eye(1)}), "different bases"),
    ],
)
def test_errors_name_the_cause(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.permutations(range(1, 5)), st.permutations(range(1, 4))), min_size=1, max_size=2))
def test_exactly_the_homomorphisms_are_accepted(pairs):
    generators, images = map(list, zip(*pairs))
    graph = PermutationGroup([[*g, *(x + 4 for x in p)] for g, p in pairs])
    for given_images in (images, dense(images)):
        if graph.order() == PermutationGroup(generators).order():
            assert GroupAction(generators, given_images).multiplicities()
        else:
            with pytest.raises(ValueError, match="no homomorphism"):
                GroupAction(generators, given_images)


def test_a_basis_too_large_is_refused():
    rho = cyclic_orders(7)
    set_memory_limit("5MB")
    try:
        with pytest.raises(TooLargeError, match="adapted basis with 720 rows"):
            rho.adapted_basis()
    finally:
        set_memory_limit(None)


def test_saving(tmp_path):
    sample = GroupAction("(1,2,3)", [matrix([[CyclotomicField(3).gen(), 1], [0, 1]])])
    assert load_result(Path(__file__).parents[1] / "storage/samples/version-3/group_action.json") == sample
    others = GroupAction(SymmetricGroup(4)), GroupAction("()", [[1, 2]]), GroupAction("(1,2)", [-np.eye(2)])
    for rho in (sample, *others):
        save_result(rho, tmp_path / "action.json")
        assert load_result(tmp_path / "action.json") == rho == pickle.loads(pickle.dumps(rho))


def test_the_table_of_a_product_of_symmetric_groups_is_gaps():
    group = GroupAction("(1,3,5,7),(1,3),(2,4,8),(2,4)")._group
    classes = conjugacy_classes(group)
    expected = [[int(chi[k]) for k in classes.gap_positions] for chi in classes.gap_table.Irr()]
    assert sorted(product_table(classes).tolist()) == sorted(expected)
