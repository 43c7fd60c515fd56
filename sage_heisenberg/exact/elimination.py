"""Exact elimination on field matrices: pivots, inverses and orthogonalisation."""

from collections.abc import Iterator
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from ..kernels.modular import DENSE_PRIMES, primes_below
from . import fields
from .fields import Scalar
from .matrices import FieldMatrix


def _reductions(matrix: FieldMatrix) -> Iterator[Any]:
    """Yield images of the matrix over finite fields, in which its rank can only drop."""
    if fields.ground(matrix.field) is not QQ:
        yield matrix.parts[0]
        return
    cleared = [part._clear_denom() for part in matrix.parts]
    polynomial = matrix.field.polynomial() if fields.is_extension(matrix.field) else QQ["x"].gen()
    for prime in primes_below(DENSE_PRIMES):
        if any(denominator % prime == 0 for denominator in [polynomial.denominator(), *(d for _, d in cleared)]):
            continue
        for root in polynomial.__pari__().polrootsmod(prime).lift()[:1]:
            images = [integers._mod_int(prime) for integers, _ in cleared]
            ring = images[0].base_ring()
            scales = [ring(GF(prime)(int(root)) ** power / d) for power, (_, d) in enumerate(cleared)]
            terms = [image._lmul_(scale) for image, scale in zip(images, scales)]
            yield sum(terms[1:], terms[0])


def independent_columns(matrix: FieldMatrix, rank: int) -> list[int]:
    """Return ``rank`` independent columns of a matrix that is known to have that rank."""
    for attempt, image in enumerate(_reductions(matrix)):
        if len(columns := image.pivots()) == rank:
            return list(columns)
        if len(columns) > rank or attempt > 50:
            break
    raise ArithmeticError(f"a matrix that should have rank {rank} has not")


def skeleton(matrix: FieldMatrix) -> tuple[list[int], list[int]]:
    """Return the rows and columns of a largest invertible submatrix."""
    for image in _reductions(matrix):
        columns = list(image.pivots())
        rows = list(image.matrix_from_columns(columns).transpose().pivots()) if columns else []
        if len(columns) == min(matrix.nrows(), matrix.ncols()) or not matrix:
            return rows, columns
        # An unlucky prime understates the rank, and then the skeleton does not give the matrix back.
        if (
            columns
            and matrix.select(columns=columns) @ solve(matrix.select(rows, columns), matrix.select(rows)) == matrix
        ):
            return rows, columns
    raise AssertionError("the primes ran out")


def solve(square: FieldMatrix, right: FieldMatrix) -> FieldMatrix:
    """Return square⁻¹ · right, by one linear system over the ground field."""
    ring, size = fields.ground(square.field), square.nrows()
    multiples = [square.times(element).parts for element in fields.basis(square.field)]
    system = FieldMatrix.from_grid([[FieldMatrix(ring, [part]) for part in row] for row in zip(*multiples)])
    stacked = FieldMatrix.from_grid([[FieldMatrix(ring, [part])] for part in right.parts])
    solution = system.parts[0].solve_right(stacked.parts[0], check=False)
    return FieldMatrix(
        square.field,
        (solution.matrix_from_rows(range(k * size, (k + 1) * size)) for k in range(len(multiples))),
    )


def orthogonalise(gram: FieldMatrix) -> tuple[FieldMatrix, list[Scalar]]:
    """Return the unit lower triangular T and the norms with T · gram · T† = diag(norms).

    This is Gram–Schmidt without square roots, by halves, so that the work is in matrix products.
    """
    size = gram.nrows()
    if size == 1:
        return FieldMatrix.identity(gram.field, 1), [gram.entry(0, 0)]
    head, tail = range(size // 2), range(size // 2, size)
    first, first_norms = orthogonalise(gram.select(head, head))
    overlaps = first @ gram.select(head, tail)
    shadows = overlaps.rows_times([~norm for norm in first_norms]).dagger()
    second, second_norms = orthogonalise(gram.select(tail, tail) - shadows @ overlaps)
    zero = FieldMatrix.zero(gram.field, len(head), len(tail))
    return FieldMatrix.from_grid([[first, zero], [-(second @ (shadows @ first)), second]]), first_norms + second_norms
