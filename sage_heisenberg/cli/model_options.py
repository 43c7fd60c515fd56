"""The options of the commands on models. Nothing here may import Sage or NumPy.

Each function's docstring is its command's help, and the module of the command's name runs it.
"""

import argparse
import re
from fractions import Fraction

from . import options


def _coupling(text: str) -> Fraction | str:
    return text if text.isidentifier() and text.lower() not in ("nan", "inf", "infinity") else options.rational(text)


def _rationals(text: str) -> list[Fraction]:
    return [options.rational(item) for item in re.split(r"\s*,\s*|\s+", text.strip("()[] "))]


def _momentum(text: str) -> int | list[Fraction]:
    return int(text) if re.fullmatch(r"\s*[+-]?\d{1,18}\s*", text) else _rationals(text)


def _size(text: str) -> list:
    """Read counts of cells, or the entries of a torus matrix, row by row."""
    items = re.split(r"[\s,;x()\[\]]+", text.strip("()[] "))
    if not all(re.fullmatch(r"-?[0-9]{1,9}", item) for item in items):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 3,3 or a torus such as 2,1,-2,4")
    numbers, width = [int(item) for item in items], {4: 2, 9: 3}.get(len(items))
    return numbers if width is None else [numbers[k : k + width] for k in range(0, len(numbers), width)]


def assignment(text: str) -> tuple[str, Fraction]:
    name, mark, value = text.partition("=")
    if not mark or not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not a name with a value, such as J1=1/2")
    return name.strip(), options.rational(value)


def add_model(parser: argparse.ArgumentParser) -> None:
    model = parser.add_argument_group("the model")
    model.add_argument("--sites", type=options.positive, metavar="N", help="a ring of N sites")
    sources = model.add_mutually_exclusive_group()
    sources.add_argument("--lattice", help="chain, square, triangular, honeycomb, kagome or pyrochlore")
    sources.add_argument("--bonds", metavar="FILE", help="a bond list, a matrix, XDiag's TOML or ALPS's XML")
    model.add_argument("--size", type=_size, help="the lattice's cells, such as 3,3, or its torus, such as 2,1,-2,4")
    model.add_argument("--open", action="store_true", help="leave out the bonds that close the ring or the torus")
    model.add_argument("--j", type=_coupling, help="the coupling of neighbours (default 1; negative: ferromagnet)")
    model.add_argument("--j2", type=_coupling, help="the coupling of next-nearest neighbours")
    model.add_argument(
        "--biquadratic", type=_coupling, metavar="B", help="add B (S.S)^2 to each bond but those of --j2"
    )
    model.add_argument("--site-spin", type=_rationals, metavar="S", help="such as 1, or one for each site: 5/2,1,5/2")
    model.add_argument("--letters", type=options.positive, default=2, metavar="K", help="the SU(K) model (default 2)")
    model.add_argument("--convention", choices=("J", "-J", "2J", "-2J"), default="J", help="what multiplies S.S")
    model.add_argument(
        "--set",
        type=assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give a named coupling its value",
    )
    model.add_argument("--add-repeats", action="store_true", help="add up pairs that stand twice in a bond list")


def _spectrum(parser: argparse.ArgumentParser) -> None:
    """List the levels of a ring, a lattice or a bond list, by total spin and symmetry."""
    add_model(parser)
    levels = parser.add_argument_group("the levels")
    kinds = levels.add_mutually_exclusive_group()
    kinds.add_argument("--spin", type=options.rational, help="keep one total spin, such as 0 or 1/2")
    kinds.add_argument("--shape", type=options.shape, help="keep one shape, such as 4,4,4")
    kinds.add_argument("--tower", action="store_true", help="keep the lowest level of each spin and irreducible")
    levels.add_argument("--max-spin", type=options.rational, metavar="S", help="end the tower at this spin")
    levels.add_argument(
        "--momentum", type=_momentum, metavar="k", help="keep momentum 2 pi k / N, or a wave vector such as 1/2,1/2"
    )
    levels.add_argument("--lowest", type=options.positive, metavar="COUNT", help="keep the lowest levels")
    levels.add_argument("--exact", action="store_true", help="give each energy's minimal polynomial")
    levels.add_argument("--algorithm", choices=("auto", "young", "orbits"), default="auto", help="force a basis")
    levels.add_argument("--plot", metavar="FILE", help="draw the levels in a .png, .pdf or .svg file")
    options.add_workers(parser)


COMMANDS = {"spectrum": _spectrum}
