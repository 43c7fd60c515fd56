"""Single character values of S_N, where a whole table (100 sites) is out of the question."""

from collections import Counter
from functools import lru_cache

from ..kernels.combinatorics.shapes import Shape, dimension


@lru_cache(maxsize=65536)
def symmetric_character(shape: Shape, cycle_type: tuple[int, ...]) -> int:
    """Apply the Murnaghan–Nakayama rule: a rim hook is a bead moved down an abacus to a free place."""
    states = Counter({frozenset(length + row for row, length in enumerate(reversed(shape))): 1})
    for length in (length for length in cycle_type if length > 1):
        moved: Counter[frozenset[int]] = Counter()
        for beads, weight in states.items():
            for bead in beads:
                if bead >= length and bead - length not in beads:
                    passed = sum(bead - length < other < bead for other in beads)
                    moved[beads - {bead} | {bead - length}] += (-1) ** passed * weight
        states = moved
    return sum(weight * dimension(_shape_of(beads)) for beads, weight in states.items())


def _shape_of(beads: frozenset[int]) -> Shape:
    return tuple(bead - row for row, bead in enumerate(sorted(beads)) if bead > row)[::-1]
