"""One kind of result that can be saved."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Kind(NamedTuple):
    matches: Callable[[Any], bool]
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]
    cls: type | None = None  # its instances are pickled as this data too

    @staticmethod
    def of(cls: type, encode: Callable[[Any], Any], decode: Callable[[Any], Any]) -> "Kind":
        return Kind(lambda value: isinstance(value, cls), encode, decode, cls)
