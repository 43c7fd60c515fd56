"""Reasons not to trust a fit: residuals that are no scatter, and a field that was only assumed.

Residuals are systematic if a few smooth waves along each sweep, or one parameter that was not fitted, explain more
of them than chance would. That is Fisher's F test, for the law of noise that suits the curve best.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from ..readers.curves import Curve
from .curve_models import CurveModel, Points, Slopes
from .sweeps import sweeps_of

_CHANCE = 2e-4  # of a false alarm from one test; a curve takes up to seven
_NEGLIGIBLE = 3e-4  # beside the data: no magnetometer is better, and a powder's rule is little better
_WAVES = (3, 6)  # along each sweep
_USUAL_FIELD, _NOTICED = 0.5, 0.01  # in tesla, and beside the curve's largest value
_MISSING = {
    "theta": "a Weiss temperature (theta)",
    "impurity": "an impurity",
    "tip": "a temperature-independent susceptibility (tip)",
    "g": "another g or mass",
}


def _left_over(residuals: np.ndarray, columns: np.ndarray) -> tuple[float, int]:
    """Return the sum of the squares that the columns do not explain, and its degrees of freedom."""
    lengths = np.linalg.norm(columns, axis=0)
    columns = columns[:, lengths > 0] / lengths[lengths > 0]
    if not columns.size:
        return float(residuals @ residuals), len(residuals)
    solution, _, rank, _ = np.linalg.lstsq(columns, residuals, rcond=1e-7)
    return float(((residuals - columns @ solution) ** 2).sum()) + 1e-300, len(residuals) - int(rank)


def _is_significant(residuals: np.ndarray, fitted: np.ndarray, added: np.ndarray) -> bool:
    (before, spare), (after, left) = _left_over(residuals, fitted), _left_over(residuals, np.hstack([fitted, added]))
    return 0 < left < spare and fdtrc(spare - left, left, (before - after) / (spare - left) * left / after) < _CHANCE


def _waves(curve: Curve, most: int) -> np.ndarray:
    """Return slow cosines along each sweep, as columns."""
    columns = []
    for _, rows, _ in sweeps_of(curve):
        waves = np.zeros((len(curve), min(most, len(rows) // 2)))
        waves[rows] = np.cos(np.outer((np.arange(len(rows)) + 0.5) * np.pi / len(rows), np.arange(waves.shape[1])))
        columns.append(waves)
    return np.hstack(columns)


def _likeliest_noise(curve: Curve, residuals: np.ndarray, fitted: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """Noise may follow the errors given, or be constant, or go with the value, or be constant in the raw moment."""
    sizes, per_chi = abs(curve.values - residuals), abs(Points.of([curve]).per_chi)
    laws = [np.ones(len(curve)), *(x + 1e-3 * x.max() for x in (sizes, per_chi) if x.any())]

    def improbability(noise: np.ndarray) -> float:
        squares, _ = _left_over(residuals / noise, np.hstack([fitted / noise[:, None], waves]))
        return np.log(squares) + 2 * np.log(noise).mean()

    return min(laws if curve.errors is None else [curve.errors, *laws], key=improbability)


def _is_systematic(curve: Curve, residuals: np.ndarray, fitted: np.ndarray, unfitted: Slopes, is_alone: bool) -> bool:
    is_within_errors = curve.errors is not None and np.mean((residuals / curve.errors) ** 2) < 0.5
    if is_within_errors or np.linalg.norm(residuals) <= _NEGLIGIBLE * np.linalg.norm(curve.values):
        return False
    waves = [_waves(curve, most) for most in _WAVES]

    def is_unlikely(noise: np.ndarray) -> bool:
        scaled, own = residuals / noise, fitted / noise[:, None]
        probes = [*waves, *((slope / noise)[:, None] for slope in unfitted.values())]
        # Curves that disagree leave residuals which each alone could fit away.
        disagrees = not is_alone and _left_over(scaled, own)[0] < scaled @ scaled / 4
        return any(_is_significant(scaled, own, added) for added in probes) or (
            disagrees and _is_significant(scaled, own[:, :0], own)
        )

    # A law of noise that was chosen with the waves favours them, so the one chosen without them has to agree.
    return all(is_unlikely(_likeliest_noise(curve, residuals, fitted, added)) for added in (waves[0], fitted[:, :0]))


def _suspects(model: CurveModel, residuals: np.ndarray, fitted: np.ndarray, unfitted: Slopes) -> list[str]:
    """Name what the model lacks, with what would help most in front."""
    left = {name: _left_over(residuals, np.column_stack([fitted, slope]))[0] for name, slope in unfitted.items()}
    names, hamiltonian = [_MISSING[name] for name in sorted(left, key=left.__getitem__)], model.hamiltonian
    if hamiltonian.sites.higher_spins:
        names.append("zero-field splitting (D)" if hamiltonian.is_isotropic else "more anisotropy")
    if hamiltonian.degree > 1 and model.g.common:
        names.append("a g for each ion")
    return [*names, "another coupling"]


def _field_doubt(model: CurveModel, curve: Curve, values: Mapping[str, float], residuals: np.ndarray) -> str | None:
    if curve.has_field:
        return None
    in_field = Points.of([replace(curve, fields=np.full(len(curve), _USUAL_FIELD))])
    change, height = (
        abs(model.evaluate(in_field, values)[0] - (curve.values - residuals)).max(),
        abs(curve.values).max(),
    )
    if change <= max(_NOTICED * height, np.sqrt(np.mean(residuals**2))):
        return None
    return (
        f"has no field, so 0 was assumed, but {_USUAL_FIELD:g} T would change the fitted curve by "
        f"{change / height:.0%}; give the field, with read_curve(..., field=) or --field"
    )


def doubts_about(
    model: CurveModel, curves: Sequence[Curve], values: Mapping[str, float], residuals: np.ndarray, sigmas: np.ndarray
) -> list[str]:
    predicted, slopes = model.evaluate(Points.of(curves), values)
    fitted = np.column_stack([slopes[name] for name in values])
    unfitted = {name: slopes[name] for name in model.extras if name not in values}
    if not any(name in values for name in model.g.names):
        unfitted["g"] = predicted
    labels = ["the curve"] if len(curves) == 1 else [c.source or f"curve {k}" for k, c in enumerate(curves, 1)]
    doubts, misfits, first = [], [], 0
    for curve, label in zip(curves, labels):
        rows, first = slice(first, first + len(curve)), first + len(curve)
        own = {name: slope[rows] for name, slope in unfitted.items()}
        if _is_systematic(curve, residuals[rows], fitted[rows], own, len(curves) == 1):
            misfits.append(label)
        if doubt := _field_doubt(model, curve, values, residuals[rows]):
            doubts.append(f"{label} {doubt}")
    if misfits:
        weighed = {name: slope / sigmas for name, slope in unfitted.items()}
        *some, last = _suspects(model, residuals / sigmas, fitted / sigmas[:, None], weighed)
        doubts.insert(
            0,
            f"the residuals of {' and '.join(misfits)} are systematic: the model does not describe the data, "
            f"and its errors mean little; it may lack {', '.join(some)}{' or ' * bool(some)}{last}",
        )
    return doubts
