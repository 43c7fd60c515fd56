"""The Fourier transform between sums of permutations and seminormal blocks, over any field."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from math import factorial, prod

import numpy as np
from sage.rings.rational_field import QQ

from ..exact import fields
from ..exact.fields import Field
from ..exact.long_matrices import LongMatrix
from ..exact.matrices import FieldMatrix, with_entries
from ..exact.reductions import split_primes
from ..groups.characters import Character
from ..groups.conjugacy import conjugacy_classes
from ..groups.finite_groups import FiniteGroup
from ..kernels.arithmetic.modular import DENSE_PRIMES, residues
from ..kernels.combinatorics.permutation_rows import inverses, transposition
from ..kernels.combinatorics.shapes import Shape, dimension
from ..kernels.fourier import clausen
from ..kernels.fourier.rotations import apply_sums, sum_of_conjugates
from .forms import convert_array
from .integer_transform import (
    integer_transform,
    inverse_integer_transform,
    lift_blocks,
    lift_digits,
    require_blocks,
    short_or_fast,
)
from .seminormal import entry_denominator
from .terms import Terms, require_dense


def transform(terms: Terms, shapes: list[Shape]) -> dict[Shape, FieldMatrix]:
    field = terms.field
    if not shapes:
        return {}
    if fields.is_floating(field):
        require_blocks(shapes, 2)
        weights = np.array(terms.values(), complex if field is fields.CDF else float)
        found = short_or_fast(terms.images, weights[:, None].view(float), shapes, 0)
        arrays = {shape: np.ascontiguousarray(block).view(weights.dtype)[..., 0] for shape, block in found.items()}
        return {s: FieldMatrix.from_numpy(convert_array(s, array, "seminormal")) for s, array in arrays.items()}
    if fields.is_algebraic(field):
        number_field, values, back = fields.number_field_of(terms.values())
        blocks = transform(Terms(number_field, terms.images, *fields.coordinates(number_field, values)), shapes)
        return with_entries(blocks, field, (back(x) for block in blocks.values() for x in block.entries()))
    integers = integer_transform(terms.images, terms.numerators, shapes)
    return {
        shape: FieldMatrix.from_coordinates(field, numerators, denominator * terms.denominator)
        for shape, (numerators, denominator) in integers.items()
    }


def inverse_transform(degree: int, field: Field, blocks: Mapping[Shape, FieldMatrix]) -> Terms:
    if not blocks:
        return Terms.from_pairs(field, degree, [])
    require_dense(degree, field)
    if fields.ground(field) is QQ:
        integers = {shape: block.coordinates() for shape, block in blocks.items()}
        return Terms.from_dense(field, degree, *inverse_integer_transform(integers))
    if fields.is_floating(field):
        arrays = {s: convert_array(s, b.to_numpy(), "seminormal", back=True) for s, b in blocks.items()}
        array = clausen.backward({s: a.astype(complex)[..., None].view(float) for s, a in arrays.items()})
        array[abs(array) <= 1e-14 * abs(array).max()] = 0  # rounding noise would turn a short sum into N! terms
        values = list(map(field, (array.view(complex) if field is fields.CDF else array)[:, 0].tolist()))
    else:
        number_field, entries, back = fields.number_field_of([x for b in blocks.values() for x in b.entries()])
        moved = with_entries(blocks, number_field, entries)
        values = [field(back(value)) for value in inverse_transform(degree, number_field, moved).dense_values()]
    return Terms.from_dense(field, degree, *fields.coordinates(field, values))


def permutations_in_average(group: FiniteGroup, coordinates: int = 1) -> int:
    """Estimate the cost of a block by classes, as a number of elements that are summed one by one."""
    return 4 * sum(map(len, group.transversals)) * coordinates + 2 * len(conjugacy_classes(group).sizes)


def character_block(character: Character, shape: Shape, rows: list[int] | None = None) -> LongMatrix:
    """Return a character idempotent's block, or some rows; over the real subfield if ``lowered`` moves it there.

    A small group is summed element by element. In a large one, a class sum is the average of one member
    over all conjugations, and that average factors along a stabiliser chain. So the cost is that of a few
    dozen permutations, whatever the group's order.
    """
    classes, group = character._classes, character._group
    values = FieldMatrix.from_coordinates(character._field, character._coordinates[None]).lowered()
    (numerators,), denominator = values.coordinates()
    numerators = numerators * int(character.degree())
    class_sums = numerators * np.array(classes.sizes, object)[:, None]
    norm = int(abs(class_sums).sum(axis=0).max())
    require_blocks([shape], numerators.shape[1], norm.bit_length())
    identity = np.eye(dimension(shape))

    def by_elements(prime: int) -> dict[Shape, np.ndarray]:
        weights = residues(numerators, prime)[positions]
        return {shape: _rows_times_sum(identity if rows is None else identity[rows], shape, members, weights, prime)}

    def by_classes(prime: int) -> dict[Shape, np.ndarray]:
        sums = apply_sums(shape, np.array(classes.representatives), residues(class_sums, prime), identity, prime)
        averages = [sum_of_conjugates(shape, group.transversals, m, prime) if m.any() else m for m in sums]
        return {shape: np.array(averages)[:, slice(None) if rows is None else rows]}

    if group.order <= permutations_in_average(group, numerators.shape[1]):
        members, positions = classes.members()
        (digits,) = lift_digits([shape], norm, by_elements)
    else:
        (digits,) = lift_digits([shape], norm * group.order, by_classes)
        denominator *= group.order
    return LongMatrix(values.field, digits, denominator * group.order * entry_denominator(shape))


def _rows_times_sum(rows: np.ndarray, shape: Shape, images: np.ndarray, weights: np.ndarray, prime: int) -> np.ndarray:
    """Return rows · Σ_k weights[k, c] D(images[k]) for each c."""
    present = weights.any(axis=1)
    return apply_sums(shape, inverses(images[present]), weights[present], rows.T, prime, dual=True).swapaxes(1, 2)


def sketches_of_character_block(character: Character, shape: Shape) -> Iterator[tuple[np.ndarray, int]]:
    """Yield, prime after prime, as many random combinations of the block's rows as its rank, and the prime."""
    members, positions = character._classes.members()
    values = LongMatrix.from_coordinates(character._field, character._coordinates[None])
    for split in split_primes(character._field, DENSE_PRIMES):
        size, prime = (character._rank(shape), dimension(shape)), split.prime
        rows = np.random.default_rng(prime).integers(-(prime // 2), prime // 2, size)
        yield _rows_times_sum(rows, shape, members, values.images(split)[0].T[positions], prime)[0], prime


def block_of_young_subgroup(shape: Shape, counts: tuple[int, ...]) -> FieldMatrix:
    """Return the block of the sum over S_(counts[0]) × S_(counts[1]) × …, as a product of short sums."""
    degree = sum(shape)
    require_blocks([shape], 1)

    def modular_block(prime: int) -> dict[Shape, np.ndarray]:
        matrix = np.eye(dimension(shape))
        for start, stop in pairwise(accumulate(counts, initial=0)):
            for last in range(start + 1, stop):
                cosets = np.array([transposition(degree, point, last) for point in range(start, last + 1)])
                matrix = apply_sums(shape, cosets, np.ones((len(cosets), 1)), matrix, prime)[0]
        return {shape: matrix[..., None]}

    return FieldMatrix.from_coordinates(QQ, *lift_blocks([shape], prod(map(factorial, counts)), modular_block)[shape])
