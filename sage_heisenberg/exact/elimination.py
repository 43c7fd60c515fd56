"""Exact elimination on field matrices: pivots, inverses and orthogonalisation."""

from collections.abc import Iterator
from itertools import islice
from math import isqrt, prod
from typing import Any

import numpy as np
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ..kernels.arithmetic.modular import SPARSE_PRIMES, balanced, packed, reconstruct
from ..kernels.arithmetic.triangular import lower_eliminator
from . import fields
from .matrices import FieldMatrix
from .reductions import finite_images, product_support, split_primes


def _reductions(matrix: FieldMatrix) -> Iterator[Any]:
    """Yield images of the matrix in which its rank can only drop."""
    if fields.ground(matrix.field) is not QQ:
        return iter(matrix.parts)
    return (images[0] for _, images in finite_images(matrix))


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


def triangularise(matrix: FieldMatrix) -> FieldMatrix:
    """Return a lower triangular T that makes T · matrix upper triangular; no leading minor may vanish.

    For a Gram matrix this is Gram–Schmidt without square roots. In rational arithmetic it would add
    fractions whose common denominator is dozens of times as long as the answer, so T is found modulo
    more and more primes, until it can be recovered and one exact product proves it.
    """
    field, size = matrix.field, matrix.nrows()
    if fields.ground(field) is not QQ:
        return FieldMatrix(field, [~matrix.parts[0].LU(pivot="nonzero")[1]])
    integers = matrix.coordinates()[0]
    numerators, supply, lower = packed(integers), split_primes(field, SPARSE_PRIMES), np.tril_indices(size)
    primes: list[int] = []
    images = []
    while True:
        for split in islice(supply, 2 + len(primes) // 3):
            found = np.array([lower_eliminator(image, split.prime)[lower] for image in split.embed(numerators)])
            if found[:, 0].all():
                primes.append(split.prime)
                images.append(split.interpolate(found))
        # The last row has the longest entries, so it tells cheaply whether more primes are needed.
        if not primes or _cleared(reconstruct([image[-size:] for image in images], primes), prod(primes)) is None:
            continue
        lifted, table = reconstruct(images, primes), np.zeros((size, size, fields.degree(field)), object)
        rows = [_cleared(row, prod(primes)) for row in np.split(lifted, np.cumsum(range(1, size)))]
        if all(row is not None for row in rows):
            table[lower] = np.concatenate(rows)
            if not np.tril(product_support(field, table, integers), -1).any():
                return FieldMatrix.from_coordinates(field, table)


def _cleared(images: np.ndarray, modulus: int) -> Any:
    """Return the numerators, over a common denominator, of the short fractions with these residues."""
    numerators, bound, denominator = images.astype(object), isqrt(modulus // 2), 1
    while len(long := numerators[abs(numerators) > bound]):
        try:
            factor = int(Integer(long[0]).rational_reconstruction(Integer(modulus)).denominator())
        except (ArithmeticError, ValueError):
            return None
        if factor == 1 or (denominator := denominator * factor) > bound:
            return None
        numerators = balanced(numerators * factor, modulus)
    return numerators
