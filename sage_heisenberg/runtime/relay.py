"""Running Sage code on behalf of a thread.

GAP, PARI and Sage's signal handling work only on a process's main thread, yet thread pools and Dask
workers run tasks on others. Such a thread hands its tasks to a child process of its own.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .limits import set_memory_limit

_local = threading.local()
_children: "weakref.WeakSet[_Child]" = weakref.WeakSet()


def call_on_main_thread(function: Callable[[Any], Any], argument: Any, limit: int | None) -> Any:
    if threading.current_thread() is threading.main_thread():
        set_memory_limit(limit)
        return function(argument)
    if getattr(_local, "child", None) is None or _local.child.process.poll() is not None:
        _local.child = _Child()
    return _local.child.call((function, argument, limit))


def kill_children() -> None:
    """End the tasks that are still running, so that their threads can return."""
    for child in list(_children):
        child.process.kill()


class _Child:
    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import _serve; _serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        weakref.finalize(self, _stop, self.process)
        _children.add(self)

    def call(self, request: Any) -> Any:
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            result, error = pickle.load(self.process.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise RuntimeError(
                f"a worker process died with status {self.process.wait()}; it may have run out of memory"
            ) from None
        if error is not None:
            raise error
        return result


def _stop(process: Any) -> None:
    process.kill()
    with suppress(OSError, ValueError):
        process.communicate()


def _serve() -> None:
    """Answer requests until the parent closes the pipe, which it also does by dying."""
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what GAP prints must not mix with the answers
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            answer: tuple[Any, Exception | None] = call_on_main_thread(*request), None
        except Exception as error:
            answer = None, error if type(error).__module__ in sys.modules else RuntimeError(repr(error))
        pickle.dump(answer, answers)
        answers.flush()
