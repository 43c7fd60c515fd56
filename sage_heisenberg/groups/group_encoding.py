"""Groups and characters as JSON data."""

from typing import Any

from ..exact.number_encoding import decode_field, decode_scalars, encode_field, encode_scalars
from ..kernels.combinatorics.permutation_rows import Images
from .characters import Character, character_with_values
from .finite_groups import FiniteGroup, finite_group
from .permutations import read_permutation


def encode_permutation(images: Images) -> list[int]:
    return [int(image) + 1 for image in images]


def decode_permutation(data: Any, degree: int) -> Images:
    return read_permutation(list(data), degree)


def encode_group(group: FiniteGroup) -> list:
    return [encode_permutation(images) for images in group.generators]


def decode_group(data: Any, degree: int) -> FiniteGroup:
    return finite_group(degree, tuple(decode_permutation(images, degree) for images in data))


def encode_character(character: Character) -> dict:
    return {
        "generators": encode_group(character._group),
        "field": encode_field(character._field),
        "values": encode_scalars(character._field, character._values),
    }


def decode_character(data: Any, degree: int) -> Character:
    values = decode_scalars(decode_field(data["field"]), data["values"])
    return character_with_values(decode_group(data["generators"], degree), values)
