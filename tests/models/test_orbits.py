"""The orbit basis, against coupled spins and against dense matrices."""

from fractions import Fraction
from pickle import dumps, loads

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.graphs.graph import Graph
from sage.groups.perm_gps.permgroup import PermutationGroup
from sage.groups.perm_gps.permgroup_named import AlternatingGroup, DihedralGroup, QuaternionGroup

from sage_heisenberg import (
    HeisenbergLattice,
    HeisenbergModel,
    HeisenbergRing,
    SymmetryOperators,
    TooLargeError,
    set_memory_limit,
)
from sage_heisenberg.groups.listed_groups import listed, unitary_matrices
from sage_heisenberg.kernels.orbits import orbits
from sage_heisenberg.kernels.orbits.words import Weight
from sage_heisenberg.magnets.bases import orbit_spaces

from oracles import act, apply_hamiltonian, ring_bonds

HALF = Fraction(1, 2)
SL23 = PermutationGroup(["(1,2,3,4)(5,6,7,8)", "(1,5,3,7)(2,8,4,6)", "(2,5,6)(4,7,8)"])  # not monomial


def symmetric_bonds(generators, N, seed):
    """Give each orbit of pairs a random coupling."""
    generator, couplings = np.random.default_rng(seed), {}
    for pair in ((i, j) for i in range(1, N + 1) for j in range(i + 1, N + 1)):
        J, pending = int(generator.integers(-2, 6)), [pair]
        while pending:
            if (edge := tuple(sorted(pending.pop()))) not in couplings:
                couplings[edge] = J
                pending += [(g[edge[0] - 1], g[edge[1] - 1]) for g in generators]
    return [(i, j, J) for (i, j), J in couplings.items()]


def averaged_model(G, seed, K):
    """A random self-adjoint operator with exactly the symmetry G, which bonds alone cannot give."""
    N, generator = int(G.degree()), np.random.default_rng(seed)
    A = SymmetryOperators(N)
    seeds = sum(int(generator.integers(1, 9)) * A(tuple(generator.permutation(N)[:4] + 1)) for _ in range(3))
    return HeisenbergModel.from_operator(sum(A(g) * (seeds + seeds.star()) * A(~g) for g in G), K)


def summary(spectrum):
    return sorted(
        (str(level.shape), level.irrep.label(), round(level.energy + 0.123456789e-3, 7)) for level in spectrum
    )


MODELS = {
    "ring": lambda: HeisenbergRing(9, J2=0.3),
    "ferromagnet": lambda: HeisenbergRing(10, J=-1),
    "su3 ring": lambda: HeisenbergRing(6, K=3),
    "su3 ferromagnet": lambda: HeisenbergRing(7, J=-1, J2=0.2, K=3),
    "torus": lambda: HeisenbergLattice("square", (3, 3), J2=0.4),
    "tilted torus": lambda: HeisenbergLattice("triangular", ((3, 1), (-1, 3))),
    "cube": lambda: HeisenbergModel(networkx.cubical_graph()),
    "su3 octahedron": lambda: HeisenbergModel(networkx.octahedral_graph(), K=3),
    "petersen": lambda: HeisenbergModel(networkx.petersen_graph()),
    "quaternionic": lambda: averaged_model(QuaternionGroup(), 1, 2),
    "not monomial": lambda: averaged_model(SL23, 5, 2),
}


@pytest.mark.parametrize("name", MODELS)
def test_both_bases_agree_in_every_sector(name, monkeypatch):
    model = MODELS[name]()
    whole = model.spectrum(algorithm="young")
    assert summary(model.spectrum(algorithm="orbits")) == summary(whole)
    monkeypatch.setattr(
        "sage_heisenberg.magnets.solvers.costs.is_dense_better", lambda basis, count: basis.size <= count
    )  # so that Lanczos and lifts run
    lowest = {(str(level.shape), level.irrep): level for level in reversed(whole)}
    assert summary(model.tower(algorithm="orbits")) == summary(lowest.values())
    for count in (1, 7):
        found = [level.energy for level in model.spectrum(lowest=count, algorithm="orbits")]
        assert found == pytest.approx([level.energy for level in whole[:count]], abs=1e-8)
    assert model.ground_state(algorithm="orbits").energy == pytest.approx(whole[0].energy, abs=1e-8)


def test_the_odd_groups_are_what_they_are_called():
    assert MODELS["quaternionic"]().symmetry_group().is_isomorphic(QuaternionGroup())
    assert MODELS["not monomial"]().symmetry_group().is_isomorphic(SL23) and not SL23.is_monomial()


