"""One job on many processes, by MPI. All run the same steps on whole vectors, and share out only the rows of tables.

Without a communicator there is one rank, and nothing here does anything.
"""

import atexit
import os
import sys
import time
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar
from zlib import crc32

import numpy as np

from .arguments import brief

Value = TypeVar("Value")
_GRACE = 3  # seconds in which the first rank can report a failure that all share


class _World(NamedTuple):
    communicator: Any
    on_node: int  # ranks that share this one's memory
    on_cores: int  # and those that share its cores
    stdout: Any
    excepthook: Any


_world: _World | None = None


def set_communicator(communicator: Any) -> None:
    """
    Share the tables of orbits among the ranks of an MPI communicator, each of which must run the same script.

    Only the first rank then prints and writes files. An exception that is not caught ends all ranks.

    INPUT:

    - ``communicator`` -- one of mpi4py's, such as ``MPI.COMM_WORLD``; or ``None`` to work alone again

    EXAMPLES::

        sage: set_communicator(None)
        sage: set_communicator(4)
        Traceback (most recent call last):
        ...
        TypeError: expected a communicator of mpi4py's, such as MPI.COMM_WORLD, not 4
    """
    global _world
    mpi = sys.modules.get("mpi4py.MPI")
    if communicator is not None and not (mpi and isinstance(communicator, mpi.Intracomm) and communicator):
        raise TypeError(f"expected a communicator of mpi4py's, such as MPI.COMM_WORLD, not {brief(communicator)}")
    _leave()
    if mpi is None or communicator is None or communicator.size == 1:
        return
    own = communicator.Dup()  # so that the user's messages never meet ours
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else {0}
    node = own.Split_type(mpi.COMM_TYPE_SHARED)
    neighbours = node.allgather(cores)
    node.Free()
    _world = _World(own, len(neighbours), sum(bool(cores & other) for other in neighbours), sys.stdout, sys.excepthook)
    sys.excepthook = _fail
    if own.rank:
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    atexit.register(_leave)


def _leave() -> None:
    """A rank that ends early meets the others here, so that they notice."""
    global _world
    if _world is not None and not sys.modules["mpi4py.MPI"].Is_finalized():
        _meet("the end")
        if rank():
            sys.stdout.close()
            sys.stdout = _world.stdout
        sys.excepthook = _world.excepthook
    _world = None


def _fail(*error: Any) -> None:
    assert _world is not None
    wait_for_first_rank()
    _world.excepthook(*error)
    end_all_ranks(1)


def wait_for_first_rank() -> None:
    """Call this before reporting a failure. If the first rank has it too, this one is ended before it speaks."""
    if rank():
        time.sleep(_GRACE)


def end_all_ranks(status: int) -> None:
    if _world is not None:
        sys.stdout.flush()
        sys.stderr.flush()
        time.sleep(0.2)  # the launcher drops what it has not passed on yet
        _world.communicator.Abort(status)


def rank() -> int:
    return 0 if _world is None else _world.communicator.rank


def rank_count() -> int:
    return 1 if _world is None else _world.communicator.size


def ranks_on_node() -> int:
    return 1 if _world is None else _world.on_node


def ranks_on_cores() -> int:
    return 1 if _world is None else _world.on_cores


def _meet(purpose: str) -> Any:
    """Begin an exchange, and return the communicator. Ranks that have come for different ones would wait for ever."""
    assert _world is not None
    purposes = np.empty(rank_count(), np.int64)
    _world.communicator.Allgather(np.array([crc32(purpose.encode())], np.int64), purposes)
    if (purposes != purposes[0]).any():
        wait_for_first_rank()
        other = int(np.flatnonzero(purposes != purposes[rank()])[0])
        print(
            f"sage_heisenberg: ranks {rank()} and {other} have gone different ways; each must make the same calls",
            file=sys.stderr,
        )
        end_all_ranks(1)
    return _world.communicator


def from_all(value: Value, purpose: str) -> list[Value]:
    """Return every rank's value."""
    return [value] if _world is None else _meet(purpose).allgather(value)


def from_first(value: Value, purpose: str) -> Value:
    """Return the first rank's value. Decisions must rest on it, as other machines may round or see files otherwise."""
    return value if _world is None else _meet(purpose).bcast(value if rank() == 0 else None)


def share_pieces(array: np.ndarray, ends: Sequence[int]) -> None:
    """Give all ranks what the rank k has between ``ends[k]`` and ``ends[k + 1]`` of a flat array."""
    if _world is not None:
        counts, offsets = np.diff(ends), np.array(ends[:-1]) - ends[0]
        pieces = [array[ends[0] : ends[-1]], (counts, offsets)]
        _meet(f"{ends[-1] - ends[0]} {array.dtype}").Allgatherv(sys.modules["mpi4py.MPI"].IN_PLACE, pieces)


def joined(pieces: dict[int, np.ndarray], is_shared: bool) -> np.ndarray:
    """Return the pieces in the order of their keys. If they are shared, each rank has some, of one type and width."""
    if _world is None or not is_shared:
        return np.concatenate([pieces[key] for key in sorted(pieces)])
    own = next(iter(pieces.values()))
    lengths = from_all({key: len(piece) for key, piece in pieces.items()}, "pieces")
    places = sorted((key, owner, length) for owner, known in enumerate(lengths) for key, length in known.items())
    whole, start = np.empty((sum(length for *_, length in places), *own.shape[1:]), own.dtype), 0
    for key, owner, length in places:
        if owner == rank():
            whole[start : start + length] = pieces[key]
        _world.communicator.Bcast(whole[start : start + length].view(np.uint8), owner)
        start += length
    return whole
