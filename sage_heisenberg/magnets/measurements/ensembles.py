"""Boltzmann averages over a list of levels, with the errors of those that were sampled."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arguments import brief
from ..hamiltonians.sites import Sites
from ..solvers.sampling import Trace

QUANTITIES = ("energy", "specific_heat", "entropy", "magnetisation", "susceptibility")
_LARGEST_EXPONENT = 800  # exp() of its negative is 0; capped here, nothing overflows
_COPY = 1e-7  # beside the width of a sample's poles, two that are this close stand for one level
_FAINT = 1e-3  # in states: a lighter pole may be a copy that is still on its way to a level


class Zeeman(NamedTuple):
    """Averages within one multiplet in a field, as arrays [field, spin]."""

    weight: np.ndarray  # of all members, beside that of the lowest
    mean: np.ndarray  # of S_z along the field
    depth: np.ndarray  # of the mean below S
    variance: np.ndarray

    @staticmethod
    def of(spins: np.ndarray, splittings: Any) -> "Zeeman":
        """The ``splittings`` are those between neighbouring members, divided by the temperature."""
        depths = np.arange(2 * spins.max() + 1)
        members, sz = depths <= 2 * spins[:, None], spins[:, None] - depths
        exponents = -np.multiply.outer(splittings, depths)[..., None, :]
        weights = np.exp(exponents) * members
        total = weights.sum(axis=-1)
        mean = (np.expm1(exponents) * members * sz).sum(axis=-1) / total  # keeps its digits in a weak field
        depth = (weights * depths).sum(axis=-1) / total
        return Zeeman(total, mean, depth, (weights * (depths - depth[..., None]) ** 2).sum(axis=-1) / total)


class _Sampled:
    """The poles of one sector's samples, which are the ``rows`` of an ensemble's levels.

    In n dimensions, a random unit vector estimates the trace of F with the variance n/(1 + βn/2) · Tr (F − mean)²,
    where β is 1 for real vectors and 2 for complex ones. The samples estimate that trace too. This is far steadier
    than their scatter when they are few and a single level matters, as at low temperature.
    """

    def __init__(self, trace: Trace, first_row: int) -> None:
        self._runs = len(trace.samples)
        self._weights = np.concatenate([weights for _, weights in trace.samples]) / self._runs
        self._are_levels = np.concatenate([_are_levels(*sample) for sample in trace.samples])
        self.rows = slice(first_row, first_row + len(self._weights))
        size = self._weights.sum()
        self._factor = size / (1 + size / (2 if trace.is_real else 1)) / self._runs

    def variance(self, shares: np.ndarray) -> float:
        """Return that of the sum of these shares, one for each pole and in proportion to its weight."""
        squares = (shares / self._weights - shares.sum() / self._weights.sum()) ** 2
        # Samples that all but miss a level would miss its variance too; yet each pole proves at least one state.
        return self._factor * max(self._weights @ squares, squares[self._are_levels].sum() / self._runs)


def _are_levels(poles: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Mark one pole for each level that a sample has seen."""
    seen = np.flatnonzero(weights > _FAINT)
    marks = np.zeros(len(poles), bool)
    marks[seen] = np.diff(poles[seen], prepend=-np.inf) > _COPY * np.ptp(poles)
    return marks


