"""How operators and states are shown. Nothing large is expanded for the sake of printing it."""

from collections.abc import Callable, Sequence
from typing import Any

from sage.misc.latex import latex

from ..exact import fields
from ..groups.permutations import cycle_string
from ..kernels.combinatorics.shapes import format_shape
from ..runtime.arguments import counted
from .holdings.central_sums import CentralSum
from .holdings.holding import EXPANDED_DEGREE, Holding

_WHOLE, _HEAD = 120, 8
_SLOWLY_EXPANDED_DEGREE = 5  # algebraic numbers and polynomials are expanded one by one


def linear_combination(length: int, pairs: Callable[[int], Sequence[tuple[str, Any]]], as_latex: bool) -> str:
    """Show ``pairs(count)``, the first names and coefficients: all of them, or a few of very many."""
    shown = pairs(length if length <= _WHOLE else _HEAD)
    text = " + ".join(_term(name, value, as_latex) for name, value in shown).replace(" + -", " - ") or "0"
    if length <= _WHOLE:
        return text
    return text + (rf" + \cdots \quad ({length} \text{{ terms}})" if as_latex else f" + ... ({length} terms)")


def _term(name: str, coefficient: Any, as_latex: bool) -> str:
    # Sage's repr_lincomb orders complex numbers too, and so shows zeta3 as -(-zeta3).
    text = str(latex(coefficient) if as_latex else coefficient)
    if text in ("1", "-1"):
        return text[:-1] + name
    if " + " in text or " - " in text:
        text = rf"\left({text}\right)" if as_latex else f"({text})"
    return f"{text} {name}" if as_latex else f"{text}*{name}"


def _is_cheap_to_expand(holding: Holding) -> bool:
    if holding.central or holding.is_listed():
        return holding.is_listed()
    if fields.is_algebraic(holding.field) or fields.is_polynomial(holding.field):
        return holding.degree <= _SLOWLY_EXPANDED_DEGREE
    return holding.degree <= EXPANDED_DEGREE


def show_operator(holding: Holding, as_latex: bool) -> str:
    if holding.scalar() == 0:
        return "0"
    if _is_cheap_to_expand(holding):
        terms = holding.terms

        def pairs(count: int) -> list[tuple[str, Any]]:
            values = fields.from_coordinates(terms.field, terms.numerators[:count], terms.denominator)
            return [(_name(images), value) for images, value in zip(terms.images[:count].tolist(), values)]

        return linear_combination(len(terms), pairs, as_latex)
    if character := holding.character:
        return f"e_{{{latex(character)}}}" if as_latex else f"Idempotent of {character}"
    if holding.central:
        return _show_central(holding.central, as_latex)
    shapes = holding.support()
    names = [format_shape(shape) for shape in shapes[:_HEAD]]
    if as_latex:
        ideals = [rf"\mathcal{{Z}}_{{{name}}}" for name in names] + [r"\cdots"] * (len(shapes) > _HEAD)
        return r"\text{an operator in } " + r" \oplus ".join(ideals)
    listed = ", ".join(names + ["..."] * (len(shapes) > _HEAD))
    return f"Symmetry operator on {holding.degree} sites with {counted(len(shapes), 'block')}: {listed}"


def _show_central(holding: CentralSum, as_latex: bool) -> str:
    pairs = [(_name(list(range(holding.degree))), holding.rest)] if holding.rest else []
    for character, weight in holding.weights.items():
        name = f"e_{{{latex(character)}}}" if as_latex else f"e({character.label()})"
        pairs.append((name, weight - holding.rest))
    text = linear_combination(len(pairs), lambda count: pairs[:count], as_latex)
    return text if as_latex else f"{text} in the character idempotents of {holding.group}"


def _name(images: list[int]) -> str:
    return str([image + 1 for image in images]) if len(images) < 10 else cycle_string(images)
