"""Passing between the seminormal form, in which all blocks are held, and the three that users see."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from ..exact import fields
from ..exact.matrices import FieldMatrix
from ..kernels.combinatorics.shapes import Shape, dimension, format_shape
from ..runtime.arguments import read_choice
from .natural import natural_basis_change
from .seminormal import basis_lengths, invariant_weights

FORMS = ("natural", "seminormal", "orthogonal")


class Basis(Protocol):
    """A further form, of a single shape."""

    def convert(self, block: FieldMatrix, exact: bool, back: bool) -> FieldMatrix: ...


Form = str | Basis


class HasBlocks:
    """The base by which this layer knows an operator."""

    block: Callable[..., Any]


def read_form(form: Any) -> str:
    return read_choice(form, "form", FORMS)


def check_block_size(shape: Shape, size: tuple[int, ...]) -> None:
    if size != (dimension(shape),) * 2:
        raise ValueError(
            f"the block of shape {format_shape(shape)} must have size {dimension(shape)} x {dimension(shape)}, "
            f"not {' x '.join(map(str, size)) or 'that of a number'}"
        )


def read_block(shape: Shape, matrix: Any) -> FieldMatrix:
    block = FieldMatrix.read(matrix)
    check_block_size(shape, (block.nrows(), block.ncols()))
    return block


def to_form(shape: Shape, block: FieldMatrix, form: Form, exact: bool = False) -> FieldMatrix:
    """Convert a seminormal block; the orthogonal form is in floating point unless ``exact``."""
    return _converted(shape, block, form, exact, back=False)


def from_form(shape: Shape, block: FieldMatrix, form: Form) -> FieldMatrix:
    return _converted(shape, block, form, True, back=True)


def _converted(shape: Shape, block: FieldMatrix, form: Form, exact: bool, back: bool) -> FieldMatrix:
    if not isinstance(form, str):
        return form.convert(block, exact, back)
    if form == "seminormal":
        return block
    if form == "natural":
        left, right = natural_basis_change(shape)[:: -1 if back else 1]
        return left.over(block.field) @ block @ right.over(block.field)
    if fields.is_polynomial(block.field) and (not exact or fields.is_rounded(block.field)):
        rounded = block.over(fields.common_field(fields.RDF, block.field))
        scales = basis_lengths(shape) ** (-1 if back else 1)
        return rounded.rows_scaled(scales.tolist()).columns_scaled((1 / scales).tolist())
    if not exact or fields.is_floating(block.field):
        scales = basis_lengths(shape) ** (-1 if back else 1)
        return FieldMatrix.from_numpy(scales[:, None] * block.to_numpy() / scales)
    field, weights = fields.common_field(AA, block.field), invariant_weights(shape)
    ratios = (s / t for s in weights for t in weights)
    entries = [
        field(entry) * _square_root(~ratio if back else ratio) if entry else field.zero()
        for entry, ratio in zip(block.entries(), ratios)
    ]
    return FieldMatrix.from_entries(field, len(weights), len(weights), entries)


@lru_cache(maxsize=4096)
def _square_root(rational: Any) -> Any:
    # Equal radicands share one root, which lets AA see that their products are rational.
    radicand = rational.squarefree_part()
    root = AA(radicand).sqrt() if rational == radicand else _square_root(QQ(radicand))
    return (rational / radicand).sqrt() * root


@lru_cache(maxsize=64)
def _floating_basis_change(shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    change, inverse = natural_basis_change(shape)
    return change.to_numpy() / basis_lengths(shape), basis_lengths(shape)[:, None] * inverse.to_numpy()


def convert_array(shape: Shape, blocks: np.ndarray, form: str, back: bool = False) -> np.ndarray:
    """Convert arrays [..., row, column] from the orthogonal form to ``form``, or ``back``."""
    if form == "orthogonal":
        return blocks
    if form == "seminormal":
        scales = basis_lengths(shape) ** (1 if back else -1)
        return blocks * (scales[:, None] / scales)
    left, right = _floating_basis_change(shape)[:: -1 if back else 1]
    return left @ blocks @ right
