"""Integers modulo primes, held in floating-point arrays so that SIMD units and BLAS do the work.

Residues are balanced, between -p/2 and p/2. Every intermediate value is an integer below 2^53, so
nothing is ever rounded.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import isqrt
from typing import Any

import numpy as np

from ..jit import kernel, summing_kernel

SPARSE_PRIMES = 2**26  # a sum of 7 products of residues is exact
DENSE_PRIMES = 2**21  # a sum of DENSE_TERMS products is exact
DENSE_TERMS = 8000
_WORDS_PER_SUM = 2048  # a sum of so many products of a 16-bit word and a residue is exact


@lru_cache(maxsize=4096)
def _previous_prime(bound: int) -> int:
    candidate = bound - 1 - bound % 2
    while not (candidate % np.arange(3, isqrt(candidate) + 1, 2)).all():
        candidate -= 2
    return candidate


def primes_below(bound: int) -> Iterator[int]:
    while True:
        bound = _previous_prime(bound)
        yield bound


def primes_for(bound: int) -> list[int]:
    """Return enough primes to recover any integer of absolute value at most ``bound``."""
    primes, product, supply = [], 1, primes_below(SPARSE_PRIMES)
    while product <= 4 * bound + 1:
        primes.append(next(supply))
        product *= primes[-1]
    return primes


def balanced(value: Any, modulus: int) -> Any:
    return (value + modulus // 2) % modulus - modulus // 2


def narrowed(integers: np.ndarray) -> np.ndarray:
    """Return an array of Python integers as machine integers if they fit."""
    try:
        return integers.astype(np.int64)
    except OverflowError:
        return integers


def largest(integers: np.ndarray) -> int:
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))


def packed(integers: np.ndarray) -> np.ndarray:
    """Prepare integers for ``residues`` modulo many primes: long ones become strings of 16-bit words."""
    if (integers := narrowed(integers)).dtype != object:
        return integers
    size = 2 * (largest(integers).bit_length() // 16 + 1)
    data = b"".join([int(x).to_bytes(size, "little", signed=True) for x in integers.ravel().tolist()])
    return np.frombuffer(data, f"V{size}").reshape(integers.shape)


def residues(integers: np.ndarray, modulus: int) -> np.ndarray:
    if integers.dtype.kind != "V":
        return reduce((integers % modulus).astype(np.float64, order="C"), modulus)
    words = integers.reshape(-1, 1).view("<u2")
    powers = np.array([balanced(pow(2**16, k, modulus), modulus) for k in range(words.shape[1] + 1)], float)
    return _word_residues(words, powers, float(modulus)).reshape(integers.shape)


@summing_kernel
def _word_residues(words: np.ndarray, powers: np.ndarray, modulus: float) -> np.ndarray:
    result = np.empty(len(words))
    for i in range(len(words)):
        total = -powers[-1] if words[i, -1] >= 2**15 else 0.0  # two's complement
        for start in range(0, words.shape[1], _WORDS_PER_SUM):
            chunk, weights = words[i, start : start + _WORDS_PER_SUM], powers[start:]
            for k in range(len(chunk)):
                total += chunk[k] * weights[k]
            total = reduce_scalar(total, modulus, 1 / modulus)
        result[i] = total
    return result


@kernel
def inverse_modulo(value: int, prime: int) -> int:
    result, exponent = 1, prime - 2
    while exponent:
        if exponent & 1:
            result = result * value % prime
        value = value * value % prime
        exponent >>= 1
    return result


@kernel
def reduce_scalar(value: float, modulus: float, reciprocal: float) -> float:
    """Reduce ``value``; with modulus and reciprocal 0 it is returned unchanged."""
    return value - modulus * np.rint(value * reciprocal)


@kernel
def _reduce(values: np.ndarray, modulus: float) -> None:
    reciprocal = 1 / modulus
    for position in range(len(values)):
        values[position] = reduce_scalar(values[position], modulus, reciprocal)


def reduce(values: np.ndarray, modulus: int) -> np.ndarray:
    """Return ``values`` reduced, overwriting it if it is contiguous. A modulus of 0 does nothing."""
    values = np.ascontiguousarray(values)
    if modulus:
        _reduce(values.reshape(-1), float(modulus))
    return values


def reconstruct(images: Sequence[np.ndarray], primes: Sequence[int]) -> np.ndarray:
    """Return the integers of least absolute value with these residues, by Garner's algorithm."""
    digits: list[np.ndarray] = []
    for image, prime in zip(images, primes):
        for digit, earlier in zip(digits, primes):
            image = reduce((image - digit) * balanced(pow(earlier, -1, prime), prime), prime)
        digits.append(image)
    while len(digits) > 1 and not digits[-1].any():
        digits.pop()
    # Two digits fit a machine word, which halves the work on Python integers.
    total = None
    for low in reversed(range(0, len(digits), 2)):
        word = digits[low].astype(np.int64)
        if low + 1 < len(digits):
            word += primes[low] * digits[low + 1].astype(np.int64)
        total = word if total is None else total.astype(object) * (primes[low] * primes[low + 1]) + word
    assert total is not None
    return total
