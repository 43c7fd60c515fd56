"""The basis of coupled spins. It holds one shape exactly, and a cut is a projection within it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, qr

from ...exact.fields import QQ
from ...kernels.combinatorics.permutation_rows import Images, inverse
from ...kernels.coupled import schur
from ..hamiltonians.hamiltonian import BOND, Hamiltonian
from .coupled_blocks import CoupledBlock, CoupledOperator
from .cuts import Cut
from .interface import Basis, State
from .word_operators import all_words, weight_of

_SPARE_VECTORS = 8  # random ones, which keep a span well conditioned


class CoupledBasis(Basis):
    takes_batches = True

    def __init__(self, block: CoupledBlock, cut: Cut | None = None) -> None:
        self.block, self.model, self.shape, self.length = block, block.model, block.shape, block.size
        self.size = block.size if cut is None else cut.rank(block.model.sites, block.shape)
        self.cut = None if self.size == block.size else cut
        self.dtype = float if self.model.is_real and (self.cut is None or self.cut.is_real) else complex
        self.leaks = None if self.cut is None else self.confined

    @property
    def hamiltonian(self) -> CoupledOperator:
        return self.block.hamiltonian

    def confined(self, vectors: np.ndarray) -> np.ndarray:
        return vectors if self.cut is None else self.block.project(self.cut, vectors)

    @cached_property
    def _columns(self) -> np.ndarray:
        width = self.size + _SPARE_VECTORS
        spanning = self.confined(np.random.default_rng(0).standard_normal((self.length, width)))
        _, directions = eigh(spanning.conj().T @ spanning, subset_by_index=(_SPARE_VECTORS, width - 1))
        return qr(spanning @ directions, mode="economic")[0]

    def columns(self) -> np.ndarray | None:
        return None if self.cut is None else self._columns

    def states(self, vector: np.ndarray) -> list[State]:
        return [CoupledState(self.block, vector)]

    def bytes_to_solve(self, vectors: int) -> float:
        return np.dtype(self.dtype).itemsize * self.length * ((3 if self.cut is None else 8) + vectors)


class CoupledState(State):
    def __init__(self, block: CoupledBlock, vector: np.ndarray) -> None:
        self.block, self.model, self.shape, self.vector = block, block.model, block.shape, vector

    def mean(self, terms: Sequence[tuple[Images, complex]]) -> complex:
        return complex(np.vdot(self.vector, self.block.operator(terms) @ self.vector))

    def correlation(self, i: int, j: int) -> float:
        bond = Hamiltonian(self.model.sites, QQ, ((BOND, (i, j), QQ.one()),))
        return float(np.vdot(self.vector, self.block.energy_operator(bond) @ self.vector).real)

    def amplitudes(self, steps: int) -> np.ndarray:
        shape, sites, positions = self.shape, self.model.sites, self.block.positions
        if sites.higher_spins:
            total = 2 * shape[0] - sum(shape)
            values = schur.spin_amplitudes(self.vector, self.block.spins, total, total - 2 * steps)
        elif steps:
            values = schur.amplitudes(self.vector, ((shape[0] - steps,), schur.highest_pattern(shape, 2)[1]))
        else:
            values = schur.amplitudes(self.vector, schur.highest_pattern(shape, len(shape)))
        if positions == tuple(range(sites.degree)):
            return values
        weight = weight_of(sites, shape, steps)
        in_chain = all_words(weight._replace(tops=tuple(weight.tops[site] for site in inverse(positions))))
        letters = in_chain.packing.letters(in_chain.words)
        return values[np.lexsort([letters[:, position] for position in reversed(positions)])]

    def overlap(self, other: State) -> complex:
        if isinstance(other, CoupledState) and self.block.positions == other.block.positions:
            return complex(np.vdot(self.vector, other.vector))
        return super().overlap(other)

    def young_vector(self) -> np.ndarray:
        return self.block.operator([(inverse(self.block.positions), 1)]) @ self.vector
