"""Characters of degree 1 from their values on generators."""

from math import lcm

from sage.rings.qqbar import QQbar

from ..exact import fields
from ..exact.fields import Scalar
from ..kernels.permutations import Images, compose, cycle_type
from .characters import Character, irreducible_characters
from .finite_groups import finite_group
from .permutations import cycle_string

_SEARCHED = 20_000


def linear_character(degree: int, pairs: list[tuple[Images, Scalar]]) -> Character:
    for generator, value in pairs:
        if fields.is_floating(value.parent()):
            raise ValueError(f"the value {value} is floating point; give an exact root of unity")
        if value ** (order := lcm(*cycle_type(generator))) != 1:
            raise ValueError(
                f"the values define no homomorphism: {cycle_string(generator)} has order {order}, so its "
                f"value must be a root of unity whose order divides {order}, not {value}"
            )
    for character in irreducible_characters(finite_group(degree, tuple(generator for generator, _ in pairs))):
        if character.degree() == 1 and all(QQbar(character._value(g)) == QQbar(value) for g, value in pairs):
            return character
    raise ValueError(f"the values define no homomorphism: {_contradiction(degree, pairs)}")


def _contradiction(degree: int, pairs: list[tuple[Images, Scalar]]) -> str:
    """Look for an element that two products of generators reach with different values."""
    field, numbers = fields.read_scalars(value for _, value in pairs)
    reached = [tuple(range(degree))]
    values = {reached[0]: field.one()}
    for element in reached:
        for (generator, _), number in zip(pairs, numbers):
            product, value = compose(generator, element), number * values[element]
            if product not in values and len(reached) < _SEARCHED:
                values[product] = value
                reached.append(product)
            elif values.get(product, value) != value:
                return f"they give {cycle_string(product)} both the values {values[product]} and {value}"
    return "they break a relation between the generators"
