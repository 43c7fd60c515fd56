"""Lanczos iteration in three vectors.

SciPy's ARPACK keeps twenty or more, and a vector of the singlets of 34 sites takes a gigabyte. An
eigenvector is built by running the same recurrence a second time.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal

from ..runtime.progress import track
from ..runtime.threads import in_parallel
from .coupled.split import SplitOperator
from .jit import summing_kernel

_LEAK = 1e7  # rounding errors outside the sector may grow this much before they are projected away


class ConvergenceError(RuntimeError):
    """
    An iterative solve stopped before it met its tolerance.

    EXAMPLES::

        sage: HeisenbergRing(18).sector(spin=0).eigenvalues(1, max_iterations=3)
        Traceback (most recent call last):
        ...
        sage_heisenberg.kernels.lanczos.ConvergenceError: the solve did not converge in 3 iterations...
    """


@dataclass
class Lanczos:
    """The recurrence from ``start()``, within the image of ``project`` and orthogonal to ``locked``."""

    operator: SplitOperator  # of norm at most 1
    start: Callable[[], np.ndarray]
    project: Callable[[np.ndarray], np.ndarray] | None = None
    locked: Sequence[np.ndarray] = ()

    def _deflate(self, vector: np.ndarray) -> None:
        for known in self.locked:
            vector -= np.vdot(known, vector) * known

    def _steps(self) -> Iterator[tuple[np.ndarray, float, float]]:
        """Yield each basis vector with its diagonal entry and the next off-diagonal one."""
        current = self.start() if self.project is None else self.project(self.start())
        self._deflate(current)
        current /= np.sqrt(_dot(current, current))
        previous, scratch, leak = np.zeros_like(current), np.empty_like(current), 1.0
        while True:
            self.operator.add_product(current, previous, scratch)
            alpha = _dot(current, previous)
            beta = np.sqrt(_subtract(alpha, current, previous))
            if self.locked:
                self._deflate(previous)
                beta = np.sqrt(_dot(previous, previous))
            yield current, alpha, beta
            _scale(current, -beta, previous, 1 / beta)
            current, previous = previous, current
            if self.project is not None and (leak := leak * 2 / beta) > _LEAK:
                current, previous, leak = self.project(current), self.project(previous), 1.0

    def lowest(self, tolerance: float, max_iterations: int) -> tuple[float, np.ndarray]:
        """Return the lowest eigenvalue, and its eigenvector's coefficients for ``vector``."""
        alphas, betas = [], []
        for _, alpha, beta in track(islice(self._steps(), max_iterations), "Lanczos steps"):
            alphas.append(alpha)
            betas.append(beta)
            if len(alphas) == 1:
                value, top, coefficients = alpha, alpha, np.ones(1)
            else:
                values, vectors = eigh_tridiagonal(alphas, betas[:-1], select="i", select_range=(0, 0))
                last = len(alphas) - 1
                top = eigvalsh_tridiagonal(alphas, betas[:-1], select="i", select_range=(last, last))[0]
                value, coefficients = values[0], vectors[:, 0]
            residual = abs(beta * coefficients[-1])
            if residual <= max(tolerance * max(abs(value), abs(top)), 1e-14):
                return float(value), coefficients
        raise ConvergenceError(
            f"the solve did not converge in {max_iterations} iterations: the residual is {residual:.1e}; "
            "raise max_iterations or tolerance"
        )

    def vector(self, coefficients: np.ndarray) -> np.ndarray:
        total = None
        for coefficient, (basis_vector, _, _) in zip(track(coefficients, "eigenvector"), self._steps()):
            total = np.zeros_like(basis_vector) if total is None else total
            _subtract(-coefficient, basis_vector, total)
        assert total is not None
        total = total if self.project is None else self.project(total)
        total /= np.sqrt(_dot(total, total))
        return total


def _in_shares(function: Callable[..., float], x: np.ndarray, y: np.ndarray, *scalars: float) -> float:
    # BLAS would do, but its threads keep spinning afterwards, on the cores that the next product needs.
    x, y = x.view(float), y.view(float)

    def share(part: int, parts: int) -> float:
        span = slice(len(x) * part // parts, len(x) * (part + 1) // parts)
        return function(x[span], y[span], *scalars)

    return sum(in_parallel(share, len(x)))


def _dot(x: np.ndarray, y: np.ndarray) -> float:
    """Return the real part of the scalar product."""
    return _in_shares(_dot_kernel, x, y)


def _subtract(factor: float, x: np.ndarray, y: np.ndarray) -> float:
    """Subtract ``factor * x`` from ``y``, and return the squared norm of the result."""
    return _in_shares(_subtract_kernel, x, y, factor)


def _scale(x: np.ndarray, x_factor: float, y: np.ndarray, y_factor: float) -> None:
    _in_shares(_scale_kernel, x, y, x_factor, y_factor)


@summing_kernel
def _dot_kernel(x: np.ndarray, y: np.ndarray) -> float:
    total = 0.0
    for k in range(len(x)):
        total += x[k] * y[k]
    return total


@summing_kernel
def _subtract_kernel(x: np.ndarray, y: np.ndarray, factor: float) -> float:
    total = 0.0
    for k in range(len(x)):
        y[k] -= factor * x[k]
        total += y[k] * y[k]
    return total


@summing_kernel
def _scale_kernel(x: np.ndarray, y: np.ndarray, x_factor: float, y_factor: float) -> float:
    for k in range(len(x)):
        x[k] *= x_factor
        y[k] *= y_factor
    return 0.0
