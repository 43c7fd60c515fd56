"""The moment and the heat capacity of a molecule that is anisotropic, or whose ions differ in g."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...runtime.limits import require_memory
from ...runtime.progress import track
from ..bases.word_operators import sparse_matrix
from ..hamiltonians.hamiltonian import Hamiltonian
from . import constants, powders
from .field_levels import FieldLevels, coupled_states, spin_matrix, working_fields
from .g_factors import GFactors
from .low_multiplets import Multiplets, Rest
from .powders import NOISE, Sphere, powder_average, sphere_of

_COLDEST, _HOTTEST = 1e-7, 1e12  # beside the norm of H, these stand for the temperatures 0 and ∞
_ALWAYS_EXACT = 512  # states
_CHEAP_WORK = 1e11  # the cubes of the sizes of all matrices that are diagonalised: about 20 s
_USUAL_DIRECTIONS = 15  # that a powder takes in one field
_CUTS = (128, 256, 512, 1024, 2048)  # in states; a molecule with no more than the last is solved whole if need be
_MOST_AMPLITUDES = 1e8  # of all states below a cut, if it is not one of the first two
_CUT_ACCURACY = 1e-3
_COLD = 0.25  # of that accuracy: the most that the states above the cut may add, for a point to count as cold
_TAIL = 3  # the error of a cut, beside the change from the one before


class Estimate(NamedTuple):
    values: np.ndarray
    errors: np.ndarray


class _Question(NamedTuple):
    """The moment, or else the heat capacity ``of_energy``, at some points. Temperatures and fields are in kelvin."""

    of_energy: bool
    temperatures: np.ndarray
    fields: np.ndarray
    is_weak: np.ndarray
    direction: np.ndarray | None

    def at(self, rows: np.ndarray) -> "_Question":
        return self._replace(temperatures=self.temperatures[rows], fields=self.fields[rows], is_weak=self.is_weak[rows])

    def by_field(self) -> Iterator[tuple[float, np.ndarray]]:
        for field in track(np.unique(self.fields), "fields"):
            yield field, np.flatnonzero(self.fields == field)


class _Above(NamedTuple):
    """What the states above a cut mean to each point. All are in the unit of its value, but for ``share``."""

    share: np.ndarray  # of the partition function
    whole: np.ndarray  # the value of the isotropic model
    part: np.ndarray  # about the most that they add to it
    loss: np.ndarray  # for want of their anisotropy and their own g


class Molecule:
    def __init__(self, model: Hamiltonian, unit: str, g: GFactors) -> None:
        model.require_numbers()
        self._model, self._kelvins, self._g = model, constants.KELVINS[unit], g.array()
        self._sphere, self._states = sphere_of(model, g), model.sites.count_states()
        require_memory(
            100 * self._states * (len(model.terms) + model.degree), "the molecule's matrix", "use fewer sites"
        )
        self._spins = np.array(model.sites.spins) / 2
        self._moments: dict[int, Any] = {}

    @cached_property
    def _hamiltonian(self) -> Any:
        return self._kelvins * sparse_matrix(self._model)

    @cached_property
    def _multiplets(self) -> Multiplets:
        return Multiplets(self._model, self._kelvins, self._hamiltonian)

    def _moments_along(self, direction: np.ndarray | None) -> dict[int, Any]:
        axes = self._sphere.axes if direction is None else np.flatnonzero(direction).tolist()
        for axis in set(axes) - set(self._moments):
            self._moments[axis] = spin_matrix(self._model.sites, axis, self._g[:, axis])
        return {axis: self._moments[axis] for axis in axes}

    def evaluate(
        self, quantity: str, kelvins: np.ndarray, teslas: np.ndarray, direction: np.ndarray | None
    ) -> Estimate:
        """Return a quantity in laboratory units, for flat arrays. The ``direction`` is a unit vector, or a powder."""
        scale, fields = self._kelvins * self._model.unit, constants.KELVIN_PER_TESLA * teslas
        T, direction = (
            kelvins.clip(_COLDEST * scale, _HOTTEST * scale),
            None if self._sphere is Sphere.POLE else direction,
        )
        if quantity == "heat_capacity":
            question, factors = _Question(True, T, abs(fields), fields == 0, direction), constants.GAS_CONSTANT / T**2
        else:
            working, is_weak = working_fields(T, fields, self._g.max(axis=1) @ self._spins)
            question = _Question(False, T, working, is_weak, direction)
            factors = (constants.CURIE * T if quantity == "chi_T" else fields) / working
        values, errors = self._exact(question) if self._is_cheap(question) else self._from_low_levels(question)
        return Estimate(factors * values, abs(factors) * errors)

    def _is_cheap(self, question: _Question) -> bool:
        if self._states <= _ALWAYS_EXACT:
            return True
        sets = coupled_states([self._hamiltonian, *self._moments_along(question.direction).values()])
        is_single = question.is_weak | (question.direction is not None or self._sphere is Sphere.POLE)
        solves = len(set(question.fields[is_single])) + _USUAL_DIRECTIONS * len(set(question.fields[~is_single]))
        return solves * sum(len(states) ** 3 for states in sets) <= _CHEAP_WORK

    def _exact(self, question: _Question) -> Estimate:
        moments = self._moments_along(question.direction)
        return self._averaged(question, FieldLevels([self._hamiltonian], list(moments.items())))

    def _averaged(self, question: _Question, levels: FieldLevels, rest: Rest | None = None) -> Estimate:
        def along(field: float, T: np.ndarray, others: Any, directions: np.ndarray) -> np.ndarray:
            thermal = levels.thermal(question.of_energy, field, directions, T)
            thermal = thermal.joined(others) if others else thermal
            return thermal.variance if question.of_energy else thermal.mean

        values, errors = np.zeros((2, len(question.fields)))
        for field, rows in question.by_field():
            T = question.temperatures[rows]
            function = partial(along, field, T, rest and rest.thermal(question.of_energy, field, T))
            if question.direction is None:
                values[rows], errors[rows], _ = powder_average(function, self._sphere, question.is_weak[rows].all())
            else:
                values[rows] = function(question.direction[None])[0]
        return Estimate(values, errors)

    def _from_low_levels(self, question: _Question) -> Estimate:
        """Raise the cut for each point until its result stands still, or no cut could help."""
        multiplets, may_be_exact = self._multiplets, self._states <= _CUTS[-1]
        fitting = [cut for cut in _CUTS[2:] if cut * self._states <= _MOST_AMPLITUDES]
        cuts = [cut for cut in (*_CUTS[:2], *fitting) if 2 * cut <= self._states]
        accuracy, g = powders.ACCURACY if may_be_exact else _CUT_ACCURACY, self._mean_g(question.direction)
        ranking = multiplets.ranking(g * np.unique(question.fields))
        highest = multiplets.rest(multiplets.split(ranking, cuts[-1])[1], g)
        unavoidable = 0 if may_be_exact else self._above(question, highest).loss
        values, errors = np.full((2, len(question.fields)), np.inf)
        pending = np.arange(len(values))
        for steps, cut in enumerate(cuts, 1):
            low, high = multiplets.split(ranking, cut)
            found = self._at_cut(question.at(pending), low, high, steps, accuracy)
            errors[pending] = found.errors + _TAIL * abs(found.values - values[pending])
            values[pending] = found.values
            pending = np.flatnonzero(errors > accuracy * abs(values) + NOISE + 2 * unavoidable)
            if not len(pending):
                break
        if len(pending) and may_be_exact:
            values[pending], errors[pending] = self._exact(question.at(pending))
        return Estimate(values, errors)

    def _at_cut(self, question: _Question, low: np.ndarray, high: np.ndarray, steps: int, accuracy: float) -> Estimate:
        multiplets = self._multiplets
        rest = multiplets.rest(high, self._mean_g(question.direction))
        above = self._above(question, rest)
        is_cold = above.part <= _COLD * accuracy * above.whole + NOISE
        space = multiplets.space(low, self._moments_along(question.direction), steps * is_cold.any())
        warmth = question.temperatures / (question.temperatures + multiplets.width)
        # The Krylov space lies above the cut, so with it some of the rest is counted twice.
        errors = np.where(is_cold, above.part, above.loss + (1 - above.share) * space.loss(warmth) * above.whole)
        values = np.zeros(len(errors))
        for kind in set(is_cold):
            rows = np.flatnonzero(is_cold == kind)
            values[rows], powder_errors = self._averaged(question.at(rows), space.levels(kind), rest)
            errors[rows] += powder_errors
        return Estimate(values, errors)

    def _mean_g(self, direction: np.ndarray | None) -> float:
        """Return the one g that gives the ions' Curie constant."""
        squares = self._g**2 @ (np.full(3, 1 / 3) if direction is None else direction**2)
        return float(np.sqrt(np.average(squares, weights=self._spins * (self._spins + 1))))

    def _above(self, question: _Question, rest: Rest) -> _Above:
        """The anisotropy and the ions' differences in g both fade as the temperature rises."""
        multiplets, g = self._multiplets, self._mean_g(question.direction)
        everything = multiplets.rest(np.s_[:], g)
        spread = np.average(abs(self._g / g - 1).max(axis=1), weights=self._spins)
        above = np.zeros((4, len(question.fields)))
        for field, rows in question.by_field():
            T = question.temperatures[rows]
            high, whole = (states.thermal(question.of_energy, field, T) for states in (rest, everything))
            share, order = np.exp(high.log_sum - whole.log_sum), 2 if question.direction is None else 1
            by_g = 2 * spread * np.minimum((multiplets.width + g * field) / T, 1)
            relative = np.minimum((multiplets.anisotropy / T) ** order + by_g, 1)
            value, size, added = whole.mean, np.maximum(high.mean, whole.mean), 0.0
            if question.of_energy:
                value, size = whole.variance, high.variance + (high.mean - whole.mean) ** 2
                added = multiplets.anisotropy**2
            above[:, rows] = np.vstack([share, value, share * (size + added), share * (relative * size + added)])
        return _Above(*abs(above))
