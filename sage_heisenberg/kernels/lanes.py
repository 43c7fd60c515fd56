"""Lanczos's recurrence for several operators at once, each in a lane of one vector in single precision."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime.ranks import from_first
from ..runtime.threads import in_parallel
from .jit import kernel, lean_kernel
from .lanczos import Operator
from .programs.tiles import aligned_like
from .simd import load_like, multiply_add, spread_like, store

MOST_LANES = 16
_MODEL = (0,) * MOST_LANES
_BLOCK = 64 * MOST_LANES  # floats that are summed in single precision


def _padded(values: np.ndarray) -> np.ndarray:
    """Return a flat copy in whole runs."""
    flat = aligned_like(np.broadcast_to(np.float32(0), (-(-values.size // MOST_LANES) * MOST_LANES,)))
    flat[: values.size].reshape(values.shape)[:], flat[values.size :] = values, 0
    return flat


class Lanes:
    """The start is an array [entry, lane] of unit vectors, and the number of lanes divides ``MOST_LANES``."""

    def __init__(self, operator: Operator, start: np.ndarray) -> None:
        self._operator, self._shape = operator, start.shape
        self._current, self._following = _padded(start), _padded(np.broadcast_to(np.float32(0), start.shape))

    def _vectors(self) -> list[np.ndarray]:
        return [flat[: np.prod(self._shape)].reshape(self._shape) for flat in (self._current, self._following)]

    def _in_shares(self, function: Callable[..., Any], *operands: np.ndarray) -> list:
        def share(part: int, parts: int) -> Any:
            start, stop = (len(self._current) // MOST_LANES * k // parts * MOST_LANES for k in (part, part + 1))
            return function(self._current[start:stop], self._following[start:stop], *operands)

        return in_parallel(share, len(self._current) // 2)

    def keep(self, operator: Operator, lanes: list[int]) -> None:
        """Go on with fewer lanes."""
        self._current, self._following = (_padded(vector.take(lanes, axis=1)) for vector in self._vectors())
        self._operator, self._shape = operator, (self._shape[0], len(lanes))

    def step(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each lane's diagonal entry, and the next off-diagonal one; that is 0 if rounding has eaten it."""
        (current, following), lanes = self._vectors(), self._shape[1]
        self._operator.add_product(current, following, current)
        squares, products, images = np.sum(self._in_shares(_sums), axis=0).reshape(3, -1, lanes).sum(axis=1)
        squares, products, images = from_first((squares, products, images), "a step of a screening")
        alphas = products / np.maximum(squares, 1e-30)
        remainders = images - alphas * products
        betas = np.sqrt(np.where(remainders > 1e-3 * images, remainders, 0))
        inverses = np.divide(1, betas, out=np.zeros_like(betas), where=betas > 0)
        factors = np.tile([inverses, -alphas * inverses, -betas], MOST_LANES // lanes)
        self._in_shares(_advance, factors.astype(np.float32).ravel())
        self._current, self._following = self._following, self._current
        return alphas, betas


@kernel
def _sums(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the sums of x², xy and y² at each place of a run."""
    totals, parts = np.zeros(3 * MOST_LANES), np.empty(3 * MOST_LANES, np.float32)
    for start in range(0, len(x), _BLOCK):
        squares = products = images = spread_like(np.float32(0), _MODEL)
        for k in range(start, min(start + _BLOCK, len(x)), MOST_LANES):
            a, b = load_like(x, k, _MODEL), load_like(y, k, _MODEL)
            squares, products, images = (
                multiply_add(a, a, squares),
                multiply_add(a, b, products),
                multiply_add(b, b, images),
            )
        store(parts, 0, squares)
        store(parts, MOST_LANES, products)
        store(parts, 2 * MOST_LANES, images)
        for k in range(3 * MOST_LANES):
            totals[k] += parts[k]
    return totals


@lean_kernel
def _advance(x: np.ndarray, y: np.ndarray, factors: np.ndarray) -> None:
    """With three runs a, b and c of factors, replace y by ay + bx, and x by cx."""
    zero = spread_like(np.float32(0), _MODEL)
    a, b, c = (
        load_like(factors, 0, _MODEL),
        load_like(factors, MOST_LANES, _MODEL),
        load_like(factors, 2 * MOST_LANES, _MODEL),
    )
    for k in range(0, len(x), MOST_LANES):
        old = load_like(x, k, _MODEL)
        store(y, k, multiply_add(a, load_like(y, k, _MODEL), multiply_add(b, old, zero)))
        store(x, k, multiply_add(c, old, zero))
