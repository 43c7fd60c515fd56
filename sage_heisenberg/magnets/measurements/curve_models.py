"""What a model with parameters predicts for a measured curve, with the derivatives that a fit needs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...exact import fields
from ...runtime.limits import require_memory
from ..bases.coupled_blocks import CoupledBlock
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import spin_of
from ..readers.curves import Curve
from . import constants
from .ensembles import Zeeman

EXTRAS = ("g", "tip", "impurity")


class Levels:
    """Every multiplet's energy as a function of the couplings. Each monomial's blocks are built once."""

    def __init__(self, model: Hamiltonian) -> None:
        parts, self._powers = [model], np.zeros((1, 0), int)
        if model.parameters:
            monomials, names = model.by_monomial(), list(fields.parameters(model.field))
            parts = list(monomials.values())
            self._powers = np.array(list(monomials))[:, [names.index(name) for name in model.parameters]]
        blocks = [CoupledBlock(model, shape) for shape in model.sites.shapes()]
        entries = (len(parts) + 4) * sum(block.size**2 for block in blocks)
        require_memory(16 * entries, "a fit, which needs every eigenvector,", "use fewer sites")
        self._blocks = [np.array([b.energy_operator(part) @ np.eye(b.size) for part in parts]) for b in blocks]
        self.spins = np.concatenate([np.full(block.size, float(spin_of(block.shape, 2))) for block in blocks])

    def at(self, couplings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the energies, and their derivatives [level, coupling] by the Hellmann–Feynman theorem."""
        factors, slopes = (couplings**self._powers).prod(axis=1), np.zeros(self._powers.shape)
        for k, step in enumerate(np.eye(len(couplings), dtype=int)):
            slopes[:, k] = self._powers[:, k] * (couplings ** np.maximum(self._powers - step, 0)).prod(axis=1)
        energies, means = [], []
        for matrices in self._blocks:
            # SciPy has a BLAS of its own, whose threads would compete with those of the product below.
            values, vectors = np.linalg.eigh(np.einsum("m,mij->ij", factors, matrices))
            energies.append(values)
            means.append(np.einsum("ik,mik->km", vectors.conj(), matrices @ vectors).real)
        return np.concatenate(energies), np.concatenate(means) @ slopes


class _Signal(NamedTuple):
    values: np.ndarray
    by_energies: np.ndarray  # [point, level]
    by_g: np.ndarray


def _per_chi(curve: Curve) -> np.ndarray:
    """Return the curve's quantity for a susceptibility M/B of 1 cm³/mol."""
    factors = {"chi_T": curve.temperatures, "magnetisation": curve.fields / constants.MOLAR_CHI}
    return factors.get(curve.quantity, np.ones(len(curve.temperatures)))


def _signal(curve: Curve, kelvins: np.ndarray, spins: np.ndarray, g: float) -> _Signal:
    T = curve.temperatures[:, None]
    # A vanishing field is taken as one so weak that the response is linear to all digits.
    splittings = np.maximum(g * constants.KELVIN_PER_TESLA * abs(curve.fields) / curve.temperatures, 1e-12)
    distinct, kinds = np.unique(spins, return_inverse=True)
    inner = Zeeman(*(column[:, kinds] for column in Zeeman.of(distinct, splittings)))
    exponents = kelvins / T - splittings[:, None] * spins
    chances = inner.weight * np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    chances /= chances.sum(axis=1, keepdims=True)
    mean = (chances * inner.mean).sum(axis=1)
    deviations = inner.mean - mean[:, None]
    variance = (chances * (deviations**2 + inner.variance)).sum(axis=1)
    scale = _per_chi(curve) * constants.CURIE * g**2 / (curve.temperatures * splittings)
    return _Signal(scale * mean, -scale[:, None] * chances * deviations / T, scale * (mean + splittings * variance) / g)


class CurveModel:
    """A fraction of the clusters may be an impurity: their own spins uncoupled, or one ``impurity_spin`` each."""

    def __init__(self, model: Hamiltonian, unit: str, impurity_spin: float | None) -> None:
        self.names, self._levels, self._kelvins = model.parameters, Levels(model), constants.KELVINS[unit]
        self._free_spins = [spin / 2 for spin in model.sites.spins] if impurity_spin is None else [impurity_spin]

    def evaluate(self, curve: Curve, values: Mapping[str, float]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Return the prediction, and its derivative by each coupling and by each of the ``EXTRAS``."""
        g, tip, fraction = (values[name] for name in EXTRAS)
        energies, slopes = self._levels.at(np.array([values[name] for name in self.names]))
        own = _signal(curve, self._kelvins * energies, self._levels.spins, g)
        free = [_signal(curve, np.zeros(1), np.array([spin]), g) for spin in self._free_spins]
        impurity, impurity_by_g = sum(ion.values for ion in free), sum(ion.by_g for ion in free)
        derivatives = dict(zip(self.names, (1 - fraction) * self._kelvins * (own.by_energies @ slopes).T))
        derivatives["g"] = (1 - fraction) * own.by_g + fraction * impurity_by_g
        derivatives |= {"tip": _per_chi(curve), "impurity": impurity - own.values}
        return (1 - fraction) * own.values + fraction * impurity + tip * _per_chi(curve), derivatives
