"""The options of the commands on models. Nothing here may import Sage or NumPy.

Each function's docstring is its command's help, and the module of the command's name runs it.
"""

import argparse

from . import options


def _spectrum(parser: argparse.ArgumentParser) -> None:
    """List the levels of a Heisenberg ring, or of a bond list, by total spin and symmetry."""
    model = parser.add_argument_group("the model")
    model.add_argument("--sites", type=options.positive, metavar="N", help="a ring of N sites")
    model.add_argument("--j", type=options.rational, help="the ring's coupling (default 1; negative: ferromagnet)")
    model.add_argument("--j2", type=options.rational, help="the ring's coupling of next-nearest neighbours")
    model.add_argument("--bonds", metavar="FILE", help="a bond list instead of a ring")
    model.add_argument("--letters", type=options.positive, default=2, metavar="K", help="the SU(K) model (default 2)")
    levels = parser.add_argument_group("the levels")
    kinds = levels.add_mutually_exclusive_group()
    kinds.add_argument("--spin", type=options.rational, help="keep one total spin, such as 0 or 1/2")
    kinds.add_argument("--shape", type=options.shape, help="keep one shape, such as 4,4,4")
    levels.add_argument("--momentum", type=int, metavar="k", help="keep the levels with momentum 2 pi k / N")
    levels.add_argument("--lowest", type=options.positive, metavar="COUNT", help="keep the lowest levels")
    levels.add_argument("--exact", action="store_true", help="give each energy's minimal polynomial")
    levels.add_argument("--plot", metavar="FILE", help="draw the levels in a .png, .pdf or .svg file")
    options.add_workers(parser)


COMMANDS = {"spectrum": _spectrum}
