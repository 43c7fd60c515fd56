"""Thermodynamics in the units of a magnetometer and a calorimeter."""

from typing import Any

import numpy as np
from sage.structure.sage_object import SageObject

from ...runtime.arguments import read_choice
from ...runtime.stored import Stored
from ..measurements import constants
from ..measurements.ensembles import read_conditions
from .quantities import ThermalQuantities

LAB_UNITS = {"chi_T": "cm3 K/mol", "magnetisation": "muB", "heat_capacity": "J/(mol K)"}
_LINEAR = 1e-7  # below this Zeeman splitting beside the temperature, M/B is the susceptibility to all digits


def lab_quantity_names(field: Any) -> list[str]:
    """Return the quantities that do not vanish in this field."""
    return ["chi_T", "heat_capacity", *["magnetisation"] * bool(field)]


class Laboratory(SageObject, Stored):
    """
    What :meth:`Thermodynamics.in_lab_units` returns. It has the couplings' ``unit``, and ``g``.

    Temperatures ``T`` are in kelvin and fields ``B`` in tesla, as numbers or arrays. A mole is one of whole clusters.

    EXAMPLES::

        sage: HeisenbergRing(6, J=10).thermodynamics().in_lab_units("K")
        Exact thermodynamics of 6 sites, in laboratory units for couplings in K and g = 2
    """

    def __init__(self, source: Any, unit: str, g: Any) -> None:
        """The ``source`` is a model or its thermodynamics."""
        self.unit, self.g = constants.read_energy_unit(unit), constants.read_g(g)
        self._thermal = source if isinstance(source, ThermalQuantities) else source.thermodynamics()

    def _repr_(self) -> str:
        return f"{self._thermal}, in laboratory units for couplings in {self.unit} and g = {self.g:g}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Laboratory) and self._question() == other._question()

    def __hash__(self) -> int:
        return hash(self._question())

    def _question(self) -> tuple:
        return self._thermal, self.unit, self.g

    def _evaluate(self, quantity: str, T: Any, B: Any, error: bool = False) -> Any:
        kelvins, teslas = read_conditions(T, B)
        scale, evaluate = constants.KELVINS[self.unit], self._thermal._ensemble.evaluate
        temperatures, fields = kelvins / scale, self.g * constants.KELVIN_PER_TESLA * teslas / scale
        if quantity == "heat_capacity":
            return constants.GAS_CONSTANT * evaluate("specific_heat", temperatures, fields, error)
        if quantity == "magnetisation":
            return self.g * evaluate("magnetisation", temperatures, fields, error)
        temperatures, fields = np.asarray(temperatures), np.asarray(fields)
        weak, values = abs(fields) <= _LINEAR * temperatures, np.empty(temperatures.shape)
        values[weak] = evaluate("fluctuation", temperatures[weak], 0, error)
        T, h = temperatures[~weak], abs(fields[~weak])
        values[~weak] = evaluate("magnetisation", T, h, error) * T / h
        values *= constants.CURIE * self.g**2
        return values if values.ndim else float(values)

    def chi_T(self, T: Any, B: Any = 0) -> Any:
        """
        Return χT in cm³ K/mol. In a field it is M·T/B, as a magnetometer reports it.

        EXAMPLES:

        Curie's law for a spin 5/2::

            sage: HeisenbergModel([], sites=1, site_spin=5/2).thermodynamics().in_lab_units("K").chi_T(300)  # tol 1e-4
            4.3767
        """
        return self._evaluate("chi_T", T, B)

    def magnetisation(self, T: Any, B: Any) -> Any:
        """
        Return the magnetisation in Bohr magnetons.

        EXAMPLES::

            sage: HeisenbergRing(6).thermodynamics().in_lab_units("K").magnetisation(0, [0.1, 7]).tolist()
            [0.0, 6.0]
        """
        return self._evaluate("magnetisation", T, B)

    def heat_capacity(self, T: Any, B: Any = 0) -> Any:
        """
        Return the spins' heat capacity in J/(mol K).

        EXAMPLES::

            sage: HeisenbergRing(4, J=10).thermodynamics().in_lab_units("K").heat_capacity(5)  # abs tol 1e-2
            15.35
        """
        return self._evaluate("heat_capacity", T, B)

    def error(self, quantity: str, T: Any, B: Any = 0) -> Any:
        """
        Return the standard error of ``"chi_T"``, ``"magnetisation"`` or ``"heat_capacity"``.

        EXAMPLES::

            sage: 0 < HeisenbergRing(12).thermodynamics(samples=8).in_lab_units("K").error("chi_T", 2) < 0.1
            True
        """
        return self._evaluate(read_choice(quantity, "quantity", tuple(LAB_UNITS)), T, B, error=True)
