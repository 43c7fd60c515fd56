"""Pickles, and so Sage's ``save``, hold the same versioned data as files do.

They name nothing in the package but ``restore``, which must therefore stay in this module.
"""

from typing import Any

from .kinds import KINDS
from .results import VERSION, refuse_newer


def restore(version: int, kind: str, data: Any, subclass: type | None = None, extras: dict | None = None) -> Any:
    refuse_newer(version, "this pickle")
    value = KINDS[kind].decode(data)
    if subclass is not None:
        value.__class__ = subclass
        vars(value).update(extras or {})
    return value


def _reduce(value: Any) -> tuple:
    name, kind = next((name, kind) for name, kind in KINDS.items() if kind.matches(value))
    arguments = VERSION, name, kind.encode(value)
    if type(value).__module__.startswith("sage_heisenberg."):
        return restore, arguments
    # A user's subclass keeps its class and its own attributes.
    ours = vars(kind.decode(arguments[2]))
    return restore, (*arguments, type(value), {name: extra for name, extra in vars(value).items() if name not in ours})


def pickle_as_data() -> None:
    """The classes lie in lower layers, which know nothing of the format."""
    for kind in KINDS.values():
        if kind.cls is not None:
            kind.cls.__reduce__ = _reduce  # type: ignore[method-assign, assignment]
