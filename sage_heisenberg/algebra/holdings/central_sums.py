"""Combinations of the character idempotents of one group: the centre of its group ring.

These idempotents are orthogonal and add up to 1. So sums, products and inverses act on the weights alone,
and never visit the elements of the group.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from math import factorial

import numpy as np

from ...exact import fields
from ...exact.fields import Field, Scalar
from ...fourier.parameters import blocks_of_terms
from ...fourier.terms import Terms
from ...fourier.transform import character_block, permutations_in_average
from ...groups.characters import Character
from ...groups.conjugacy import conjugacy_classes
from ...groups.finite_groups import FiniteGroup
from ...groups.permutations import list_shapes
from ...kernels.combinatorics.permutation_rows import Images, inverse
from ...kernels.combinatorics.shapes import Shape, dimension
from .blocks import Block, DenseBlock, ScalarBlock
from .holding import SLOW_CALL, Holding, scalar_sum

LISTED_ORDER = 50_000  # beyond this, arithmetic goes through the blocks
# An entry of a block costs about as much by classes as 20 coefficients do in the FFT, which fits up to 11 sites.
_COEFFICIENTS_PER_ENTRY, _TRANSFORMED_DEGREE = 20, 11


class CentralSum(Holding):
    """The operator that is ``weights[χ]`` on each e_χ that is listed, and ``rest`` on all the others.

    So 1 - e costs what e does, and needs no values but those of its character. Build it with ``central_sum``.
    """

    def __init__(self, group: FiniteGroup, field: Field, weights: Mapping[Character, Scalar], rest: Scalar) -> None:
        super().__init__(group.degree, field)
        self.group, self.weights, self.rest = group, weights, rest
        self.character = next(iter(weights)) if not rest and list(weights.values()) == [1] else None
        self.vagueness = 1 if self.character else 2

    @property
    def central(self) -> "CentralSum":  # type: ignore[override]
        return self

    def _linear(self, of_one: Scalar, of_idempotent: Callable[[Character], Scalar]) -> Scalar:
        """Evaluate a linear function, given its values on 1 and on each e_χ."""
        parts = ((weight - self.rest) * self.field(of_idempotent(chi)) for chi, weight in self.weights.items())
        return sum(parts, self.rest * of_one)

    def _on_class(self, position: int) -> Scalar:
        return self._linear(int(position == 0), lambda chi: chi._values[position] * chi.degree() / self.group.order)

    @cached_property
    def terms(self) -> Terms:
        classes = conjugacy_classes(self.group)
        members, positions = classes.members()
        numerators, denominator = fields.coordinates(self.field, list(map(self._on_class, range(len(classes.sizes)))))
        return Terms(self.field, members, numerators[positions], denominator)

    def is_listed(self) -> bool:
        return self.group.order <= LISTED_ORDER

    def scalar(self) -> Scalar | None:
        return self.field.one() if self.group.order == 1 else None

    def length(self) -> int:
        return sum(size for k, size in enumerate(conjugacy_classes(self.group).sizes) if self._on_class(k))

    def _weights_in(self, shape: Shape) -> list[Scalar]:
        """Return the eigenvalues of a block."""
        ranks = {chi: chi._rank(shape) for chi in self.weights}
        others = [self.rest] if sum(ranks.values()) < dimension(shape) else []
        return [self.weights[chi] for chi, rank in ranks.items() if rank] + others

    def support(self, rows: int | None = None) -> list[Shape]:
        return [shape for shape in list_shapes(self.degree, rows) if any(self._weights_in(shape))]

    def _compute_blocks(self, shapes: list[Shape]) -> dict[Shape, Block]:
        found = {shape: self._weights_in(shape) for shape in shapes}
        blocks: dict[Shape, Block] = {s: ScalarBlock(s, found[s][0]) for s in shapes if len(found[s]) == 1}
        proper = [shape for shape in shapes if shape not in blocks]
        if proper and self._transforms_terms(proper):
            return blocks | {s: DenseBlock(s, matrix) for s, matrix in blocks_of_terms(self.terms, proper).items()}
        for shape in proper:
            parts: list[Block] = [ScalarBlock(shape, self.rest)] if self.rest else []
            for chi in (chi for chi in self.weights if chi._rank(shape)):
                matrix = character_block(chi, shape).to_field_matrix().raised(chi._field).over(self.field)
                parts.append(DenseBlock(shape, matrix).times(self.weights[chi] - self.rest))
            blocks[shape] = sum(parts[1:], parts[0])
        return blocks

    def _transforms_terms(self, shapes: list[Shape]) -> bool:
        """Return whether listing the group is cheaper than averaging each character's classes."""
        entries = len(self.weights) * sum(dimension(shape) ** 2 for shape in shapes)
        if self.degree <= _TRANSFORMED_DEGREE and entries * _COEFFICIENTS_PER_ENTRY > factorial(self.degree):
            return True
        return self.group.order <= len(self.weights) * permutations_in_average(self.group)

    def coefficient(self, permutation: Images) -> Scalar:
        if permutation not in self.group:
            return self.field.zero()
        return self._on_class(conjugacy_classes(self.group).position(permutation))

    def norm_squared(self) -> Scalar:
        # Each weight counts with the share of its character, so that rounding cannot cancel anything.
        shares = {chi: chi.degree() ** 2 / self.group.order for chi in self.weights}
        parts = [(self.rest, 1 - sum(shares.values())), *((self.weights[chi], shares[chi]) for chi in shares)]
        return sum(weight * fields.conjugate(weight) * share for weight, share in parts)

    def trace(self, shape: Shape) -> Scalar:
        return self._linear(dimension(shape), lambda chi: chi._rank(shape))

    def spin_trace(self, letters: int) -> Scalar:
        return self._linear(letters**self.degree, lambda chi: chi.symmetry_class_dimension(letters))

    def with_weights(self, function: Callable[[Scalar], Scalar], field: Field | None = None) -> Holding:
        weights = {chi: function(weight) for chi, weight in self.weights.items()}
        return central_sum(self.group, self.field if field is None else field, weights, function(self.rest))

    def over(self, field: Field) -> Holding:
        if field is self.field or not all(field.has_coerce_map_from(chi._field) for chi in self.weights):
            return super().over(field)
        return self.with_weights(field, field)

    def times(self, scalar: Scalar) -> Holding:
        return self if scalar == 1 else self.with_weights(lambda weight: weight * self.field(scalar))

    def star(self) -> Holding:
        weights = {chi.conjugate(): weight for chi, weight in self.weights.items()}
        return self if weights == self.weights else central_sum(self.group, self.field, weights, self.rest)

    def conjugate(self) -> Holding:
        return self.with_weights(fields.conjugate).star()

    def placed(self, sites: np.ndarray, degree: int) -> Holding:
        if sites[-1] >= self.degree:
            return super().placed(sites, degree)
        weights = {chi._extended(degree): weight for chi, weight in self.weights.items()}
        return central_sum(next(iter(weights))._group, self.field, weights, self.rest)


