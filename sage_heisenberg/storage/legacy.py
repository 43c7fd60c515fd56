"""What Sage's ``save`` wrote under format version 1, when a pickle named the classes inside the package."""

from sage.misc.persist import register_unpickle_override

from ..bases.coupled import ModelBlock
from ..bases.cuts import CharacterCut, MomentumCut
from ..hamiltonians.bonds import Bonds
from ..models.eigenstates import Eigenstate
from ..models.heisenberg import HeisenbergModel, HeisenbergRing
from ..models.sectors import Sector
from ..models.spectra import Level, Spectrum
from ..solvers.levels import Found

_FORMER_NAMES = {
    "spins.blocks.ModelBlock": ModelBlock,
    "spins.bonds.Bonds": Bonds,
    "spins.cuts.CharacterCut": CharacterCut,
    "spins.cuts.MomentumCut": MomentumCut,
    "spins.eigenstates.Eigenstate": Eigenstate,
    "spins.levels.Found": Found,
    "spins.models.HeisenbergModel": HeisenbergModel,
    "spins.models.HeisenbergRing": HeisenbergRing,
    "spins.sectors.Sector": Sector,
    "spins.spectra.Level": Level,
    "spins.spectra.Spectrum": Spectrum,
}


def register_former_names() -> None:
    for path, successor in _FORMER_NAMES.items():
        module, _, name = path.rpartition(".")
        register_unpickle_override(f"sage_heisenberg.{module}", name, successor)
