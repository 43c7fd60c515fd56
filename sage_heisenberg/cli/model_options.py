"""The options of the commands on models. Nothing here may import Sage or NumPy.

Each function's docstring is its command's help, and the module of the command's name runs it.
"""

import argparse
import re
from fractions import Fraction

from . import options

_UNITS = ("cm-1", "K", "meV")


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


def _temperatures(text: str) -> list[float]:
    if text.count(":") != 2:
        return list(map(float, _rationals(text)))
    first, last, steps = text.split(":")
    low, high, count = options.rational(first), options.rational(last), options.positive(steps)
    if count > 100_000:
        raise argparse.ArgumentTypeError(f"{count} temperatures are too many; the most is 100000")
    return [float(low + (high - low) * k / max(count - 1, 1)) for k in range(count)]


def _thermo(parser: argparse.ArgumentParser) -> None:
    """Tabulate the specific heat, the susceptibility and more against temperature."""
    add_model(parser)
    group = parser.add_argument_group("the curves")
    group.add_argument("--temperatures", type=_temperatures, metavar="T", help="such as 2,10,300 or FROM:TO:COUNT")
    group.add_argument("--field", type=options.rational, default=0, help="in the couplings' unit; with --unit, tesla")
    group.add_argument("--unit", choices=_UNITS, help="the couplings' unit; asks for kelvin and laboratory units")
    group.add_argument("--g", type=options.rational, help="the g factor, with --unit (default 2)")
    group.add_argument("--samples", type=options.positive, help="sample with so many random vectors in a sector")
    group.add_argument("--seed", type=int, default=0, help="of the random vectors (default 0)")
    group.add_argument("--plot", metavar="FILE", help="draw the curves in a .png, .pdf or .svg file")
    options.add_workers(parser)


def _fit(parser: argparse.ArgumentParser) -> None:
    """Fit a model's named couplings to a measured susceptibility or magnetisation."""
    add_model(parser)
    group = parser.add_argument_group("the fit")
    group.add_argument("--data", required=True, metavar="FILE", help="chi T or chi against T, or M against B and T")
    group.add_argument(
        "--start",
        type=assignment,
        action="extend",
        nargs="+",
        required=True,
        metavar="NAME=VALUE",
        help="a first value for each coupling, and for g, tip or impurity if they are to be fitted",
    )
    group.add_argument("--unit", choices=_UNITS, help="the couplings' unit (default cm-1)")
    group.add_argument("--g", type=options.rational, help="a fixed g factor (default 2)")
    group.add_argument("--tip", type=options.rational, help="a fixed temperature-independent term, in cm3/mol")
    group.add_argument("--impurity", type=options.rational, help="a fixed fraction of uncoupled clusters")
    group.add_argument("--impurity-spin", type=options.rational, metavar="S", help="make the impurity one such spin")
    group.add_argument("--starts", type=options.positive, metavar="COUNT", help="try so many starts (default 8)")
    group.add_argument("--max-evaluations", type=options.positive, metavar="COUNT", help="for each start (default 300)")
    group.add_argument("--plot", metavar="FILE", help="draw the fit and its residuals in a .png, .pdf or .svg file")


COMMANDS = {"spectrum": _spectrum, "thermo": _thermo, "fit": _fit}
