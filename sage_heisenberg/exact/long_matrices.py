"""Matrices of long entries over a number field, held as digits and multiplied modulo primes.

Moving a large block into Sage's matrices and out again takes far longer than splitting it. Here an entry
is never an object. The primes' product always passes a proven bound, so every answer is exact.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..kernels.arithmetic.echelon import product
from ..kernels.arithmetic.modular import Digits, reduce, residues
from . import fields
from .fields import Field
from .matrices import FieldMatrix
from .reductions import SplitPrime, conjugate_embeddings, split_primes_beyond


@dataclass(frozen=True, eq=False)
class LongMatrix:
    """The numerators [coordinate, row, column] over one denominator."""

    field: Field
    numerators: Digits
    denominator: int = 1

    @staticmethod
    def of(matrix: "FieldMatrix | LongMatrix") -> "LongMatrix":
        if isinstance(matrix, LongMatrix):
            return matrix
        return LongMatrix.from_coordinates(matrix.field, *matrix.coordinates())

    @staticmethod
    def from_coordinates(field: Field, numerators: np.ndarray, denominator: int = 1) -> "LongMatrix":
        """Build from an array [row, column, coordinate]."""
        return LongMatrix(field, Digits.of(np.moveaxis(numerators, 2, 0)), denominator)

    def coordinates(self) -> np.ndarray:
        """Return the numerators [row, column, coordinate]."""
        return np.moveaxis(self.numerators.integers(), 0, 2)

    def to_field_matrix(self) -> FieldMatrix:
        return FieldMatrix.from_coordinates(self.field, self.coordinates(), self.denominator)

    def nrows(self) -> int:
        return self.numerators.layers.shape[2]

    def ncols(self) -> int:
        return self.numerators.layers.shape[3]

    def select(self, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None) -> "LongMatrix":
        layers = self.numerators.layers
        for axis, positions in ((2, rows), (3, columns)):
            if positions is not None:
                layers = layers.take(positions, axis)
        return LongMatrix(self.field, Digits(layers, self.numerators.places), self.denominator)

    def support(self) -> np.ndarray:
        """Return where the entries are not zero."""
        return np.asarray(self.numerators.layers.any(axis=(0, 1)))

    def images(self, split: SplitPrime) -> np.ndarray:
        """Return the residues [embedding, row, column] of the numerators."""
        return split.embed(self.numerators)

    def __matmul__(self, other: "LongMatrix") -> "LongMatrix":
        def images(split: SplitPrime) -> list[np.ndarray]:
            return [product(x, y, split.prime) for x, y in zip(self.images(split), other.images(split))]

        bound = self.ncols() * self.numerators.bound() * other.numerators.bound()
        return _lift(self.field, images, bound, self.denominator * other.denominator)

    def product_support(self, other: "LongMatrix") -> np.ndarray:
        """Return where ``self @ other`` is not zero, without recovering its entries."""
        bound = self.ncols() * self.numerators.bound() * other.numerators.bound()
        support = np.zeros((self.nrows(), other.ncols()), bool)
        for split in primes_for_products(self.field, bound):
            for x, y in zip(self.images(split), other.images(split)):
                support |= product(x, y, split.prime) != 0
        return support

    def gram(self, weights: np.ndarray) -> "LongMatrix":
        """Return self · diag(weights) · self†, for integer weights."""

        def images(split: SplitPrime) -> list[np.ndarray]:
            own, scales, prime = self.images(split), residues(weights, split.prime), split.prime
            pairs = enumerate(conjugate_embeddings(self.field, split))
            return [product(reduce(own[k] * scales, prime), own[conjugate].T, prime) for k, conjugate in pairs]

        return _lift(self.field, images, int(abs(weights).sum()) * self.numerators.bound() ** 2, self.denominator**2)


def primes_for_products(field: Field, bound: int) -> list[SplitPrime]:
    """Return primes that determine any sum of terms x · y or x · conj(y) with Σ |x| |y| <= ``bound``.

    Here x and y have integer coordinates, and |x| is the largest of them.
    """
    return list(split_primes_beyond(field, bound * _structure(field)[0]))


@lru_cache(maxsize=64)
def _structure(field: Field) -> tuple[int, int]:
    """Return a bound on the numerators of x · y and x · conj(y) for |x|, |y| <= 1, and their denominator."""
    basis = fields.basis(field)
    products = [x * y for x in basis for y in basis + fields.conjugate_basis(field)]
    numerators, denominator = fields.coordinates(field, products)
    return int(abs(numerators).sum(axis=0).max()), denominator


def _lift(field: Field, images: Callable[[SplitPrime], list[np.ndarray]], bound: int, denominator: int) -> LongMatrix:
    splits, scale = primes_for_products(field, bound), _structure(field)[1]
    found = [split.interpolate(np.array(images(split))).astype(np.int32) for split in splits]
    return LongMatrix(field, Digits.from_residues(found, [split.prime for split in splits], scale), denominator * scale)
