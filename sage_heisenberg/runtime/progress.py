"""Progress bars, drawn on standard error while the command runs on a terminal."""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

Item = TypeVar("Item")
_display: Progress | None = None
_drawn, _PAUSE = 0.0, 0.1  # in seconds


@contextmanager
def showing_progress() -> Iterator[None]:
    global _display
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    # It is redrawn from ``track``, since a thread of Rich's would run the garbage collector.
    _display = (
        Progress(*columns, console=console, transient=True, auto_refresh=False) if console.file.isatty() else None
    )
    if _display is None:
        yield
        return
    try:
        with _display:
            yield
    finally:
        _display = None


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Yield ``items``, and count them on the display if there is one."""
    global _drawn
    display = _display
    if display is None:
        yield from items
        return
    task = display.add_task(description, total=len(items) if isinstance(items, Sized) else total)
    try:
        for item in items:
            yield item
            display.advance(task)
            if monotonic() > _drawn + _PAUSE:
                _drawn = monotonic()
                display.refresh()
    finally:
        display.remove_task(task)
