"""The sweeps that a measured curve consists of: of the temperature in one field, or of the field at one temperature."""

from typing import NamedTuple

import numpy as np

from ..readers.curves import Curve

_HELD = 0.02  # a temperature or field that is held stays within this share of its value


class Sweep(NamedTuple):
    of_field: bool
    rows: np.ndarray  # sorted by what is swept
    held: float | None  # the other variable, unless it drifts


def group_labels(values: np.ndarray, width: float) -> np.ndarray:
    """Number the groups of values that lie within this share of their least."""
    distinct, places = np.unique(values, return_inverse=True)
    labels, least = np.zeros(len(distinct), int), distinct[0]
    for k, value in enumerate(distinct[1:], 1):
        begins = value - least > width * abs(least)
        labels[k], least = labels[k - 1] + begins, value if begins else least
    return labels[places]


def sweeps_of(curve: Curve) -> list[Sweep]:
    """Give each point to the longer of the two sweeps that it could belong to."""
    T, B = curve.temperatures, curve.fields
    at_T, at_B = group_labels(T, _HELD), group_labels(B.round(3), _HELD)
    pairs = np.unique([at_T, at_B], axis=1)
    fields_beside, temperatures_beside = np.bincount(pairs[0])[at_T], np.bincount(pairs[1])[at_B]
    of_field, drifts = fields_beside > temperatures_beside, np.maximum(fields_beside, temperatures_beside) < 2
    groups = [(False, ~of_field & ~drifts, at_B), (True, of_field, at_T)]
    sweeps = []
    for kind, members, labels in groups:
        swept, held = (B, T) if kind else (T, B)
        for label in np.unique(labels[members]):
            rows = np.flatnonzero(members & (labels == label))
            sweeps.append(Sweep(kind, rows[np.argsort(swept[rows])], float(np.median(held[rows]))))
    if drifts.any():
        rows, kind = np.flatnonzero(drifts), curve.quantity == "magnetisation"
        sweeps.append(Sweep(kind, rows[np.argsort((B if kind else T)[rows])], None))
    return sweeps
