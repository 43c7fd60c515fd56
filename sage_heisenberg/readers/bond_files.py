"""Bond lists in files. Whatever could be read in two ways is refused, with its line."""

import csv
import os
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..exact.parsing import is_number, parse_rational
from ..hamiltonians.bonds import require_sites
from ..runtime.arguments import brief
from ..runtime.limits import TooLargeError, require_memory
from .bond_headers import Columns, column_layouts, first_bond
from .text_tables import Line, choose_separator, content_lines, decode, split

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class _Bond(NamedTuple):
    line: int
    i: int
    j: int
    coupling: Fraction


def read_bond_file(path: str | os.PathLike[str], gaps_allowed: bool) -> tuple[list[tuple[int, int, Fraction]], int]:
    """Return the bonds with sites counted from 1, and the number of sites."""
    file = Path(path).expanduser()
    require_memory(200 * file.stat().st_size, f"reading {path}", "check that it is a bond list")
    try:
        return _renumbered(*_read(content_lines(decode(file.read_bytes()))), gaps_allowed)
    except (ValueError, csv.Error) as error:
        raise (TooLargeError if isinstance(error, TooLargeError) else ValueError)(f"{path}: {error}") from None


def _read(lines: list[Line]) -> tuple[list[_Bond], dict[int, int]]:
    """Return the bonds, and the sites that have a line of their own, with that line."""
    plain = [line for line in lines if not line.is_comment]
    separator = choose_separator(plain)
    start = first_bond(plain, separator)
    if start == len(plain):
        raise ValueError("there are no bonds in it; write one per line, as i, j and an optional coupling")
    rows = [(line, split(line.text, separator)) for line in plain[start:]]
    above = [line for line in lines if line.number < plain[start].number]
    if any(line.is_comment and line.text.startswith("GMT ") for line in above):
        return _checked(_adjacency_list(rows)), {_site(line.text.split()[0]): line.number for line, _ in rows}
    layouts, header = column_layouts(above, separator, rows[0])
    readings, errors = [], []
    for columns in layouts:
        try:
            readings.append(_checked(_bonds(rows, columns, separator)))
        except ValueError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    if len(readings) > 1 and header is not None and not header.text.lstrip('",;\t ').lower().startswith("i"):
        raise ValueError(f"line {header.number}: two columns are called j; call the coupling 'weight'")
    first, *others = readings[0]
    if (
        header is None
        and separator != " "
        and rows[0][1] == ["0", "1", "2"]
        and others
        and all(b.i and b.j and b.coupling != 2 for b in others)
    ):
        raise ValueError(f"line {first.line}: this may be a bond, or pandas's column numbers; add the header i,j,J")
    return readings[0], {}


def _bonds(rows: list[tuple[Line, list[str]]], columns: Columns, separator: str) -> Iterator[_Bond]:
    texts = [
        cells[columns.coupling] for _, cells in rows if columns.coupling is not None and len(cells) > columns.coupling
    ]
    points = {mark for text in texts if not _GROUPED.fullmatch(text) for mark in ".," if mark in text}
    for line, cells in rows:
        try:
            if len(cells) > columns.width:
                raise ValueError(f"there are {len(cells)} cells, where {columns.width} are expected")
            i, j = (_site(_cell(cells, column, "a site")) for column in (columns.first, columns.second))
            text = "1" if columns.coupling is None else _cell(cells, columns.coupling, "the coupling")
            if _GROUPED.fullmatch(text):
                # In 1,234 or 1.234 the mark is decimal only if the rest of the file, or custom, says so.
                decimal = points or {"," if separator == ";" and any("," in t for t in texts) else "."}
                if text[-4] not in decimal:
                    raise ValueError(
                        f"in {text!r} the mark may be decimal or may group thousands; add a digit or drop it"
                    )
            yield _Bond(line.number, i, j, parse_rational(text))
        except ValueError as error:
            raise ValueError(f"line {line.number}: {error}") from None


def _adjacency_list(rows: list[tuple[Line, list[str]]]) -> Iterator[_Bond]:
    """Read what ``networkx.write_adjlist`` writes: a site, then its neighbours."""
    for line, _ in rows:
        try:
            site, *neighbours = map(_site, line.text.split())
        except ValueError as error:
            raise ValueError(f"line {line.number}: {error}") from None
        yield from (_Bond(line.number, site, other, Fraction(1)) for other in neighbours)


def _cell(cells: list[str], column: int, name: str) -> str:
    if column >= len(cells) or not cells[column]:
        raise ValueError(f"the cell for {name} is empty or missing; fill it in")
    return cells[column]


def _site(text: str) -> int:
    if not is_number(text) or (number := parse_rational(text)).denominator != 1 or number < 0:
        advice = "; number the nodes first, with networkx.convert_node_labels_to_integers" * text.startswith("(")
        raise ValueError(f"the site {brief(text, 40)} is not a whole number counted from 0 or 1{advice}")
    return int(number)


def _checked(found: Iterator[_Bond]) -> list[_Bond]:
    bonds: dict[frozenset[int], _Bond] = {}
    for bond in found:
        if bond.i == bond.j:
            raise ValueError(f"line {bond.line}: the bond joins site {bond.i} to itself")
        if (earlier := bonds.setdefault(frozenset((bond.i, bond.j)), bond)) is not bond:
            raise ValueError(
                f"line {bond.line}: the bond between {bond.i} and {bond.j} is listed twice, first on line "
                f"{earlier.line}; keep one, with the whole coupling"
            )
    if not bonds:
        raise ValueError("there are no bonds in it")
    return list(bonds.values())


def _renumbered(
    bonds: list[_Bond], listed: dict[int, int], gaps_allowed: bool
) -> tuple[list[tuple[int, int, Fraction]], int]:
    lines = listed | {site: bond.line for bond in reversed(bonds) for site in (bond.i, bond.j)}
    shift, last = int(0 in lines), max(lines)
    try:
        require_sites(last + shift, len(bonds))
    except TooLargeError as error:
        raise TooLargeError(f"line {lines[last]}: {error}") from None
    if len(lines) < last + shift and not gaps_allowed:
        missing = next(site for site in range(1, last) if site not in lines)
        raise ValueError(
            f"line {lines[last]}: the sites run to {last}, but site {missing} has no bond; "
            "if it is meant to be a free spin, give the number of sites (sites=, --sites)"
        )
    return [(bond.i + shift, bond.j + shift, bond.coupling) for bond in bonds], last + shift
