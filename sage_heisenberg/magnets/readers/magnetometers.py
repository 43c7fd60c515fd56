"""The ``.dat`` files of Quantum Design's MPMS3, MPMS XL and PPMS: what their headers and columns mean."""

import re

from ...exact.parsing import parse_rational
from .column_units import plain_spelling, read_unit
from .curve_headers import Column, read_column
from .curve_layouts import Layout, Series
from .text_tables import content_lines, located

_DATA = re.compile(r"""(?:^|(?<=\r))[ \t"']*\[Data\]""", re.MULTILINE | re.IGNORECASE)
_LONGEST_HEADER = 100_000
_KEYS = {"mass": "SAMPLE_MASS|WEIGHT", "molar_mass": "SAMPLE_MOLECULAR_WEIGHT"}
_UNITS = {"mass": "mg", "molar_mass": "g/mol"}
_LEAST = {"mass": 0, "molar_mass": 10}  # less is a placeholder, or has a mark that groups thousands
_PADDING = " \t,;|\"'"
# The moments with their errors, the most trusted first.
_MOMENTS = {
    "Moment": "M. Std. Err.",
    "DC Moment Free Ctr": "DC Moment Err Free Ctr",
    "DC Moment Fixed Ctr": "DC Moment Err Fixed Ctr",
    "DC Moment": "DC Std. Err.",
    "Long Moment": "Long Scan Std Dev",
}
_MOMENTS_OF_ACMS = {"M-DC": "M-Std.Dev."}  # that option of the PPMS calls the amplitude of an AC signal "Moment"


def split_preamble(text: str) -> tuple[str, str]:
    """Return what stands above ``[Data]``, and the rest with as many empty lines, so that lines keep their numbers."""
    marker = _DATA.search(text, 0, _LONGEST_HEADER)
    if marker is None:
        return "", text
    return text[: marker.end()], re.sub(r"[^\r\n]+", " ", text[: marker.end()]) + text[marker.end() :]


def has_remarks(text: str) -> bool:
    """Return whether rows have a cell for remarks before their numbers, in which a # starts no comment."""
    return re.search(r"(?i)\bcomment\b[^\r\n]{0,500}moment", text[:_LONGEST_HEADER]) is not None


def sample_value(preamble: str, name: str) -> float | None:
    """Return the mass or the molar mass, unless it was left blank or 0. The key stands before or after it."""
    values = set()
    for line in content_lines(preamble):
        entry = re.fullmatch(
            rf"\W*INFO\b(?:[{_PADDING}]+(?:{_KEYS[name]})\b(.*)|(.*)\b(?:{_KEYS[name]})\W*)", line.text, re.I
        )
        if entry is None or line.is_comment:
            continue
        text = (entry[1] or entry[2] or "").strip(_PADDING + ":").removesuffix(_UNITS[name]).strip()
        with located(f"line {line.number}, for want of {name}= or --{name.replace('_', '-')}"):
            values.add(float(parse_rational(text or "0")))
    values = {value for value in values if value > _LEAST[name]}
    return values.pop() if len(values) == 1 else None


def magnetometer_layout(headers: list[str]) -> Layout | None:
    """Return the layout if the columns are a magnetometer's own, and nobody has added one of molar values."""
    read = [read_column(position, header) for position, header in enumerate(headers)]
    if any(column.is_measured() and column.unit and column.unit.per == "mole" for column in read):
        return None

    def named(quantity: str, *names: str, is_error: bool = False) -> list[Column]:
        found = []
        for position, header in enumerate(headers):
            name, _, unit_text = plain_spelling(header).replace("[", "(", 1).partition("(")
            unit = read_unit(unit_text or "emu" * is_error, quantity)
            if unit and _letters(name) in map(_letters, names):
                found.append(Column(position, header, quantity, is_error, unit_text, unit))
        return found

    temperatures, fields = named("temperature", "Temperature"), named("field", "Magnetic Field", "Field")
    series = [
        Series(values, temperatures, fields, named("magnetisation", error, is_error=True))
        for moment, error in (_MOMENTS_OF_ACMS if named("magnetisation", *_MOMENTS_OF_ACMS) else _MOMENTS).items()
        if (values := named("magnetisation", moment))
    ]
    return Layout(series, [], is_raw=True) if series and temperatures and fields else None


def _letters(name: str) -> str:
    return re.sub(r"[\s._-]", "", name.lower())
