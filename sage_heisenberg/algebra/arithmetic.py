"""Sums, products and comparisons, each on the side of the Fourier transform where it is cheaper."""

from collections.abc import Callable
from math import factorial, inf, isqrt
from operator import mul
from typing import Any

from ..exact import fields
from ..exact.elimination import skeleton, solve
from ..exact.fields import Scalar
from ..exact.matrices import FieldMatrix
from ..fourier.terms import Terms
from ..groups.permutations import list_shapes
from ..kernels.combinatorics.shapes import Shape, dimension, format_shape
from .blocks import Block, DenseBlock, ScalarBlock
from .holdings import BlockSum, CharacterSum, Holding, TermSum

_FINGERPRINTED_DEGREE = 13  # beyond it, even a small block can be too dear for a hash


def _without_noise(operation: Callable[[Holding, Holding], Holding], size: Callable[[float, float], float]) -> Any:
    """Make a floating-point result zero if it is only the rounding error of its operands."""

    def cleaned(a: Holding, b: Holding) -> Holding:
        result = operation(a, b)
        if fields.is_rounded(a.field):
            norms = [fields.magnitude(holding.norm_squared()) for holding in (result, a, b)]
            if norms[0] < 1e-28 * size(norms[1], norms[2]) < inf:
                return TermSum(Terms.from_pairs(a.field, a.degree, []))
        return result

    return cleaned


def _add(a: Holding, b: Holding) -> Holding:
    if a.scalar() == 0 or b.scalar() == 0:
        return b if a.scalar() == 0 else a
    if a.is_listed() and b.is_listed():
        return TermSum(a.terms + b.terms)
    blocks = a.all_blocks()
    for shape, block in b.all_blocks().items():
        blocks[shape] = blocks[shape] + block if shape in blocks else block
    return BlockSum(a.degree, a.field, blocks.values())


def _multiply(a: Holding, b: Holding) -> Holding:
    for factor, other in ((a, b), (b, a)):
        if (scalar := factor.scalar()) is not None:
            return other.times(scalar)
    if a.is_listed() and b.is_listed():
        # By estimate, a coefficient costs the transforms about as much as eight products of terms.
        products = len(a.terms) * len(b.terms) * fields.degree(a.field)
        if products <= 8 * factorial(min(a.degree, 20)) + 30_000:
            return TermSum(a.terms * b.terms)
    narrow, wide = sorted((a, b), key=_vagueness)
    shapes = list(wide.blocks(narrow.support()))
    left, right = a.blocks(shapes), b.blocks(shapes)
    return BlockSum(a.degree, a.field, (left[s] * right[s] for s in left if s in right))


add, multiply = _without_noise(_add, max), _without_noise(_multiply, mul)


def _vagueness(holding: Holding) -> int:
    """Rank holdings by how little they know about which of their blocks vanish."""
    return [BlockSum, CharacterSum, TermSum].index(type(holding))


def negligible(norm_squared: Scalar, beside: Scalar) -> bool:
    if fields.is_rounded(norm_squared.parent()):
        size = fields.magnitude(norm_squared)
        return size <= fields.TOLERANCE**2 * fields.magnitude(beside) and size < inf
    return norm_squared == 0


def equal(a: Holding, b: Holding) -> bool:
    if a is b or (isinstance(a, CharacterSum) and isinstance(b, CharacterSum) and a.character == b.character):
        return True
    if fields.is_rounded(a.field):
        return negligible(add(a, b.times(-1)).norm_squared(), a.norm_squared())
    if a.is_listed() and b.is_listed():
        return len(a.terms) == len(b.terms) and not len(a.terms + b.terms.times(-1))
    narrow, wide = sorted((a, b), key=_vagueness)
    shapes = narrow.support()
    if isinstance(wide, TermSum):
        # With equal norms, agreement on these shapes leaves nothing for the others.
        if wide.norm_squared() != narrow.norm_squared():
            return False
    elif wide.support() != shapes:
        return False
    ours, theirs = narrow.blocks(shapes), wide.blocks(shapes)
    return ours.keys() == theirs.keys() and all(ours[shape].equals(theirs[shape]) for shape in ours)


def fingerprint(a: Holding) -> Scalar:
    """Return a rational number that depends neither on how ``a`` is held nor on its field; c for c · 1."""
    value = a.coefficient(tuple(range(a.degree)))
    if 1 < a.degree <= _FINGERPRINTED_DEGREE:
        # This block is small, and tells all permutations apart.
        shape, size = (a.degree - 1, 1), a.degree - 1
        left, right = (FieldMatrix.read([[base**k for k in range(size)]]).over(a.field) for base in (1009, 1013))
        images = sum((b.acting_on(right) for b in a.blocks([shape]).values()), right.times(-value))
        value += (images @ left.transpose()).entry(0, 0)
    if fields.is_polynomial(a.field):
        value = value.constant_coefficient()
    polynomial = value.minpoly()
    return fields.QQ(-polynomial[polynomial.degree() - 1] / polynomial.degree())  # the mean of the conjugates


def occurring_shapes(a: Holding, rows: int | None = None, beside: Holding | None = None) -> list[Shape]:
    """Return the shapes with a non-zero block; in floating point, one that is not rounding noise."""
    if isinstance(a, CharacterSum):
        return a.support(rows)
    blocks = a.all_blocks(rows)
    if not fields.is_rounded(a.field):
        return list(blocks)
    whole = (beside or a).norm_squared() * factorial(a.degree)
    return [s for s, block in blocks.items() if not negligible(block.norm_squared() * dimension(s), whole)]


def vanishes_on_spins(a: Holding, letters: int, beside: Holding) -> bool:
    """Return whether ``a`` lies in the ideal J₀."""
    if a.is_listed() and len(a.terms) <= 200 and not fields.is_rounded(a.field):
        return multiply(a, a.star().conjugate()).spin_trace(letters) == 0
    return not occurring_shapes(a, letters, beside)


def has_total_trace_one(a: Holding) -> bool:
    """Return whether the traces of the blocks add up to 1, supposing that they are ranks."""
    # N! times the coefficient of 1 is Σ d · rank, and no d is above √N!: that spares listing the shapes.
    order, unit = factorial(a.degree), a.coefficient(tuple(range(a.degree)))
    if not unit or fields.magnitude(unit * isqrt(order)) > 1.5:
        return False
    shapes = list_shapes(a.degree) if isinstance(a, TermSum) else a.support()
    return fields.magnitude(sum(map(a.trace, shapes), -a.field.one())) < 0.5


def invert(a: Holding) -> Holding:
    if a.scalar() == 0:
        raise ZeroDivisionError("division of a symmetry operator by zero")
    if a.is_listed() and len(a.terms) == 1 and (value := a.terms.values()[0]).is_unit():
        return a.star().times(a.field(~(value**2)))
    fields.require_numbers(a.field, "an inverse")
    blocks = a.all_blocks()
    return BlockSum(a.degree, a.field, (_inverse_block(s, blocks.get(s)) for s in list_shapes(a.degree)))


def _inverse_block(shape: Shape, block: Block | None) -> Block:
    if isinstance(block, ScalarBlock):
        return ScalarBlock(shape, ~block.value)
    if block is None or len(skeleton(matrix := block.dense())[0]) < dimension(shape):
        raise ZeroDivisionError(f"the operator is not invertible: its block {format_shape(shape)} is singular")
    return DenseBlock(shape, solve(matrix, FieldMatrix.identity(matrix.field, matrix.nrows())))
