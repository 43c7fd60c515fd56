"""Idempotents that generate the same right ideal as a block, which is to say, have its column space."""

from collections.abc import Callable

from ..exact import fields
from ..exact.elimination import skeleton, solve
from ..exact.matrices import FieldMatrix
from ..fourier.seminormal import invariant_weights
from ..runtime.arguments import read_choice
from .blocks import Block, ScalarBlock, ThinBlock
from .holdings import BlockSum, CharacterSum, Holding


def require_exact(a: Holding, job: str) -> None:
    fields.require_ranks(a.field, job)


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
    require_exact(a, "a generating idempotent")
    if isinstance(a, CharacterSum):
        return a
    # The star exchanges left and right ideals.
    mirror: Callable[[Block], Block] = (lambda block: block.star()) if left else (lambda block: block)
    return BlockSum(a.degree, a.field, (mirror(projection(mirror(b), orthogonal)) for b in a.all_blocks().values()))
