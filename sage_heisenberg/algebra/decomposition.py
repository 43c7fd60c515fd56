"""Splitting an idempotent with (S) into primitive ones, block by block."""

from concurrent.futures import Executor
from typing import Any

from ..exact import fields
from ..exact.elimination import independent_columns, orthogonalise
from ..exact.matrices import FieldMatrix
from ..fourier.seminormal import inverse_weights
from ..kernels.shapes import Shape, dimension
from ..runtime.limits import require_memory
from ..runtime.progress import track
from ..runtime.tasks import Folder, run_parts
from .blocks import Block, ScalarBlock, ThinBlock
from .encoding import decode_holding, encode_holding
from .holdings import BlockSum, Holding, TermSum


def ranks_of_idempotent(e: Holding, rows: int | None) -> dict[Shape, int]:
    return {shape: rank for shape in e.support(rows) if (rank := int(fields.QQ(e.trace(shape))))}


def require_parts(ranks: dict[Shape, int], field: fields.Field) -> None:
    sizes = [dimension(shape) for shape in ranks]
    entries = sum(size * (size + 4 * rank) for size, rank in zip(sizes, ranks.values()))
    require_memory(
        fields.degree(field) * (60 * entries + 300 * max(sizes, default=0) ** 2),
        f"a decomposition into {sum(ranks.values())} parts",
        "ask only for the shapes with at most K rows (K=2, --letters 2)",
    )


def split_block(block: Block, rank: int) -> ThinBlock:
    """Return the block of an idempotent with (S) as a sum of orthogonal projections of rank one.

    For a self-adjoint projection P, the Gram matrix of some of its rows is a submatrix of P G⁻¹, so
    Gram–Schmidt needs no products of long vectors until the last step.
    """
    weights, matrix = inverse_weights(block.shape), block.dense()
    if isinstance(block, ScalarBlock):
        columns = rows = matrix
    else:
        chosen = independent_columns(matrix, rank)
        transform, norms = orthogonalise(matrix.select(chosen, chosen).columns_scaled([weights[t] for t in chosen]))
        rows = transform @ matrix.select(chosen)
        columns = rows.conjugate().columns_scaled(weights).rows_times([~norm for norm in norms])
    return ThinBlock(block.shape, tuple((columns.select([k]), rows.select([k])) for k in range(rank)))


def verify_split(block: Block, split: ThinBlock) -> None:
    """Raise unless the pieces are primitive, orthogonal idempotents with (S) whose sum is ``block``."""
    columns, rows = split.factors()
    if rows @ columns.transpose() != FieldMatrix.identity(rows.field, len(split.pieces)):
        raise ArithmeticError("verification failed: the parts are not orthogonal idempotents of rank one")
    # An idempotent u wᵀ has (S) exactly when u is a multiple of G⁻¹ w̄.
    mirrored = rows.conjugate().columns_scaled(inverse_weights(block.shape))
    norms = [(mirrored.select([k]) @ row.transpose()).entry(0, 0) for k, (_, row) in enumerate(split.pieces)]
    if columns.rows_times(norms) != mirrored:
        raise ArithmeticError("verification failed: a part lacks property (S)")
    if columns.transpose() @ rows != block.dense():
        raise ArithmeticError("verification failed: the parts do not sum to the idempotent")


def parts_of(split: ThinBlock) -> list[Holding]:
    field = split.pieces[0][0].field
    return [BlockSum(sum(split.shape), field, [ThinBlock(split.shape, (piece,))]) for piece in split.pieces]


def decompose_in_blocks(
    e: Holding, rows: int | None, executor: Executor | None, checkpoint: Folder | None
) -> list[Holding]:
    ranks = ranks_of_idempotent(e, rows)
    require_parts(ranks, e.field)
    if executor is None and checkpoint is None:
        blocks = e.blocks(ranks)
        return [part for s in track(ranks, "shapes") for part in parts_of(split_block(blocks[s], ranks[s]))]
    # A worker transforms a short sum itself; anything else travels as the one block that it needs.
    short = e.is_listed() and len(e.terms) <= 10_000
    sources = [TermSum(e.terms) if short else BlockSum(e.degree, e.field, e.blocks([s]).values()) for s in ranks]
    jobs = [[encode_holding(source), list(shape), ranks[shape]] for source, shape in zip(sources, ranks)]
    results = run_parts(_split_part, jobs, "shapes", executor, checkpoint)
    return [decode_holding(part).over(e.field) for result in results for part in result]


def _split_part(job: Any) -> Any:
    source, shape, rank = job
    (block,) = decode_holding(source).blocks([tuple(shape)]).values()
    return [encode_holding(part) for part in parts_of(split_block(block, rank))]
