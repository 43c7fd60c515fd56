"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(function: Callable[..., Any], liberties: tuple[str, ...] = ("contract",)) -> Callable[..., Any]:
    """Compile on first use, without the GIL, and cache the code if any cache folder is writable."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": set(liberties)}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        return njit(**options)(function)


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that may reorder its sums, without which they cannot be vectorised."""
    return kernel(function, ("contract", "reassoc"))
