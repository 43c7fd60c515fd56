"""The measured curves that the options describe."""

import argparse
from typing import Any

from ..magnets.readers.curves import Curve, read_curve
from ..magnets.readers.text_tables import UnusedError
from ..runtime.arguments import counted

_OPTIONS = ("columns", "field", "mass", "molar_mass", "diamagnetism", "holder")


def read_data(arguments: argparse.Namespace) -> list[Curve]:
    """An option that is given once goes to every file that has a use for it, and there must be one."""
    paths, given = arguments.data, {name: values for name in _OPTIONS if (values := getattr(arguments, name))}
    for name, values in given.items():
        if len(values) not in (1, len(paths)):
            raise ValueError(
                f"--{name.replace('_', '-')} is given {len(values)} times for {counted(len(paths), 'file')}; "
                "give it once, or once for each --data"
            )
    takers = {name: len(paths) for name, values in given.items() if len(values) == 1}  # files that may still use it

    def read(path: str, keywords: dict[str, Any]) -> Curve:
        try:
            return read_curve(path, **keywords)
        except UnusedError as error:
            if takers.get(error.argument, 1) == 1:
                raise
            takers[error.argument] -= 1
            return read(path, keywords | {error.argument: None})

    return [
        read(path, {name: values[k % len(values)] for name, values in given.items()}) for k, path in enumerate(paths)
    ]
