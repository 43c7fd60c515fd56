"""Bond lists in files. Whatever could be read in two ways is refused, with its line."""

import csv
import os
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..exact.parsing import is_number, parse_rational
from ..runtime.arguments import brief
from ..runtime.limits import TooLargeError, require_memory
from .bonds import require_sites
from .text_tables import Line, choose_separator, content_lines, decode, split

_SITE = re.compile(r"[ijuvab]|from|to|source|target|src|dst|start|end|(site|node|spin|vertex|s)[12ijab]?|i[12]")
_COUPLING = re.compile(r"jij|j\d|w|weight|coupling|couplingj|strength|exchange|value")
_IGNORED = re.compile(r"|unnamed0|index|id|no|bond|label|name|comments?|notes?|remarks?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NAMING = "call them i and j for the sites, and J for the coupling"


class _Columns(NamedTuple):
    first: int
    second: int
    coupling: int | None
    width: int


class _Bond(NamedTuple):
    line: int
    i: int
    j: int
    coupling: Fraction


def read_bond_file(path: str | os.PathLike[str], gaps_allowed: bool) -> list[tuple[int, int, Fraction]]:
    """Return the bonds with sites counted from 1."""
    file = Path(path).expanduser()
    require_memory(200 * file.stat().st_size, f"reading {path}", "check that it is a bond list")
    try:
        return _renumbered(_read(content_lines(decode(file.read_bytes()))), gaps_allowed)
    except (ValueError, csv.Error) as error:
        raise (TooLargeError if isinstance(error, TooLargeError) else ValueError)(f"{path}: {error}") from None


def _read(lines: list[Line]) -> list[_Bond]:
    plain = [line for line in lines if not line.is_comment]
    separator = choose_separator(plain)
    start = _first_bond(plain, separator)
    if start == len(plain):
        raise ValueError("there are no bonds in it; write one per line, as i, j and an optional coupling")
    rows = [(line, split(line.text, separator)) for line in plain[start:]]
    above = [line for line in lines if line.number < plain[start].number]
    if any(line.is_comment and line.text.startswith("GMT ") for line in above):
        return _checked(_adjacency_list(rows))
    layouts, header = _layouts(above, separator, rows[0])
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
        and rows[0][0].text == "0,1,2"
        and others
        and all(b.i and b.j and b.coupling != 2 for b in others)
    ):
        raise ValueError(f"line {first.line}: this may be a bond, or pandas's column numbers; add the header i,j,J")
    return readings[0]


def _first_bond(lines: list[Line], separator: str) -> int:
    """Return where the bonds begin: below a clear header, or else at the first line that could be one."""
    for position, line in enumerate(lines):
        cells = _trimmed(split(line.text, separator))
        if len(cells) >= 2 and all(map(is_number, cells)):
            break
        known = [name for name in _names(cells) if _SITE.fullmatch(name) or _COUPLING.fullmatch(name)]
        if len(known) >= 2 and len(known) == len(cells):
            return position + 1
    return next((k for k, line in enumerate(lines) if not _is_heading(line.text, separator)), len(lines))


def _names(cells: list[str]) -> list[str]:
    return [re.sub(r"\(.*\)|\[.*\]|(?!^-)[\W_]", "", cell).lower() for cell in cells]


def _is_heading(text: str, separator: str) -> bool:
    """Tell a title or header from a bond, taking care not to pass over a bond with a typing error."""
    if split(text, separator) in (["", "0", "1"], ["", "0", "1", "2"]) and separator != "\t":
        return True  # how pandas names the columns of a bare array
    cells = [cell for cell in re.split(r'[\s,;|"]+', text) if cell]
    numbers = [is_number(cell) for cell in cells]
    words = re.sub(r"(?i)\b(nan|inf|infinity|n/a|null|none)\b", "", text)
    if all(numbers[:2]) or (re.search(r"\d", text) and not re.search(r"[^\W\d]", words)):
        return False
    if "=" in text or not any(numbers):
        return True
    if all(numbers[-2:]) or (separator != " " and any(map(is_number, split(text, separator)))):
        return False
    return len(cells) > 3 or (sum(numbers) == 1 and bool(re.search(r"[^\W\d]{3}", text)))


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _layouts(above: list[Line], separator: str, first: tuple[Line, list[str]]) -> tuple[list[_Columns], Line | None]:
    """Return the ways to read the columns, the likeliest first, and the header that they come from."""
    for line in sorted(above, key=lambda line: (line.is_comment, -line.number)):
        for mark in (separator, ",", " ") if line.is_comment else (separator,):
            try:
                layouts = _named_columns(
                    line,
                    _trimmed(split(line.text.rpartition(":")[2] if line.is_comment else line.text, mark)),
                    first[1],
                )
            except ValueError:
                if line.is_comment or line.number != above[-1].number:
                    continue  # only prose that happens to hold a column's name
                raise
            if layouts and (not line.is_comment or layouts[0].width == len(_trimmed(first[1]))):
                return layouts, line
    line, cells = first[0], _trimmed(first[1])
    if above and not above[-1].is_comment and separator != " ":
        names = _trimmed(split(above[-1].text, separator))
        if len(names) == len(cells) == 3 and not any(" " in name for name in names):
            raise ValueError(f"line {above[-1].number}: the columns are unknown; {_NAMING}")
    if len(cells) not in (2, 3):
        raise ValueError(
            f"line {line.number}: expected two sites and an optional coupling, but found {brief(line.text)}; "
            "add a header such as i,j,J, and quote a decimal comma in a comma-separated file"
        )
    return [_Columns(0, 1, 2 if len(cells) == 3 else None, len(cells))], None


