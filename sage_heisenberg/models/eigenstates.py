"""Eigenstates, held as one vector of Young's orthogonal form."""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ..algebra.blocks import ScalarBlock
from ..algebra.group_ring import SymmetryOperators
from ..bases.coupled import ModelBlock
from ..exact import fields
from ..fourier.forms import to_form
from ..groups.finite_groups import translation
from ..groups.permutations import sage_partition
from ..kernels.combinatorics.permutations import Images, transposition
from ..kernels.combinatorics.shapes import Shape, format_shape
from ..kernels.coupled import schur
from ..kernels.fourier.rotations import apply_permutation
from ..runtime.arguments import brief, read_integer
from ..runtime.limits import require_memory


def spin_of(shape: Shape, letters: int | None) -> Any:
    """Return the total spin of a shape for two letters, and ``None`` where it has none."""
    return QQ((2 * shape[0] - sum(shape), 2)) if letters == 2 and len(shape) <= 2 else None


def read_half_integer(value: Any, name: str) -> int:
    """Return twice the value."""
    try:
        doubled = 2 * fields.read_scalar(value)
    except TypeError:
        raise TypeError(f"{name} must be a number, not {brief(value)}") from None
    if doubled not in fields.ZZ:
        raise ValueError(f"{name} must be an integer or half of one, not {value}")
    return int(fields.ZZ(doubled))


