"""The other packages. QuSpin has every symmetry on, is told the ground state's sector, and skips its checks."""

import warnings
from fractions import Fraction
from importlib import import_module
from itertools import product

import numpy as np

from .inputs import TOLERANCE, cluster, floats, small_integers, torus_bonds

# QuSpin warns whenever translations meet reflections; in the sectors used here they are compatible.
warnings.filterwarnings("ignore", message="using non-commuting symmetries")
warnings.filterwarnings("ignore", message="attempting to use real type")  # at momentum π the phases are ±1

EXCHANGE = {"+-": 0.5, "-+": 0.5, "zz": 1.0}


def rfft(degree):
    values = floats(degree)

    def work():
        np.fft.rfft(values)

    work()
    return work


def fft_symmetric(degree):
    prime = 2_147_483_647
    plan = import_module("fft_symmetric").SymmetricFFT(degree, prime)
    values = [value % prime for value in small_integers(degree)]
    return lambda: next(block for shape, block in plan.fft(values).blocks.items() if len(shape.parts) == 1).data[0]


def _hamiltonian(static, basis, dtype=np.float64):
    checks = dict.fromkeys(("check_symm", "check_herm", "check_pcon"), False)
    return import_module("quspin.operators").hamiltonian(static, [], basis=basis, dtype=dtype, **checks)


def _exchange(bonds, J=1, delta=1):
    weights = EXCHANGE | {"zz": delta}
    return [[name, [[J * weight, i, j] for i, j in bonds]] for name, weight in weights.items() if J]


def _ring(sites):
    return [(i, (i + 1) % sites) for i in range(sites)]


def _basis(sites, maps, ups, spin="1/2"):
    blocks = {f"block{k}": (np.array(images), q) for k, (images, q) in enumerate(maps)}
    return import_module("quspin.basis").spin_basis_general(sites, Nup=ups, S=spin, pauli=False, **blocks)


def _lowest(static, sites, maps, odd=0, spin="1/2", sz=0, dtype=np.float64):
    flip = [] if sz else [(-(np.arange(sites) + 1), odd)]
    basis = _basis(sites, [*maps, *flip], None if sz is None else round(sites * Fraction(spin) + sz), spin)
    hamiltonian = _hamiltonian(static, basis, dtype)
    return float(hamiltonian.eigsh(k=1, which="SA", tol=TOLERANCE, return_eigenvectors=False)[0])


def _ring_maps(sites, odd):
    return [((np.arange(sites) + 1) % sites, odd * sites // 2), (np.arange(sites)[::-1], odd)]


def quspin_ring(sites, spin="1/2"):
    def work(sites=sites):
        odd = int(sites * Fraction(spin)) % 2
        return _lowest(_exchange(_ring(sites)), sites, _ring_maps(sites, odd), odd, spin)

    work(16 if spin == "1/2" else 6)
    return work


def quspin_sector(name, sz, J2=0, delta=1):
    """The trivial character of the whole group. QuSpin fixes S_z, and does not know the total spin."""

    def prepared(name, sz):
        first, second, translations, point_group = cluster(name)
        static, maps = _exchange(first, 1, delta) + _exchange(second, J2), [(g, 0) for g in translations + point_group]
        return lambda: _lowest(static, len(maps[0][0]), maps, sz=sz)

    prepared("triangular-9", 0.5)()
    return prepared(name, sz)


def quspin_ising(field):
    """The 5 x 5 torus, in the trivial character of its space group and the flip."""

    def work(name="square-25"):
        bonds, _, translations, point_group = cluster(name)
        sites = len(translations[0])
        static = [["zz", [[-4, i, j] for i, j in bonds]], ["x", [[-2 * field, i] for i in range(sites)]]]
        return _lowest(static, sites, [(g, 0) for g in translations + point_group], sz=None)

    work("triangular-9")
    return work


def quspin_quench(sites):
    """The Néel state keeps a reflection, and a step with the flip. So the staggered moment gives each site's."""

    def work(sites=sites):
        numbers = np.arange(sites)
        basis = _basis(sites, [(-((numbers + 1) % sites + 1), 0), (-numbers % sites, 0)], sites // 2)
        H = _hamiltonian(_exchange(_ring(sites)), basis)
        staggered = _hamiltonian([["z", [[(-1) ** i / sites, i] for i in range(sites)]]], basis).diagonal()
        state = (abs(staggered - 0.5) < 1e-9).astype(complex)
        step = import_module("quspin.tools.evolution").expm_multiply_parallel(H.tocsr(), a=-0.5j, dtype=np.complex128)
        moments = [staggered @ abs(step.dot(state, overwrite_v=True)) ** 2 for _ in range(20)]
        return float(moments[-1])

    work(12)
    return work


def quspin_tower(J2):
    """The lowest level of each S_z up to 2 on the 4 x 6 torus, at each wave vector that no reflection relates."""
    first, second, translations, _ = cluster("square-24")
    static = _exchange(first) + _exchange(second, J2)

    def lowest(k, sz):
        dtype = np.complex128 if k[0] % 2 or k[1] % 3 else np.float64
        return _lowest(static, 24, list(zip(translations, k)), sz=sz, dtype=dtype)

    lowest((1, 1), 9)
    return lambda: sum(min(lowest(k, sz) for k in product(range(3), range(4))) for sz in range(3))


def quspin_su3_ring(sites):
    """QuSpin has no SU(3) basis. On spins 1, the transposition is S·S + (S·S)² - 1."""

    def work(sites=sites):
        squares = [
            [a + b, [[x * y, i, j, i, j] for i, j in _ring(sites)]]
            for (a, x), (b, y) in product(EXCHANGE.items(), repeat=2)
        ]
        swaps = _lowest(_exchange(_ring(sites)) + squares, sites, _ring_maps(sites, 0), spin="1") - sites
        return (swaps - sites / 3) / 2

    work(6)
    return work


def quspin_torus(width, length):
    def work(length=length):
        x, y = np.arange(width * length) % width, np.arange(width * length) // width
        moves = [((x + 1) % width, y), (x, (y + 1) % length), (width - 1 - x, y), (x, length - 1 - y)]
        return _lowest(_exchange(torus_bonds(width, length)), len(x), [(u + width * v, 0) for u, v in moves])

    work(4)
    return work


def quspin_spectrum(sites):
    """Only S_z >= 0 and 0 <= k <= N/2 are solved, in real bases; the other sectors are copies."""

    def work(sites=sites):
        total, static = 0.0, _exchange(_ring(sites))
        for up, k in product(range(sites // 2 + 1), repeat=2):
            paired, balanced = 2 * k % sites != 0, 2 * up == sites
            for p, z in product([1] if paired else [1, -1], [1, -1] if balanced else [None]):
                blocks = {"kblock": k, "pblock": p} | ({"zblock": z} if balanced else {})
                basis = import_module("quspin.basis").spin_basis_1d(sites, Nup=up, pauli=False, **blocks)
                if basis.Ns:
                    total += (1 + paired) * (2 - balanced) * (_hamiltonian(static, basis).eigvalsh() ** 4).sum()
        return float(total)

    work(8)
    return work
