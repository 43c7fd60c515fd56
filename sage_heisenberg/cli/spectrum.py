"""The command ``spectrum``."""

import argparse
from itertools import combinations
from pathlib import Path
from typing import Any

from ..kernels.combinatorics.shapes import format_shape
from ..models.heisenberg import HeisenbergModel, HeisenbergRing
from ..models.spectra import Level
from ..plots import picture_format, plot_spectrum
from ..runtime.arguments import counted
from . import options
from .report import Report, group_record

_COLUMNS = ["energy", "shape", "spin", "irrep", "momenta", "parity", "degeneracy"]


def _model(arguments: argparse.Namespace) -> HeisenbergModel:
    if arguments.bonds is not None:
        if arguments.j is not None or arguments.j2 is not None:
            raise ValueError("--j and --j2 belong to a ring; with --bonds, put the couplings in the file")
        return HeisenbergModel.from_file(arguments.bonds, arguments.letters, arguments.sites)
    if arguments.sites is None:
        raise ValueError("give a model: --sites N for a ring, or --bonds FILE")
    return HeisenbergRing(
        arguments.sites, 1 if arguments.j is None else arguments.j, arguments.j2 or 0, arguments.letters
    )


def _record(level: Level, exact: bool) -> dict[str, Any]:
    return {
        "energy": float(level.energy),
        "shape": [int(row) for row in level.shape],
        "spin": None if level.spin is None else float(level.spin),
        "irrep": level.irrep.label(),
        "momenta": level.momenta,
        "parity": level.parity,
        "degeneracy": level.degeneracy,
    } | ({"minimal_polynomial": str(level.energy.minpoly())} if exact else {})


def run(arguments: argparse.Namespace) -> Report:
    model = _model(arguments)
    if arguments.plot is not None:
        picture_format(arguments.plot)
    files = {name: getattr(arguments, name) for name in ("bonds", "plot", "output")}
    for first, second in combinations([name for name, path in files.items() if path is not None], 2):
        if Path(files[first]).expanduser().resolve() == Path(files[second]).expanduser().resolve():
            raise ValueError(f"--{first} and --{second} name the same file, which would be overwritten; choose two")
    wanted = {name: getattr(arguments, name) for name in ("spin", "shape", "momentum", "lowest", "exact", "checkpoint")}
    with options.workers(arguments) as executor:
        spectrum = model.spectrum(executor=executor, **wanted)
    if arguments.plot is not None:
        plot_spectrum(spectrum, arguments.plot)
    records, group = [_record(level, arguments.exact) for level in spectrum], model._bonds.group

    largest = max((abs(float(J)) for _, _, J in model.bonds()), default=0)

    def table() -> Any:
        for level, record in zip(spectrum, records):
            yield {name.replace("_", " "): value for name, value in record.items()} | {
                "energy": format(record["energy"], "z.12f" if 1e-3 < largest < 1e6 or not largest else ".12e"),
                "shape": format_shape(tuple(level.shape)),
                "spin": level.spin,
                "momenta": None if level.momenta is None else ",".join(map(str, level.momenta)),
            }

    states = sum(level.degeneracy for level in spectrum)
    return Report(
        title=f"{model}; its symmetry group has order {group.order}",
        summary=f"{counted(len(spectrum), 'level')} with {counted(states, 'state')}.",
        table=table,
        columns=_COLUMNS + ["minimal_polynomial"] * arguments.exact,
        records=lambda: (record | {"irrep": f"chi_{record['irrep']}"} for record in records),
        data=lambda: {
            "sites": int(model.sites()),
            "letters": arguments.letters,
            "bonds": [[i, j, str(J)] for i, j, J in model.bonds()],
            "group": group_record(group),
            "levels": records,
        },
        result=lambda: spectrum,
    )
