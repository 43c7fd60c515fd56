"""The header and the rows of a measured curve's file."""

import re
from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...exact.parsing import is_number, parse_rational
from .curve_headers import Column, read_column
from .text_tables import Line, choose_separator, decimal_marks, located, refuse_grouped, split


class CurveTable(NamedTuple):
    header_line: int
    headers: list[str]
    lines: list[int]
    rows: list[list[str]]
    marks: set[str]

    def numbers(self, column: Column) -> np.ndarray:
        numbers = []
        for line, cells in zip(self.lines, self.rows):
            with located(f"line {line}, column {column.header!r}"):
                if column.position >= len(cells) or not cells[column.position]:
                    raise ValueError("the cell is empty or missing; fill it in, or remove the row")
                refuse_grouped(cells[column.position], self.marks)
                numbers.append(float(parse_rational(cells[column.position])))
        return np.array(numbers)


def read_curve_table(lines: list[Line]) -> CurveTable:
    separator = choose_separator([line for line in lines if not line.is_comment])
    header, headers = _find_header(lines, separator)
    below = [line for line in lines if line.number > header.number]
    with_units = _with_row_of_units(headers, split(below[0].text, separator))
    if with_units is not None:
        headers, below = with_units, below[1:]
    body = [line for line in below if not line.is_comment]
    rows = [split(line.text, separator) for line in body]
    for line, cells in zip(body, rows):
        # Between spaces, an empty cell leaves no trace and would shift the others.
        if len(cells) > len(headers) or (separator == " " and len(cells) < len(headers)):
            advice = "; quote a decimal comma in a comma-separated file" if separator == "," else ""
            raise ValueError(f"line {line.number}: there are {len(cells)} cells, but {len(headers)} headers{advice}")
    marks = decimal_marks([cell for cells in rows for cell in cells if is_number(cell)], separator)
    return CurveTable(header.number, headers, [line.number for line in body], rows, marks)


def _find_header(lines: list[Line], separator: str) -> tuple[Line, list[str]]:
    """Return the line above the numbers that names the most quantities, and its cells."""
    above: list[Line] = []
    for line in lines:
        cells = split(line.text, separator)
        numbers = sum(map(is_number, cells))
        if line.is_comment or numbers < 2:
            above.append(line)
            continue
        readings = [(heading, found) for heading in above[-20:] for found in _splits(heading, separator, len(cells))]
        best = max(reversed(readings), key=lambda reading: _merit(reading[0], reading[1], len(cells)), default=None)
        if best is not None and _quantities(best[1]) >= 2:
            return best
        if numbers == len(cells):  # else it may be an instrument's note
            if best is not None and (_quantities(best[1]) or len(best[1]) == len(cells)):
                return best
            raise ValueError(f"line {line.number}: the columns have no header; add one such as T (K),chiT (cm3 K/mol)")
    raise ValueError("there are no rows of numbers under a header such as T (K),chiT (cm3 K/mol)")


def _quantities(headers: list[str]) -> int:
    return len({read_column(0, header).quantity for header in headers} - {""})


def _merit(line: Line, headers: list[str], width: int) -> tuple[int, bool, bool]:
    return min(_quantities(headers), 2), not line.is_comment, len(headers) == width


def _splits(line: Line, separator: str, width: int) -> list[list[str]]:
    """Return the ways to cut a header into cells, the likeliest last. Its units may hold spaces."""
    plain = _words_with_units(line.text) if separator == " " else split(line.text, separator)
    if not line.is_comment and separator != " ":
        return [plain]
    words = _words_with_units(line.text)
    others = [_joined(words, _has_no_name), words, re.split(r"\s{2,}", line.text)]
    others += [split(line.text, mark) for mark in ",;\t"]
    fitting = [cells for cells in others if len(cells) == width]
    return [plain, *fitting] if separator == " " else [*fitting, plain]


def _words_with_units(text: str) -> list[str]:
    return _joined(_joined(split(text, " "), _continues_a_unit), _ends_a_name)


def _joined(words: list[str], belong_together: Callable[[str, str], bool]) -> list[str]:
    cells = words[:1]
    for word in words[1:]:
        if belong_together(cells[-1], word):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _continues_a_unit(cell: str, word: str) -> bool:
    is_open = cell.count("(") + cell.count("[") > cell.count(")") + cell.count("]")
    return is_open or cell.endswith("/") or word.startswith(("(", "[", "/"))


def _ends_a_name(cell: str, word: str) -> bool:
    """Return whether only the two together are a column with a unit, as ``chi`` and ``T (cm3 K/mol)`` are."""
    alone, together = read_column(0, word), read_column(0, f"{cell} {word}")
    return not read_column(0, cell).unit_text and not alone.unit and bool(alone.unit_text and together.unit)


def _has_no_name(cell: str, word: str) -> bool:
    column = read_column(0, word)
    return not column.quantity and not column.is_error


def _with_row_of_units(headers: list[str], cells: list[str]) -> list[str] | None:
    """Return the headers joined with the row below them, if that holds their units."""
    if len(cells) > len(headers) or any(map(is_number, cells)):
        return None
    cells = ["" if cell == "-" else cell for cell in cells]  # a dash stands for no unit
    joined = [f"{header} ({unit})" if unit else header for header, unit in zip_longest(headers, cells)]
    has_units = any(read_column(0, header).unit is not None for header, unit in zip(joined, cells) if unit)
    return joined if has_units else None