def character_sum(character: Character, field: Field) -> Holding:
    """Return the idempotent of an irreducible character, whose group may be far too large to list."""
    return CentralSum(character._group, field, {character: field.one()}, field.zero())


def central_sum(group: FiniteGroup, field: Field, weights: Mapping[Character, Scalar], rest: Scalar) -> Holding:
    """Return the simplest holding. Some character always has the weight ``rest``."""
    if len(weights) == len(conjugacy_classes(group).sizes):
        rest = field.zero() if not all(weights.values()) else next(iter(weights.values()))
    weights = {chi: weight for chi, weight in weights.items() if weight != rest}
    return CentralSum(group, field, weights, rest) if weights else scalar_sum(group.degree, field, rest)


def combined(a: Holding, b: Holding, operation: Callable[[Scalar, Scalar], Scalar]) -> Holding | None:
    """Apply an operation weight by weight, if both operands are held in the centre of one group."""
    first, second = a.central, b.central
    if first and (scalar := b.scalar()) is not None:
        return first.with_weights(lambda weight: operation(weight, scalar))
    if second and (scalar := a.scalar()) is not None:
        return second.with_weights(lambda weight: operation(scalar, weight))
    if not first or not second or first.group != second.group:
        return None
    weights = {
        chi: operation(first.weights.get(chi, first.rest), second.weights.get(chi, second.rest))
        for chi in {**first.weights, **second.weights}
    }
    return central_sum(first.group, a.field, weights, operation(first.rest, second.rest))


def absorbed(e: Holding, a: Holding) -> Holding | None:
    """Return e · a = a · e, if e belongs to a character of degree 1 and a is seen to lie in the ring of its group."""
    central, other = e.central, a.central
    if not central or central.rest or [chi.degree() for chi in central.weights] != [1]:
        return None
    (chi,) = central.weights
    if other and all(g in central.group for g in other.group.generators):
        weights = (weight for psi, weight in other.weights.items() if _restricts_to(chi, psi))
        return central.times(next(weights, other.rest))
    if not other and a.is_short(SLOW_CALL):
        pairs = list(a.terms.pairs())
        if all(g in central.group for g, _ in pairs):
            return central.times(sum(value * e.field(chi._value(inverse(g))) for g, value in pairs))
    return None


def _restricts_to(chi: Character, psi: Character) -> bool:
    return psi.degree() == 1 and all(psi._value(g) == chi._value(g) for g in psi._group.generators)
