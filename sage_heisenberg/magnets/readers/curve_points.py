"""From the numbers in a table's columns to points, each with a temperature, a field and a value."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...runtime.arguments import counted
from .column_units import Unit
from .curve_headers import Column
from .curve_layouts import Layout, Series

NOMINAL = 0.05  # how far a field or a temperature that is only named may lie from the one that was measured


class Numbers(NamedTuple):
    by_position: dict[int, np.ndarray]  # with NaN where a cell is empty
    place: Callable[[int], str]  # of a row
    is_text: bool


class Points(NamedTuple):
    quantity: str
    per: str  # as in a unit
    temperatures: np.ndarray
    fields: np.ndarray | None
    values: np.ndarray
    errors: np.ndarray | None
    rows: np.ndarray
    columns: list[str]
    notes: list[str]


def gather_points(layout: Layout, numbers: Numbers) -> Points:
    """Return the points row by row or, where each field or temperature has its own column, column by column."""
    taken = _rows_of_each(layout, numbers)
    if not taken:
        raise ValueError("none of its rows has a moment" if layout.is_raw else "the curve has no points")
    all_rows = np.concatenate([rows for _, rows in taken])
    order = np.argsort(all_rows) if layout.is_raw else slice(None)
    first, notes = taken[0][0].values[0], []

    def joined(parts: list[np.ndarray | None], name: str) -> np.ndarray | None:
        present = [part for part in parts if part is not None]
        if present and len(present) < len(parts):
            raise ValueError(f"only some of the columns of values have {name}; give it for all of them")
        return np.concatenate(present)[order] if present else None

    temperatures = np.concatenate([_axis("temperature", series, rows, numbers) for series, rows in taken])[order]
    values = np.concatenate([_read(series.values, rows, numbers) for series, rows in taken])[order]
    fields = joined([_axis("field", series, rows, numbers) for series, rows in taken], "a field")
    has_errors = not layout.is_raw or all(_has_errors(series, rows, numbers) for series, rows in taken)
    errors = joined([_read(s.errors, rows, numbers) for s, rows in taken], "an error") if has_errors else None
    if layout.is_raw:
        if missing := len(numbers.by_position[first.position]) - len(all_rows):
            notes.append(f"passed over {counted(missing, 'row')} without a moment")
        if len(taken) > 1:
            notes.append("took " + ", ".join(f"{len(rows)} from {s.values[0].header!r}" for s, rows in taken))
        if not has_errors and any(series.errors for series, _ in taken):
            notes.append("some errors are 0 or missing, so none is used")
    notes += [f"passed over the column {header!r}" for header in layout.passed_over]
    used = Layout([series if has_errors else series._replace(errors=[]) for series, _ in taken], []).columns()
    per, headers = (first.unit or Unit(1.0)).per, [column.header for column in used]
    return Points(first.quantity, per, temperatures, fields, values, errors, all_rows[order], headers, notes)


def _rows_of_each(layout: Layout, numbers: Numbers) -> list[tuple[Series, np.ndarray]]:
    """Return the series that have points, with their rows. Only a plain table must be full."""
    taken, free = [], np.True_
    for series in layout.series:
        filled = ~np.isnan(numbers.by_position[series.values[0].position])
        if layout.is_raw:
            filled, free = filled & free, free & ~filled
        elif len(layout.series) == 1:
            filled[:] = True
        if filled.any():
            taken.append((series, np.flatnonzero(filled)))
    return taken


def _has_errors(series: Series, rows: np.ndarray, numbers: Numbers) -> bool:
    return bool(series.errors) and bool((numbers.by_position[series.errors[0].position][rows] > 0).all())


def _axis(quantity: str, series: Series, rows: np.ndarray, numbers: Numbers) -> np.ndarray | None:
    """Return the temperatures or the fields, from their own column or else from the header of the values."""
    columns, values = series.temperatures if quantity == "temperature" else series.fields, series.values[0]
    measured = _read(columns, rows, numbers)
    if values.condition is None or values.condition[0] != quantity:
        return measured
    named = np.full(len(rows), values.condition[1])
    if quantity == "temperature" and not named[0]:
        raise ValueError(f"a temperature in kelvin must be positive, not 0 ({values.header!r})")
    if measured is not None and not np.allclose(measured, named, rtol=NOMINAL, atol=0):
        raise ValueError(f"the columns {columns[0].header!r} and {values.header!r} disagree on the {quantity}")
    return named if measured is None else measured


def _read(columns: list[Column], rows: np.ndarray, numbers: Numbers) -> np.ndarray | None:
    """Return the values in the package's unit, of columns that must all agree."""
    readings = [_converted(column, rows, numbers) for column in columns]
    for column, values in zip(columns[1:], readings[1:]):
        if not np.allclose(values, readings[0], rtol=1e-3, atol=0):
            raise ValueError(f"the columns {columns[0].header!r} and {column.header!r} disagree; keep one of them")
    return readings[0] if readings else None


def _converted(column: Column, rows: np.ndarray, numbers: Numbers) -> np.ndarray:
    factor, offset, _ = column.unit or Unit(1.0)
    values = numbers.by_position[column.position][rows] * (factor / column.multiplier) + offset

    def require(holds: np.ndarray, fault: str) -> None:
        if not holds.all():
            row = int(np.argmin(holds))
            raise ValueError(numbers.place(rows[row]) + fault.format(header=column.header, value=values[row]))

    if numbers.is_text:
        require(~np.isnan(values), ", column {header!r}: the cell is empty or missing; fill it in, or remove the row")
        require(np.isfinite(values), ", column {header!r}: the number is too large")
    require(np.isfinite(values), ": {header!r} is not a finite number")
    if column.is_error or column.quantity == "temperature":
        positive = "an error" if column.is_error else "a temperature in kelvin"
        require(values > 0, f": {positive} must be positive, not {{value:g}} ({{header!r}})")
    if column.quantity == "inverse_chi":
        require(values != 0, ": {header!r} is 0, which has no inverse")
    if column.quantity == "mu_eff":
        require(values >= 0, ": {header!r} must not be negative")
    return values
