"""A fit over its data."""

from typing import Any

import numpy as np

from ..magnets.measurements.curve_models import CurveModel
from ..magnets.models.fits import Fit
from ..magnets.readers.curves import Curve
from ..runtime.arguments import brief
from .figures import PathLike, finish, new_figure
from .thermal_plots import LAB_LABELS

_MOST_SERIES = 10  # with more, the other variable drifts from point to point


def plot_fit(fit: Fit, path: PathLike | None = None) -> Any:
    """
    Return a figure of a fit over its data, with the residuals below, and save it to ``path`` if given.

    EXAMPLES::

        sage: fit = fit_couplings(HeisenbergModel([(1, 2, "J")]), ([50, 300], [0.3, 0.68]), {"J": 10})
        sage: plot_fit(fit).axes[1].get_xlabel()
        'T (K)'
    """
    if not isinstance(fit, Fit):
        raise TypeError(f"expected the result of fit_couplings, not {brief(fit)}")
    model, curve, unit, fixed, impurity_spin = fit._setting
    predictor, T, B = CurveModel(model, unit, impurity_spin), curve.temperatures, curve.fields
    by_field = len(set(B.round(2))) > len(set(T.round(1)))
    x, other, series = (B, T, T.round(1)) if by_field else (T, B, B.round(2))
    drifts = len(set(series)) > _MOST_SERIES
    figure = new_figure(6, 4.6)
    above, below = figure.subplots(2, 1, sharex=True, height_ratios=[3, 1])
    for value in np.unique(series)[: 1 if drifts else None]:
        rows = np.flatnonzero((series == value) | drifts)
        rows = rows[np.argsort(x[rows])]
        fine = np.union1d(x[rows], np.linspace(x[rows[0]], x[rows[-1]], 300))
        conditions = fine, np.interp(fine, x[rows], other[rows])
        smooth = Curve(curve.quantity, conditions[by_field], conditions[not by_field], fine, None)
        (line,) = above.plot(fine, predictor.evaluate(smooth, fixed | fit.values)[0])
        style = {"fmt": "o", "markersize": 4, "markerfacecolor": "none", "color": line.get_color()}
        errors, label = None if curve.errors is None else curve.errors[rows], f"{value:g} {'K' if by_field else 'T'}"
        above.errorbar(x[rows], curve.values[rows], errors, label=label, **style)
        below.errorbar(x[rows], fit.residuals[rows], errors, **style)
    if len(set(series)) > 1 and not drifts:
        above.legend()
    below.axhline(0, color="grey", linewidth=0.8)
    above.set(ylabel=LAB_LABELS[curve.quantity])
    below.set(xlabel="B (T)" if by_field else "T (K)", ylabel="data − fit")
    values = ", ".join(f"{name} = {value:.4g} ± {fit.errors[name]:.2g}" for name, value in fit.values.items())
    figure.suptitle(f"{values} (couplings in {unit})", fontsize="medium", wrap=True)
    return finish(figure, path)
