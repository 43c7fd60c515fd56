"""The g-factors of a molecule's ions: for each its principal values along x, y and z."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...runtime.arguments import brief, counted
from .constants import read_g

Factor = float | str  # a value, or the name of one that is fitted


@dataclass(frozen=True)
class GFactors:
    ions: tuple[tuple[Factor, ...], ...]

    def __str__(self) -> str:
        return f"{self.common:g}" if isinstance(self.common, float) else str(self.plain())

    @property
    def common(self) -> Factor | None:
        """The one g of all ions and axes, if there is one."""
        first = self.ions[0][0]
        return first if all(ion == (first,) * 3 for ion in self.ions) else None

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(g for ion in self.ions for g in ion if isinstance(g, str)))

    def array(self, values: Mapping[str, float] | None = None) -> np.ndarray:
        """Return the numbers [ion, axis], with these ``values`` for the names."""
        return np.array([[(values or {})[g] if isinstance(g, str) else g for g in ion] for ion in self.ions])

    def places(self, factor: Factor) -> np.ndarray:
        """Return where [ion, axis] a value or a name stands."""
        return np.array([[g == factor for g in ion] for ion in self.ions])

    def plain(self) -> Any:
        """Return them as a user writes them."""
        return self.common or [ion[0] if len(set(ion)) == 1 else ion for ion in self.ions]


def _is_list(value: Any) -> bool:
    if isinstance(value, str | Mapping | set) or getattr(value, "ndim", 1) == 0:
        return False
    return hasattr(value, "__len__") and hasattr(value, "__getitem__")  # as Sage's vectors do


def read_g_factors(g: Any, sites: int, allow_names: bool = False) -> GFactors:
    """Accept one value, or for each ion one or three. A lone ion's three need no list around them."""

    def factor(value: Any) -> Factor:
        return value if allow_names and isinstance(value, str) and value.isidentifier() else read_g(value)

    def ion(value: Any) -> tuple[Factor, ...]:
        if not _is_list(value):
            return (factor(value),) * 3
        if len(value) != 3 or any(map(_is_list, value)):
            raise ValueError(f"an ion's g is one value, or three along x, y and z, not {brief(value)}")
        return tuple(map(factor, value))

    if not _is_list(g) or (sites == 1 and len(g) == 3):
        return GFactors((ion(g),) * sites)
    if len(g) != sites:
        advice = f"; for the same principal values on all, write [{brief(tuple(g))}] * {sites}" if len(g) == 3 else ""
        raise ValueError(f"g lists {counted(len(g), 'ion')}, but the model has {counted(sites, 'site')}{advice}")
    return GFactors(tuple(map(ion, g)))
