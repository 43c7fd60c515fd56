"""The sites' moments against time."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..magnets.models.evolution import EvolvedState
from ..runtime.arguments import brief
from .figures import PathLike, finish, new_figure, picture_format


def plot_evolution(states: Iterable[EvolvedState], path: PathLike | None = None, axis: str = "z") -> Any:
    r"""
    Return a colour map of each site's moment along ``axis`` against time, and save it to ``path`` if given.

    EXAMPLES::

        sage: wall = HeisenbergLattice("chain", 8, periodic=False).evolve([1/2] * 4 + [-1/2] * 4, range(10))
        sage: plot_evolution(wall).axes[0].get_ylabel()
        'time'
    """
    if path is not None:
        picture_format(path)  # before the work, not after it
    moments = {}
    for state in states if isinstance(states, Iterable) else [states]:
        if not isinstance(state, EvolvedState):
            raise TypeError(f"expected the states of model.evolve(), not {brief(state)}")
        moments[state.time], spins = state.local_moments(axis=axis), state._hamiltonian.sites.spins
    if not moments:
        raise ValueError("there are no states to draw; those of evolve() come only once, so call it again")
    figure, times, top = new_figure(7, 4.6), sorted(moments), max(spins) / 2
    axes, table = figure.subplots(), np.array([moments[time] for time in times])
    mesh = axes.pcolormesh(
        range(1, len(spins) + 1), times, table, shading="nearest", cmap="RdBu_r", vmin=-top, vmax=top
    )
    figure.colorbar(mesh, label=rf"$\langle S_i^{axis} \rangle$")
    axes.set(xlabel="site", ylabel="time")
    axes.xaxis.get_major_locator().set_params(integer=True)
    return finish(figure, path)
