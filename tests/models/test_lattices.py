from collections import Counter
from fractions import Fraction

import networkx
import numpy as np
import pytest

from sage_heisenberg import HeisenbergLattice, HeisenbergModel, HeisenbergRing, plot_spectrum, plot_tower

from oracles import act, kagome_bonds, square_bonds

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


@pytest.mark.parametrize(
    ("name", "size", "first", "second"),
    [
        ("chain", 7, 2, 2),
        ("square", (5, 5), 4, 4),
        ("triangular", ((4, 1), (-1, 5)), 6, 6),
        ("honeycomb", (4, 4), 3, 6),
        ("kagome", (3, 3), 4, 4),
        ("pyrochlore", (3, 3, 3), 6, 12),
    ],
)
def test_neighbours(name, size, first, second):
    model = HeisenbergLattice(name, size, J=1, J2=10)
    counts = Counter((site, J) for i, j, J in model.bonds() for site in (i, j))
    assert counts == {(site, J): n for site in range(1, model.sites() + 1) for J, n in ((1, first), (10, second))}
    cluster = HeisenbergLattice(name, size, J=1, J2=10, periodic=False)
    distances = np.linalg.norm(cluster.coordinates()[:, None] - cluster.coordinates(), axis=2).round(9)
    expected = [
        (i + 1, j + 1, J) for J, d in zip((1, 10), np.unique(distances)[1:]) for i, j in np.argwhere(distances == d)
    ]
    assert cluster.bonds() == sorted(bond for bond in expected if bond[0] < bond[1])


def test_numbering_and_small_tori():
    assert HeisenbergLattice("square", (3, 4)) == HeisenbergModel(square_bonds(3, 4))
    assert HeisenbergLattice("kagome", (2, 2)) == HeisenbergModel(kagome_bonds())
    assert HeisenbergLattice("square", (2, 2)).bonds() == [(1, 2, 2), (1, 3, 2), (2, 4, 2), (3, 4, 2)]
    assert HeisenbergLattice("chain", 6, J2=HALF) == HeisenbergRing(6, J2=HALF)


@pytest.mark.parametrize("algorithm", ["young", "orbits"])
def test_a_wave_vector_is_the_phase_of_each_translation(algorithm):
    model = HeisenbergLattice("square", (3, 4), J2=THIRD)
    moves = [[1 + (x + dx) % 3 + 3 * ((y + dy) % 4) for y in range(4) for x in range(3)] for dx, dy in ((1, 0), (0, 1))]
    k = (THIRD, Fraction(3, 4))
    (state,) = model.sector(spin=2, momentum=k, algorithm=algorithm).eigenstates(1)
    for move, component in zip(moves, k):
        assert np.allclose(act(move, state.to_numpy(), 2), np.exp(2j * np.pi * float(component)) * state.to_numpy())
    (level,) = model.spectrum(spin=2, momentum=(1 / 3, -0.25), lowest=1, algorithm=algorithm)
    assert level.energy == pytest.approx(state.energy) and "(1/3, 3/4)" in repr(level)


def test_the_wave_vectors_share_out_a_tilted_torus():
    model = HeisenbergLattice("triangular", ((2, 1), (-1, 3)))
    spectrum = model.spectrum(spin=HALF)
    assert sum(model.sector(spin=HALF, momentum=k).dimension() for k in model.wave_vectors()) == 14
    for k in model.wave_vectors():
        exact = model.sector(spin=HALF, momentum=k).eigenvalues(exact=True)
        listed = [level.energy for level in spectrum if k in level.wave_vectors]
        assert set(np.round(listed, 8)) == set(np.round(list(map(float, exact)), 8))


@pytest.mark.parametrize(
    ("model", "energy"),
    [
        (lambda: HeisenbergModel(networkx.dodecahedral_graph()), -9.722185350),  # by an independent Lanczos solve
        # VarBench, divided by 4.
        pytest.param(lambda: HeisenbergLattice("square", (4, 6), J2=HALF), -12.540598448819, marks=pytest.mark.long),
        # Phys. Rev. B 83, 212401.
        pytest.param(lambda: HeisenbergLattice("kagome", ((2, 1), (-2, 4))), -13.154318948, marks=pytest.mark.long),
    ],
)
def test_published_ground_energies(model, energy):
    assert model().ground_state().energy == pytest.approx(energy, abs=2e-9)


def test_the_tower_of_the_square_lattice_alternates_between_two_wave_vectors():
    tower = HeisenbergLattice("square", (4, 4)).tower(max_spin=2)
    lowest = [next(level for level in tower if level.spin == spin) for spin in range(3)]
    expected = [-11.2284832084, -10.6498848727, -9.5176879839]  # HPhi's gallery
    assert [level.energy for level in lowest] == pytest.approx(expected, abs=1e-9)
    assert [level.wave_vectors for level in lowest] == [((0, 0),), ((0.5, 0.5),), ((0, 0),)]
    points = plot_tower(tower).axes[0].lines[0]
    assert points.get_label() == "(0, 0)" and (points.get_xdata()[0], points.get_ydata()[0]) == (0, lowest[0].energy)
    assert plot_spectrum(tower).axes[0].get_xlabel() == "wave vector"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: HeisenbergLattice("square", ((1, 2), (2, 4))), "degenerate"),
        (lambda: HeisenbergLattice("square", (1, 4)), "to itself"),
        (lambda: HeisenbergLattice("square", (0, 4)), "at least 1"),
        (lambda: HeisenbergLattice("square", 4), "2 counts of cells"),
        (lambda: HeisenbergLattice("cubic", 4), "unknown lattice"),
        (lambda: HeisenbergLattice("square", (10**6, 10**6)), "memory"),
        (lambda: HeisenbergLattice("square", (3, 3)).sector(spin=HALF, momentum=(HALF, 0)), "lacks the wave vector"),
        (lambda: HeisenbergLattice("square", (3, 3)).sector(spin=HALF, momentum=1), "2 finite components"),
        (lambda: HeisenbergLattice("square", (3, 3), periodic=False).wave_vectors(), "open cluster"),
        (lambda: HeisenbergLattice("square", (3, 3), periodic=False).sector(spin=HALF, momentum=(0, 0)), "periodic"),
        (lambda: HeisenbergModel([(1, 2)]).coordinates(), "no coordinates"),
        (lambda: HeisenbergRing(5).tower(max_spin=0), "least total spin is 1/2"),
        (lambda: HeisenbergRing(5).ground_state(algorithm="fast"), "unknown algorithm"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
