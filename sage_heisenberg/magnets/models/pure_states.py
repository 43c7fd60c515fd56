"""What a single state offers beyond its measurements: its amplitudes, overlaps and momentum."""

from functools import cached_property
from typing import Any

import numpy as np

from ...groups.finite_groups import translation
from ...runtime.limits import require_memory
from ..bases.interface import State
from ..bases.symmetric_starts import packed
from ..hamiltonians.sites import Spin
from .levels import sage_wave_vectors
from .measured import Measured
from .starts import read_state


class PureState(Measured):
    _state: Any

    def _mixture(self) -> list[tuple[float, State]]:
        return [(1.0, self._state)]

    @cached_property
    def momentum(self) -> int | None:
        r"""
        The `k` with `T u = e^{2 \pi i k / N} u`, or ``None`` if the state has no momentum.

        EXAMPLES::

            sage: HeisenbergRing(6).ground_state().momentum
            3
        """
        degree = self._hamiltonian.degree
        phase = (
            self._state.mean([(translation(degree), 1.0)])
            if self._hamiltonian.sites.are_kept_by(translation(degree))
            else 0
        )
        return round(np.angle(phase) * degree / (2 * np.pi)) % degree if abs(phase) > 1 - 1e-9 else None

    def amplitudes(self, sz: Spin | None = None) -> tuple[np.ndarray, np.ndarray]:
        """
        Return the words that can occur, one per row in lexicographic order, and their amplitudes.

        This is :meth:`to_numpy` without the zeros that the letter counts force, so it suits long rings.

        EXAMPLES::

            sage: words, values = HeisenbergRing(40).sector(spin=19).eigenstates(1)[0].amplitudes()
            sage: words.shape, bool(abs(abs(values) - 40^-0.5).max() < 1e-9)
            ((40, 40), True)
        """
        sites, steps = self._hamiltonian.sites, self._steps_down(self._state, sz)
        weight = self._state.weight(steps)
        require_memory(weight.size() * (6 * sites.degree + 120), "listing the amplitudes", "use expectation values")
        # Inside, letters count down from the highest, so the order is the reverse.
        words = np.array(sites.local_dimensions(), np.int16) - self._state.words(steps)[::-1]
        return words, self._state.amplitudes(steps)[::-1].copy()

    def to_numpy(self, sz: Spin | None = None) -> np.ndarray:
        r"""
        Return the amplitudes on all `K^N` words in lexicographic order.

        A spin `s` has the letters 1 to `2s + 1`, from `S_z = -s` up.
        By default this is the member of the multiplet of highest weight, in which the letter `K` is the
        most frequent; for `K = 2` that is `S_z = S`, and ``sz`` chooses another. QuSpin and QuTiP list
        the up spin first: reverse the array for them.

        EXAMPLES::

            sage: u = HeisenbergRing(2).ground_state().to_numpy()
            sage: (u / u[1]).round(12).real.tolist() == [0, 1, -1, 0]
            True
        """
        sites = self._hamiltonian.sites
        require_memory(
            16 * sites.count_states(), f"an array of all amplitudes on {sites.degree} sites", "use amplitudes()"
        )
        words, values = self.amplitudes(sz)
        positions = np.zeros(len(words), np.int64)
        for column, letters in zip(words.T, sites.local_dimensions()):
            positions = positions * letters + (column - 1)
        array = np.zeros(sites.count_states(), values.dtype)
        array[positions] = values
        return array

    def overlap(self, other: Any) -> complex:
        r"""
        Return the scalar product with any state that :meth:`HeisenbergModel.evolve` takes as a start, normalised.

        It is linear in this state. An eigenstate stands for the member of its multiplet with `S_z = S`.

        EXAMPLES:

        The Néel state returns to itself with this probability::

            sage: neel = [1/2, -1/2] * 6
            sage: [abs(state.overlap(neel))^2 for state in HeisenbergRing(12).evolve(neel, [0, 1])]  # abs tol 1e-9
            [1.0, 0.0519740190]
        """
        letters, amplitudes = read_state(
            self._hamiltonian.sites, other._state if isinstance(other, PureState) else other
        )
        member = self._highest[self._state]
        weight = member.multiplet.functions.orbits.weight
        held = weight.holds_words(letters)
        return complex(np.vdot(amplitudes[held], member.amplitudes_at(packed(weight, letters[held]))))

    @cached_property
    def wave_vectors(self) -> tuple[tuple[Any, ...], ...] | None:
        """
        The wave vectors that occur in the state, or ``None`` if the model has no translations.

        A real state of a degenerate level mixes several; ``sector(momentum=...)`` parts them.

        EXAMPLES::

            sage: HeisenbergLattice("triangular", (3, 3)).ground_state().wave_vectors
            ((2/3, 1/3), (1/3, 2/3))
        """
        geometry = self._hamiltonian.geometry
        if (
            geometry is None
            or not geometry.translations
            or not all(map(self._hamiltonian.is_kept_by, geometry.translations))
        ):
            return None
        means = [self._state.mean([(shift, 1.0)]) for shift in geometry.shifts]
        weights = (geometry.characters.conj() @ means).real / len(means)
        return sage_wave_vectors(k for k, weight in zip(geometry.wave_vectors, weights) if weight > 1e-9)

    @property
    def wave_vector(self) -> tuple[Any, ...] | None:
        """
        The one wave vector of the state, or ``None`` if it has none or mixes several :attr:`wave_vectors`.

        EXAMPLES::

            sage: HeisenbergLattice("square", (4, 4)).sector(spin=1).eigenstates(1)[0].wave_vector
            (1/2, 1/2)
        """
        return self.wave_vectors[0] if self.wave_vectors and len(self.wave_vectors) == 1 else None
