"""Keeps Python's garbage collector on the main thread.

It runs on whichever thread happens to allocate. An object of PARI's that is freed on another thread than
the main one corrupts PARI's stack, and a later call crashes.
"""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_is_paused = False  # by us, and not by the user


@contextmanager
def collector_paused() -> Iterator[None]:
    """Wrap the time in which threads of ours run Python code."""
    global _is_paused
    if not gc.isenabled():
        yield
        return
    _is_paused = True
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > gc.get_threshold()[0] // 2:
            gc.collect(0)  # or else a thread that is just going idle might
        _resume()


def _resume() -> None:
    global _is_paused
    if _is_paused:
        _is_paused = False
        gc.enable()


os.register_at_fork(after_in_child=_resume)  # a pool forks during a pause, whose end its workers never reach
