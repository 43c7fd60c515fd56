"""Thermodynamic quantities against temperature."""

from typing import Any

import numpy as np

from ..models.spectra import Spectrum
from .figures import PathLike, finish, new_figure
from .levels import check_spectrum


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
    check_spectrum(spectrum)
    model = spectrum._model
    if temperatures is None:
        temperatures = np.linspace(0.02, 3, 300) * max((abs(complex(J)) for _, _, J in model.terms), default=1)
    names = ["energy", "specific_heat", "entropy"]
    names += ["susceptibility", *["magnetisation"] * bool(field)] if model.letters == 2 else []
    figure = new_figure(2.9 * len(names), 2.9)
    for axes, name in zip(figure.subplots(1, len(names)), names):
        axes.plot(np.array(temperatures, float), getattr(spectrum, name)(temperatures, field) / model.degree)
        axes.set(xlabel="temperature", ylabel=name.replace("_", " "))
    figure.suptitle(f"Per site, on {model.degree} sites")
    return finish(figure, path)
