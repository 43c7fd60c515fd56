"""Pickles, and so Sage's ``save``, hold the same versioned data as files do.

They name nothing in the package but ``restore``, which must therefore stay in this module.
"""

from typing import Any

from ..magnets.models.heisenberg import HeisenbergModel
from .catalogue import KINDS
from .results import VERSION, refuse_newer


def restore(version: int, kind: str, data: Any, subclass: type | None = None, extras: dict | None = None) -> Any:
    refuse_newer(version, "this pickle")
    value = KINDS[kind].decode(data)
    if subclass is not None:
        value.__class__ = subclass
    if extras:
        vars(value).update(extras)
    return value


def as_data(value: Any) -> tuple:
    name, kind = next((name, kind) for name, kind in KINDS.items() if kind.cls and isinstance(value, kind.cls))
    if not isinstance(value, HeisenbergModel):
        return restore, (VERSION, name, kind.encode(value))
    # Users derive classes from models, and give them attributes.
    subclass = None if type(value).__module__.startswith("sage_heisenberg.") else type(value)
    extras = {key: extra for key, extra in vars(value).items() if key != "_hamiltonian"}
    return restore, (VERSION, name, kind.encode(value), subclass, extras)
