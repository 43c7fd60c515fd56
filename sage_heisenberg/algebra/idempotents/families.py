"""Families of blocks of character idempotents, in which the split of one proves that of all.

An automorphism σ of the cyclotomic field fixes the seminormal matrices and the invariant form, and commutes
with complex conjugation. So it takes the parts of the block (χ, λ) to those of (σχ, λ).

The automorphism p ↦ sign(p) · p of the group ring commutes with the adjoint. So it takes the parts of
(χ, λ) to those of (χ · sign, λ′), with λ′ the transposed shape; on vectors it is a scaled permutation.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple

import numpy as np

from ...exact import fields
from ...exact.matrices import FieldMatrix
from ...groups.characters import Character, irreducible_characters, roots_of_unity
from ...groups.finite_groups import FiniteGroup
from ...kernels.combinatorics.shapes import Shape, transposed

BlockName = tuple[Character, Shape]


class Relative(NamedTuple):
    """A block that follows from its family's first by ζ ↦ ζ^power, and perhaps by the sign."""

    character: Character
    shape: Shape
    power: int


def block_families(blocks: Sequence[BlockName], with_sign: bool) -> list[list[Relative]]:
    """Sort blocks of one group into families. Each begins with the block to split."""
    waiting = {(character.label(), shape) for character, shape in blocks}
    families = []
    for character, shape in blocks:
        if (character.label(), shape) not in waiting:
            continue
        family = []
        for signed in (False, True) if with_sign else (False,):
            own_shape = transposed(shape) if signed else shape
            for power, relative in conjugates(character, signed):
                if (relative.label(), own_shape) in waiting:
                    waiting.remove((relative.label(), own_shape))
                    family.append(Relative(relative, own_shape, power))
        families.append(family)
    return families


@lru_cache(maxsize=256)
def conjugates(character: Character, signed: bool) -> list[tuple[int, Character]]:
    """Return the Galois conjugates of a character, or of its product with the sign, found by their exact values."""
    group, conductor = character._group, character._powers.shape[1]
    signs = [(-1) ** sum(length - 1 for length in cycles) for cycles in character._classes.cycle_types]
    powers = character._powers * np.array(signs)[:, None] if signed else character._powers
    roots = roots_of_unity(conductor)
    found = []
    for power in range(1, conductor + 1):
        if gcd(power, conductor) == 1:
            coordinates = powers @ roots[np.arange(conductor) * power % conductor]
            found.append((power, _characters_by_values(group)[conductor, coordinates.tobytes()]))
    return found


@lru_cache(maxsize=4)
def _characters_by_values(group: FiniteGroup) -> dict[tuple[int, bytes], Character]:
    characters = irreducible_characters(group)
    return {(chi._powers.shape[1], chi._coordinates.astype(np.int64).tobytes()): chi for chi in characters}


def galois_conjugate(matrix: FieldMatrix, power: int) -> FieldMatrix:
    """Apply ζ ↦ ζ^power to a matrix over a cyclotomic field."""
    if power == 1:
        return matrix
    field, root = matrix.field, matrix.field.gen() ** power
    terms = [FieldMatrix(fields.QQ, [part]).over(field).times(root**k) for k, part in enumerate(matrix.parts)]
    return sum(terms[1:], terms[0])
