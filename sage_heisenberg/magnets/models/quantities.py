"""The five thermodynamic quantities, which a whole spectrum and a sampled one share."""

from typing import Any

from ..hamiltonians.hamiltonian import Hamiltonian
from ..measurements.ensembles import Ensemble


class ThermalQuantities:
    _hamiltonian: Hamiltonian

    @property
    def _ensemble(self) -> Ensemble:
        raise NotImplementedError

    def energy(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the mean energy.

        EXAMPLES::

            sage: HeisenbergRing(4).spectrum().energy(1e-300)  # abs tol 1e-12
            -2.0
        """
        return self._ensemble.evaluate("energy", temperature, field)

    def specific_heat(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the derivative of the mean energy by the temperature.

        EXAMPLES::

            sage: HeisenbergRing(4).spectrum().specific_heat([0, 1/2]).round(4).tolist()
            [0.0, 1.8464]
        """
        return self._ensemble.evaluate("specific_heat", temperature, field)

    def entropy(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the entropy.

        EXAMPLES:

        The ring of three sites has four ground states::

            sage: float(RDF(HeisenbergRing(3).spectrum().entropy(0)).exp())  # abs tol 1e-12
            4.0
        """
        return self._ensemble.evaluate("entropy", temperature, field)

    def magnetisation(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the mean of `S_z`, for `K = 2`.

        EXAMPLES::

            sage: HeisenbergRing(4).spectrum().magnetisation(1/100, field=10)  # abs tol 1e-12
            2.0
        """
        return self._ensemble.evaluate("magnetisation", temperature, field)

    def susceptibility(self, temperature: Any, field: Any = 0) -> Any:
        """
        Return the derivative of the :meth:`magnetisation` by the field, for `K = 2`.

        EXAMPLES:

        Curie's law gives `N / 4T` at high temperature::

            sage: 10^6 * HeisenbergRing(4).spectrum().susceptibility(10^6)  # abs tol 1e-5
            1.0
        """
        return self._ensemble.evaluate("susceptibility", temperature, field)
