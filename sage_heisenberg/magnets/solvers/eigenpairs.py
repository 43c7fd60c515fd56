"""The lowest eigenvalues and eigenvectors in one basis, each with a proof of its shape."""

from functools import cache, partial
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, eigsh

from ...kernels.lanczos import ConvergenceError, Lanczos, Operator, Ritz, dot
from ...runtime.limits import affordable, memory_limit
from ..bases.coupled_basis import CoupledBasis
from ..bases.interface import Basis, Excess
from . import costs
from .dense import dense_lowest, linear_operator
from .purity import purified
from .solutions import Accuracy, Eigenpair, Solved

_LIFTS = [0.0, *(0.007 * 4.1**k for k in range(6))]  # in the unit of energy; the last is above the whole spectrum
_KEPT_BYTES = 4e8  # of rough Lanczos vectors, which spare the proof of a shape its second pass
_PROVING_TOLERANCE = 1e-5  # with a larger residual, a state is still a mixture of shapes
_STANDARD = Accuracy()


def require_iterative(basis: Basis, count: int) -> None:
    advice = f"ask for a higher spin{', fewer levels' if count > 1 else ''} or fewer sites"
    basis.require_solve(count + 1 if count > 1 else 0, "a solve in the sector", advice)


def require_eigenvector(basis: Basis) -> None:
    basis.require_solve(1, "an eigenvector", "ask for the energy alone, with ground_state() or eigenvalues(1)")


def lowest(basis: Basis, count: int, accuracy: Accuracy = _STANDARD, ceiling: float = inf, lift: bool = True) -> Solved:
    """Return the lowest ``count`` levels, but none above ``ceiling``; unless ``lift``, none above another shape's."""
    count = min(count, basis.size)
    if not count:
        return Solved([], -inf)
    expected = count if ceiling == inf else min(count, 3)
    if costs.is_dense_cheaper(basis, expected):
        basis.require_solve(0, "a solve in the sector", "ask for a higher spin or fewer sites")
        return dense_lowest(basis, count, ceiling)
    require_iterative(basis, expected)
    unit, solve = basis.model.unit, _Iteration(basis, accuracy, lift)
    pairs = solve.lowest(count, ceiling / unit)
    return Solved([Eigenpair(unit * energy, vector) for energy, vector in pairs], unit * solve.floor)


class _Lifted(NamedTuple):
    hamiltonian: Operator
    excess: Excess
    lift: float

    def add_product(self, source: np.ndarray, target: np.ndarray, scratch: np.ndarray) -> None:
        self.hamiltonian.add_product(source, target, scratch)
        self.excess.add_product(source, target, scratch, self.lift)


class _Iteration:
    """Works in the model's unit."""

    def __init__(self, basis: Basis, accuracy: Accuracy, lift: bool) -> None:
        self._basis, self._accuracy, self.floor = basis, accuracy, -inf
        self._lifts, self._may_lift = list(_LIFTS), lift

    def _lanczos(self, locked: list[np.ndarray], lift: float) -> Lanczos:
        basis, excess = self._basis, self._basis.excess

        def start() -> np.ndarray:
            if not locked and basis.has_guess:
                return basis.guess()
            floats = basis.length * np.dtype(basis.dtype).itemsize // 8
            return basis.confined(np.random.default_rng(len(locked)).standard_normal(floats).view(basis.dtype))

        operator = _Lifted(basis.hamiltonian, excess, lift) if lift and excess else basis.hamiltonian
        return Lanczos(operator, start, basis.leaks, locked)

    def _next(self, locked: list[np.ndarray], ceiling: float) -> Eigenpair | None:
        """Return the lowest state of the wanted shape that is orthogonal to the locked ones."""
        excess = None if self._basis.has_guess and not locked else self._basis.excess
        tolerance = min(self._accuracy.tolerance, 1 if excess is None else _PROVING_TOLERANCE)
        while self._lifts:
            lift = self._lifts[0]
            lanczos = self._lanczos(locked, lift)
            lanczos.room = 0 if excess is None else min(_KEPT_BYTES, memory_limit() / 20)
            ritz = lanczos.lowest(tolerance, self._accuracy.max_iterations, ceiling)
            if not locked and not lift:
                self.floor = ceiling if ritz is None else ritz.value
            if ritz is None:
                return None
            if excess is None or self._has_shape(lanczos, ritz, excess):
                return Eigenpair(ritz.value, cache(partial(self._vector, list(locked), lift, ritz, excess)))
            if not self._may_lift:
                return None
            self._lifts.pop(0)
        raise ConvergenceError("the solve could not tell the spins apart; lower tolerance, or use algorithm='young'")

    def _has_shape(self, lanczos: Lanczos, ritz: Ritz, excess: Excess) -> bool:
        """Prove that the eigenvector has a part of the wanted shape, which is then an eigenvector too.

        The other shapes weigh at most the mean of the excess. If that is below 1/2 on a vector close to the
        eigenvector, the wanted part cannot vanish. The error is so small that a pure state always passes.
        """
        error = min(0.1, 0.5 / sqrt(excess.norm))
        return excess.mean(lanczos.rough_vector(ritz.coefficients, error, self._basis.dtype)) < 0.5

    def _vector(self, locked: list[np.ndarray], lift: float, ritz: Ritz, excess: Excess | None) -> np.ndarray:
        require_eigenvector(self._basis)
        vector = self._lanczos(locked, lift).vector(ritz.coefficients)
        if excess is None or excess.mean(vector) < 1e-13:
            return vector
        purified(excess, vector)  # a higher shape has the same energy, or nearly
        return vector / sqrt(dot(vector, vector))

    def lowest(self, count: int, ceiling: float) -> list[Eigenpair]:
        # A Krylov space holds one copy of a degenerate level. So keep asking for the lowest state
        # orthogonal to all that are known, each time from a new start, until it is too high to matter.
        found = self._arpack(count) if count > 1 and ceiling == inf else []
        proven = 0
        while proven < count:
            if len(found) >= count:
                ceiling = found[count - 1].energy - 10 * self._accuracy.tolerance
            if (pair := self._next([known.vector() for known in found], ceiling)) is None:
                break
            proven = 1 + sum(known.energy <= pair.energy + 10 * self._accuracy.tolerance for known in found)
            found = sorted([*found, pair], key=lambda known: known.energy)
        return found[:count]

    def _arpack(self, count: int) -> list[Eigenpair]:
        """Return a head start, unless ARPACK lacks room or would need a projection at every step."""
        basis, width = self._basis, max(2 * count + 1, 20)
        if not isinstance(basis, CoupledBasis) or basis.cut is not None or basis.dtype is not float:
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
        return [Eigenpair(float(values[k]), partial(np.asarray, vectors[:, k].copy())) for k in order]
