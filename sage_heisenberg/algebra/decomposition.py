"""Splitting an idempotent with (S) into primitive ones, block by block."""

from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..exact import fields
from ..exact.elimination import independent_columns, triangularise
from ..exact.matrices import FieldMatrix
from ..exact.reductions import product_support
from ..fourier.seminormal import inverse_weights, star
from ..groups.permutations import list_shapes
from ..kernels.combinatorics.shapes import Shape, dimension, format_shape
from ..kernels.combinatorics.tableaux import tableaux
from ..runtime.arguments import counted
from ..runtime.limits import require_memory
from ..runtime.progress import track
from ..runtime.tasks import Folder, run_parts
from .blocks import Block, ProjectionBlock
from .encoding import decode_holding, encode_holding
from .holdings import BlockSum, CharacterSum, Holding, TermSum

_QUICK_SHAPES = 200  # the ranks of more shapes take seconds


def ranks_of_idempotent(e: Holding, rows: int | None) -> dict[Shape, int]:
    if isinstance(e, CharacterSum) and len(shapes := list_shapes(e.degree, rows)) > _QUICK_SHAPES:
        largest = max(shapes, key=dimension)  # one rank is enough to refuse a hopeless job
        require_parts({largest: int(fields.QQ(e.trace(largest)))}, e.field)
    return {shape: rank for shape in e.support(rows) if (rank := int(fields.QQ(e.trace(shape))))}


def require_parts(ranks: dict[Shape, int], field: fields.Field) -> None:
    sizes = {shape: dimension(shape) for shape, rank in ranks.items() if rank}
    # The entries of a part grow by a few bits for each part before it, unless the block is the identity.
    entries = sum(size * (size + ranks[s] * (2 + ranks[s] % size // 100)) for s, size in sizes.items())
    whole = f"the block {format_shape(next(iter(sizes)))}" if len(sizes) == 1 else "an idempotent"
    few_rows = all(len(shape) <= 2 for shape in sizes)
    require_memory(
        fields.degree(field) * (60 * entries + 300 * max(sizes.values(), default=0) ** 2),
        f"splitting {whole} into {counted(sum(ranks.values()), 'part')}",
        "use fewer sites" if few_rows else "ask only for the shapes with at most K rows (K=2, --letters 2)",
    )


def split_block(block: Block, rank: int, verify: bool = False) -> list[Holding]:
    """Return the primitive parts of one block of an idempotent with (S)."""
    shape, matrix = block.shape, block.dense()
    lowered = matrix.lowered()
    rows = lowered if rank == dimension(shape) else _orthogonal_rows(shape, lowered, rank)
    if verify:
        verify_split(shape, lowered, rows)
    rows = rows.raised(matrix.field)
    return [BlockSum(sum(shape), rows.field, [ProjectionBlock(shape, rows.select([k]))]) for k in range(rank)]


def _orthogonal_rows(shape: Shape, matrix: FieldMatrix, rank: int) -> FieldMatrix:
    """Return an orthogonal basis of the row space of a self-adjoint projection P, in integers.

    The Gram matrix of some rows of P is a submatrix of P G⁻¹, and the diagonal G⁻¹ does not change the
    elimination. So Gram–Schmidt needs long vectors only in its last step.
    """
    # Tableaux sorted by their first letters give entries half as long as in last-letter order.
    order = np.lexsort(tableaux(shape).rows[::-1]).tolist()
    chosen = [order[k] for k in independent_columns(matrix.select(columns=order), rank)]
    return triangularise(matrix.select(chosen, chosen)) @ matrix.select(chosen).times(matrix.denominator())


def verify_split(shape: Shape, matrix: FieldMatrix, rows: FieldMatrix) -> None:
    """Raise unless the projections along the rows are orthogonal and sum to ``matrix``.

    Each is primitive and has (S) by its form. A self-adjoint matrix that fixes the rows is their sum plus
    a rest, and the trace of its square counts the rows only if that rest is zero.
    """
    field, vectors = matrix.field, rows.coordinates()[0]
    weights = fields.coordinates(fields.QQ, inverse_weights(shape))[0]
    overlaps = product_support(field, vectors * weights, rows.dagger().coordinates()[0])
    if not np.array_equal(overlaps, np.identity(len(vectors), bool)):
        raise ArithmeticError("verification failed: the parts are not orthogonal")
    if star(shape, matrix).conjugate() != matrix:
        raise ArithmeticError("verification failed: the idempotent lacks property (S)")
    numerators, denominator = matrix.coordinates()
    trace_of_square = fields.dot(field, numerators, numerators.swapaxes(0, 1)) / denominator**2
    numerators[..., 0][np.diag_indices(len(numerators))] -= denominator
    if trace_of_square != len(vectors) or product_support(field, vectors, numerators).any():
        raise ArithmeticError("verification failed: the parts do not sum to the idempotent")


def decompose_in_blocks(
    e: Holding, rows: int | None, executor: Executor | None, checkpoint: Folder | None
) -> list[Holding]:
    ranks = ranks_of_idempotent(e, rows)
    require_parts(ranks, e.field)
    if executor is None and checkpoint is None:
        blocks = e.blocks(ranks)
        return [part for s in track(ranks, "shapes") for part in split_block(blocks[s], ranks[s])]
    # A worker transforms a short sum itself; anything else travels as the one block that it needs.
    short = e.is_listed() and len(e.terms) <= 10_000
    sources = [TermSum(e.terms) if short else BlockSum(e.degree, e.field, e.blocks([s]).values()) for s in ranks]
    jobs = [[encode_holding(source), list(shape), ranks[shape]] for source, shape in zip(sources, ranks)]
    results = run_parts(_split_part, jobs, "shapes", executor, checkpoint)
    return [decode_holding(part).over(e.field) for result in results for part in result]


def _split_part(job: Any) -> Any:
    source, shape, rank = job
    (block,) = decode_holding(source).blocks([tuple(shape)]).values()
    return [encode_holding(part) for part in split_block(block, rank)]
