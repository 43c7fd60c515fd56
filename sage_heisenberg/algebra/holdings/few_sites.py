"""Operators that move few sites among many. Their inverses, generators and spectra lie in the ring of those sites."""

from collections.abc import Callable, Sequence

import numpy as np

from ...fourier.terms import Terms
from .holding import ENCODED_TERM, Holding, TermSum

_FEW_SITES = 6  # a result on this many sites has at most 720 terms
_SOME_SITES, _MANY_SITES = 8, 11  # one of 8! terms still beats the blocks of 11 sites, which take gigabytes


def on_moved_sites(operators: Sequence[Holding]) -> tuple[np.ndarray, list[Holding]] | None:
    """Return the sites that some short sums move, and the sums on those sites alone, if that is a gain."""
    degree = operators[0].degree
    if degree <= _FEW_SITES or not all(a.is_short(ENCODED_TERM) for a in operators):
        return None
    terms = [a.terms for a in operators]
    sites = np.flatnonzero((np.concatenate([t.images for t in terms]) != np.arange(degree)).any(axis=0))
    if not 0 < len(sites) <= (_SOME_SITES if degree >= _MANY_SITES else _FEW_SITES):
        return None
    local = (Terms(t.field, np.searchsorted(sites, t.images[:, sites]), t.numerators, t.denominator) for t in terms)
    return sites, list(map(TermSum, local))


def by_moved_sites(operation: Callable[..., Holding], *operators: Holding) -> Holding | None:
    """Apply an operation in the ring of the sites that move, if they are few."""
    if found := on_moved_sites(operators):
        return operation(*found[1]).placed(found[0], operators[0].degree)
    return None
