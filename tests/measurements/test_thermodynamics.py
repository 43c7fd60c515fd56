from concurrent.futures import ThreadPoolExecutor
from math import prod
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants, sparse
from spin_oracles import dense_hamiltonian, spin_vectors

from sage_heisenberg import HeisenbergModel, HeisenbergRing, load_result
from sage_heisenberg.magnets.solvers import costs

SAMPLES = Path(__file__).parents[1] / "storage" / "samples" / "version-2"
MAGNETON = constants.physical_constants["Bohr magneton"][0]


@given(st.lists(st.sampled_from([0.5, 1, 1.5]), min_size=3, max_size=3), st.floats(0.1, 5), st.floats(-3, 3))
def test_against_dense_matrices(spins, T, h):
    bonds, S = [(1, 2, 1), (2, 3, -0.7), (1, 3, 0.4)], spin_vectors(spins)
    sz = S[:, 2].sum(axis=0).real
    E, U = np.linalg.eigh(dense_hamiltonian(S, bonds) - h * sz)
    p = np.exp((E[0] - E) / T) / np.exp((E[0] - E) / T).sum()
    M, squares = (p @ np.diag(U.T @ x @ U) for x in (sz, sz @ sz))
    expected = {"energy": p @ E, "specific_heat": p @ (E - p @ E) ** 2 / T**2, "entropy": -p @ np.log(p)}
    thermal = HeisenbergModel(bonds, site_spin=spins).thermodynamics()
    for name, value in (expected | {"magnetisation": M, "susceptibility": (squares - M**2) / T}).items():
        assert getattr(thermal, name)(T, h) == pytest.approx(value, abs=1e-8)


def test_ring_of_16():
    thermal = HeisenbergRing(16).thermodynamics()  # from the levels in HPhi's gallery
    assert (thermal.energy(1), thermal.specific_heat(1)) == pytest.approx((-3.2744256605, 3.018401046))


def test_first_example_of_j2suscep():
    dimer = HeisenbergModel([(1, 2, -84.0722)], site_spin=1.5, convention="-2J").thermodynamics()
    assert dimer.in_lab_units("cm-1", 2.02).chi_T([100, 300]) == pytest.approx([0.22295, 1.08055], rel=2e-4)


def energies_by_sz(spins, bonds):
    """Dense blocks of S_z, for H = -2 sum J S_i.S_j. Return the energies and the S_z of each."""
    sizes, z, up = [int(2 * s + 1) for s in spins], [], []
    for site, spin in enumerate(spins):
        x, y, along = spin_vectors([spin])[0]
        before, after = sparse.eye(prod(sizes[:site])), sparse.eye(prod(sizes[site + 1 :]))
        z.append(sparse.kron(sparse.kron(before, along.real), after).tocsr())
        up.append(sparse.kron(sparse.kron(before, (x + 1j * y).real), after).tocsr())
    half = sum(-J * (z[i - 1] @ z[j - 1] + up[i - 1] @ up[j - 1].T) for i, j, J in bonds)
    H, sz = (half + half.T).tocsr(), sum(z).diagonal()
    return np.concatenate([np.linalg.eigvalsh(H[sz == m][:, sz == m].toarray()) for m in np.unique(sz)]), np.sort(sz)


def test_third_example_of_j2suscep():
    # J2suscep's own 9.80 at 300 K is not the oracle: the Curie-Weiss law of these couplings gives 11.8.
    J = {"12": -4.6696, "16": -2.8843, "26": -1.6509, "36": -0.41, "45": -3.0274, "13 23": -2.4347}
    J |= {"14 25": -0.0634, "15 24": -3.5508, "34 35": -1.7107, "46 56": -1.5547}
    bonds = [(int(i), int(j), value) for pairs, value in J.items() for i, j in pairs.split()]
    spins, g, B, T = [1.5, 1.5, 2, 1.5, 1.5, 2], 1.996, 0.1, np.array([10, 50, 100, 300])
    energies, sz = energies_by_sz(spins, bonds)
    kelvins = (energies * 100 * constants.h * constants.c - g * MAGNETON * B * sz) / constants.k
    weights = np.exp(np.outer(1 / T, kelvins.min() - kelvins))
    expected = 0.1 * constants.N_A * g * MAGNETON * (weights @ sz) / weights.sum(axis=1) * T / B
    thermal = HeisenbergModel(bonds, site_spin=spins, convention="-2J").thermodynamics()
    assert thermal.in_lab_units("cm-1", g).chi_T(T, B) == pytest.approx(expected)


def test_bleaney_bowers_curie_and_brillouin():
    T, g, S = np.array([2, 30, 300.0]), 2.1, 2.5
    curie = 0.1 * constants.N_A * (g * MAGNETON) ** 2 / constants.k
    dimer = HeisenbergModel([(1, 2, 3)]).thermodynamics().in_lab_units("meV", g)
    assert dimer.chi_T(T) == pytest.approx(2 * curie / (3 + np.exp(3e-3 * constants.e / constants.k / T)))
    ion = HeisenbergModel([], sites=1, site_spin=S).thermodynamics().in_lab_units("K", g)
    assert ion.chi_T(T) == pytest.approx(curie * S * (S + 1) / 3)
    y = g * MAGNETON * 5 / (constants.k * T)
    assert ion.magnetisation(T, 5) == pytest.approx(g * ((S + 0.5) / np.tanh((S + 0.5) * y) - 0.5 / np.tanh(y / 2)))


