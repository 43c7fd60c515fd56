"""A job: our case, the peer's, and the value that must come out. A case is (module, function, arguments)."""

from typing import NamedTuple


class Job(NamedTuple):
    ours: tuple
    peer: tuple | None = None
    expected: float | None = None
    by_default: bool = True  # or else it runs only when it is named
    other_peers: tuple = ()
    tolerance: float = 1e-9  # of the values, relative to their size
