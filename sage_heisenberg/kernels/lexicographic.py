"""The lexicographically first permutations whose matrices span a block.

Both algorithms run in any ``Arithmetic``. The manual's page on the star map proves the recursion.
"""

from collections.abc import Sequence
from hashlib import blake2b
from math import factorial
from typing import Protocol

import numpy as np

from ..runtime.progress import track
from .echelon import echelon, product
from .modular import reduce
from .permutations import LARGEST_RANKED_DEGREE, reduced_word, unrank
from .rotations import apply_permutation
from .shapes import Shape, dimension, removals

State = dict[Shape, np.ndarray]


class Arithmetic(Protocol):
    def identity(self, size: int) -> np.ndarray: ...

    def product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray: ...

    def reduced(self, matrix: np.ndarray) -> np.ndarray: ...

    def echelon(self, matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def times_permutation(self, matrix: np.ndarray, shape: Shape, images: Sequence[int]) -> np.ndarray:
        """Return matrix · D(p) in the seminormal form."""

    def fingerprint(self, matrix: np.ndarray) -> bytes: ...


class ModularArithmetic:
    def __init__(self, prime: int) -> None:
        self.prime = prime

    def identity(self, size: int) -> np.ndarray:
        return np.eye(size)

    def product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return product(left, right, self.prime)

    def reduced(self, matrix: np.ndarray) -> np.ndarray:
        return reduce(matrix, self.prime)

    def echelon(self, matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return echelon(matrix, self.prime)

    def times_permutation(self, matrix: np.ndarray, shape: Shape, images: Sequence[int]) -> np.ndarray:
        return apply_permutation(shape, np.argsort(images), matrix.T, self.prime, dual=True).T

    def fingerprint(self, matrix: np.ndarray) -> bytes:
        return blake2b(matrix.astype(np.int32).tobytes()).digest()


def rank_type(degree: int) -> type:
    return np.uint32 if degree <= 12 else np.int64 if degree <= LARGEST_RANKED_DEGREE else object


def ranks_by_cosets(shape: Shape, arithmetic: Arithmetic) -> np.ndarray:
    """Find the distinct states level by level, then join their members from the bottom up."""
    degree = sum(shape)
    states: list[State] = [{shape: arithmetic.identity(dimension(shape))}]
    links = []  # for each level and state: its non-empty cosets, and the numbers of their states
    for size in track(range(degree, 1, -1), "levels of cosets"):
        numbers: dict[tuple, int] = {}
        below: list[State] = []
        level = []
        while states:
            children = []
            for coset, child in sorted(_split(states.pop(0), size, arithmetic).items()):
                key = tuple((part, arithmetic.fingerprint(child[part])) for part in sorted(child))
                if numbers.setdefault(key, len(below)) == len(below):
                    below.append(child)
                children.append((coset, numbers[key]))
            level.append(children)
        links.append(level)
        states = below
    members: list[np.ndarray] = [np.zeros(1, rank_type(degree)) for _ in states]
    for size, level in enumerate(reversed(links), start=1):
        members = [
            np.concatenate([members[child] + coset * factorial(size) for coset, child in children]).astype(
                rank_type(degree), copy=False
            )
            for children in level
        ]
    return members[0]


def _split(state: State, size: int, arithmetic: Arithmetic) -> dict[int, State]:
    """Return the states of those cosets of S_(size - 1) that contribute members."""
    stacks: dict[Shape, list[np.ndarray]] = {}
    for shape, matrix in state.items():
        # Generators are numbered from the far end, so coset i moves the last point down by i.
        moves = [(*range(k), *range(k + 1, size), k) for k in range(size - 1, -1, -1)]
        images = np.stack([arithmetic.times_permutation(matrix, shape, move) for move in moves], axis=1)
        for below, _, _ in removals(shape):
            stacks.setdefault(below, []).append(images[:, :, : dimension(below)])
            images = images[:, :, dimension(below) :]
    children: dict[int, State] = {}
    for below, stack in stacks.items():
        width = dimension(below)
        rows, pivots = _leading_echelon(np.concatenate(stack).reshape(-1, size * width), width, arithmetic)
        cosets = pivots // width
        for coset in np.unique(cosets).tolist():
            children.setdefault(coset, {})[below] = rows[cosets == coset, coset * width : (coset + 1) * width]
    return children


def _leading_echelon(matrix: np.ndarray, width: int, arithmetic: Arithmetic) -> tuple[np.ndarray, np.ndarray]:
    """Reduce a matrix of full row rank, cut after the cosets that hold its pivots if those are few."""
    rows, pivots = arithmetic.echelon(matrix[:, : (2 * len(matrix) // width + 2) * width])
    return (rows, pivots) if len(pivots) == len(matrix) else arithmetic.echelon(matrix)


def ranks_by_search(generators: Sequence[np.ndarray], size: int, arithmetic: Arithmetic) -> np.ndarray:
    """Run the paper's search, given the matrices of the adjacent transpositions.

    The vector ξ of linear forms is held as a matrix, with one row for each variable still free.
    """
    degree = len(generators) + 1
    forms, members, rank = arithmetic.identity(size**2), [], 0
    for _ in track(range(size**2), "members"):
        while True:
            matrix = arithmetic.identity(size)
            for k in reduced_word(unrank(np.array([rank], object), degree)[0]):
                matrix = arithmetic.product(generators[k], matrix)
            equation, pivots = arithmetic.echelon(arithmetic.product(forms, matrix.reshape(-1, 1)).T)
            rank += 1
            if len(pivots):
                break
        forms = arithmetic.reduced(forms - equation.T * forms[pivots[0]])
        forms[pivots[0]] = forms[-1]
        forms = forms[:-1]
        members.append(rank - 1)
    return np.array(members, rank_type(degree))
