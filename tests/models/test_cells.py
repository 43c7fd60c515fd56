"""Clusters of any unit cell."""

from fractions import Fraction
from math import sqrt
from pickle import dumps, loads

import numpy as np
import pytest

from sage_heisenberg import HeisenbergLattice, HeisenbergModel, HeisenbergRing, UnitCell, plot_spectral_function

HALF = Fraction(1, 2)
HONEYCOMB = UnitCell(
    [(1, 0), (HALF, sqrt(3) / 2)], [(0, 0), (HALF, sqrt(3) / 6)], [(1, 2, (0, 0), 1), (2, 1, (1, 0)), (2, 1, (0, 1), 1)]
)
LADDER = UnitCell([(2, 0)], [(0, 0), (0, 1)], [(1, 1, 1, 1), (2, 2, (1,), 1), (1, 2, (0,), "rung")])


@pytest.mark.parametrize(("size", "periodic"), [((2, 3), True), (((2, 1), (-1, 2)), True), ((3, 2), (True, False))])
def test_a_cell_gives_the_built_in_lattice(size, periodic):
    ours, built_in = (HeisenbergLattice(cell, size, J=2, periodic=periodic) for cell in (HONEYCOMB, "honeycomb"))
    assert ours == built_in and ours.wave_vectors() == built_in.wave_vectors()
    assert np.allclose(ours.coordinates(), built_in.coordinates())


def test_a_ladder_has_one_wave_number_and_two_coordinates():
    model = loads(dumps(HeisenbergLattice(loads(dumps(LADDER)), 4).subs(rung=1)))
    assert model == HeisenbergLattice("square", (2, 4), periodic=(False, True))
    (triplet,) = model.sector(spin=1).eigenstates(1)
    assert triplet.wave_vector == (0.5,) == model.spectrum(spin=1)[0].wave_vectors[0]
    assert model.sector(spin=1, momentum=2).eigenvalues(1) == pytest.approx([triplet.energy])
    g, signs = model.ground_state(), np.cos(np.pi * model.coordinates() @ [0.5, 1])
    assert g.structure_factor((HALF, HALF)) == pytest.approx(signs @ g.correlations() @ signs / 8)
    assert g.spectral_function((HALF, HALF)).poles[0] == pytest.approx(triplet.energy - g.energy)
    assert plot_spectral_function(g).axes


def test_spins_may_be_those_of_one_cell():
    assert HeisenbergLattice(HONEYCOMB, (2, 1), site_spin=[1, HALF]).site_spins() == [1, 0.5, 1, 0.5]


def test_an_operator_takes_coordinates():
    ring = HeisenbergRing(6)
    g = HeisenbergModel.from_operator(ring.hamiltonian(), coordinates=range(6)).ground_state()
    assert g.structure_factor((HALF,)) == pytest.approx(ring.ground_state().structure_factor(3))
    assert g.wave_vector is None


@pytest.mark.parametrize(
    ("vectors", "positions", "bond", "cause"),
    [
        ([(1, 0), (0, 1)], [(0, 0)], (1, 2, (0, 0), 1), "leaves the cell's sites"),
        ([(1, 0), (0, 1)], [(0, 0)], (0, 0, (1, 0), 1), "run from 1 to 1"),
        ([(1, 0), (0, 1)], [(0, 0)], (1, 1, (1,), 1), "needs 2 steps"),
        ([(1, 0), (0, 1)], [(0, 0)], (1, 1, (0.5, 0), 1), "must be an integer"),
        ([(1, 0), (0, 1)], [(0, 0)], (1, 1, (0, 0), 1), "to itself"),
        ([(1, 0), (2, 0)], [(0, 0)], (1, 1, (1, 0), 1), "not independent"),
        ([(1, 0), (0, 1)], [(0, 0, 0)], (1, 1, (1, 0), 1), "2 components"),
        ([1], [0, 0.5], (1, 2, 1), r"or \(a, b, J\)"),
    ],
)
def test_refusals(vectors, positions, bond, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        UnitCell(vectors, positions, [bond])


def test_a_cell_has_no_second_neighbours():
    with pytest.raises(ValueError, match="no J2"):
        HeisenbergLattice(HONEYCOMB, (2, 2), J2=1)
