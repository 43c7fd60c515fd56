"""Idempotents that generate the same right ideal as a block, which is to say, have its column space."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from math import factorial

import numpy as np

from ...exact import fields
from ...exact.elimination import skeleton, solve
from ...exact.matrices import FieldMatrix
from ...fourier.seminormal import invariant_weights
from ...fourier.terms import Terms
from ...runtime.arguments import read_choice
from ..holdings import arithmetic
from ..holdings.blocks import Block, ProjectionBlock, ScalarBlock, ThinBlock
from ..holdings.central_sums import combined, scaled
from ..holdings.holding import BlockSum, CharacterSum, Holding, TermSum, scalar_sum

_SQUARED_TERMS = 3000  # the square of a longer sum takes seconds
_FEW_SITES = 6  # an idempotent on this many sites has at most 720 terms


def projection(block: Block, orthogonal: bool) -> Block:
    """Project onto the column space: orthogonally under the invariant form, or along coordinates."""
    if isinstance(block, ScalarBlock):
        return ScalarBlock(block.shape, block.value.parent().one())
    spanning = block.spanning_columns()
    rows, columns = skeleton(spanning)
    if len(columns) == spanning.nrows():
        return ScalarBlock(block.shape, spanning.field.one())
    basis = spanning.select(columns=columns)
    if orthogonal:
        tests = basis.rows_scaled(invariant_weights(block.shape)).dagger()
    else:
        tests = FieldMatrix.identity(basis.field, basis.nrows()).select(rows)
    return ThinBlock.of(block.shape, basis.transpose(), solve(tests @ basis, tests))


def ideal_generator(a: Holding, side: str, orthogonal: bool) -> Holding:
    left = read_choice(side, "side", ("right", "left")) == "left"
    fields.require_ranks(a.field, "a generating idempotent")
    if central := _central_generator([a]):
        return central
    # The star exchanges left and right ideals.
    if orthogonal and (sites := moved_sites([a])) is not None:
        return _generator_on([a.star()], sites).star() if left else _generator_on([a], sites)
    mirror: Callable[[Block], Block] = (lambda block: block.star()) if left else (lambda block: block)
    return BlockSum(a.degree, a.field, (mirror(projection(mirror(b), orthogonal)) for b in a.all_blocks().values()))


def evident_generator(spanning: Sequence[Holding]) -> Holding | None:
    """Return an idempotent that generates the same right ideal as these operators, if one is found without blocks."""
    if found := _central_generator(spanning):
        return found
    if (sites := moved_sites(spanning)) is not None:
        return _generator_on(spanning, sites)
    return _normalised(spanning[0]) if len(spanning) == 1 else None


def _central_generator(spanning: Sequence[Holding]) -> Holding | None:
    """Add up the character idempotents that occur in operators from the centre of one group."""
    found = spanning[0]
    if isinstance(found, CharacterSum) and len(spanning) == 1:
        return found
    one, zero = found.field.one(), found.field.zero()
    scalars = [a.scalar() for a in spanning]
    if any(scalars) or None not in scalars:
        return scalar_sum(found.degree, found.field, one if any(scalars) else zero)
    for other in spanning:
        union = combined(found, other, lambda ours, theirs: one if ours or theirs else zero)
        if union is None or union.scalar() == 1:
            return union
        found = union
    return found


def moved_sites(operators: Sequence[Holding]) -> np.ndarray | None:
    """Return the sites that some short sums move, if they are few among many."""
    degree = operators[0].degree
    if degree <= _FEW_SITES or not all(a.is_listed() and a.length() <= factorial(_FEW_SITES) for a in operators):
        return None
    images = np.concatenate([a.terms.images for a in operators])
    sites = np.flatnonzero((images != np.arange(degree)).any(axis=0))
    return sites if 0 < len(sites) <= _FEW_SITES else None


def _generator_on(spanning: Sequence[Holding], sites: np.ndarray) -> Holding:
    """Find Weyl's idempotent in the group ring of the sites that move, since it lies there."""
    degree, field = spanning[0].degree, spanning[0].field
    squares = []  # a a† has the right ideal of a, and nothing cancels in a sum of such squares
    for a in spanning:
        local_images = np.searchsorted(sites, a.terms.images[:, sites])
        local = TermSum(Terms(field, local_images, a.terms.numerators, a.terms.denominator))
        squares.append(arithmetic.multiply(local, local.star().conjugate()))
    found = ideal_generator(reduce(arithmetic.add, squares), "right", orthogonal=True).terms
    images = np.tile(np.arange(degree), (len(found), 1))
    images[:, sites] = sites[found.images]
    return TermSum(Terms(field, images, found.numerators, found.denominator))


def _normalised(a: Holding) -> Holding | None:
    """Return the idempotent of which ``a`` is a multiple, if a short product shows it to be one."""
    if isinstance(a, BlockSum):
        return a if all(map(_is_evidently_idempotent, a.all_blocks().values())) else None
    identity = tuple(range(a.degree))
    if not a.is_listed() or len(a.terms) > _SQUARED_TERMS or not (trace := a.coefficient(identity)):
        return None
    square = arithmetic.multiply(a, a)
    factor = square.coefficient(identity) / trace
    return scaled(a, ~factor) if factor and arithmetic.equal(square, scaled(a, factor)) else None


def _is_evidently_idempotent(block: Block) -> bool:
    return isinstance(block, ProjectionBlock) or (isinstance(block, ScalarBlock) and block.value == 1)


def central_meet(e: Holding | None, f: Holding | None) -> Holding | None:
    """Return the idempotent of the intersection of two ideals, if theirs lie in the centre of one group."""
    return combined(e, f, operator.mul) if e and f else None