def _named_columns(line: Line, cells: list[str], sample: list[str]) -> list[_Columns]:
    if cells in (["", "0", "1"], ["", "0", "1", "2"]):
        return [_Columns(1, 2, 3 if len(cells) == 4 else None, len(cells))]
    names = _names(cells)
    sites = [k for k, name in enumerate(names) if _SITE.fullmatch(name)]
    couplings = [k for k, name in enumerate(names) if _COUPLING.fullmatch(name)]
    # A column of words is a remark. A column of numbers could be physics, and must not be dropped unseen.
    numeric = [k for k, cell in enumerate(sample[: len(cells)]) if is_number(cell)]
    unknown = [cells[k] for k in numeric if k not in sites + couplings and not _IGNORED.fullmatch(names[k])]
    if len(sites) + len(couplings) < 2 and not (len(cells) == 3 and (couplings or "J" in cells)):
        return []
    candidates: list[int | None] = [*couplings] if couplings else [k for k in reversed(sites) if names[k] == "j"]
    if len(cells) == 3 and len(unknown) == 2 and len(candidates) == 1:
        first, second = (k for k in range(3) if k != candidates[0])  # beside a clear coupling, any names will do
        return [_Columns(first, second, candidates[0], 3)]
    if not couplings and len(sites) == 2:
        # With no coupling column, an unknown one may be it, spelt in a way that is no number.
        unknown = [cells[k] for k, name in enumerate(names) if k not in sites and not _IGNORED.fullmatch(name)]
        candidates = [None]
    if {"j", "J"} <= set(cells) and not couplings and "I" not in cells:
        candidates = [cells.index("J")]
    layouts = [
        _Columns(ends[0], ends[1], coupling, len(cells))
        for coupling in candidates
        if len(ends := [k for k in sites if k != coupling]) == 2
    ]
    if unknown or not layouts or len(couplings) > 1:
        fault = f"the column {unknown[0]!r} is unknown" if unknown else "the columns are unclear"
        raise ValueError(f"line {line.number}: {fault}; {_NAMING}")
    return layouts


def _bonds(rows: list[tuple[Line, list[str]]], columns: _Columns, separator: str) -> Iterator[_Bond]:
    texts = [
        cells[columns.coupling] for _, cells in rows if columns.coupling is not None and len(cells) > columns.coupling
    ]
    points = {mark for text in texts if not _GROUPED.fullmatch(text) for mark in ".," if mark in text}
    for line, cells in rows:
        try:
            if len(_trimmed(cells)) > columns.width:
                raise ValueError(f"there are {len(_trimmed(cells))} cells, where {columns.width} are expected")
            i, j = (_site(_cell(cells, column, "a site")) for column in columns[:2])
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


def _cell(cells: list[str], column: int | None, name: str) -> str:
    if column is None or column >= len(cells) or not cells[column]:
        raise ValueError(f"the cell for {name} is empty or missing; fill it in")
    return cells[column]


def _site(text: str) -> int:
    if not is_number(text) or (number := parse_rational(text)).denominator != 1 or number < 0:
        raise ValueError(f"the site {brief(text, 40)} is not a whole number counted from 0 or 1")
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


def _renumbered(bonds: list[_Bond], gaps_allowed: bool) -> list[tuple[int, int, Fraction]]:
    used = {site for bond in bonds for site in (bond.i, bond.j)}
    shift, last = int(0 in used), max(bonds, key=lambda bond: max(bond.i, bond.j))
    try:
        require_sites(max(used) + shift, len(bonds))
    except TooLargeError as error:
        raise TooLargeError(f"line {last.line}: {error}") from None
    if len(used) < max(used) + shift and not gaps_allowed:
        missing = next(site for site in range(1, max(used)) if site not in used)
        raise ValueError(
            f"line {last.line}: the sites run to {max(used)}, but site {missing} has no bond; "
            "if it is meant to be a free spin, give the number of sites (sites=, --sites)"
        )
    return [(bond.i + shift, bond.j + shift, bond.coupling) for bond in bonds]
