"""What Sage's ``save`` wrote under format version 1, when a pickle named the classes inside the package."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from sage.misc.persist import register_unpickle_override

from ..bases.coupled import CoupledState
from ..bases.coupled_blocks import CoupledBlock
from ..bases.cuts import CharacterCut
from ..hamiltonians.geometry import Geometry
from ..hamiltonians.sites import Sites
from ..hamiltonians.terms import BOND, Hamiltonian
from ..kernels.combinatorics.shapes import Shape
from ..models.eigenstates import Eigenstate
from ..models.heisenberg import HeisenbergModel
from ..models.lattices import HeisenbergRing
from ..models.levels import Level
from ..models.sectors import Sector
from ..models.selectors import read_momentum
from ..models.spectra import Spectrum
from ..solvers.results import Found
from ..solvers.searches import Eigen


class _Attributes:
    """Stands in for a class whose instances were pickled as their attributes."""


def _hamiltonian(bonds: Any) -> Hamiltonian:
    terms = tuple((BOND, pair, J) for pair, J in bonds.couplings)
    return Hamiltonian(Sites(bonds.degree, bonds.letters), bonds.field, terms)


def _set_model_state(model: HeisenbergModel, attributes: dict) -> None:
    model._model = _hamiltonian(attributes.pop("_bonds"))
    if isinstance(model, HeisenbergRing):
        model._model = dataclasses.replace(model._model, geometry=Geometry.of_ring(model._model.degree))
    model.__dict__.update(attributes)


def _sector(bonds: Any, shape: Shape, cut: Any) -> Sector:
    model = _hamiltonian(bonds)
    if cut is not None:
        cut = CharacterCut(cut.character) if hasattr(cut, "character") else read_momentum(model, cut.momentum)
    return Sector(model, shape, cut)


def _block(bonds: Any, shape: Shape) -> CoupledBlock:
    return CoupledBlock(_hamiltonian(bonds), shape, getattr(bonds, "positions", None))


def _eigenstate(block: CoupledBlock, energy: float, vector: Callable[[], np.ndarray]) -> Eigenstate:
    return Eigenstate(block.model, Eigen(energy, block.shape, lambda: CoupledState(block, vector())))


_FORMER_NAMES = {
    "spins.blocks.ModelBlock": _block,
    "spins.bonds.Bonds": _Attributes,
    "spins.cuts.CharacterCut": _Attributes,
    "spins.cuts.MomentumCut": _Attributes,
    "spins.eigenstates.Eigenstate": _eigenstate,
    "spins.levels.Found": Found,
    "spins.models.HeisenbergModel": HeisenbergModel,
    "spins.models.HeisenbergRing": HeisenbergRing,
    "spins.sectors.Sector": _sector,
    "spins.spectra.Level": Level,
    "spins.spectra.Spectrum": lambda bonds, found: Spectrum(_hamiltonian(bonds), found),
}


def register_former_names() -> None:
    HeisenbergModel.__setstate__ = _set_model_state  # type: ignore[attr-defined]
    for path, successor in _FORMER_NAMES.items():
        module, _, name = path.rpartition(".")
        register_unpickle_override(f"sage_heisenberg.{module}", name, successor)