@settings(max_examples=8)
@given(st.integers(0, 9999), st.sampled_from([(8, 2), (9, 2), (6, 3)]))
def test_both_bases_agree_on_random_symmetric_graphs(seed, size):
    N, K = size
    model = HeisenbergModel(symmetric_bonds([np.random.default_rng(seed).permutation(N) + 1], N, seed), K, N)
    if model.symmetry_group().order() <= 200:
        assert summary(model.spectrum(algorithm="orbits")) == summary(model.spectrum(algorithm="young"))
    assert model.ground_state(algorithm="orbits").energy == pytest.approx(model.ground_state().energy, abs=1e-8)


@pytest.mark.parametrize("G", [QuaternionGroup(), SL23, AlternatingGroup(5), DihedralGroup(7)])
def test_float_matrices_are_representations(G):
    for chi in SymmetryOperators(G.degree()).characters(G):
        group, matrices = listed(chi._group), unitary_matrices(chi)
        assert np.allclose(matrices[:, None] @ matrices, matrices[group.products], atol=1e-11)
        assert np.allclose(matrices.trace(axis1=1, axis2=2), [complex(chi(g + 1)) for g in group.elements])


@pytest.mark.parametrize(
    ("model", "cut"),
    [
        (HeisenbergRing(12, J2=0.3), {"spin": 0}),
        (HeisenbergRing(12, J2=0.3), {"spin": 1, "momentum": 5}),
        (HeisenbergRing(12, J=-1), {"spin": 2, "character": "2b"}),
        (HeisenbergRing(11), {"spin": HALF, "parity": -1}),
        (HeisenbergRing(8, K=3), {"shape": [4, 3, 1], "momentum": 3}),
        (HeisenbergRing(8, K=3), {"shape": [4, 4], "character": "2a"}),
    ],
)
def test_eigenstates_offer_the_same_in_both_bases(model, cut, monkeypatch):
    monkeypatch.setattr(
        "sage_heisenberg.magnets.solvers.costs.is_dense_better", lambda basis, count: basis.size <= count
    )
    N, K = int(model.sites()), model._hamiltonian.letters
    states = model.sector(**cut, algorithm="orbits").eigenstates(3)
    assert [state.energy for state in states] == pytest.approx(model.sector(**cut).eigenvalues()[:3], abs=1e-9)
    vectors, p = [state.to_numpy() for state in states], [3, 1, 2, *range(4, N + 1)]
    assert np.allclose(np.conj(vectors) @ np.transpose(vectors), np.eye(3), atol=1e-8)
    for state, u in zip(states, vectors):
        assert np.allclose(apply_hamiltonian(model.bonds(), N, K, u), state.energy * u, atol=1e-7)
        assert state.correlation(2, 5) == pytest.approx(np.vdot(u, apply_hamiltonian([(2, 5, 1)], N, K, u)), abs=1e-8)
        assert state.expectation(p) == pytest.approx(np.vdot(u, act(p, u, K)), abs=1e-8)
        assert state.momentum == cut.get("momentum", state.momentum)
    state = states[-1]
    assert loads(dumps(state)) == state != states[0]
    if K == 2:
        assert state.correlations().sum() == pytest.approx(float(state.spin * (state.spin + 1)), abs=1e-9)
        lowest = state.to_numpy(-state.spin)
        assert abs(np.vdot(lowest, vectors[-1][::-1])) == pytest.approx(1)


def test_one_state_is_equal_in_both_bases_and_meets_blocks():
    model, A = HeisenbergModel([*ring_bonds(6), (1, 4, HALF)]), SymmetryOperators(6)
    young, orbit = (model.sector(spin=1, algorithm=name).eigenstates(1)[0] for name in ("young", "orbits"))
    a = A((1, 2, 5)) * A.central_idempotent([4, 2])
    assert young == orbit and young.expectation(a) == pytest.approx(orbit.expectation(a))


def test_degenerate_spins_are_told_apart(monkeypatch):
    # Free spins make every level of the ring degenerate over several total spins.
    monkeypatch.setattr(
        "sage_heisenberg.magnets.solvers.costs.is_dense_better", lambda basis, count: basis.size <= count
    )
    model = HeisenbergModel(ring_bonds(7), sites=10)
    for spin in (0, 1, 2):
        (state,) = model.sector(spin=spin, algorithm="orbits").eigenstates(1)
        assert state.energy == pytest.approx(model.sector(spin=spin).eigenvalues()[0], abs=1e-9)
        assert state.local_moments().sum() == pytest.approx(spin, abs=1e-9)


def test_words_of_any_length():
    # Two magnons of total momentum 0 have the relative momenta 2πm / (N - 1), by Bethe's ansatz.
    energies = sorted(18 + 2 * np.cos(2 * np.pi * m / 79) for m in range(1, 40))
    assert HeisenbergRing(80).sector(spin=38, momentum=0, algorithm="orbits").eigenvalues() == pytest.approx(energies)


