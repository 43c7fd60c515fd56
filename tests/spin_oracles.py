"""Spin operators as dense Kronecker products. Each site's states run from the lowest S_z up."""

from functools import reduce

import numpy as np


def spin_vectors(spins):
    """Return the array [site, axis, row, column]."""
    sizes, found = [int(2 * s + 1) for s in spins], []
    for site, s in enumerate(map(float, spins)):
        m = np.arange(-s, s + 1)
        up = np.diag(np.sqrt(s * (s + 1) - m[:-1] * (m[:-1] + 1)), -1)
        axes = (up + up.T) / 2, (up - up.T) / 2j, np.diag(m)
        factors = [[axis if k == site else np.eye(n) for k, n in enumerate(sizes)] for axis in axes]
        found.append([reduce(np.kron, row) for row in factors])
    return np.array(found)


def dot(first, second):
    return sum(a @ b for a, b in zip(first, second))


def dense_hamiltonian(S, bonds, biquadratic=()):
    total = sum(float(J) * dot(S[i - 1], S[j - 1]) for i, j, J in bonds)
    return (total + sum(float(B) * np.linalg.matrix_power(dot(S[i - 1], S[j - 1]), 2) for i, j, B in biquadratic)).real


def with_degeneracies(spectrum):
    return np.repeat([float(level.energy) for level in spectrum], [level.degeneracy for level in spectrum])
