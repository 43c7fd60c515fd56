"""Least squares from several starts, and what the data leave open."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtrc

from ...kernels.lanczos import ConvergenceError
from ...runtime.progress import track
from ..readers.curves import Curve
from .curve_models import CurveModel, Points
from .powders import ACCURACY

_TYPICAL = {"tip": 1e-3, "impurity": 0.1, "theta": 10}
_INSIDE = 0.01  # beside a parameter's typical size: how far a start is moved off a bound, or off a coupling of 0
_AS_GOOD = 4  # a rise of chi squared within two standard errors
_UNLIKELY = 1e-3  # the chance of a chi squared that shows the data's own errors to be too small
_RESOLUTION = 1e-8  # beside the data, smaller changes of the curve are numerical noise
_LEAST_SCATTER = 1e-5  # beside the data, when curves are weighed by it
_SPARE_POINTS = 3  # a curve with fewer does not show its own scatter
_HOPEFUL, _COARSE = 10, 0.01  # new weights may change a misfit by this factor, and a finer rule the curve by this share
_ROUNDS, _SETTLED = 10, 0.1  # the most descents after the first; weights that change by less than this share stay


class Outcome(NamedTuple):
    values: dict[str, float]
    errors: dict[str, float]
    alternatives: list[dict[str, float]]
    undetermined: list[str]
    residuals: np.ndarray


class _Run(NamedTuple):
    x: np.ndarray
    residuals: np.ndarray  # this and the Jacobian are weighed, and relative to the size of the data
    jacobian: np.ndarray
    has_converged: bool

    @property
    def misfit(self) -> float:
        return float(self.residuals @ self.residuals)


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


class Problem:
    """The free parameters are those of ``start``, in which the couplings come first."""

    def __init__(self, model: CurveModel, curves: Sequence[Curve], start: dict[str, float]) -> None:
        self._model, self._curves, self._points, self._names = model, curves, Points.of(curves), list(start)
        self._start, self._data = np.array(list(start.values())), np.concatenate([curve.values for curve in curves])
        self._rows = np.split(np.arange(len(self._data)), np.cumsum([len(curve) for curve in curves])[:-1])
        self._spare, self._has_errors = len(self._data) - len(start), any(c.errors is not None for c in curves)
        couplings, isotropic = model.hamiltonian.parameters, model.hamiltonian.isotropic_part.parameters
        self._is_coupling = np.array([name in couplings for name in start])
        self._is_anisotropy = self._is_coupling & [name not in isotropic for name in start]
        limits: dict[str, tuple] = dict.fromkeys(model.g.names, (0, np.inf)) | {"impurity": (0, 1)}
        limits["theta"] = (-np.inf, self._points.temperatures.min())
        unbounded = (-np.inf, np.inf)
        self._bounds = np.array([unbounded if name in couplings else limits.get(name, unbounded) for name in start]).T
        self._heights = [_rms(curve.values) or 1.0 for curve in curves]
        known = [_rms(c.errors) / height for c, height in zip(curves, self._heights) if c.errors is not None]
        self._predict = lru_cache(maxsize=1)(lambda x: model.evaluate(self._points, self._named(x)))
        self._weigh([float(np.mean(known or 1))] * len(curves))

    def _weigh(self, scatters: Sequence[float]) -> None:
        """A curve without errors gets one for all its points: its scatter, which is given beside its height."""
        sigmas = [
            np.full(len(curve), scatter * height) if curve.errors is None else curve.errors
            for curve, scatter, height in zip(self._curves, scatters, self._heights)
        ]
        self.sigmas, self._assumed_scatters = np.concatenate(sigmas), scatters
        self._size = float(np.linalg.norm(self._data / self.sigmas)) or 1.0
        self._weights = 1 / (self.sigmas * self._size)

    def _scatters(self, run: _Run) -> list[float]:
        """Estimate each curve's. The parameters absorb some of its points, by their leverage."""
        directions, slopes, _ = np.linalg.svd(run.jacobian * self._typical(run.x), full_matrices=False)
        leverage = (directions[:, slopes > _RESOLUTION] ** 2).sum(axis=1)
        residuals = run.residuals / self._weights
        squares = np.array([((residuals[rows] / height) ** 2).sum() for rows, height in zip(self._rows, self._heights)])
        spares = np.array([(1 - leverage[rows]).sum() for rows in self._rows])
        variances = np.where(spares < _SPARE_POINTS, squares.sum() / self._spare, squares / spares.clip(1))
        return np.sqrt(variances).clip(_LEAST_SCATTER).tolist()

    def _named(self, x: Any) -> dict[str, float]:
        return dict(zip(self._names, map(float, x)))

    def _residuals(self, x: np.ndarray) -> np.ndarray:
        return (self._predict(tuple(x))[0] - self._data) * self._weights

    def _jacobian(self, x: np.ndarray) -> np.ndarray:
        slopes = self._predict(tuple(x))[1]
        return np.array([slopes[name] * self._weights for name in self._names]).T

    def _misfit(self, x: np.ndarray) -> float:
        return float((self._residuals(x) ** 2).sum())

    def _typical(self, x: np.ndarray) -> np.ndarray:
        """Exchange and anisotropy each have the size of their largest, or else of a kelvin."""
        sizes = np.array([_TYPICAL.get(name, 1.0) for name in self._names])
        for kind in (self._is_coupling & ~self._is_anisotropy, self._is_anisotropy):
            sizes[kind] = abs(x[kind]).max(initial=0) or 1 / self._model.kelvins
        return sizes

    def _descend(self, start: np.ndarray, evaluations: int) -> _Run:
        # SciPy's first step is as long as its start, so here each parameter starts at 1, in its typical size.
        typical = self._typical(start)
        origin = start - typical
        run = least_squares(
            lambda u: self._residuals(origin + u * typical),
            np.ones(len(start)).clip(*((self._bounds - origin) / typical)),
            lambda u: self._jacobian(origin + u * typical) * typical,
            bounds=tuple((self._bounds - origin) / typical),
            gtol=1e-14,
            max_nfev=evaluations,
        )
        return _Run((origin + run.x * typical).clip(*self._bounds), run.fun, run.jac / typical, run.success)

    def _starts(self, count: int) -> list[np.ndarray]:
        """None lies on a bound, where steps shrink to nothing, or on a coupling of 0, where the slope may vanish."""
        typical, generator, n = self._typical(self._start), np.random.default_rng(0), self._is_coupling.sum()
        lower, upper = self._bounds
        first = np.where(self._is_coupling & (self._start == 0), _INSIDE * typical, self._start)
        first = first.clip(lower + _INSIDE * typical, upper - _INSIDE * typical)
        starts = [first.copy() for _ in range(count if n else 1)]
        for start in starts[1:]:
            start[:n] = typical[:n] * generator.choice([-1, 1], n) * 10 ** generator.uniform(-1, 0.5, n)
        return starts

    def _variance(self, misfit: float) -> float:
        """Return that of one residual: from the data's errors if they explain the misfit, or else from the scatter."""
        if self._has_errors and not (self._spare and chdtrc(self._spare, misfit * self._size**2) < _UNLIKELY):
            return 1 / self._size**2
        return max(misfit / self._spare, _RESOLUTION**2) if self._spare else _RESOLUTION**2

    def _errors(self, run: _Run) -> tuple[np.ndarray, np.ndarray]:
        """Return the standard errors, and which parameters can move without changing the curve."""
        typical = self._typical(run.x)
        _, slopes, directions = np.linalg.svd(run.jacobian * typical, full_matrices=False)
        flat = slopes < _RESOLUTION
        errors = typical * np.sqrt(
            self._variance(run.misfit) * ((directions[~flat].T / slopes[~flat]) ** 2).sum(axis=1)
        )
        is_loose = (directions[flat] ** 2).sum(axis=0) > 1e-6
        shows_no_scatter = not (self._spare or self._has_errors)
        return np.where(is_loose | shows_no_scatter, np.inf, errors), is_loose

    def _are_close(self, first: _Run, second: _Run) -> np.ndarray:
        return abs(first.x - second.x) <= 1e-3 * self._typical(first.x)

    def _polished(self, runs: list[_Run], evaluations: int) -> list[_Run]:
        """Descend again while the best run calls for finer powder rules, or for other weights of the curves."""
        may_weigh = len(self._curves) > 1 and self._spare and any(curve.errors is None for curve in self._curves)
        for _ in range(_ROUNDS):
            runs = sorted(runs, key=lambda run: run.misfit)
            is_finer = self._model.refine(self._points, self._named(runs[0].x))
            scatters = self._scatters(runs[0]) if may_weigh else self._assumed_scatters
            if not is_finer and np.allclose(scatters, self._assumed_scatters, rtol=_SETTLED, atol=0):
                break
            ceiling, hopeful = _HOPEFUL * self._ceiling(runs) + _COARSE**2, [runs[0]]
            for run in runs:
                if run.misfit <= ceiling and not any(self._are_close(run, known).all() for known in hopeful):
                    hopeful.append(run)
            self._weigh(scatters)
            self._predict.cache_clear()
            runs = [self._descend(run.x, evaluations) for run in hopeful]
        return runs

    def _ceiling(self, runs: list[_Run]) -> float:
        least = min(run.misfit for run in runs)
        return least + _AS_GOOD * self._variance(least)

    def _mirrored(self, best: _Run, ceiling: float) -> list[np.ndarray]:
        """Return starts that random ones may miss: two couplings in each other's place, or anisotropy of other sign."""
        starts = []
        for i, j in combinations(np.flatnonzero(self._is_coupling), 2):
            swapped = best.x.copy()
            swapped[[i, j]] = swapped[[j, i]]
            if self._misfit(swapped) <= ceiling:
                starts.append(swapped)
        return starts + [np.where(self._is_anisotropy, -best.x, best.x)] * bool(self._is_anisotropy.any())

    def _differ_by_axes(self, first: _Run, second: _Run) -> bool:
        """A powder cannot tell E from −E, or any other naming of the axes."""
        is_g = np.array([name in self._model.g.names for name in self._names])
        same_g = np.allclose(np.sort(first.x[is_g]), np.sort(second.x[is_g]), rtol=1e-3)
        is_close = self._are_close(first, second)
        return bool(
            not is_close[self._is_anisotropy].all()
            and same_g
            and is_close[~self._is_anisotropy & ~is_g].all()
            and np.linalg.norm(first.residuals - second.residuals) < ACCURACY
        )

    def _is_apart(self, first: _Run, second: _Run, is_loose: np.ndarray) -> bool:
        """Two minima are distinct if a ridge lies between them, however large the errors are."""
        if (self._are_close(first, second) | is_loose).all() or self._differ_by_axes(first, second):
            return False
        level = max(first.misfit, second.misfit) * (1 + 1e-6) + _RESOLUTION**2
        return any(
            self._misfit(first.x + share * (second.x - first.x)) > level for share in (0.5, 0.2, 0.8, 0.05, 0.95)
        )

    def solve(self, starts: int, evaluations: int) -> Outcome:
        runs = [self._descend(start, evaluations) for start in track(self._starts(starts), "starts")]
        mirrored = self._mirrored(min(runs, key=lambda run: run.misfit), self._ceiling(runs))
        runs += [self._descend(start, evaluations) for start in mirrored]
        runs = self._polished(runs, evaluations)
        ceiling = self._ceiling(runs)
        good = sorted((run for run in runs if run.has_converged and run.misfit <= ceiling), key=lambda run: run.misfit)
        if not good:
            raise ConvergenceError(
                f"the fit did not converge in {evaluations} evaluations; give a better start, or raise max_evaluations"
            )
        tie = good[0].misfit + 2e-3 * self._variance(good[0].misfit)
        ties = [run for run in runs if run.has_converged and (run.misfit <= tie or self._differ_by_axes(run, good[0]))]
        best = min(ties, key=lambda run: np.linalg.norm((run.x - self._start) / self._typical(self._start)))
        (errors, is_loose), distinct = self._errors(best), [best]
        for run in good:
            if all(self._is_apart(run, known, is_loose) for known in distinct):
                distinct.append(run)
        is_open = errors > np.maximum(abs(best.x), 0.1 * self._typical(best.x))
        undetermined = [name for name, flag in zip(self._names, is_open) if flag]
        alternatives, residuals = [self._named(run.x) for run in distinct[1:]], -best.residuals / self._weights
        return Outcome(self._named(best.x), self._named(errors), alternatives, undetermined, residuals)
