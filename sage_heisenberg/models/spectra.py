"""Labelled spectra, and the thermodynamics that follows from them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sage.combinat.partition import Partition
from sage.misc.latex import latex
from sage.structure.sage_object import SageObject

from ..groups.characters import Character
from ..groups.permutations import sage_partition
from ..hamiltonians.bonds import Bonds
from ..kernels.combinatorics.shapes import format_shape, multiplet_size
from ..measurements.ensembles import Ensemble
from ..runtime.arguments import counted
from ..solvers.levels import Found, momenta_of, parity_of
from .eigenstates import spin_of


@dataclass(frozen=True, repr=False)
class Level:
    r"""
    One multiplet of `SU(K)` and of the symmetry group; an accidental degeneracy is several levels.

    It has an ``energy``, a ``shape``, a ``spin`` (``None`` unless `K = 2`), an ``irrep`` (a
    :class:`Character`) and a ``degeneracy`` in the whole spin space. If the translation is a symmetry it
    has a tuple of ``momenta``. Its ``parity`` is the eigenvalue of `i \mapsto N + 1 - i`, or ``None``.

    EXAMPLES::

        sage: HeisenbergRing(6).spectrum()[3]
        Level(energy=-1.280776406, spin=1, irrep=2a, momenta=(2, 4), degeneracy=6)
    """

    energy: Any
    shape: Partition
    spin: Any
    irrep: Character
    degeneracy: int
    momenta: tuple[int, ...] | None
    parity: int | None

    def __repr__(self) -> str:
        energy = f"{self.energy:.10g}" if isinstance(self.energy, float) else self.energy
        shown = {"energy": energy, "shape": self.shape if self.spin is None else None, "spin": self.spin}
        shown |= {"irrep": self.irrep.label(), "momenta": self.momenta, "parity": self.parity}
        shown |= {"degeneracy": self.degeneracy}
        return "Level(" + ", ".join(f"{name}={value}" for name, value in shown.items() if value is not None) + ")"


class Spectrum(SageObject, Sequence):
    r"""
    A sequence of :class:`Level` in ascending order.

    Thermodynamic quantities are totals, not per site, with `k_B = 1`. Each takes a temperature or an
    array of them, and for `K = 2` a ``field`` `h`, which adds `-h S_z` to the Hamiltonian.

    EXAMPLES::

        sage: spectrum = HeisenbergRing(6).spectrum(); spectrum
        Spectrum of 14 levels on 6 sites
        sage: sum(level.degeneracy for level in spectrum)
        64
    """

    def __init__(self, bonds: Bonds, found: Sequence[Found]) -> None:
        self._bonds, self._found = bonds, list(found)

        @cache
        def labels(shape: tuple[int, ...], irrep: Character) -> tuple:
            degeneracy = int(irrep.degree()) * multiplet_size(shape, bonds.letters)
            return sage_partition(shape), spin_of(shape, bonds.letters), irrep, degeneracy, *geometry(irrep)

        geometry = cache(lambda irrep: (momenta_of(irrep), parity_of(irrep)))
        self._levels = [Level(energy, *labels(shape, irrep)) for energy, shape, irrep in found]

    def __reduce__(self) -> tuple:
        return Spectrum, (self._bonds, self._found)

    def _repr_(self) -> str:
        kind = "Spectrum" if self.is_complete() else "Partial spectrum"
        return f"{kind} of {counted(len(self), 'level')} on {counted(self._bonds.degree, 'site')}"

    def _latex_(self) -> str:
        rows = [
            f"{float(energy):.10g} & {format_shape(shape)} & {latex(irrep)} & {level.degeneracy}"
            for (energy, shape, irrep), level in zip(self._found, self[:20])
        ]
        lines = [r"E & \lambda & \chi & \text{degeneracy}", *rows, *[r"\vdots"] * (len(self) > 20)]
        return r"\begin{array}{rllr}" + r" \\ ".join(lines) + r"\end{array}"

    def __len__(self) -> int:
        return len(self._levels)

    def __getitem__(self, position: Any) -> Any:
        return self._levels[position]

    def __iter__(self) -> Iterator[Level]:
        return iter(self._levels)

    def __eq__(self, other: object) -> bool:
        """Compare the models, and the energies under each label to within 1e-10 of the largest."""
        if not isinstance(other, Spectrum) or self._bonds != other._bonds:
            return False
        ours, theirs = (
            sorted((shape, irrep.label(), float(energy)) for energy, shape, irrep in spectrum._found)
            for spectrum in (self, other)
        )
        margin = 1e-10 * max((abs(energy) for _, _, energy in ours), default=0)
        return len(ours) == len(theirs) and all(
            a[:2] == b[:2] and abs(a[2] - b[2]) <= margin for a, b in zip(ours, theirs)
        )

    def __hash__(self) -> int:
        return hash((self._bonds, len(self)))

    def is_complete(self) -> bool:
        """
        Return whether the degeneracies add up to `K^N`, as thermodynamics needs.

        EXAMPLES::

            sage: HeisenbergRing(6).spectrum(spin=0).is_complete()
            False
        """
        return sum(level.degeneracy for level in self) == self._bonds.letters**self._bonds.degree

    @cached_property
    def _ensemble(self) -> Ensemble:
        if not self.is_complete():
            raise ValueError("thermodynamics needs every level; call spectrum() without spin, momentum or lowest")
        spins = [float(level.spin) for level in self] if self._bonds.letters == 2 else None
        return Ensemble([float(level.energy) for level in self], [level.degeneracy for level in self], spins)

    def energy(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the mean energy.

        EXAMPLES::

            sage: HeisenbergRing(4).spectrum().energy(1e-300)  # abs tol 1e-12
            -2.0
        """
        return self._ensemble.evaluate("energy", temperature, field)

    def specific_heat(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the derivative of the mean energy by the temperature.

        EXAMPLES::

            sage: HeisenbergRing(4).spectrum().specific_heat([0, 1/2]).round(4).tolist()
            [0.0, 1.8464]
        """
        return self._ensemble.evaluate("specific_heat", temperature, field)

    def entropy(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the entropy.

        EXAMPLES:

        The ring of three sites has four ground states::

            sage: float(RDF(HeisenbergRing(3).spectrum().entropy(0)).exp())  # abs tol 1e-12
            4.0
        """
        return self._ensemble.evaluate("entropy", temperature, field)

    def magnetisation(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the mean of `S_z`, for `K = 2`.

        EXAMPLES::

            sage: HeisenbergRing(4).spectrum().magnetisation(1/100, field=10)  # abs tol 1e-12
            2.0
        """
        return self._ensemble.evaluate("magnetisation", temperature, field)

    def susceptibility(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the derivative of the :meth:`magnetisation` by the field, for `K = 2`.

        EXAMPLES:

        Curie's law gives `N / 4T` at high temperature::

            sage: 10^6 * HeisenbergRing(4).spectrum().susceptibility(10^6)  # abs tol 1e-5
            1.0
        """
        return self._ensemble.evaluate("susceptibility", temperature, field)
