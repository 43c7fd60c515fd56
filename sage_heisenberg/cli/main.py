"""The entry point: parse, run, print, and turn a failure into one line."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from ..runtime.files import atomic_file, check_writable
from ..runtime.limits import set_memory_limit
from ..runtime.progress import showing_progress
from ..storage.results import save_result
from . import options
from .parser import parse, print_error
from .report import csv_text, print_json, print_table

_BAD_INPUT = (TypeError, ValueError, FileNotFoundError, IsADirectoryError, NotADirectoryError)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.memory is not None:
        set_memory_limit(arguments.memory)
    if arguments.output is not None:
        check_writable(arguments.output)  # before the work, not after it
    command = import_module(f".{arguments.command}_command", __package__)
    with showing_progress(), warnings.catch_warnings():
        warnings.showwarning = lambda message, *place: print(f"sage-heisenberg: warning: {message}", file=sys.stderr)
        report = command.run(arguments)
    if options.saves_result(arguments):
        save_result(report.result(), arguments.output)
    elif arguments.output is not None:
        with atomic_file(arguments.output) as stream:
            stream.write(csv_text(report).encode())
    if arguments.csv:
        sys.stdout.write(csv_text(report))
    else:
        (print_json if arguments.json else print_table)(report)
    sys.stdout.flush()


def main(words: Sequence[str] | None = None) -> int:
    try:
        _run(parse(words))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader, such as head, has enough
        return 141
    except KeyboardInterrupt:
        print("sage-heisenberg: interrupted", file=sys.stderr)
        return 130
    except Exception as error:  # executors raise kinds of their own, such as for a lost worker
        print_error(error)
        return 2 if isinstance(error, _BAD_INPUT) else 1
    return 0
