"""Lanczos iteration in three vectors.

SciPy's ARPACK keeps twenty or more, and a vector of the singlets of 34 sites takes a gigabyte. An
eigenvector is built by running the same recurrence a second time.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal

from ..runtime.progress import track
from ..runtime.ranks import from_first
from ..runtime.threads import in_parallel
from .hermitian import eigh
from .jit import summing_kernel

_LEAK = 1e7  # rounding errors outside the sector may grow this much before they are projected away
_EXHAUSTED = 1e-12  # an off-diagonal entry this small ends the Krylov space
# A random start gives a state less than this share of the mean weight once in 10^5 tries.
_UNSEEN = 1e-10


class ConvergenceError(RuntimeError):
    """
    An iterative solve stopped before it met its tolerance.

    EXAMPLES::

        sage: HeisenbergRing(18).sector(spin=0).eigenvalues(1, max_iterations=3)
        Traceback (most recent call last):
        ...
        sage_heisenberg.kernels.lanczos.ConvergenceError: the solve did not converge in 3 iterations...
    """


class Operator(Protocol):
    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray) -> None: ...


class Ritz(NamedTuple):
    value: float
    coefficients: np.ndarray  # of the eigenvector, for ``Lanczos.vector``
    probed: np.ndarray = np.zeros(0)


@dataclass
class Lanczos:
    """The recurrence from ``start()``, within the image of ``project`` and orthogonal to ``locked``."""

    operator: Operator  # of norm about 1, or less
    start: Callable[[], np.ndarray]
    project: Callable[[np.ndarray], np.ndarray] | None = None
    locked: Sequence[np.ndarray] = ()
    probes: Sequence[np.ndarray] = ()  # ``lowest`` finds their products with the eigenvector, without forming that
    room: float = 0  # bytes in which to keep the basis vectors, which spares an eigenvector its second pass
    _kept: list[np.ndarray] = field(default_factory=list)

    def _steps(self) -> Iterator[tuple[np.ndarray, float, float]]:
        """Yield each basis vector with its diagonal entry and the next off-diagonal one."""
        current = self.start()
        deflate(current, self.locked)
        current /= np.sqrt(dot(current, current))
        previous, scratch, leak = np.zeros_like(current), np.empty_like(current), 1.0
        for step in count(1):
            if len(self._kept) < step <= self.room / current.nbytes:
                self._kept.append(current.copy())
            self.operator.add_product(current, previous, scratch)
            alpha = dot(current, previous)
            beta = np.sqrt(subtract(alpha, current, previous))
            if self.locked:
                deflate(previous, self.locked)
                beta = np.sqrt(dot(previous, previous))
            alpha, beta = from_first((alpha, beta), "a step of Lanczos")
            yield current, alpha, beta
            _scale(current, -beta, previous, 1 / beta)
            current, previous = previous, current
            if self.project is not None and (leak := leak * 2 / beta) > _LEAK:
                current, previous, leak = self.project(current), self.project(previous), 1.0

    def keeps(self, number: int) -> bool:
        return number <= len(self._kept)

    def basis_vectors(self, number: int) -> Iterator[np.ndarray]:
        """Yield so many again. Each lasts only until the next comes."""
        return islice(self._kept if self.keeps(number) else (step[0] for step in self._steps()), number)

    def lowest(self, tolerance: float, max_iterations: int, ceiling: float = np.inf) -> Ritz | None:
        """Return the lowest eigenvalue, or ``None`` as soon as it is seen to lie above ``ceiling``."""
        alphas, betas, probed, bound, next_check = [], [], [], _WeightBound(ceiling), 1
        for vector, alpha, beta in track(islice(self._steps(), max_iterations), "Lanczos steps"):
            alphas.append(alpha)
            betas.append(beta)
            probed.append([dot(probe, vector) for probe in self.probes])
            if beta > _EXHAUSTED and bound.after(alpha, beta) * len(vector) < _UNSEEN:
                return None
            if len(alphas) in (next_check, max_iterations) or beta < 1e-6:
                ritz, top = _lowest_ritz(alphas, betas)
                residual, target = abs(beta * ritz.coefficients[-1]), max(tolerance * max(abs(ritz.value), top), 1e-14)
                if residual <= target:
                    return ritz._replace(probed=ritz.coefficients @ np.array(probed)) if ritz.value <= ceiling else None
                # Far from the target, short vectors would spend most of their time on this check.
                next_check = len(alphas) + (5 if residual > 100 * target and len(alphas) > 15 else 1)
        raise ConvergenceError(
            f"the solve did not converge in {max_iterations} iterations: the residual is {residual:.1e}; "
            "raise max_iterations or tolerance"
        )

    def poles(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the poles of the start's continued fraction, and their weights, which add up to 1."""
        alphas, betas = [], []
        for _, alpha, beta in track(islice(self._steps(), steps), "Lanczos steps", steps):
            alphas.append(alpha)
            betas.append(beta)
            if beta < _EXHAUSTED:
                break
        values, vectors = eigh(np.diag(alphas) + np.diag(betas[:-1], -1))
        return values, vectors[0] ** 2

    def vector(self, coefficients: np.ndarray) -> np.ndarray:
        total = None
        for coefficient, basis_vector in zip(track(coefficients, "eigenvector"), self.basis_vectors(len(coefficients))):
            total = np.zeros_like(basis_vector) if total is None else total
            subtract(-coefficient, basis_vector, total)
        assert total is not None
        total = total if self.project is None else self.project(total)
        total /= np.sqrt(dot(total, total))
        return total

    def rough_vector(self, coefficients: np.ndarray, error: float) -> np.ndarray:
        """Return the eigenvector to within about ``error``, for which its first coefficients are enough."""
        tails = np.cumsum(coefficients[::-1] ** 2)[::-1]
        return self.vector(coefficients[: np.count_nonzero(tails > error**2)])


