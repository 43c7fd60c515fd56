"""The whole command line. Nothing here imports Sage, so that help and mistakes are answered at once."""

import argparse
import sys
from collections.abc import Sequence

from .. import __version__
from . import algebra_options, model_options, options


def whole_parser() -> options.Parser:
    parser = options.Parser(prog="sage-heisenberg", description="Symmetry operators and Heisenberg spectra.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, add_arguments in (algebra_options.COMMANDS | model_options.COMMANDS).items():
        command = commands.add_parser(name, help=add_arguments.__doc__, description=add_arguments.__doc__)
        add_arguments(command)
        options.add_output(command)
    return parser


def parse(words: Sequence[str] | None = None) -> argparse.Namespace:
    return whole_parser().parse_args(words)


def print_error(error: Exception) -> None:
    cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error)
    print(f"sage-heisenberg: error: {' '.join(cause.split()) or type(error).__name__}", file=sys.stderr)


def exit_unless_there_is_work() -> None:
    """End the process if its command line asks for help or the version, or has a mistake."""
    try:
        parse()
    except ValueError as error:
        print_error(error)
        sys.exit(2)
