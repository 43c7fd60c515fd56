"""From what was measured to χT, χ or M for a mole of clusters, less the diamagnetism and the holder."""

from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arguments import brief
from .column_units import CHI_OF_MAGNETON, CHI_T_OF_MAGNETON
from .curve_points import NOMINAL, Points
from .magnetometers import sample_value
from .text_tables import UnusedError

_UNITS = {"field": "T", "mass": "mg", "molar_mass": "g/mol", "diamagnetism": "cm3/mol", "holder": "emu/Oe"}
_NEEDED = {"mole": [], "gram": ["molar_mass"], "sample": ["mass", "molar_mass"]}  # what values per each still need
_STRONGEST_FIELD = 100  # in tesla; a larger number was meant in oersted
_STRONGEST_DIAMAGNETISM = -0.5  # in cm³/mol, that of a million g/mol; tables give it in units of 10⁻⁶
_REMANENCE = 5e-4  # in tesla; a magnet's field is not known better, so below this M/B means nothing


class Sample(NamedTuple):
    """What the user says of a measurement."""

    field: float | None
    mass: float | None
    molar_mass: float | None
    diamagnetism: float | None
    holder: float | None


def read_sample(*given: Any) -> Sample:
    sample = Sample(*(None if value is None else _real(value, name) for name, value in zip(Sample._fields, given)))
    for name, value in sample._asdict().items():
        if name in ("mass", "molar_mass") and value is not None and value <= 0:
            raise ValueError(f"{name} must be positive, not {value:g}")
        if name in ("diamagnetism", "holder") and value is not None and value > 0:
            raise ValueError(f"{name} is negative, and is subtracted; write {-value:g}, not {value:g}")
    if abs(sample.field or 0) >= _STRONGEST_FIELD:
        raise ValueError(f"field is in tesla, of 10000 Oe each, and {sample.field:g} T is beyond any magnetometer")
    if (sample.diamagnetism or 0) < _STRONGEST_DIAMAGNETISM:
        raise ValueError(f"diamagnetism is in cm3/mol, such as -2.5e-4, and {sample.diamagnetism:g} is too large")
    return sample


def _real(value: Any, name: str) -> float:
    try:
        if not isinstance(value, str | bool) and np.ndim(value) == 0 and isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise TypeError(f"{name} must be one finite number, in {_UNITS[name]}, not {brief(value)}")


def chi_in(quantity: str, temperatures: np.ndarray, fields: np.ndarray) -> np.ndarray:
    """Return χT, χ or M at each point, for a susceptibility M/B of 1 cm³/mol."""
    if quantity == "magnetisation":
        return fields / CHI_OF_MAGNETON
    return temperatures if quantity == "chi_T" else np.ones(len(temperatures))


def reduced(points: Points, sample: Sample, preamble: str) -> Points:
    """Return molar points of χT, χ or M. Their notes gain all that went into them."""
    points = _with_field(_as_susceptibility(points), sample.field)
    fields = np.zeros(len(points.values)) if points.fields is None else points.fields
    masses, notes = _masses(_NEEDED["sample" if sample.holder else points.per], sample, preamble)
    moles_in_a_gram = 1 / masses.get("molar_mass", 1)
    amounts = {"mole": 1.0, "gram": moles_in_a_gram, "sample": moles_in_a_gram * masses.get("mass", 0) / 1000}
    background = (sample.diamagnetism or 0) + (sample.holder / amounts["sample"] if sample.holder else 0)
    for name in ("diamagnetism", "holder"):
        if value := getattr(sample, name):
            notes.append(f"subtracted {value:g} {_UNITS[name]} for the {name}")
    if points.per != "mole" and not sample.diamagnetism:
        notes.append("no diamagnetism was subtracted")
    quantity, T = points.quantity, points.temperatures
    values = points.values / amounts[points.per] - background * chi_in(quantity, T, fields)
    errors = None if points.errors is None else points.errors / amounts[points.per]
    if points.per != "mole" and (quantity == "chi" or not _is_swept(fields)):
        # As χT, the points of a sweep in temperature are of one size, and so weigh alike in a fit.
        quantity, factors = "chi_T", T / chi_in(quantity, T, fields)
        values, errors = values * factors, None if errors is None else errors * abs(factors)
    return points._replace(quantity=quantity, per="mole", values=values, errors=errors, notes=points.notes + notes)


def _as_susceptibility(points: Points) -> Points:
    x, errors = points.values, points.errors
    if points.quantity == "mu_eff":
        # The error of the square is 2·x·error, but never less than the square of the error.
        errors = None if errors is None else CHI_T_OF_MAGNETON * errors * np.maximum(2 * x, errors)
        return points._replace(quantity="chi_T", values=CHI_T_OF_MAGNETON * x**2, errors=errors)
    if points.quantity == "inverse_chi":
        return points._replace(quantity="chi", values=1 / x, errors=None if errors is None else errors / x**2)
    return points


def _with_field(points: Points, field: float | None) -> Points:
    if points.fields is None and field is None:
        return points._replace(notes=[*points.notes, "no field is given, so 0 is assumed"])
    if points.fields is None:
        return points._replace(fields=np.full(len(points.values), field))
    if field is not None and not np.allclose(points.fields, field, rtol=NOMINAL, atol=0):
        raise UnusedError(f"it has fields of its own, which are not {field:g} T; leave out field= or --field", "field")
    return points


def _masses(needed: list[str], sample: Sample, preamble: str) -> tuple[dict[str, float], list[str]]:
    """Return those of the mass and the molar mass that are needed, the user's before the file's, and a note on each."""
    masses: dict[str, float] = {}
    notes, missing = [], []
    for name in ("mass", "molar_mass"):
        given, words, spellings = getattr(sample, name), name.replace("_", " "), f"{name}=, --{name.replace('_', '-')}"
        if name not in needed:
            if given is not None:
                raise UnusedError(f"its values are already divided by the {words}; leave it out ({spellings})", name)
        elif value := given or sample_value(preamble, name):
            masses[name] = value
            notes.append(f"the {words} is {value:g} {_UNITS[name]}, {'as given' if given else 'from the file'}")
        else:
            missing.append(f"the {words} in {_UNITS[name]} ({spellings})")
    if missing:
        raise ValueError(f"to find the values for a mole, give {' and '.join(missing)}")
    return masses, notes


def _is_swept(fields: np.ndarray) -> bool:
    """Return whether the field changes at most steps, or is somewhere too weak to divide by."""
    changes = abs(np.diff(fields)) > _REMANENCE
    return bool(2 * changes.sum() > len(changes) or (abs(fields) < _REMANENCE).any())