@pytest.mark.parametrize(
    "orbits, seeds",
    [(False, 12), pytest.param(False, 200, marks=pytest.mark.long), pytest.param(True, 60, marks=pytest.mark.long)],
)
def test_error_bars_are_honest(orbits, seeds, monkeypatch):
    monkeypatch.setattr(costs, "may_gain_by_orbits", lambda basis: orbits)
    monkeypatch.setattr(costs, "are_orbits_sampled_sooner", lambda *bases: orbits)
    model, T, scores = HeisenbergRing(12 if orbits else 8), [0.4, 1, 3], []
    exact = model.thermodynamics()
    for seed in range(seeds):
        sampled = model.thermodynamics(10, seed)
        for name in ("energy", "specific_heat", "entropy", "magnetisation", "susceptibility"):
            scores.append((getattr(sampled, name)(T, 0.3) - getattr(exact, name)(T, 0.3)) / sampled.error(name, T, 0.3))
    assert np.mean(np.abs(scores) < 1) == pytest.approx(2 / 3, abs=0.6 / seeds**0.5)


TWO_RINGS = HeisenbergModel([(k + 1 + r, (k + 1) % 6 + 1 + r) for r in (0, 6) for k in range(6)] + [(1, 7, 1e-4)])


def cold_scores(model, seeds):
    """Return the deviations at low temperature, in standard errors."""
    exact, T, scores = model.thermodynamics(), [0.05, 0.1, 0.2], []
    for seed in seeds:
        sampled = model.thermodynamics(16, seed)
        for name in ("energy", "specific_heat", "entropy", "susceptibility"):
            scores.append((getattr(sampled, name)(T) - getattr(exact, name)(T)) / (sampled.error(name, T) + 1e-9))
    return np.array(scores)


def test_an_error_holds_where_all_samples_nearly_miss_a_level():
    assert abs(cold_scores(TWO_RINGS, [59])).max() < 3


@pytest.mark.long
@pytest.mark.parametrize("model", [TWO_RINGS, HeisenbergRing(10)])
def test_errors_hold_at_low_temperature(model):
    scores = cold_scores(model, range(100))
    assert abs(scores).max() < 4 and np.mean(abs(scores) > 2) < 0.06
    assert 0.6 < scores[:, -1].std() < 1.15  # nor are they far too large


@pytest.mark.parametrize("orbits", [False, True])
@pytest.mark.parametrize(
    "model", [HeisenbergRing(10, J2=0.5), HeisenbergRing(11, J=-1), HeisenbergRing(7, site_spin=1)]
)
def test_sampling_is_exact_at_both_ends(model, orbits, monkeypatch):
    monkeypatch.setattr(costs, "may_gain_by_orbits", lambda basis: orbits)
    monkeypatch.setattr(costs, "are_orbits_sampled_sooner", lambda *bases: orbits)
    exact, sampled = model.thermodynamics(), model.thermodynamics(3)
    for h in (0, 1.3):
        assert sampled.entropy([0, np.inf], h) == pytest.approx(exact.entropy([0, np.inf], h), abs=1e-7)
        assert sampled.energy(0, h) == pytest.approx(exact.energy(0, h))
    assert abs(sampled.energy(1) - exact.energy(1)) < 5 * sampled.error("energy", 1)


def test_a_seed_means_the_same_with_workers_checkpoints_and_files(tmp_path):
    model = HeisenbergRing(8)
    with ThreadPoolExecutor(1) as executor:
        shared = model.thermodynamics(3, 5, executor=executor, checkpoint=tmp_path).energy(1)
    assert model.thermodynamics(3, 5, checkpoint=tmp_path).energy(1) == shared
    assert model.thermodynamics(3, 5).energy(1) == pytest.approx(shared, rel=1e-9)
    assert model.thermodynamics(3, 6).energy(1) != pytest.approx(shared)


def test_stored_samples_open():
    thermal, lab, fit = (load_result(SAMPLES / f"{name}.json") for name in ("thermodynamics", "laboratory", "fit"))
    assert thermal.energy(0) == pytest.approx(-2.802775637731995) and thermal.error("energy", 1) > 0
    assert lab.chi_T(2) == pytest.approx(HeisenbergRing(4).thermodynamics().in_lab_units("K", 2.1).chi_T(2))
    assert fit.values["J"] == pytest.approx(97.51, abs=0.01)


def test_refusals():
    thermal = HeisenbergRing(4).thermodynamics()
    for call, cause in [
        (lambda: thermal.in_lab_units("K").chi_T(-3), "not negative, not -3"),
        (lambda: thermal.in_lab_units("eV"), "unknown unit 'eV'"),
        (lambda: thermal.error("heat", 1), "unknown quantity"),
        (lambda: HeisenbergRing(4).thermodynamics(1), "samples must be at least 2"),
        (lambda: HeisenbergRing(4, J="J1").thermodynamics(), "J1 has no value"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
