"""Least squares from several starts, and what the data leave open."""

from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...kernels.lanczos import ConvergenceError
from ...runtime.progress import track
from ..readers.curves import Curve
from .curve_models import CurveModel

_BOUNDS = {"g": (0, np.inf), "impurity": (0, 1)}
_TYPICAL = {"g": 1, "tip": 1e-3, "impurity": 0.1}
_AS_GOOD = 4  # a rise of chi squared within two standard errors
_RESOLUTION = 1e-8  # beside the data, smaller changes of the curve are numerical noise


class Outcome(NamedTuple):
    values: dict[str, float]
    errors: dict[str, float]
    alternatives: list[dict[str, float]]
    undetermined: list[str]
    residuals: np.ndarray


class Problem:
    """The free parameters are those of ``start``, in which the couplings come first."""

    def __init__(self, model: CurveModel, curve: Curve, start: dict[str, float], fixed: dict[str, float]) -> None:
        self._model, self._curve, self._fixed, self._names = model, curve, fixed, list(start)
        self._start, self._couplings = np.array(list(start.values())), len(model.names)
        self._sigmas = np.ones(len(curve.values)) if curve.errors is None else curve.errors
        self._size = float(np.linalg.norm(curve.values / self._sigmas)) or 1.0
        self._evaluate = lru_cache(maxsize=1)(self._residuals_and_jacobian)

    def _named(self, x: Any) -> dict[str, float]:
        return dict(zip(self._names, map(float, x)))

    def _residuals_and_jacobian(self, x: tuple) -> tuple[np.ndarray, np.ndarray]:
        """Both are relative to the size of the data."""
        predicted, derivatives = self._model.evaluate(self._curve, self._fixed | self._named(x))
        weights = 1 / (self._sigmas * self._size)
        return (predicted - self._curve.values) * weights, np.array([derivatives[n] * weights for n in self._names]).T

    def _typical(self, x: np.ndarray) -> np.ndarray:
        largest = abs(x[: self._couplings]).max(initial=0) or 1.0
        return np.array([_TYPICAL.get(name, largest) for name in self._names])

    def _descend(self, start: np.ndarray, evaluations: int) -> Any:
        return least_squares(
            lambda x: self._evaluate(tuple(x))[0],
            start,
            lambda x: self._evaluate(tuple(x))[1],
            bounds=tuple(np.array([_BOUNDS.get(name, (-np.inf, np.inf)) for name in self._names]).T),
            x_scale=self._typical(start),
            gtol=1e-14,
            max_nfev=evaluations,
        )

    def _starts(self, count: int) -> list[np.ndarray]:
        generator, n = np.random.default_rng(0), self._couplings
        starts = [self._start.copy() for _ in range(count if n else 1)]
        for start in starts[1:]:
            start[:n] = (
                self._typical(self._start)[:n] * generator.choice([-1, 1], n) * 10 ** generator.uniform(-1, 0.5, n)
            )
        return starts

    def _variance(self, cost: float) -> float:
        """Return that of one residual: from the data's errors, or else from the scatter about the fit."""
        if self._curve.errors is not None:
            return 1 / self._size**2
        spare = len(self._sigmas) - len(self._names)
        return max(2 * cost / spare, _RESOLUTION**2) if spare else _RESOLUTION**2

    def _errors(self, run: Any) -> np.ndarray:
        if self._curve.errors is None and len(self._sigmas) == len(self._names):
            return np.full(len(self._names), np.inf)  # no point is left to show the scatter
        typical = self._typical(run.x)
        _, slopes, directions = np.linalg.svd(run.jac * typical, full_matrices=False)
        flat = slopes < _RESOLUTION
        errors = typical * np.sqrt(self._variance(run.cost) * ((directions[~flat].T / slopes[~flat]) ** 2).sum(axis=1))
        return np.where((directions[flat] ** 2).sum(axis=0) > 1e-6, np.inf, errors)

    def solve(self, starts: int, evaluations: int) -> Outcome:
        runs = [self._descend(start, evaluations) for start in track(self._starts(starts), "starts")]
        lowest = min(runs, key=lambda run: run.cost)
        variance = self._variance(lowest.cost)
        ceiling = lowest.cost + _AS_GOOD * variance / 2
        # Symmetry often lets two couplings change places, which random starts may miss.
        for i, j in combinations(range(self._couplings), 2):
            swapped = lowest.x.copy()
            swapped[[i, j]] = swapped[[j, i]]
            if (self._evaluate(tuple(swapped))[0] ** 2).sum() / 2 <= ceiling:
                runs.append(self._descend(swapped, evaluations))
        good = [run for run in runs if run.success and run.cost <= ceiling]
        if not good:
            raise ConvergenceError(
                f"the fit did not converge in {evaluations} evaluations; give a better start, or raise max_evaluations"
            )
        least, typical = min(run.cost for run in good), self._typical(self._start)
        ties = [run for run in good if run.cost <= least + 1e-3 * variance]
        best = min(ties, key=lambda run: np.linalg.norm((run.x - self._start) / typical))
        errors, typical = self._errors(best), self._typical(best.x)
        distinct = [best.x]
        for run in good:
            if all((abs(run.x - known) > 3 * errors + 1e-3 * typical).any() for known in distinct):
                distinct.append(run.x)
        is_open = errors > np.maximum(abs(best.x), 0.1 * typical)
        undetermined = [name for name, flag in zip(self._names, is_open) if flag]
        alternatives, residuals = list(map(self._named, distinct[1:])), -best.fun * self._sigmas * self._size
        return Outcome(self._named(best.x), self._named(errors), alternatives, undetermined, residuals)
