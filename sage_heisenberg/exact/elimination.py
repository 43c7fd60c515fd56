"""Exact elimination on field matrices: pivots, inverses and orthogonalisation."""

from collections.abc import Iterator
from itertools import islice
from math import isqrt, prod
from typing import Any

import numpy as np
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ..kernels.arithmetic.echelon import echelon
from ..kernels.arithmetic.modular import DENSE_PRIMES, SPARSE_PRIMES, balanced, reconstruct
from ..kernels.arithmetic.triangular import lower_eliminator
from . import fields
from .long_matrices import LongMatrix
from .matrices import FieldMatrix
from .reductions import finite_images, split_primes

_ATTEMPTS = 50  # so many primes in a row do not understate a rank


def _reductions(matrix: FieldMatrix) -> Iterator[Any]:
    """Yield images of the matrix in which its rank can only drop."""
    if fields.ground(matrix.field) is not QQ:
        return iter(matrix.parts)
    return (images[0] for _, images in finite_images(matrix))


def _pivots(matrix: FieldMatrix | LongMatrix) -> Iterator[list[int]]:
    if isinstance(matrix, FieldMatrix):
        return (list(image.pivots()) for image in _reductions(matrix))
    splits = split_primes(matrix.field, DENSE_PRIMES)
    return (echelon(matrix.images(split)[0], split.prime)[1].tolist() for split in splits)


def independent_columns(matrix: FieldMatrix | LongMatrix, rank: int) -> list[int]:
    """Return ``rank`` independent columns of a matrix that is known to have that rank."""
    for columns in islice(_pivots(matrix), _ATTEMPTS):
        if len(columns) == rank:
            return columns
        if len(columns) > rank:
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

    For a Gram matrix this is Gram–Schmidt without square roots.
    """
    if fields.ground(matrix.field) is not QQ:
        return FieldMatrix(matrix.field, [~matrix.parts[0].LU(pivot="nonzero")[1]])
    return triangularise_long(LongMatrix.of(matrix)).to_field_matrix()


def triangularise_long(matrix: LongMatrix) -> LongMatrix:
    """Return the T of ``triangularise`` over a number field, in integers.

    Rational arithmetic would add fractions whose common denominator is dozens of times as long as the
    answer. So T is found modulo more and more primes, until it can be recovered and one exact product
    proves it.
    """
    field, size = matrix.field, matrix.nrows()
    supply, lower = split_primes(field, SPARSE_PRIMES), np.tril_indices(size)
    primes: list[int] = []
    images = []
    rows: dict[int, np.ndarray] = {}
    while True:
        for split in islice(supply, 2 + len(primes) // 6):
            found = np.array([lower_eliminator(image, split.prime)[lower] for image in matrix.images(split)])
            if found[:, 0].all():
                primes.append(split.prime)
                images.append(split.interpolate(found).T)
        # Late rows have the longest entries, so they tell at once whether more primes are needed.
        for row in reversed(range(size) if primes else ()):
            if row not in rows:
                start = row * (row + 1) // 2
                lifted = reconstruct([image[start : start + row + 1] for image in images], primes)
                if (cleared := _cleared(lifted, prod(primes))) is None:
                    break
                rows[row] = cleared
        if len(rows) == size:
            table = np.zeros((size, size, fields.degree(field)), object)
            table[lower] = np.concatenate([rows[row] for row in range(size)])
            candidate = LongMatrix.from_coordinates(field, table)
            wrong = np.tril(candidate.product_support(matrix), -1)
            if not wrong.any():
                return candidate
            rows = {row: entries for row, entries in rows.items() if not wrong[row].any()}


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
