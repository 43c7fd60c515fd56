"""Racah's formulas for coupling two and three spins. All spins and their projections are doubled.

A gate acts on two neighbours: power 0 exchanges them, and the powers 1 and 2 are those of S·S.
"""

from fractions import Fraction
from functools import lru_cache
from math import comb, copysign, factorial, prod, sqrt

import numpy as np


def couplings(first: int, second: int) -> range:
    return range(abs(first - second), first + second + 1, 2)


def between(before: int, first: int, second: int, after: int) -> range:
    """Return the spins through which ``before`` can reach ``after``, by adding ``first`` and then ``second``."""
    return range(max(abs(before - first), abs(after - second)), min(before + first, after + second) + 1, 2)


def scalar_product(first: int, second: int, total: int) -> Fraction:
    return Fraction(total * (total + 2) - first * (first + 2) - second * (second + 2), 8)


@lru_cache(maxsize=65536)
def _triangle(a: int, b: int, c: int) -> Fraction:
    half = (a + b + c) // 2
    return Fraction(factorial(half - a) * factorial(half - b) * factorial(half - c), factorial(half + 1))


def _racah_sum(a: int, b: int, c: int, d: int, e: int, f: int) -> int:
    """Return the 6j symbol {a b c; d e f} without the roots of its four triangles."""
    triads = [(a + b + c) // 2, (a + e + f) // 2, (d + b + f) // 2, (d + e + c) // 2]
    tetrads = [(a + b + d + e) // 2, (a + c + d + f) // 2, (b + c + e + f) // 2]
    total = 0
    for z in range(max(triads), min(tetrads) + 1):
        parts = [z - triad for triad in triads] + [tetrad - z for tetrad in tetrads]
        total += (-1) ** z * (factorial(z + 1) // prod(map(factorial, parts)))
    return total


@lru_cache(maxsize=8192)
def _recoupling(before: int, first: int, second: int, after: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return w, R and v: √w_b R[b, j] √v_j is the overlap of the middle spin b with the pair's spin j."""
    middles, pairs = between(before, first, second, after), between(first, second, after, before)
    w = [(b + 1) * _triangle(before, first, b) * _triangle(second, after, b) for b in middles]
    v = [(j + 1) * _triangle(first, second, j) * _triangle(before, after, j) for j in pairs]
    sums = [[_racah_sum(before, first, b, second, after, j) for j in pairs] for b in middles]
    return np.array(w, object), np.array(sums, object), np.array(v, object)


@lru_cache(maxsize=8192)
def _overlaps(before: int, first: int, second: int, after: int) -> np.ndarray:
    w, sums, v = _recoupling(before, first, second, after)

    def overlap(x: Fraction, racah: int, y: Fraction) -> float:
        size = sqrt(racah**2 * x.numerator * y.numerator / (x.denominator * y.denominator))
        return size if racah > 0 else -size

    return np.array([[overlap(x, racah, y) for racah, y in zip(row, v)] for x, row in zip(w, sums)])


@lru_cache(maxsize=16384)
def gate(before: int, first: int, second: int, after: int, power: int, exact: bool) -> np.ndarray:
    """Return the matrix [new middle spin, old one]. The exact one is in a basis scaled to make it rational."""
    pairs = between(first, second, after, before)
    values = [
        scalar_product(first, second, j) ** power if power else (-1) ** ((first + second - j) // 2) for j in pairs
    ]
    old = before, first, second, after
    new = old if power else (before, second, first, after)
    if exact:
        w, sums, v = _recoupling(*new)
        return (w[:, None] * sums * (v * np.array(values, object))) @ _recoupling(*old)[1].T
    matrix = (_overlaps(*new) * np.array(values, float)) @ _overlaps(*old).T
    # A vector operator changes a spin by at most 1; rounding must not fill in those zeros.
    return np.triu(np.tril(matrix, power), -power) if power else matrix


@lru_cache(maxsize=65536)
def clebsch_gordan(first: int, m1: int, second: int, m2: int, total: int) -> float:
    excess, down, up = (first + second - total) // 2, (first - m1) // 2, (second + m2) // 2
    sizes = excess, first - excess, second - excess
    terms = range(min(excess, down, up) + 1)
    series = sum((-1) ** z * comb(sizes[0], z) * comb(sizes[1], down - z) * comb(sizes[2], up - z) for z in terms)
    above = series**2 * comb(first, excess) * comb(second, excess)
    below = (
        comb(total + excess + 1, excess) * comb(first, down) * comb(second, up) * comb(total, (total - m1 - m2) // 2)
    )
    return copysign(sqrt(above / below), 1 if series > 0 else -1)


def lowering_matrix(spin: int) -> np.ndarray:
    """Return S⁻ on one spin, with the states from the highest S_z down."""
    steps = np.arange(1, spin + 1)
    return np.diag(np.sqrt(steps * (spin + 1 - steps)), -1)


def bond_matrix(first: int, second: int) -> np.ndarray:
    """Return S·S on two spins."""
    flips = np.kron(lowering_matrix(first), lowering_matrix(second).T)
    heights = [spin / 2 - np.arange(spin + 1) for spin in (first, second)]
    return np.diag(np.kron(*heights)) + (flips + flips.T) / 2
