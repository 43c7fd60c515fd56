"""Keeps Python's garbage collector on the main thread.

It runs on whichever thread happens to allocate. An object of PARI's that is freed on another thread than
the main one corrupts PARI's stack, and a later call crashes.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Wrap the time in which threads of ours run Python code."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > gc.get_threshold()[0] // 2:
                gc.collect(0)  # or else a thread that is just going idle might
            gc.enable()
