"""The lowest eigenvalues and eigenvectors in one basis, each with a proof of its shape."""

from collections.abc import Callable
from functools import cache, partial
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, eigsh

from ...kernels.lanczos import ConvergenceError, Lanczos, Operator, Ritz, dot
from ...kernels.null_spaces import null_part
from ...runtime.limits import affordable, memory_limit
from ..bases.interface import Basis, Excess
from . import costs
from .dense import dense_lowest, linear_operator
from .solutions import HIGHER, SMALLER, Eigen, Request, eigen_in

_LIFTS = [0.0, *(0.007 * 4.1**k for k in range(6))]  # in the unit of energy; the last is above the whole spectrum
_KEPT_BYTES = 4e8  # of rough Lanczos vectors, which spare the proof of a shape its second pass
_PROVING_TOLERANCE = 1e-5  # with a larger residual, a state is still a mixture of shapes


def require_iterative(basis: Basis, count: int) -> None:
    advice = SMALLER + (" or levels" if count > 1 else "")
    basis.require_solve(count + 1 if count > 1 else 0, "a solve in the sector", advice)


def require_eigenvector(basis: Basis) -> None:
    basis.require_solve(1, "an eigenvector", "ask for the energy alone, with ground_state() or eigenvalues(1)")


def lowest(basis: Basis, request: Request) -> list[Eigen]:
    """Return the lowest levels in ascending order, with those of higher shapes that were met on the way."""
    count = min(request.wanted, basis.size)
    if not count:
        return []
    expected = count if request.ceiling == inf else min(count, 3)
    if costs.is_dense_better(basis, expected):
        require_iterative(basis, 1)
        return dense_lowest(basis, count, request.ceiling)
    require_iterative(basis, expected)
    unit = basis.model.unit
    found = _Iteration(basis, request).lowest(count if request.lift else request.wanted, request.ceiling / unit)
    levels = [(eigen_in(basis, unit * energy, vector), is_own) for energy, vector, is_own in found]
    return [level if is_own else level._replace(shape=HIGHER) for level, is_own in levels]


class _Pair(NamedTuple):
    energy: float
    vector: Callable[[], np.ndarray]
    is_own: bool = True  # or else it has a higher shape


class _Lifted(NamedTuple):
    hamiltonian: Operator
    excess: Excess
    lift: float

    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray) -> None:
        self.hamiltonian.add_product(source, target, scratch)
        self.excess.add_product(source, target, scratch, self.lift)


class _Iteration:
    """Works in the model's unit."""

    def __init__(self, basis: Basis, request: Request) -> None:
        self._basis, self._accuracy, self._may_lift = basis, request.accuracy, request.lift
        self._lifts = list(_LIFTS)
        self._lifted: list[_Pair] = []  # the lowest level that had to be

    def _lanczos(self, locked: list[np.ndarray], lift: float) -> Lanczos:
        basis, excess = self._basis, self._basis.excess

        def start() -> np.ndarray:
            has_guess = not locked and basis.has_guess
            return basis.guess() if has_guess else basis.random_vector(np.random.default_rng(len(locked)))

        operator = _Lifted(basis.hamiltonian, excess, lift) if lift and excess else basis.hamiltonian
        return Lanczos(operator, start, basis.leaks, locked)

    def _next(self, locked: list[np.ndarray], ceiling: float) -> _Pair | None:
        """Return the lowest state that is orthogonal to the locked ones, after any lifting."""
        excess = None if self._basis.has_guess and not locked else self._basis.excess
        tolerance = min(self._accuracy.tolerance, 1 if excess is None else _PROVING_TOLERANCE)
        while self._lifts:
            lift = self._lifts[0]
            lanczos = self._lanczos(locked, lift)
            lanczos.room = 0 if excess is None else min(_KEPT_BYTES, memory_limit() / 20)
            ritz = lanczos.lowest(tolerance, self._accuracy.max_iterations, ceiling)
            if ritz is None:
                return None
            is_own = excess is None or self._has_shape(lanczos, ritz, excess)
            pair = _Pair(ritz.value, cache(partial(self._vector, list(locked), lift, ritz, excess, is_own)), is_own)
            if is_own or not self._may_lift:
                return pair
            self._lifted = self._lifted or [pair]
            self._lifts.pop(0)
        raise ConvergenceError("the solve could not tell the spins apart; lower tolerance, or use algorithm='young'")

    def _has_shape(self, lanczos: Lanczos, ritz: Ritz, excess: Excess) -> bool:
        """Prove that the eigenvector has a part of the wanted shape, which is then an eigenvector too.

        The other shapes weigh at most the mean of the excess. If that is below 1/2 on a vector close to the
        eigenvector, the wanted part cannot vanish. The error is so small that a pure state always passes.
        """
        error = min(0.1, 0.5 / sqrt(excess.norm))
        return excess.mean(lanczos.rough_vector(ritz.coefficients, error, self._basis.dtype)) < 0.5

    def _vector(self, locked: list, lift: float, ritz: Ritz, excess: Excess | None, is_own: bool) -> np.ndarray:
        require_eigenvector(self._basis)
        vector = self._lanczos(locked, lift).vector(ritz.coefficients)
        if excess is None or excess.mean(vector) < 1e-13:
            return vector
        # The own shape and a higher one may have the same energy, or nearly.
        vector = null_part(excess, vector) if is_own else vector - null_part(excess, vector.copy())
        return vector / sqrt(dot(vector, vector))

    def lowest(self, count: int, ceiling: float) -> list[_Pair]:
        # A Krylov space holds one copy of a degenerate level. So keep asking for the lowest state
        # orthogonal to all that are known, each time from a new start, until it is too high to matter.
        found = self._arpack(count) if count > 1 and ceiling == inf else []
        proven = 0
        while proven < count and sum(known.is_own for known in found[:proven]) < self._basis.size:
            if len(found) >= count:
                ceiling = found[count - 1].energy - 10 * self._accuracy.tolerance
            if (pair := self._next([known.vector() for known in found], ceiling)) is None:
                break
            proven = 1 + sum(known.energy <= pair.energy + 10 * self._accuracy.tolerance for known in found)
            found = sorted([*found, pair], key=lambda known: known.energy)
        return sorted(found[:count] + self._lifted, key=lambda known: known.energy)

    def _arpack(self, count: int) -> list[_Pair]:
        """Return a head start, unless ARPACK lacks room or would need a projection at every step."""
        basis, width = self._basis, max(2 * count + 1, 20)
        if basis.size < basis.length or basis.dtype is not float or count >= basis.size:
            return []
        if not affordable(basis.bytes_to_solve(2 * width + 3 * count + 5)):
            return []
        start, (tolerance, steps) = np.random.default_rng(0).standard_normal(basis.size), self._accuracy
        try:
            operator = linear_operator(basis, False)
            values, vectors = eigsh(operator, count, which="SA", v0=start, tol=tolerance / 10, maxiter=steps)
        except ArpackError:
            return []  # Lanczos then finds them all, or raises
        order = np.argsort(values)
        return [_Pair(float(values[k]), partial(np.asarray, vectors[:, k].copy())) for k in order]
