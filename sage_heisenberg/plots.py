"""Pictures, as Matplotlib figures that need no display."""

import io
import os
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from sage.arith.misc import factor

from .algebra.subgroup_classes import SubgroupClass
from .kernels.combinatorics.shapes import format_shape
from .models.spectra import Spectrum
from .runtime.arguments import brief
from .runtime.files import atomic_file, check_writable

PathLike = str | os.PathLike[str]
_MARKERS = "osD^vP*X"
_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


def _figure(width: float, height: float) -> Any:
    # Imported here because it adds half a second to every start, and most runs draw nothing.
    figure = import_module("matplotlib.figure").Figure(figsize=(width, height), dpi=130, layout="constrained")

    def as_png() -> bytes:
        figure.savefig(stream := io.BytesIO(), format="png")
        return stream.getvalue()

    figure._repr_png_ = as_png  # notebooks then show it without pyplot
    return figure


def picture_format(path: PathLike) -> str:
    check_writable(path)
    suffix = Path(path).suffix[1:].lower()
    if suffix not in _FORMATS:
        raise ValueError(f"cannot tell the format of the picture {path}; end its name in .png, .pdf or .svg")
    return suffix


def _finish(figure: Any, path: PathLike | None) -> Any:
    if path is not None:
        suffix = picture_format(path)
        with atomic_file(path) as stream:
            figure.savefig(stream, format=suffix)
    return figure


def _check_spectrum(spectrum: Any) -> None:
    if not isinstance(spectrum, Spectrum):
        raise TypeError(f"expected the result of model.spectrum(), not {brief(spectrum)}")


def plot_spectrum(spectrum: Spectrum, path: PathLike | None = None) -> Any:
    """
    Return a figure of energy against momentum, marked by spin or shape, and save it to ``path`` if given.

    A model without translations gets its irreducible characters on the horizontal axis.

    EXAMPLES::

        sage: plot_spectrum(HeisenbergRing(8).spectrum()).axes[0].get_ylabel()
        'energy'
    """
    _check_spectrum(spectrum)
    figure, degree = _figure(7.5, 4.8), spectrum._bonds.degree
    axes = figure.subplots()
    by_momentum = all(level.momenta is not None for level in spectrum)
    labels = sorted({level.irrep.label() for level in spectrum}, key=lambda label: (len(label), label))
    series: dict[tuple, list] = defaultdict(list)
    for level in spectrum:
        places = level.momenta if by_momentum else [labels.index(level.irrep.label())]
        series[tuple(level.shape), level.spin] += [(place, float(level.energy)) for place in places or ()]
    for number, (shape, spin) in enumerate(sorted(series, key=lambda key: key[0])):
        places, energies = np.array(series[shape, spin]).T
        # Side by side, so that degenerate multiplets do not hide one another.
        shift = 0.6 * ((number + 0.5) / len(series) - 0.5)
        name = format_shape(shape) if spin is None else f"S = {spin}"
        marker = _MARKERS[number % len(_MARKERS)]
        axes.plot(places + shift, energies, marker, markersize=4, markerfacecolor="none", label=name)
    if by_momentum:
        axes.set(xlabel=rf"momentum, in units of $2\pi/{degree}$", xticks=range(0, degree, 1 + degree // 21))
    else:
        axes.set(xlabel="irreducible character", xticks=range(len(labels)), xticklabels=labels)
    axes.set(ylabel="energy", title=f"Heisenberg model on {degree} sites")
    if series:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, ncols=1 + len(series) // 18)
    return _finish(figure, path)


def plot_thermodynamics(
    spectrum: Spectrum, path: PathLike | None = None, temperatures: Any = None, field: Any = 0
) -> Any:
    """
    Return a figure of the thermodynamic quantities per site, and save it to ``path`` if given.

    By default the ``temperatures`` run up to three times the largest coupling.

    EXAMPLES::

        sage: [axes.get_ylabel() for axes in plot_thermodynamics(HeisenbergRing(6).spectrum()).axes]
        ['energy', 'specific heat', 'entropy', 'susceptibility']
    """
    _check_spectrum(spectrum)
    bonds = spectrum._bonds
    if temperatures is None:
        temperatures = np.linspace(0.02, 3, 300) * max((abs(float(J)) for _, J in bonds.couplings), default=1)
    names = ["energy", "specific_heat", "entropy"]
    names += ["susceptibility", *["magnetisation"] * bool(field)] if bonds.letters == 2 else []
    figure = _figure(2.9 * len(names), 2.9)
    for axes, name in zip(figure.subplots(1, len(names)), names):
        axes.plot(np.array(temperatures, float), getattr(spectrum, name)(temperatures, field) / bonds.degree)
        axes.set(xlabel="temperature", ylabel=name.replace("_", " "))
    figure.suptitle(f"Per site, on {bonds.degree} sites")
    return _finish(figure, path)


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
    figure = _figure(min(2.5 + max(map(len, rows.values())), 40), 1 + 0.9 * len(rows))
    axes = figure.subplots()
    for lower, upper in lattice.cover_relations():
        axes.plot(*zip(places[lower], places[upper]), color="0.6", linewidth=0.8)
    for group, place in places.items():
        copies = f"\n\N{MULTIPLICATION SIGN}{group.cardinality()}" if isinstance(group, SubgroupClass) else ""
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "C0"}
        axes.text(*place, group.structure_description() + copies, ha="center", va="center", fontsize=9, bbox=box)
    axes.set(xlim=(0, 1), ylim=(-0.4, max(rows) + 0.4))
    axes.set_axis_off()
    return _finish(figure, path)
