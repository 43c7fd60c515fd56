"""The propagator exp(-iτH) as Chebyshev's series, which needs three vectors and no scalar products."""

from collections.abc import Sequence

import numpy as np
from scipy.special import jv

from ..runtime.progress import track
from ..runtime.threads import in_parallel
from .jit import lean_kernel
from .lanczos import Operator


def _coefficients(angle: float, tolerance: float) -> np.ndarray:
    """No polynomial of the series exceeds 1, so the coefficients that are left out bound the error."""
    orders = np.arange(int(abs(angle) + 15 * abs(angle) ** (1 / 3) + 30))
    values = np.where(orders, 2, 1) * np.array([1, -1j, -1, 1j])[orders % 4] * jv(orders, angle)
    tails = np.cumsum(abs(values[::-1]))[::-1]
    return values[: np.count_nonzero(tails > tolerance)]


def propagated(doubled: Operator, start: np.ndarray, angles: Sequence[float], tolerance: float) -> list[np.ndarray]:
    """Return exp(-iτH) ``start`` for each angle τ. The operator is 2H, and the spectrum of H lies within [-1, 1]."""
    series = [_coefficients(angle, tolerance) for angle in angles]
    sums = [np.zeros_like(start) for _ in angles]
    current, following, scratch = start.copy(), np.zeros_like(start), np.empty_like(start)
    last = max(map(len, series)) - 1
    for order in track(range(last + 1), "Chebyshev's series"):
        if order < last:
            doubled.add_product(current, following, scratch)  # which held the polynomial before, negated
            if order == 0:
                following /= 2
        terms = [(total, values[order]) for total, values in zip(sums, series) if order < len(values)]
        _add_and_negate(current, terms)
        current, following = following, current
    return sums


def _add_and_negate(vector: np.ndarray, terms: list[tuple[np.ndarray, complex]]) -> None:
    def share(part: int, parts: int) -> None:
        span = slice(len(vector) * part // parts, len(vector) * (part + 1) // parts)
        for total, factor in terms:
            _add(total[span], factor, vector[span], -1.0 if total is terms[-1][0] else 1.0)

    in_parallel(share, 4 * len(vector) * len(terms))


@lean_kernel
def _add(total: np.ndarray, factor: complex, vector: np.ndarray, sign: float) -> None:
    for k in range(len(vector)):
        value = vector[k]
        total[k] += factor * value
        vector[k] = complex(sign * value.real, sign * value.imag)
