"""Thermodynamic quantities against temperature."""

from typing import Any

import numpy as np

from ..magnets.measurements.ensembles import quantity_names
from ..magnets.models.laboratory import Laboratory, lab_quantity_names
from ..magnets.models.spectra import Spectrum
from ..magnets.models.thermodynamics import Thermodynamics
from ..runtime.arguments import brief
from .figures import PathLike, finish, new_figure

LAB_LABELS = {
    "chi_T": "χT (cm³ K/mol)",
    "chi": "χ (cm³/mol)",
    "magnetisation": r"M ($\mu_B$)",
    "heat_capacity": "C (J/(mol K))",
}


def plot_thermodynamics(
    spectrum: Spectrum | Thermodynamics | Laboratory,
    path: PathLike | None = None,
    temperatures: Any = None,
    field: Any = 0,
) -> Any:
    """
    Return a figure of the thermodynamic quantities, and save it to ``path`` if given.

    It takes a whole spectrum or :meth:`HeisenbergModel.thermodynamics`, drawn per site up to three times the largest
    coupling; or laboratory units, drawn up to 300 K. Sampled curves have a band of one standard error.

    EXAMPLES::

        sage: [axes.get_ylabel() for axes in plot_thermodynamics(HeisenbergRing(6).spectrum()).axes]
        ['energy', 'specific heat', 'entropy', 'susceptibility']
    """
    if isinstance(spectrum, Laboratory):
        names = lab_quantity_names(field)
        labels, axis, default = [LAB_LABELS[name] for name in names], "T (K)", np.geomspace(1, 300, 300)
        title, sites = f"g = {spectrum.g:g}, B = {float(field):g} T", 1
    elif isinstance(spectrum, Spectrum | Thermodynamics):
        model = spectrum._hamiltonian
        names, default = quantity_names(model.letters, field), np.linspace(0.02, 3, 300) * model_scale(spectrum)
        labels, axis = [name.replace("_", " ") for name in names], "temperature"
        title, sites = f"Per site, on {model.degree} sites", model.degree
    else:
        raise TypeError(f"expected the result of model.spectrum() or model.thermodynamics(), not {brief(spectrum)}")
    temperatures = default if temperatures is None else temperatures
    figure = new_figure(2.9 * len(names), 2.9)
    for axes, name, label in zip(figure.subplots(1, len(names)), names, labels):
        values, T = getattr(spectrum, name)(temperatures, field) / sites, np.array(temperatures, float)
        axes.plot(T, values)
        errors = 0 if isinstance(spectrum, Spectrum) else spectrum.error(name, T, field) / sites
        if np.any(errors):
            axes.fill_between(T, values - errors, values + errors, alpha=0.3, linewidth=0)
        axes.set(xlabel=axis, ylabel=label)
    figure.suptitle(title)
    return finish(figure, path)


def model_scale(result: Spectrum | Thermodynamics) -> float:
    """Return the largest coupling."""
    return max((abs(complex(J)) for _, _, J in result._hamiltonian.terms), default=1)
