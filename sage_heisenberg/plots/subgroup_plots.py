"""The Hasse diagram of subgroups."""

from collections import defaultdict
from typing import Any

import numpy as np
from sage.arith.misc import factor

from ..algebra.subgroups.subgroup_classes import SubgroupClass
from ..runtime.arguments import brief
from .figures import PathLike, finish, new_figure


def plot_lattice(lattice: Any, path: PathLike | None = None) -> Any:
    """
    Return the Hasse diagram of a :func:`subgroup_lattice`, and save it to ``path`` if given.

    Unlike the poset's own ``plot()``, this needs no part of Sage's graphics.

    EXAMPLES::

        sage: len(plot_lattice(subgroup_lattice(4)).axes[0].texts)
        11
    """
    if not hasattr(lattice, "cover_relations"):
        raise TypeError(f"expected the result of subgroup_lattice(), not {brief(lattice)}")
    rows = defaultdict(list)
    for group in lattice:
        rows[sum(exponent for _, exponent in factor(group.order()))].append(group)
    places: dict[Any, tuple[float, int]] = {}
    for height in sorted(rows):
        # Placing each group above the middle of its subgroups avoids most crossings.
        row = sorted(rows[height], key=lambda g: np.mean([places[h][0] for h in lattice.lower_covers(g)] or [0]))
        places |= {group: ((k + 0.5) / len(row), int(height)) for k, group in enumerate(row)}
    figure = new_figure(min(2.5 + max(map(len, rows.values())), 40), 1 + 0.9 * len(rows))
    axes = figure.subplots()
    for lower, upper in lattice.cover_relations():
        axes.plot(*zip(places[lower], places[upper]), color="0.6", linewidth=0.8)
    for group, place in places.items():
        copies = f"\n\N{MULTIPLICATION SIGN}{group.cardinality()}" if isinstance(group, SubgroupClass) else ""
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "C0"}
        axes.text(*place, group.structure_description() + copies, ha="center", va="center", fontsize=9, bbox=box)
    axes.set(xlim=(0, 1), ylim=(-0.4, max(rows) + 0.4))
    axes.set_axis_off()
    return finish(figure, path)
