"""The dynamic structure factor as a colour map."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

import numpy as np

from ..magnets.hamiltonians.geometry import WaveVectorLike, format_wave_vector
from ..magnets.models.measured import Measured
from ..runtime.arguments import brief
from .figures import PathLike, finish, new_figure

_SHOWN_WEIGHT = 0.99  # the frequencies reach as far as this share of the weight does


def plot_spectral_function(
    state: Measured,
    path: PathLike | None = None,
    wave_vectors: Iterable[WaveVectorLike] | None = None,
    width: Any = None,
) -> Any:
    r"""
    Return a colour map of `S(q, \omega)` for an eigenstate or a ground level, and save it to ``path`` if given.

    By default it has all ``wave_vectors`` of the cluster, and a half ``width`` of 2% of the frequencies shown.

    EXAMPLES::

        sage: plot_spectral_function(HeisenbergRing(8).ground_state()).axes[0].get_ylabel()
        'frequency'
    """
    if not isinstance(state, Measured):
        raise TypeError(f"expected an eigenstate or a ground level, not {brief(state)}")
    geometry = state._hamiltonian.require_geometry()
    if wave_vectors is None:
        wave_vectors = range(len(geometry.shifts)) if len(geometry.translations) == 1 else geometry.wave_vectors
    points: list[Any] = list(wave_vectors)
    if not points:
        raise ValueError("wave_vectors is empty; give at least one")
    functions = [state.spectral_function(q) for q in points]
    poles = np.concatenate([[0.0], *(function.poles for function in functions)])
    weights = np.concatenate([[0.0], *(function.weights for function in functions)])
    order = np.argsort(poles)
    top = poles[order][np.searchsorted(np.cumsum(weights[order]), _SHOWN_WEIGHT * weights.sum())]
    span = top - poles.min() or 1.0
    frequencies = np.linspace(poles.min() - 0.05 * span, top + 0.1 * span, 400)
    values = np.array([function(frequencies, 0.02 * span if width is None else width) for function in functions])
    figure = new_figure(7.5, 4.8)
    axes = figure.subplots()
    # The square root keeps a continuum visible beside the sharp peaks.
    colours = import_module("matplotlib.colors").PowerNorm(0.5, vmin=0)
    mesh = axes.pcolormesh(range(len(points)), frequencies, values.T, shading="nearest", cmap="magma", norm=colours)
    figure.colorbar(mesh, label=r"$S(q, \omega)$")
    ticks = range(0, len(points), 1 + len(points) // 25)
    on_lattice = isinstance(points[0], Iterable)
    axes.set_xticks(ticks, [format_wave_vector(points[k]) if on_lattice else points[k] for k in ticks])
    axes.tick_params(axis="x", labelrotation=90 if on_lattice else 0)
    axes.set(xlabel="wave vector" if on_lattice else rf"momentum, in units of $2\pi/{len(geometry.shifts)}$")
    axes.set(ylabel="frequency")
    return finish(figure, path)