class Ensemble:
    """Levels with their numbers of states. Those of a sample are already divided by the samples in its sector."""

    def __init__(
        self,
        energies: Sequence[float] | np.ndarray,
        degeneracies: Sequence[float] | np.ndarray,
        spins: Sequence[float] | np.ndarray | None,
        samples: Sequence[_Sampled] = (),
        heights: Sequence[float] | np.ndarray | float = 0,
    ) -> None:
        """Levels that have an S_z and no multiplet have it among the ``heights``, and the spin 0."""
        self._heights = np.array(heights, float)
        self._has_spin, self._samples, self._energies = spins is not None, samples, np.array(energies, float)
        self._spins = np.zeros(len(energies)) if spins is None else np.array(spins)
        self._distinct_spins, self._kinds = np.unique(self._spins, return_inverse=True)
        self._counts = np.array(degeneracies, float) / (2 * self._spins + 1)

    @staticmethod
    def of_traces(sectors: Iterable[tuple[Trace, float, float, float]], has_spin: bool) -> "Ensemble":
        """Each sector has its trace, the number of states that each of its levels stands for, its spin and height."""
        columns, sampled, rows = [], [], 0
        for trace, states, *labels in sectors:
            columns.append(np.broadcast_arrays(trace.exact, states, *labels))
            rows += len(trace.exact)
            if trace.samples:
                poles, weights = np.hstack(trace.samples)
                columns.append(np.broadcast_arrays(poles, states * weights / len(trace.samples), *labels))
                sampled.append(_Sampled(trace, rows))
                rows += len(poles)
        energies, degeneracies, spins, heights = map(np.concatenate, zip(*columns))
        return Ensemble(energies, degeneracies, spins if has_spin else None, sampled, heights)

    def evaluate(self, quantity: str, temperature: Any, field: Any, error: bool = False) -> Any:
        """Return one of the ``QUANTITIES`` or the ``"fluctuation"`` of S_z, or else its standard error."""
        temperatures, strengths = read_conditions(temperature, field)
        if not self._has_spin and (strengths.any() or quantity not in QUANTITIES[:3]):
            raise ValueError(
                "a field, the magnetisation and the susceptibility need two letters (K = 2) and a conserved S_z; "
                "for other anisotropic models, use anisotropic(field=...) or in_lab_units()"
            )
        with np.errstate(divide="ignore", over="ignore", under="ignore", invalid="ignore"):
            values = [self._at(quantity, T, h, error) for T, h in zip(temperatures.flat, strengths.flat)]
        return np.reshape(values, temperatures.shape) if temperatures.ndim else float(values[0])

    def _at(self, quantity: str, temperature: float, field: float, error: bool) -> float:
        if error and not self._samples:
            return 0.0
        energies = self._energies - abs(field) * self._spins - field * self._heights
        gaps = energies - energies.min()
        gaps[gaps <= 1e-11 * abs(energies).max()] = 0  # rounding must not pick one of several ground states
        exponents = np.minimum(np.divide(gaps, temperature, out=np.zeros_like(gaps), where=gaps > 0), _LARGEST_EXPONENT)
        splitting = min(np.divide(abs(field), temperature), _LARGEST_EXPONENT) if field else 0.0
        inner = Zeeman(*(column[self._kinds] for column in Zeeman.of(self._distinct_spins, splitting)))
        weights = self._counts * inner.weight * np.exp(-exponents)
        # Each quantity is the mean or the variance of one observable, given here with its variance in each multiplet.
        if quantity == "energy":
            values, variances = gaps + abs(field) * inner.depth, inner.variance
        elif quantity in ("specific_heat", "entropy"):
            values, variances = exponents + splitting * inner.depth, splitting**2 * inner.variance
        else:
            values, variances = np.sign(field) * inner.mean + self._heights, inner.variance
        chances = weights / weights.sum()
        mean = (chances * values).sum()
        squares = (values - mean) ** 2 + variances
        result = variance = (chances * squares).sum()
        # With each result goes its derivative by the logarithm of each level's weight, beside that level's chance.
        if quantity == "entropy":
            result, slopes = np.log(weights.sum()) + mean, 1 + values - mean
        elif quantity in ("energy", "magnetisation"):
            result, slopes = mean + (energies.min() if quantity == "energy" else 0), values - mean
        else:
            slopes = squares - variance
        if error:
            result = np.sqrt(
                sum(sector.variance(chances[sector.rows] * slopes[sector.rows]) for sector in self._samples)
            )
        if quantity == "susceptibility":
            is_rounding = result <= (1e-14 if error and not temperature else 1e-28)
            return 0.0 if is_rounding else float(np.divide(result, temperature))
        return float(result)


def read_conditions(temperature: Any, field: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return temperatures and fields as arrays of one shape."""
    temperatures, strengths = np.broadcast_arrays(_floats(temperature, "temperature"), _floats(field, "field"))
    if not (temperatures >= 0).all():
        raise ValueError(f"the temperature must be a number that is not negative, not {brief(temperature)}")
    if not np.isfinite(strengths).all():
        raise ValueError(f"the field must be finite, not {brief(field)}")
    return abs(temperatures), strengths


def _floats(value: Any, name: str) -> np.ndarray:
    try:
        return np.array(value, float)
    except (TypeError, ValueError):
        raise TypeError(f"the {name} must be a real number or an array of them, not {brief(value)}") from None


def quantities_of(sites: Sites, field: Any) -> list[str]:
    """Return the quantities that exist and do not vanish."""
    magnetic = ["susceptibility", *["magnetisation"] * bool(field)]
    return [*QUANTITIES[:3], *(magnetic if sites.has_sz else [])]
