"""XDiag's TOML files: ``Interactions`` on sites counted from 0, and optional ``Coordinates``."""

import re
import tomllib
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ...exact.parsing import is_number, parse_rational
from ...runtime.arguments import brief
from .file_terms import Coupling, ModelFile, count_sites, names_among, read_coupling
from .text_tables import located

_KEY = re.compile(r"""^[ \t]*["']?(Interactions|Coordinates|Symmetries)["']?[ \t]*=[ \t]*\[""", re.MULTILINE)
_ISOTROPIC = {"sdots": 2, "hb": 2, "heisenberg": 2, "scalarchirality": 3}  # with their numbers of sites
_OTHER_TYPE = re.compile(r"szsz|ising|exchange|hop\w*|s[xyz+-]|hubbard\w*|tj\w*|n(tot|up|dn)\w*|matrix", re.IGNORECASE)


class _Term(NamedTuple):
    kind: str
    coupling: Any  # as the file has it
    sites: list[Any]


def is_xdiag(text: str) -> bool:
    return _KEY.search(text.replace("\r", "\n")) is not None


def read_xdiag(text: str, gaps_allowed: bool, given: Mapping[str, Any]) -> ModelFile:
    table = _table_with_interactions(text)
    rows, coordinates = table["Interactions"], _coordinates(table.get("Coordinates"))
    constants = table.get("Constants", table.get("Couplings", {}))
    if not isinstance(constants, dict):
        raise ValueError("its Constants or Couplings must be a table of names and values")
    type_first = any(isinstance(row, list) and len(row) > 1 and _is_type(row[0]) and _is_name(row[1]) for row in rows)
    bonds, chiralities, names = [], [], set()
    places: dict[int, str] = {}
    for number, row in enumerate(rows, start=1):
        place = f"row {number} of Interactions"
        with located(place):
            term = _term(row, type_first)
            _check_sites(term, coordinates)
            places |= dict.fromkeys(term.sites, place)
            coupling = _coupling(term.coupling, [*given, *constants])
            names |= names_among([coupling])
            if isinstance(coupling, str) and coupling in constants and coupling not in given:
                coupling = _coupling(constants[coupling], given)
            if term.kind.lower() not in _ISOTROPIC:
                _require_zero(term, coupling, given)
            elif len(term.sites) == 2:
                bonds.append((term.sites[0] + 1, term.sites[1] + 1, coupling))
            else:
                chiralities.append((term.sites[0] + 1, term.sites[1] + 1, term.sites[2] + 1, coupling))
    if not bonds and not chiralities:
        raise ValueError("there are no Heisenberg bonds in its Interactions")
    sites = len(coordinates) if coordinates else count_sites(places, 0, len(rows), gaps_allowed)
    return ModelFile(sites, bonds, chiralities, coordinates, names)


def _table_with_interactions(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(re.sub(r"\r+\n?", "\n", text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"this looks like XDiag's TOML, but is not valid TOML: {error}") from None
    tables = [table for table in (document, *document.values()) if isinstance(table, dict) and "Interactions" in table]
    if len(tables) != 1 or not isinstance(tables[0]["Interactions"], list):
        raise ValueError("XDiag's TOML needs exactly one list called Interactions")
    return document | tables[0]


def _is_type(cell: Any) -> bool:
    return isinstance(cell, str) and (cell.lower() in _ISOTROPIC or bool(_OTHER_TYPE.fullmatch(cell)))


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not _is_type(cell)


def _term(row: Any, type_first: bool) -> _Term:
    """Read a coupling, a type and sites. Older files put the type first, and a coupling of 1 may be left out."""
    if not isinstance(row, list) or len(row) < 2 or not any(isinstance(cell, str) for cell in row[:2]):
        raise ValueError(f"expected a coupling, a type and sites, such as ['J1', 'SdotS', 0, 1], not {brief(row)}")
    if isinstance(row[-1], list) and row[-1] and len(row) <= 3:
        row = [*row[:-1], *row[-1]]
    first, second, *sites = row
    if not isinstance(second, str):
        # After a leading type, a whole number is a coupling only if there is one number too many for the sites.
        is_site = type(second) is int and len(sites) != _ISOTROPIC.get(first.lower())
        return _Term(first, 1, [second, *sites]) if is_site else _Term(first, second, sites)
    if isinstance(first, str) and not _is_type(second) and (_is_type(first) or type_first):
        return _Term(first, second, sites)
    return _Term(second, first, sites)


def _check_sites(term: _Term, coordinates: list[tuple[float, ...]] | None) -> None:
    for site in term.sites:
        if type(site) is not int or site < 0:
            raise ValueError(f"the site {brief(site, 40)} is not a whole number counted from 0")
        if coordinates and site >= len(coordinates):
            raise ValueError(f"there is no site {site}: Coordinates has {len(coordinates)} sites, counted from 0")
    needed = _ISOTROPIC.get(term.kind.lower())
    if needed and not len(term.sites) == len(set(term.sites)) == needed:
        raise ValueError(f"{term.kind} needs {needed} different sites, not {brief(term.sites)}")


def _coupling(value: Any, given: Collection[str]) -> Coupling:
    if isinstance(value, list) and len(value) == 2 and value[1] == 0:
        value = value[0]  # a complex number is a pair
    if isinstance(value, str):
        return read_coupling(value, given, among_numbers=False)
    if type(value) not in (int, float):
        raise ValueError(f"the coupling {brief(value, 40)} is neither a real number nor a name")
    return parse_rational(repr(value))


def _require_zero(term: _Term, coupling: Coupling, given: Mapping[str, Any]) -> None:
    value = given.get(coupling, Fraction(1)) if isinstance(coupling, str) else coupling
    if isinstance(value, str) and is_number(value):
        value = parse_rational(value)
    if value == 0:
        return
    name = term.coupling
    advice = f"set {name} to 0 (couplings={{{name!r}: 0}}, --set {name}=0)" if _is_name(name) else "remove the row"
    raise ValueError(
        f"the term {brief(term.kind, 40)} is not isotropic, and only SdotS, HB and ScalarChirality are read; "
        f"to leave it out, {advice}"
    )


def _coordinates(rows: Any) -> list[tuple[float, ...]] | None:
    if rows is None or rows == []:
        return None
    if not isinstance(rows, list):
        raise ValueError("Coordinates must be a list, with a row of numbers for each site")
    points = [row if isinstance(row, list) else [row] for row in rows]
    for number, point in enumerate(points, start=1):
        are_numbers = all(type(x) in (int, float) and abs(x) < 1e300 for x in point)
        if not point or not are_numbers or len(point) != len(points[0]):
            raise ValueError(f"row {number} of Coordinates: expected finite numbers, as many in each row")
    return [tuple(map(float, point)) for point in points]
