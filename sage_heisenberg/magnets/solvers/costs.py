"""Estimates of what each algorithm costs. Every choice between two of them is made from these.

Times are rough, in seconds on the machine of the manual's benchmarks, and mostly their ratios matter. Beside a
constant stand the benchmarks to run after changing it.
"""

import numpy as np

from ..bases.coupled_basis import CoupledBasis
from ..bases.interface import Basis
from ..bases.orbit_basis import OrbitBasis
from ..bases.site_order import banded_positions, linked_pairs, rotations
from ..hamiltonians.hamiltonian import Hamiltonian

_STEPS = 100  # of a typical solve; it cancels wherever two solves are compared
_STEP = 1e-4  # the calls from Python in one step: tower-4x6
_ROTATION = 1.2e-10  # one entry through one gate: ring-34, torus-4x6-young
_LOOKUP, _IMAGE = 1.5e-8, 6e-11  # making one entry of a table, and its share for each group element: torus-6x6
_ENTRY, _FLOAT = 4e-10, 2.5e-10  # using one entry, and its share for each float of the irreducible: tower-4x6
_STEPS_PER_PROJECTION = 8
_DENSE_ENTRIES = 250_000  # in a sector's basis; up to here a dense solve takes a few milliseconds
_STEPS_PER_LEVEL = 30  # with fewer dimensions than this for each level, a dense solve finds them all sooner
_CUBE = 8e-11  # all eigenvalues of a dense matrix, for each cube of its size: chi-t-five-spins
_SKETCH = 4e-10  # the sketches of a shape, for each site and each square of its size: spectrum-18
_SOLVES_PER_SECTOR = 20  # its exact levels and its samples

CHEAP_SECONDS = 30  # thermodynamics is exact if the whole spectrum takes less
SYMMETRY_SECONDS = 0.25  # to find a symmetry group and its characters: sector-triangular-27


def coupled_seconds(basis: CoupledBasis) -> float:
    model, ends = basis.model, linked_pairs(basis.model)
    orders = np.arange(model.degree), banded_positions(model.degree, ends)
    gates = model.degree + min(rotations(positions, ends) for positions in orders)
    if basis.cut is not None:
        gates += basis.cut.order * model.degree**2 // (4 * _STEPS_PER_PROJECTION)
    entries_per_gate = (1 + model.sites.boxes / model.degree) / 2
    floats = min(basis.length, 10**30) * np.dtype(basis.dtype).itemsize // 8
    return _STEPS * (_STEP + floats * gates * entries_per_gate * _ROTATION)


def _moves_per_word(model: Hamiltonian) -> float:
    return len(model.terms) * (1.2 if model.sites.higher_spins else 1 - 1 / max(model.letters, 2))


def orbit_seconds(bases: list[OrbitBasis]) -> float:
    """The bases are of one shape, and share a table."""
    if not bases:
        return 0.0
    entries = min(bases[0].orbits_about, 10**30) * _moves_per_word(bases[0].model)
    table = entries * (_LOOKUP + _IMAGE * len(bases[0].matrices))
    widths = [basis.matrices.shape[1] * np.dtype(basis.dtype).itemsize // 8 for basis in bases]
    return table + _STEPS * sum(_STEP + entries * (_ENTRY + _FLOAT * width) for width in widths)


def is_dense_cheaper(basis: Basis, count: int) -> bool:
    if basis.size <= _STEPS_PER_LEVEL * count:
        return True
    return basis.takes_batches and basis.size * basis.length <= _DENSE_ENTRIES


def is_sketch_cheaper(size: int, order: int, levels: int) -> bool:
    """Return whether all levels of a shape cost less than a few found iteratively: spectrum-18."""
    shared_by_characters = 30 * order if order <= 500 else 0  # a long ring's group makes the blocks small
    return size <= 2000 + 60 * levels + shared_by_characters


def dense_spectrum_seconds(model: Hamiltonian, sizes: list[int]) -> float:
    """The sizes are those of all shapes."""
    return sum(min(size, 10**30) ** 3 for size in sizes) * _CUBE * (1 if model.is_real else 4)


def sketched_spectrum_seconds(model: Hamiltonian, sizes: list[int]) -> float:
    walks = sum(min(size, 10**30) ** 2 for size in sizes) * model.degree * _SKETCH
    return SYMMETRY_SECONDS + walks + 3 * dense_spectrum_seconds(model, sizes) / model.group.order**2


def may_gain_by_orbits(basis: CoupledBasis) -> bool:
    """Return whether sampling a shape takes long enough to repay the look at its symmetry."""
    return _SOLVES_PER_SECTOR * coupled_seconds(basis) > 4 * SYMMETRY_SECONDS


def are_orbits_sampled_sooner(whole: CoupledBasis, bases: list[OrbitBasis]) -> bool:
    """Each irreducible has exact levels of its own, so that together they need fewer samples."""
    return len(bases) > 2 and orbit_seconds(bases) < 2 * coupled_seconds(whole)
