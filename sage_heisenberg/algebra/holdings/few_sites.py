"""Operators that move few sites, or lie in a small group. Their inverses and spectra need no block of S_N."""

from collections.abc import Callable, Sequence

import numpy as np

from ...exact.matrices import FieldMatrix
from ...fourier.terms import Terms
from ...groups.finite_groups import finite_group
from ...kernels.combinatorics.permutation_rows import sort_keys
from .holding import ENCODED_TERM, Holding, TermSum

_FEW_SITES = 6  # a result on this many sites has at most 720 terms
_SOME_SITES, _MANY_SITES = 8, 11  # one of 8! terms still beats the blocks of 11 sites, which take gigabytes
_SMALL_ORDER = 720


def on_moved_sites(operators: Sequence[Holding], at_once: bool = False) -> tuple[np.ndarray, list[Holding]] | None:
    """Return the sites that some short sums move, and the sums on those sites alone, if that is a gain.

    A caller that has other ways than all blocks asks only for what can be done ``at_once``.
    """
    degree = operators[0].degree
    if degree <= _FEW_SITES or not all(a.is_short(ENCODED_TERM) for a in operators):
        return None
    terms = [a.terms for a in operators]
    sites = np.flatnonzero((np.concatenate([t.images for t in terms]) != np.arange(degree)).any(axis=0))
    if not 0 < len(sites) <= (_SOME_SITES if degree >= _MANY_SITES and not at_once else _FEW_SITES):
        return None
    local = (Terms(t.field, np.searchsorted(sites, t.images[:, sites]), t.numerators, t.denominator) for t in terms)
    return sites, list(map(TermSum, local))


def by_moved_sites(operation: Callable[..., Holding], *operators: Holding, at_once: bool = False) -> Holding | None:
    """Apply an operation in the ring of the sites that move, if they are few."""
    if found := on_moved_sites(operators, at_once):
        return operation(*found[1]).placed(found[0], operators[0].degree)
    return None


def on_small_group(a: Holding) -> tuple[np.ndarray, FieldMatrix] | None:
    """Return the group that the terms generate, sorted, and their matrix on it, if the blocks are out of reach."""
    if a.degree < _MANY_SITES or not a.is_listed() or a.length() > _SMALL_ORDER:
        return None
    group = finite_group(a.degree, tuple(map(tuple, a.terms.images.tolist())))
    if group.order > _SMALL_ORDER:
        return None
    members = group.elements()
    members = members[np.argsort(sort_keys(members))]
    keys, table = sort_keys(members), np.zeros((group.order, group.order, a.terms.numerators.shape[1]), object)
    for images, numerators in zip(a.terms.images, a.terms.numerators):
        table[np.searchsorted(keys, sort_keys(images[members])), np.arange(group.order)] = numerators
    return members, FieldMatrix.from_coordinates(a.field, table, a.terms.denominator)
