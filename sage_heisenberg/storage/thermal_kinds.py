"""Thermodynamics and fits, as data."""

from math import inf
from typing import Any

from ..magnets.hamiltonians.hamiltonian_encoding import decode_hamiltonian, encode_hamiltonian
from ..magnets.measurements.constants import read_energy_unit
from ..magnets.measurements.g_factors import read_g_factors
from ..magnets.measurements.least_squares import Outcome
from ..magnets.models.fits import Fit, Setting
from ..magnets.models.heisenberg import HeisenbergModel
from ..magnets.models.laboratory import Laboratory
from ..magnets.models.thermodynamics import Thermodynamics
from ..magnets.solvers.densities import Density
from ..magnets.solvers.sampling import Trace
from .arrays import decode_array, encode_array
from .curve_kinds import decode_curve, encode_curve
from .kind import Kind


def _encode_thermodynamics(thermal: Any) -> dict:
    sectors = [
        {"shape": list(shape), "copies": copies, "exact": encode_array(trace.exact)}
        | {"samples": list(map(encode_array, trace.samples)), "real": trace.is_real}
        for shape, copies, trace in thermal._densities
    ]
    model = encode_hamiltonian(thermal._hamiltonian)
    return {"model": model, "samples": thermal.samples, "seed": thermal.seed, "sectors": sectors}


def _decode_thermodynamics(data: Any) -> Thermodynamics:
    model, densities = decode_hamiltonian(data["model"]), []
    for sector in data["sectors"]:
        runs = list(map(decode_array, sector["samples"]))
        trace = Trace(decode_array(sector["exact"]), runs, sector.get("real", True))  # version 2 does not say
        densities.append(Density(model.sites.read_shape(sector["shape"]), sector["copies"], trace))
    return Thermodynamics(model, densities, data["samples"], data["seed"])


def _encode_laboratory(lab: Laboratory) -> dict:
    if lab._thermal is None:
        return {"model": encode_hamiltonian(lab._hamiltonian), "unit": lab.unit, "g": lab.g}
    return {"thermodynamics": _encode_thermodynamics(lab._thermal), "unit": lab.unit, "g": lab.g}


def _decode_laboratory(data: Any) -> Laboratory:
    if "model" in data:
        return HeisenbergModel._of(decode_hamiltonian(data["model"])).in_lab_units(data["unit"], data["g"])
    return _decode_thermodynamics(data["thermodynamics"]).in_lab_units(data["unit"], data["g"])


def _encode_fit(fit: Fit) -> dict:
    model, curves, unit, g, fixed, impurity_spin = fit._setting
    return {
        "model": encode_hamiltonian(model),
        "curves": list(map(encode_curve, curves)),
        "g": g.plain(),
        "unit": unit,
        "fixed": fixed,
        "impurity_spin": impurity_spin,
        "parameters": [
            [name, x, None if fit.errors[name] == inf else fit.errors[name]] for name, x in fit.values.items()
        ],
        "alternatives": fit.alternatives,
        "undetermined": fit.undetermined,
        "doubts": fit._doubts,
        "residuals": encode_array(fit.residuals),
    }


def _decode_fit(data: Any) -> Fit:
    """Version 2 has one curve among its other keys, no theta, and one g that stands with the fixed values."""
    curves, fixed = list(map(decode_curve, data.get("curves", [data]))), {"theta": 0.0} | data["fixed"]
    model, unit = decode_hamiltonian(data["model"]), read_energy_unit(data["unit"])
    values = {name: value for name, value, _ in data["parameters"]}
    errors = {name: inf if error is None else error for name, _, error in data["parameters"]}
    outcome = Outcome(values, errors, data["alternatives"], data["undetermined"], decode_array(data["residuals"]))
    g = data["g"] if "g" in data else "g" if "g" in values else fixed["g"]
    setting = Setting(model, curves, unit, read_g_factors(g, model.degree, True), fixed, data["impurity_spin"])
    return Fit(setting, outcome, list(data.get("doubts", ())))


THERMAL_KINDS = {
    "thermodynamics": Kind.of(Thermodynamics, _encode_thermodynamics, _decode_thermodynamics),
    "laboratory": Kind.of(Laboratory, _encode_laboratory, _decode_laboratory),
    "fit": Kind.of(Fit, _encode_fit, _decode_fit),
}
