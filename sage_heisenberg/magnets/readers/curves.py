"""Measured curves, from a file or from arrays, in the package's units."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arguments import brief
from .curve_headers import Column, Layout, find_layout
from .curve_tables import read_curve_table
from .text_tables import content_lines, located, read_text

CurveLike = str | os.PathLike[str] | Mapping[str, Any] | Sequence[Any] | np.ndarray


class Curve(NamedTuple):
    quantity: str  # "chi_T" in cm³ K/mol, "chi" in cm³/mol, or "magnetisation" in Bohr magnetons
    temperatures: np.ndarray  # in kelvin
    fields: np.ndarray  # in tesla
    values: np.ndarray
    errors: np.ndarray | None


def read_curve(source: CurveLike) -> Curve:
    """Return the curve in a file, in a mapping of headers to arrays, or in a pair (T, χT)."""
    if isinstance(source, Curve):
        return source
    if not isinstance(source, str | os.PathLike):
        return _read_arrays(_named_arrays(source))
    with located(str(source)):
        table = read_curve_table(content_lines(read_text(source)))
        with located(f"line {table.header_line}"):
            layout = find_layout(table.headers, units_needed=True)
        return _curve(layout, table.numbers, lambda row: f"line {table.lines[row]}")


def _named_arrays(source: Any) -> list[tuple[str, Any]]:
    if hasattr(source, "items"):
        return [(str(header), values) for header, values in source.items()]
    if isinstance(source, np.ndarray) and source.dtype.names:
        return [(header, source[header]) for header in source.dtype.names]
    if isinstance(source, Sequence | np.ndarray) and len(source) == 2:
        return [("T", source[0]), ("chiT", source[1])]
    raise TypeError(
        f"a curve is a file, a mapping such as {{'T': ..., 'chiT': ...}} or a pair (T, chi T), not {brief(source)}"
    )


def _read_arrays(arrays: list[tuple[str, Any]]) -> Curve:
    layout = find_layout([header for header, _ in arrays], units_needed=False)
    measured = layout.values[0]
    length = _floats(*arrays[measured.position]).size

    def numbers(column: Column) -> np.ndarray:
        values = _floats(*arrays[column.position])
        if values.ndim and values.size != length:
            raise ValueError(f"{column.header!r} has {values.size} values, but {measured.header!r} has {length}")
        return np.broadcast_to(values, length)  # one number stands for all the points

    return _curve(layout, numbers, lambda row: f"point {row + 1}")


def _floats(header: str, values: Any) -> np.ndarray:
    try:
        if np.ndim(values) <= 1 and not np.iscomplexobj(values):
            return np.asarray(values, float)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{header!r} must be a list of real numbers, not {brief(values)}")


def _curve(layout: Layout, numbers: Callable[[Column], np.ndarray], place: Callable[[int], str]) -> Curve:
    def converted(columns: list[Column], positive: str = "") -> np.ndarray:
        readings: list[np.ndarray] = []
        for column in columns:
            factor, offset = column.unit or (1.0, 0.0)
            values = numbers(column) * factor + offset
            if not np.isfinite(values).all():
                row = int(np.argmin(np.isfinite(values)))
                raise ValueError(f"{place(row)}: {column.header!r} is not a finite number")
            if positive and (values <= 0).any():
                row = int(np.argmax(values <= 0))
                raise ValueError(f"{place(row)}: {positive} must be positive, not {values[row]:g} ({column.header!r})")
            if readings and not np.allclose(values, readings[0], rtol=1e-3, atol=0):
                raise ValueError(f"the columns {columns[0].header!r} and {column.header!r} disagree; keep one of them")
            readings.append(values)
        return readings[0]

    values = converted(layout.values)
    if not values.size:
        raise ValueError("the curve has no points")
    temperatures = converted(layout.temperatures, "a temperature in kelvin")
    fields = converted(layout.fields) if layout.fields else np.zeros(values.size)
    errors = converted(layout.errors, "an error") if layout.errors else None
    return Curve(layout.quantity, temperatures, fields, values, errors)
