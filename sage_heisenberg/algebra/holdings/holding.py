"""The ways to hold an operator. Each computes the others only on demand, and remembers them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from math import factorial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...exact.fields import Field, Scalar
from ...fourier.parameters import blocks_of_terms, terms_of_blocks
from ...fourier.permutation_matrices import permutation_matrices
from ...fourier.terms import Terms, require_dense
from ...groups.characters import Character
from ...groups.permutations import list_shapes
from ...groups.symmetric_characters import symmetric_character
from ...kernels.combinatorics.permutation_rows import Images, cycle_type, inverse
from ...kernels.combinatorics.shapes import Shape, dimension, multiplet_size
from .blocks import Block, DenseBlock, ScalarBlock, trace_of_product

if TYPE_CHECKING:
    from .central_sums import CentralSum

EXPANDED_DEGREE = 7  # up to here, all coefficients cost little more than one
# A sum is short for a job if going term by term takes at most a few seconds. Prices count products of two terms.
_SHORT_WORK = 10_000_000
MOVED_WORD, PYTHON_STEP, ENCODED_TERM, SLOW_CALL = 5, 100, 1000, 50_000  # the last asks GAP, or passes over a state


class Holding(ABC):
    """Operations are written against this class. A holding says here what it knows without computing."""

    vagueness = 0  # how dear it is to learn which blocks vanish
    knows_support = True  # whether all blocks in ``support`` are non-zero
    only_shape: Shape | None = None  # all other blocks vanish, as those of a Young symmetrizer do
    central: "CentralSum | None" = None  # itself, if it is held in the centre of a group's ring
    character: Character | None = None  # the one whose idempotent it is held as

    def __init__(self, degree: int, field: Field) -> None:
        self.degree, self.field = degree, field
        self._known: dict[Shape, Block | None] = {}

    @property
    @abstractmethod
    def terms(self) -> Terms: ...

    @abstractmethod
    def is_listed(self) -> bool:
        """Return whether arithmetic should start from the terms."""

    @abstractmethod
    def support(self, rows: int | None = None) -> list[Shape]:
        """Return the shapes with at most ``rows`` rows whose blocks may be non-zero."""

    @abstractmethod
    def _compute_blocks(self, shapes: list[Shape]) -> dict[Shape, Block]: ...

    @abstractmethod
    def coefficient(self, permutation: Images) -> Scalar: ...

    @abstractmethod
    def norm_squared(self) -> Scalar:
        """Return Σ |a_p|²."""

    @abstractmethod
    def trace(self, shape: Shape) -> Scalar: ...

    @abstractmethod
    def spin_trace(self, letters: int) -> Scalar:
        """Return the trace on the spin space."""

    def blocks(self, shapes: Iterable[Shape]) -> dict[Shape, Block]:
        """Return the non-zero blocks among those of ``shapes``."""
        shapes = list(shapes)
        if missing := [shape for shape in shapes if shape not in self._known]:
            found = self._compute_blocks(missing)
            self._known.update({shape: found.get(shape) or None for shape in missing})
        return {shape: block for shape in shapes if (block := self._known[shape]) is not None}

    def all_blocks(self, rows: int | None = None) -> dict[Shape, Block]:
        return self.blocks(self.support(rows))

    def length(self) -> int:
        return len(self.terms)

    @property
    def is_projection(self) -> bool:
        """Whether it is held in a way that shows it to be an idempotent with (S)."""
        return self.character is not None

    def repeats(self, other: "Holding") -> bool:
        """Return whether both are seen to be equal from the way that they are held."""
        return self is other

    def factors(self) -> list["Holding"]:
        """Return simpler operators whose product this is, if it is held as one."""
        return []

    def is_short(self, price_per_term: int) -> bool:
        return self.is_listed() and self.length() * price_per_term <= _SHORT_WORK

    def possible_shapes(self, rows: int | None = None) -> list[Shape]:
        """Return the ``support``, without asking for room for its blocks."""
        return self.support(rows) if self.knows_support else list_shapes(self.degree, rows)

    def identity_coefficient(self) -> Scalar:
        return self.coefficient(tuple(range(self.degree)))

    def scalar(self) -> Scalar | None:
        """Return c if this is held as c times the identity."""
        return None

    def _mapped(self, field: Field, function: Callable[[Any], Any]) -> "Holding":
        """Apply a function that sums of terms and blocks both understand."""
        if self.is_listed():
            return TermSum(function(self.terms), self.only_shape)
        return BlockSum(self.degree, field, map(function, self.all_blocks().values()))

    def over(self, field: Field) -> "Holding":
        return self if field is self.field else self._mapped(field, lambda part: part.over(field))

    def times(self, scalar: Scalar) -> "Holding":
        return self if scalar == 1 else self._mapped(self.field, lambda part: part.times(scalar))

    def star(self) -> "Holding":
        return self._mapped(self.field, lambda part: part.star())

    def conjugate(self) -> "Holding":
        return self._mapped(self.field, lambda part: part.conjugate())

    def adjoint(self) -> "Holding":
        return self.star().conjugate()

    def placed(self, sites: np.ndarray, degree: int) -> "Holding":
        """Return the operator on ``degree`` sites that acts as this one on some ascending ``sites``."""
        images = np.tile(np.arange(degree), (len(self.terms), 1))
        images[:, sites] = sites[self.terms.images]
        return TermSum(Terms(self.field, images, self.terms.numerators, self.terms.denominator))


class TermSum(Holding):
    """A sum of permutations."""

    def __init__(self, terms: Terms, only_shape: Shape | None = None) -> None:
        super().__init__(terms.degree, terms.field)
        self._terms, self.only_shape = terms, only_shape
        self.knows_support, self.vagueness = bool(only_shape), 0 if only_shape else 3

    @property
    def terms(self) -> Terms:
        return self._terms

    def is_listed(self) -> bool:
        return True

    def scalar(self) -> Scalar | None:
        return self.identity_coefficient() if self.terms.is_scalar() else None

    def support(self, rows: int | None = None) -> list[Shape]:
        if self.only_shape and len(self.terms):
            return [self.only_shape] if rows is None or len(self.only_shape) <= rows else []
        if not self.terms.is_scalar() and (rows is None or rows >= self.degree):
            require_dense(self.degree, self.field)
        return list_shapes(self.degree, rows) if len(self.terms) else []

    def _compute_blocks(self, shapes: list[Shape]) -> dict[Shape, Block]:
        if (value := self.scalar()) is not None:
            return {shape: ScalarBlock(shape, value) for shape in shapes}
        shapes = [shape for shape in shapes if self.only_shape in (None, shape)]
        return {shape: DenseBlock(shape, matrix) for shape, matrix in blocks_of_terms(self.terms, shapes).items()}

    def coefficient(self, permutation: Images) -> Scalar:
        return self.terms.coefficient(permutation)

    def norm_squared(self) -> Scalar:
        return self.terms.norm_squared()

    @cached_property
    def _class_sums(self) -> dict[tuple[int, ...], Scalar]:
        return self.terms.by_cycle_type()

    def trace(self, shape: Shape) -> Scalar:
        return self.field(sum(total * symmetric_character(shape, c) for c, total in self._class_sums.items()))

    def spin_trace(self, letters: int) -> Scalar:
        return self.field(sum(total * letters ** len(c) for c, total in self._class_sums.items()))


def scalar_sum(degree: int, field: Field, value: Scalar) -> TermSum:
    return TermSum(Terms.from_pairs(field, degree, [(tuple(range(degree)), value)]))


class BlockSum(Holding):
    """The non-zero blocks of an operator."""

    def __init__(self, degree: int, field: Field, blocks: Iterable[Block]) -> None:
        super().__init__(degree, field)
        self._blocks = {b.shape: b for b in sorted(blocks, key=lambda block: block.shape, reverse=True) if b}

    @cached_property
    def terms(self) -> Terms:
        if self._blocks:
            require_dense(self.degree, self.field)
        return terms_of_blocks(self.degree, self.field, {s: b.dense() for s, b in self._blocks.items()})

    def is_listed(self) -> bool:
        return False

    @property
    def is_projection(self) -> bool:
        return all(block.is_projection for block in self._blocks.values())

    def scalar(self) -> Scalar | None:
        return None if self._blocks else self.field.zero()

    def support(self, rows: int | None = None) -> list[Shape]:
        return [shape for shape in self._blocks if rows is None or len(shape) <= rows]

    def _compute_blocks(self, shapes: list[Shape]) -> dict[Shape, Block]:
        return self._blocks

    def blocks(self, shapes: Iterable[Shape]) -> dict[Shape, Block]:
        return {shape: self._blocks[shape] for shape in shapes if shape in self._blocks}

    def _plancherel(self, trace: Callable[[Block], Scalar]) -> Scalar:
        total = sum(dimension(shape) * trace(block) for shape, block in self._blocks.items())
        return self.field(total) / factorial(self.degree)

    def coefficient(self, permutation: Images) -> Scalar:
        if permutation == tuple(range(self.degree)):
            return self._plancherel(lambda block: block.trace())
        if self.degree <= EXPANDED_DEGREE or "terms" in vars(self):
            return self.terms.coefficient(permutation)

        def trace(block: Block) -> Scalar:
            if isinstance(block, ScalarBlock):
                return block.value * symmetric_character(block.shape, cycle_type(permutation))
            (matrix,) = permutation_matrices(block.shape, [inverse(permutation)], "seminormal")
            return trace_of_product(block, DenseBlock(block.shape, matrix.over(self.field)))

        return self._plancherel(trace)

    def norm_squared(self) -> Scalar:
        return self._plancherel(lambda block: block.norm_squared())

    def trace(self, shape: Shape) -> Scalar:
        return self._blocks[shape].trace() if shape in self._blocks else self.field.zero()

    def spin_trace(self, letters: int) -> Scalar:
        return self.field(sum(self.trace(s) * multiplet_size(s, letters) for s in self.support(letters)))
