"""The entropy of some sites, from a state's amplitudes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import entr

from ...kernels.hermitian import eigenvalues
from ...runtime.limits import require_memory
from ..bases.interface import State

Member = tuple[np.ndarray, np.ndarray]  # of a multiplet: the letters of its words, and their amplitudes


def _ranks(letters: np.ndarray) -> np.ndarray:
    """Number the distinct rows from 0."""
    codes, base = np.zeros(len(letters), np.int64), int(letters.max(initial=0)) + 1
    for column in letters.T:
        if codes.max() > 2**62 // base:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * base + column
    return np.unique(codes, return_inverse=True)[1]


def members_of(state: State) -> list[Member]:
    """Return orthonormal members of the whole multiplet."""
    sites = state.model.sites
    size = 1 if state.shape is None else sites.multiplet_size(state.shape)
    if sites.letters == 2 or size == 1:
        return [(state.words(steps), state.amplitudes(steps)) for steps in range(size)]
    require_memory(40 * size * sites.count_states(), "the entropy of a whole multiplet", "measure in one eigenstate")
    highest = np.zeros(sites.local_dimensions(), complex)
    highest[tuple(state.words(0).T)] = state.amplitudes(0)
    found = [highest]
    for member, letter in ((member, letter) for member in found for letter in range(1, sites.letters)):
        lowered = np.zeros_like(member)
        for site in range(sites.degree):
            lowered.swapaxes(0, site)[letter] += member.swapaxes(0, site)[letter - 1]
        lowered -= sum(np.vdot(known, lowered) * known for known in found)
        if (norm := np.linalg.norm(lowered)) > 1e-4:
            found.append(lowered / norm)
    return [(np.argwhere(member), member[member != 0]) for member in found]


def entanglement_entropy(mixture: Sequence[tuple[float, Member]], inside: list[int]) -> float:
    """Return the entropy of the sites ``inside``, for states with their weights.

    The reduced density matrix is M M†, where M has a row for each word inside and a column for each state
    and word outside. It has a block for each sum of the letters inside, as far as the states fix their total.
    """
    blocks, totals = defaultdict(list), [letters.sum(axis=1) for _, (letters, _) in mixture]
    modulus = np.gcd.reduce([np.gcd.reduce(total - total[0]) for total in totals])
    for share, (letters, amplitudes) in mixture:
        outside, values = [site for site in range(letters.shape[1]) if site not in inside], share**0.5 * amplitudes
        require_memory(len(values) * (6 * letters.shape[1] + 100) * len(mixture), "this entropy", "use fewer sites")
        sums = letters[:, inside].sum(axis=1)
        sums = sums % modulus if modulus else sums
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
        entropy += entr(np.maximum(eigenvalues(matrix @ matrix.conj().T), 0)).sum()
    return max(float(entropy), 0.0)
