"""Arguments that could be taken for something else, and cases at the edge of each algorithm."""

from fractions import Fraction
from math import log, pi
from pickle import dumps, loads

import numpy as np
import pytest
from scipy.special import entr

from sage_heisenberg import HeisenbergLattice, HeisenbergModel, HeisenbergRing, set_memory_limit

from oracles import apply_hamiltonian

HALF = Fraction(1, 2)


def test_a_cylinder():
    # Energies: sparse matrices, with none of this package's code.
    cylinder = loads(dumps(HeisenbergLattice("square", (4, 3), periodic=(True, False))))
    assert cylinder.ground_state().energy == pytest.approx(-7.530137169, abs=1e-8)
    assert HeisenbergLattice("square", (4, 3), periodic=[0, 0]).ground_state().energy == pytest.approx(-6.691680194)
    assert cylinder.wave_vectors() == [(Fraction(k, 4) * 1.0, 0) for k in range(4)]
    sectors = [cylinder.sector(spin=1, momentum=k) for k in (2, (HALF,), (HALF, 0))]
    assert sectors[0] == sectors[1] == loads(dumps(sectors[2]))
    assert sum(cylinder.sector(spin=1, momentum=k).dimension() for k in range(4)) == cylinder.sector(1).dimension()
    g, phases = cylinder.ground_state(), np.exp(2j * pi * cylinder.coordinates() @ [0.5, 0.3])
    assert g.structure_factor((0.5, 0.3)) == pytest.approx(np.vdot(phases, g.correlations() @ phases).real / 12)
    with pytest.raises(ValueError, match="open direction"):
        cylinder.sector(spin=0, momentum=(0, HALF))
    with pytest.raises(ValueError, match="tilted"):
        HeisenbergLattice("square", ((4, 1), (0, 3)), periodic=(True, False))


@pytest.mark.parametrize(
    "call",
    [
        lambda word: HeisenbergLattice("square", (4, 3), periodic=word),
        lambda word: HeisenbergLattice("square", (4, 3), periodic=(True, word)),
        lambda word: HeisenbergRing(4).spectrum(exact=word),
        lambda word: HeisenbergRing(4).sector(0).matrix(word),
        lambda word: HeisenbergRing(4).sector(0).eigenvalues(1, word),
        lambda word: HeisenbergRing(4).sector(0).linear_operator(word),
    ],
)
@pytest.mark.parametrize("word", ["open", "False", 1e-8, 2])
def test_a_flag_is_true_or_false(call, word):
    with pytest.raises(TypeError, match="True or False"):
        call(word)


def test_wave_vectors_in_the_spelling_of_other_programs():
    torus, patch = HeisenbergLattice("square", (4, 4)), HeisenbergLattice("square", (3, 2), periodic=False)
    with pytest.warns(UserWarning, match=r"wave vector 0.*\(1/2, 1/2\)") as caught:
        assert torus.sector(spin=0, momentum=(2, 2)) == torus.sector(spin=0, momentum=0)
    assert caught[0].filename == __file__
    for q, meant in [((pi, pi), r"\(1/2, 1/2\)"), ((3.14, 0), r"\(1/2, 0\)"), ((2 * pi / 3, 0), r"\(1/3, 0\)")]:
        with pytest.warns(UserWarning, match=meant):
            patch.ground_state().structure_factor(q)
    with pytest.raises(ValueError, match=r"radians, write \(1/2, 1/2\)"):
        torus.sector(spin=0, momentum=(pi, pi))


@pytest.mark.filterwarnings("error")
def test_other_wave_vectors_give_no_warning():
    g = HeisenbergLattice("square", (3, 2), periodic=False).ground_state()
    assert all(g.structure_factor((x, 0)) >= 0 for x in np.linspace(0, 0.99, 100))
    assert HeisenbergLattice("kagome", (2, 1), periodic=False).ground_state().structure_factor((1, 0)) > 0


