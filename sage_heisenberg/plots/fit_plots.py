"""A fit over its data."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..magnets.measurements.curve_models import Points
from ..magnets.measurements.sweeps import Sweep, sweeps_of
from ..magnets.models.fits import Fit
from ..magnets.readers.curves import Curve
from ..runtime.arguments import brief
from .figures import PathLike, finish, new_figure
from .thermal_plots import LAB_LABELS

_ACROSS = 3  # panels in a row
_MOST_LABELS = 10
_STEPS = 40  # of a line, both even and in a constant ratio


def plot_fit(fit: Fit, path: PathLike | None = None) -> Any:
    """
    Return a figure of a fit over its data, and save it to ``path`` if given.

    Each curve has a panel with its residuals below, or two if it sweeps both the temperature and the field.

    EXAMPLES::

        sage: fit = fit_couplings(HeisenbergModel([(1, 2, "J")]), ([50, 300], [0.3, 0.68]), {"J": 10})
        sage: plot_fit(fit).axes[1].get_xlabel()
        'T (K)'
    """
    if not isinstance(fit, Fit):
        raise TypeError(f"expected the result of fit_couplings, not {brief(fit)}")
    panels = []
    for curve, residuals in zip(fit.curves, fit.curve_residuals):
        sweeps = sweeps_of(curve)
        kinds = [[sweep for sweep in sweeps if sweep.of_field == of_field] for of_field in (False, True)]
        panels += [(curve, residuals, kind) for kind in kinds if kind]
    lines = [_line(curve, sweep) for curve, _, sweeps in panels for sweep in sweeps]
    predictor, points = fit._setting.predictor(), Points.of(lines)
    predictor.refine(points, fit.values)
    heights = np.split(predictor.evaluate(points, fit.values)[0], np.cumsum([len(line) for line in lines])[:-1])
    drawn = iter([replace(line, values=values) for line, values in zip(lines, heights)])
    across, down = min(len(panels), _ACROSS), -(-len(panels) // _ACROSS)
    figure = new_figure(1.5 + 4.5 * across, 4.6 * down)
    grid = figure.add_gridspec(2 * down, across, height_ratios=[3, 1] * down)
    for number, (curve, residuals, sweeps) in enumerate(panels):
        row, column = divmod(number, across)
        above = figure.add_subplot(grid[2 * row, column])
        below = figure.add_subplot(grid[2 * row + 1, column], sharex=above)
        for sweep in sweeps:
            _draw(above, below, curve, residuals, sweep, next(drawn))
        if len(sweeps) <= _MOST_LABELS and curve.has_field and sweeps[0].held is not None:
            above.legend(fontsize="small")
        above.tick_params(labelbottom=False)
        above.set_ylabel(LAB_LABELS[curve.quantity])
        above.set_title(Path(curve.source).name, fontsize="small", parse_math=False)
        below.axhline(0, color="grey", linewidth=0.8)
        below.set(xlabel="B (T)" if sweeps[0].of_field else "T (K)", ylabel="data − fit")
    values = [f"{name} = {x:.4g} ± {fit.errors[name]:.2g} {fit.units[name] or ''}" for name, x in fit.values.items()]
    doubt = "\nThis fit is doubtful: see its notes" if fit.notes else ""
    figure.suptitle(", ".join(map(str.strip, values)) + doubt, fontsize="medium", wrap=True)
    return finish(figure, path)


def _line(curve: Curve, sweep: Sweep) -> Curve:
    """Return the conditions along which to draw the model. Low temperatures need the finest steps."""
    swept, other = (curve.fields, curve.temperatures) if sweep.of_field else (curve.temperatures, curve.fields)
    x = swept[sweep.rows]
    fine = np.linspace(x[0], x[-1], _STEPS)
    if not sweep.of_field:
        fine = np.union1d(fine, np.geomspace(x[0], x[-1], 4 * _STEPS))
    held = np.interp(fine, x, other[sweep.rows]) if sweep.held is None else np.full(len(fine), sweep.held)
    temperatures, fields = (held, fine) if sweep.of_field else (fine, held)
    return Curve(curve.quantity, temperatures, fields, np.zeros(len(fine)), None)


def _draw(above: Any, below: Any, curve: Curve, residuals: np.ndarray, sweep: Sweep, line: Curve) -> None:
    x, fine = (c.fields if sweep.of_field else c.temperatures for c in (curve, line))
    (drawn,), rows = above.plot(fine, line.values), sweep.rows
    style = {"fmt": "o", "markersize": 4, "markerfacecolor": "none", "color": drawn.get_color()}
    label = None if sweep.held is None else f"{sweep.held:.3g} {'K' if sweep.of_field else 'T'}"
    errors = None if curve.errors is None else curve.errors[rows]
    above.errorbar(x[rows], curve.values[rows], errors, label=label, **style)
    below.errorbar(x[rows], residuals[rows], errors, **style)
