"""The levels of H − h·(n·μ) by dense matrices, for many directions n at once, and their thermal averages.

Energies and the field h are in kelvin, and the moment μ is in Bohr magnetons.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...runtime.limits import require_memory
from ..bases.word_operators import sparse_matrix
from ..hamiltonians.hamiltonian import AXIAL, Hamiltonian
from ..hamiltonians.sites import Sites

_ENTRIES = 2**20  # of the matrices or Boltzmann factors that are held at once
_WEAK = 1e-3  # with a Zeeman energy this small beside the temperature, M/B is the susceptibility to 7 digits
_WEAK_RANGE = 1e3  # of the temperatures that share one weak field; at higher ones the moment would drown in rounding
_CLOSE = 1e-4  # beside the temperature, levels that are this close count as degenerate in a derivative


def spin_matrix(sites: Sites, axis: int, factors: Sequence[float] | np.ndarray) -> Any:
    """Return one component of the sum of the spins, each times its factor, on all product states."""
    return sparse_matrix(Hamiltonian.collect(sites, [(AXIAL, (i, axis), float(x)) for i, x in enumerate(factors)]))


def working_fields(temperatures: np.ndarray, fields: np.ndarray, moment: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the fields in which to find M/h, and which of them are weak for a molecule of this largest ``moment``.

    Points in the linear range share a weak field, which also stands for none.
    """
    working, is_weak = abs(fields), abs(fields) * moment <= _WEAK * temperatures
    pending = is_weak.copy()
    while pending.any():
        coldest = temperatures[pending].min()
        shared = pending & (temperatures <= _WEAK_RANGE * coldest)
        working[shared], pending[shared] = _WEAK * coldest / moment, False
    return working, is_weak


def coupled_states(matrices: Sequence[Any]) -> list[np.ndarray]:
    """Return the sets of states that none of the matrices leaves, such as those of one S_z."""
    if not sparse.issparse(matrices[0]):
        return [np.arange(len(matrices[0]))]
    _, labels = connected_components(sum(map(abs, matrices)), directed=False)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


