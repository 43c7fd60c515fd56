"""The command ``fit``."""

import argparse
import warnings
from math import isfinite

from ..magnets.models.fits import fit_couplings
from ..magnets.readers.column_units import STANDARD
from ..plots.fit_plots import plot_fit
from ..runtime.arguments import counted
from .described_models import check_files, model_record, read_model
from .report import Report

_OPTIONS = ("unit", "g", "tip", "impurity", "impurity_spin", "starts", "max_evaluations")


def run(arguments: argparse.Namespace) -> Report:
    model, start = read_model(arguments), dict(arguments.start)
    check_files(arguments)
    if len(start) < len(arguments.start):
        raise ValueError("--start gives one name two values; keep one")
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    if both := [name for name in start if name in given]:
        raise ValueError(f"--{both[0]} fixes what --start {both[0]}=... would fit; keep one")
    if "impurity_spin" in given and "impurity" not in given | start:
        raise ValueError("--impurity-spin needs an impurity; give --impurity, or --start impurity=0.01 to fit it")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report has the notes
        fit = fit_couplings(model, arguments.data, start, **given)
    if arguments.plot is not None:
        plot_fit(fit, arguments.plot)
    units = dict.fromkeys(model.parameters(), fit.unit) | {"tip": STANDARD["chi"]}
    records = [
        {
            "parameter": name,
            "value": value,
            "error": fit.errors[name],
            "unit": units.get(name),
            "notes": "; ".join(fit.notes),
        }
        for name, value in fit.values.items()
    ]
    residual = f"{fit.residual:.3g} {STANDARD[fit._setting.curve.quantity]}"
    summary = f"{counted(len(fit.residuals), 'point')}, with a root-mean-square residual of {residual}."
    data = {name: getattr(fit, name) for name in ("unit", "values", "residual", "alternatives", "undetermined")}
    data["errors"] = {name: error if isfinite(error) else None for name, error in fit.errors.items()}
    return Report(
        title=f"{model}, fitted to {arguments.data}",
        summary="\n".join([summary, *(f"Note: {note}." for note in fit.notes)]),
        table=lambda: (
            r | {"value": f"{r['value']:.6g}", "error": f"{r['error']:.2g}", "notes": None} for r in records
        ),
        columns=list(records[0]),
        records=lambda: records,
        data=lambda: model_record(model) | data | {"residuals": fit.residuals.tolist()},
        result=lambda: fit,
    )
