"""Models. Their tables and characters are cached, so each piece of work runs once."""

import sys
from fractions import Fraction

from sage_heisenberg import HeisenbergLattice, HeisenbergModel, HeisenbergRing

from .inputs import CLUSTERS, TOLERANCE, once, torus_bonds


def warm_up():
    """Load the kernels of both bases, and start GAP."""
    HeisenbergRing(16).ground_state()
    HeisenbergRing(22).ground_state(algorithm="orbits")
    HeisenbergLattice("kagome", (2, 2)).tower(1)
    HeisenbergLattice("square", (3, 6), J2=0.5).spectrum(lowest=2)
    HeisenbergRing(6, site_spin=1).spectrum()


def timed(work, rehearsal=None):
    """A rehearsal is a smaller job of the same kind, which loads its kernels."""
    warm_up()
    if rehearsal:
        rehearsal()
    return once(work)


def lattice(name, J2=0):
    return HeisenbergLattice(*CLUSTERS[name][:2], J2=Fraction(J2))


def ring(sites, spin="1/2"):
    return timed(lambda: HeisenbergRing(sites, site_spin=Fraction(spin)).ground_state(TOLERANCE).energy)


def haldane_gap(sites):
    def work():
        model = HeisenbergRing(sites, site_spin=1)
        singlet, triplet = model.ground_state().energy, model.sector(spin=1).eigenvalues(1)[0]
        print(f"ground energy {singlet}, gap {triplet - singlet}", file=sys.stderr)
        return triplet - singlet

    return timed(work)


def _fourth_moment(model):
    """The trace of H^4, to which every level contributes."""
    return sum(level.degeneracy * level.energy**4 for level in model.spectrum())


def whole_spectrum(sites):
    return timed(lambda: _fourth_moment(HeisenbergRing(sites)))


def molecule(spins, bonds=None):
    """Every labelled level, of a ring unless there are bonds. The value is the ground energy."""
    spins = list(map(Fraction, spins))

    def work():
        if bonds is None:
            spectrum = HeisenbergRing(len(spins), site_spin=spins).spectrum()
        else:
            spectrum = HeisenbergModel(bonds, site_spin=spins, convention="-2J").spectrum()
        return spectrum[0].energy if spectrum.is_complete() else None

    return timed(work)


def su3_ring(sites):
    HeisenbergRing(16).ground_state()
    return lambda: HeisenbergRing(sites, K=3).sector(shape=[sites // 3] * 3).eigenvalues(1, tolerance=TOLERANCE)[0]


def torus(width, length, algorithm="auto"):
    bonds = [(i + 1, j + 1) for i, j in torus_bonds(width, length)]
    return timed(lambda: HeisenbergModel(bonds).ground_state(TOLERANCE, algorithm=algorithm).energy)


def sector(name, spin):
    return timed(lambda: lattice(name).sector(spin=spin, character="1a").eigenvalues(1, tolerance=TOLERANCE)[0])


def xxz_sector(name, sz, delta):
    def work(name=name):
        return (
            lattice(name).anisotropic(delta=delta).sector(sz=sz, character="1a").eigenvalues(1, tolerance=TOLERANCE)[0]
        )

    return timed(work, lambda: work("triangular-9"))


def ising(field):
    def work(size=5):
        bonds = [(-4, "zz", i + 1, j + 1) for i, j in torus_bonds(size, size)]
        terms = bonds + [(-2 * field, "x", site + 1) for site in range(size**2)]
        return HeisenbergModel([], sites=size**2).anisotropic(terms=terms).ground_state(TOLERANCE).energy

    return timed(work, lambda: work(3))


def quench(sites):
    """The moments at twenty times. The value is that of the first site at the last."""

    def work(sites=sites):
        states = HeisenbergRing(sites).evolve([0.5, -0.5] * (sites // 2), [step / 2 for step in range(1, 21)])
        return [float(state.local_moments()[0]) for state in states][-1]

    return timed(work, lambda: work(12))


def ground_state(name, J2=0):
    return timed(lambda: lattice(name, J2).ground_state(TOLERANCE).energy)


def whole_sector(sites):
    """The value is the number of levels."""
    return timed(lambda: len(HeisenbergRing(sites).sector(spin=0, momentum=0).eigenvalues()))


def third_level(name):
    models = {
        "open-25": lambda: HeisenbergLattice("square", (5, 5), periodic=False),
        "ferromagnet-24": lambda: HeisenbergRing(24, J=-1),
    }
    return timed(lambda: models[name]().spectrum(lowest=3)[2].energy)


def tower(J2):
    """The value is the sum of the lowest energies of the spins 0, 1 and 2."""

    def work():
        levels = lattice("square-24", J2).tower(max_spin=2)
        return sum(min(level.energy for level in levels if level.spin == spin) for spin in range(3))

    return timed(work)


def response(sites):
    """S(q, ω) at every q. The value is the total weight, which is N times 3/4."""

    def work(sites=sites):
        state = HeisenbergRing(sites).ground_state()
        return float(sum(state.spectral_function(q).weights.sum() for q in range(sites)))

    work(8)
    return timed(work)