def test_codes_that_collide_are_drawn_again(monkeypatch):
    honest = orbits.place_values
    monkeypatch.setattr(orbits, "place_values", lambda w, bits, attempt: honest(w, bits if attempt else 9, attempt))
    found = orbits.Orbits(Weight((1,) * 70, 2), np.array([np.roll(np.arange(70), -k) for k in range(70)]))
    assert len(found) == 35 and (found.lengths[found.kinds] ** 2).sum() == pytest.approx(70 * 69 / 2)


def test_a_huge_group_gives_way_to_a_subgroup():
    star = HeisenbergModel([(1, k) for k in range(2, 10)])
    assert star.sector(spin=1.5, algorithm="orbits").eigenvalues(2) == pytest.approx(
        star.sector(spin=1.5).eigenvalues(2)
    )
    with pytest.raises(ValueError, match="order 40320"):
        star.sector(spin=3.5, character="1a", algorithm="orbits").eigenvalues(1)


def test_a_table_that_does_not_fit_is_recomputed():
    model = HeisenbergRing(18, J2=0.21)
    expected = model.sector(spin=0, momentum=9, algorithm="young").eigenvalues(1)
    sector = model.sector(spin=0, momentum=9, parity=-1, algorithm="orbits")
    try:
        set_memory_limit(2_700_000)
        (state,) = sector.eigenstates(1)
        assert [state.energy] == pytest.approx(expected, abs=1e-9)
        assert next(reversed(orbit_spaces._spaces.values())).hamiltonian.nbytes == 0
    finally:
        set_memory_limit(None)


def test_a_job_too_large_for_any_basis():
    with pytest.raises(TooLargeError, match="needs about"):
        HeisenbergLattice("square", (8, 8)).ground_state()


def test_rounding_hides_no_symmetry():
    assert HeisenbergModel([(1, 2, 0.1 + 0.2), (2, 3, 0.3), (1, 3, 0.3)]).symmetry_group().order() == 6
    assert HeisenbergModel([(1, 2, 0.3 + 1e-11), (2, 3, 0.3), (1, 3, 0.3)]).symmetry_group().order() == 2
    assert HeisenbergModel([(1, 2, 0.1), (1, 2, 0.2), (1, 2, -0.3), (2, 3, 1.0)]).bonds() == [(2, 3, 1)]
    N = 12
    bonds = [(i, j, (np.pi / N / np.sin(np.pi * (i - j) / N)) ** 2) for i in range(1, N + 1) for j in range(1, i)]
    for algorithm in ("young", "orbits"):
        (energy,) = HeisenbergModel(bonds).sector(spin=0, momentum=0, algorithm=algorithm).eigenvalues(1)
        assert energy == pytest.approx(-(np.pi**2) * (N + 5 / N) / 24, abs=1e-10)  # Haldane and Shastry


@pytest.mark.parametrize("names", [[0, 1, 2, 3], ["a", "b", "c", "d"], [(0, 0), (0, 1), (1, 0), (1, 1)], [2, 3, 4, 5]])
def test_a_group_on_the_vertices_is_renumbered_with_them(names):
    graph = Graph([(names[u], names[v]) for u, v in [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]])
    G, model = graph.automorphism_group().stabilizer(names[0]), loads(dumps(HeisenbergModel(graph)))
    (sign,) = (chi for chi in G.irreducible_characters() if -1 in chi.values())
    for choice in (
        {"character": "1b", "group": G},
        {"character": sign},
        {"character": sign.values(), "group": G},
        {"character": "1b", "group": G.gens()},
    ):
        assert model.sector(spin=1, **choice).eigenvalues() == pytest.approx([0.25])
    assert all(map(model.is_conserved, graph.automorphism_group()))


def test_a_group_counted_from_0_is_refused_without_its_graph():
    G = Graph([(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]).automorphism_group().stabilizer(0)
    with pytest.raises(ValueError, match="sites count from 1"):
        HeisenbergModel([(1, 2), (1, 3), (1, 4), (2, 3), (3, 4)]).sector(spin=1, character="1b", group=G)


@pytest.mark.parametrize("algorithm", ["young", "orbits"])
@pytest.mark.parametrize(
    "model",
    [HeisenbergRing(5), HeisenbergRing(8, J2=HALF), HeisenbergModel([(1, 2, -1), (3, 4, -1)]), HeisenbergRing(4, K=3)],
)
def test_the_ground_level_is_the_average_over_all_ground_states(model, algorithm):
    N, K, level = int(model.sites()), model._hamiltonian.letters, model.ground_level(algorithm=algorithm)
    energies, vectors = np.linalg.eigh(apply_hamiltonian(model.bonds(), N, K, np.eye(K**N)))
    ground = vectors[:, energies < energies[0] + 1e-9]
    assert level.degeneracy == ground.shape[1]
    for j in range(2, N + 1):
        expected = np.trace(ground.T @ apply_hamiltonian([(1, j, 1)], N, K, ground)) / level.degeneracy
        assert level.correlations()[0, j - 1] == pytest.approx(expected, abs=1e-9)
