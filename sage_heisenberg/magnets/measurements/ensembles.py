"""Boltzmann averages over a list of levels, with the errors of those that were sampled."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arguments import brief

QUANTITIES = ("energy", "specific_heat", "entropy", "magnetisation", "susceptibility")
_LARGEST_EXPONENT = 800  # exp() of its negative is 0; capped here, nothing overflows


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


class Samples(NamedTuple):
    """The sample that each level comes from, or 0 if it is exact; and the sector of each sample from 1 on."""

    of_levels: np.ndarray
    sectors: np.ndarray


class Ensemble:
    """Levels with their numbers of states. Those of a sample are already divided by the samples in its sector."""

    def __init__(
        self,
        energies: Sequence[float] | np.ndarray,
        degeneracies: Sequence[float] | np.ndarray,
        spins: Sequence[float] | np.ndarray | None,
        samples: Samples | None = None,
    ) -> None:
        self._has_spin, self._samples, self._energies = spins is not None, samples, np.array(energies, float)
        self._spins = np.zeros(len(energies)) if spins is None else np.array(spins)
        self._distinct_spins, self._kinds = np.unique(self._spins, return_inverse=True)
        self._counts = np.array(degeneracies, float) / (2 * self._spins + 1)

    def evaluate(self, quantity: str, temperature: Any, field: Any, error: bool = False) -> Any:
        """Return one of the ``QUANTITIES`` or the ``"fluctuation"`` of S_z, or else its standard error."""
        temperatures, strengths = read_conditions(temperature, field)
        if not self._has_spin and (strengths.any() or quantity not in QUANTITIES[:3]):
            raise ValueError("a field, the magnetisation and the susceptibility need two letters (K = 2)")
        with np.errstate(divide="ignore", over="ignore", under="ignore", invalid="ignore"):
            values = [self._at(quantity, T, h, error) for T, h in zip(temperatures.flat, strengths.flat)]
        return np.reshape(values, temperatures.shape) if temperatures.ndim else float(values[0])

    def _at(self, quantity: str, temperature: float, field: float, error: bool) -> float:
        if error and self._samples is None:
            return 0.0
        energies = self._energies - abs(field) * self._spins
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
            values, variances = np.sign(field) * inner.mean, inner.variance
        centre = (weights * values).sum() / weights.sum()
        moments = weights * np.array([np.ones_like(values), values - centre, (values - centre) ** 2 + variances])

        def from_sums(total: Any, first: Any, second: Any) -> Any:
            mean, variance = centre + first / total, second / total - (first / total) ** 2
            if quantity == "susceptibility":
                return np.where(variance > 1e-28, np.divide(variance, temperature), 0.0)
            means = {"energy": energies.min() + mean, "entropy": np.log(total) + mean, "magnetisation": mean}
            return means.get(quantity, variance)

        if error and self._samples is not None:
            return _jackknife(from_sums(*_without_each_sample(moments, self._samples)), self._samples.sectors)
        return float(from_sums(*moments.sum(axis=1)))


def _without_each_sample(moments: np.ndarray, samples: Samples) -> np.ndarray:
    """Return the sums of the moments when each sample in turn is replaced by the mean of its sector's others."""
    sectors, sizes = samples.sectors, np.bincount(samples.sectors)[samples.sectors]
    sums = []
    for row in moments:
        own = np.bincount(samples.of_levels, row)[1:]
        others = np.bincount(sectors, own)[sectors] - own
        sums.append(row.sum() - own + others / (sizes - 1))
    return np.array(sums)


def _jackknife(replicas: np.ndarray, sectors: np.ndarray) -> float:
    """The sectors are sampled independently, so their variances add up."""
    if (replicas == replicas[0]).all():  # even where the value is infinite
        return 0.0
    sizes, shifts = np.bincount(sectors)[sectors], replicas - replicas[0]
    deviations = shifts - np.bincount(sectors, shifts)[sectors] / sizes
    return float(np.sqrt(((sizes - 1) / sizes * deviations**2).sum()))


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


def quantity_names(letters: int, field: Any) -> list[str]:
    """Return the quantities that exist and do not vanish."""
    magnetic = ["susceptibility", *["magnetisation"] * bool(field)]
    return [*QUANTITIES[:3], *(magnetic if letters == 2 else [])]
