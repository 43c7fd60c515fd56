"""Dictionaries of blocks that remember their form, so that no inverse transform has to guess it."""

from collections.abc import Iterable, Mapping
from typing import Any

from .forms import read_form


class BlockTable(dict):
    """A ``dict`` of blocks by partition, with the attribute ``form``."""

    def __init__(self, blocks: Mapping | Iterable = (), form: str | None = None) -> None:
        super().__init__(blocks)
        self.form = form

    def copy(self) -> "BlockTable":
        return BlockTable(self, self.form)

    def update(self, blocks: Any = (), /, **named: Any) -> None:  # type: ignore[override]
        if self.form is not None:
            form_of(blocks, self.form, self.form)
        super().update(blocks, **named)

    def __ior__(self, blocks: Any) -> "BlockTable":  # type: ignore[override]
        self.update(blocks)
        return self

    def __or__(self, blocks: Any) -> "BlockTable":  # type: ignore[override]
        return self.copy().__ior__(blocks) if isinstance(blocks, dict) else NotImplemented

    def __ror__(self, blocks: Any) -> "BlockTable":  # type: ignore[override]
        return BlockTable(blocks, self.form).__ior__(self) if isinstance(blocks, dict) else NotImplemented


def form_of(blocks: Any, stated: str | None, default: str) -> str:
    """Return the form that the blocks carry, or else the stated one, or else the default."""
    carried = blocks.form if isinstance(blocks, BlockTable) else None
    if stated is not None and carried not in (None, read_form(stated)):
        raise ValueError(
            f"these blocks are in the {carried} form, not the {stated} form; leave the form out, "
            f"or transform with form={stated!r}"
        )
    return carried or stated or default
