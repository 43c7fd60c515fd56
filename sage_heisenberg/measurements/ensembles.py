"""Boltzmann averages over a list of levels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..runtime.arguments import brief


class Ensemble:
    """The levels, each split into its values of S_z if spins are given."""

    def __init__(self, energies: Sequence[float], degeneracies: Sequence[int], spins: Sequence[float] | None) -> None:
        self._has_spin = spins is not None
        spin = np.zeros(len(energies)) if spins is None else np.array(spins)
        members = (2 * spin + 1).astype(int)
        self._energies = np.repeat(energies, members)
        self._counts = np.repeat(np.array(degeneracies, float) / members, members)
        self._sz = np.arange(members.sum()) - np.repeat(np.cumsum(members) - members + spin, members)

    def evaluate(self, quantity: str, temperature: Any, field: Any) -> Any:
        temperatures, strengths = np.broadcast_arrays(_floats(temperature, "temperature"), _floats(field, "field"))
        if not (temperatures >= 0).all():
            raise ValueError(f"the temperature must be a number that is not negative, not {brief(temperature)}")
        if not np.isfinite(strengths).all():
            raise ValueError(f"the field must be finite, not {brief(field)}")
        if not self._has_spin and (strengths.any() or quantity in ("magnetisation", "susceptibility")):
            raise ValueError("a field, the magnetisation and the susceptibility need two letters (K = 2)")
        values = [self._quantities(T, h)[quantity] for T, h in zip(temperatures.flat, strengths.flat)]
        return np.reshape(values, temperatures.shape) if temperatures.ndim else float(values[0])

    def _quantities(self, temperature: float, field: float) -> dict[str, float]:
        energies = self._energies - field * self._sz
        gaps = energies - energies.min()
        gaps[gaps <= 1e-11 * abs(energies).max()] = 0  # rounding must not pick one of several ground states
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            # Measured from the ground state and capped where exp() is 0, nothing overflows.
            exponents = np.minimum(np.divide(gaps, temperature, out=np.zeros_like(gaps), where=gaps > 0), 800)
            weights = self._counts * np.exp(-exponents)
            chances = weights / weights.sum()
            mean, magnetisation = chances @ exponents, chances @ self._sz
            spread = chances @ (self._sz - magnetisation) ** 2
            return {
                "energy": energies.min() + chances @ gaps,
                "specific_heat": chances @ (exponents - mean) ** 2,
                "entropy": np.log(weights.sum()) + mean,
                "magnetisation": magnetisation,
                "susceptibility": np.divide(spread, temperature) if spread > 1e-28 else 0.0,
            }


def _floats(value: Any, name: str) -> np.ndarray:
    try:
        return np.array(value, float)
    except (TypeError, ValueError):
        raise TypeError(f"the {name} must be a real number or an array of them, not {brief(value)}") from None
