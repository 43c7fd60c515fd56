"""Products of symmetric groups, whose irreducibles are known: one shape for each orbit."""

from math import factorial, prod

import numpy as np

from ..kernels.combinatorics.permutation_rows import Images, cycle_type
from ..kernels.combinatorics.shapes import shapes_of
from .conjugacy import ConjugacyClasses
from .finite_groups import FiniteGroup
from .symmetric_characters import symmetric_character


def symmetric_factors(group: FiniteGroup) -> list[tuple[int, ...]]:
    """Return the orbits that are moved, if the group holds all their rearrangements, and else none."""
    orbits = [orbit for orbit in group.orbits if len(orbit) > 1]
    return orbits if group.order == prod(factorial(len(orbit)) for orbit in orbits) else []


def on_orbit(element: Images, orbit: tuple[int, ...]) -> Images:
    return tuple(orbit.index(element[point]) for point in orbit)


def product_table(classes: ConjugacyClasses) -> np.ndarray:
    """Return the values [character, class] of such a product, which GAP would have to search for."""
    table = np.ones((1, len(classes.sizes)), np.int64)
    for orbit in symmetric_factors(classes.group):
        types = [cycle_type(on_orbit(g, orbit)) for g in classes.representatives]
        factor = np.array([[symmetric_character(shape, found) for found in types] for shape in shapes_of(len(orbit))])
        table = (table[:, None] * factor).reshape(-1, len(types))
    return table
