"""The symmetries that cut a sector out of a representation: a momentum, or any irreducible character."""

from abc import ABC, abstractmethod
from math import gcd

import numpy as np
from sage.arith.misc import divisors, moebius

from ..algebra.holdings import CharacterSum, Holding, TermSum
from ..exact import fields
from ..fourier.terms import Terms
from ..groups.characters import Character, complex_values
from ..groups.finite_groups import FiniteGroup, named_group, translation
from ..groups.symmetric_characters import symmetric_character
from ..kernels.combinatorics.permutations import Images, powers_of
from ..kernels.combinatorics.shapes import Shape


class Cut(ABC):
    group: FiniteGroup
    order: int
    is_real: bool

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cut) and (str(self), self.group) == (str(other), other.group)

    def __hash__(self) -> int:
        return hash(self.group)

    @abstractmethod
    def rank(self, shape: Shape) -> int: ...

    @abstractmethod
    def weight(self, element: Images) -> complex:
        """Return the coefficient of a group element in the projector, in floating point."""

    @abstractmethod
    def projector(self) -> Holding:
        """Return the exact projector: the idempotent of the conjugate character."""


class MomentumCut(Cut):
    """This needs no character table, which for a long ring would cost more than the sector."""

    def __init__(self, degree: int, momentum: int) -> None:
        self.group, self.order, self.momentum = named_group("cyclic", degree), degree, momentum
        self.is_real = 2 * momentum % degree == 0

    def __str__(self) -> str:
        return f"momentum {self.momentum}"

    def rank(self, shape: Shape) -> int:
        # The translations of one order share a cycle type, and their phases add up to a Ramanujan sum.
        total = sum(
            symmetric_character(shape, (int(length),) * int(self.order // length))
            * sum(common * moebius(length // common) for common in divisors(gcd(length, self.momentum)))
            for length in divisors(self.order)
        )
        return int(total // self.order)

    def weight(self, element: Images) -> complex:
        return np.exp(-2j * np.pi * (self.momentum * element[0] % self.order) / self.order) / self.order

    def projector(self) -> Holding:
        common = gcd(self.momentum, self.order)
        root = fields.root_of_unity(self.order // common) ** -(self.momentum // common)
        shifts = powers_of(translation(self.order))
        return TermSum(Terms.from_pairs(root.parent(), self.order, [(p, root ** p[0] / self.order) for p in shifts]))


class CharacterCut(Cut):
    def __init__(self, character: Character) -> None:
        self.character, self.group, self.order = character, character._group, character._group.order
        self.class_weights = complex_values(character._powers).conj() * int(character.degree()) / self.order
        self.is_real = bool(abs(complex_values(character._powers).imag).max() < 1e-6)

    def __str__(self) -> str:
        return f"character {self.character.label()} of {self.group}"

    def rank(self, shape: Shape) -> int:
        return self.character._rank(shape)

    def weight(self, element: Images) -> complex:
        return self.class_weights[self.character._classes.position(element)]

    def projector(self) -> Holding:
        return CharacterSum(self.character.conjugate(), self.character._field)
