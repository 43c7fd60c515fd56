"""A model's file as bonds with numbers for their couplings."""

import os

from .model_files import read_model_file
from .terms import Coupling, names_among


def read_bond_file(path: str | os.PathLike[str], gaps_allowed: bool) -> tuple[list[tuple[int, int, Coupling]], int]:
    """Return the bonds with sites counted from 1, and the number of sites."""
    model = read_model_file(path, gaps_allowed, {}, add_repeats=False)
    if model.chiralities or names_among(coupling for _, _, coupling in model.bonds):
        raise ValueError(f"{path}: it has named couplings or chiralities, and only bonds with numbers are read here")
    return model.bonds, model.sites
