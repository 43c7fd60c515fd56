"""Which columns of a measured curve hold the temperature, the field, the values and their errors."""

import re
from typing import NamedTuple

from ...runtime.arguments import brief
from .column_units import STANDARD, Unit, plain_spelling, read_unit

MEASURED = ("chi_T", "chi", "magnetisation")  # where a table has several, the first is taken

_MOLAR = "(?:m|mol|molar)?"
_CHI = rf"(?:molar)?(?:chi|x|\?|susc(?:eptibility)?|m/[hb]){_MOLAR}"  # a legacy code page saves χ as ?
_NAMES = {
    "temperature": "(?:sample)?(?:t|temp|temperature?s?)",
    "field": "(?:applied|magnetic|dc)*(?:b|h|mu0h|fields?)(?:b|h|dc|ext|app)?",
    "chi_T": f"{_CHI}x?t{_MOLAR}|t{_CHI}",
    "chi": _CHI,
    "magnetisation": f"(?:molar)?(?:m|mag|magneti[sz]ation|moment){_MOLAR}",
}
_OBSERVED = "(?:exp|obs|meas|measured|data)?"
_ERROR = "(?:err|errors?|sigma|std|stdev|stddev|stderr|sd|esd|unc|uncertainty|±|\\+/?-)"
_EXAMPLE = "such as 'T (K)' with 'chiT (cm3 K/mol)' or 'chi (cm3/mol)', or with 'B (T)' and 'M (muB)'"


class Column(NamedTuple):
    position: int
    header: str
    quantity: str  # empty for an unknown column, and for an error that does not say of what
    is_error: bool
    unit_text: str
    unit: Unit | None  # None if it is not understood


class Layout(NamedTuple):
    """Each list holds the columns that claim to be the same thing."""

    quantity: str
    temperatures: list[Column]
    fields: list[Column]
    values: list[Column]
    errors: list[Column]


def read_column(position: int, header: str) -> Column:
    """Split a header into the longest name that is known, and a unit."""
    text = plain_spelling(header)
    if re.match(r"d.*/ ?d[tbh]\b", text):  # a derivative, whose numerator would pass for an error
        return Column(position, header, "", False, "", None)
    ends = [match.start() for match in re.finditer(r"[\s(\[/,:_]|$", text[:200])]
    for end in reversed(ends):
        name, unit_text = re.sub(r"[\s_*·⋅×.]", "", text[:end]), re.sub(r"^[\s_]*in\b", "", text[end:]).strip()
        if re.fullmatch(_ERROR, name):
            return Column(position, header, "", True, unit_text, None)
        for quantity, pattern in _NAMES.items():
            is_error = bool(re.fullmatch(f"(?:d|delta|{_ERROR})(?:{pattern})|(?:{pattern}){_ERROR}", name))
            if is_error or re.fullmatch(f"(?:{pattern}){_OBSERVED}", name):
                return Column(position, header, quantity, is_error, unit_text, read_unit(unit_text, quantity))
    brackets = re.search(r"[(\[/].*", text)
    return Column(position, header, "", False, brackets[0] if brackets else "", None)


def find_layout(headers: list[str], units_needed: bool) -> Layout:
    """Return the columns that matter. Unless ``units_needed``, one without a unit has the package's."""
    columns = [_with_usual_unit(read_column(k, header), units_needed) for k, header in enumerate(headers)]
    measured = [column for column in columns if column.quantity in MEASURED and not column.is_error]
    if not measured:
        raise ValueError(f"none of the columns {brief(headers, 200)} is chi T, chi or M; use headers {_EXAMPLE}")
    best = min(measured, key=lambda column: (column.unit is None, MEASURED.index(column.quantity)))
    values, temperatures, fields = (_columns_of(name, columns) for name in (best.quantity, "temperature", "field"))
    if not temperatures:
        raise ValueError(f"none of the columns {brief(headers, 200)} is the temperature; add one called 'T (K)'")
    if not fields:
        for column in columns:
            if not column.quantity and not column.is_error and _is_surely_a_field(column.unit_text):
                raise ValueError(f"the column {column.header!r} may be the field; call it B, or remove it")
        if best.quantity == "magnetisation":
            raise ValueError(f"the column {best.header!r} needs the field beside it; add one called 'B (T)'")
    return Layout(best.quantity, temperatures, fields, values, _errors_of(values[0], columns, measured))


def _with_usual_unit(column: Column, units_needed: bool) -> Column:
    if column.unit_text or not column.quantity or column.is_error:
        return column
    name = plain_spelling(column.header)
    if column.quantity in ("temperature", "chi_T"):
        is_clear = True
    elif column.quantity == "field":
        is_clear = not units_needed and name.startswith("b")  # H is as often in oersted as in tesla
    else:
        is_clear = not units_needed and name not in ("x", "?")
    return column._replace(unit=Unit(1.0)) if is_clear else column


def _is_surely_a_field(unit_text: str) -> bool:
    return read_unit(unit_text, "field") is not None and unit_text.strip("()[]/ ") not in ("g", "kg")  # or a mass


def _columns_of(quantity: str, columns: list[Column]) -> list[Column]:
    named = [column for column in columns if column.quantity == quantity and not column.is_error]
    clear = [column for column in named if column.unit is not None]
    if named and not clear:
        raise _unknown_unit(named[0], quantity)
    return clear


def _unknown_unit(column: Column, quantity: str) -> ValueError:
    fault = "an unknown unit" if column.unit_text else "no unit"
    per_mole = ", for a mole of clusters" if quantity in MEASURED else ""
    return ValueError(f"the column {column.header!r} has {fault}; give one such as ({STANDARD[quantity]}){per_mole}")


def _errors_of(values: Column, columns: list[Column], measured: list[Column]) -> list[Column]:
    found = []
    for column in columns:
        # An error that names no quantity belongs to the measured column before it.
        before = [other for other in measured if other.position < column.position] or measured[:1]
        if column.is_error and (column.quantity or before[-1].quantity) == values.quantity:
            unit = read_unit(column.unit_text, values.quantity) if column.unit_text else values.unit
            if unit is None:
                raise _unknown_unit(column, values.quantity)
            found.append(column._replace(unit=unit))
    return found