@pytest.mark.parametrize("nothing", [[(1, 3, 0)], [(1, 3, 1), (1, 3, -1)]])
def test_a_coupling_of_zero_is_no_bond(nothing):
    model = HeisenbergModel([(1, 2, 1), (2, 3, 1), *nothing], site_spin=1, biquadratic=0.3)
    assert model == HeisenbergModel([(1, 2, 1), (2, 3, 1)], site_spin=1, biquadratic=0.3)
    assert model.ground_state().energy == pytest.approx(-1.487434, abs=1e-6)


@pytest.mark.parametrize(
    "model", [HeisenbergRing(3), HeisenbergRing(5), HeisenbergRing(4, K=3), HeisenbergModel([(1, 2, -1), (3, 4, -1)])]
)
def test_the_entropy_of_a_level_averages_over_all_its_states(model):
    N, K = int(model.sites()), model._hamiltonian.letters
    energies, vectors = np.linalg.eigh(apply_hamiltonian(model.bonds(), N, K, np.eye(K**N)))
    ground = vectors[:, energies < energies[0] + 1e-9]
    halves = ground.reshape(K**2, -1) / ground.shape[1] ** 0.5
    level, expected = model.ground_level(), entr(np.linalg.svd(halves, compute_uv=False) ** 2).sum()
    assert level.entanglement_entropy([1, 2]) == pytest.approx(expected)
    assert level.entanglement_entropy([1]) == pytest.approx(log(K))


def test_the_entropy_of_a_level_at_one_sz():
    assert HeisenbergRing(3).ground_level().entanglement_entropy([1], HALF) == pytest.approx(entr([1 / 3, 2 / 3]).sum())
    assert HeisenbergModel([(1, 2, -1), (3, 4, -1)]).ground_level().entanglement_entropy([1], 2) == pytest.approx(0)


def test_a_small_sector_in_a_long_basis_is_not_solved_densely():
    # Lanczos at fixed S_z, with none of this package's code.
    assert HeisenbergLattice("pyrochlore", (1, 2, 3)).ground_state().energy == pytest.approx(-14.38739092, abs=1e-8)


def test_auto_takes_whatever_fits():
    model = HeisenbergRing(16, J2=0.2)
    expected = model.sector(spin=0, momentum=0).eigenvalues()
    try:
        set_memory_limit("6MB")
        assert model.sector(spin=0, momentum=0).eigenvalues(20) == pytest.approx(expected[:20], abs=1e-9)
    finally:
        set_memory_limit(None)


def test_the_gap_of_a_ferromagnet_is_that_of_one_magnon():
    ground, magnon = HeisenbergRing(20, J=-1, site_spin=2.5).spectrum(lowest=2)
    assert (ground.energy, magnon.energy - ground.energy) == pytest.approx((-125, 5 * (1 - np.cos(pi / 10))))
    mixed = HeisenbergModel([(1, 2, -1), (2, 3, -3), (3, 4, -0.2), (1, 3, -1)], site_spin=[1.5, 0.5, 2, 1])
    assert [x.energy for x in mixed.spectrum(lowest=2)] == pytest.approx([x.energy for x in mixed.spectrum()[:2]])


def test_the_poles_of_a_highly_degenerate_cluster():
    g = HeisenbergLattice("triangular", ((3, 1), (-1, 4)), J2=1).ground_state()
    assert g.spectral_function((4 / 13, 1 / 13)).weights.sum() == pytest.approx(g.structure_factor((4 / 13, 1 / 13)))


@pytest.mark.parametrize("model", [HeisenbergRing(7, J2=Fraction(1, 5)), HeisenbergRing(8, J2=HALF)])
def test_ties_sort_by_spin_and_label(model):
    def labels(spectrum):
        return [(level.spin, level.irrep.label()) for level in spectrum]

    exact = model.spectrum(exact=True)
    keys = [(round(float(level.energy), 9), *label) for level, label in zip(exact, labels(exact))]
    assert keys == sorted(keys) and len({key[0] for key in keys}) < len(keys)
    for algorithm in ("young", "orbits"):
        assert labels(model.spectrum(algorithm=algorithm)) == labels(exact)
        assert labels(model.spectrum(algorithm=algorithm, lowest=5)) == labels(exact)[:5]
