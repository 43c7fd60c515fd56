"""Where the sites lie, how a torus moves them, and its wave vectors."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ...exact import fields
from ...groups.finite_groups import translation
from ...kernels.combinatorics.permutation_rows import Images, compose
from ...runtime.arguments import brief, counted, read_integer

WaveVector = tuple[Fraction, ...]  # in fractions of the reciprocal vectors
WaveVectorLike: TypeAlias = Any  # such fractions as any kind of numbers, or the integer momentum of a ring
Point = tuple[float, ...]


def format_wave_vector(k: Iterable[Any]) -> str:
    return "(" + ", ".join(map(str, k)) + ")"


@dataclass(frozen=True)
class Geometry:
    vectors: tuple[Point, ...]  # the primitive ones
    positions: tuple[Point, ...]  # of the sites, as multiples of those
    translations: tuple[Images, ...] = ()  # by each primitive vector; none on an open cluster

    @staticmethod
    def of_ring(degree: int) -> "Geometry":
        return Geometry(((1.0,),), tuple((float(site),) for site in range(degree)), (translation(degree),))

    @staticmethod
    def of_points(coordinates: Any, degree: int) -> "Geometry":
        try:
            table = np.array(coordinates, float)
        except (TypeError, ValueError):
            raise ValueError(f"coordinates are rows of numbers, all of one length, not {brief(coordinates)}") from None
        table = table[:, None] if table.ndim == 1 else table
        if table.ndim != 2 or len(table) != degree or not table.size or not np.isfinite(table).all():
            raise ValueError(f"coordinates need a row of finite numbers for each of the {degree} sites")
        return Geometry(tuple(map(tuple, np.eye(table.shape[1]).tolist())), tuple(map(tuple, table.tolist())))

    def is_ring(self) -> bool:
        return len(self.translations) == 1

    def coordinates(self) -> np.ndarray:
        return np.array(self.positions) @ np.array(self.vectors)

    @cached_property
    def _walk(self) -> tuple[dict[Images, np.ndarray], set[tuple[int, ...]]]:
        """Each translation with a vector that it moves by, and vectors that span those that go round the torus."""
        reached = [tuple(range(len(self.positions)))]
        shifts, periods = {reached[0]: np.zeros(len(self.vectors), int)}, set()
        for element in reached:
            for generator, step in zip(self.translations, np.eye(len(self.vectors), dtype=int)):
                product, shift = compose(generator, element), shifts[element] + step
                if product not in shifts:
                    shifts[product] = shift
                    reached.append(product)
                periods.add(tuple((shift - shifts[product]).tolist()))
        return shifts, periods

    @property
    def shifts(self) -> dict[Images, np.ndarray]:
        return self._walk[0]

    @cached_property
    def characters(self) -> np.ndarray:
        """The phases [wave vector, translation], in the orders of ``wave_vectors`` and ``shifts``."""
        return np.exp(2j * np.pi * np.array(self.wave_vectors, float) @ np.array(list(self.shifts.values())).T)

    def turns(self, k: WaveVector) -> dict[Images, Fraction]:
        """Return each translation's phase on a state of wave vector k, in turns."""
        return {p: Fraction(sum(x * int(n) for x, n in zip(k, shift)) % 1) for p, shift in self.shifts.items()}

    @cached_property
    def wave_vectors(self) -> list[WaveVector]:
        if not self.translations:
            raise ValueError("an open cluster has no translations, and so no wave vectors; use periodic=True")
        # They are the dual of the lattice of periods, taken modulo 1.
        periods = fields.matrix(fields.ZZ, sorted(self._walk[1])).hermite_form(include_zero_rows=False)
        duals = [[Fraction(str(x)) for x in column] for column in periods.inverse().columns()]
        found = {(Fraction(0),) * len(duals)}
        for dual in duals:
            while fresh := {tuple((x + y) % 1 for x, y in zip(k, dual)) for k in found} - found:
                found |= fresh
        return sorted(found, key=lambda k: k[::-1])

    def read_components(self, value: WaveVectorLike) -> list[float]:
        """Read a wave vector, not yet taken modulo 1. A bare integer is a ring's momentum."""
        size = len(self.vectors)
        if self.is_ring() and not isinstance(value, Iterable):
            try:
                return [read_integer(value, "the momentum") / len(self.positions)]
            except TypeError:
                raise TypeError(
                    f"the momentum of a ring is an integer k, for 2 pi k / N, not {brief(value)}; "
                    "write a fraction of the reciprocal vector as (1/2,)"
                ) from None
        try:
            components = np.atleast_1d(np.array(value, float))
        except (TypeError, ValueError):
            raise TypeError(f"a wave vector is a tuple of numbers, such as (1/2, 1/2), not {brief(value)}") from None
        if not isinstance(value, Iterable) and value == 0:
            return [0.0] * size
        if components.shape != (size,) or not np.isfinite(components).all():
            raise ValueError(
                f"a wave vector of this cluster has {counted(size, 'finite component')}, in fractions of the "
                f"reciprocal vectors, so it cannot be {brief(value)}"
            )
        return components.tolist()

    def read_wave_vector(self, value: WaveVectorLike) -> WaveVector:
        allowed = self.wave_vectors
        differences = np.array(allowed, float) - self.read_components(value)
        distances = abs(differences - np.rint(differences)).max(axis=1)
        if distances.min() > 1e-9:
            raise ValueError(
                f"the cluster lacks the wave vector {brief(value)}; the nearest that it has is "
                f"{format_wave_vector(allowed[distances.argmin()])}, and wave_vectors() lists them all"
            )
        return allowed[distances.argmin()]