class Eigenstate(SageObject):
    """
    A normalised eigenstate, standing for its whole `SU(K)` multiplet.

    It has the attributes ``energy``, ``shape`` and ``spin`` (``None`` unless `K = 2`). In a large sector
    the vector is computed when first needed, which takes as long as the energy did.

    EXAMPLES::

        sage: g = HeisenbergRing(4).ground_state(); g
        Eigenstate with energy -2 and spin 0
        sage: g.shape, g.momentum
        ([2, 2], 0)
    """

    def __init__(self, block: ModelBlock, energy: float, vector: Callable[[], np.ndarray]) -> None:
        self._block, self._compute_vector = block, vector
        self.energy, self.shape = energy, sage_partition(block.shape)
        self.spin = spin_of(block.shape, block.bonds.letters)

    def __reduce__(self) -> tuple:
        return Eigenstate, (self._block, self.energy, partial(np.asarray, self._vector))

    def __eq__(self, other: object) -> bool:
        """Compare up to a phase."""
        return (
            isinstance(other, Eigenstate)
            and (self._block.bonds, self.shape) == (other._block.bonds, other.shape)
            and bool(abs(np.vdot(self._vector, other._vector)) > 1 - fields.TOLERANCE)
        )

    def __hash__(self) -> int:
        return hash((self._block.bonds, self._block.shape))

    def _repr_(self) -> str:
        kind = f"shape {list(self.shape)}" if self.spin is None else f"spin {self.spin}"
        return f"Eigenstate with energy {self.energy:.10g} and {kind}"

    def _latex_(self) -> str:
        return rf"\left|E = {self.energy:.10g},\ \lambda = {format_shape(self._block.shape)}\right\rangle"

    @cached_property
    def _vector(self) -> np.ndarray:
        return self._compute_vector()

    def _mean(self, terms: list[tuple[Images, float]]) -> complex:
        return complex(np.vdot(self._vector, self._block.operator(terms) @ self._vector))

    @cached_property
    def momentum(self) -> int | None:
        r"""
        The `k` with `T u = e^{2 \pi i k / N} u`, or ``None`` if the state has no momentum.

        EXAMPLES::

            sage: HeisenbergRing(6).ground_state().momentum
            3
        """
        degree = self._block.bonds.degree
        phase = self._mean([(translation(degree), 1.0)])
        return round(np.angle(phase) * degree / (2 * np.pi)) % degree if abs(phase) > 1 - 1e-9 else None

    def expectation(self, a: Any) -> float | complex:
        r"""
        Return `\langle a u | u \rangle` for a symmetry operator; a float unless it has an imaginary part.

        EXAMPLES::

            sage: model = HeisenbergRing(6)
            sage: g = model.ground_state()
            sage: abs(g.expectation(model.hamiltonian()) - g.energy) < 1e-12
            True
        """
        holding, block = SymmetryOperators(self._block.bonds.degree)._read(a)._holding, self._block
        if holding.is_listed() and len(holding.terms) <= max(200, block.size):
            terms = [(p, complex(value)) for p, value in holding.terms.pairs()]
            mean = self._mean([(p, z.real) for p, z in terms]) + 1j * self._mean([(p, z.imag) for p, z in terms])
        elif found := holding.blocks([block.shape]):
            if isinstance(found[block.shape], ScalarBlock):
                mean = complex(found[block.shape].trace() / block.size)
            else:
                # Blocks belong to the sites in their given order, so move the state there.
                columns = self._vector.astype(complex)[:, None].view(float)
                moved = apply_permutation(block.shape, np.argsort(block.bonds.positions), columns).view(complex)
                mean = np.vdot(moved, to_form(block.shape, found[block.shape].dense(), "orthogonal").to_numpy() @ moved)
        else:
            mean = 0j
        scale = abs(complex(holding.norm_squared())) ** 0.5 + abs(mean)
        return float(mean.real) if abs(mean.imag) <= 1e-13 * scale else complex(mean)

    def correlation(self, i: Any, j: Any) -> float:
        r"""
        Return `\langle S_i \cdot S_j \rangle`.

        EXAMPLES::

            sage: HeisenbergRing(6).ground_state().correlation(1, 2)  # abs tol 1e-11
            -0.467129272955
        """
        degree, letters = self._block.bonds.degree, self._block.bonds.letters
        sites = [read_integer(site, "a site") - 1 for site in (i, j)]
        if not all(0 <= site < degree for site in sites):
            raise ValueError(f"sites run from 1 to {degree}, so ({i}, {j}) is no pair of them")
        exchange = letters if sites[0] == sites[1] else self._mean([(transposition(degree, *sites), 1.0)]).real
        return (exchange - 1 / letters) / 2

    def correlations(self) -> np.ndarray:
        """
        Return the array of :meth:`correlation` for all pairs; site 1 has index 0.

        EXAMPLES:

        They add up to `S(S + 1)`::

            sage: float(HeisenbergRing(5).ground_state().correlations().sum())  # abs tol 1e-12
            0.75
        """
        table = self.correlation(1, 1) * np.eye(self._block.bonds.degree)
        for i, j in combinations(range(len(table)), 2):
            table[i, j] = table[j, i] = self.correlation(i + 1, j + 1)
        return table

    def _pattern(self, sz: Any) -> schur.Pattern:
        shape = self._block.shape
        if sz is None:
            return schur.highest_pattern(shape, len(shape))
        if self.spin is None:
            raise ValueError("sz needs two letters; leave it out to get the state of highest weight")
        doubled = read_half_integer(sz, "sz")
        if abs(doubled) > 2 * self.spin or (doubled + sum(shape)) % 2:
            raise ValueError(f"sz runs from {-self.spin} to {self.spin} in steps of 1, so it cannot be {sz}")
        return ((doubled + sum(shape)) // 2,), schur.highest_pattern(shape, 2)[1]

    def amplitudes(self, sz: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """
        Return the words that can occur, one per row in lexicographic order, and their amplitudes.

        This is :meth:`to_numpy` without the zeros that the letter counts force, so it suits long rings.

        EXAMPLES::

            sage: words, values = HeisenbergRing(40).sector(spin=19).eigenstates(1)[0].amplitudes()
            sage: words.shape, bool(abs(abs(values) - 40^-0.5).max() < 1e-9)
            ((40, 40), True)
        """
        bonds, pattern = self._block.bonds, self._pattern(sz)
        weight = schur.weight_of(pattern)
        require_memory(
            schur.count_words(weight) * (10 * bonds.degree + 80),
            "listing the amplitudes",
            "use expectation values",
        )
        words = (bonds.letters - schur.words_of(weight))[:, list(bonds.positions)]
        order = np.lexsort(words.T[::-1])
        return words[order], schur.amplitudes(self._vector, pattern)[order]

    def to_numpy(self, sz: Any = None) -> np.ndarray:
        r"""
        Return the amplitudes on all `K^N` words in lexicographic order.

        By default this is the member of the multiplet of highest weight, in which the letter `K` is the
        most frequent; for `K = 2` that is `S_z = S`, and ``sz`` chooses another. QuSpin and QuTiP list
        the up spin first: reverse the array for them.

        EXAMPLES::

            sage: u = HeisenbergRing(2).ground_state().to_numpy()
            sage: (u / u[1]).round(12).real.tolist() == [0, 1, -1, 0]
            True
        """
        degree, letters = self._block.bonds.degree, self._block.bonds.letters
        require_memory(
            16 * letters ** min(degree, 1000),
            f"an array of {letters}^{degree} amplitudes",
            "use amplitudes()",
        )
        words, values = self.amplitudes(sz)
        positions = np.zeros(len(words), np.int64)
        for column in words.T:
            positions = positions * letters + (column - 1)
        array = np.zeros(letters**degree, values.dtype)
        array[positions] = values
        return array
