"""What can be measured in an eigenstate, or as the average over a ground level."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
from sage.structure.sage_object import SageObject

from ...algebra.group_ring import SymmetryOperators
from ...algebra.holdings.blocks import ScalarBlock
from ...algebra.holdings.holding import SLOW_CALL, Holding
from ...exact import fields
from ...fourier.forms import to_form
from ...groups.permutations import cycle_string
from ...runtime.arguments import brief, read_choice, read_integer
from ..bases.interface import State
from ..bases.orbit_states import OrbitState, highest_member
from ..bases.response import Response, merged
from ..hamiltonians.components import AXES, Place, Z, placed
from ..hamiltonians.geometry import WaveVectorLike
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import Spin, doubled_spin, read_half_integer, spin_of
from ..measurements.entanglement import Member, entanglement_entropy
from .spectral_functions import SpectralFunction


def _mean(state: State, operator: Holding) -> complex:
    sites = state.model.sites
    is_short = operator.is_short(SLOW_CALL)
    if (
        state.shape is None
        or sites.higher_spins
        or is_short
        or (operator.is_listed() and operator.length() <= sites.dimension(state.shape))
    ):
        terms = [(p, complex(value)) for p, value in operator.terms.pairs()]
        for p in (p for p, _ in terms if not sites.are_kept_by(p)):
            raise ValueError(
                f"the permutation {brief(cycle_string(p))} exchanges different spins, so it is no operator"
            )
        return state.mean(terms)
    block = operator.blocks([state.shape]).get(state.shape)
    if block is None or isinstance(block, ScalarBlock):
        return 0j if block is None else complex(block.value)
    vector = state.young_vector()
    return complex(np.vdot(vector, to_form(state.shape, block.dense(), "orthogonal").to_numpy() @ vector))


def sz_of(state: State) -> Any:
    """Return the S_z of a state without a total spin, if it has one."""
    weight = state.weight()
    has_sz = state.shape is None and state.model.letters == 2 and not weight.modulus
    return fields.QQ((sum(weight.tops) - 2 * weight.total, 2)) if has_sz else None


class Measured(SageObject):
    _hamiltonian: Hamiltonian
    energy: float
    _averages_multiplets = False

    def _mixture(self) -> list[tuple[float, State]]:
        """Return the states, with weights that add up to 1."""
        raise NotImplementedError

    def _site(self, value: Any) -> int:
        site = read_integer(value, "a site")
        if not 1 <= site <= self._hamiltonian.degree:
            raise ValueError(f"sites run from 1 to {self._hamiltonian.degree}, so {site} is none of them")
        return site - 1

    def _axes(self, axes: Any, count: int) -> list[int]:
        if self._hamiltonian.letters != 2:
            raise ValueError(
                f"components and moments are those of spins, and need K = 2, not {self._hamiltonian.letters}"
            )
        choices = ["".join(names) for names in product(AXES, repeat=count)]
        return [AXES.index(name) for name in read_choice(axes, "axes" if count > 1 else "axis", choices)]

    def _with_sz(self, sz: Spin | None) -> list[tuple[float, State]]:
        """Return the mixture of those states, without a total spin, that have this S_z."""
        chosen = [
            s for _, s in self._mixture() if sz is None or sz_of(s) == fields.QQ((read_half_integer(sz, "sz"), 2))
        ]
        if not chosen:
            raise ValueError(f"there is no state with S_z = {sz} here, and no multiplet to choose from; leave out sz")
        return [(1 / len(chosen), state) for state in chosen]

    @cached_property
    def _highest(self) -> dict[State, OrbitState]:
        return {state: highest_member(state) for _, state in self._mixture()}

    def _component(self, state: State, place: Place) -> float:
        if state.shape is not None and (self._averages_multiplets or doubled_spin(state.shape) == 0):
            return self._correlation(state, place[0], place[2]) / 3 if place[1] == place[3] else 0.0
        return self._highest[state].component(place)

    def _steps_down(self, state: State, sz: Spin | None) -> int:
        if sz is None:
            return 0
        if (shape := state.shape) is None:
            self._with_sz(sz)
            return 0
        if (spin := spin_of(shape, self._hamiltonian.letters)) is None:
            raise ValueError("sz needs two letters; leave it out to get the state of highest weight")
        doubled = read_half_integer(sz, "sz")
        if abs(doubled) > 2 * spin or (doubled + sum(shape)) % 2:
            raise ValueError(f"sz runs from {-spin} to {spin} in steps of 1, so it cannot be {sz}")
        return int(2 * spin - doubled) // 2

    def expectation(self, a: Any) -> float | complex:
        r"""
        Return `\langle a u | u \rangle` for a symmetry operator; a float unless it has an imaginary part.

        EXAMPLES::

            sage: model = HeisenbergRing(6)
            sage: g = model.ground_state()
            sage: abs(g.expectation(model.hamiltonian()) - g.energy) < 1e-12
            True
        """
        operator = SymmetryOperators(self._hamiltonian.degree)._read(self._hamiltonian.on_sites(a))._holding
        if names := fields.parameters(operator.field):
            raise ValueError(f"the operator has the parameters {', '.join(names)}; give them values first, with subs()")
        mean = sum(share * _mean(state, operator) for share, state in self._mixture())
        scale = abs(complex(operator.norm_squared())) ** 0.5 + abs(mean)
        return float(mean.real) if abs(mean.imag) <= 1e-13 * scale else complex(mean)

    def _correlation(self, state: State, i: int, j: int) -> float:
        if i != j:
            return state.correlation(min(i, j), max(i, j))
        spin, letters = self._hamiltonian.sites.spins[i], self._hamiltonian.letters
        return spin * (spin + 2) / 4 if letters == 2 else (letters - 1 / letters) / 2

    def correlation(self, i: Any, j: Any, axes: str | None = None) -> float:
        r"""
        Return `\langle S_i \cdot S_j \rangle`, or with ``axes`` such as ``"zz"`` or ``"xy"`` one component of it.

        A component belongs to the member of a multiplet with `S_z = S`, but a ground level averages over all.
        On one site it is symmetrised.

        In one state of a degenerate level this depends on which state the solver happened to find;
        :meth:`HeisenbergModel.ground_level` gives the average, which does not.

        EXAMPLES::

            sage: HeisenbergRing(6).ground_state().correlation(1, 2)  # abs tol 1e-11
            -0.467129272955
            sage: HeisenbergRing(6).anisotropic(delta=0).ground_state().correlation(1, 2, "zz")  # abs tol 1e-9
            -0.111111111111
        """
        first, second = self._site(i), self._site(j)
        if axes is not None:
            place = placed(zip((first, second), self._axes(axes, 2)))
            return sum(share * self._component(state, place) for share, state in self._mixture())
        return sum(share * self._correlation(state, first, second) for share, state in self._mixture())

    @cached_property
    def _tables(self) -> list[np.ndarray]:
        """The correlations in each state."""
        degree, tables = self._hamiltonian.degree, []
        for _, state in self._mixture():
            table = np.diag([self._correlation(state, site, site) for site in range(degree)])
            for i, j in combinations(range(degree), 2):
                table[i, j] = table[j, i] = state.correlation(i, j)
            tables.append(table)
        return tables

    def correlations(self, axes: str | None = None) -> np.ndarray:
        """
        Return the array of :meth:`correlation` for all pairs; site 1 has index 0.

        For a degenerate ground state, measure in :meth:`HeisenbergModel.ground_level` instead.

        EXAMPLES:

        They add up to `S(S + 1)`::

            sage: float(HeisenbergRing(5).ground_state().correlations().sum())  # abs tol 1e-12
            0.75
        """
        if axes is not None:
            sites = range(1, self._hamiltonian.degree + 1)
            return np.array([[self.correlation(i, j, axes) for j in sites] for i in sites])
        return np.sum([share * table for (share, _), table in zip(self._mixture(), self._tables)], axis=0)

    def local_moments(self, sz: Spin | None = None, axis: str = "z") -> np.ndarray:
        r"""
        Return `\langle S_i^z \rangle` for each site, in the member with `S_z = S` or with the given ``sz``.

        ``axis`` chooses another component.

        EXAMPLES::

            sage: g = HeisenbergModel([(1, 2)], site_spin=[1, 1/2]).ground_state()
            sage: g.local_moments().round(6).tolist()
            [0.666667, -0.166667]
        """
        (component,), moments = self._axes(axis, 1), np.zeros(self._hamiltonian.degree)
        if self._mixture()[0][1].shape is None:
            for share, state in self._with_sz(sz):
                moments += [share * self._highest[state].component((site, component)) for site in range(len(moments))]
            return moments
        for (share, state), table in zip(self._mixture(), self._tables):
            spin = doubled_spin(state.shape or ()) / 2
            height = spin - self._steps_down(state, sz)
            if height and component == Z:  # within a multiplet, each spin is a multiple of the total one
                moments += share * table.sum(axis=1) * height / (spin * (spin + 1))
        return moments

    def structure_factor(self, q: WaveVectorLike, axes: str | None = None) -> float:
        r"""
        Return `S(q) = \langle S_{-q} \cdot S_q \rangle`, where `S_q = N^{-1/2} \sum_j e^{i q \cdot r_j} S_j`.

        ``q`` is given as a momentum is: an integer on a ring, and else in fractions of the reciprocal vectors.
        With ``axes`` ``"xx"``, ``"yy"`` or ``"zz"``, it is that of one component.

        EXAMPLES::

            sage: HeisenbergRing(16).ground_state().structure_factor(8)  # abs tol 1e-8
            3.219227631
        """
        phases = self._hamiltonian.require_geometry().site_phases(q)
        table = self.correlations(None if axes is None else read_choice(axes, "axes", ("xx", "yy", "zz")))
        return max(float(np.vdot(phases, table @ phases).real) / len(phases), 0.0)

    @cached_property
    def _responses(self) -> list[Response]:
        return [Response(state) for _, state in self._mixture()]

    def spectral_function(self, q: WaveVectorLike, steps: Any = 200) -> SpectralFunction:
        r"""
        Return `S(q, \omega)`, whose weights add up to the :meth:`structure_factor`.

        In an anisotropic model it is that of `S^z` alone.

        In a large cluster it is a continued fraction with so many ``steps``, of which the lowest poles
        converge first. In a small one all poles are exact.

        EXAMPLES::

            sage: r = HeisenbergRing(16).ground_state().spectral_function(8)
            sage: float(r.poles[0]), float(r.weights[0])  # abs tol 1e-8
            (0.270189682, 2.579712666)
        """
        phases, length = self._hamiltonian.require_geometry().site_phases(q), read_integer(steps, "steps", least=1)
        found = [response.poles(phases, length) for response in self._responses]
        poles = np.concatenate([energies for energies, _ in found]) - self.energy
        weights = np.concatenate([share * own for (share, _), (_, own) in zip(self._mixture(), found)])
        return SpectralFunction(*merged(poles, weights, self._hamiltonian.unit))

    def entanglement_entropy(self, sites: Iterable[Any], sz: Spin | None = None) -> float:
        """
        Return the von Neumann entropy of some sites, with the natural logarithm.

        It belongs to the member of highest weight, or to that with the given ``sz``. For a ground level it is
        the entropy of the density matrix averaged over all its states, or over those with the given ``sz``.

        EXAMPLES::

            sage: HeisenbergRing(16).ground_state().entanglement_entropy(range(1, 9))  # abs tol 1e-8
            1.279649454
        """
        if isinstance(sites, str) or not isinstance(sites, Iterable):
            raise TypeError(f"sites must be a list of sites, such as range(1, 5), not {brief(sites)}")
        inside = [self._site(site) for site in sites]
        if len(set(inside)) < len(inside):
            raise ValueError(f"a site is repeated in {brief(sites)}; list each once")
        return entanglement_entropy(self._members(sz), inside)

    def _members(self, sz: Spin | None) -> list[tuple[float, Member]]:
        """Return the states that an entropy belongs to, with their weights."""
        mixture = self._with_sz(sz) if self._mixture()[0][1].shape is None else self._mixture()
        steps = [(state, self._steps_down(state, sz)) for _, state in mixture]
        return [(1 / len(steps), (state.words(down), state.amplitudes(down))) for state, down in steps]
