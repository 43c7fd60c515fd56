"""What a model with parameters predicts for measured curves, with the derivatives that a fit needs."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...exact import fields
from ...runtime.limits import require_memory
from ..bases.coupled_blocks import CoupledBlock
from ..bases.word_operators import sparse_matrix
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import spin_of
from ..readers.curves import Curve
from ..readers.reduction import chi_in
from . import constants
from .ensembles import Zeeman
from .field_levels import FieldLevels, spin_matrix, working_fields
from .g_factors import GFactors
from .powders import ACCURACY, powder_average, rule, sphere_of
from .sweeps import group_labels

EXTRAS = ("tip", "impurity", "theta")
_FIRST_ORDER = 2  # of the powder's rule, while the starts look for their minima
_USUAL_G = 2  # enough to tell a weak field

Slopes = dict[str, np.ndarray]


class Points(NamedTuple):
    temperatures: np.ndarray
    fields: np.ndarray
    per_chi: np.ndarray  # the measured quantity, for a susceptibility M/B of 1 cm³/mol

    @staticmethod
    def of(curves: Sequence[Curve]) -> "Points":
        columns = [(c.temperatures, c.fields, chi_in(c.quantity, c.temperatures, c.fields)) for c in curves]
        return Points(*map(np.concatenate, zip(*columns)))


class _Monomials:
    """A model as a sum of ``parts``, each times a monomial in its parameters."""

    def __init__(self, model: Hamiltonian) -> None:
        self.parts, self._names, self._powers = [model], model.parameters, np.zeros((1, 0), int)
        if model.parameters:
            monomials, names = model.by_monomial(), list(fields.parameters(model.field))
            self.parts = list(monomials.values())
            self._powers = np.array(list(monomials))[:, [names.index(name) for name in model.parameters]]

    def at(self, values: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Return the monomials, and their derivatives [part, parameter]."""
        x, slopes = np.array([values[name] for name in self._names]), np.zeros(self._powers.shape)
        for k, step in enumerate(np.eye(len(x), dtype=int)):
            slopes[:, k] = self._powers[:, k] * (x ** np.maximum(self._powers - step, 0)).prod(axis=1)
        return (x**self._powers).prod(axis=1), slopes


class _Signal(NamedTuple):
    chi: np.ndarray
    by_energies: np.ndarray  # [point, level]
    by_g: np.ndarray


def _signal(points: Points, kelvins: np.ndarray, spins: np.ndarray, g: float) -> _Signal:
    """Return the susceptibility of isotropic multiplets."""
    T = points.temperatures[:, None]
    # A vanishing field is taken as one so weak that the response is linear to all digits.
    splittings = np.maximum(g * constants.KELVIN_PER_TESLA * abs(points.fields) / points.temperatures, 1e-12)
    distinct, kinds = np.unique(spins, return_inverse=True)
    inner = Zeeman(*(column[:, kinds] for column in Zeeman.of(distinct, splittings)))
    exponents = kelvins / T - splittings[:, None] * spins
    chances = inner.weight * np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    chances /= chances.sum(axis=1, keepdims=True)
    mean = (chances * inner.mean).sum(axis=1)
    deviations = inner.mean - mean[:, None]
    variance = (chances * (deviations**2 + inner.variance)).sum(axis=1)
    scale = constants.CURIE * g**2 / (points.temperatures * splittings)
    return _Signal(scale * mean, -scale[:, None] * chances * deviations / T, scale * (mean + splittings * variance) / g)


class _Isotropic:
    """A cluster with one g. Each monomial's blocks of total spin are built once."""

    def __init__(self, model: Hamiltonian, kelvins: float, g: GFactors) -> None:
        self._names, self._monomials, self._kelvins, self._g = model.parameters, _Monomials(model), kelvins, g
        parts, blocks = self._monomials.parts, [CoupledBlock(model, shape) for shape in model.sites.shapes()]
        entries = (len(parts) + 4) * sum(block.size**2 for block in blocks)
        require_memory(16 * entries, "a fit, which needs every eigenvector,", "use fewer sites")
        self._blocks = [np.array([b.energy_operator(part) @ np.eye(b.size) for part in parts]) for b in blocks]
        self._spins = np.concatenate([np.full(block.size, float(spin_of(block.shape, 2))) for block in blocks])

    def refine(self, points: Points, values: Mapping[str, float]) -> bool:
        return False

    def chi(self, points: Points, values: Mapping[str, float]) -> tuple[np.ndarray, Slopes]:
        """The energies' derivatives come from the Hellmann–Feynman theorem."""
        (factors, slopes), energies, means = self._monomials.at(values), [], []
        for matrices in self._blocks:
            # SciPy has a BLAS of its own, whose threads would compete with those of the product below.
            levels, vectors = np.linalg.eigh(np.einsum("m,mij->ij", factors, matrices))
            energies.append(levels)
            means.append(np.einsum("ik,mik->km", vectors.conj(), matrices @ vectors).real)
        own = _signal(points, self._kelvins * np.concatenate(energies), self._spins, self._g.array(values)[0, 0])
        by_couplings = self._kelvins * own.by_energies @ (np.concatenate(means) @ slopes)
        return own.chi, dict(zip(self._names, by_couplings.T)) | dict.fromkeys(self._g.names, own.by_g)


