"""The model that the options describe."""

import argparse
from itertools import combinations
from pathlib import Path
from typing import Any

from ..magnets.hamiltonians.hamiltonian import BIQUADRATIC
from ..magnets.models.heisenberg import HeisenbergModel
from ..magnets.models.lattice_models import HeisenbergLattice, HeisenbergRing
from ..plots.figures import picture_format


def read_model(arguments: argparse.Namespace) -> HeisenbergModel:
    spins, values = arguments.site_spin, dict(arguments.set)
    if len(values) < len(arguments.set):
        raise ValueError("--set gives one name two values; keep one")
    shared = {
        "K": arguments.letters,
        "site_spin": spins[0] if spins and len(spins) == 1 else spins,
        "biquadratic": arguments.biquadratic or (),
        "convention": arguments.convention,
    }
    if (arguments.lattice is None) != (arguments.size is None):
        raise ValueError("--lattice and --size go together, as in --lattice kagome --size 3,3")
    if arguments.bonds is not None:
        if arguments.j is not None or arguments.j2 is not None or arguments.open:
            raise ValueError("--j, --j2 and --open belong to a ring or a lattice; with --bonds, the file has the bonds")
        return HeisenbergModel.from_file(
            arguments.bonds, sites=arguments.sites, couplings=values, add_repeats=arguments.add_repeats, **shared
        )
    if arguments.add_repeats:
        raise ValueError("--add-repeats belongs to a file; give --bonds")
    if (arguments.sites is None) == (arguments.lattice is None):
        raise ValueError("give a model: one of --sites N for a ring, --lattice NAME, or --bonds FILE")
    shared |= {"J": 1 if arguments.j is None else arguments.j, "J2": arguments.j2 or 0}
    if arguments.lattice is None and not arguments.open:
        return HeisenbergRing(arguments.sites, **shared).subs(values)
    name, size = arguments.lattice or "chain", arguments.size or arguments.sites
    return HeisenbergLattice(name, size, periodic=not arguments.open, **shared).subs(values)


def check_files(arguments: argparse.Namespace) -> None:
    """Refuse, before any work, a picture that cannot be written and a file that would overwrite another."""
    if arguments.plot is not None:
        picture_format(arguments.plot)
    files = {name: path for name in ("bonds", "data", "plot", "output") if (path := getattr(arguments, name, None))}
    for first, second in combinations(files, 2):
        if Path(files[first]).expanduser().resolve() == Path(files[second]).expanduser().resolve():
            raise ValueError(f"--{first} and --{second} name the same file, which would be overwritten; choose two")


def model_record(model: HeisenbergModel) -> dict[str, Any]:
    own = model._hamiltonian
    record = {"sites": own.degree, "letters": own.letters, "bonds": [[i, j, str(J)] for i, j, J in model.bonds()]}
    if own.sites.higher_spins:
        record["site_spins"] = list(map(float, model.site_spins()))
    if squares := own.of_kind(BIQUADRATIC):
        record["biquadratic"] = [[i + 1, j + 1, str(B)] for (i, j), B in squares]
    return record
