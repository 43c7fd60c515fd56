"""The units of a magnetometer's columns, and their factors to those that the package uses."""

import re
import unicodedata
from math import pi
from typing import NamedTuple

from scipy import constants

STANDARD = {"temperature": "K", "field": "T", "chi_T": "cm3 K/mol", "chi": "cm3/mol", "magnetisation": "muB"}

_MOLAR_MAGNETON = constants.N_A * constants.physical_constants["Bohr magneton"][0]  # in J/(T mol)
_MOLAR_EMU = 1e-3 / _MOLAR_MAGNETON
_CHI = dict.fromkeys(["cm3 /mol", "emu /mol", "emu /mol /oe", "emu /mol /g"], 1.0) | {"m3 /mol": 1e6 / (4 * pi)}
# Each unit is a set of symbols, with a slash before those of the denominator.
_FACTORS = {
    "temperature": {"k": 1.0, "mk": 1e-3, "c": 1.0},
    "field": {"t": 1.0, "mt": 1e-3, "oe": 1e-4, "koe": 0.1, "g": 1e-4, "kg": 0.1}
    | {"a /m": constants.mu_0, "ka /m": 1e3 * constants.mu_0},
    "chi": _CHI,
    "chi_T": {f"{unit} k": factor for unit, factor in _CHI.items()},
    "magnetisation": dict.fromkeys(["mub", "n mub", "na mub", "mub /fu", "mub /mol", "n mub /mol"], 1.0)
    | dict.fromkeys(["emu /mol", "cm3 g /mol", "cm3 oe /mol", "erg /g /mol", "erg /oe /mol"], _MOLAR_EMU)
    | dict.fromkeys(["a m2 /mol", "j /t /mol"], 1 / _MOLAR_MAGNETON),
}
_SPELLINGS = {
    "kelvin": "k",
    "(deg|°)c|celsius": "c",
    "millitesla": "mt",
    "tesla": "t",
    "oersted": "oe",
    "gauss": "g",
    "molecule|formulaunit": "fu",
    "mole": "mol",
    "per": "/",
    "bohrmagnetons?|beta|^bm$|(?<!m)ub": "mub",
}
_SYMBOLS = str.maketrans({"χ": "chi", "μ": "mu", "β": "beta", "σ": "sigma", "δ": "delta", "−": "-", "–": "-", "$": ""})


class Unit(NamedTuple):
    factor: float
    offset: float = 0.0


def plain_spelling(text: str) -> str:
    """Return a header in lower case, with Greek letters spelt out, and without superscripts or LaTeX."""
    text = unicodedata.normalize("NFKC", text).lower().translate(_SYMBOLS)
    return re.sub(r"\\(mathrm|text|rm|cdot|times|,)|[\\{}]", "", text).strip()


def read_unit(text: str, quantity: str) -> Unit | None:
    """Return how to convert from a plainly spelt unit, or ``None`` if it is not one of this quantity's."""
    text = re.sub(r"[\s()\[\]^*·⋅×._]", "", text).strip("/,:")
    for spelling, symbol in _SPELLINGS.items():
        text = re.sub(spelling, symbol, text)
    scale = 1.0
    if power := re.match(r"(?:10|1e)([+-]?\d{1,2})", text):
        scale, text = 10.0 ** int(power[1]), text[power.end() :]
    for unit, factor in _FACTORS[quantity].items():
        if _is_spelling_of(text, unit.split()):
            return Unit(scale * factor, constants.zero_Celsius if unit == "c" else 0.0)
    return None


def _is_spelling_of(text: str, parts: list[str]) -> bool:
    """Return whether the text has these symbols in any order, each on its side of the fraction."""
    symbols = sorted((part.lstrip("/") for part in parts), key=len, reverse=True)
    token = rf"(/?)({'|'.join(symbols)})(-1)?-?"
    if not re.fullmatch(f"(?:{token})+", text):
        return False
    found, after_slash = [], False
    for slash, symbol, inverse in re.findall(token, text):
        after_slash = after_slash or bool(slash)
        is_trailing_kelvin = symbol == "k" and not slash  # people write cm3/mol K for cm3 K/mol
        below = bool(inverse) or (after_slash and not is_trailing_kelvin)
        found.append("/" * below + symbol)
    return sorted(found) == sorted(parts)
