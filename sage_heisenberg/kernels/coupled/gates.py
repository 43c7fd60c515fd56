"""Sums of words in the gates of one stretch, compiled to programs."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..programs.circuits import Circuit, Program
from .chains import Gate, Stretch

Word = tuple[Gate, ...]  # the first gate acts first
_SHORT_WORD = 3  # the matrices of words up to this length are sparse enough to be added up beforehand


class _Wiring(NamedTuple):
    """A gate's rows with one entry, which only rename and scale a value, and the edges of the others."""

    sources: np.ndarray
    factors: np.ndarray
    mixed: np.ndarray
    edge_rows: np.ndarray
    edge_sources: np.ndarray
    edge_weights: np.ndarray


class Gates:
    """Remembers the matrices of gates while one operator is being compiled."""

    def __init__(self) -> None:
        self._step = cache(lambda table, gate: table.step(gate))
        self._wirings: dict[tuple[Stretch, Gate], _Wiring] = {}

    def program(self, table: Stretch, words: dict[Word, float]) -> Program:
        circuit, total = Circuit(len(table.starts)), None
        short = {word: weight for word, weight in words.items() if len(word) <= _SHORT_WORD and len(words) > 1}
        if short:
            total = _add_matrix(circuit, sum(weight * self._matrix(table, word) for word, weight in short.items()))
        for word, weight in words.items():
            if word not in short:
                values, factors = self._add_word(circuit, table, word)
                total = circuit.combine([(weight * factors, values)] + ([] if total is None else [(1.0, total)]))
        assert total is not None
        circuit.outputs = total
        return circuit.compiled()

    def _matrix(self, table: Stretch, word: Word) -> sparse.csr_matrix:
        product = None
        for gate in word:
            matrix, table = self._step(table, gate)
            product = matrix if product is None else matrix @ product
        return sparse.identity(len(table.starts), format="csr") if product is None else product

    def _add_word(self, circuit: Circuit, table: Stretch, word: Word) -> tuple[np.ndarray, np.ndarray]:
        """Return the values, and the factors that they still lack, after a word has acted on the inputs."""
        values, factors = np.arange(len(table.starts)), np.ones(len(table.starts))
        for gate in word:
            matrix, after = self._step(table, gate)
            if (table, gate) not in self._wirings:
                self._wirings[table, gate] = _wiring(matrix)
            wiring, table = self._wirings[table, gate], after
            weights = wiring.edge_weights * factors[wiring.edge_sources]
            created = circuit.add(len(wiring.mixed), wiring.edge_rows, values[wiring.edge_sources], weights)
            values, factors = values[wiring.sources], factors[wiring.sources] * wiring.factors
            values[wiring.mixed], factors[wiring.mixed] = created, 1
        return values, factors


def _edges(matrix: sparse.csr_matrix, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the entries of some rows, which are numbered anew in this order."""
    lengths = np.diff(matrix.indptr)[rows]
    places = np.arange(lengths.sum()) + np.repeat(matrix.indptr[rows] - np.cumsum(lengths) + lengths, lengths)
    return np.repeat(np.arange(len(rows)), lengths), matrix.indices[places], matrix.data[places]


def _wiring(matrix: sparse.csr_matrix) -> _Wiring:
    matrix.sort_indices()
    firsts = matrix.indptr[:-1]
    sources, factors = np.append(matrix.indices, 0)[firsts], np.append(matrix.data, 0)[firsts]
    mixed = np.flatnonzero(np.diff(matrix.indptr) != 1)
    # Rows that read the same values stand together, so that those are soon free again.
    mixed = mixed[np.argsort(sources[mixed], kind="stable")]
    return _Wiring(sources, factors, mixed, *_edges(matrix, mixed))


def _add_matrix(circuit: Circuit, matrix: sparse.csr_matrix) -> np.ndarray:
    # Rows of equal length side by side keep the processor's branch predictor right.
    order = np.argsort(np.diff(matrix.indptr), kind="stable")
    return circuit.add(len(order), *_edges(matrix, order))[np.argsort(order)]
