from sage_heisenberg import HeisenbergModel, HeisenbergRing

from .inputs import TOLERANCE, torus_bonds


def ring(sites):
    HeisenbergRing(16).ground_state()
    return lambda: HeisenbergRing(sites).ground_state(TOLERANCE).energy


def whole_spectrum(sites):
    """The value is the trace of H^4, to which every level contributes."""
    HeisenbergRing(8).spectrum()
    return lambda: sum(level.degeneracy * level.energy**4 for level in HeisenbergRing(sites).spectrum())


def su3_ring(sites):
    HeisenbergRing(16).ground_state()
    return lambda: HeisenbergRing(sites, K=3).sector(shape=[sites // 3] * 3).eigenvalues(1, tolerance=TOLERANCE)[0]


def torus(width, length):
    HeisenbergRing(16).ground_state()
    bonds = [(i + 1, j + 1) for i, j in torus_bonds(width, length)]
    return lambda: HeisenbergModel(bonds).ground_state(TOLERANCE).energy
