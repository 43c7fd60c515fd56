"""The base of the objects that users save. Their pickles hold versioned data, and none of their attributes."""

from collections.abc import Callable
from typing import Any, ClassVar


class Stored:
    """It stands after ``SageObject`` among the bases of a class, and before any that has its own way to pickle."""

    _as_data: ClassVar[Callable[[Any], tuple]]

    def __reduce__(self) -> tuple:
        return Stored._as_data(self)


def use_format(as_data: Callable[[Any], tuple]) -> None:
    """Name the function that writes the data. It knows every class, and so lies in the top layers."""
    Stored._as_data = as_data
