"""The command ``thermo``."""

import argparse
from math import isfinite
from typing import Any

import numpy as np

from ..magnets.measurements.constants import read_g
from ..magnets.measurements.ensembles import quantity_names, read_conditions
from ..magnets.models.laboratory import LAB_UNITS, lab_quantity_names
from ..plots.thermal_plots import model_scale, plot_thermodynamics
from . import options
from .described_models import check_files, model_record, read_model
from .report import Report

_KELVINS = np.array([2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 250, 300.0])
_IN_COUPLINGS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3])


def run(arguments: argparse.Namespace) -> Report:
    model, unit, field = read_model(arguments), arguments.unit, float(arguments.field)
    check_files(arguments)
    if unit is None and arguments.g is not None:
        raise ValueError("--g belongs to laboratory units; give --unit too")
    if arguments.letters != 2 and (unit or field):
        raise ValueError("--unit and --field need spins, that is, two letters")
    g, asked = read_g(2 if arguments.g is None else arguments.g), arguments.temperatures
    read_conditions(asked or 0, field)
    with options.workers(arguments) as executor:
        thermal = model.thermodynamics(
            arguments.samples, arguments.seed, executor=executor, checkpoint=arguments.checkpoint
        )
    result: Any = thermal.in_lab_units(unit, g) if unit else thermal
    if arguments.plot is not None:
        plot_thermodynamics(result, arguments.plot, asked and sorted(asked), field)
    T = np.array(asked or (_KELVINS if unit else _IN_COUPLINGS * model_scale(thermal)))
    names = lab_quantity_names(field) if unit else quantity_names(arguments.letters, field)
    columns = {"temperature": T, "field": np.full(len(T), field)}
    for name in names:
        columns[name] = getattr(result, name)(T, field)
        if thermal.samples:
            columns[f"{name}_error"] = result.error(name, T, field)
    records = [dict(zip(columns, row)) for row in np.array(list(columns.values())).T.tolist()]
    units = {"temperature": "K", "field": "T"} | {name: LAB_UNITS[name] for name in names} if unit else {}

    def row(record: dict[str, float]) -> dict[str, str]:
        cells = {}
        for name in ("temperature", *names):
            header = name.replace("_", " ") + (f" ({units[name]})" if unit else "")
            error = f" ± {record[f'{name}_error']:.2g}" if f"{name}_error" in record else ""
            cells[header] = f"{record[name]:.7g}{error}"
        return cells

    points = [{name: value if isfinite(value) else None for name, value in record.items()} for record in records]
    method = {"samples": thermal.samples, "seed": thermal.seed, "unit": unit, "g": g if unit else None, "units": units}
    return Report(
        title=f"{model}, in a field of {field:g}{' T' if unit else ''}",
        summary=f"{result}.",
        table=lambda: map(row, records),
        columns=list(columns),
        records=lambda: records,
        data=lambda: model_record(model) | method | {"points": points},
        result=lambda: result,
    )