class Thermal(NamedTuple):
    """Of one observable, as arrays [direction, temperature]."""

    log_sum: np.ndarray  # of the Boltzmann factors
    mean: np.ndarray
    variance: np.ndarray

    @staticmethod
    def of(energies: np.ndarray, values: np.ndarray, temperatures: np.ndarray) -> "Thermal":
        """The levels are arrays [direction, level]."""
        columns = []
        for chunk in np.array_split(
            temperatures, min(len(temperatures), 1 + energies.size * len(temperatures) // _ENTRIES)
        ):
            chances, log_sum = _boltzmann(energies, chunk)
            mean = (chances @ values[:, :, None])[..., 0]
            columns.append([log_sum, mean, (chances * (values[:, None] - mean[..., None]) ** 2).sum(axis=2)])
        return Thermal(*np.concatenate(columns, axis=2))

    def share_beside(self, other: "Thermal") -> np.ndarray:
        return np.exp(self.log_sum - np.logaddexp(self.log_sum, other.log_sum))

    def joined(self, other: "Thermal") -> "Thermal":
        own, others = self.share_beside(other), other.share_beside(self)
        variance = own * self.variance + others * other.variance + own * others * (self.mean - other.mean) ** 2
        return Thermal(np.logaddexp(self.log_sum, other.log_sum), own * self.mean + others * other.mean, variance)


def _boltzmann(energies: np.ndarray, temperatures: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the chances [direction, temperature, level], and the logarithm of the partition function."""
    lowest = energies.min(axis=1, keepdims=True)
    factors = np.exp((lowest - energies)[:, None] / temperatures[:, None])
    total = factors.sum(axis=2)
    return factors / total[..., None], np.log(total) - lowest / temperatures


class _Block(NamedTuple):
    terms: np.ndarray  # [part, row, column]
    spins: np.ndarray


class FieldLevels:
    """H is a sum of the ``terms``, and μ one of the ``spins``, each along its axis. Their ``factors`` may change."""

    def __init__(self, terms: Sequence[Any], spins: Sequence[tuple[int, Any]]) -> None:
        self._axes, matrices = [axis for axis, _ in spins], [*terms, *(matrix for _, matrix in spins)]
        self._terms, self.factors = len(terms), np.ones(len(matrices))
        sets = coupled_states(matrices)
        entries = (2 * len(matrices) + 6) * sum(len(states) ** 2 for states in sets)
        require_memory(16 * entries, "every level in a field", "use fewer sites")
        self._blocks = []
        for states in sets:
            dense = np.array([m[states][:, states].toarray() if sparse.issparse(m) else m for m in matrices])
            self._blocks.append(_Block(*np.split(dense if dense.imag.any() else dense.real.copy(), [len(terms)])))
        self._batch = max(1, _ENTRIES // (len(matrices) * max(map(len, sets)) ** 2))

    def _batches(self, directions: np.ndarray) -> list[np.ndarray]:
        return [directions[first : first + self._batch] for first in range(0, len(directions), self._batch)]

    def _solved(self, field: float, directions: np.ndarray) -> Iterator[tuple[_Block, Any, Any, Any]]:
        """Yield each block with its energies, its eigenvectors, and n·μ times these."""
        term_factors, g_factors = np.split(self.factors, [self._terms])
        for block in self._blocks:
            moments = np.einsum("dp,pij->dij", directions[:, self._axes] * g_factors, block.spins)
            energies, vectors = np.linalg.eigh(np.einsum("p,pij->ij", term_factors, block.terms) - field * moments)
            yield block, energies, vectors, moments @ vectors

    def thermal(self, of_energy: bool, field: float, directions: np.ndarray, temperatures: np.ndarray) -> Thermal:
        """Return the averages of the moment along the field, or else ``of_energy``."""
        averages = []
        for batch in self._batches(directions):
            levels = [(energies, _diagonal(*pair)) for _, energies, *pair in self._solved(field, batch)]
            energies, moments = np.concatenate(levels, axis=2)
            averages.append(Thermal.of(energies, energies if of_energy else moments, temperatures))
        return Thermal(*np.concatenate(averages, axis=1))

    def moment_and_slopes(self, field: float, directions: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
        """Return [direction, temperature, k]: the moment, and then its derivative by each of the ``factors``."""
        return np.concatenate([self._slopes(field, batch, temperatures) for batch in self._batches(directions)])

    def _slopes(self, field: float, directions: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
        """A perturbation shifts the levels, and to first order mixes them, which changes their moments."""
        columns, cosines = [], directions[:, self._axes, None, None]
        for block, energies, vectors, turned in self._solved(field, directions):
            back = vectors.conj().swapaxes(1, 2)
            terms, spins = (back[:, None] @ (parts @ vectors[:, None]) for parts in block)
            moments, perturbations = back @ turned, np.concatenate([terms, -field * cosines * spins], axis=1)
            products = (moments.conj()[:, None] * perturbations).real
            gaps = energies[:, :, None] - energies[:, None]
            are_close = abs(gaps) < _CLOSE * temperatures.min()
            mixing = np.einsum("dknm,dnm->dkn", products, 2 / np.where(are_close, np.inf, gaps))
            shifts = np.einsum("dknn->dkn", perturbations).real
            mixing[:, self._terms :] -= shifts[:, self._terms :] / field  # g multiplies the moment itself too
            together = np.einsum("dknm,dnm->dkn", products, are_close)
            own = np.stack([energies, np.einsum("dnn->dn", moments).real], axis=1)
            columns.append(np.concatenate([own, mixing, shifts, together], axis=1))
        levels = np.concatenate(columns, axis=2)
        means = _boltzmann(levels[:, 0], temperatures)[0] @ levels[:, 1:].swapaxes(1, 2)
        moment, (mixing, shifts, together) = means[..., :1], np.split(means[..., 1:], 3, axis=2)
        return np.concatenate([moment, mixing - (together - moment * shifts) / temperatures[:, None]], axis=2)


def _diagonal(vectors: np.ndarray, images: np.ndarray) -> np.ndarray:
    return np.einsum("dik,dik->dk", vectors.conj(), images).real
