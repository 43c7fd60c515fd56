"""The command ``fit``."""

import argparse
import warnings
from math import isfinite
from typing import Any

import numpy as np

from ..magnets.models.fits import fit_couplings
from ..magnets.readers.column_units import STANDARD
from ..magnets.readers.curves import Curve
from ..plots.fit_plots import plot_fit
from .described_data import read_data
from .described_models import check_files, model_record, read_g_factors, read_model
from .report import Report

_OPTIONS = ("unit", "theta", "tip", "impurity", "impurity_spin", "starts", "max_evaluations")


def _keywords(arguments: argparse.Namespace, start: dict[str, Any]) -> dict[str, Any]:
    if len(start) < len(arguments.start):
        raise ValueError("--start gives one name two values; keep one")
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    fixed = [*given, *["g"] * (arguments.g is not None and "g" not in np.hstack(arguments.g))]
    if both := [name for name in start if name in fixed]:
        raise ValueError(f"--{both[0]} fixes what --start {both[0]}=... would fit; keep one")
    if "impurity_spin" in given and "impurity" not in given | start:
        raise ValueError("--impurity-spin needs an impurity; give --impurity, or --start impurity=0.01 to fit it")
    return given


def _curve_record(curve: Curve, residuals: np.ndarray) -> dict[str, Any]:
    facts = {name: getattr(curve, name) for name in ("source", "quantity", "columns", "notes")}
    return facts | {"points": len(curve), "residual": float(np.sqrt(np.mean(residuals**2)))}


def run(arguments: argparse.Namespace) -> Report:
    model, start = read_model(arguments), dict(arguments.start)
    check_files(arguments)
    given, curves = _keywords(arguments, start), read_data(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report has the notes
        fit = fit_couplings(model, curves, start, g=read_g_factors(arguments, model), **given)
    if arguments.plot is not None:
        plot_fit(fit, arguments.plot)
    records = [
        {
            "parameter": name,
            "value": value,
            "error": fit.errors[name],
            "unit": fit.units[name],
            "notes": "; ".join(fit.notes),
        }
        for name, value in fit.values.items()
    ]
    read, lines = list(map(_curve_record, curves, fit.curve_residuals)), []
    for curve, record in zip(curves, read):
        residual = f"{record['residual']:.3g} {STANDARD[curve.quantity]}"
        lines.append(f"{curve.source}: {curve}. Its root-mean-square residual is {residual}.")
    data = {
        name: getattr(fit, name) for name in ("unit", "values", "residual", "alternatives", "undetermined", "notes")
    }
    data["errors"] = {name: error if isfinite(error) else None for name, error in fit.errors.items()}
    return Report(
        title=f"{model}, fitted to {', '.join(arguments.data)}",
        summary="\n".join([*lines, *(f"Note: {note}." for note in fit.notes)]),
        table=lambda: (
            r | {"value": f"{r['value']:.6g}", "error": f"{r['error']:.2g}", "notes": None} for r in records
        ),
        columns=list(records[0]),
        records=lambda: records,
        data=lambda: model_record(model) | data | {"curves": read, "residuals": fit.residuals.tolist()},
        result=lambda: fit,
    )
