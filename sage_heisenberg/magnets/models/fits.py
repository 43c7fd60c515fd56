"""Couplings from a measured curve."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from sage.structure.sage_object import SageObject

from ...runtime.arguments import brief, counted, read_integer
from ...runtime.stored import Stored
from ..hamiltonians.hamiltonian import Hamiltonian
from ..hamiltonians.sites import Spin, read_half_integer
from ..measurements.constants import read_energy_unit, read_g, read_real
from ..measurements.curve_models import EXTRAS, CurveModel
from ..measurements.least_squares import Outcome, Problem
from ..readers.curves import Curve, CurveLike, read_curve
from .heisenberg import HeisenbergModel


class Setting(NamedTuple):
    model: Hamiltonian
    curve: Curve
    unit: str
    fixed: dict[str, float]
    impurity_spin: float | None


class Fit(SageObject, Stored):
    """
    The result of :func:`fit_couplings`.

    ``values`` and their standard ``errors`` are dictionaries. ``residuals`` are the data less the fit, and
    ``residual`` is their root mean square. ``alternatives`` lists other values that fit equally well,
    ``undetermined`` the names that the data leave open, and ``notes`` says both in words.

    EXAMPLES::

        sage: fit = fit_couplings(HeisenbergModel([(1, 2, "J")]), ([50, 300], [0.3, 0.68]), {"J": 10}, unit="K")
        sage: int(fit.values["J"]), fit.notes
        (97, [])
    """

    def __init__(self, setting: Setting, outcome: Outcome) -> None:
        self._setting, self._outcome, self.unit = setting, outcome, setting.unit
        self.values, self.errors, self.alternatives, self.undetermined, self.residuals = outcome
        self.residual = float(np.sqrt(np.mean(self.residuals**2)))
        self.notes = [f"the data do not determine {name}" for name in self.undetermined]
        for values in self.alternatives:
            self.notes.append(", ".join(f"{name} = {x:.4g}" for name, x in values.items()) + " fit equally well")

    def _repr_(self) -> str:
        values = ", ".join(f"{name} = {x:.5g} ± {self.errors[name]:.2g}" for name, x in self.values.items())
        return "; ".join([f"Fit with {values} and residual {self.residual:.2g}", *self.notes])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fit):
            return False
        return (self._setting.model, self.unit, self._outcome[:4]) == (
            other._setting.model,
            other.unit,
            other._outcome[:4],
        )

    def model(self) -> HeisenbergModel:
        """
        Return the model with the fitted couplings.

        EXAMPLES::

            sage: fit_couplings(HeisenbergModel([(1, 2, "J")]), ([50, 300], [0.3, 0.68]), {"J": 10}).model()
            Heisenberg model with 2 sites, 1 bond and 2 letters
        """
        model = self._setting.model
        return HeisenbergModel._of(model).subs({name: self.values[name] for name in model.parameters})


def _read_start(model: Hamiltonian, start: Any) -> dict[str, float]:
    """Return the free parameters, with the couplings first."""
    if not isinstance(start, Mapping):
        raise TypeError(f"start must be a dictionary, such as {{'J1': -10}}, not {brief(start)}")
    given, couplings = {str(name): read_real(x, f"the start of {name}") for name, x in start.items()}, model.parameters
    if taken := [name for name in couplings if name in EXTRAS]:
        raise ValueError(f"a fit has a parameter {taken[0]!r} of its own; give that coupling another name")
    known = f"the model's couplings are {', '.join(couplings)}" if couplings else "the model's couplings have no names"
    if unknown := [name for name in given if name not in (*couplings, *EXTRAS)]:
        raise ValueError(f"the start {unknown[0]!r} names no coupling, nor one of {', '.join(EXTRAS)}; {known}")
    if not given:
        raise ValueError(f"the start names no coupling; {known}")
    if missing := [name for name in couplings if name not in given]:
        raise ValueError(f"the start names no coupling {missing[0]}; give it a start, or fix it with subs or --set")
    return {name: given[name] for name in (*couplings, *EXTRAS) if name in given}


def fit_couplings(
    model: HeisenbergModel,
    data: CurveLike,
    start: Mapping[Any, Any],
    unit: str = "cm-1",
    g: Any = 2,
    *,
    tip: Any = 0,
    impurity: Any = 0,
    impurity_spin: Spin | None = None,
    starts: Any = 8,
    max_evaluations: Any = 300,
) -> Fit:
    """
    Return the values of a model's named couplings that fit a measured curve best, and warn if they are not unique.

    INPUT:

    - ``data`` -- χT or χ against T, or M against B and T: a file, a dictionary of columns, or a pair (T, χT)
    - ``start`` -- a first value for each coupling; ``"g"``, ``"tip"`` and ``"impurity"`` are fitted if named here
    - ``unit`` -- of the couplings: ``"cm-1"``, ``"K"`` or ``"meV"``
    - ``g``, ``tip``, ``impurity`` -- the fixed values of g, of a temperature-independent susceptibility in cm³/mol,
      and of the fraction of clusters whose spins are uncoupled, or are replaced by one ``impurity_spin``
    - ``starts`` -- the number of starts: the given one, and others of about its size
    - ``max_evaluations`` -- for each start; :class:`ConvergenceError` is raised if the best needs more

    EXAMPLES::

        sage: dimer, T = HeisenbergModel([(1, 2, "J")], convention="-2J"), [20, 50, 100, 300]
        sage: chi_T = dimer.subs(J=-30).thermodynamics().in_lab_units("cm-1", g=2.1).chi_T(T)
        sage: fit_couplings(dimer, (T, chi_T), start={"J": -10, "g": 2}).values  # abs tol 1e-5
        {'J': -30.0, 'g': 2.1}
    """
    if not isinstance(model, HeisenbergModel):
        raise TypeError(f"expected a model with named couplings, not {brief(model)}")
    if model._hamiltonian.letters != 2:
        raise ValueError("a magnetic curve needs spins, that is, two letters (K = 2)")
    unit, free, curve = read_energy_unit(unit), _read_start(model._hamiltonian, start), read_curve(data)
    fixed = {"g": read_g(free.get("g", g)), "tip": read_real(tip, "tip")}
    fixed["impurity"] = read_real(free.get("impurity", impurity), "impurity")
    if not 0 <= fixed["impurity"] <= 1:
        raise ValueError(f"the impurity is a fraction from 0 to 1, not {fixed['impurity']:g}")
    spin = None if impurity_spin is None else read_half_integer(impurity_spin, "impurity_spin") / 2
    if spin is not None and spin < 0:
        raise ValueError(f"impurity_spin must not be negative, not {impurity_spin}")
    if len(curve.values) < len(free):
        raise ValueError(
            f"there are fewer points than parameters: {counted(len(curve.values), 'point')} for {len(free)}"
        )
    limits = read_integer(starts, "starts", least=1), read_integer(max_evaluations, "max_evaluations", least=1)
    outcome = Problem(CurveModel(model._hamiltonian, unit, spin), curve, free, fixed).solve(*limits)
    fit = Fit(Setting(model._hamiltonian, curve, unit, fixed, spin), outcome)
    if fit.notes:
        warnings.warn("; ".join(fit.notes), stacklevel=2)
    return fit
