"""The constants that lead from couplings to what a laboratory measures."""

from math import isfinite
from typing import Any

import numpy as np
from scipy import constants

from ...runtime.arguments import brief, read_choice

_MAGNETON = constants.physical_constants["Bohr magneton"][0]

KELVINS = {
    "cm-1": 100 * constants.h * constants.c / constants.k,
    "K": 1.0,
    "meV": 1e-3 * constants.e / constants.k,
    "MHz": 1e6 * constants.h / constants.k,
}
KELVIN_PER_TESLA = _MAGNETON / constants.k
MOLAR_CHI = 0.1 * constants.N_A * _MAGNETON  # in cm³/mol, of one Bohr magneton for each tesla
CURIE = MOLAR_CHI * KELVIN_PER_TESLA  # χT in cm³ K/mol is this, times g² and the variance of S_z
GAS_CONSTANT = constants.R


def read_energy_unit(unit: Any) -> str:
    return read_choice(unit, "unit", tuple(KELVINS))


def read_real(value: Any, name: str) -> float:
    try:
        if not isinstance(value, str | bool | np.bool_ | np.complexfloating) and isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise TypeError(f"{name} must be a finite real number, not {brief(value)}")


def read_g(g: Any) -> float:
    if read_real(g, "g") <= 0:
        raise ValueError(f"g must be positive, not {g}")
    return float(g)