class _Powder:
    """Any other cluster. Each field keeps its rule until ``refine``, so that the curve is smooth in the parameters."""

    def __init__(self, model: Hamiltonian, kelvins: float, g: GFactors) -> None:
        self._names, self._monomials, self._sphere = model.parameters, _Monomials(model), sphere_of(model, g)
        least_entries = model.sites.count_states() ** 2 // (model.sites.boxes + 1)  # if S_z parts them evenly
        require_memory(16 * least_entries, "a fit, which needs every eigenvector,", "use fewer sites")
        kinds = list(dict.fromkeys((axis, ion[axis]) for ion in g.ions for axis in self._sphere.axes))
        spins = [(axis, spin_matrix(model.sites, axis, g.places(factor)[:, axis])) for axis, factor in kinds]
        self._levels = FieldLevels([kelvins * sparse_matrix(part) for part in self._monomials.parts], spins)
        self._g_factors, self._moment = [factor for _, factor in kinds], _USUAL_G * model.sites.boxes / 2
        self._orders: dict[float, int] = {}

    def _set(self, values: Mapping[str, float]) -> np.ndarray:
        factors, slopes = self._monomials.at(values)
        self._levels.factors = np.array([*factors, *(values[g] if isinstance(g, str) else g for g in self._g_factors)])
        return slopes

    def _by_field(self, points: Points) -> list[tuple[float, np.ndarray, bool]]:
        """Return each field in kelvin, its points, and whether it is weak. Readings that barely differ share M/B."""
        fields, is_weak = working_fields(points.temperatures, constants.KELVIN_PER_TESLA * points.fields, self._moment)
        labels = group_labels(fields, ACCURACY)
        groups = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
        return [(float(fields[rows].mean()), rows, bool(is_weak[rows].all())) for rows in groups]

    def _moments(self, field: float, temperatures: np.ndarray, directions: np.ndarray) -> np.ndarray:
        return self._levels.thermal(False, field, directions, temperatures).mean

    def refine(self, points: Points, values: Mapping[str, float]) -> bool:
        """Make the rules fine enough for these values, and return whether any has changed."""
        self._set(values)
        has_changed = False
        for field, rows, is_weak in self._by_field(points):
            order = powder_average(
                partial(self._moments, field, points.temperatures[rows]), self._sphere, is_weak
            ).order
            if order > self._orders.get(field, _FIRST_ORDER):
                self._orders[field], has_changed = order, True
        return has_changed

    def chi(self, points: Points, values: Mapping[str, float]) -> tuple[np.ndarray, Slopes]:
        by_monomials, table = self._set(values), np.zeros((len(points.fields), 1 + len(self._levels.factors)))
        for field, rows, is_weak in self._by_field(points):
            directions, weights = rule(self._sphere, 1 if is_weak else self._orders.get(field, _FIRST_ORDER))
            moments = self._levels.moment_and_slopes(field, directions, points.temperatures[rows])
            table[rows] = constants.CURIE / field * np.einsum("d,dtk->tk", weights, moments)
        chi, by_parts, by_g = np.split(table, [1, 1 + len(by_monomials)], axis=1)
        slopes = dict(zip(self._names, (by_parts @ by_monomials).T))
        for factor, slope in zip(self._g_factors, by_g.T):
            if isinstance(factor, str):
                slopes[factor] = slopes.get(factor, 0) + slope
        return chi[:, 0], slopes


class CurveModel:
    """χ = (1 − impurity) · χ of the cluster · T/(T − θ) + impurity · χ of free spins + tip.

    The free spins are the cluster's own, each with the mean of its g, or one ``impurity_spin`` with the mean of all.
    """

    def __init__(
        self, model: Hamiltonian, unit: str, g: GFactors, fixed: Mapping[str, float], impurity_spin: float | None
    ) -> None:
        self.hamiltonian, self.kelvins, self.g, self._fixed = model, constants.KELVINS[unit], g, dict(fixed)
        self.extras = [name for name in EXTRAS if name not in model.parameters]  # a coupling may be called theta
        kind = _Isotropic if model.is_isotropic and g.common else _Powder
        self._cluster = kind(model, self.kelvins, g)
        self.refine = self._cluster.refine
        self._free_spins, self._ion_shares = [spin / 2 for spin in model.sites.spins], np.eye(model.degree)
        if impurity_spin is not None:
            self._free_spins, self._ion_shares = [impurity_spin], np.full((1, model.degree), 1 / model.degree)
        self._g_shares = {name: self._ion_shares @ g.places(name).mean(axis=1) for name in g.names}

    def evaluate(self, points: Points, free: Mapping[str, float]) -> tuple[np.ndarray, Slopes]:
        """Return the prediction, and its derivative by each coupling, each named g and each of the ``extras``."""
        values, T = self._fixed | dict(free), points.temperatures
        tip, fraction, theta = ((values if name in self.extras else self._fixed)[name] for name in EXTRAS)
        own, own_slopes = self._cluster.chi(points, values)
        ions = list(zip(self._free_spins, self._ion_shares @ self.g.array(values).mean(axis=1)))
        signals = {(spin, g): _signal(points, np.zeros(1), np.array([spin]), g) for spin, g in set(ions)}
        impurity, weiss = sum(signals[ion].chi for ion in ions), T / (T - theta)
        slopes = {"tip": 1, "impurity": impurity - weiss * own, "theta": (1 - fraction) * weiss * own / (T - theta)}
        slopes |= {name: (1 - fraction) * weiss * slope for name, slope in own_slopes.items()}
        for name, shares in self._g_shares.items():
            slopes[name] += fraction * sum(share * signals[ion].by_g for share, ion in zip(shares, ions))
        chi = (1 - fraction) * weiss * own + fraction * impurity + tip
        return chi * points.per_chi, {name: slope * points.per_chi for name, slope in slopes.items()}