def deflate(vector: np.ndarray, locked: Sequence[np.ndarray]) -> np.ndarray:
    """Remove, in place, the parts along some orthonormal vectors."""
    for known in locked:
        if np.iscomplexobj(vector):
            vector -= np.einsum("k,k", known.conj(), vector) * known
        else:
            subtract(dot(known, vector), known, vector)
    return vector


class _WeightBound:
    """Bounds the start's weight on the eigenvalues below ``ceiling``, by Christoffel's function.

    With p_k the orthonormal polynomials of the recurrence, that weight is at most 1 / Σ p_k(ceiling)², as long
    as all their zeros lie above the ceiling.
    """

    def __init__(self, ceiling: float) -> None:
        self._ceiling, self._holds = ceiling, bool(np.isfinite(ceiling))
        self._previous, self._current, self._total = 0.0, 1.0, 1.0

    def after(self, alpha: float, beta: float) -> float:
        if self._holds:
            following = ((alpha - self._ceiling) * self._current - self._previous) / beta
            self._previous, self._current = beta * self._current, following
            self._holds, self._total = following > 0, self._total + following**2
        return 1 / self._total if self._holds else 1.0


def lies_above(alphas: list[float], betas: list[float], ceiling: float, length: int) -> bool:
    """Return whether a recurrence from a random start of this length rules out any eigenvalue up to the ceiling."""
    bound = _WeightBound(ceiling)
    return any(bound.after(alpha, beta) * length < _UNSEEN for alpha, beta in zip(alphas, betas))


def weighty_ritz_values(alphas: list[float], betas: list[float], most: int, length: int) -> tuple[np.ndarray, float]:
    """Return up to so many lowest Ritz values, without the copies that rounding makes; and the first one's residual."""
    last = min(3 * most - 3, len(alphas) - 1)
    values, vectors = eigh_tridiagonal(np.array(alphas), np.array(betas[:-1]), select="i", select_range=(0, last))
    weighty = np.append(values[0], values[1:][vectors[0, 1:] ** 2 * length > 1e-4])
    return weighty[np.diff(weighty, prepend=-np.inf) > 1e-5][:most], abs(betas[-1] * vectors[-1, 0])


def _lowest_ritz(alphas: list[float], betas: list[float]) -> tuple[Ritz, float]:
    """Return the lowest Ritz pair, and the size of the highest Ritz value."""
    if len(alphas) == 1:
        return Ritz(float(alphas[0]), np.ones(1)), abs(alphas[0])
    diagonal, beside, last = np.array(alphas), np.array(betas[:-1]), len(alphas) - 1
    values, vectors = eigh_tridiagonal(diagonal, beside, select="i", select_range=(0, 0))
    top = eigvalsh_tridiagonal(diagonal, beside, select="i", select_range=(last, last))[0]
    return Ritz(float(values[0]), vectors[:, 0]), abs(top)


def _in_shares(function: Callable[..., float], x: np.ndarray, y: np.ndarray, *scalars: float) -> float:
    # BLAS would do, but its threads keep spinning afterwards, on the cores that the next product needs.
    x, y = x.view(float), y.view(float)

    def share(part: int, parts: int) -> float:
        span = slice(len(x) * part // parts, len(x) * (part + 1) // parts)
        return function(x[span], y[span], *scalars)

    return sum(in_parallel(share, len(x)))


def dot(x: np.ndarray, y: np.ndarray) -> float:
    """Return the real part of the scalar product."""
    return _in_shares(_dot_kernel, x, y)


def subtract(factor: float, x: np.ndarray, y: np.ndarray) -> float:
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
