"""The header and the rows of a measured curve's file."""

import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from operator import itemgetter

import numpy as np

from ...exact.parsing import is_number, parse_rational
from .bond_headers import is_heading
from .curve_headers import Column, read_column, require_same_meaning
from .text_tables import (
    Line,
    choose_separator,
    content_lines,
    decimal_marks,
    located,
    refuse_grouped,
    rough_cells,
    split,
    tidy,
    with_newlines,
)

_LINES_THAT_SHOW_THE_LAYOUT = 1000
_EMPTY = {"", "-", "--"}  # the last is how Origin writes a missing value
_NAMING = "name them, as in columns=('T', 'chiT') or --columns T,chiT, or add one such as T (K),chiT (cm3 K/mol)"


class CurveTable:
    """The first lines are studied closely. Of the others, which may be millions, only the needed cells are kept."""

    def __init__(self, text: str, names: list[str] | None, trailing_comments: bool) -> None:
        lines = content_lines(text, trailing_comments)
        head, rows = [], 0
        while rows < _LINES_THAT_SHOW_THE_LAYOUT and (line := next(lines, None)):
            head.append(line)
            rows += not line.is_comment
        self.separator = choose_separator([line for line in head if not line.is_comment])
        self.headers, below = _named_body(head, self.separator, names) if names else _body(head, self.separator)
        self.place_of_header = f"line {head[-len(below) - 1].number}" if not names else "columns="
        self._text, self._first_line, self._body = text, below[0].number, chain(below, lines)
        cells = (cell for line in below[:200] if not line.is_comment for cell in split(line.text, self.separator))
        self._first_numbers = list(filter(is_number, cells))
        self._lines: Sequence[int] = []
        self._widths: list[int] = []  # how many cells each row has

    def place(self, row: int) -> str:
        return f"line {self._lines[row]}"

    def require_regular(self, rows: np.ndarray) -> None:
        """An instrument writes equally many cells in each row that it measured. Refuse one that stands out."""
        widths = np.array(self._widths)[rows]
        usual = np.bincount(widths).argmax()
        if widths.max() > max(usual, len(self.headers)):
            fault = "there are more cells than in the other rows; remove the comma from its remark"
            raise ValueError(f"{self.place(rows[widths.argmax()])}: {fault}")
        if widths[-1] < widths[:-1].min(initial=usual):
            raise ValueError(f"{self.place(rows[-1])}: the last row is cut off; remove it")

    def numbers(self, columns: list[Column]) -> dict[int, np.ndarray]:
        """Read the rows, once. Return these columns by position, with NaN for an empty cell."""
        positions = sorted({column.position for column in columns})
        if (table := self._plain_numbers()) is not None:
            self._lines = range(self._first_line, self._first_line + len(table))
            self._widths = [len(self.headers)] * len(table)
            return {position: table[:, position] for position in positions}
        cells = self._cells(positions)
        texts = {position: tidy(cells[k :: len(positions)]) for k, position in enumerate(positions)}
        marks = decimal_marks([*self._first_numbers, *chain(*texts.values())], self.separator)
        return {position: self._floats(texts[position], self.headers[position], marks) for position in positions}

    def _plain_numbers(self) -> np.ndarray | None:
        """Let NumPy read rows that are full of plain decimals. Short ones come by the million."""
        rows = with_newlines(self._text).split("\n", self._first_line - 1)[-1].rstrip()
        mark = min(decimal_marks(self._first_numbers, self.separator))
        if mark == self.separator or re.search(rf"[^-+0-9eE\n {mark}{self.separator}]", rows):
            return None
        stream, delimiter = io.BytesIO(rows.replace(mark, ".").encode()), self.separator.strip(" ") or None
        with suppress(ValueError):
            table = np.loadtxt(stream, delimiter=delimiter, ndmin=2)
            if table.shape == (rows.count("\n") + 1, len(self.headers)):
                return table
        return None

    def _cells(self, positions: list[int]) -> list[str]:
        """Return the cells at these positions, row after row."""
        separator, width = self.separator, len(self.headers)
        picked: list[str] = []
        lines = []
        pick = itemgetter(*positions) if len(positions) > 1 else lambda cells: [cells[positions[0]]]
        for number, text, is_comment in self._body:
            if not is_comment:
                cells = rough_cells(text, separator)
                self._widths.append(len(cells))
                if len(cells) != width:
                    self._check_width(number, text, cells)
                    cells += [""] * (width - len(cells))
                picked += pick(cells)
                lines.append(number)
        self._lines = lines
        return picked

    def _check_width(self, line: int, text: str, cells: list[str]) -> None:
        width = len(self.headers)
        if text.count('"') % 2 and f'{self.separator}"' in self.separator + text:
            raise ValueError(f"line {line}: a quoted cell is not closed; keep each row on one line")
        # Between spaces, an empty cell leaves no trace and would shift the others.
        if any(tidy(cells[width:])) or (self.separator == " " and len(cells) < width):
            advice = "; quote a decimal comma in a comma-separated file" if self.separator == "," else ""
            raise ValueError(f"line {line}: there are {len(cells)} cells, but {width} headers{advice}")

    def _floats(self, cells: list[str], header: str, marks: set[str]) -> np.ndarray:
        # Where all cells are plain decimals, Python's own reading is ours, and much faster.
        text = "\n".join(cells)
        if not re.search(rf"[^-+0-9eE\n{''.join(marks)}]", text):
            plain = text.replace(",", ".").split("\n") if "," in text else cells
            with suppress(ValueError):
                return np.array([np.nan if cell in _EMPTY else float(cell) for cell in plain])
        numbers = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if cell not in _EMPTY:
                with located(f"{self.place(row)}, column {header!r}"):
                    refuse_grouped(cell, marks)
                    numbers[row] = parse_rational(cell)
        return numbers


