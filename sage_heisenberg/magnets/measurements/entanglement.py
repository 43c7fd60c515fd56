"""The entropy of some sites, from a state's amplitudes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigvalsh
from scipy.special import entr

from ...runtime.limits import require_memory
from ..bases.interface import State


def _ranks(letters: np.ndarray) -> np.ndarray:
    """Number the distinct rows from 0."""
    codes, base = np.zeros(len(letters), np.int64), int(letters.max(initial=0)) + 1
    for column in letters.T:
        if codes.max() > 2**62 // base:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * base + column
    return np.unique(codes, return_inverse=True)[1]


def entanglement_entropy(mixture: Sequence[tuple[float, State, int]], inside: list[int]) -> float:
    """Return the entropy of the sites ``inside``, for states with their weights and steps below the highest.

    The reduced density matrix is M M†, where M has a row for each word inside and a column for each state
    and word outside. It has a block for each sum of the letters inside.
    """
    sites = mixture[0][1].model.sites
    outside = [site for site in range(sites.degree) if site not in inside]
    blocks = defaultdict(list)
    for share, state, steps in mixture:
        letters, values = state.words(steps), share**0.5 * state.amplitudes(steps)
        require_memory(len(values) * (6 * sites.degree + 100) * len(mixture), "this entropy", "use fewer sites")
        sums = letters[:, inside].sum(axis=1)
        for total in np.unique(sums):
            chosen = letters[sums == total]
            blocks[total].append((chosen[:, inside], _ranks(chosen[:, outside]), values[sums == total]))
    entropy = 0.0
    for pieces in blocks.values():
        words_inside, numbers_outside, amplitudes = zip(*pieces)
        starts = np.cumsum([0, *(numbers.max() + 1 for numbers in numbers_outside)])
        rows, entries = _ranks(np.concatenate(words_inside)), np.concatenate(amplitudes)
        require_memory(40 * int(rows.max() + 1) * int(starts[-1]), "this entropy", "use fewer sites")
        matrix = np.zeros((rows.max() + 1, starts[-1]), entries.dtype)
        matrix[rows, np.concatenate([numbers + start for numbers, start in zip(numbers_outside, starts)])] = entries
        matrix = matrix if len(matrix) <= starts[-1] else matrix.T
        entropy += entr(np.maximum(eigvalsh(matrix @ matrix.conj().T), 0)).sum()
    return max(float(entropy), 0.0)