def _body(lines: list[Line], separator: str) -> tuple[list[str], list[Line]]:
    """Return the headers, and the lines below them."""
    header, headers = _find_header(lines, separator)
    below = [line for line in lines if line.number > header.number]
    with_units = _with_row_of_units(headers, split(below[0].text, separator))
    return (headers, below) if with_units is None else (with_units, below[1:])


def _named_body(lines: list[Line], separator: str, names: list[str]) -> tuple[list[str], list[Line]]:
    """Return the user's names, and the rows. A header that the file has must not say otherwise."""
    try:
        headers = _body(lines, separator)[0]
    except ValueError:
        headers = []
    require_same_meaning(headers, names)
    for start, line in enumerate(lines):
        cells = split(line.text, separator)
        starts_as_a_row = len(cells) == len(names) and is_number(cells[0])  # so that a slip in it is no title
        if not line.is_comment and (starts_as_a_row or not (_quantities(cells) or is_heading(line.text, separator))):
            return names, lines[start:]
    raise ValueError("there are no rows of numbers")


def _find_header(lines: list[Line], separator: str) -> tuple[Line, list[str]]:
    """Return the line above the numbers that names the most quantities, and its cells."""
    above: list[Line] = []
    for line in lines:
        cells = split(line.text, separator)
        numbers = sum(map(is_number, cells))
        if line.is_comment or numbers < 2:
            above.append(line)
            continue
        readings = [
            (heading, found)
            for heading in above[:-20][:1] + above[-20:]
            for found in _splits(heading, separator, len(cells))
        ]
        best = max(reversed(readings), key=lambda reading: _merit(reading[0], reading[1], len(cells)), default=None)
        if best is not None and _quantities(best[1]) >= 2:
            return best
        if numbers == len(cells):  # else it may be an instrument's note
            if best is not None and (_quantities(best[1]) or len(best[1]) == len(cells)):
                return best
            raise ValueError(f"line {line.number}: the columns have no header; {_NAMING}")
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
    return joined if has_units or not any(cells) else None
